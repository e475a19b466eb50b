"""The search for a profile limit that never leaves the curve.

`Curve.penalised` gives the point of the curve that a penalty draws towards a *target* for ψ. The
target is moved out until r, with any correction, reaches its goal. A search may also end because

- r levels off on a ridge, so that the limit is the end of the range;
- no pull moves ψ, which has come to the end of what the model allows;
- the curve is lost, or the correction grows past all trust, and no limit is found;
- the point jumps across the goal. The penalty was then too weak to hold ψ in between, so the gap
  is searched again with a stiffer one.
"""

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._intervals.curve import STIFFNESS, Curve, Points
from standby._intervals.secant import Trial, find_crossings
from standby._intervals.skovgaard import NEAR_ESTIMATE, Correction

#: A search takes one last step once it is within so many standard errors of its limit.
TOLERANCE = 2e-4
#: A profile that has not fallen far enough at so many standard errors never will.
_ENDLESS = 1e6
#: An r that rises by less than this for each standard error has levelled off.
_LEVELLED = 0.1
#: At so many times its Wald limit it is given up, if this many times farther would not do.
_FAR, _HORIZON = 4.0, 10.0
#: Short of a target at which the curve is lost, r is taken to grow at most so much steeper.
_STEEPER = 3.0
#: A limit that is too wide may miss by so many times the error of r.
_SAFE_SIDE = 3
#: Targets that are closer than this are the two sides of a bracket that has closed.
_BESIDE = 1e-4
#: A gap is searched in units that are this share of it, and so many times at most.
_FINER, _MOST_REFINEMENTS = 1 / 30, 2


