"""R and the mean remaining strength of any two distributions, by numerical integration.

For a strength Y and a stress X with density f,

    1 - R = ∫ f(x) P(Y < x) dx,    R = ∫ f(x) P(Y > x) dx,
    E[max(Y - X, 0)] = ∫ P(X < x) P(Y > x) dx.

Only the smaller of R and 1 - R is integrated, so that both keep their relative precision.
Quadrature covers the range that `overlap.py` describes.
"""

from contextlib import nullcontext

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._distributions.base import INTEGRAL_COST, Distribution
from standby._distributions.warp import common_warp
from standby._numerics import jets
from standby._numerics.accuracy import ROUGH, SKETCH, computing, ledger
from standby._numerics.jets import Jet
from standby._numerics.quadrature import edges_within, integrate
from standby._numerics.rows import side_by_side, take
from standby._numerics.span import FINEST, Span
from standby._reliability import scores
from standby._reliability.overlap import BOUNDARY, Outcomes, edges_at, reach, slivers
from standby._reliability.remainder import remainder

#: An edge stays this far from its end, relatively, so that x - end keeps four digits.
_SLIVER = 1e-12
#: A term whose log is this far below another's is lost when the two are added.
_LOG_NEGLIGIBLE = 40
#: Landmarks leave out 1e-300 of the mass on purpose, so a sliver this small is not an error.
_LEAST_SLIVER = 1e-290


def log_odds(strength: Distribution, stress: Distribution, order: int) -> Jet:
    """log(R / (1 - R)), from the integral of whichever of the two is smaller."""
    if quick := scores.log_odds(strength, stress, order):
        return quick
    if not strength.atoms and (stress.atoms or stress.cost > strength.cost):
        # Swap them, since the costlier one's density is both rougher and dearer than its tail.
        # A density also leaves out any atoms.
        return -log_odds(stress, strength, order)
    warp = common_warp(strength, stress, order)
    strength, stress = warp.still(strength), warp.still(stress)
    marks = side_by_side(strength.landmarks, stress.landmarks)
    upper = np.minimum(strength.upper, stress.upper)
    span = Span.around(np.maximum(strength.lower, stress.lower), upper, marks)
    strength_low, strength_high = reach(strength.landmarks)
    stress_low, stress_high = reach(stress.landmarks)
    overlap = np.maximum(strength_low, stress_low), np.minimum(strength_high, stress_high)
    edges = edges_at(span, marks, *overlap, _SLIVER)
    lower = np.nextafter(span.lower, -np.inf) if strength.atoms else span.lower
    x = np.where(span.width <= 0, upper, side_by_side(lower, span.point(edges), upper))

    # These tails only steer the integral, so a costly distribution may give them roughly.
    rough = strength.cost > INTEGRAL_COST
    steering = SKETCH if ledger().accuracy is SKETCH else ROUGH
    with computing(steering, quiet=True) if rough else nullcontext():
        tails = _outcomes(x, strength, stress, 0)
    with computing(steering if rough else ledger().accuracy, quiet=True):
        density = span.per_unit(stress.log_pdf(x[:, 1:-1], 0), edges)
    # The rows in which 1 - R is integrated. Where the two do not overlap there is no doubt.
    of_failure = _failure_is_rarer(tails) & (stress_low < strength_high)
    of_failure = of_failure | (strength_low >= stress_high)

    @span.integrand
    def integrand(x: Floats, rows: Ints, order: int) -> Jet:
        tail = jets.where(take(of_failure, rows), *strength.take(rows).tails(x, order))
        return stress.take(rows).log_pdf(x, order) + tail

    tail = jets.where(of_failure, tails.fails, tails.survives).value
    inside = integrate(integrand, edges, order, density.value + tail[:, 1:-1])
    boundary = tails.columns(BOUNDARY)
    outside = boundary.outside(of_failure, 0)
    # Next to an end that a parameter moves, a negligible mass can have large derivatives.
    may_move = order and (span.has_upper or (span.has_lower and np.any(span.lower != 0)))
    matters = (outside.value > inside.log_value.value - _LOG_NEGLIGIBLE).any()
    if may_move or ((order or (rough and steering is not ledger().accuracy)) and matters):
        # It matters, so it needs its derivatives and full accuracy.
        boundary = _outcomes(x[:, BOUNDARY], strength, stress, order)
        outside = boundary.outside(of_failure, order)
    smaller = jets.log_add(inside.log_value, outside, order)

    error = inside.error * np.exp(inside.log_value.value - smaller.value)
    both = np.abs((slivers(*boundary[:2]) * slivers(*boundary[2:])).sum(axis=1, keepdims=True))
    error += np.where(both > _LEAST_SLIVER, both, 0.0) * np.exp(-smaller.value)
    ledger().note_result(smaller.value, error)
    odds = jets.logit(smaller, order)
    return jets.where(of_failure, -odds, odds)


