# Generated from templates/family.py.j2. Do not edit: run `make generate`.
"""Kernels of the Lognormal family. Its parameters are the variables.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby._arrays import Floats, Real
from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials

NAME = "Lognormal"
PARAMETERS = ["mu", "sigma"]
DOMAINS = ["real", "positive"]
# The parameters that set the lower and the upper end of the support.
THRESHOLDS: list[list[str]] = [
    [],
    [],
]


def log_pdf(x: Real, mu: Real, sigma: Real, *, order: int = 0) -> Partials:
    """The log density."""
    out: Partials = {}
    t0 = np.log(x)
    t1 = np.square(mu - t0)
    t2 = 1 / np.square(sigma)
    t3 = 1 / 2 * t2
    t8 = -1 / 2 * np.log(np.pi)
    out[()] = -t0 - t1 * t3 + t8 - np.log(sigma) - 1 / 2 * np.log(2)
    if order < 1:
        return out
    t4 = 2 * mu - 2 * t0
    out[(0,)] = -t3 * t4
    t5 = 1 / stable.integer_power(sigma, 3)
    out[(1,)] = t1 * t5 - 1 / sigma
    if order < 2:
        return out
    out[(0, 0)] = -t2
    out[(0, 1)] = t4 * t5
    t6 = 3 / stable.integer_power(sigma, 4)
    out[(1, 1)] = -t1 * t6 + t2
    if order < 3:
        return out
    t7 = 2 * t5
    out[(0, 0, 1)] = t7
    out[(0, 1, 1)] = -t4 * t6
    out[(1, 1, 1)] = -t7 + 12 * t1 / stable.integer_power(sigma, 5)
    return out


def log_sf(x: Real, mu: Real, sigma: Real, *, order: int = 0) -> Partials:
    """The log survival function."""
    out: Partials = {}
    t0 = 1 / sigma
    t1 = np.log(x)
    t2 = mu - t1
    t3 = stable.log_ndtr(t0 * t2)
    out[()] = t3
    if order < 1:
        return out
    t4 = np.sqrt(2)
    t5 = 1 / np.sqrt(np.pi)
    t6 = np.square(t2)
    t7 = 1 / np.square(sigma)
    t8 = 1 / 2 * t7
    t9 = np.exp(-t3 - t6 * t8)
    t10 = t4 * t5 * t9
    t11 = 1 / 2 * t0 * t10
    out[(0,)] = t11
    t12 = t10 * t8
    t13 = t12 * t2
    out[(1,)] = -t13
    if order < 2:
        return out
    t14 = 2 * mu - 2 * t1
    t15 = -t11 - t14 * t8
    t16 = t11 * t15
    out[(0, 0)] = t16
    t17 = 1 / stable.integer_power(sigma, 3)
    t18 = t13 + t17 * t6
    t19 = t11 * t18
    out[(0, 1)] = -t12 + t19
    t20 = t10 * t17
    t21 = t2 * t20
    t22 = t13 * t18
    out[(1, 1)] = t21 - t22
    if order < 3:
        return out
    out[(0, 0, 0)] = t11 * np.square(t15) + t11 * (-t16 - t7)
    out[(0, 0, 1)] = t11 * (t12 + t14 * t17 - t19) - t12 * t15 + t16 * t18
    t23 = np.square(t18)
    t24 = 3 / stable.integer_power(sigma, 4)
    t25 = -t21 + t22 - t24 * t6
    out[(0, 1, 1)] = -t10 * t18 * t7 + t11 * t23 + t11 * t25 + t20
    t26 = 2 * t17 * t18 * t2 * t4 * t5 * t9
    out[(1, 1, 1)] = -t10 * t2 * t24 - t13 * t23 - t13 * t25 + t26
    return out


def log_likelihood(x: Floats, mu: Real, sigma: Real, *, order: int = 0) -> Partials:
    """The log-likelihood, score, Hessian and L_ijk of samples on the last axis."""
    out: Partials = {}
    t0 = np.log(x)
    t1 = x.shape[-1]
    t2 = 1 / 2 * t1
    t3 = stable.total(np.square(mu - t0))
    t4 = 1 / np.square(sigma)
    t5 = 1 / 2 * t4
    t11 = -t1 * np.log(sigma)
    out[()] = t11 - t2 * np.log(np.pi) - t2 * np.log(2) - t3 * t5 - stable.total(t0)
    if order < 1:
        return out
    t6 = stable.total(2 * mu - 2 * t0)
    out[(0,)] = -t5 * t6
    t7 = 1 / stable.integer_power(sigma, 3)
    out[(1,)] = t3 * t7 - t1 / sigma
    if order < 2:
        return out
    t8 = t1 * t4
    out[(0, 0)] = -t8
    out[(0, 1)] = t6 * t7
    t9 = 3 / stable.integer_power(sigma, 4)
    out[(1, 1)] = -t3 * t9 + t8
    if order < 3:
        return out
    t10 = 2 * t1 * t7
    out[(0, 0, 1)] = t10
    out[(0, 1, 1)] = -t6 * t9
    out[(1, 1, 1)] = -t10 + 12 * t3 / stable.integer_power(sigma, 5)
    return out


def log_pdf_in_x(x: Real, mu: Real, sigma: Real, *, order: int = 0) -> Partials:
    """The log density, with x as its first variable."""
    out: Partials = {}
    t0 = np.log(x)
    t1 = mu - t0
    t2 = np.square(t1)
    t3 = 1 / np.square(sigma)
    t4 = 1 / 2 * t3
    t17 = -1 / 2 * np.log(np.pi)
    out[()] = -t0 + t17 - t2 * t4 - np.log(sigma) - 1 / 2 * np.log(2)
    if order < 1:
        return out
    t5 = 1 / x
    out[(0,)] = t1 * t3 * t5 - t5
    t6 = 2 * mu - 2 * t0
    out[(1,)] = -t4 * t6
    t7 = 1 / stable.integer_power(sigma, 3)
    out[(2,)] = t2 * t7 - 1 / sigma
    if order < 2:
        return out
    t8 = 1 / np.square(x)
    t9 = t3 * t8
    out[(0, 0)] = -t1 * t9 + t8 - t9
    out[(0, 1)] = t3 * t5
    t10 = 2 * t7
    t11 = t10 * t5
    out[(0, 2)] = -t1 * t11
    out[(1, 1)] = -t3
    out[(1, 2)] = t6 * t7
    t12 = 1 / stable.integer_power(sigma, 4)
    t13 = 3 * t12
    out[(2, 2)] = -t13 * t2 + t3
    if order < 3:
        return out
    t14 = 1 / stable.integer_power(x, 3)
    t15 = 2 * t14
    out[(0, 0, 0)] = t1 * t15 * t3 + 3 * t14 * t3 - t15
    out[(0, 0, 1)] = -t9
    t16 = t10 * t8
    out[(0, 0, 2)] = t1 * t16 + t16
    out[(0, 1, 2)] = -t11
    out[(0, 2, 2)] = 6 * t1 * t12 * t5
    out[(1, 1, 2)] = t10
    out[(1, 2, 2)] = -t13 * t6
    out[(2, 2, 2)] = -t10 + 12 * t2 / stable.integer_power(sigma, 5)
    return out


def quantile_partials(log_sf: Real, mu: Real, sigma: Real, *, order: int = 0) -> Partials:
    """The point with the given log survival, with its derivatives."""
    out: Partials = {}
    t0 = stable.inverse_log_ndtr(log_sf)
    t1 = np.exp(mu - sigma * t0)
    out[()] = t1
    if order < 1:
        return out
    out[(0,)] = t1
    t2 = -t0 * t1
    out[(1,)] = t2
    if order < 2:
        return out
    out[(0, 0)] = t1
    out[(0, 1)] = t2
    t3 = np.square(t0) * t1
    out[(1, 1)] = t3
    if order < 3:
        return out
    out[(0, 0, 0)] = t1
    out[(0, 0, 1)] = t2
    out[(0, 1, 1)] = t3
    out[(1, 1, 1)] = -stable.integer_power(t0, 3) * t1
    return out


def support(mu: Real, sigma: Real) -> tuple[Real, Real]:
    """The lower and the upper end of the support."""
    return 0, np.inf


def quantile(log_sf: Real, mu: Real, sigma: Real) -> Real:
    """The point with the given log survival."""
    out: Real = np.exp(mu - sigma * stable.inverse_log_ndtr(log_sf))
    return out


def starts(sample: stable.Summary) -> list[list[Real]]:
    """Rough estimates of the parameters, from which to seek the maximum likelihood."""
    return [
        [
            sample.log_mean,
            sample.log_sd,
        ],
    ]
