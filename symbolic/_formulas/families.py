"""The built-in families, each stated once by its survival function."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from standby.symbolic._algebra.logarithm import Logarithms, stable_log
from standby.symbolic._algebra.primitives import Expr, erlang_cdf, log_gamma_sf, log_mix, log_ndtr
from standby.symbolic._algebra.survival import Family, from_survival

x = sp.Symbol("x", positive=True)
_real_x = sp.Symbol("x", real=True)
_rate, _rate1, _rate2, _theta = sp.symbols("rate rate1 rate2 theta", positive=True)
_shape, _scale, _sigma, _sd, _weight = sp.symbols("shape scale sigma sd weight", positive=True)
_loc, _mu, _mean = sp.symbols("loc mu mean", real=True)

# Summaries of a sample, for starting values.
_average, _spread, _log_average, _log_spread, _smallest = sp.symbols(
    "sample.mean sample.sd sample.log_mean sample.log_sd sample.smallest", real=True
)

#: Each statement, by the name of its generated module.
STATEMENTS: dict[str, Callable[[], Family]] = {}


def _built_in(statement: Callable[[], Family]) -> Callable[[], Family]:
    """Have a family generated, as kernels/families/ and the name of its statement."""
    STATEMENTS[statement.__name__.lstrip("_")] = cache(statement)
    return statement


@_built_in
def _exponential() -> Family:
    sf = sp.exp(-_rate * x)
    return from_survival("Exponential", x, {_rate: "positive"}, sf, starts=((1 / _average,),))


@_built_in
def _shifted_exponential() -> Family:
    return from_survival(
        "ShiftedExponential",
        _real_x,
        {_loc: "real", _scale: "positive"},
        sp.exp((_loc - _real_x) / _scale),
        support=(_loc, sp.oo),
        starts=((_smallest - _spread / 8, _spread),),
    )


@_built_in
def _exponential_mixture() -> Family:
    parts = [sp.exp(-rate * x) for rate in (_rate1, _rate2)]

    def mixed(forms: list[Expr]) -> Expr:
        return sp.exp(log_mix(_weight, *map(stable_log, forms)))

    # The likelihood can have several peaks, so the search starts from many splits of the mean.
    weights = [sp.Rational(percent, 100) for percent in (4, 25, 50, 75, 96)]
    return from_survival(
        "ExponentialMixture",
        x,
        {_weight: "unit", _rate1: "positive", _rate2: "positive"},
        mixed(parts),
        cdf=-_weight * expm1(-_rate1 * x) - (1 - _weight) * expm1(-_rate2 * x),
        pdf=mixed([-part.diff(x) for part in parts]),
        starts=tuple(
            (weight, first / _average, ratio * first / _average)
            for ratio in (3, 20, 500, sp.Rational(1, 6), sp.Rational(1, 80))
            for weight in weights
            for first in [weight + (1 - weight) / ratio]
        ),
    )


@_built_in
def _gamma() -> Family:
    return from_survival(
        "Gamma",
        x,
        {_shape: "positive", _scale: "positive"},
        sp.exp(log_gamma_sf(0, _shape, x / _scale)),
        starts=((_average**2 / _spread**2, _spread**2 / _average),),
    )


@_built_in
def _lindley() -> Family:
    return from_survival(
        "Lindley",
        x,
        {_theta: "positive"},
        (1 + _theta * x / (1 + _theta)) * sp.exp(-_theta * x),
        cdf=(erlang_cdf(_theta * x) - _theta * expm1(-_theta * x)) / (1 + _theta),
        starts=((3 / (2 * _average),),),
    )


@_built_in
def _weibull() -> Family:
    shape = sp.pi / sp.sqrt(6) / _log_spread
    return from_survival(
        "Weibull",
        x,
        {_shape: "positive", _scale: "positive"},
        sp.exp(-((x / _scale) ** _shape)),
        starts=((shape, sp.exp(_log_average + sp.EulerGamma / shape)),),
    )


@_built_in
def _lognormal() -> Family:
    return from_survival(
        "Lognormal",
        x,
        {_mu: "real", _sigma: "positive"},
        sp.exp(log_ndtr((_mu - sp.log(x)) / _sigma)),
        starts=((_log_average, _log_spread),),
    )


@_built_in
def _normal() -> Family:
    return from_survival(
        "Normal",
        _real_x,
        {_mean: "real", _sd: "positive"},
        sp.exp(log_ndtr((_mean - _real_x) / _sd)),
        support=(-sp.oo, sp.oo),
        starts=((_average, _spread),),
    )


def _with_lower_tail(family: Family) -> Family:
    """With a log cdf of its own, which holds where the cdf itself is too small for float64."""
    return replace(family, log_cdf=Logarithms().complement(family.log_sf))


def _gumbel(name: str, sf: Expr, side: int) -> Family:
    """Its mean lies above `loc` if `side` is 1, and below if it is -1."""
    scale = _spread * sp.sqrt(6) / sp.pi
    starts = ((_average - side * sp.EulerGamma * scale, scale),)
    domains, line = {_loc: "real", _scale: "positive"}, (-sp.oo, sp.oo)
    return _with_lower_tail(from_survival(name, _real_x, domains, sf, support=line, starts=starts))


@_built_in
def _gumbel_max() -> Family:
    return _gumbel("GumbelMax", 1 - sp.exp(-sp.exp((_loc - _real_x) / _scale)), 1)


@_built_in
def _gumbel_min() -> Family:
    return _gumbel("GumbelMin", sp.exp(-sp.exp((_real_x - _loc) / _scale)), -1)


@_built_in
def _loglogistic() -> Family:
    family = from_survival(
        "Loglogistic",
        x,
        {_shape: "positive", _scale: "positive"},
        1 / (1 + (x / _scale) ** _shape),
        starts=((sp.pi / sp.sqrt(3) / _log_spread, sp.exp(_log_average)),),
    )
    return _with_lower_tail(family)


@_built_in
def _frechet() -> Family:
    shape = sp.pi / sp.sqrt(6) / _log_spread
    family = from_survival(
        "Frechet",
        x,
        {_shape: "positive", _scale: "positive"},
        1 - sp.exp(-((_scale / x) ** _shape)),
        starts=((shape, sp.exp(_log_average - sp.EulerGamma / shape)),),
    )
    return _with_lower_tail(family)


@_built_in
def _uniform() -> Family:
    low, high = sp.symbols("low high", real=True)
    half = sp.sqrt(3) * _spread
    return from_survival(
        "Uniform",
        _real_x,
        {low: "real", high: "real"},
        sp.exp(log1p((low - _real_x) / (high - low))),
        support=(low, high),
        pdf=1 / (high - low),
        starts=((_average - half, _average + half),),
    )


@cache
def families() -> dict[str, Family]:
    """Every built-in family, by the name of its generated module."""
    return {name: state() for name, state in STATEMENTS.items()}
