"""The survival function and the density of any block, in SymPy."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import count
from typing import Any

import numpy as np
import sympy as sp
from sympy.utilities.lambdify import implemented_function

from standby._arrays import Floats
from standby._blocks.base import Block
from standby._blocks.effects import Input
from standby._blocks.laws import INTERCEPT, Predictor
from standby._blocks.node import Binder, Node
from standby._blocks.parameters import Variable
from standby._errors import InputError
from standby._numerics.accuracy import computing
from standby._user_families.probe import Probe
from standby._user_families.statement import Statement
from standby.symbolic._algebra.primitives import Expr, plain
from standby.symbolic._algebra.survival import PREFIX, Family, density, from_survival, label
from standby.symbolic._formulas import copulas
from standby.symbolic._formulas.coordinates import UNLINKS
from standby.symbolic._formulas.families import FAMILIES
from standby.symbolic._formulas.systems import Formulas, fixed, v

#: SymPy knows an undefined function by its name, so no two distributions may share one.
_OPAQUE = count(1)


def exact(number: float) -> Expr:
    """The decimal that a float prints as."""
    return sp.Rational(repr(float(number))) if np.isfinite(number) else sp.sympify(number)


def built_in_name(block: Block) -> str | None:
    """The key in `FAMILIES` of a block that is one of them."""
    if block._kernels and not hasattr(block._kernels, "FORMULAS"):
        return str(block._kernels.__name__.rpartition(".")[2])
    return None


@cache
def _stated(kernels: Any) -> tuple[Expr, Sequence[Expr], Sequence[Expr | None]]:
    """A family's variable, its parameters, and the fields of its distribution."""
    if not hasattr(kernels, "FORMULAS"):
        family = FAMILIES[kernels.__name__.rpartition(".")[2]]()
        sf = sp.exp(plain(family.log_sf))
        fields = sf, density(sf, family.variable), *family.support
        return family.variable, family.parameters, fields
    parameters = [sp.Symbol(PREFIX + each) for each in kernels.PARAMETERS]
    names = {symbol.name: symbol for symbol in parameters} | {"x": v}
    stored = map(kernels.FORMULAS.get, Formulas._fields)
    return v, parameters, [text and sp.sympify(text, names) for text in stored]


def _statement(kernels: Any) -> Statement:
    """A user's family as it could have been stated, from what its module keeps."""
    _, parameters, (sf, pdf, lower, upper) = _stated(kernels)
    x = sp.Symbol("x", **{"positive" if sp.sympify(lower).is_nonnegative else "real": True})
    symbols = {
        each: sp.Symbol(each.name, **{"real" if domain == "real" else "positive": True})
        for each, domain in zip(parameters, kernels.DOMAINS, strict=True)
    }
    domains = dict(zip(symbols.values(), kernels.DOMAINS, strict=True))
    own = {each: sp.Symbol(label(each.name)) for each in domains}
    stated = sp.Tuple(pdf if sf is None else sf, lower, upper).xreplace(symbols | {v: x})
    return Statement(
        kernels.NAME, "pdf" if sf is None else "sf", stated[0], x, domains, stated[1:], own
    )


@cache
def stable_family(kernels: Any) -> Family | None:
    """The logs that a family's kernels are printed from, if it has a survival function."""
    if not hasattr(kernels, "FORMULAS"):
        return FAMILIES[kernels.__name__.rpartition(".")[2]]()
    stated = _statement(kernels)
    if stated.kind != "sf" or stated.support is None:
        return None
    positive = Probe(stated, stated.support).positive
    given = stated.name, stated.variable, stated.domains, stated.formula
    return from_survival(*given, support=stated.support, positive=positive)


def family_text(node: Node) -> str | None:
    """What `--family` would take for a block, if it is of a user's family."""
    if not hasattr(kernels := getattr(node, "_kernels", None), "FORMULAS"):
        return None
    stated, ranges = _statement(kernels), {"positive": "", "real": ": real", "unit": ": (0, 1)"}
    listed = ", ".join(stated.shown(each) + ranges[kind] for each, kind in stated.domains.items())
    lower, upper = (re.sub(r"\boo\b", "inf", stated.shown(end)) for end in stated.support or ())
    formula = stated.shown(stated.formula)
    return f"{stated.name}({listed}): {stated.kind} = {formula}; {lower} < x < {upper}"


def copula_formulas(copula: Any) -> copulas.Copula:
    """Those that a copula's kernels are printed from."""
    return copulas.copulas()[copula._kernels.__name__.rpartition(".")[2]]


