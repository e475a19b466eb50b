"""Logarithms of positive expressions, in forms that neither overflow nor cancel."""

from collections.abc import Callable
from functools import reduce

import sympy as sp
from sympy.codegen.cfunctions import log1p

from standby.symbolic._primitives import Expr, log1mexp, logaddexp


def _provably_positive(expression: Expr) -> bool:
    return bool(expression.is_positive)


def stable_log(expression: Expr, positive: Callable[[Expr], bool] = _provably_positive) -> Expr:
    """Return log(expression), which must be positive; `positive` judges the sign of its parts."""
    if isinstance(expression, sp.exp):
        return expression.args[0]
    if expression.is_Pow and positive(expression.base):
        return expression.exp * stable_log(expression.base, positive)
    if expression.is_Mul:
        factors = [part if positive(part) else -part for part in expression.args]
        if all(map(positive, factors)):
            return sp.Add(*(stable_log(part, positive) for part in factors))
    if expression.is_Add:
        return _log_of_sum(expression, positive)
    return sp.log(expression)


def _log_of_sum(total: Expr, positive: Callable[[Expr], bool]) -> Expr:
    constant, rest = total.as_coeff_Add()
    grows = total.has(sp.exp) or any(not power.exp.is_number for power in total.atoms(sp.Pow))
    if constant == 1 and not grows:
        return log1p(rest)
    if constant == 1 and positive(-rest):
        return log1mexp(stable_log(-rest, positive))
    if grows and all(map(positive, total.args)):
        return reduce(logaddexp, (stable_log(term, positive) for term in sp.ordered(total.args)))
    return sp.log(total)
