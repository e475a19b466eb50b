"""Limits on how far a formula can grow in SymPy's hands.

SymPy works in exact numbers and dense polynomials, so a few characters can ask for hours:
9^9^9^9, gamma(1e9), exp(1e9*log(2)), ((1 + x)^50 + 1)^50. Each step is judged by the values of its
arguments and not by their text, which x - x + 1e9 or 1/(1 - 0.999999999) would get past.
"""

import ctypes
import math
import operator
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from standby.symbolic._algebra.primitives import Expr

#: For an exponent, the multiple of a logarithm, and the argument of a gamma function.
LARGEST_EXPONENT = 50
#: exp(n*x) is factored as a polynomial of degree n in exp(x).
LARGEST_RATE = 1_000
#: A number's p/q-th power is simplified through whole numbers of about q digits.
LARGEST_ROOT = 1_000
#: For the numerator and the denominator of any number that is worked out.
MOST_DIGITS = 100
#: For any part, if it were multiplied out.
MOST_TERMS, HIGHEST_DEGREE = 2_000, 100
#: Exponents inside exponents. exp(-exp(x^c)) has three.
TALLEST_TOWER = 4
#: Of processor time. Families from papers take a few seconds.
MOST_SECONDS = 60
_SECONDS_BETWEEN_LOOKS = 0.2

#: How many leading arguments of each function SymPy treats as it does a factorial's.
_SHAPES = {
    **dict.fromkeys((sp.gamma, sp.loggamma, sp.factorial, sp.uppergamma, sp.lowergamma), 1),
    sp.beta: 2,
}
#: What each function adds to a tower. mpmath, which checks the formula, has no overflow to stop it.
_STOREYS = {
    **dict.fromkeys((sp.exp, sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch), 1),
    **dict.fromkeys((sp.erf, sp.erfc, sp.uppergamma, sp.lowergamma), 1),
    **dict.fromkeys((sp.gamma, sp.factorial, sp.beta), 2),
}
_CURE = "Make a parameter of it, or change the units."


class Refused(Exception):
    """Why a step cannot be taken."""


class OutOfTime(BaseException):
    """Not an Exception, which SymPy might catch and carry on from."""


def check_step(function: Callable[..., Expr], arguments: Sequence[Expr]) -> None:
    """Refuse a power or a function that SymPy could not work out at once."""
    if function is operator.pow and arguments[0] is not sp.E:
        base, exponent = arguments
        _check_exponent(exponent, "this exponent")
        if abs(base.as_coeff_Mul()[0]) != 1:
            _check_root(exponent.as_coeff_Add()[0])
    elif function in (operator.pow, sp.exp):
        for term in sp.Add.make_args(arguments[-1]):
            times, rest = term.as_coeff_Mul()
            if abs(times) > LARGEST_RATE:
                raise Refused(
                    f"a multiple inside exp is past the limit of {LARGEST_RATE:,}. {_CURE}"
                )
            if isinstance(rest, sp.log) and abs(rest.args[0].as_coeff_Mul()[0]) != 1:
                _check_root(times)
    for shape in arguments[: _SHAPES.get(function, 0)]:
        _check_exponent(shape, "this function's argument")


def _check_exponent(exponent: Expr, what: str) -> None:
    if _reach(exponent) > LARGEST_EXPONENT:
        raise Refused(f"{what} is past the limit of {LARGEST_EXPONENT}. {_CURE}")


def _check_root(exponent: Expr) -> None:
    if exponent.q > LARGEST_ROOT:
        raise Refused(
            f"this exponent's denominator is past the limit of {LARGEST_ROOT:,}. Round it, or "
            "write a fraction such as 1/3."
        )


def _reach(part: Expr) -> float:
    """The largest number that multiplying out could bring forward, with each symbol as 1."""
    if part.is_number:
        return abs(float(part))
    if part.is_Add or part.is_Mul:
        reaches = [_reach(each) for each in part.args]
        return sum(reaches) if part.is_Add else math.prod(reaches)
    if part.is_Pow and (power := part.exp.as_coeff_Add()[0]) > 0:
        return float(sp.Float(_reach(part.base)) ** power)
    return 1.0


class _Extent(NamedTuple):
    terms: int
    degree: int
    tower: int


def check_result(result: Expr) -> None:
    """Refuse what is no real number, or would be too large to work with."""
    if result.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I):
        raise Refused("this has no finite real value.")
    _extent(result)


@lru_cache(maxsize=4096)
def _extent(part: Expr) -> _Extent:
    """Bounds for a part once it is multiplied out. Its own parts are checked first."""
    terms, degrees, towers = zip(*map(_extent, part.args), strict=True) if part.args else [()] * 3
    found = _Extent(1, int(not part.is_number), max(towers, default=0))
    if part.is_number:
        _check_number(part)
    if part.is_Add:
        found = found._replace(terms=sum(terms), degree=max(degrees))
    elif part.is_Mul:
        found = found._replace(terms=math.prod(terms), degree=sum(degrees))
        if any(isinstance(factor, sp.log) for factor in part.args):
            _check_exponent(part.as_coeff_Mul()[0], "the multiple of a logarithm")
    elif part.is_Pow:
        _check_exponent(part.exp, "the exponent, once powers are combined,")
        times = int(abs(part.exp.as_coeff_Add()[0]))
        found = _Extent(
            math.comb(terms[0] + times - 1, times),
            max(degrees[0] * times, found.degree),
            max(towers[0], towers[1] + (not part.exp.is_Rational)),
        )
    elif part.func in _STOREYS:
        found = found._replace(tower=found.tower + _STOREYS[part.func])
    if found.terms > MOST_TERMS or found.degree > HIGHEST_DEGREE:
        raise Refused(
            f"multiplied out, this is past the limit of {MOST_TERMS:,} terms or of degree "
            f"{HIGHEST_DEGREE}. Make a parameter of an exponent."
        )
    if found.tower > TALLEST_TOWER:
        raise Refused(
            f"exponents and gamma functions are stacked past the limit of {TALLEST_TOWER}."
        )
    return found


def _check_number(number: Expr) -> None:
    value = max(abs(number.p), number.q) if number.is_Rational else number.evalf()
    if not (number.is_Rational or value.is_Number):
        raise Refused("this has no finite real value.")
    if abs(value) >= 10**MOST_DIGITS:
        raise Refused(f"this makes a number past the limit of {MOST_DIGITS} digits. {_CURE}")


@contextmanager
def time_limit() -> Iterator[None]:
    """Raise `OutOfTime` after `MOST_SECONDS`, since no limit on size foresees every slow case.

    A second thread keeps the time and raises in this one. A signal would be the host's to handle,
    and a child process would spend as long on its imports as most families take to derive.
    """
    deriving, deadline = ctypes.c_ulong(threading.get_ident()), time.process_time() + MOST_SECONDS
    done = threading.Event()

    def watch() -> None:
        while not done.wait(_SECONDS_BETWEEN_LOOKS):
            if time.process_time() > deadline:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(deriving, ctypes.py_object(OutOfTime))
                return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
