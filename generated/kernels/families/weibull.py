# Generated from templates/family.py.j2. Do not edit: run `make generate`.
"""Kernels of the Weibull family. Its parameters are the variables.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby._arrays import Floats, Real
from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials

NAME = "Weibull"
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
REVERSED = False
LIVES = 1.0


def log_pdf(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log density."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = t0 * x
    t2 = np.log(t1)
    t3 = shape * t2
    t4 = np.power(t1, shape)
    out[()] = t3 - t4 + np.log(shape) - np.log(x)
    if order < 1:
        return out
    t5 = t2 * t4
    out[(0,)] = t2 - t5 + 1 / shape
    t6 = shape * t0
    out[(1,)] = t4 * t6 - t6
    if order < 2:
        return out
    t7 = np.square(shape)
    t8 = np.square(t2) * t4
    out[(0, 0)] = -t8 - 1 / t7
    t9 = t0 * t4
    out[(0, 1)] = -t0 + t3 * t9 + t9
    t10 = 1 / np.square(scale)
    t11 = shape * t10 * t4
    t12 = t10 * t4
    out[(1, 1)] = shape * t10 - t11 - t12 * t7
    if order < 3:
        return out
    t13 = stable.integer_power(shape, 3)
    out[(0, 0, 0)] = -stable.integer_power(t2, 3) * t4 + 2 / t13
    out[(0, 0, 1)] = 2 * t0 * t5 + t6 * t8
    out[(0, 1, 1)] = -t10 * t5 * t7 + t10 - 2 * t11 - t12 * t3 - t12
    t14 = 1 / stable.integer_power(scale, 3)
    t15 = 2 * shape * t14
    t16 = t14 * t4
    out[(1, 1, 1)] = t13 * t16 + t15 * t4 - t15 + 3 * t16 * t7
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


def log_likelihood(x: Floats, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log-likelihood, score, Hessian and L_ijk of samples on the last axis."""
    out: Partials = {}
    t0 = x.shape[-1]
    t1 = 1 / scale
    t2 = t1 * x
    t3 = np.log(t2)
    t4 = stable.total(t3)
    t5 = np.power(t2, shape)
    t6 = stable.total(t5)
    out[()] = shape * t4 + t0 * np.log(shape) - t6 - stable.total_of_log(x)
    if order < 1:
        return out
    t7 = stable.total_of_product(t3, t5)
    out[(0,)] = t4 - t7 + t0 / shape
    t8 = t0 * t1
    out[(1,)] = shape * t1 * t6 - shape * t8
    if order < 2:
        return out
    t10 = stable.total_of_product(t5, np.square(t3))
    t9 = np.square(shape)
    out[(0, 0)] = -t0 / t9 - t10
    t11 = t1 * t7
    out[(0, 1)] = shape * t11 + t1 * t6 - t8
    t12 = 1 / np.square(scale)
    t13 = t12 * t6
    t14 = shape * t13
    out[(1, 1)] = shape * t0 * t12 - t13 * t9 - t14
    if order < 3:
        return out
    t15 = stable.integer_power(shape, 3)
    out[(0, 0, 0)] = 2 * t0 / t15 - stable.total_of_product(t5, stable.integer_power(t3, 3))
    out[(0, 0, 1)] = shape * t1 * t10 + 2 * t11
    t16 = t12 * t7
    out[(0, 1, 1)] = -shape * t16 + t0 * t12 - t13 - 2 * t14 - t16 * t9
    t17 = 1 / stable.integer_power(scale, 3)
    t18 = t17 * t6
    out[(1, 1, 1)] = -2 * shape * t0 * t17 + 2 * shape * t18 + t15 * t18 + 3 * t18 * t9
    return out


