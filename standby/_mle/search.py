"""The global maximum of the likelihood, or the reason why there is none.

Newton's method climbs from each of a few starts, in coordinates that have no bounds. The highest
sound peak is the estimate. The next is kept as its rival, since an interval may reach that far.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._distributions.base import INTEGRAL_COST
from standby._likelihood.coordinates import Coordinates
from standby._likelihood.likelihood import Group, Likelihood
from standby._likelihood.naming import variables
from standby._mle.boundary import settle_ends
from standby._mle.diagnosis import failures
from standby._mle.no_failure import find_edges
from standby._mle.regularity import blends
from standby._mle.starts import starting_points
from standby._mle.thresholds import settle_thresholds
from standby._numerics.accuracy import ROUGH, computing
from standby._numerics.jets import Jet
from standby._numerics.newton import Peaks, maximise

#: A climb ends when a step would gain less than this in log-likelihood.
_GAIN = 1e-11
#: A Newton step this short leaves an error of about its square.
_LAST_STEP = 1e-4
#: Where each value takes an integral: the gain and the rounds for every start, then the rounds
#: for the best of them.
_ROUGH_GAIN, _ROUGH_ROUNDS, _FINAL_ROUNDS = 1e-3, 30, 30
#: Before that, more than a few starts may be cut down to so many, after so many rounds.
_FEW, _KEPT, _FIRST_ROUNDS = 6, 3, 4
#: Peaks are of one height within the first of these, and one is plainly higher past the second.
_SAME_HEIGHT, _HIGHER = 1e-7, 1e-3
#: Two climbs that end closer than this, in the log of every parameter, found the same peak.
_SAME_PEAK = 0.3
#: A lesser peak further than this below the highest has no bearing on any interval.
_RIVAL_DEPTH = 12.0
#: A value in every domain, which stands in for the estimates of a data set that has none.
PLACEHOLDER = 0.5
_TWO_EDGES = (
    "Every value is censored in the samples for both {}, so the data say only on which side each "
    "lies. Give one of them a value in the model, or add observed values."
)
_SPIKE = (
    "The likelihood has no upper bound, since one part can close in on a single value. The "
    "estimate is its highest regular peak."
)


@dataclass(frozen=True)
class Maximum:
    """For each data set: the estimate, the best other peak, and why it failed, if it did."""

    theta: Floats
    #: Equal to theta where the likelihood has only one peak that matters.
    rival: Floats
    errors: dict[int, str]
    #: Reasons to doubt an estimate, each with a mark for every row that it concerns.
    doubts: dict[str, Bools] = field(default_factory=dict)
    #: For each parameter, 1 or -1 if its estimate is that end of its range: see `no_failure.py`.
    edges: Ints | None = None
    #: The same for a peak at a finite end: see `boundary.py`.
    ends: Ints | None = None


#: The maxima of groups, which other models of the same data need not search for again.
Searched = dict[Hashable, Maximum]


def maximise_likelihood(
    likelihood: Likelihood, searched: Searched | None = None, guess: Floats | None = None
) -> Maximum:
    """Fit every data set, one group of parameters at a time. A `guess` is one more start."""
    searched = {} if searched is None else searched
    theta = np.empty((likelihood.rows, len(likelihood.named.names)))
    rival, errors, doubts = theta.copy(), dict[int, str](), dict[str, Bools]()
    edges, ends = np.zeros((2, *theta.shape), int)
    with computing(quiet=True):
        for group in likelihood.groups:
            if (key := likelihood.identity(group)) not in searched:
                searched[key] = _Search(likelihood, group, guess).maximum()
            found, first = searched[key], group.indices[0]
            theta[:, group.indices], rival[:, group.indices] = found.theta, found.rival
            ends[:, group.indices] = found.ends
            rows, signs, stand_in = find_edges(likelihood, group)
            edges[rows, first], theta[rows, first], rival[rows, first] = signs, stand_in, stand_in
            errors = {r: why for r, why in found.errors.items() if not edges[r, first]} | errors
            doubts |= {why: marks | doubts.get(why, False) for why, marks in found.doubts.items()}
        for row in np.flatnonzero(np.count_nonzero(edges, axis=1) > 1).tolist():
            names = " and ".join(compress(likelihood.named.names, edges[row]))
            errors[row] = _TWO_EDGES.format(names)
        edges[list(errors)] = ends[list(errors)] = ends[edges != 0] = 0
        theta[list(errors)] = rival[list(errors)] = PLACEHOLDER
        for symmetry in likelihood.symmetries:
            theta = symmetry.reported(likelihood.named, theta)
        for mixture in likelihood.mixtures:
            theta, rival = mixture.reported(theta, theta), mixture.reported(rival, theta)
    return Maximum(theta, rival, errors, doubts, edges, ends)


class _Search:
    """The climbs for one group. Each data set has one or more, and `rows` says whose each is."""

    def __init__(self, likelihood: Likelihood, group: Group, guess: Floats | None) -> None:
        self.likelihood, self.group, self.guess = likelihood, group, guess
        self.coordinates = Coordinates(likelihood, group)

    def maximum(self) -> Maximum:
        likelihood, group, coordinates = self.likelihood, self.group, self.coordinates
        rows, peaks = self._peaks()
        top, second, doubts = peaks, peaks.point.copy(), {}
        if len(rows) > likelihood.rows:
            top, second = _two_best(rows, peaks, coordinates.is_log)
            doubts[_SPIKE] = peaks.value[_best_of_each(rows, peaks.value)] > top.value + _HIGHER
        for axes in coordinates.axes:
            doubts |= axes.settle(top.point, second)
        ends = settle_ends(likelihood, group, coordinates, top)
        theta = coordinates.theta(top.point)
        rival = theta if np.array_equal(second, top.point) else coordinates.theta(second)
        if set(likelihood.thresholds) & set(group.indices):
            settle_thresholds(likelihood, group, coordinates, top, theta)
            # Such a likelihood nearly always has a spike, on the nearest value of the data.
            doubts.pop(_SPIKE, None)
            rival = theta
        errors = failures(likelihood, group, top, theta, coordinates)
        return Maximum(theta, rival, errors, doubts, ends=ends)

    def _peaks(self) -> tuple[Ints, Peaks]:
        likelihood, group = self.likelihood, self.group
        if scanned := likelihood.scanned_peaks(group):
            rows, start = scanned
            return rows, self._climb(rows, start, short=_LAST_STEP)
        points = starting_points(likelihood, group)
        if self.guess is not None:
            points = np.concatenate([points, self.guess[:, None, group.indices]], axis=1)
        rows = np.repeat(np.arange(likelihood.rows), points.shape[1])
        start = self.coordinates.take(rows).of(points.reshape(len(rows), -1))
        if self._is_costly(points[0, :1]):
            return self._thrifty_peaks(rows, start)
        # Censoring or several parts may leave a ridge, which shows only at a very small gradient.
        (role, *others), has_one_start = group.roles, points.shape[1] == 1
        is_plain = has_one_start and not others and likelihood.samples[role].complete is not None
        short = _LAST_STEP if is_plain and self.coordinates.is_log.all() else 0.0
        return rows, self._climb(rows, start, short=short)

    def _thrifty_peaks(self, rows: Ints, start: Floats) -> tuple[Ints, Peaks]:
        """Where each value takes an integral, only the best of some rough climbs is finished."""
        blocks, count = self.likelihood.named.roles, self.likelihood.rows
        with computing(ROUGH, quiet=True):
            gain, rounds = _ROUGH_GAIN, _ROUGH_ROUNDS
            if len(rows) > count and not any(blends(blocks[x]) for x in self.group.roles):
                # With no parts to share the data among, the starts are blind guesses at one peak.
                if len(rows) > _FEW * count:
                    first = self._climb(rows, start, gain, rounds=_FIRST_ROUNDS)
                    kept = np.lexsort((-first.value, rows)).reshape(count, -1)[:, :_KEPT].ravel()
                    rows, start = rows[kept], first.point[kept]
                # They may be on a plain, where little is gained long before the peak.
                gain, rounds = gain**2, 2 * rounds
            rough = self._climb(rows, start, gain, rounds=rounds)
        best = _best_of_each(rows, rough.value)
        top = self._climb(rows[best], rough.point[best], rounds=_FINAL_ROUNDS)
        # One whose steps have grown short is near a peak, and is not on its way to infinity.
        if (~top.converged & ~top.drifting(self.coordinates.is_log).any(axis=1)).any():
            top = self._climb(rows[best], top.point, rounds=_FINAL_ROUNDS)
        return rows[best], top

    def _climb(self, rows: Ints, start: Floats, gain: float = _GAIN, **stopping: Any) -> Peaks:
        def objective(v: Floats, active: Ints) -> Jet:
            theta = self.coordinates.take(rows[active]).parameters(v, 2)
            return self.likelihood.log(self.group, theta, 2, rows[active])

        return maximise(objective, start, self.coordinates.is_log, gain, **stopping)

    def _is_costly(self, theta: Floats) -> bool:
        named = self.likelihood.named
        blocks = [named.roles[role] for role in self.group.roles]
        if all(block._kernels for block in blocks):
            return False
        binder = named.somewhere(variables(theta, 0), self.group.indices)
        return max(binder.distribution(block).cost for block in blocks) > INTEGRAL_COST


def _two_best(rows: Ints, peaks: Peaks, is_log: Bools) -> tuple[Peaks, Floats]:
    """Each data set's highest peak, and the place of its best other one, or else the same."""
    drifting = peaks.drifting(is_log).any(axis=1)
    sound = peaks.converged & ~drifting
    # A climb that never ends is on a spike, where one part has closed in on a single value.
    spike = ~peaks.converged & drifting & (np.bincount(rows, sound)[rows] > 0)
    # Between peaks of one height, prefer one that is well defined.
    best = _best_of_each(rows, np.where(spike, -np.inf, peaks.value + _SAME_HEIGHT * sound))
    top = Peaks._make(field[best] for field in peaks)
    apart = np.abs((peaks.point - top.point[rows]) * is_log).max(axis=1) > _SAME_PEAK
    rivals = sound & apart & (peaks.value > top.value[rows] - _RIVAL_DEPTH)
    second = _best_of_each(rows, np.where(rivals, peaks.value, -np.inf))
    return top, np.where(rivals[second, None], peaks.point[second], top.point)


def _best_of_each(rows: Ints, values: Floats) -> Ints:
    """For each data set, which of its climbs has the highest value."""
    ranking = np.lexsort((-values, rows))
    return ranking[np.flatnonzero(np.diff(rows[ranking], prepend=-1))]