class Tracing:
    """Searches for the limits at some `goals` for r, each for one of the fit's `rows`.

    Targets are counted from an `origin` in a `unit`, by default the estimate and its standard
    error. Each point starts the next, so `starts` ends as the last points reached.
    """

    def __init__(
        self,
        curve: Curve,
        correction: Correction | None,
        rows: Ints,
        goals: Floats,
        starts: Floats,
        frame: tuple[Floats, Floats] | None = None,
    ) -> None:
        self._curve, self._correction, self._rows, self._goals = curve, correction, rows, goals
        self._origin, self._unit = frame or (curve.origin[rows], curve.se[rows])
        self.starts, count = starts, len(rows)
        self._adjustment, self._trusted = np.zeros(count), np.ones(count, bool)
        #: Whether the correction was too large short of the goal, and the largest error of r.
        self._broke_short, self._error = np.zeros(count, bool), np.zeros(count)
        self._tried_at, self._lost_at = np.zeros(count), np.full(count, np.inf)
        #: The last target that was reached, and there the miss and its slope.
        self._last = np.array([np.zeros(count), -goals, np.ones(count)])
        #: The last point short of the goal, and ψ there and at the last point past it.
        self._inner, self._sides = starts.copy(), np.array([self._origin, self._origin])

    def limits(
        self, known: Floats | float = np.nan, refinements: int = _MOST_REFINEMENTS
    ) -> Floats:
        """A search that cannot pass a `known` limit, on another branch, ends there."""
        goals, self._known = self._goals, np.broadcast_to(known, self._goals.shape)
        origin, first = Trial(-goals, self._origin), goals * (1 + 1 / STIFFNESS)
        limits, jumps = find_crossings(self._trial, origin, first, TOLERANCE)
        if self._correction:
            # r* holds only on a smooth curve.
            return np.where(self._trusted & ~jumps, limits, np.nan)
        is_lost = jumps & (np.abs(self._lost_at - self._tried_at) < _BESIDE)
        (inner, outer), some = self._sides, np.flatnonzero(jumps & ~is_lost)
        limits[some], gaps = outer[some], np.abs(outer - inner)

        def again(some: Ints, starts: Floats, origin: Floats, unit: Floats) -> Floats:
            frame = origin[some], unit[some]
            search = Tracing(self._curve, None, self._rows[some], goals[some], starts[some], frame)
            return search.limits(self._known[some], refinements - 1)

        if refinements and len(some := some[gaps[some] > TOLERANCE * self._unit[some]]):
            found = again(some, self._inner, inner, _FINER * gaps)
            is_past = np.abs(found - inner[some]) >= gaps[some]
            # If the inner branch runs on past the gap, the point had fallen to a lower one.
            found[is_past] = again(some[is_past], self._inner, outer, self._unit)
            is_sound = (found - np.where(is_past, outer[some], inner[some])) * goals[some] > 0
            limits[some[is_sound]] = found[is_sound]
        return np.where(is_lost, np.nan, limits)

    def _trial(self, searches: Ints, targets: Floats) -> Trial:
        points, goal = self._points(searches, targets), self._goals[searches]
        miss = points.root + self._corrections(searches, points) - goal
        is_short, is_past = miss * goal < 0, miss * goal > 0
        self._inner[searches[is_short]] = points.v[is_short]
        # From far out on a ridge there may be no way back.
        goes_on = ~np.isnan(miss) & ~(is_past & (points.error > 0))
        self.starts[searches[goes_on]] = points.v[goes_on]
        for side, marks in zip(self._sides, (is_short, is_past), strict=True):
            side[searches[marks]] = points.linked[marks]

        moved = np.abs(points.linked - self._origin[searches]) / self._unit[searches]
        is_stuck = ~np.isnan(miss) & (moved < np.abs(targets) / 2)
        at_end = is_short & is_stuck & (np.abs(targets) > _ENDLESS)
        is_far = (np.abs(points.linked) > self._curve.range) | (moved > _ENDLESS)
        is_level, is_cut_off = self._outlook(searches, targets, miss)
        endless = (is_short & is_far) | (is_level & ~is_stuck)
        if self._correction:
            is_broken = np.abs(self._adjustment[searches]) >= self._correction.largest
            self._broke_short[searches] |= is_broken & is_short
            # Until r itself passes the goal, it may yet show that there is no limit at all.
            is_broken &= self._broke_short[searches] & ((points.root - goal) * goal > 0)
            is_cut_off, endless = is_cut_off | is_broken, endless & ~is_broken
        self._trusted[searches[endless]] = True
        known = self._known[searches]
        is_beaten = is_past & ((known - points.linked) * goal > 0)
        endings = [endless, is_cut_off, is_beaten, at_end]
        results = [np.copysign(np.inf, goal), np.full(len(goal), np.nan), known, points.linked]
        miss[np.any(endings, axis=0)] = 0
        # After a point on a ridge, r is known no better than it was there.
        self._error[searches] = np.maximum(self._error[searches], points.error)
        error = self._error[searches] * np.where(is_past, _SAFE_SIDE, 1)
        return Trial(miss, np.select(endings, results, points.linked), error)

    def _points(self, searches: Ints, targets: Floats) -> Points:
        curve, rows, unit = self._curve, self._rows[searches], self._unit[searches]
        centres = self._origin[searches] + targets * unit
        points = curve.penalised(rows, centres, unit, self.starts[searches])
        if not self._tried_at.any() and len(astray := np.flatnonzero(np.isnan(points.root))):
            # The first guess may be wild, so the estimate itself has a try.
            start = curve.wald_points(rows[astray], np.zeros(len(astray)))
            self.starts[searches[astray]] = start
            again = curve.penalised(rows[astray], centres[astray], unit[astray], start)
            for column, part in zip(points[1:], again[1:], strict=True):
                column[astray] = part
        lost = np.isnan(points.root)
        self._tried_at[searches], self._lost_at[searches[lost]] = targets, targets[lost]
        return points

    def _corrections(self, searches: Ints, points: Points) -> Floats:
        """Where there is none the last one serves, but only next to the estimate is it trusted."""
        if self._correction:
            new, largest = self._correction(points), self._correction.largest
            # An expansion about a peak in the other parameters means nothing on a ridge.
            on_ridge = (points.error > 0) & (largest < np.inf)
            new[on_ridge] = -np.sign(points.root[on_ridge]) * largest
            found = ~np.isnan(new)
            self._adjustment[searches[found]] = np.clip(new[found], -largest, largest)
            is_near = np.abs(points.root) <= NEAR_ESTIMATE
            self._trusted[searches] = is_near | (np.abs(new) < largest)
        return self._adjustment[searches]

    def _outlook(self, searches: Ints, targets: Floats, miss: Floats) -> tuple[Bools, Bools]:
        """Take in new trials. Say which level off short of the goal, and which are cut off."""
        before, goal, lost_at = (
            self._last[:, searches],
            self._goals[searches],
            self._lost_at[searches],
        )
        found = np.array([targets, miss, (miss - before[1]) / (targets - before[0])])
        at, gap, slope = self._last[:, searches] = np.where(np.isnan(miss), before, found)

        def falls_short(rate: Floats, horizon: Floats) -> Bools:
            return np.asarray((gap * goal < 0) & ((gap + rate * (horizon - at)) * goal < 0))

        # A ridge is lost where float64 cannot hold its parameters, and is dear to follow so far.
        lost = np.isfinite(lost_at)
        is_level = (slope < _LEVELLED) & (np.abs(at) > np.abs(goal) * np.where(lost, 1, _FAR))
        # A standard error may mislead, so r must also rise by less than 1 over as far again.
        is_level &= slope * np.abs(at) < 1
        return (
            is_level & falls_short(slope, np.where(lost, lost_at, _HORIZON * at)),
            lost & falls_short(_STEEPER * np.maximum(slope, 1), lost_at),
        )
