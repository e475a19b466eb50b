"""R and the mean remaining strength of any two distributions, by numerical integration.

For a strength Y and a stress X with density f,

    1 - R = ∫ f(x) P(Y < x) dx,    R = ∫ f(x) P(Y > x) dx,
    E[max(Y - X, 0)] = ∫ P(X < x) P(Y > x) dx.

Only the smaller of R and 1 - R is integrated, so that both keep their relative precision.

X and Y can both lie between two *ends*, a and b. Quadrature covers the part between two *edges*,
a < a' < b' < b, beyond which one of them has next to no mass or float64 cannot tell x from an
end. What lies outside the edges needs no integral. For 1 - R it is

    P(X < a') P(Y < a)  +  P(X > b') P(Y < b')  +  P(X > b) P(Y > b'),

and R is the same seen in a mirror. That leaves out only the chance that X and Y fall in the same
sliver between an edge and its end, where their order is unknown. It is counted as error.
"""

from contextlib import nullcontext
from typing import NamedTuple

import numpy as np
from scipy import special

from standby._arrays import Bools, Floats, Ints
from standby._distributions.base import INTEGRAL_COST, Distribution
from standby._numerics import jets
from standby._numerics.accuracy import ROUGH, SKETCH, computing, ledger
from standby._numerics.float64 import EXP_RANGE
from standby._numerics.jets import Jet
from standby._numerics.quadrature import edges_within, integrate
from standby._numerics.rows import side_by_side, take
from standby._numerics.span import FINEST, Span
from standby._reliability.remainder import remainder

#: The columns of a, a', b' and b, in a row that runs from end to end or holds only these four.
_BOUNDARY = _LOWER_END, _FIRST_EDGE, _LAST_EDGE, _UPPER_END = [0, 1, -2, -1]
#: An edge stays this far from its end, relatively, so that x - end keeps four digits.
_SLIVER = 1e-12
#: A term whose log is this far below another's is lost when the two are added.
_LOG_NEGLIGIBLE = 40
#: Landmarks leave out 1e-300 of the mass on purpose, so a sliver this small is not an error.
_LEAST_SLIVER = 1e-290
#: Normal scores, in three interleaved rules. They leave out 1e-44 of the mass, which is nothing
#: beside a probability of `_LEAST_BY_SCORES`.
_SCORES, _LEAST_BY_SCORES = np.linspace(-14, 14, 3 * 121), 1e-28
_SCORE_ODDS = (special.log_ndtr(_SCORES) - special.log_ndtr(-_SCORES))[None]
_SCORE_WEIGHTS = special.softmax(-np.square(_SCORES) / 2).reshape(-1, 3)


class _Tails(NamedTuple):
    """log P(Y < x), log P(Y > x), log P(X < x) and log P(X > x), with a column for each x."""

    strength_below: Jet
    strength_above: Jet
    stress_below: Jet
    stress_above: Jet

    @classmethod
    def at(cls, x: Floats, strength: Distribution, stress: Distribution, order: int) -> "_Tails":
        return cls(*strength.tails(x, order), *stress.tails(x, order))

    def columns(self, chosen: list[int] | slice) -> "_Tails":
        whole = (tail.filled(tail.value.shape) for tail in self)
        return _Tails(*(tail.map(lambda term: term[:, chosen]) for tail in whole))

    def mirrored(self) -> "_Tails":
        """The tails of -Y and -X, which fail where Y and X survive."""
        swapped = self.strength_above, self.strength_below, self.stress_above, self.stress_below
        return _Tails(*swapped).columns(slice(None, None, -1))


def _by_scores(strength: Distribution, stress: Distribution) -> Jet | None:
    """The log odds of two known families in one pass, or None if that misses the tolerance.

    R is the mean of P(Y > x) over the stress's normal score, which the trapezoid rule finds with
    an error that falls geometrically. The function is monotone, so nothing hides between nodes,
    and a step that is too steep shows as a gap between the rules on every third node.
    """
    if not (strength.kernels and stress.kernels):
        return None
    if any(x.ndim for x in strength.values + stress.values) or not stress.has_quantile:
        return None
    x = stress.quantile(_SCORE_ODDS)
    # Nodes that have rounded together no longer stand for their share of the stress.
    if not (x[0, 1:] > x[0, :-1]).all():
        return None
    tails = np.exp([tail.value for tail in strength.tails(x, 0)]).reshape(2, -1, 3)
    failure, survival = (tails * _SCORE_WEIGHTS).sum(axis=1).tolist()
    for rules in (failure, survival):
        spread = max(rules) - min(rules)
        if not (sum(rules) > _LEAST_BY_SCORES and spread < ledger().accuracy.tolerance * rules[0]):
            return None
    return jets.constant(np.log([[sum(survival) / sum(failure)]]))


