"""The values of whole systems, put together from the data on their members and parts."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from standby._arrays import Floats
from standby._blocks.base import Block
from standby._errors import InputError


class Counted(NamedTuple):
    """Values with one data set a row, and how many items each stands for."""

    values: Floats
    counts: Floats

    @property
    def size(self) -> int:
        """The number of items, which is the same in every row."""
        return int(self.counts[0].sum())


class Recipe:
    """The highest roles from which a block can be built. `needs` is empty if it cannot be."""

    def __init__(self, block: Block, roles: Mapping[str, Block]) -> None:
        self._block, self._roles = block, roles
        #: How many values of each role one system takes.
        self.needs = self._needs(block)

    def _role(self, block: Block) -> str | None:
        # Equal blocks may still be different parts, unless they share a name.
        found = (role for role, each in self._roles.items() if each is block or role == block.name)
        return next(found, None)

    def _needs(self, block: Block) -> Counter[str]:
        if role := self._role(block):
            return Counter([role])
        needs: Counter[str] = Counter()
        if block._is_certain:
            for child, places in _members(block):
                if not (inner := self._needs(child)) and not child._is_fixed:
                    return Counter()
                needs.update(
                    {role: count * len(places) * block._copies for role, count in inner.items()}
                )
        return needs

    def build(self, data: Mapping[str, Counted], widths: Mapping[str, int | None]) -> Counted:
        """A row of systems for each row of the data, which are read one system at a time."""
        ends = {role: np.cumsum(data[role].counts[0]).astype(int) for role in self.needs}
        for role, need in self.needs.items():
            size, width = data[role].size, widths[role]
            if need > 1 and width not in (None, 1, need):
                raise InputError(
                    f"{role} has rows of {width} values, but a system takes {need}. Give one "
                    "system a row."
                )
            if size % need:
                raise InputError(
                    f"{role} has {size} values, but a system takes {need}, which leaves "
                    f"{size % need} over. Give whole systems, {need} values at a time."
                )
        systems = {role: data[role].size // need for role, need in self.needs.items()}
        if len(set(systems.values())) > 1:
            listed = " and ".join(f"{role} for {count}" for role, count in systems.items())
            raise InputError(
                f"The parts do not make whole systems: there are values of {listed}. Give every "
                "part of every system."
            )
        # Systems are alike until one takes the last item of a row, so each such run is built once.
        cuts = [(ends[r] + up) // need for r, need in self.needs.items() for up in (0, need - 1)]
        runs, columns = np.unique(np.concatenate([[0], *cuts])), {}
        for role, need in self.needs.items():
            items = runs[:-1, None] * need + np.arange(need)
            columns[role] = data[role].values[:, np.searchsorted(ends[role], items, side="right")]
        return Counted(self._values(self._block, 1, columns)[..., 0], np.diff(runs)[None] * 1.0)

    def _values(self, block: Block, copies: int, columns: dict[str, Floats]) -> Floats:
        """Values on the axes (row, system, copy). Those that are used leave `columns`."""
        if role := self._role(block):
            values, columns[role] = np.split(columns[role], [copies], axis=2)
            return values
        if block._is_fixed:
            return np.full(
                (*next(iter(columns.values())).shape[:2], copies), block._values["value"]
            )
        members: dict[int, Floats] = {}
        for child, places in _members(block):
            values = self._values(child, copies * len(places) * block._copies, columns)
            values = values.reshape(*values.shape[:2], copies, len(places), block._copies)
            members |= {place: values[..., number, :] for number, place in enumerate(places)}
        return block._value([members[place] for place in sorted(members)])


def _members(block: Block) -> list[tuple[Block, list[int]]]:
    """Each distinct member of a structure, with the places that it fills."""
    found: dict[object, tuple[Block, list[int]]] = {}
    for place, child in enumerate(block._children):
        found.setdefault(child.name or id(child), (child, []))[1].append(place)
    return list(found.values())
