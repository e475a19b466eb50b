"""Tests in which nothing failed, and their mirror image, in which every value is left-censored.

The likelihood is then the chance of the outcome. It rises to 1 as a lone parameter goes to an end
of its range, so it has no peak, and that end is the limit of the estimate.
All of this runs inside `computing`.
"""

from collections.abc import Iterator

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._data.observations import LeftCensored, RightCensored
from standby._likelihood.coordinates import Coordinates
from standby._likelihood.likelihood import Group, Likelihood
from standby._mle.starts import starting_points
from standby._numerics.roots import find_root

#: The (cumulative) hazard of an outcome is minus the log of its chance. A fit with no peak keeps,
#: as its theta, the parameter that gives even odds: a place from which other methods can start.
EVEN_ODDS = np.log(2.0)
#: Two hazards so small that a quantity which still moves between them has no finite limit. A
#: location needs smaller ones than a logarithm, whose exponential would overflow.
_NEAR_EDGE = {True: (1e-15, 1e-30), False: (1e-100, 1e-200)}
#: How far a coordinate is sought, by whether it is a logarithm.
_FARTHEST = {True: 700.0, False: 1e150}
#: The miss in the log of the hazard that ends a search, and the miss that shows it has failed.
_TOLERANCE, _MISSED = 1e-9, 1e-5


def is_one_sided(likelihood: Likelihood, group: Group) -> Bools:
    """The rows in which every value of the group is right-censored, or every one left-censored."""
    samples = [likelihood.samples[role] for role in group.roles]
    kinds = RightCensored, LeftCensored
    alike = [np.all([each.size(kind) == each.size() for each in samples], 0) for kind in kinds]
    return np.asarray(np.any(alike, axis=0))


def outcome_in_words(likelihood: Likelihood, group: Group) -> str:
    """What happened in the first row, as the start of a sentence."""
    roles = " or ".join(group.roles)
    if likelihood.samples[group.roles[0]].size(RightCensored)[0]:
        return f"Every value of {roles} is right-censored: there is no failure"
    return f"Every value of {roles} is left-censored"


class Outcome:
    """The chance of one-sided data, as a function of the only parameter of their group."""

    def __init__(self, likelihood: Likelihood, group: Group) -> None:
        self._likelihood, self._group = likelihood, group
        self._coordinates = Coordinates(likelihood, group)
        self._is_log = bool(self._coordinates.is_log[0])
        self._start = self._coordinates.of(starting_points(likelihood, group)[:, 0])
        #: 1 where the chance rises with the parameter, and -1 where it falls.
        self.edge = np.sign(np.nan_to_num(self._log_chance(self._start)[1]))

    def _log_chance(self, v: Floats) -> tuple[Floats, Floats]:
        found = self._likelihood.log(self._group, self._coordinates.parameters(v, 1), 1)
        return found.value, found.dense(1, len(v), 1)

    def parameter(self, hazard: float) -> Floats:
        """A column of the parameter at which the outcome has this hazard, or NaN with none."""

        def miss_and_step(v: Floats) -> tuple[Floats, Floats]:
            height, slope = self._log_chance(v)
            miss = np.log(np.abs(height) / hazard)
            # What cannot be computed lies too far out.
            value = np.where(np.isnan(miss), v - self._start, -self.edge * miss)
            return value, -miss * height / slope

        reach = _FARTHEST[self._is_log]
        v = find_root(miss_and_step, self._start, (-reach, reach), _TOLERANCE)
        found = np.abs(miss_and_step(v)[0]) < _MISSED
        return np.where(found, self._coordinates.theta(v), np.nan)

    def near_edge(self, step: int) -> Floats:
        """The parameter close to the edge at step 0, and closer still at step 1."""
        return self.parameter(_NEAR_EDGE[self._is_log][step])


def groups_at_limits(likelihood: Likelihood, edges: Ints) -> Iterator[tuple[Group, Ints]]:
    """Each group whose parameter is at an end of its range, with the rows in which it is."""
    for group in likelihood.groups:
        if len(rows := np.flatnonzero(edges[:, group.indices[0]])):
            yield group, rows


def find_edges(likelihood: Likelihood, group: Group) -> tuple[Ints, Ints, Floats]:
    """The rows whose likelihood rises to 1 at an edge, the sign of that edge, and their theta."""
    index, *others = group.indices
    rows = np.flatnonzero(is_one_sided(likelihood, group))
    is_open = not (likelihood.named.domains[index].is_bounded or index in likelihood.thresholds)
    if others or not is_open or not len(rows):
        return rows[:0], rows[:0], np.empty(0)
    outcome = Outcome(likelihood.take(rows), group)
    theta = outcome.parameter(EVEN_ODDS)[:, 0]
    found = np.isfinite(theta + outcome.near_edge(0)[:, 0])
    return rows[found], outcome.edge[found, 0].astype(int), theta[found]
