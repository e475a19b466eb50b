"""What every picture shares: axes, colours, labels and the check of its subject."""

from collections.abc import Iterator
from itertools import cycle
from typing import TYPE_CHECKING, Any, TypeVar

from standby._api.fit import Fit
from standby._api.models import UserModel
from standby._errors import InputError
from standby._mle.estimator import Estimator
from standby._reliability.quantities import QUANTITIES

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
else:
    Axes = Any  # Matplotlib is optional, and is imported only to draw.

_Kind = TypeVar("_Kind")

#: Okabe and Ito's colours, which stay distinct in the common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, RED, GREY = COLOURS[0], COLOURS[1], "#666666"
LABELS = {name: each.heading.replace(" - ", " − ") for name, each in QUANTITIES.items()}
SCALES = ("auto", "linear", "log")
#: In characters.
_LEGEND_WIDTH = 70


def axes(ax: "Axes | None") -> "Axes":
    """The axes given, or those of a new figure."""
    try:
        import matplotlib.axes
    except ImportError as error:
        raise ImportError(
            "Pictures need Matplotlib, which is not installed. Run `pip install matplotlib`."
        ) from error
    if ax is not None:
        return require("ax", ax, matplotlib.axes.Axes, "one Matplotlib Axes")
    from matplotlib import pyplot

    return pyplot.figure(figsize=(6.4, 4), layout="constrained").add_subplot()


def panels(count: int) -> "list[Axes]":
    """So many axes on a new figure, two abreast."""
    first = axes(None)
    if count == 1:
        return [first]
    from matplotlib import pyplot

    figure, rows = pyplot.gcf(), (count + 1) // 2
    first.remove()
    figure.set_size_inches(10, 4 * rows)
    return [figure.add_subplot(rows, 2, place + 1) for place in range(count)]


def require(label: str, value: object, kind: type[_Kind], wanted: str) -> _Kind:
    """The value, if it is of the right kind and not from many data sets."""
    if not isinstance(value, kind):
        raise InputError(f"{label} is of type {type(value).__name__}, but must be {wanted}.")
    if isinstance(value, Estimator) and value._solution.batched:
        raise InputError(
            f"{label} comes from fit_many, but a picture shows one data set. Use `fit`."
        )
    return value


def single_fit(fit: object) -> Fit:
    """A fit of one data set."""
    return require("fit", fit, Fit, "the result of a model's `fit`")


def single_model(label: str, subject: object) -> UserModel:
    """A model with one value for each parameter, or the fitted model of a fit."""
    model = single_fit(subject).fitted_model if isinstance(subject, Fit) else subject
    checked = require(label, model, UserModel, "a model or a fit")
    if checked._shape:
        raise InputError(
            f"{label} has array parameters, but this picture shows one model. Give single "
            "values, or use `sweep`."
        )
    return checked


def literal(text: object) -> str:
    """Text that Matplotlib shows as it is, and does not read as mathematics."""
    plain = str(text).replace("$", r"\$")
    # A legend leaves out a label that starts with an underscore.
    return f" {plain}" if plain.startswith("_") else plain


def styles() -> Iterator[dict[str, Any]]:
    """Styles for successive lines, which differ in more than colour."""
    for colour, marker, dashes in zip(
        cycle(COLOURS), cycle("os^Dv"), cycle(["-", "--", "-.", ":"])
    ):
        yield {"color": colour, "marker": marker, "linestyle": dashes, "markersize": 4}


def finish(ax: "Axes", xlabel: str, ylabel: str, title: str = "") -> "Axes":
    """Label the axes, and add a legend if anything drawn has a label."""
    ax.set_xlabel(literal(xlabel))
    ax.set_ylabel(literal(ylabel))
    if title:
        ax.set_title(literal(title), fontsize="medium")
    if type(ax.xaxis.get_major_locator()).__name__ == "AutoLocator":
        ax.locator_params(axis="x", nbins=6)  # Its own choice leaves no room for six digits.
    labels = ax.get_legend_handles_labels()[1]
    # Outside the axes it covers nothing, but only a layout engine makes room for it there.
    if labels and ax.figure.figure.get_layout_engine():
        columns = max(_LEGEND_WIDTH // (max(map(len, labels)) + 6), 1)
        place: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": columns}
        if ax.xaxis.majorTicks[0].label1.get_rotation():  # Such labels fill the space below.
            place = {"loc": "upper left", "bbox_to_anchor": (1, 1), "borderaxespad": 0.5}
        ax.legend(**{"borderaxespad": 4.5} | place, fontsize="small", frameon=False)
    elif labels:
        ax.legend(loc="best", fontsize="small", framealpha=0.85, edgecolor="none")
    return ax
