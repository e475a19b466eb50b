"""Plans whose items keep their batches and conditions, and so differ in distribution.

A term of the likelihood draws a value for each item, and the plan says what is seen of it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from standby._arrays import Floats, Ints
from standby._checks import MOST_ELEMENTS, label_column, numbers, shown
from standby._data.hazards import log_odds_at, log_tails
from standby._data.inferred_plan import InferredPlan
from standby._data.labels import Labels
from standby._data.observations import Seen, from_ranges
from standby._data.plan import Letters, Plan, Record, StatedPlan, item_count
from standby._data.samples import SampleBatch
from standby._distributions.base import Distribution
from standby._distributions.intermittent import as_recorded
from standby._errors import EstimationError, InputError

#: Each item of a new data set is drawn on its own, whatever the counts of the real one.
_MOST_DRAWN = 2_000_000


class LabelledPlan(Plan):
    """Item i has the labels of row `_source[i]`, and is seen only beyond `_entry[i]`."""

    _labels: Labels
    _source: Ints
    _entry: Floats | None = None

    @property
    def size(self) -> int:
        return len(self._source)

    def _watched(self, x: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The ends between which each of these values is seen to lie."""
        return x, x

    def _draw(self, distribution: Distribution, tests: int, rng: np.random.Generator) -> Seen:
        """`distribution` has a row for each test and a column for each item, or one for all."""
        hazard, entry = rng.standard_exponential((tests, self.size)), self._entry
        if entry is not None:
            hazard -= log_tails(distribution, entry[None], 0)[1].value
        low, high = self._watched(as_recorded(distribution.quantile(log_odds_at(hazard))), rng)
        return from_ranges(low, high, None, entry, self._labels, self._source)


class LikeObserved(LabelledPlan):
    """The items of a real sample of one row, watched as its own censoring suggests."""

    def __init__(self, sample: SampleBatch, support: tuple[float, float]) -> None:
        kinds, size = sample.observations, int(sample.size()[0])
        if size > _MOST_DRAWN or any(kind.mode for kind in kinds):
            raise EstimationError(
                "New data sets with batches or conditions cannot be drawn with modes, or with over "
                f"{_MOST_DRAWN:,} items. Use a method that does not simulate."
            )
        assert sample.labels is not None
        self._plan = plan = InferredPlan(kinds, support, size)
        self._units = np.repeat(np.arange(len(plan.counts)), plan.counts)
        rows = np.hstack([np.asarray(kind.source)[kind.weights > 0] for kind in kinds])
        self._labels, self._source = sample.labels, rows[self._units]
        self._entry = plan.entry[self._units] if plan.enters_late else None
        self._is_complete = sample.unlabelled().is_plain.all()
        plan.stop_by_level(sample.labels.levels[rows])

    @property
    def _goes_by_order(self) -> bool:
        return bool(self._is_complete)

    def _watched(self, x: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        return self._plan.watched(x, np.broadcast_to(self._units, x.shape), rng)


@dataclass(frozen=True, repr=False)
class AtLevels(LabelledPlan, StatedPlan):
    """A design for a study or for `sample_size`: so many items at each of some conditions.

    Parameters
    ----------
    conditions : dict
        By name, the value of a condition at each level.
    n : int or list
        The items at every level, or at each.
    stop : float or list, optional
        The time or load at which items that have not failed are taken off test.

    Examples
    --------
    >>> import standby as sb
    >>> sb.plans.AtLevels({"kV": [30, 34, 38]}, 5, stop=100).size
    15
    """

    conditions: Any
    n: Any
    stop: Any = None

    def __post_init__(self) -> None:
        given = self.conditions
        if not (isinstance(given, dict) and given and all(isinstance(k, str) for k in given)):
            raise InputError(f"conditions is {shown(given)}. Give them as in {{'kV': [30, 34]}}.")
        columns = {k: label_column(f"conditions[{k!r}]", x).tolist() for k, x in given.items()}
        n = [item_count("n", x, most=MOST_ELEMENTS) for x in np.atleast_1d(self.n).tolist()]
        stop = None if self.stop is None else numbers("stop", self.stop).tolist()
        shapes = {np.shape(x) for x in (*columns.values(), self.n, stop or 0)} - {()}
        if len(shapes) != 1 or len(*shapes) != 1 or np.isnan(stop or 0).any():
            raise InputError(
                "AtLevels needs lists of one length, with a value for each level. n and stop may "
                "also be one number for all the levels."
            )
        self._keep(conditions=columns, n=n if np.ndim(self.n) else n[0], stop=stop)

    def __hash__(self) -> int:
        return hash(repr(self))

    def _in_symbols(self, x: Letters) -> Record:
        return ([], f"{x.size} values") if self.stop is None else super()._in_symbols(x)

    @cached_property
    def _labels(self) -> Labels:  # type: ignore[override]
        columns = np.broadcast_arrays(*self.conditions.values(), self.n, self.stop)
        return Labels(dict(zip(self.conditions, columns, strict=False)), None)

    @property
    def size(self) -> int:
        return int(np.broadcast_to(self.n, len(self._labels)).sum())

    @cached_property
    def _source(self) -> Ints:  # type: ignore[override]
        return np.repeat(np.arange(len(self._labels)), self.n)

    def _watched(self, x: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        if self.stop is None:
            return x, x
        stop = np.broadcast_to(self.stop, len(self._labels))[self._source]
        return np.minimum(x, stop), np.where(x > stop, np.inf, x)

    def _record(self, values: Floats, counts: Ints, seen: Seen) -> Seen:
        raise InputError(f"{self!r} is a design for a study. Give a real sample its conditions=.")


@dataclass(frozen=True, repr=False)
class InBatches(LabelledPlan, StatedPlan):
    """A design for a study: so many new batches, each tested alike.

    Parameters
    ----------
    batches : int
        Their number.
    n : int or AtLevels
        The items from each, or the conditions at which they are tested.

    Examples
    --------
    >>> import standby as sb
    >>> sb.plans.InBatches(5, 6).size
    30
    """

    batches: int
    n: int | AtLevels

    def __post_init__(self) -> None:
        n = self.n if isinstance(self.n, AtLevels) else item_count("n", self.n, most=MOST_ELEMENTS)
        self._keep(batches=item_count("batches", self.batches, most=MOST_ELEMENTS), n=n)

    @property
    def size(self) -> int:
        return self.batches * (self.n if isinstance(self.n, int) else self.n.size)

    @cached_property
    def _labels(self) -> Labels:  # type: ignore[override]
        own = {} if isinstance(self.n, int) else self.n._labels.at(self.n._source)
        batches = np.repeat(np.arange(1.0, self.batches + 1), self.size // self.batches)
        return Labels({name: np.tile(x, self.batches) for name, x in own.items()}, batches)

    @cached_property
    def _source(self) -> Ints:  # type: ignore[override]
        return np.arange(self.size)

    def _watched(self, x: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        if isinstance(self.n, int):
            return x, x
        low, high = self.n._watched(x.reshape(-1, self.n.size), rng)
        return low.reshape(x.shape), high.reshape(x.shape)

    def _record(self, values: Floats, counts: Ints, seen: Seen) -> Seen:
        raise InputError(f"{self!r} is a design for a study. Give a real sample its batches=.")
