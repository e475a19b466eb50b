# Generated from templates/family.py.j2. Do not edit: run `make generate`.
"""Kernels of the Exponential family. Its parameters are the variables.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby._arrays import Floats, Real
from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials

NAME = "Exponential"
PARAMETERS = ["rate"]
DOMAINS = ["positive"]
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
LIVES = 1.0


def log_pdf(x: Real, rate: Real, *, order: int = 0) -> Partials:
    """The log density."""
    out: Partials = {}
    out[()] = -rate * x + np.log(rate)
    if order < 1:
        return out
    out[(0,)] = -x + 1 / rate
    if order < 2:
        return out
    out[(0, 0)] = -1 / np.square(rate)
    if order < 3:
        return out
    out[(0, 0, 0)] = 2 / stable.integer_power(rate, 3)
    return out


def log_sf(x: Real, rate: Real, *, order: int = 0) -> Partials:
    """The log survival function."""
    out: Partials = {}
    out[()] = -rate * x
    if order < 1:
        return out
    out[(0,)] = -x
    return out


def log_likelihood(x: Floats, rate: Real, *, order: int = 0) -> Partials:
    """The log-likelihood, score, Hessian and L_ijk of samples on the last axis."""
    out: Partials = {}
    t0 = stable.total(x)
    t1 = x.shape[-1]
    out[()] = -rate * t0 + t1 * np.log(rate)
    if order < 1:
        return out
    out[(0,)] = -t0 + t1 / rate
    if order < 2:
        return out
    out[(0, 0)] = -t1 / np.square(rate)
    if order < 3:
        return out
    out[(0, 0, 0)] = 2 * t1 / stable.integer_power(rate, 3)
    return out


def log_pdf_in_x(x: Real, rate: Real, *, order: int = 0) -> Partials:
    """The log density, with x as its first variable."""
    out: Partials = {}
    out[()] = -rate * x + np.log(rate)
    if order < 1:
        return out
    out[(0,)] = -rate
    out[(1,)] = -x + 1 / rate
    if order < 2:
        return out
    out[(0, 1)] = -1
    out[(1, 1)] = -1 / np.square(rate)
    if order < 3:
        return out
    out[(1, 1, 1)] = 2 / stable.integer_power(rate, 3)
    return out


def log_rate(rate: Real, *, order: int = 0) -> Partials:
    """The log of the rate by which the baseline is multiplied."""
    out: Partials = {}
    out[()] = np.log(rate)
    if order < 1:
        return out
    out[(0,)] = 1 / rate
    if order < 2:
        return out
    out[(0, 0)] = -1 / np.square(rate)
    if order < 3:
        return out
    out[(0, 0, 0)] = 2 / stable.integer_power(rate, 3)
    return out


def quantile_partials(log_sf: Real, rate: Real, *, order: int = 0) -> Partials:
    """The point with the given log survival, with its derivatives."""
    out: Partials = {}
    out[()] = -log_sf / rate
    if order < 1:
        return out
    out[(0,)] = log_sf / np.square(rate)
    if order < 2:
        return out
    out[(0, 0)] = -2 * log_sf / stable.integer_power(rate, 3)
    if order < 3:
        return out
    out[(0, 0, 0)] = 6 * log_sf / stable.integer_power(rate, 4)
    return out


def support(rate: Real) -> tuple[Real, Real]:
    """The lower and the upper end of the support."""
    return 0, np.inf


def quantile(log_sf: Real, rate: Real) -> Real:
    """The point with the given log survival."""
    out: Real = -log_sf / rate
    return out


def starts(sample: stable.Summary) -> list[list[Real]]:
    """Rough estimates of the parameters, from which to seek the maximum likelihood."""
    return [
        [
            1 / sample.mean,
        ],
    ]
