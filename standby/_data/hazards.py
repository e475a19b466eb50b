"""Values on the scale of the cumulative hazard, H = -log sf, on which every life is exponential.

There an item that has survived to a point starts afresh, so plans draw on this scale. It keeps its
digits in both tails. All of this runs inside `computing`.
"""

from functools import cache

import numpy as np
from scipy import special

from standby._arrays import Floats, Real
from standby._distributions.base import Distribution, Tails
from standby._distributions.intermittent import as_recorded
from standby._numerics import jets
from standby._numerics.jets import LOG_ONE, LOG_ZERO, Jet
from standby._numerics.rows import side_by_side
from standby.generated.kernels.stable import log1mexp

#: Beyond this normal score, a quantile may round onto an end of the support.
_FARTHEST_SCORE = 7.5


def log_tails(distribution: Distribution, x: Floats, order: int) -> Tails:
    """`tails` at points that may be infinite."""
    if (finite := np.isfinite(x)).all():
        return distribution.tails(x, order)
    # Any point will do in their place, but an integral is quickest at an ordinary one.
    below, above = distribution.tails(np.where(finite, x, np.append(x[finite], 1)[0]), order)
    return (
        jets.where(finite, below, jets.where(x > 0, LOG_ONE, LOG_ZERO)),
        jets.where(finite, above, jets.where(x > 0, LOG_ZERO, LOG_ONE)),
    )


def hazard_at(distribution: Distribution, x: Real) -> Floats:
    """The cumulative hazard at these points."""
    return np.abs(log_tails(distribution, np.atleast_2d(np.float64(x)), 0)[1].value)


def log_odds_at(hazard: Floats) -> Floats:
    """log(cdf / sf) where the cumulative hazard is this."""
    return np.asarray(hazard + log1mexp(-hazard))


def value_at(distribution: Distribution, hazard: Floats) -> Floats:
    """The points at which one distribution has these cumulative hazards, in any shape."""
    return distribution.quantile(log_odds_at(hazard).reshape(1, -1)).reshape(hazard.shape)


def hazard_between(start: Real, stop: Real, level: Floats) -> Floats:
    """The quantiles of the cumulative hazard of an item that fails between two of its values."""
    return np.asarray(start - np.log1p(level * np.expm1(start - stop)))


@cache
def quadrature_levels(count: int) -> tuple[Floats, Floats]:
    """A row of log odds and of weights, for a mean by Gauss-Hermite in the normal score."""
    scores, weights = np.polynomial.hermite_e.hermegauss(count)
    kept = np.abs(scores) < _FARTHEST_SCORE
    scores, weights = scores[None, kept], weights[None, kept]
    return special.log_ndtr(scores) - special.log_ndtr(-scores), weights / weights.sum()


def inner_quantile(distribution: Distribution, log_odds: Floats) -> Floats:
    """Quantiles that have not rounded onto an end of the support, where a density may be zero."""
    if distribution.may_be_absent:
        return as_recorded(distribution.quantile(log_odds))
    inside = np.nextafter(distribution.lower, np.inf), np.nextafter(distribution.upper, -np.inf)
    return np.clip(distribution.quantile(log_odds), *inside)


def typical_values(
    distribution: Distribution, log_odds: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """Values and weights for a mean, from a rule over the log odds. No load has its own node."""
    if not distribution.may_be_absent:
        return inner_quantile(distribution, log_odds), weights
    values = inner_quantile(distribution.present, log_odds)
    absent, present = np.exp(distribution.log_absent.value), np.exp(distribution.log_present.value)
    return side_by_side(0.0, values), side_by_side(absent, present * weights)


class Survivors(Distribution):
    """The distribution of the items that outlast an age or a proof load."""

    def __init__(self, everyone: Distribution, entry: float) -> None:
        self.everyone, self.entry, self.cost = everyone, np.full((1, 1), entry), everyone.cost
        self.lower, self.upper = np.maximum(everyone.lower, entry), everyone.upper

    def log_pdf(self, x: Floats, order: int) -> Jet:
        found = self.everyone.log_pdf(x, order) - log_tails(self.everyone, self.entry, order)[1]
        return jets.where(x < self.entry, LOG_ZERO, found)

    def masses(self, x: Floats, order: int) -> Tails:
        above = self.everyone.log_sf(x, order) - log_tails(self.everyone, self.entry, order)[1]
        above = jets.where(x <= self.entry, LOG_ONE, above)
        return jets.complement(above, order), above

    def quantile(self, log_odds: Floats) -> Floats:
        hazard = hazard_at(self.everyone, self.entry) + np.logaddexp(0, log_odds)
        return self.everyone.quantile(log_odds_at(hazard)).clip(min=self.entry)
