"""The formulas inside the routines of the towers: series, closed forms and moments."""

import sympy as sp
from sympy.codegen.cfunctions import log1p

from standby.symbolic._algebra.kernels import LIKELIHOOD_ORDER, count, differentiate, total
from standby.symbolic._algebra.primitives import (
    Expr,
    Link,
    Primitive,
    gamma_score,
    log1mexp,
    log_failure,
    log_gamma_integrand,
    log_hazard,
    log_mean_decay,
    log_softplus,
    softplus,
)

_ORDERS = range(LIKELIHOOD_ORDER + 1)

#: Below this the closed forms cancel, and `_SERIES_TERMS` terms reach rounding error.
SERIES_LIMIT = sp.Rational(1, 4)
_SERIES_TERMS = 16


def decay_series() -> list[Expr]:
    """`log_mean_decay` and its derivatives near zero, in Horner's form in `square` = w**2."""
    w, square = sp.symbols("small square", positive=True)
    ratio = sp.series((1 - sp.exp(-w)) / w, w, 0, _SERIES_TERMS).removeO()
    ring, variable = sp.ring([w], sp.QQ)
    series = sp.polys.ring_series.rs_log(ring(ratio), variable, _SERIES_TERMS).as_expr()
    forms = []
    for order in _ORDERS:
        terms = sp.Poly(series.diff(w, order), w).all_coeffs()[::-1]
        even, odd = (sp.horner(sp.Poly(terms[start::2][::-1], square)) for start in (0, 1))
        forms.append(even + w * odd)
    return forms


def decay_closed_forms() -> list[Expr]:
    """The same away from zero, in `inverse` = 1/w and `odds` = 1/(exp(w) - 1)."""
    w, inverse, odds = sp.symbols("w inverse odds", positive=True)
    known = {sp.exp(-w): odds / (1 + odds)}
    base = log_mean_decay.base(w)
    forms = [-sp.log(sp.cancel(1 / base.args[0].xreplace(known)).factor())]
    for order in _ORDERS[1:]:
        form = base.diff(w, order).replace(sp.exp, lambda y: known[sp.exp(-w)] ** (-y / w))
        by_odds, by_inverse = sp.expand(sp.cancel(form)).as_independent(w, as_Add=True)
        forms.append(sp.horner(by_odds) + by_inverse.subs(w, 1 / inverse))
    return forms


def decay_totals() -> list[Expr]:
    """Their sums over w = gap * x, with derivatives in the gap, in `ratio` = w / (exp(w) - 1)."""
    w, inverse, odds, ratio, gap = sp.symbols("w inverse odds ratio gap", positive=True)
    value, *slopes = (form.subs({inverse: 1 / w, odds: ratio / w}) for form in decay_closed_forms())
    forms = [-total(sp.log(sp.expand(sp.exp(-value))))]
    for order, slope in enumerate(slopes, start=1):
        constant, rest = sp.expand(w**order * slope).as_coeff_Add()
        sign, product = sp.factor(rest).as_coeff_Mul()
        forms.append((constant * count(w) + sign * total(product)) / gap**order)
    return forms


#: Each link, and the argument above which it and its derivatives no longer change in float64.
LINKS = {softplus: None, log_softplus: None, log_failure: 7, log_hazard: None}
#: Below this a link is a series in exp(y), and `_LINK_TERMS` terms reach rounding error.
LINK_LIMIT = -9
_LINK_TERMS = 5


def link_closed_forms(link: type[Link]) -> list[Expr]:
    """A link and its derivatives, in `y`."""
    y = sp.Symbol("y", real=True)
    return list(differentiate(link.composed(y), [y], LIKELIHOOD_ORDER).values())


def link_series(link: type[Link]) -> list[Expr]:
    """The same far below zero, in `y` and `small` = exp(y)."""
    y, small = sp.Symbol("y", real=True), sp.Symbol("small", positive=True)
    inside = sp.series(link.base(y).args[0].subs(sp.exp(y), small), small, 0, _LINK_TERMS + 1)
    ring, variable = sp.ring([small], sp.QQ)
    _, power = inside.removeO().leadterm(small)
    ratio = ring(sp.expand(inside.removeO() / small**power))
    series = sp.polys.ring_series.rs_log(ratio, variable, _LINK_TERMS).as_expr()
    series = series.subs(small, sp.exp(y))
    return [
        (power * y).diff(y, order) + sp.horner(series.diff(y, order).subs(sp.exp(y), small))
        for order in _ORDERS
    ]


#: From this shape up, Stirling's series reaches rounding error in `_STIRLING_TERMS` terms.
LARGE_SHAPE = 100
_STIRLING_TERMS = 8


def gamma_forms() -> dict[type[Primitive], tuple[Expr, Expr]]:
    """The gamma log density and score: as defined, and near the mean at a large shape.

    There they are in `excess` = x / shape - 1, with their large terms cancelled.
    """
    (shape, x), excess = sp.symbols("shape x", positive=True), sp.Symbol("excess", real=True)
    stirling = sp.loggamma(shape).aseries(shape, _STIRLING_TERMS).removeO()
    large = log_gamma_integrand.definition(shape, x).subs(sp.loggamma(shape), stirling)
    near = {sp.log(x): sp.log(shape) + log1p(excess), x: shape * (1 + excess)}
    return {
        each: (each.definition(shape, x), sp.collect(sp.expand(form.xreplace(near)), shape))
        for each, form in ((log_gamma_integrand, large), (gamma_score, large.diff(shape)))
    }


def _derivatives(form: Expr, inner: Expr, variable: Expr, entry: str) -> list[Expr]:
    """Orders 1 and up of `form`, with the derivatives of `inner` named entry[order]."""
    names = {inner.diff(variable, order): sp.Symbol(f"{entry}[{order}]") for order in _ORDERS}
    return [form.diff(variable, order).xreplace(names) for order in _ORDERS[1:]]


def gamma_tail_derivatives() -> list[Expr]:
    """Shape derivatives of the log of either gamma tail.

    With t = x exp(y), the tail is x times its integrand at x, times an integral over y whose
    derivatives in the shape are the moments of y.
    """
    shape, x = sp.symbols("shape x", positive=True)
    integral = sp.Function("integral")(shape)
    form = log_gamma_integrand(shape, x) + sp.log(integral)
    return _derivatives(form, integral, shape, "moments")


def complement_derivatives() -> list[Expr]:
    """Derivatives of the log of one tail, from those of the log of the other."""
    shape = sp.Symbol("shape")
    tail = sp.Function("tail")(shape)
    return _derivatives(log1mexp(tail), tail, shape, "tail")
