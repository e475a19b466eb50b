"""The built-in families, each stated once by its survival function."""

import re
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from standby.symbolic._algebra.logarithm import stable_log
from standby.symbolic._algebra.primitives import Expr, erlang_cdf, log_gamma_sf, log_mix, log_ndtr
from standby.symbolic._algebra.survival import Family, from_survival

#: The variable of a family of positive values, and that of any other.
x, y = sp.Symbol("x", positive=True), sp.Symbol("x", real=True)
rate, rate1, rate2, theta = sp.symbols("rate rate1 rate2 theta", positive=True)
shape, scale, sigma, sd, weight = sp.symbols("shape scale sigma sd weight", positive=True)
loc, mu, mean, low, high = sp.symbols("loc mu mean low high", real=True)
#: Summaries of a sample, for starting values.
average, spread, log_average, log_spread, smallest = sp.symbols(
    "sample.mean sample.sd sample.log_mean sample.log_sd sample.smallest", real=True
)

#: What derives each family when it is first needed, by the name of its generated module.
FAMILIES: dict[str, Callable[[], Family]] = {}


def _state(name: str, sf: Expr, *starts: Mapping[Expr, Expr], **more: Any) -> None:
    """Have a family generated. Each start gives a rough estimate of every parameter, in order."""
    variable, support = (x, (sp.S.Zero, sp.oo)) if sf.has(x) else (y, (-sp.oo, sp.oo))
    domains = {p: "positive" if p.is_positive else "real" for p in starts[0]}
    domains |= {weight: "unit"} if weight in domains else {}
    more = {"support": support, "starts": tuple(tuple(s.values()) for s in starts)} | more
    module = re.sub(r"\B([A-Z])", r"_\1", name).lower()
    FAMILIES[module] = cache(partial(from_survival, name, variable, domains, sf, **more))


def _mixed(first: Expr, second: Expr) -> Expr:
    return sp.exp(log_mix(weight, stable_log(first), stable_log(second)))


_state("Exponential", sp.exp(-rate * x), {rate: 1 / average})
_state(
    "ShiftedExponential",
    sp.exp((loc - y) / scale),
    {loc: smallest - spread / 8, scale: spread},
    support=(loc, sp.oo),
)
_parts = sp.exp(-rate1 * x), sp.exp(-rate2 * x)
_state(
    "ExponentialMixture",
    _mixed(*_parts),
    # The likelihood can have several peaks, so the search starts from many splits of the mean.
    *(
        {weight: share, rate1: first / average, rate2: ratio * first / average}
        for ratio in (3, 20, 500, sp.Rational(1, 6), sp.Rational(1, 80))
        for share in (sp.Rational(percent, 100) for percent in (4, 25, 50, 75, 96))
        for first in [share + (1 - share) / ratio]
    ),
    cdf=-weight * expm1(-rate1 * x) - (1 - weight) * expm1(-rate2 * x),
    pdf=_mixed(*(-part.diff(x) for part in _parts)),
)
_state(
    "Gamma",
    sp.exp(log_gamma_sf(0, shape, x / scale)),
    {shape: average**2 / spread**2, scale: spread**2 / average},
)
_state(
    "Lindley",
    (1 + theta * x / (1 + theta)) * sp.exp(-theta * x),
    {theta: 3 / (2 * average)},
    cdf=(erlang_cdf(theta * x) - theta * expm1(-theta * x)) / (1 + theta),
)
_state("Normal", sp.exp(log_ndtr((mean - y) / sd)), {mean: average, sd: spread})
_state(
    "Lognormal", sp.exp(log_ndtr((mu - sp.log(x)) / sigma)), {mu: log_average, sigma: log_spread}
)
_state(
    "Loglogistic",
    1 / (1 + (x / scale) ** shape),
    {shape: sp.pi / sp.sqrt(3) / log_spread, scale: sp.exp(log_average)},
    with_cdf=True,
)
_state(
    "Uniform",
    sp.exp(log1p((low - y) / (high - low))),
    {low: average - sp.sqrt(3) * spread, high: average + sp.sqrt(3) * spread},
    support=(low, high),
    pdf=1 / (high - low),
)

# The extreme-value families start from the moments of a Gumbel, in the values or in their logs.
_scale, _shape = spread * sp.sqrt(6) / sp.pi, sp.pi / sp.sqrt(6) / log_spread
_state(
    "GumbelMin",
    sp.exp(-sp.exp((y - loc) / scale)),
    {loc: average + sp.EulerGamma * _scale, scale: _scale},
    with_cdf=True,
)
_state(
    "GumbelMax",
    1 - sp.exp(-sp.exp((loc - y) / scale)),
    {loc: average - sp.EulerGamma * _scale, scale: _scale},
    with_cdf=True,
)
_state(
    "Weibull",
    sp.exp(-((x / scale) ** shape)),
    {shape: _shape, scale: sp.exp(log_average + sp.EulerGamma / _shape)},
)
_state(
    "Frechet",
    1 - sp.exp(-((scale / x) ** shape)),
    {shape: _shape, scale: sp.exp(log_average - sp.EulerGamma / _shape)},
    with_cdf=True,
)
