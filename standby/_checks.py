"""Checks of the arguments that users pass, with messages that name the fault and the cure."""

import datetime
import difflib
import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from standby._arrays import Floats
from standby._errors import InputError

#: A seed, a generator, or None for fresh randomness.
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None

# Limits that several modules share. docs/limits.md lists them with all the others.
#: Work on an array holds several copies of it, at 8 bytes an element.
MOST_ELEMENTS = 100_000_000
#: NumPy broadcasts 32, and results add axes of their own.
MOST_AXES = 24
#: Every replicate of the bootstrap or of a fit check is a full fit.
MOST_REFITS = 1_000_000
#: Room for any hash that is used as a seed.
MOST_SEED = 10**160
#: An integer past this is about to overflow a float.
LARGEST_INTEGER = 10**300


def shown(value: object) -> str:
    """A short repr of anything, for a message."""
    try:
        text = repr(value.item() if isinstance(value, np.generic) else value)
    except (ValueError, RecursionError):  # Python will not print an integer of 5,000 digits.
        return "too long to show"
    return text if len(text) <= 60 else text[:57] + "..."


def first_offender(label: str, values: Any, bad: Any) -> str:
    """Describe the first bad element, as in "unit[3] is -2.0"."""
    values, bad = np.broadcast_arrays(values, bad)
    place = tuple(int(i) for i in np.unravel_index(np.argmax(bad), bad.shape))
    position = f"[{', '.join(map(str, place))}]" if place else ""
    others = np.count_nonzero(bad) - 1
    more = f" (and {others} more like it)" if others else ""
    return f"{label}{position} is {shown(values[place])}{more}"


def check_elements(label: str, shape: Sequence[int], most: int = MOST_ELEMENTS) -> None:
    """Refuse an array of this shape, before it is built, if it is past the limits."""
    if len(shape) > MOST_AXES:
        raise InputError(f"{label} is nested past the limit of {MOST_AXES} levels. Flatten it.")
    if math.prod(shape) > most:
        raise InputError(
            f"{label} needs an array of {' × '.join(f'{length:,}' for length in shape)} values, "
            f"past the limit of {most:,}. Work on a part at a time."
        )


def numbers(label: str, value: Any) -> Floats:
    """A float64 copy. Masked values, text, truth values and times are refused, not converted."""
    _require_numbers(label, value)
    try:
        return np.array(value, dtype=np.float64)
    except OverflowError:
        raise InputError(f"{label} holds too large a number. Change its unit.") from None
    except (TypeError, ValueError):
        raise InputError(f"{label} has rows of different lengths. Give one flat list.") from None


def _require_numbers(
    label: str, value: Any, place: tuple[int, ...] = (), outer: tuple[int, ...] = ()
) -> None:
    """Look at each piece as it was given: joining them drops masks and turns times into counts.

    The piece stands at the indices `place`, inside lists whose lengths are `outer`.
    """
    where = label + (str(list(place)) if place else "")
    if isinstance(value, Sequence) and not isinstance(value, str | bytes | memoryview):
        shape = (*outer, len(value[: MOST_ELEMENTS + 1] if isinstance(value, range) else value))
        check_elements(label, shape)
        if not set(map(type, value)) <= {int, float, np.float64}:
            for at, each in enumerate(value):
                _require_numbers(label, each, (*place, at), shape)
    # polars casts the columns of a frame, or the fields of a struct, to one type.
    elif hasattr(type(value), "iter_columns"):
        for column in value.iter_columns():
            _require_numbers(f"{where}[{column.name!r}]", column, (), outer)
    elif type(getattr(value, "dtype", None)).__name__ == "Struct":
        _require_numbers(label, value.struct.unnest(), place, outer)
    elif np.ma.isMaskedArray(value) and not value.dtype.names and np.ma.is_masked(value):
        raise InputError(
            f"{where} {'has masked values' if value.ndim else 'is masked'}. Leave masked values "
            "out, as an array's `compressed()` does."
        )
    else:
        array = np.asarray(value)
        check_elements(label, shape := outer + array.shape)
        for index in () if array.dtype.kind in "fiu" else np.ndindex(array.shape):
            if index:
                _require_numbers(label, array[index], place + index, shape)
            elif fault := _fault(array[index]):
                raise InputError(f"{where} is {fault}")


