"""Formulas under a name, whose derivatives have names too.

A long formula that is written in helpers keeps short derivatives: the chain rule stops at each
name, and the helper's own derivatives are worked out once, when they are first met.
"""

from collections.abc import Sequence
from typing import ClassVar

import sympy as sp

from standby.symbolic._algebra.calculus import partial
from standby.symbolic._algebra.primitives import Expr, Primitive, plain

#: A sum of up to this many operations, such as 1 + (x / scale)**shape, reads best where it stands.
_SHORT_SUM = 3


class Helper:
    """A formula in some points, which each use of it gives, and in the parameters."""

    def __init__(self, name: str, form: Expr, points: Sequence[Expr], parameters: Sequence[Expr]):
        self.name, self.points = name, tuple(points)
        #: The derivatives that have been asked for, by the positions in `variables`.
        self.partials: dict[tuple[int, ...], Expr] = {(): sp.sympify(form)}
        self.variables = (*parameters, *points)
        held = self.partials[()].free_symbols
        self._own = [each for each in parameters if each in held]
        self._functions: dict[tuple[int, ...], type[Named]] = {}

    def __call__(self, *points: Expr) -> Expr:
        """Its value at some points, or at its own."""
        return self.named((), *(points or self.points), *self._own)

    def partial(self, key: tuple[int, ...]) -> Expr:
        """A derivative, in the variables at these sorted positions."""
        if key not in self.partials:
            self.partials[key] = partial(self.partial(key[:-1]), (self.variables[key[-1]],))
        return self.partials[key]

    def named(self, key: tuple[int, ...], *arguments: Expr) -> Expr:
        """The same by its name."""
        if key and self.partial(key) == 0:
            return sp.S.Zero
        if key not in self._functions:
            members = {"helper": self, "key": key, "slots": (*self.points, *self._own)}
            name = "_".join([self.name, *map(str, key)])
            self._functions[key] = type(name, (Named,), members)
        return self._functions[key](*arguments)


class Named(Primitive):
    """One derivative of a helper, at its points and then the parameters that it holds."""

    helper: ClassVar[Helper]
    key: ClassVar[tuple[int, ...]]
    slots: ClassVar[tuple[Expr, ...]]

    @property
    def points(self) -> tuple[Expr, ...]:
        """Where it is taken."""
        return tuple(self.args[: len(self.helper.points)])

    @classmethod
    def definition(cls, *arguments: Expr) -> Expr:
        """The same function in ordinary SymPy terms."""
        values = dict(zip(cls.slots, arguments, strict=True))
        return plain(cls.helper.partial(cls.key)).xreplace(values)

    def fdiff(self, argindex: int = 1) -> Expr:
        """The name of the next derivative."""
        place = self.helper.variables.index(self.slots[argindex - 1])
        return self.helper.named(tuple(sorted((*self.key, place))), *self.args)


class Layers:
    """Names the long sums that a formula takes logs or powers of, each once in a derivation."""

    def __init__(self, parameters: Sequence[Expr]) -> None:
        self._parameters, self._helpers = tuple(parameters), dict[Expr, Helper]()

    def __call__(self, form: Expr) -> Expr:
        """The same formula in helpers."""
        if not form.has(*self._parameters) or form.has(sp.Integral, sp.Sum, sp.Piecewise):
            return form
        parts = [self(part) for part in form.args]
        if (form.is_Pow or isinstance(form, sp.log)) and parts[0].is_Add:
            is_long = sp.count_ops(form.args[0]) > _SHORT_SUM and parts[0].has(*self._parameters)
            parts[0] = self._named(parts[0]) if is_long else parts[0]
        return form if tuple(parts) == form.args else form.func(*parts)

    def _named(self, form: Expr) -> Expr:
        """A formula as a helper, whose points are its symbols that are no parameters."""
        points = list(sp.ordered(form.free_symbols - set(self._parameters)))
        own = [sp.Symbol("v" + "'" * place, real=True) for place in range(len(points))]
        general = form.xreplace(dict(zip(points, own, strict=True)))
        if general not in self._helpers:
            name = f"W_{len(self._helpers) + 1}"
            self._helpers[general] = Helper(name, general, own, self._parameters)
        return self._helpers[general](*points)
