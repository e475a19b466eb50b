"""A derivation as text or LaTeX, with long expressions cut into lines and named parts."""

import math
import re
import textwrap
from collections.abc import Callable, Iterator
from functools import cache
from itertools import count

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.printing.latex import LatexPrinter, greek_letters_set

from standby._derivation.sections import SYMBOL, Equation, Section, numbered
from standby._document import safe_latex
from standby._progress import pulse
from standby.symbolic._algebra.helpers import Helper, Named
from standby.symbolic._algebra.primitives import Expr, plain

#: A model's text is cut to this many characters in a heading.
_LONGEST_TITLE = 400
#: TeX holds a whole alignment in memory, so a long one is split at this many rows.
_ROWS_AT_ONCE = 200
#: The room on a line, in about the units of one printed letter.
_ROOM = 92
#: A subscript or an exponent is set at about this share of that.
_SMALL = 0.7
#: The room that an equals sign and the gap to the next equation take.
_GAP = 9
#: A sum of more terms than this keeps one sign of summation.
_MOST_SUMS = 6
#: A part of an overlong line is set apart under a name if it is at least this wide.
_WORTH_A_NAME = 22
_COLUMNS = 100
#: The Greek letters that TeX has commands for.
_GREEK = greek_letters_set - {"omicron"} | {"Gamma", "Delta", "Theta", "Lambda", "Sigma", "Phi"}
_OPERATOR = re.compile(r" [-+] |(?<=,) (?=\()|(?<!\*)[*/](?=[^*])")
_PREAMBLE = r"""\documentclass[fleqn]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\setlength{\mathindent}{0pt}
\begin{document}
\raggedright
"""


