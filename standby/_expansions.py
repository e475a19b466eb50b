"""Exact sums of exponentials, for the UMVUE and for closed forms.

Their terms alternate, so weights and rates are fractions or SymPy expressions, and never floats.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from math import comb
from typing import TypeAlias

from standby._errors import EstimationError

Rational: TypeAlias = int | Fraction
Term: TypeAlias = tuple[Rational, int, Rational]

_MOST_MEMBERS = 1000
_MOST_PRODUCTS = 250_000
#: A factor that keeps the quotient of two whole numbers exact.
_EXACT = Fraction(1)


class Expansion:
    """A sum of terms (rate, power, weight), each weight x**power exp(-rate x) / power!.

    Its Laplace transform is the sum of weight / (s + rate)**(power + 1): partial fractions.
    """

    def __init__(self, terms: Iterable[Term]) -> None:
        weights: dict[tuple[Rational, int], Rational] = defaultdict(int)
        for rate, power, weight in terms:
            weights[rate, power] += weight
        self.terms = [(*key, weight) for key, weight in weights.items() if weight]

    @property
    def degree(self) -> int:
        """The highest power."""
        return max(power for _, power, _ in self.terms)

    def pairs(self, other: "Expansion") -> Iterator[tuple[Term, Term]]:
        """Every term with every term of another."""
        _require_short(len(self.terms) * len(other.terms), _MOST_PRODUCTS)
        return ((first, second) for first in self.terms for second in other.terms)

    def __add__(self, other: "Expansion") -> "Expansion":
        return Expansion(self.terms + other.terms)

    def __sub__(self, other: "Expansion") -> "Expansion":
        return self + other.scaled(-1)

    def scaled(self, factor: Rational) -> "Expansion":
        """A multiple of the function."""
        return Expansion((rate, power, weight * factor) for rate, power, weight in self.terms)

    def __mul__(self, other: "Expansion") -> "Expansion":
        return Expansion(
            (a + b, p + q, v * w * comb(p + q, p)) for (a, p, v), (b, q, w) in self.pairs(other)
        )

    def __pow__(self, count: int) -> "Expansion":
        if count == 1:
            return self
        root = self ** (count // 2)
        return root * root * self if count % 2 else root * root

    def convolved(self, other: "Expansion") -> "Expansion":
        """The function whose transform is the product of the two transforms."""
        return Expansion(term for pair in self.pairs(other) for term in _convolve(*pair))

    def against(self, density: "Expansion") -> "Expansion":
        """The expansion whose transform is s -> E[self(s T)], where T has this density."""
        return Expansion(
            (pole, q + k, v * w * comb(p + q, p) * comb(p, k) * (-pole) ** k / b ** (p + q + 1))
            for (b, p, v), (a, q, w) in self.pairs(density)
            for pole in [_EXACT * a / b]
            for k in range(p + 1)
        )

    def density(self) -> "Expansion":
        """The density, if this is a survival function."""
        lowered = ((rate, power - 1, -weight) for rate, power, weight in self.terms if power)
        return Expansion([*((a, p, a * weight) for a, p, weight in self.terms), *lowered])

    def survival(self) -> "Expansion":
        """The survival function, if this is a density."""
        return Expansion(
            (rate, lower, _EXACT * weight / rate ** (power - lower + 1))
            for rate, power, weight in self.terms
            for lower in range(power + 1)
        )


ONE = Expansion([(0, 0, 1)])


def erlang(lives: float, rate: Rational) -> Expansion:
    """The survival function of a sum of so many exponential lives."""
    if lives % 1:
        raise EstimationError(
            f"The UMVUE is an exact sum, which needs a whole shape, and not {lives:g}. Use the MLE "
            "or `posterior`."
        )
    _require_short(int(lives), _MOST_MEMBERS)
    return Expansion((rate, power, rate**power) for power in range(int(lives)))


def _require_short(size: int, limit: int) -> None:
    if size > limit:
        raise EstimationError(
            f"The UMVUE is an exact sum, and this system is past its limits of {_MOST_MEMBERS:,} "
            f"redundant members and {_MOST_PRODUCTS:,} terms. Use the MLE or `posterior`."
        )


def _convolve(first: Term, second: Term) -> Iterator[Term]:
    weight = first[2] * second[2]
    if first[0] == second[0]:
        yield first[0], first[1] + second[1] + 1, weight
        return
    for (a, p, _), (b, q, _) in ((first, second), (second, first)):
        for k in range(p + 1):
            yield a, p - k, _EXACT * (-1) ** k * comb(q + k, k) * weight / (b - a) ** (q + k + 1)


def at_least(k: int, n: int, members: Sequence[Expansion]) -> Expansion:
    """The chance that k or more of n members survive, by inclusion and exclusion.

    One survival function stands for n like members.
    """
    if k == n:
        return members[0] ** n if len(members) == 1 else reduce(Expansion.__mul__, members)
    _require_short(n - k, _MOST_MEMBERS)
    if len(members) == 1:
        powers = [members[0] ** k]
        for _ in range(n - k):
            powers.append(powers[-1] * members[0])
        sums = [power.scaled(comb(n, size)) for size, power in enumerate(powers, start=k)]
    else:
        sums = [ONE]
        for member in members:
            grown = [each * member for each in sums]
            sums = [ONE, *map(Expansion.__add__, sums[1:], grown), grown[-1]]
        sums = sums[k:]
    signed = (each.scaled((-1) ** j * comb(k + j - 1, j)) for j, each in enumerate(sums))
    return Expansion(term for each in signed for term in each.terms)
