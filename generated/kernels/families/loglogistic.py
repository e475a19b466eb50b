# Generated from templates/family.py.j2. Do not edit: run `make generate`.
"""Kernels of the Loglogistic family. Its parameters are the variables.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby._arrays import Floats, Real
from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials

NAME = "Loglogistic"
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
    t0 = 1 / scale
    t1 = np.log(t0 * x)
    t2 = shape * t1
    t3 = stable.softplus(t2, order)
    out[()] = t2 - 2 * t3[0] + np.log(shape) - np.log(x)
    if order < 1:
        return out
    t4 = t3[1]
    t5 = 2 * t4
    out[(0,)] = -t1 * t5 + t1 + 1 / shape
    t6 = shape * t0
    out[(1,)] = t5 * t6 - t6
    if order < 2:
        return out
    t9 = t3[2]
    t10 = 2 * t9
    t7 = np.square(shape)
    t8 = np.square(t1)
    out[(0, 0)] = -t10 * t8 - 1 / t7
    out[(0, 1)] = t0 * t10 * t2 + t0 * t5 - t0
    t11 = 1 / np.square(scale)
    t12 = shape * t11
    t13 = t10 * t11
    out[(1, 1)] = shape * t11 - t12 * t5 - t13 * t7
    if order < 3:
        return out
    t14 = stable.integer_power(shape, 3)
    t15 = 2 * t3[3]
    out[(0, 0, 0)] = -stable.integer_power(t1, 3) * t15 + 2 / t14
    t16 = 4 * t9
    out[(0, 0, 1)] = t0 * t1 * t16 + t15 * t6 * t8
    out[(0, 1, 1)] = -t1 * t11 * t15 * t7 - t11 * t5 + t11 - t12 * t16 - t13 * t2
    t17 = 1 / stable.integer_power(scale, 3)
    t18 = shape * t17
    out[(1, 1, 1)] = t14 * t15 * t17 + 6 * t17 * t7 * t9 + 4 * t18 * t4 - 2 * t18
    return out


def log_sf(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log survival function."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = np.log(t0 * x)
    t2 = shape * t1
    t3 = stable.softplus(t2, order)
    out[()] = -t3[0]
    if order < 1:
        return out
    t4 = t3[1]
    out[(0,)] = -t1 * t4
    t5 = t0 * t4
    out[(1,)] = shape * t5
    if order < 2:
        return out
    t6 = np.square(t1)
    t7 = t3[2]
    out[(0, 0)] = -t6 * t7
    t8 = t0 * t7
    out[(0, 1)] = t2 * t8 + t5
    t9 = 1 / np.square(scale)
    t10 = t4 * t9
    t11 = np.square(shape)
    t12 = t7 * t9
    out[(1, 1)] = -shape * t10 - t11 * t12
    if order < 3:
        return out
    t13 = t3[3]
    out[(0, 0, 0)] = -stable.integer_power(t1, 3) * t13
    out[(0, 0, 1)] = shape * t0 * t13 * t6 + 2 * t1 * t8
    t14 = 2 * shape
    out[(0, 1, 1)] = -t1 * t11 * t13 * t9 - t10 - t12 * t14 - t12 * t2
    t15 = 1 / stable.integer_power(scale, 3)
    t16 = stable.integer_power(shape, 3) * t13 * t15
    out[(1, 1, 1)] = 3 * t11 * t15 * t7 + t14 * t15 * t4 + t16
    return out


def log_cdf(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log distribution function, precise where it is small."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = np.log(t0 * x)
    t2 = shape * t1
    t3 = stable.softplus(-t2, order)
    out[()] = -t3[0]
    if order < 1:
        return out
    t4 = t3[1]
    out[(0,)] = t1 * t4
    t5 = t0 * t4
    out[(1,)] = -shape * t5
    if order < 2:
        return out
    t6 = np.square(t1)
    t7 = t3[2]
    out[(0, 0)] = -t6 * t7
    out[(0, 1)] = t0 * t2 * t7 - t5
    t8 = 1 / np.square(scale)
    t10 = t7 * t8
    t9 = np.square(shape)
    out[(1, 1)] = shape * t4 * t8 - t10 * t9
    if order < 3:
        return out
    t11 = t3[3]
    out[(0, 0, 0)] = stable.integer_power(t1, 3) * t11
    out[(0, 0, 1)] = -shape * t0 * t11 * t6 + 2 * t0 * t1 * t7
    t12 = 2 * shape
    out[(0, 1, 1)] = t1 * t11 * t8 * t9 - t10 * t12 - t10 * t2 + t4 * t8
    t13 = 1 / stable.integer_power(scale, 3)
    t14 = -stable.integer_power(shape, 3) * t11 * t13
    out[(1, 1, 1)] = -t12 * t13 * t4 + 3 * t13 * t7 * t9 + t14
    return out


def log_likelihood(x: Floats, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log-likelihood, score, Hessian and L_ijk of samples on the last axis."""
    out: Partials = {}
    t0 = x.shape[-1]
    t1 = 1 / scale
    t2 = np.log(t1 * x)
    t3 = stable.total(t2)
    t4 = stable.softplus(shape * t2, order)
    t24 = -2 * stable.total(t4[0])
    out[()] = shape * t3 + t0 * np.log(shape) + t24 - stable.total_of_log(x)
    if order < 1:
        return out
    t5 = t4[1]
    out[(0,)] = t3 - 2 * stable.total_of_product(t2, t5) + t0 / shape
    t6 = t0 * t1
    t7 = stable.total(t5)
    out[(1,)] = 2 * shape * t1 * t7 - shape * t6
    if order < 2:
        return out
    t10 = t4[2]
    t8 = np.square(shape)
    t9 = np.square(t2)
    out[(0, 0)] = -t0 / t8 - 2 * stable.total_of_product(t10, t9)
    t11 = 2 * t7
    t12 = stable.total_of_product(t10, t2)
    t13 = t1 * t12
    t14 = 2 * shape
    out[(0, 1)] = t1 * t11 + t13 * t14 - t6
    t15 = 1 / np.square(scale)
    t16 = t11 * t15
    t17 = stable.total(t10)
    t18 = t15 * t17
    t19 = 2 * t8
    out[(1, 1)] = shape * t0 * t15 - shape * t16 - t18 * t19
    if order < 3:
        return out
    t20 = stable.integer_power(shape, 3)
    t21 = t4[3]
    t25 = -2 * stable.total_of_product(t21, stable.integer_power(t2, 3))
    out[(0, 0, 0)] = 2 * t0 / t20 + t25
    out[(0, 0, 1)] = t1 * t14 * stable.total_of_product(t21, t9) + 4 * t13
    t22 = 4 * shape
    t26 = -t15 * t19 * stable.total_of_product(t2, t21)
    out[(0, 1, 1)] = t0 * t15 - t12 * t14 * t15 - t16 - t18 * t22 + t26
    t23 = 1 / stable.integer_power(scale, 3)
    t27 = 2 * t20 * t23 * stable.total(t21)
    out[(1, 1, 1)] = -2 * shape * t0 * t23 + 6 * t17 * t23 * t8 + t22 * t23 * t7 + t27
    return out


