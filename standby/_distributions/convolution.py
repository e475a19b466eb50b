"""The sum Z = X + Y of two independent lives, by numerical integration.

    pdf_Z(z) = ∫ pdf_X(x) pdf_Y(z - x) dx,    P(Z < z) = ∫ pdf_X(x) P(Y < z - x) dx,

and likewise for P(Z > z). Each z is one row of a quadrature, over the x for which both x and
z - x are possible, cut at the landmarks of both parts. Unlike a Fourier transform on a grid, this
keeps the relative precision of a far tail.
"""

from collections.abc import Callable
from itertools import product
from typing import TypeAlias

import numpy as np

from standby._arrays import Bools, Floats, Ints, Real
from standby._distributions.base import NODES_PER_INTEGRAL, POINT, Distribution, Tails, tails_from
from standby._distributions.moving import displaced
from standby._distributions.warp import Warp, guards
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.float64 import EXP_RANGE
from standby._numerics.jets import LOG_ZERO, Jet
from standby._numerics.quadrature import edges_within, integrate
from standby._numerics.rows import chunks, side_by_side, take
from standby._numerics.span import Span
from standby._numerics.trapezoids import LONG_TAILED, integrate_by_rule

#: A log function of the second distribution, as (distribution, y, number of the point, order).
_Factor: TypeAlias = Callable[[Distribution, Floats, Ints, int], Jet]

#: Near an end of a short range the integrand is a power law, on which no landmark falls.
_END_STEPS = np.array([[-np.inf, -40, -14, -4, 4, 14, 40, np.inf]])
#: Each point has hundreds of nodes of its own, so this bounds the memory.
_POINTS_AT_ONCE = 4096
#: A point beyond this is taken as infinite, since its span would reach the end of float64.
_FARTHEST = 1e280


