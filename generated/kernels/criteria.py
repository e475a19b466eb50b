# Generated from templates/kernels.py.j2. Do not edit: run `make generate`.
"""Criteria of fit.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby._arrays import Real
from standby.generated.kernels.stable import Partials


def percentiles(x: Real, Q: Real, *, order: int = 0) -> Partials:
    """One value's term."""
    out: Partials = {}
    out[()] = np.square(Q - x)
    if order < 1:
        return out
    out[(0,)] = 2 * Q - 2 * x
    if order < 2:
        return out
    out[(0, 0)] = 2
    return out


def least_squares(i: Real, n: Real, log_cdf: Real, log_sf: Real, *, order: int = 0) -> Partials:
    """One value's term."""
    out: Partials = {}
    t0 = np.exp(log_cdf)
    t1 = -i / (n + 1) + t0
    out[()] = np.square(t1)
    if order < 1:
        return out
    t2 = 2 * t0 * t1
    out[(0,)] = t2
    if order < 2:
        return out
    out[(0, 0)] = t2 + 2 * np.exp(2 * log_cdf)
    return out


def weighted_least_squares(
    i: Real,
    n: Real,
    log_cdf: Real,
    log_sf: Real,
    *,
    order: int = 0,
) -> Partials:
    """One value's term."""
    out: Partials = {}
    t0 = np.exp(log_cdf)
    t1 = n + 1
    t2 = -i / t1 + t0
    t3 = np.square(t1) * (n + 2) / (i * (-i + t1))
    out[()] = np.square(t2) * t3
    if order < 1:
        return out
    t4 = 2 * t3
    t5 = t0 * t2 * t4
    out[(0,)] = t5
    if order < 2:
        return out
    out[(0, 0)] = t4 * np.exp(2 * log_cdf) + t5
    return out


def cramer_von_mises(i: Real, n: Real, log_cdf: Real, log_sf: Real, *, order: int = 0) -> Partials:
    """One value's term."""
    out: Partials = {}
    t0 = np.exp(log_cdf)
    t1 = t0 - 1 / 2 * (2 * i - 1) / n
    out[()] = np.square(t1)
    if order < 1:
        return out
    t2 = 2 * t0 * t1
    out[(0,)] = t2
    if order < 2:
        return out
    out[(0, 0)] = t2 + 2 * np.exp(2 * log_cdf)
    return out


def anderson_darling(i: Real, n: Real, log_cdf: Real, log_sf: Real, *, order: int = 0) -> Partials:
    """One value's term."""
    out: Partials = {}
    t0 = 1 / n
    t1 = 2 * i
    t2 = 1 - t1
    t3 = -2 * n + t1 - 1
    out[()] = t0 * (log_cdf * t2 + log_sf * t3)
    if order < 1:
        return out
    out[(0,)] = t0 * t2
    out[(1,)] = t0 * t3
    return out
