# Generated from templates/family.py.j2. Do not edit: run `make generate`.
"""Kernels of the GumbelMin family. Its parameters are the variables.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby._arrays import Floats, Real
from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials

NAME = "GumbelMin"
PARAMETERS = ["loc", "scale"]
DOMAINS = ["real", "positive"]
# The parameters that set the lower and the upper end of the support.
THRESHOLDS: list[list[str]] = [
    [],
    [],
]
# exp(log_rate) times the baseline at a value is the sum of LIVES standard exponential lives. The
# baseline falls as x rises if it is REVERSED. Names stand for parameters.
BASELINE = "exp(x/b0) from -oo to oo"
BASELINE_ARGUMENTS: list[str | float] = ["scale"]
REVERSED = False
LIVES = 1.0


def log_pdf(x: Real, loc: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log density."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = -loc + x
    t2 = np.exp(t0 * t1)
    out[()] = t0 * t1 - t2 - np.log(scale)
    if order < 1:
        return out
    out[(0,)] = t0 * t2 - t0
    t3 = 1 / np.square(scale)
    out[(1,)] = -t0 + t1 * t2 * t3 - t1 * t3
    if order < 2:
        return out
    t4 = t2 * t3
    out[(0, 0)] = -t4
    t5 = 1 / stable.integer_power(scale, 3)
    t6 = t2 * t5
    t7 = t1 * t6
    out[(0, 1)] = t3 - t4 - t7
    t10 = 1 / stable.integer_power(scale, 4)
    t11 = t10 * t2
    t8 = 2 * t5
    t9 = np.square(t1)
    out[(1, 1)] = t1 * t8 - t11 * t9 + t3 - 2 * t7
    if order < 3:
        return out
    out[(0, 0, 0)] = t6
    t12 = 2 * t6
    t13 = t1 * t11
    out[(0, 0, 1)] = t12 + t13
    t14 = -t8
    t15 = t2 * t9 / stable.integer_power(scale, 5)
    out[(0, 1, 1)] = t12 + 4 * t13 + t14 + t15
    t16 = stable.integer_power(t1, 3) * t2 / stable.integer_power(scale, 6)
    out[(1, 1, 1)] = -6 * t1 * t10 + 6 * t13 + t14 + 6 * t15 + t16
    return out


def log_sf(x: Real, loc: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log survival function."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = -loc + x
    t2 = np.exp(t0 * t1)
    out[()] = -t2
    if order < 1:
        return out
    out[(0,)] = t0 * t2
    t3 = t2 / np.square(scale)
    out[(1,)] = t1 * t3
    if order < 2:
        return out
    out[(0, 0)] = -t3
    t4 = t2 / stable.integer_power(scale, 3)
    t5 = t1 * t4
    out[(0, 1)] = -t3 - t5
    t6 = np.square(t1)
    t7 = t2 / stable.integer_power(scale, 4)
    out[(1, 1)] = -2 * t5 - t6 * t7
    if order < 3:
        return out
    out[(0, 0, 0)] = t4
    t8 = 2 * t4
    t9 = t1 * t7
    out[(0, 0, 1)] = t8 + t9
    t10 = t2 * t6 / stable.integer_power(scale, 5)
    out[(0, 1, 1)] = t10 + t8 + 4 * t9
    t11 = stable.integer_power(t1, 3) * t2 / stable.integer_power(scale, 6)
    out[(1, 1, 1)] = 6 * t10 + t11 + 6 * t9
    return out


def log_cdf(x: Real, loc: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log distribution function, precise where it is small."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = -loc + x
    t2 = stable.log_failure(t0 * t1, order)
    out[()] = t2[0]
    if order < 1:
        return out
    t3 = t2[1]
    out[(0,)] = -t0 * t3
    t4 = 1 / np.square(scale)
    t5 = t3 * t4
    out[(1,)] = -t1 * t5
    if order < 2:
        return out
    t6 = t2[2]
    out[(0, 0)] = t4 * t6
    t7 = 1 / stable.integer_power(scale, 3)
    t8 = t6 * t7
    out[(0, 1)] = t1 * t8 + t5
    t10 = np.square(t1)
    t11 = 1 / stable.integer_power(scale, 4)
    t12 = t11 * t6
    t9 = 2 * t3 * t7
    out[(1, 1)] = t1 * t9 + t10 * t12
    if order < 3:
        return out
    t13 = t2[3]
    out[(0, 0, 0)] = -t13 * t7
    t14 = t1 * t11
    out[(0, 0, 1)] = -t13 * t14 - 2 * t8
    t15 = t10 / stable.integer_power(scale, 5)
    out[(0, 1, 1)] = -4 * t1 * t12 - t13 * t15 - t9
    t16 = -stable.integer_power(t1, 3) * t13 / stable.integer_power(scale, 6)
    out[(1, 1, 1)] = -6 * t14 * t3 - 6 * t15 * t6 + t16
    return out


def log_likelihood(x: Floats, loc: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log-likelihood, score, Hessian and L_ijk of samples on the last axis."""
    out: Partials = {}
    t0 = x.shape[-1]
    t1 = 1 / scale
    t2 = -loc + x
    t3 = stable.total(t2)
    t4 = np.exp(t1 * t2)
    t5 = stable.total(t4)
    out[()] = -t0 * np.log(scale) + t1 * t3 - t5
    if order < 1:
        return out
    t6 = t0 * t1
    out[(0,)] = t1 * t5 - t6
    t7 = 1 / np.square(scale)
    t8 = stable.total_of_product(t2, t4)
    out[(1,)] = -t3 * t7 - t6 + t7 * t8
    if order < 2:
        return out
    t9 = t5 * t7
    out[(0, 0)] = -t9
    t10 = 1 / stable.integer_power(scale, 3)
    t11 = t10 * t8
    out[(0, 1)] = t0 * t7 - t11 - t9
    t12 = 2 * t10
    t13 = 1 / stable.integer_power(scale, 4)
    t14 = stable.total_of_product(t4, np.square(t2))
    out[(1, 1)] = t0 * t7 - 2 * t11 + t12 * t3 - t13 * t14
    if order < 3:
        return out
    t15 = t10 * t5
    out[(0, 0, 0)] = t15
    t16 = 2 * t15
    t17 = t13 * t8
    out[(0, 0, 1)] = t16 + t17
    t18 = -t0 * t12
    t19 = t14 / stable.integer_power(scale, 5)
    out[(0, 1, 1)] = t16 + 4 * t17 + t18 + t19
    t21 = stable.total_of_product(t4, stable.integer_power(t2, 3))
    t20 = t21 / stable.integer_power(scale, 6)
    out[(1, 1, 1)] = -6 * t13 * t3 + 6 * t17 + t18 + 6 * t19 + t20
    return out


