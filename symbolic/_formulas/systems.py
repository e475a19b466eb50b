"""The survival function and the density of a structure, from those of its members."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import NamedTuple

import sympy as sp

from standby._errors import InputError
from standby.symbolic._algebra.exponential_sums import convolve, sum_of, terms_of
from standby.symbolic._algebra.primitives import Expr
from standby.symbolic._formulas.structures import any_of_poisson, at_least_slope

#: The value of a strength or a stress.
v = sp.Symbol("v", real=True)

#: Past these sizes a formula is too long to read, and slow to differentiate.
MOST_PARTS = 12
MOST_LIKE_MEMBERS = 1000
MOST_SHARING = 6
#: A binomial tail with more terms than this stays a sum.
_MOST_WRITTEN_OUT = 12


class Formulas(NamedTuple):
    """Formulas in `v`, which hold from `lower` to `upper`."""

    sf: Expr
    pdf: Expr
    lower: Expr
    upper: Expr

    @property
    def is_life(self) -> bool:
        """Whether it runs from zero to infinity."""
        return bool(self.lower == 0 and self.upper == sp.oo)

    @property
    def is_fixed(self) -> bool:
        """Whether it is one number."""
        return bool(self.lower == self.upper)

    def within(self, lower: Expr, upper: Expr) -> "Formulas":
        """The same with formulas that hold over a wider range."""
        outside = []
        if not (self.lower in (-sp.oo, lower) or (lower - self.lower).is_positive):
            outside.append((1, v < self.lower))
        if self.upper not in (sp.oo, upper):
            outside.append((0, v > self.upper))
        sf = sp.Piecewise(*outside, (self.sf, True))
        pdf = sp.Piecewise(*((0, condition) for _, condition in outside), (self.pdf, True))
        return Formulas(sf, pdf, lower, upper)


def fixed(value: Expr) -> Formulas:
    """A value that is certain. Its mass is in no density."""
    return Formulas(sp.S.Zero, sp.S.Zero, value, value)


def _require_few(subject: str, count: int, most: int) -> None:
    if count > most:
        raise InputError(
            f"{subject} past the limit of {most:,} for a derivation. The model can still be "
            "evaluated and fitted."
        )


def _composed(
    works: Expr, chances: Sequence[Expr], members: Sequence[Formulas], slopes: Sequence[Expr] = ()
) -> tuple[Expr, Expr]:
    """The sf and the density, from the chance of working in terms of each member's sf."""
    slopes = slopes or [works.diff(chance) for chance in chances]
    values = {chance: member.sf for chance, member in zip(chances, members, strict=True)}
    pdf = sum(s.xreplace(values) * m.pdf for s, m in zip(slopes, members, strict=True))
    return works.xreplace(values), pdf


def _side_by_side(members: Sequence[Formulas], works: Callable[[list[Expr]], Expr]) -> Formulas:
    lower, upper = sp.Min(*(m.lower for m in members)), sp.Max(*(m.upper for m in members))
    chances = [sp.Dummy(positive=True) for _ in members]
    members = [member.within(lower, upper) for member in members]
    return Formulas(*_composed(works(chances), chances, members), lower, upper)


def network(members: Sequence[Formulas], works: Callable[[list[Expr]], Expr]) -> Formulas:
    """A structure whose chance of working is a function of its members' chances."""
    _require_few(f"A Network of {len(members)} members is", len(members), MOST_PARTS)
    return _side_by_side(members, works)


def k_out_of_n(
    members: Sequence[Formulas], k: Expr, n: Expr, new_variable: Callable[[], Expr]
) -> Formulas:
    """At least k of the listed members work, or of n copies of the one that is listed."""
    if len(members) > 1:
        return _side_by_side(members, partial(_at_least_of_unlike, k))
    k, p = sp.sympify(k), sp.Dummy(positive=True)
    works = _at_least_of_like(k, n, p, new_variable)
    slope = works.diff(p).powsimp() if k in (1, n) else at_least_slope(k, n, p)
    return Formulas(*_composed(works, [p], members, [slope]), members[0].lower, members[0].upper)


def load_sharing(member: Formulas, n: int) -> Formulas:
    """Daniels' bundle. It fails if, for every i, the i-th weakest is below v / (n - i + 1)."""
    _require_few(f"A LoadSharing of {n} members is", n, MOST_SHARING)
    lower, upper = (sp.Max(n * end, end) for end in (member.lower, member.upper))
    member = member.within(sp.Min(member.lower, lower / n), upper)
    chances, shares = [sp.Dummy(positive=True) for _ in range(n)], []
    # The members' sfs are ordered uniform variables, with density n!, each above its own chance.
    level = sp.Dummy(positive=True)
    fails = sp.factorial(n)
    for sharing, chance in enumerate(chances, start=1):
        antiderivative = sp.Poly(fails, level).integrate().as_expr()
        fails = antiderivative - antiderivative.subs(level, chance)
        # Only the strongest member can bear a negative load.
        load = v / sharing if lower.is_nonnegative else sp.Min(v, v / sharing)
        sf, pdf = (form.xreplace({v: load}) for form in (member.sf, member.pdf))
        shares.append(member._replace(sf=sf, pdf=pdf * load.diff(v)))
    works = sp.expand(1 - fails.subs(level, 1))
    sf, pdf = _composed(works, chances, shares)
    # One exponential to a term is far quicker to differentiate than a product of them.
    return Formulas(sp.powsimp(sf, combine="exp"), pdf, lower, upper)


