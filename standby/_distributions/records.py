"""The distribution of a record, whose cumulative hazard is a sum of standard exponentials."""

from math import lgamma

import numpy as np
from scipy import special

from standby._arrays import Floats
from standby._distributions.base import Distribution, Tails
from standby._distributions.family import FamilyDistribution
from standby._errors import InputError
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby.generated.kernels.families import gamma
from standby.generated.kernels.stable import log1mexp


class RecordValue(Distribution):
    """The rank-th record of a sequence: an upper one if `side` is 1, and a lower one if it is 0."""

    def __init__(self, member: Distribution, rank: int, side: int) -> None:
        self.member, self.rank, self.side = member, rank, side
        self.lower, self.upper, self.cost = member.lower, member.upper, member.cost

    def _hazard(self, x: Floats, order: int) -> Jet:
        tail: Jet = self.member.tails(x, order)[self.side]
        return -tail

    def log_pdf(self, x: Floats, order: int) -> Jet:
        density = self.member.log_pdf(x, order) - lgamma(self.rank)
        return density + jets.log(self._hazard(x, order), order) * (self.rank - 1)

    def masses(self, x: Floats, order: int) -> Tails:
        # A gamma with the hazard as its rate is below 1 when the record comes before x.
        scale = jets.exp(-jets.log(self._hazard(x, order), order), order)
        shape = jets.constant(self.rank)
        near, far = FamilyDistribution(gamma, [shape, scale]).tails(np.ones(x.shape), order)
        return (near, far) if self.side else (far, near)

    def quantile(self, log_odds: Floats) -> Floats:
        sign, tail = 2 * self.side - 1, special.expit(-np.abs(log_odds))
        near, far = special.gammaincinv(self.rank, tail), special.gammainccinv(self.rank, tail)
        hazard = np.where(sign * log_odds < 0, near, far)
        return self.member.quantile(sign * (hazard + log1mexp(-hazard)))


def record_value(member: Distribution, rank: int, lower: bool) -> Distribution:
    """The distribution of the rank-th record."""
    if member.atoms or member.may_be_absent:
        raise InputError("Ranked records need a block with no cap or floor, and no absent load.")
    return RecordValue(member, rank, int(not lower)) if rank > 1 else member
