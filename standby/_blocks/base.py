"""What a block gives to the rest of the package, and what users can ask of it.

Other code asks a block, and does not test its type. Every block must give `_distribution`, and a
structure also `_value`, `_formulas` and `_diagram`. Each other answer has a safe default here, and
is overridden, by a constant or a `computed` one, only to open an exact or a quicker method.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from standby._arrays import Floats
from standby._blocks.node import Binder, Node, batches
from standby._blocks.parameters import MOST_UNITS, Unknown, Variable, common_shape
from standby._blocks.roles import Measured, Place
from standby._checks import MOST_ELEMENTS, Seed, first_offender, generator, numbers, whole_number
from standby._distributions.base import Distribution
from standby._errors import EstimationError, InputError
from standby._expansions import Expansion
from standby._limit_states.function import Function, Identity
from standby._numerics.accuracy import computing
from standby._numerics.rows import chunks

if TYPE_CHECKING:
    from standby.symbolic._algebra.primitives import Expr
    from standby.symbolic._formulas.systems import Formulas as Formulas
else:
    Formulas = Any  # SymPy is slow to import, so only `_formulas` may do so.

#: Gives the text of a parameter's value.
Show: TypeAlias = Callable[[float | Unknown], str]
_OfPoints: TypeAlias = Callable[[Distribution, Floats], Floats]

_POINTS_AT_ONCE = 65_536


class Deriver(Protocol):
    """What a block may ask for while it states its formulas."""

    def of(self, block: "Block") -> Formulas:
        """The formulas of a member."""

    def leaf(self, block: "Block") -> Formulas:
        """Those of a block with no members: its family's, or else opaque functions."""

    def values(self, block: "Block") -> "list[Expr]":
        """A block's own parameters: symbols, or numbers where they are known."""

    def count(self, number: int) -> "Expr":
        """A count, or the symbol that the user asked for in its place."""

    def variable(self) -> "Expr":
        """A new variable of integration."""

    def point(self, formulas: Formulas, values: Floats) -> "Expr":
        """A new symbol that stands for each of some values from a distribution."""

    def joined(self, copula: Node, own: "Expr", given: "Expr", *, density: bool = False) -> "Expr":
        """A copula's P(U < u | V = v) or its density, at values with these survival chances."""


class Diagram(NamedTuple):
    """A frame of a reliability block diagram. Frames may nest."""

    caption: str
    #: In a row, one above another, or one above another behind a switch.
    wiring: Literal["series", "parallel", "switched"]
    members: "Sequence[Block | Diagram]"
    #: A block that is no part of the circuit, with its caption.
    aside: "tuple[str, Block] | None" = None


class Redundancy(NamedTuple):
    """A count that `size` may vary."""

    #: The word for it: "n" or "spares".
    kind: str
    present: int
    least: int
    #: Whether the structure grows stronger with the count.
    rising: bool
    most: int = MOST_UNITS


