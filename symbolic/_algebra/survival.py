"""What is known of a family of distributions, derived from its survival function."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from standby.symbolic._algebra.logarithm import Judge, Logarithms, in_primitives, provably_positive
from standby.symbolic._algebra.powers import Power, find_power
from standby.symbolic._algebra.primitives import (
    Expr,
    Primitive,
    log1mexp,
    log_failure,
    log_gamma_sf,
    log_hazard,
    log_ndtr,
    log_softplus,
    logaddexp,
    plain,
    softplus,
)

LOG_SF = sp.Symbol("log_sf", negative=True)
#: What keeps a user's parameter apart from keywords and from the names in generated code.
PREFIX = "p_"
#: What goes before that where a kernel takes the log of the parameter.
LOG_PREFIX = "log_"


def label(symbol_name: str) -> str:
    """The name by which blocks and fits know a parameter."""
    return symbol_name.removeprefix(LOG_PREFIX + PREFIX if is_log(symbol_name) else PREFIX)


def is_log(symbol_name: str) -> bool:
    """Whether a symbol stands for the log of a user's parameter."""
    return symbol_name.startswith(LOG_PREFIX + PREFIX)


@dataclass(frozen=True)
class Family:
    """The formulas from which a family's kernels are generated."""

    name: str
    variable: Expr
    parameters: tuple[Expr, ...]
    #: "positive", "real" or "unit", for each parameter.
    domains: tuple[str, ...]
    support: tuple[Expr, Expr]
    log_pdf: Expr
    #: None if the density has no integral in closed form.
    log_sf: Expr | None
    #: Only where `log_sf` loses its relative precision near zero; otherwise its complement serves.
    log_cdf: Expr | None = None
    #: Rough estimates from a sample's summaries. A family with none is searched blind.
    starts: tuple[tuple[Expr, ...], ...] = ()
    #: Parameters with their offsets, as `centring.py` explains.
    centrings: tuple[tuple[Expr, Expr], ...] = ()
    #: How it reduces to the exponential, if it does. Here the rate is given as its log.
    power: Power | None = None

    @property
    def quantile(self) -> Expr | None:
        """The point whose log survival is `LOG_SF`, where that can be solved for."""
        return None if self.log_sf is None else invert(self.log_sf, self.variable, LOG_SF)


def from_survival(
    name: str,
    variable: Expr,
    domains: Mapping[Expr, str],
    sf: Expr | None,
    *,
    support: tuple[Expr, Expr],
    cdf: Expr | None = None,
    with_cdf: bool = False,
    pdf: Expr | None = None,
    starts: tuple[tuple[Expr, ...], ...] = (),
    positive: Judge = provably_positive,
) -> Family:
    """Derive a family from its survival function, or from `pdf` if there is none.

    `cdf` is a form of 1 - sf that cannot cancel. `with_cdf` derives one, whose log holds where
    the cdf itself is too small for float64.
    """
    logs = Logarithms(positive)
    if pdf is None:
        pdf = density(sf, variable)
    free = set(domains) - sp.Tuple(*support).free_symbols
    power = None if sf is None else find_power(plain(sf), variable, free, positive)
    log_pdf, log_sf = logs.log(in_primitives(pdf)), sf and logs.log(in_primitives(sf))
    return Family(
        name=name,
        variable=variable,
        parameters=tuple(domains),
        domains=tuple(domains.values()),
        support=support,
        log_pdf=log_pdf,
        log_sf=log_sf,
        log_cdf=logs.complement(log_sf) if with_cdf else cdf and sp.log(cdf),
        starts=starts,
        power=power and power._replace(rate=logs.log(in_primitives(power.rate))),
    )


def density(sf: Expr, variable: Expr) -> Expr:
    """Minus the derivative of a survival function, as a product where it is one."""
    slope = -sf.diff(variable)
    wholes, back = masks(slope)
    return sp.Mul(
        *(
            sp.factor(part.xreplace(wholes)).xreplace(back) if _may_cancel(part) else part
            for part in sp.Mul.make_args(slope)
        )
    )


def masks(form: Expr) -> tuple[dict[Expr, Expr], dict[Expr, Expr]]:
    """Symbols to put in place of its functions and powers while it is factored, and the way back.

    Factoring inside a power such as (x / scale)**shape would split it, and the halves overflow.
    """
    symbols: dict[Expr, Expr] = {}
    wholes = {}
    for part in sp.ordered(form.atoms(sp.Function, sp.Pow)):
        base, power = part.as_base_exp()
        times, rest = power.as_coeff_Mul()
        if not (part.is_Pow and power.is_Integer):
            whole, times = (base**rest, times) if times.is_Integer else (part, 1)
            wholes[part] = sp.Pow(symbols.setdefault(whole, sp.Dummy()), times)
    return wholes, {mask: whole for whole, mask in symbols.items()}


def _may_cancel(part: Expr) -> bool:
    """Whether a sum has terms of both signs, or comes from the rule for a quotient."""
    signs = {term.could_extract_minus_sign() for term in part.args}
    powers = (factor.as_base_exp() for term in part.args for factor in sp.Mul.make_args(term))
    return bool(part.is_Add and (len(signs) > 1 or any(b.is_Add and p == -2 for b, p in powers)))


class inverse_log_ndtr(Primitive):
    """The inverse of `log_ndtr`."""


class inverse_log_gamma_sf(Primitive):
    """The inverse of `log_gamma_sf` in x, as (shape, log survival)."""


_INVERSES = {
    sp.exp: sp.log,
    sp.log: sp.exp,
    log1p: expm1,
    expm1: log1p,
    log1mexp: log1mexp,
    log_ndtr: inverse_log_ndtr,
    softplus: lambda y: y + log1mexp(-y),
    log_softplus: lambda y: sp.exp(y) + log_failure(0, y),
    log_failure: lambda y: log_hazard(0, y),
    log_hazard: lambda y: log_failure(0, y),
}


def invert(expression: Expr, variable: Expr, value: Expr) -> Expr | None:
    """Solve expression = value by undoing one operation at a time, which keeps stable forms."""
    if expression == variable:
        return value
    holders = [part for part in expression.args if part.has(variable)]
    if len(holders) != 1:
        return None
    inner = holders[0]
    others = [part for part in expression.args if part is not inner]
    if expression.is_Add:
        value = value - sp.Add(*others)
    elif expression.is_Mul:
        value = value / sp.Mul(*others)
    elif expression.is_Pow and inner is expression.exp:
        value = sp.log(value) / sp.log(expression.base)
    elif expression.is_Pow and inner.is_positive:
        value = sp.Pow(value, 1 / expression.exp)
    elif expression.func in _INVERSES:
        value = _INVERSES[expression.func](value)
    elif isinstance(expression, logaddexp):
        value = value + log1mexp(others[0] - value)
    elif isinstance(expression, log_gamma_sf) and inner is expression.args[2]:
        value = inverse_log_gamma_sf(expression.args[1], value)
    else:
        return None
    return invert(inner, variable, value)
