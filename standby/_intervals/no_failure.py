"""Confidence limits from a test with no failure, or with every value left-censored.

One limit of the lone parameter is its edge. The other is the value at which the outcome has the
chance of the tail, as in Clopper and Pearson's interval and Nelson's (1985, Journal of Quality
Technology 17, 140-146). A quantity that depends on other estimates too takes its limit from the
fiducial distribution that those values make, joined with the posterior of the others.
"""

from collections.abc import Sequence

import numpy as np

from standby._arrays import Floats
from standby._bayes.grid.integration import Integrator
from standby._bayes.priors import JointPrior
from standby._errors import EstimationError
from standby._likelihood.naming import variables
from standby._mle.estimate import Request
from standby._mle.no_failure import EVEN_ODDS
from standby._mle.solution import Solution
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby._reliability.quantity import Quantity

#: The hazards of the outcome at which a quantity must keep to one direction.
_PROBES = (20.0, 8.0, 3.0, EVEN_ODDS, 0.1, 1e-3, 1e-6)
#: A change in a link that is smaller than this is rounding.
_LEVEL = 1e-9


def no_failure_limits(
    solution: Solution, quantity: Quantity, request: Request
) -> tuple[str, Floats]:
    """The name of the interval and its limits on the link scale, for rows that are all at edges."""

    def at(hazard: float) -> Floats:
        theta = solution.at_hazard(hazard)
        found = solution.linked_at(quantity, np.where(np.isnan(theta), solution.theta, theta), 0)
        return np.where(np.isnan(theta).any(axis=1), np.nan, found.value[:, 0])

    with np.errstate(invalid="ignore"):
        steps = np.diff([at(hazard) for hazard in _PROBES], axis=0)
    rises, falls = (steps > _LEVEL).any(axis=0), (steps < -_LEVEL).any(axis=0)
    if (rises & falls).all():
        raise EstimationError(
            f"{solution.regularity.why_no_peak}, and {quantity.label} does not move one way "
            "with the parameter, so these data set no limit on it. Use `posterior` with a proper "
            "prior."
        )
    below, limit = request.probabilities, solution.linked(quantity, 0).value
    own = np.arange(solution.size) if quantity.indices is None else list(quantity.indices)
    if is_alone := bool(solution.edges[:, own].all()):
        chances = np.where(np.reshape(rises, (-1, 1)), below, 1 - below)
        limits = np.full(chances.shape, np.nan)
        for chance in set(chances.ravel()) - {0.0, 1.0}:
            limits = np.where(chances == chance, at(-np.log(chance))[:, None], limits)
    else:
        limits = np.array([_joined(solution, row, quantity, below) for row in range(solution.rows)])
        # A limit that is finite is itself an estimate, so it bounds nothing.
        limit = np.array([[-np.inf, np.inf]])
    limits = np.where(np.column_stack([falls, rises]), limit, limits)
    limits[rises & falls] = np.nan
    limits = np.where(np.isinf(request.scores), request.scores, limits)
    return "exact" if is_alone else "fiducial", limits


def _joined(fit: Solution, row: int, quantity: Quantity, below: Floats) -> Floats:
    """One row's limits on the link scale, with the error of the other estimates allowed for."""
    solution = fit.one(row)
    try:
        with np.errstate(all="ignore"):
            integrator = Integrator(solution, _Fiducial(solution))
            (sample,) = integrator.samples(quantity.base, np.arange(1))
            found = sample.quantiles(quantity, below)
    except EstimationError as error:
        if fit.batched:
            return np.full(2, np.nan)
        raise EstimationError(
            f"{solution.regularity.why_no_peak}, so the limits of {quantity.label} need a "
            f"posterior of the other parameters. {error}"
        ) from None
    solution.doubt(
        integrator.coarse,
        f"The limit of {quantity.label} is from a coarse integration, and may be off in the "
        "second digit.",
    )
    return quantity.link(np.ravel(found))


class _Fiducial(JointPrior):
    """The default prior, but at an edge the slope of the log-likelihood.

    The posterior's cdf is then the chance of the outcome, however the parameter is chosen.
    """

    def __init__(self, solution: Solution) -> None:
        super().__init__(solution.likelihood, None)
        self._likelihood, self._index = solution.likelihood, int(solution.edges[0].nonzero()[0][0])
        self._sign = int(solution.edges[0, self._index])

    def is_proper(self, index: int) -> bool:
        """That at an edge is not, but it does make its posterior so."""
        return index == self._index or super().is_proper(index)

    def log_density(self, theta: Sequence[Jet], indices: Sequence[int], order: int) -> Jet:
        if self._index not in indices:
            return super().log_density(theta, indices, order)
        group = next(each for each in self._likelihood.groups if self._index in each.indices)
        height = self._likelihood.log(group, variables(theta[0].value, order + 1), order + 1)
        slope = Jet({key[1:]: self._sign * term for key, term in height.terms.items() if key})
        found = jets.chain(jets.log(slope, order).terms, theta, order)
        # A prior is a density of the parameter itself, even where theta holds its log.
        return found - theta[0] if self.named.is_logged[self._index] else found
