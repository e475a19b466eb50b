"""The kinds of observation. Each gives its own term of the log-likelihood."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, TypeAlias, TypeVar

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._blocks.base import Block
from standby._blocks.node import Binder
from standby._blocks.structure import Deriver
from standby._data.hazards import log_tails
from standby._data.labels import Labels
from standby._distributions.base import Distribution, log_between
from standby._distributions.family import FamilyDistribution
from standby._numerics import jets
from standby._numerics.jets import LOG_ONE, Jet
from standby._numerics.rows import RowWise, row_sums
from standby._stored import Stored

if TYPE_CHECKING:
    from standby.symbolic._algebra.primitives import Expr
    from standby.symbolic._formulas.systems import Formulas

#: A SymPy expression, which this module handles without importing SymPy.
_Formula = TypeVar("_Formula", bound=float)


class Addend(NamedTuple):
    """A part of a log-likelihood in SymPy: each of some items adds the log of one chance."""

    chance: "Expr"
    #: For each symbol that stands for data in it, the value of every item.
    columns: "dict[Expr, Floats]"
    counts: Floats
    #: Those of the items, if they have any.
    conditions: Mapping[str, Floats] | None = None


class Observations(RowWise, Stored):
    """Observations of one kind, with one data set a row.

    `points` holds an array for each number that describes one of them. `counts`, if given, says
    how many items each stands for, and is zero where a short row is padded. `entry`, if given,
    is the point that each had to pass to be seen, and its term is conditional on that.
    """

    _stored_under = "data."
    #: As in "unit is right-censored".
    words: ClassVar[str]
    #: Whether the value is known to lie between two finite ends: a failure that was seen.
    is_located: ClassVar[bool] = False
    #: Whether the value itself was measured.
    is_exact: ClassVar[bool] = False
    #: Whether the item is known to have failed.
    has_failed: ClassVar[bool] = True
    #: The side of its entry on which an item must lie to be seen: 0 below, 1 above.
    entry_tail: ClassVar[int] = 1

    #: How many standard exponentials add up to the cumulative hazard that a failure shows.
    lives = 1
    entry: Floats | None = None
    #: The name of the member that failed, if it is known.
    mode: str | None = None
    #: Batches and conditions, if there are any, and the row of that table for each observation.
    labels: Labels | None = None
    source: Ints | None = None

    def __init__(
        self, *points: Floats, counts: Floats | Ints | None = None, entry: Floats | None = None
    ) -> None:
        self.points, self.entry = points, entry
        self.counts: Floats | None = None if counts is None else np.asarray(counts)

    # What a kind must say.

    def log_chance(self, distribution: Distribution, order: int) -> Jet:
        """The log probability, or log density, of each observation."""
        raise NotImplementedError

    def chance(self, pdf: Sequence[_Formula], sf: Sequence[_Formula]) -> float:
        """The same as a formula, from the density and the survival function at each point."""
        raise NotImplementedError

    def ranges(self) -> tuple[Floats, Floats]:
        """The ends between which each value is known to lie."""
        raise NotImplementedError

    # What a kind may change.

    def distribution(self, block: Block, binder: Binder) -> Distribution:
        """The distribution that these are observations of."""
        if self.labels is None or self.source is None:
            return binder.distribution(block)
        return binder.of_items(block, self.labels.at(self.source))

    def formulas(self, block: Block, deriver: Deriver) -> "Formulas":
        """The same in SymPy."""
        return deriver.of(block)

    def formula(self, formulas: "Formulas", points: "Sequence[Expr]") -> "Expr":
        """`chance` at symbolic points."""
        from sympy import oo

        from standby.symbolic._formulas.systems import v

        forms = formulas.pdf, formulas.within(-oo, oo).sf
        return self.chance(*([form.xreplace({v: point}) for point in points] for form in forms))

    @property
    def key(self) -> tuple[object, ...]:
        """Observations with the same key differ only in their numbers."""
        return type(self), self.entry is None, self.mode, self.labels is None

    def is_impossible(self, lower: float, upper: float) -> Bools:
        """Which cannot come from a distribution with this support."""
        return (self.values < lower) | (self.values >= upper)

    def log_likelihood(self, distribution: Distribution, rows: int, order: int) -> Jet:
        """The counted sum of `log_terms` along each row."""

        def piece(some: slice, columns: slice) -> Jet:
            whole = rows == 1 or some.stop is None
            part = (self if whole else self.take(some)).columns(columns)
            terms = part.log_terms(distribution if whole else distribution.take(some), order)
            counted = terms if part.counts is None else terms * part.counts
            return counted.map(lambda term: term.sum(axis=-1, keepdims=True))

        return row_sums(piece, rows, self.values.shape[1])

    # What follows from those.

    def addends(self, block: Block, deriver: Deriver) -> Iterator[Addend]:
        """`log_terms` in SymPy, for the first row. Its numbers may be symbols themselves."""
        formulas, counts = self.formulas(block, deriver), self.weights[0]
        columns = {deriver.point(formulas, each[0]): each[0] for each in self.points}
        given = self.labels.at(self.source[0]) if self.labels and self.source is not None else {}
        yield Addend(self.formula(formulas, list(columns)), columns, counts, given)
        # Every life passes zero, where its formula may not hold.
        entry = self.entries[0]
        if (late := np.isfinite(entry) & ((entry > 0) | (formulas.lower != 0))).any():
            passed = (LeftCensored, RightCensored)[self.entry_tail](entry[None, late])
            point = deriver.point(formulas, entry[late])
            given = {name: column[late] for name, column in given.items()}
            yield Addend(
                passed.formula(formulas, [point]), {point: entry[late]}, -counts[late], given
            )

    @property
    def values(self) -> Floats:
        """The first number of each observation."""
        return self.points[0]

    @property
    def is_plain(self) -> bool:
        """Whether these are a random sample of the block's values, with nothing else known."""
        return type(self) is Exact and self.entry is None and self.labels is None

    @property
    def entries(self) -> Floats:
        """`entry`, or a point that every item passes."""
        return np.full(self.values.shape, -np.inf) if self.entry is None else self.entry

    @property
    def typical(self) -> Floats:
        """One value to stand for each, where a rough one will do."""
        return sum(self.points[1:], self.values) / len(self.points)

    @property
    def weights(self) -> Floats:
        """`counts`, or ones."""
        return np.ones(self.values.shape, int) if self.counts is None else self.counts

    @property
    def size(self) -> Floats:
        """The number of items in each row."""
        if self.counts is None:
            return np.full(len(self.values), self.values.shape[1])
        return np.asarray(self.counts.sum(axis=1))

    def replaced(
        self, points: Sequence[Floats], counts: Floats | None, entry: Floats | None = None
    ) -> Self:
        """Observations of the same kind at other points, and with any other entry."""
        entry = self.entry if entry is None else entry
        return self._with(points=tuple(points), counts=counts, entry=entry)

    def labelled(self, labels: Labels | None, source: Ints | None) -> Self:
        """The same observations with other labels, or with none."""
        return self._with(labels=labels, source=source)

    def entering(self, entry: float) -> Self:
        """The same observations of items that all had to pass one point."""
        return self._with(entry=np.full(self.values.shape, entry))

    def _with(self, **fields: object) -> Self:
        other = self.take(slice(None))
        vars(other).update(fields)
        return other

    def columns(self, chosen: slice) -> Self:
        """Some of the observations of every row."""
        if chosen == slice(None):
            return self
        counts, entry = (None if x is None else x[:, chosen] for x in (self.counts, self.entry))
        other = self.replaced([each[:, chosen] for each in self.points], counts, entry)
        return other if self.source is None else other.labelled(self.labels, self.source[:, chosen])

    def given_entry(self, distribution: Distribution, tails: Floats) -> Floats:
        """The two log tails at some point of each observation, among items that were seen."""
        if self.entry is None:
            return tails
        side = self.entry_tail
        passed = log_tails(distribution, self.entry, 0)[side].value
        beyond = np.minimum(tails[side] - passed, 0.0)
        both = np.array([jets.complement(jets.constant(beyond), 0).value, beyond])
        return both if side else both[::-1]

    def log_terms(self, distribution: Distribution, order: int) -> Jet:
        """`log_chance` given the entry, with padding left out."""
        found = self.log_chance(distribution, order)
        if self.entry is not None:
            found = found - log_tails(distribution, self.entry, order)[self.entry_tail]
        if self.counts is not None and not self.counts.all():
            found = jets.where(self.counts != 0, found, LOG_ONE)
        return found.filled(found.value.shape)


