# Generated from templates/family.py.j2. Do not edit: run `make generate`.
"""Kernels of the Weibull family. Its parameters are the variables.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials, Real

NAME = "Weibull"
PARAMETERS = ["shape", "scale"]
DOMAINS = ["positive", "positive"]
# The parameters that set the lower and the upper end of the support.
THRESHOLDS: list[list[str]] = [
    [],
    [],
]


def log_pdf(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log density."""
    out: Partials = {}
    t0 = -np.log(x)
    t1 = 1 / scale
    t2 = t1 * x
    t3 = np.power(t2, shape)
    t4 = t0 + np.log(scale)
    out[()] = -shape * t4 + t0 - t3 + np.log(shape)
    if order < 1:
        return out
    t5 = np.log(t2)
    t6 = t3 * t5
    out[(0,)] = -t4 - t6 + 1 / shape
    t7 = shape * t1
    out[(1,)] = t3 * t7 - t7
    if order < 2:
        return out
    t8 = np.square(shape)
    t9 = t3 * np.square(t5)
    out[(0, 0)] = -t9 - 1 / t8
    out[(0, 1)] = t1 * t3 - t1 + t6 * t7
    t10 = 1 / np.square(scale)
    t11 = shape * t10
    t12 = t11 * t3
    t13 = t10 * t3
    out[(1, 1)] = shape * t10 - t12 - t13 * t8
    if order < 3:
        return out
    t14 = stable.integer_power(shape, 3)
    out[(0, 0, 0)] = -t3 * stable.integer_power(t5, 3) + 2 / t14
    out[(0, 0, 1)] = 2 * t1 * t6 + t7 * t9
    out[(0, 1, 1)] = -t10 * t6 * t8 + t10 - t11 * t6 - 2 * t12 - t13
    t15 = 1 / stable.integer_power(scale, 3)
    t16 = 2 * shape * t15
    t17 = t15 * t3
    out[(1, 1, 1)] = t14 * t17 + t16 * t3 - t16 + 3 * t17 * t8
    return out


def log_sf(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log survival function."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = t0 * x
    t2 = np.power(t1, shape)
    out[()] = -t2
    if order < 1:
        return out
    t3 = np.log(t1)
    t4 = t2 * t3
    out[(0,)] = -t4
    t5 = t0 * t2
    out[(1,)] = shape * t5
    if order < 2:
        return out
    t6 = t2 * np.square(t3)
    out[(0, 0)] = -t6
    t7 = t0 * t4
    out[(0, 1)] = shape * t7 + t5
    t8 = 1 / np.square(scale)
    t9 = t2 * t8
    t10 = shape * t9
    t11 = np.square(shape)
    out[(1, 1)] = -t10 - t11 * t9
    if order < 3:
        return out
    out[(0, 0, 0)] = -t2 * stable.integer_power(t3, 3)
    out[(0, 0, 1)] = shape * t0 * t6 + 2 * t7
    t12 = t4 * t8
    out[(0, 1, 1)] = -shape * t12 - 2 * t10 - t11 * t12 - t9
    t13 = t2 / stable.integer_power(scale, 3)
    out[(1, 1, 1)] = stable.integer_power(shape, 3) * t13 + 2 * shape * t13 + 3 * t11 * t13
    return out


def log_likelihood(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log-likelihood, score, Hessian and L_ijk of samples on the last axis."""
    out: Partials = {}
    t0 = x.shape[-1]
    t1 = np.log(x)
    t2 = -stable.total(t1)
    t3 = np.log(scale)
    t4 = 1 / scale
    t5 = t4 * x
    t6 = np.power(t5, shape)
    t7 = stable.total(t6)
    out[()] = shape * stable.total(t1 - t3) + t0 * np.log(shape) + t2 - t7
    if order < 1:
        return out
    t8 = np.log(t5)
    t9 = stable.total_of_product(t6, t8)
    out[(0,)] = -t0 * t3 - t2 - t9 + t0 / shape
    t10 = t0 * t4
    out[(1,)] = -shape * t10 + shape * t4 * t7
    if order < 2:
        return out
    t11 = np.square(shape)
    t12 = stable.total_of_product(t6, np.square(t8))
    out[(0, 0)] = -t0 / t11 - t12
    t13 = t4 * t9
    out[(0, 1)] = shape * t13 - t10 + t4 * t7
    t14 = 1 / np.square(scale)
    t15 = t14 * t7
    t16 = shape * t15
    out[(1, 1)] = shape * t0 * t14 - t11 * t15 - t16
    if order < 3:
        return out
    t17 = stable.integer_power(shape, 3)
    out[(0, 0, 0)] = 2 * t0 / t17 - stable.total_of_product(t6, stable.integer_power(t8, 3))
    out[(0, 0, 1)] = shape * t12 * t4 + 2 * t13
    t18 = t14 * t9
    out[(0, 1, 1)] = -shape * t18 + t0 * t14 - t11 * t18 - t15 - 2 * t16
    t19 = 1 / stable.integer_power(scale, 3)
    t20 = t19 * t7
    out[(1, 1, 1)] = -2 * shape * t0 * t19 + 2 * shape * t20 + 3 * t11 * t20 + t17 * t20
    return out


def support(shape: Real, scale: Real) -> tuple[Real, Real]:
    """The lower and the upper end of the support."""
    return 0, np.inf


def quantile(log_sf: Real, shape: Real, scale: Real) -> Real:
    """The point with the given log survival."""
    out = scale * np.power(-log_sf, 1 / shape)
    return out


def starts(sample: stable.Summary) -> list[list[Real]]:
    """Rough estimates of the parameters, from which to seek the maximum likelihood."""
    return [
        [
            1 / 6 * np.sqrt(6) * np.pi / sample.log_sd,
            np.exp(sample.log_mean + np.sqrt(6) * np.euler_gamma * sample.log_sd / np.pi),
        ],
    ]