class Cutter:
    """Names the parts that make an expression too long, each once in a document."""

    def __init__(self) -> None:
        self._names: dict[Expr, Expr] = {}
        self._numbers = count(1)
        self._waiting: list[Equation] = []
        self._bound: set[Expr] = set()
        self._helpers: set[Helper] = set()
        self._width: Callable[[Expr], float] = cache(self._measure)
        self._spelt_width: Callable[[Expr], float] = cache(self._measure_spelt)

    def forget(self) -> None:
        """Go on under new names, so that what follows rests on nothing before it."""
        self._names, self._waiting = {}, []

    def _measure(self, part: Expr) -> float:
        return self._across(part, self._width)

    def _measure_spelt(self, part: Expr) -> float:
        """The width that it would have with every helper written out."""
        if isinstance(part, Named):
            return self._spelt_width(part.helper.partial(part.key)) + 2
        return self._across(part, self._spelt_width)

    def _across(self, part: Expr, width: Callable[[Expr], float]) -> float:
        if not part.args or isinstance(part, sp.Indexed):
            first, _, script = (
                (getattr(part, "name", "") or str(part)).replace("[", "_").partition("_")
            )
            return (1 if first in _GREEK else len(first)) + _SMALL * len(script)
        if isinstance(part, ExprWithLimits):
            self._bound.update(part.variables)
            return width(part.function) + sum(max(4, width(each[-1])) for each in part.limits)
        if part.is_Mul and (sums := [each for each in part.args if each.func is sp.Sum]):
            return width(sums[0]) + width(part / sums[0])
        below = [
            f for f in part.args if part.is_Mul and f.is_Pow and f.exp.is_Rational and f.exp < 0
        ]
        if below:
            top = sum(width(each) + 0.4 for each in part.args if each not in below)
            return 1 + max(top, sum(map(width, below)))
        if part.is_Pow or isinstance(part, sp.exp):
            base, power = part.as_base_exp()
            return width(base) + 2 * bool(base.args) + (1 + _SMALL) / 2 * width(power)
        widths = sum(map(width, part.args))
        if part.is_Function:
            name = type(part).__name__
            return widths + 3 + (0 if "gamma" in name else _SMALL * len(name))
        return widths + (2.2 * len(part.args) if part.is_Add else 0.4 * len(part.args))

    def rows(self, equations: list[Equation]) -> Iterator[tuple[Expr, list[Expr]]]:
        """Each left side with its lines, which add up, followed by the parts that they name."""
        for equation in equations:
            self._waiting.append(equation)
            while self._waiting:
                name, form = self._waiting.pop(0)
                pulse(f"writing {name}")
                yield name, self._lines(self._with_names(form))

    def _with_names(self, form: Expr) -> Expr:
        """The formula whole if that fits, and otherwise with its helpers, which then follow it."""
        if not (helpers := form.atoms(Named)):
            return form
        terms = (term for term in sp.Add.make_args(form) if term.has(Named))
        is_new = self._helpers.isdisjoint(each.helper for each in helpers)
        if is_new and all(self._spelt_width(term) <= _ROOM for term in terms):
            return plain(form)
        self._helpers |= {each.helper for each in helpers}
        shown = {}
        for each in sorted(helpers, key=lambda each: (each.helper.name, each.key)):
            helper, name = each.helper, sp.Function(numbered(each.helper.name, each.key).name)
            shown[each] = name(*each.points)
            if (head := name(*helper.points)) not in self._names:
                self._names[head] = head
                self._waiting.append((head, helper.partial(each.key)))
        return form.xreplace(shown)

    def _lines(self, form: Expr) -> list[Expr]:
        if self._width(form) <= _ROOM:
            return [form]
        lines, room = list[Expr](), 0.0
        # A polynomial reads best by degree. Sorting other terms is slow, and gains nothing.
        parts = sp.Add.make_args(form) if form.has(sp.Function) else form.as_ordered_terms()
        terms = (each for term in parts for each in self._split(term))
        for term in map(self._shortened, terms):
            if self._width(term) >= room:
                lines.append(sp.S.Zero)
                room = _ROOM
            lines[-1] += term
            room -= self._width(term) + 1
        return lines

    def _split(self, term: Expr) -> list[Expr]:
        """A sum over the data that is too long for a line, as several."""
        if self._width(term) <= _ROOM or not (isinstance(term, sp.Sum) and term.function.is_Add):
            return [term]
        if len(parts := term.function.as_ordered_terms()) > _MOST_SUMS:
            return [term]
        signs = [-1 if part.could_extract_minus_sign() else 1 for part in parts]
        return [s * sp.Sum(s * part, *term.limits) for s, part in zip(signs, parts, strict=True)]

    def _shortened(self, form: Expr, room: float = _ROOM) -> Expr:
        while form.args and self._width(form) > room:
            if isinstance(form, ExprWithLimits) and not form.function.is_Add:
                return form.func(self._shortened(form.function, room - 4), *form.limits)
            factor, rest = form.as_independent(ExprWithLimits, as_Add=False)
            if factor != 1 and isinstance(rest, ExprWithLimits) and self._width(factor) < room / 2:
                return factor * self._shortened(rest, room - self._width(factor))
            top, bottom = sp.fraction(form)
            if bottom.is_Mul and not bottom.has(sp.exp) and self._width(bottom) > room - 2:
                form = top / self._name(bottom)
                continue
            parts = [pair.expr for pair in form.args] if form.is_Piecewise else list(form.args)
            longest = max(parts[:1] if isinstance(form, ExprWithLimits) else parts, key=self._width)
            if self._width(longest) >= _WORTH_A_NAME:
                is_power = longest.is_Pow and self._width(longest.base) >= _WORTH_A_NAME
                longest = longest.base if is_power else longest
                form = form.xreplace({longest: self._name(longest)})
            elif form.is_Add or form.is_Mul:
                half = len(parts) // 2
                form = form.func(*parts[:half], self._name(form.func(*parts[half:])))
            else:
                break
        return form

    def _name(self, part: Expr) -> Expr:
        if part not in self._names:
            name, bound = f"H_{next(self._numbers)}", sp.ordered(part.free_symbols & self._bound)
            arguments = list(bound)
            self._names[part] = sp.Function(name)(*arguments) if arguments else sp.Symbol(name)
            self._waiting.append((self._names[part], part))
        return self._names[part]


def _continued(line: str) -> str:
    return f"- {line[1:].lstrip()}" if line.startswith("-") else f"+ {line}"


