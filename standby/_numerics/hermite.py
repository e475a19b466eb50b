"""Adaptive Gauss-Hermite integration over the whole line, of many functions with one peak each.

The rule is centred on each peak and stretched to its width (Liu and Pierce 1994, Biometrika 81), so
it is exact for a normal curve. Its error falls geometrically with the spacing of the nodes, and so
is about the square of the gap between the odd and the even nodes. Where that is too large, a longer
rule is taken. Everything is in logs, and runs inside `computing`.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from standby._arrays import Floats, Ints
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.float64 import HUGE
from standby._numerics.jets import Jet
from standby._numerics.quadrature import Integrand
from standby._numerics.rows import chunks

#: No smaller error moves an estimate, and a larger one than the second earns a warning.
_FINEST, _COARSEST = 1e-7, 1e-3
#: Each rule has so many times the nodes of the last, up to this number.
_GROWTH, _MOST_NODES = 3, 600
#: Enough to double or halve a width across the range that any fit meets.
_MOST_ROUNDS = 60
#: A peak is placed once its width is within this factor of the one at which it was measured.
_NEAR = 1.6
_NODES_AT_ONCE = 50_000
_STENCIL = np.array([-1.0, 0.0, 1.0])[:, None, None]


class Peaked(NamedTuple):
    """The log integral of each function, and its mean and variance as a density."""

    log: Jet
    mean: Floats
    variance: Floats


def integrate_peaks(integrand: Integrand, width: Floats, order: int) -> Peaked:
    """`width` is a guess for each function. Those of one row are evaluated together."""
    ledger().has_integrals = True
    nodes, rows = ledger().accuracy.nodes + 4, np.arange(len(width))
    return Peaked(*_integrate(integrand, rows, *_peaks(integrand, width), nodes, order))


def _at(integrand: Integrand, z: Floats, rows: Ints, order: int) -> Jet:
    """The integrand at points on the axes (node, row, function)."""
    found = integrand(z.reshape(-1, z.shape[2]), np.tile(rows, len(z)), order)
    found.terms[()] = np.fmax(found.value, -np.inf)
    return found.filled(found.value.shape).map(lambda term: term.reshape(z.shape))


def _peaks(integrand: Integrand, width: Floats) -> tuple[Floats, Floats]:
    """Each peak and its width, from parabolas through three points that close in on it."""
    centre, width, rows = np.zeros(width.shape), width.copy(), np.arange(len(width))
    placed = np.zeros(width.shape, bool)
    for _ in range(_MOST_ROUNDS):
        step = width[rows]
        heights = _at(integrand, centre[rows] + step * _STENCIL, rows, 0).value
        before, here, after = np.clip(heights, -HUGE / 8, HUGE / 8)
        bend, is_inside = 2 * here - before - after, (here > before) & (here > after)
        move = np.where(bend > 0, (after - before) / (2 * bend), np.sign(after - before) * np.inf)
        # Outside the three points it strides, since a parabola creeps down an exponential wall.
        stride = np.sign(after - before) * np.clip(np.abs(move), 1, 3)
        factor = np.where(is_inside, np.clip(bend**-0.5, 1 / 4, 4), np.where(abs(move) < 3, 1, 2))
        centre[rows] += np.where(placed[rows], 0, step * np.where(is_inside, move, stride))
        width[rows] *= np.where(placed[rows], 1, factor)
        is_lost = (heights == -np.inf).all(axis=0)
        placed[rows] |= is_lost | (is_inside & (factor < _NEAR) & (factor > 1 / _NEAR))
        if not len(rows := rows[~placed[rows].all(axis=1)]):
            break
    return centre, width


@cache
def _rule(size: int) -> tuple[Floats, Floats, Floats]:
    """Nodes, their log weights, and the matrix that gives two moments and three signs of error."""
    x, weights = special.roots_hermitenorm(size)
    x, weights = x[weights > 0], weights[weights > 0]
    signs, ends = (-1) ** np.arange(len(x)), np.abs(x) == np.abs(x).max()
    matrix = np.array([x, x**2, signs, signs * x / size**0.5, ends])
    return x[:, None, None], (np.log(weights) + x**2 / 2)[:, None, None], matrix


def _integrate(
    integrand: Integrand, rows: Ints, centre: Floats, width: Floats, size: int, order: int
) -> tuple[Jet, Floats, Floats]:
    (x, log_weights, matrix), parts = _rule(size), []
    moments = np.empty((len(matrix), *centre.shape))
    for some in chunks(len(rows), _NODES_AT_ONCE // (size * centre.shape[1])):
        logs = _at(integrand, centre[some] + width[some] * x, rows[some], order)
        logs += log_weights + np.log(width[some])
        parts.append(jets.log_sum(logs, order))
        moments[:, some] = np.tensordot(matrix, np.exp(logs.value - parts[-1].value), 1)
    first, second, odd, even, ends = moments
    log, mean, variance = jets.stack(parts), centre + width * first, width**2 * (second - first**2)
    error = np.nan_to_num(odd**2 + even**2 + ends).max(axis=1)
    if size * _GROWTH > _MOST_NODES:
        ledger().note_result(0.0, np.where(error > _COARSEST, error, 0.0))
    elif len(rough := np.flatnonzero(error > max(ledger().accuracy.tolerance, _FINEST))):
        better, mean[rough], variance[rough] = _integrate(
            integrand, rows[rough], centre[rough], width[rough], size * _GROWTH, order
        )
        log = jets.patched(log, rough, better)
    return log, mean, variance
