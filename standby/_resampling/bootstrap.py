"""The parametric bootstrap-t interval on the link scale (Efron and Tibshirani 1993, chapter 12).

Percentile intervals are simpler, but in small samples their lower bound on R is too high several
times as often as it should be. For a threshold they also repeat the bias of the estimate.
"""

import numpy as np

from standby._arrays import Bools, Floats
from standby._checks import Seed, generator
from standby._likelihood.naming import variables
from standby._mle.boundary import covariance_of
from standby._mle.estimate import Request
from standby._mle.information import delta_method
from standby._mle.solution import Solution, solve
from standby._numerics.accuracy import PRECISE, ROUGH, Accuracy, computing
from standby._progress import job, steps
from standby._reliability.quantity import Quantity
from standby._resampling.replicates import (
    REPLICATIONS,
    checked_replications,
    deviation,
    doubt_lost,
    fewest_replications,
    new_data,
)


@job("Bootstrap")
def bootstrap_limits(
    solution: Solution, quantity: Quantity, request: Request, replications: int | None, rng: Seed
) -> tuple[Floats, Floats, Bools]:
    """For each row: the bootstrap standard error, the limits, and whether they are in doubt."""
    levels, random = request.probabilities, generator(rng)
    closed = (levels > 0) & (levels < 1)
    count = checked_replications(REPLICATIONS if replications is None else replications, request)
    values, scales = _studentised(solution, quantity, PRECISE)
    se, lost = np.full(solution.rows, np.nan), np.zeros(solution.rows, int)
    limits = np.full((solution.rows, 2), np.nan)
    for row in steps(np.flatnonzero(np.isfinite(values + scales) & solution.ok.any())):
        linked, spread = _replicates(solution.one(int(row)), quantity, count, random)
        lost[row] = count - len(linked)
        if len(linked) >= fewest_replications(request):
            pivots = np.quantile((linked - values[row]) / spread, 1 - levels, method="weibull")
            limits[row] = np.where(closed, values[row] - scales[row] * pivots, request.scores)
            se[row] = deviation(quantity, linked, values[row])
    return se, quantity.unlink(limits), doubt_lost(solution, quantity, request, lost, count)


def _replicates(
    solution: Solution, quantity: Quantity, count: int, rng: np.random.Generator
) -> Floats:
    """`_studentised` for those among so many new data sets that have an estimate."""
    found = [np.empty((2, 0))]
    for refit in map(solve, new_data(solution, count, rng)):
        if refit.ok.any():
            found.append(_studentised(refit, quantity, ROUGH)[:, ~refit.regularity.no_peak])
    both = np.hstack(found)
    return both[:, np.isfinite(both).all(axis=0) & (both[1] > 0)]


def _studentised(solution: Solution, quantity: Quantity, accuracy: Accuracy) -> Floats:
    """The quantity on its link scale and the size of its error, as (2, rows)."""
    likelihood, shape = solution.likelihood, solution.theta.shape
    linked = solution.linked_at(quantity, solution.theta, 1, accuracy)
    with computing(accuracy, quiet=True):
        log_likelihood = likelihood.log(likelihood.everything, variables(solution.theta, 2), 2)
        information, score = -log_likelihood.dense(2, *shape), log_likelihood.dense(1, *shape)
        rough = ~solution.regularity.curved
        for index in likelihood.thresholds:
            # The likelihood is still rising where it ends, so its slope sets a threshold's error.
            own = np.fmax(information[rough, index, index], 0) + score[rough, index] ** 2
            information[rough, index] = information[rough, :, index] = 0
            information[rough, index, index] = own
        covariance = covariance_of(information, solution.regularity.ends)
        return np.array([linked.value[:, 0], delta_method(linked, covariance)])
