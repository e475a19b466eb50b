"""The distributions of loc + factor * X, and of X given that it lies between two bounds."""

from collections.abc import Callable
from copy import copy

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from standby._arrays import Floats, Real
from standby._distributions.base import ORDER, POINT, Distribution, Selection, Tails, log_between
from standby._distributions.family import (
    ExponentialTotal,
    FamilyDistribution,
    as_exponential,
    exponential_distribution,
)
from standby._distributions.fixed import FixedValue
from standby._distributions.intermittent import Intermittent
from standby._distributions.mixture import Mixture
from standby._distributions.moving import Composite, Displaced, Moving, displaced
from standby._distributions.powers import Power, is_same
from standby._numerics import jets
from standby._numerics.jets import LOG_ONE, LOG_ZERO, Jet
from standby.generated.kernels import changes
from standby.generated.kernels.families import gamma, shifted_exponential

_ZERO, _ONE = jets.constant(0.0), jets.constant(1.0)
#: A mass below this share of the tails that it lies between has lost digits to their difference.
_NARROW = 1e-3
#: So narrow a mass is integrated by a short Gauss-Legendre rule instead ...
_NODES, _WEIGHTS = legendre.leggauss(3)
#: ... if that agrees with the difference to within this share of a log tail, its rounding.
_ROUNDING = 1e-13


def affine(original: Distribution, loc: Jet = _ZERO, factor: Jet = _ONE) -> Distribution:
    """The simplest distribution for loc + factor * X, so that the exact routes stay open."""
    if original.is_fixed:
        return FixedValue(loc.value + factor.value * original.lower)
    if original.may_be_absent:
        present = affine(original.present, loc, factor)
        if loc is _ZERO:
            return Intermittent(original.log_absent, original.log_present, present)
        # With no load, the shift is still there.
        alone = FixedValue(loc.value)
        return Mixture([(original.log_absent, alone), (original.log_present, present)])
    # An atom is moved itself, since a point that is moved back to it may miss it by rounding.
    if moved := original.with_members(lambda member: affine(member, loc, factor)):
        return moved
    if loc is _ZERO and isinstance(original, ExponentialTotal):
        return ExponentialTotal(*(_scaled_exponential(part, factor) for part in original.parts))
    if loc is _ZERO and original.kernels is gamma:
        shape, scale = original.parameters
        return FamilyDistribution(gamma, [shape, _divided(scale, _divided(_ONE, factor))])
    if exponential := as_exponential(original):
        if loc is _ZERO:
            return _scaled_exponential(exponential, factor)
        mean = _divided(factor, exponential.parameters[0])
        return FamilyDistribution(shifted_exponential, [loc, mean])
    return Affine(original, loc, factor)


def _divided(top: Jet, bottom: Jet) -> Jet:
    return jets.apply(changes.original, [top, _ZERO, bottom], ORDER)


def _scaled_exponential(original: Distribution, factor: Jet) -> FamilyDistribution:
    return exponential_distribution(_divided(original.parameters[0], factor))


class Affine(Distribution):
    """loc + factor * X, for a positive factor."""

    def __init__(self, original: Distribution, loc: Jet, factor: Jet) -> None:
        self.original, self.loc, self.factor, self.cost = original, loc, factor, original.cost
        self.lower, self.upper = self._changed(original.lower), self._changed(original.upper)

    def power(self) -> Power | None:
        if not (power := self.original.power()):
            return None
        if not (power.has_scale and is_same(self.loc, _ZERO)):
            arguments = *power.arguments, self.loc, self.factor
            return power._replace(baseline=f"{power.baseline}, moved", arguments=arguments)

        def log_rate(order: int) -> Jet:
            log_factor = jets.log(self.factor, order)
            gap = jets.bilinear(np.multiply, power.arguments[0], log_factor, order)
            return power.log_rate(order) + (gap if power.is_reversed else -gap)

        return power._replace(log_rate=log_rate)

    def selection(self) -> Selection | None:
        found = self.original.selection()
        members = [affine(each, self.loc, self.factor) for each in found.members] if found else []
        return found and found._replace(members=members)

    def _changed(self, x: Real) -> Floats:
        return self.loc.value + self.factor.value * x

    def _before(self, x: Jet, order: int) -> Jet:
        """The original's point. One that is on an end stays on it, in spite of rounding."""
        point = jets.apply(changes.original, [x, self.loc, self.factor], order)
        value = np.where(x.value == self.lower, self.original.lower, point.value)
        return Jet(point.terms | {(): np.where(x.value == self.upper, self.original.upper, value)})

    def _original_at(self, x: Jet, order: int) -> tuple[Distribution, Floats]:
        """The original, with the derivatives of its point chained in, and that point."""
        point = self._before(x, order)
        moved = Displaced(Moving(self.original), point) if point.order else self.original
        return moved, point.value

    def _log_pdf(self, x: Jet, order: int) -> Jet:
        original, point = self._original_at(x, order)
        return original.log_pdf(point, order) + jets.apply(
            changes.log_stretch, [self.factor], order
        )

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return self._log_pdf(jets.constant(x), order)

    def log_pdf_in_x(self, x: Floats, order: int) -> Jet:
        return self._log_pdf(jets.variable(x, POINT), order)

    def masses(self, x: Floats, order: int) -> Tails:
        original, point = self._original_at(jets.constant(x), order)
        return original.masses(point, order)

    def tails(self, x: Floats, order: int) -> Tails:
        original, point = self._original_at(jets.constant(x), order)
        return original.tails(point, order)

    def displaced(self, move: Jet) -> Distribution:
        moved = copy(self)
        if self.loc.order or self.factor.order:
            # Where the two cancel, the original needs no slopes.
            terms = (self.loc - move).terms
            moved.loc = Jet({key: term for key, term in terms.items() if not key or term.any()})
        else:
            moved.original = displaced(self.original, move * (1 / self.factor.value))
        return moved

    def corners(self) -> list[Jet]:
        def scaled(x: Jet) -> Jet:
            is_zero = not (x.order or x.value.any())  # No factor moves that.
            return x if is_zero else jets.bilinear(np.multiply, x, self.factor, ORDER)

        return [self.loc + scaled(x) for x in self.original.corners()]

    def mean_from(self, mean: Callable[[Distribution, int], Jet], order: int) -> Jet:
        return self.loc + jets.bilinear(np.multiply, self.factor, mean(self.original, order), order)

    def quantile(self, log_odds: Floats) -> Floats:
        return self._changed(self.original.quantile(log_odds))

    def near_quantile(self, log_odds: Floats) -> Floats:
        return self._changed(self.original.near_quantile(log_odds))

    def features(self) -> list[Real]:
        return [self._changed(points) for points in self.original.features()]

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        return self._changed(self.original.sample(shape, rng))


