"""Checks of the arguments that users pass, with messages that name the fault and the cure."""

import difflib
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from standby._errors import InputError

Floats: TypeAlias = NDArray[np.float64]
#: A seed, a generator, or None for fresh randomness.
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None


def first_offender(label: str, values: Any, bad: Any) -> str:
    """Describe the first bad element, as in "unit[3] is -2.0"."""
    values, bad = np.broadcast_arrays(values, bad)
    place = tuple(int(i) for i in np.unravel_index(np.argmax(bad), bad.shape))
    position = f"[{', '.join(map(str, place))}]" if place else ""
    others = np.count_nonzero(bad) - 1
    value = values[place]
    shown = repr(value.item() if isinstance(value, np.generic) else value)[:60]
    return f"{label}{position} is {shown}" + (f" (and {others} more like it)" if others else "")


def numbers(label: str, value: Any) -> Floats:
    """A float64 copy. Text, truth values, dates and complex numbers are refused, not converted."""
    if np.ma.is_masked(value):
        raise InputError(
            f"{label} has masked values. Pass `{label}.compressed()` to leave them out."
        )
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{label} has rows of different lengths. Give one flat list.") from None
    if array.dtype.kind not in "fiu":
        if array.dtype.kind not in "mM":
            array = np.asarray(value, dtype=object)
        bad = np.array([not _is_number(each) for each in array.flat], bool).reshape(array.shape)
        if bad.any():
            offender = first_offender(label, array, bad)
            raise InputError(f"{offender}, which is not a real number. Give numbers only.")
    return np.array(array, dtype=np.float64)


def _is_number(value: object) -> bool:
    if isinstance(value, bool | np.bool_ | np.timedelta64):
        return False
    return isinstance(value, Real) or type(value).__name__ == "Decimal"


def finite_number(label: str, value: Any) -> float:
    """One finite number."""
    array = numbers(label, value)
    if array.ndim or not np.isfinite(array):
        raise InputError(f"{label} must be one finite number, but it is {value!r}.")
    return float(array)


def whole_number(label: str, value: Any, least: int) -> int:
    """One whole number, no smaller than `least`."""
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole or value < least:
        raise InputError(
            f"{label} must be a whole number of at least {least}, but it is {value!r}."
        )
    return int(value)


def confidence(value: Any) -> float:
    """A confidence level."""
    level = finite_number("confidence_level", value)
    if not 0 < level < 1:
        raise InputError(
            f"confidence_level is {value!r}, but must lie between 0 and 1, as in 0.95."
        )
    return level


def suggestion(word: object, options: Iterable[str]) -> str:
    """ " Did you mean ...?", or nothing if no option is close."""
    close = difflib.get_close_matches(str(word).lower(), list(options), 1)
    return f" Did you mean {close[0]!r}?" if close else ""


def choice(label: str, value: Any, options: Iterable[str]) -> str:
    """One of a few words."""
    options = list(options)
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise InputError(
            f"{label} is {value!r}, but must be one of {listed}.{suggestion(value, options)}"
        )
    return value


def generator(rng: Any) -> np.random.Generator:
    """The random generator for an `rng=` argument."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng is {rng!r}. Give a whole number from 0 up, a numpy.random.Generator, or None."
        ) from None
