"""A law that is written as text. It is parsed and differentiated, and the text is never run."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from standby._blocks.effects import Conditions, Effect
from standby._blocks.laws import INTERCEPT, Predictor
from standby._blocks.parameters import Parameter
from standby._checks import shown, suggestion
from standby._errors import InputError
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby._text.tokens import Tokens
from standby.generated.kernels.stable import Kernel

if TYPE_CHECKING:
    from standby.symbolic._algebra.primitives import Expr

#: Their third derivatives are derived one by one.
_MOST_COEFFICIENTS = 10
_RESERVED = ("at", "conditions", INTERCEPT)


@dataclass(frozen=True)
class Written(Effect):
    """A formula in some conditions and coefficients."""

    is_linear = False
    text: str

    def form(self, symbols: "Sequence[Expr]") -> "Expr":
        """The formula, in symbols for its conditions and then its coefficients."""
        from standby._text.formula import FormulaReader

        tokens = Tokens(self.text, "law")
        names = dict(zip(self.conditions + self.labels, symbols, strict=True))
        found = FormulaReader(tokens, names, cure="Check the name of the function.").read()
        if tokens.next.kind != "end":
            raise tokens.mistake(tokens.next, "the text should end here.")
        for name in (name for name, symbol in names.items() if not found.has(symbol)):
            raise InputError(f"The law {shown(self.text)} does not depend on {name}.")
        return found

    def jet(self, given: Conditions, coefficients: Sequence[Jet], order: int) -> Jet:
        values = [np.asarray(given[name]) for name in self.conditions]
        return jets.apply(_kernel(self), coefficients, order, *values)

    def written(self, coefficients: Sequence[Any]) -> tuple[str, list[str], dict[str, Any]]:
        options = dict(zip(self.labels, coefficients, strict=True))
        return "Law", [repr(self.text)], {"conditions": list(self.conditions)} | options


@lru_cache(maxsize=256)
def _kernel(effect: Written) -> Kernel:
    import sympy

    from standby._text import growth
    from standby.codegen import _render_kernels
    from standby.symbolic._algebra.kernels import kernel

    split, namespace = len(effect.conditions), dict[str, Kernel]()
    symbols = sympy.symbols(f"x:{split + len(effect.labels)}", real=True)
    try:
        with growth.time_limit():
            derived = kernel(
                "law", "A law.", effect.form(symbols), symbols[split:], constants=symbols[:split]
            )
            source = _render_kernels("A user's law.", [derived])
    except (growth.OutOfTime, NotImplementedError):
        raise InputError(f"The law {shown(effect.text)} cannot be derived. Simplify it.") from None
    exec(compile(source, "<standby.laws.Law>", "exec"), namespace)  # Only what the printer wrote.
    return namespace["law"]


class Law(Predictor):
    """Any formula for the link of a parameter: its log, if it must be positive.

    Parameters
    ----------
    text : str
        Written as a family's formula is. Each name that is no condition is a real coefficient.
    conditions : list of str
        The names that stand for conditions.
    at : dict, optional
        The conditions at which quantities are wanted. `at` on a fit or a model sets them.
    **coefficients : float or Unknown
        Those that are known, or shared.

    Examples
    --------
    >>> import standby as sb
    >>> fatigue = sb.laws.Law("a - b*log(S - c)", conditions=["S"], c=200)
    >>> sb.StressStrength(sb.Lognormal(fatigue), 1e6).parameters
    ('unit.mu.a', 'unit.mu.b', 'unit.sigma')
    """

    def __init__(
        self,
        text: str,
        /,
        conditions: str | Sequence[str] = (),
        *,
        at: Conditions | None = None,
        **coefficients: Parameter,
    ) -> None:
        given = [conditions] if isinstance(conditions, str) else conditions
        is_named = isinstance(given, list | tuple) and all(isinstance(x, str) for x in given)
        if not (isinstance(text, str) and given and is_named and isinstance(at, dict | None)):
            raise InputError(
                "Law takes a formula and the names of its conditions, as in "
                "Law('a - b*log(S - c)', conditions=['S'], at={'S': 250})."
            )
        tokens, names = Tokens(text, "law"), dict[str, None]()
        while (token := tokens.take()).kind != "end":
            is_euler = token.text == "e" and tokens.next.text == "^"
            if token.kind == "name" and tokens.next.text != "(" and not is_euler:
                names[token.text] = None
        labels = tuple(name for name in names if name not in (*given, "pi", "π"))
        if len(labels) > _MOST_COEFFICIENTS or not set(labels).isdisjoint(_RESERVED):
            raise InputError(
                f"The law {shown(text)} may have up to {_MOST_COEFFICIENTS} coefficients, with "
                f"none called {' or '.join(_RESERVED)}. Laws can be added."
            )
        for name in coefficients.keys() - set(labels):
            raise InputError(f"The law has no coefficient {name!r}.{suggestion(name, labels)}")
        effect = Written(tuple(dict.fromkeys(given)), labels, text)
        _kernel(effect)
        self._make([effect], {label: coefficients.get(label) for label in labels}, at or {})
