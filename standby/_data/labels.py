"""What is known of each row of a sample besides its value: its batch and its conditions."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from standby._arrays import Ints
from standby._checks import first_offender
from standby._errors import InputError
from standby._stored import Stored

#: How an empty cell reaches us, as text, from Python, NumPy and pandas.
_MISSING = ("", "None", "nan", "<NA>", "NaT")


class Labels(Stored):
    """Columns of numbers or of text, with an entry for each row of the user's sample.

    An observation finds its own entries by its `source`, which is that row.
    """

    _stored_under = "data."

    def __init__(self, conditions: Mapping[str, NDArray[Any]], batches: NDArray[Any] | None) -> None:
        self.conditions, self.batches = dict(conditions), batches

    def __len__(self) -> int:
        return len(next(iter(self.conditions.values()), self.batches))  # type: ignore[arg-type]

    @cached_property
    def levels(self) -> Ints:
        """For each row, the number of its combination of conditions."""
        found = np.zeros(len(self), int)
        for column in self.conditions.values():
            codes = np.unique(column, return_inverse=True)[1]
            found = np.unique(found * (codes.max() + 1) + codes, return_inverse=True)[1]
        return found

    @classmethod
    def joined(cls, tables: Sequence["Labels"]) -> "Labels":
        """The rows of several tables in turn."""
        kinds = {
            (frozenset((k, x.dtype.kind) for k, x in each.conditions.items()), each.batches is None)
            for each in tables
        }
        if len(kinds) > 1:
            raise InputError("The samples differ in the conditions or batches that they are given.")
        first, batches = tables[0], [e.batches for e in tables if e.batches is not None]
        conditions = {k: np.concatenate([e.conditions[k] for e in tables]) for k in first.conditions}
        return cls(conditions, np.concatenate(batches) if batches else None)


def label_column(label: str, given: Any) -> NDArray[Any]:
    """A user's column as floats if it holds only numbers, and otherwise as text."""
    column = np.asarray(given)
    if column.dtype.kind not in "fiu":
        column = np.asarray(given, dtype=object)
        is_number = [isinstance(x, int | float | np.number) and type(x) is not bool for x in column.flat]
        column = column.astype(float if all(is_number) else str)
    if column.dtype.kind == "U":
        bad = np.isin(np.char.strip(column), _MISSING[:1]) | (
            np.isin(column, _MISSING) & (column != np.asarray(given, dtype=object).astype(object))
        )
    else:
        bad = ~np.isfinite(column := column.astype(float))
    if bad.any():
        offender = first_offender(label, np.asarray(given, dtype=object), bad)
        raise InputError(f"{offender}, which is missing. Give it a value, or leave that row out.")
    return column


def label_text(value: Any) -> str:
    """A label as it is shown and compared: 3.0 and 3 are one label."""
    is_number = isinstance(value, int | float | np.number) and type(value) is not bool
    return repr(float(value)).removesuffix(".0") if is_number else str(value)
