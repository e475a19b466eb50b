"""The ridges of a log posterior: how each coordinate's marginal density behaves far out.

The marginal density of one coordinate is, by Laplace's method (Tierney and Kadane 1986, JASA 81),

    log p(v_j) = log p(v_j, best others) + the log width of that peak in the others.

The width matters, since a ridge may rise as fast as it narrows. The peaks are found at *stations*
along the ridge, by continuation (Allgower and Georg 1990, Numerical Continuation Methods):

1. Predict: step v_j outwards, and the others along the line through the last two stations.
2. Correct: climb in the others, with v_j held.
3. Keep the station and lengthen the step, or else try again with a third of the step.

A distance along a ridge is in a log of the parameter, or in the asinh of one that has no ends. An
integral over it is finite only if the integrand goes on falling. Runs inside `computing`.
"""

from typing import NamedTuple

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._bayes.log_posterior import LogPosterior
from standby._numerics.jets import Jet
from standby._numerics.newton import Peaks, expand, maximise
from standby.generated.kernels.coordinates import log_slope_of_sinh

#: A ridge is followed so far, in so many tries. Beyond, it is too narrow for float64.
_FARTHEST, _MOST_TRIES = 15.0, 24
#: A step is at most this long. A ridge is lost once failures cut it to this share of the first.
_LONGEST_STEP, _LEAST_SHARE = 2.0, 0.05
#: The gain at which a climb across a ridge stops, and its most steps.
_STOPPING = (1e-4, 25)
#: A log density that falls more slowly than this has levelled off.
_LEAST_SLOPE = 0.02
#: Beyond this distance, so has one that falls no faster than 1 / distance, whose integral is a log.
_FAR = 10.0
#: No logarithmic coordinate is taken to have a wider standard deviation, however flat it is.
_WIDEST = 10.0
#: Where stations are to be close, each aims to lie at most this far below the last.
_CLOSE_FALL = 4.0
#: The logs of the distances, in standard deviations, at which the width of a peak is measured.
_ACROSS = np.arange(-4.0, 11.0)


class Ridges(NamedTuple):
    """Stations on the axes (data set, ridge, station). Each ridge's are first, and NaN follows.

    A coordinate has two ridges, one each way.
    """

    distances: Floats
    #: Log marginal densities, less the highest of that coordinate.
    heights: Floats
    #: With a last axis for the group's parameters.
    theta: Floats

    def last(self, values: Floats, back: int = 0) -> Floats:
        """Values at the last station of each ridge, or at one so many before it."""
        place = np.maximum(np.isfinite(self.heights).sum(axis=2, keepdims=True) - 1 - back, 0)
        place = place.reshape(place.shape + (1,) * (values.ndim - 3))
        return np.take_along_axis(values, place, axis=2)[:, :, 0]

    def does_not_fall(self, logs: Floats) -> Bools:
        """Whether a log integrand, given at each station, is level or rising at a ridge's end."""
        rise, run = (self.last(each) - self.last(each, 1) for each in (logs, self.distances))
        reach = self.last(self.distances)
        return rise > -np.where(reach > _FAR, 1 / reach, _LEAST_SLOPE) * run


