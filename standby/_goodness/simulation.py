"""P-values for the tests of fit, by parametric bootstrap with refitting.

Where replicates are dear, they stop once enough lie as far out as the data, by the sequential rule
of Besag and Clifford (1991, Biometrika 78, 301-304).
"""

from typing import NamedTuple

import numpy as np

from standby._arrays import Floats
from standby._goodness.distances import TESTS, distances
from standby._likelihood.coordinates import Coordinates
from standby._likelihood.likelihood import Group, Likelihood
from standby._mle.search import maximise_likelihood
from standby._mle.solution import Solution
from standby._mle.starts import starting_points
from standby._mle.thresholds import VANISHING_END
from standby._numerics.accuracy import ROUGH, computing
from standby._numerics.rows import chunks
from standby._progress import steps
from standby._resampling.resampler import Resampler

#: Replicates, unless a number is asked for. One more is a multiple of 20, so that 5% is attained.
_USUAL, _FEWEST = 999, 39
#: Kernel evaluations for one pass over all the replicates of a group, unless more are asked for.
_BUDGET = 300_000
#: A report that runs the tests unasked may spend this much on them.
_MOST_UNASKED = 20 * _BUDGET
#: Where a threshold is at an inner peak, some replicates have none, and each of those ends in a
#: simplex search of its own. This is what that adds to the average replicate.
_SIMPLEX_WORK = 3000
#: The rule stops once this share of the replicates allowed, and so many, lie beyond the data.
_ENOUGH_SHARE, _ENOUGH = 0.1, 10
#: It is checked so many times on the way: more often, and the batches would be too small.
_LOOKS = 4
#: With so many observed values the scaled statistics have reached their limiting distributions.
_LARGE = 1000
#: A statistic that can take only a few values must tie with itself despite rounding.
_TIE = 1e-7


class Outcome(NamedTuple):
    """The tests of one sample. Each array has an entry for each of `TESTS`."""

    statistics: Floats
    pvalues: Floats
    #: How many replicates had a fit, and how many had none.
    used: int
    failed: int


def simulate(
    solution: Solution, replications: int | None, rng: np.random.Generator
) -> dict[str, Outcome]:
    """The outcome for each role of a fit of one row."""
    found: dict[str, Outcome] = {}
    for simulation in steps(_simulations(solution)):
        found |= simulation.run(replications, rng)
    return found


def is_quick(solution: Solution) -> bool:
    """Whether every row can have the fewest replicates without a long wait."""
    work = max(simulation.work for simulation in _simulations(solution.one(0)))
    return bool(solution.rows * work * _FEWEST <= _MOST_UNASKED)


def _simulations(solution: Solution) -> list["_Simulation"]:
    """One for each group of parameters, and one for each sample whose distribution is known."""
    groups = solution.likelihood.groups
    fitted = {role for group in groups for role in group.roles}
    known = [Group((), (role,)) for role in solution.likelihood.samples if role not in fitted]
    return [_Simulation(solution, group) for group in groups + known]


class _Simulation:
    """The tests of the samples that share one group of parameters, in a fit of one row."""

    def __init__(self, solution: Solution, group: Group) -> None:
        self.solution, self.group = solution, group
        self.likelihood = solution.likelihood.of_group(group)
        observed = min(each.failures[0] for each in self.likelihood.samples.values())
        self.resampler = Resampler(solution, group.roles, _LARGE / max(observed, _LARGE))
        #: Roughly the cost of one replicate, in kernel evaluations.
        self.work: float = self.resampler.work * self._search_effort()
        if set(self.likelihood.thresholds) & set(group.indices):
            if solution.regularity.end_power[0] > VANISHING_END:
                self.work += _SIMPLEX_WORK
            elif any(solution.named.roles[role]._conditions for role in group.roles):
                # Under a law the peak may be a corner, and then every replicate needs that search.
                self.work += _BUDGET * Coordinates(self.likelihood, group).hides_threshold

    def _search_effort(self) -> int:
        """How much dearer a fit is than one with a single peak, which one start finds."""
        likelihood, group = self.likelihood, self.group
        if not group.indices or likelihood.scanned_peaks(group):
            return 1
        with computing(quiet=True):
            starts = int(starting_points(likelihood, group).shape[1])
        return starts * len(group.indices) if starts > 1 else 1

    def _statistics(self, likelihood: Likelihood, theta: Floats) -> Floats:
        """The statistics as (rows, roles, tests)."""
        with computing(ROUGH, quiet=True):
            binder = likelihood.named.at(theta)
            found = [
                distances(sample, likelihood.named.roles[role], binder)
                for role, sample in likelihood.samples.items()
            ]
        return np.stack(found, axis=1)

    def _replicates(self, count: int, rng: np.random.Generator) -> Floats:
        """The statistics of those among so many new data sets that have a fit."""
        likelihood = self.likelihood.with_samples(self.resampler.draw(count, rng))
        maximum = maximise_likelihood(likelihood)
        good = np.setdiff1d(np.arange(count), list(maximum.errors))
        if maximum.edges is not None:
            good = good[~maximum.edges[good].any(axis=1)]
        if not len(good):
            return np.empty((0, len(self.group.roles), len(TESTS)))
        found = self._statistics(likelihood.take(good), maximum.theta[good])
        for place, (role, plan) in enumerate(self.resampler.plans.items()):
            size = self.likelihood.samples[role].size()[0]
            found[:, place, list(TESTS).index("ks")] *= _ks_scale(plan.size) / _ks_scale(size)
        return found[~np.isnan(found).any(axis=(1, 2))]

    def run(self, replications: int | None, rng: np.random.Generator) -> dict[str, Outcome]:
        """The outcome for each role of the group."""
        observed = self._statistics(self.likelihood, self.solution.theta)[0]
        most = replications or int(np.clip(_BUDGET / self.work, _FEWEST, _USUAL))
        sequential = replications is None and most < _USUAL
        enough = max(int(most * _ENOUGH_SHARE), _ENOUGH)
        step = min(self.resampler.batch, max(most // _LOOKS, enough) if sequential else most)
        beyond, drawn = np.empty((0, *observed.shape), bool), 0
        for batch in steps(chunks(most, step)):
            found = self._replicates(batch.stop - batch.start, rng) >= observed * (1 - _TIE)
            beyond, drawn = np.concatenate([beyond, found]), batch.stop
            if sequential and (beyond.sum(axis=0) >= enough).all():
                break
        used, counts = len(beyond), beyond.sum(axis=0)
        pvalues = (counts + 1) / (used + 1) if used else np.full(observed.shape, np.nan)
        if sequential:
            needed = (np.cumsum(beyond, axis=0) < enough).sum(axis=0) + 1
            pvalues = np.where(counts >= enough, enough / needed, pvalues)
        return {
            role: Outcome(observed[place], pvalues[place], used, drawn - used)
            for place, role in enumerate(self.group.roles)
        }


def _ks_scale(size: int) -> float:
    """Makes the distribution of the largest gap nearly free of n (Stephens 1970, JRSS B 32)."""
    return float(np.sqrt(size) + 0.12 + 0.11 / np.sqrt(size))
