"""The operations from which structures are put together."""

from functools import cache

import sympy as sp

from standby.symbolic._algebra.kernels import TARGET_ORDER, Kernel, kernel
from standby.symbolic._algebra.primitives import (
    Expr,
    beta_cdf,
    log1mexp,
    log_beta_cdf,
    log_beta_density,
    log_failure,
    log_softplus,
    logaddexp,
    softplus,
)

_a, _log_p, _log_q, _log_mean = sp.symbols("a log_p log_q log_mean", real=True)
_x, _rank, _n, _first, _second = sp.symbols("x rank n first second", positive=True)
#: At least `rank` of n events occur with the chance that this beta variable is below their own.
_SHAPES = _rank, _n - _rank + 1


@cache
def _tail_slope() -> Expr:
    slope = beta_cdf(_x, *_SHAPES).diff(_x)
    constant, powers = slope.as_independent(_x)
    # SymPy writes the constant with the beta function, and a reader expects a binomial.
    ways = sp.binomial(_n, _rank)
    return sp.gammasimp((constant / ways).rewrite(sp.gamma)) * ways * powers


def at_least_slope(k: Expr, n: Expr, p: Expr) -> Expr:
    """The derivative in p of the chance that at least k of n work, each with chance p."""
    return _tail_slope().xreplace({_rank: sp.sympify(k), _n: sp.sympify(n), _x: sp.sympify(p)})


def any_of_poisson(mean: Expr) -> Expr:
    """The chance that a Poisson count with this mean is not zero."""
    return 1 - sp.exp(-mean)


def _margin_kernel(name: str, sign: int) -> Kernel:
    """For a baseline x**(sign * c), the gap in the mean between one clock and the first of two."""
    c, (log_rate, gap) = sp.Symbol("c", positive=True), sp.symbols("log_rate gap", real=True)
    larger = log_rate if sign > 0 else log_rate + softplus(0, gap)
    log_mean = sp.loggamma(1 + sign / c) - sign * larger / c
    summary = "The log mean margin of two such lives, whose log rates differ by the gap."
    lost = log_failure(0, log_softplus(0, gap) - sp.log(c))
    return kernel(name, summary, log_mean + lost, [c, log_rate, gap], order=TARGET_ORDER)


def algebra_kernels() -> list[Kernel]:
    """Arithmetic on probabilities and their logarithms."""
    slope = any_of_poisson(sp.exp(_log_mean) * _x).diff(_x).subs(_x, sp.exp(_log_p))
    return [
        kernel("exp", "The exponential.", sp.exp(_a), [_a]),
        kernel("log", "The logarithm.", sp.log(_x), [_x]),
        kernel("complement", "log(1 - p), from log p.", log1mexp(_log_p), [_log_p]),
        kernel(
            "log_add", "log(p + q), from the logs.", logaddexp(_log_p, _log_q), [_log_p, _log_q]
        ),
        kernel(
            "order_tail",
            "The log probability that at least `rank` of n events, each of probability p, occur.",
            log_beta_cdf(_log_p, *_SHAPES),
            [_log_p],
            constants=[_rank, _n],
        ),
        kernel(
            "beta_tail",
            "The log of the Beta(first, second) distribution function at p.",
            log_beta_cdf(_log_p, _first, _second),
            [_log_p],
            constants=[_first, _second],
        ),
        _margin_kernel("weibull_margin", 1),
        _margin_kernel("frechet_margin", -1),
        kernel(
            "order_density",
            "The log ratio of an order statistic's density to that of one member.",
            log_beta_density(_log_p, _log_q, *_SHAPES),
            [_log_p, _log_q],
            constants=[_rank, _n],
        ),
        kernel(
            "poisson_any",
            "The log probability that a Poisson count is not zero.",
            log_failure(0, _log_mean),
            [_log_mean],
        ),
        kernel(
            "poisson_density",
            "The log ratio of the worst load's density to that of one, whose sf is p.",
            sp.powsimp(sp.expand_log(sp.log(slope))),
            [_log_mean, _log_p],
        ),
    ]
