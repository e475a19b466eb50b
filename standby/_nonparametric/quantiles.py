"""Limits of a quantile that need no family.

The r-th least of n values lies below the q quantile as often as Beta(r, n + 1 - r) lies below
q, whatever the distribution (Wilks 1941, Ann. Math. Statist. 12). If even the least is too high for
that, Hanson and Koopmans (1964, Ann. Math. Statist. 35) go beyond it, to

    largest + z (least - largest),

taken in logs if every value is positive. That covers if the log of the cdf is concave on the same
scale, as it is for Weibull, lognormal and gamma values. An upper limit is the mirror image.
"""

from bisect import bisect

import numpy as np
from scipy import special

from standby._arrays import Floats
from standby._distributions.batched import effect_scale
from standby._nonparametric.systems import Counted


def sample_quantile(sample: Counted, q: float) -> Floats:
    """For each sorted row, the value of rank q (n + 1), interpolated."""
    rank = np.clip(q * (sample.size + 1), 1, sample.size)
    below, above = (_of_rank(sample, each) for each in (np.floor(rank), np.ceil(rank)))
    return np.asarray(below + rank % 1 * (above - below))


def quantile_limit(sample: Counted, q: float, below: float) -> tuple[Floats, bool]:
    """The limit that the quantile is below with this chance, and whether it is extrapolated."""
    n, is_upper = sample.size, below > 0.5
    if below in (0, 1):
        return np.full(len(sample.values), np.inf if is_upper else -np.inf), False
    share, level = (1 - q, below) if is_upper else (q, 1 - below)
    rank = _deepest_rank(n, share, level)
    if rank or n < 2:
        return _of_rank(sample, n + 1 - rank if is_upper else rank) + (0 if rank else np.nan), False
    scale = effect_scale(np.nextafter(sample.values[:, 0], -np.inf))
    near, far = scale.link(sample.values[:, [-1, 0] if is_upper else [0, -1]]).T
    found = scale.unlink(far + _stretch(n, share, level) * (near - far))
    return np.where(near == far, np.nan, found), True


def _of_rank(sample: Counted, rank: float) -> Floats:
    places = (np.cumsum(sample.counts, axis=1) < rank).sum(axis=1, keepdims=True)
    places = np.minimum(places, sample.counts.shape[1] - 1)
    return np.take_along_axis(sample.values, places, 1)[:, 0]


def _deepest_rank(n: int, q: float, level: float) -> int:
    """The greatest rank whose value is below the quantile with at least that chance, or else 0."""
    return bisect(range(1, n + 1), False, key=lambda r: special.betainc(r, n + 1 - r, q) < level)


def _stretch(n: int, q: float, level: float) -> float:
    """z, for the worst case: uniform values, whose log cdf is straight in their logs."""
    from scipy import integrate, optimize

    def missed(z: float) -> float:
        # Given the largest, u, the others are uniform below it.
        def density(u: float) -> float:
            return float(n * (u * (1 - (q / u) ** (1 / z))) ** (n - 1))

        return float(integrate.quad(density, q, 1, epsrel=1e-10, points=[max(q, 1 - 9 / n)])[0])

    return float(np.exp(optimize.brentq(lambda v: missed(np.exp(v)) - (1 - level), -1, 50)))
