"""A formula's text as a function of its inputs, with SymPy's slopes. The text is never run."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property, lru_cache, reduce
from itertools import count
from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from standby._arrays import Real
from standby._errors import InputError
from standby._limit_states.function import Function, Range
from standby._text import growth
from standby._text.formula import FormulaReader
from standby._text.tokens import Token, Tokens
from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials
from standby.symbolic._algebra.kernels import differentiate
from standby.symbolic._algebra.primitives import Expr
from standby.symbolic._printer import statements

_KINKS = {"min": sp.Min, "max": sp.Max, "abs": sp.Abs}
#: Functions that only rise, with the least argument that each takes.
_RISING = {
    sp.exp: (np.exp, -np.inf),
    sp.log: (np.log, 0.0),
    sp.tanh: (np.tanh, -np.inf),
    sp.atan: (np.arctan, -np.inf),
}


class _Reader(FormulaReader):
    """Keeps large numbers out of SymPy's exact arithmetic, whose limits exp(-5000/T) would pass."""

    @cached_property
    def constants(self) -> dict[Expr, Real]:
        return {}

    def _number(self, token: Token) -> Expr:
        number = super()._number(token)
        if number <= growth.LARGEST_EXPONENT:
            return number
        self.constants[symbol := sp.Symbol(f"c{token.start}", positive=True)] = np.float64(number)
        return symbol


class Expression(Function):
    """A formula in the given names, which are its inputs in that order."""

    def __init__(self, text: str, names: Sequence[str]) -> None:
        self.size, tokens = len(names), Tokens(text, "formula")
        self.symbols = sp.symbols(f"x:{self.size}", real=True)
        cure = "Give every name a block or a number, as in Formula('p*r', p=Normal(8, 1), r=120)."
        reader = _Reader(tokens, dict(zip(names, self.symbols, strict=True)), _KINKS, cure)
        self.form, self._constants = reader.read(), reader.constants
        if tokens.next.kind != "end":
            cure = "To compare it with a number, use StressStrength(Formula(...), 0)."
            cure = cure if tokens.next.text in "<>=" else "No bracket is open."
            raise tokens.mistake(tokens.next, f"the text should end here. {cure}")
        for name, symbol in zip(names, self.symbols, strict=True):
            if not self.form.has(symbol):
                raise InputError(f"The formula {text!r} does not depend on {name}. Take it out.")
        self.is_linear = cache(self._is_linear)
        self._compile()

    def _compile(self) -> None:
        """Print its value and its slopes as a kernel's are printed, in names of our own."""
        leanings, kinks = sp.numbered_symbols("k", real=True), count(1)

        def least(branches: Sequence[Expr]) -> Expr:
            if len(branches) == 1:
                return branches[0]
            # Halves, so that random leanings force each branch about as often.
            first, second = least(branches[::2]), least(branches[1::2])
            self.kinks = next(kinks)
            return _chosen(first - second + next(leanings), first, second)

        branched = self.form
        for kind, rewritten in (
            (sp.Min, lambda *each: least(each)),
            (sp.Max, lambda *each: -least([-x for x in each])),
            (sp.Abs, lambda x: -least([x, -x])),
        ):
            branched = branched.replace(kind, rewritten)
        partials = differentiate(branched, self.symbols, 1)
        value, *slopes = statements({f"out[{key}]": form for key, form in partials.items()}, 0)
        # Only what the printer wrote is compiled.
        self._stages = [
            compile("\n".join(lines), "<standby.Formula>", "exec")
            for lines in (value, [line for each in slopes for line in each])
        ]
        self._names = [*map(str, self.symbols), *(f"k{each}" for each in range(self.kinks))]

    def partials(self, x: Sequence[Real], leanings: Sequence[Real], order: int) -> Partials:
        out: Partials = {}
        names = {"np": np, "special": special, "stable": stable, "chosen": _choose, "out": out}
        names.update((symbol.name, value) for symbol, value in self._constants.items())
        names.update(zip(self._names, [*x, *leanings], strict=True))
        for stage in self._stages[: order + 1]:
            exec(stage, names)
        return out

    def range(self, ranges: Sequence[Range]) -> Range:
        known: dict[Expr, Range] = {symbol: (x, x) for symbol, x in self._constants.items()}
        return _range(self.form, known | dict(zip(self.symbols, ranges, strict=True)))

    def _is_linear(self, random: tuple[int, ...], logs: tuple[int, ...], of_log: bool) -> bool:
        """Whether it, or its log, is linear in some inputs, of which some are taken as logs."""
        form = self.form.xreplace({self.symbols[i]: sp.exp(self.symbols[i]) for i in logs})
        form, varied = sp.factor_terms(form) if of_log else form, [self.symbols[i] for i in random]
        return not any((form.diff(x) / (form if of_log else 1)).has(*varied) for x in varied)


