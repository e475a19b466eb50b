"""The plan of a censored sample that came without one, read from the sample itself."""

from collections.abc import Sequence

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._data.hazards import hazard_at, value_at
from standby._data.observations import Observations, Seen, counted_ranges, from_ranges
from standby._data.plan import Plan
from standby._distributions.base import Distribution

#: Inspections closer than this share of an interval are one inspection, recorded with rounding.
_SAME_INSPECTION = 1e-6


class InferredPlan(Plan):
    """How each unit was watched: from a start to a stop, constantly or at inspections.

    What a unit's own record does not show is borrowed from the other units. This is the
    conditional bootstrap for censored data, extended to both sides and to intervals. A unit
    keeps its own entry.
    """

    def __init__(
        self, seen: Sequence[Observations], support: tuple[float, float], size: int
    ) -> None:
        low, high, self.counts, self.entry = counted_ranges(seen)
        self.support, self.items = support, size
        self.enters_late = any(kind.entry is not None for kind in seen)
        left, right = np.isinf(low), np.isinf(high)
        self.seen = ~(left | right)
        self.earliest = np.where(left, high, low)
        self.latest = np.where(right, low, high)
        self.stops = _Limits(self.latest, right, self.counts)
        self.starts = _Limits(np.negative(self.earliest), left, self.counts)
        self.widths = np.where(self.seen, high - low, 0.0)
        self.schedule = _shared_schedule(low[self.widths > 0], high[self.widths > 0])
        #: The shares censored on each side, if the test ended at a failure and not at a time.
        self.by_count: tuple[float, float] | None = None
        if self.seen.any() and not self.widths.any() and (self.entry == self.entry[0]).all():
            first, last = low[self.seen].min(), low[self.seen].max()
            if (high[left] == first).all() and (low[right] == last).all():
                self.by_count = self._share(left), self._share(right)

    @property
    def size(self) -> int:
        return self.items

    @property
    def _goes_by_order(self) -> bool:
        return self.by_count is not None and not self.enters_late

    def _share(self, rows: Bools) -> float:
        return float(self.counts[rows].sum() / self.counts.sum())

    def _draw(self, distribution: Distribution, tests: int, rng: np.random.Generator) -> Seen:
        shape, ends = (tests, self.size), np.cumsum(self.counts)
        if not self.enters_late:
            x = self._values(distribution, tests, rng)
        is_whole = self.size == ends[-1]
        chosen = np.arange(self.size) if is_whole else rng.integers(ends[-1], size=shape)
        units = np.broadcast_to(np.searchsorted(ends, chosen, side="right"), shape)
        entry = self.entry[units]
        if self.enters_late:
            passed = hazard_at(distribution, self.entry)[0, units]
            x = np.maximum(value_at(distribution, passed + rng.standard_exponential(shape)), entry)
        if self.by_count:
            x.sort(axis=1)
        return from_ranges(*self.watched(x, units, rng), None, entry if self.enters_late else None)

    def watched(self, x: Floats, units: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The ends between which these values, of units from these rows, are seen to lie."""
        if self.by_count:
            before, after = (round(share * self.size) for share in self.by_count)
            start, stop = np.hsplit(np.sort(x, axis=1)[:, [before, -1 - after]], 2)
        else:
            start, stop = self._watch(units, rng)
        low, high = self._inspected(x, *self._pace(units, rng)) if self.widths.any() else (x, x)
        low = np.where(x < start, -np.inf, np.where(x > stop, stop, np.maximum(low, start)))
        high = np.where(x > stop, np.inf, np.where(x < start, start, np.minimum(high, stop)))
        return np.maximum(low, self.entry[units]), high

    def stop_by_level(self, levels: Ints) -> None:
        """Stop a unit that failed with the last survivor at its own level, if that came later."""
        stops, last = self.stops, np.full(levels.max() + 1, -np.inf)
        np.maximum.at(last, levels[stops.stopped], stops.last[stops.stopped])
        shares = ~stops.stopped & (last[levels] >= stops.last)
        stops.last = np.where(shares, last[levels], stops.last)
        stops.stopped = stops.stopped | shares

    def _watch(self, units: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """When watching starts and stops for units of these rows."""
        if self.seen.any():
            return -self.starts.draw(units, rng), self.stops.draw(units, rng)
        # Each unit was looked at once, and had failed by then or had not.
        return self.latest[units], self.latest[units]

    def _pace(self, units: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The time between a unit's inspections, which is 0 if it is watched, and one of them."""
        ends = np.cumsum(self.counts * self.seen)
        others = np.searchsorted(ends, rng.integers(ends[-1], size=units.shape), side="right")
        return self.widths[np.where(self.seen[units], units, others)], self.earliest[units]

    def _inspected(self, x: Floats, width: Floats, origin: Floats) -> tuple[Floats, Floats]:
        """The inspections on either side of each value, or the value if it is seen exactly."""
        exact = width == 0
        if self.schedule is not None:
            origins, widths = self.schedule
            cell = np.maximum(np.searchsorted(origins, x, side="right") - 1, 0)
            origin, width = origins[cell], widths[cell]
        low = origin + np.floor((x - origin) / width) * width
        low, high = np.maximum(low, self.support[0]), np.minimum(low + width, self.support[1])
        return np.where(exact, x, low), np.where(exact, x, high)


class _Limits:
    """The Kaplan-Meier estimate of when watching stops, given each unit's last sighting."""

    def __init__(self, last: Floats, stopped: Bools, weights: Ints) -> None:
        self.last, self.stopped = last, stopped
        times, places = np.unique(last[stopped], return_inverse=True)
        counts = np.bincount(places, weights[stopped])
        # A unit that fails at a stopping time would perhaps have been stopped there, so it says
        # nothing of whether watching goes on.
        ranking = np.argsort(last)
        later = np.append(np.cumsum(weights[ranking][::-1])[::-1], 0)
        watched = counts + later[np.searchsorted(last[ranking], times, side="right")]
        self.times = np.append(times, np.inf)
        self.going_on = np.concatenate([[1.0], np.cumprod(1 - counts / watched)])
        self.reached = self.going_on[np.searchsorted(times, last)]

    def draw(self, units: Ints, rng: np.random.Generator) -> Floats:
        """A unit's own limit if it met it, and otherwise a later one."""
        if not self.stopped.any():
            return np.full((1, 1), np.inf)
        level = self.reached[units] * rng.random(units.shape)
        later = self.times[np.searchsorted(-self.going_on[1:], -level)]
        return np.where(self.stopped[units], self.last[units], later)


def _shared_schedule(low: Floats, high: Floats) -> tuple[Floats, Floats] | None:
    """Where each stretch between inspections starts, and its step, if no two intervals overlap."""
    low, high = np.unique([low, high], axis=1)
    widths, gaps = high - low, low[1:] - high[:-1]
    if not len(low) or (gaps < -_SAME_INSPECTION * widths[1:]).any():
        return None
    # Where nothing failed, inspections are taken to go on at about the pace of those nearby.
    steps = gaps / np.maximum(np.round(2 * gaps / (widths[1:] + widths[:-1])), 1)
    is_gap = gaps > _SAME_INSPECTION * widths[1:]
    origins = np.concatenate([low, high[:-1][is_gap]])
    ranking = np.argsort(origins)
    return origins[ranking], np.concatenate([widths, steps[is_gap]])[ranking]
