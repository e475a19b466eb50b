"""Parameters and counts. A parameter is a number, an `Unknown`, or a law of conditions."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import zip_longest
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from standby._checks import check_elements, first_offender, numbers
from standby._errors import InputError
from standby._numerics import jets
from standby._numerics.domains import Domain
from standby._numerics.float64 import HUGE
from standby._numerics.jets import Jet
from standby._stored import Stored

MOST_UNITS = 100_000
#: A longer array would swamp a message, so a repr gives only its shape, unless it is a range.
_MOST_WRITTEN = 64


class Variable:
    """A parameter that is not a number. A `Binder` turns it into one for each item."""

    name: str | None = None

    @property
    def _unknowns(self) -> "tuple[Unknown, ...]":
        """What must be estimated before it has a value."""
        raise NotImplementedError

    @property
    def _sets_level(self) -> bool:
        """Whether a fit can move it to any value, at all conditions together."""
        return True

    def _on(self, domain: Domain) -> Self:
        """The same, for a parameter with this range."""
        return self

    def _jet(self, binder: Any) -> Jet:
        raise NotImplementedError

    def _log_jet(self, binder: Any) -> Jet:
        found = self._jet(binder)
        return jets.log(found, found.order)


@dataclass(frozen=True)
class Unknown(Variable, Stored):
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

    @property
    def _unknowns(self) -> "tuple[Unknown, ...]":
        return (self,)

    def _jet(self, binder: Any) -> Jet:
        if self.name in binder.mixing:
            parts: Iterator[Jet] = (
                binder.columns[name] * each for name, each in binder.weights(self).items()
            )
            return reduce(Jet.__add__, parts)
        found: Jet = binder.columns[self.name]
        return jets.exp(found, found.order) if self.name in binder.logged else found

    def _log_jet(self, binder: Any) -> Jet:
        found: Jet | None = binder.columns[self.name] if self.name in binder.logged else None
        return found or super()._log_jet(binder)


def unknowns_in(value: object) -> tuple[Unknown, ...]:
    """Those of a parameter of any kind."""
    return value._unknowns if isinstance(value, Variable) else ()


def is_unnamed(value: object) -> bool:
    """Whether a parameter was left out, or is as good as left out."""
    return isinstance(value, Unknown) and value.name is None


Parameter: TypeAlias = ArrayLike | Variable | None


def _frozen(array: Any) -> Any:
    array.flags.writeable = False
    return array if array.ndim else array.item()


def parameter(owner: str, label: str, value: Any, domain: Domain) -> Any:
    """A float, a read-only array or a `Variable`."""
    if value is None or isinstance(value, Variable):
        return (value or Unknown())._on(domain)
    if type(value) in (float, int) and max(domain.lower, -HUGE) < value < min(domain.upper, HUGE):
        return float(value)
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
    if not shapes:
        return ()
    # The longest length on each axis, since NumPy itself fails on a shape that is huge.
    axes = zip_longest(*map(reversed, shapes), fillvalue=1)
    check_elements(owner, [max(lengths) for lengths in axes][::-1])
    try:
        return np.broadcast_shapes(*shapes)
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
