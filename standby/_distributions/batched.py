"""An item from a new batch: X + b, or X exp(b) if X is positive, with b from Normal(0, between).

With b = between · z, its density and its tails are means over a standard normal z. They are even in
`between`, and so smooth where that is zero.
"""

from collections.abc import Callable

import numpy as np

from standby._arrays import Bools, Floats, Ints, Real
from standby._distributions.base import (
    NODES_PER_INTEGRAL,
    ORDER,
    Distribution,
    Tails,
    score_at,
    tails_from,
)
from standby._distributions.changed import Affine
from standby._distributions.family import FamilyDistribution
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.domains import POSITIVE, REAL, Domain
from standby._numerics.jets import Jet
from standby._numerics.quadrature import edges_within
from standby._numerics.rows import side_by_side, take
from standby._numerics.trapezoids import NEAR_NORMAL, integrate_by_rule
from standby.generated.kernels import changes
from standby.generated.kernels.families import lognormal, normal

#: The integral is cut at these values of z. Beyond the last lies less than 1e-300.
_SCORES = np.array([[-38.0, -20, -11, -6, -2.5, 0, 2.5, 6, 11, 20, 38]])
_ZERO, _ONE = jets.constant(0.0), jets.constant(1.0)


def effect_scale(lower: Real) -> Domain:
    """The domain on whose link a batch's effect is added, for values with this lower end."""
    return POSITIVE if np.all(lower >= 0) else REAL


def in_batch(item: Distribution, scale: Domain, effect: Jet, order: int) -> Distribution:
    """The distribution within a batch that has this effect."""
    change = scale.unlink_jet(effect, order)
    return Affine(item, _ZERO, change) if scale.is_logarithmic else Affine(item, change, _ONE)


def log_normal(b: Floats, sd: Jet, order: int) -> Jet:
    """The log density of a batch's effect."""
    return jets.apply(normal.log_pdf, [_ZERO, sd], order, b)


def from_new_batch(item: Distribution, between: Jet) -> Distribution:
    """The simplest distribution for it."""
    if len(between.terms) == 1 and not np.any(between.value):
        return item
    if item.kernels is normal or item.kernels is lognormal:
        centre, within = item.parameters
        spread = jets.apply(changes.joint_spread, [within, between], ORDER)
        return FamilyDistribution(item.kernels, [centre, spread])
    return NewBatch(item, between)


class NewBatch(Distribution):
    """Each point is a sum over z or, if that fails, a quadrature cut at the item's landmarks."""

    def __init__(self, item: Distribution, between: Jet) -> None:
        self.item, self.between, self.scale = item, between, effect_scale(item.lower)
        self.lower, self.upper = self.scale.lower, self.scale.upper
        self.cost = NODES_PER_INTEGRAL / 2 * item.cost
        self._middle = self.item.near_median() + 0 * self.between.value

    def _over_batches(
        self, x: Floats, log: Callable[[Distribution, Floats, Ints, int], Jet], order: int
    ) -> Jet:
        """The log of the mean of a function of (the distribution given z, x, its number)."""
        x = x + np.zeros(self._middle.shape)
        column, owners = x.reshape(-1, 1), np.arange(x.size) // x.shape[1]

        def integrand(z: Floats, rows: Ints, order: int) -> Jet:
            between = self.between if order else jets.constant(self.between.value)
            effect = take(between, owners[rows]) * z
            given = in_batch(self.item.take(owners[rows]), self.scale, effect, order)
            return log(given, column[rows], rows, order) + log_normal(z, _ONE, 0)

        def edges(rows: Ints) -> Floats:
            marks = take(self.scale.link(self.item.landmarks), owners[rows])
            cuts = (self.scale.link(column[rows]) - marks) / take(self.between.value, owners[rows])
            return edges_within(side_by_side(cuts, _SCORES), _SCORES[0, 0], _SCORES[0, -1])

        has_corner = np.any((self.item.lower != self.lower) | (self.item.upper != self.upper))
        rule = None if has_corner else NEAR_NORMAL
        found, error, _ = integrate_by_rule(integrand, x.size, edges, order, rule)
        ledger().note_step(np.minimum(found.value, 0), error)
        return found.map(lambda term: term.reshape(x.shape))

    def mean_from(self, mean: Callable[[Distribution, int], Jet], order: int) -> Jet:
        if not self.scale.is_logarithmic:
            return mean(self.item, order) + 0 * self.between.value
        factor = jets.apply(changes.mean_factor, [self.between], order)
        return jets.bilinear(np.multiply, mean(self.item, order), factor, order)

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return self._over_batches(x, lambda given, x, _, order: given.log_pdf(x, order), order)

    def log_pdf_in_x(self, x: Floats, order: int) -> Jet:
        return self._over_batches(x, lambda given, x, _, order: given.log_pdf_in_x(x, order), order)

    def tails(self, x: Floats, order: int) -> Tails:
        is_below: Bools = x < self._middle

        def smaller(given: Distribution, x: Floats, rows: Ints, order: int) -> Jet:
            return jets.where(is_below.reshape(-1, 1)[rows], *given.tails(x, order))

        return tails_from(self._over_batches(x, smaller, order), is_below, order)

    def near_quantile(self, log_odds: Floats) -> Floats:
        """The two distances from the median add as those of normal distributions do."""
        both = self.scale.link(self.item.near_quantile(side_by_side(0.0, log_odds)))
        distance = np.hypot(both[:, 1:] - both[:, :1], self.between.value * score_at(log_odds))
        return self.scale.unlink(both[:, :1] + np.sign(log_odds) * distance)

    def features(self) -> list[Real]:
        return self.item.features()

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        effect = jets.constant(self.between.value * rng.standard_normal(shape))
        return in_batch(self.item, self.scale, effect, 0).sample(shape, rng)
