"""A tail that is a power of a baseline's: proportional hazards, and reversed hazards.

If sf = exp(-rate H(x)), then H(X) is exponential with that rate. The same holds if that is the
cdf, and H falls. A gamma tail in rate H(x) makes H(X) the sum of several such lives.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import sympy as sp

from standby.symbolic._algebra.logarithm import Judge, provably_positive
from standby.symbolic._algebra.primitives import Expr

#: A product, as its positive factors that are free of x, and what is left.
_Split = tuple[list[Expr], Expr]


class Power(NamedTuple):
    """rate * baseline(X) is the sum of so many standard exponential lives."""

    rate: Expr
    baseline: Expr
    #: Whether the baseline falls as x rises, so that it is the cdf that is a power.
    is_reversed: bool
    lives: Expr = sp.S.One

    def form(self, x: Expr, support: tuple[Expr, Expr]) -> tuple[str, list[Expr]]:
        """The baseline in b0, b1, ..., and what those stand for. Families may have one form."""
        base, exponent = self.baseline.as_base_exp()
        size = -exponent if self.is_reversed else exponent
        if base == x and size.is_Atom:
            return "a power of x", [size]
        whole = sp.Tuple(self.baseline, *support)
        symbols = (part for part in sp.preorder_traversal(whole) if part.is_Symbol and part != x)
        names = dict(zip(dict.fromkeys(symbols), sp.numbered_symbols("b"), strict=False))
        return "{} from {} to {}".format(*whole.xreplace(names)), list(names)


def power_of(sf: Expr, x: Expr, is_reversed: bool, positive: Judge = provably_positive) -> Power:
    """One tail of any distribution in that form, with all that can be in the rate."""
    return _power(-_log(1 - sf if is_reversed else sf), x, is_reversed, positive)


def find_power(sf: Expr, x: Expr, free: Collection[Expr], positive: Judge) -> Power | None:
    """The form in which one of the `free` parameters moves the rate and nothing else."""
    for power in _candidates(sf, x, positive):
        others = sp.Tuple(power.baseline, power.lives).free_symbols
        if power.lives.is_Atom and power.rate.free_symbols.intersection(free) - others:
            return power
    return None


def _candidates(sf: Expr, x: Expr, positive: Judge) -> Iterator[Power]:
    for is_reversed, tail in ((False, sf), (True, 1 - sf)):
        for part in sp.ordered(tail.atoms(sp.uppergamma, sp.lowergamma)):
            lives, hazard = part.args
            ratio = part / sp.gamma(lives)
            if tail == (ratio if isinstance(part, sp.uppergamma) else 1 - ratio):
                yield _power(hazard, x, is_reversed, positive)._replace(lives=lives)
        yield power_of(sf, x, is_reversed, positive)


def _power(hazard: Expr, x: Expr, is_reversed: bool, positive: Judge) -> Power:
    rates, baseline = _separated(hazard, x, positive)
    return Power(sp.Mul(*rates), baseline, is_reversed)


def _log(tail: Expr) -> Expr:
    if isinstance(tail, sp.exp):
        return tail.args[0]
    if tail.is_Pow:
        return tail.exp * _log(tail.base)
    return sp.Add(*map(_log, tail.args)) if tail.is_Mul else sp.log(tail)


def _separated(form: Expr, x: Expr, positive: Judge) -> _Split:
    """One pass over the formula, since `simplify` can run for ever."""
    if form.is_Mul:
        return _product([_separated(part, x, positive) for part in form.args])
    if not form.has(x):
        sign = next((sign for sign in (1, -1) if positive(sign * form)), None)
        return ([], form) if sign is None else ([sign * form], sp.Integer(sign))
    if form.is_Add:
        parts = [_separated(part, x, positive) for part in form.args]
        common = sp.Mul(*set.intersection(*(set(sp.Mul.make_args(sp.Mul(*f))) for f, _ in parts)))
        content, total = sp.Add(*(sp.Mul(*f) / common * rest for f, rest in parts)).primitive()
        return [common, content], total
    base, exponent = form.as_base_exp()
    if not base.has(x):
        terms = sp.Add.make_args(sp.expand_mul(exponent))
        return _product([_separated_power(base, term, x, positive) for term in terms])
    if form.is_Pow and not exponent.has(x):
        factors, rest = _separated(base, x, positive)
        return [factor**exponent for factor in factors], sp.powdenest(rest**exponent)
    return [], form


def _separated_power(base: Expr, term: Expr, x: Expr, positive: Judge) -> _Split:
    if not term.has(x):
        return [base**term], sp.S.One
    logs = [part for part in sp.Mul.make_args(term) if isinstance(part, sp.log)]
    if base is sp.E and len(logs) == 1 and not (times := term / logs[0]).has(x):
        return _separated(logs[0].args[0] ** times, x, positive)
    return [], base**term


def _product(parts: list[_Split]) -> _Split:
    return [each for factors, _ in parts for each in factors], sp.Mul(*(rest for _, rest in parts))
