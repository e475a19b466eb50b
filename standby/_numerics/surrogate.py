"""Polynomial stand-ins for a smooth function that is too costly to evaluate at every node."""

from collections.abc import Callable
from itertools import combinations_with_replacement
from math import comb

import numpy as np
from numpy.polynomial import chebyshev

from standby._arrays import Floats, Ints
from standby._numerics.rows import chunks

#: Each of the two fits gets half of these, so that it has twice the points that it needs.
_POINTS_A_TERM = 4
#: How far two fits may differ at the heaviest point, in standard deviations of the function.
_AGREEMENT = 2e-3
#: How far they may differ at any point if the function is a logarithm, and its rounding error.
_MOST_LOG_GAP, _ROUNDING = 0.2, 1e-10
#: Points are chosen by this power of their weight, which reaches the tails where limits lie.
_TEMPER = 0.4
#: Past this many points of one variable, it pays to try a Chebyshev series of so many terms.
_MANY, _TERMS = 150, 41


def chebyshev_series(values: Floats) -> Floats:
    """The series through values at Chebyshev's points of the first kind, on the last axis."""
    terms = values.shape[-1]
    # The polynomials are orthogonal at those points.
    series = values @ chebyshev.chebvander(chebyshev.chebpts1(terms), terms - 1) / terms
    series[..., 1:] *= 2
    return np.asarray(series)


def interpolated(function: Callable[[Floats], Floats], x: Floats, error: float) -> Floats | None:
    """A function's rows at many points from a series, if its last terms are below an error."""
    if len(x) <= _MANY or not 0 < (half := np.ptp(x) / 2) < np.inf:
        return None
    middle, nodes = x.min() + half, chebyshev.chebpts1(_TERMS)
    series = chebyshev_series(function(middle + half * nodes).T).T
    if not np.abs(series[-4:]).max() < error:
        return None
    return np.asarray(chebyshev.chebval((x - middle) / half, series).T)


def approximate(
    function: Callable[[Ints], Floats],
    points: Floats,
    weights: Floats,
    effort: tuple[int, int],
    logarithmic: bool,
) -> tuple[Floats, float]:
    """A function of row numbers at all the weighted points, from a few hundred of them.

    Two polynomials are fitted to separate points. Where they disagree the function itself is
    evaluated. `effort` limits the terms and those evaluations. Also returns the error that is
    left, as a share of the function's standard deviation.
    """
    size, (most_terms, most_extra) = points.shape[1], effort
    degree = max(d for d in range(1, 9) if d == 1 or comb(size + d, d) <= most_terms)
    terms = [t for d in range(degree + 1) for t in combinations_with_replacement(range(size), d)]
    chosen = _spread_choice(weights, _POINTS_A_TERM * len(terms) + 60)
    if len(points) <= 2 * len(chosen) or len(chosen) < 2.5 * len(terms):
        return function(np.arange(len(points))), 0.0
    values = function(chosen)
    if (finite := np.isfinite(values)).mean() < 0.9:
        return function(np.arange(len(points))), 0.0
    chosen, values = chosen[finite], values[finite]
    level = np.median(values)
    first, second = _two_fits(points, weights, chosen, values - level, terms)
    found, gap = level + (first + second) / 2, np.abs(first - second) / 2
    spread = np.sqrt(np.cov(values, aweights=weights[chosen] ** (1 - _TEMPER), ddof=0))
    spread += _ROUNDING if logarithmic else np.spacing(abs(level))
    found[chosen], gap[chosen] = values, 0
    allowed = _AGREEMENT * spread * np.cbrt(weights.max() / weights)
    allowed = np.minimum(allowed, _MOST_LOG_GAP if logarithmic else np.inf)
    # Far from the points that they were fitted to, both may be wild and agree by chance.
    inside = np.clip(found, values.min(), values.max())
    found, gap = inside, np.minimum(gap + np.abs(found - inside), np.ptp(values))
    doubtful = np.flatnonzero((gap > allowed) & (weights > 1e-30 * weights.max()))
    worst = doubtful[np.argsort(-weights[doubtful] * gap[doubtful])[:most_extra]]
    if len(worst):
        found[worst], gap[worst] = function(worst), 0
    return found, float(np.average(gap, weights=weights) / spread)


def _two_fits(
    points: Floats, weights: Floats, chosen: Ints, values: Floats, terms: list[tuple[int, ...]]
) -> Floats:
    # A parameter beyond float64 has no weight, but would still turn every sum into NaN.
    points = np.where(np.isfinite(points), points, points[weights.argmax()])
    centred = points - np.average(points, axis=0, weights=weights)
    root = np.linalg.cholesky(np.atleast_2d(np.cov(centred.T, aweights=weights, ddof=0)))
    # Whitened, and drawn in so that far points do not swamp the powers.
    z = 2.5 * np.arcsinh(np.linalg.solve(root, centred.T) / 8)

    def design(rows: Ints | slice) -> Floats:
        table = np.ones((len(terms), (here := z[:, rows]).shape[1]))
        powers = dict(zip(terms, table, strict=True))
        for term in terms[1:]:
            np.multiply(powers[term[:-1]], here[term[-1]], out=powers[term])
        return table.T

    emphasis = weights[chosen] ** 0.25
    table, goals = design(chosen) * emphasis[:, None], values * emphasis
    fits = np.column_stack([np.linalg.lstsq(table[i::2], goals[i::2])[0] for i in (0, 1)])
    return np.concatenate([design(part) @ fits for part in chunks(len(points), 2048)]).T


def _spread_choice(weights: Floats, count: int) -> Ints:
    """Rows chosen by systematic sampling."""
    shuffled = np.random.default_rng(0).permutation(len(weights))
    ladder = np.cumsum(weights[shuffled] ** _TEMPER)
    rungs = (np.arange(count) + 0.5) / count * ladder[-1]
    return np.take(shuffled, np.unique(np.searchsorted(ladder, rungs)))
