"""A formula's tokens made into SymPy objects, by recursive descent over a fixed list of names."""

import operator
import re
from collections.abc import Callable, Mapping
from fractions import Fraction

import sympy as sp

from standby._checks import suggestion
from standby._text import growth
from standby._text.tokens import Token, Tokens
from standby._user_families.statement import SMOOTH
from standby.symbolic._algebra.primitives import Expr

#: Brackets, signs and powers inside one another.
DEEPEST = 20
#: A written number lies within this many powers of ten of 1.
MOST_DECADES = 30

_FUNCTIONS: dict[str, Callable[..., Expr]] = {
    **{function.__name__: function for function in SMOOTH},
    "sqrt": sp.sqrt,
    "Phi": lambda z: sp.erfc(-z / sp.sqrt(2)) / 2,
    "phi": lambda z: sp.exp(-(z**2) / 2) / sp.sqrt(2 * sp.pi),
}
_ALIASES = {
    **{"ln": "log", "lgamma": "loggamma", "Gamma": "gamma", "Γ": "gamma"},
    **{"Beta": "beta", "B": "beta", "Φ": "Phi", "φ": "phi"},
    **{f"arc{name}": f"a{name}" for name in _FUNCTIONS if f"a{name}" in _FUNCTIONS},
}
_OF_TWO = ("beta", "uppergamma", "lowergamma")
#: Those that take two arguments or more, where a caller allows them.
_OF_SEVERAL = (sp.Min, sp.Max)
_NAMES_CURE = (
    "List a parameter after the family's name, and name another variable as in sf(t) = ..."
)
_CONSTANTS = {"pi": sp.pi, "π": sp.pi, "e": sp.E}
_OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}
_BRACKETS = {"(": ")", "[": "]", "{": "}"}