def log_pdf_in_x(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log density, with x as its first variable."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = t0 * x
    t2 = np.log(t1)
    t3 = shape * t2
    t4 = np.power(t1, shape)
    out[()] = t3 - t4 + np.log(shape) - np.log(x)
    if order < 1:
        return out
    t5 = 1 / x
    t6 = shape * t5
    out[(0,)] = shape * t5 - t4 * t6 - t5
    t7 = t2 * t4
    out[(1,)] = t2 - t7 + 1 / shape
    t8 = shape * t0
    out[(2,)] = t4 * t8 - t8
    if order < 2:
        return out
    t9 = 1 / np.square(x)
    t10 = shape * t9
    t11 = np.square(shape)
    out[(0, 0)] = shape * t4 * t9 - t10 - t11 * t4 * t9 + t9
    t12 = t4 * t5
    out[(0, 1)] = -t12 * t3 - t12 + t5
    t13 = t11 * t12
    out[(0, 2)] = t0 * t13
    t14 = np.square(t2) * t4
    out[(1, 1)] = -t14 - 1 / t11
    t15 = t0 * t4
    out[(1, 2)] = -t0 + t15 * t3 + t15
    t16 = 1 / np.square(scale)
    t17 = shape * t16 * t4
    t18 = t16 * t4
    out[(2, 2)] = shape * t16 - t11 * t18 - t17
    if order < 3:
        return out
    t19 = 1 / stable.integer_power(x, 3)
    t20 = 2 * t19
    t21 = stable.integer_power(shape, 3)
    t22 = t21 * t4
    t28 = 3 * t11 * t19 * t4
    out[(0, 0, 0)] = 2 * shape * t19 - shape * t20 * t4 - t19 * t22 - t20 + t28
    t23 = t11 * t9
    out[(0, 0, 1)] = shape * t2 * t4 * t9 - 2 * t10 * t4 - t23 * t7 + t4 * t9 - t9
    out[(0, 0, 2)] = t15 * t21 * t9 - t15 * t23
    t24 = 2 * t7
    out[(0, 1, 1)] = -t14 * t6 - t24 * t5
    t25 = t11 * t7
    out[(0, 1, 2)] = t0 * t25 * t5 + 2 * t15 * t6
    out[(0, 2, 2)] = -t12 * t16 * t21 - t13 * t16
    out[(1, 1, 1)] = -stable.integer_power(t2, 3) * t4 + 2 / t21
    out[(1, 1, 2)] = t0 * t24 + t14 * t8
    out[(1, 2, 2)] = -t16 * t25 + t16 - 2 * t17 - t18 * t3 - t18
    t26 = 1 / stable.integer_power(scale, 3)
    t27 = 2 * shape * t26
    out[(2, 2, 2)] = 3 * t11 * t26 * t4 + t22 * t26 + t27 * t4 - t27
    return out


def log_rate(shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log of the rate by which the baseline is multiplied."""
    out: Partials = {}
    t0 = np.log(scale)
    out[()] = -shape * t0
    if order < 1:
        return out
    out[(0,)] = -t0
    t1 = 1 / scale
    out[(1,)] = -shape * t1
    if order < 2:
        return out
    out[(0, 1)] = -t1
    t2 = 1 / np.square(scale)
    out[(1, 1)] = shape * t2
    if order < 3:
        return out
    out[(0, 1, 1)] = t2
    out[(1, 1, 1)] = -2 * shape / stable.integer_power(scale, 3)
    return out


def quantile_partials(log_sf: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The point with the given log survival, with its derivatives."""
    out: Partials = {}
    t0 = -log_sf
    t1 = np.power(t0, 1 / shape)
    t2 = scale * t1
    out[()] = t2
    if order < 1:
        return out
    t3 = np.log(t0)
    t4 = t3 / np.square(shape)
    out[(0,)] = -t2 * t4
    out[(1,)] = t1
    if order < 2:
        return out
    t5 = 2 * t3 / stable.integer_power(shape, 3)
    t6 = 1 / stable.integer_power(shape, 4)
    t7 = np.square(t3)
    t8 = t6 * t7
    out[(0, 0)] = t2 * t5 + t2 * t8
    out[(0, 1)] = -t1 * t4
    if order < 3:
        return out
    t9 = 6 * t2
    t10 = -t2 * stable.integer_power(t3, 3) / stable.integer_power(shape, 6)
    out[(0, 0, 0)] = t10 - t3 * t6 * t9 - t7 * t9 / stable.integer_power(shape, 5)
    out[(0, 0, 1)] = t1 * t5 + t1 * t8
    return out


def support(shape: Real, scale: Real) -> tuple[Real, Real]:
    """The lower and the upper end of the support."""
    return 0, np.inf


def quantile(log_sf: Real, shape: Real, scale: Real) -> Real:
    """The point with the given log survival."""
    out: Real = scale * np.power(-log_sf, 1 / shape)
    return out


def starts(sample: stable.Summary) -> list[list[Real]]:
    """Rough estimates of the parameters, from which to seek the maximum likelihood."""
    return [
        [
            1 / 6 * np.sqrt(6) * np.pi / sample.log_sd,
            np.exp(sample.log_mean + np.sqrt(6) * np.euler_gamma * sample.log_sd / np.pi),
        ],
    ]
