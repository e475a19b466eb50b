"""Two ways to fill the space with lines: side by side towards each design point, or as rays."""

import copy
from typing import Self

import numpy as np
from scipy import special

from standby._arrays import Floats, Ints
from standby._limit_states.lines import SCRAMBLES, Lines, Sheaves
from standby._limit_states.search import Survey
from standby._limit_states.state import FARTHEST, LimitState

#: A line runs on until the density is exp(-20) times that at its design point.
_REACH = 40.0
#: The least and the greatest factor by which one guess may change a variance across the lines.
_CHANGES = 0.05, 4.0
#: One line in so many keeps the spread of the inputs themselves, which bounds every weight.
_UNADAPTED = 4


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
