"""A block that is made of other blocks: the checks of its members, and its defaults.

A new structure is a subclass in one file. `base.py` states what it gives.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from standby._blocks.base import Block, Formulas, Show, blocks_in
from standby._blocks.base import Deriver as Deriver
from standby._blocks.base import Diagram as Diagram
from standby._blocks.frozen import BlockLike, as_block
from standby._blocks.node import Binder, child, computed
from standby._blocks.parameters import MOST_UNITS
from standby._blocks.roles import Measured, Place
from standby._distributions.base import Distribution
from standby._distributions.intermittent import with_absence
from standby._errors import InputError
from standby._limit_states.function import require_independent

MOST_LEVELS = 16
#: Where each spare or stage is a member of its own, `size` searches less far than for n.
MOST_LISTED = 1000


class Structure(Block):
    """A block with members."""

    _blends_parts = _is_assembled = _is_certain = True
    _keeps_scale: ClassVar[bool] = True
    #: Whether its distribution is right for a member that can equal a fixed number.
    _allows_atoms: ClassVar[bool] = False
    #: The same for a member that is `Intermittent`.
    _admits_absence = False

    def _blocks(self, given: Sequence[BlockLike]) -> list[Block]:
        """The members that a user passed, checked. One that is passed twice stays one object."""
        owner = type(self).__name__
        if (count := len(given)) > MOST_UNITS:
            raise InputError(f"{owner} has {count:,} members, past the limit of {MOST_UNITS:,}.")
        is_list = count and isinstance(given[0], list | tuple)
        if is_list and (count == 1 or any(isinstance(each, Block) for each in given[0])):
            raise InputError(f"{owner} takes its members one by one. Unpack the list: {owner}(*x).")
        made: dict[int, Block] = {}
        for place, each in enumerate(given, start=1):
            if id(each) not in made:
                made[id(each)] = as_block(f"{owner}: member {place}", each)
        return [made[id(each)] for each in given]

    def _build(
        self,
        values: Mapping[str, Any],
        counts: Mapping[str, Any],
        members: Sequence[Block],
        name: str | None,
    ) -> None:
        self._set(values, counts, members, name)
        owner = type(self).__name__
        if self._depth > MOST_LEVELS:
            raise InputError(
                f"{owner} is past the limit of {MOST_LEVELS} levels of nesting. "
                "List members side by side, as in Series(a, b, c), to flatten it."
            )
        distinct = {id(member): member for member in members}.values()
        require_independent(owner, (member._variables for member in distinct))
        has_atoms = any(member._has_atoms for member in distinct)
        if not self._allows_atoms and has_atoms:
            raise InputError(
                f"{owner} needs members that have a density, which a fixed number, "
                "a Reliability, or a block with a cap or a floor, has not. Use a distribution."
            )
        admits = self._admits_absence and not has_atoms
        if not admits and any(member._may_be_absent for member in members):
            raise InputError(
                f"This {owner} needs a value of each member, but a Repeated may bring no load at "
                f"all. Put it outside, as in Repeated({owner}(...), mean=100). To add a fixed "
                "load, use Shifted."
            )

    @computed
    def _may_be_absent(self) -> bool:
        return any(member._may_be_absent for member in set(self._children))

    def _bound(self, binder: Binder) -> Distribution:
        whole = self._distribution(binder)
        if not self._may_be_absent:
            return whole
        return with_absence(whole, [binder.distribution(member) for member in self._children])

    @computed
    def _has_atoms(self) -> bool:
        return any(member._has_atoms for member in dict.fromkeys(self._children))

    def _reach(self) -> tuple[float, float]:
        ends = (np.array(member._reach())[:, None] for member in self._children)
        lower, upper = self._value([np.repeat(each, self._copies, axis=1) for each in ends])
        return float(lower), float(upper)

    def _formulas(self, deriver: Deriver) -> Formulas:
        raise NotImplementedError

    def _diagram(self, show: Show) -> Diagram:
        raise NotImplementedError


class Assembly(Structure):
    """A structure of units that work side by side: n copies of one block, or several listed."""

    members = child(
        np.s_[:], "The members as listed, or the one block of which there are n copies."
    )

    def _arguments(self) -> list[str]:
        """Its members. One that takes a count or a parameter too must add that."""
        return list(map(repr, self.members))

    @property
    def _has_like_members(self) -> bool:
        return len(self._children) == 1

    @computed
    def _copies(self) -> int:
        return int(self._counts.get("n", 1)) if self._has_like_members else 1

    def _takes_role(self, place: Place) -> bool:
        return place.measured is Measured.WHOLE

    def _places(self, place: Place) -> list[Place]:
        own = self._name or place.role
        if not self._has_like_members:
            measured = place.measured if place.measured is Measured.COMPONENT else Measured.WHOLE
            is_only = place.is_only_standby and sum(map(has_standby, self.members)) <= 1
            # Members that are written alike are still different units, unless they are one object.
            return Place(own, measured, is_only).numbered(list(map(id, self.members)))
        if place.measured is Measured.SYSTEM:
            return [replace(place, measured=Measured.WHOLE)]
        if place.measured is Measured.COMPONENT:
            return [place]
        return [replace(place, role=own, measured=Measured.NOTHING)]


def has_standby(block: Block) -> bool:
    """Whether strengths are added up anywhere in a block."""
    return any(each._adds_members for each in blocks_in(block))
