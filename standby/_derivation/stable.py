"""A model's blocks as helpers whose logs hold in float64, from which its module is printed.

Each block has a helper for its log density and one for its log survival function. A structure
states its usual formulas, in the helpers of its members.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count

import sympy as sp
from sympy.codegen.cfunctions import expm1

from standby._blocks.base import Block
from standby._blocks.node import Node
from standby._derivation.formulas import BlockFormulas, copula_formulas, exact, stable_family
from standby._derivation.notation import ascii_name
from standby._errors import InputError
from standby.symbolic._algebra.conditionals import sign_of, stable_forms
from standby.symbolic._algebra.exponential_sums import terms_of
from standby.symbolic._algebra.helpers import Helper
from standby.symbolic._algebra.primitives import Expr, log1mexp, log_beta_cdf
from standby.symbolic._algebra.survival import Family
from standby.symbolic._formulas import copulas
from standby.symbolic._formulas.systems import Formulas, v
from standby.symbolic._formulas.totals import exponential_total

#: A role's name is cut to this many characters in that of a function.
_LONGEST_NAME = 24
#: The cube of a number with a smaller log is still a float.
_LARGE_LOG = 200


def log_of_chance(form: Expr) -> Expr:
    """The log of a sum or a product of probabilities and densities that are given by their logs."""
    # A helper knows its own support, so the branches for points outside it can go.
    form = sp.sympify(form).replace(sp.Piecewise, lambda *branches: branches[-1][0])
    if isinstance(form, sp.exp):
        return form.args[0]
    if form.is_Mul and not form.could_extract_minus_sign():
        return sp.Add(*map(log_of_chance, form.args))
    if form.is_Pow and not form.base.could_extract_minus_sign():
        return form.exp * log_of_chance(form.base)
    if form.is_Add and form.as_coeff_Add()[0] == 1 and (1 - form).has(sp.exp):
        return log1mexp(log_of_chance(1 - form))
    if isinstance(form, sp.Sum) and form.has(sp.binomial):
        ((working, least, n),) = form.limits
        log_each = log_of_chance(form.function.subs(working, n)) / n
        return log_beta_cdf(log_each, least, n - least + 1)
    return sp.log(form)


def without_cancelling(product: Expr) -> Expr:
    """A product of chances, with each complement taken from the log of the other tail."""
    factors = sp.Mul.make_args(product)
    return sp.Mul(
        *(-expm1(log_of_chance(1 - f)) if f.is_Add else sp.exp(log_of_chance(f)) for f in factors)
    )


def in_range(form: Expr) -> Expr:
    """With each large log as its value, since a large system's factorials overflow."""
    logs = (each for each in sp.sympify(form).atoms(sp.log) if each.is_number and each > _LARGE_LOG)
    return sp.sympify(form).xreplace({each: exact(float(each)) for each in logs})


def ties_of(form: Expr) -> set[Expr]:
    """The differences that a formula divides by. It is 0/0 where two rates are equal."""
    divisors = (power.base for power in form.atoms(sp.Pow) if power.exp.is_negative)
    sums = (part for divisor in divisors for part in sp.Mul.make_args(divisor) if part.is_Add)
    return {each for each in sums if not each.is_positive}


