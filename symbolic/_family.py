"""What is known of a family of distributions, derived from its survival function."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from standby.symbolic._logarithm import stable_log
from standby.symbolic._primitives import (
    Expr,
    Primitive,
    log1mexp,
    log_gamma_sf,
    log_ndtr,
    logaddexp,
)

LOG_SF = sp.Symbol("log_sf", negative=True)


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
    log_sf: Expr
    #: Only where `log_sf` loses its relative precision near zero; otherwise its complement serves.
    log_cdf: Expr | None = None
    #: Rough estimates from a sample's summaries. A family with none is searched blind.
    starts: tuple[tuple[Expr, ...], ...] = ()

    @property
    def quantile(self) -> Expr | None:
        """The point whose log survival is `LOG_SF`, where that can be solved for."""
        return _invert(self.log_sf, self.variable, LOG_SF)


def from_survival(
    name: str,
    variable: Expr,
    domains: Mapping[Expr, str],
    sf: Expr,
    *,
    support: tuple[Expr, Expr] = (sp.S.Zero, sp.oo),
    cdf: Expr | None = None,
    starts: tuple[tuple[Expr, ...], ...] = (),
) -> Family:
    """Derive a family from its survival function; `cdf` is a form of 1 - sf that cannot cancel."""
    # SymPy has no assumption for "between 0 and 1", so signs are judged under a substitution.
    shares = {
        parameter: 1 / (1 + sp.Dummy(positive=True))
        for parameter, domain in domains.items()
        if domain == "unit"
    }

    def positive(part: Expr) -> bool:
        return bool(part.is_positive or sp.factor(part.xreplace(shares)).is_positive)

    density = -sf.diff(variable)
    # Factoring a product would only split powers such as (x / scale)**shape, which then overflow.
    if density.is_Add and len(density.atoms(sp.exp)) == 1:
        density = sp.factor(density)
    return Family(
        name=name,
        variable=variable,
        parameters=tuple(domains),
        domains=tuple(domains.values()),
        support=support,
        log_pdf=stable_log(density, positive),
        log_sf=stable_log(sf, positive),
        log_cdf=None if cdf is None else sp.log(cdf),
        starts=starts,
    )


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
}


def _invert(expression: Expr, variable: Expr, value: Expr) -> Expr | None:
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
    return _invert(inner, variable, value)
