"""A member of which only the reliability is known, and the mistake of a bare number for one."""

from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from standby._blocks.base import Block, Deriver, blocks_in
from standby._blocks.node import Binder
from standby._blocks.parameters import parameter
from standby._checks import numbers
from standby._distributions.base import Distribution
from standby._distributions.fixed import AllOrNothing
from standby._errors import warn
from standby._numerics.domains import UNIT

if TYPE_CHECKING:
    from standby.symbolic._formulas.systems import Formulas

#: A cap is a mistake if fewer stresses lie below it than this: by whether it looks like an R.
_FEW_BELOW = {False: 1e-6, True: 0.05}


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
        self._set(
            {"probability": parameter("Reliability", "probability", known, UNIT)}, {}, (), name
        )

    def _distribution(self, binder: Binder) -> Distribution:
        return AllOrNothing(binder.jet(self._values["probability"]).value)

    def _formulas(self, deriver: Deriver) -> "Formulas":
        from standby.symbolic._formulas.systems import Formulas, sp

        return Formulas(*deriver.values(self), sp.S.Zero, -sp.oo, sp.oo)


def warn_of_cap(strength: Block, stress: Block) -> None:
    """Warn if a number among the members keeps a known strength below its stress."""
    for cap in (x._values["value"] for x in blocks_in(strength) if x._is_fixed and x != strength):
        few = _FEW_BELOW[bool(np.all((cap >= 0.5) & (cap < 1)))]
        if np.ndim(cap) == 0 and np.all(strength.ppf(1) == cap) and np.all(stress.cdf(cap) < few):
            warn(
                f"The member {cap:g} is a strength, and caps the system below its stress. If it is "
                f"that member's reliability, write Reliability({cap if 0 < cap < 1 else 0.999})."
            )
