"""Exponential systems as exact sums of exponentials."""

from fractions import Fraction
from functools import lru_cache
from math import comb

from standby._blocks.base import Block
from standby._numerics.expansions import Expansion


@lru_cache(maxsize=64)
def survival(block: Block) -> Expansion:
    """The survival function of a block whose components are all exponential with rate one."""
    return block._exact_survival(list(map(survival, block._children)))


def against(tail: Expansion, stress: Block) -> Expansion:
    """The expansion whose transform is s -> E[tail(s T)], where T is the stress at rate one."""
    return Expansion(
        (pole, q + k, v * w * comb(p + q, p) * comb(p, k) * (-pole) ** k / b ** (p + q + 1))
        for (b, p, v), (a, q, w) in tail.pairs(survival(stress).density())
        for pole in [Fraction(a) / b]
        for k in range(p + 1)
    )
