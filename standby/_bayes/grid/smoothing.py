"""The distribution function of a quantity, from its values on the lines of a trapezoid rule.

Each line is interpolated at more points. The mass between two neighbours is spread evenly over the
values between theirs, so the distribution function is a sum of ramps. Arrays have the axes (data
set, node, line), and scattered points are lines of one node.
"""

from functools import lru_cache

import numpy as np

from standby._arrays import Floats
from standby._numerics.rows import chunks

#: The nodes through which a local polynomial runs.
_STENCIL = 6
#: A table has so many bins, even in the asinh of a standardised value up to 6.
BINS, _TABLE_END = 1024, 6.0
#: Data sets are tabulated together while their points stay in the processor's cache.
_POINTS_AT_ONCE = 24_000


@lru_cache(maxsize=256)
def _refiners(count: int, factor: int) -> tuple[Floats, Floats]:
    """Matrices that interpolate even nodes `factor` times finer: by sinc, and by Lagrange."""
    fine, width = np.arange((count - 1) * factor + 1) / factor, min(_STENCIL, count)
    first = np.clip(fine.astype(int) + 1 - width // 2, 0, count - width)
    stencil, local = first[:, None] + np.arange(width), np.zeros((len(fine), count))
    for place in range(width):
        others = np.delete(stencil, place, axis=1)
        ratios = (fine[:, None] - others) / (stencil[:, [place]] - others)
        local[np.arange(len(fine)), stencil[:, place]] = ratios.prod(axis=1)
    return np.sinc(fine[:, None] - np.arange(count)), local


def refined(values: Floats, weights: Floats, factor: int, saturates: bool) -> tuple[Floats, Floats]:
    """The same lines with `factor` times as many points along each."""
    rows, count, lines = values.shape
    spectral, local = _refiners(count, factor)
    fine = local @ values
    if saturates:
        # Polynomials overshoot beside a value that has saturated.
        cell = np.minimum(np.arange(len(local)) // factor, count - 2)
        fine = np.clip(fine, *np.sort([values[:, cell], values[:, cell + 1]], axis=0))
    # The root of a weight is as smooth as the weight, and its square is never negative.
    fine_weights = (spectral @ np.sqrt(weights)) ** 2
    # Sinc ripples far above the true weight in a tail, where a quantity may be huge.
    cells = fine_weights[:, :-1].reshape(rows, count - 1, factor, lines)
    np.minimum(cells, 2 * np.maximum(weights[:, 1:], weights[:, :-1])[:, :, None], out=cells)
    return fine, fine_weights


def tabulated(
    scores: Floats, weights: Floats, factor: int, saturates: bool, reaches_far: bool
) -> tuple[Floats, Floats]:
    """From standardised values: for each data set, rising scores and the probability below each."""
    rows, count, lines = scores.shape
    found = []
    for part in chunks(rows, _POINTS_AT_ONCE // (scores[0].size * factor)):
        if count == 1:
            # Each point is spread over a segment, and all are drawn in to keep the variance.
            half, masses = lines**-0.25, weights[part]
            ends = scores[part] * np.sqrt(1 - half**2 / 3) + np.array([[-half], [half]])
        else:
            ends, fine = refined(scores[part], weights[part], factor, saturates)
            masses = fine[:, 1:] + fine[:, :-1]
            # Less a second difference, even masses keep the variance.
            masses[:, 1:-1] = masses[:, 1:-1] * (4 / 3) - (masses[:, 2:] + masses[:, :-2]) * (1 / 6)
            np.maximum(masses, 0, out=masses)
        found.append(_ramps(ends, masses, np.inf if reaches_far else _TABLE_END))
    first, step, kinks = map(np.concatenate, zip(*found, strict=True))
    below = np.maximum.accumulate(kinks.cumsum(axis=1).cumsum(axis=1), axis=1)
    # This is sinh, three times quicker than NumPy's.
    growth = np.exp(first + step * np.arange(BINS + 2))
    return (growth - 1 / growth) * 0.5, below / below[:, -1:]


def _ramps(ends: Floats, masses: Floats, farthest: float) -> tuple[Floats, Floats, Floats]:
    """The first bin, the width of a bin, and the second differences of the sum of the ramps."""
    rows, count, lines = ends.shape
    x = np.maximum(ends, -np.sinh(_TABLE_END)).reshape(rows, -1)
    # This is asinh, three times quicker than NumPy's and precise enough for a bin.
    u = np.log(x + np.sqrt(x * x + 1))
    first, last = u.min(axis=1, keepdims=True), np.minimum(u.max(axis=1, keepdims=True), farthest)
    # The small terms give a width to a sample of one value, and to a segment of no length.
    step = np.maximum(last - first, 1e-9) / BINS
    places = np.clip((u - first) * (1 / step), 0, BINS).reshape(ends.shape)
    places[:, ::2] += 1e-5
    # The slope of the sum changes at each end of a segment, and the two bins beside it share that.
    slopes = np.zeros((rows, count + 1, lines))
    np.divide(masses, places[:, 1:] - places[:, :-1], out=slopes[:, 1:-1])
    changes, floors = (slopes[:, 1:] - slopes[:, :-1]).reshape(rows, -1), np.floor(places)
    shares, kinks = (places - floors).reshape(rows, -1), np.zeros((rows, BINS + 3))
    for row, cells in enumerate(floors.astype(np.intp).reshape(rows, -1)):
        later = np.bincount(cells, changes[row] * shares[row], BINS + 1)
        kinks[row, 1:-1] = np.bincount(cells, changes[row], BINS + 1) - later
        kinks[row, 2:] += later
    return first, step, kinks[:, :-1]
