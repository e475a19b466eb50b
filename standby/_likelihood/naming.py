"""The names of a model's parameters, and the roles under which its blocks take data.

A parameter is called after the block's own name, or else after its role: "unit.shape". Roles are
handed down from the top. The model offers one to each strength and stress, and each structure
says which of them it takes and which it offers to its members.

An array called theta has a column for each parameter. It holds the log of one that is `logged`,
such as k in exp(-k*x**c), which an interval or a resample may take beyond the range of float64.
It holds the coefficients of a law as those of centred and scaled conditions, by its `mixing`.
`binder`, `known` and `natural` undo both, so nothing else should read a column as a value.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, reduce
from types import MappingProxyType
from typing import Any, TypeVar

import numpy as np

from standby._arrays import Bools, Floats
from standby._blocks.base import Block, blocks_in
from standby._blocks.laws import Predictor
from standby._blocks.node import Binder, Node
from standby._blocks.parameters import Unknown, unknowns_in
from standby._blocks.roles import Measured, Place
from standby._blocks.structure import Assembly, has_standby
from standby._distributions.base import ORDER
from standby._errors import InputError
from standby._numerics import jets
from standby._numerics.domains import POSITIVE, REAL, Domain, narrowest
from standby._numerics.jets import Jet
from standby._reliability.models import Model, Stage, Unloaded
from standby.generated.kernels import algebra

_Node = TypeVar("_Node", bound=Node)
#: The roles that the model itself offers. In a chain they are numbered.
_SIDES = {"unit", "system", "stress"}


class NamedModel:
    """A model rewritten so that every unknown has its name.

    With `forget`, the known parameters become unknown too, and `truth` keeps their values. That
    is how a study turns the true model into the one to fit. If it is a dict, just the numbers that
    it names are forgotten, and take its values. That is how `size` makes another design.
    """

    #: Each linear coefficient of a law, as a weighted sum of the columns of theta.
    mixing: Mapping[str, Mapping[str, float]] = MappingProxyType({})
    #: Conditions from the middle of the data.
    central: Mapping[str, Any] = MappingProxyType({})

    def __init__(self, model: Model, forget: bool | dict[str, float] = False) -> None:
        namer = _Namer(model, forget)
        if clashes := {role for role, owners in namer.claims.items() if len(owners) > 1}:
            namer = _Namer(model, forget, clashes)
        self.given, self.model = model, namer.model
        #: The block of which each role's data are values.
        self.roles = namer.roles
        #: Why each role that can equal a fixed number takes no data.
        self.fixed = namer.fixed
        #: Where each name stands, as blocks and labels. Settings and fixed numbers have names too.
        self.places = namer.places
        self.truth = namer.truth
        #: The distinct stages whose sides are dependent. Those are among the blocks of `roles`.
        self.dependent = namer.dependent
        #: Parameters are numbered by their places in these two.
        self.names = tuple(str(unknown.name) for unknown in self.model._unknowns)
        self.domains = tuple(narrowest(namer.domains[name]) for name in self.names)
        #: The parameters that every block which uses them takes as logs.
        self.logged = frozenset(self.names) - namer.unlogged
        self.is_logged: Bools = np.array([name in self.logged for name in self.names], bool)
        self.has_centrings = any(getattr(node, "_centrings", None) for node in self.model._walk())

    def standardised(
        self, mixing: Mapping[str, Mapping[str, float]], central: Mapping[str, Any]
    ) -> "NamedModel":
        """The same model, with theta holding other coefficients."""
        other = copy(self)
        other.mixing, other.central = dict(mixing), dict(central)
        return other

    @property
    def _mixed(self) -> Floats:
        """`mixing` as a matrix."""
        weights = [self.mixing.get(name, {name: 1.0}) for name in self.names]
        return np.array([[each.get(name, 0.0) for name in self.names] for each in weights])

    @cached_property
    def nonlinear(self) -> set[str]:
        """The parameters that are anything but linear coefficients of laws."""
        uses = ((name, *place) for name in self.names for place in self.places[name])
        return {
            name for name, node, label in uses if label not in getattr(node, "_linear_labels", ())
        }

    def natural(self, theta: Floats) -> Floats:
        """The parameters as the user knows them, from the last axis of theta."""
        theta = theta @ self._mixed.T if self.mixing else theta
        return np.where(self.is_logged, POSITIVE.unlink(theta), theta) if self.logged else theta

    def theta_of(self, values: Floats) -> Floats:
        """The inverse of `natural`."""
        theta = np.where(self.is_logged, POSITIVE.link(np.abs(values)), values)
        return theta @ np.linalg.inv(self._mixed).T if self.mixing else theta

    def natural_errors(self, covariance: Floats, theta: Floats) -> tuple[Floats, Floats]:
        """The standard errors and the covariance of the `natural` parameters, from theta's."""
        covariance = self._mixed @ covariance @ self._mixed.T if self.mixing else covariance
        slopes = np.where(self.is_logged, self.natural(theta), 1.0)
        with np.errstate(over="ignore", invalid="ignore"):
            errors = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2)) * slopes
            return errors, covariance * slopes[:, None] * slopes[:, :, None]

    def in_natural(self, function: Jet, theta: Floats, order: int) -> Jet:
        """A function's derivatives in the `natural` parameters, from those in theta."""
        columns = zip(variables(self.natural(theta), order), self.is_logged, strict=True)
        with np.errstate(all="ignore"):
            inputs = [jets.apply(algebra.log, [c], order) if log else c for c, log in columns]
            if self.mixing:
                rows = np.linalg.inv(self._mixed)
                inputs = [reduce(Jet.__add__, map(Jet.__mul__, inputs, row)) for row in rows]
            return jets.chain(function.terms, inputs, order)

    def is_unbounded(self, unknown: Unknown) -> bool:
        """Whether a parameter's column of theta may hold any number."""
        name = str(unknown.name)
        return name in self.logged or self.domains[self.names.index(name)] == REAL

    def indices(self, node: Node) -> list[int]:
        """The numbers of the parameters on which a part of the model depends."""
        return [self.names.index(str(unknown.name)) for unknown in node._unknowns]

    def binder(
        self, parameters: Sequence[Jet], indices: Sequence[int] | None = None, order: int = ORDER
    ) -> Binder:
        """A binder for jets of all the parameters, or of those with the given numbers."""
        names = self.names if indices is None else [self.names[index] for index in indices]
        return Binder(dict(zip(names, parameters, strict=True)), self.logged, self.mixing, order)

    def at(self, theta: Floats, order: int = 0) -> Binder:
        """A binder for each row of parameters, with derivatives in them."""
        return self.binder(variables(theta, order), None, order)

    def somewhere(
        self, parameters: Sequence[Jet], indices: Sequence[int] | None = None, order: int = ORDER
    ) -> Binder:
        """A `binder` at the central conditions, for work in which any conditions will do."""
        binder = self.binder(parameters, indices, order)
        binder.conditions = self.central
        return binder

    def known(self, node: _Node, theta: Floats) -> _Node:
        """A part of the model with values, from the last axis of theta, for its unknowns."""
        theta = self.natural(theta)

        def value(old: Any) -> Any:
            if not isinstance(old, Unknown):
                return old
            new = np.array(theta[..., self.names.index(str(old.name))])
            return new if new.ndim else float(new)

        return node._mapped(value)

    @cached_property
    def thresholds(self) -> list[int]:
        """The parameters that move an end of a support, so that the likelihood is not regular."""
        values = (node._values[k] for node in blocks_in(self.model) for k in node._thresholds)
        ends = {unknown for value in values for unknown in unknowns_in(value)}
        return [i for i, name in enumerate(self.names) if Unknown(name) in ends]

    @property
    def unit_is_system(self) -> bool:
        """Whether a unit is the whole system although that has many members, as may surprise."""
        unit = self.roles.get("unit")
        if unit is None or unit is not self.roles.get("system"):
            return False
        assemblies = (node for node in unit._walk() if isinstance(node, Assembly))
        return any(len(each.members) * each._copies > 1 for each in assemblies)


