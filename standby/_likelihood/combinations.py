"""The ordinary models that a model with `Auto` stands for, and the data sets that each can take."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

import numpy as np

from standby._arrays import Bools
from standby._blocks.auto import Auto
from standby._blocks.base import Block
from standby._blocks.families import GumbelMin, Loglogistic, Lognormal, Normal
from standby._blocks.node import Node
from standby._blocks.parameters import Unknown
from standby._data.support import check_support
from standby._errors import InputError
from standby._likelihood.likelihood import Likelihood
from standby._likelihood.naming import NamedModel

#: Every interval is computed once for each combination that is kept.
MOST_COMBINATIONS = 1600

#: A candidate for each `Auto`, by the name of its unknown, such as "unit.family".
Picks = Mapping[str, Block]


@dataclass(frozen=True)
class Combination:
    """One candidate for each `Auto`."""

    name: str
    picks: Picks
    #: The data sets for which it is a candidate at all.
    offered: Bools
    #: Whether values that are not positive changed a built-in set.
    is_signed: bool
    #: For each built-in GumbelMin: the combination with Normal instead, and the positive data sets.
    rivals: Mapping[str, Bools]
    #: The name of the shape of each built-in Loglogistic.
    shapes: Sequence[str]
    #: Each built-in strength that a law multiplies and that can be negative, by the start of its
    #: parameters' names, with the positive data sets.
    scaled: Mapping[str, tuple[Block, Bools]]


def combinations(likelihood: Likelihood) -> list[Combination]:
    """Every combination that suits some data set. Like members have one unknown, and so agree."""
    named = likelihood.named
    autos = _autos(named)
    count = prod(len(auto._options(side, True)) for auto, side in autos.values())
    if count > MOST_COMBINATIONS:
        shown = f"{count:,}" if count < 10**9 else "over a billion"
        raise InputError(
            f"Auto gives this model {shown} combinations of families, past the limit of "
            f"{MOST_COMBINATIONS:,}. List fewer candidates, name the family where it is known, or "
            "let like members share one Auto."
        )
    offers, positives = [], {}
    for key, (auto, side) in autos.items():
        positive, signed = auto._options(side, True), auto._options(side, False)
        is_positive = positives[key] = np.ones(likelihood.rows, bool)
        if positive != signed:
            probe = Likelihood(resolved(named, {key: Lognormal()}), likelihood.samples)
            is_positive[list(impossible(probe))] = False
        rows = {b: np.where(is_positive, b in positive, b in signed) for b in positive + signed}
        offers.append(list(rows.items()))

    def name(picks: Picks) -> str:
        words = {key: repr(block).replace("()", "") for key, block in picks.items()}
        by_side = (
            ", ".join(words[key] for key, (_, own) in autos.items() if own == side)
            for side in ("strength", "stress")
        )
        return " > ".join(filter(None, by_side))

    found, is_signed = [], not np.all(list(positives.values()))
    multiplied = {
        key
        for node in named.model._walk()
        if getattr(node._values.get("factor"), "_conditions", ())
        for key, (auto, side) in autos.items()
        if side == "strength" and auto in node._walk()
    }
    for chosen in product(*offers):
        picks = {key: block for key, (block, _) in zip(autos, chosen, strict=True)}
        if (offered := np.all([rows for _, rows in chosen], axis=0)).any():
            usual = {key: block for key, block in picks.items() if not autos[key][0]._lists(block)}
            minima = (key for key, block in usual.items() if block == GumbelMin())
            rivals = {name(picks | {key: Normal()}): positives[key] for key in minima}
            shapes = [
                k.removesuffix("family") + "shape" for k in usual if usual[k] == Loglogistic()
            ]
            scaled = {
                key.removesuffix("family"): (block, positives[key])
                for key, block in usual.items()
                if key in multiplied and block._reach()[0] < 0
            }
            found.append(
                Combination(name(picks), picks, offered, is_signed, rivals, shapes, scaled)
            )
    return found


def impossible(likelihood: Likelihood) -> dict[int, str]:
    """The data sets with a value that the model cannot take, and why. It halves to find them."""
    try:
        for role, sample in likelihood.samples.items():
            check_support(role, likelihood.named.roles[role], sample, likelihood.rows > 1)
    except InputError as error:
        if likelihood.rows == 1:
            return {0: str(error)}
        halves = np.array_split(np.arange(likelihood.rows), 2)
        parts = ({role: each.take(h) for role, each in likelihood.samples.items()} for h in halves)
        return {
            int(half[row]): why
            for half, samples in zip(halves, parts, strict=True)
            for row, why in impossible(Likelihood(likelihood.named, samples)).items()
        }
    return {}


def resolved(named: NamedModel, picks: Picks) -> NamedModel:
    """The model with candidates in place of `Auto`, and every role meaning what it did."""
    # A structure would pass its role on to its members, unless it has that role as its name.
    for pinned in (False, True):
        model = _substituted(named.given, named.model, picks, pinned, {})
        found = NamedModel(named.given._replaced(children=model._children))
        now = dict(_counterparts(named.model, found.model))
        if all(found.roles.get(role) == now[block] for role, block in named.roles.items()):
            return found
    raise InputError(
        "This candidate would change what the model's roles mean. Give its Auto a name=, and give "
        "the data under that name."
    )


def _autos(named: NamedModel) -> dict[str, tuple[Auto, str]]:
    """Each choice that is to be made, with the side on which it stands."""
    strengths = {node for block in named.model._strengths for node in block._walk()}
    found: dict[str, tuple[Auto, str]] = {}
    for node in named.model._walk():
        if isinstance(node, Auto):
            key, side = _key(node), "strength" if node in strengths else "stress"
            first, _ = found.setdefault(key, (node, side))
            if first._candidates != node._candidates:
                raise InputError(f"Two different Autos would both be {key}. Give one a name=.")
    return found


def _key(auto: Auto) -> str:
    family = auto._values["family"]
    if not isinstance(family, Unknown):
        raise InputError("A family cannot be set to a number. Write it in place of Auto.")
    return str(family.name)


def _substituted(
    given: Node, named: Node, picks: Picks, pinned: bool, made: dict[tuple[int, Node], Node]
) -> Node:
    """Walk the user's model beside its named twin. One object stays one, since roles show that."""
    if (id(given), named) not in made:
        new: Node
        if isinstance(named, Auto) and (key := _key(named)) in picks:
            new = picks[key]._replaced()
            vars(new)["_name"] = named.name or (key.removesuffix(".family") if pinned else None)
        else:
            pairs = zip(given._children, named._children, strict=True)
            new = given._replaced(children=[_substituted(*p, picks, pinned, made) for p in pairs])
        made[id(given), named] = new
    return made[id(given), named]


def _counterparts(old: Node, new: Node) -> Iterator[tuple[Node, Node]]:
    """Each node with the one that stands in its place."""
    yield old, new
    for pair in dict.fromkeys(zip(old._children, new._children, strict=False)):
        yield from _counterparts(*pair)
