# Generated from templates/family.py.j2. Do not edit: run `make generate`.
"""Kernels of the Frechet family. Its parameters are the variables.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby._arrays import Floats, Real
from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials

NAME = "Frechet"
PARAMETERS = ["shape", "scale"]
DOMAINS = ["positive", "positive"]
# The parameters that set the lower and the upper end of the support.
THRESHOLDS: list[list[str]] = [
    [],
    [],
]
# exp(log_rate) times the baseline at a value is the sum of LIVES standard exponential lives. The
# baseline falls as x rises if it is REVERSED. Names stand for parameters.
BASELINE = "a power of x"
BASELINE_ARGUMENTS: list[str | float] = ["shape"]
REVERSED = True
LIVES = 1.0


def log_pdf(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log density."""
    out: Partials = {}
    t0 = scale / x
    t1 = np.log(t0)
    t2 = shape * t1
    t3 = np.power(t0, shape)
    out[()] = t2 - t3 + np.log(shape) - np.log(x)
    if order < 1:
        return out
    t4 = t1 * t3
    out[(0,)] = t1 - t4 + 1 / shape
    t5 = 1 / scale
    t6 = shape * t5
    out[(1,)] = shape * t5 - t3 * t6
    if order < 2:
        return out
    t7 = np.square(shape)
    t8 = np.square(t1) * t3
    out[(0, 0)] = -t8 - 1 / t7
    t9 = t3 * t5
    out[(0, 1)] = -t2 * t9 + t5 - t9
    t10 = 1 / np.square(scale)
    t11 = shape * t10
    out[(1, 1)] = shape * t10 * t3 - t10 * t3 * t7 - t11
    if order < 3:
        return out
    t12 = stable.integer_power(shape, 3)
    out[(0, 0, 0)] = -stable.integer_power(t1, 3) * t3 + 2 / t12
    out[(0, 0, 1)] = -2 * t4 * t5 - t6 * t8
    out[(0, 1, 1)] = shape * t1 * t10 * t3 + t10 * t3 - t10 * t4 * t7 - t10 - 2 * t11 * t3
    t13 = 1 / stable.integer_power(scale, 3)
    t14 = -2 * shape * t13 * t3
    out[(1, 1, 1)] = 2 * shape * t13 - t12 * t13 * t3 + 3 * t13 * t3 * t7 + t14
    return out


