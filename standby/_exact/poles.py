"""Unbiased estimates of a rational function of the ratio of two exponential rates.

The estimate of each partial fraction is a terminating hypergeometric series. It is summed as a
continued fraction with positive terms, which takes fewer of them the larger the samples are. The
partial fractions themselves alternate, so they get as many decimal digits as they cancel.
"""

from collections import defaultdict
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, getcontext, localcontext
from fractions import Fraction
from functools import lru_cache, reduce

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from standby._arrays import Floats
from standby._expansions import Expansion, Rational
from standby._numerics.surrogate import interpolated

#: The relative error allowed in an estimate and in one minus it: nearly that of float64.
_TOLERANCE = Decimal("1e-14")
#: The same where many estimates come from one series, whose terms have rounding of their own.
_SERIES_ERROR = 1e-13
#: A value this small is zero in float64.
_NOTHING = Decimal("1e-330")
#: The most poles for which the roots of a ratio of two expansions are looked for.
MOST_POLES_IN_RATIO = 24
#: Digits beyond those of the largest weight at the first try, and the fewest that a retry adds.
_SPARE_DIGITS, _MORE_DIGITS = 28, 20
#: Rounding is taken to spoil so many of the last digits.
_SPOILT_DIGITS = 4
#: So many digits beyond those of the largest term bring the error below `_NOTHING`.
_MOST_DIGITS = 340
#: The recurrence divides by 1 - c, so a c of exactly 1 is moved by less than float64 can see.
_NUDGE = Decimal("1e-20")
#: Each Newton step doubles the digits of a root from float64, up to this denominator.
_POLISHES, _LARGEST_DENOMINATOR = 4, 10**60


def digits(count: int) -> Context:
    """Decimal arithmetic of this precision, whatever the caller's own context is."""
    return Context(prec=count, Emax=MAX_EMAX, Emin=MIN_EMIN)


def decimal(number: Rational) -> Decimal:
    """A rational number in the current precision."""
    return Decimal(number.numerator) / number.denominator


class Unbiased:
    """The estimator of constant + the transform of an expansion, at strength's rate / stress's."""

    def __init__(self, expansion: Expansion, constant: Rational = 0) -> None:
        self._constant = constant
        #: By pole, the weights of 1 / (1 + s / pole) to the powers 1, 2, ...
        self._poles: dict[Rational, list[Rational]] = defaultdict(list)
        for pole, power, weight in expansion.terms:
            weights = self._poles[pole]
            weights += [0] * (power + 1 - len(weights))
            weights[power] = Fraction(weight) / pole ** (power + 1)
        self._rounded = lru_cache(self._round)
        with localcontext(digits(10)):
            largest = max((abs(w) for _, each in self._rounded(10) for w in each), default=0)
            self._digits = _SPARE_DIGITS + Decimal(1 + largest).adjusted()

    def _round(self, count: int) -> list[tuple[Decimal, list[Decimal]]]:
        with localcontext(digits(count)):
            return [(decimal(pole), list(map(decimal, ws))) for pole, ws in self._poles.items()]

    def __call__(self, ratio: float, n: int, m: int) -> tuple[float, float]:
        """The estimate and one minus it, from the sum of m stresses over that of n strengths."""
        count = self._digits
        while True:
            with localcontext(digits(count)):
                value, size = decimal(self._constant), Decimal(1)
                for pole, weights in self._rounded(count):
                    powers = _powers(Decimal(ratio) / pole, n, m, len(weights))
                    for weight, (estimate, growth) in zip(weights, powers, strict=True):
                        value += weight * estimate
                        size += abs(weight) * growth
                error = size.scaleb(_SPOILT_DIGITS - count)
                if error < max(_TOLERANCE * min(abs(value), abs(1 - value)), _NOTHING):
                    return float(value) + 0.0, float(1 - value) + 0.0
            count = min(3 * count, max(count + _MORE_DIGITS, size.adjusted() + _MOST_DIGITS))

    def at_many(self, ratios: Floats, n: int, m: int) -> Floats:
        """The same, side by side, for each ratio. Between its kinks the log of each is smooth."""

        def directly(some: Floats) -> Floats:
            return np.array([self(ratio, n, m) for ratio in some])

        with np.errstate(all="ignore"):
            logs = interpolated(
                lambda u: np.log(directly(np.exp(u))), np.log(ratios), _SERIES_ERROR
            )
        return directly(ratios) if logs is None else np.exp(logs)