class _Namer:
    """One walk over a model, which rewrites it and collects its roles."""

    def __init__(
        self, model: Model, forget: bool | dict[str, float], clashes: Collection[str] = ()
    ) -> None:
        self.roles: dict[str, Block] = {}
        self.fixed: dict[str, str] = {}
        #: Who uses each role: a structure that has it as a key, or None for the model itself.
        self.claims: defaultdict[str, set[tuple[Block, Place] | None]] = defaultdict(set)
        self._clashes = clashes
        self.truth: dict[str, Any] = {}
        self.domains: dict[str, set[Domain]] = {}
        self.unlogged: set[str] = set()
        self.places: dict[str, list[tuple[Node, str]]] = {}
        self._forget = forget is True
        self._new = forget if isinstance(forget, dict) else {}
        self._given_names = {node._name for node in model._walk()}
        # A structure lends its name to the unknowns inside it; a family keeps its own.
        self._family_names = {node._name for node in model._walk() if not node._children}
        self._visited: dict[tuple[Block, Place], Block] = {}
        self.model: Model
        self.dependent: list[Stage] = []
        if isinstance(model, Unloaded):
            self.model = model._replaced(children=self._strengths(model._strengths))
            return
        stages = model._stages
        strengths = self._strengths([stage.strength for stage in stages])
        stresses = [
            self._visit(stage.stress, Place(f"stress{number}", Measured.COMPONENT))
            for stage, number in zip(stages, _numbers([s.stress for s in stages]), strict=True)
        ]
        for role in self.claims.keys() & _SIDES if len(stages) == 1 else self.claims:
            if role.rstrip("0123456789") in _SIDES:
                self.claims[role].add(None)
        # What follows a stage's two sides is the dependence between them.
        joins = [join for stage in stages for join in stage._children[2:]]
        named = map(self._join, joins, _numbers(joins))
        found = [
            stage._replaced(children=[*sides, *(next(named) for _ in stage._children[2:])])
            for stage, *sides in zip(stages, strengths, stresses, strict=True)
        ]
        self.dependent = list(dict.fromkeys(each for each in found if each._children[2:]))
        self.model = model._with_stages(found)

    def _join(self, join: Any, number: str) -> Any:
        role = f"{join._stem}{number}"
        return join._replaced({label: self._parameter(join, role, label) for label in join._values})

    def _strengths(self, blocks: Sequence[Block]) -> list[Block]:
        numbers = _numbers(blocks)
        is_only = sum(map(has_standby, dict(zip(numbers, blocks, strict=True)).values())) <= 1
        found = []
        for block, number in zip(blocks, numbers, strict=True):
            found.append(self._visit(block, Place(f"unit{number}", Measured.SYSTEM, is_only)))
            self._offer(f"system{number}", found[-1])
        return found

    def _visit(self, block: Block, place: Place) -> Block:
        """The block with its unknowns named. Its members are visited first."""
        if (block, place) not in self._visited:
            earlier = dict(self.roles) if block._in_batches is block else None
            members = tuple(map(self._visit, block._children, self._places(block, place)))
            role = block._role(place)
            if role != place.role:
                self.claims[role].add(None)
            values = {label: self._parameter(block, role, label) for label in block._values}
            new = self._visited[block, place] = block._replaced(values, children=members)
            if block._takes_role(place):
                self._offer(role, new)
            if block._name is not None and block._has_atoms:
                self._withhold(block._name, new)
            elif block._name is not None and self.roles.setdefault(block._name, new) != new:
                raise InputError(
                    f"Two different blocks are named {block._name!r}. Give each its own name, or "
                    "tie their parameters with Unknown."
                )
            if earlier is not None:
                self._reword(new, earlier)
        return self._visited[block, place]

    def _reword(self, whole: Block, earlier: Mapping[str, Block]) -> None:
        """Let a block say what the data on its parts are values of."""
        for role, part in list(self.roles.items()):
            if part is not whole and part is not earlier.get(role):
                if isinstance(seen := whole._seen(part), str):
                    self.fixed[role] = seen
                    del self.roles[role]
                else:
                    self.roles[role] = whole if seen == whole else seen

    def _places(self, block: Block, place: Place) -> list[Place]:
        """Those of its members. A key that is some other block's role too follows its owner's."""
        places, owner = block._places(place), block._name or place.role
        for each in places:
            if block._keys or each.role != place.role:
                self.claims[each.role].add((block, place) if block._keys else None)
        clashes = self._clashes if block._keys else ()
        return [replace(p, role=f"{owner}_{p.role}") if p.role in clashes else p for p in places]

    def _offer(self, role: str, block: Block) -> None:
        """Give a block a role, unless the user has named another block so."""
        if role in self._given_names:
            return
        if block._has_atoms:
            self._withhold(role, block)
        else:
            self.roles[role] = block

    def _withhold(self, role: str, block: Block) -> None:
        capped = "has a cap or a floor, and so no density"
        self.fixed[role] = capped if block._children else f"is fixed at {block!r}"

    def _parameter(self, block: Block | Predictor, role: str, label: str) -> Any:
        if isinstance(value := block._values[label], Predictor):
            start = f"{self._owner(block, role)}.{label}"
            return value._replaced({k: self._parameter(value, start, k) for k in value._values})
        own_name = value.name if isinstance(value, Unknown) else None
        key = own_name or f"{block._name or role}.{label}"
        self.places.setdefault(key, []).append((block, label))
        if key in self._new:
            return self._new[key]
        if label not in block._domains:
            if isinstance(value, Unknown):
                block._require_known()
            return value
        is_known = not isinstance(value, Unknown)
        if is_known and (not self._forget or label in block._settings):
            return value
        name = (None if is_known else value.name) or f"{self._owner(block, role)}.{label}"
        if is_known:
            self.truth[name] = value
        self.domains.setdefault(name, set()).add(block._domains[label])
        if label not in block._logged:
            self.unlogged.add(name)
        return Unknown(name)

    def _owner(self, block: Node, role: str) -> str:
        if block._name is None and role in self._family_names:
            raise InputError(
                f"The name {role!r} is given to one block, but is the role of another. Choose a "
                "different name."
            )
        return block._name or role


def _numbers(blocks: Sequence[Node]) -> list[str]:
    """What follows a role in each stage: the first stage that has this very block, if they vary."""
    first: dict[int, int] = {}
    for number, block in enumerate(blocks, start=1):
        first.setdefault(id(block), number)
    return [str(first[id(block)]) if len(first) > 1 else "" for block in blocks]


def variables(theta: Floats, order: int) -> list[Jet]:
    """A jet for each column of theta, numbered by its place."""
    columns = [theta[:, place, None] for place in range(theta.shape[1])]
    if not order:
        return [jets.constant(column) for column in columns]
    return [jets.variable(column, place) for place, column in enumerate(columns)]
