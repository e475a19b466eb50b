# Generated from templates/family.py.j2. Do not edit: run `make generate`.
"""Kernels of the Normal family. Its parameters are the variables.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby._arrays import Floats, Real
from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials

NAME = "Normal"
PARAMETERS = ["mean", "sd"]
DOMAINS = ["real", "positive"]
# The parameters that set the lower and the upper end of the support.
THRESHOLDS: list[list[str]] = [
    [],
    [],
]


def log_pdf(x: Real, mean: Real, sd: Real, *, order: int = 0) -> Partials:
    """The log density."""
    out: Partials = {}
    t0 = np.square(mean - x)
    t1 = 1 / np.square(sd)
    t2 = 1 / 2 * t1
    out[()] = -t0 * t2 - np.log(sd) - 1 / 2 * np.log(np.pi) - 1 / 2 * np.log(2)
    if order < 1:
        return out
    t3 = 2 * mean - 2 * x
    out[(0,)] = -t2 * t3
    t4 = 1 / stable.integer_power(sd, 3)
    out[(1,)] = t0 * t4 - 1 / sd
    if order < 2:
        return out
    out[(0, 0)] = -t1
    out[(0, 1)] = t3 * t4
    t5 = 3 / stable.integer_power(sd, 4)
    out[(1, 1)] = -t0 * t5 + t1
    if order < 3:
        return out
    t6 = 2 * t4
    out[(0, 0, 1)] = t6
    out[(0, 1, 1)] = -t3 * t5
    out[(1, 1, 1)] = -t6 + 12 * t0 / stable.integer_power(sd, 5)
    return out


def log_sf(x: Real, mean: Real, sd: Real, *, order: int = 0) -> Partials:
    """The log survival function."""
    out: Partials = {}
    t0 = 1 / sd
    t1 = mean - x
    t2 = stable.log_ndtr(t0 * t1)
    out[()] = t2
    if order < 1:
        return out
    t3 = np.sqrt(2)
    t4 = 1 / np.sqrt(np.pi)
    t5 = np.square(t1)
    t6 = 1 / np.square(sd)
    t7 = 1 / 2 * t6
    t8 = np.exp(-t2 - t5 * t7)
    t9 = t3 * t4 * t8
    t10 = 1 / 2 * t0 * t9
    out[(0,)] = t10
    t11 = t7 * t9
    t12 = t1 * t11
    out[(1,)] = -t12
    if order < 2:
        return out
    t13 = 2 * mean - 2 * x
    t14 = -t10 - t13 * t7
    t15 = t10 * t14
    out[(0, 0)] = t15
    t16 = 1 / stable.integer_power(sd, 3)
    t17 = t12 + t16 * t5
    t18 = t10 * t17
    out[(0, 1)] = -t11 + t18
    t19 = t16 * t9
    t20 = t1 * t19
    t21 = t12 * t17
    out[(1, 1)] = t20 - t21
    if order < 3:
        return out
    out[(0, 0, 0)] = t10 * np.square(t14) + t10 * (-t15 - t6)
    out[(0, 0, 1)] = t10 * (t11 + t13 * t16 - t18) - t11 * t14 + t15 * t17
    t22 = np.square(t17)
    t23 = 3 / stable.integer_power(sd, 4)
    t24 = -t20 + t21 - t23 * t5
    out[(0, 1, 1)] = t10 * t22 + t10 * t24 - t17 * t6 * t9 + t19
    t25 = 2 * t1 * t16 * t17 * t3 * t4 * t8
    out[(1, 1, 1)] = -t1 * t23 * t9 - t12 * t22 - t12 * t24 + t25
    return out


def log_likelihood(x: Floats, mean: Real, sd: Real, *, order: int = 0) -> Partials:
    """The log-likelihood, score, Hessian and L_ijk of samples on the last axis."""
    out: Partials = {}
    t0 = x.shape[-1]
    t1 = 1 / 2 * t0
    t2 = stable.total(np.square(mean - x))
    t3 = 1 / np.square(sd)
    t4 = 1 / 2 * t3
    out[()] = -t0 * np.log(sd) - t1 * np.log(np.pi) - t1 * np.log(2) - t2 * t4
    if order < 1:
        return out
    t5 = stable.total(2 * mean - 2 * x)
    out[(0,)] = -t4 * t5
    t6 = 1 / stable.integer_power(sd, 3)
    out[(1,)] = t2 * t6 - t0 / sd
    if order < 2:
        return out
    t7 = t0 * t3
    out[(0, 0)] = -t7
    out[(0, 1)] = t5 * t6
    t8 = 3 / stable.integer_power(sd, 4)
    out[(1, 1)] = -t2 * t8 + t7
    if order < 3:
        return out
    t9 = 2 * t0 * t6
    out[(0, 0, 1)] = t9
    out[(0, 1, 1)] = -t5 * t8
    out[(1, 1, 1)] = -t9 + 12 * t2 / stable.integer_power(sd, 5)
    return out


def log_pdf_in_x(x: Real, mean: Real, sd: Real, *, order: int = 0) -> Partials:
    """The log density, with x as its first variable."""
    out: Partials = {}
    t0 = np.square(mean - x)
    t1 = 1 / np.square(sd)
    t2 = 1 / 2 * t1
    out[()] = -t0 * t2 - np.log(sd) - 1 / 2 * np.log(np.pi) - 1 / 2 * np.log(2)
    if order < 1:
        return out
    t3 = 2 * mean - 2 * x
    t4 = -t3
    out[(0,)] = -t2 * t4
    out[(1,)] = -t2 * t3
    t5 = 1 / stable.integer_power(sd, 3)
    out[(2,)] = t0 * t5 - 1 / sd
    if order < 2:
        return out
    t6 = -t1
    out[(0, 0)] = t6
    out[(0, 1)] = t1
    out[(0, 2)] = t4 * t5
    out[(1, 1)] = t6
    out[(1, 2)] = t3 * t5
    t7 = 3 / stable.integer_power(sd, 4)
    out[(2, 2)] = -t0 * t7 + t1
    if order < 3:
        return out
    t8 = 2 * t5
    out[(0, 0, 2)] = t8
    out[(0, 1, 2)] = -t8
    out[(0, 2, 2)] = -t4 * t7
    out[(1, 1, 2)] = t8
    out[(1, 2, 2)] = -t3 * t7
    out[(2, 2, 2)] = -t8 + 12 * t0 / stable.integer_power(sd, 5)
    return out


def quantile_partials(log_sf: Real, mean: Real, sd: Real, *, order: int = 0) -> Partials:
    """The point with the given log survival, with its derivatives."""
    out: Partials = {}
    t0 = stable.inverse_log_ndtr(log_sf)
    out[()] = mean - sd * t0
    if order < 1:
        return out
    out[(0,)] = 1
    out[(1,)] = -t0
    return out


def support(mean: Real, sd: Real) -> tuple[Real, Real]:
    """The lower and the upper end of the support."""
    return -np.inf, np.inf


def quantile(log_sf: Real, mean: Real, sd: Real) -> Real:
    """The point with the given log survival."""
    out: Real = mean - sd * stable.inverse_log_ndtr(log_sf)
    return out


def starts(sample: stable.Summary) -> list[list[Real]]:
    """Rough estimates of the parameters, from which to seek the maximum likelihood."""
    return [
        [
            sample.mean,
            sample.sd,
        ],
    ]
