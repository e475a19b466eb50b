"""The parameters that act only together with a function of x and of other parameters.

In exp(-k*x**c) the data fix k*x**c at their centre well, and k alone hardly at all: in a large
unit, log k follows c along a thin, curved valley that is hundreds long. The coordinate
log k + c*log(centre) straightens it, and is the same in every unit. Such a change of coordinate is
a translation of one coordinate by a function of the others, so it changes no volume.
"""

from collections.abc import Iterator, Mapping

import sympy as sp

from standby.symbolic._algebra.logarithm import Judge, Logarithms, in_primitives
from standby.symbolic._algebra.primitives import Expr, log_failure, log_hazard


def find_centrings(
    formula: Expr, variable: Expr, domains: Mapping[Expr, str], positive: Judge
) -> dict[Expr, Expr]:
    """What to add to a real parameter, or to the log of a positive one, for those in `domains`.

    Each offset is free of its own parameter and of the later ones, so they can be undone in order.
    """
    centrings: dict[Expr, Expr] = {}
    settled: set[Expr] = set()
    for part in sp.postorder_traversal(formula):
        # A factor of the whole formula only normalises it.
        if not part.has(variable) or (part.is_Mul and part == formula):
            continue
        found = _partners(part, variable, domains, positive)
        for parameter, offset in sorted(found, key=lambda pair: formula.count(pair[0])):
            if parameter not in settled:
                settled |= {parameter, *offset.free_symbols}
                # A plain scale or location needs none.
                if offset.diff(variable).free_symbols - {variable}:
                    centrings[parameter] = offset
    return centrings


def for_centre(offset: Expr) -> Expr:
    """A stable offset in its form for the centre of the data, which lies in no upper tail.

    The form for that tail has derivatives that overflow once exp(y) is below 1e-154, as it is on
    the ridge of an exponentiated Weibull.
    """
    return offset.replace(
        lambda part: isinstance(part, log_hazard) and isinstance(-part.args[1], sp.exp),
        lambda part: sp.log(-log_failure(0, (-part.args[1]).args[0])),
    )


def _partners(
    part: Expr, x: Expr, domains: Mapping[Expr, str], positive: Judge
) -> Iterator[tuple[Expr, Expr]]:
    """Each parameter that is a term or a factor of a part, with the offset that the rest gives."""
    if part.is_Add:
        for term in part.args:
            times, parameter = term.as_coeff_Mul()
            if domains.get(parameter) == "real" and not (part - term).has(parameter):
                yield parameter, Logarithms(positive).value(in_primitives((part - term) / times))
        return
    products = [part] if part.is_Mul else []
    if part.is_Pow:
        products = [term * sp.log(part.base) for term in sp.Add.make_args(part.exp)]
    for product in products:
        factors = sp.Mul.make_args(product)
        for factor in factors:
            parameter, power = factor.as_base_exp()
            if domains.get(parameter) == "positive" and power.is_number:
                others = [each for each in factors if each != factor and not each.is_number]
                size = _size(others, x, positive)
                if size.has(x) and not size.has(parameter):
                    yield parameter, Logarithms(positive).log(in_primitives(size)) / power


def _size(factors: list[Expr], x: Expr, positive: Judge) -> Expr:
    """The product of the factors that keep one sign, made positive, or 1 if it may touch zero."""
    size = sp.S.One
    for factor in factors:
        if positive(factor) or positive(-factor):
            size *= factor if positive(factor) else -factor
        elif factor.has(x):
            return sp.S.One
    # Unlike (x - mean)**2, what is monotone is zero only at an end of the support.
    return size if positive(size.diff(x)) or positive(-size.diff(x)) else sp.S.One
