"""A quantity against a count or a parameter."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from standby._api.models import UserModel
from standby._arrays import Floats
from standby._checks import choice, numbers
from standby._errors import InputError
from standby.plots._canvas import LABELS, Axes, axes, finish, literal, require, styles

#: More markers than this run together.
_MOST_MARKERS = 30
#: Failure probabilities that span this ratio get a log axis.
_WIDE = 30


def sweep(
    designs: UserModel | Sequence[UserModel] | Mapping[str, UserModel],
    x: ArrayLike | None = None,
    *,
    quantity: str = "reliability",
    xlabel: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """R, "failure_probability" or "mean_remaining_strength" against n or a parameter.

    Parameters
    ----------
    designs : model, or a list of models, or a dict of them by label
        A count or a parameter is an array, which is the horizontal axis unless `x` gives other
        values for it. A model with two-dimensional arrays gives a line for each row.

    >>> ax = sb.plots.sweep(sb.StressStrength(sb.Parallel(sb.Weibull(2, 3), n=[1, 2, 3]), 2))
    """
    ylabel = LABELS[choice("quantity", quantity, LABELS)]
    models = _by_label(designs)
    name, points = _swept(models) if x is None else ("x", numbers("x", x))
    lines = []
    for label, model in models.items():
        if points.ndim != 1 or model._shape[-1:] not in ((), (1,), points.shape):
            raise InputError(
                f"{label or 'The model'} has arrays of shape {model._shape}, but {name} has shape "
                f"{points.shape}. Give one flat array of as many values as their last axis."
            )
        values = np.broadcast_to(getattr(model, quantity)(), (*model._shape[:-1], len(points)))
        for row in np.ndindex(values.shape[:-1]):
            lines.append((", ".join(filter(None, [label, *_settings(model, row)])), values[row]))
    ax, ranking = axes(ax), np.argsort(points)
    for (label, values), style in zip(lines, styles(), strict=False):
        style |= {"marker": ""} if len(points) > _MOST_MARKERS else {}
        ax.plot(points[ranking], values[ranking], label=literal(label), **style)
    if _is_geometric(points[ranking]):
        ax.set_xscale("log")
    elif (points % 1 == 0).all():
        ax.locator_params(axis="x", integer=True)
    heights = np.array([values for _, values in lines])
    if quantity == "failure_probability" and 0 < _WIDE * heights.min() < heights.max():
        ax.set_yscale("log")
    else:
        ax.ticklabel_format(axis="y", useOffset=False)
    return finish(ax, name if xlabel is None else xlabel, ylabel)


def _by_label(designs: object) -> dict[str, UserModel]:
    if isinstance(designs, list | tuple):
        designs = {f"Design {place}": each for place, each in enumerate(designs, start=1)}
    if not isinstance(designs, Mapping):
        return {
            "": require("designs", designs, UserModel, "a model, or a list or a dict of models")
        }
    if not designs:
        raise InputError("designs is empty. Give at least one model.")
    return {
        str(label): require(f"designs[{label!r}]", each, UserModel, "a model")
        for label, each in designs.items()
    }


def _arrays(model: UserModel) -> Iterator[tuple[str, Floats]]:
    """Each count or parameter that is an array, with a name for it."""
    for node in model._walk():
        owner = node._name or type(node).__name__
        fields = node._counts | {f"{owner} {label}": each for label, each in node._values.items()}
        yield from ((name, each) for name, each in fields.items() if np.ndim(each))


def _swept(models: Mapping[str, UserModel]) -> tuple[str, Floats]:
    """The one array that varies along the last axis, in every model that has one."""
    found = [(n, a) for model in models.values() for n, a in _arrays(model) if a.shape[-1] > 1]
    if not found:
        raise InputError(
            "Nothing varies in the designs. Give a count or a parameter as an array, as in "
            "Parallel(unit, n=numpy.arange(1, 11))."
        )
    name, first = found[0]
    if first.size > first.shape[-1] or not all(np.array_equal(each, first) for _, each in found):
        names = ", ".join(dict.fromkeys(name for name, _ in found))
        raise InputError(
            f"The arrays in the designs ({names}) are not one row of values. Give the values "
            "for the horizontal axis as x, and their name as xlabel."
        )
    return name, first.ravel()


def _settings(model: UserModel, row: tuple[int, ...]) -> list[str]:
    """The values that tell one row of a model's arrays from the others."""
    settings = (
        f"{name} = {np.broadcast_to(each, model._shape)[row][0]:g}"
        for name, each in _arrays(model)
        if each.shape[-1] == 1 < each.size
    )
    return list(dict.fromkeys(settings))


def _is_geometric(points: Floats) -> bool:
    return bool(points[0] > 0 and np.median(points) - points[0] < np.ptp(points) / 8)
