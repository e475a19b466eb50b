"""Expected information, taken over stand-in samples of quantiles, and the delta method."""

import numpy as np

from standby._arrays import Floats
from standby._likelihood.naming import variables
from standby._mle.boundary import covariance_of
from standby._mle.solution import Solution
from standby._numerics.accuracy import computing
from standby._numerics.jets import Jet
from standby.generated.kernels.lindley import standard_error

#: Gauss-Hermite nodes in the normal score, enough for a smooth family to reach rounding error.
_NODES = 160


def expected_covariance(solution: Solution) -> Floats:
    """The inverse of Fisher's information at the estimate."""
    solution.regularity.require_curved("The information matrix")
    if any(len(sample.stated_plans) > 1 for sample in solution.likelihood.samples.values()):
        return np.vstack([expected_covariance(solution.one(row)) for row in range(solution.rows)])
    with computing():
        likelihood, binder = solution.likelihood, solution.named.at(solution.theta)
        typical = likelihood.with_samples(likelihood.samples)
        for term in likelihood.terms:
            typical.samples |= term.expected(likelihood.samples, binder, _NODES)
        expected = typical.log(typical.everything, variables(solution.theta, 2), 2)
    information = -expected.dense(2, solution.rows, solution.size)
    for symmetry in likelihood.symmetries:
        # No quantity varies in such a direction, so any variance will do for it.
        lost = symmetry.lost_directions(solution.theta)
        information += lost[:, :, None] * lost[:, None, :]
    return covariance_of(information, solution.regularity.ends)


def delta_method(function: Jet, covariance: Floats) -> Floats:
    """The standard error of a column of values, from their first derivatives."""
    slope = function.dense(1, *covariance.shape[:2])
    with np.errstate(invalid="ignore"):
        return standard_error(u_i=slope, sigma=covariance)
