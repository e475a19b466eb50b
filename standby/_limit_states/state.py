"""A limit state: a function of independent inputs against a level, in their normal scores.

Each input is held as a function of its score, which is quick however costly its quantile is.
"""

import copy
from collections.abc import Sequence
from functools import cache, reduce

import numpy as np
from scipy import special

from standby._arrays import Bools, Floats, Ints, Real
from standby._distributions.base import Distribution, odds_at
from standby._distributions.table import affordable
from standby._limit_states.function import Function
from standby._numerics.accuracy import ledger
from standby._numerics.float64 import HUGE, TINY
from standby._numerics.jets import Jet
from standby._numerics.rows import chunks
from standby._numerics.span import Span
from standby.generated.kernels.families import lognormal, normal

#: So many points keep a formula's temporaries in the processor's cache.
_POINTS_AT_ONCE = 8192
#: So many points decide which side of the level is the rarer.
_JURY = 64
#: Each input is beyond this normal score with a chance of 1e-16.
_UNHEARD_OF = 8.2
#: A normal score beyond this leaves out less than 1e-300.
FARTHEST = 37.0
#: Knots are evenly spaced in u / (_KNEE + |u|): close in the bulk, and far apart in the tails.
_KNEE = 12.0
_LAST = FARTHEST / (_KNEE + FARTHEST)
#: The numbers of cells that are tried in turn. A mixture may need many.
_CELLS = (96, 384, 1536)
#: The relative error that is allowed in a tail probability, out to the score that follows.
_TOLERANCE, _CHECKED = 1e-3, 6.5


@cache
def even_points(count: int, dimensions: int, scramble: int = 0) -> Floats:
    """Sobol's points in the unit cube, as (dimensions, count). They are the same on every run."""
    from scipy.stats import qmc  # It is slow to import.

    points: Floats = qmc.Sobol(dimensions, bits=52, rng=scramble).random(count).T.copy()
    points.flags.writeable = False
    return points


class LimitState:
    """A batch of problems, each of which asks about one region of the space of normal scores.

    The region is where the function is at or below the problem's level, if its side is 1, and
    above it if that is -1. Where the function has no value, it counts as below. Points are held as
    (random inputs, points), with the number of its problem for each point.
    """

    def __init__(self, function: Function, inputs: Sequence[Distribution]) -> None:
        self.function, self.inputs = function, [affordable(each) for each in inputs]
        #: By their places among the inputs, those that are not fixed numbers.
        self.random = {i: _by_score(x) for i, x in enumerate(self.inputs) if not x.is_fixed}
        self.size = len(self.random)
        counts = [each.rows for each in self.random.values()]
        #: For each problem, its row in the inputs' batch.
        self.rows = np.arange(max([*counts, *(np.size(each.lower) for each in inputs)]))
        self.levels, self.sides = np.zeros(len(self.rows)), np.ones(len(self.rows))

    def __len__(self) -> int:
        return len(self.rows)

    def posed(
        self, rows: Ints | None = None, levels: Real = 0.0, sides: Real | None = None
    ) -> "LimitState":
        """Other problems on the same inputs. With no `sides`, each asks about the rarer one."""
        posed = copy.copy(self)
        posed.rows = self.rows if rows is None else rows
        posed.levels = np.full(len(posed), levels)
        posed.sides = np.full(len(posed), 1.0 if sides is None else sides)
        if sides is None:
            inside = posed.at_all(special.ndtri(even_points(_JURY, self.size))) < 0
            # Not a half, about which the rarer side would change with every small move.
            posed.sides = np.where(inside.mean(axis=1) < 0.7, 1.0, -1.0)
        return posed

    def some(self, problems: Ints | slice) -> "LimitState":
        return self.posed(self.rows[problems], self.levels[problems], self.sides[problems])

    def _inputs_at(self, u: Floats, problems: Ints, order: int) -> list[list[Real]]:
        rows, scores = self.rows[problems], iter(u)
        found: list[list[Real]] = []
        for place, each in enumerate(self.inputs):
            if place in self.random:
                found.append([*self.random[place](next(scores), rows, order)])
            else:
                found.append([np.ravel(each.lower)[rows if np.size(each.lower) > 1 else 0]])
        return found

    def values(self, u: Floats, problems: Ints) -> list[Real]:
        """Every input, in its own units."""
        return [each[0] for each in self._inputs_at(u, problems, 0)]

    def excess(self, u: Floats, problems: Ints) -> Floats:
        """The function less the level, which is NaN where it has no value."""
        out: Floats = np.empty(len(problems))
        for part in chunks(len(out), _POINTS_AT_ONCE):
            out[part] = self.function.value(self.values(u[:, part], problems[part]))
        out -= self.levels[problems]
        return out

    def signed(self, excess: Floats, problems: Ints) -> Floats:
        """A finite number that is negative in the region, and otherwise positive."""
        untied = np.where(excess > 0, excess, np.fmin(excess, -TINY))
        return np.asarray(np.clip(untied, -HUGE, HUGE) * self.sides[problems])

    def clearance(self, u: Floats, problems: Ints) -> Floats:
        """`signed` at some points."""
        return self.signed(self.excess(u, problems), problems)

    def at_all(self, u: Floats) -> Floats:
        """The clearance of every problem at the same points, as (problems, points)."""
        problems = np.repeat(np.arange(len(self)), u.shape[1])
        return self.clearance(np.tile(u, len(self)), problems).reshape(len(self), -1)

    def slopes(self, u: Floats, problems: Ints, leanings: Floats) -> tuple[Floats, Floats]:
        """The clearance on the branches that the leanings choose, and its gradient."""
        inputs, sides = self._inputs_at(u, problems, 1), self.sides[problems]
        found = self.function.partials([each[0] for each in inputs], list(leanings), 1)
        gradient = [found.get((i,), 0.0) * inputs[i][1] * sides for i in self.random]
        return (found[()] - self.levels[problems]) * sides, np.array(gradient)

    def is_out_of_reach(self) -> Bools:
        """For each problem, whether no inputs that ever occur could be in its region."""
        odds = odds_at(np.array([[-_UNHEARD_OF, _UNHEARD_OF]]))
        ends = (np.hsplit(each.quantile(odds), 2) for each in self.inputs)
        low, high = (
            np.ravel(end)[self.rows if np.size(end) > 1 else 0]
            for end in self.function.range([(low, high) for low, high in ends])
        )
        return np.where(self.sides > 0, low >= self.levels, high <= self.levels)

    def log_ratio(self, u: Floats, problems: Ints, order: int) -> Jet:
        """The log of how much likelier other parameters make the points: 0, with its slopes."""
        rows, values = self.rows[problems], self.values(u, problems)
        logs = (
            self.inputs[i].take(rows).log_pdf(np.reshape(values[i], (-1, 1)), order)
            for i in self.random
        )
        return Jet(reduce(Jet.__add__, logs).terms | {(): np.zeros((len(rows), 1))})


