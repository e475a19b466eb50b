"""Whether the posterior of a data set is proper, judged by whether it falls far from the fit."""

from itertools import combinations, product

import numpy as np

from standby._arrays import Floats
from standby._bayes.log_posterior import LogPosterior
from standby._bayes.priors import JointPrior
from standby._bayes.ridges import follow_ridges
from standby._blocks import families
from standby._blocks.base import blocks_in
from standby._blocks.parameters import Unknown
from standby._data.observations import Exact, counted_ranges
from standby._errors import EstimationError, warn
from standby._likelihood.likelihood import Group, Likelihood
from standby._mle.solution import Solution
from standby._numerics.accuracy import ROUGH, computing
from standby._numerics.domains import POSITIVE

#: How far, in logs of the parameters, a proper posterior must still be falling, and by how much.
_FAR, _LEAST_FALL = np.array([24.0, 48.0, 96.0]), 1e-2
#: Where the log posterior is lower than this, equal values are only rounding.
_DEEPEST = 1e12
#: With standard errors below this share of the parameters, the ridge that late entry leaves lies
#: some twenty units of log-likelihood down, where no integration goes.
_WELL_KNOWN = 0.15
#: A ridge is given up this far below the top, and so much more for each failure. A family that
#: it tends to would have to fit far worse than any that is met.
_LOST, _LOST_FOR_EACH = 50.0, 5.0
#: A ridge that is lost nearer than this says nothing about what lies far out.
_LEAST_DISTANCE = 4.0
#: A parameter is named if it moves at least this share as fast as the one that is followed.
_NOTABLE = 0.2
#: Given two exact values, these have no ridge but those along one axis or two.
_REGULAR = (
    families.Exponential,
    families.ExponentialMixture,
    families.Frechet,
    families.Gamma,
    families.GumbelMax,
    families.GumbelMin,
    families.Lindley,
    families.Loglogistic,
    families.Lognormal,
    families.Normal,
    families.ShiftedExponential,
    families.Weibull,
)


def require_proper(solution: Solution, prior: JointPrior) -> None:
    """Refuse a posterior whose integral is infinite."""
    if reason := why_improper(solution, prior):
        has_default = prior.given and not solution.regularity.no_peak.any()
        cure = "Leave the prior out to use the default, or give" if has_default else "Give"
        raise EstimationError(
            f"{reason}, and the prior does not fall there. {cure} a proper prior, such as a "
            "GammaPrior with positive shape and rate, or for a location a NormalPrior."
        )
    if any(_has_a_ridge(solution, group, prior) for group in solution.likelihood.groups):
        warn(
            "Every item entered late, so the data cannot rule out that almost none survive to "
            "enter. The posterior may then be improper, and its figures far too low. Give a "
            "proper prior, or use the MLE."
        )


def require_all_proper(solution: Solution, prior: JointPrior) -> None:
    """The same for every data set of a batch, with no search where the answer is plain."""
    likelihood = solution.likelihood
    if not all(_is_plainly_proper(likelihood, group, prior) for group in likelihood.groups):
        for row in range(solution.rows):
            require_proper(solution.one(row), prior.take([row]))


def _has_a_ridge(solution: Solution, group: Group, prior: JointPrior) -> bool:
    """Whether the likelihood may level off as the data move ever farther into the upper tail.

    That ridge is curved, so the search along straight lines misses it.
    """
    likelihood, named, places = solution.likelihood, solution.named, list(group.indices)
    if len(places) < 2 or likelihood.thresholds or _is_plainly_proper(likelihood, group, prior):
        return False
    with computing(quiet=True):
        for role in group.roles:
            entry = counted_ranges(likelihood.samples[role].take([0]).observations).entry
            if not ((entry > named.roles[role]._reach()[0]) & (entry < np.inf)).all():
                return False
    positive = [i for i in places if named.domains[i] == POSITIVE]
    variances = np.diagonal(solution.covariance[0])[positive]
    sizes = np.where(named.is_logged, 1.0, solution.theta[0])[positive]
    return not (variances < np.square(_WELL_KNOWN * sizes)).all()


def why_improper(solution: Solution, prior: JointPrior) -> str | None:
    """The start of a message, if there is a way to infinity along which it does not fall."""
    likelihood = solution.likelihood
    start = f"The posterior is improper under {prior}: the likelihood levels off as"
    for term in solution.regularity.batches:
        # The mean drifts with the spread along this ridge, so the search below would miss it.
        if term.spreads and not prior.given and term.layout(likelihood.samples).failing == 1:
            return f"One batch has all the failures, so nothing bounds {term.between.name} above"
    for group in likelihood.groups:
        if _is_plainly_proper(likelihood, group, prior):
            continue
        index = group.indices[0]
        # The search below follows only logarithms, and would miss a location.
        if (edge := solution.edges[0, index]) and solution.named.domains[index] != POSITIVE:
            return f"{start} {solution.named.names[index]} {'grows' if edge > 0 else 'shrinks'}"
        with computing(ROUGH, quiet=True):
            way = _level_direction(solution, group, prior) or _level_ridge(solution, group, prior)
        if way:
            return f"{start} {way}"
    return None


