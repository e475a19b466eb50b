"""R in closed form for a model that reduces to the exponential case, or is a textbook pair."""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from standby.symbolic._algebra.exponential_sums import (
    MOST_PRODUCTS,
    expectation,
    one_fraction,
    terms_of,
    transform_of,
)
from standby.symbolic._algebra.powers import power_of
from standby.symbolic._algebra.primitives import Expr
from standby.symbolic._formulas.closed_forms import of_pair, s
from standby.symbolic._formulas.systems import Formulas, v

#: Stands for `v` where that is known to be positive.
_LIFE = sp.Dummy("v", positive=True)


def closed_reliability(strength: Any, stress: Any, deriver: Any) -> Expr | None:
    """R for two independent blocks, if it has such a form. Swap the blocks for 1 - R.

    `deriver` gives the formulas and the parameters of blocks, as it does for a structure.
    """
    if (reduced := _reduced(strength, stress, deriver)) is not None:
        return reduced
    (first, own), (second, other) = (_family(block, deriver) for block in (strength, stress))
    return of_pair(first, own, second, other)


def _family(block: Any, deriver: Any) -> tuple[str, list[Expr]]:
    """The name of a built-in family, with its parameters. Any constant hazard counts as one."""
    formulas = deriver.of(block)
    if formulas.upper == sp.oo and formulas.sf.subs(v, formulas.lower) == 1:
        power = power_of(formulas.sf, v, is_reversed=False)
        if not (hazard := power.rate * power.baseline.diff(v)).has(v):
            return "shifted_exponential", [formulas.lower, 1 / hazard]
    module = getattr(getattr(block, "_kernels", None), "__name__", "")
    return module.partition(".kernels.families.")[2], deriver.values(block)


class _Abstract:
    """Derives structures with a bare function for each family's sf, to show how that enters."""

    def __init__(self, deriver: Any) -> None:
        self._deriver = deriver
        self.values, self.count = deriver.values, deriver.count
        self.variable = lambda: sp.Dummy("v", real=True)
        #: What each of those functions stands for.
        self.survivals: dict[Any, Expr] = {}

    def of(self, block: Any) -> Formulas:
        found: Formulas = block._formulas(self) if block._children else self._deriver.of(block)
        if block._children or found.is_fixed:
            return found
        function = sp.Function(f"S{len(self.survivals)}")
        self.survivals[function] = found.sf
        return found._replace(sf=function(v), pdf=sp.Function(f"f{len(self.survivals)}")(v))


def _reduced(strength: Any, stress: Any, deriver: Any) -> Expr | None:
    """The exponential system's R, if each side is a polynomial in powers of one baseline."""
    abstract = _Abstract(deriver)
    first, second = map(abstract.of, (strength, stress))
    both = sp.Tuple(first.sf, second.sf)
    if first[2:] != second[2:] or first.is_fixed or both.has(sp.Integral, sp.Piecewise):
        return None
    x = _LIFE if first.lower.is_nonnegative else v
    members = {
        each: abstract.survivals[each.func].subs(v, each.args[0]).subs(v, x)
        for side in both[::-1]
        for each in sp.ordered(side.atoms(AppliedUndef))
    }
    for is_reversed in (False, True):
        powers = {each: power_of(sf, x, is_reversed) for each, sf in members.items()}
        if len({power.baseline for power in powers.values()}) == 1:
            rates = _in_range({each: power.rate for each, power in powers.items()})
            # Under reversed hazards the cdfs are the tails, and the stress is the one to outlast.
            sides = (second, first) if is_reversed else (first, second)
            found = _race(sides, rates, is_reversed)
            return _against_one(sides, rates, is_reversed) if found is None else found
    return None


def _in_range(rates: dict[Expr, Expr]) -> dict[Expr, Expr]:
    """Only the ratios of rates matter, and those stay in range where scale**-shape does not."""
    if all(rate.is_rational_function() for rate in rates.values()):
        return rates
    ratios = {each: sp.powsimp(rate / next(iter(rates.values()))) for each, rate in rates.items()}
    return {each: r.replace(sp.exp, lambda y: sp.exp(sp.together(y))) for each, r in ratios.items()}


def _race(sides: Sequence[Formulas], rates: dict[Expr, Expr], is_reversed: bool) -> Expr | None:
    """The chance that the first of two systems outlasts the second, on the baseline's scale."""
    symbols = {rate: sp.Dummy(positive=True) for rate in rates.values()}
    decays = {each: sp.exp(-symbols[rate] * _LIFE) for each, rate in rates.items()}
    chances = {each: 1 - decay if is_reversed else decay for each, decay in decays.items()}
    first, second = ((1 - x.sf if is_reversed else x.sf).xreplace(chances) for x in sides)
    terms, density = terms_of(first, _LIFE), terms_of(-second.diff(_LIFE), _LIFE)
    if not (terms and density) or len(terms) * len(density) > MOST_PRODUCTS:
        return None
    parts = [transform_of([term], s) for term in density]
    total = sp.Add(*(expectation([term], part, s) for term in terms for part in parts))
    found = (one_fraction(total) or total).xreplace({x: rate for rate, x in symbols.items()})
    return sp.together(found) if all(rate.is_rational_function() for rate in symbols) else found


def _against_one(
    sides: Sequence[Formulas], rates: dict[Expr, Expr], is_reversed: bool
) -> Expr | None:
    """The same for a lone member and an order statistic of any size, whose level is beta."""
    is_first, level = sides[0].sf in rates, sp.Dummy(positive=True)
    lone, system = sides if is_first else sides[::-1]
    member, *others = system.sf.atoms(AppliedUndef)
    if others or lone.sf not in rates:
        return None
    density = system.pdf.xreplace({member: 1 - level if is_reversed else level})
    powers = sp.powsimp(density).as_independent(level, as_Add=False)[1].as_powers_dict()
    if set(powers) - {level, 1 - level}:
        return None
    a, b = powers[level] + 1, powers[1 - level] + 1
    more = a + rates[lone.sf] / rates[member]
    moment = sp.gamma(more) * sp.gamma(a + b) / (sp.gamma(a) * sp.gamma(more + b))
    return moment if is_first else 1 - moment