class Convolution(Distribution):
    """first + second. Only the smaller tail is integrated."""

    def __init__(self, first: Distribution, second: Distribution) -> None:
        self.first, self.second = first, second
        self.first_marks, self.second_marks = first.landmarks, second.landmarks
        self.lower, self.upper = first.lower + second.lower, first.upper + second.upper
        self.cost = NODES_PER_INTEGRAL * (first.cost + second.cost)
        self.middle = self.near_median()
        #: Whether both parts run from a fixed end to infinity, and have no feature on the way.
        self.is_smooth = np.isfinite(self.lower).all() and all(
            np.isinf(part.upper).all()
            and not (part.features() or any(corner.order for corner in part.corners()))
            for part in (first, second)
        )

    def mean_from(self, mean: Callable[[Distribution, int], Jet], order: int) -> Jet:
        return mean(self.first, order) + mean(self.second, order)

    def _first_range(self, z: Floats) -> tuple[Floats, Floats]:
        lower = np.fmax(self.first.lower, z - self.second.upper)
        return lower, np.fmin(self.first.upper, z - self.second.lower)

    def _warps(self, z: Jet, order: int) -> tuple[Warp, Warp]:
        """The warp of x that holds the integrand's corners still, and the same for z - x."""
        own, other = (self.first.corners(), self.second.corners()) if order else ([], [])
        if not any(each.order for each in (z, *own, *other)):
            return Warp([]), Warp([])
        own, other = (
            own + guards(self.first, [z - y for y in other if y.order]),
            other + guards(self.second, [z - x for x in own if x.order]),
        )
        # With no corner at all, it is the second part that follows z.
        own = own if own or other else [jets.constant(0.0)]
        return Warp([*own, *(z - y for y in other)]), Warp([*(z - x for x in own), *other])

    def _integrate_column(
        self, point: Jet, factor: _Factor, start: int, order: int
    ) -> tuple[Jet, Floats]:
        """∫ pdf_first(x) factor(z - x) dx for one z a row, and its relative error."""
        z, (warp, mirror_warp) = point.value, self._warps(point, order)
        first, second = warp.still(self.first), self.second
        marks = side_by_side(self.first_marks, z - self.second_marks)
        span = Span.around(*self._first_range(z), marks)
        # z - x has its own coordinate, the negative of x's, so it is precise near its own ends.
        ends = np.fmax(second.lower, z - first.upper), np.fmin(second.upper, z - first.lower)
        mirror = Span(*ends, z - span.centre, span.scale, span.width)
        steps = _END_STEPS if span.has_lower and span.has_upper else _END_STEPS[:, [0, -1]]
        (low, high), (mirror_low, mirror_high) = span.limits(), mirror.limits()
        # Only an end of a part's own support needs resolving: elsewhere its density is smooth.
        low = np.fmax(
            np.where(span.lower == first.lower, low, -EXP_RANGE),
            np.where(mirror.upper == second.upper, -mirror_high, -EXP_RANGE),
        )
        high = np.fmin(
            np.where(span.upper == first.upper, high, EXP_RANGE),
            np.where(mirror.lower == second.lower, -mirror_low, EXP_RANGE),
        )
        coordinates = side_by_side(
            span.coordinate(self.first_marks),
            -mirror.coordinate(self.second_marks),
            span.coordinate(warp.knots),
            steps,
            z * np.nan,  # Gives each z a row, and becomes the first edge.
        )
        edges = np.where(span.width > 0, edges_within(coordinates, low, high), 0.0)

        def integrand(u: Floats, rows: Ints, order: int) -> Jet:
            x, stretch, y = span.take(rows).with_mirror(mirror.take(rows), u)
            other = second.take(rows)
            if mirror_warp:
                other = displaced(other, mirror_warp.take(rows).at(y, order)[0])
            density = first.take(rows).log_pdf(x, order)
            return density + factor(other, y, rows + start, order) + stretch

        # No rule is precise, since a user's formula may hide a corner.
        rule = LONG_TAILED.get(ledger().accuracy) if self.is_smooth else None
        found = integrate_by_rule(integrand, len(z), edges.__getitem__, order, rule)
        return found.log_value, found.error + found.ends.sum(axis=1, keepdims=True)

    def _integrate(self, point: Jet, factor: _Factor, order: int) -> tuple[Jet, Floats]:
        z, parts = point.value, []
        column = point.filled(z.shape).map(lambda term: term.reshape(-1, 1))
        for part in chunks(z.size, _POINTS_AT_ONCE):
            taken = self.take(np.arange(part.start, part.stop) // z.shape[1])
            parts.append(taken._integrate_column(column.part(part), factor, part.start, order))
        values, errors = zip(*parts, strict=True)
        value = jets.stack(values).filled((z.size, 1)).map(lambda term: term.reshape(z.shape))
        return value, np.concatenate(errors).reshape(z.shape)

    def _spread(self, x: Floats) -> tuple[Floats, Bools]:
        """The points, repeated for each row of the batch, and which are as good as infinite.

        Those are moved to the middle, since one would change how its neighbours are integrated.
        """
        endless = ~(np.abs(x) < _FARTHEST)
        return np.where(endless, self.middle, x), endless

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return self._density(x, jets.constant(0.0), order)

    def log_pdf_in_x(self, x: Floats, order: int) -> Jet:
        return self._density(x, jets.variable(0.0, POINT), order)

    def _density(self, x: Floats, move: Jet, order: int) -> Jet:
        z, endless = self._spread(x)
        value, error = self._integrate(
            move + z, lambda second, y, _, order: second.log_pdf(y, order), order
        )
        # A density's error counts as a probability's, over the distance to an end or the middle.
        reach = np.fmin(np.fmin(z - self.lower, self.upper - z), np.abs(z - self.middle))
        ledger().note_step(value.value + np.log(reach), error)
        return jets.where(endless, LOG_ZERO, value) if endless.any() else value

    def _mass(self, x: Floats, is_below: Bools | np.bool_, order: int) -> Jet:
        """The log mass on the chosen side of each point."""
        z, endless = self._spread(x)
        sides = np.broadcast_to(is_below, z.shape).reshape(-1, 1)

        def factor(second: Distribution, y: Floats, points: Ints, order: int) -> Jet:
            return jets.where(take(sides, points), *second.tails(y, order))

        inside, error = self._integrate(jets.constant(z), factor, order)
        # Beyond the range the second part cannot change the outcome.
        lower, upper = self._first_range(z)
        end = np.where(endless, x, np.where(is_below, np.fmin(lower, self.first.upper), upper))
        if endless.any():
            inside = jets.where(endless, LOG_ZERO, inside)
        value = jets.log_add(inside, jets.where(is_below, *self._beyond(end, z, order)), order)
        ledger().note_step(value.value, error * np.exp(inside.value - value.value))
        return value

    def _beyond(self, end: Floats, z: Floats, order: int) -> Tails:
        """The first part's masses at an end of the range, which the second part may move."""
        move = jets.constant(0.0)
        for corner in self.second.corners() if order else ():
            if corner.order:
                move = jets.where(end == z - corner.value, -(corner - corner.value), move)
        return displaced(self.first, move).masses(end, order)

    def tails(self, x: Floats, order: int) -> Tails:
        is_below = x < self.middle
        return tails_from(self._mass(x, is_below, order), is_below, order)

    def near_quantile(self, log_odds: Floats) -> Floats:
        return self.first.near_quantile(log_odds) + self.second.near_quantile(log_odds)

    def corners(self) -> list[Jet]:
        return [x + y for x, y in product(self.first.corners(), self.second.corners())]

    def features(self) -> list[Real]:
        pairs = ((self.first, self.second), (self.second, self.first))
        found = [x + other.near_median() for one, other in pairs for x in one.features()]
        corners = (one.lower + other.upper for one, other in pairs)
        return [*found, *(corner for corner in corners if np.isfinite(corner).all())]

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        return self.first.sample(shape, rng) + self.second.sample(shape, rng)


def mass_between(distribution: Distribution, start: Real, end: Real, order: int) -> Jet:
    """The log of the density's integral between two arrays of points."""
    ends = np.fmax(start, distribution.lower), np.fmin(end, distribution.upper)
    lower, upper, _ = np.broadcast_arrays(*ends, distribution.landmarks[:, :1])
    shape, lower, upper = lower.shape, lower.reshape(-1, 1), upper.reshape(-1, 1)
    found = jets.constant(np.full(lower.shape, -np.inf))
    # A span has the same kind of ends in all its rows.
    kinds = np.where(lower < upper, np.isinf(lower) + 2 * np.isinf(upper), -1)[:, 0]
    for kind in np.unique(kinds[kinds >= 0]):
        rows = np.flatnonzero(kinds == kind)
        mass = _mass_in_rows(distribution.take(rows // shape[1]), lower[rows], upper[rows], order)
        found = jets.patched(found, rows, mass)
    return found.map(lambda term: term.reshape(shape))


def _mass_in_rows(distribution: Distribution, lower: Floats, upper: Floats, order: int) -> Jet:
    if order:
        distribution = Warp([*distribution.corners(), *map(jets.constant, (lower, upper))]).still(
            distribution
        )
    span = Span.around(lower, upper, distribution.landmarks)
    low, high = span.limits()
    low = np.where(lower == distribution.lower, low, -EXP_RANGE)
    high = np.where(upper == distribution.upper, high, EXP_RANGE)
    coordinates = side_by_side(span.coordinate(distribution.landmarks), _END_STEPS, lower * np.nan)
    integrand = span.integrand(lambda x, rows, order: distribution.take(rows).log_pdf(x, order))
    found = integrate(integrand, edges_within(coordinates, low, high), order)
    ledger().note_step(found.log_value.value, found.error + found.ends.sum(axis=1, keepdims=True))
    return found.log_value
