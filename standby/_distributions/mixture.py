"""A distribution that is one of several, by chance."""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce

import numpy as np

from standby._arrays import Floats, Real
from standby._distributions.base import Distribution, Tails
from standby._distributions.moving import Composite
from standby._numerics import jets
from standby._numerics.jets import Jet


class Mixture(Composite):
    """Parts with log weights. The parts' weighted masses add up to one."""

    def __init__(self, weighted: Sequence[tuple[Jet, Distribution]]) -> None:
        self.log_weights = tuple(weight for weight, _ in weighted)
        self.members = tuple(part for _, part in weighted)
        self.lower = reduce(np.minimum, (part.lower for part in self.members))
        self.upper = reduce(np.maximum, (part.upper for part in self.members))
        self.cost = sum(part.cost for part in self.members)
        self.atoms = tuple(atom for part in self.members for atom in part.atoms)

    def with_members(self, change: Callable[[Distribution], Distribution]) -> Distribution | None:
        weighted = zip(self.log_weights, map(change, self.members), strict=True)
        return Mixture(list(weighted)) if self.atoms else None

    def _mix(self, logs: Iterable[Jet], order: int) -> Jet:
        terms = (weight + log for weight, log in zip(self.log_weights, logs, strict=True))
        return reduce(lambda first, second: jets.log_add(first, second, order), terms)

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return self._mix((part.log_pdf(x, order) for part in self.members), order)

    def masses(self, x: Floats, order: int) -> Tails:
        below, above = zip(*(part.masses(x, order) for part in self.members), strict=True)
        return self._mix(below, order), self._mix(above, order)

    def near_quantile(self, log_odds: Floats) -> Floats:
        points = [part.near_quantile(log_odds) for part in self.members]
        found = np.where(log_odds < 0, reduce(np.minimum, points), reduce(np.maximum, points))
        # Landmarks give a batch its number of rows, even if only the weights vary.
        return found + np.zeros_like(self.log_weights[0].value + self.log_weights[-1].value)

    def features(self) -> list[Real]:
        # Many parts arise only as a ladder of gammas, whose neighbours overlap.
        step = 1 + (len(self.members) - 1) // 3
        return [part.landmarks for part in (*self.members[:-1:step], self.members[-1])]

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        left, out = rng.random(shape), self.members[0].sample(shape, rng)
        for weight, part in zip(self.log_weights, self.members[1:], strict=False):
            left = left - np.exp(weight.value)
            out = np.where(left >= 0, part.sample(shape, rng), out)
        return out
