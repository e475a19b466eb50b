"""Derivatives in compact forms, sums over samples, and Lindley's formula."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from itertools import product

import sympy as sp

from standby.symbolic._kernels import Key, keys
from standby.symbolic._primitives import Expr


@lru_cache(maxsize=512)
def partial(expression: Expr, symbols: tuple[Expr, ...], long: int = 3) -> Expr:
    """A derivative. A `long` product goes through its logarithm, which keeps it one term."""
    if not symbols:
        return expression
    if not all(expression.has(symbol) for symbol in symbols):
        return sp.S.Zero
    if expression.is_Add:
        return sp.Add(*(partial(term, symbols) for term in expression.args))
    if isinstance(expression, sp.Sum):
        return sp.Sum(partial(expression.function, symbols, 1), *expression.limits)
    powers = [factor.as_base_exp() for factor in expression.args if factor.has(*symbols)]
    if expression.is_Mul and len(powers) >= long and all(_has_log(p, symbols) for p in powers):
        ratio = sp.S.One
        for symbol in symbols:
            slope = sp.Add(*(power * base.diff(symbol) / base for base, power in powers))
            ratio = ratio * slope + ratio.diff(symbol)
        return expression * ratio
    return expression.diff(*symbols)


def _has_log(factor: tuple[Expr, Expr], symbols: Sequence[Expr]) -> bool:
    """Whether dividing by a factor brings no pole that the product does not have already."""
    base, power = factor
    return not power.has(*symbols) and bool(base.is_positive or power.could_extract_minus_sign())


def symmetric(entry: Callable[[Key], Expr], size: int, rank: int) -> Expr:
    """A column, a matrix or an array whose entries do not depend on the order of their indices."""
    entry = cache(entry)
    flat = [entry(tuple(sorted(key))) for key in product(range(size), repeat=rank)]
    if rank > 2:
        return sp.ImmutableDenseNDimArray(flat, (size,) * rank)
    return sp.ImmutableMatrix(size, size if rank == 2 else 1, flat)


def quotient_rule(top: Callable[[Key], Expr], bottom: Callable[[Key], Expr], key: Key) -> Expr:
    """A derivative of top / bottom, from the derivatives of each."""
    slots = sp.symbols(f"slot:{max(len(key), 1)}")
    functions = [sp.Function(name)(*slots) for name in ("top", "bottom")]

    def by(function: Expr, places: Key) -> Expr:
        return function.diff(*(slots[place] for place in places)) if places else function

    known = {
        by(function, places): entry(tuple(key[place] for place in places))
        for function, entry in zip(functions, (top, bottom), strict=True)
        for places in keys(len(key), len(key))
        if len(set(places)) == len(places)
    }
    return by(functions[0] / functions[1], tuple(range(len(key)))).xreplace(known)


def log_of(expression: Expr, *, signed: bool = False) -> Expr:
    """The log of a product as a sum.

    Factors of unknown sign stay together, unless the result is `signed` and only to be
    differentiated.
    """
    logs, together = [], sp.S.One
    for factor in sp.Mul.make_args(expression):
        base, power = factor.as_base_exp()
        if signed or base.is_positive or not power.is_Integer:
            logs.append(power * sp.log(base))
        else:
            together *= factor
    return sp.Add(*logs, sp.log(together))


def inverse(matrix: Expr) -> Expr:
    """The inverse of a definite matrix by sweeping, which neither expands nor simplifies."""
    rows, places = matrix.tolist(), range(matrix.rows)
    for k in places:
        pivot = 1 / rows[k][k]
        rows = [
            [
                (-pivot if i == j else pivot * rows[i][j])
                if k in (i, j)
                else rows[i][j] - rows[i][k] * rows[k][j] * pivot
                for j in places
            ]
            for i in places
        ]
    return sp.ImmutableMatrix(matrix.rows, matrix.rows, [-entry for row in rows for entry in row])


def lindley(
    value: Expr, u: Expr, uu: Expr, rho: Expr, sigma: Expr, L: Expr, over: Callable[..., Expr]
) -> Expr:
    """Lindley's approximation. `over` sums a function of one index across the parameters."""
    second = over(lambda i: over(lambda j: uu[i, j] * sigma[i, j]))

    def pull(k: Expr) -> Expr:
        return rho[k] + over(lambda i: over(lambda j: L[i, j, k] * sigma[i, j])) / 2

    return value + second / 2 + over(lambda k: pull(k) * over(lambda m: sigma[k, m] * u[m]))