@lru_cache(maxsize=256)
def expression(text: str, names: tuple[str, ...]) -> Expression:
    """The formula, which is derived once however many blocks share it."""
    try:
        with growth.time_limit():
            return Expression(text, names)
    except growth.OutOfTime:
        cause = f"is past the limit of {growth.MOST_SECONDS} seconds"
    except InputError:
        raise
    except (NotImplementedError, ArithmeticError, RecursionError, TypeError, ValueError):
        cause = "gives a value or a slope that has no form in real numbers"
    raise InputError(f"Deriving the formula {text[:60]!r} {cause}. Simplify it.")


class _chosen(sp.Function):  # type: ignore[misc]
    """The second argument where the first is negative, and otherwise the third."""

    def _eval_derivative(self, symbol: Expr) -> Expr:
        test, *branches = self.args
        first, second = (each.diff(symbol) for each in branches)
        return first if first == second else _chosen(test, first, second)

    def _numpycode(self, printer: Any) -> str:
        return f"chosen({', '.join(map(printer._print, self.args))})"


def _choose(test: Real, first: Real, second: Real) -> Real:
    # Their sum has no value if either has none.
    return np.where(test < 0, first, np.where(test >= 0, second, first + second))


def _range(part: Expr, known: Mapping[Expr, Range]) -> Range:
    """Interval arithmetic, which is exact where each input appears once."""
    if part in known or part.is_number:
        return known.get(part) or (np.float64(part),) * 2
    ranges = [_range(each, known) for each in part.args]
    joins: dict[Any, Callable[..., Real]] = {sp.Add: np.add, sp.Min: np.fmin, sp.Max: np.fmax}
    if part.func in joins:
        low, high = (reduce(joins[part.func], ends) for ends in zip(*ranges, strict=True))
        return np.fmax(low, -np.inf), np.fmin(high, np.inf)
    if part.is_Mul:
        return reduce(_product, ranges)
    low, high = ranges[0]
    if part.func in _RISING:
        function, least = _RISING[part.func]
        return function(np.maximum(low, least)), function(np.maximum(high, least))
    if part.func is sp.Abs or (part.is_Pow and part.exp.is_even):
        low, high = np.maximum(np.maximum(low, -high), 0.0), np.maximum(-low, high)
    if part.func is sp.Abs:
        return low, high
    if part.is_Pow:
        if part.exp.is_integer is False:
            low = np.maximum(low, 0.0)
        # abs turns -0 into 0, whose inverse is positive.
        corners = [np.power(abs(end), power) for end in (low, high) for power in ranges[1]]
        least, most = reduce(np.fmin, corners), reduce(np.fmax, corners)
        return np.where(low < 0, -np.inf, least), np.where(low < 0, np.inf, most)
    return (-1.0, 1.0) if part.func in (sp.sin, sp.cos) else (-np.inf, np.inf)


def _product(first: Range, second: Range) -> Range:
    # An end is never reached, so 0 times infinity counts as 0.
    corners = [np.where((a == 0) | (b == 0), 0.0, a * b) for a in first for b in second]
    return reduce(np.minimum, corners), reduce(np.maximum, corners)
