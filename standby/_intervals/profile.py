"""Profile likelihood limits: the values of a quantity at which r, or r*, equals a normal score.

`curve.py` defines the signed root r, and `skovgaard.py` the modified root r*. Each limit is first
sought by Newton's method, which finds most in four or five evaluations. Those that it does not
find go to a slower search that never leaves the curve. So do the limits of a model whose values
blend several unknown parts: its curve has branches, and Newton's method may take the wrong one.
Exponential totals are the exception, where the data rule out that the spare adds nothing.
"""

from collections.abc import Callable
from itertools import repeat

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._errors import EstimationError
from standby._intervals import skovgaard
from standby._intervals.curve import STIFFNESS, Curve
from standby._intervals.secant import Trial, find_crossings
from standby._intervals.skovgaard import Correction
from standby._mle.solution import Solution
from standby._numerics.accuracy import ROUGH, SKETCH, computing
from standby._reliability.quantity import Quantity

#: A search takes one last step once it is within so many standard errors of its limit.
_TOLERANCE = 2e-4
#: Newton's method is given up if it starts farther away than this, in standard errors, or if a
#: step leaves more than this share of the distance.
_FARTHEST_START, _PROGRESS = 4.0, 0.5
#: Its first steps only steer, so their integrals are sketched, and no search ends on one.
_SKETCHED_STEPS = 2
#: After such a step, a distance this short may be only the error of the sketch.
_SKETCH_ERROR = 0.02
#: Beyond this a log or a log odds is at an end of its range, for all that float64 can tell.
_SATURATED = 600.0
#: A profile that has not fallen far enough at so many standard errors never will.
_ENDLESS = 1e6
#: An r that rises by less than this for each standard error has levelled off.
_LEVELLED = 0.1
#: At so many times its Wald limit it is given up, if this many times farther would not do.
_FAR, _HORIZON = 4.0, 10.0
#: Short of a target at which the curve is lost, r is taken to grow at most so much steeper.
_STEEPER = 3.0
#: Targets that are closer than this are the two sides of a bracket that has closed.
_BESIDE = 1e-4
#: At these log odds of its share, one part of a total is all of it.
_NO_SPARE = 25.0


def profile_limits(
    solution: Solution,
    quantity: Quantity,
    scores: Floats,
    modified: bool,
    correct: Callable[[Solution, Curve], Correction] | None = None,
) -> Floats:
    """Limits on the link scale at two normal scores, as (rows, 2). NaN where none is found.

    `correct` makes the correction, if that is not Skovgaard's.
    """
    solution.regularity.require_curved("The profile likelihood interval")
    if modified:
        solution.regularity.require_smooth("The modified profile")
    blended = solution.regularity.blended
    if modified and blended:
        raise EstimationError(
            f"The modified profile needs a regular peak, but each value of {blended[0]} blends "
            'several unknown parts, which often gives none. Use "profile".'
        )
    if modified and solution.likelihood.thresholds:
        raise EstimationError(
            "The modified profile needs a support that is fixed, but a threshold moves this one. "
            'Use "profile".'
        )
    limits = np.tile(np.where(np.isinf(scores), scores, np.nan), (solution.rows, 1))
    # An estimate that has rounded to an end of its range has no slope to follow.
    estimate, on_edge = solution.linked(quantity, 2).value, solution.regularity.on_edge
    at_end = on_edge[:, None] & np.isinf(estimate)
    limits = np.where(at_end & (np.sign(estimate) == np.sign(scores)), estimate, limits)
    wanted = np.isnan(limits) & ((np.abs(estimate) < _range(quantity)) | at_end)
    wanted[~solution.regularity.curved | (on_edge & modified)] = False
    if not wanted.any():
        return limits
    fewest = min(sample.failures.min() for sample in solution.likelihood.samples.values())
    with computing(ROUGH, quiet=True):
        curve = Curve(solution, quantity)
        correction: Correction | None = None
        if modified and (correct or fewest < skovgaard.LARGE_SAMPLE):
            correction = (correct or Correction)(solution, curve)
            wanted &= correction.applies[:, None]
        rows, sides = np.nonzero(wanted)
        rivals, goals = curve.coordinates.of(solution.rival)[rows], scores[sides]
        quick = _has_one_branch(solution, curve, rows, goals) & ~on_edge[rows]
        starts = curve.wald_points(rows[quick], goals[quick])
        found = _by_newton(curve, correction, rows[quick], goals[quick], starts)
        limits[rows[quick], sides[quick]] = found

        # A second peak has its own branch of the curve, which may reach farther.
        has_rival = (solution.rival != solution.theta).any(axis=1)[rows] & (not modified)
        some = np.flatnonzero(has_rival & quick)
        has_rival[some] = curve.may_enclose(rows[some], rivals[some], goals[some])
        missing = np.isnan(limits[rows, sides])
        starts = np.vstack([curve.wald_points(rows[missing], goals[missing]), rivals[has_rival]])
        rows, sides = (np.concatenate([each[missing], each[has_rival]]) for each in (rows, sides))
        found = along_curve(curve, correction, rows, scores[sides], starts, limits[rows, sides])
        _widen(limits, rows, sides, found)
        if correction and (other := correction.other_branches(wanted & np.isfinite(limits))):
            rows, sides, starts = other
            _widen(limits, rows, sides, _by_newton(curve, correction, rows, scores[sides], starts))
    return limits