class _Paths:
    """Ridges while they are followed, one a row: by data set, then coordinate, then direction."""

    def __init__(self, log_posterior: LogPosterior, start: Floats, places: Ints) -> None:
        (rows, size), count = start.shape, 2 * len(places)
        curvature = np.abs(np.einsum("bii->bi", expand(log_posterior(start, 2), rows, size)[2]))
        spread = np.repeat(np.where(curvature > 0, curvature**-0.5, 1.0), count, axis=0)
        is_log, ridges = log_posterior.coordinates.is_log, rows * count
        self.origin, self.units = np.repeat(start, count, axis=0), np.where(is_log, 1.0, spread)
        #: Which coordinate each follows, which way, and whether that is a logarithm.
        self.held = np.tile(np.repeat(places, 2), rows)[:, None] == np.arange(size)
        self.signs, self.is_log = np.tile([-1.0, 1.0], ridges // 2), (self.held & is_log).any(1)
        self.first_step = np.where(self.is_log, np.minimum(2 * spread[self.held], 0.5), 0.5)
        #: The last station, and how its coordinates change with the distance.
        self.distance, self.height = np.zeros(ridges), np.full(ridges, -np.inf)
        self.point, self.heading = self.origin.copy(), np.zeros_like(self.origin)
        #: How many stations there are, and all of them.
        self.count = np.zeros(ridges, int)
        self.distances, self.heights = np.full((2, ridges, _MOST_TRIES), np.nan)
        self.points = np.full((ridges, _MOST_TRIES, size), np.nan)

    def predict(self, rows: Ints, move: Floats) -> tuple[Floats, Floats]:
        """The coordinates so much farther on, and the log length in v_j of a unit of distance."""
        u, is_log = self.distance[rows] + move, self.is_log[rows]
        offset = self.signs[rows] * np.where(is_log, u, np.sinh(u))
        along = self.origin[rows] + self.units[rows] * offset[:, None]
        others = self.point[rows] + self.heading[rows] * move[:, None]
        log_stretch = np.where(is_log, 0.0, log_slope_of_sinh(u)[()])
        return np.where(self.held[rows], along, others), log_stretch

    def keep(self, rows: Ints, move: Floats, point: Floats, height: Floats) -> None:
        """Add a station to each of some ridges."""
        slope = (point - self.point[rows]) / move[:, None]
        self.heading[rows] = np.nan_to_num(slope, posinf=0, neginf=0)
        station = rows, self.count[rows]
        self.point[rows] = self.points[station] = point
        self.height[rows] = self.heights[station] = height
        self.distance[rows] = self.distances[station] = self.distance[rows] + move
        self.count[rows] += 1


def follow_ridges(
    log_posterior: LogPosterior, start: Floats, places: Ints, depth: float, *, close: bool
) -> Ridges:
    """Follow some coordinates both ways from each data set's start, down to a `depth` in logs.

    Stations are `close` to map the region that holds the mass, where a peak is nearly normal.
    Otherwise they stride out, to where a peak may lean on a wall, and its width is measured.
    """
    paths, each = _Paths(log_posterior, start, places), log_posterior.repeated(2 * len(places))
    step, top, rows = paths.first_step.copy(), paths.height.copy(), np.arange(len(paths.count))
    for _ in range(_MOST_TRIES):
        # The first station is at the start itself.
        move = np.where(paths.count > 0, step, 0.0)[rows]
        guess, log_stretch = paths.predict(rows, move)
        point, height = _across(each.take(rows), guess, paths.held[rows], paths.units[rows], close)
        height = height + log_stretch

        fall, found = paths.height[rows] - height, np.isfinite(height)
        too_deep = found & (height < top[rows] - depth)
        # A long step that leaves the region is taken again, to end nearer to its edge.
        ended = too_deep & ~(close & (fall > 2 * _CLOSE_FALL))
        kept = found & ~(too_deep & close)
        paths.keep(rows[kept], move[kept], point[kept], height[kept])
        top = np.maximum(top, paths.height)

        growth = np.minimum(2.0, _CLOSE_FALL / np.maximum(fall, 1.0)) if close else 2.0
        growth = np.where(kept, np.where(move > 0, growth, 1.0), 1 / 3)
        step[rows] = np.minimum(step[rows] * growth, _LONGEST_STEP)
        lost = (paths.count == 0) | (step <= _LEAST_SHARE * paths.first_step)
        if not len(rows := rows[~(ended | (lost | (paths.distance >= _FARTHEST))[rows])]):
            break

    shape, points = (len(start), 2 * len(places), _MOST_TRIES), paths.points.reshape(-1, each.size)
    owners = np.repeat(np.arange(len(top)), _MOST_TRIES)
    theta = each.coordinates.take(owners).theta(points).reshape(*shape, -1)
    heights = paths.heights - np.repeat(top.reshape(-1, 2).max(axis=1), 2)[:, None]
    return Ridges(paths.distances.reshape(shape), heights.reshape(shape), theta)


def _across(
    log_posterior: LogPosterior, guess: Floats, held: Bools, units: Floats, close: bool
) -> tuple[Floats, Floats]:
    """The peak in all but the held coordinate, and the log of its integral, or else NaN."""
    size, is_log = guess.shape[1], log_posterior.coordinates.is_log
    if size == 1:
        return guess, log_posterior.heights(guess)

    def objective(v: Floats, rows: Ints) -> Jet:
        found, free = log_posterior.take(rows)(v, 2), ~held[rows]
        terms = {
            key: np.where(free[:, key].all(axis=1, keepdims=True), term, 0.0)
            for key, term in found.terms.items()
        }
        # The held coordinate gets a peak of its own, where it stands.
        for place in range(size):
            terms[place, place] = terms.get((place, place), 0.0) - held[rows][:, [place]]
        return Jet(terms)

    peaks = maximise(objective, guess, is_log, *_STOPPING)
    curvature = np.nan_to_num(
        peaks.curvature * units[:, None] * units[:, :, None], posinf=0, neginf=0
    )
    # The held coordinate is put first among the eigenvectors, and left out.
    diagonal = np.arange(size)
    curvature[:, diagonal, diagonal] += is_log / _WIDEST**2
    curvature[:, diagonal, diagonal] -= held * 2 * np.abs(curvature).sum(axis=(1, 2))[:, None]
    values, vectors = np.linalg.eigh(curvature)
    deviations = np.abs(values[:, 1:]) ** -0.5
    log_widths = np.log(deviations)
    if not close:
        axes = (vectors[:, :, 1:] * deviations[:, None] * units[:, :, None]).transpose(0, 2, 1)
        log_widths += _log_widths(log_posterior, peaks, axes)
    return peaks.point, np.where(peaks.converged, peaks.value + log_widths.sum(axis=1), np.nan)


def _log_widths(log_posterior: LogPosterior, peaks: Peaks, axes: Floats) -> Floats:
    """The log integral along each axis through a peak, over its height, by the trapezoid rule."""
    offsets = np.concatenate([-np.exp(_ACROSS), np.exp(_ACROSS)])
    points = peaks.point[:, None, None] + offsets[:, None] * axes[:, :, None]
    heights = log_posterior.repeated(points[0, ..., 0].size).heights(points)
    # Nothing beside a peak is higher, but for rounding where the parameters are wild.
    drops = heights - peaks.value[:, None, None]
    drops = np.where(drops < 1, drops, -np.inf)
    return np.asarray(np.logaddexp.reduce(drops + np.log(np.abs(offsets)), axis=2))
