# Generated from templates/family.py.j2. Do not edit: run `make generate`.
"""Kernels of the Gamma family. Its parameters are the variables.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np
from scipy import special

from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials, Real

NAME = "Gamma"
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
    t1 = t0 * x
    t2 = shape - 1
    t3 = np.log(t1)
    out[()] = -t1 + t2 * t3 - np.log(scale) - special.gammaln(shape)
    if order < 1:
        return out
    out[(0,)] = t3 - special.polygamma(0, shape)
    t4 = 1 / np.square(scale)
    out[(1,)] = -t0 * t2 - t0 + t4 * x
    if order < 2:
        return out
    out[(0, 0)] = -special.polygamma(1, shape)
    out[(0, 1)] = -t0
    t5 = 2 / stable.integer_power(scale, 3)
    out[(1, 1)] = t2 * t4 + t4 - t5 * x
    if order < 3:
        return out
    out[(0, 0, 0)] = -special.polygamma(2, shape)
    out[(0, 1, 1)] = t4
    out[(1, 1, 1)] = -t2 * t5 - t5 + 6 * x / stable.integer_power(scale, 4)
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
    t5 = shape - 1
    t6 = np.log(t1)
    t7 = np.exp(-t1 - t3 + t5 * t6 - special.gammaln(shape))
    t8 = 1 / np.square(scale)
    t9 = t7 * t8 * x
    out[(1,)] = t9
    if order < 2:
        return out
    t10 = t2[2]
    out[(0, 0)] = t10
    t11 = t4 - t6 + special.polygamma(0, shape)
    t12 = -t11
    t13 = t12 * t9
    out[(0, 1)] = t13
    t14 = x / stable.integer_power(scale, 3)
    t15 = 2 * t14
    t16 = t15 * t7
    t17 = -t0 * t5 + t8 * x - t9
    t18 = -t16 + t17 * t9
    out[(1, 1)] = t18
    if order < 3:
        return out
    out[(0, 0, 0)] = t2[3]
    out[(0, 0, 1)] = -t9 * (t10 - np.square(t11) + special.polygamma(1, shape))
    out[(0, 1, 1)] = -t12 * t16 + t13 * t17 + t9 * (-t0 - t13)
    t19 = 6 * t7 * x / stable.integer_power(scale, 4)
    t20 = t9 * (-t15 - t18 + t5 * t8)
    out[(1, 1, 1)] = -4 * t14 * t17 * t7 + np.square(t17) * t9 + t19 + t20
    return out


def log_likelihood(x: Real, shape: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log-likelihood, score, Hessian and L_ijk of samples on the last axis."""
    out: Partials = {}
    t0 = x.shape[-1]
    t1 = stable.total(x)
    t2 = 1 / scale
    t3 = shape - 1
    t4 = stable.total(np.log(t2 * x))
    out[()] = -t0 * np.log(scale) - t0 * special.gammaln(shape) - t1 * t2 + t3 * t4
    if order < 1:
        return out
    out[(0,)] = -t0 * special.polygamma(0, shape) + t4
    t5 = t0 * t2
    t6 = 1 / np.square(scale)
    out[(1,)] = t1 * t6 - t3 * t5 - t5
    if order < 2:
        return out
    out[(0, 0)] = -t0 * special.polygamma(1, shape)
    out[(0, 1)] = -t5
    t7 = t0 * t6
    t8 = 2 / stable.integer_power(scale, 3)
    out[(1, 1)] = -t1 * t8 + t3 * t7 + t7
    if order < 3:
        return out
    out[(0, 0, 0)] = -t0 * special.polygamma(2, shape)
    out[(0, 1, 1)] = t7
    t9 = t0 * t8
    out[(1, 1, 1)] = -t3 * t9 - t9 + 6 * t1 / stable.integer_power(scale, 4)
    return out


def support(shape: Real, scale: Real) -> tuple[Real, Real]:
    """The lower and the upper end of the support."""
    return 0, np.inf


def quantile(log_sf: Real, shape: Real, scale: Real) -> Real:
    """The point with the given log survival."""
    out = scale * stable.inverse_log_gamma_sf(shape, log_sf)
    return out


def starts(sample: stable.Summary) -> list[list[Real]]:
    """Rough estimates of the parameters, from which to seek the maximum likelihood."""
    return [
        [
            np.square(sample.mean) / np.square(sample.sd),
            np.square(sample.sd) / sample.mean,
        ],
    ]
