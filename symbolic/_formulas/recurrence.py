"""One step of the recurrence over competing exponential clocks, and of its derivatives."""

import sympy as sp

from standby.symbolic._algebra.kernels import TARGET_ORDER, Kernel, Key, kernel, keys
from standby.symbolic._algebra.primitives import Expr

CLOCKS = ("first", "second", "stress")
#: Only ratios of rates matter, so the derivatives in the last rate follow from those in the others.
KEYS = [keys(len(CLOCKS) - 1, order) for order in range(TARGET_ORDER + 1)]


def _entry(table: str, key: Key) -> Expr:
    return sp.Symbol(f"{table}[{key!r}]")


def _step() -> Kernel:
    """Derive the value of a state from the values of the states that each clock leads to.

    The step is linear in the value, so each derivative follows from the same balance
    differentiated, and every term of the value itself is positive.
    """
    rates = sp.symbols(CLOCKS, positive=True)
    running = [sp.Symbol(f"n_{clock}", nonnegative=True) for clock in CLOCKS]
    reward = sp.Symbol("reward")
    tables = ["out", *(f"after_{clock}" for clock in CLOCKS)]
    here, *after = (sp.Function(table)(*rates) for table in tables)
    balance = reward + sum(
        n * rate * (then - here) for n, rate, then in zip(running, rates, after, strict=True)
    )

    def partial(expression: Expr, key: Key) -> Expr:
        return expression.diff(*(rates[position] for position in key)) if key else expression

    entries = {
        partial(function, key): _entry(table, key)
        for table, function in zip(tables, (here, *after), strict=True)
        for key in KEYS[-1]
    }
    partials = {}
    for key in KEYS[-1]:
        equation, unknown = partial(balance, key).xreplace(entries), _entry("out", key)
        partials[key] = equation.subs(unknown, 0) / -equation.diff(unknown)
    summary = "The expected reward from a state, given that from the state after each clock."
    return Kernel("step", summary, (reward, *running, *rates), partials, tuple(tables[1:]))


def recurrence_kernels() -> list[Kernel]:
    """The step, and the change of unit that holds the stress's rate fixed."""
    value, unit = sp.symbols("value unit", positive=True)
    summary = "A value in another unit."
    return [_step(), kernel("ratio", summary, value / unit, [value, unit], order=TARGET_ORDER)]
