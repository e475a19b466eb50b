# Generated from templates/kernels.py.j2. Do not edit: run `make generate`.
"""Log prior densities.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials, Real


def gamma_prior(shape: Real, rate: Real, value: Real, *, order: int = 0) -> Partials:
    """The log density of a gamma prior, less its constant."""
    out: Partials = {}
    t0 = shape - 1
    out[()] = -rate * value + t0 * np.log(value)
    if order < 1:
        return out
    out[(0,)] = -rate + t0 / value
    if order < 2:
        return out
    out[(0, 0)] = -t0 / np.square(value)
    if order < 3:
        return out
    out[(0, 0, 0)] = 2 * t0 / stable.integer_power(value, 3)
    return out


def normal_prior(mean: Real, sd: Real, value: Real, *, order: int = 0) -> Partials:
    """The log density of a normal prior, less its constant."""
    out: Partials = {}
    t0 = 1 / np.square(sd)
    t1 = 1 / 2 * t0
    out[()] = -t1 * np.square(-mean + value)
    if order < 1:
        return out
    out[(0,)] = -t1 * (-2 * mean + 2 * value)
    if order < 2:
        return out
    out[(0, 0)] = -t0
    return out


def beta_prior(a: Real, b: Real, value: Real, *, order: int = 0) -> Partials:
    """The log density of a beta prior, less its constant."""
    out: Partials = {}
    t0 = a - 1
    t1 = b - 1
    t2 = 1 - value
    out[()] = t0 * np.log(value) + t1 * np.log(t2)
    if order < 1:
        return out
    out[(0,)] = t0 / value - t1 / t2
    if order < 2:
        return out
    out[(0, 0)] = -t0 / np.square(value) - t1 / np.square(t2)
    if order < 3:
        return out
    t3 = 2 * t0 / stable.integer_power(value, 3)
    out[(0, 0, 0)] = -2 * t1 / stable.integer_power(t2, 3) + t3
    return out
