"""Blocks that have no density: a fixed number, and a member of known reliability."""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from standby._arrays import Real
from standby._blocks.base import Block, Deriver, Formulas
from standby._blocks.node import Binder, value_of
from standby._blocks.parameters import parameter, text
from standby._checks import numbers
from standby._distributions.base import Distribution
from standby._distributions.fixed import AllOrNothing, FixedValue
from standby._errors import warn
from standby._numerics.domains import REAL, UNIT

#: A cap is a mistake if fewer stresses lie below it than this: by whether it looks like an R.
_FEW_BELOW = {False: 1e-6, True: 0.05}


class Fixed(Block):
    """A value that is certain, or an array of them. Users write the number itself."""

    _has_atoms = _is_fixed = True
    value: Real = value_of("value", "The number.")

    def __init__(self, label: str, value: ArrayLike) -> None:
        self._set({"value": parameter(label, "the fixed value", value, REAL)}, {}, (), None)

    def _distribution(self, binder: Binder) -> Distribution:
        return FixedValue(binder.jet(self.value).value)

    def __repr__(self) -> str:
        return text(self.value)


class Reliability(Block):
    """A member that bears any stress with this probability, and otherwise none.

    Parameters
    ----------
    probability : float
        Its reliability, which is taken as exact.

    >>> round(sb.Series(sb.Exponential(1), sb.Reliability(0.9)).sf(1), 4)
    0.3311
    """

    _domains: ClassVar = {"probability": UNIT}
    _settings = ("probability",)
    _has_atoms = True

    def __init__(self, probability: ArrayLike, *, name: str | None = None) -> None:
        known = numbers("Reliability: probability", probability)
        self._set(self._parameters(known), {}, (), name)

    def _distribution(self, binder: Binder) -> Distribution:
        return AllOrNothing(binder.jet(self._values["probability"]).value)

    def _formulas(self, deriver: Deriver) -> Formulas:
        from sympy import S, oo

        from standby.symbolic._formulas.systems import Formulas

        return Formulas(deriver.values(self)[0], S.Zero, -oo, oo)


def warn_of_caps(stages: Iterable[Any], known: Callable[[Any], Any] = lambda block: block) -> None:
    """Warn of a number among the members that keeps a strength below its stress."""
    for stage in dict.fromkeys(x for x in stages if x.strength._children and not x._conditions):
        for cap in (x.value for x in stage.strength._walk() if x._is_fixed and not x._shape):
            is_cap = np.all(known(stage.strength).ppf(1) == cap)
            if is_cap and np.all(known(stage.stress).cdf(cap) < _FEW_BELOW[0.5 <= cap < 1]):
                warn(
                    f"The member {cap:g} is a strength, and caps the system below its stress. For "
                    f"a member's reliability, write Reliability({cap if 0 < cap < 1 else 0.999})."
                )
