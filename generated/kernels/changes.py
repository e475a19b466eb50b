# Generated from templates/kernels.py.j2. Do not edit: run `make generate`.
"""Shifting, scaling, truncating.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby._arrays import Real
from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials


def mean_factor(between: Real, *, order: int = 0) -> Partials:
    """The mean of exp(b)."""
    out: Partials = {}
    t0 = np.square(between)
    t1 = np.exp(1 / 2 * t0)
    out[()] = t1
    if order < 1:
        return out
    t2 = between * t1
    out[(0,)] = t2
    if order < 2:
        return out
    out[(0, 0)] = t0 * t1 + t1
    if order < 3:
        return out
    out[(0, 0, 0)] = stable.integer_power(between, 3) * t1 + 3 * t2
    return out


def joint_spread(within: Real, between: Real, *, order: int = 0) -> Partials:
    """The standard deviation of a sum of two."""
    out: Partials = {}
    t0 = np.square(between)
    t1 = np.square(within)
    t2 = t0 + t1
    t3 = np.sqrt(t2)
    out[()] = t3
    if order < 1:
        return out
    t4 = 1 / t3
    out[(0,)] = t4 * within
    out[(1,)] = between * t4
    if order < 2:
        return out
    t5 = -t4
    t6 = 1 / np.power(t2, 3 / 2)
    out[(0, 0)] = -t1 * t6 - t5
    t7 = between * t6
    out[(0, 1)] = -t7 * within
    out[(1, 1)] = -t0 * t6 - t5
    if order < 3:
        return out
    t8 = t6 * within
    t9 = 3 / np.power(t2, 5 / 2)
    out[(0, 0, 0)] = -3 * t8 + t9 * stable.integer_power(within, 3)
    out[(0, 0, 1)] = between * t1 * t9 - t7
    out[(0, 1, 1)] = t0 * t9 * within - t8
    out[(1, 1, 1)] = stable.integer_power(between, 3) * t9 - 3 * t7
    return out


def original(x: Real, loc: Real, factor: Real, *, order: int = 0) -> Partials:
    """The value before it was changed to x."""
    out: Partials = {}
    t0 = 1 / factor
    t1 = -loc + x
    out[()] = t0 * t1
    if order < 1:
        return out
    out[(0,)] = t0
    out[(1,)] = -t0
    t2 = 1 / np.square(factor)
    out[(2,)] = -t1 * t2
    if order < 2:
        return out
    out[(0, 2)] = -t2
    out[(1, 2)] = t2
    t3 = 2 / stable.integer_power(factor, 3)
    out[(2, 2)] = t1 * t3
    if order < 3:
        return out
    out[(0, 2, 2)] = t3
    out[(1, 2, 2)] = -t3
    out[(2, 2, 2)] = -6 * t1 / stable.integer_power(factor, 4)
    return out


def log_stretch(factor: Real, *, order: int = 0) -> Partials:
    """The log ratio of the changed density to the original."""
    out: Partials = {}
    out[()] = -np.log(factor)
    if order < 1:
        return out
    out[(0,)] = -1 / factor
    if order < 2:
        return out
    out[(0, 0)] = 1 / np.square(factor)
    if order < 3:
        return out
    out[(0, 0, 0)] = -2 / stable.integer_power(factor, 3)
    return out
