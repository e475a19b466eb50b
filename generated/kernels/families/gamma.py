# Generated from templates/family.py.j2. Do not edit: run `make generate`.
"""Kernels of the Gamma family. Its parameters are the variables.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np
from scipy import special

from standby._arrays import Floats, Real
from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials

NAME = "Gamma"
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
BASELINE_ARGUMENTS: list[str | float] = [1.0]
REVERSED = False
LIVES = "shape"


def log_pdf(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log density."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = t0 * x
    out[()] = stable.log_gamma_integrand(shape, t1) - np.log(scale)
    if order < 1:
        return out
    out[(0,)] = np.log(t1) - special.polygamma(0, shape)
    t2 = 1 / np.square(scale)
    t3 = shape - 1
    out[(1,)] = -t0 * t3 - t0 + t2 * x
    if order < 2:
        return out
    out[(0, 0)] = -special.polygamma(1, shape)
    out[(0, 1)] = -t0
    t4 = 2 / stable.integer_power(scale, 3)
    out[(1, 1)] = t2 * t3 + t2 - t4 * x
    if order < 3:
        return out
    out[(0, 0, 0)] = -special.polygamma(2, shape)
    out[(0, 1, 1)] = t2
    out[(1, 1, 1)] = -t3 * t4 - t4 + 6 * x / stable.integer_power(scale, 4)
    return out


def log_sf(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log survival function."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = t0 * x
    t2 = stable.log_gamma_sf(shape, t1, order)
    t3 = t2[0]
    out[()] = t3
    if order < 1:
        return out
    t4 = t2[1]
    out[(0,)] = t4
    t5 = np.exp(-t3 + stable.log_gamma_integrand(shape, t1))
    t6 = 1 / np.square(scale)
    t7 = t6 * x
    t8 = t5 * t7
    out[(1,)] = t8
    if order < 2:
        return out
    t9 = t2[2]
    out[(0, 0)] = t9
    t10 = -t4 + stable.gamma_score(shape, t1)
    t11 = t10 * t8
    out[(0, 1)] = t11
    t12 = t5 * x
    t13 = 1 / stable.integer_power(scale, 3)
    t14 = 2 * t12 * t13
    t15 = shape - 1
    t16 = scale * t15 / x - 1
    t17 = -t16 * t7 - t8
    t18 = -t14 + t17 * t8
    out[(1, 1)] = t18
    if order < 3:
        return out
    out[(0, 0, 0)] = t2[3]
    out[(0, 0, 1)] = -t8 * (-np.square(t10) + t9 + special.polygamma(1, shape))
    out[(0, 1, 1)] = -t10 * t14 + t11 * t17 + t8 * (-t0 - t11)
    t19 = t8 * (2 * t13 * t16 * x - t15 * t6 - t18)
    t20 = 6 * t12 / stable.integer_power(scale, 4)
    out[(1, 1, 1)] = -4 * t12 * t13 * t17 + np.square(t17) * t8 + t19 + t20
    return out


def log_likelihood(x: Floats, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log-likelihood, score, Hessian and L_ijk of samples on the last axis."""
    out: Partials = {}
    t0 = x.shape[-1]
    t1 = 1 / scale
    t2 = t1 * x
    t10 = stable.total(stable.log_gamma_integrand(shape, t2))
    out[()] = -t0 * np.log(scale) + t10
    if order < 1:
        return out
    out[(0,)] = -t0 * special.polygamma(0, shape) + stable.total_of_log(t2)
    t3 = t0 * t1
    t4 = stable.total(x)
    t5 = 1 / np.square(scale)
    t6 = shape - 1
    out[(1,)] = -t3 * t6 - t3 + t4 * t5
    if order < 2:
        return out
    out[(0, 0)] = -t0 * special.polygamma(1, shape)
    out[(0, 1)] = -t3
    t7 = t0 * t5
    t8 = 2 / stable.integer_power(scale, 3)
    out[(1, 1)] = -t4 * t8 + t6 * t7 + t7
    if order < 3:
        return out
    out[(0, 0, 0)] = -t0 * special.polygamma(2, shape)
    out[(0, 1, 1)] = t7
    t9 = t0 * t8
    out[(1, 1, 1)] = -t6 * t9 - t9 + 6 * t4 / stable.integer_power(scale, 4)
    return out


def log_pdf_in_x(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log density, with x as its first variable."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = t0 * x
    out[()] = stable.log_gamma_integrand(shape, t1) - np.log(scale)
    if order < 1:
        return out
    t2 = -t0
    t3 = 1 / x
    t4 = shape - 1
    out[(0,)] = t2 + t3 * t4
    out[(1,)] = np.log(t1) - special.polygamma(0, shape)
    t5 = 1 / np.square(scale)
    out[(2,)] = -t0 * t4 - t0 + t5 * x
    if order < 2:
        return out
    t6 = 1 / np.square(x)
    out[(0, 0)] = -t4 * t6
    out[(0, 1)] = t3
    out[(0, 2)] = t5
    out[(1, 1)] = -special.polygamma(1, shape)
    out[(1, 2)] = t2
    t7 = 2 / stable.integer_power(scale, 3)
    out[(2, 2)] = t4 * t5 + t5 - t7 * x
    if order < 3:
        return out
    out[(0, 0, 0)] = 2 * t4 / stable.integer_power(x, 3)
    out[(0, 0, 1)] = -t6
    out[(0, 2, 2)] = -t7
    out[(1, 1, 1)] = -special.polygamma(2, shape)
    out[(1, 2, 2)] = t5
    out[(2, 2, 2)] = -t4 * t7 - t7 + 6 * x / stable.integer_power(scale, 4)
    return out


def log_rate(shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log of the rate by which the baseline is multiplied."""
    out: Partials = {}
    out[()] = -np.log(scale)
    if order < 1:
        return out
    out[(1,)] = -1 / scale
    if order < 2:
        return out
    out[(1, 1)] = 1 / np.square(scale)
    if order < 3:
        return out
    out[(1, 1, 1)] = -2 / stable.integer_power(scale, 3)
    return out


def support(shape: Real, scale: Real) -> tuple[Real, Real]:
    """The lower and the upper end of the support."""
    return 0, np.inf


def quantile(log_sf: Real, shape: Real, scale: Real) -> Real:
    """The point with the given log survival."""
    out: Real = scale * stable.inverse_log_gamma_sf(shape, log_sf)
    return out


def starts(sample: stable.Summary) -> list[list[Real]]:
    """Rough estimates of the parameters, from which to seek the maximum likelihood."""
    return [
        [
            np.square(sample.mean) / np.square(sample.sd),
            np.square(sample.sd) / sample.mean,
        ],
    ]