class Truncation(Composite):
    """X, given that low < X < high. A bound that is absent is infinite."""

    def __init__(self, original: Distribution, low: Real, high: Real) -> None:
        # Its member may come to be read at points that move. The bounds are read on the original.
        self.original, self.members, self.cost = original, (original,), original.cost + 2
        self.low, self.high = np.atleast_2d(low), np.atleast_2d(high)
        self.lower, self.upper = np.maximum(low, original.lower), np.minimum(high, original.upper)

    def _at_bounds(self, order: int) -> tuple[Tails, Tails, Jet]:
        """The original's tails at each bound, and its log mass between them."""
        low, high = (
            self.original.tails(bound, order) if np.isfinite(bound).all() else beyond
            for bound, beyond in ((self.low, (LOG_ZERO, LOG_ONE)), (self.high, (LOG_ONE, LOG_ZERO)))
        )
        return low, high, self._between(self.low, self.high, low, high, order)

    def _between(self, start: Floats, end: Floats, first: Tails, last: Tails, order: int) -> Jet:
        """The original's log mass between two points, from whichever of their tails are smaller."""
        mass, whole = log_between(first, last, order), np.minimum(last[0].value, first[1].value)
        value, share = mass.value, np.exp(mass.value - whole)
        if (narrow := (share < _NARROW) & (start < end)).any():
            middle, half = np.where(narrow, (start + end) / 2, np.nan), (end - start) / 2
            middle, half = np.nan_to_num(middle), np.where(narrow, half, 0.0)
            logs = [self.original.log_pdf(middle + half * node, 0).value for node in _NODES]
            direct = special.logsumexp(logs, axis=0, b=_WEIGHTS[:, None, None]) + np.log(half)
            miss = np.abs(np.exp(direct - whole) - share)
            value = np.where(narrow & (miss < _ROUNDING * (1 - whole)), direct, value)
        return Jet(mass.terms | {(): value})

    def log_pdf(self, x: Floats, order: int) -> Jet:
        density = self.member.log_pdf(x, order) - self._at_bounds(order)[2]
        return jets.where((x < self.low) | (x > self.high), LOG_ZERO, density)

    def masses(self, x: Floats, order: int) -> Tails:
        (low, high, kept), here = self._at_bounds(order), self.member.tails(x, order)
        below = self._between(self.low, x, low, here, order) - kept
        above = self._between(x, self.high, here, high, order) - kept
        before, after = x <= self.lower, x >= self.upper
        return (
            jets.where(before, LOG_ZERO, jets.where(after, LOG_ONE, below)),
            jets.where(before, LOG_ONE, jets.where(after, LOG_ZERO, above)),
        )

    def _original_odds(self, log_odds: Floats) -> Floats:
        (too_low, _), (_, too_high), kept = self._at_bounds(0)
        below = np.logaddexp(too_low.value, kept.value + special.log_expit(log_odds))
        above = np.logaddexp(too_high.value, kept.value + special.log_expit(-log_odds))
        return np.asarray(below - above)

    def quantile(self, log_odds: Floats) -> Floats:
        return np.clip(self.original.quantile(self._original_odds(log_odds)), self.low, self.high)

    # A rough quantile of the original might miss a narrow range altogether.
    near_quantile = quantile

    def corners(self) -> list[Jet]:
        return super().corners() + Distribution.corners(self)

    def features(self) -> list[Real]:
        ends = (bound for bound in (self.lower, self.upper) if np.isfinite(bound).all())
        inside = (np.clip(points, self.low, self.high) for points in self.original.features())
        return [*inside, *ends]