def _fault(value: object) -> str | None:
    """Why one value is not a number, and the cure."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return f"missing ({value}), which is not a real number. Leave missing values out."
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return (
            f"the duration {value}, which is not a real number. Give every sample in one unit, "
            "as in `x / numpy.timedelta64(1, 'h')`, or `x.dt.total_seconds()` for a column."
        )
    if isinstance(value, datetime.date | datetime.time | np.datetime64):
        return (
            f"the date or time {value}, which is not a real number. Subtract the start, and give "
            "the time that has passed in one unit."
        )
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return None
    return f"{shown(value)}, which is not a real number. Give numbers only."


def finite_number(label: str, value: Any) -> float:
    """One finite number."""
    array = numbers(label, value)
    if array.ndim or not np.isfinite(array):
        raise InputError(f"{label} must be one finite number, but it is {shown(value)}.")
    return float(array)


def whole_number(label: str, value: Any, least: int, most: int) -> int:
    """One whole number from `least` to `most`. Every count has a limit, so that none can hang."""
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool | np.timedelta64) or not whole or value < least:
        raise InputError(
            f"{label} must be a whole number of at least {least}, but it is {shown(value)}."
        )
    if value > most:
        limit = f"{most:,}" if most < 10**15 else f"{most:.0e}"
        raise InputError(f"{label} is {shown(value)}, which is past the limit of {limit}.")
    return int(value)


def probability(label: str, value: Any, example: float) -> float:
    """An argument that lies strictly between 0 and 1."""
    if not 0 < (number := finite_number(label, value)) < 1:
        raise InputError(f"{label} is {number:g}, but must lie between 0 and 1, as in {example}.")
    return number


def confidence(value: Any) -> float:
    """A confidence level."""
    return probability("confidence_level", value, 0.95)


def suggestion(word: object, options: Iterable[str]) -> str:
    """ " Did you mean ...?", or nothing if no option is close."""
    text = word[:200] if isinstance(word, str) else shown(word)
    close = difflib.get_close_matches(text.lower(), list(options), 1)
    return f" Did you mean {close[0]!r}?" if close else ""


def choice(label: str, value: Any, options: Iterable[str]) -> str:
    """One of a few words."""
    options = list(options)
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise InputError(
            f"{label} is {shown(value)}, but must be one of {listed}.{suggestion(value, options)}"
        )
    return value


def generator(rng: Any) -> np.random.Generator:
    """The random generator for an `rng=` argument."""
    if isinstance(rng, int) and rng > LARGEST_INTEGER:
        raise InputError(f"rng is {shown(rng)}, which is past the limit of {LARGEST_INTEGER:.0e}.")
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng is {shown(rng)}. Give a whole number from 0 up, a numpy.random.Generator, or "
            "None."
        ) from None


def label_column(label: str, given: Any) -> NDArray[Any]:
    """A user's column as floats if it holds only numbers, and otherwise as text."""
    column = np.asarray(given)
    cells = column if column.dtype.kind in "fiu" else np.asarray(given, dtype=object)
    if cells is column or all(map(_is_number, cells.flat)):
        bad = ~np.isfinite(column := cells.astype(float))
    else:
        column = np.array([label_text(x) for x in cells.flat]).reshape(cells.shape)
        # An empty cell comes as one of these objects. The word "None" may be a label.
        missing = [
            not x.strip() if isinstance(x, str) else str(x) in ("None", "nan", "<NA>", "NaT")
            for x in cells.flat
        ]
        bad = np.reshape(missing, cells.shape)
    if bad.any():
        offender = first_offender(label, cells, bad)
        raise InputError(f"{offender}, which is missing. Give it a value, or leave that row out.")
    return column


def label_text(value: Any) -> str:
    """A label as it is shown and compared: 3.0 and 3 are one label."""
    return repr(float(value)).removesuffix(".0") if _is_number(value) else str(value)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)