def _powers(c: Decimal, n: int, m: int, count: int) -> list[tuple[Decimal, Decimal]]:
    """Estimates of 1 / (1 + s / pole) to the powers 1 to count, each with its growth in error.

    `c` is the ratio of the sums over the pole. Below 1, the j-th is 2F1(1 - n, j; m; c), and on
    both sides of 1 they obey Gauss's contiguous relation in j.
    """
    if c == 1:
        c -= _NUDGE
    one = Decimal(1)
    found = [(one, one), (1 - _series(c, n, m) if c < 1 else _series(1 / c, m, n), one)]
    for j in range(1, count):
        (before, earlier), (last, growth) = found[-2:]
        middle, divisor = 2 * j - m - (j + n - 1) * c, j * (1 - c)
        growth = (abs(m - j) * earlier + (2 * j + m + (j + n) * c) * growth) / abs(divisor)
        found.append((((m - j) * before + middle * last) / divisor, growth))
    return found[1:]


def _series(c: Decimal, n: int, m: int) -> Decimal:
    """1 - 2F1(1 - n, 1; m; c), which is c (n - 1) E[1 / (m + K)] for K binomial (n - 2, c)."""
    if n == 1:
        return Decimal(0)
    variance, drift = c * (1 - c), 1 - 2 * c
    diagonal = pivot = m + (n - 2) * c
    total = term = 1 / pivot
    negligible = total.scaleb(-getcontext().prec)
    for k in range(1, n - 1):
        share = variance * (k * (n - 1 - k)) / pivot
        diagonal += drift
        pivot = diagonal - share
        term *= share / pivot
        total += term
        if term < negligible:
            break
    return c * (n - 1) * total


def quotient(above: Expansion, below: Expansion) -> tuple[Expansion, Fraction] | None:
    """The ratio of two transforms as partial fractions and a constant, if its poles are real."""
    orders: dict[Rational, int] = defaultdict(int)
    for pole, power, _ in above.terms + below.terms:
        orders[pole] = max(orders[pole], power + 1)
    top, bottom = (_numerator(each, orders) for each in (above, below))
    common, rest = top, bottom
    while rest.any():
        common, rest = rest / rest[-1], polynomial.polydiv(common, rest)[1]
    top, bottom = (polynomial.polydiv(each, common)[0] for each in (top, bottom))
    roots = polynomial.polyroots((bottom / bottom[-1]).astype(float))
    if np.iscomplex(roots).any():
        return None
    slope = bottom[1:] * range(1, len(bottom))
    terms = []
    for root in map(Fraction, roots.real):
        for _ in range(_POLISHES):
            step = polynomial.polyval(root, bottom) / polynomial.polyval(root, slope)
            root = (root - step).limit_denominator(_LARGEST_DENOMINATOR)
        terms.append((-root, 0, polynomial.polyval(root, top) / polynomial.polyval(root, slope)))
    return Expansion(terms), top[-1] / bottom[-1]


def _numerator(expansion: Expansion, orders: dict[Rational, int]) -> NDArray[np.object_]:
    """The coefficients of a transform times the product of every (s + pole)**order."""
    factors = [(pole, power) for pole, order in orders.items() for power in range(order)]
    total = np.array([Fraction(0)])
    for own, power, weight in expansion.terms:
        lines = (np.array([pole, 1], object) for pole, k in factors if pole != own or k > power)
        total = polynomial.polyadd(total, reduce(np.convolve, lines, np.array([Fraction(weight)])))
    return total
