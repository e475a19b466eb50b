"""A quantile and the mean of any distribution, with their derivatives in the parameters.

A quantile x(θ) solves g(x, θ) = c, where g is the log odds of the cdf. The chord method,

    x ← x - (g(x, θ) - c) / (∂g/∂x),

is run on jets from the root itself. Each pass then makes one more order of derivative exact
(Griewank and Walther 2008, Evaluating Derivatives).

The mean is m + E max(X - m, 0) - E max(m - X, 0) for any number m. Each of those is the integral
of a tail, which is positive and so can be found in logs.
"""

import numpy as np
from scipy import special

from standby._arrays import Floats
from standby._distributions.base import POINT, Distribution, score_at
from standby._distributions.fixed import FixedValue
from standby._distributions.moving import Sloped, substituted
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby._reliability.integral import log_margin
from standby.generated.kernels.families import normal


def quantile(distribution: Distribution, q: float, order: int) -> Jet:
    """The point below which the chance is q, as a column."""
    return quantile_at(distribution, np.full((1, 1), special.logit(q)), order)


def quantile_at(distribution: Distribution, log_odds: Floats, order: int) -> Jet:
    """The points at which the cdf has these log odds."""
    if kernel := getattr(distribution.kernels, "quantile_partials", None):
        return jets.apply(kernel, distribution.parameters, order, special.log_expit(-log_odds))
    x = distribution.quantile(log_odds)
    point = jets.constant(x)
    if not order:
        return point
    below, above = Sloped(distribution).tails(x, order)
    odds = below - above
    for _ in range(order):
        point -= (substituted(odds, point, order) - odds.value) * (1 / odds.terms[POINT,])
    point.terms[()] = x
    for atom in distribution.atoms:
        # A quantile that is on a cap or a floor stays there as the parameters move.
        point = jets.where(x == atom, jets.constant(x), point)
    return point


def mean(distribution: Distribution, order: int) -> Jet:
    """The mean as a column. It is infinite if one tail is too heavy, and NaN if both are."""
    if distribution.may_be_absent:
        # No load counts as a load of 0.
        chance = jets.exp(distribution.log_present, order)
        return jets.bilinear(np.multiply, chance, mean(distribution.present, order), order)
    if found := distribution.mean_from(mean, order):
        return found
    middle = distribution.near_median()
    fixed = FixedValue(middle)
    excess = jets.exp(log_margin(distribution, fixed, order), order)
    shortfall = jets.exp(log_margin(fixed, distribution, order), order)
    return excess - shortfall + middle


def score_jet(log_odds: Jet, order: int) -> Jet:
    """The standard normal quantile at log odds that have derivatives, by the chord method."""

    def odds(score: Jet, order: int) -> Jet:
        tails = ([mean, jets.constant(1.0)] for mean in (score, -score))
        below, above = (jets.apply(normal.log_sf, each, order, 0.0) for each in tails)
        return below - above

    value = score_at(log_odds.value)
    score, slope = jets.constant(value), odds(jets.variable(value, 0), 1).terms[0,]
    for _ in range(order):
        score += (log_odds - odds(score, order)) * (1 / slope)
    return Jet(score.terms | {(): value})
