"""The immutable tree that blocks and models share, and its binding to numbers."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, NoReturn, Self, TypeVar, cast

import numpy as np

from standby._arrays import Floats, Ints
from standby._blocks.parameters import (
    Unknown,
    Variable,
    common_shape,
    is_unnamed,
    parameter,
    text,
    unknowns_in,
)
from standby._distributions.base import ORDER, Distribution
from standby._distributions.by_item import ByItem
from standby._errors import InputError
from standby._numerics import jets
from standby._numerics.accuracy import computing
from standby._numerics.domains import Domain
from standby._numerics.jets import Jet
from standby._stored import Stored

_Answer = TypeVar("_Answer")


class Node(Stored):
    """Parameters, counts and children. Two nodes are equal if all of those and the names are."""

    _values: dict[str, Any]
    _counts: dict[str, Any]
    _children: tuple[Any, ...]
    _name: str | None
    _shape: tuple[int, ...]
    _depth: int
    #: The range of each of its own parameters that can be estimated.
    _domains: ClassVar[Mapping[str, Domain]] = {}
    #: Those that it takes as logs, since they may lie beyond the range of float64.
    _logged: ClassVar[tuple[str, ...]] = ()
    #: Whether its own parameters set how much each of several parts gives, as a weight does.
    _blends_parts: ClassVar[bool] = False
    #: Whether its parameters are a weight and the rates of two like components.
    _is_mixture: ClassVar[bool] = False

    def _set(
        self,
        values: Mapping[str, Any],
        counts: Mapping[str, Any],
        children: Sequence["Node"],
        name: str | None,
    ) -> None:
        owner = type(self).__name__
        if name is not None and not (isinstance(name, str) and name.strip() and "." not in name):
            raise InputError(f"{owner}: name is {name!r}, but must be a word with no dot in it.")
        shapes = {child._shape for child in children}
        self.__dict__.update(
            _values=dict(values),
            _counts=dict(counts),
            _children=tuple(children),
            _name=name,
            _shape=common_shape(owner, *values.values(), *counts.values(), *shapes),
            _depth=max((child._depth + 1 for child in children), default=0),
        )

    def _parameters(self, *given: Any) -> dict[str, Any]:
        """What a user gave for each of `_domains`, checked."""
        owner, pairs = type(self).__name__, zip(self._domains.items(), given, strict=True)
        return {label: parameter(owner, label, x, domain) for (label, domain), x in pairs}

    def _arguments(self) -> list[str]:
        """The arguments that rebuild it, less its name."""
        given, positional = [], True
        for label, value in self._values.items():
            if is_unnamed(value):
                positional = False
            else:
                given.append(text(value) if positional else f"{label}={text(value)}")
        return given

    def __repr__(self) -> str:
        named = [] if self._name is None else [f"name={self._name!r}"]
        return f"{type(self).__name__}({', '.join(self._arguments() + named)})"

    def _distribution(self, binder: "Binder") -> Distribution:
        """A block's distribution. `binder` gives those of its members, and its parameters."""
        raise NotImplementedError

    def _bound(self, binder: "Binder") -> Distribution:
        """`_distribution`, in the form in which other code expects it."""
        return self._distribution(binder)

    def _replaced(
        self,
        values: Mapping[str, Any] | None = None,
        counts: Mapping[str, Any] | None = None,
        children: Sequence["Node"] | None = None,
    ) -> Self:
        """A copy with other contents, which are not checked."""
        copy = object.__new__(type(self))
        copy.__dict__.update(self._attributes())
        copy._set(
            self._values if values is None else values,
            self._counts if counts is None else counts,
            self._children if children is None else children,
            self._name,
        )
        return copy

    def _mapped(
        self, value: Callable[[Any], Any], count: Callable[[Any], Any] | None = None
    ) -> Self:
        """A copy with every parameter, and perhaps every count, passed through a function."""
        distinct = {id(child): child for child in self._children}
        mapped = {key: child._mapped(value, count) for key, child in distinct.items()}
        return self._replaced(
            {
                k: x._mapped(value) if isinstance(x, Node) else value(x)
                for k, x in self._values.items()
            },
            count and {label: count(each) for label, each in self._counts.items()},
            [mapped[id(child)] for child in self._children],
        )

    def _walk(self) -> Iterator["Node"]:
        """Every distinct node, parents first."""
        yield self
        for child in dict.fromkeys(self._children):
            yield from child._walk()

    @cached_property
    def _unknowns(self) -> tuple[Unknown, ...]:
        below = (unknown for child in self._children for unknown in child._unknowns)
        return tuple(dict.fromkeys([*below, *self._own_unknowns]))

    @cached_property
    def _own_unknowns(self) -> tuple[Unknown, ...]:
        """Those of its own parameters, and not of its children's."""
        return tuple(
            dict.fromkeys(x for value in self._values.values() for x in unknowns_in(value))
        )

    @cached_property
    def _conditions(self) -> tuple[str, ...]:
        """The names of those on which its laws, and its children's, depend."""
        below = (x for x in (*self._children, *self._values.values()) if isinstance(x, Node))
        return tuple(dict.fromkeys(name for each in below for name in each._conditions))

    def _identity(self) -> tuple[Any, ...]:
        fields = [*self._values.values(), *self._counts.values()]
        plain = [(x.shape, x.tobytes()) if isinstance(x, np.ndarray) else x for x in fields]
        return type(self), self._name, tuple(plain), self._children

    @cached_property
    def _hash(self) -> int:
        return hash(self._identity())

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Node) and self._identity() == other._identity())

    def __getstate__(self) -> dict[str, Any]:
        fields = super().__getstate__()
        del fields["shape"], fields["depth"]
        return fields

    def __setstate__(self, fields: Mapping[str, Any]) -> None:
        super().__setstate__(fields)
        self._set(self._values, self._counts, self._children, self._name)
        for value in (*self._values.values(), *self._counts.values()):
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable: build a new one instead.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def _require_known(self) -> None:
        for node in self._walk() if self._unknowns else ():
            for label, value in node._values.items():
                if unknowns_in(value):
                    raise InputError(node._why_unknown(label))

    def _why_unknown(self, label: str) -> str:
        return (
            f"{type(self).__name__} has no value for {label}. Give it one, or estimate it from "
            "data with the model's `fit`."
        )


