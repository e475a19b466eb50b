"""What is known of each row of a sample besides its value: its batch and its conditions."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from standby._arrays import Ints
from standby._blocks.base import Block, blocks_in
from standby._checks import label_text
from standby._errors import InputError, warn
from standby._stored import Stored


class Labels(Stored):
    """Columns of numbers or of text, with an entry for each row of the user's sample.

    An observation finds its own entries by its `source`, which is that row.
    """

    _stored_under = "data."
    #: The number of each row in the file that it was read from, if any.
    lines: NDArray[Any] | None = None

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

    @cached_property
    def designs(self) -> dict[Hashable, Any]:
        """The design matrices that have been made from it."""
        return {}

    def at(self, rows: Ints) -> dict[str, NDArray[Any]]:
        """The conditions of these rows."""
        return {name: column[rows] for name, column in self.conditions.items()}

    @cached_property
    def batch_codes(self) -> tuple[NDArray[np.str_], Ints]:
        """The names of the batches, and for each row the number of its own."""
        distinct, codes = np.unique(np.asarray(self.batches), return_inverse=True)
        return np.array([*map(label_text, distinct)]), codes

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


def warn_of_unused(role: str, labels: Labels | None, block: Block) -> None:
    """Say so if values are pooled over labels that vary, other than those that the model uses."""
    for name, column in labels.conditions.items() if labels else ():
        if name not in block._conditions and (column != column[0]).any():
            warn(
                f"The values of {role} are pooled over the condition {name!r}, since no law in the "
                f"model names it. To allow for it, make a parameter a law, as in "
                f"laws.{'Linear' if column.dtype.kind == 'f' else 'Levels'}({name!r})."
            )
    if not labels or labels.batches is None or block._in_batches or len(set(labels.batches)) < 2:
        return
    reason, cure = "has none", "wrap the block, as in Batched(Weibull())"
    if any(part._in_batches for part in blocks_in(block)):
        reason, cure = "draws each member from a batch of its own", "put Batched outermost"
    warn(
        f"The batches of {role} are pooled, since the model {reason}, so a bound may not hold for "
        f"a new batch. To allow for them, {cure}."
    )
