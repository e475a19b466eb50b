"""Cold and warm standby: an active part, and spares whose strengths add to its own."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from standby._arrays import Bools, Floats
from standby._blocks.base import Block
from standby._blocks.frozen import BlockLike, as_block
from standby._blocks.node import Binder
from standby._blocks.parameters import Parameter, Unknown, parameter, text
from standby._blocks.roles import Measured, Place
from standby._blocks.structure import MOST_LISTED, Deriver, Diagram, Redundancy, Structure
from standby._distributions.base import Distribution
from standby._distributions.standby import cold_standby, standby_value, warm_standby
from standby._errors import InputError
from standby._expansions import ONE, Expansion
from standby._numerics.domains import UNIT

if TYPE_CHECKING:
    from standby.symbolic._formulas.systems import Formulas

_PARTS = ("active", "spare")


class Standby(Structure):
    """An active part, with spares that are switched in as it fails."""

    _adds_members = True
    _allows_atoms = True
    _domains: ClassVar = {"switch": UNIT}
    _settings = ("switch",)
    _kind: ClassVar[str]

    def _assemble(self, parts: Sequence[BlockLike], switch: Parameter, name: str | None) -> None:
        chance = parameter(type(self).__name__, "switch", switch, UNIT)
        self._build({"switch": chance}, {}, self._blocks(parts), name)
        for part in dict.fromkeys(self._children):
            if part._has_atoms and not part._is_fixed:
                raise InputError(
                    f"{type(self).__name__} cannot add {part!r}, which is neither one number nor "
                    "has a density. Put the cap, the floor or the Reliability outside the standby."
                )

    @property
    def _has_atoms(self) -> bool:
        return all(
            part._has_atoms for part in (self._children if self._is_total else [self.active])
        )

    @property
    def active(self) -> Block:
        """The part that works first."""
        active: Block = self._children[0]
        return active

    @property
    def spares(self) -> tuple[Block, ...]:
        """The spares, in the order in which they are used."""
        return self._children[1:]

    @property
    def switch(self) -> Any:
        """The probability that a switch-over succeeds."""
        return self._values["switch"]

    @property
    def _is_certain(self) -> bool:
        return isinstance(self.switch, float) and self.switch == 1

    def _arguments(self) -> list[str]:
        switch = [] if self._is_certain else [f"switch={text(self.switch)}"]
        return [*map(repr, (self.active, *self.spares)), *switch]

    def _stem(self, place: Place) -> str:
        return "" if place.is_only_standby else f"{self._name or place.role}_"

    def _places(self, place: Place) -> list[Place]:
        active, spare = (Place(self._stem(place) + part, Measured.COMPONENT) for part in _PARTS)
        # Spares that are written alike are the same kind of part.
        return [active, *spare.numbered(self.spares)]

    def _is_ready(self, lives: Sequence[Floats]) -> Bools | bool:
        """Whether a spare is still there when it is called on."""
        return True

    def _value(self, members: Sequence[Floats], rng: np.random.Generator | None = None) -> Floats:
        lives = [member[..., 0] for member in members]
        ready, used = self._is_ready(lives), lives[: len(self.spares) + 1]
        if rng is None or self._is_certain:
            return standby_value(used, [ready] * len(self.spares))
        return standby_value(used, [ready & (rng.random(x.shape) < self.switch) for x in used[1:]])

    def _reach(self) -> tuple[float, float]:
        totals = np.cumsum([part._reach() for part in (self.active, *self.spares)], axis=0)
        possible = totals[-1:] if self._is_total else totals
        return float(possible[:, 0].min()), float(possible[:, 1].max())

    def _formulas(self, deriver: Deriver) -> "Formulas":
        from standby.symbolic._formulas.systems import standby

        if not self._is_certain and any(spare._has_atoms for spare in self.spares[:-1]):
            raise InputError(
                "A standby whose switch may fail has no derivation if a fixed spare comes before "
                "another. The model can still be evaluated and fitted."
            )
        (switch,), parts = deriver.values(self), list(map(deriver.of, self._children))
        used = len(self.spares) + 1
        return standby(type(self).__name__, parts[:used], switch, deriver.variable, *parts[used:])

    def _exact_survival(self, members: Sequence[Expansion]) -> Expansion:
        used = len(self.spares) + 1
        takes_over = reduce(Expansion.__mul__, members[used:], ONE.scaled(Fraction(self.switch)))
        *earlier, total = (part.density() for part in members[:used])
        for part in reversed(earlier):
            total = part * (ONE - takes_over) + (part * takes_over).convolved(total)
        return total.survival()

    def _diagram(self, show: Callable[[float | Unknown], str]) -> Diagram:
        switch = "" if self._is_certain else f", switch {show(self.switch)}"
        return Diagram(f"{self._kind} standby{switch}", "switched", (self.active, *self.spares))


class ColdStandby(Standby):
    """The strengths of an active part and its spares add, up to the first failed switch-over.

    Parameters
    ----------
    *spares : block
        In the order of use. Spares that are written alike share their unknown parameters.

    >>> round(sb.ColdStandby(sb.Exponential(1), sb.Exponential(1), switch=0.9).sf(1), 4)
    0.699
    """

    _kind = "cold"

    def __init__(
        self, active: BlockLike, *spares: BlockLike, switch: Parameter = 1, name: str | None = None
    ) -> None:
        if not spares:
            raise InputError("ColdStandby needs at least one spare: ColdStandby(active, spare).")
        self._assemble([active, *spares], switch, name)

    def _distribution(self, binder: Binder) -> Distribution:
        return cold_standby(
            [binder.distribution(part) for part in self._children], binder.jet(self.switch)
        )

    @property
    def _is_total(self) -> bool:
        return self._is_certain

    @property
    def _admits_absence(self) -> bool:
        return self._is_total

    @property
    def _redundancy(self) -> Redundancy:
        return Redundancy("spares", len(self.spares), 0, rising=True, most=MOST_LISTED)

    def _resized(self, count: int) -> Block:
        spares = [*self.spares[:count], *[self.spares[-1]] * (count - len(self.spares))]
        return self._replaced(children=[self.active, *spares]) if count else self.active


class WarmStandby(Standby):
    """As `ColdStandby`, but the spare is lost if its `dormant` life ends first.

    Parameters
    ----------
    spare, dormant : block
        The spare's life at work, and its life while it waits.

    >>> life = sb.Exponential(1)
    >>> round(sb.WarmStandby(life, life, dormant=sb.Exponential(0.1)).sf(1), 4)
    0.718
    """

    _kind = "warm"
    # A stronger active part makes the spare wait longer.
    _is_monotone = False

    def __init__(
        self,
        active: BlockLike,
        spare: BlockLike,
        *,
        dormant: BlockLike = None,
        switch: Parameter = 1,
        name: str | None = None,
    ) -> None:
        if dormant is None:
            raise InputError(
                "WarmStandby needs dormant=, the life of the spare while it waits. For a spare "
                "that cannot fail while it waits, use ColdStandby."
            )
        self._assemble([active, spare, as_block("WarmStandby: dormant", dormant)], switch, name)
        if self.active._has_atoms:
            raise InputError(
                "WarmStandby needs an active part that has a density. For a fixed one, use "
                "ColdStandby, with switch= the chance that the spare is still there and takes over."
            )

    @property
    def spares(self) -> tuple[Block, ...]:
        """The one spare."""
        return self._children[1:2]

    @property
    def dormant(self) -> Block:
        """The life of the spare while it waits."""
        dormant: Block = self._children[2]
        return dormant

    def _distribution(self, binder: Binder) -> Distribution:
        active, spare, dormant = map(binder.distribution, self._children)
        return warm_standby(active, spare, dormant, binder.jet(self.switch))

    def _arguments(self) -> list[str]:
        active, spare, *switch = super()._arguments()
        return [active, spare, f"dormant={self.dormant!r}", *switch]

    def _places(self, place: Place) -> list[Place]:
        return [*super()._places(place), Place(f"{self._stem(place)}dormant", Measured.COMPONENT)]

    def _is_ready(self, lives: Sequence[Floats]) -> Bools:
        active, _, dormant = lives
        return dormant > active

    def _diagram(self, show: Callable[[float | Unknown], str]) -> Diagram:
        return super()._diagram(show)._replace(aside=("life while waiting", self.dormant))
