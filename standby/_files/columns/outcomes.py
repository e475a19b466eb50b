"""What became of the items in each row: from cells to ranges, and from ranges to a sample."""

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from standby._arrays import Bools, Floats
from standby._errors import InputError
from standby._files.columns.censoring import FAILED, INTERVAL, LEFT, RIGHT, States
from standby._files.columns.details import COUNTING, TOTALS
from standby._files.names import option
from standby._files.table import Column, RowNumbers

if TYPE_CHECKING:
    from standby._data.plan import StatedPlan


class Places(NamedTuple):
    """Where in the file each row of a sample stands. `columns` has "value" and the details."""

    rows: RowNumbers
    columns: Mapping[str, Column]

    def take(self, chosen: NDArray[Any]) -> "Places":
        """Some of the rows."""
        return Places(self.rows[chosen], self.columns)

    def column(self, kind: str) -> Column:
        """That of a kind, or else that of the values."""
        return self.columns.get(kind, self.columns["value"])

    def refuse(self, bad: Bools, kind: str, fault: str) -> None:
        """Raise an error at the first bad row, if there is one."""
        self.column(kind).refuse(self.rows, bad, fault)


class Outcomes(NamedTuple):
    """Each row's items failed in (low, high], with equal ends for a measured value."""

    places: Places
    low: Floats
    high: Floats
    counts: Floats | None = None
    entry: Floats | None = None
    modes: NDArray[np.object_] | None = None

    def take(self, chosen: NDArray[Any]) -> "Outcomes":
        """Some of the rows."""
        fields: list[Any] = [None if each is None else each[chosen] for each in self[1:]]
        return Outcomes(self.places.take(chosen), *fields)

    def states(self) -> States:
        """How each row was observed."""
        states = np.zeros(len(self.low), np.int8)
        states[self.low < self.high] = INTERVAL
        states[np.isinf(self.low)] = LEFT
        states[np.isinf(self.high)] = RIGHT
        return states

    def tally(self) -> tuple[int, str]:
        """How many items there are, and how many of each state."""
        totals = np.bincount(self.states(), self.counts, INTERVAL + 1).astype(int).tolist()
        total, running = sum(totals), totals[RIGHT]
        sides = (("left", totals[LEFT]), ("interval", totals[INTERVAL]))
        unseen = " and ".join(f"{count:,} {side}-censored" for side, count in sides if count)
        failed = f"{total - running:,} failed" + (f", of them {unseen}" if unseen else "")
        side = "right-" * bool(running or unseen)
        return total, f"{failed}{';' if unseen else ','} {running:,} {side}censored"

    def sample(self, plan: "StatedPlan | None", **labels: Any) -> Any:
        """The plainest kind of sample that holds all that is known."""
        counts = None if self.counts is None or (self.counts == 1).all() else self.counts
        states = self.states()
        if not labels and all(each is None for each in (counts, self.entry, self.modes, plan)):
            if not states.any():
                return self.low
            from scipy.stats import CensoredData

            between = states == INTERVAL
            return CensoredData(
                self.low[states == FAILED],
                left=self.high[states == LEFT],
                right=self.low[states == RIGHT],
                interval=np.column_stack([self.low[between], self.high[between]]),
            )
        has_ranges = bool(np.isin(states, (LEFT, INTERVAL)).any())
        return user_sample(
            self.places,
            self.low,
            high=self.high if has_ranges else None,
            censored=states == RIGHT if states.any() and not has_ranges else None,
            counts=counts,
            entry=self.entry,
            modes=self.modes,
            plan=plan,
            **labels,
        )


def user_sample(places: Places, values: Floats, **known: Any) -> Any:
    """Build a `Sample`, with the file's row in place of an index in any error."""
    from standby._data.user_sample import Sample

    try:
        return Sample(values, **known)
    except InputError as error:
        if found := re.match(r"(\w+)\[(\d+)(, \d+)?\]", str(error)):
            place = places.column(found[1].replace("high", "end")).place(places.rows[int(found[2])])
            raise InputError(f"{place}: the value{str(error)[found.end() :]}") from None
        column = places.column("value")
        message = str(error).replace("values holds", f"column {column.title!r} holds", 1)
        raise InputError(f"{column.table.name}: {message}") from None


