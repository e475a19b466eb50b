# Generated from templates/kernels.py.j2. Do not edit: run `make generate`.
"""Arithmetic on probabilities, from which structures are put together.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np
from scipy import special

from standby._arrays import Real
from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials


def exp(a: Real, *, order: int = 0) -> Partials:
    """The exponential."""
    out: Partials = {}
    t0 = np.exp(a)
    out[()] = t0
    if order < 1:
        return out
    out[(0,)] = t0
    if order < 2:
        return out
    out[(0, 0)] = t0
    if order < 3:
        return out
    out[(0, 0, 0)] = t0
    return out


def log(x: Real, *, order: int = 0) -> Partials:
    """The logarithm."""
    out: Partials = {}
    out[()] = np.log(x)
    if order < 1:
        return out
    out[(0,)] = 1 / x
    if order < 2:
        return out
    out[(0, 0)] = -1 / np.square(x)
    if order < 3:
        return out
    out[(0, 0, 0)] = 2 / stable.integer_power(x, 3)
    return out


def complement(log_p: Real, *, order: int = 0) -> Partials:
    """log(1 - p), from log p."""
    out: Partials = {}
    t0 = stable.log1mexp(log_p)
    out[()] = t0
    if order < 1:
        return out
    t1 = np.exp(log_p - t0)
    out[(0,)] = -t1
    if order < 2:
        return out
    t2 = t1 + 1
    out[(0, 0)] = -t1 * t2
    if order < 3:
        return out
    out[(0, 0, 0)] = -t1 * np.square(t2) - t2 * np.exp(2 * log_p - 2 * t0)
    return out


def log_add(log_p: Real, log_q: Real, *, order: int = 0) -> Partials:
    """log(p + q), from the logs."""
    out: Partials = {}
    t0 = stable.logaddexp(log_p, log_q)
    out[()] = t0
    if order < 1:
        return out
    t1 = -t0
    t2 = np.exp(log_p + t1)
    out[(0,)] = t2
    t3 = np.exp(log_q + t1)
    out[(1,)] = t3
    if order < 2:
        return out
    t4 = 1 - t2
    t5 = t2 * t4
    out[(0, 0)] = t5
    t6 = t2 * t3
    out[(0, 1)] = -t6
    t7 = 1 - t3
    out[(1, 1)] = t3 * t7
    if order < 3:
        return out
    t8 = -2 * t0
    t9 = np.exp(2 * log_p + t8)
    out[(0, 0, 0)] = t2 * np.square(t4) - t4 * t9
    out[(0, 0, 1)] = -t3 * t5 + t3 * t9
    t10 = np.exp(2 * log_q + t8)
    out[(0, 1, 1)] = t10 * t2 - t6 * t7
    out[(1, 1, 1)] = -t10 * t7 + t3 * np.square(t7)
    return out


def order_tail(rank: Real, n: Real, log_p: Real, *, order: int = 0) -> Partials:
    """The log probability that at least `rank` of n events, each of probability p, occur."""
    out: Partials = {}
    t0 = -rank
    t1 = n + t0
    t2 = t1 + 1
    t3 = stable.log_beta_cdf(log_p, rank, t2)
    out[()] = t3
    if order < 1:
        return out
    t4 = stable.log1mexp(log_p)
    t10 = log_p * (rank - 1) + log_p + t1 * t4 - t3 - stable.log_beta(rank, t2)
    t5 = np.exp(t10)
    out[(0,)] = t5
    if order < 2:
        return out
    t6 = np.exp(log_p - t4)
    t7 = t1 * t6
    t8 = -t0 - t5 - t7
    t9 = t5 * t8
    out[(0, 0)] = t9
    if order < 3:
        return out
    out[(0, 0, 0)] = t5 * np.square(t8) + t5 * (-t7 * (t6 + 1) - t9)
    return out


def beta_tail(first: Real, second: Real, log_p: Real, *, order: int = 0) -> Partials:
    """The log of the Beta(first, second) distribution function at p."""
    out: Partials = {}
    t0 = stable.log_beta_cdf(log_p, first, second)
    out[()] = t0
    if order < 1:
        return out
    t1 = stable.log1mexp(log_p)
    t2 = second - 1
    t9 = -stable.log_beta(first, second)
    t8 = log_p * (first - 1) + log_p - t0 + t1 * t2 + t9
    t3 = np.exp(t8)
    out[(0,)] = t3
    if order < 2:
        return out
    t4 = np.exp(log_p - t1)
    t5 = t2 * t4
    t6 = first - t3 - t5
    t7 = t3 * t6
    out[(0, 0)] = t7
    if order < 3:
        return out
    out[(0, 0, 0)] = t3 * np.square(t6) + t3 * (-t5 * (t4 + 1) - t7)
    return out


def weibull_margin(c: Real, log_rate: Real, gap: Real, *, order: int = 0) -> Partials:
    """The log mean margin of two such lives, whose log rates differ by the gap."""
    out: Partials = {}
    t0 = 1 / c
    t1 = t0 + 1
    t2 = stable.log_softplus(gap, order)
    t3 = stable.log_failure(t2[0] - np.log(c), order)
    out[()] = -log_rate * t0 + t3[0] + special.gammaln(t1)
    if order < 1:
        return out
    t4 = 1 / np.square(c)
    t5 = special.polygamma(0, t1)
    t6 = t3[1]
    out[(0,)] = log_rate * t4 - t0 * t6 - t4 * t5
    out[(1,)] = -t0
    t7 = t2[1]
    out[(2,)] = t6 * t7
    if order < 2:
        return out
    t8 = 2 / stable.integer_power(c, 3)
    t9 = t3[2]
    t10 = special.polygamma(1, t1) / stable.integer_power(c, 4)
    out[(0, 0)] = -log_rate * t8 + t10 + t4 * t6 + t4 * t9 + t5 * t8
    out[(0, 1)] = t4
    out[(0, 2)] = -t0 * t7 * t9
    out[(2, 2)] = t6 * t2[2] + np.square(t7) * t9
    return out


def frechet_margin(c: Real, log_rate: Real, gap: Real, *, order: int = 0) -> Partials:
    """The log mean margin of two such lives, whose log rates differ by the gap."""
    out: Partials = {}
    t0 = 1 / c
    t1 = 1 - t0
    t2 = stable.log_softplus(gap, order)
    t3 = stable.log_failure(t2[0] - np.log(c), order)
    t4 = stable.softplus(gap, order)
    t5 = -log_rate - t4[0]
    out[()] = -t0 * t5 + t3[0] + special.gammaln(t1)
    if order < 1:
        return out
    t6 = 1 / np.square(c)
    t7 = special.polygamma(0, t1)
    t8 = t3[1]
    out[(0,)] = -t0 * t8 + t5 * t6 + t6 * t7
    out[(1,)] = t0
    t10 = t2[1]
    t9 = t4[1]
    out[(2,)] = t0 * t9 + t10 * t8
    if order < 2:
        return out
    t11 = 2 / stable.integer_power(c, 3)
    t12 = t3[2]
    t13 = special.polygamma(1, t1) / stable.integer_power(c, 4)
    out[(0, 0)] = -t11 * t5 - t11 * t7 + t12 * t6 + t13 + t6 * t8
    out[(0, 1)] = -t6
    out[(0, 2)] = -t0 * t10 * t12 - t6 * t9
    out[(2, 2)] = t0 * t4[2] + np.square(t10) * t12 + t8 * t2[2]
    return out


def order_density(rank: Real, n: Real, log_p: Real, log_q: Real, *, order: int = 0) -> Partials:
    """The log ratio of an order statistic's density to that of one member."""
    out: Partials = {}
    t0 = rank - 1
    t1 = n - rank
    out[()] = log_p * t0 + log_q * t1 - stable.log_beta(rank, t1 + 1)
    if order < 1:
        return out
    out[(0,)] = t0
    out[(1,)] = t1
    return out


def poisson_any(log_mean: Real, *, order: int = 0) -> Partials:
    """The log probability that a Poisson count is not zero."""
    out: Partials = {}
    t0 = stable.log_failure(log_mean, order)
    out[()] = t0[0]
    if order < 1:
        return out
    out[(0,)] = t0[1]
    if order < 2:
        return out
    out[(0, 0)] = t0[2]
    if order < 3:
        return out
    out[(0, 0, 0)] = t0[3]
    return out


def poisson_density(log_mean: Real, log_p: Real, *, order: int = 0) -> Partials:
    """The log ratio of the worst load's density to that of one, whose sf is p."""
    out: Partials = {}
    t0 = np.exp(log_mean + log_p)
    t1 = -t0
    out[()] = log_mean + t1
    if order < 1:
        return out
    out[(0,)] = 1 - t0
    out[(1,)] = t1
    if order < 2:
        return out
    out[(0, 0)] = t1
    out[(0, 1)] = t1
    out[(1, 1)] = t1
    if order < 3:
        return out
    out[(0, 0, 0)] = t1
    out[(0, 0, 1)] = t1
    out[(0, 1, 1)] = t1
    out[(1, 1, 1)] = t1
    return out
