"""One round of sampling along lines, and two ways to fill the space with them.

Each line is cut where it crosses the boundary, and the mass of each piece is exact (Koutsourelakis,
Pradlwarter and Schuëller 2004, Probabilistic Engineering Mechanics 19). One point is drawn in each
piece, and decides whether it counts. That leaves no bias where a crossing was missed.

Derivatives in the parameters are those of the inputs' densities at the drawn points, which a kink
does not disturb.
"""

import copy
from abc import ABC, abstractmethod
from functools import cache
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from standby._arrays import Floats, Ints
from standby._limit_states.search import Survey
from standby._limit_states.state import FARTHEST, LimitState, even_points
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
#: A line runs on until the density is exp(-20) times that at its design point.
_REACH = 40.0
#: The least and the greatest factor by which one guess may change a variance across the lines.
_CHANGES = 0.05, 4.0
#: One line in so many keeps the spread of the inputs themselves, which bounds every weight.
_UNADAPTED = 4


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


class ParallelLines(Sheaves):
    """For each design point, lines in its direction. A flat boundary then leaves no error.

    Across the lines, the mass is taken to be roughly normal: at first from the boundary's
    curvature, and then from the last round. Only what departs from that is left to sampling.

    Every sheaf fills the whole space. So each counts a point only by the share that its design
    point has of the normal densities round them all, and the shares add up to 1.
    """

    def __init__(self, state: LimitState, known: Survey) -> None:
        problems, places = np.nonzero(known.found | (np.arange(known.found.shape[1]) == 0))
        self.problems, self._size = problems[:, None], state.size
        distances = np.linalg.norm(known.points, axis=2, keepdims=True)
        centres = np.where(known.found[..., None], known.directions * distances, np.nan)
        # Each field has two axes and a row for each sheaf, so that rows can be taken.
        self._centres, self._places = centres[problems].reshape(len(places), -1), places[:, None]
        near = np.clip(distances[problems, places], 1.0, FARTHEST - 2)
        far = np.sqrt(np.square(near) + _REACH)
        # One cut is just inside the design point, and so inside a flat region however thin.
        cuts = [-far, -near - 0.3, 0 * near, distances[problems, places] + 1e-7, near + 0.4, far]
        self.cuts = np.sort(np.hstack(cuts))
        frames = _frames(known.directions[problems, places])
        self._frames = frames.reshape(len(places), -1)
        self._spread(*_by_curvature(state, known.points[problems, places], problems, frames))

    def _spread(self, means: Floats, factors: Floats) -> None:
        self._normals = np.concatenate([means, factors], axis=2).reshape(len(means), -1)

    @property
    def _normal(self) -> list[Floats]:
        """The mean across the lines, and a factor of the covariance."""
        return np.split(self._normals.reshape(len(self.cuts), self._size - 1, self._size), [1], 2)

    def _across(self, scores: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The lines' places, as they are and as the normal guess standardises them, and weights."""
        (means, factors), scores, axes = self._normal, scores[:-1], self._size - 1
        # A little more widely than the guess, whose tails may be too light.
        breadth = 1 + 0.4 / np.sqrt(max(axes, 1))
        count = scores.shape[1] // SCRAMBLES
        adapts = np.arange(scores.shape[1]) % count >= count // _UNADAPTED
        places = np.where(adapts, means + breadth * factors @ scores, breadth * scores)
        standard = np.linalg.inv(factors) @ (places - means)
        plain, guess = (np.square(each).sum(axis=1) / -2 for each in (places, standard))
        log_scale = np.linalg.slogdet(factors)[1][:, None]
        log_density = np.logaddexp(
            plain / breadth**2, guess / breadth**2 - log_scale + np.log(_UNADAPTED - 1)
        )
        known = guess - log_scale - log_density
        log_total = np.log(np.exp(known).sum(axis=1, keepdims=True))
        return places, standard, np.exp(plain - log_density - log_total), np.exp(known - log_total)

    def lines(self, scores: Floats) -> Lines:
        places, _, weights, known = self._across(scores)
        frames = self._frames.reshape(-1, self._size, self._size)
        ways = np.repeat(frames[:, :, 0].T, scores.shape[1], axis=1)
        return Lines(np.hstack(list(frames[:, :, 1:] @ places)), ways, weights, known)

    def within(self, low: Floats, high: Floats, share: Floats) -> tuple[Floats, Floats]:
        # No piece spans 0, so each is measured in the tail where it keeps its digits.
        signs = np.where(high > 0, -1.0, 1.0)
        low, high = special.ndtr(signs * low), special.ndtr(signs * high)
        return np.abs(high - low), signs * special.ndtri(low + share * (high - low))

    def share(self, u: Floats, owners: Ints) -> Floats:
        shares = np.ones(len(owners))
        for sheaf in np.unique(owners) if self._centres.shape[1] > self._size else ():
            centres, own = self._centres[sheaf].reshape(-1, self._size), owners == sheaf
            logs = centres @ u[:, own] - np.square(centres).sum(axis=1, keepdims=True) / 2
            shares[own] = 1 / np.nansum(np.exp(logs - logs[self._places[sheaf]]), 0).clip(1)
        return shares

    def adapted(self, scores: Floats, masses: Floats) -> Self:
        (_, standard, _, known), (means, factors) = self._across(scores), self._normal
        shares = np.nan_to_num(masses / masses.sum(axis=1, keepdims=True))[:, None]
        # Few lines may hold the mass, and then say little of many axes.
        trust = 1 / (1 + self._size * np.square(shares).sum(axis=2, keepdims=True))
        weighted = (shares - known[:, None]) * standard * trust * shares.any(2, keepdims=True)
        shift = weighted.sum(axis=2, keepdims=True)
        change = weighted @ standard.mT - shift @ shift.mT + np.eye(self._size - 1)
        adapted = copy.copy(self)
        adapted._spread(means + factors @ shift, factors @ _root(change, 1))
        return adapted


def _root(matrices: Floats, power: int) -> Floats:
    """The symmetric root of a covariance, or with a power of -1 that of a precision's inverse."""
    values, vectors = np.linalg.eigh(np.nan_to_num(matrices))
    variances = np.clip(np.maximum(values, 1e-9) ** power, *_CHANGES)
    return np.asarray(vectors * np.sqrt(variances)[:, None] @ vectors.mT)


def _frames(ways: Floats) -> Floats:
    """For each direction, a matrix whose first column it is, and whose others lie across it."""
    size = ways.shape[1]
    # Householder's reflection about the nearest axis leaves the others much as they were, which
    # suits Sobol's points. The axes are weighted unevenly so that a symmetry makes no tie.
    nearest = (np.abs(ways) * np.geomspace(1.1, 1, size)).argmax(axis=1)
    signs = np.sign(np.take_along_axis(ways, nearest[:, None], axis=1))
    mirror = ways + signs * np.eye(size)[nearest]
    outer = mirror[:, :, None] * mirror[:, None] / np.square(mirror).sum(axis=1)[:, None, None]
    turns = (np.arange(size) + nearest[:, None, None]) % size
    frames = np.take_along_axis(np.eye(size) - 2 * outer, turns, axis=2)
    frames[:, :, 0] = ways
    return frames


def _by_curvature(
    state: LimitState, points: Floats, problems: Ints, frames: Floats
) -> tuple[Floats, Floats]:
    """The normal guess, from the boundary's slopes one unit to each side of the design point."""
    axes = state.size - 1
    if not axes:
        return np.zeros((len(points), 0, 1)), np.zeros((len(points), 0, 0))
    beside = points[:, :, None] + frames[:, :, 1:] @ np.hstack([np.eye(axes), -np.eye(axes)])
    owners = np.repeat(problems, 2 * axes)
    leanings = np.zeros((state.function.kinks, 1))
    gradients = state.slopes(np.hstack(list(beside)), owners, leanings)[1]
    slopes = frames.mT @ gradients.reshape(state.size, len(points), -1).transpose(1, 0, 2)
    # The log mass of a line falls by about this much for each unit that its crossing moves out.
    hazard = np.hypot(np.linalg.norm(points, axis=1), 1.2)[:, None, None]
    falls = hazard * np.nan_to_num(slopes[:, 1:] / np.abs(slopes[:, :1])).clip(-3, 3)
    # A region that holds the origin has its mass there, whatever its boundary does.
    falls *= slopes[:, :1].sum(axis=2, keepdims=True) < 0
    ahead, behind = np.split(falls, 2, axis=2)
    bend = (ahead - behind) / 2
    factors = _root(np.eye(axes) + (bend + bend.mT) / 2, -1)
    tilt = np.diagonal(ahead + behind, axis1=1, axis2=2)[..., None] / 2
    return -factors @ np.tanh(factors @ tilt), factors


class Rays(Sheaves):
    """Lines from the origin, for a region that surrounds it with too many design points."""

    def __init__(self, state: LimitState, known: Survey, problems: Ints) -> None:
        self.problems, self._half = problems[:, None], state.size / 2
        near = np.linalg.norm(known.points[problems, 0], axis=1, keepdims=True).clip(1)
        far = np.sqrt(np.square(near) + _REACH) + np.sqrt(state.size)
        self.cuts = np.hstack([0 * near, 0.9 * near, near + (far - near) * [0.1, 0.3, 0.6, 1]])

    def lines(self, scores: Floats) -> Lines:
        ways = np.tile(scores / np.linalg.norm(scores, axis=0), len(self.cuts))
        weights = np.full((len(self.cuts), scores.shape[1]), 1 / scores.shape[1])
        return Lines(np.zeros_like(ways), ways, weights, weights)

    def within(self, low: Floats, high: Floats, share: Floats) -> tuple[Floats, Floats]:
        near, far = (special.gammaincc(self._half, np.square(each) / 2) for each in (low, high))
        along = np.sqrt(2 * special.gammainccinv(self._half, far + share * (near - far)))
        return near - far, np.clip(along, low, high)
