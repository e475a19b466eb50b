"""Ranked set sampling, in which each value is an order statistic of a set of its own."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from standby._arrays import Floats, Ints
from standby._blocks.base import Block
from standby._blocks.node import Binder
from standby._blocks.structure import Deriver
from standby._checks import numbers, shown
from standby._data.hazards import inner_quantile
from standby._data.observations import Exact, LeftCensored, RightCensored, Seen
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


class ByColumn(StatedPlan):
    """Independent values in a table, of which each column has a distribution of its own."""

    _goes_by_order = True

    @property
    def _shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        raise NotImplementedError

    def _kinds(self, columns: Sequence[Floats], counts: Floats | None = None) -> Seen:
        """The observations of each column, with one test a row."""
        raise NotImplementedError

    def _columns(self, member: Distribution) -> list[Distribution]:
        """The distribution of each column, from that of one item."""
        raise NotImplementedError

    @property
    def size(self) -> int:
        """The number of values that are measured."""
        return self._shape[0] * self._shape[1]

    def _record(self, values: Floats, counts: Ints, seen: Seen) -> Seen:
        if values.shape not in (self._shape, (self.size,)):
            raise InputError(
                f"values has the shape {values.shape}, but {self!r} needs {self._shape}: a row for "
                "each cycle, and a column for each rank."
            )
        return self._kinds(list(values.reshape(self._shape).T[:, None]))

    def _draw(self, distribution: Distribution, tests: int, rng: np.random.Generator) -> Seen:
        drawn = (x.sample((1, tests * self._shape[0]), rng) for x in self._columns(distribution))
        return self._kinds([x.reshape(tests, -1) for x in drawn])

    def _expected(self, distribution: Distribution, levels: Floats, weights: Floats) -> Seen:
        nodes = [inner_quantile(each, levels) for each in self._columns(distribution)]
        return self._kinds(nodes, self._shape[0] * weights)


@dataclass(frozen=True, repr=False)
class RankedSet(ByColumn):
    """Column i holds the i-th smallest of its own set, with a cycle a row. Ranking is perfect.

    Parameters
    ----------
    set_size, cycles : int
        The number of items in a set, and of rows.
    ranks : sequence of int, optional
        The rank that each column holds instead, as [1, 1, 4, 4] for extreme ranked sets.

    >>> sb.Sample([[61.0, 80.2], [58.3, 74.5]], plan=sb.plans.RankedSet(2, 2))
    <Sample of 4 values, by RankedSet(2, 2)>
    """

    set_size: int
    cycles: int
    ranks: Sequence[int] | None = None

    def __post_init__(self) -> None:
        self._keep(
            set_size=item_count("RankedSet: set_size", self.set_size, most=MOST_IN_A_SET),
            cycles=item_count("RankedSet: cycles", self.cycles),
        )
        if self.ranks is not None:
            given = numbers("RankedSet: ranks", self.ranks)
            if given.ndim != 1 or not 0 < len(given) <= MOST_IN_A_SET:
                raise InputError(
                    f"RankedSet: ranks is {shown(self.ranks)}. Give a list with the rank of each "
                    f"column, as in [1, 1, 4, 4], up to the limit of {MOST_IN_A_SET:,}."
                )
            ranks = (item_count("RankedSet: a rank", x, most=self.set_size) for x in given)
            self._keep(ranks=tuple(ranks))

    @property
    def _ranks(self) -> Sequence[int]:
        return self.ranks or range(1, self.set_size + 1)

    @property
    def _shape(self) -> tuple[int, int]:
        return self.cycles, len(self._ranks)

    @property
    def _why_inexact(self) -> str | None:
        return "order statistics are not exponential" if self.set_size > 1 else None

    @property
    def _why_unpooled(self) -> str | None:
        taken = Counter(self._ranks)
        is_even = len(taken) == self.set_size and len(set(taken.values())) == 1
        return None if is_even else "takes some ranks more often than a sample would"

    def _kinds(self, columns: Sequence[Floats], counts: Floats | None = None) -> Seen:
        found: Seen = []
        # The columns of one rank are one kind, so that samples can be stacked by their kinds.
        for rank in dict.fromkeys(self._ranks):
            own = [x for x, each in zip(columns, self._ranks, strict=True) if each == rank]
            weights = None if counts is None else np.tile(counts, len(own))
            found.append(OrderValues(np.hstack(own), rank, self.set_size, weights))
        return found

    def _columns(self, member: Distribution) -> list[Distribution]:
        return [order_statistic([member], rank, self.set_size) for rank in self._ranks]

    def _in_symbols(self, x: Letters) -> Record:
        legend = f"`{x.size}` values, and `{x.r.base}` the rank of each in its set of `{x.n}`"
        return [(RightCensored, x.each, x.n - x.r), (LeftCensored, x.each, x.r - 1)], legend
