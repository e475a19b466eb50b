"""A distribution whose formulas are a generated kernel module."""

from collections.abc import Sequence
from functools import partial
from types import ModuleType

import numpy as np

from standby._arrays import Floats, Real
from standby._distributions.base import ORDER, POINT, Distribution, Tails
from standby._distributions.moving import Displaced, Sloped
from standby._distributions.powers import Power, is_same
from standby._numerics import jets
from standby._numerics.jets import LOG_ONE, LOG_ZERO, Jet
from standby._numerics.rows import chunks, row_sums, side_by_side, take
from standby.generated.kernels.families import exponential, exponential_total

#: A kernel that sums as it goes has few temporaries, so this many values stay in the cache.
_VALUES_AT_ONCE = 64_000


class FamilyDistribution(Distribution):
    """A family with values for its parameters."""

    kernels: ModuleType
    _without_slopes = "a family that an earlier release saved (make it again with standby.family)"

    def __init__(self, kernels: ModuleType, parameters: Sequence[Jet]) -> None:
        self.kernels, self.parameters = kernels, tuple(parameters)
        self.lower, self.upper = kernels.support(*self.values)

    def power(self) -> Power | None:
        kernels = self.kernels
        if not hasattr(kernels, "BASELINE"):
            return None
        named = dict(zip(kernels.PARAMETERS, self.parameters, strict=True))
        lives, *arguments = (
            named.get(each) or jets.constant(each)
            for each in (kernels.LIVES, *kernels.BASELINE_ARGUMENTS)
        )
        log_rate = partial(jets.apply, kernels.log_rate, self.parameters)
        return Power(kernels.BASELINE, tuple(arguments), kernels.REVERSED, log_rate, lives)

    def corners(self) -> list[Jet]:
        ends = zip((self.lower, self.upper), self.kernels.THRESHOLDS, strict=True)
        return [self._end(end, labels) for end, labels in ends if np.isfinite(end).any()]

    def _end(self, end: Real, labels: Sequence[str]) -> Jet:
        """An end that is a parameter moves with it. The kernels may take that as its log."""
        for label in labels:
            own = self.parameters[self.kernels.PARAMETERS.index(label)]
            for form in (own, jets.exp(own, ORDER)):
                if np.allclose(form.value, end, rtol=0, atol=0, equal_nan=True):
                    return form
        return jets.constant(end)

    def displaced(self, move: Jet) -> Distribution | None:
        is_from_sf = hasattr(self.kernels, "log_sf") and not hasattr(self.kernels, "log_cdf")
        return (
            _PastThreshold(Sloped(self), move)
            if is_from_sf and any(self.kernels.THRESHOLDS)
            else None
        )

    def _tail(self, name: str, x: Floats, order: int, before: Jet, after: Jet) -> Jet:
        found = jets.apply(getattr(self.kernels, name), self.parameters, order, x)
        for outside, value in ((x <= self.lower, before), (x >= self.upper, after)):
            if outside.any():
                found = jets.where(outside, value, found)
        return found

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return self._within(x, jets.apply(self.kernels.log_pdf, self.parameters, order, x))

    def log_pdf_in_x(self, x: Floats, order: int) -> Jet:
        if not hasattr(self.kernels, "log_pdf_in_x"):
            return super().log_pdf_in_x(x, order)
        inputs = [jets.variable(x, POINT), *self.parameters]
        return self._within(x, jets.apply(self.kernels.log_pdf_in_x, inputs, order))

    def _within(self, x: Floats, found: Jet) -> Jet:
        outside = (x < self.lower) | (x > self.upper)
        # A flat density does not have the shape of its points.
        is_flat = np.size(found.value) < outside.size
        return jets.where(outside, LOG_ZERO, found) if is_flat or outside.any() else found

    def log_likelihood(self, x: Floats, rows: int, order: int) -> Jet:
        """The sum of the log density along each row."""
        values = self.values

        def piece(some: slice, columns: slice) -> Jet:
            points, here = take(x, some)[:, columns], [take(value, some) for value in values]
            return Jet(self.kernels.log_likelihood(points, *here, order=order))

        sums = row_sums(piece, rows, x.shape[1], _VALUES_AT_ONCE)
        found = jets.chain(sums.terms, self.parameters, order)
        if any(self.kernels.THRESHOLDS):
            outside = ((x < self.lower) | (x > self.upper)).any(axis=1, keepdims=True)
            return jets.where(outside, LOG_ZERO, found)
        return found

    def masses(self, x: Floats, order: int) -> Tails:
        above = self._tail("log_sf", x, order, LOG_ONE, LOG_ZERO)
        if hasattr(self.kernels, "log_cdf"):
            return self._tail("log_cdf", x, order, LOG_ZERO, LOG_ONE), above
        return jets.complement(above, order), above

    def tails(self, x: Floats, order: int) -> Tails:
        if hasattr(self.kernels, "log_cdf"):
            return super().tails(x, order)
        return self.masses(x, order)

    def log_sf(self, x: Floats, order: int) -> Jet:
        if hasattr(self.kernels, "log_cdf"):
            return super().log_sf(x, order)
        return self._tail("log_sf", x, order, LOG_ONE, LOG_ZERO)

    def _inverse_log_sf(self, log_sf: Floats) -> Floats:
        x: Floats = self.kernels.quantile(log_sf, *self.values)
        return x

    def quantile(self, log_odds: Floats) -> Floats:
        if self.has_quantile:
            return self._inverse_log_sf(-np.logaddexp(0.0, log_odds))
        return super().quantile(log_odds)

    def near_quantile(self, log_odds: Floats) -> Floats:
        if self.has_quantile:
            return self.quantile(log_odds)
        return super().near_quantile(log_odds)

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        if not self.has_quantile:
            return super().sample(shape, rng)
        drawn = rng.standard_exponential(shape)
        for some in chunks(shape[0], _VALUES_AT_ONCE // max(shape[1], 1)):
            drawn[some] = self.take(some)._inverse_log_sf(-drawn[some])
        return drawn


class _PastThreshold(Displaced):
    """Beside a threshold the log cdf is too steep for two moves to cancel in. The log sf is not."""

    def masses(self, x: Floats, order: int) -> Tails:
        above = jets.where(x <= self.lower, LOG_ONE, super().masses(x, order)[1])
        return jets.complement(above, order), above

    tails = masses


class ExponentialTotal(FamilyDistribution):
    """The sum of two exponential lives."""

    def __init__(self, first: Distribution, second: Distribution) -> None:
        self.parts = first, second
        (one,), (other,) = first.parameters, second.parameters
        ordered = np.asarray(one.value <= other.value)
        if not ordered.all():
            one, other = jets.where(ordered, one, other), jets.where(ordered, other, one)
        super().__init__(exponential_total, [one, other])

    def power(self) -> Power | None:
        power = self.parts[0].power()
        is_tied = is_same(*(part.parameters[0] for part in self.parts))
        return power._replace(lives=jets.constant(2.0)) if power and is_tied else None

    def near_quantile(self, log_odds: Floats) -> Floats:
        # Both parts must be short for a short total, so each is at the root of its probability.
        short = log_odds < -2
        share = np.where(short, log_odds / 2 + 1 / 2, log_odds)
        first, second = (part.quantile(share) for part in self.parts)
        longer = np.maximum(*(part.quantile(log_odds) for part in self.parts))
        return np.where(short, np.maximum(np.sqrt(first * second), longer), first + second)

    def features(self) -> list[Real]:
        # The shorter life shapes the density only up to a few of its own means.
        ends = np.array([[1.0, 12.0]])
        return [side_by_side(ends / self.parameters[1].value)]

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        return self.parts[0].sample(shape, rng) + self.parts[1].sample(shape, rng)


def exponential_distribution(rate: Jet) -> FamilyDistribution:
    """The exponential distribution with this rate."""
    return FamilyDistribution(exponential, [rate])


def as_exponential(distribution: Distribution) -> Distribution | None:
    """The distribution as an exponential, if it equals one, which opens the exact paths."""
    if distribution.kernels is exponential:
        return distribution
    if (power := distribution.power()) and power.is_linear and power.is_single:
        return exponential_distribution(jets.exp(power.log_rate(ORDER), ORDER))
    return None