class FormulaReader:
    """Reads formulas in the given symbols, whose names hide those of functions and constants.

    `functions` are allowed beside the smooth ones, as in {"min": sp.Min, "abs": sp.Abs}, and `cure`
    says what to do about an unknown name.
    """

    def __init__(
        self,
        tokens: Tokens,
        symbols: Mapping[str, Expr],
        functions: Mapping[str, Callable[..., Expr]] | None = None,
        cure: str = _NAMES_CURE,
    ) -> None:
        self._tokens, self._symbols, self._cure = tokens, symbols, cure
        self._functions = {**_FUNCTIONS, **(functions or {})}

    def read(self, depth: int = 0) -> Expr:
        """A sum of products, up to the first token that cannot continue it."""
        total = self._product(depth)
        while sign := self._tokens.accept("+", "-"):
            total = self._apply(sign, _OPERATORS[sign.text], total, self._product(depth))
        return total

    def _product(self, depth: int) -> Expr:
        product = self._power(depth)
        while sign := self._tokens.accept("*", "/"):
            product = self._apply(sign, _OPERATORS[sign.text], product, self._power(depth))
        # Readers differ over 1/2x and e^-k x, so no meaning is guessed.
        if (after := self._tokens.next).kind in ("number", "name") or after.text in _BRACKETS:
            raise self._tokens.mistake(after, "a sign is missing. To multiply, write *, as in 2*x.")
        return product

    def _power(self, depth: int) -> Expr:
        tokens = self._tokens
        if depth > DEEPEST:
            raise tokens.mistake(tokens.next, f"it is nested past the limit of {DEEPEST} levels.")
        if sign := tokens.accept("+", "-"):
            return self._apply(sign, _OPERATORS[sign.text], sp.S.Zero, self._power(depth + 1))
        first, base = tokens.next, self._operand(depth)
        if not (sign := tokens.accept("^")):
            return base
        if first.text == "e" and "e" in self._symbols:
            cure = "Write exp(...) for the exponential, or (e)^ for the parameter's power."
            raise tokens.mistake(first, f"e is a parameter here. {cure}")
        return self._apply(sign, operator.pow, base, self._power(depth + 1))

    def _operand(self, depth: int) -> Expr:
        token = self._tokens.take()
        if token.kind == "number":
            return self._number(token)
        if token.kind == "name":
            return self._named(token, depth)
        if token.text not in _BRACKETS:
            raise self._tokens.mistake(token, "expected a number, a name or an opening bracket.")
        inside = self.read(depth + 1)
        self._close(token)
        return inside

    def _close(self, opening: Token) -> None:
        cure = f"The bracket at character {opening.start + 1} is still open."
        self._tokens.expect(_BRACKETS[opening.text], cure)

    def _number(self, token: Token) -> Expr:
        if not token.text.lower().partition("e")[0].strip("0."):
            return sp.S.Zero
        if not 10.0**-MOST_DECADES <= abs(float(token.text)) <= 10.0**MOST_DECADES:
            limits = f"1e-{MOST_DECADES} to 1e{MOST_DECADES}"
            raise self._tokens.mistake(token, f"this number is past the limits of {limits}.")
        return sp.Rational(*Fraction(token.text).as_integer_ratio())

    def _named(self, token: Token, depth: int) -> Expr:
        tokens, word = self._tokens, token.text
        name = _ALIASES.get(word, word)
        if word in self._symbols:
            if name in self._functions and tokens.next.text in _BRACKETS:
                spellings = [name, *(alias for alias in _ALIASES if _ALIASES[alias] == name)]
                free = [each for each in spellings if each not in self._symbols]
                cure = f"write {free[0]}(...)" if free else "rename the parameter"
                raise tokens.mistake(
                    token,
                    f"{word} is a parameter here. To multiply, write {word}*(...), and for the "
                    f"function, {cure}.",
                )
            return self._symbols[word]
        if word in _CONSTANTS:
            return _CONSTANTS[word]
        if name not in self._functions:
            raise tokens.mistake(token, self._unknown(word))
        is_variadic = self._functions[name] in _OF_SEVERAL
        count = 2 if name in _OF_TWO or is_variadic else 1
        usage = f"{word}({'a, b' if count == 2 else 'x'})"
        if not (opening := tokens.accept(*_BRACKETS)):
            raise tokens.mistake(
                token, f"{word} is a function, as in {usage}, and is not among the parameters."
            )
        arguments = [self.read(depth + 1)]
        while tokens.accept(","):
            arguments.append(self.read(depth + 1))
        self._close(opening)
        if len(arguments) < count or (len(arguments) > count and not is_variadic):
            cure = " The incomplete ones are uppergamma and lowergamma." * (name == "gamma")
            wanted = "two arguments" if count == 2 else "one argument"
            raise tokens.mistake(token, f"{word} takes {wanted}, as in {usage}.{cure}")
        return self._apply(token, self._functions[name], *arguments)

    def _unknown(self, word: str) -> str:
        if self._tokens.next.text in _BRACKETS:
            hint = suggestion(word, [*self._functions, "ln"])
            return f"{word} is not a function.{hint} They are {', '.join(self._functions)}."
        by_lower = {name.lower(): name for name in self._symbols}
        pieces = re.findall("|".join(sorted(self._symbols, key=len, reverse=True)), word)
        if "".join(pieces) == word:
            hint = f" Did you mean {'*'.join(pieces)!r}?"
        elif word.lower() in by_lower:
            hint = f" Did you mean {by_lower[word.lower()]!r}?"
        else:
            hint = suggestion(word, [*self._symbols, *_CONSTANTS])
        names = ", ".join(self._symbols)
        return f"{word} is an unknown name.{hint} The names are {names}. {self._cure}"

    def _apply(self, token: Token, function: Callable[..., Expr], *arguments: Expr) -> Expr:
        """One step, which SymPy takes only once it is known to be a small one."""
        try:
            growth.check_step(function, arguments)
            growth.check_result(result := function(*arguments))
        except growth.Refused as reason:
            raise self._tokens.mistake(token, str(reason)) from None
        return result
