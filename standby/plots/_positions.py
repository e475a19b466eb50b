"""Plotting positions: the share of a population below each value, by the sample alone."""

from typing import NamedTuple

import numpy as np
from scipy import special

from standby._arrays import Floats, Ints
from standby._blocks.node import Binder
from standby._checks import choice
from standby._data.hazards import Survivors, log_tails
from standby._data.observations import Observations, Ranges, counted_ranges
from standby._data.summary import require_values
from standby._distributions.base import Distribution
from standby._distributions.intermittent import as_recorded
from standby._mle.solution import Solution
from standby._numerics.accuracy import computing

#: More points than this cannot be told apart.
_MOST_POINTS = 500
#: A range with less than this share of one unit's mass is one that Turnbull's estimate empties.
_NO_MASS = 1e-3
#: Turnbull's iteration stops once no plotting position moves by more, or after so many steps.
_SETTLED, _MOST_STEPS = 1e-6, 2000


class Positions(NamedTuple):
    """The steps of a sample's nonparametric distribution function."""

    #: The fitted distribution of the items that were seen: those past the first entry, if any.
    distribution: Distribution
    #: Words for an axis, if values were moved to where they would lie had all been tested alike.
    moved: str
    ranges: Ranges
    #: Each step lies somewhere from its start to its end, which are equal for an exact value.
    starts: Floats
    ends: Floats
    #: The share below, halfway up each step and at its top.
    middles: Floats
    tops: Floats

    def censored(self) -> list[tuple[str, bool, Floats]]:
        """For each open side that occurs: its label, whether it is the right, and its limits."""
        low, high, counts, _ = self.ranges
        found = []
        for side, limits, rows in (("Right", low, np.isinf(high)), ("Left", high, np.isinf(low))):
            if rows.any():
                at = np.unique(limits[rows])
                label = f"{side}-censored ({counts[rows].sum():,})"
                found.append((label, side == "Right", at[thinned(at)]))
        return found


def sampled_role(solution: Solution, role: str | None) -> str:
    """A role that has data, by default the first."""
    samples = solution.likelihood.samples
    return choice("role", next(iter(samples)) if role is None else role, samples)


def positions(solution: Solution, role: str) -> Positions:
    """The steps of one sample in a fit of one data set."""
    solution.require_estimates("A probability plot")
    named = solution.named
    block = named.known(named.roles[role], solution.theta[0])
    require_values("A plot of the data", {role: solution.likelihood.samples[role]})
    kinds = solution.likelihood.samples[role].observations
    with computing(quiet=True):
        binder = Binder()
        first = min(kind.entries.min() if kind.entry_tail else -np.inf for kind in kinds)
        common = binder.distribution(block)
        common = Survivors(common, first) if first > -np.inf else common
        is_moved = bool(block._conditions) or any((kind.entries != first).any() for kind in kinds)
        is_moved |= bool(solution.likelihood.samples[role].why_unpooled)
        if is_moved:
            kinds = tuple(_moved(kind, kind.distribution(block, binder), common) for kind in kinds)
    ranges = counted_ranges(kinds)
    starts, ends, masses = empirical(ranges.low, ranges.high, ranges.counts)
    tops, held = np.cumsum(masses), masses > _NO_MASS / ranges.counts.sum()
    steps = (each[held] for each in (starts, ends, tops - masses / 2, tops))
    how = ", moved to the conditions of use" if block._conditions else ", from a common start"
    return Positions(common, how * is_moved, ranges, *steps)


def quantiles(distribution: Distribution, levels: Floats) -> Floats:
    """The values below which these shares lie, in any shape."""
    if not levels.size:
        return levels
    with computing(quiet=True):
        found = distribution.quantile(special.logit(levels).reshape(1, -1))
    return as_recorded(found).reshape(levels.shape)


def _moved(kind: Observations, own: Distribution, common: Distribution) -> Observations:
    """Observations at the points of one distribution that have their conditional probabilities."""
    tails = (np.array([tail.value for tail in log_tails(own, x, 0)]) for x in kind.points)
    odds = (np.subtract(*kind.given_entry(own, each)) for each in tails)
    return kind.replaced([common.quantile(each) for each in odds], kind.counts)


def thinned(rising: Floats) -> Ints:
    """The places of so many values, evenly spread, as can be told apart."""
    if len(rising) <= _MOST_POINTS:
        return np.arange(len(rising))
    return np.unique(np.searchsorted(rising, np.linspace(rising[0], rising[-1], _MOST_POINTS)))


def empirical(low: Floats, high: Floats, weights: Ints) -> tuple[Floats, Floats, Floats]:
    """The ranges on which the nonparametric estimate has mass, in order, and those masses.

    It is Kaplan and Meier's (1958) for right censoring, and else Turnbull's (1976), found by EM.
    """
    exact = low == high
    if (exact | np.isinf(high)).all():
        ranking = np.lexsort((high, low))
        places = np.flatnonzero(exact[ranking])
        at_risk = np.cumsum(weights[ranking][::-1])[::-1]
        times = low[ranking[places]]
        surviving = np.cumprod(1 - weights[ranking[places]] / at_risk[places])
        return times, times, -np.diff(surviving, prepend=1)
    # A value that is censored at a point lies strictly beyond it.
    opens = np.where(exact, low, np.nextafter(low, np.inf))
    high = np.where(np.isinf(low), np.nextafter(high, -np.inf), high)
    lows, highs = np.unique(opens), np.unique(high)
    ends = np.unique(highs[np.searchsorted(highs, lows)])
    starts = lows[np.searchsorted(lows, ends, side="right") - 1]
    covered = [np.searchsorted(starts, opens), np.searchsorted(ends, high, side="right")]
    (first, after), owners = np.unique(np.array(covered), axis=1, return_inverse=True)
    counts = np.bincount(owners.ravel(), weights)
    masses = np.full(len(ends), 1 / len(ends))
    for _ in range(_MOST_STEPS):
        below = np.append(0, np.cumsum(masses))
        shares = counts / weights.sum() / (below[after] - below[first])
        changes = np.bincount(first, shares, len(below)) - np.bincount(after, shares, len(below))
        masses = masses * np.cumsum(changes)[:-1]
        if np.abs(np.cumsum(masses) - below[1:]).max() < _SETTLED:
            break
    return np.where(starts < -1e308, -np.inf, starts), ends, masses