def _is_plainly_proper(likelihood: Likelihood, group: Group, prior: JointPrior) -> bool:
    """Whether the prior is, or the likelihood of observed exponential lives makes it so."""
    return all(map(prior.is_proper, group.indices)) or all(
        (
            likelihood.named.roles[role]._is_exponential
            or (likelihood.is_understood(role) and not prior.given)
        )
        and likelihood.samples[role].size(Exact).all()
        for role in group.roles
    )


def _level_direction(solution: Solution, group: Group, prior: JointPrior) -> str | None:
    """Try every direction in which one parameter, or two, head for an end of their range."""
    log_posterior = LogPosterior(solution.likelihood, group, prior, plain=True)
    coordinates = log_posterior.coordinates
    directions = [
        np.bincount(chosen, signs, log_posterior.size)
        for count in (1, 2)
        for chosen in combinations(np.flatnonzero(coordinates.is_log), count)
        for signs in product((1, -1), repeat=count)
    ]
    if not directions:
        return None
    points = coordinates.of(solution.theta[:, group.indices]) + np.multiply.outer(_FAR, directions)
    near, far, farthest = log_posterior.heights(points)
    falls = (far < near - _LEAST_FALL) | (np.isfinite(farthest) & (farthest < far - _LEAST_FALL))
    level = np.flatnonzero(~falls & (np.abs(near) + np.abs(far) < _DEEPEST))
    if not len(level):
        return None
    # The axis of a lower threshold runs against the parameter itself.
    ends = solution.theta[0, list(group.indices)], coordinates.theta(points[0, level[:1]])[0]
    moves = directions[level[0]] != 0
    # A centred coordinate may stand still while its parameter runs off.
    centred = [centring.place for centring in coordinates.centrings]
    moves[centred] = np.abs(ends[1] - ends[0])[centred] >= _NOTABLE * _FAR[0]
    return _in_words(solution, group, np.where(ends[1] > ends[0], 1.0, -1.0) * moves)


def _level_ridge(solution: Solution, group: Group, prior: JointPrior) -> str | None:
    """Follow each parameter outwards, with the others at their best."""
    likelihood = solution.likelihood
    if all(_is_regular(likelihood, role) for role in group.roles):
        return None
    log_posterior = LogPosterior(likelihood, group, prior, plain=True)
    start = log_posterior.coordinates.of(solution.theta[:, group.indices])
    places = np.flatnonzero([not prior.is_proper(index) for index in group.indices])
    depth = _LOST + _LOST_FOR_EACH * log_posterior.failures.item()
    ridges = follow_ridges(log_posterior, start, places, depth, close=False)
    reach = ridges.last(ridges.distances)
    level = ridges.does_not_fall(ridges.heights) & (reach > _LEAST_DISTANCE)
    if not level.any():
        return None
    best = np.where(level, reach, 0).argmax()
    ends = np.vstack([ridges.last(ridges.theta, back)[0, best] for back in (1, 0)])
    # A centred coordinate may stand still while its parameter runs off.
    is_logged = solution.named.is_logged[list(group.indices)]
    v = np.where(is_logged, ends, log_posterior.coordinates.of(ends))
    # Coordinates say which parameters run off, but may point the other way.
    moves = np.abs(np.diff(np.where(log_posterior.coordinates.is_log, v, np.arcsinh(v)), axis=0))[0]
    notable = moves >= _NOTABLE * moves[places[best // 2]]
    return _in_words(solution, group, np.sign(ends[1] - ends[0]) * notable)


def _is_regular(likelihood: Likelihood, role: str) -> bool:
    """Whether each parameter that can run off belongs to one of the regular families."""
    unknown = [
        node
        for node in blocks_in(likelihood.named.roles[role])
        for label, value in node._values.items()
        if isinstance(value, Unknown)
        if not (node._domains[label].is_bounded or node._in_batches is node)
    ]
    enough = (likelihood.samples[role].size(Exact) > 1).all()
    return bool(enough) and all(isinstance(node, _REGULAR) for node in unknown)


def _in_words(solution: Solution, group: Group, signs: Floats) -> str:
    return " and ".join(
        f"{solution.named.names[index]} {'grows' if sign > 0 else 'shrinks'}"
        for index, sign in zip(group.indices, signs, strict=True)
        if sign
    )