def _by_score(distribution: Distribution) -> "_Straight | _Cubics":
    """The function of (scores, the row of each, order) that gives x, and for order 1 its slope."""
    is_straight = distribution.kernels in (normal, lognormal)
    return _Straight(distribution) if is_straight else _Cubics(distribution)


class _Straight:
    """A normal input, or the exponential of one."""

    def __init__(self, distribution: Distribution) -> None:
        self._means, self._sds = map(np.ravel, np.broadcast_arrays(*distribution.values))
        self.rows, self._is_log = len(self._means), distribution.kernels is lognormal

    def __call__(self, u: Floats, rows: Ints, order: int = 0) -> list[Floats]:
        mean, sd = (each[rows] if self.rows > 1 else each for each in (self._means, self._sds))
        if not self._is_log:
            return [mean + sd * u, sd]
        x = np.exp(mean + sd * u)
        return [x, sd * x] if order else [x]


class _Cubics:
    """Hermite's cubics for x, or for its log distance from the ends that it has."""

    def __init__(self, distribution: Distribution) -> None:
        self._span = Span(distribution.lower, distribution.upper)
        self._has_ends = self._span.has_lower or self._span.has_upper
        for cells in _CELLS:
            if (error := self._fit(distribution, cells)) < _TOLERANCE:
                return
        ledger().note_sampling(error)

    def _fit(self, distribution: Distribution, cells: int) -> float:
        """Make so many cubics for each row, and give their error."""
        even = np.linspace(-_LAST, _LAST, cells + 1)[None]
        knots, span = _KNEE * even / (1 - np.abs(even)), self._span
        x = distribution.quantile(odds_at(knots))
        y = np.clip(span.coordinate(x), *span.limits()) if self._has_ends else x
        log_density = distribution.log_pdf(x, 0).value
        log_density = log_density + (span.log_stretch(y) if self._has_ends else 0.0)
        slopes = np.exp(-np.square(knots) / 2 - log_density) / np.sqrt(2 * np.pi)
        width = np.diff(knots)
        chord = np.diff(y) / width
        # A cubic whose slopes are at most three times its chord's is monotone.
        first, last = (np.fmin(each, 3 * chord) for each in (slopes[:, :-1], slopes[:, 1:]))
        square, cube = (3 * chord - 2 * first - last) / width, (first + last - 2 * chord) / width**2
        self._knots, self.rows = knots[0, :-1], len(x)
        self._coefficients = [each.ravel() for each in (y[:, :-1], first, square, cube)]

        middles = (knots[:, :-1] + width / 2)[np.abs(knots[:, :-1]) < _CHECKED][None]
        below, above = distribution.tails(self(middles, np.arange(len(x))[:, None])[0], 0)
        return float(np.fmax.reduce(np.abs(below.value - above.value - odds_at(middles)), None))

    def __call__(self, u: Floats, rows: Ints, order: int = 0) -> list[Floats]:
        u, cells = np.clip(u, -FARTHEST, FARTHEST), len(self._knots)
        place = (u / (_KNEE + np.abs(u)) + _LAST) * (cells / (2 * _LAST))
        cell = np.minimum(place.astype(int), cells - 1)
        step = u - self._knots.take(cell, mode="clip")
        cell = cell + rows * cells if self.rows > 1 else cell
        y, first, square, cube = (each.take(cell, mode="clip") for each in self._coefficients)
        y = y + step * (first + step * (square + step * cube))
        slopes = [first + step * (2 * square + 3 * step * cube)] if order else []
        if not self._has_ends:
            return [y, *slopes]
        span = self._span.take(rows.ravel()) if self.rows > 1 else self._span
        column = y.reshape(rows.size, -1)
        stretched = (each * np.exp(span.log_stretch(column)).reshape(y.shape) for each in slopes)
        return [span.point(column).reshape(y.shape), *stretched]
