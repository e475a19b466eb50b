"""A user's statement of a family: its arguments checked, and put in symbols safe to print."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from standby._errors import InputError
from standby.symbolic._algebra.primitives import Expr, plain
from standby.symbolic._algebra.survival import PREFIX

MOST_PARAMETERS = 8
_RANGES = {(0, sp.oo): "positive", (-sp.oo, sp.oo): "real", (0, 1): "unit"}
#: Functions that are put in terms of others, for which there are stable kernels.
_REWRITTEN: dict[Any, Callable[[Expr], Expr]] = {
    sp.cot: lambda z: sp.cos(z) / sp.sin(z),
    sp.sec: lambda z: 1 / sp.cos(z),
    sp.csc: lambda z: 1 / sp.sin(z),
    sp.acot: lambda z: sp.atan(1 / z),
    sp.asec: lambda z: sp.acos(1 / z),
    sp.acsc: lambda z: sp.asin(1 / z),
    sp.tanh: lambda z: 1 - 2 / (1 + sp.exp(2 * z)),
    sp.coth: lambda z: 1 + 2 / (sp.exp(2 * z) - 1),
    sp.sinh: lambda z: sp.sinh(z).rewrite(sp.exp),
    sp.cosh: lambda z: sp.cosh(z).rewrite(sp.exp),
    sp.sech: lambda z: sp.sech(z).rewrite(sp.exp),
    sp.csch: lambda z: sp.csch(z).rewrite(sp.exp),
    sp.acoth: lambda z: sp.atanh(1 / z),
    sp.asech: lambda z: sp.acosh(1 / z),
    sp.acsch: lambda z: sp.asinh(1 / z),
}
#: All that a formula may call.
SMOOTH = (
    *(sp.exp, sp.log, sp.erf, sp.erfc, sp.gamma, sp.loggamma, sp.beta, sp.factorial),
    *(sp.uppergamma, sp.lowergamma, sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan),
    *(sp.asinh, sp.acosh, sp.atanh, *_REWRITTEN),
)


@dataclass(frozen=True)
class Statement:
    """One formula for a family. Its symbols are `x`, and `PREFIX` before each parameter's label."""

    name: str
    #: "sf", "cdf" or "pdf".
    kind: str
    formula: Expr
    variable: Expr
    domains: dict[Expr, str]
    #: As given, or None if it is to be inferred.
    support: tuple[Expr, Expr] | None
    #: The user's own symbol for each of these.
    originals: dict[Expr, Expr]

    def shown(self, expression: Expr) -> str:
        """An expression in the user's own symbols."""
        return str(sp.sympify(expression).xreplace(self.originals))


def state(
    name: Any,
    formulas: Mapping[str, Any],
    variable: Any,
    parameters: Any,
    support: Any,
    domains: Any,
) -> Statement:
    """Check the arguments of `family`."""
    if not (isinstance(name, str) and name.isprintable() and _word(name)):
        raise InputError(f"family: name is {name!r:.60}, but must be a word such as 'Burr'.")
    given = {kind: formula for kind, formula in formulas.items() if formula is not None}
    if len(given) != 1:
        raise InputError(
            f"{name}: give exactly one of sf=, cdf= and pdf=, not {' and '.join(given) or 'none'}."
        )
    ((kind, formula),) = given.items()
    formula = _expression(name, kind, formula)
    symbols = _symbols(name, variable, parameters)
    ends = None if support is None else _support(name, support, symbols)
    _check_symbols(name, kind, formula, variable, symbols, ends)
    ranges = _domains(name, symbols, domains)
    x = sp.Symbol("x", positive=True) if variable.is_nonnegative else sp.Symbol("x", real=True)
    safe = {
        symbol: sp.Symbol(PREFIX + label, **{"real" if domain == "real" else "positive": True})
        for (symbol, domain), label in zip(ranges.items(), _labels(name, symbols), strict=True)
    }
    renaming = {variable: x, **safe}
    return Statement(
        name,
        kind,
        formula.xreplace(renaming),
        x,
        {safe[symbol]: domain for symbol, domain in ranges.items()},
        None if ends is None else (ends[0].xreplace(renaming), ends[1].xreplace(renaming)),
        {new: old for old, new in renaming.items()},
    )


def _word(text: str) -> str:
    """The letters, digits and underscores of a name, which may be Greek or LaTeX."""
    letters = (c if f"_{c}".isidentifier() else " " for c in unicodedata.normalize("NFKC", text))
    return re.sub(r"_*\s[\s_]*", "_", "".join(letters).strip())


def identifier(name: str) -> str:
    """A Python name for a family."""
    word = _word(name)
    return word if word.isidentifier() else f"_{word}"


def _labels(name: str, symbols: tuple[Expr, ...]) -> list[str]:
    labels = [identifier(symbol.name) for symbol in symbols]
    labels = ["name_" if label == "name" else label for label in labels]
    for symbol, label in zip(symbols, labels, strict=True):
        if labels.count(label) > 1:
            raise InputError(
                f"{name}: two parameters would both be called {label!r}. Rename {symbol}."
            )
    return labels


