"""Lindley's approximation to a posterior mean, from machine-derived terms."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields

import numpy as np

from standby._arrays import Floats, Real
from standby._bayes.approximation import Approximation
from standby._bayes.log_posterior import LogPosterior
from standby._bayes.modes import MOST_LABELLINGS, climb
from standby._bayes.priors import JointPrior, PriorLike
from standby._bayes.tilted import deviation
from standby._checks import choice
from standby._errors import EstimationError
from standby._likelihood.naming import variables
from standby._mle.estimate import Estimate
from standby._mle.solution import Solution
from standby._numerics import jets
from standby._numerics.accuracy import computing
from standby._numerics.jets import LOG_ONE, Jet
from standby._numerics.matrices import inverse
from standby._reliability.losses import Loss, check_loss, from_growth
from standby._reliability.quantities import quantity_named
from standby._reliability.quantity import Quantity
from standby.generated.kernels import lindley as formula
from standby.generated.kernels.losses import growth

#: A correction is trusted up to one standard error, or up to half of one if it also moves the
#: parameters by this many.
_FAR_SHIFT = 3.0
#: Beyond this the peak is too flat for any correction to be trusted.
_WILD_SHIFT = 100.0
#: Log priors closer than this are equal but for rounding, and the fit's own labels stay.
_TIE = 1e-10
#: A loss is too steep for a quadratic if its exponent changes by more over one standard error.
_STEEP = 2.0
#: L_ijk is near the inverse cube of a standard error, so beyond this factor it leaves float64.
_FARTHEST_SE = 1e100


@dataclass(frozen=True, eq=False)
class LindleyTerms(Mapping[str, Real]):
    """The terms of Lindley's formula, as `terms.u_i` or `terms["u_i"]`.

    Indices follow the fit's parameters. From `fit_many`, a first axis is for the data sets.
    """

    #: The quantity, and its first and second derivatives.
    u: Real
    u_i: Floats
    u_ij: Floats
    #: The inverse of minus the log-likelihood's Hessian, and its third derivatives.
    sigma: Floats
    L: Floats
    #: The first derivatives of the log prior.
    rho: Floats

    def __getitem__(self, name: str) -> Real:
        term: Real = vars(self)[name]
        return term

    def __iter__(self) -> Iterator[str]:
        return (field.name for field in fields(self))

    def __len__(self) -> int:
        return len(fields(self))


class Lindley(Approximation):
    """Lindley's (1980) approximation to a posterior mean. It gives values and no intervals.

    `point` and `terms()` show where the expansion was made, and from what.

    Its error falls as 1/n², but in a small sample a value may be out of range. It is then
    returned unclipped, with a warning, and `posterior` gives the exact mean.

    Parameters
    ----------
    about : str, optional
        "mle", as in the papers, or the posterior "mode".

    >>> round(fit.lindley().reliability().value, 3)
    0.856
    """

    _name, _author = "lindley", "Lindley"

    def __init__(self, solution: Solution, prior: PriorLike = None, about: str = "mle") -> None:
        solution.regularity.require_smooth(self._title)
        if solution.regularity.no_spread.all():
            raise EstimationError(
                f"{self._title} expands about an estimate inside its range, but the spread between "
                "batches is estimated as 0. Use `posterior`."
            )
        self._solution, self._prior = solution, JointPrior(solution.likelihood, prior)
        likelihood, shape = solution.likelihood, solution.theta.shape
        everything = likelihood.everything
        with computing():
            self._theta = self._likelier_labels(solution.theta)
            if choice("about", about, ("mle", "mode")) == "mode":
                log_posterior = LogPosterior(likelihood, everything, self._prior, jacobian=False)
                self._theta, self._log_prior = self._mode(log_posterior), LOG_ONE
                expansion = log_posterior.of_parameters(variables(self._theta, 3), 3)
            else:
                theta = variables(self._theta, 3)
                self._log_prior = self._prior.log_density(theta, everything.indices, 1)
                if self._theta is solution.theta:
                    expansion = solution.log_likelihood(3)
                else:
                    expansion = likelihood.log(everything, theta, 3)
            self._expansion, at_mle = expansion, self._theta is solution.theta
            self._sigma = solution.covariance if at_mle else inverse(-expansion.dense(2, *shape))
            self._sigma = np.where(solution.regularity.on_edge[:, None, None], np.nan, self._sigma)
            # The result is the same in a parameter or in its log, once the prior has the Jacobian.
            rho = self._log_prior.dense(1, *shape) + solution.named.is_logged
            pull = formula.pull(L=expansion.dense(3, *shape), rho=rho, sigma=self._sigma)
            self._shift = formula.shift(pull=pull, sigma=self._sigma)
            self._distance = formula.distance(pull=pull, shift=self._shift)
        variances = np.einsum("bii->bi", self._sigma)
        variances = variances[np.isfinite(variances)]
        if ((variances > _FARTHEST_SE**2) | (variances < _FARTHEST_SE**-2)).any():
            raise EstimationError(
                f"{self._title} needs third derivatives, which do not fit a float when a standard "
                "error is beyond 1e-100 or 1e100. Give the data in another unit."
            )
        self._improper = self._warn_if_improper()

    @property
    def point(self) -> dict[str, Real]:
        """The parameters that the expansion is about, by name.

        Totals fit two rates equally well either way round, and the prior chooses between the
        two. So these may be the fit's `params` with the rates swapped.
        """
        columns = map(self._solution.public, self._solution.named.natural(self._theta).T)
        return dict(zip(self._solution.named.names, columns, strict=True))

    def terms(self, quantity: str = "reliability") -> LindleyTerms:
        """u, u_i, u_ij, sigma, L and rho at `point`, where u is the named quantity.

        About the mode, sigma and L are those of the log posterior. That holds the prior
        already, so rho is zero.
        """
        named, theta, u = self._solution.named, self._theta, self._jet(quantity_named(quantity))
        u_i, u_ij, third, rho = (
            named.in_natural(jet, theta, rank).dense(rank, *theta.shape)
            for jet, rank in ((u, 1), (u, 2), (self._expansion, 3), (self._log_prior, 1))
        )
        terms = u.value[:, 0], u_i, u_ij, named.natural_errors(self._sigma, theta)[1], third, rho
        return LindleyTerms(*map(self._solution.public, terms))

    def _likelier_labels(self, theta: Floats) -> Floats:
        """Totals fit either labelling of two parts, so the prior chooses."""

        def height(point: Floats) -> Floats:
            return self._prior.log_density(variables(point, 0), range(theta.shape[1]), 0).value

        most = MOST_LABELLINGS if self._prior.given else 1
        for swapped in self._solution.likelihood.labellings(theta, most)[1:]:
            if (better := height(swapped) > height(theta) + _TIE).any():
                theta = np.where(better, swapped, theta)
        return theta

    def _mode(self, log_posterior: LogPosterior) -> Floats:
        coordinates = log_posterior.coordinates
        found = climb(log_posterior, coordinates.of(self._theta))
        missing = ~found.converged | found.drifting(coordinates.is_log).any(axis=1)
        if missing.any() and not self._solution.batched:
            raise EstimationError(
                'The posterior has no mode inside the range of the parameters. Use about="mle", '
                "or `posterior`."
            )
        return np.where(missing[:, None], np.nan, coordinates.theta(found.point))

    def _linked(self, quantity: Quantity) -> Jet:
        if self._theta is self._solution.theta:
            return self._solution.linked(quantity, 2)
        return self._solution.linked_at(quantity, self._theta, 2)

    def _jet(self, quantity: Quantity) -> Jet:
        """u, with two derivatives."""
        return quantity.natural(self._linked(quantity), 2)

    def _correction(self, function: Jet) -> Floats:
        u_i, u_ij = (function.dense(rank, *self._theta.shape) for rank in (1, 2))
        return formula.correction(shift=self._shift, sigma=self._sigma, u_i=u_i, u_ij=u_ij)

    def _estimate(self, quantity: Quantity, /, *, loss: Loss | None = None) -> Estimate:
        """It is the posterior mean, or the Bayes estimate under a `loss`."""
        check_loss(loss, quantity)
        linked = self._linked(quantity)
        trusted = np.select([self._distance < _FAR_SHIFT, self._distance < _WILD_SHIFT], [1, 0.5])
        with np.errstate(all="ignore"):
            jet = loss._scale(quantity, linked, 2) if loss else quantity.natural(linked, 2)
            u, se = jet.value[:, 0], deviation(jet, self._sigma)
            if loss:
                # In standard errors from u, neither a tiny rate nor a tiny quantity is lost.
                unit = np.where(se > np.finfo(float).tiny, se, 1.0)
                rate, score = loss._rate * unit, (jet - jet.value) * (1 / unit[:, None])
                grown = self._correction(jets.apply(growth, [score], 2, rate[:, None]))
                value = loss._back(u + unit * from_growth(grown, rate))
                large = (np.abs(grown) > trusted) | (np.abs(loss._rate * se) > _STEEP)
                negative = rate * grown <= -1
            else:
                correction = self._correction(jet)
                value = formula.mean(u=u, correction=correction)
                large, negative = np.abs(correction) > se * trusted, np.zeros(len(u), bool)
            vagueness = deviation(linked, self._sigma)
        self._give_up(
            negative,
            f"Under {loss!r}, {self._title} to {quantity.label} has no value: the expectation of "
            "a positive function comes out negative, because its correction is too large.",
        )
        weakness = large, "a correction that is too large to trust"
        return self._judged(quantity, loss, value, weakness, vagueness, negative)
