"""R and the mean remaining strength where a copula joins the strength Y and the stress X.

With f and g their densities, and each conditional chance taken from the copula,

    1 - R = ∫ g(x) P(Y < x | X = x) dx,    R = ∫ g(x) P(Y > x | X = x) dx.

The mean margin is the integral of P(X < x < Y), which would need the copula itself, and that may be
a second integral. By parts it is instead, for any centre c,

    E[max(Y - X, 0)] = ∫ (x - c) [f(x) P(X < x | Y = x) - g(x) P(Y > x | X = x)] dx.

Its gains and losses are integrated apart, about a centre among the stresses that are survived.
They then cancel by no more than the ratio of those stresses' spread to the margin.
"""

import numpy as np

from standby._arrays import Floats, Ints
from standby._distributions.base import Distribution
from standby._distributions.copula import Dependence, rank
from standby._distributions.warp import Warp, common_warp
from standby._errors import EstimationError, InputError
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.jets import LOG_ZERO, Jet
from standby._numerics.quadrature import Integral, edges_within, integrate
from standby._numerics.rows import RowWise, side_by_side, take
from standby._numerics.span import Span
from standby._reliability.overlap import Outcomes, edges_at, given_survival, reach, slivers

#: Above this log chance of failure it is R that is integrated, so that both keep their digits.
_LIKELY_FAILURE = np.log(0.9)
#: An edge stays this far from an end of the range, relatively, so that x - end keeps two digits.
_SLIVER = 1e-14
#: The conditional log odds of failure make a step where they pass zero and change by the first of
#: these between two edges. Halving finds a width over which they change by the second.
_STEEP, _GENTLE, _MOST_HALVINGS = 30.0, 8.0, 40
#: Edges go at these multiples of that width from the step, beyond which it is level.
_GRADES = np.array([-16, -4, -1, 1, 4, 16])
#: The margin's integrand is zero at the centre, so edges this far from it show what lies beside it.
_BESIDE = np.array([-1e-4, 1e-4])
#: The relative error of an integral from rounding alone, for each unit of the size of its log.
_ROUNDING = 2e-15
#: An integral diverges if, at the farthest quantile, a unit of its range still holds this share.
_UNDYING = 5e-4


