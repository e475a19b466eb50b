"""A posterior times exp(rate * scale of a quantity), whose integral gives an expectation.

Peaks are found inside `computing`.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from standby._arrays import Bools, Floats, Ints
from standby._bayes.importance import importance_sample, sobol_points, student
from standby._bayes.log_posterior import LogPosterior
from standby._bayes.priors import JointPrior
from standby._bayes.weighted_sample import linked_at
from standby._mle.solution import Solution
from standby._numerics import jets
from standby._numerics.accuracy import ROUGH, computing
from standby._numerics.jets import Jet
from standby._numerics.matrices import inverse
from standby._numerics.newton import Objective, expand, maximise
from standby._reliability.losses import Loss
from standby._reliability.quantity import Quantity
from standby.generated.kernels.lindley import standard_error

#: An importance sample has so many points, and must be worth this share of them.
_POINTS, _EFFICIENT = 2**13, 0.05
#: A peak is far from the mode if the log posterior is this much lower there.
_FAR = 4.0
#: How far the log integrand must fall beyond it, within these multiples of its distance.
_FALL, _BEYOND = -np.log(1e-8), (1.5, 2.0, 4.0)


class Peak(NamedTuple):
    """The top of a log integrand in each row. Its height is NaN if it has none inside the range."""

    point: Floats
    height: Floats
    covariance: Floats
    #: Half the log determinant of that.
    log_width: Floats


def peak_of(log_posterior: LogPosterior, start: Floats, tilt: Objective | None = None) -> Peak:
    """Climb a log posterior, plus any tilt, from coordinates for each of its data sets."""

    def objective(v: Floats, rows: Ints) -> Jet:
        found = log_posterior.take(rows)(v, 2)
        return found + tilt(v, rows) if tilt else found

    is_log = log_posterior.coordinates.is_log
    top = maximise(objective, start, is_log)
    # The search's own curvature is from before its last step, which a small tilt would show.
    height, _, curvature = expand(objective(top.point, np.arange(len(start))), *start.shape)
    covariance = inverse(curvature)
    found = top.converged & ~top.drifting(is_log).any(axis=1) & ~np.isnan(covariance[:, 0, 0])
    log_width = np.where(found, -np.linalg.slogdet(curvature).logabsdet / 2, np.nan)
    return Peak(top.point, np.where(found, height, np.nan), covariance, log_width)


def deviation(function: Jet, covariance: Floats) -> Floats:
    """A function's standard error, to first order, even if its square is beyond float64."""
    gradient = function.dense(1, *covariance.shape[:2])
    unit = np.abs(gradient * np.sqrt(np.einsum("bii->bi", covariance))).max(axis=1)
    error = unit * standard_error(sigma=covariance, u_i=gradient / unit[:, None])
    return np.where(unit == 0, 0.0, error)


class Tilt:
    """A quantity on the scale of a loss, in the coordinates of all of a model's parameters."""

    def __init__(self, log_posterior: LogPosterior, quantity: Quantity, loss: Loss) -> None:
        self.log_posterior, self._quantity, self._loss = log_posterior, quantity, loss

    def scale(self, v: Floats, rows: Ints) -> Jet:
        """Its value and two derivatives, at a point for each of some data sets."""
        named = self.log_posterior.likelihood.named
        parameters = self.log_posterior.take(rows).coordinates.parameters(v, 2)
        theta = np.hstack([each.value for each in parameters])
        linked = self._quantity.linked(named.model, named.at(theta, 2), 2).filled((len(v), 1))
        return jets.chain(self._loss._scale(self._quantity, linked, 2).terms, parameters, 2)

    def peak(self, start: Floats, rates: Floats, centre: Floats) -> Peak:
        """That of the posterior times exp(rate * (scale - centre)), for each data set."""

        def tilt(v: Floats, rows: Ints) -> Jet:
            return (self.scale(v, rows) - centre[rows, None]) * rates[rows, None]

        return peak_of(self.log_posterior, start, tilt)


def _both_peaks(
    solution: Solution, prior: JointPrior, quantity: Quantity, loss: Loss
) -> tuple[Tilt, Peak, Peak]:
    """The tilt of a loss, the peak of the posterior, and that of the tilted posterior."""
    whole = LogPosterior(solution.likelihood, solution.likelihood.everything, prior)
    tilt, rates = Tilt(whole, quantity, loss), np.full(solution.rows, loss._rate)
    bulk = peak_of(whole, whole.coordinates.starts(solution.theta))
    return tilt, bulk, tilt.peak(bulk.point, rates, np.zeros(solution.rows))


@computing(ROUGH, quiet=True)
def has_far_peak(solution: Solution, prior: JointPrior, quantity: Quantity, loss: Loss) -> Bools:
    """For each data set, whether a steep loss only moves the integrand's peak into a tail."""
    tilt, bulk, tilted = _both_peaks(solution, prior, quantity, loss)
    log_posterior, rows = tilt.log_posterior, np.arange(solution.rows)
    falls = np.zeros(solution.rows, bool)
    for multiple in _BEYOND:
        v = bulk.point + multiple * (tilted.point - bulk.point)
        height = log_posterior.heights(v) + loss._rate * tilt.scale(v, rows).value[:, 0]
        falls |= height < tilted.height - _FALL
    return falls & (log_posterior.heights(tilted.point) < bulk.height - _FAR)


@computing(ROUGH, quiet=True)
def far_mean(solution: Solution, prior: JointPrior, quantity: Quantity, loss: Loss) -> float:
    """One data set's exponential mean, where the loss puts its weight far out in a tail.

    Each of the two integrals is an importance sample round its own peak, from the same Sobol
    points of Student's t. The result is NaN if either peak is missing or far from normal.
    """
    tilt, bulk, tilted = _both_peaks(solution, prior, quantity, loss)
    log_posterior, rate = tilt.log_posterior, loss._rate
    if np.isnan(bulk.height + tilted.height).any():
        return np.nan
    z, integrals = student(sobol_points(log_posterior.size, _POINTS)), []
    for peak in (bulk, tilted):
        root = np.linalg.cholesky(peak.covariance[0])
        v, logs = importance_sample(log_posterior, peak.point, root, z)
        logs += peak.log_width
        if peak is tilted:
            linked = linked_at(solution, quantity, log_posterior.coordinates.theta(v))
            logs += rate * loss._scaled(quantity, linked)
        logs = np.where(np.isnan(logs), -np.inf, logs)
        weights = special.softmax(logs)
        is_even = _EFFICIENT * len(weights) * np.vdot(weights, weights) < 1
        integrals.append(special.logsumexp(logs) if is_even else np.nan)
    return float(integrals[1] - integrals[0]) / rate
