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
    t0 = np.log(x)
    t1 = np.log(scale)
    t2 = shape * t1
    t3 = np.power(x, shape)
    t4 = np.power(scale, -shape)
    t5 = t3 * t4
    out[()] = shape * t0 - t0 - t2 - t5 + np.log(shape)
    if order < 1:
        return out
    t6 = t1 * t5
    t7 = t0 * t5
    out[(0,)] = t0 - t1 + t6 - t7 + 1 / shape
    t8 = 1 / scale
    t9 = shape * t8
    out[(1,)] = shape * t3 * t4 * t8 - t9
    if order < 2:
        return out
    t10 = np.square(shape)
    t11 = np.square(t1)
    t12 = t11 * t5
    t13 = np.square(t0)
    t14 = t13 * t5
    out[(0, 0)] = 2 * t0 * t1 * t3 * t4 - t12 - t14 - 1 / t10
    out[(0, 1)] = shape * t0 * t3 * t4 * t8 - t2 * t5 * t8 + t3 * t4 * t8 - t8
    t15 = 1 / np.square(scale)
    t16 = shape * t15 * t5
    t17 = t15 * t5
    out[(1, 1)] = shape * t15 - t10 * t17 - t16
    if order < 3:
        return out
    t18 = stable.integer_power(shape, 3)
    t24 = -stable.integer_power(t0, 3) * t5
    t25 = stable.integer_power(t1, 3) * t5
    out[(0, 0, 0)] = -3 * t11 * t7 + 3 * t13 * t6 + t24 + t25 + 2 / t18
    t19 = 2 * t6 * t8
    t20 = shape * t0
    out[(0, 0, 1)] = t12 * t9 + t14 * t9 - t19 * t20 - t19 + 2 * t7 * t8
    t26 = shape * t1 * t15 * t3 * t4
    t27 = t1 * t10 * t15 * t3 * t4
    out[(0, 1, 1)] = -t10 * t15 * t7 + t15 - 2 * t16 - t17 * t20 - t17 + t26 + t27
    t21 = 1 / stable.integer_power(scale, 3)
    t22 = 2 * shape * t21
    t23 = t21 * t5
    out[(1, 1, 1)] = 3 * t10 * t23 + t18 * t23 + t22 * t5 - t22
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
    t0 = np.log(x)
    t1 = stable.total(t0)
    t2 = x.shape[-1]
    t3 = np.log(scale)
    t4 = t2 * t3
    t5 = np.power(x, shape)
    t6 = stable.total(t5)
    t7 = np.power(scale, -shape)
    t8 = t6 * t7
    out[()] = shape * t1 - shape * t4 - t1 + t2 * np.log(shape) - t8
    if order < 1:
        return out
    t10 = stable.total_of_product(t0, t5)
    t11 = t10 * t7
    t9 = t3 * t8
    out[(0,)] = t1 - t11 - t4 + t9 + t2 / shape
    t12 = 1 / scale
    t13 = t12 * t2
    out[(1,)] = shape * t12 * t6 * t7 - shape * t13
    if order < 2:
        return out
    t14 = np.square(shape)
    t15 = np.square(t3)
    t16 = t15 * t8
    t17 = t7 * stable.total_of_product(t5, np.square(t0))
    out[(0, 0)] = 2 * t10 * t3 * t7 - t16 - t17 - t2 / t14
    t18 = shape * t12
    out[(0, 1)] = shape * t10 * t12 * t7 + t12 * t6 * t7 - t13 - t18 * t9
    t19 = 1 / np.square(scale)
    t20 = t19 * t8
    t21 = shape * t20
    out[(1, 1)] = shape * t19 * t2 - t14 * t20 - t21
    if order < 3:
        return out
    t22 = stable.integer_power(shape, 3)
    t23 = 2 * t2
    t29 = -t7 * stable.total_of_product(t5, stable.integer_power(t0, 3))
    t30 = stable.integer_power(t3, 3) * t8
    out[(0, 0, 0)] = -3 * t11 * t15 + 3 * t17 * t3 + t29 + t30 + t23 / t22
    t24 = 2 * t11
    out[(0, 0, 1)] = t12 * t24 - 2 * t12 * t9 + t16 * t18 + t17 * t18 - t18 * t24 * t3
    t25 = t11 * t19
    t31 = shape * t19 * t3 * t6 * t7
    t32 = t14 * t19 * t3 * t6 * t7
    out[(0, 1, 1)] = -shape * t25 - t14 * t25 + t19 * t2 - t20 - 2 * t21 + t31 + t32
    t26 = 1 / stable.integer_power(scale, 3)
    t27 = shape * t26
    t28 = t26 * t8
    out[(1, 1, 1)] = 3 * t14 * t28 + t22 * t28 - t23 * t27 + 2 * t27 * t8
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
