"""How much to compute, where, and from which seed."""

import zlib
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any, TypeVar

_Row = TypeVar("_Row")


@dataclass(frozen=True)
class Settings:
    """The choices of one run. A count that is None takes its default."""

    replications: int | None = None
    posterior_replications: int | None = None
    seed: int = 1
    #: Compute only this many rows of each table.
    rows: int | None = None
    executor: Executor | None = None
    #: The simulations that are wanted, and the results of finished ones. Tables share them.
    planned: dict[Any, Any] = field(default_factory=dict, repr=False)
    finished: dict[Any, Any] = field(default_factory=dict, repr=False)

    def seed_for(self, label: str) -> int:
        """A seed of its own for each row, whatever else the run holds."""
        return self.seed << 32 | zlib.crc32(label.encode())

    def each(self, rows: Sequence[_Row]) -> Sequence[_Row]:
        """The rows to compute."""
        return rows[: self.rows]
