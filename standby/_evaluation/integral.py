"""R and the mean remaining strength of any two laws, by numerical integration."""

import numpy as np

from standby._laws.base import Law
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.jets import Jet
from standby._numerics.quadrature import edges_within, integrate
from standby._numerics.rows import side_by_side, take
from standby._numerics.span import Span
from standby.generated.kernels.stable import Real


def _reach(law: Law) -> tuple[Real, Real]:
    marks = law.landmarks
    return np.fmin.reduce(marks, 1, keepdims=True), np.fmax.reduce(marks, 1, keepdims=True)


def log_odds(strength: Law, stress: Law, order: int) -> Jet:
    """log(R / (1 - R)), from the integral of whichever of the two is smaller."""
    if stress.cost > strength.cost:
        # The costlier law gives the tail: its density is the rougher and the dearer of the two.
        return -log_odds(stress, strength, order)
    marks = side_by_side(strength.landmarks, stress.landmarks)
    lower, upper = (
        np.maximum(strength.lower, stress.lower),
        np.minimum(strength.upper, stress.upper),
    )
    span = Span.around(lower, upper, marks)
    (strength_low, strength_high), (stress_low, stress_high) = _reach(strength), _reach(stress)
    low, high = span.limits(1e-12)
    low = np.fmax(low, span.coordinate(np.maximum(strength_low, stress_low)))
    high = np.fmin(high, span.coordinate(np.minimum(strength_high, stress_high)))
    apart = upper <= lower
    edges = np.where(apart, 0.0, edges_within(span.coordinate(marks), np.minimum(low, 690), high))
    x: Real = np.where(apart, upper, span.point(edges))
    weak, strong = (tail.value for tail in strength.tails(x, 0))
    mild, harsh = (tail.value for tail in stress.tails(x, 0))
    fails = (weak + harsh).max(1, keepdims=True) < (strong + mild).max(1, keepdims=True)
    fails = np.where(strength_low >= stress_high, True, fails & (stress_low < strength_high))

    def integrand(u: Real, rows: Real, order: int) -> Jet:
        here = span.take(rows)
        x = here.point(u)
        tail = jets.where(take(fails, rows), *strength.take(rows).tails(x, order))
        return here.per_unit(stress.take(rows).log_pdf(x, order) + tail, u)

    found = integrate(integrand, edges, order)
    # Beyond the edges one of the laws has next to no mass, so the other's tail is all that counts.
    caps = jets.constant(np.where(fails, harsh[:, -1:] + weak[:, -1:], mild[:, :1] + strong[:, :1]))
    if order and (caps.value > found.log_value.value - 40).any():
        end = np.where(fails, x[:, -1:], x[:, :1])
        caps = jets.where(fails, *stress.tails(end, order)[::-1])
        caps = caps + jets.where(fails, *strength.tails(end, order))
    far_cap = np.where(fails, mild[:, :1] + weak[:, :1], harsh[:, -1:] + strong[:, -1:])
    smaller = jets.log_add(
        found.log_value, jets.log_add(caps, jets.constant(far_cap), order), order
    )
    error = found.error * np.exp(found.log_value.value - smaller.value)
    ledger().note_result(
        smaller.value, error + _cap_error(strength, stress, span, x, smaller.value)
    )
    odds = smaller - jets.complement(smaller, order)
    return jets.where(fails, -odds, odds)


def _cap_error(strength: Law, stress: Law, span: Span, x: Real, log_value: Real) -> Real:
    """The chance that both laws fall in a sliver beyond an edge, relative to the result."""
    points = side_by_side(span.lower, x[:, :1], x[:, -1:], span.upper)
    both = 1.0
    for law in (strength, stress):
        below, above = (np.exp(tail.value) for tail in law.tails(points, 0))
        both = both * np.abs(side_by_side(np.diff(below[:, :2]), np.diff(above[:, 2:])))
    sliver = np.sum(both, axis=1, keepdims=True)
    return np.where(sliver > 1e-290, sliver * np.exp(-log_value), 0.0)


def log_margin(strength: Law, stress: Law, order: int) -> Jet:
    """log E[max(strength - stress, 0)]: the integral of P(stress < x < strength)."""
    marks = side_by_side(strength.landmarks, stress.landmarks)
    span = Span.around(stress.lower, strength.upper, marks)
    low, high = span.limits()
    low = np.fmax(low, np.minimum(span.coordinate(_reach(stress)[0]), 690))
    high = np.fmin(high, span.coordinate(_reach(strength)[1]))
    edges = np.where(span.width > 0, edges_within(span.coordinate(marks), low, high), 0.0)

    def integrand(u: Real, rows: Real, order: int) -> Jet:
        here = span.take(rows)
        x = here.point(u)
        between = strength.take(rows).log_sf(x, order) + stress.take(rows).tails(x, order)[0]
        return here.per_unit(between, u)

    found = integrate(integrand, edges, order)
    # An integrand that has not died away by the farthest quantile has no finite integral.
    open_ends = np.array([not span.has_lower, not span.has_upper])
    left_over = (found.ends * open_ends).sum(axis=1, keepdims=True)
    endless = (left_over > 5e-4) & (np.ptp(edges, axis=1, keepdims=True) > 10)
    ledger().note_result(0.0, np.where(endless, 0.0, found.error + left_over))
    return jets.where(endless, jets.constant(np.inf), found.log_value)
