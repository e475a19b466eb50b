"""How the methods of a simulation study performed."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from standby._arrays import Floats
from standby._checks import choice, numbers
from standby._errors import InputError
from standby._studies.performance import Performance
from standby._studies.study import Study
from standby.plots._canvas import GREY, LABELS, Axes, axes, finish, literal, require, styles

TITLES = {
    "bias": "Bias",
    "mse": "Mean squared error",
    "relative_efficiency": "Relative efficiency",
    "coverage": "Coverage",
    "mean_length": "Mean interval length",
}
#: The half-length of a bar, in standard errors.
_ERRORS = 2
#: The letters that fit side by side under the axis.
_ROOM = 55


def study(
    results: Study | Sequence[Study],
    measure: str = "mse",
    *,
    quantity: str | None = None,
    x: ArrayLike | None = None,
    xlabel: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """One measure for each method, with bars of two Monte Carlo standard errors.

    Parameters
    ----------
    results : Study, or a list or a grid of them
        One study shows its methods side by side. Several give a line for each method, against `x`
        or else against the sizes and parameters that differ among them.
    measure : str, optional
        "bias", "mse", "coverage", "mean_length" or "relative_efficiency".

    >>> ax = sb.plots.study(sb.simulate(model, {"unit": 10, "stress": 10}, replications=50))
    """
    cells, title = _cells(results), TITLES[choice("measure", measure, TITLES)]
    if quantity is None:
        quantity = next(iter(cells[0].values())).quantity
    labels = {each.quantity: each.quantity for each in cells[0].performances} | LABELS
    label = labels[choice("quantity", quantity, labels)]
    figures = _figures(cells, measure, quantity)
    name, points, ticks = positions(cells, x)
    # A method keeps its style from one measure to the next, though some lack an interval.
    methods = dict.fromkeys(each.method for cell in cells for each in cell.performances)
    style = dict(zip(methods, styles(), strict=False))
    ax = axes(ax)
    if isinstance(results, Study):
        name, ticks = "Method", list(figures)
        for place, (method, found) in enumerate(figures.items()):
            ax.errorbar(place, found[0, 0], _ERRORS * found[0, 1], capsize=3, **style[method])
        ax.set_xlim(-0.5, len(figures) - 0.5)
    else:
        ranking = np.argsort(points)
        for method, found in figures.items():
            value, error = found[ranking].T
            ax.errorbar(
                points[ranking], value, _ERRORS * error, capsize=3, label=method, **style[method]
            )
    if ticks:
        crowded = len(ticks) * max(map(len, ticks)) > _ROOM
        ax.set_xticks(range(len(ticks)), map(literal, ticks), rotation=90 if crowded else 0)
    elif (points % 1 == 0).all():
        ax.locator_params(axis="x", integer=True)
    ideals = {"bias": {0.0}, "relative_efficiency": {1.0}}
    ideals["coverage"] = {cell.confidence_level for cell in cells}
    for ideal in ideals.get(measure, ()):
        ax.axhline(ideal, color=GREY, linewidth=1, zorder=0)
    heading = f"{label} (bars: ± {_ERRORS} Monte Carlo errors)"
    if failed := sum(each.failed for cell in cells for each in _records(cell, quantity)):
        heading += f"\n{failed:,} estimates failed and are left out"
    return finish(ax, name if xlabel is None else xlabel, title, heading)


def _cells(results: object) -> list[Study]:
    if isinstance(results, Sequence) and len(results):
        return [require(f"results[{i}]", each, Study, "a Study") for i, each in enumerate(results)]
    return [require("results", results, Study, "a Study, or a list of one or more")]


def _records(cell: Study, quantity: str) -> list[Performance]:
    return [each for each in cell.performances if each.quantity == quantity]


def _figures(cells: list[Study], measure: str, quantity: str) -> dict[str, Floats]:
    """By method, the figure and its standard error in each cell. One that is missing is NaN."""
    figures: dict[str, Floats] = {}
    for place, cell in enumerate(cells):
        for each in _records(cell, quantity):
            if (value := getattr(each, measure)) is not None:
                found = figures.setdefault(each.method, np.full((len(cells), 2), np.nan))
                found[place] = value, getattr(each, f"{measure}_se")
    if not figures:
        raise InputError(
            f"No method in the results has a {measure} for {quantity}. Choose another measure or "
            "quantity, or run the study with a method that gives it."
        )
    return figures


def positions(cells: list[Study], x: ArrayLike | None) -> tuple[str, Floats, list[str]]:
    """The name of the horizontal axis, each cell's place on it, and any tick labels."""
    if x is not None:
        if (points := numbers("x", x)).shape != (len(cells),):
            raise InputError(f"x has shape {points.shape}. Give {len(cells)} values, one a study.")
        return "x", points, []
    settings = [
        {**cell._numbers, **{f"{role} size": size for role, size in cell._short_sizes.items()}}
        for cell in cells
    ]
    name, points = varying(cells)
    names = [name for name in settings[0] if len({each.get(name) for each in settings}) > 1]
    if len(np.unique(points)) == len(cells) > 1:
        return name, points, []
    rows = [[each.get(name, np.nan) for name in names] for each in settings]
    texts = (", ".join(v if isinstance(v, str) else f"{v:g}" for v in row) for row in rows)
    ticks = [text or str(i) for i, text in enumerate(texts, start=1)]
    return ", ".join(names) or "Study", np.arange(len(cells), dtype=float), ticks


def varying(cells: Sequence[Study]) -> tuple[str, Floats]:
    """The sample size or the parameter that takes the most values, and its value in each cell."""
    columns: dict[str, list[float]] = {}
    for role in cells[0].sizes:
        sizes = (cell.sizes.get(role, 0) for cell in cells)
        columns[f"{role} size"] = [n if isinstance(n, int) else n.size for n in sizes]
    grid = {n: [cell._numbers.get(n, np.nan) for cell in cells] for n in cells[0]._numbers}
    most = max((columns | grid).values(), key=lambda column: len(set(column)))
    return " = ".join(n for n, x in (grid | columns).items() if x == most), np.array(most, float)