class BlockFormulas:
    """Derives the blocks of one model. `counts` puts symbols in place of some whole numbers."""

    def __init__(
        self,
        parameters: Mapping[str, Expr],
        counts: Mapping[int, Expr],
        inputs: Mapping[Input, Expr],
    ) -> None:
        self._parameters, self._counts, self._inputs = parameters, counts, inputs
        self._found: dict[Block, Formulas] = {}
        self._variables = sp.numbered_symbols("v", start=1, real=True)

    def values(self, block: Node) -> list[Expr]:
        """A block's own parameters: symbols, or numbers where they are known."""
        # A law reads best as exp(a) * x**b, whose factors also cancel from the derivatives.
        return [
            sp.expand_power_exp(self._value(each)).rewrite(sp.exp, sp.Pow)
            for each in block._values.values()
        ]

    def _value(self, value: Any) -> Expr:
        if not isinstance(value, Predictor):
            return (
                self._parameters[str(value.name)] if isinstance(value, Variable) else exact(value)
            )
        own = {label: self._value(each) for label, each in value._values.items()}
        link = sp.Add(own.get(INTERCEPT, 0))
        for effect in value._effects:
            values = [*map(self._inputs.get, effect.inputs), *map(own.get, effect.labels)]
            slots = [sp.Dummy(real=True) for _ in values]
            link += sp.Lambda(tuple(slots), effect.form(slots))(*values)
        return UNLINKS[value._link.name](link)

    def count(self, number: int) -> Expr:
        """A count, or the symbol that stands in its place."""
        return self._counts.get(number, sp.Integer(number))

    def variable(self) -> Expr:
        """A new variable of integration."""
        return next(self._variables)

    def point(self, formulas: Formulas, values: Floats) -> Expr:
        """A new symbol that stands for each of some values from a distribution."""
        are_positive = values.dtype == object or (values > 0).all()
        sign = "positive" if are_positive and formulas.lower.is_nonnegative else "real"
        return sp.Dummy("x", **{sign: True})

    def joined(self, copula: Node, own: Expr, given: Expr, *, density: bool = False) -> Expr:
        """A copula's P(U < u | V = v) or its density, at values with these survival chances."""
        stated, (parameter,) = copula_formulas(copula), self.values(copula)
        values = {copulas.u: 1 - own, copulas.v: 1 - given, stated.parameter: parameter}
        return plain(stated.density if density else stated.conditional).xreplace(values)

    def of(self, block: Block) -> Formulas:
        """The distribution of a block."""
        if block not in self._found:
            self._require_no_gap(block)
            self._found[block] = block._formulas(self)
        return self._found[block]

    def leaf(self, block: Block) -> Formulas:
        """The distribution of a block with no members."""
        if block._is_fixed:
            return fixed(*self.values(block))
        return self._family(block) if block._kernels else _opaque(block)

    def _require_no_gap(self, block: Block) -> None:
        """Formulas take a member to be sure to exceed its lower end, which an absent one is not."""
        if any(member._may_be_absent for member in block._children) and (
            block._adds_members
            or block._has_atoms
            or len({self.of(member).lower for member in block._children}) > 1
        ):
            raise InputError(
                "A Repeated can be derived inside another block only if it is not added to it, and "
                "all the members start at one value. The model can still be evaluated and fitted."
            )

    def _family(self, block: Block) -> Formulas:
        variable, parameters, fields = _stated(block._kernels)
        values = {variable: v, **dict(zip(parameters, self.values(block), strict=True))}
        sf, pdf, lower, upper = (None if f is None else f.xreplace(values) for f in fields)
        if sf is None:
            beyond = self.variable()
            sf = sp.Integral(sp.sympify(pdf).xreplace({v: beyond}), (beyond, v, upper))
        return Formulas(sf, pdf, lower, upper)


@cache
def _opaque(block: Block) -> Formulas:
    """A block with no formula, such as SciPy's, as functions that only numbers can go into."""
    number = next(_OPAQUE)
    sf, pdf = (
        implemented_function(f"{letter}_{number}", lambda x, method=method: method(float(x)))(v)
        for letter, method in (("G", block.sf), ("g", block.pdf))
    )
    with computing():
        formulas = Binder().distribution(block)
    return Formulas(sf, pdf, *(exact(np.ravel(end)[0]) for end in (formulas.lower, formulas.upper)))
