"""A model as one of a row of designs that differ in one count."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from standby._blocks.base import Block
from standby._blocks.families import Exponential
from standby._blocks.node import Node
from standby._blocks.structure import MOST_LISTED, Structure
from standby._errors import InputError
from standby._reliability.models import Chain, Model

#: About the chance that a spare which is meant never to fail does fail.
_TINY = 1e-14
#: The counts that a structure may offer, in the order in which they are looked for.
_KINDS = ("n", "spares")


@dataclass(frozen=True)
class Designs:
    """The designs that come from changing the count of some nodes of a model."""

    model: Model
    #: "n", "spares" or "stages".
    kind: str
    nodes: tuple[Any, ...]
    least: int
    #: Whether R rises with the count. Otherwise it falls.
    rising: bool

    @property
    def limit(self) -> int:
        """The largest count that is tried unless another is asked for."""
        if self.kind == "stages":
            return MOST_LISTED
        return min(int(node._redundancy.most) for node in self.nodes)

    def at(self, count: int) -> Any:
        """The model with this count."""
        return self._rebuilt(self.model, lambda node: node._resized(count))

    @property
    def has_ceiling(self) -> bool:
        """Whether the spares that vary lie behind a switch that can fail."""
        return self.kind == "spares" and not all(node._is_certain for node in self.nodes)

    def ceiling(self, count: int, known: Model) -> Any:
        """A model that no design with `count` spares or more can beat: its last spare never fails.

        `known` is any of the designs, with values for its unknowns.
        """
        reach = [stage._children[1].ppf([_TINY, 1 - _TINY]) for stage in known._stages]
        # A load may be zero, and the spare must still outweigh parts that can be negative.
        reach += [stage._children[0].ppf([0.25, 0.75]) for stage in known._stages]
        lasting = Exponential(_TINY / float(np.abs(reach).max()))

        def capped(node: Structure) -> Node:
            return node._replaced(children=[*node._resized(count)._children[:-1], lasting])

        return self._rebuilt(self.model, capped)

    def _rebuilt(self, node: Any, change: Callable[[Any], Any]) -> Any:
        if any(node is chosen for chosen in self.nodes):
            return change(node)
        made = {id(child): child for child in node._children}
        made = {key: self._rebuilt(child, change) for key, child in made.items()}
        return node._replaced(children=[made[id(child)] for child in node._children])


def count_names(model: Model) -> list[str]:
    """What `vary` may be, where it means a count."""
    nodes = (node for stage in model._stages for node in stage.strength._walk())
    return [*_KINDS, "stages", *(node._name for node in nodes if node._name)]


def designs(model: Model, vary: str | None) -> Designs:
    """Choose what varies: "n", "spares", a block by its name, or by default the first that can."""
    strengths = [stage._children[0] for stage in model._stages]
    if isinstance(model, Chain) and vary in (None, "n", "stages"):
        return Designs(model, "stages", (model,), 1, rising=True)
    for kind in _KINDS:

        def has_count(node: Block, kind: str = kind) -> bool:
            return node._redundancy is not None and node._redundancy.kind == kind

        if vary in (None, kind):
            nodes = _outermost(strengths, has_count)
        else:
            named = _outermost(strengths, lambda node: node._name == vary)
            nodes = [] if vary in _KINDS else list(filter(has_count, named))
        if nodes:
            return _of_structures(model, kind, nodes)
    raise InputError(
        f"The strength has no {'count' if vary is None else repr(vary)} to vary. Varying n needs "
        "like members, as in Parallel(block, n=1); spares need a ColdStandby or SharedSpares; "
        "stages need a StandbyChain. Nothing inside a WarmStandby can be counted. To "
        'find a safety factor or a parameter, give vary="factor" (--vary factor) or its name.'
    )


def _outermost(nodes: Any, test: Callable[[Block], bool]) -> list[Any]:
    found = []
    for node in {id(node): node for node in nodes}.values():
        if test(node):
            found.append(node)
        elif node._is_monotone:
            found += _outermost(node._children, test)
    return found


def _of_structures(model: Model, kind: str, nodes: list[Any]) -> Designs:
    counts = [node._redundancy for node in nodes]
    if len({(each.present, each.rising) for each in counts}) > 1:
        raise InputError(
            f"Several unlike structures in the strength have {kind} to vary. Give one of them "
            'name="bank", say, and choose it with vary="bank" (--vary bank).'
        )
    return Designs(model, kind, tuple(nodes), max(each.least for each in counts), counts[0].rising)