def repeated(load: Formulas, mean: Expr) -> Formulas:
    """The worst of a Poisson number of loads. What its sf lacks at `lower` is no load at all."""
    chance = sp.Dummy(positive=True)
    sf, pdf = _composed(any_of_poisson(mean * chance), [chance], [load])
    return load._replace(sf=sf, pdf=pdf)


def _at_least_of_like(k: Expr, n: Expr, p: Expr, new_variable: Callable[[], Expr]) -> Expr:
    """The chance that k or more of n like members work."""
    if k in (1, n):
        return p**n if k == n else 1 - (1 - p) ** n
    if n.is_number:
        _require_few(f"A k-out-of-n of {n} members is", n, MOST_LIKE_MEMBERS)
    j = sp.Symbol(new_variable().name.replace("v", "n_"), integer=True)
    tail = sp.Sum(sp.binomial(n, j) * p**j * (1 - p) ** (n - j), (j, k, n))
    if (n - k).is_number and n - k < _MOST_WRITTEN_OUT:
        return sp.Add(*(tail.function.subs(j, k + more) for more in range(n - k + 1)))
    return tail


def _at_least_of_unlike(k: int, chances: list[Expr]) -> Expr:
    """The chance that k or more work, counted one member at a time."""
    if k == 1:
        return 1 - sp.Mul(*(1 - chance for chance in chances))
    if k == len(chances):
        return sp.Mul(*chances)
    _require_few(f"A k-out-of-n of {len(chances)} unlike members is", len(chances), MOST_PARTS)
    first, *rest = chances
    return first * _at_least_of_unlike(k - 1, rest) + (1 - first) * _at_least_of_unlike(k, rest)


def standby(
    owner: str,
    parts: Sequence[Formulas],
    switch: Expr,
    new_variable: Callable[[], Expr],
    dormant: Formulas | None = None,
) -> Formulas:
    """The total of the parts, up to a failed switch-over or a spare whose dormant life is over."""
    _require_few(f"{owner} has {len(parts)} parts,", len(parts), MOST_PARTS)
    chance = switch * (dormant.within(parts[0].lower, parts[0].upper).sf if dormant else 1)
    return reduce(lambda rest, part: _relieved(part, chance, rest, new_variable()), reversed(parts))


def _relieved(active: Formulas, chance: Expr, spare: Formulas, used: Expr) -> Formulas:
    """The active life, plus the spare's with a chance that may depend on the first."""
    relieved = active.pdf * chance

    def spread(form: Expr, *limits: Expr) -> Expr:
        integrand = relieved.xreplace({v: used}) * form.xreplace({v: v - used})
        return sp.Integral(integrand, (used, *limits))

    if active.is_life and spare.is_life:
        first, second = terms_of(relieved, v), terms_of(spare.sf, v)
        if first and second and (sf := terms_of(active.sf + sum_of(convolve(first, second), v), v)):
            pdf = terms_of(-sum_of(sf, v).diff(v), v) or []
            tidy = (sp.factor_terms(sum_of(terms, v)) for terms in (sf, pdf))
            return Formulas(next(tidy), next(tidy), active.lower, active.upper)
        pdf = active.pdf * (1 - chance) + spread(spare.pdf, 0, v)
        return Formulas(active.sf + spread(spare.sf, 0, v), pdf, active.lower, active.upper)
    lower, upper = active.lower + spare.lower, active.upper + spare.upper
    if chance != 1:
        lower, upper = sp.Min(lower, active.lower), sp.Max(upper, active.upper)

    if active.is_fixed:
        later = Formulas(*(f.subs(v, v - active.lower) for f in spare.within(-sp.oo, sp.oo)))
        chance, alone = sp.sympify(chance).subs(v, active.lower), active.within(lower, upper)
        return Formulas(
            chance * later.sf + (1 - chance) * alone.sf, chance * later.pdf, lower, upper
        )

    def clamped(point: Expr) -> Expr:
        return sp.Min(sp.Max(point, active.lower), active.upper)

    # Beyond `sure` the spare cannot be too short to carry the total past v.
    hopeless, sure = clamped(v - spare.upper), clamped(v - spare.lower)
    sf = spread(spare.sf, hopeless, sure)
    pdf = spread(spare.pdf, hopeless, sure)
    if spare.is_fixed:
        reach = lower - spare.lower, upper - spare.lower
        pdf = active._replace(pdf=relieved).within(*reach).pdf.subs(v, v - spare.lower)
    if sure != active.upper:
        sf += spread(sp.S.One, sure, active.upper)
    if chance != 1:
        alone = active._replace(pdf=active.pdf * (1 - chance))
        sf += sp.Integral(alone.pdf.xreplace({v: used}), (used, clamped(v), active.upper))
        pdf += alone.within(lower, upper).pdf
    return Formulas(sf, pdf, lower, upper)
