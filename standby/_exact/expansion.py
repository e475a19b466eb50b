"""Systems that reduce to the exponential case, as exact sums of exponentials."""

from fractions import Fraction
from functools import lru_cache
from math import isclose

import numpy as np

from standby._blocks.base import Block
from standby._blocks.node import Binder
from standby._distributions.base import Distribution
from standby._errors import EstimationError
from standby._expansions import ONE, Expansion, erlang
from standby._numerics import jets
from standby._numerics.accuracy import computing

#: A ratio of rates that is a simple fraction but for rounding is made one, so that poles coincide.
_LARGEST_DENOMINATOR, _ROUNDING = 10**5, 1e-13


@lru_cache(maxsize=64)
def survival(block: Block, unit: Block) -> Expansion:
    """The survival function of a block on its baseline's scale, if the unit's rate is one.

    All its rates must be in proportion to that one.
    """
    binder = Binder({str(unknown.name): jets.constant(0.5) for unknown in unit._unknowns})

    def chance(distribution: Distribution) -> Expansion:
        if not (power := distribution.power()):
            selection = distribution.selection()
            assert selection is not None
            return selection.chance(list(map(chance, selection.members)))
        assert own is not None
        ratio = np.exp(power.log_rate(0).value - own.log_rate(0).value).item()
        simple = Fraction(ratio).limit_denominator(_LARGEST_DENOMINATOR)
        rate = simple if isclose(simple, ratio, rel_tol=_ROUNDING) else Fraction(ratio)
        tail = erlang(power.lives.value.item(), int(rate) if rate.denominator == 1 else rate)
        return ONE - tail if power.is_reversed else tail

    def of(block: Block) -> Expansion:
        if (distribution := binder.distribution(block)).components():
            return chance(distribution)
        if not (own and own.is_linear):
            raise EstimationError(
                f"A {type(block).__name__} has a UMVUE only if its members are exponential, or "
                "sums of exponentials. Use the MLE or `posterior`."
            )
        return block._exact_survival(list(map(of, block._children)))

    with computing(quiet=True):
        own = binder.distribution(unit).power()
        return ONE - of(block) if own and own.is_reversed else of(block)
