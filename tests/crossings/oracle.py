"""Distributions, likelihoods and quantities from SciPy alone. Nothing here imports the product."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import integrate, optimize, special, stats

#: Normal scores for the trapezoidal rule, which is all but exact for a smooth integrand.
SCORES = np.linspace(-9, 9, 145)


@cache
def _tanh_sinh(nodes):
    """Shares of (0, 1) that crowd at the ends, where a density may be infinite, and weights."""
    t, step = np.linspace(-5, 5, nodes, retstep=True)
    shares = special.expit(np.pi * np.sinh(t))
    return shares, step * np.pi * np.cosh(t) * shares * shares[::-1]


class Law(NamedTuple):
    """Three functions of an array. Each tail is computed for itself, and so keeps its digits."""

    pdf: Callable
    cdf: Callable
    sf: Callable


def scipy_law(family, *shapes, **place):
    """That of a SciPy family, which is not frozen, since that takes a millisecond."""
    methods = family.pdf, family.cdf, family.sf
    return Law(*(lambda x, f=f: f(x, *shapes, **place) for f in methods))


def from_hazard(cumulative, rate):
    def positive(function):
        return lambda x: np.where(x > 0, function(np.abs(x)), 0.0)

    return Law(
        positive(lambda x: np.nan_to_num(rate(x) * np.exp(-cumulative(x)))),
        positive(lambda x: -np.expm1(-cumulative(x))),
        lambda x: np.exp(-positive(cumulative)(x)),
    )


def mixed(weight, first, second):
    pairs = zip(first, second, strict=True)
    return Law(*(lambda x, f=f, g=g: weight * f(x) + (1 - weight) * g(x) for f, g in pairs))


def k_out_of_n(law, k, n):
    def pdf(x):
        return law.pdf(x) * law.sf(x) ** (k - 1) * law.cdf(x) ** (n - k) * k * special.comb(n, k)

    return Law(
        pdf,
        lambda x: special.betainc(n - k + 1, k, np.clip(law.cdf(x), 0, 1)),
        lambda x: special.betainc(k, n - k + 1, np.clip(law.sf(x), 0, 1)),
    )


def moved(law, factor=1.0, shift=0.0):
    return Law(
        lambda x: law.pdf((x - shift) / factor) / factor,
        lambda x: law.cdf((x - shift) / factor),
        lambda x: law.sf((x - shift) / factor),
    )


def chance(law, low, high):
    """That of the range between two points, from whichever tail is smaller."""
    above = law.sf(low)
    return np.where(above < 0.5, above - law.sf(high), law.cdf(high) - law.cdf(low))


def truncated(law, low):
    kept = law.sf(low)
    return Law(
        lambda x: law.pdf(x) * (x >= low) / kept,
        lambda x: chance(law, low, np.maximum(x, low)) / kept,
        lambda x: law.sf(np.maximum(x, low)) / kept,
    )


def _convolved(density, other, x):
    x = np.where((x > 0) & (x < np.inf), x, np.nan)[..., None]
    shares, weights = _tanh_sinh(1001 if x.size == 1 else 271)
    return np.nan_to_num(np.nansum(x * weights * density(x * shares) * other(x * shares[::-1]), -1))


def total(law):
    """The sum of two positive values."""

    def sf(x):
        return law.sf(x) + _convolved(law.pdf, law.sf, x)

    def cdf(x):
        return np.where(law.sf(x / 2) < 0.01, 1 - sf(x), _convolved(law.pdf, law.cdf, x))

    return Law(lambda x: _convolved(law.pdf, law.pdf, x), cdf, sf)


def two_with_a_spare(law):
    """The second failure in two places, each of which is refilled."""
    twice = total(law)
    return Law(
        lambda x: 2 * (law.pdf(x) * _convolved(law.pdf, law.sf, x) + law.sf(x) * twice.pdf(x)),
        lambda x: law.cdf(x) ** 2 + 2 * law.sf(x) * twice.cdf(x),
        lambda x: law.sf(x) * (law.sf(x) + 2 * _convolved(law.pdf, law.sf, x)),
    )


def two_sharing(law):
    """The larger of twice the weaker member and the stronger one, for positive members."""

    def pdf(x):
        return law.pdf(x / 2) * chance(law, x / 2, x) + 2 * law.pdf(x) * law.cdf(x / 2)

    return Law(
        pdf,
        lambda x: law.cdf(x / 2) * (2 * law.cdf(x) - law.cdf(x / 2)),
        lambda x: law.sf(x / 2) ** 2 + 2 * law.cdf(x / 2) * law.sf(x),
    )


def normal_mean(values, scores=SCORES):
    """The expectation along the last axis, whose values are at evenly spaced normal scores."""
    return values @ (stats.norm._pdf(scores) * (scores[1] - scores[0]))


class Rows(NamedTuple):
    """So many items that each failed in (low, high], and were seen only for passing `entry`."""

    low: np.ndarray
    high: np.ndarray
    counts: np.ndarray
    entry: np.ndarray


def log_terms(law, rows):
    low, high, counts, entry = rows
    found = np.where(
        low == high, law.pdf(low), 0 if (low == high).all() else chance(law, low, high)
    )
    return counts * np.log(found / (law.sf(entry) if (entry > -np.inf).any() else 1))


def quantile(law, q, unit):
    """It is sought in the log of its size, which may be far from the unit."""
    sign = 1 if law.cdf(np.zeros(1))[0] < q else -1

    def miss(log_size):
        return law.cdf(sign * unit * np.exp([log_size]))[0] - q

    if not miss(-200) * miss(12) < 0:
        return np.nan
    return sign * unit * np.exp(optimize.brentq(miss, -200, 12, xtol=1e-13))


def mean(law, unit):
    """NaN if a tail is too heavy, or the mass too near to zero, for the range of the sum."""
    x = unit * np.geomspace(1e-9, 1e13, 5501)
    terms = x * (law.sf(x) - law.cdf(-x))
    found = integrate.trapezoid(terms, np.log(x))
    return found if abs(terms[[0, -1]]).max() < 1e-7 * abs(found) else np.nan


def climb(height, start):
    """The top of a function of coordinates whose scale is about 1, as (point, height)."""

    def depth(v):
        return -found if np.isfinite(found := height(v)) else 1e10

    best = optimize.minimize(depth, start, method="BFGS", options={"gtol": 1e-4, "maxiter": 80})
    return best.x, -best.fun


def slope(function, v, step=1e-4):
    return np.array([function(v + a) - function(v - a) for a in np.eye(len(v)) * step]) / (2 * step)


def curvature(height, v, step=1e-3):
    steps = np.eye(len(v)) * step

    def mixed_difference(a, b):
        return height(v + a - b) + height(v - a + b) - height(v + a + b) - height(v - a - b)

    return np.array([[mixed_difference(a, b) for a in steps] for b in steps]) / (2 * step) ** 2
