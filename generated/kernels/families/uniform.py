# Generated from templates/family.py.j2. Do not edit: run `make generate`.
"""Kernels of the Uniform family. Its parameters are the variables.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby._arrays import Floats, Real
from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials

NAME = "Uniform"
PARAMETERS = ["low", "high"]
DOMAINS = ["real", "real"]
# The parameters that set the lower and the upper end of the support.
THRESHOLDS: list[list[str]] = [
    ["low"],
    ["high"],
]


def log_pdf(x: Real, low: Real, high: Real, *, order: int = 0) -> Partials:
    """The log density."""
    out: Partials = {}
    t0 = high - low
    t1 = 1 / t0
    out[()] = np.log(t1)
    if order < 1:
        return out
    out[(0,)] = t1
    out[(1,)] = -t1
    if order < 2:
        return out
    t2 = 1 / np.square(t0)
    out[(0, 0)] = t2
    out[(0, 1)] = -t2
    out[(1, 1)] = t2
    if order < 3:
        return out
    t3 = 2 / stable.integer_power(t0, 3)
    out[(0, 0, 0)] = t3
    t4 = -t3
    out[(0, 0, 1)] = t4
    out[(0, 1, 1)] = t3
    out[(1, 1, 1)] = t4
    return out


def log_sf(x: Real, low: Real, high: Real, *, order: int = 0) -> Partials:
    """The log survival function."""
    out: Partials = {}
    t0 = low - x
    t1 = high - low
    t2 = 1 / t1
    t3 = t0 * t2
    out[()] = np.log1p(t3)
    if order < 1:
        return out
    t4 = t3 + 1
    t5 = 1 / t4
    t6 = 1 / np.square(t1)
    t7 = t0 * t6
    t8 = t2 + t7
    out[(0,)] = t5 * t8
    out[(1,)] = -t5 * t7
    if order < 2:
        return out
    t9 = 1 / stable.integer_power(t1, 3)
    t10 = 2 * t9
    t11 = t0 * t10
    t12 = t11 + 2 * t6
    t13 = -t8
    t14 = 1 / np.square(t4)
    t15 = t14 * t8
    out[(0, 0)] = t12 * t5 + t13 * t15
    t16 = t11 + t6
    t17 = -t16
    out[(0, 1)] = t15 * t7 + t17 * t5
    t18 = 1 / stable.integer_power(t1, 4)
    t19 = np.square(t0)
    out[(1, 1)] = t11 * t5 - t14 * t18 * t19
    if order < 3:
        return out
    t20 = 6 * t0 * t18
    t21 = t13 * t14
    t22 = 2 * t7
    t23 = 1 / stable.integer_power(t4, 3)
    t24 = t23 * t8
    t25 = t13 * t24
    out[(0, 0, 0)] = -t12 * t15 + 2 * t12 * t21 + t25 * (-2 * t2 - t22) + t5 * (t20 + 6 * t9)
    t26 = t5 * (-t20 - 4 * t9)
    out[(0, 0, 1)] = t12 * t14 * t7 + t15 * t16 + t17 * t21 + t22 * t25 + t26
    out[(0, 1, 1)] = -t11 * t15 + t14 * t17 * t22 + 2 * t18 * t19 * t24 + t5 * (t10 + t20)
    t27 = -2 * stable.integer_power(t0, 3) * t23 / stable.integer_power(t1, 6)
    out[(1, 1, 1)] = -t20 * t5 + t27 + 6 * t14 * t19 / stable.integer_power(t1, 5)
    return out


def log_likelihood(x: Floats, low: Real, high: Real, *, order: int = 0) -> Partials:
    """The log-likelihood, score, Hessian and L_ijk of samples on the last axis."""
    out: Partials = {}
    t0 = x.shape[-1]
    t1 = high - low
    t2 = 1 / t1
    out[()] = t0 * np.log(t2)
    if order < 1:
        return out
    t3 = t0 * t2
    out[(0,)] = t3
    out[(1,)] = -t3
    if order < 2:
        return out
    t4 = t0 / np.square(t1)
    out[(0, 0)] = t4
    out[(0, 1)] = -t4
    out[(1, 1)] = t4
    if order < 3:
        return out
    t5 = 2 * t0 / stable.integer_power(t1, 3)
    out[(0, 0, 0)] = t5
    t6 = -t5
    out[(0, 0, 1)] = t6
    out[(0, 1, 1)] = t5
    out[(1, 1, 1)] = t6
    return out


def log_pdf_in_x(x: Real, low: Real, high: Real, *, order: int = 0) -> Partials:
    """The log density, with x as its first variable."""
    out: Partials = {}
    t0 = high - low
    t1 = 1 / t0
    out[()] = np.log(t1)
    if order < 1:
        return out
    out[(1,)] = t1
    out[(2,)] = -t1
    if order < 2:
        return out
    t2 = 1 / np.square(t0)
    out[(1, 1)] = t2
    out[(1, 2)] = -t2
    out[(2, 2)] = t2
    if order < 3:
        return out
    t3 = 2 / stable.integer_power(t0, 3)
    out[(1, 1, 1)] = t3
    t4 = -t3
    out[(1, 1, 2)] = t4
    out[(1, 2, 2)] = t3
    out[(2, 2, 2)] = t4
    return out


def quantile_partials(log_sf: Real, low: Real, high: Real, *, order: int = 0) -> Partials:
    """The point with the given log survival, with its derivatives."""
    out: Partials = {}
    t0 = np.expm1(log_sf)
    out[()] = low - t0 * (high - low)
    if order < 1:
        return out
    out[(0,)] = t0 + 1
    out[(1,)] = -t0
    return out


def support(low: Real, high: Real) -> tuple[Real, Real]:
    """The lower and the upper end of the support."""
    return low, high


def quantile(log_sf: Real, low: Real, high: Real) -> Real:
    """The point with the given log survival."""
    out: Real = low - (high - low) * np.expm1(log_sf)
    return out


def starts(sample: stable.Summary) -> list[list[Real]]:
    """Rough estimates of the parameters, from which to seek the maximum likelihood."""
    return [
        [
            sample.mean - np.sqrt(3) * sample.sd,
            sample.mean + np.sqrt(3) * sample.sd,
        ],
    ]
