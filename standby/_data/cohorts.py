"""New data sets for a sample whose rows stand for very many items, drawn as counts.

Items that are watched alike form a cohort, and a multinomial draw says how many of it fail before,
during and after the watch. If the failures are few, each is drawn. If not, they are counted
between the inspections, or else between quantiles so close that almost no information is lost.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from standby._arrays import Floats, Ints
from standby._data.hazards import hazard_at, hazard_between, value_at
from standby._data.inferred_plan import InferredPlan
from standby._data.observations import Observations, Seen, from_ranges, places_within
from standby._distributions.base import Distribution

#: A row's items borrow what their record does not show in so many bundles, not one by one.
_BUNDLES = 32
#: So many classes, even in the normal score, keep 99.7% of the information in a billion values.
_CLASSES = 64

#: The two ends, the count and the entry of observations, with one test a row.
_Counted = tuple[Floats, Floats, Ints, Floats]


class _Cohorts(NamedTuple):
    """A column for each cohort, and one row or one for each test."""

    entry: Floats
    start: Floats
    stop: Floats
    width: Floats
    origin: Floats


class CohortPlan(InferredPlan):
    """An inferred plan that draws no more than `most` failures of a test one by one."""

    def __init__(
        self, seen: Sequence[Observations], support: tuple[float, float], size: int, most: int
    ) -> None:
        super().__init__(seen, support, size)
        self.most = most

    def _cost(self, distribution: Distribution) -> int:
        cohorts = self._cohorts(np.random.default_rng(0))[1].size
        failures = int(self._share(self.seen) * self.size)
        return 2 * cohorts + (failures if failures <= self.most else _CLASSES * cohorts)

    def _cohorts(self, rng: np.random.Generator) -> tuple[_Cohorts, Ints]:
        """The ways in which items are watched, and how many are watched in each."""
        counts = self.counts
        if self.size != counts.sum():
            counts = rng.multinomial(self.size, counts / counts.sum())
        bundles = np.minimum(counts, _BUNDLES)
        units = np.repeat(np.arange(len(counts)), bundles)
        each, odd = np.divmod(counts[units], bundles[units])
        sizes = each + (places_within(units) < odd)
        width = origin = np.zeros(len(units))
        if self.widths.any():
            width, origin = self._pace(units, rng)
        if self.schedule is not None:
            # The schedule serves all that are inspected.
            width, origin = np.sign(width), 0 * width
        watch = [self.entry[units], *self._watch(units, rng), width, np.where(width, origin, 0)]
        table = np.vstack(np.broadcast_arrays(*watch))
        distinct, owners = np.unique(table, axis=1, return_inverse=True)
        return _Cohorts(*distinct[:, None]), np.bincount(owners.ravel(), sizes).astype(int)

    def _draw(self, distribution: Distribution, tests: int, rng: np.random.Generator) -> Seen:
        if self.by_count and any(self.by_count):
            cohorts, counts, found = self._to_a_failure(self.by_count, distribution, tests, rng)
        else:
            cohorts, sizes = self._cohorts(rng)
            ends = cohorts.entry, cohorts.start, cohorts.stop, np.full(cohorts.stop.shape, np.inf)
            edges = np.maximum.accumulate(np.stack(ends, axis=-1), axis=-1)
            counts = rng.multinomial(sizes, _chances(distribution, edges), (tests, len(sizes)))
            cohorts, found = cohorts._replace(start=edges[..., 1]), []
        early, during, late = np.moveaxis(counts, -1, 0)
        found += [
            (cohorts.entry, cohorts.start, early, cohorts.entry),
            (cohorts.stop, np.full((1, 1), np.inf), late, cohorts.entry),
        ]
        if during.any():
            are_few = during.sum(axis=1).max() <= self.most
            draw = self._each if are_few else self._classes
            found.append(draw(distribution, cohorts, during, rng))
        fields = zip(*(np.broadcast_arrays(*each) for each in found), strict=True)
        low, high, count, entry = map(np.hstack, fields)
        return from_ranges(low, high, count, entry if self.enters_late else None)

    def _to_a_failure(
        self,
        shares: tuple[float, float],
        distribution: Distribution,
        tests: int,
        rng: np.random.Generator,
    ) -> tuple[_Cohorts, Ints, list[_Counted]]:
        """One cohort whose watch starts or stops at an order statistic, and those failures."""
        before, after = (round(share * self.size) for share in shares)
        starts, stops = int(before > 0), int(after > 0)
        between = self.size - before - after - starts - stops
        # The gaps between uniform order statistics are shares of a sum of gamma variables.
        gaps = rng.standard_gamma([before + starts, between + 1, after + stops], (tests, 3))
        entry, zero = self.entry[None, :1], np.zeros((1, 1))
        below, above = np.cumsum(gaps[:, :2], axis=1), np.cumsum(gaps[:, :0:-1], axis=1)[:, ::-1]
        ends = value_at(distribution, hazard_at(distribution, entry) + np.log1p(below / above))
        start = ends[:, :1] if starts else np.broadcast_to(entry, (tests, 1))
        stop = ends[:, 1:] if stops else np.full((tests, 1), np.inf)
        counts = np.tile([before, max(between, 0), after], (tests, 1, 1))
        at_ends = np.tile([starts, stops * (between >= 0)], (tests, 1))
        return _Cohorts(entry, start, stop, zero, zero), counts, [(ends, ends, at_ends, entry)]

    def _each(
        self, distribution: Distribution, cohorts: _Cohorts, counts: Ints, rng: np.random.Generator
    ) -> _Counted:
        """So many failures during each watch, drawn one by one."""
        owners = np.repeat(np.arange(counts.size), counts.ravel())
        tests, columns = np.divmod(owners, counts.shape[1])
        hazards = hazard_at(distribution, cohorts.start), hazard_at(distribution, cohorts.stop)
        entry, start, stop, width, origin, first, last = (
            np.broadcast_to(field, counts.shape)[tests, columns] for field in (*cohorts, *hazards)
        )
        x = value_at(distribution, hazard_between(first, last, rng.random(len(tests))))
        low, high = (np.clip(end, start, stop) for end in self._inspected(x, width, origin))
        table = np.zeros((4, len(counts), counts.sum(axis=1).max()))
        table[:, tests, places_within(tests)] = low, high, np.ones(len(x)), entry
        return table[0], table[1], table[2].astype(int), table[3]

    def _classes(
        self, distribution: Distribution, cohorts: _Cohorts, counts: Ints, rng: np.random.Generator
    ) -> _Counted:
        """The same as counts in narrow classes."""
        entry, start, stop, width, origin = (x[..., None] for x in np.broadcast_arrays(*cohorts))
        first, last = (hazard_at(distribution, end[..., 0])[..., None] for end in (start, stop))
        farthest = special.ndtri(1 / (counts.max() + 2))
        levels = special.ndtr(farthest * np.linspace(1, -1, _CLASSES - 1))
        x = value_at(distribution, hazard_between(first, last, levels))
        inner = np.clip(self._inspected(x, width, origin)[0], start, stop)
        edges = np.fmax.accumulate(np.concatenate([start, inner, stop], axis=-1), axis=-1)
        drawn = rng.multinomial(counts, _chances(distribution, edges))
        low, high, entry = (
            np.broadcast_to(each, drawn.shape).reshape(len(drawn), -1)
            for each in (edges[..., :-1], edges[..., 1:], entry)
        )
        return low, high, drawn.reshape(len(drawn), -1), entry


def _chances(distribution: Distribution, edges: Floats) -> Floats:
    """The chance of each class between edges on the last axis, given that one of them is met."""
    hazards = hazard_at(distribution, edges.reshape(1, -1)).reshape(edges.shape)
    reached = np.exp(hazards[..., :1] - hazards[..., :-1])
    masses = np.fmax(reached * -np.expm1(-np.diff(hazards)), 0.0)
    chances: Floats = np.nan_to_num(masses / masses.sum(axis=-1, keepdims=True))
    return chances
