"""The exact interval: the choice of a pivot, by what the quantity depends on."""

import numpy as np
from scipy import special

from standby._arrays import Floats
from standby._blocks.base import Block
from standby._blocks.families import Lognormal, Normal
from standby._data.observations import RightCensored
from standby._exact.normal import normal_extremes
from standby._exact.pivot import limits_from_rates, rates_of
from standby._mle.estimate import Request
from standby._mle.solution import NO_FAMILY, Solution
from standby._numerics.accuracy import computing
from standby._numerics.binomial import clopper_pearson
from standby._reliability.marginal import OfBlock, OfParameter
from standby._reliability.quantity import Quantity


def exact_limits(solution: Solution, quantity: Quantity, request: Request) -> Floats:
    """Limits on the link scale, as (rows, 2)."""
    block, below = _subject(solution, quantity), request.probabilities
    is_marginal = isinstance(quantity, OfBlock | OfParameter)
    leaves = [node for node in block._walk() if not node._children] if block else []
    is_normal = any(isinstance(leaf, Normal | Lognormal) and leaf._unknowns for leaf in leaves)
    cure = "Use the default interval, or `posterior`."
    solution.likelihood.require_random_samples("The exact interval", cure, False, is_normal)
    is_binomial = solution.premise == NO_FAMILY
    if block is None or not (is_normal or is_marginal or is_binomial):
        return limits_from_rates(solution, quantity, request)
    tail = float(np.minimum(below, 1 - below).max())
    if not (block._unknowns and solution.ok.any()):
        theta = np.repeat(solution.theta[:, None], 2, axis=1)
    elif is_binomial:
        theta = _binomial_extremes(solution, tail)
    elif is_normal:
        with computing(quiet=True):
            theta = normal_extremes(solution, quantity, block, tail)
    else:
        theta = _rate_extremes(solution, block, tail)
    # The quantity is monotone in the pivot, one way or the other.
    found = solution.linked_at(quantity, theta.reshape(-1, solution.size), 0).value
    limits = np.sort(found.reshape(-1, 2))[:, (below > 0.5).astype(int)]
    return np.where(np.isinf(request.scores), request.scores, limits)


def _subject(solution: Solution, quantity: Quantity) -> Block | None:
    """One block that holds every unknown on which the quantity depends, if there is one."""
    named = solution.named
    if isinstance(quantity, OfBlock):
        return quantity.block
    if isinstance(quantity, OfParameter):
        sampled = (named.roles[role] for role in solution.likelihood.samples)
        own = {*(quantity.indices or ())}
        return next((each for each in sampled if own.intersection(named.indices(each))), None)
    stage, *others = named.model._stages
    unknown = [side for side in (stage.strength, stage.stress) if side._unknowns]
    is_alone = not (others or stage._joining) and len(unknown) == 1
    is_alone = is_alone and len(unknown[0]._unknowns) == solution.size
    return unknown[0] if is_alone else None


def _binomial_extremes(solution: Solution, tail: float) -> Floats:
    """The rates at which the chance of outlasting a time of 1 is at its binomial limits."""
    (sample,) = solution.likelihood.samples.values()
    bore, n = sample.size(RightCensored)[:, None], sample.size()[:, None]
    chances = clopper_pearson(bore, n, np.array([tail, 1 - tail]), np.array([False, True]))
    return np.asarray(-np.log(chances))


def _rate_extremes(solution: Solution, block: Block, tail: float) -> Floats:
    """Parameters at the two limits of the one rate that sets a block's scale."""
    (rate,) = rates_of(solution, "The exact interval", {"block": {block}})
    assert rate is not None
    count, theta = rate.count[:, None], np.repeat(solution.theta[:, None], 2, axis=1)
    sums = np.hstack([special.gammaincinv(count, tail), special.gammainccinv(count, tail)])
    rate.multiply(theta, sums / count)
    return theta
