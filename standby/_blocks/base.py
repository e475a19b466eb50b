"""What a block gives to the rest of the package, and what users can ask of it.

Other code asks a block, and does not test its type. Every block must give `_distribution`, and a
structure also `_value`, `_formulas` and `_diagram`. Each other answer has a safe default here, and
is overridden only to open an exact or a quicker method.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from standby._arrays import Floats
from standby._blocks.node import Binder, Node, batches
from standby._blocks.parameters import MOST_UNITS, Unknown, Variable, common_shape, text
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
    from standby.symbolic._formulas.systems import Formulas

_POINTS_AT_ONCE = 65_536


class Deriver(Protocol):
    """What a block may ask for while it states its formulas."""

    def of(self, block: "Block") -> "Formulas":
        """The formulas of a member."""

    def leaf(self, block: "Block") -> "Formulas":
        """Those of a block with no members: its family's, or else opaque functions."""

    def values(self, block: "Block") -> "list[Expr]":
        """A block's own parameters: symbols, or numbers where they are known."""

    def count(self, number: int) -> "Expr":
        """A count, or the symbol that the user asked for in its place."""

    def variable(self) -> "Expr":
        """A new variable of integration."""

    def point(self, formulas: "Formulas", values: Floats) -> "Expr":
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

    @property
    def _settings(self) -> tuple[str, ...]:
        """Its parameters that belong to the design, which a study takes as known by default."""
        return ()

    @property
    def _is_possible(self) -> bool:
        """Whether its numbers, each within its own domain, make a distribution together."""
        return True

    @property
    def _has_atoms(self) -> bool:
        """Whether it can equal a fixed number, so that it has no density and takes no data."""
        return False

    @property
    def _thresholds(self) -> tuple[str, ...]:
        """Its own parameters that move an end of its support."""
        return ()

    def _end_set_by(self, unknown: Unknown) -> int:
        """+1 if its lower end is this very parameter, -1 if its upper end is, and otherwise 0."""
        return 0

    @property
    def _may_be_absent(self) -> bool:
        """Whether it is, or is made of, a load that may not come at all."""
        return False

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

    def _value(self, members: Sequence[Floats], rng: np.random.Generator | None = None) -> Floats:
        """Each member's values have its copies on their last axis, which the result has lost.

        `rng` decides whatever is left to chance. Without it, nothing is left to go wrong.
        """
        raise NotImplementedError

    @property
    def _is_assembled(self) -> bool:
        """Whether `_value` can make its values from independent values of its members."""
        return False

    @property
    def _is_certain(self) -> bool:
        """Whether the members' values decide its own, with nothing left to chance."""
        return False

    @property
    def _is_total(self) -> bool:
        """Whether its value is just the sum of its members'."""
        return False

    @property
    def _copies(self) -> int:
        """How many independent members each listed one stands for."""
        return 1

    @property
    def _member_share(self) -> float:
        """Roughly a member's size over its own, where that is far from 1. Searches start there."""
        return 1.0

    @property
    def _component(self) -> "Block":
        """The block of whose copies this is an order statistic, or else itself."""
        return self

    @property
    def _in_series(self) -> "tuple[Block, int]":
        """The block of which this is so many copies in series, or else itself and 1."""
        return self, 1

    @property
    def _links(self) -> "tuple[Block, ...]":
        """Its members as listed, if it fails as soon as any one of them does."""
        return ()

    @property
    def _in_batches(self) -> "Block | None":
        """If each of its values has one batch, itself with `Batched` outermost."""
        return None

    @property
    def _in_one_batch(self) -> "Block":
        """Itself, less any such `Batched`."""
        return batched._children[0] if (batched := self._in_batches) else self

    # As a function of independent inputs.

    def _as_function(self, role: str) -> "tuple[Function, dict[str, Block]]":
        """The function, and its inputs by name. By default it is its own one input."""
        return Identity(), {self._name or role: self}

    @property
    def _variables(self) -> frozenset[str]:
        """The names by which formulas in it call their random inputs."""
        return frozenset().union(*(each._variables for each in set(self._children)))

    @property
    def _nonlinear_members(self) -> "tuple[Block, ...]":
        """The inputs in which its formula is not linear."""
        return ()

    @property
    def _can_be_sampled(self) -> bool:
        """Whether it is a number, or has a density on a range that no unknown moves."""
        ends = (each._values[label] for each in blocks_in(self) for label in each._thresholds)
        moves = any(isinstance(end, Variable) for end in ends)
        return self._is_fixed or not (moves or self._has_atoms or self._may_be_absent)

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

    def _formulas(self, deriver: Deriver) -> "Formulas":
        """Its survival function and density in SymPy, which must be imported only here."""
        return deriver.leaf(self)

    def _exact_survival(self, members: Sequence[Expansion]) -> Expansion:
        """Its survival function as an exact sum of exponentials, if its members' are."""
        raise EstimationError(
            f"A {type(self).__name__} has no exact expansion, and so no UMVUE. Use the MLE or "
            "`posterior`."
        )

    def _diagram(self, show: Callable[[float | Unknown], str]) -> Diagram | None:
        """The frame round its members. `show` gives the text of a parameter's value."""
        return None

    # Design.

    @property
    def _redundancy(self) -> Redundancy | None:
        """The count that `size` may vary, if there is one."""
        return None

    def _resized(self, count: int) -> "Block":
        """The same structure with that count changed."""
        return self._replaced(counts=self._counts | {"n": count})

    # What users can ask.

    @property
    def name(self) -> str | None:
        """The name by which data and parameters refer to this block, if it was given one."""
        return self._name

    def _arguments(self) -> list[str]:
        """The arguments that rebuild this block, less its name."""
        given, positional = [], True
        for label, value in self._values.items():
            if isinstance(value, Unknown) and value.name is None:
                positional = False
            else:
                given.append(text(value) if positional else f"{label}={text(value)}")
        return given

    def __repr__(self) -> str:
        named = [] if self._name is None else [f"name={self._name!r}"]
        return f"{type(self).__name__}({', '.join(self._arguments() + named)})"

    def _pointwise(
        self, label: str, points: Floats, function: Callable[[Distribution, Floats], Floats]
    ) -> Any:
        self._require_known()
        if (missing := np.isnan(points)).any():
            raise InputError(f"{first_offender(label, points, missing)}. Give numbers only.")
        shape = common_shape(type(self).__name__, self._shape, points)
        points, out = np.broadcast_to(points, shape).ravel(), np.empty(shape).ravel()
        size = int(np.prod(self._shape))
        owners = np.broadcast_to(np.arange(size).reshape(self._shape), shape).ravel()
        with computing() as record:
            for rows, batch in batches(self):
                distribution, places = (
                    Binder().distribution(batch),
                    np.flatnonzero(np.isin(owners, rows)),
                )
                for part in chunks(len(places), _POINTS_AT_ONCE):
                    here = places[part]
                    distributions = (
                        distribution.take(np.searchsorted(rows, owners[here]))
                        if size > 1
                        else distribution
                    )
                    column = points[here, None] if size > 1 else points[None, here]
                    out[here] = np.ravel(function(distributions, column))
            if label == "x" and out.size:
                record.note_result(out, np.zeros(1))
        if np.isnan(out).any():
            offender = first_offender(label, points.reshape(shape), np.isnan(out).reshape(shape))
            raise EstimationError(f"{self!r} cannot be evaluated in float64 where {offender}.")
        return out.reshape(shape) if shape else float(out[0])

    def logcdf(self, x: ArrayLike) -> Any:
        """The log of `cdf`."""
        return self._pointwise(
            "x", numbers("x", x), lambda distribution, x: _log_tail(distribution, x, 0)
        )

    def logsf(self, x: ArrayLike) -> Any:
        """The log of `sf`."""
        return self._pointwise(
            "x", numbers("x", x), lambda distribution, x: _log_tail(distribution, x, 1)
        )

    def logpdf(self, x: ArrayLike) -> Any:
        """The log of `pdf`."""
        return self._pointwise("x", numbers("x", x), _log_density)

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
        return self._pointwise(
            "q", _probabilities(q), lambda distribution, q: _quantile(distribution, q, 1)
        )

    def isf(self, q: ArrayLike) -> Any:
        """The x at which `sf` is q."""
        return self._pointwise(
            "q", _probabilities(q), lambda distribution, q: _quantile(distribution, q, -1)
        )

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
                    draws[rows, part] = distribution.sample(
                        (len(rows), part.stop - part.start), random
                    )
        out = np.empty(owners.size)
        out[np.argsort(owners, kind="stable")] = draws.ravel()
        return out.reshape(shape) if shape else float(out[0])


