"""Derivatives, logarithms and inverses in compact forms."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache, reduce
from itertools import combinations, product

import sympy as sp
from sympy.core.function import AppliedUndef

from standby.symbolic._algebra.kernels import Key, derivative, keys
from standby.symbolic._algebra.primitives import Expr, Primitive
from standby.symbolic._algebra.survival import masks

#: Past this many operations, SymPy's tidying of a derivative costs more than it is worth.
_LONG = 80
#: Up to this many, a term is worth factoring after each derivative.
_SHORT = 30
_UNFACTORED = sp.Integral, sp.Sum, sp.Piecewise, sp.Min, sp.Max, sp.Derivative, AppliedUndef


@lru_cache(maxsize=8192)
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
    if _is_singular_at_end(expression, symbols):
        return partial(_leibniz(expression, symbols[0]), symbols[1:])
    if expression.is_Mul and expression.args[0] == -1 and expression.has(sp.Integral):
        return -partial(-expression, symbols, long)
    if expression.has(Primitive):
        return partial(derivative(expression, symbols[0]), symbols[1:])
    if long > 1 and not expression.has(*_UNFACTORED) and sp.count_ops(expression) <= _SHORT:
        return partial(factored(derivative(expression, symbols[0])), symbols[1:])
    factors = expression.args if expression.is_Mul else ()
    powers = [factor.as_base_exp() for factor in factors if factor.has(*symbols)]
    if powers and len(powers) >= long and all(_has_log(p, symbols) for p in powers):
        return expression * _log_ratio(powers, symbols)
    if sp.count_ops(expression) < _LONG:
        return expression.diff(*symbols)
    # Asked for several derivatives at once, SymPy also tidies the result, which is slow.
    return partial(expression, symbols[:-1]).diff(symbols[-1])


@lru_cache(maxsize=1024)
def factored(form: Expr) -> Expr:
    """A sum as a product, if that is shorter. Functions and powers such as x**k stay whole."""
    if not any(part.is_Add for part in sp.Mul.make_args(form)):
        return form
    wholes, back = masks(form)
    product = sp.factor(form.xreplace(wholes)).xreplace(back)
    return min(product, form, key=sp.count_ops)


def _is_singular_at_end(integral: Expr, symbols: tuple[Expr, ...]) -> bool:
    """Whether SymPy, which only substitutes at a moving limit, would meet log(0) or 0/0."""
    if not (isinstance(integral, sp.Integral) and len(integral.limits) == 1):
        return False
    variable, *ends = integral.limits[0]
    bases = [log.args[0] for log in integral.function.atoms(sp.log)]
    bases += [power.base for power in integral.function.atoms(sp.Pow)]
    moving = [end for end in ends if end.has(*symbols)]
    return any(base.xreplace({variable: end}) == 0 for base in bases for end in moving)


def _leibniz(integral: Expr, symbol: Expr) -> Expr:
    """Leibniz's rule, with the integrand's limit from the inside at each end."""
    function, (variable, low, high) = integral.function, integral.limits[0]
    gap, inner = sp.Dummy(positive=True), function.diff(symbol)
    found = sp.Integral(inner, (variable, low, high)) if inner != 0 else sp.S.Zero
    for end, side in ((low, -1), (high, 1)):
        if end.has(symbol):
            near = function.xreplace({variable: end - side * gap})
            # What is smooth there goes first, which keeps the limit quick.
            smooth = (f for f in near.atoms(sp.exp) if not f.has(sp.log))
            near = near.xreplace({f: f.subs(gap, 0) for f in smooth})
            terms = sp.Add.make_args(
                sp.powsimp(sp.expand_mul(sp.expand_power_base(near)), combine="exp")
            )
            found += side * end.diff(symbol) * sp.Add(*(_at_zero(term, gap) for term in terms))
    return found


def _at_zero(term: Expr, gap: Expr) -> Expr:
    """The limit as a gap closes. A power that holds a parameter stays as a power of zero."""
    for base, power in (factor.as_base_exp() for factor in sp.Mul.make_args(term)):
        if base == gap and not power.is_number:
            return sp.S.Zero if power.is_positive else sp.Pow(0, power)
    try:
        return sp.limit(term, gap, 0)
    except NotImplementedError:
        return sp.Limit(term, gap, 0)


def _log_ratio(powers: list[tuple[Expr, Expr]], symbols: tuple[Expr, ...]) -> Expr:
    """A derivative of a product of powers, over the product. A long polynomial stays whole."""
    variables, wholes, bases = tuple(dict.fromkeys(symbols)), {}, []
    for number, (base, _) in enumerate(powers):
        if len(base.args) > _LONG / 4 and base.is_polynomial() and not base.atoms(sp.Function):
            name = sp.Function(f"polynomial{number}")(*variables)
            for size in range(len(symbols) + 1):
                for some in combinations(symbols, size):
                    wholes[name.diff(*some) if some else name] = _polynomial_partial(base, some)
            base = name
        bases.append(base)
    ratio = sp.S.One
    for symbol in symbols:
        pairs = zip(bases, powers, strict=True)
        slope = sp.Add(*(power * sp.log(base).diff(symbol) for base, (_, power) in pairs))
        ratio = ratio * slope + ratio.diff(symbol)
    return ratio.xreplace(wholes)


@lru_cache(maxsize=64)
def _polynomial_partial(polynomial: Expr, symbols: tuple[Expr, ...]) -> Expr:
    """Many times quicker than differentiating term by term."""
    if not symbols:
        return polynomial
    ring, *_ = sp.ring(list(sp.ordered(polynomial.free_symbols | set(symbols))), sp.QQ)
    return reduce(lambda form, symbol: form.diff(ring(symbol)), symbols, ring(polynomial)).as_expr()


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


def composed(
    function: Callable[..., Expr], inputs: Sequence[Callable[[Key], Expr]], key: Key
) -> Expr:
    """A derivative of a function of some inputs, from the derivatives of each."""
    slots = sp.symbols(f"slot:{max(len(key), 1)}")
    functions = [sp.Function(f"input{number}")(*slots) for number in range(len(inputs))]

    def by(function: Expr, places: Key) -> Expr:
        return reduce(sp.diff, (slots[place] for place in places), function)

    known = {
        by(each, places): entry(tuple(key[place] for place in places))
        for each, entry in zip(functions, inputs, strict=True)
        for places in keys(len(key), len(key))
        if len(set(places)) == len(places)
    }
    return by(function(*functions), tuple(range(len(key)))).xreplace(known)


@lru_cache(maxsize=64)
def log_of(expression: Expr, *, signed: bool = False) -> Expr:
    """The log of a product as a sum.

    Factors of unknown sign stay together, unless the result is `signed` and only to be
    differentiated.
    """
    powers, together = dict[Expr, Expr](), sp.S.One
    for factor in sp.Mul.make_args(expression):
        base, power = factor.as_base_exp()
        if signed or base.is_positive or not power.is_Integer:
            powers[base] = powers.get(base, 0) + power
        else:
            together *= factor
    logs = (
        -(-power * sp.log(base)) if power.could_extract_minus_sign() else power * sp.log(base)
        for base, power in powers.items()
    )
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
