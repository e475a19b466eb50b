"""`Sample`: data as a test produced them, checked row by row."""

import math
import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from standby._arrays import Bools, Floats, Ints
from standby._checks import first_offender, label_column, numbers, shown
from standby._data.labels import Labels
from standby._data.modes import by_mode
from standby._data.observations import Seen, counted_ranges, from_ranges
from standby._data.plan import MOST_ITEMS, StatedPlan, item_count
from standby._data.samples import SampleBatch
from standby._data.summary import Summary
from standby._errors import InputError
from standby._stored import Stored

#: Named columns differ if like ones would lie wholly apart less often than this.
_APART_BY_CHANCE = 0.005
#: In a shorter table they must lie apart by this factor.
_FAR = 10


class Sample(Stored):
    """One sample, with all that is known of how it was observed. It is immutable.

    Each argument but `plan` has an entry for each row of `values`, or is one for them all.

    Its length is the number of rows.

    Parameters
    ----------
    values : array
        The values, or the start of the range in which each lies.
    high : array, optional
        Each item failed in (value, high]. Equal ends are exact, and `inf` is still running.
    censored : array of bool, optional
        True where the item had not failed by its value.
    counts : array of int, optional
        How many items each row stands for.
    entry : array, optional
        The age or proof load that the item had to survive to be seen.
    modes : array of str, optional
        The name of the member of a `Series` that failed, or None if it is not known.
    batches : array, optional
        The label of the batch that each item came from, for a `Batched` block.
    conditions : dict of arrays, optional
        By name, the conditions under which each item was tested, for `standby.laws`.
    plan : plan, optional
        One of `standby.plans`. `values` are then the failures, and the plan adds the rest.

    >>> sb.Sample([261.5, 297.2, 425.0], censored=[False, False, True], counts=[1, 2, 40])
    <Sample of 43 values (3 failed, 40 right-censored)>
    """

    values: Floats
    high: Floats | None
    censored: Bools | None
    counts: Ints | None
    entry: Floats | None
    modes: tuple[str | None, ...] | None
    plan: StatedPlan | None
    batches: NDArray[Any] | None = None
    conditions: dict[str, NDArray[Any]] | None = None

    def __init__(
        self,
        values: ArrayLike,
        high: ArrayLike | None = None,
        *,
        censored: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        modes: ArrayLike | None = None,
        plan: StatedPlan | None = None,
        batches: ArrayLike | None = None,
        conditions: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        x = np.atleast_1d(_numbers("values", values))
        if plan is None:  # The columns of a plan's matrix differ by design.
            require_alike("values", values, x)
        elif not isinstance(plan, StatedPlan):
            raise InputError(
                f"plan is {shown(plan)}, but must come from sb.plans, as in sb.plans.TypeII(20, 5)."
            )
        columns = [*conditions.values()] if isinstance(conditions, Mapping) else [conditions]
        _require_aligned(values, [batches, *columns])
        self.__setstate__(
            {
                "values": x,
                "high": None if high is None else _by_row("high", _numbers("high", high), x),
                "censored": None if censored is None else _flags(censored, x),
                "counts": None if counts is None else _counts(counts, x),
                "entry": None if entry is None else _entries(entry, x),
                "modes": None if modes is None else _modes(modes, x),
                "plan": plan,
                "batches": None if batches is None else _labels("batches", batches, x),
                "conditions": None if conditions is None else _conditions(conditions, x),
            }
        )
        if not self._batch.observations:
            raise InputError("The sample is empty. Give at least one value with a count above 0.")

    @classmethod
    def from_summary(cls, n: int, mean: float, sd: float) -> "Sample":
        """A complete sample of which only the size, the mean and the standard deviation are known.

        It serves a family that these suffice for, such as `Normal`, and no method that looks at
        the values. Its own `values` are stand-ins with the same mean and standard deviation.

        Parameters
        ----------
        n : int
            How many items were tested, from 2 up.
        mean, sd : float
            Their mean, and their standard deviation with n - 1 in the denominator.

        Examples
        --------
        >>> import standby as sb
        >>> sample = sb.Sample.from_summary(n=12, mean=352.1, sd=9.4)
        >>> round(sb.fit(sb.Normal(), sample).quantile(0.1, bound="lower").low, 1)
        331.3
        """
        plan, moments = Summary(item_count("n", n, 2)), numbers("mean and sd", [mean, sd])
        if moments.shape != (2,) or not (np.isfinite(moments).all() and moments[1] > 0):
            raise InputError(
                f"mean is {shown(mean)} and sd is {shown(sd)}, but they must be finite numbers, "
                "with sd above 0."
            )
        values, counts = plan.stand_ins(*moments)
        return cls(values, counts=counts, plan=plan)

    def __setstate__(self, fields: Mapping[str, Any]) -> None:
        super().__setstate__(fields)
        for field in (*fields.values(), *(self.conditions or {}).values()):
            if isinstance(field, np.ndarray):
                field.flags.writeable = False

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("Sample is immutable: build a new one instead.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"<Sample of {self._batch.described()}>"

    @cached_property
    def _batch(self) -> SampleBatch:
        low, high = self._ranges()
        counts = np.ones(low.shape, int) if self.counts is None else self.counts
        modes = np.array(self.modes or [None] * low.size, dtype=object).reshape(low.shape)
        running, fault = np.isinf(high), "but that item had not failed. Give None."
        _refuse("modes", modes, running & modes.astype(bool), fault)

        labels = source = None
        if self.conditions or self.batches is not None:
            conditions = {name: x.ravel() for name, x in (self.conditions or {}).items()}
            labels = Labels(conditions, None if self.batches is None else self.batches.ravel())
            source = np.arange(low.size)[None]

        def observed(chosen: Ints) -> Seen:
            entry = None if self.entry is None or not low.size else self.entry.reshape(1, -1)
            found, ends = [], (low.reshape(1, -1), high.reshape(1, -1))
            for mode in dict.fromkeys(self.modes or [None]):
                own = (chosen * (modes == mode) if self.modes else chosen).reshape(1, -1)
                kinds = from_ranges(*ends, own, entry, labels, source)
                found += [by_mode(kind, mode, kind.counts) for kind in kinds] if mode else kinds
            return sorted(found, key=lambda kind: not kind.is_exact)

        if self.plan is None:
            return SampleBatch(observed(counts), low.shape[-1] if low.ndim > 1 else None)
        failed = counts * ~running
        kinds = self._planned(self.plan, np.where(running, low, high), failed, observed(failed))
        self._require_same_survivors(kinds, running & (counts > 0), counts)
        return SampleBatch(kinds, plans=[self.plan])

    def _ranges(self) -> tuple[Floats, Floats]:
        """The ends between which each row's values lie."""
        low = high = self.values
        if self.high is None:
            cure = "For an item that had not failed, give when it was last seen, with censored=."
            _refuse("values", low, np.isinf(low), f"but must be finite. {cure}")
        else:
            high = self.high
            _refuse("high", high, high < low, "which is before its start in values. Swap the ends.")
            fault = "and so is its high. Give one finite end, or drop it."
            _refuse("values", low, np.isinf(low) & np.isinf(high), fault)
        if self.censored is not None:
            clash = np.where(self.censored, (low < high) & np.isfinite(high), np.isinf(high))
            cure = "Leave censored out: a high of inf is an item that had not failed."
            _refuse("censored", self.censored, clash, f"which contradicts its high. {cure}")
            high = np.where(self.censored, np.inf, high)
        if self.entry is not None:
            last = np.where(np.isinf(high), low, high)
            late = (self.entry > last) | ((self.entry == high) & (low < high))
            fault = "but its item had failed or left by then. An item is seen only after its entry."
            _refuse("entry", self.entry, late, fault)
            low = np.maximum(low, self.entry)
        return low, high

    def _planned(self, plan: StatedPlan, values: Floats, counts: Ints, seen: Seen) -> Seen:
        for name in ("high", "censored", "counts", "entry", "modes", "batches", "conditions"):
            if getattr(self, name) is not None and name not in plan._allows:
                raise InputError(
                    f"{name} cannot be given with {plan!r}, which takes one measured value for "
                    f"each failure. Leave out {name} or the plan."
                )
        kinds = plan._record(values, counts, seen)
        if self.entry is None or not self.entry.size:
            return kinds
        first = self.entry.flat[0]
        fault = f"but under a plan all items start together, here at {first:g}. Leave out the plan."
        _refuse("entry", self.entry, self.entry != first, fault)
        if any((kind.values < first).any() for kind in kinds if not self.values.size):
            raise InputError(f"entry is {first:g}, but {plan!r} has ended by then.")
        return [kind.entering(first) for kind in kinds]

    def _require_same_survivors(self, kinds: Seen, rows: Bools, counts: Ints) -> None:
        """Survivors may be listed too, but only if they are just those that the plan adds."""
        if not rows.any():
            return
        low, high, added, _ = counted_ranges(kinds)
        times = np.concatenate([self.values[rows], low[np.isinf(high)]])
        _, places = np.unique(times, return_inverse=True)
        surplus = np.bincount(places, np.concatenate([counts[rows], -added[np.isinf(high)]]))
        if surplus.any():
            wrong = rows.copy()
            wrong[rows] = surplus[places[: np.count_nonzero(rows)]] != 0
            fault = f"and had not failed, but {self.plan!r} leaves other survivors."
            cure = "Give only the failures, or leave out the plan."
            _refuse("values", self.values, wrong if wrong.any() else rows, f"{fault} {cure}")


def require_alike(label: str, given: object, values: Floats) -> None:
    """Refuse a matrix with a column of flags, and a data frame whose columns are unlike."""
    if values.ndim != 2 or min(values.shape) < 2:
        return
    rows, width = values.shape
    names = [str(name) for name in getattr(given, "columns", range(width))]
    is_coded = np.isin(values, (0, 1))
    odd = is_coded.all(axis=0) & (~is_coded).all(axis=0).any() & (rows > 2)
    # X1, X2 and so on say that they are alike, and so do the bare numbers of an array.
    if len({re.sub(r"\d+", "", name) for name in names}) > 1 and not odd.any():
        odd = (np.diff(values, axis=0) == 1).all(axis=0) & (rows > 3)
        ways = math.comb(2 * min(rows, 30), min(rows, 30))
        is_telling = width * (width - 1) / ways < _APART_BY_CHANCE
        reach = np.abs(values).max(axis=0) * _FAR if not is_telling else values.max(axis=0)
        odd |= (reach < values.min(axis=0).max()) & (rows > 2)
    if odd.any() and not odd.all():
        raise InputError(
            f"{label} is a table whose columns are not alike: {names[int(odd.argmax())]!r} does "
            f"not measure what {names[int(odd.argmin())]!r} does, but all would be fitted. "
            "Pass one column, or use sb.read(table), which reads flags and counts."
        )


def _refuse(label: str, values: ArrayLike, bad: Bools, fault: str) -> None:
    if bad.any():
        raise InputError(f"{first_offender(label, values, bad)}, {fault}")


def _listed(label: str, given: Any) -> Any:
    if isinstance(given, Mapping | set | frozenset):
        raise InputError(f"{label} is a {type(given).__name__}. Give a list or an array.")
    if np.ma.isMaskedArray(given) and np.ma.is_masked(given):
        raise InputError(f"{label} has masked values. Leave those rows out of every column.")
    return list(given) if isinstance(given, Iterator) else given


def _numbers(label: str, given: ArrayLike) -> Floats:
    found = numbers(label, _listed(label, given))
    cure = {"high": "inf for an item that had not failed", "entry": "-inf for an item with none"}
    _refuse(label, found, np.isnan(found), f"which is missing. Give {cure.get(label, 'a number')}.")
    return found


def _require_aligned(values: Any, columns: list[Any]) -> None:
    """Refuse pandas columns that hold the same rows as the values, but in another order."""
    own, *others = (getattr(each, "index", each) for each in (values, *columns))
    for other in others if hasattr(own, "equals") else ():
        if hasattr(other, "equals") and not other.equals(own) and set(other) == set(own):
            raise InputError(
                "The columns have the same index in different orders, but are matched by position. "
                "Take them from one table, or pass arrays, as from column.to_numpy()."
            )


def _by_row(label: str, column: NDArray[Any], values: Floats) -> NDArray[Any]:
    if column.ndim and column.shape != values.shape:
        sizes = [x.shape if max(column.ndim, values.ndim) > 1 else len(x) for x in (column, values)]
        raise InputError(
            f"{label} has {sizes[0]} entries, but values has {sizes[1]}. Give one for each row, or "
            "one for them all."
        )
    return np.broadcast_to(column, values.shape).copy()


def _entries(given: ArrayLike, values: Floats) -> Floats:
    entry = _numbers("entry", given)
    # A planned test with no failure has no rows, but its survivors still have their entry.
    return np.array(entry) if not (values.size or entry.ndim) else _by_row("entry", entry, values)


def _labels(label: str, given: ArrayLike, values: Floats) -> NDArray[Any]:
    return _by_row(label, label_column(label, _listed(label, given)), values)


def _conditions(given: Any, values: Floats) -> dict[str, NDArray[Any]] | None:
    names = given if isinstance(given, Mapping) else getattr(given, "columns", None)
    if names is None or not all(isinstance(name, str) for name in names):
        raise InputError(
            f"conditions is {shown(given)}, but must map names to columns, as in {{'kV': volts}}."
        )
    return {name: _labels(f"conditions[{name!r}]", given[name], values) for name in names} or None


def _flags(given: ArrayLike, values: Floats) -> Bools:
    flags = np.asarray(_listed("censored", given), dtype=object)
    # Whatever is missing in pandas cannot be compared.
    valid = [isinstance(x, int | float | np.number | np.bool_) and x in (0, 1) for x in flags.flat]
    bad = ~np.array(valid, bool).reshape(flags.shape)
    _refuse("censored", flags, bad, "but must be True or 1 for a survivor, or else False or 0.")
    return _by_row("censored", flags.astype(bool), values)


def _counts(given: ArrayLike, values: Floats) -> Ints:
    counts = _by_row("counts", _numbers("counts", given), values)
    bad = (counts < 0) | (counts != np.floor(counts))
    _refuse("counts", counts, bad, "but must be a whole number of items, from 0 up.")
    if counts.sum() > MOST_ITEMS:
        past = np.cumsum(counts).reshape(counts.shape) > MOST_ITEMS
        _refuse("counts", counts, past, f"which takes the total past the limit of {MOST_ITEMS:,}.")
    return counts.astype(int)


def _modes(given: ArrayLike, values: Floats) -> tuple[str | None, ...]:
    modes = _by_row("modes", np.asarray(_listed("modes", given), dtype=object), values)
    # An empty cell comes from pandas as NaN or NA.
    valid = [isinstance(x, str) or str(x) in ("None", "nan", "<NA>") for x in modes.flat]
    bad = ~np.array(valid, bool).reshape(modes.shape)
    _refuse("modes", modes, bad, "but must be the name of a member, or None.")
    return tuple(str(x) if isinstance(x, str) and x else None for x in modes.flat)
