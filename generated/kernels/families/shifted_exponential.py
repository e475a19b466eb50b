# Generated from templates/family.py.j2. Do not edit: run `make generate`.
"""Kernels of the ShiftedExponential family. Its parameters are the variables.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby._arrays import Floats, Real
from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials

NAME = "ShiftedExponential"
PARAMETERS = ["loc", "scale"]
DOMAINS = ["real", "positive"]
# The parameters that set the lower and the upper end of the support.
THRESHOLDS: list[list[str]] = [
    ["loc"],
    [],
]
# exp(log_rate) times the baseline at a value is the sum of LIVES standard exponential lives. The
# baseline falls as x rises if it is REVERSED. Names stand for parameters.
BASELINE = "-b0 + x from b0 to oo"
BASELINE_ARGUMENTS: list[str | float] = ["loc"]
REVERSED = False
LIVES = 1.0


def log_pdf(x: Real, loc: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log density."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = loc - x
    out[()] = t0 * t1 - np.log(scale)
    if order < 1:
        return out
    out[(0,)] = t0
    t2 = 1 / np.square(scale)
    out[(1,)] = -t0 - t1 * t2
    if order < 2:
        return out
    out[(0, 1)] = -t2
    t3 = 2 / stable.integer_power(scale, 3)
    out[(1, 1)] = t1 * t3 + t2
    if order < 3:
        return out
    out[(0, 1, 1)] = t3
    out[(1, 1, 1)] = -t3 - 6 * t1 / stable.integer_power(scale, 4)
    return out


def log_sf(x: Real, loc: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log survival function."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = loc - x
    out[()] = t0 * t1
    if order < 1:
        return out
    out[(0,)] = t0
    t2 = 1 / np.square(scale)
    out[(1,)] = -t1 * t2
    if order < 2:
        return out
    out[(0, 1)] = -t2
    t3 = 2 / stable.integer_power(scale, 3)
    out[(1, 1)] = t1 * t3
    if order < 3:
        return out
    out[(0, 1, 1)] = t3
    out[(1, 1, 1)] = -6 * t1 / stable.integer_power(scale, 4)
    return out


def log_likelihood(x: Floats, loc: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log-likelihood, score, Hessian and L_ijk of samples on the last axis."""
    out: Partials = {}
    t0 = x.shape[-1]
    t1 = 1 / scale
    t2 = stable.total(loc - x)
    out[()] = -t0 * np.log(scale) + t1 * t2
    if order < 1:
        return out
    t3 = t0 * t1
    out[(0,)] = t3
    t4 = 1 / np.square(scale)
    out[(1,)] = -t2 * t4 - t3
    if order < 2:
        return out
    t5 = t0 * t4
    out[(0, 1)] = -t5
    t6 = 2 / stable.integer_power(scale, 3)
    out[(1, 1)] = t2 * t6 + t5
    if order < 3:
        return out
    t7 = t0 * t6
    out[(0, 1, 1)] = t7
    out[(1, 1, 1)] = -t7 - 6 * t2 / stable.integer_power(scale, 4)
    return out


def log_pdf_in_x(x: Real, loc: Real, scale: Real, *, order: int = 0) -> Partials:
    """The log density, with x as its first variable."""
    out: Partials = {}
    t0 = 1 / scale
    t1 = loc - x
    out[()] = t0 * t1 - np.log(scale)
    if order < 1:
        return out
    out[(0,)] = -t0
    out[(1,)] = t0
    t2 = 1 / np.square(scale)
    out[(2,)] = -t0 - t1 * t2
    if order < 2:
        return out
    out[(0, 2)] = t2
    out[(1, 2)] = -t2
    t3 = 2 / stable.integer_power(scale, 3)
    out[(2, 2)] = t1 * t3 + t2
    if order < 3:
        return out
    out[(0, 2, 2)] = -t3
    out[(1, 2, 2)] = t3
    out[(2, 2, 2)] = -t3 - 6 * t1 / stable.integer_power(scale, 4)
    return out


def log_rate(loc: Real, scale: Real, *, order: int = 0) -> Partials:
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


def quantile_partials(log_sf: Real, loc: Real, scale: Real, *, order: int = 0) -> Partials:
    """The point with the given log survival, with its derivatives."""
    out: Partials = {}
    out[()] = loc - log_sf * scale
    if order < 1:
        return out
    out[(0,)] = 1
    out[(1,)] = -log_sf
    return out


def support(loc: Real, scale: Real) -> tuple[Real, Real]:
    """The lower and the upper end of the support."""
    return loc, np.inf


def quantile(log_sf: Real, loc: Real, scale: Real) -> Real:
    """The point with the given log survival."""
    out: Real = loc - log_sf * scale
    return out


def starts(sample: stable.Summary) -> list[list[Real]]:
    """Rough estimates of the parameters, from which to seek the maximum likelihood."""
    return [
        [
            -1 / 8 * sample.sd + sample.smallest,
            sample.sd,
        ],
    ]
