"""The ridges of a log posterior: how each coordinate's marginal density behaves far out.

One coordinate is moved outwards, step by step, and the others are maximised at each station. The
height there, plus the log width of the peak in the others, is the log marginal density (Tierney
and Kadane 1986, JASA 81, 82-86). The width matters, since a ridge may rise as fast as it narrows.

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
    """Stations on the axes (data set, ridge, station). Each ridge's are first, and NaN follows."""

    #: For each ridge, the place of the coordinate that it follows.
    places: Ints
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


def follow_ridges(
    log_posterior: LogPosterior, start: Floats, places: Ints, depth: float, *, close: bool
) -> Ridges:
    """Follow some coordinates both ways from each data set's start, down to a `depth` in logs.

    Stations are `close` to map the region that holds the mass, where a peak is nearly normal.
    Otherwise they stride out, to where a peak may lean on a wall, and its width is measured.
    """
    (rows, size), count = start.shape, 2 * len(places)
    each, is_log = log_posterior.repeated(count), log_posterior.coordinates.is_log
    curvature = np.abs(np.einsum("bii->bi", expand(log_posterior(start, 2), rows, size)[2]))
    spread = np.repeat(np.where(curvature > 0, curvature**-0.5, 1.0), count, axis=0)
    origin, searches = np.repeat(start, count, axis=0), np.arange(rows * count)
    held = np.tile(np.repeat(places, 2), rows)[:, None] == np.arange(size)
    signs, holds_a_log = np.tile([-1.0, 1.0], len(held) // 2), (held & is_log).any(axis=1)
    units = np.where(is_log, 1.0, spread)
    first = np.where(holds_a_log, np.minimum(2 * spread[held], 0.5), 0.5)

    distances, heights = np.full((2, len(held), _MOST_TRIES), np.nan)
    points = np.full((len(held), _MOST_TRIES, size), np.nan)
    done, step, going = np.zeros(len(held), int), first.copy(), searches
    distance, height, top = np.zeros(len(held)), *np.full((2, len(held)), -np.inf)
    point, heading = origin.copy(), np.zeros_like(origin)
    for _ in range(_MOST_TRIES):
        move = np.where(done > 0, step, 0.0)[going]
        u, logged = distance[going] + move, holds_a_log[going]
        along = (
            origin[going] + units[going] * (signs[going] * np.where(logged, u, np.sinh(u)))[:, None]
        )
        guess = np.where(held[going], along, point[going] + heading[going] * move[:, None])
        v, found = _across(each.take(going), guess, held[going], units[going], close)
        found = found + np.where(logged, 0.0, log_slope_of_sinh(u)[()])

        reached = np.isfinite(found)
        fall = height[going] - found
        too_deep = reached & (found < top[going] - depth)
        # A long step that leaves the region is taken again, to end nearer to its edge.
        kept = reached & ~too_deep
        ended = too_deep & ~(close & (fall > 2 * _CLOSE_FALL))
        kept |= ended & (not close)
        moved = going[kept]
        heading[moved] = np.nan_to_num((v - point[going]) / move[:, None], posinf=0, neginf=0)[kept]
        point[moved], distance[moved], height[moved] = v[kept], u[kept], found[kept]
        station = moved, done[moved]
        points[station], distances[station], heights[station] = v[kept], u[kept], found[kept]
        done[moved] += 1
        top = np.maximum(top, height)
        growth = np.minimum(2.0, _CLOSE_FALL / np.maximum(fall, 1.0)) if close else 2.0
        growth = np.where(kept, np.where(move > 0, growth, 1.0), 1 / 3)
        step[going] = np.minimum(step[going] * growth, _LONGEST_STEP)
        alive = (done > 0) & (distance < _FARTHEST) & (step > _LEAST_SHARE * first)
        if not len(going := going[alive[going] & ~ended]):
            break

    used = max(done.max(), 1)
    theta = each.repeated(used).coordinates.theta(points[:, :used].reshape(-1, size))
    heights = heights - np.repeat(top.reshape(-1, 2).max(axis=1), 2)[:, None]
    shape = rows, count, used
    return Ridges(
        np.repeat(places, 2),
        distances[:, :used].reshape(shape),
        heights[:, :used].reshape(shape),
        theta.reshape(*shape, size),
    )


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
