"""Tests that start all their items together, and withdraw survivors by a rule.

They draw only the failures, so their cost does not depend on the number of items. On the scale of
the cumulative hazard, the gap to the next failure is exponential at a rate of the number at risk
(Balakrishnan and Aggarwala 2000, Progressive Censoring, chapter 3).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from standby._arrays import Floats, Ints
from standby._checks import finite_number, first_offender, numbers, shown
from standby._data.hazards import hazard_at, hazard_between, inner_quantile, log_odds_at, value_at
from standby._data.observations import Exact, RightCensored, Seen, from_ranges
from standby._data.plan import MOST_ITEMS, Letters, Record, StatedPlan, item_count, truth_value
from standby._distributions.base import Distribution
from standby._errors import InputError

_RANDOM_COUNT = "its number of failures is left to chance"


class LifeTest(StatedPlan):
    """Its failures are recorded as they are, and the plan adds the survivors."""

    _allows: ClassVar[tuple[str, ...]] = ("censored", "counts", "entry", "modes")

    def _survivors(self, values: Floats, counts: Ints) -> tuple[Floats, Ints]:
        """When survivors were withdrawn and how many, once these failures have been checked."""
        raise NotImplementedError

    def _record(self, values: Floats, counts: Ints, seen: Seen) -> Seen:
        times, withdrawn = self._survivors(values.ravel(), counts.ravel())
        return seen + _running(times[None], withdrawn[None])

    def _require_before(self, stop: float, values: Floats, counts: Ints) -> None:
        if (late := (values > stop) & (counts > 0)).any():
            raise InputError(
                f"{first_offender('values', values, late)}, but {self!r} ends at {stop:g}. Give "
                "only the failures that were seen: the plan adds the survivors."
            )


@dataclass(frozen=True, repr=False)
class TypeI(LifeTest):
    """A test of n items that ends at the time or load `stop`.

    >>> sb.Sample([61.0, 74.5], plan=sb.plans.TypeI(20, stop=75))
    <Sample of 20 values (2 failed, 18 right-censored), by TypeI(20, 75)>
    """

    n: int
    stop: float

    _allows = (*LifeTest._allows, "high")
    _why_inexact = _RANDOM_COUNT

    def __post_init__(self) -> None:
        self._keep(n=item_count("TypeI: n", self.n), stop=finite_number("TypeI: stop", self.stop))

    @property
    def size(self) -> int:
        """The number of items."""
        return self.n

    def _survivors(self, values: Floats, counts: Ints) -> tuple[Floats, Ints]:
        self._require_before(self.stop, values, counts)
        self._require_count(counts, 0, self.n)
        return np.array([self.stop]), np.array([self.n - counts.sum()])

    def _cost(self, distribution: Distribution) -> int:
        return int(self.n * -np.expm1(-hazard_at(distribution, self.stop).item())) + 1

    def _in_symbols(self, x: Letters) -> Record:
        legend = f"the `{x.size}` failures, in order, of `{x.n}` items up to `{x.tau}`"
        return [(RightCensored, x.tau, x.n - x.size)], legend

    def _draw(self, distribution: Distribution, tests: int, rng: np.random.Generator) -> Seen:
        end = hazard_at(distribution, self.stop).item()
        failures = rng.binomial(self.n, -np.expm1(-end), (tests, 1))
        failed = np.arange(failures.max()) < failures
        survivors = _running(np.full((tests, 1), self.stop), self.n - failures)
        if not failed.any():
            return survivors
        x = value_at(distribution, hazard_between(0.0, end, rng.random(failed.shape)))
        return [Exact(np.minimum(x, self.stop), counts=failed.astype(int)), *survivors]

    def _expected(self, distribution: Distribution, levels: Floats, weights: Floats) -> Seen:
        end = hazard_at(distribution, self.stop)
        hazards = hazard_between(0.0, end, special.expit(levels))
        x = inner_quantile(distribution, log_odds_at(hazards))
        return [
            Exact(x, counts=self.n * -np.expm1(-end) * weights),
            RightCensored(np.full(end.shape, self.stop), counts=self.n * np.exp(-end)),
        ]


@dataclass(frozen=True, repr=False)
class TypeII(LifeTest):
    """A test of n items that ends at a number of failures.

    Parameters
    ----------
    failures : int
        The failure at which it ends.

    >>> sb.Sample([61.0, 74.5], plan=sb.plans.TypeII(20, failures=2))
    <Sample of 20 values (2 failed, 18 right-censored), by TypeII(20, 2)>
    """

    n: int
    failures: int
    _goes_by_order = True

    def __post_init__(self) -> None:
        n, failures = item_count("TypeII: n", self.n), item_count("TypeII: failures", self.failures)
        if failures > n:
            raise InputError(
                f"TypeII: failures is {failures:,}, but there are only n = {n:,} items. The "
                "number of items comes first."
            )
        self._keep(n=n, failures=failures)

    @property
    def size(self) -> int:
        """The number of items."""
        return self.n

    def _survivors(self, values: Floats, counts: Ints) -> tuple[Floats, Ints]:
        self._require_count(counts, self.failures, self.failures)
        return np.array([values[counts > 0].max()]), np.array([self.n - self.failures])

    def _cost(self, distribution: Distribution) -> int:
        return self.failures + 1

    def _in_symbols(self, x: Letters) -> Record:
        legend = f"the `{x.size}` failures, in order, of `{x.n}` items"
        return [(RightCensored, x.last, x.n - x.size)], legend

    def _draw(self, distribution: Distribution, tests: int, rng: np.random.Generator) -> Seen:
        gaps = rng.standard_exponential((tests, self.failures))
        x = value_at(distribution, np.cumsum(gaps / (self.n - np.arange(self.failures)), axis=1))
        return [Exact(x), *_running(x[:, -1:], np.full((tests, 1), self.n - self.failures))]

    def _expected(self, distribution: Distribution, levels: Floats, weights: Floats) -> Seen:
        # The cdf of the last failure is beta, and the others are a random sample from below it.
        shapes, tail = (self.failures, self.n - self.failures + 1), special.expit(-np.abs(levels))
        low = -np.log1p(-special.betaincinv(*shapes, tail))
        last = np.where(levels < 0, low, -np.log(special.betaincinv(*shapes[::-1], tail)))
        earlier = hazard_between(0.0, last.T, special.expit(levels)).reshape(1, -1)
        end, x = (inner_quantile(distribution, log_odds_at(each)) for each in (last, earlier))
        return [
            Exact(x, counts=(self.failures - 1) * (weights.T * weights).reshape(1, -1)),
            Exact(end, counts=weights),
            RightCensored(end, counts=(self.n - self.failures) * weights),
        ]


@dataclass(frozen=True, repr=False)
class Progressive(LifeTest):
    """A test from which `removed[i]` survivors leave at the i-th failure.

    Parameters
    ----------
    removed : sequence of int
        One count for each failure.
    stop : float, optional
        Where the test ends at the latest, which is hybrid censoring.
    adaptive : bool, optional
        Whether it goes on at `stop` instead, and removes no more until its last failure (Ng,
        Kundu and Chan 2009).

    >>> sb.Sample([61.0, 74.5, 80.2], plan=sb.plans.Progressive([2, 0, 5]))
    <Sample of 10 values (3 failed, 7 right-censored), by Progressive([2, 0, 5])>
    """

    removed: Sequence[int]
    stop: float | None = None
    adaptive: bool = False

    def __post_init__(self) -> None:
        given = numbers("Progressive: removed", self.removed)
        if given.ndim != 1 or not len(given):
            raise InputError(
                f"Progressive: removed is {shown(self.removed)}. Give a list with the number of "
                "survivors that leave at each failure, as in [0, 2, 0, 3]."
            )
        removed = (item_count(f"Progressive: removed[{i}]", n, 0) for i, n in enumerate(given))
        self._keep(
            removed=tuple(removed),
            stop=None if self.stop is None else finite_number("Progressive: stop", self.stop),
            adaptive=truth_value("Progressive: adaptive", self.adaptive),
        )
        if self.size > MOST_ITEMS:
            raise InputError(f"Progressive: the items are past the limit of {MOST_ITEMS:,}.")
        if self.adaptive and self.stop is None:
            raise InputError("Progressive: adaptive needs stop, the time at which removals cease.")

    @property
    def size(self) -> int:
        """The number of items."""
        return len(self.removed) + sum(self.removed)

    @property
    def _end(self) -> float:
        """When the test ends, if its last failure has not come."""
        return np.inf if self.stop is None or self.adaptive else self.stop

    @property
    def _why_inexact(self) -> str | None:
        return _RANDOM_COUNT if self._end < np.inf else None

    @property
    def _goes_by_order(self) -> bool:
        return self.stop is None

    def _removals(self, x: Floats, stop: float) -> Ints:
        """How many leave at each failure, with one test a row. Those left go at the last."""
        removals = np.where(x <= stop, self.removed, 0)
        removals[:, -1] += sum(self.removed) - removals.sum(axis=1)
        return removals

    def _withdrawals(self, x: Floats) -> tuple[Floats, Ints]:
        """When survivors leave and how many. Items that would fail too late are among them."""
        removals = self._removals(x, np.inf if self.stop is None else self.stop)
        return np.minimum(x, self._end), removals + (x > self._end)

    def _survivors(self, values: Floats, counts: Ints) -> tuple[Floats, Ints]:
        planned = len(self.removed)
        self._require_before(self._end, values, counts)
        self._require_count(counts, 0 if self._end < np.inf else planned, planned)
        x = np.full((1, planned), np.inf)
        x[0, : counts.sum()] = np.sort(np.repeat(values, counts))
        times, withdrawn = self._withdrawals(x)
        return times[0], withdrawn[0]

    def _cost(self, distribution: Distribution) -> int:
        return len(self.removed) + sum(map(bool, self.removed))

    def _in_symbols(self, x: Letters) -> Record:
        legend = f"the `{x.size}` failures, in order, "
        legend += f"and `{x.r.base}` the survivors that left at each"
        if self.stop is None or self.adaptive:
            return [(RightCensored, x.each, x.r)], legend
        legend += f". Another `{x.k}` were running when the test ended at `{x.tau}`"
        return [(RightCensored, x.each, x.r), (RightCensored, x.tau, x.k)], legend

    def _draw(self, distribution: Distribution, tests: int, rng: np.random.Generator) -> Seen:
        gaps = rng.standard_exponential((tests, len(self.removed)))

        def hazards(removals: Ints) -> Floats:
            at_risk = np.cumsum(removals[:, ::-1] + 1, axis=1)[:, ::-1]
            return np.cumsum(gaps / at_risk, axis=1)

        found = hazards(np.array([self.removed]))
        if self.stop is not None and self.adaptive:
            # Up to the first failure after the stop, the test is as it would have been.
            found = hazards(self._removals(found, hazard_at(distribution, self.stop).item()))
        x = value_at(distribution, found)
        return from_ranges(x, x, (x <= self._end).astype(int)) + _running(*self._withdrawals(x))


def _running(times: Floats, counts: Ints) -> Seen:
    """So many survivors that left at these times, with one test a row."""
    return from_ranges(times, np.full(times.shape, np.inf), counts)
