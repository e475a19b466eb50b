"""A polynomial stand-in for a smooth function that is too costly to evaluate at every node."""

from collections.abc import Callable
from itertools import combinations_with_replacement
from math import comb

import numpy as np

from standby._numerics.rows import chunks
from standby.generated.kernels.stable import Real

_MOST_TERMS = 130
_POINTS_A_TERM = 3


def approximate(
    function: Callable[[Real], Real], points: Real, weights: Real
) -> tuple[Real, float]:
    """A function of row numbers at all the weighted points, from a few hundred of them.

    Also returns the error of the fit, as a share of the function's standard deviation.
    """
    size = points.shape[1]
    degree = max(d for d in range(1, 8) if d == 1 or comb(size + d, d) <= _MOST_TERMS)
    terms = [t for d in range(degree + 1) for t in combinations_with_replacement(range(size), d)]
    # Choosing by the root of the weight reaches into the tails, where the limits lie.
    count, shuffled = (
        _POINTS_A_TERM * len(terms) + 50,
        np.random.default_rng(0).permutation(len(points)),
    )
    ladder = np.cumsum(np.sqrt(weights[shuffled]))
    chosen = np.unique(
        shuffled[np.searchsorted(ladder, (np.arange(count) + 0.5) / count * ladder[-1])]
    )
    if len(points) <= 2 * count or len(chosen) < 1.5 * len(terms):
        return function(np.arange(len(points))), 0.0
    values = function(chosen)
    if (usable := np.isfinite(values)).mean() < 0.9:
        return function(np.arange(len(points))), 0.0
    chosen, values = chosen[usable], values[usable]
    centred = points - np.average(points, axis=0, weights=weights)
    root = np.linalg.cholesky(np.atleast_2d(np.cov(centred.T, aweights=weights, ddof=0)))
    z = 4 * np.arcsinh(np.linalg.solve(root, centred.T).T / 4)
    # Beyond the points that were evaluated, a polynomial cannot be trusted to go on.
    radius = np.linalg.norm(z, axis=1, keepdims=True)
    z *= np.minimum(1, radius[chosen].max() / np.maximum(radius, 1e-300))

    def design(rows: Real) -> Real:
        return np.column_stack([z[rows][:, term].prod(axis=1) for term in terms])

    emphasis = weights[chosen] ** 0.25
    fitted = np.linalg.lstsq(design(chosen) * emphasis[:, None], values * emphasis)[0]
    found = np.concatenate([design(part) @ fitted for part in chunks(len(z), 8192)])
    variances = [np.cov(x, aweights=emphasis**2) for x in (found[chosen] - values, values)]
    return found, float(np.sqrt(variances[0] / (variances[1] + 1e-20) * 1.5))