#: All that some tests showed, by kind.
Seen: TypeAlias = list[Observations]


class Exact(Observations):
    """Values that were measured."""

    words = "observed"
    is_located = is_exact = True

    def log_chance(self, distribution: Distribution, order: int) -> Jet:
        return distribution.log_observed(self.values, order)

    def chance(self, pdf: Sequence[_Formula], sf: Sequence[_Formula]) -> float:
        return pdf[0]

    def ranges(self) -> tuple[Floats, Floats]:
        return self.values, self.values

    def is_impossible(self, lower: float, upper: float) -> Bools:
        return (self.values < lower) | (self.values > upper)

    def log_likelihood(self, distribution: Distribution, rows: int, order: int) -> Jet:
        is_bare = self.counts is None and self.entry is None and self.labels is None
        if is_bare and isinstance(distribution, FamilyDistribution):
            # A family's own kernel sums as it goes, which is several times quicker.
            return distribution.log_likelihood(self.values, rows, order)
        return super().log_likelihood(distribution, rows, order)


class RightCensored(Observations):
    """Items that had not failed by their values."""

    words = "right-censored"
    has_failed = False

    def log_chance(self, distribution: Distribution, order: int) -> Jet:
        return distribution.log_sf(self.values, order)

    def chance(self, pdf: Sequence[_Formula], sf: Sequence[_Formula]) -> float:
        return sf[0]

    def ranges(self) -> tuple[Floats, Floats]:
        return self.values, np.full_like(self.values, np.inf)


