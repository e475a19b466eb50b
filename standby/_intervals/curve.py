"""The profile likelihood of a quantity, as a curve through the parameters.

Let l(v) be the log-likelihood in unbounded coordinates, and ψ(v) the quantity on its link scale.
For each value of ψ the curve has the v with the highest l. There Lagrange's condition holds,
∇l = λ∇ψ, and the multiplier λ is the slope of the profile log-likelihood. The signed root

    r = sign(ψ - ψ̂) √(2 (l̂ - l))

rises along the curve, and is close to standard normal at the true ψ.
"""

from typing import NamedTuple

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._mle.boundary import Folded
from standby._mle.information import delta_method
from standby._mle.solution import Solution
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby._numerics.matrices import inverse
from standby._numerics.newton import expand, maximise
from standby._reliability.quantity import Quantity
from standby.generated.kernels import priors

#: A penalty holds ψ this many times as firmly as the data do: ψ goes 4/5 of the way to its target.
STIFFNESS = 4.0
#: Added to the information on each log parameter, to keep a first step finite on a flat ridge.
_RIDGE = 0.25
#: A penalised maximum is found once so little is left to gain, or is given up after so many steps.
_GAIN, _MOST_STEPS = 1e-9, 60
#: A climb that ends with more than this to gain was on a ridge, and leaves this error in r.
_CREPT, _RIDGE_ERROR = 1e-6, 0.015
#: Beyond this a log or a log odds is at an end of its range, for all that float64 can tell.
_SATURATED = 600.0
#: Its top lies beyond float64, so r is taken this much nearer to zero, which is the safe side.
_STILL_TO_RISE = 0.05
#: After so many halvings a step is a thousandth of a standard error.
_MOST_HALVINGS = 12
#: A point so little below the likelihood of a limit may still draw a branch of the curve to it.
_MARGIN = 0.1


class Points(NamedTuple):
    """Points of the curve, each for one of the fit's rows."""

    rows: Ints
    v: Floats
    #: ψ and ∇ψ.
    linked: Floats
    gradient: Floats
    #: r, or NaN where the curve was not reached.
    root: Floats
    #: Minus the Hessian of l - λψ, plus a multiple of ∇ψ∇ψ' that is nothing where ψ is constant.
    curvature: Floats
    #: The error of r.
    error: Floats


class Projection(NamedTuple):
    """The way from points near the curve onto it at the same ψ, and onwards along it."""

    #: With the root that they will have on the curve.
    points: Points
    step: Floats
    #: The length of that step in standard errors, or NaN if it leads to no maximum.
    distance: Floats
    #: dv/dψ and dψ/dr.
    tangent: Floats
    rate: Floats