def log_margin(strength: Distribution, stress: Distribution, order: int) -> Jet:
    """log E[max(strength - stress, 0)], which is infinite if a tail is too heavy."""
    if quick := scores.log_margin(strength, stress, order):
        return quick
    warp = common_warp(strength, stress, order)
    strength, stress = warp.still(strength), warp.still(stress)
    marks = side_by_side(strength.landmarks, stress.landmarks, warp.knots)
    span = Span.around(stress.lower, strength.upper, marks)
    edges = edges_at(span, marks, reach(stress.landmarks)[0], reach(strength.landmarks)[1], FINEST)

    @span.integrand
    def integrand(x: Floats, rows: Ints, order: int) -> Jet:
        between = strength.take(rows).log_sf(x, order) + stress.take(rows).tails(x, order)[0]
        return between + warp.take(rows).at(x, order)[1] if warp else between

    def depth(u: Floats, rows: Ints) -> Floats:
        return integrand(u, rows, 0).value - span.take(rows).log_stretch(u)

    # The integrand is a far tail of the stress below both medians, and of the strength above them.
    medians = span.coordinate(side_by_side(_median(strength), _median(stress)))
    middles = edges_within(medians, edges[:, :1], edges[:, -1:])
    ends, beyond = edges[:, [0, -1]], []
    for side in np.flatnonzero([not span.has_lower, not span.has_upper]):
        beyond.append(remainder(integrand, depth, middles[:, [side]], ends[:, [side]], order))
        ends[:, [side]] = beyond[-1].edge
    found = integrate(integrand, edges_within(edges, ends[:, :1], ends[:, 1:]), order)
    total, log_error = found.log_value, found.log_value.value + np.log(found.error)
    for part in beyond:
        if (counts := part.log_value.value > total.value - _LOG_NEGLIGIBLE).any():
            added = jets.where(counts, jets.log_add(total, part.log_value, order), total)
            diverges = np.isposinf(np.maximum(total.value, part.log_value.value))
            total = jets.where(diverges, jets.constant(np.inf), added)
        log_error = np.logaddexp(log_error, part.log_error)
    error = np.where(np.isposinf(log_error), 1.0, np.nan_to_num(np.exp(log_error - total.value)))
    # That is a share of the value found, and the true value may be so much smaller.
    ledger().note_result(0.0, error / np.maximum(1 - error, error))
    return total


def _median(distribution: Distribution) -> Floats:
    # Landmarks begin with the quantiles, of which a fixed value has only one.
    quantiles = distribution.landmarks[:, : ledger().accuracy.levels.size]
    return quantiles[:, [quantiles.shape[1] // 2]]


def _outcomes(x: Floats, strength: Distribution, stress: Distribution, order: int) -> Outcomes:
    return Outcomes(*strength.tails(x, order), *stress.tails(x, order))


def _failure_is_rarer(tails: Outcomes) -> Bools:
    """Compare the best lower bounds: at every x, 1 - R ≥ P(Y < x < X) and R ≥ P(X < x < Y)."""
    failure, survival = tails.fails + tails.above, tails.survives + tails.below
    rarer: Bools = failure.value.max(1, keepdims=True) < survival.value.max(1, keepdims=True)
    return rarer
