# Generated from templates/kernels.py.j2. Do not edit: run `make generate`.
"""Changes of variable.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby._arrays import Real
from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials


def log_expit(u: Real, *, order: int = 0) -> Partials:
    """The log of a probability, from its log odds."""
    out: Partials = {}
    t0 = stable.softplus(-u, order)
    out[()] = -t0[0]
    if order < 1:
        return out
    out[(0,)] = t0[1]
    if order < 2:
        return out
    out[(0, 0)] = -t0[2]
    if order < 3:
        return out
    out[(0, 0, 0)] = t0[3]
    return out


def log_slope_of_exp(u: Real, *, order: int = 0) -> Partials:
    """The log of the derivative of exp."""
    out: Partials = {}
    out[()] = u
    if order < 1:
        return out
    out[(0,)] = 1
    return out


def log_slope_of_expit(u: Real, *, order: int = 0) -> Partials:
    """The log of the derivative of expit."""
    out: Partials = {}
    t0 = stable.softplus(-u, order)
    out[()] = -u - 2 * t0[0]
    if order < 1:
        return out
    out[(0,)] = 2 * t0[1] - 1
    if order < 2:
        return out
    out[(0, 0)] = -2 * t0[2]
    return out


def log_slope_of_sinh(u: Real, *, order: int = 0) -> Partials:
    """The log of the derivative of sinh."""
    out: Partials = {}
    t0 = np.cosh(u)
    out[()] = np.log(t0)
    if order < 1:
        return out
    t1 = np.sinh(u)
    out[(0,)] = t1 / t0
    if order < 2:
        return out
    out[(0, 0)] = 1 - np.square(t1) / np.square(t0)
    return out


def log_slope_of_logit(share: Real, *, order: int = 0) -> Partials:
    """The log of the derivative of logit, which is cheaper where the share is at hand."""
    out: Partials = {}
    out[()] = -np.log(-share * (share - 1))
    return out


def sinh(u: Real, *, order: int = 0) -> Partials:
    """A line near zero, and an exponential far from it."""
    out: Partials = {}
    t0 = np.sinh(u)
    out[()] = t0
    if order < 1:
        return out
    t1 = np.cosh(u)
    out[(0,)] = t1
    if order < 2:
        return out
    out[(0, 0)] = t0
    if order < 3:
        return out
    out[(0, 0, 0)] = t1
    return out


def part_rate(log_mean: Real, odds: Real, *, order: int = 0) -> Partials:
    """The rate of a part whose mean is a share, with these log odds, of a total's mean."""
    out: Partials = {}
    t0 = np.exp(-log_mean)
    t1 = np.exp(-odds)
    t2 = t0 * (t1 + 1)
    out[()] = t2
    if order < 1:
        return out
    t3 = -t2
    out[(0,)] = t3
    t4 = t0 * t1
    t5 = -t4
    out[(1,)] = t5
    if order < 2:
        return out
    out[(0, 0)] = t2
    out[(0, 1)] = t4
    out[(1, 1)] = t4
    if order < 3:
        return out
    out[(0, 0, 0)] = t3
    out[(0, 0, 1)] = t5
    out[(0, 1, 1)] = t5
    out[(1, 1, 1)] = t5
    return out


def log_volume_of_rates(log_mean: Real, odds: Real, *, order: int = 0) -> Partials:
    """The log Jacobian of both parts' rates."""
    out: Partials = {}
    t0 = stable.softplus(odds, order)
    out[()] = -2 * log_mean - odds + 2 * t0[0]
    if order < 1:
        return out
    out[(0,)] = -2
    out[(1,)] = 2 * t0[1] - 1
    if order < 2:
        return out
    out[(1, 1)] = 2 * t0[2]
    return out
