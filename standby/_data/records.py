"""Record values.

An upper k-record is the least of k items that have all outlasted the record before it, and a lower
one is the mirror image (Arnold, Balakrishnan and Nagaraja 1998, Records, chapter 2). So each is an
order statistic that entered late, and its cumulative hazard is a sum of exponential gaps.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import factorial
from typing import Any

import numpy as np
from scipy import special

from standby._arrays import Floats, Ints
from standby._blocks.base import Block
from standby._blocks.node import Binder
from standby._data.hazards import inner_quantile, log_odds_at
from standby._data.observations import Exact, LeftCensored, Observations, RightCensored, Seen
from standby._data.plan import Letters, Record, StatedPlan, item_count, truth_value
from standby._data.ranked_sets import MOST_IN_A_SET, ByColumn, OrderValues
from standby._distributions.base import Distribution
from standby._distributions.order import record_value
from standby._errors import InputError


class LowerRecords(OrderValues):
    """Values that were seen because they fell below their `entry`."""

    entry_tail = 0


class _OfRecords(StatedPlan):
    lower: bool
    _goes_by_order = True
    _why_unpooled = "records lie further out than a sample does"

    @property
    def _why_inexact(self) -> str | None:
        return "the gaps between lower records are not exponential" if self.lower else None


@dataclass(frozen=True, repr=False)
class Records(_OfRecords):
    """The first `count` upper or lower k-records of a sequence, in the order seen.

    Parameters
    ----------
    count, k : int
        The number of records. Each is a new k-th most extreme value.
    lower : bool, optional
        Whether they are lower records.

    >>> sb.Sample([61.0, 74.5, 80.2], plan=sb.plans.Records(3))
    <Sample of 3 values, by Records(3)>
    """

    count: int
    lower: bool = False
    k: int = 1

    def __post_init__(self) -> None:
        self._keep(
            count=item_count("Records: count", self.count),
            lower=truth_value("Records: lower", self.lower),
            k=item_count("Records: k", self.k),
        )

    @property
    def size(self) -> int:
        """The number of records."""
        return self.count

    @property
    def _sign(self) -> int:
        return -1 if self.lower else 1

    def _kinds(self, x: Floats, step: int = 1, counts: Floats | None = None) -> Seen:
        """Each record entered at the one that is `step` columns before it."""
        entry = np.hstack([np.full((len(x), step), -self._sign * np.inf), x[:, :-step]])
        if self.lower:
            return [LowerRecords(x, self.k, self.k, counts, entry)]
        return [OrderValues(x, 1, self.k, counts, entry)]

    def _record(self, values: Floats, counts: Ints, seen: Seen) -> Seen:
        self._require_count(counts, self.count, self.count)
        x = values.ravel()
        for row in np.flatnonzero(self._sign * np.diff(x) <= 0) + 1:
            side, way, other = ("lower", "fall", False) if self.lower else ("upper", "rise", True)
            raise InputError(
                f"values[{row}] is {x[row]:g}, after {x[row - 1]:g}, but {side} records must "
                f"{way}. Give only the records, in the order seen, or set lower={other}."
            )
        return self._kinds(x[None])

    def _log_odds(self, sums: Floats) -> Floats:
        """The levels of records whose standard exponential gaps add up to these sums."""
        return self._sign * log_odds_at(sums / self.k).reshape(1, -1)

    def _in_symbols(self, x: Letters) -> Record:
        beyond, side = (LeftCensored, "lower") if self.lower else (RightCensored, "upper")
        legend = f"`{x.size}` {side} k-records, with k = `{x.k}`"
        return [(beyond, x.each, -1), (beyond, x.last, x.k)], legend

    def _draw(self, distribution: Distribution, tests: int, rng: np.random.Generator) -> Seen:
        sums = np.cumsum(rng.standard_exponential((tests, self.count)), axis=1)
        return self._kinds(distribution.quantile(self._log_odds(sums)).reshape(tests, -1))

    def _expected(self, distribution: Distribution, levels: Floats, weights: Floats) -> Seen:
        # A term is a function of one record less a function of the last, so how the nodes of the
        # two are paired does not change its mean.
        shapes, tail = np.arange(1, self.count + 1)[:, None], special.expit(-np.abs(levels))
        low, high = special.gammaincinv(shapes, tail), special.gammainccinv(shapes, tail)
        x = inner_quantile(distribution, self._log_odds(np.where(levels < 0, low, high)))
        return self._kinds(x, levels.size, np.tile(weights, self.count))


class UpperHazard(Observations):
    """A factor of a likelihood in symbols: the cumulative hazard at a value."""

    def chance(self, pdf: Sequence[Any], sf: Sequence[Any]) -> Any:
        from sympy import log

        return -log(sf[0] if self.entry_tail else 1 - sf[0])


class LowerHazard(UpperHazard):
    entry_tail = 0


class RankedRecords(Exact):
    """Values of which each is the rank-th record of a sequence of its own."""

    def __init__(self, values: Floats, rank: int, lower: bool, counts: Floats | None) -> None:
        super().__init__(values, counts=counts)
        self.lives, self.lower = rank, lower

    @property
    def key(self) -> tuple[object, ...]:
        return *super().key, self.lives, self.lower

    def distribution(self, block: Block, binder: Binder) -> Distribution:
        return record_value(binder.distribution(block), self.lives, self.lower)

    def chance(self, pdf: Sequence[Any], sf: Sequence[Any]) -> Any:
        hazard = (LowerHazard if self.lower else UpperHazard)().chance(pdf, sf)
        return pdf[0] * hazard ** (self.lives - 1) / factorial(self.lives - 1)


@dataclass(frozen=True, repr=False)
class RecordRankedSet(_OfRecords, ByColumn):
    """The i-th value is the i-th record of its own sequence, so the values need not rise.

    Parameters
    ----------
    count : int
        The number of sequences.
    lower : bool, optional
        Whether they are lower records.

    >>> sb.Sample([61.0, 80.2, 74.5], plan=sb.plans.RecordRankedSet(3))
    <Sample of 3 values, by RecordRankedSet(3)>
    """

    count: int
    lower: bool = False

    def __post_init__(self) -> None:
        self._keep(
            count=item_count("RecordRankedSet: count", self.count, most=MOST_IN_A_SET),
            lower=truth_value("RecordRankedSet: lower", self.lower),
        )

    @property
    def _shape(self) -> tuple[int, int]:
        return 1, self.count

    def _kinds(self, columns: Sequence[Floats], counts: Floats | None = None) -> Seen:
        return [RankedRecords(x, i, self.lower, counts) for i, x in enumerate(columns, start=1)]

    def _columns(self, member: Distribution) -> list[Distribution]:
        return [record_value(member, rank + 1, self.lower) for rank in range(self.count)]

    def _in_symbols(self, x: Letters) -> Record:
        hazard, side = (LowerHazard, "lower") if self.lower else (UpperHazard, "upper")
        legend = f"`{x.size}` values, the i-th of which is the i-th {side} record of its sequence"
        return [(hazard, x.each, x.each.indices[0] - 1)], legend
