"""R in closed form for the pairs of the chain papers, by the Laplace transform of the stress."""

from functools import cache

import sympy as sp

from standby.symbolic._families import families
from standby.symbolic._family import Family
from standby.symbolic._kernels import TARGET_ORDER, Kernel, kernel
from standby.symbolic._logarithm import stable_log
from standby.symbolic._primitives import Expr, plain

#: Families whose survival function is a sum of terms c x**j exp(-r x).
STRENGTHS = ("exponential", "exponential_mixture", "lindley")
STRESSES = ("exponential", "shifted_exponential", "exponential_mixture", "gamma", "lindley")

s = sp.Symbol("s", positive=True)


def renamed(family: Family, side: str) -> dict[Expr, Expr]:
    """Map a family's parameters to symbols that carry the name of their side."""
    return {p: sp.Symbol(f"{side}_{p.name}", **p.assumptions0) for p in family.parameters}


@cache
def laplace_transform(stress: str) -> Expr:
    """E[exp(-s T)] for a stress T of the named family."""
    family = families()[stress]
    excess, start = sp.Dummy(positive=True), family.support[0]
    density = sp.exp(plain(family.log_pdf)).subs(family.variable, start + excess)
    transform = sp.laplace_transform(sp.powsimp(sp.expand(density)), excess, s, noconds=True)
    if stress != "exponential_mixture":
        transform = sp.simplify(transform)
    return (sp.exp(-s * start) * transform).xreplace(renamed(family, "stress"))


def reliability_from_transform(strength: str, transform: Expr) -> Expr:
    """R against any stress that is never negative, given its Laplace transform in `s`."""
    family = families()[strength]
    x = family.variable
    reliability = sp.S.Zero
    for term in sp.Add.make_args(sp.expand(sp.exp(plain(family.log_sf)))):
        factor, shape = term.as_independent(x, as_Add=False)
        power = sp.degree(shape.replace(sp.exp, lambda _: sp.S.One), x)
        rate = -sp.log(shape / x**power).expand(force=True) / x
        reliability += factor * (-1) ** power * transform.diff(s, power).subs(s, rate)
    return reliability.xreplace(renamed(family, "strength"))


@cache
def closed_form(strength: str, stress: str) -> Expr:
    """R for one strength against one stress, in the symbols of `renamed`."""
    return reliability_from_transform(strength, laplace_transform(stress))


def closed_form_kernels() -> dict[tuple[str, str], Kernel]:
    """The kernel of log R for each pair of module names."""
    return {
        (strength, stress): kernel(
            f"{strength}_against_{stress}",
            "log R.",
            stable_log(closed_form(strength, stress)),
            [
                *renamed(families()[strength], "strength").values(),
                *renamed(families()[stress], "stress").values(),
            ],
            order=TARGET_ORDER,
        )
        for strength in STRENGTHS
        for stress in STRESSES
    }
