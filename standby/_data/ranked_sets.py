"""Ranked set sampling, in which each value is an order statistic of a set of its own."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from standby._arrays import Floats, Ints
from standby._blocks.base import Block
from standby._blocks.node import Binder
from standby._blocks.structure import Deriver
from standby._data.hazards import inner_quantile
from standby._data.observations import Exact, LeftCensored, Observations, RightCensored
from standby._data.plan import Letters, Record, StatedPlan, item_count
from standby._distributions.base import Distribution
from standby._distributions.order import order_statistic
from standby._errors import InputError

if TYPE_CHECKING:
    from standby.symbolic._formulas.systems import Formulas

#: Each rank is a distribution of its own, and nobody ranks so many items by eye.
MOST_IN_A_SET = 1000


class OrderValues(Exact):
    """Values of which each is the rank-th smallest of n."""

    rank: int
    n: int

    def __init__(
        self,
        values: Floats,
        rank: int,
        n: int,
        counts: Floats | None = None,
        entry: Floats | None = None,
    ) -> None:
        super().__init__(values, counts=counts, entry=entry)
        self.rank, self.n = rank, n

    @property
    def key(self) -> tuple[object, ...]:
        return *super().key, self.rank, self.n

    def distribution(self, block: Block, binder: Binder) -> Distribution:
        return order_statistic([binder.distribution(block)], self.rank, self.n)

    def formulas(self, block: Block, deriver: Deriver) -> "Formulas":
        import sympy

        from standby.symbolic._formulas.systems import k_out_of_n

        needed, n = map(sympy.Integer, (self.n - self.rank + 1, self.n))
        return k_out_of_n([deriver.of(block)], needed, n, deriver.variable)


@dataclass(frozen=True, repr=False)
class RankedSet(StatedPlan):
    """Column i holds the i-th smallest of its own set, with a cycle a row. Ranking is perfect.

    Parameters
    ----------
    set_size, cycles : int
        The number of items in a set, and of rows.

    >>> sb.Sample([[61.0, 80.2], [58.3, 74.5]], plan=sb.plans.RankedSet(2, 2))
    <Sample of 4 values, by RankedSet(2, 2)>
    """

    set_size: int
    cycles: int

    def __post_init__(self) -> None:
        self._keep(
            set_size=item_count("RankedSet: set_size", self.set_size, most=MOST_IN_A_SET),
            cycles=item_count("RankedSet: cycles", self.cycles),
        )

    @property
    def size(self) -> int:
        """The number of items that are measured."""
        return self.set_size * self.cycles

    @property
    def _why_inexact(self) -> str | None:
        return "order statistics are not exponential" if self.set_size > 1 else None

    @property
    def _goes_by_order(self) -> bool:
        return True

    def _record(self, values: Floats, counts: Ints, seen: list[Observations]) -> list[Observations]:
        shape = self.cycles, self.set_size
        if values.shape not in (shape, (self.size,)):
            raise InputError(
                f"values has the shape {values.shape}, but {self!r} needs {shape}: a row for each "
                "cycle, and a column for each rank."
            )
        return self._kinds(list(values.reshape(shape).T[:, None]))

    def _kinds(self, by_rank: list[Floats], counts: Floats | None = None) -> list[Observations]:
        return [OrderValues(x, i, self.set_size, counts) for i, x in enumerate(by_rank, start=1)]

    def _ranks(self, distribution: Distribution) -> list[Distribution]:
        ranks = range(1, self.set_size + 1)
        return [order_statistic([distribution], rank, self.set_size) for rank in ranks]

    def _in_symbols(self, x: Letters) -> Record:
        legend = f"{x.size} values, and {x.r.base} the rank of each in its set of {x.n}"
        return [(RightCensored, x.each, x.n - x.r), (LeftCensored, x.each, x.r - 1)], legend

    def _draw(
        self, distribution: Distribution, tests: int, rng: np.random.Generator
    ) -> list[Observations]:
        drawn = (each.sample((1, tests * self.cycles), rng) for each in self._ranks(distribution))
        return self._kinds([x.reshape(tests, -1) for x in drawn])

    def _expected(
        self, distribution: Distribution, levels: Floats, weights: Floats
    ) -> list[Observations]:
        nodes = [inner_quantile(each, levels) for each in self._ranks(distribution)]
        return self._kinds(nodes, self.cycles * weights)