class LeftCensored(Observations):
    """Items that had failed before their values."""

    words = "left-censored"

    def log_chance(self, distribution: Distribution, order: int) -> Jet:
        return distribution.tails(self.values, order)[0]

    def chance(self, pdf: Sequence[_Formula], sf: Sequence[_Formula]) -> float:
        return 1 - sf[0]

    def ranges(self) -> tuple[Floats, Floats]:
        return np.full_like(self.values, -np.inf), self.values

    def is_impossible(self, lower: float, upper: float) -> Bools:
        return self.values <= lower


class IntervalCensored(Observations):
    """Items that failed between two points."""

    words = "interval-censored"
    is_located = True

    def log_chance(self, distribution: Distribution, order: int) -> Jet:
        start, end = (distribution.tails(point, order) for point in self.points)
        return log_between(start, end, order)

    def chance(self, pdf: Sequence[_Formula], sf: Sequence[_Formula]) -> float:
        return sf[0] - sf[1]

    def ranges(self) -> tuple[Floats, Floats]:
        start, end = self.points
        return start, end


class Ranges(NamedTuple):
    """One data set: the ends between which values lie, how many do, and when those entered."""

    low: Floats
    high: Floats
    counts: Ints
    entry: Floats


def counted_ranges(observations: Sequence[Observations]) -> Ranges:
    """The rows of one data set, whatever their kinds, less any padding."""
    rows = np.hstack([np.vstack([*k.ranges(), k.weights, k.entries]) for k in observations])
    low, high, counts, entry = rows[:, rows[2] > 0]
    return Ranges(low, high, counts.astype(int), entry)


def from_ranges(
    low: Floats,
    high: Floats,
    counts: Ints | None = None,
    entry: Floats | None = None,
    labels: Labels | None = None,
    source: Ints | None = None,
) -> Seen:
    """The observations that say that so many values lie between each pair of ends."""
    counts = np.ones(low.shape, int) if counts is None else counts
    left, right = np.isinf(low), np.isinf(high)
    kinds: list[tuple[type[Observations], Bools, list[Floats]]] = [
        (Exact, low == high, [low]),
        (RightCensored, right, [low]),
        (LeftCensored, left, [high]),
        (IntervalCensored, (low < high) & ~(left | right), [low, high]),
    ]
    extras: list[Any] = [x for x in (entry, source) if x is not None]
    found = []
    for kind, fitting, points in kinds:
        if (chosen := fitting & (counts > 0)).any():
            fields, totals = _gathered([*points, *extras], counts, chosen, not kind.is_exact)
            own = kind(*fields[: len(points)], counts=None if (totals == 1).all() else totals)
            own.entry = None if entry is None else fields[len(points)]
            found.append(own if source is None else own.labelled(labels, fields[-1].astype(int)))
    return found


def _gathered(
    fields: list[Floats], weights: Ints, chosen: Bools, pools: bool
) -> tuple[Floats, Ints]:
    """The chosen entries of each row, moved to its front. It `pools` equal ones if asked."""
    table = np.array([np.nonzero(chosen)[0], *(x[chosen] for x in np.broadcast_arrays(*fields))])
    weights, firsts = weights[chosen], np.arange(table.shape[1])
    if pools:
        ranking = np.lexsort(table[::-1])
        table, weights = table[:, ranking], weights[ranking]
        firsts = np.flatnonzero(np.append(True, (table[:, 1:] != table[:, :-1]).any(axis=0)))
    rows = table[0, firsts].astype(int)
    columns = places_within(rows)
    counts = np.zeros((len(chosen), columns.max() + 1), int)
    counts[rows, columns] = np.add.reduceat(weights, firsts)
    padded = np.empty((len(fields), *counts.shape))
    padded[:] = table[1:, :1, None]
    padded[:, rows, columns] = table[1:, firsts]
    return padded, counts


def places_within(owners: Ints) -> Ints:
    """The place of each element among those with the same owner, which are in order."""
    return np.arange(len(owners)) - np.searchsorted(owners, owners)
