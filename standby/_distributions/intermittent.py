"""A load that may not come at all: an atom, and a continuous distribution given that it does.

No load ranks below every value, so `tails` holds the atom below any x, and the structures that
need only their members' tails and densities are right without knowing of it. It is written as 0,
or as -inf where a load can be negative.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from standby._arrays import Floats, Real
from standby._distributions.base import ORDER, Distribution, Tails, log_between, tails_of_odds
from standby._distributions.moving import Composite, displaced
from standby._numerics import jets
from standby._numerics.jets import Jet

_BELOW_ALL = np.array([[-np.inf]])


class Intermittent(Distribution):
    """The log chances that it is absent and present, and its distribution when it is present."""

    may_be_absent = True

    def __init__(self, log_absent: Jet, log_present: Jet, present: Distribution) -> None:
        self.log_absent, self.log_present, self._present = log_absent, log_present, present
        self.lower = np.where(np.asarray(present.lower) >= 0, 0.0, -np.inf)[()]
        self.upper, self.cost = present.upper, present.cost + 1

    @property
    def present(self) -> Distribution:
        return self._present

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return self.log_present + self.present.log_pdf(x, order)

    def log_observed(self, x: Floats, order: int) -> Jet:
        return jets.where(self.is_absent(x), self.log_absent, self.log_pdf(x, order))

    def masses(self, x: Floats, order: int) -> Tails:
        below, above = (self.log_present + tail for tail in self.present.tails(x, order))
        return jets.log_add(self.log_absent, below, order), above

    def quantile(self, log_odds: Floats) -> Floats:
        below, above = tails_of_odds(jets.constant(log_odds), 0)
        beyond = log_between((self.log_absent, self.log_present), (below, above), 0).value
        is_present = beyond > -np.inf
        found = self.present.quantile(np.where(is_present, beyond - above.value, 0.0))
        return np.where(is_present, found, self.lower)

    def near_quantile(self, log_odds: Floats) -> Floats:
        return self.present.near_quantile(log_odds)

    def features(self) -> list[Real]:
        return self.present.features()

    def displaced(self, move: Jet) -> Distribution:
        return Intermittent(self.log_absent, self.log_present, displaced(self.present, move))

    def corners(self) -> list[Jet]:
        return [*self.present.corners(), jets.constant(0.0)]

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        is_present = rng.random(shape) < np.exp(self.log_present.value)
        return np.where(is_present, self.present.sample(shape, rng), self.lower)


def as_recorded(values: Floats) -> Floats:
    """Values as data give them, with 0 for no load."""
    absent = values == -np.inf
    return np.where(absent, 0.0, values) if absent.any() else values


class _Present(Composite):
    """A structure of intermittent members, given that it has a value."""

    def __init__(self, whole: Distribution, members: Sequence[Distribution]) -> None:
        self.members, self.chances = (whole,), whole.tails(_BELOW_ALL, ORDER)
        # Any member may be the only one that is present.
        self.lower = reduce(np.minimum, (member.lower for member in members), whole.lower)
        self.upper, self.cost = whole.upper, whole.cost

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return self.member.log_pdf(x, order) - self.chances[1]

    def masses(self, x: Floats, order: int) -> Tails:
        tails = self.member.tails(x, order)
        return log_between(self.chances, tails, order) - self.chances[1], tails[1] - self.chances[1]

    def near_quantile(self, log_odds: Floats) -> Floats:
        return self.member.near_quantile(log_odds)


def with_absence(whole: Distribution, members: Sequence[Distribution]) -> Distribution:
    """A structure's distribution, with the atom that its members may give it set apart."""
    if whole.may_be_absent or not any(m.may_be_absent for m in members):
        return whole
    present = _Present(whole, members)
    if np.all(present.chances[0].value == -np.inf):
        return present
    return Intermittent(*present.chances, present)
