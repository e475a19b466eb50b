"""Confidence intervals round the MLE, and the choice of the default."""

from dataclasses import dataclass

import numpy as np

from standby._checks import Seed, choice
from standby._errors import EstimationError
from standby._inference.estimate import Estimate, Request
from standby._inference.information import expected_information
from standby._inference.pivot import exact_limits
from standby._inference.posterior import Posterior
from standby._inference.profile import profile_limits
from standby._inference.solution import Solution, inverse
from standby._quantities import Quantity
from standby.generated.kernels.stable import Real

INTERVALS = ("wald", "logit", "profile", "modified-profile", "exact", "posterior", "bootstrap")


@dataclass(frozen=True)
class Options:
    """The arguments that only some intervals use."""

    information: str
    replications: int
    rng: Seed


def mle_estimate(
    solution: Solution, quantity: Quantity, interval: str | None, request: Request, options: Options
) -> Estimate:
    """The MLE of a quantity with the named interval, or with the first default that exists."""
    if interval is not None and interval != "default":
        return _with_interval(
            solution, quantity, choice("interval", interval, INTERVALS), request, options
        )
    *preferred, last = _defaults(solution)
    for name in preferred:
        try:
            return _with_interval(solution, quantity, name, request, options)
        except EstimationError:
            continue
    return _with_interval(solution, quantity, last, request, options)


def _defaults(solution: Solution) -> list[str]:
    """Intervals in the order of their measured coverage for this kind of model."""
    if solution.problem.thresholds:
        return ["posterior"]
    if solution.cost > 5000:
        return ["logit"]
    if solution.problem.totals:
        # The correction needs a regular peak, and totals often have theirs at equal rates.
        return ["profile", "logit"]
    return ["exact", "modified-profile", "profile", "logit"]


def _link_se(solution: Solution, quantity: Quantity, information: str) -> Real:
    if choice("information", information, ("observed", "expected")) == "observed":
        covariance = solution.covariance
    else:
        covariance = _expected_covariance(solution)
    # Second derivatives cost little more, and save Lindley's approximation a pass.
    slope = solution.linked(quantity, 2).dense(1, solution.rows, solution.size)
    with np.errstate(invalid="ignore"):
        return np.sqrt(np.einsum("bi,bij,bj->b", slope, covariance, slope))


def _expected_covariance(solution: Solution) -> Real:
    """The inverse of the expected information.

    At equal rates that is singular across the tie. No quantity varies in that direction, so it
    is given an arbitrary variance.
    """
    information = expected_information(solution)
    for totals in solution.problem.totals:
        if totals.pair and totals.copies:
            rates = solution.theta[:, totals.pair]
            tied = np.ptp(np.log(rates * totals.copies), axis=1) < 1e-6
            across = np.zeros(solution.theta.shape)
            across[:, totals.pair] = tied[:, None] * np.array([1, -1]) / rates
            information = information + across[:, :, None] * across[:, None, :]
    return inverse(information)


def _with_interval(
    solution: Solution, quantity: Quantity, interval: str, request: Request, options: Options
) -> Estimate:
    if interval in ("wald", "logit"):
        solution.require_regular(f"The {interval.capitalize()} interval")
    irregular, doubtful = bool(solution.problem.thresholds), np.False_
    linked = solution.linked(quantity, 0 if irregular else 2).value[:, 0]
    value, se, link_se = quantity.unlink(linked), None, np.zeros_like(linked)
    if not irregular:
        link_se = _link_se(solution, quantity, options.information)
        se = link_se * value * (quantity.unlink(-linked) if quantity.sign else 1)
    scores = request.scores
    ends, finite = quantity.unlink(scores), np.nan_to_num(scores, posinf=0, neginf=0)
    if interval == "wald" and se is not None:
        limits = np.where(np.isinf(scores), ends, value[:, None] + finite * se[:, None])
        doubtful = solution.doubt(
            ((limits < 0) | (limits > quantity.largest)).any(axis=1),
            f"The Wald interval leaves the possible range of {quantity.label}, and is returned "
            "unclipped. The default interval stays inside it, and covers better.",
        )
    elif interval == "logit":
        limits = np.where(
            np.isinf(scores), ends, quantity.unlink(linked[:, None] + finite * link_se[:, None])
        )
    elif interval == "exact":
        limits = quantity.unlink(exact_limits(solution, quantity, request))
    elif interval == "posterior":
        posterior = Posterior(solution, None)
        found = posterior._limits(quantity, request)
        se, limits = found[:, 0] if se is None else se, found[:, 1:3]
        doubtful = posterior._doubt_nodes(found[:, 3])
    elif interval == "bootstrap":
        from standby._inference.bootstrap import bootstrap_limits

        se, limits, doubtful = bootstrap_limits(
            solution, quantity, request, options.replications, options.rng
        )
    else:
        limits = quantity.unlink(profile_limits(solution, quantity, scores, interval != "profile"))
    return solution.estimate(quantity, "mle", value, se, limits, interval, request, doubtful)
