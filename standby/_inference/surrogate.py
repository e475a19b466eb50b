"""A polynomial stand-in for a smooth function that is too costly to evaluate at every node."""

from collections.abc import Callable
from itertools import combinations_with_replacement
from math import comb

import numpy as np

from standby._numerics.rows import chunks
from standby.generated.kernels.stable import Real

_POINTS_A_TERM = 3


def approximate(
    function: Callable[[Real], Real], points: Real, weights: Real, most_terms: int
) -> tuple[Real, float]:
    """A function of row numbers at all the weighted points, from a few hundred of them.

    Also returns the error of the fit, as a share of the function's standard deviation.
    """
    size = points.shape[1]
    degree = max(d for d in range(1, 9) if d == 1 or comb(size + d, d) <= most_terms)
    terms = [t for d in range(degree + 1) for t in combinations_with_replacement(range(size), d)]
    chosen = _spread_choice(weights, _POINTS_A_TERM * len(terms) + 50)
    if len(points) <= 2 * len(chosen) or len(chosen) < 1.5 * len(terms):
        return function(np.arange(len(points))), 0.0
    values = function(chosen)
    if not np.isfinite(values).all():
        return function(np.arange(len(points))), 0.0
    centred = points - np.average(points, axis=0, weights=weights)
    root = np.linalg.cholesky(np.atleast_2d(np.cov(centred.T, aweights=weights, ddof=0)))
    z = 8 * np.arcsinh(np.linalg.solve(root, centred.T) / 8)
    # Beyond the points that were evaluated, a polynomial cannot be trusted to go on.
    radius = np.linalg.norm(z, axis=0)
    z *= np.minimum(1, radius[chosen].max() / np.maximum(radius, 1e-300)) / 3

    def design(rows: Real) -> Real:
        here = z[:, rows]
        powers = {terms[0]: np.ones(here.shape[1])}
        for term in terms[1:]:
            powers[term] = powers[term[:-1]] * here[term[-1]]
        return np.array(list(powers.values())).T

    emphasis = weights[chosen] ** 0.25
    fitted = np.linalg.lstsq(design(chosen) * emphasis[:, None], values * emphasis)[0]
    found = np.concatenate([design(part) @ fitted for part in chunks(len(points), 4096)])
    missed, spread = (np.cov(x, aweights=emphasis**2) for x in (found[chosen] - values, values))
    return found, float(np.sqrt(1.5 * missed / (spread + 1e-20)))


def _spread_choice(weights: Real, count: int) -> Real:
    """Rows chosen by a root of their weight, which reaches into the tails where the limits lie."""
    shuffled = np.random.default_rng(0).permutation(len(weights))
    ladder = np.cumsum(weights[shuffled] ** 0.4)
    rungs = (np.arange(count) + 0.5) / count * ladder[-1]
    return np.unique(shuffled[np.searchsorted(ladder, rungs)])