def _expression(name: str, label: str, value: Any) -> Expr:
    if isinstance(value, int | float) and not isinstance(value, bool):
        value = sp.sympify(value)
    if not isinstance(value, sp.Expr) or value.is_Matrix or value.has(sp.nan, sp.zoo, sp.I):
        raise InputError(
            f"{name}: {label} is {value!r:.60}, but must be a real SymPy expression. Build it "
            "from sympy.symbols and SymPy's functions, such as sympy.exp."
        )
    exact = {number: sp.Rational(repr(float(number))) for number in value.atoms(sp.Float)}
    return plain(value.xreplace(exact)).replace(
        lambda part: part.func in _REWRITTEN, lambda part: _REWRITTEN[part.func](*part.args)
    )


def _symbols(name: str, variable: Any, parameters: Any) -> tuple[Expr, ...]:
    if not isinstance(variable, sp.Symbol):
        raise InputError(f"{name}: variable is {variable!r:.60}, but must be a SymPy symbol.")
    if isinstance(parameters, set | frozenset):
        raise InputError(f"{name}: parameters is a set, which has no order. Give a tuple.")
    symbols = tuple(parameters) if isinstance(parameters, Iterable) else (parameters,)
    for place, symbol in enumerate(symbols):
        if not isinstance(symbol, sp.Symbol):
            raise InputError(
                f"{name}: parameters[{place}] is {symbol!r:.60}, but must be a SymPy symbol."
            )
        if symbol == variable or symbol in symbols[:place]:
            raise InputError(
                f"{name}: parameters[{place}] is {symbol}, which is already the variable or a "
                "parameter. List each symbol once."
            )
    if not 0 < len(symbols) <= MOST_PARAMETERS:
        raise InputError(
            f"{name} has {len(symbols)} parameters, but needs from 1 up to the limit of "
            f"{MOST_PARAMETERS}. Use a frozen scipy.stats distribution for one with none."
        )
    return symbols


def _support(name: str, support: Any, symbols: tuple[Expr, ...]) -> tuple[Expr, Expr]:
    if isinstance(support, sp.Interval):
        support = support.start, support.end
    if not (isinstance(support, tuple | list) and len(support) == 2):
        raise InputError(
            f"{name}: support is {support!r:.60}, but must be its two ends, as in (0, sympy.oo)."
        )
    lower, upper = (_expression(name, f"support[{i}]", end) for i, end in enumerate(support))
    if stray := (lower.free_symbols | upper.free_symbols) - set(symbols):
        raise InputError(f"{name}: support holds {_listed(stray)}. Use only the parameters there.")
    return lower, upper


def _check_symbols(
    name: str, kind: str, formula: Expr, variable: Expr, symbols: tuple[Expr, ...], ends: Any
) -> None:
    if stray := formula.free_symbols - {variable, *symbols}:
        twins = {symbol.name for symbol in stray} & {each.name for each in (variable, *symbols)}
        cure = (
            "Symbols of one name differ if their assumptions do, so use the same object for both."
            if twins
            else "Add it to parameters, or put a number in its place."
        )
        raise InputError(
            f"{name}: {kind} holds {_listed(stray)}, which is neither the variable nor a "
            f"parameter. {cure}"
        )
    if unused := set(symbols) - sp.Tuple(formula, *(ends or ())).free_symbols:
        raise InputError(
            f"{name}: {kind} does not depend on {_listed(unused)}, so no data could estimate it. "
            "Take it out of parameters."
        )
    if kind != "pdf" and not formula.has(variable):
        raise InputError(f"{name}: {kind} does not depend on the variable {variable}.")
    for part in sp.preorder_traversal(formula):
        if not (part.is_Atom or isinstance(part, (sp.Add, sp.Mul, sp.Pow, *SMOOTH))):
            raise InputError(
                f"{name}: {kind} uses {type(part).__name__}, which has no kernel with three "
                "derivatives. Give one smooth formula, with support= for where it holds, in "
                f"powers and {', '.join(function.__name__ for function in SMOOTH)}."
            )


def _domains(name: str, symbols: tuple[Expr, ...], given: Any) -> dict[Expr, str]:
    given = {} if given is None else given
    if not isinstance(given, Mapping) or not set(given) <= set(symbols):
        raise InputError(
            f"{name}: domains is {given!r:.60}, but must map parameters to their ranges, as in "
            f"{{{symbols[0]}: (0, 1)}}."
        )
    domains = {}
    for symbol in symbols:
        if symbol.is_integer or symbol.is_nonpositive or symbol.is_real is False:
            raise InputError(
                f"{name}: {symbol} must be declared positive or real. Write a negative parameter "
                "as minus a positive one, and put a number in place of a whole one."
            )
        default = (0, sp.oo) if symbol.is_nonnegative else (-sp.oo, sp.oo)
        ends = _support(name, given.get(symbol, default), ())
        if ends not in _RANGES or (symbol.is_nonnegative and ends[0] < 0):
            raise InputError(
                f"{name}: domains[{symbol}] is {ends}, but must be (0, 1), (0, oo) or (-oo, oo), "
                "and agree with the symbol. Shift or scale the parameter: 2*p - 1 runs from -1 "
                "to 1 as p runs from 0 to 1."
            )
        domains[symbol] = _RANGES[ends]
    return domains


def _listed(symbols: Iterable[Expr]) -> str:
    return " and ".join(sorted(map(str, symbols)))