class Block(Node):
    """A strength or a stress: one distribution, or a structure of other blocks.

    Blocks are immutable. Points and parameters broadcast together as NumPy arrays do.

    Attributes
    ----------
    name : str or None
        The name by which data and parameters refer to it.

    >>> sb.Weibull(2, [1, 2]).sf(1).round(4)
    array([0.3679, 0.7788])
    """

    # What it is.

    #: Its generated formulas, if it is one family.
    _kernels: Any = None
    #: Whether it is the family Exponential, which opens the exact methods.
    _is_exponential = False
    #: Whether it is one number, its parameter "value".
    _is_fixed = False
    #: Its parameters that belong to the design, which a study takes as known by default.
    _settings: tuple[str, ...] = ()
    #: Whether its numbers, each within its own domain, make a distribution together.
    _is_possible = True
    #: Whether it can equal a fixed number, so that it has no density and takes no data.
    _has_atoms = False
    #: Whether it is, or is made of, a load that may not come at all.
    _may_be_absent = False
    #: Its own parameters that move an end of its support.
    _thresholds: tuple[str, ...] = ()

    def _end_set_by(self, unknown: Unknown) -> int:
        """+1 if its lower end is this very parameter, -1 if its upper end is, and otherwise 0."""
        return 0

    def _reach(self) -> tuple[float, float]:
        """The widest support that any value of the unknowns gives."""
        distribution = Binder().distribution(self)
        return float(distribution.lower), float(distribution.upper)

    # How it depends on its members.

    #: Whether members' strengths add up, so that each is only a share of the whole.
    _adds_members: ClassVar[bool] = False
    #: Whether a stronger member never makes it weaker.
    _is_monotone: ClassVar[bool] = True
    #: Whether it has members, and multiplying them all by a number multiplies it by the same.
    _keeps_scale: ClassVar[bool] = False
    #: Whether `_value` can make its values from independent values of its members.
    _is_assembled = False
    #: Whether the members' values decide its own, with nothing left to chance.
    _is_certain = False
    #: Whether its value is just the sum of its members'.
    _is_total = False
    #: How many independent members each listed one stands for.
    _copies = 1
    #: Roughly a member's size over its own, where that is far from 1. Searches start there.
    _member_share = 1.0
    #: Its members as listed, if it fails as soon as any one of them does.
    _links: "tuple[Block, ...]" = ()
    #: If each of its values has one batch, itself with `Batched` outermost.
    _in_batches: "Block | None" = None

    def _value(self, members: Sequence[Floats], rng: np.random.Generator | None = None) -> Floats:
        """Each member's values have its copies on their last axis, which the result has lost.

        `rng` decides whatever is left to chance. Without it, nothing is left to go wrong.
        """
        raise NotImplementedError

    @property
    def _component(self) -> "Block":
        """The block of whose copies this is an order statistic, or else itself."""
        return self

    @property
    def _in_series(self) -> "tuple[Block, int]":
        """The block of which this is so many copies in series, or else itself and 1."""
        return self, 1

    @property
    def _in_one_batch(self) -> "Block":
        """Itself, less any such `Batched`."""
        return batched._children[0] if (batched := self._in_batches) else self

    # As a function of independent inputs.

    #: The inputs in which its formula is not linear.
    _nonlinear_members: "tuple[Block, ...]" = ()

    def _as_function(self, role: str) -> "tuple[Function, dict[str, Block]]":
        """The function, and its inputs by name. By default it is its own one input."""
        return Identity(), {self._name or role: self}

    @property
    def _variables(self) -> frozenset[str]:
        """The names by which formulas in it call their random inputs."""
        return frozenset().union(*(each._variables for each in set(self._children)))

    @property
    def _has_unknown_end(self) -> bool:
        """Whether an unknown, here or in a member, moves an end of a support."""
        ends = (each._values[label] for each in blocks_in(self) for label in each._thresholds)
        return any(isinstance(end, Variable) for end in ends)

    @property
    def _can_be_sampled(self) -> bool:
        """Whether it is a number, or has a density on a range that no unknown moves."""
        is_awkward = self._has_unknown_end or self._has_atoms or self._may_be_absent
        return self._is_fixed or not is_awkward

    # What its data are called.

    #: The roles that the user chose for its members, if any.
    _keys: tuple[str, ...] = ()

    def _role(self, place: Place) -> str:
        """What its own data and parameters are called in that place."""
        return place.role

    def _seen(self, part: "Block") -> "Block | str":
        """The block of which data on one of its parts are values, or why there is none."""
        return part

    def _takes_role(self, place: Place) -> bool:
        """Whether the data of that place's role are values of this very block."""
        return place.measured is not Measured.NOTHING

    def _places(self, place: Place) -> list[Place]:
        """The place of each member. By default they take no data of their own."""
        inner = replace(place, role=self._name or place.role, measured=Measured.NOTHING)
        return inner.numbered(list(map(id, self._children)))

    # Its formulas and its picture.

    def _formulas(self, deriver: Deriver) -> Formulas:
        """Its survival function and density in SymPy."""
        return deriver.leaf(self)

    def _exact_survival(self, members: Sequence[Expansion]) -> Expansion:
        """Its survival function as an exact sum of exponentials, if its members' are."""
        raise EstimationError(
            f"A {type(self).__name__} has no exact expansion, and so no UMVUE. Use the MLE or "
            "`posterior`."
        )

    def _diagram(self, show: Show) -> Diagram | None:
        """The frame round its members."""
        return None

    # Design.

    #: The count that `size` may vary, if there is one.
    _redundancy: Redundancy | None = None

    def _resized(self, count: int) -> "Block":
        """The same structure with that count changed."""
        return self._replaced(counts=self._counts | {"n": count})

    # What users can ask.

    @property
    def name(self) -> str | None:
        """The name by which data and parameters refer to this block, if it was given one."""
        return self._name

    def _pointwise(self, label: str, given: ArrayLike, function: _OfPoints) -> Any:
        """A function of the points "x", or of the probabilities "q"."""
        points = numbers(label, given)
        if label == "q" and (bad := ~((points >= 0) & (points <= 1))).any():
            raise InputError(f"{first_offender(label, points, bad)}, but must be from 0 to 1.")
        self._require_known()
        if (missing := np.isnan(points)).any():
            raise InputError(f"{first_offender(label, points, missing)}. Give numbers only.")
        shape = common_shape(type(self).__name__, self._shape, points)
        points, out = np.broadcast_to(points, shape).ravel(), np.empty(shape).ravel()
        size = int(np.prod(self._shape))
        owners = np.broadcast_to(np.arange(size).reshape(self._shape), shape).ravel()
        with computing() as record:
            for rows, batch in batches(self):
                distribution = Binder().distribution(batch)
                places = np.flatnonzero(np.isin(owners, rows))
                for part in chunks(len(places), _POINTS_AT_ONCE):
                    here = places[part]
                    if size > 1:  # Each point has a row to itself.
                        own = distribution.take(np.searchsorted(rows, owners[here]))
                        out[here] = np.ravel(function(own, points[here, None]))
                    else:
                        out[here] = np.ravel(function(distribution, points[None, here]))
            if label == "x" and out.size:
                record.note_result(out, np.zeros(1))
        if np.isnan(out).any():
            offender = first_offender(label, points.reshape(shape), np.isnan(out).reshape(shape))
            raise EstimationError(f"{self!r} cannot be evaluated in float64 where {offender}.")
        return out.reshape(shape) if shape else float(out[0])

    def logcdf(self, x: ArrayLike) -> Any:
        """The log of `cdf`."""
        return self._pointwise("x", x, partial(_log_tail, side=0))

    def logsf(self, x: ArrayLike) -> Any:
        """The log of `sf`."""
        return self._pointwise("x", x, partial(_log_tail, side=1))

    def logpdf(self, x: ArrayLike) -> Any:
        """The log of `pdf`."""
        return self._pointwise("x", x, _log_density)

    def cdf(self, x: ArrayLike) -> Any:
        """P(value <= x), to full relative precision however small."""
        return _exp(self.logcdf(x))

    def sf(self, x: ArrayLike) -> Any:
        """P(value > x), to full relative precision however small.

        >>> round(sb.Exponential(1).sf(1), 4)
        0.3679
        """
        return _exp(self.logsf(x))

    def pdf(self, x: ArrayLike) -> Any:
        """The density at x."""
        return _exp(self.logpdf(x))

    def ppf(self, q: ArrayLike) -> Any:
        """The x at which `cdf` is q.

        >>> round(sb.Normal(0, 1).ppf(0.975), 2)
        1.96
        """
        return self._pointwise("q", q, partial(_quantile, sign=1))

    def isf(self, q: ArrayLike) -> Any:
        """The x at which `sf` is q."""
        return self._pointwise("q", q, partial(_quantile, sign=-1))

    def rvs(self, size: int | tuple[int, ...] | None = None, rng: Seed = None) -> Any:
        """Random values.

        Parameters
        ----------
        size : int or tuple, optional
            It must end in the shape of the parameters, which is its default.

        >>> sb.Weibull(2, [1, 2]).rvs((5, 2), rng=1).shape
        (5, 2)
        """
        self._require_known()
        random = generator(rng)
        sizes = self._shape if size is None else size if isinstance(size, tuple | list) else (size,)
        shape = tuple(whole_number("size", each, 0, MOST_ELEMENTS) for each in sizes)
        if common_shape("rvs", shape, self._shape) != shape:
            raise InputError(
                f"size is {size}, but must end in the parameters' shape {self._shape}."
            )
        count = int(np.prod(self._shape))
        owners = np.broadcast_to(np.arange(count).reshape(self._shape), shape).ravel()
        draws = np.empty((count, owners.size // count))
        with computing(quiet=True):
            for rows, batch in batches(self):
                distribution = Binder().distribution(batch)
                for part in chunks(draws.shape[1], 4 * _POINTS_AT_ONCE // len(rows)):
                    piece = len(rows), part.stop - part.start
                    draws[rows, part] = distribution.sample(piece, random)
        out = np.empty(owners.size)
        out[np.argsort(owners, kind="stable")] = draws.ravel()
        return out.reshape(shape) if shape else float(out[0])


def blocks_in(root: Node) -> Iterator[Block]:
    """Every distinct block of a block or a model, parents first."""
    return (each for each in root._walk() if isinstance(each, Block))


def _exp(log: Any) -> Any:
    with np.errstate(over="ignore"):
        return np.exp(log) if np.ndim(log) else float(np.exp(log))


def _log_tail(distribution: Distribution, x: Floats, side: int) -> Floats:
    inside = np.minimum(distribution.tails(x, 0)[side].value, 0.0)
    before, after = (0.0, -np.inf) if side else (-np.inf, 0.0)
    has_atoms = distribution.atoms or distribution.may_be_absent
    is_before = x < distribution.lower if has_atoms else x <= distribution.lower
    return np.where(is_before, before, np.where(x >= distribution.upper, after, inside))


def _log_density(distribution: Distribution, x: Floats) -> Floats:
    found = distribution.log_pdf(x, 0).value
    is_end = np.isfinite(x) & ((x == distribution.lower) | (x == distribution.upper))
    if (at_end := is_end & ~np.isfinite(found)).any():
        # The formula is 0 * inf there, so the limit is read from two points that close in on it.
        inwards = np.where(x == distribution.lower, 1, -1) * np.fmax(np.spacing(np.abs(x)), 1e-60)
        near, far = (distribution.log_pdf(x + inwards * steps, 0).value for steps in (1, 8))
        limit = np.where(np.abs(near - far) < 1e-9, near, np.where(near > far, np.inf, -np.inf))
        found = np.where(at_end, limit, found)
    if np.isnan(found).any():
        below, above = distribution.tails(x, 0)
        found = np.where(np.isnan(found) & np.isinf(below.value + above.value), -np.inf, found)
    return np.where(np.isinf(x), -np.inf, found)


def _quantile(distribution: Distribution, q: Floats, sign: int) -> Floats:
    odds = sign * special.logit(q)
    ends = np.where(odds < 0, distribution.lower, distribution.upper)
    inner = distribution.quantile(np.where(np.isinf(odds), 0.0, odds))
    return np.where(np.isinf(odds), ends, inner)
