"""R in closed form for pairs of built-in families, mostly by the stress's Laplace transform."""

from functools import cache
from typing import NamedTuple

import sympy as sp

from standby.symbolic._algebra.exponential_sums import Term, expectation
from standby.symbolic._algebra.kernels import TARGET_ORDER, Kernel, kernel
from standby.symbolic._algebra.logarithm import stable_log
from standby.symbolic._algebra.primitives import Expr, log_ndtr, logaddexp, plain
from standby.symbolic._formulas.families import FAMILIES

#: Families whose survival function is a sum of terms c x**j exp(-r x).
STRENGTHS = ("exponential", "exponential_mixture", "lindley")
STRESSES = ("exponential", "shifted_exponential", "exponential_mixture", "gamma", "lindley")
#: Past this normal score, the terms of an exponential against a normal cancel in the derivatives.
_MOST_SCORE = 8

s = sp.Symbol("s", positive=True)


def renamed(name: str, side: str) -> dict[Expr, Expr]:
    """Map a family's parameters to symbols that carry the name of their side."""
    return {p: sp.Symbol(f"{side}_{p.name}", **p.assumptions0) for p in FAMILIES[name]().parameters}


def _terms(log_form: Expr, x: Expr) -> list[Term]:
    """exp(log_form) as a sum of terms. Unlike `terms_of`, it allows any power, as a gamma has."""
    form = sp.exp(plain(log_form).replace(sp.loggamma, lambda a: sp.log(sp.gamma(a))))
    factors: dict[tuple[Expr, Expr], Expr] = {}
    for term in map(sp.factor, sp.Add.make_args(sp.expand(form))):
        elasticity = sp.expand(x * sp.expand_log(sp.log(term), force=True).diff(x))
        shape = sp.simplify(elasticity.subs(x, 0)), sp.simplify(-elasticity.diff(x))
        factors[shape] = factors.get(shape, 0) + term.subs(x, 1) * sp.exp(shape[1])
    return [Term(sp.simplify(factor), *shape) for shape, factor in factors.items()]


@cache
def laplace_transform(stress: str) -> Expr:
    """E[exp(-s T)] for a stress T of the named family."""
    family = FAMILIES[stress]()
    excess, start = sp.Dummy(positive=True), family.support[0]
    transform = sp.S.Zero
    for factor, power, rate in _terms(family.log_pdf.subs(family.variable, start + excess), excess):
        bare = sp.laplace_transform(excess**power, excess, s, noconds=True)
        term = sp.powsimp(factor * bare).subs(s, sp.together(s + rate))
        transform += sp.powsimp(sp.expand_power_base(term))
    return (sp.exp(-s * start) * transform).xreplace(renamed(stress, "stress"))


class Pair(NamedTuple):
    """log R for one family against another."""

    parameters: tuple[Expr, ...]
    log_reliability: Expr
    #: Where the formula is right, and where it keeps its digits in float64.
    holds: Expr
    is_stable: Expr = sp.true

    def at(self, values: list[Expr]) -> tuple[Expr, Expr]:
        """R in ordinary functions, and where that holds."""
        given = dict(zip(self.parameters, values, strict=True))
        chance = sp.exp(plain(self.log_reliability)).rewrite(sp.Pow)
        return chance.xreplace(given), self.holds.xreplace(given)


PAIRS = [
    *((strength, stress) for strength in STRENGTHS for stress in STRESSES),
    ("shifted_exponential", "shifted_exponential"),
    ("exponential", "normal"),
]


@cache
def pair(strength: str, stress: str) -> Pair:
    """One of `PAIRS`, in the symbols of `renamed`."""
    own, other = renamed(strength, "strength"), renamed(stress, "stress")
    parameters = (*own.values(), *other.values())
    if stress == "normal":
        # A negative stress is borne for certain. Above zero, exp(-rate x) moves the normal's mean.
        rate, mean, sd = parameters
        moved = log_ndtr(mean / sd - rate * sd) + rate * (rate * sd**2 / 2 - mean)
        is_stable = rate * sd - mean / sd < _MOST_SCORE
        return Pair(parameters, logaddexp(log_ndtr(-mean / sd), moved), sp.true, is_stable)
    start = FAMILIES[stress]().support[0].xreplace(other)
    if strength in STRENGTHS:
        family = FAMILIES[strength]()
        chance = expectation(_terms(family.log_sf, family.variable), laplace_transform(stress), s)
        return Pair(parameters, stable_log(chance.xreplace(own)), start >= 0)
    loc, scale = own.values()
    unmoved = pair("exponential", stress)
    moves = {unmoved.parameters[0]: 1 / scale, start: start - loc}
    return Pair(parameters, unmoved.log_reliability.xreplace(moves), start >= loc)


def closed_form_kernels() -> dict[tuple[str, str], tuple[Kernel, Expr]]:
    """The kernel of log R for each pair of module names, and where it can be used."""
    return {
        names: (
            kernel("_against_".join(names), "log R.", log, parameters, order=TARGET_ORDER),
            holds & is_stable,
        )
        for names in PAIRS
        for parameters, log, holds, is_stable in [pair(*names)]
    }


class betainc(sp.betainc):  # type: ignore[misc]
    """The incomplete beta function, with its derivatives in the shapes as integrals."""

    def fdiff(self, argindex: int = 1) -> Expr:
        """Differentiate under the integral."""
        if argindex > 2:
            return super().fdiff(argindex)
        shapes, share = sp.symbols("a b", cls=sp.Dummy), sp.Symbol("w", positive=True)
        integrand = sp.betainc(*shapes, 0, share).diff(share).diff(shapes[argindex - 1])
        integrand = integrand.xreplace(dict(zip(shapes, self.args[:2], strict=True)))
        return sp.Integral(integrand, (share, *self.args[2:]))


def of_pair(strength: str, own: list[Expr], stress: str, other: list[Expr]) -> Expr | None:
    """R for two families with these parameters, if a formula holds at all their values."""
    if strength == stress == "gamma":
        (shape, scale), (other_shape, other_scale) = own, other
        share = scale / (scale + other_scale)
        return betainc(other_shape, shape, 0, share) / sp.beta(other_shape, shape)
    pieces, sides = [], [(strength, own), (stress, other)]
    if strength != stress:
        sides = [
            ("exponential", [1 / x[1]])
            if name == "shifted_exponential" and x[0] == 0
            else (name, x)
            for name, x in sides
        ]
    for is_swapped, ((first, ours), (second, theirs)) in enumerate([sides, sides[::-1]]):
        if (first, second) in PAIRS:
            chance, holds = pair(first, second).at([*ours, *theirs])
            pieces.append((1 - chance if is_swapped else chance, holds))
    if not (len(pieces) == 2 or any(holds == sp.true for _, holds in pieces)):
        return None
    return sp.Piecewise(*pieces[:-1], (pieces[-1][0], True))