def log_pdf_in_x(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log density, with x as its first variable."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = np.log(t0 * x)
    t2 = shape * t1
    t3 = stable.softplus(t2, order)
    out[()] = t2 - 2 * t3[0] + np.log(shape) - np.log(x)
    if order < 1:
        return out
    t4 = 1 / x
    t5 = shape * t4
    t6 = t3[1]
    t7 = 2 * t6
    out[(0,)] = shape * t4 - t4 - t5 * t7
    out[(1,)] = -t1 * t7 + t1 + 1 / shape
    t8 = shape * t0
    out[(2,)] = t7 * t8 - t8
    if order < 2:
        return out
    t9 = 1 / np.square(x)
    t10 = shape * t9
    t11 = np.square(shape)
    t12 = t3[2]
    t13 = 2 * t12
    t14 = t11 * t13
    t15 = t14 * t9
    out[(0, 0)] = 2 * shape * t6 * t9 - t10 - t15 + t9
    t16 = t13 * t2
    out[(0, 1)] = -t16 * t4 - t4 * t7 + t4
    t17 = t0 * t4
    out[(0, 2)] = t14 * t17
    t18 = np.square(t1)
    out[(1, 1)] = -t13 * t18 - 1 / t11
    out[(1, 2)] = t0 * t16 + t0 * t7 - t0
    t19 = 1 / np.square(scale)
    t20 = shape * t19
    t21 = t14 * t19
    out[(2, 2)] = shape * t19 - t20 * t7 - t21
    if order < 3:
        return out
    t22 = 1 / stable.integer_power(x, 3)
    t23 = 2 * t22
    t24 = 4 * t6
    t25 = t3[3]
    t26 = stable.integer_power(shape, 3)
    t35 = 6 * t11 * t12 * t22
    out[(0, 0, 0)] = -shape * t22 * t24 + 2 * shape * t22 - t23 * t25 * t26 - t23 + t35
    t27 = 4 * t12
    t28 = 2 * t25
    t29 = t1 * t11 * t28
    out[(0, 0, 1)] = 2 * shape * t1 * t12 * t9 - t10 * t27 - t29 * t9 + 2 * t6 * t9 - t9
    t30 = t26 * t28
    out[(0, 0, 2)] = -t0 * t15 + t0 * t30 * t9
    t31 = t1 * t27
    t32 = t18 * t28
    out[(0, 1, 1)] = -t31 * t4 - t32 * t5
    out[(0, 1, 2)] = t0 * t27 * t5 + t17 * t29
    out[(0, 2, 2)] = -t19 * t30 * t4 - t21 * t4
    out[(1, 1, 1)] = -stable.integer_power(t1, 3) * t28 + 2 / t26
    out[(1, 1, 2)] = t0 * t31 + t32 * t8
    out[(1, 2, 2)] = -t16 * t19 - t19 * t29 - t19 * t7 + t19 - t20 * t27
    t33 = 1 / stable.integer_power(scale, 3)
    t34 = shape * t33
    out[(2, 2, 2)] = 6 * t11 * t12 * t33 + t24 * t34 + t30 * t33 - 2 * t34
    return out


def quantile_partials(log_sf: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The point with the given log survival, with its derivatives."""
    out: Partials = {}
    t0 = -log_sf + stable.log1mexp(log_sf)
    t1 = np.exp(t0 / shape)
    t2 = scale * t1
    out[()] = t2
    if order < 1:
        return out
    t3 = t0 / np.square(shape)
    out[(0,)] = -t2 * t3
    out[(1,)] = t1
    if order < 2:
        return out
    t4 = 2 * t0 / stable.integer_power(shape, 3)
    t5 = 1 / stable.integer_power(shape, 4)
    t6 = np.square(t0)
    t7 = t5 * t6
    out[(0, 0)] = t2 * t4 + t2 * t7
    out[(0, 1)] = -t1 * t3
    if order < 3:
        return out
    t8 = 6 * t2
    t9 = -stable.integer_power(t0, 3) * t2 / stable.integer_power(shape, 6)
    out[(0, 0, 0)] = -t0 * t5 * t8 + t9 - t6 * t8 / stable.integer_power(shape, 5)
    out[(0, 0, 1)] = t1 * t4 + t1 * t7
    return out


def support(shape: Real, scale: Real) -> tuple[Real, Real]:
    """The lower and the upper end of the support."""
    return 0, np.inf


def quantile(log_sf: Real, shape: Real, scale: Real) -> Real:
    """The point with the given log survival."""
    out: Real = scale * np.exp((-log_sf + stable.log1mexp(log_sf)) / shape)
    return out


def starts(sample: stable.Summary) -> list[list[Real]]:
    """Rough estimates of the parameters, from which to seek the maximum likelihood."""
    return [
        [
            1 / 3 * np.sqrt(3) * np.pi / sample.log_sd,
            np.exp(sample.log_mean),
        ],
    ]
