"""What is known of each row of a sample besides its value: its batch and its conditions."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from standby._arrays import Ints
from standby._checks import first_offender
from standby._errors import InputError, warn
from standby._stored import Stored

#: How an empty cell reaches us, as text, from Python, NumPy and pandas.
_MISSING = ("None", "nan", "<NA>", "NaT")


class Labels(Stored):
    """Columns of numbers or of text, with an entry for each row of the user's sample.

    An observation finds its own entries by its `source`, which is that row.
    """

    _stored_under = "data."

    def __init__(
        self, conditions: Mapping[str, NDArray[Any]], batches: NDArray[Any] | None
    ) -> None:
        self.conditions, self.batches = dict(conditions), batches

    def __len__(self) -> int:
        return len(next(iter(self.conditions.values())) if self.batches is None else self.batches)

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
        conditions = {
            k: np.concatenate([e.conditions[k] for e in tables]) for k in first.conditions
        }
        return cls(conditions, np.concatenate(batches) if batches else None)


def warn_of_unused(
    role: str, labels: Labels | None, conditions: Collection[str] = (), batches: bool = False
) -> None:
    """Say so if values are pooled over labels that vary, other than those that the model uses."""
    for name, column in labels.conditions.items() if labels else ():
        if name not in conditions and (column != column[0]).any():
            warn(
                f"The values of {role} are pooled over the condition {name!r}, since no law in the "
                f"model names it. To allow for it, make a parameter a law, as in "
                f"laws.{'Linear' if column.dtype.kind == 'f' else 'Levels'}({name!r})."
            )
    if labels and labels.batches is not None and not batches and len(set(labels.batches)) > 1:
        warn(
            f"The batches of {role} are pooled, since the model has none, so a bound may not hold "
            "for a new batch. To allow for them, wrap the block, as in Batched(Weibull())."
        )


def label_column(label: str, given: Any) -> NDArray[Any]:
    """A user's column as floats if it holds only numbers, and otherwise as text."""
    column = np.asarray(given)
    cells = column if column.dtype.kind in "fiu" else np.asarray(given, dtype=object)
    if cells is column or all(map(_is_number, cells.flat)):
        bad = ~np.isfinite(column := cells.astype(float))
    else:
        column = np.array([label_text(x) for x in cells.flat]).reshape(cells.shape)
        # The word "None" may be a label, as of a coating.
        missing = [not x.strip() if isinstance(x, str) else str(x) in _MISSING for x in cells.flat]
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
