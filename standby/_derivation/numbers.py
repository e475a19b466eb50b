"""The value of a derived expression, in as many digits as its cancellations need."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import mpmath
import sympy as sp
from scipy import special

from standby._errors import EstimationError, InputError
from standby.symbolic._algebra.primitives import Expr

#: Parameters are moved apart by this share, so that 0/0 at equal rates takes its limit.
_NUDGE = sp.Rational(1, 10**22)
#: Precisions to try in turn, until two agree to the relative or the absolute error of float64.
_DIGITS = (60, 150, 260, 520, 1040, 2080)
_RELATIVE, _ABSOLUTE = 1e-15, 1e-320
#: Values within this share of each other cancel so much that the first precision is skipped.
_TIE = sp.Rational(1, 100)
#: Each digit more makes mpmath's quadrature much slower.
_QUADRATURE_DIGITS = 13
#: Exponents are cut off here, far outside float64.
_HUGE = 10**7


def value_of(
    expressions: Sequence[Expr], values: Mapping[Expr, Expr], cuts: Callable[[], Sequence[float]]
) -> list[float]:
    """Evaluate at exact values. Integrals are split at `cuts()`, which must span the mass."""
    last, cuts = None, cache(cuts)
    ordered = sorted(values.values())
    is_tied = any(b - a < abs(b) * _TIE for a, b in pairwise(ordered))
    for digits in _DIGITS[is_tied:]:
        evaluator = _Evaluator(values, cuts)
        with mpmath.workdps(digits):
            try:
                found = [evaluator.value(expression) for expression in expressions]
            except ZeroDivisionError:
                continue
        if any(mpmath.im(each) or not mpmath.isfinite(each) for each in found):
            continue
        # Quadrature is slow, and has fewer digits than its integrand can lose at this precision.
        if evaluator.has_integrated or (last and all(map(_agree, found, last))):
            return [float(mpmath.re(each)) for each in found]
        last = found
    raise EstimationError(
        "The expression has no finite real value there. Check that every value of the data lies "
        "inside the support that these parameters give."
    )


def _agree(first: Any, second: Any) -> bool:
    return bool(mpmath.almosteq(first, second, _RELATIVE, _ABSOLUTE))


def _exp(exponent: Any) -> Any:
    """mpmath would fill the memory with the exponent of exp(-exp(1e20))."""
    return mpmath.exp(min(exponent, _HUGE)) if exponent > -(_HUGE**2) else mpmath.mpf(0)


def _erfinv(x: Any) -> Any:
    """mpmath's is very slow, and is infinite for a probability that has rounded to 0 or to 1."""
    log_tail = mpmath.log(max(1 - abs(x), mpmath.eps) / 2)
    return -mpmath.sign(x) * float(special.ndtri_exp(float(log_tail))) / mpmath.sqrt(2)


class _Evaluator:
    """Visits each shared part of an expression once, where `subs` would visit every copy."""

    def __init__(self, values: Mapping[Expr, Expr], cuts: Callable[[], Sequence[float]]) -> None:
        self.has_integrated, self._cuts = False, cuts
        self._symbols = list(values)
        self._exact = [
            value if symbol.is_integer else value * (1 - place * _NUDGE)
            for place, (symbol, value) in enumerate(values.items(), start=1)
        ]
        self.value: Callable[[Expr], Any] = cache(self._compute)

    def _compute(self, part: Expr) -> Any:
        if part.is_Rational:
            return mpmath.mpf(part.p) / part.q
        if part.is_Symbol and part in self._symbols:
            return self.value(self._exact[self._symbols.index(part)])
        if part.is_Add or part.is_Mul:
            return (mpmath.fsum if part.is_Add else mpmath.fprod)(map(self.value, part.args))
        if part.is_Pow:
            return self.value(part.base) ** self.value(part.exp)
        if isinstance(part, sp.exp | sp.log):
            return (_exp if isinstance(part, sp.exp) else mpmath.log)(self.value(part.args[0]))
        if missing := part.free_symbols - set(self._symbols):
            raise InputError(
                f"The expression still holds {min(map(str, missing))}. Put in data with "
                "`with_data`, a prior with `with_prior`, and any other symbol in values."
            )
        pairs = zip(self._symbols, self._exact, strict=True)
        numbers = [int(n) if symbol.is_integer else self.value(n) for symbol, n in pairs]
        modules = [{"quad": self._integrate, "exp": _exp, "erfinv": _erfinv, **_STEPS}, "mpmath"]
        return mpmath.mpmathify(sp.lambdify(self._symbols, part, modules)(*numbers))

    def _integrate(self, integrand: Callable[..., Any], *ranges: tuple[Any, Any]) -> Any:
        (low, high), *inner = ranges[::-1]
        self.has_integrated, digits = True, mpmath.mp.dps
        if low == high:
            return mpmath.mpf(0)

        def precise(point: Any) -> Any:
            with mpmath.workdps(digits):
                if not low < point < high:
                    return 0
                if inner:
                    return self._integrate(lambda *rest: integrand(*rest, point), *inner[::-1])
                try:
                    return integrand(point)
                except ZeroDivisionError:
                    # Outside the cuts a formula may divide by a probability that has rounded to 0.
                    if len(edges) > 2 and not edges[1] < point < edges[-2]:
                        return 0
                    raise

        edges = [low, *(cut for cut in self._cuts() if low < cut < high), high]
        # mpmath stops on an absolute error, so the integrand is brought to a size near 1.
        inside = pairwise(edges[1:])
        areas = (abs(precise(mpmath.mpf(a))) * min(b - a, abs(a) + 1e-300) for a, b in inside)
        size = max(areas, default=0) or 1
        with mpmath.workdps(_QUADRATURE_DIGITS):
            return size * mpmath.quad(lambda point: precise(point) / size, edges)


#: The derivatives of limits such as Max(0, loc), away from their corners.
_STEPS = {"Heaviside": lambda x, *_: int(x > 0), "DiracDelta": lambda *_: 0}
