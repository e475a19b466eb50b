"""The distribution of strength - stress, given that it is positive."""

import numpy as np

from standby._arrays import Floats, Real
from standby._distributions.base import PRECISE_QUANTILE, Distribution, Tails, search_quantile
from standby._distributions.changed import Truncation, affine
from standby._distributions.convolution import Convolution, mass_between
from standby._distributions.fixed import FixedValue
from standby._distributions.mixture import Mixture
from standby._distributions.table import affordable
from standby._errors import EstimationError
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.jets import LOG_ONE, LOG_ZERO, Jet

#: A smaller cdf is integrated directly, being the difference of two near-equal integrals.
_SMALL_CDF = 1e-4
#: Below this R, drawing again until the system survives takes too many draws.
_RARE_SURVIVAL = 1e-3
#: The exact quantiles through which a spline gives a large sample's.
_KNOTS = 161


class _Negated(Distribution):
    def __init__(self, distribution: Distribution) -> None:
        self.distribution, self.cost = distribution, distribution.cost
        self.lower, self.upper = -distribution.upper, -distribution.lower

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return self.distribution.log_pdf(-x, order)

    def masses(self, x: Floats, order: int) -> Tails:
        below, above = self.distribution.tails(-x, order)
        return above, below

    def quantile(self, log_odds: Floats) -> Floats:
        return -self.distribution.quantile(-log_odds)

    def near_quantile(self, log_odds: Floats) -> Floats:
        return -self.distribution.near_quantile(-log_odds)

    def features(self) -> list[Real]:
        return [-points for points in self.distribution.features()]

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        return -self.distribution.sample(shape, rng)


def margin(strength: Distribution, stress: Distribution) -> Distribution:
    """The strength that remains in a system that survives. A fixed side takes no integral."""
    sides = strength, stress
    if any(side.atoms for side in sides) and any(x.may_be_absent for x in sides):
        raise EstimationError(
            "The remaining strength has no density here, since one side can equal a fixed number "
            "and the other can be no load at all. Its mean is mean_remaining_strength()."
        )
    if stress.is_fixed and strength.is_fixed:
        return FixedValue(strength.lower - stress.lower)
    if stress.is_fixed and not strength.atoms:
        return affine(Truncation(strength, stress.lower, np.inf), jets.constant(-stress.lower))
    if strength.is_fixed and not stress.atoms:
        survived = Truncation(stress, -np.inf, strength.lower)
        return affine(_Negated(survived), jets.constant(strength.lower))
    if strength.atoms or stress.atoms:
        raise EstimationError(
            "The remaining strength has no distribution here, since a side has a cap or a floor. "
            "Its mean is mean_remaining_strength()."
        )
    return Margin(strength, stress)


def _difference(strength: Distribution, stress: Distribution) -> Distribution:
    """strength - stress. With no load the whole strength remains, and with no strength none."""
    if strength.may_be_absent:
        return _difference(strength.present, stress)
    if not stress.may_be_absent:
        return Convolution(_Negated(affordable(stress)), affordable(strength))
    negative = stress.log_absent + strength.tails(np.zeros((1, 1)), 0)[0]
    loaded = _difference(strength, stress.present)
    difference = Mixture([(stress.log_absent, strength), (stress.log_present, loaded)])
    share = negative - difference.log_sf(np.zeros((1, 1)), 0)
    if np.any(share.value > np.log(ledger().accuracy.promise)):
        raise EstimationError(
            "The remaining strength has no distribution here: with no load the system survives "
            "even if its strength is negative. Use a strength that is always positive."
        )
    return difference


class Margin(Distribution):
    """The strength that remains in a system that survives."""

    def __init__(self, strength: Distribution, stress: Distribution) -> None:
        self.difference = _difference(strength, stress)
        self.log_reliability = self.difference.log_sf(np.zeros((1, 1)), 0)
        self.lower, self.upper = np.maximum(self.difference.lower, 0.0), self.difference.upper
        self.cost = self.difference.cost

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return jets.where(x < 0, LOG_ZERO, self.difference.log_pdf(x, 0) - self.log_reliability)

    def masses(self, x: Floats, order: int) -> Tails:
        above = jets.where(x <= 0, LOG_ONE, self.difference.log_sf(x, 0) - self.log_reliability)
        below = jets.complement(above, 0).value
        rows, columns = np.nonzero((above.value > -_SMALL_CDF) & (x > self.lower))
        if len(rows):
            points = np.broadcast_to(x, below.shape)[rows, columns, None]
            taken = self.take(rows)
            mass = mass_between(taken.difference, 0.0, points, 0) - taken.log_reliability
            below[rows, columns] = mass.value[:, 0]
        return jets.constant(below), above

    def near_quantile(self, log_odds: Floats) -> Floats:
        return np.abs(self.difference.near_quantile(log_odds))

    def quantile(self, log_odds: Floats) -> Floats:
        # Near zero the density is level, so a quantile is in proportion to its odds.
        start = self.near_quantile(np.ones((1, 1))) * np.exp(np.clip(log_odds, -30, 0))
        return search_quantile(self, log_odds, PRECISE_QUANTILE, start)

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        if np.min(self.log_reliability.value) < np.log(_RARE_SURVIVAL):
            return self._sample_by_interpolation(rng.logistic(size=shape))
        out = self.difference.sample(shape, rng)
        while len((failed := np.nonzero(out <= 0))[0]):
            out[failed] = self.difference.take(failed[0]).sample((len(failed[0]), 1), rng)[:, 0]
        return out

    def _sample_by_interpolation(self, log_odds: Floats) -> Floats:
        """Each quantile takes several integrals, so many are read from a spline through a few."""
        from scipy.interpolate import CubicSpline

        reach = np.arcsinh(np.abs(log_odds).max() / 4)
        levels = 4 * np.sinh(np.linspace(-reach, reach, _KNOTS))
        if log_odds.shape[1] <= len(levels):
            return self.quantile(log_odds)
        known = np.broadcast_to(np.log(self.quantile(levels[None])), (len(log_odds), len(levels)))
        pairs = zip(known, log_odds, strict=True)
        return np.exp([CubicSpline(levels, logs)(odds) for logs, odds in pairs])
