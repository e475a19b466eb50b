"""A number as a block: a fixed load, or a fixed strength."""

from numpy.typing import ArrayLike

from standby._arrays import Real
from standby._blocks.base import Block
from standby._blocks.node import Binder, value_of
from standby._blocks.parameters import parameter, text
from standby._distributions.base import Distribution
from standby._distributions.fixed import FixedValue
from standby._numerics.domains import REAL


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