def ranges(
    places: Places, cells: Mapping[str, Floats], states: States, is_flagged: bool
) -> tuple[Floats, Floats]:
    """The ends of each row, from its one value or its two, and what flags and marks say."""
    if "start" not in cells:
        fault = "the row is interval-censored, but has one end. Give the other with"
        places.refuse(states == INTERVAL, "value", f"{fault} {option('end')}.")
        values = cells["value"]
        return np.where(states == LEFT, -np.inf, values), np.where(states == RIGHT, np.inf, values)
    start, end = cells["start"], cells["end"]
    if places.column("end").words == "right":  # WeibullR's mark of a suspension.
        end = np.where((end == -1) & (start > 0), np.nan, end)
    places.refuse(end < start, "end", "the interval ends before its start. Correct or swap them.")
    is_inspection = "last" in places.column("start").words.split()
    if not is_inspection:
        clash = np.isin(states, (LEFT, RIGHT)) & (start < end) & (start != 0)
        fault = "the row is censored on one side, but has two ends. Empty the open one."
        places.refuse(clash, "end", fault)
    # A flag of failure beside a start alone is R's way to write a measured value.
    is_exact = np.where(np.isnan(end), is_flagged, np.isnan(start) & is_inspection)
    is_exact &= states == FAILED
    known = np.fmax(start, end)
    low = np.where(is_exact | (states == RIGHT), known, np.where(np.isnan(start), -np.inf, start))
    high = np.where(is_exact | (states == LEFT), known, np.where(np.isnan(end), np.inf, end))
    return np.where(states == LEFT, -np.inf, low), np.where(states == RIGHT, np.inf, high)


def with_counts(
    outcomes: Outcomes, cells: Mapping[str, Floats], groups: Sequence[NDArray[Any]]
) -> Outcomes:
    """Apply the columns that count items, and add the survivors that have their own column.

    Rows that agree in all the `groups` are readouts of the same items.
    """
    places, has_value = outcomes.places, ~(np.isnan(outcomes.low) | np.isnan(outcomes.high))
    given = {k: cells[k] for k in COUNTING if k in cells and not np.isnan(cells[k]).all()}
    for kind, counts in given.items():
        from standby._data.plan import MOST_ITEMS  # A plain file need not wait for the models.

        ignore = option("ignore", places.column(kind).title)
        fault = f"a count must be a whole number, from 0 up. Correct it, or give {ignore}."
        places.refuse((counts < 0) | (counts > np.floor(counts)), kind, fault)
        places.refuse(counts > MOST_ITEMS, kind, f"the count is past the limit of {MOST_ITEMS:,}.")
    missing = "the count is missing. Fill it in, or delete the value."
    ones = np.ones(len(has_value))
    failed = given.get("counts", given.get("failures", ones))
    times = np.where(np.isinf(outcomes.high), outcomes.low, outcomes.high)
    if total := next((kind for kind in TOTALS if kind in cells), None):
        for kind in ("failures", total):
            places.refuse(np.isnan(cells[kind]), kind, missing)
        places.refuse(failed > cells[total], "failures", "more items failed than the row has.")
        low, left = np.full(len(times), -np.inf), cells[total] - failed
        if total == "at_risk":
            low, left = _readouts(places, times, cells[total], left, groups)
        outcomes = outcomes._replace(low=low)
    elif "survivors" in cells:
        times, left = cells["survivors"], given.get("suspensions", ones)
        places.refuse(np.isnan(left) & ~np.isnan(times), "suspensions", missing)
        places.refuse(np.isnan(failed) & has_value, "failures", missing)
    elif "suspensions" in given:
        left = given["suspensions"]
        if "failures" in cells:
            failed = cells["failures"]
            places.refuse(np.isnan(failed) & np.isnan(left), "failures", missing)
    else:
        places.refuse(np.isnan(failed), "counts" if "counts" in given else "failures", missing)
        return outcomes._replace(counts=failed).take(failed > 0) if given else outcomes
    failed = np.where(has_value, failed, 0)
    fault = "these items failed, but the row is censored or has no end. Count them as suspensions."
    if "failures" in given:
        places.refuse((failed > 0) & np.isinf(outcomes.high), "failures", fault)
    # Each row becomes two: its failures, then its survivors.
    both = outcomes.take(np.repeat(np.arange(len(ones)), 2))
    both.low[1::2], both.high[1::2] = times, np.inf
    if both.modes is not None:
        both.modes[1::2] = None
    counts = np.column_stack([failed, np.where(np.isnan(times), 0, left)]).ravel()
    return both._replace(counts=counts).take(counts > 0)


def _readouts(
    places: Places, times: Floats, began: Floats, ended: Floats, groups: Sequence[NDArray[Any]]
) -> tuple[Floats, Floats]:
    """When each period began, and how many of those that saw it end are missing from the next."""
    order = np.lexsort([times, *groups])
    earlier, later = order[:-1], order[1:]
    for labels in groups:
        is_same = labels[earlier] == labels[later]
        earlier, later = earlier[is_same], later[is_same]
    starts, left = np.full(len(times), -np.inf), ended.copy()
    starts[later] = times[earlier]
    left[earlier] -= began[later]
    cure = f"Readouts follow one group: choose it with {option('where', 'COLUMN=VALUE')}"
    places.refuse(starts == times, "value", f"this readout is there twice. {cure}.")
    fault = "more items begin the next period than survived this one."
    places.refuse(left < 0, "at_risk", f"{fault} {cure}, or else give {option('tested')}.")
    return starts, left