def blocks_in(root: Node) -> Iterator[Block]:
    """Every distinct block of a block or a model, parents first."""
    return (each for each in root._walk() if isinstance(each, Block))


def require_independent(owner: str, variables: Iterable[frozenset[str]]) -> None:
    """Refuse a name that two formulas give to a random input, which may or may not be one."""
    counts = Counter(name for each in variables for name in each)
    if shared := sorted(name for name, count in counts.items() if count > 1):
        raise InputError(
            f"{owner}: two formulas have a random input called {shared[0]}. If it is one variable, "
            'write one formula, as in StressStrength(Formula("s*t - p*r/t", ...), 0), with min '
            "for a series. If they are independent, give them different names."
        )


def _exp(log: Any) -> Any:
    with np.errstate(over="ignore"):
        return np.exp(log) if np.ndim(log) else float(np.exp(log))


def _probabilities(q: ArrayLike) -> Floats:
    values = numbers("q", q)
    if (bad := ~((values >= 0) & (values <= 1))).any():
        raise InputError(f"{first_offender('q', values, bad)}, but must be from 0 to 1.")
    return values


def _log_tail(distribution: Distribution, x: Floats, side: int) -> Floats:
    inside = np.minimum(distribution.tails(x, 0)[side].value, 0.0)
    before, after = (0.0, -np.inf) if side else (-np.inf, 0.0)
    has_atoms = distribution.atoms or distribution.may_be_absent
    is_before = x < distribution.lower if has_atoms else x <= distribution.lower
    return np.where(is_before, before, np.where(x >= distribution.upper, after, inside))


def _log_density(distribution: Distribution, x: Floats) -> Floats:
    found = distribution.log_pdf(x, 0).value
    at_end = (
        ((x == distribution.lower) | (x == distribution.upper))
        & ~np.isfinite(found)
        & np.isfinite(x)
    )
    if at_end.any():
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
    return np.where(
        np.isinf(odds), ends, distribution.quantile(np.where(np.isinf(odds), 0.0, odds))
    )
