"""A function of several inputs, as the numerical code sees it."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from standby._arrays import Real
from standby._errors import InputError
from standby.generated.kernels.stable import Partials

#: The least and the greatest value.
Range: TypeAlias = tuple[Real, Real]


class Function(ABC):
    """Takes `size` inputs, and has `kinks` places where it chooses the lesser of two branches."""

    size: int
    kinks: int = 0

    @abstractmethod
    def partials(self, x: Sequence[Real], leanings: Sequence[Real], order: int) -> Partials:
        """Its value and, for order 1, its slopes, keyed as a kernel's are.

        A kink chooses as it should if its leaning is 0. One that is huge forces either branch.
        """

    @abstractmethod
    def range(self, ranges: Sequence[Range]) -> Range:
        """Bounds on its value, given bounds on its inputs. They need not be reached."""

    def value(self, x: Sequence[Real]) -> Real:
        return self.partials(x, [0.0] * self.kinks, 0)[()]


class Identity(Function):
    """Its one input."""

    size = 1

    def partials(self, x: Sequence[Real], leanings: Sequence[Real], order: int) -> Partials:
        return {(): x[0], (0,): 1.0}

    def range(self, ranges: Sequence[Range]) -> Range:
        return ranges[0]


class Margin(Function):
    """A strength less a stress. It takes the inputs of the one, and then those of the other."""

    def __init__(self, strength: Function, stress: Function) -> None:
        self._strength, self._stress = strength, stress
        self.size, self.kinks = strength.size + stress.size, strength.kinks + stress.kinks

    def partials(self, x: Sequence[Real], leanings: Sequence[Real], order: int) -> Partials:
        size, kinks = self._strength.size, self._strength.kinks
        held = self._strength.partials(x[:size], leanings[:kinks], order)
        load = self._stress.partials(x[size:], leanings[kinks:], order)
        slopes: Partials = {(size + key[0],): -term for key, term in load.items() if key}
        return held | slopes | {(): held[()] - load[()]}

    def range(self, ranges: Sequence[Range]) -> Range:
        size = self._strength.size
        held, load = self._strength.range(ranges[:size]), self._stress.range(ranges[size:])
        return held[0] - load[1], held[1] - load[0]


def require_independent(owner: str, variables: Iterable[frozenset[str]]) -> None:
    """Refuse a name that two formulas give to a random input, which may or may not be one."""
    counts = Counter(name for each in variables for name in each)
    if shared := sorted(name for name, count in counts.items() if count > 1):
        raise InputError(
            f"{owner}: two formulas have a random input called {shared[0]}. If it is one variable, "
            'write one formula, as in StressStrength(Formula("s*t - p*r/t", ...), 0), with min '
            "for a series. If they are independent, give them different names."
        )
