"""Any coherent structure, from its path sets."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from functools import partial, reduce
from typing import Any, TypeVar

import numpy as np

from standby._arrays import Bools, Floats, Real
from standby._blocks.base import Block, Deriver, Diagram, Formulas, Show
from standby._blocks.frozen import BlockLike, as_block
from standby._blocks.node import Binder
from standby._blocks.roles import Measured, Place
from standby._blocks.structure import Structure, has_standby
from standby._checks import suggestion
from standby._distributions.base import Distribution, Selection, Tails
from standby._distributions.moving import Composite
from standby._distributions.order import member_features
from standby._errors import InputError
from standby._expansions import ONE, Expansion
from standby._numerics import jets
from standby._numerics.decision import (
    ALWAYS,
    MOST_MEMBERS,
    MOST_NODES,
    NEVER,
    Decisions,
    Paths,
    decisions,
)
from standby._numerics.jets import LOG_ONE, LOG_ZERO, Jet
from standby._numerics.rows import chunks, point_by_point

#: So many are read, and their diagram built or refused, within a few seconds.
MOST_PATHS = 100_000
#: Nodes times points. It bounds the memory.
_CELLS_AT_ONCE = 4_000_000
#: The same for members times points. With too few points, the cost of a node is all in its call.
_TAILS_AT_ONCE, _FEWEST_POINTS = 100_000, 2500
_EXAMPLE = 'Network({"a": A, "b": B, "c": C}, paths=[["a", "b"], ["a", "c"]])'

_Value = TypeVar("_Value")


class Network(Structure):
    """Works while every member of some path does.

    Each key is one independent member, and the role of its data. Each has its own unknown
    parameters, unless they are tied with `Unknown("shape")`, or the block has a `name`.

    Parameters
    ----------
    members : dict of blocks
        By key.
    paths : list of lists of str
        The keys of the members on each path.

    >>> members = dict.fromkeys("abcde", sb.Exponential(1))
    >>> bridge = sb.Network(members, [["a", "d"], ["b", "e"], ["a", "c", "e"], ["b", "c", "d"]])
    >>> round(bridge.cdf(0.1), 6)
    0.019441
    """

    _allows_atoms = _admits_absence = True
    _paths: Paths

    def __init__(
        self,
        members: Mapping[str, BlockLike],
        paths: Iterable[Collection[str]] | None = None,
        *,
        name: str | None = None,
    ) -> None:
        keys = _checked_keys(members)
        blocks = [as_block(f"Network: member {key!r}", members[key]) for key in keys]
        self.__dict__.update(_keys=keys, _paths=_checked_paths(paths, keys))
        self._build({}, {}, blocks, name)
        _ = self._decisions

    @property
    def members(self) -> dict[str, Block]:
        """The members, by key."""
        return dict(zip(self._keys, self._children, strict=True))

    @property
    def paths(self) -> list[list[str]]:
        """The keys of the members on each path."""
        return [[self._keys[member] for member in path] for path in self._paths]

    @property
    def _decisions(self) -> Decisions:
        if (found := decisions(self._paths, len(self._keys))) is None:
            raise InputError(
                f"Network is past the limit of {MOST_NODES:,} nodes for its decision diagram. "
                "List the members in order from one end to the other, or make a part of it one "
                "member: a Series, a Parallel, a KOutOfN or another Network."
            )
        return found

    def _identity(self) -> tuple[Any, ...]:
        return (*super()._identity(), self._keys, self._paths)

    def _arguments(self) -> list[str]:
        return [repr(self.members), f"paths={self.paths!r}"]

    def _distribution(self, binder: Binder) -> Distribution:
        return _Coherent([binder.distribution(each) for each in self._children], self._decisions)

    def _takes_role(self, place: Place) -> bool:
        return place.measured in (Measured.WHOLE, Measured.COMPONENT)

    def _places(self, place: Place) -> list[Place]:
        is_only = place.is_only_standby and sum(map(has_standby, self._children)) <= 1
        return [Place(key, Measured.WHOLE, is_only) for key in self._keys]

    def _value(self, members: Sequence[Floats], rng: np.random.Generator | None = None) -> Floats:
        return _strongest_path(self._decisions, [member[..., 0] for member in members])

    def _formulas(self, deriver: Deriver) -> Formulas:
        from standby.symbolic._formulas.systems import network

        found = self._decisions
        members = list(map(deriver.of, self._children))
        return network(members, lambda chances: _works(found, chances, 0, 1, _pivoted(1)))

    def _exact_survival(self, members: Sequence[Expansion]) -> Expansion:
        return _exact_chance(self._decisions, members)

    def _diagram(self, show: Show) -> Diagram:
        paths = [
            Diagram(f"path {number}", "series", [self._children[member] for member in path])
            for number, path in enumerate(self._paths, start=1)
        ]
        return Diagram(f"network of {len(self._keys)}; paths may share members", "parallel", paths)


def _checked_keys(members: object) -> tuple[str, ...]:
    if not isinstance(members, Mapping) or not members:
        raise InputError(f"Network needs a dict of its members by name, as in {_EXAMPLE}.")
    if len(members) > MOST_MEMBERS:
        raise InputError(f"Network has {len(members):,} members, past the limit of {MOST_MEMBERS}.")
    for key in members:
        if not (isinstance(key, str) and key.strip() and "." not in key):
            raise InputError(
                f"Network: a member is called {key!r:.60}, but its name must be a word in quotes, "
                "with no dot in it."
            )
    return tuple(map(str, members))


def _checked_paths(paths: object, keys: Sequence[str]) -> Paths:
    if isinstance(paths, str | Mapping) or not isinstance(paths, Iterable):
        raise InputError(f"Network needs paths=, a list of lists of names, as in {_EXAMPLE}.")
    numbers, found = {key: number for number, key in enumerate(keys)}, []
    for place, path in enumerate(paths, start=1):
        if place > MOST_PATHS:
            raise InputError(
                f"Network is past the limit of {MOST_PATHS:,} paths. Make a part of it one member: "
                "a Series, a Parallel, a KOutOfN or another Network."
            )
        if isinstance(path, str) or not isinstance(path, Collection) or not len(path):
            raise InputError(
                f"Network: path {place} is {path!r:.60}, but must be a list of one or more "
                f"members' names, as in [{keys[0]!r}]."
            )
        try:
            members = [numbers[key] for key in path]
        except (KeyError, TypeError):
            stray = next(key for key in path if not (isinstance(key, str) and key in numbers))
            raise InputError(
                f"Network: path {place} names {stray!r:.60}, which is not a member."
                f"{suggestion(str(stray)[:60], keys)} The members are {', '.join(keys):.300}."
            ) from None
        # A set's own order changes from one run of Python to the next.
        found.append(tuple(sorted(members) if isinstance(path, Set) else dict.fromkeys(members)))
    if not found:
        raise InputError(f"Network has no path, so it could never work. Write {_EXAMPLE}.")
    if idle := sorted(set(numbers.values()).difference(*found)):
        raise InputError(
            f"Network: the member {keys[idle[0]]!r} is on no path. Add it to one, or leave it out."
        )
    return tuple(dict.fromkeys(found))


def _works(
    diagram: Decisions,
    members: Sequence[_Value],
    never: _Value,
    always: _Value,
    step: Callable[[_Value, _Value, _Value], _Value],
) -> _Value:
    """Work back through the diagram. `step` takes a member, and what follows each answer."""
    found = {NEVER: never, ALWAYS: always}
    for number in diagram.critical:
        member, if_works, if_fails = diagram.node(number)
        found[number] = step(members[member], found[if_works], found[if_fails])
    return found[diagram.works]


def _pivoted(one: Any) -> Callable[[Any, Any, Any], Any]:
    """The step for chances in an algebra with this unit."""
    return lambda chance, if_works, if_fails: chance * if_works + (one - chance) * if_fails


def _exact_chance(diagram: Decisions, members: Sequence[Expansion]) -> Expansion:
    return _works(diagram, members, ONE - ONE, ONE, _pivoted(ONE))


def _strongest_path(diagram: Decisions, values: Sequence[Real]) -> Floats:
    """The largest, over the paths, of the value of the weakest member."""

    def step(member: Real, if_works: Real, if_fails: Real) -> Real:
        return np.fmax(np.minimum(member, if_works), if_fails)

    def strongest(members: Sequence[Jet]) -> Jet:
        columns: list[Real] = [member.value for member in members]
        return jets.constant(_works(diagram, columns, -np.inf, np.inf, step))

    size = _CELLS_AT_ONCE // len(diagram.critical)
    (found,) = point_by_point(
        lambda each: [strongest(each)], list(map(jets.constant, values)), size
    )
    return found.value


class _Coherent(Composite):
    """The strength of a network of independent members."""

    def __init__(self, members: Sequence[Distribution], diagram: Decisions) -> None:
        self.members, self.diagram = tuple(members), diagram
        self.lower = _strongest_path(diagram, [member.lower for member in members])
        self.upper = _strongest_path(diagram, [member.upper for member in members])
        self.cost = sum(member.cost for member in members) + len(diagram.nodes) / 2
        self.atoms = tuple(atom for member in members for atom in member.atoms)

    def with_members(self, change: Callable[[Distribution], Distribution]) -> Distribution | None:
        return _Coherent(list(map(change, self.members)), self.diagram) if self.atoms else None

    def selection(self) -> Selection:
        def works(working: Sequence[Any]) -> Bools:
            return np.asarray(_works(self.diagram, working, 0, 1, np.where) > 0)

        return Selection(self.members, 1, works, partial(_exact_chance, self.diagram))

    def _at(self, x: Floats, order: int, density: bool) -> list[Jet]:
        """Both log tails, or else the log density."""
        diagram, count = self.diagram, len(self.members)
        if len(x) > (rows := max(_TAILS_AT_ONCE // count, _FEWEST_POINTS) // x.shape[1] + 1):
            parts = (self.take(some)._at(x[some], order, density) for some in chunks(len(x), rows))
            return [jets.stack(each) for each in zip(*parts, strict=True)]
        belows, aboves = zip(*(member.tails(x, order) for member in self.members), strict=True)
        densities = [member.log_pdf(x, order) for member in self.members] if density else []

        def total(*terms: tuple[Jet, Jet]) -> Jet:
            logs = [first + second for first, second in terms if second is not LOG_ZERO]
            return reduce(lambda a, b: jets.log_add(a, b, order), logs)

        def work_back(logs: Sequence[Jet]) -> list[Jet]:
            below, above, at_x = logs[:count], logs[count : 2 * count], logs[2 * count :]
            chance = {NEVER: LOG_ZERO, ALWAYS: LOG_ONE}
            numbers = diagram.for_density if density else diagram.for_tails
            last_use = {used: number for number in numbers for used in diagram.node(number)[1:]}
            kept = {*diagram.critical.values()} if density else {diagram.fails, diagram.works}
            for number in numbers:
                i, works, fails = diagram.node(number)
                chance[number] = total((above[i], chance[works]), (below[i], chance[fails]))
                for used in (works, fails):
                    if last_use[used] == number and used not in kept:
                        del chance[used]
            if not density:
                return [chance[diagram.fails], chance[diagram.works]]
            # It fails at x if a later member decides so, or this one fails at x and is critical.
            slope = dict.fromkeys((NEVER, ALWAYS), LOG_ZERO)
            for number, critical in diagram.critical.items():
                i, works, fails = diagram.node(number)
                later = (above[i], slope[works]), (below[i], slope[fails])
                slope[number] = total(*later, (at_x[i], chance[critical]))
            return [slope[diagram.works]]

        size = _CELLS_AT_ONCE // (len(diagram.nodes) * (1 + order) ** 2)
        return point_by_point(work_back, [*belows, *aboves, *densities], size)

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return self._at(x, order, density=True)[0]

    def masses(self, x: Floats, order: int) -> Tails:
        below, above = self._at(x, order, density=False)
        return below, above

    def near_quantile(self, log_odds: Floats) -> Floats:
        return _strongest_path(self.diagram, [m.near_quantile(log_odds) for m in self.members])

    def features(self) -> list[Real]:
        return member_features(self.members)

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        return _strongest_path(self.diagram, [m.sample(shape, rng) for m in self.members])