def log_pdf_in_x(x: Real, loc: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log density, with x as its first variable."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = -loc + x
    t2 = np.exp(t0 * t1)
    out[()] = t0 * t1 - t2 - np.log(scale)
    if order < 1:
        return out
    t3 = t0 * t2 - t0
    out[(0,)] = -t3
    out[(1,)] = t3
    t4 = 1 / np.square(scale)
    out[(2,)] = -t0 + t1 * t2 * t4 - t1 * t4
    if order < 2:
        return out
    t5 = t2 * t4
    t6 = -t5
    out[(0, 0)] = t6
    out[(0, 1)] = t5
    t7 = 1 / stable.integer_power(scale, 3)
    t8 = t2 * t7
    t9 = t1 * t8
    t10 = -t4 + t5 + t9
    out[(0, 2)] = t10
    out[(1, 1)] = t6
    out[(1, 2)] = -t10
    t11 = 2 * t7
    t12 = np.square(t1)
    t13 = 1 / stable.integer_power(scale, 4)
    t14 = t13 * t2
    out[(2, 2)] = t1 * t11 - t12 * t14 + t4 - 2 * t9
    if order < 3:
        return out
    t15 = -t8
    out[(0, 0, 0)] = t15
    out[(0, 0, 1)] = t8
    t16 = 2 * t8
    t17 = t1 * t14
    t18 = t16 + t17
    out[(0, 0, 2)] = t18
    out[(0, 1, 1)] = t15
    out[(0, 1, 2)] = -t18
    t19 = -t11
    t20 = t12 * t2 / stable.integer_power(scale, 5)
    t21 = t16 + 4 * t17 + t19 + t20
    out[(0, 2, 2)] = -t21
    out[(1, 1, 1)] = t8
    out[(1, 1, 2)] = t18
    out[(1, 2, 2)] = t21
    t22 = stable.integer_power(t1, 3) * t2 / stable.integer_power(scale, 6)
    out[(2, 2, 2)] = -6 * t1 * t13 + 6 * t17 + t19 + 6 * t20 + t22
    return out


def log_rate(loc: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log of the rate by which the baseline is multiplied."""
    out: Partials = {}
    t0 = 1 / scale
    out[()] = -loc * t0
    if order < 1:
        return out
    out[(0,)] = -t0
    t1 = 1 / np.square(scale)
    out[(1,)] = loc * t1
    if order < 2:
        return out
    out[(0, 1)] = t1
    t2 = 2 / stable.integer_power(scale, 3)
    out[(1, 1)] = -loc * t2
    if order < 3:
        return out
    out[(0, 1, 1)] = -t2
    out[(1, 1, 1)] = 6 * loc / stable.integer_power(scale, 4)
    return out


def quantile_partials(log_sf: Real, loc: Real, scale: Real, *, order: int = 0) -> Partials:
    """The point with the given log survival, with its derivatives."""
    out: Partials = {}
    t0 = np.log(-log_sf)
    out[()] = loc + scale * t0
    if order < 1:
        return out
    out[(0,)] = 1
    out[(1,)] = t0
    return out


def support(loc: Real, scale: Real) -> tuple[Real, Real]:
    """The lower and the upper end of the support."""
    return -np.inf, np.inf


def quantile(log_sf: Real, loc: Real, scale: Real) -> Real:
    """The point with the given log survival."""
    out: Real = loc + scale * np.log(-log_sf)
    return out


def starts(sample: stable.Summary) -> list[list[Real]]:
    """Rough estimates of the parameters, from which to seek the maximum likelihood."""
    return [
        [
            sample.mean + np.sqrt(6) * np.euler_gamma * sample.sd / np.pi,
            np.sqrt(6) * sample.sd / np.pi,
        ],
    ]
