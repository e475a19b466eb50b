"""SymPy expressions as lines of NumPy, already in the form that the formatter would give them."""

import ast
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

import sympy as sp
from sympy.printing.numpy import SciPyPrinter

from standby.symbolic._algebra.kernels import Key, count, total
from standby.symbolic._algebra.primitives import Expr, Primitive, Tower

#: The widest right-hand side, which leaves room for indentation and a target in 100 columns.
_WIDTH = 72
_ORDER = sp.Symbol("order")
#: NumPy has no functions of a whole number this large, such as the 49! of gamma(50).
_BEYOND_INT64 = 2**63


class _Orders(sp.Function):  # type: ignore[misc]
    """The one call that returns every order of a tower, as (routine, arguments..., order)."""


class _Pick(sp.Function):  # type: ignore[misc]
    """One order out of `_Orders`."""


class _Printer(SciPyPrinter):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__({"strict": True})

    def _module_format(self, fqn: str, register: bool = True) -> str:
        module, _, name = fqn.rpartition(".")
        aliases = {"numpy": "np", "scipy.special": "special", "scipy.constants": "np"}
        if module not in aliases:
            raise NotImplementedError(f"{name} has no vectorised form")
        return f"{aliases[module]}.{name}"

    def _call(self, name: str, *arguments: Expr) -> str:
        return f"{name}({', '.join(map(self._print, arguments))})"

    def _print(self, expr: Expr, **settings: object) -> str:
        if isinstance(expr, count):
            return f"{self._print(expr.args[0])}.shape[-1]"
        if isinstance(expr, total) and isinstance(expr.args[0], sp.log):
            return self._call("stable.total_of_log", *expr.args[0].args)
        if isinstance(expr, total) and expr.args[0].is_Mul:
            return self._call("stable.total_of_product", *expr.args[0].as_two_terms())
        if isinstance(expr, Primitive):
            return self._call(f"stable.{type(expr).__name__}", *expr.args)
        if isinstance(expr, sp.Max | sp.Min):
            name = "np.maximum" if isinstance(expr, sp.Max) else "np.minimum"
            return self._call(name, expr.args[0], expr.func(*expr.args[1:]))
        if isinstance(expr, sp.Heaviside):
            return self._call("np.heaviside", *expr.args)
        text = str(super()._print(expr, **settings))
        # SciPyPrinter omits the parentheses round these two products.
        return f"({text})" if isinstance(expr, sp.uppergamma | sp.lowergamma) else text

    def _print__Orders(self, expr: Expr) -> str:
        return self._call(f"stable.{expr.args[0].name}", *expr.args[1:])

    def _print__Pick(self, expr: Expr) -> str:
        return f"{self._print(expr.args[0])}[{expr.args[1]}]"

    def _print_Indexed(self, expr: Expr) -> str:
        return str(expr.base)

    def _print_Sum(self, expr: Expr) -> str:
        """An indexed sum of a product of arrays, whose first axis `b` is for the data sets."""
        factors = expr.function.as_ordered_factors()
        axes = ["".join(map(str, factor.indices)) for factor in factors]
        free = "".join(sorted(set("".join(axes)) - set(map(str, expr.variables))))
        subscripts = f"{','.join('b' + each for each in axes)}->b{free}"
        return f"np.einsum({subscripts!r}, {', '.join(map(self._print, factors))})"

    def _print_Pow(self, expr: Expr, rational: bool = False) -> str:
        base, power = expr.args
        if power.is_Rational and power < 0:
            return f"(1 / ({self._print(base**-power)}))"
        if power == sp.S.Half:
            return self._call("np.sqrt", base)
        if power == 2:
            return self._call("np.square", base)
        return self._call("stable.integer_power" if power.is_Integer else "np.power", base, power)

    def _print_Integer(self, expr: Expr) -> str:
        if abs(expr.p) < _BEYOND_INT64:
            return str(expr.p)
        if not math.isfinite(value := float(expr.evalf(17))):
            raise NotImplementedError(f"the constant {expr.evalf(3)} is too large for a float")
        return repr(value)

    def _print_Infinity(self, expr: Expr) -> str:
        return "np.inf"

    def _print_NegativeInfinity(self, expr: Expr) -> str:
        return "-np.inf"


def entry_of(kernel: str, arguments: Sequence[Expr], key: Key) -> Expr:
    """One partial from a call of another kernel, which `statements` makes only once."""
    return _Pick(_Orders(sp.Symbol(kernel), *arguments, _ORDER), sp.Symbol(repr(key)))


@lru_cache(maxsize=4096, typed=True)
def source(expression: Expr) -> str:
    """Print one expression."""
    return ast.unparse(ast.parse(_Printer().doprint(sp.sympify(expression)), mode="eval"))


def statements(outputs: Mapping[str, Expr], order: Expr = _ORDER) -> list[list[str]]:
    """Print assignments to the targets, with common subexpressions taken out.

    Each output gets the lines that it is the first to need, so a caller can stop early.
    Towers are asked for their derivatives up to `order`.
    """
    names = sp.numbered_symbols("t")
    forms = [
        sp.sympify(form).replace(
            lambda part: isinstance(part, Tower),
            lambda part: _Pick(
                _Orders(sp.Symbol(type(part).__name__), *part.args[1:], order), part.args[0]
            ),
        )
        for form in outputs.values()
    ]
    shared, reduced = sp.cse(forms, symbols=names, order="canonical")
    pending = dict(shared)

    def assign(target: str, form: Expr) -> Iterator[str]:
        for name in sp.ordered(form.free_symbols & pending.keys()):
            if name in pending:
                yield from assign(name.name, pending.pop(name))
        while len(text := source(form)) > _WIDTH:
            part, name = _part_to_name(form), next(names)
            if part is None:
                break
            yield from assign(name.name, part)
            if (form.is_Add or form.is_Mul) and part not in form.args:
                form = form.func(name, *(term for term in form.args if term not in part.args))
            else:
                form = form.xreplace({part: name})
        yield f"{target} = {text}"

    return [list(assign(target, form)) for target, form in zip(outputs, reduced, strict=True)]


def _part_to_name(form: Expr) -> Expr | None:
    """Choose what to take out of an expression that is too long for a line."""
    parts = [part for part in sp.ordered(form.args) if part.args]
    if parts:
        return max(parts, key=lambda part: len(source(part)))
    if (form.is_Add or form.is_Mul) and len(form.args) > 2:
        return form.func(*list(sp.ordered(form.args))[len(form.args) // 2 :])
    return None