def _widen(limits: Floats, rows: Ints, sides: Ints, found: Floats) -> None:
    for side, outermost in enumerate((np.fmin, np.fmax)):
        outermost.at(limits[:, side], rows[sides == side], found[sides == side])


def _has_one_branch(solution: Solution, curve: Curve, rows: Ints, goals: Floats) -> Bools:
    """Whether only one branch of the curve leads from the estimate to each limit."""
    if not (blended := solution.regularity.blended):
        return np.ones(len(rows), bool)
    terms, samples = solution.likelihood.terms_of(blended), solution.likelihood.samples
    one_branch = np.full(len(rows), all(term.is_scanned(samples) for term in terms))
    for share in curve.coordinates.mirrors if one_branch.any() else ():
        # The likelihood levels off as one part vanishes, and another branch may run along there.
        level = curve.mle[rows]
        level[:, share] = _NO_SPARE
        one_branch &= ~curve.may_enclose(rows, level, goals)
    return one_branch


def _range(quantity: Quantity) -> float:
    """How far from zero the link can go. One that is in the user's unit has no such limit."""
    return _SATURATED if quantity.domain.is_logarithmic else np.inf


def _by_newton(
    curve: Curve, correction: Correction | None, rows: Ints, goals: Floats, v: Floats
) -> Floats:
    """Solve Lagrange's condition and r = goal together, from points v such as the Wald limits.

    This is the method of Venzon and Moolgavkar (1988, Applied Statistics 37, 87-94), but on r,
    which is nearer to linear than the log-likelihood. Within a step the correction is held fixed.
    """
    limits, searches = np.full(len(rows), np.nan), np.arange(len(rows))
    tangent, allowed = curve.tangent[rows], np.full(len(rows), _FARTHEST_START)
    accuracies = repeat(SKETCH, _SKETCHED_STEPS)
    while len(searches):
        with computing(next(accuracies, ROUGH), quiet=True) as record:
            points, step, distance, tangent, rate = curve.projected(rows[searches], v, tangent)
        is_sketch = record.accuracy is SKETCH and record.has_integrals
        adjustment = correction(points) if correction else np.zeros(len(searches))
        miss = points.root + adjustment - goals[searches]
        change, error = -miss * rate, np.hypot(miss, distance)
        sound = (rate > 0) & (np.abs(points.linked) < _range(curve.quantity))
        sound &= np.abs(adjustment) < (correction.largest if correction else np.inf)
        tolerance = _TOLERANCE * (correction.looseness if correction else 1)
        found = sound & (error < tolerance) & (not is_sketch)
        limits[searches[found]] = (points.linked + change)[found]
        going = sound & ~found & (error < allowed)
        v = (v + step + tangent * change[:, None])[going]
        searches, tangent = searches[going], tangent[going]
        allowed = np.maximum(_PROGRESS * error[going], _SKETCH_ERROR * is_sketch)
    return limits