class Joint(RowWise):
    """A strength, a stress and their dependence. Methods run inside `computing`."""

    def __init__(self, strength: Distribution, stress: Distribution, copula: Dependence) -> None:
        self.strength, self.stress, self.copula = strength, stress, copula

    @property
    def sides(self) -> tuple[Distribution, Distribution]:
        return self.strength, self.stress

    def _still(self, warp: Warp) -> "Joint":
        return Joint(warp.still(self.strength), warp.still(self.stress), self.copula)

    def log_odds(self, order: int) -> Jet:
        """log(R / (1 - R)), as a column."""
        # A density leaves out a cap or a floor. No load is a stress below the range of integration.
        if self.stress.atoms or self.strength.may_be_absent:
            if self.strength.atoms or self.stress.may_be_absent:
                raise InputError(
                    "A copula needs one side with a density, but each has a cap, a floor or a "
                    "chance of no load. Leave that out of one side."
                )
            return -Joint(self.stress, self.strength, self.copula).log_odds(order)
        joint = self._still(common_warp(*self.sides, order))
        failure = joint._log_chance(True, order)
        odds = -jets.logit(failure, order)
        if not len(rows := np.flatnonzero(~(failure.value < _LIKELY_FAILURE))):
            return odds
        survival = joint.take(rows)._log_chance(False, order)
        return jets.patched(odds, rows, jets.logit(survival, order))

    def log_mean_remaining(self, order: int) -> Jet:
        """log E[strength - stress | strength > stress], as a column."""
        if self.strength.atoms or self.stress.atoms or self.strength.may_be_absent:
            raise EstimationError(
                "With a copula, the mean remaining strength needs a density on both sides, but "
                "one has a cap or a floor, or the strength may be absent."
            )
        span, edges = self._range(self.stress.lower, self.strength.upper)
        x = span.point(edges)
        survived = self.stress.log_pdf(x, 0) + self._log_conditional(False, x, 0)
        best = np.nan_to_num(span.per_unit(survived, edges).value, nan=-np.inf).argmax(axis=1)
        place = np.take_along_axis(edges, best[:, None], axis=1)
        if self.stress.may_be_absent:
            # No load counts as a load of 0, and about that centre it needs no term of its own.
            place = np.broadcast_to(span.coordinate(np.zeros((1, 1))), place.shape)
        centre, edges = span.point(place), _with_edges(edges, place + _BESIDE)
        gain, loss = (self._moment(span, edges, centre, gains, order) for gains in (True, False))
        ratio = loss.log_value - gain.log_value
        margin = gain.log_value + jets.complement(ratio, order)

        left_over = np.exp(self._log_left_over(span, edges) - gain.log_value.value)
        diverges = left_over > _UNDYING
        rounding = _ROUNDING * (1 + np.abs(gain.log_value.value))
        share = np.exp(ratio.value)
        error = (rounding + gain.error + left_over + loss.error * share) / -np.expm1(ratio.value)
        ledger().note_result(0.0, np.where(diverges | np.isinf(rounding), 0.0, error))
        margin = jets.where(diverges, jets.constant(np.inf), margin)
        return given_survival(margin, jets.log_expit(self.log_odds(order), order))

    def _log_left_over(self, span: Span, edges: Floats) -> Floats:
        """Roughly what a unit of an endless range adds to the margin at its far edges."""
        found = np.full((len(edges), 1), -np.inf)
        for is_top, has_end in ((False, span.has_lower), (True, span.has_upper)):
            if has_end:
                continue
            # The margin out there comes from the greatest strengths, or from the least stresses.
            far, other = self.sides if is_top else self.sides[::-1]
            x = span.point(u := edges[:, [-1 if is_top else 0]])
            beyond = far.present.tails(x, 0)[is_top]
            survives = self.copula.log_tail(is_top, rank(other, x, 0), rank(far, x, 0), 0)
            found = np.logaddexp(found, span.per_unit(beyond + survives, u).value)
        return found

    def _log_conditional(self, fails: bool, x: Floats, order: int) -> Jet:
        """The log chance of failing, or else of surviving, given that the stress is x."""
        ranks = rank(self.strength, x, order), rank(self.stress, x, order)
        return self.copula.log_tail(fails, *ranks, order)

    def _log_chance(self, fails: bool, order: int) -> Jet:
        """log(1 - R), or else log R."""
        strength, stress = self.strength, self.stress
        lower = np.maximum(strength.lower, stress.lower)
        upper = np.minimum(strength.upper, stress.upper)
        span, edges = self._range(lower, upper)

        @span.integrand
        def integrand(x: Floats, rows: Ints, order: int) -> Jet:
            joint = self.take(rows)
            return joint.stress.log_pdf(x, order) + joint._log_conditional(fails, x, order)

        inside = integrate(integrand, edges, order)
        x = side_by_side(lower, span.point(edges[:, [0, -1]]), upper)
        x = np.where(span.width <= 0, upper, x)
        below, above = stress.tails(x, order)
        # A stress between an end and its edge is taken to be on that edge. But one that can lie
        # beyond the end is sure there to be below the strength, or above it.
        on_edges = x[:, [1, 1, 2, 2]]
        failure, survival = (self._log_conditional(f, on_edges, order) for f in (True, False))
        failure = jets.where((np.arange(4) == 0) & (below.value > -np.inf), LOG_ZERO, failure)
        survival = jets.where((np.arange(4) == 3) & (above.value > -np.inf), LOG_ZERO, survival)
        outside = Outcomes(failure, survival, below, above).outside(fails, order)
        total = jets.log_add(inside.log_value, outside, order)
        # The outcome in a sliver is in doubt as far as it is at the edge.
        doubt = np.log(slivers(below, above)) + (failure + survival).value[:, 1:3]
        error = np.hstack([doubt, inside.log_value.value + np.log(inside.error)])
        ledger().note_result(total.value, np.exp(error - total.value))
        return total.filled((len(edges), 1))

    def _moment(
        self, span: Span, edges: Floats, centre: Floats, gains: bool, order: int
    ) -> Integral:
        """The positive part of the margin's integral, or else its negative part."""
        warp = common_warp(*self.sides, order)
        still = self._still(warp)
        edges = _with_edges(edges, span.coordinate(warp.knots + 0 * centre))

        @span.integrand
        def integrand(x: Floats, rows: Ints, order: int) -> Jet:
            joint, here, c = still.take(rows), warp.take(rows), take(centre, rows)
            distance = here.at(x, order)[0] - here.at(c, order)[0] + (x - c)
            log_distance = jets.log(distance * np.sign(x - c), order)
            strength, stress = (rank(side, x, order) for side in joint.sides)
            f, g = (side.log_pdf(x, order) for side in joint.sides)
            holds = f + joint.copula.log_tail(True, stress, strength, order)
            loads = g + joint.copula.log_tail(False, strength, stress, order)
            return jets.where((x > c) == gains, holds, loads) + log_distance

        return integrate(integrand, edges, order)

    def _range(self, lower: Floats | float, upper: Floats | float) -> tuple[Span, Floats]:
        """A coordinate between two ends, and edges in it with no feature hidden between two."""
        ends = (end for side in self.sides for end in (side.lower, side.upper))
        marks = side_by_side(*(side.landmarks for side in self.sides))
        span = Span.around(lower, upper, marks)
        # Every row needs its own edges, even if only the copula varies.
        marks = side_by_side(marks, *ends) + np.zeros(np.shape(self.copula.parameter.value))
        edges = edges_at(span, marks, *reach(np.where(np.isfinite(marks), marks, np.nan)), _SLIVER)
        return span, self._with_steps(span, edges)

    def _with_steps(self, span: Span, edges: Floats) -> Floats:
        """Add edges round each point at which close dependence turns survival into failure."""

        def log_odds(joint: Joint, here: Span, u: Floats) -> Floats:
            x = here.point(u)
            return (joint._log_conditional(True, x, 0) - joint._log_conditional(False, x, 0)).value

        odds = log_odds(self, span, edges)
        steep = np.diff(odds > 0, axis=1) & (np.abs(np.diff(odds, axis=1)) > _STEEP)
        rows, cells = np.nonzero(steep)
        if not len(rows):
            return edges
        joint, here = self.take(rows), span.take(rows)
        sides = rows[:, None], np.column_stack([cells, cells + 1])
        bracket, heights = edges[sides], odds[sides]
        for _ in range(_MOST_HALVINGS):
            if not (wide := np.abs(np.diff(heights)) > _GENTLE).any():
                break
            middle = bracket.mean(axis=1, keepdims=True)
            height = log_odds(joint, here, middle)
            moved = wide & ((heights > 0) == (height > 0))
            bracket, heights = np.where(moved, middle, bracket), np.where(moved, height, heights)
        places = np.cumsum(steep, axis=1)[rows, cells] - 1
        added = np.full((len(edges), places.max() + 1, len(_GRADES)), np.nan)
        added[rows, places] = bracket.mean(axis=1, keepdims=True) + np.diff(bracket) * _GRADES
        return _with_edges(edges, added.reshape(len(edges), -1))


def _with_edges(edges: Floats, added: Floats) -> Floats:
    return edges_within(np.hstack([edges, added]), edges[:, :1], edges[:, -1:])
