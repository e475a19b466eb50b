"""The maximum likelihood estimates that have a closed form, from the score."""

from collections.abc import Iterator, Mapping

import sympy as sp

from standby._derivation.likelihood import INDEX
from standby.symbolic._algebra.helpers import Named
from standby.symbolic._algebra.primitives import Expr

#: Past this many operations a term of the score has no root in closed form.
_LONGEST_TERM = 30
_INNER_INDEX = sp.Symbol("j", integer=True, positive=True)


def root_of(score: Expr, parameter: Expr) -> Expr | None:
    """Where a score is zero, if its top is two powers of the parameter or a simple quadratic."""
    parts = [(factor, sp.powsimp(rest)) for factor, rest in _separated(score, parameter)]
    if any(rest.has(INDEX, Named) for _, rest in parts) or len({rest for _, rest in parts}) > 3:
        return None
    # A divisor such as 1 + parameter is multiplied through.
    divisors = {sp.denom(rest) for _, rest in parts if sp.denom(rest).is_Add}
    factors: dict[Expr, Expr] = {}
    for factor, rest in parts:
        for term in sp.Add.make_args(sp.expand_mul(rest * sp.Mul(*divisors))):
            times, power = sp.powsimp(term).as_coeff_exponent(parameter)
            factors[power] = factors.get(power, 0) + factor * times
    factors = {power: factor for power, factor in factors.items() if factor != 0}
    if sp.Tuple(*factors, *factors.values()).has(parameter):
        return None
    if len(factors) == 2:
        low, high = factors
        low, high = (high, low) if (high - low).could_extract_minus_sign() else (low, high)
        top, bottom = (sp.factor_terms(each, clear=True) for each in (-factors[low], factors[high]))
        if parameter.is_positive or high - low == 1:
            return (top / bottom) ** (1 / (high - low))
    if set(factors) == {-1, 0, 1} and parameter.is_positive:
        a, b, c = (-factors[power] for power in (1, 0, -1))
        # Just one root is positive if a c < 0. A sum of lives is positive, unknown to SymPy.
        signs = sp.Tuple(a, c).replace(sp.Sum, lambda term, _: 1 if term.is_Indexed else sp.nan)
        if signs[0].is_positive and signs[1].is_negative:
            return (sp.sqrt(b**2 - 4 * a * c) - b) / (2 * a)
    return None


def _separated(form: Expr, parameter: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Its terms, each as a factor that is free of the parameter, and the rest."""
    for term in sp.Add.make_args(form):
        factor, rest = term.as_independent(parameter, as_Add=False)
        if isinstance(rest, sp.Sum):
            for inner, part in _separated(rest.function, parameter):
                outside, varying = inner.as_independent(INDEX, as_Add=False)
                total = rest.limits[0][2] if varying == 1 else sp.Sum(varying, *rest.limits)
                yield factor * outside * total, part
        elif rest.has(sp.Sum) and rest.is_Mul:
            outside, total = rest.as_independent(sp.Sum, as_Add=False)
            for inner, part in _separated(total, parameter) if outside != 1 else [(1, rest)]:
                yield factor * inner, outside * part
        elif (opened := _opened(rest)) != rest or rest.is_Add:
            yield from ((factor * inner, part) for inner, part in _separated(opened, parameter))
        else:
            yield factor, rest


def _opened(form: Expr) -> Expr:
    is_short = sp.count_ops(form) < _LONGEST_TERM
    return sp.expand_mul(sp.expand_power_base(form, force=True), deep=False) if is_short else form


def in_the_data(estimates: Mapping[Expr, Expr], parameters: tuple[Expr, ...]) -> dict[Expr, Expr]:
    """Those estimates that hold no parameter once the others are put into them."""
    found: dict[Expr, Expr] = {}
    for _ in estimates:
        inner = {p: form.xreplace({INDEX: _INNER_INDEX}) for p, form in found.items()}
        known = {p: form.xreplace(inner) for p, form in estimates.items() if p not in found}
        found |= {p: form for p, form in known.items() if not form.has(*parameters)}
    return found
