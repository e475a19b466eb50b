"""Functions that SymPy differentiates as units, so their derivatives stay stable in float64.

Each has a routine of the same name in the generated `stable` module and a `definition` in
ordinary functions. Its `fdiff` is the derivative of that definition, written back in terms of
the function itself.
"""

from functools import cache
from typing import Any, ClassVar, TypeAlias

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

Expr: TypeAlias = Any

_A, _B, _X = sp.symbols("a b x", positive=True, cls=sp.Dummy)
_Y, _Z = sp.symbols("y z", real=True, cls=sp.Dummy)


class Primitive(sp.Function):  # type: ignore[misc]
    """A function with its own numerical routine."""

    #: The same function in ordinary SymPy terms.
    definition: ClassVar[Expr]

    def _eval_is_real(self) -> bool:
        return True


class LogOfSomething(Primitive):
    """log(g), differentiated as g'/g with the quotient taken inside one exponential."""

    def fdiff(self, argindex: int = 1) -> Expr:
        """Differentiate the definition in one argument."""
        slots = [sp.Dummy(real=True) for _ in self.args]
        slope = self.definition(*slots).args[0].diff(slots[argindex - 1])
        terms = (sp.powsimp(t * sp.exp(-self.func(*slots))) for t in sp.Add.make_args(slope))
        return sp.Add(*terms).xreplace(dict(zip(slots, self.args, strict=True)))


class log1mexp(LogOfSomething):
    """log(1 - exp(y)): the log of the complement of a probability."""

    definition = sp.Lambda(_Y, sp.log(1 - sp.exp(_Y)))


class logaddexp(LogOfSomething):
    """log(exp(y) + exp(z))."""

    definition = sp.Lambda((_Y, _Z), sp.log(sp.exp(_Y) + sp.exp(_Z)))


class log_mix(LogOfSomething):
    """log(a exp(y) + (1 - a) exp(z)). It is smooth at a = 0 and at a = 1."""

    definition = sp.Lambda((_A, _Y, _Z), sp.log(_A * sp.exp(_Y) + (1 - _A) * sp.exp(_Z)))


class log_ndtr(LogOfSomething):
    """The log of the standard normal distribution function."""

    @staticmethod
    def definition(z: Expr) -> Expr:
        """SymPy turns erfc(-z) into 2 - erfc(z), which cancels, so the sign goes inside a sum."""
        first, *others = sorted(sp.Mul.make_args(z), key=lambda part: not part.is_Add)
        return sp.log(sp.erfc(sp.Mul(-first, *others, 1 / sp.sqrt(2))) / 2)


def beta_cdf(p: Expr, a: Expr, b: Expr) -> Expr:
    """The Beta(a, b) distribution function: the chance of a or more successes in a + b - 1."""
    return sp.betainc(a, b, 0, p) / sp.beta(a, b)


@cache
def _slope_in_units(function: Expr, variable: Expr, unit: Expr) -> Expr:
    """SymPy's derivative of a primitive's definition, written as a multiple of a stable `unit`."""
    ratio = plain(function).diff(variable) / plain(unit)
    ratio = ratio.replace(sp.loggamma, lambda shape: sp.log(sp.gamma(shape)))
    multiple = sp.exp(sp.expand_mul(sp.expand_log(sp.log(ratio), force=True)))
    if not multiple.is_number:
        raise ValueError(f"The derivative of {function} is no multiple of {unit}.")
    return multiple * unit


class log_beta_cdf(Primitive):
    """The log of the Beta(a, b) distribution function at exp(y)."""

    definition = sp.Lambda((_Y, _A, _B), sp.log(beta_cdf(sp.exp(_Y), _A, _B)))

    def fdiff(self, argindex: int = 1) -> Expr:
        """Differentiate the definition, in y alone: a and b are counts."""
        if argindex != 1:
            return super().fdiff(argindex)
        tail = log_beta_cdf(_Y, _A, _B)
        unit = sp.exp(log_beta_density(_Y, log1mexp(_Y), _A, _B) + _Y - tail)
        return sp.Lambda(tail.args, _slope_in_units(tail, _Y, unit))(*self.args)


class log_beta(Primitive):
    """The log of the beta function."""

    definition = sp.Lambda((_A, _B), sp.log(sp.beta(_A, _B)))


def log_beta_density(log_p: Expr, log_q: Expr, a: Expr, b: Expr) -> Expr:
    """The log of the derivative of `beta_cdf` at p = 1 - q."""
    slope = sp.expand_log(sp.log(beta_cdf(_X, _A, _B).diff(_X)), force=True)
    logs = {sp.log(_X): log_p, sp.log(1 - _X): log_q, sp.log(sp.beta(_A, _B)): log_beta(a, b)}
    return slope.xreplace(logs | {_A: a, _B: b})