def _wrapped(formula: str) -> Iterator[str]:
    """Break a formula before operators, where the fewest brackets are open."""
    while len(formula) > _COLUMNS:
        breaks = [
            (formula.count(")", 0, at) - formula.count("(", 0, at), match[0][0] == " ", at)
            for match in _OPERATOR.finditer(formula, _COLUMNS // 3, _COLUMNS)
            for at in [match.start()]
        ]
        if not breaks:
            break
        at = max(breaks)[2]
        yield formula[:at]
        formula = " " * 6 + formula[at:].lstrip()
    yield formula


def text(title: str, sections: list[Section]) -> str:
    """Plain text, with formulas as SymPy would read them."""
    cutter, out = Cutter(), textwrap.wrap(title, _COLUMNS)
    for heading, note, equations in sections:
        out += ["", heading, "-" * len(heading), *textwrap.wrap(SYMBOL.sub(r"\1", note), _COLUMNS)]
        for name, (first, *rest) in cutter.rows(equations):
            whole = " ".join([f"  {name} = {first}", *(_continued(str(line)) for line in rest)])
            out += _wrapped(whole)
    return "\n".join(out)


class _Latex(LatexPrinter):  # type: ignore[misc]
    """Sets names of several letters upright, as words and not as products."""

    def _deal_with_super_sub(self, string: str, style: str = "plain") -> str:
        first, *rest = map(
            _word, re.sub(r"^([^\W\d_]+)(\d+)", r"\1_\2", string.removesuffix("_hat")).split("_")
        )
        first = rf"\hat{{{first}}}" if string.endswith("_hat") else first
        return first + (f"_{{{','.join(rest)}}}" if rest else "")

    def _hprint_Function(self, func: str) -> str:
        return (
            self._deal_with_super_sub(func) if "_" in func else str(super()._hprint_Function(func))
        )

    def _print_log(self, expr: Expr, exp: str | None = None) -> str:
        inside = self._print(expr.args[0])
        is_letter = expr.args[0].is_Atom or isinstance(expr.args[0], sp.Indexed)
        name = r"\log" + (f"^{{{exp}}}" if exp else "")
        return rf"{name}({inside})" if is_letter else rf"{name}\left({inside}\right)"

    def _print_Mul(self, expr: Expr) -> str:
        """A factor stands before a sum, and not under it."""
        factor, rest = expr.as_independent(sp.Sum, as_Add=False)
        if not isinstance(rest, sp.Sum) or sp.denom(factor) == 1:
            return str(super()._print_Mul(expr))
        return f"{self._print(factor)} {self._print(rest)}"

    def _print_polygamma(self, expr: Expr, exp: str | None = None) -> str:
        name = r"\psi" + "'" * expr.args[0]
        return rf"{name}\left({self._print(expr.args[1])}\right)" + (f"^{{{exp}}}" if exp else "")

    def _print_Indexed(self, expr: Expr) -> str:
        first, *rest = map(_word, str(expr.base).split("_"))
        return f"{first}_{{{','.join([*rest, *map(self._print, expr.indices)])}}}"


_write = _Latex({"mul_symbol": r"\,"}).doprint


def _word(word: str) -> str:
    if word in _GREEK:
        return rf"\{word}"
    return word if len(word) == 1 or word == "ij" or word.isdigit() else rf"\mathrm{{{word}}}"


def latex_rows(
    cutter: Cutter, equations: list[Equation], room: float = 0
) -> Iterator[tuple[str, str]]:
    """Each line as its left side, which is empty if it continues the last line, and the rest.

    Short equations share a line as far as they fit in `room`.
    """
    rows, left = list[tuple[str, str]](), 0.0
    for name, (first, *rest) in cutter.rows(equations):
        width = math.inf if rest else cutter._width(name) + cutter._width(first) + _GAP
        if width <= left:
            rows[0] = rows[0][0], rf"{rows[0][1]}, \qquad {_write(name)} = {_write(first)}"
        else:
            yield from rows
            rows, left = [(_write(name), f"= {_write(first)}")], room
            rows += [("", rf"\quad {_continued(_write(line))}") for line in rest]
        left -= width
    yield from rows


def with_symbols(
    note: str,
    words: Callable[[str], str] = safe_latex,
    symbol: Callable[[str], str] = "${}$".format,
) -> str:
    """A note with its words escaped, and its symbols set as mathematics from their LaTeX."""
    parts = enumerate(SYMBOL.split(note))
    return "".join(symbol(_write(sp.Symbol(x))) if n % 2 else words(x) for n, x in parts)


def latex(title: str, sections: list[Section], standalone: bool) -> str:
    """LaTeX that needs only amsmath."""
    cutter = Cutter()
    out = [rf"\section*{{{safe_latex(textwrap.shorten(title, _LONGEST_TITLE))}}}"]
    for heading, note, equations in sections:
        words = with_symbols(note)
        out += [
            "",
            rf"\subsection*{{{heading}}}",
            *textwrap.wrap(words, _COLUMNS, break_long_words=False, break_on_hyphens=False),
        ]
        rows = [f"{left} &{rest}".lstrip() for left, rest in latex_rows(cutter, equations, _ROOM)]
        # TeX holds a whole alignment in memory, so a long one is set in pieces.
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            some = rows[start : start + _ROWS_AT_ONCE]
            out += [r"\begin{align*}", " \\\\\n".join(some), r"\end{align*}"]
    body = "\n".join(out) + "\n"
    return f"{_PREAMBLE}{body}\\end{{document}}\n" if standalone else body