def log_sf(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log survival function."""
    out: Partials = {}
    t0 = np.log(scale / x)
    t1 = shape * t0
    t2 = stable.log_failure(t1, order)
    out[()] = t2[0]
    if order < 1:
        return out
    t3 = t2[1]
    out[(0,)] = t0 * t3
    t4 = 1 / scale
    t5 = t3 * t4
    out[(1,)] = shape * t5
    if order < 2:
        return out
    t6 = np.square(t0)
    t7 = t2[2]
    out[(0, 0)] = t6 * t7
    t8 = t4 * t7
    out[(0, 1)] = t1 * t8 + t5
    t9 = 1 / np.square(scale)
    t10 = t3 * t9
    t11 = np.square(shape)
    t12 = t7 * t9
    out[(1, 1)] = -shape * t10 + t11 * t12
    if order < 3:
        return out
    t13 = t2[3]
    out[(0, 0, 0)] = stable.integer_power(t0, 3) * t13
    out[(0, 0, 1)] = shape * t13 * t4 * t6 + 2 * t0 * t8
    t14 = 2 * shape
    out[(0, 1, 1)] = t0 * t11 * t13 * t9 - t1 * t12 - t10 + t12 * t14
    t15 = 1 / stable.integer_power(scale, 3)
    t16 = stable.integer_power(shape, 3) * t13 * t15
    out[(1, 1, 1)] = -3 * t11 * t15 * t7 + t14 * t15 * t3 + t16
    return out


def log_cdf(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log distribution function, precise where it is small."""
    out: Partials = {}
    t0 = np.log(scale / x)
    t1 = shape * t0
    t2 = np.exp(t1)
    out[()] = -t2
    if order < 1:
        return out
    t3 = t0 * t2
    out[(0,)] = -t3
    t4 = 1 / scale
    t5 = t2 * t4
    out[(1,)] = -shape * t5
    if order < 2:
        return out
    t6 = np.square(t0) * t2
    out[(0, 0)] = -t6
    out[(0, 1)] = -t1 * t5 - t5
    t7 = 1 / np.square(scale)
    t8 = np.square(shape)
    t9 = t2 * t7
    out[(1, 1)] = shape * t2 * t7 - t8 * t9
    if order < 3:
        return out
    out[(0, 0, 0)] = -stable.integer_power(t0, 3) * t2
    out[(0, 0, 1)] = -shape * t4 * t6 - 2 * t3 * t4
    out[(0, 1, 1)] = shape * t0 * t2 * t7 - 2 * shape * t9 + t2 * t7 - t3 * t7 * t8
    t10 = 1 / stable.integer_power(scale, 3)
    t11 = t10 * t2
    t12 = -stable.integer_power(shape, 3) * t11
    out[(1, 1, 1)] = -2 * shape * t11 + 3 * t10 * t2 * t8 + t12
    return out


def log_likelihood(x: Floats, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log-likelihood, score, Hessian and L_ijk of samples on the last axis."""
    out: Partials = {}
    t0 = x.shape[-1]
    t1 = scale / x
    t2 = np.log(t1)
    t3 = stable.total(t2)
    t4 = np.power(t1, shape)
    t5 = stable.total(t4)
    out[()] = shape * t3 + t0 * np.log(shape) - t5 - stable.total_of_log(x)
    if order < 1:
        return out
    t6 = stable.total_of_product(t2, t4)
    out[(0,)] = t3 - t6 + t0 / shape
    t7 = 1 / scale
    t8 = t5 * t7
    out[(1,)] = shape * t0 * t7 - shape * t8
    if order < 2:
        return out
    t10 = stable.total_of_product(t4, np.square(t2))
    t9 = np.square(shape)
    out[(0, 0)] = -t0 / t9 - t10
    t11 = t6 * t7
    out[(0, 1)] = -shape * t11 + t0 * t7 - t8
    t12 = 1 / np.square(scale)
    t13 = t0 * t12
    t14 = t12 * t5
    out[(1, 1)] = shape * t12 * t5 - shape * t13 - t14 * t9
    if order < 3:
        return out
    t15 = stable.integer_power(shape, 3)
    out[(0, 0, 0)] = 2 * t0 / t15 - stable.total_of_product(t4, stable.integer_power(t2, 3))
    out[(0, 0, 1)] = -shape * t10 * t7 - 2 * t11
    out[(0, 1, 1)] = shape * t12 * t6 - 2 * shape * t14 + t12 * t5 - t12 * t6 * t9 - t13
    t16 = 1 / stable.integer_power(scale, 3)
    t17 = t16 * t5
    out[(1, 1, 1)] = 2 * shape * t0 * t16 - 2 * shape * t17 - t15 * t17 + 3 * t16 * t5 * t9
    return out


def log_pdf_in_x(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log density, with x as its first variable."""
    out: Partials = {}
    t0 = 1 / x
    t1 = scale * t0
    t2 = np.log(t1)
    t3 = shape * t2
    t4 = np.power(t1, shape)
    out[()] = t3 - t4 + np.log(shape) - np.log(x)
    if order < 1:
        return out
    t5 = shape * t0
    out[(0,)] = shape * t0 * t4 - t0 - t5
    t6 = t2 * t4
    out[(1,)] = t2 - t6 + 1 / shape
    t7 = 1 / scale
    t8 = shape * t7
    out[(2,)] = shape * t7 - t4 * t8
    if order < 2:
        return out
    t9 = 1 / np.square(x)
    t10 = -t9
    t11 = shape * t4 * t9
    t12 = np.square(shape)
    t13 = t4 * t9
    out[(0, 0)] = shape * t9 - t10 - t11 - t12 * t13
    t14 = t0 * t4
    out[(0, 1)] = -t0 + t14 * t3 + t14
    t15 = t12 * t14
    out[(0, 2)] = t15 * t7
    t16 = np.square(t2) * t4
    out[(1, 1)] = -t16 - 1 / t12
    t17 = t4 * t7
    out[(1, 2)] = -t17 * t3 - t17 + t7
    t18 = 1 / np.square(scale)
    t19 = shape * t18
    out[(2, 2)] = shape * t18 * t4 - t12 * t18 * t4 - t19
    if order < 3:
        return out
    t20 = 1 / stable.integer_power(x, 3)
    t21 = 2 * t20
    t22 = shape * t21
    t23 = stable.integer_power(shape, 3)
    t24 = t23 * t4
    out[(0, 0, 0)] = 3 * t12 * t20 * t4 + t20 * t24 - t21 + t22 * t4 - t22
    t25 = t12 * t9
    out[(0, 0, 1)] = -t10 - 2 * t11 - t13 * t3 - t13 - t25 * t6
    out[(0, 0, 2)] = -t17 * t23 * t9 - t17 * t25
    t26 = 2 * t6
    out[(0, 1, 1)] = t0 * t26 + t16 * t5
    t27 = t12 * t6
    out[(0, 1, 2)] = t0 * t27 * t7 + 2 * t17 * t5
    out[(0, 2, 2)] = t14 * t18 * t23 - t15 * t18
    out[(1, 1, 1)] = -stable.integer_power(t2, 3) * t4 + 2 / t23
    out[(1, 1, 2)] = -t16 * t8 - t26 * t7
    out[(1, 2, 2)] = shape * t18 * t2 * t4 - t18 * t27 + t18 * t4 - t18 - 2 * t19 * t4
    t28 = 1 / stable.integer_power(scale, 3)
    out[(2, 2, 2)] = -2 * shape * t28 * t4 + 2 * shape * t28 + 3 * t12 * t28 * t4 - t24 * t28
    return out


def log_rate(shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log of the rate by which the baseline is multiplied."""
    out: Partials = {}
    t0 = np.log(scale)
    out[()] = shape * t0
    if order < 1:
        return out
    out[(0,)] = t0
    t1 = 1 / scale
    out[(1,)] = shape * t1
    if order < 2:
        return out
    out[(0, 1)] = t1
    t2 = 1 / np.square(scale)
    out[(1, 1)] = -shape * t2
    if order < 3:
        return out
    out[(0, 1, 1)] = -t2
    out[(1, 1, 1)] = 2 * shape / stable.integer_power(scale, 3)
    return out


def quantile_partials(log_sf: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The point with the given log survival, with its derivatives."""
    out: Partials = {}
    t0 = stable.log_hazard(log_sf, order)[0]
    t1 = np.exp(-t0 / shape)
    t2 = scale * t1
    out[()] = t2
    if order < 1:
        return out
    t3 = t0 / np.square(shape)
    out[(0,)] = t2 * t3
    out[(1,)] = t1
    if order < 2:
        return out
    t4 = 2 * t0 / stable.integer_power(shape, 3)
    t5 = 1 / stable.integer_power(shape, 4)
    t6 = np.square(t0)
    out[(0, 0)] = scale * t1 * t5 * t6 - t2 * t4
    out[(0, 1)] = t1 * t3
    if order < 3:
        return out
    t7 = 6 * t2
    t8 = stable.integer_power(t0, 3) * t2 / stable.integer_power(shape, 6)
    out[(0, 0, 0)] = t0 * t5 * t7 + t8 - t6 * t7 / stable.integer_power(shape, 5)
    out[(0, 0, 1)] = -t1 * t4 + t1 * t5 * t6
    return out


def support(shape: Real, scale: Real) -> tuple[Real, Real]:
    """The lower and the upper end of the support."""
    return 0, np.inf


def quantile(log_sf: Real, shape: Real, scale: Real) -> Real:
    """The point with the given log survival."""
    out: Real = scale * np.exp(-stable.log_hazard(log_sf, 0)[0] / shape)
    return out


def starts(sample: stable.Summary) -> list[list[Real]]:
    """Rough estimates of the parameters, from which to seek the maximum likelihood."""
    return [
        [
            1 / 6 * np.sqrt(6) * np.pi / sample.log_sd,
            np.exp(sample.log_mean - np.sqrt(6) * np.euler_gamma * sample.log_sd / np.pi),
        ],
    ]