class erlang_cdf(Primitive):
    """1 - (1 + y) exp(-y), which cancels to nothing for small y when written out."""

    definition = sp.Lambda(_Y, 1 - (1 + _Y) * sp.exp(-_Y))

    def fdiff(self, argindex: int = 1) -> Expr:
        """Differentiate the definition."""
        return sp.expand(self.definition(_X).diff(_X)).xreplace({_X: self.args[0]})


class Tower(Primitive):
    """A function and its derivatives in one argument, which one routine returns together.

    The first argument is the order of the derivative, and the second is what it is taken in.
    """

    #: The function of order zero in ordinary SymPy terms.
    base: ClassVar[Expr]

    @classmethod
    def definition(cls, order: Expr, first: Expr, *rest: Expr) -> Expr:
        """The same function in ordinary SymPy terms."""
        slot = sp.Dummy(real=True)
        return cls.base(slot, *rest).diff(slot, order).xreplace({slot: first})

    def fdiff(self, argindex: int = 1) -> Expr:
        """Climb one order."""
        if argindex != 2:
            return super().fdiff(argindex)
        return self.func(self.args[0] + 1, *self.args[1:])


class log_mean_decay(Tower):
    """log((1 - exp(-y)) / y) for y >= 0: the term that is 0/0 when two rates are equal."""

    base = sp.Lambda(_Y, sp.log((1 - sp.exp(-_Y)) / _Y))


class total_log_mean_decay(Tower):
    """The sum of `log_mean_decay` at gap * x over a sample x, as (order, gap, x)."""


class Link(Tower):
    """A function of a logarithm y, whose derivatives stay in range where exp(y) does not."""

    #: The function in terms of other primitives, which serves unless y is far below zero.
    composed: ClassVar[Expr]

    @classmethod
    def base(cls, *arguments: Expr) -> Expr:
        """The function of order zero in ordinary SymPy terms."""
        return plain(cls.composed(*arguments))


class softplus(Link):
    """log(1 + exp(y))."""

    composed = sp.Lambda(_Y, logaddexp(0, _Y))


class log_softplus(Link):
    """log(log(1 + exp(y)))."""

    composed = sp.Lambda(_Y, sp.log(logaddexp(0, _Y)))


class log_failure(Link):
    """log(1 - exp(-exp(y))): the log probability of failure, from the log cumulative hazard."""

    composed = sp.Lambda(_Y, log1mexp(-sp.exp(_Y)))


class log_hazard(Link):
    """log(-log(1 - exp(y))): the inverse of `log_failure`."""

    composed = sp.Lambda(_Y, sp.log(-log1mexp(_Y)))


class CancellingTerms(Primitive):
    """A sum whose terms cancel, though those of its derivatives do not."""

    def fdiff(self, argindex: int = 1) -> Expr:
        """Differentiate the definition."""
        slots, form = self.definition.args
        return sp.Lambda(slots, form.diff(slots[argindex - 1]))(*self.args)


class log_gamma_integrand(CancellingTerms):
    """The log density of Gamma(shape, 1) at x, whose terms cancel at a large shape."""

    definition = sp.Lambda((_A, _X), (_A - 1) * sp.log(_X) - _X - sp.loggamma(_A))

    def fdiff(self, argindex: int = 1) -> Expr:
        """The derivative in the shape cancels too, so it is a unit of its own."""
        return gamma_score(*self.args) if argindex == 1 else super().fdiff(argindex)


class gamma_score(CancellingTerms):
    """The derivative of `log_gamma_integrand` in the shape."""

    definition = sp.Lambda((_A, _X), log_gamma_integrand.definition(_A, _X).diff(_A))


class log_gamma_sf(Tower):
    """The log of the upper incomplete gamma ratio, as (order, shape, x)."""

    base = sp.Lambda((_A, _X), sp.log(sp.uppergamma(_A, _X) / sp.gamma(_A)))

    def fdiff(self, argindex: int = 1) -> Expr:
        """In x, differentiate the definition, and then take the derivatives in the shape."""
        if argindex != 3:
            return super().fdiff(argindex)
        order, shape, x = self.args
        tail = log_gamma_sf(0, _A, _X)
        slope = _slope_in_units(tail, _X, sp.exp(log_gamma_integrand(_A, _X) - tail))
        return slope.diff(_A, order).xreplace({_A: shape, _X: x})


def plain(expression: Expr) -> Expr:
    """Rewrite an expression in ordinary SymPy functions."""
    expression = sp.sympify(expression).replace(
        lambda part: isinstance(part, Primitive), lambda part: part.definition(*part.args)
    )
    return expression.replace(log1p, lambda y: sp.log(1 + y)).replace(
        expm1, lambda y: sp.exp(y) - 1
    )
