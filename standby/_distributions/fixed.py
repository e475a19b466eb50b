"""A value that is certain, and one that is beyond every number on one side or the other."""

from functools import cached_property

import numpy as np

from standby._arrays import Floats, Real
from standby._distributions.base import Distribution, Tails
from standby._numerics import jets
from standby._numerics.jets import Jet


class FixedValue(Distribution):
    """All the mass at one number, which has no derivatives."""

    is_fixed = True

    def __init__(self, value: Real) -> None:
        self.lower = self.upper = value
        self.atoms = (value,)

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return jets.constant(np.full(np.broadcast(x, self.lower).shape, -np.inf))

    log_pdf_in_x = log_pdf

    def tails(self, x: Floats, order: int) -> Tails:
        reached = x >= self.lower
        below, above = np.where(reached, 0.0, -np.inf), np.where(reached, -np.inf, 0.0)
        return jets.constant(below), jets.constant(above)

    def quantile(self, log_odds: Floats) -> Floats:
        return np.zeros(log_odds.shape) + self.lower

    near_quantile = quantile

    @cached_property
    def landmarks(self) -> Floats:
        return self.quantile(np.zeros((1, 1)))


class AllOrNothing(FixedValue):
    """Above every number with some chance, and otherwise below them all."""

    is_fixed = False

    def __init__(self, chance: Floats) -> None:
        self.lower, self.upper = self.atoms = -np.inf, np.inf
        self.log_below, self.log_above = np.log1p(-chance), np.log(chance)

    def tails(self, x: Floats, order: int) -> Tails:
        below = np.where(x == np.inf, 0.0, self.log_below)
        return jets.constant(below), jets.constant(np.where(x == np.inf, -np.inf, self.log_above))

    def quantile(self, log_odds: Floats) -> Floats:
        return np.where(log_odds > self.log_below - self.log_above, np.inf, -np.inf)

    near_quantile = quantile
