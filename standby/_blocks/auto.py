"""A block whose family is unknown."""

from typing import ClassVar, NoReturn

import numpy as np

from standby._blocks.base import Block
from standby._blocks.families import (
    Gamma,
    GumbelMax,
    GumbelMin,
    Loglogistic,
    Lognormal,
    Normal,
    Weibull,
)
from standby._blocks.frozen import BlockLike, as_block
from standby._blocks.node import Binder, Node
from standby._blocks.parameters import Unknown
from standby._errors import InputError
from standby._numerics.domains import REAL

#: The built-in candidates, by side and by whether every value is positive. A strength fails at its
#: weakest link, and so has the laws of minima. A stress has that of maxima.
_USUAL = {
    ("strength", True): (Weibull, Lognormal, Normal, Gamma, Loglogistic, GumbelMin),
    ("strength", False): (Normal, GumbelMin),
    ("stress", True): (GumbelMax, Lognormal, Normal, Gamma, Weibull),
    ("stress", False): (Normal, GumbelMax),
}
_CURE = (
    "Auto stands for a family that data must choose, so it has no numbers or formulas of its own. "
    "Fit the model and ask the fit or its fitted_model, or put one family in place of Auto."
)


class Auto(Block):
    """One of several families, for a strength or a stress whose family nobody knows.

    With no `candidates` it holds the built-in families that suit its side and the range of its
    data. `Auto()` among the candidates stands for those, as in `Auto(Auto(), Frechet())`.

    Parameters
    ----------
    *candidates : block, optional
        The families to choose among, with their parameters left out.

    >>> strengths = [127.5, 134.4, 135.3, 135.7, 131.9, 134.9, 142.8, 129.9]
    >>> fit = sb.StressStrength(sb.Auto(), 120).fit(unit=strengths)
    >>> sorted(each.name for each in fit.candidates if each.kept)
    ['Gamma', 'Loglogistic', 'Lognormal', 'Normal', 'Weibull']
    """

    # The family is an unknown like any other, so that roles and names need no special case.
    _domains: ClassVar = {"family": REAL}
    _candidates: tuple[Block, ...]

    def __init__(self, *candidates: BlockLike, name: str | None = None) -> None:
        if any(isinstance(each, list | tuple) for each in candidates):
            raise InputError("Auto takes its candidates one by one. Unpack the list: Auto(*x).")
        blocks = (_checked(place, each) for place, each in enumerate(candidates, start=1))
        vars(self)["_candidates"] = tuple(dict.fromkeys(blocks))
        self._set({"family": Unknown()}, {}, (), name)

    def _options(self, side: str, is_positive: bool) -> list[Block]:
        """Its candidates as a "strength" or a "stress", for data that are positive or not."""
        found: list[Block] = [] if self._candidates else [f() for f in _USUAL[side, is_positive]]
        for each in self._candidates:
            found += each._options(side, is_positive) if isinstance(each, Auto) else [each]
        return list(dict.fromkeys(found))

    def _lists(self, block: Block) -> bool:
        """Whether the user gave this candidate."""
        return any(c._lists(block) if isinstance(c, Auto) else c == block for c in self._candidates)

    def _identity(self) -> tuple[object, ...]:
        return *super()._identity(), self._candidates

    def _arguments(self) -> list[str]:
        return list(map(repr, self._candidates))

    def _reach(self) -> tuple[float, float]:
        # Each candidate is checked against the data in its turn.
        return -np.inf, np.inf

    def _why_unknown(self, label: str) -> str:
        return _CURE

    def _distribution(self, binder: Binder) -> NoReturn:
        raise InputError(_CURE)


def has_auto(node: Node) -> bool:
    """Whether any family in a block or a model is left to the data."""
    return any(isinstance(each, Auto) for each in node._walk())


def require_families(node: Node) -> None:
    """Refuse an `Auto`, for work that has no data to choose with."""
    if has_auto(node):
        raise InputError(_CURE)


def _checked(place: int, given: BlockLike) -> Block:
    label = f"Auto: candidate {place}"
    block = as_block(label, given)
    if not block._unknowns:
        fault = "has nothing to estimate. Leave out its parameters, as in Weibull()"
    elif block._shape:
        fault = "has arrays for parameters or counts. List one candidate for each value"
    elif block._has_atoms:
        fault = "has a cap or a floor, and so no density. Put the cap round the Auto"
    elif block._conditions:
        fault = "has a law. Put that round the Auto, as in Scaled(Auto(...), laws.Power('kV'))"
    elif block.name is not None:
        fault = "has a name. Give that to the Auto, whose data every candidate shares"
    elif has_auto(block) and not isinstance(block, Auto):
        fault = "has an Auto inside it. List each of its forms as a candidate"
    else:
        return block
    raise InputError(f"{label}, {block!r:.60}, {fault}.")
