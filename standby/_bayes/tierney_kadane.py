"""Tierney and Kadane's approximation to a posterior expectation: a ratio of Laplace integrals."""

import numpy as np

from standby._arrays import Bools, Floats
from standby._bayes.approximation import Approximation
from standby._bayes.log_posterior import LogPosterior
from standby._bayes.modes import MOST_LABELLINGS
from standby._bayes.priors import JointPrior, PriorLike
from standby._bayes.tilted import Peak, Tilt, deviation, peak_of
from standby._mle.estimate import Estimate
from standby._mle.solution import Solution
from standby._numerics.accuracy import computing
from standby._reliability.losses import EntropyLoss, Linex, Loss, check_loss
from standby._reliability.quantity import Quantity

#: The two integrals cancel if the tilt, in standard errors, is below this. Their log ratio over
#: the rate is then read off the line through its values at this tilt and at minus this.
_LEAST_TILT = 1e-3
#: A quantity whose standard error is below this is as good as constant.
_CONSTANT = 1e-290
#: Modes that are fewer standard deviations apart are one mode.
_SAME = 1e-2
#: A peak is too far from normal if its log width changes more, as it moves by a standard error.
_MOST_SKEW = 1.0


class TierneyKadane(Approximation):
    """Tierney and Kadane's (1986) approximation to a posterior mean. It gives no intervals.

    The mean is a ratio of two integrals, and each is taken by Laplace's method about its own
    peak, in the parameters as they are named. `prior` is that of `posterior`. For a quantity that
    may be negative, it is the slope at zero of the same approximation to the moment generating
    function (Tierney, Kass and Kadane 1989).

    Its error falls as 1/n². A value out of range is returned unclipped, with a warning.

    >>> round(fit.tierney_kadane(sb.GammaPrior(2, 1)).reliability().value, 3)
    0.85
    """

    _name, _author = "tierney-kadane", "Tierney and Kadane"

    def __init__(self, solution: Solution, prior: PriorLike = None) -> None:
        solution.regularity.require_smooth(self._title)
        likelihood = solution.likelihood
        self._solution, self._prior = solution, JointPrior(likelihood, prior)
        whole = LogPosterior(likelihood, likelihood.everything, self._prior, jacobian=False)
        # Totals have a mode for each labelling of their parts, and an integral is a sum over them.
        with computing(quiet=True):
            labellings = np.stack(likelihood.labellings(solution.theta, MOST_LABELLINGS), axis=1)
            each = whole.repeated(labellings.shape[1])
            modes = peak_of(each, each.coordinates.starts(labellings.reshape(-1, solution.size)))
            found = ~np.isnan(modes.height).reshape(solution.rows, -1)
            found &= solution.regularity.smooth[:, None]
            found &= ~_repeats(modes, found)
        self._improper = self._warn_if_improper()
        self._modeless = self._give_up(
            found.sum(axis=1) == 0,
            f"{self._title} needs a posterior mode inside the range of the parameters, and there "
            "is none: the posterior is highest at an end of that range, or level.",
        )
        #: The data set of each mode.
        self._owners, kept = np.nonzero(found)[0], np.flatnonzero(found)
        self._modes = Peak(*(field[kept] for field in modes))
        self._log_posterior = each.take(kept) if len(kept) else each

    def _estimate(self, quantity: Quantity, /, *, loss: Loss | None = None) -> Estimate:
        """It is the posterior mean, or the Bayes estimate under a `loss`."""
        check_loss(loss, quantity)
        if loss:
            rule, rate = loss, loss._rate
        elif quantity.domain.lower >= 0:
            rule, rate = EntropyLoss(-1), 1.0
        else:
            rule, rate = Linex(1), 0.0
        mean, error, skew = np.full((3, self._solution.rows), np.nan)
        if len(self._owners):
            with computing(quiet=True):
                mean, error, skew = self._exponential_mean(quantity, rule, rate)
        peakless = self._give_up(
            np.isnan(mean) & ~self._modeless,
            f"{self._title} to {quantity.label} has no value: the function to average, times the "
            "posterior, has no peak inside the range of the parameters. Its expectation may not "
            "exist.",
        )
        weakness = skew > _MOST_SKEW, "a peak that is too far from normal to trust"
        given_up = peakless | self._modeless
        return self._judged(quantity, loss, rule._back(mean), weakness, error, given_up)

    def _exponential_mean(
        self, quantity: Quantity, rule: Loss, rate: float
    ) -> tuple[Floats, Floats, Floats]:
        """For each data set, that of the scale, its standard error, and the skew of the peak."""
        modes, owners = self._modes, self._owners
        tilt = Tilt(self._log_posterior, quantity, rule)
        at_modes = tilt.scale(modes.point, np.arange(len(owners)))
        below = self._log_laplace(modes)
        shares = np.exp(below - self._log_sum(below)[owners])

        def average(values: Floats) -> Floats:
            sums = np.bincount(owners, shares * values, self._solution.rows)
            return np.where(self._modeless, np.nan, sums)

        centre = average(at_modes.value[:, 0])
        gaps = np.abs(at_modes.value[:, 0] - centre[owners])
        error = average(np.hypot(deviation(at_modes, modes.covariance), gaps))
        is_constant = (error < _CONSTANT) | np.isinf(centre)
        least = np.where(is_constant, 0.0, _LEAST_TILT / error)
        is_slight = abs(rate) < least

        def shift(rates: Floats) -> tuple[Floats, Floats]:
            peaks = tilt.peak(modes.point, rates[owners], centre[owners])
            ratio = self._log_sum(self._log_laplace(peaks)) - self._log_sum(below)
            widening = average(np.abs(peaks.log_width - modes.log_width))
            return ratio / rates, widening / np.abs(rates * error)

        found, skew = shift(np.where(is_slight, least, rate))
        if is_slight.any():
            opposite, _ = shift(np.where(is_slight, -least, 0.0))
            between = opposite + (found - opposite) * (1 + rate / least) / 2
            found = np.where(is_slight, between, found)
        return centre + np.where(is_constant, 0.0, found), error, np.where(is_constant, 0.0, skew)

    def _log_laplace(self, peaks: Peak) -> Floats:
        """The log of Laplace's integral, less a constant.

        At a peak, the Jacobian turns a width in the coordinates into that in the parameters.
        """
        jacobian = self._log_posterior.coordinates.log_jacobian(peaks.point, 0).value
        return peaks.height + peaks.log_width + np.ravel(jacobian)

    def _log_sum(self, logs: Floats) -> Floats:
        """The log of each data set's sum over its modes, from the logs."""
        total = np.full(self._solution.rows, -np.inf)
        np.logaddexp.at(total, self._owners, logs)
        return total


def _repeats(modes: Peak, found: Bools) -> Bools:
    """On the axes (data set, labelling), the modes that an earlier labelling climbed to as well."""
    points = modes.point.reshape(*found.shape, -1)
    spreads = np.sqrt(np.einsum("bii->bi", modes.covariance)).reshape(points.shape)
    close = np.abs(points[:, :, None] - points[:, None]) < _SAME * spreads[:, :, None]
    return np.asarray(np.tril(close.all(axis=3) & found[:, None], -1).any(axis=2))
