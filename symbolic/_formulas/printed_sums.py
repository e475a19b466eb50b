"""R as the papers print it, under each preset's name. The sums are for reading, not for float64."""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from standby.symbolic._algebra.primitives import Expr

#: The rates of the active part, its spare and the stress.
alpha, beta, theta = sp.symbols("alpha beta theta", positive=True)
_i, _j, _m = sp.symbols("i j m", integer=True, nonnegative=True)


class PrintedSums(NamedTuple):
    """R, and E[max(strength - stress, 0)] where the strength's terms give it."""

    reliability: Expr
    margin: Expr | None = None


def _against_stress(survival: Callable[[Callable[[Expr], Expr]], Expr]) -> PrintedSums:
    """Both sums, from a survival function in which `decay(rate)` stands for exp(-rate t)."""
    return PrintedSums(
        survival(lambda rate: theta / (rate + theta)),
        survival(lambda rate: theta / (rate + theta) / rate),
    )


def _unit_power(power: Expr, decay: Callable[[Expr], Expr]) -> Expr:
    """Term j of one standby unit's survival function raised to a power."""
    weight = sp.binomial(power, _j) * (-1) ** _j * alpha**_j * beta ** (power - _j)
    return weight / (beta - alpha) ** power * decay(alpha * (power - _j) + beta * _j)


def parallel_standby(n: Expr) -> PrintedSums:
    """The double sum. Its term i = 0 has been cancelled against the leading 1."""
    sign = (-1) ** (_i + 1) * sp.binomial(n, _i)
    return _against_stress(
        lambda decay: sp.Sum(sign * _unit_power(_i, decay), (_j, 0, _i), (_i, 1, n))
    )


def series_standby(n: Expr) -> PrintedSums:
    """The single sum."""
    return _against_stress(lambda decay: sp.Sum(_unit_power(n, decay), (_j, 0, n)))


def series_system_standby(n: Expr) -> PrintedSums:
    """One standby unit, whose rates are n times those of its components."""
    return _against_stress(
        lambda decay: (beta * decay(n * alpha) - alpha * decay(n * beta)) / (beta - alpha)
    )


def plain_series(n: Expr) -> PrintedSums:
    """One exponential life."""
    return _against_stress(lambda decay: decay(n * alpha))


def active_parallel(n: Expr) -> PrintedSums:
    """The double sum. Its term i = j = 0 has been cancelled against the leading 1."""

    def survival(decay: Callable[[Expr], Expr]) -> Expr:
        sign = (-1) ** (_i + _j + 1) * sp.binomial(n, _i) * sp.binomial(n, _j)
        term = sign * decay(alpha * _i + beta * _j)
        return sp.Sum(term, (_j, 0, n), (_i, 1, n)) + sp.Sum(term.subs(_i, 0), (_j, 1, n))

    return _against_stress(survival)


def order_statistics(r: Expr, n1: Expr, k: Expr, n2: Expr) -> PrintedSums:
    """The triple sum. Here alpha is the rate of the strengths and theta that of the stresses."""
    ways = sp.binomial(n1, _j) * sp.binomial(_j, _i) * sp.binomial(k - 1, _m)
    rate = theta * (_i + n1 - _j) + alpha * (_m + n2 - k + 1)
    term = k * sp.binomial(n2, k) * ways * (-1) ** (_i + _m) * alpha / rate
    return PrintedSums(sp.Sum(term, (_m, 0, k - 1), (_i, 0, _j), (_j, r, n1)))
