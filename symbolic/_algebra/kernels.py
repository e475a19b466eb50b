"""Kernels: formulas with every partial derivative up to some order, ready to be printed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement

import sympy as sp

from standby.symbolic._algebra.primitives import (
    Expr,
    Primitive,
    log_gamma_integrand,
    log_mean_decay,
    plain,
    total_log_mean_decay,
)
from standby.symbolic._algebra.survival import LOG_SF, Family, label

Key = tuple[int, ...]

#: Lindley's approximation needs the likelihood to third order, and its target to second.
LIKELIHOOD_ORDER = 3
TARGET_ORDER = 2


@dataclass(frozen=True)
class Kernel:
    """A function to generate. `partials` is keyed by the sorted positions differentiated in."""

    name: str
    summary: str
    arguments: tuple[Expr, ...]
    partials: Mapping[Key, Expr]
    #: Arguments that are themselves tables of partials.
    tables: tuple[str, ...] = ()
    #: The argument that is summed over, and so must be an array.
    sample: Expr | None = None


class total(Primitive):
    """The sum of a term over a sample."""


class count(Primitive):
    """The size of a sample."""


def keys(variables: int, order: int) -> list[Key]:
    """Every distinct partial derivative, lowest order first."""
    positions = range(variables)
    return [key for n in range(order + 1) for key in combinations_with_replacement(positions, n)]


@lru_cache(maxsize=8192)
def derivative(form: Expr, symbol: Expr) -> Expr:
    """A first derivative. Those of the parts are kept, which SymPy would work out again."""
    if not form.has(symbol):
        return sp.S.Zero
    if not isinstance(form, sp.Add | sp.Mul | Primitive | sp.log | sp.exp):
        return form.diff(symbol)
    slopes, parts = [derivative(part, symbol) for part in form.args], form.args
    if form.is_Add:
        return sp.Add(*slopes)
    if form.is_Mul:
        return sp.Add(*(sp.Mul(*parts[:i], x, *parts[i + 1 :]) for i, x in enumerate(slopes) if x))
    return sp.Add(*(form.fdiff(i) * x for i, x in enumerate(slopes, start=1) if x))


def differentiate(expression: Expr, variables: Sequence[Expr], order: int) -> dict[Key, Expr]:
    """Return an expression and those of its partial derivatives that are not zero."""
    # Only the value of the gamma density cancels when written out, and its derivatives are quicker.
    terms = sp.Add.make_args(expression)
    written_out = (plain(t) if isinstance(t, log_gamma_integrand) else t for t in terms)
    found: dict[Key, Expr] = {(): sp.Add(*written_out)}
    for key in keys(len(variables), order)[1:]:
        found[key] = derivative(found[key[:-1]], variables[key[-1]])
    return {key: form for key, form in found.items() if form != 0 or not key} | {(): expression}


def kernel(
    name: str,
    summary: str,
    expression: Expr,
    variables: Sequence[Expr],
    *,
    constants: Sequence[Expr] = (),
    order: int = LIKELIHOOD_ORDER,
) -> Kernel:
    """Derive a kernel whose arguments are the constants and then the variables."""
    return Kernel(
        name, summary, (*constants, *variables), differentiate(expression, variables, order)
    )


def _over_sample(expression: Expr, variable: Expr) -> Expr:
    """Sum over a sample, with whatever does not depend on the data taken outside the sums."""
    terms = (term.as_independent(variable, as_Add=False) for term in sp.Add.make_args(expression))
    return sp.Add(*(factor * _total(term, variable) for factor, term in terms))


def _total(term: Expr, variable: Expr) -> Expr:
    """The sum of one term, by a routine of its own if it has one."""
    for decay in term.atoms(log_mean_decay):
        order, gap = decay.args[0], decay.args[1] / variable
        if term == variable**order * decay and not gap.has(variable):
            return total_log_mean_decay(order, gap, variable)
    return count(variable) if term == 1 else total(term)


def family_kernels(family: Family) -> list[Kernel]:
    """Derive the kernels that every family has."""
    forms = [
        ("log_pdf", "The log density.", family.log_pdf),
        ("log_sf", "The log survival function.", family.log_sf),
        ("log_cdf", "The log distribution function, precise where it is small.", family.log_cdf),
        *(
            (f"offset_of_{label(each.name)}", f"What straightens {each}, for data round x.", offset)
            for each, offset in family.centrings
        ),
    ]
    pointwise = [
        kernel(name, summary, form, family.parameters, constants=[family.variable])
        for name, summary, form in forms
        if form is not None
    ]
    density = pointwise[0]
    likelihood = Kernel(
        "log_likelihood",
        "The log-likelihood, score, Hessian and L_ijk of samples on the last axis.",
        density.arguments,
        {key: _over_sample(form, family.variable) for key, form in density.partials.items()},
        sample=family.variable,
    )
    in_x = kernel(
        "log_pdf_in_x",
        "The log density, with x as its first variable.",
        family.log_pdf,
        [family.variable, *family.parameters],
    )
    summary = "The log of the rate by which the baseline is multiplied."
    rate = (
        [kernel("log_rate", summary, family.power.rate, family.parameters)] if family.power else []
    )
    return [*pointwise, likelihood, in_x, *rate]


def quantile_kernels(family: Family) -> list[Kernel]:
    """That of a family's quantile, if it and its derivatives have formulas."""
    if (form := family.quantile) is None:
        return []
    summary = "The point with the given log survival, with its derivatives."
    found = kernel("quantile_partials", summary, form, family.parameters, constants=[LOG_SF])
    return [] if any(each.has(sp.Derivative) for each in found.partials.values()) else [found]
