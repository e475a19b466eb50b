"""How a distribution reduces to the exponential: as a power of a baseline."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from standby._numerics import jets
from standby._numerics.jets import Jet

#: The generated name of the baseline x**c, or of x**-c if it is reversed. Its argument is c.
POWER_OF_X = "a power of x"
_ONE = jets.constant(1.0)


class Power(NamedTuple):
    """Says that a rate times a baseline H(X) is the sum of so many standard exponential lives.

    With one life the sf is exp(-rate H), or the cdf is if it is reversed, so that H falls.
    """

    #: The form of H, and the arguments of that form.
    baseline: str
    arguments: tuple[Jet, ...]
    is_reversed: bool
    #: The log of the rate, to a given order.
    log_rate: Callable[[int], Jet]
    lives: Jet = _ONE

    @property
    def is_single(self) -> bool:
        """Whether H(X) is exponential."""
        return is_same(self.lives, _ONE)

    @property
    def has_scale(self) -> bool:
        """Whether a change of the rate only multiplies X by a number."""
        return self.baseline == POWER_OF_X

    @property
    def is_linear(self) -> bool:
        """Whether H(x) is x itself."""
        return self.has_scale and not self.is_reversed and is_same(self.arguments[0], _ONE)


def is_same(first: Jet, second: Jet) -> bool:
    """Whether two jets are one function of the parameters, in every row."""
    return first is second or (
        first.terms.keys() == second.terms.keys()
        and not any(np.count_nonzero(x != second.terms[key]) for key, x in first.terms.items())
    )


def share_baseline(powers: Sequence[Power]) -> bool:
    """Whether H is the same function for all."""
    first, *others = powers
    return all(
        (other.baseline, other.is_reversed) == (first.baseline, first.is_reversed)
        and all(map(is_same, other.arguments, first.arguments))
        for other in others
    )
