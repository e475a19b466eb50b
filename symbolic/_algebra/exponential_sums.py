"""Sums of terms c x**j exp(-r x), whose integrals and convolutions need no search."""

from functools import cache, lru_cache
from math import comb, factorial, prod
from typing import NamedTuple

import sympy as sp

from standby._expansions import Expansion
from standby.symbolic._algebra.primitives import Expr

#: Past this many terms a closed form is of no use to a reader, and slow to differentiate.
_MOST_TERMS = 300
_FEW_TERMS = 12
#: The same for the terms of a polynomial.
_MOST_MONOMIALS = 600
#: And for those of one sum times those of another.
MOST_PRODUCTS = 700


class Term(NamedTuple):
    """factor * x**power * exp(-rate * x)."""

    factor: Expr
    power: int
    rate: Expr


def terms_of(expression: Expr, x: Expr) -> list[Term] | None:
    """An expression as such a sum, with rational factors. None if it is not one, or is too long."""
    decays: dict[Expr, Expr] = {}
    masks = {}
    for power in sp.ordered(expression.atoms(sp.exp)):
        rate = sp.expand(-power.args[0] / x)
        if rate.has(x):
            return None
        parts = [part.as_coeff_Mul(rational=True) for part in sp.Add.make_args(rate)]
        if not all(times.is_Integer and times > 0 for times, _ in parts) or rate.is_number:
            parts = [(1, rate)]
        masks[power] = sp.Mul(*(decays.setdefault(r, sp.Dummy()) ** times for times, r in parts))
    polynomial, variables = expression.xreplace(masks), [x, *decays.values()]
    if polynomial.atoms(sp.Function, sp.Integral, sp.Sum):
        return None
    symbols = list(sp.ordered(polynomial.free_symbols - set(variables)))
    # Each further symbol makes the arithmetic on the factors several times slower.
    most = max(3 * _MOST_TERMS / 10 ** max(len(symbols) - 2, 0), _FEW_TERMS)
    if not polynomial.is_polynomial(*variables) or _size(polynomial, variables) > most:
        return None
    try:
        ring, *_ = sp.ring(variables, sp.QQ.frac_field(*symbols) if symbols else sp.QQ)
        expanded = ring.from_expr(polynomial)
    except ValueError:
        return None
    found: dict[tuple[int, Expr], Expr] = {}
    for (power, *counts), factor in expanded.terms():
        key = power, sp.Add(*(count * rate for count, rate in zip(counts, decays, strict=True)))
        found[key] = found.get(key, ring.domain.zero) + factor
    if len(found) > _MOST_TERMS:
        return None
    return [Term(_factored(ring.domain.to_sympy(c)), *key) for key, c in found.items() if c]


def _factored(fraction: Expr) -> Expr:
    top, bottom = sp.fraction(fraction)
    constant, bottom = bottom.primitive()
    return sp.factor_terms(top) / constant / _factor(bottom)


#: The terms of one sum share a few denominators, and factoring is slow.
_factor = lru_cache(maxsize=256)(sp.factor)


def _size(polynomial: Expr, variables: list[Expr]) -> int:
    """A bound on the number of terms in an expansion."""

    @cache
    def measure(part: Expr) -> tuple[int, int]:
        if not part.has(*variables) or part.is_Symbol:
            return 1, int(part in variables)
        if part.is_Pow:
            (size, degree), times = measure(part.base), int(part.exp)
            size, degree = comb(min(size + times - 1, 10**4), min(times, size - 1)), degree * times
        else:
            sizes, degrees = zip(*map(measure, part.args), strict=True)
            size, degree = (
                (sum(sizes), max(degrees)) if part.is_Add else (prod(sizes), sum(degrees))
            )
        return min(size, comb(degree + len(variables), len(variables)), 10**6), degree

    return measure(polynomial)[0]


def sum_of(terms: list[Term], x: Expr) -> Expr:
    """The expression that the terms stand for."""
    return sp.Add(*(factor * x**power * sp.exp(-rate * x) for factor, power, rate in terms))


def _expansion(terms: list[Term]) -> Expansion:
    return Expansion((rate, power, factor * factorial(power)) for factor, power, rate in terms)


def _terms(expansion: Expansion) -> list[Term]:
    return [Term(weight / factorial(power), power, rate) for rate, power, weight in expansion.terms]


def tail_of(terms: list[Term]) -> list[Term]:
    """The integral from x to infinity."""
    return _terms(_expansion(terms).survival())


def convolve(first: list[Term], second: list[Term]) -> list[Term]:
    """The integral of first(u) second(x - u) over u from 0 to x."""
    return _terms(_expansion(first).convolved(_expansion(second)))


def expectation(terms: list[Term], transform: Expr, s: Expr) -> Expr:
    """The mean of the sum at a random x, given the Laplace transform of x in `s`."""
    return sp.Add(*(c * (-1) ** j * transform.diff(s, j).subs(s, rate) for c, j, rate in terms))


def transform_of(terms: list[Term], s: Expr) -> Expr:
    """The Laplace transform."""
    return sp.Add(*(c * (-1) ** j * (1 / (s + rate)).diff(s, j) for c, j, rate in terms))


def one_fraction(expression: Expr) -> Expr | None:
    """A sum of fractions as one, or None if that is too long.

    Such sums alternate, and divide by differences of rates. Over one denominator the differences
    cancel exactly, so the result holds at equal rates and loses nothing to rounding.
    """
    symbols = list(sp.ordered(expression.free_symbols))
    if not symbols:
        return expression
    ring, *_ = sp.ring(symbols, sp.QQ)
    factor_list = cache(lambda base: ring(base).factor_list())
    numerator, factors = ring.zero, dict[Expr, int]()
    for term in sp.Add.make_args(expression):
        top, bottom = term.as_numer_denom()
        top, own = ring(top), dict[Expr, int]()
        for part in sp.Mul.make_args(bottom):
            base, times = part.as_base_exp() if not part.is_number else (part, 1)
            constant, pieces = factor_list(base)
            top /= constant**times
            for piece, repeats in pieces:
                own[piece] = own.get(piece, 0) + repeats * int(times)
        for piece in own | factors:
            gap = own.get(piece, 0) - factors.get(piece, 0)
            if gap > 0:
                numerator, factors[piece] = numerator * piece**gap, own[piece]
            else:
                top *= piece**-gap
        numerator += top
        if len(numerator) > _MOST_MONOMIALS:
            return None
    for piece in factors:
        while factors[piece] and numerator and not (division := numerator.div(piece))[1]:
            numerator, factors[piece] = division[0], factors[piece] - 1
    denominator = sp.Mul(*(piece.as_expr() ** times for piece, times in factors.items()))
    return sp.factor_terms(numerator.as_expr()) / denominator
