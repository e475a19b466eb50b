"""A law whose formulas are a generated kernel module."""

from collections.abc import Sequence
from types import ModuleType

import numpy as np

from standby._laws.base import Law, Tails
from standby._numerics import jets
from standby._numerics.jets import LOG_ONE, LOG_ZERO, Jet
from standby._numerics.rows import row_sums, side_by_side, take
from standby.generated.kernels import exponential, exponential_total
from standby.generated.kernels.stable import Real


class FamilyLaw(Law):
    """A family with values for its parameters."""

    def __init__(self, kernels: ModuleType, parameters: Sequence[Jet]) -> None:
        self.kernels, self.parameters = kernels, tuple(parameters)
        self.lower, self.upper = kernels.support(*self.values)

    @property
    def values(self) -> list[Real]:
        return [parameter.value for parameter in self.parameters]

    def _tail(self, name: str, x: Real, order: int, before: Jet, after: Jet) -> Jet:
        found = jets.apply(getattr(self.kernels, name), self.parameters, order, x)
        for outside, value in ((x <= self.lower, before), (x >= self.upper, after)):
            if outside.any():
                found = jets.where(outside, value, found)
        return found

    def log_pdf(self, x: Real, order: int) -> Jet:
        found = jets.apply(self.kernels.log_pdf, self.parameters, order, x)
        outside = (x < self.lower) | (x > self.upper)
        return jets.where(outside, LOG_ZERO, found) if outside.any() else found

    def log_likelihood(self, x: Real, rows: int, order: int) -> Jet:
        """The sum of the log density along each row."""
        values = self.values

        def piece(some: slice, columns: slice) -> Jet:
            points, here = take(x, some)[:, columns], [take(value, some) for value in values]
            return Jet(self.kernels.log_likelihood(points, *here, order=order))

        found = jets.chain(row_sums(piece, rows, x.shape[1]).terms, self.parameters, order)
        if any(self.kernels.THRESHOLDS):
            outside = ((x < self.lower) | (x > self.upper)).any(axis=1, keepdims=True)
            return jets.where(outside, LOG_ZERO, found)
        return found

    def masses(self, x: Real, order: int) -> Tails:
        above = self._tail("log_sf", x, order, LOG_ONE, LOG_ZERO)
        if hasattr(self.kernels, "log_cdf"):
            return self._tail("log_cdf", x, order, LOG_ZERO, LOG_ONE), above
        return jets.complement(above, order), above

    def tails(self, x: Real, order: int) -> Tails:
        if hasattr(self.kernels, "log_cdf"):
            return super().tails(x, order)
        return self.masses(x, order)

    def log_sf(self, x: Real, order: int) -> Jet:
        if hasattr(self.kernels, "log_cdf"):
            return super().log_sf(x, order)
        return self._tail("log_sf", x, order, LOG_ONE, LOG_ZERO)

    def quantile(self, log_odds: Real) -> Real:
        if hasattr(self.kernels, "quantile"):
            return self.kernels.quantile(-np.logaddexp(0.0, log_odds), *self.values)
        return super().quantile(log_odds)

    def near_quantile(self, log_odds: Real) -> Real:
        if hasattr(self.kernels, "quantile"):
            return self.quantile(log_odds)
        return super().near_quantile(log_odds)

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Real:
        if hasattr(self.kernels, "quantile"):
            return self.kernels.quantile(-rng.standard_exponential(shape), *self.values)
        return super().sample(shape, rng)


class ExponentialTotal(FamilyLaw):
    """The sum of two exponential lives."""

    def __init__(self, first: FamilyLaw, second: FamilyLaw) -> None:
        self.parts = first, second
        (one,), (other,) = first.parameters, second.parameters
        ordered = np.asarray(one.value <= other.value)
        if not ordered.all():
            one, other = jets.where(ordered, one, other), jets.where(ordered, other, one)
        super().__init__(exponential_total, [one, other])

    def near_quantile(self, log_odds: Real) -> Real:
        # Both parts must be short for a short total, so each is at the root of its probability.
        share = np.where(log_odds < -2, log_odds / 2 + 1 / 2, log_odds)
        first, second = (part.quantile(share) for part in self.parts)
        longer = np.maximum(*(part.quantile(log_odds) for part in self.parts))
        return np.where(log_odds < -2, np.maximum(np.sqrt(first * second), longer), first + second)

    def features(self) -> list[Real]:
        ends = np.array([[1.0, 12.0]])
        return [side_by_side(ends / self.parameters[1].value)]

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Real:
        return self.parts[0].sample(shape, rng) + self.parts[1].sample(shape, rng)


def exponential_law(rate: Jet) -> FamilyLaw:
    """The exponential law with this rate."""
    return FamilyLaw(exponential, [rate])


def as_exponential(law: Law) -> FamilyLaw | None:
    """The law itself if it is exponential, which opens the exact paths."""
    return law if isinstance(law, FamilyLaw) and law.kernels is exponential else None
