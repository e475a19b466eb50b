"""A limit state: a function of independent inputs against a level, in their normal scores."""

import copy
from collections.abc import Sequence
from functools import cache, reduce

import numpy as np
from scipy import special

from standby._arrays import Bools, Floats, Ints, Real
from standby._distributions.base import Distribution
from standby._distributions.table import affordable
from standby._limit_states.function import Function
from standby._limit_states.scores import by_score, odds_at
from standby._numerics.float64 import HUGE, TINY
from standby._numerics.jets import Jet
from standby._numerics.rows import chunks

#: So many points keep a formula's temporaries in the processor's cache.
_POINTS_AT_ONCE = 8192
#: So many points decide which side of the level is the rarer.
_JURY = 64
#: Each input is beyond this normal score with a chance of 1e-16.
_UNHEARD_OF = 8.2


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
        self.random = {i: by_score(each) for i, each in enumerate(self.inputs) if not each.is_fixed}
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