def along_curve(
    curve: Curve,
    correction: Correction | None,
    rows: Ints,
    goals: Floats,
    starts: Floats,
    known: Floats,
) -> Floats:
    """Move the target of `Curve.penalised` until r reaches the goal. Each point starts the next.

    `starts` ends as the last points reached. `known` is the limit on another branch, or NaN. A
    search that cannot pass it ends there.
    """
    adjustment, trusted = np.zeros(len(rows)), np.ones(len(rows), bool)
    last_at, lost_at = np.zeros(len(rows)), np.full(len(rows), np.inf)
    trail = _Trail(goals)

    def trial(searches: Ints, targets: Floats) -> Trial:
        points, goal = curve.penalised(rows[searches], targets, starts[searches]), goals[searches]
        if not last_at.any() and len(astray := np.flatnonzero(np.isnan(points.root))):
            # The first guess may be wild, so the estimate itself has a try.
            own = points.rows[astray]
            again = curve.penalised(own, targets[astray], curve.wald_points(own, 0 * goal[astray]))
            for column, part in zip(points[1:], again[1:], strict=True):
                column[astray] = part
        reached = ~np.isnan(points.root)
        starts[searches[reached]] = points.v[reached]
        last_at[searches], lost_at[searches[~reached]] = targets, targets[~reached]
        if correction:
            # Where there is no correction the last one serves, but only next to the estimate may
            # a limit rest on that.
            new, near = correction(points), np.abs(points.root) <= skovgaard.NEAR_ESTIMATE
            bounded = np.clip(new, -correction.largest, correction.largest)
            adjustment[searches] = np.where(np.isnan(new), adjustment[searches], bounded)
            trusted[searches] = near | (np.abs(new) < correction.largest)
        miss = points.root + adjustment[searches] - goal
        moved = np.abs(points.linked - curve.origin[points.rows]) / curve.se[points.rows]
        # A quantity that no pull can move has come to the end of what the model allows.
        is_short, is_stuck = miss * goal < 0, reached & (moved < np.abs(targets) / 2)
        miss[is_short & is_stuck & (np.abs(targets) > _ENDLESS)] = 0
        far = (np.abs(points.linked) > _range(curve.quantity)) | (moved > _ENDLESS)
        is_level = trail.levels_off(searches, targets, miss, lost_at[searches])
        endless = (is_short & far) | (is_level & ~is_stuck)
        miss[endless], trusted[searches[endless]] = -goal[endless], True
        result = np.where(endless, np.copysign(np.inf, goal), points.linked)
        hopeless = trail.is_cut_off(searches, lost_at[searches]) & ~endless
        miss[hopeless], result[hopeless] = 0, np.nan
        beaten = (miss * goal > 0) & ((known[searches] - result) * goal > 0)
        miss[beaten], result[beaten] = 0, known[searches[beaten]]
        return Trial(miss, result, points.error)

    origin, first = Trial(-goals, curve.origin[rows]), goals * (1 + 1 / STIFFNESS)
    limits, jumps = find_crossings(trial, origin, first, _TOLERANCE)
    # r may jump from one branch of the curve to another, but r* holds only on a smooth one.
    if correction:
        return np.where(trusted & ~jumps, limits, np.nan)
    # A search that stops beside a point that could not be computed has found no limit.
    return np.where(jumps & (np.abs(lost_at - last_at) < _BESIDE), np.nan, limits)


class _Trail:
    """For each search: the last target that was reached, and there the miss and its slope."""

    def __init__(self, goals: Floats) -> None:
        self._goals = goals
        self._last = np.array([np.zeros(len(goals)), -goals, np.ones(len(goals))])

    def levels_off(self, searches: Ints, targets: Floats, miss: Floats, lost_at: Floats) -> Bools:
        """Take in new trials, and say which are on a ridge with the goal nowhere in sight."""
        (at, gap, _), goal, lost = self._last[:, searches], self._goals[searches], np.isnan(miss)
        found = np.array([targets, miss, (miss - gap) / (targets - at)])
        at, gap, slope = self._last[:, searches] = np.where(lost, self._last[:, searches], found)
        # A ridge is lost where float64 cannot hold its parameters, and is dear to follow so far.
        lost = np.isfinite(lost_at)
        horizon = np.where(lost, lost_at, _HORIZON * at)
        is_level = (slope < _LEVELLED) & (np.abs(at) > np.abs(goal) * np.where(lost, 1, _FAR))
        return np.asarray(is_level & (gap * goal < 0) & ((gap + slope * (horizon - at)) * goal < 0))

    def is_cut_off(self, searches: Ints, lost_at: Floats) -> Bools:
        """Which have lost the curve at a target so near that r cannot reach its goal before it."""
        (at, gap, slope), goal = self._last[:, searches], self._goals[searches]
        farthest = gap + _STEEPER * np.maximum(slope, 1) * (lost_at - at)
        return np.asarray(np.isfinite(lost_at) & (gap * goal < 0) & (farthest * goal < 0))