def log_odds(strength: Distribution, stress: Distribution, order: int) -> Jet:
    """log(R / (1 - R)), from the integral of whichever of the two is smaller."""
    if not order and (quick := _by_scores(strength, stress)) is not None:
        return quick
    if not strength.atoms and (stress.atoms or stress.cost > strength.cost):
        # Swap them, since the costlier one's density is both rougher and dearer than its tail.
        # A density also leaves out any atoms.
        return -log_odds(stress, strength, order)
    marks = side_by_side(strength.landmarks, stress.landmarks)
    upper = np.minimum(strength.upper, stress.upper)
    span = Span.around(np.maximum(strength.lower, stress.lower), upper, marks)
    (strength_low, strength_high), (stress_low, stress_high) = _reach(strength), _reach(stress)
    overlap = np.maximum(strength_low, stress_low), np.minimum(strength_high, stress_high)
    edges = _edges(span, marks, *overlap, _SLIVER)
    lower = np.nextafter(span.lower, -np.inf) if strength.atoms else span.lower
    x = np.where(span.width <= 0, upper, side_by_side(lower, span.point(edges), upper))

    # These tails only steer the integral, so a costly distribution may give them roughly.
    rough = strength.cost > INTEGRAL_COST
    steering = SKETCH if ledger().accuracy is SKETCH else ROUGH
    with computing(steering, quiet=True) if rough else nullcontext():
        tails = _Tails.at(x, strength, stress, 0)
    with computing(steering if rough else ledger().accuracy, quiet=True):
        density = span.per_unit(stress.log_pdf(x[:, 1:-1], 0), edges)
    # The rows in which 1 - R is integrated. Where the two do not overlap there is no doubt.
    of_failure = _failure_is_rarer(tails) & (stress_low < strength_high)
    of_failure = of_failure | (strength_low >= stress_high)

    def integrand(u: Floats, rows: Ints, order: int) -> Jet:
        here = span.take(rows)
        x = here.point(u)
        tail = jets.where(take(of_failure, rows), *strength.take(rows).tails(x, order))
        return here.per_unit(stress.take(rows).log_pdf(x, order) + tail, u)

    tail = jets.where(of_failure, tails.strength_below, tails.strength_above).value
    inside = integrate(integrand, edges, order, density.value + tail[:, 1:-1])
    boundary = tails.columns(_BOUNDARY)
    outside = _outside_edges(boundary, of_failure, 0)
    # Next to an end that a parameter moves, a negligible mass can have large derivatives.
    may_move = order and (span.has_upper or (span.has_lower and np.any(span.lower != 0)))
    matters = (outside.value > inside.log_value.value - _LOG_NEGLIGIBLE).any()
    if may_move or ((order or (rough and steering is not ledger().accuracy)) and matters):
        # It matters, so it needs its derivatives and full accuracy.
        boundary = _Tails.at(x[:, _BOUNDARY], strength, stress, order)
        outside = _outside_edges(boundary, of_failure, order)
    smaller = jets.log_add(inside.log_value, outside, order)

    error = inside.error * np.exp(inside.log_value.value - smaller.value)
    ledger().note_result(smaller.value, error + _same_sliver(boundary) * np.exp(-smaller.value))
    odds = jets.logit(smaller, order)
    return jets.where(of_failure, -odds, odds)


def log_margin(strength: Distribution, stress: Distribution, order: int) -> Jet:
    """log E[max(strength - stress, 0)], which is infinite if a tail is too heavy."""
    marks = side_by_side(strength.landmarks, stress.landmarks)
    span = Span.around(stress.lower, strength.upper, marks)
    edges = _edges(span, marks, _reach(stress)[0], _reach(strength)[1], FINEST)

    def integrand(u: Floats, rows: Ints, order: int) -> Jet:
        here = span.take(rows)
        x = here.point(u)
        between = strength.take(rows).log_sf(x, order) + stress.take(rows).tails(x, order)[0]
        return here.per_unit(between, u)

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


def _reach(distribution: Distribution) -> tuple[Floats, Floats]:
    """The points beyond which a distribution has next to no mass."""
    marks = distribution.landmarks
    return np.fmin.reduce(marks, 1, keepdims=True), np.fmax.reduce(marks, 1, keepdims=True)


def _edges(span: Span, marks: Floats, first: Floats, last: Floats, resolution: float) -> Floats:
    """The coordinates of the landmarks from `first` to `last`; all zero if the span is empty."""
    low, high = span.limits(resolution)
    low = np.minimum(np.fmax(low, span.coordinate(first)), EXP_RANGE)
    high = np.fmin(high, span.coordinate(last))
    return np.where(span.width <= 0, 0.0, edges_within(span.coordinate(marks), low, high))


def _failure_is_rarer(tails: _Tails) -> Bools:
    """Compare the best lower bounds: at every x, 1 - R ≥ P(Y < x < X) and R ≥ P(X < x < Y)."""
    failure = tails.strength_below.value + tails.stress_above.value
    survival = tails.strength_above.value + tails.stress_below.value
    rarer: Bools = failure.max(1, keepdims=True) < survival.max(1, keepdims=True)
    return rarer


def _outside_edges(boundary: _Tails, of_failure: Bools, order: int) -> Jet:
    """The log of the three products above, from the tails at a, a', b' and b."""
    if not of_failure.all():
        pairs = zip(boundary, boundary.mirrored(), strict=True)
        boundary = _Tails(*(jets.where(of_failure, *pair) for pair in pairs))

    def at(tail: Jet, column: int) -> Jet:
        return tail.filled(tail.value.shape).map(lambda term: term[:, column, None])

    strength_below, strength_above, stress_below, stress_above = boundary
    before = at(stress_below, _FIRST_EDGE) + at(strength_below, _LOWER_END)
    across = at(stress_above, _LAST_EDGE) + at(strength_below, _LAST_EDGE)
    after = at(stress_above, _UPPER_END) + at(strength_above, _LAST_EDGE)
    return jets.log_add(jets.log_add(across, after, order), before, order)


def _same_sliver(boundary: _Tails) -> Floats:
    """The chance that X and Y both fall between a and a', or both between b' and b."""

    def mass(tail: Jet, edge: int, end: int) -> Floats:
        return np.exp(tail.value[:, edge, None]) - np.exp(tail.value[:, end, None])

    lower, upper = (_FIRST_EDGE, _LOWER_END), (_LAST_EDGE, _UPPER_END)
    below = mass(boundary.strength_below, *lower) * mass(boundary.stress_below, *lower)
    above = mass(boundary.strength_above, *upper) * mass(boundary.stress_above, *upper)
    chance = np.abs(below + above)
    return np.where(chance > _LEAST_SLIVER, chance, 0.0)