class Curve:
    """The curve for each row of a fit. It runs inside `computing`."""

    def __init__(self, solution: Solution, quantity: Quantity) -> None:
        self._likelihood, self.quantity = solution.likelihood, quantity
        self.range = link_range(quantity)
        self.coordinates = Folded(solution.likelihood, solution.theta, solution.regularity.ends)
        self.mle = self.coordinates.of(solution.theta)
        theta = self.coordinates.parameters(self.mle, 2)
        log_likelihood = self._likelihood.log(self._likelihood.everything, theta, 2)
        linked = jets.chain(solution.linked(quantity, 2).terms, theta, 1)
        self._peak, _, self.information = expand(log_likelihood, *solution.theta.shape)
        self.estimate, gradient, _ = expand(linked, *solution.theta.shape)
        covariance = inverse(self.information + np.diag(_RIDGE * self.coordinates.is_log))
        self.se = delta_method(linked, covariance)
        #: dv/dψ at the MLE.
        self.tangent = _times(covariance, gradient) / self.se[:, None] ** 2
        #: The ψ from which targets are counted.
        self.origin = self.estimate
        #: The step off an edge, along which ψ has no slope, over which l falls by about 1.
        self._inwards = np.abs(solution.regularity.ends)
        if (on_edge := solution.regularity.on_edge).any():
            inside, is_finite = self.linked_at(self.mle + self._inwards), np.isfinite(self.estimate)
            spread = np.hypot(np.nan_to_num(self.se), np.where(is_finite, inside - self.origin, 1))
            self.origin = np.where(on_edge & ~is_finite, inside, self.origin)
            self.tangent[on_edge] = np.nan_to_num(self.tangent * (self.se / spread)[:, None] ** 2)[
                on_edge
            ]
            self.se = np.where(on_edge, spread, self.se)

    def linked_at(self, v: Floats) -> Floats:
        """ψ at one point for each row."""
        return self._evaluate(v, np.arange(len(v)))[1].value[:, 0]

    def wald_points(self, rows: Ints, scores: Floats) -> Floats:
        """Where r would equal these scores if l were quadratic and ψ linear."""
        step = self.tangent[rows] * (scores * self.se[rows])[:, None] + self._inwards[rows] / 2
        # A long step may take the end of a support past a value, where no search can start.
        for _ in range(_MOST_HALVINGS if self.coordinates.hides_threshold and len(rows) else 0):
            if not (outside := ~np.isfinite(self._height(rows, self.mle[rows] + step))).any():
                break
            step[outside] /= 2
        return self.mle[rows] + step

    def may_enclose(self, rows: Ints, v: Floats, scores: Floats) -> Bools:
        """Whether each v is likely enough that it may lie within the limit at a normal score."""
        if not len(rows):
            return np.zeros(0, bool)
        return ~(self._peak[rows] - self._height(rows, v) > scores**2 / 2 + _MARGIN)

    def projected(self, rows: Ints, v: Floats, tangent: Floats) -> Projection:
        """Newton's step on Lagrange's condition. A rough `tangent` serves to estimate λ."""
        log_likelihood, linked = self._evaluate(v, rows)
        height, score, information = expand(log_likelihood, len(v), v.shape[1])
        value, gradient, bend = expand(linked, len(v), v.shape[1])
        multiplier = _dot(score, tangent) / _dot(gradient, tangent)
        scaled = gradient / self.se[rows, None]
        curvature = information - multiplier[:, None, None] * bend
        curvature += STIFFNESS * scaled[:, :, None] * scaled[:, None, :]
        covariance = inverse(curvature)
        tangent = _times(covariance, gradient)
        tangent /= _dot(tangent, gradient)[:, None]
        multiplier = _dot(score, tangent)
        residual = score - multiplier[:, None] * gradient
        step = _times(covariance, residual)
        gain = _dot(step, residual)
        root = self._root(rows, value, height + gain / 2)
        points = Points(rows, v, value, gradient, root, curvature, np.zeros(len(v)))
        return Projection(points, step, np.sqrt(gain), tangent, -root / multiplier)

    def penalised(self, rows: Ints, targets: Floats, units: Floats, start: Floats) -> Points:
        """The maxima of l less a quadratic penalty on the distance from ψ to a target.

        Among points with its own ψ, each has the highest l, so it is on the curve: no constrained
        search is needed. The penalty is stiff on the scale of `units`.
        """
        centres, widths = targets[:, None], units[:, None] / STIFFNESS**0.5
        count, size = start.shape
        v, gradient, curvature = start.copy(), start.copy(), np.empty((count, size, size))
        height, value = np.empty(count), np.empty(count)

        def objective(trial: Floats, active: Ints) -> Jet:
            log_likelihood, linked = self._evaluate(trial, rows[active])
            penalty = jets.apply(priors.normal_prior, [linked], 2, centres[active], widths[active])
            total = log_likelihood + penalty
            # A search ends at its last trial, so keeping each one saves an evaluation.
            v[active], height[active] = trial, log_likelihood.value[:, 0]
            value[active], gradient[active] = linked.value[:, 0], linked.dense(1, len(trial), size)
            curvature[active] = -total.dense(2, len(trial), size)
            return total

        is_log = self.coordinates.is_log
        top = maximise(objective, start, is_log, _GAIN, _MOST_STEPS, follows_ridges=True)
        root = np.where(top.converged, self._root(rows, value, height), np.nan)
        has_crept = np.abs(top.gain) > _CREPT
        root -= has_crept * np.clip(root, -_STILL_TO_RISE, _STILL_TO_RISE)
        return Points(
            rows, v, value, gradient, root, curvature, np.where(has_crept, _RIDGE_ERROR, 0.0)
        )

    def _evaluate(self, v: Floats, rows: Ints) -> tuple[Jet, Jet]:
        """l and ψ, with two derivatives."""
        likelihood, theta = self._likelihood, self.coordinates.take(rows).parameters(v, 2)
        # The chain rule then runs once for each row, and not at each node of an integral.
        binder = likelihood.named.at(np.hstack([each.value for each in theta]), 2)
        linked = jets.chain(self.quantity.linked(likelihood.named.model, binder, 2).terms, theta, 2)
        return likelihood.log(likelihood.everything, theta, 2, rows), linked.filled((len(v), 1))

    def _height(self, rows: Ints, v: Floats) -> Floats:
        theta = self.coordinates.take(rows).parameters(v, 0)
        return self._likelihood.log(self._likelihood.everything, theta, 0, rows).value[:, 0]

    def _root(self, rows: Ints, linked: Floats, height: Floats) -> Floats:
        drop = np.maximum(self._peak[rows] - height, 0)
        return np.asarray(np.copysign(np.sqrt(2 * drop), linked - self.estimate[rows]))


def link_range(quantity: Quantity) -> float:
    """How far from zero the link can go. One that is in the user's unit has no such limit."""
    return _SATURATED if quantity.domain.is_logarithmic else np.inf


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("bi,bi->b", first, second))


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("bij,bj->bi", matrices, vectors))
