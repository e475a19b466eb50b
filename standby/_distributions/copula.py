"""A copula bound to numbers: how the rank of one value depends on that of another.

A rank is the value's own distribution function, held as log odds so that both tails are precise.
"""

from types import ModuleType

import numpy as np

from standby._arrays import Floats
from standby._distributions.base import PRECISE_QUANTILE, Distribution, Tails, search_quantile
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby._numerics.rows import RowWise
from standby.generated.kernels import coordinates

#: Log odds are cut off here. That is far beyond float64's probabilities, and avoids inf - inf.
_DEEPEST = 1e6


def rank(distribution: Distribution, x: Floats, order: int) -> Jet:
    """log(cdf / sf) at each point."""
    below, above = distribution.tails(x, order)
    odds = below - above
    if not (beyond := np.abs(odds.value) > _DEEPEST).any():
        return odds
    return jets.where(beyond, jets.constant(np.copysign(_DEEPEST, odds.value)), odds)


class Dependence(RowWise):
    """The kernels of a copula, with its parameter. Methods run inside `computing`."""

    def __init__(self, kernels: ModuleType, parameter: Jet) -> None:
        self.kernels, self.parameter = kernels, parameter

    def log_tail(self, below: bool, own: Jet, given: Jet, order: int) -> Jet:
        """The log chance of a rank below `own`, or else above it, given the other's rank."""
        kernel = self.kernels.log_below if below else self.kernels.log_above
        return jets.apply(kernel, [own, given, self.parameter], order)

    def log_density(self, first: Jet, second: Jet, order: int) -> Jet:
        """The log ratio of a pair's density to the product of its members' own."""
        return jets.apply(self.kernels.log_density, [first, second, self.parameter], order)

    def partners(self, given: Floats, levels: Floats) -> Floats:
        """The ranks whose conditional log odds, given the other's ranks, are `levels`.

        Independent logistic values for both give random pairs (Rosenblatt 1952, Annals of
        Mathematical Statistics 23).
        """
        shape = np.broadcast_shapes(given.shape, levels.shape, np.shape(self.parameter.value))
        levels = np.broadcast_to(levels, shape)
        return search_quantile(_Conditional(self, given), levels, PRECISE_QUANTILE, np.zeros(shape))


class _Conditional(Distribution):
    """The distribution of one rank, given the other."""

    lower, upper = -np.inf, np.inf

    def __init__(self, dependence: Dependence, given: Floats) -> None:
        self.dependence, self.given = dependence, jets.constant(given)

    def log_pdf(self, x: Floats, order: int) -> Jet:
        own = jets.constant(np.clip(x, -_DEEPEST, _DEEPEST))
        stretch = coordinates.log_slope_of_expit(np.abs(own.value))[()]
        return self.dependence.log_density(own, self.given, order) + stretch

    def tails(self, x: Floats, order: int) -> Tails:
        own = jets.constant(np.clip(x, -_DEEPEST, _DEEPEST))
        below, above = (self.dependence.log_tail(b, own, self.given, order) for b in (True, False))
        return below, above


def draw_pairs(
    dependence: Dependence,
    strength: Distribution,
    stress: Distribution,
    shape: tuple[int, int],
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Random strengths, and the stress that each one meets, from a batch of one row."""
    given, levels = rng.logistic(size=(2, 1, shape[0] * shape[1]))
    ranks = dependence.partners(given, levels)
    return strength.quantile(ranks).reshape(shape), stress.quantile(given).reshape(shape)