class Leaf(Node):
    """A node of parameters alone. They are its attributes, and are None while unknown."""

    def _take(self, *given: Any, name: str | None = None) -> None:
        self._set(self._parameters(*given), {}, (), name)

    def __getattr__(self, label: str) -> Any:
        if label not in self.__dict__.get("_values", ()):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {label!r}")
        value = self._values[label]
        return None if isinstance(value, Unknown) else value


def computed(function: Callable[[Any], _Answer]) -> _Answer:
    """A `cached_property` that may override a constant, which type checkers otherwise forbid."""
    return cast(_Answer, cached_property(function))


def child(place: int | slice, doc: str) -> Any:
    """A public attribute that gives one of a node's children, or several."""
    return property(lambda node: node._children[place], doc=doc)


def count_of(label: str, doc: str) -> Any:
    """A public attribute that gives one of a node's counts."""
    return property(lambda node: node._counts[label], doc=doc)


def value_of(label: str, doc: str, absent: float | None = None) -> Any:
    """A public attribute that gives one of a node's parameters."""
    return property(lambda node: node._values.get(label, absent), doc=doc)


@dataclass
class Binder:
    """Binds blocks to numbers, given a jet for each column of theta. Equal ones are bound once."""

    columns: Mapping[str, Jet] = field(default_factory=dict)
    #: The parameters whose columns hold their logarithms.
    logged: Collection[str] = ()
    #: The coefficients of laws that are each a weighted sum of columns.
    mixing: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    #: The highest derivative that will be asked of a law.
    order: int = ORDER
    #: The conditions at which laws are read, in place of their own.
    conditions: Mapping[str, Any] = field(default_factory=dict)
    #: The linear parts of laws, where those have been worked out already.
    linear_parts: Mapping[Any, Jet] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._distributions: dict[Node, Distribution] = {}

    def distribution(self, block: Node) -> Distribution:
        """The distribution of a block whose arrays, if it has any, are columns."""
        if block not in self._distributions:
            self._distributions[block] = block._bound(self)
        return self._distributions[block]

    def weights(self, unknown: Unknown) -> Mapping[str, float]:
        """The columns of which a coefficient of a law is the weighted sum."""
        return self.mixing.get(name := str(unknown.name), {name: 1.0})

    def jet(self, value: Any) -> Jet:
        """The jet of a parameter."""
        return value._jet(self) if isinstance(value, Variable) else jets.constant(np.float64(value))

    def log_jet(self, value: Any) -> Jet:
        """The jet of the log of a parameter."""
        return value._log_jet(self) if isinstance(value, Variable) else jets.log(self.jet(value), 0)

    def of_items(self, block: Node, conditions: Mapping[str, Any]) -> Distribution:
        """The distribution of a table of items that each have their own conditions."""
        given = {name: conditions[name] for name in block._conditions}
        if not given:
            return self.distribution(block)
        values = [each.value for each in (*self.columns.values(), *self.linear_parts.values())]
        shape = np.broadcast_shapes(*{np.shape(each) for each in (*given.values(), *values)})

        def flat(term: Any) -> Any:
            if getattr(term, "size", 1) == 1:
                return term
            return (term if term.shape == shape else np.broadcast_to(term, shape)).reshape(-1, 1)

        each = replace(
            self,
            columns={name: jet.map(flat) for name, jet in self.columns.items()},
            conditions={name: flat(x) for name, x in given.items()},
            linear_parts={law: jet.map(flat) for law, jet in self.linear_parts.items()},
        )
        # A structure that no condition bears on may be dear, and is the same for all of a row.
        for part in (x for x in block._children if x._children and not x._conditions):
            each._distributions[part] = self.distribution(part).take(np.indices(shape)[0].ravel())
        return ByItem(each.distribution(block), (shape[0], shape[1]))


def batches(node: Any) -> Iterator[tuple[Ints, Any]]:
    """Split a node with arrays into (flat positions, node with columns and plain counts)."""
    shape = node._shape
    if not shape:
        yield np.zeros(1, int), node
        return

    def flat(value: Any) -> Floats:
        return np.broadcast_to(value, shape).ravel()

    def batch(rows: Ints) -> Any:
        return node._mapped(
            lambda value: flat(value)[rows, None] if np.ndim(value) else value,
            lambda count: int(flat(count)[rows[0]]),
        )

    counts = [flat(c) for each in node._walk() for c in each._counts.values() if np.ndim(c)]
    designs = np.unique(counts, axis=1, return_inverse=True)[1] if counts else flat(0)
    for design in range(designs.max() + 1):
        rows = np.flatnonzero(designs.ravel() == design)
        yield rows, batch(rows)


def evaluate(node: Any, column: Callable[[Any], Floats]) -> Any:
    """A function of a known node at each of its sets of parameters: a float or an array."""
    node._require_known()
    out = np.empty(node._shape)
    with computing():
        for rows, batch in batches(node):
            out.reshape(-1)[rows] = np.ravel(column(batch))
    return out if out.ndim else float(out)
