"""Cold and warm standby: an active part, and spares whose strengths add to its own."""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import ClassVar

import numpy as np

from standby._arrays import Bools, Floats
from standby._blocks.base import Block, Deriver, Diagram, Formulas, Redundancy, Show
from standby._blocks.frozen import BlockLike, as_block
from standby._blocks.node import Binder, child, computed, value_of
from standby._blocks.parameters import Parameter, text
from standby._blocks.roles import Measured, Place
from standby._blocks.structure import MOST_LISTED, Structure
from standby._distributions.base import Distribution
from standby._distributions.standby import cold_standby, standby_value, warm_standby
from standby._errors import InputError
from standby._expansions import ONE, Expansion
from standby._numerics.domains import UNIT

_PARTS = ("active", "spare")


class Standby(Structure):
    """An active part, with spares that are switched in as it fails."""

    _adds_members = True
    _allows_atoms = True
    _domains: ClassVar = {"switch": UNIT}
    _settings = ("switch",)
    _kind: ClassVar[str]
    active: Block = child(0, "The part that works first.")
    spares = child(np.s_[1:], "The spares, in the order in which they are used.")
    switch = value_of("switch", "The probability that a switch-over succeeds.")

    def _assemble(self, parts: Sequence[BlockLike], switch: Parameter, name: str | None) -> None:
        self._build(self._parameters(switch), {}, self._blocks(parts), name)
        for part in dict.fromkeys(self._children):
            if part._has_atoms and not part._is_fixed:
                raise InputError(
                    f"{type(self).__name__} cannot add {part!r}, which is neither one number nor "
                    "has a density. Put the cap, the floor or the Reliability outside the standby."
                )

    @computed
    def _has_atoms(self) -> bool:
        deciding = self._children if self._is_total else [self.active]
        return all(part._has_atoms for part in deciding)

    @computed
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

    def _formulas(self, deriver: Deriver) -> Formulas:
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

    def _diagram(self, show: Show) -> Diagram:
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
        return cold_standby(list(map(binder.distribution, self._children)), binder.jet(self.switch))

    @computed
    def _is_total(self) -> bool:
        return self._is_certain

    @computed
    def _admits_absence(self) -> bool:
        return self._is_total

    @computed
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
    spares = child(np.s_[1:2], "The one spare.")
    dormant: Block = child(2, "The life of the spare while it waits.")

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

    def _diagram(self, show: Show) -> Diagram:
        return super()._diagram(show)._replace(aside=("life while waiting", self.dormant))
