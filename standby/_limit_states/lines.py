"""One round of sampling along lines: their masses in a region, with derivatives.

Each line is cut where it crosses the boundary, and the mass of each piece is exact (Koutsourelakis,
Pradlwarter and Schuëller 2004, Probabilistic Engineering Mechanics 19). One point is drawn in each
piece, and decides whether it counts. That leaves no bias where a crossing was missed.

Derivatives in the parameters are those of the inputs' densities at the drawn points, which a kink
does not disturb.
"""

from abc import ABC, abstractmethod
from functools import cache
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from standby._arrays import Floats, Ints
from standby._limit_states.state import LimitState, even_points
from standby._numerics import jets
from standby._numerics.float64 import TINY
from standby._numerics.jets import Jet
from standby._numerics.rows import RowWise

#: Independent scramblings of Sobol's points, whose scatter gives the error.
SCRAMBLES = 8
#: From so many lines for each scrambling, there are twice as many cuts, for thin regions.
_CLOSELY = 512
#: In normal scores. The secant method leaves an error that is far less than its last step.
_ROOT_STEP = 1e-5
#: After the first few steps every second one halves the bracket.
_SECANT_STEPS, _MOST_STEPS = 6, 46


class Lines(NamedTuple):
    """Lines that stand for the whole space. Vectors are held as (inputs, sheaves x lines)."""

    feet: Floats
    ways: Floats
    #: As (sheaves, lines): the weights, and those of a function whose integral is known to be 1.
    weights: Floats
    known: Floats


class Sheaves(RowWise, ABC):
    """Sets of lines, one to a row."""

    #: As columns: the problem of each, and where its lines are cut in any case.
    problems: Ints
    cuts: Floats

    @abstractmethod
    def lines(self, scores: Floats) -> Lines:
        """The lines that these normal scores, as (inputs, lines), stand for."""

    @abstractmethod
    def within(self, low: Floats, high: Floats, share: Floats) -> tuple[Floats, Floats]:
        """The mass of each piece of a line, and the point that has a share of it on one side."""

    def share(self, u: Floats, owners: Ints) -> Floats:
        """How much of each point its own sheaf counts, where a problem has several."""
        return np.ones(len(owners))

    def adapted(self, scores: Floats, masses: Floats) -> Self:
        """The sheaves for the next round, given the mass on each line of this one."""
        return self


class Round(NamedTuple):
    """What was found, for each sheaf."""

    #: A column for the region's mass, and if that was asked for, one for the excess's integral.
    mass: Jet
    #: How far each scrambling alone is from the last of those.
    misses: Floats
    #: The part of the mass where the function has no value.
    void: Floats
    #: The mass on each line.
    by_line: Floats


@cache
def rule(count: int, size: int) -> tuple[Floats, Floats]:
    """For each line, normal scores that place it, and the share at which it takes its points."""
    cube = np.hstack([even_points(count, size + 1, 2 + each) for each in range(SCRAMBLES)])
    return special.ndtri(cube[:-1]), cube[-1]


def sample(state: LimitState, sheaves: Sheaves, count: int, order: int, of_excess: bool) -> Round:
    """Draw so many lines for each scrambling of each sheaf."""
    scores, shares = rule(count, state.size)
    drawn, cuts = sheaves.lines(scores), sheaves.cuts
    if count >= _CLOSELY:
        cuts = np.sort(np.hstack([cuts, (cuts[:, 1:] + cuts[:, :-1]) / 2]))
    owners, numbers = np.indices(drawn.weights.shape).reshape(2, -1)
    problems = sheaves.problems[owners, 0]
    lines, low, high = _pieces(state, drawn, problems, cuts[owners])
    masses, along = sheaves.within(low, high, shares[numbers[lines]])
    u = drawn.feet.take(lines, 1) + drawn.ways.take(lines, 1) * along
    excess = state.excess(u, problems[lines])
    inside = np.flatnonzero((state.signed(excess, problems[lines]) < 0) & (masses > 0))
    u, excess, lines = u.take(inside, 1), excess[inside], lines[inside]
    masses = masses[inside] * drawn.weights.ravel()[lines] * sheaves.share(u, owners[lines])
    parts = [masses, masses * np.abs(excess)] if of_excess else [masses]

    def by_sheaf(terms: Floats) -> Floats:
        sums = [np.bincount(owners[lines], part * np.ravel(terms), len(cuts)) for part in parts]
        return np.array(sums, float).T

    ratio = jets.constant(1.0)
    if order and len(lines):
        ratio = jets.exp(state.log_ratio(u, problems[lines], order), order)
    by_line = np.bincount(lines, parts[-1], owners.size).astype(float).reshape(len(cuts), -1)
    # The weights were scaled to get the known integral right, which takes its scatter out.
    misses = by_line - drawn.known * by_line.sum(axis=1, keepdims=True)
    misses = SCRAMBLES * misses.reshape(len(cuts), SCRAMBLES, count).sum(axis=2)
    return Round(ratio.map(by_sheaf), misses, by_sheaf(1.0 * np.isnan(excess)), by_line)


def _pieces(
    state: LimitState, drawn: Lines, problems: Ints, cuts: Floats
) -> tuple[Ints, Floats, Floats]:
    """The line of each piece and its two ends, once the crossings are added to the cuts.

    SciPy's `elementwise.find_root` would take as long as all the rest of a round.
    """

    def clearance(along: Floats, lines: Ints) -> Floats:
        u = drawn.feet.take(lines, 1) + drawn.ways.take(lines, 1) * along
        return state.clearance(u, problems[lines])

    every = np.indices(cuts.shape)[0]
    values = clearance(cuts.ravel(), every.ravel()).reshape(cuts.shape)
    lines, low, high = every[:, 1:].ravel(), cuts[:, :-1].flatten(), cuts[:, 1:].flatten()
    at_low, at_high = values[:, :-1].ravel(), values[:, 1:].ravel()
    active = crossed = np.flatnonzero((at_low < 0) != (at_high < 0))
    ends = high[crossed]
    # The latest point, the one before, and the latest that is on the other side of the boundary.
    t, value, before, was = ends, at_high[crossed], low[crossed], at_low[crossed]
    other = before
    for number in range(_MOST_STEPS):
        step, room = value / (was - value) * (t - before), other - t
        is_secant = (step / room >= 0) & (step / room <= 1) & (number < _SECANT_STEPS or number % 2)
        step = np.where(is_secant, step, room / 2)
        high[active] = t + step
        # A tie, or no value, says nothing of how far off the crossing is.
        is_told = is_secant & (np.abs(value) > TINY) & (number > 0) & (np.abs(was) > TINY)
        # A region round the origin may be far smaller than a unit.
        least = _ROOT_STEP * np.minimum(np.abs(t), 1)
        goes_on = np.flatnonzero(np.abs(np.where(is_told, step, room / 2)) > least)
        if not len(goes_on):
            break
        step = np.copysign(np.clip(np.abs(step), least, np.abs(room) - least), room)
        active, before, was, other = active[goes_on], t[goes_on], value[goes_on], other[goes_on]
        t = before + step[goes_on]
        value = clearance(t, lines[active])
        other = np.where((value < 0) != (was < 0), before, other)
    return np.append(lines, lines[crossed]), np.append(low, high[crossed]), np.append(high, ends)
