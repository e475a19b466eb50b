"""Profile limits where a threshold can pass the load, so that R is exactly 0 or 1.

There the link is infinite and has no slope for the curve to follow. But a limit is also the
extreme of the quantity over the region in which the likelihood has not fallen too far. So each
threshold is moved towards the edges of that region, and the curve is taken up from those points.
"""

from itertools import combinations, product

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._intervals.curve import Curve
from standby._intervals.tracing import Tracing
from standby._mle.solution import Solution
from standby._numerics.accuracy import ROUGH, computing
from standby._reliability.marginal import parameter_of
from standby._reliability.quantities import INDEX
from standby._reliability.quantity import Quantity

#: The shares of a limit's score by which a threshold is moved. Two that are independent reach the
#: edge of the region together at the second.
_WHOLE, _PAIRED = 1.0, 0.5**0.5


def with_passing_thresholds(
    solution: Solution, quantity: Quantity, scores: Floats, limits: Floats
) -> Floats:
    """Profile limits on the link scale, with those filled in that a threshold had hidden."""
    if not (solution.likelihood.thresholds and (quantity.is_probability or quantity is INDEX)):
        return limits
    filled = limits.copy()
    for side, score in enumerate(scores):
        if len(rows := np.flatnonzero(np.isnan(limits[:, side]) & solution.regularity.curved)):
            with computing(ROUGH, quiet=True):
                filled[rows, side] = _extreme(solution.some(rows), quantity, score)
    return filled


def _extreme(solution: Solution, quantity: Quantity, score: float) -> Floats:
    """The limit that the curve reaches from the outermost point of the region."""
    goals, way = np.full(solution.rows, score), np.sign(score)
    points, is_sure = _points_of_region(solution, np.abs(goals))
    curve, every = Curve(solution, quantity), np.arange(solution.rows)
    outwards = way * np.array([curve.linked_at(v) for v in points])
    v = np.array(points)[np.where(np.isnan(outwards), -np.inf, outwards).argmax(axis=0), every]
    limits = curve.linked_at(v)
    rows = np.flatnonzero(np.isfinite(limits))
    # The estimate may have no standard error, so targets are counted from there in whole units.
    frame = limits[rows], np.ones(len(rows))
    limits[rows] = Tracing(curve, None, rows, goals[rows], v[rows], frame).limits()
    # To say that R is at one end throughout the region, every point must have been tried.
    is_sure &= ~np.isnan(outwards).any(axis=0)
    return np.where(np.isneginf(way * limits) & ~is_sure, np.nan, limits)


def _points_of_region(solution: Solution, scores: Floats) -> tuple[list[Floats], Bools]:
    """Points with one or two thresholds moved, and whether each row's thresholds could be."""
    named, rows = solution.named, np.arange(solution.rows)
    moves, is_sure = {}, np.ones(solution.rows, bool)
    thresholds = solution.likelihood.thresholds
    for index in thresholds:
        curve = Curve(solution, parameter_of(named, named.names[index]))
        for way, share in product((-1, 1), (_WHOLE, _PAIRED)[: len(thresholds)]):
            v = _moved(curve, rows, way * share * scores)
            is_inside = curve.may_enclose(rows, v, scores) & np.isfinite(v).all(axis=1)
            moves[index, way, share] = np.where(is_inside[:, None], v - curve.mle, 0)
            is_sure &= is_inside
    halves = [key for key in moves if key[2] == _PAIRED]
    points = [curve.mle + move for move in moves.values()]
    for first, second in (pair for pair in combinations(halves, 2) if pair[0][0] != pair[1][0]):
        v = curve.mle + moves[first] + moves[second]
        points.append(np.where(curve.may_enclose(rows, v, scores)[:, None], v, curve.mle))
    return points, is_sure


def _moved(curve: Curve, rows: Ints, goals: Floats) -> Floats:
    """The point of a curve at which r reaches each goal, or the farthest that it gets."""
    v = curve.wald_points(rows, goals)
    Tracing(curve, None, rows, goals, v).limits()
    return v