class StableFormulas(BlockFormulas):
    """Derives the blocks of one model as helpers."""

    def __init__(self, plain: BlockFormulas, roles: Mapping[str, Block]) -> None:
        super().__init__(plain._parameters, {}, plain._inputs)
        self._plain = plain
        #: What the entries of theta stand for: the parameters, and then the conditions.
        self.theta = [*plain._parameters.values(), *plain._inputs.values()]
        self._roles = {roles[role]: role for role in reversed(list(roles))}
        #: Each helper with its summary, members first.
        self.helpers: dict[Helper, str] = {}
        #: The support of each block's helpers, with their value below it.
        self.supports: dict[Helper, tuple[Expr, ...]] = {}
        #: For helpers that are 0/0 at equal rates, the helper of the slowest rate.
        self.ties: dict[Helper, Helper] = {}

    def values(self, block: Node) -> list[Expr]:
        """A block's own parameters, with each law in one exponential."""
        return list(map(self._value, block._values.values()))

    def helper(self, name: str, summary: str, form: Expr, points: Sequence[Expr] = ()) -> Helper:
        """A new helper, whose name is no other's."""
        taken = {each.name for each in self.helpers}
        names = (f"{name}_{number}".removesuffix("_1") for number in count(1))
        free = next(each for each in names if each not in taken)
        made = Helper(free, in_range(form), points, self.theta)
        self.helpers[made] = summary
        return made

    def of(self, block: Block) -> Formulas:
        """The distribution of a block, in its helpers."""
        if block not in self._found:
            whole = self._plain.of(block)
            name = ascii_name(self._roles.get(block, type(block).__name__))[:_LONGEST_NAME].lower()
            # A period with no load is recorded as 0, and has no density.
            lower = whole.lower + (sp.Float(1e-300) if block._may_be_absent else 0)
            ends = {"sf": (whole.lower, whole.upper, 0), "pdf": (lower, whole.upper, -sp.oo)}
            forms = {}
            for kind, log in zip(_KINDS, list(self._logs(block, whole, name)), strict=True):
                helper = self.helper(f"_log_{kind}_{name}", f"The log {_KINDS[kind]}.", log, [v])
                self.supports[helper], forms[kind] = ends[kind], sp.exp(helper())
            self._found[block] = whole._replace(**forms | ({"pdf": 0} if whole.pdf == 0 else {}))
        return self._found[block]

    def _logs(self, block: Block, whole: Formulas, name: str) -> Iterator[Expr]:
        """The logs of a block's survival function and of its density."""
        forms = sp.Tuple(whole.sf, whole.pdf)
        if whole.is_fixed:
            yield from (-sp.oo, -sp.oo)
        elif block._kernels and (family := stable_family(block._kernels)):
            yield from _at(family, self.values(block))
        elif not block._children:
            raise InputError(f"{block!r:.80} has no formula for its survival function. {_STILL}")
        elif not (composed := sp.Tuple(*block._formulas(self)[:2])).has(sp.Integral):
            yield from map(log_of_chance, composed)
        elif forms.has(sp.Integral) or not (terms := terms_of(whole.sf, v)):
            raise InputError(
                f"The {type(block).__name__} needs numerical convolution or integration. {_STILL}"
            )
        elif rates := self._pair_of_rates(block):
            is_slower = (1 + sign_of(rates[1] - rates[0])) / 2
            ordered = [is_slower * a + (1 - is_slower) * b for a, b in (rates, rates[::-1])]
            points = sp.symbols("slow fast", positive=True, cls=sp.Dummy)
            for kind, form in zip(_KINDS, _at(exponential_total(), points), strict=True):
                summary = f"The log {_KINDS[kind]} of the total of two exponential lives."
                total = self.helper(f"_log_{kind}_of_total", summary, form, [v, *points])
                yield total(v, *ordered)
        else:
            slowest = sp.Min(*(term.rate for term in terms))
            rate = self.helper(f"_slowest_rate_{name}", "The rate of the longest life.", slowest)
            for kind, form in zip(_KINDS, forms, strict=True):
                plain = self.helper(f"_{kind}_{name}", f"The {_KINDS[kind]} of {name}.", form, [v])
                self.ties[plain] = rate
                yield sp.log(plain())

    def _pair_of_rates(self, block: Block) -> list[Expr] | None:
        """The rates, if the block is the total of two exponential lives."""
        parts = [self._plain.of(part) for part in block._children]
        rates = [sp.powsimp(part.pdf / part.sf) for part in parts]
        is_pair = block._is_total and len(parts) == 2
        return rates if is_pair and not sp.Tuple(*rates).has(v) else None

    def joined(self, copula: Node, own: Expr, given: Expr, *, density: bool = False) -> Expr:
        """The copula's formula in the log odds of the two ranks, which keep both tails precise."""
        stated, odds = copula_formulas(copula), sp.symbols("odds_u odds_v", real=True, cls=sp.Dummy)
        forms = stable_forms(stated.conditional, {copulas.u: odds[0], copulas.v: odds[1]})
        name, form = ("density", forms[2]) if density else ("conditional", forms[0])
        ranks = (log_of_chance(1 - sf) - log_of_chance(sf) for sf in (own, given))
        form = form.xreplace({stated.parameter: self.values(copula)[0]})
        return sp.exp(self.helper(f"_log_{name}", f"The copula's log {name}.", form, odds)(*ranks))


_KINDS = {"sf": "survival function", "pdf": "density"}
_STILL = "So it has no module of formulas. The model can still be evaluated and fitted."


def _at(family: Family, values: Sequence[Expr]) -> Iterator[Expr]:
    known = {family.variable: v, **dict(zip(family.parameters, values, strict=True))}
    return (sp.sympify(form).xreplace(known) for form in (family.log_sf, family.log_pdf))
