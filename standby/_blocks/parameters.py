"""Parameters and counts: what they may be, and the marker for one that is to be estimated."""

from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from standby._checks import check_elements, first_offender, numbers
from standby._errors import InputError
from standby._numerics.domains import Domain
from standby._stored import Stored

MOST_UNITS = 100_000
#: A longer array would swamp a message, so a repr gives only its shape, unless it is a range.
_MOST_WRITTEN = 64


@dataclass(frozen=True)
class Unknown(Stored):
    """A parameter to estimate. Blocks that are given the same name share one parameter.

    Parameters
    ----------
    name : str, optional
        The name that it has among a fit's `params`.

    >>> shape = sb.Unknown("shape")
    >>> sb.StressStrength(sb.Weibull(shape), sb.Weibull(shape)).parameters
    ('shape', 'unit.scale', 'stress.scale')
    """

    name: str | None = None

    def __post_init__(self) -> None:
        if self.name is not None and not (isinstance(self.name, str) and self.name.strip()):
            raise InputError(f"Unknown takes a name such as 'shape', but was given {self.name!r}.")

    def __repr__(self) -> str:
        return "Unknown()" if self.name is None else f"Unknown({self.name!r})"


Parameter: TypeAlias = ArrayLike | Unknown | None


def _frozen(array: Any) -> Any:
    array.flags.writeable = False
    return array if array.ndim else array.item()


def parameter(owner: str, label: str, value: Any, domain: Domain) -> Any:
    """A float, a read-only array or an `Unknown`."""
    if value is None or isinstance(value, Unknown):
        return value or Unknown()
    array = numbers(f"{owner}: {label}", value)
    wanted = domain.words
    if not array.size:
        raise InputError(f"{owner}: {label} is empty. Give {wanted}, or leave it out to fit it.")
    if not (good := domain.allows(array)).all():
        raise InputError(f"{owner}: {first_offender(label, array, ~good)}, but must be {wanted}.")
    return _frozen(array)


def count(owner: str, label: str, value: Any, n: Any = None, least: int = 1) -> Any:
    """An int or a read-only array of them, from `least` up to `n` or to the limit on units."""
    if value is None:
        raise InputError(f"{owner} needs {label}=, a whole number from {least} up.")
    if isinstance(value, int):
        value = min(value, 10**300) if not isinstance(value, bool) else value
    array = numbers(f"{owner}: {label}", value)
    if not array.size:
        raise InputError(f"{owner}: {label} is empty. Give a whole number from {least} up.")
    shown = np.asarray(value)
    if (bad := ~(array >= least) | (array != np.floor(array))).any():
        offender = first_offender(label, shown, bad)
        raise InputError(f"{owner}: {offender}, but must be a whole number from {least} up.")
    if n is None and (bad := array > MOST_UNITS).any():
        offender = first_offender(label, shown, bad)
        raise InputError(f"{owner}: {offender}, which is past the limit of {MOST_UNITS:,} units.")
    if n is not None and (bad := array > np.broadcast_to(n, common_shape(owner, n, array))).any():
        offender = first_offender(label, shown, bad)
        raise InputError(f"{owner}: {offender}, but cannot exceed the number of members, n = {n}.")
    return _frozen(array.astype(int))


def common_shape(owner: str, *values: Any) -> tuple[int, ...]:
    """The shape to which arrays, or shapes given as tuples, broadcast."""
    shapes = {v if isinstance(v, tuple) else getattr(v, "shape", ()) for v in values} - {()}
    # The longest length on each axis, since NumPy itself fails on a shape that is huge.
    axes = zip_longest(*map(reversed, shapes), fillvalue=1)
    check_elements(owner, [max(lengths) for lengths in axes][::-1])
    try:
        return np.broadcast_shapes(*shapes) if shapes else ()
    except ValueError:
        listed = " and ".join(map(str, sorted(shapes)))
        raise InputError(
            f"{owner}: arrays of shapes {listed} do not broadcast together. Give them one "
            "length, or make one a column for a table."
        ) from None


def text(value: Any) -> str:
    """A parameter or a count as it is written in a model."""
    if isinstance(value, np.ndarray):
        if value.size <= _MOST_WRITTEN:
            return repr(value.tolist())
        if value.ndim == 1 and (np.abs(value) < 2**53).all():
            first, step = int(value[0]), int(value[1] - value[0])
            if step and np.array_equal(value, first + step * np.arange(value.size)):
                return repr(range(first, first + step * value.size, step))
        return f"<array of shape {value.shape}>"
    return repr(value).removesuffix(".0")
