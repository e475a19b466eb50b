"""Profile likelihood limits: the values of a quantity at which r, or r*, equals a normal score.

`curve.py` defines the signed root r, and `skovgaard.py` the modified root r*. Each limit is first
sought by Newton's method, which finds most in four or five evaluations. Those that it does not
find go to the slower search of `tracing.py`. So do the limits of a model whose values
blend several unknown parts: its curve has branches, and Newton's method may take the wrong one.
Exponential totals are the exception, where the data rule out that the spare adds nothing.
"""

from collections.abc import Callable
from itertools import repeat

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._errors import EstimationError
from standby._intervals import skovgaard
from standby._intervals.curve import Curve, link_range
from standby._intervals.skovgaard import Correction
from standby._intervals.tracing import TOLERANCE, Tracing
from standby._mle.solution import Solution
from standby._numerics.accuracy import ROUGH, SKETCH, computing
from standby._reliability.quantity import Quantity

#: Newton's method is given up if it starts farther away than this, in standard errors, or if a
#: step leaves more than this share of the distance.
_FARTHEST_START, _PROGRESS = 4.0, 0.5
#: Its first steps only steer, so their integrals are sketched, and no search ends on one.
_SKETCHED_STEPS = 2
#: After such a step, a distance this short may be only the error of the sketch.
_SKETCH_ERROR = 0.02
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
    wanted = np.isnan(limits) & ((np.abs(estimate) < link_range(quantity)) | at_end)
    wanted[~solution.regularity.curved | (on_edge & modified)] = False
    if not wanted.any():
        return limits
    fewest = min(sample.failures.min() for sample in solution.likelihood.samples.values())
    with computing(ROUGH, quiet=True):
        curve = Curve(solution, quantity)
        correction: Correction | None = None
        if modified and (correct or fewest < skovgaard.LARGE_SAMPLE):
            correction = (correct or Correction)(solution, curve)
            limits = np.where(wanted & correction.is_open, np.copysign(np.inf, scores), limits)
            wanted &= correction.applies[:, None] & ~correction.is_open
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
        found = Tracing(curve, correction, rows, scores[sides], starts).limits(limits[rows, sides])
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
        sound = (rate > 0) & (np.abs(points.linked) < curve.range)
        sound &= np.abs(adjustment) < (correction.largest if correction else np.inf)
        tolerance = TOLERANCE * (correction.looseness if correction else 1)
        found = sound & (error < tolerance) & (not is_sketch)
        limits[searches[found]] = (points.linked + change)[found]
        going = sound & ~found & (error < allowed)
        v = (v + step + tangent * change[:, None])[going]
        searches, tangent = searches[going], tangent[going]
        allowed = np.maximum(_PROGRESS * error[going], _SKETCH_ERROR * is_sketch)
    return limits
