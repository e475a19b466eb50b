"""The survival function and the density of any block, in SymPy."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import count
from typing import Any

import numpy as np
import sympy as sp
from sympy.utilities.lambdify import implemented_function

from standby._blocks.base import Block
from standby._blocks.node import Binder, Node
from standby._blocks.parameters import Unknown
from standby._errors import InputError
from standby._numerics.accuracy import computing
from standby.symbolic._algebra.primitives import Expr, plain
from standby.symbolic._algebra.survival import PREFIX, density
from standby.symbolic._formulas.families import families
from standby.symbolic._formulas.systems import Formulas, fixed, v

#: SymPy knows an undefined function by its name, so no two distributions may share one.
_OPAQUE = count(1)


def exact(number: float) -> Expr:
    """The decimal that a float prints as."""
    return sp.Rational(repr(float(number))) if np.isfinite(number) else sp.sympify(number)


def built_in_name(block: Block) -> str | None:
    """The key in `families` of a block that is one of them."""
    if block._kernels and not hasattr(block._kernels, "FORMULAS"):
        return str(block._kernels.__name__.rpartition(".")[2])
    return None


@cache
def _stated(kernels: Any) -> tuple[Expr, Sequence[Expr], Sequence[Expr | None]]:
    """A family's variable, its parameters, and the fields of its distribution."""
    if not hasattr(kernels, "FORMULAS"):
        family = families()[kernels.__name__.rpartition(".")[2]]
        sf = sp.exp(plain(family.log_sf))
        fields = sf, density(sf, family.variable), *family.support
        return family.variable, family.parameters, fields
    parameters = [sp.Symbol(PREFIX + label) for label in kernels.PARAMETERS]
    names = {symbol.name: symbol for symbol in parameters} | {"x": v}
    stored = map(kernels.FORMULAS.get, Formulas._fields)
    return v, parameters, [text and sp.sympify(text, names) for text in stored]


class BlockFormulas:
    """Derives the blocks of one model. `counts` puts symbols in place of some whole numbers."""

    def __init__(self, parameters: Mapping[str, Expr], counts: Mapping[int, Expr]) -> None:
        self._parameters, self._counts = parameters, counts
        self._found: dict[Block, Formulas] = {}
        self._variables = sp.numbered_symbols("v", start=1, real=True)

    def values(self, block: Node) -> list[Expr]:
        """A block's own parameters: symbols, or numbers where they are known."""
        return [
            self._parameters[str(value.name)] if isinstance(value, Unknown) else exact(value)
            for value in block._values.values()
        ]

    def count(self, number: int) -> Expr:
        """A count, or the symbol that stands in its place."""
        return self._counts.get(number, sp.Integer(number))

    def variable(self) -> Expr:
        """A new variable of integration."""
        return next(self._variables)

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
