"""Gather one role's cells, and turn them into its sample."""

import contextlib
import itertools
from collections.abc import Mapping
from dataclasses import replace
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from standby._arrays import Bools, Floats
from standby._errors import InputError, warn
from standby._files.columns import modes
from standby._files.columns.carried import Carried
from standby._files.columns.censoring import FAILED, LEFT, RIGHT, States, flagged_states
from standby._files.columns.labels import Labels
from standby._files.columns.layout import Layout
from standby._files.columns.outcomes import (
    COUNTING,
    Outcomes,
    Places,
    ranges,
    user_sample,
    with_counts,
)
from standby._files.columns.oversights import unlabelled_summary
from standby._files.columns.symptoms import symptoms
from standby._files.data import Cell
from standby._files.names import Request, counted, listed, quoted, split_measure
from standby._files.numbers import NumberReader, has_bounds, is_infinite, split_bound
from standby._files.table import Row, Table

if TYPE_CHECKING:
    from standby._data.plan import StatedPlan

#: The signs that infinity may have in a column where it means no limit.
_OPEN_SIGNS = {"start": "-−", "entry": "-−", "end": "+"}


class Sample:
    """The cells of one role, gathered chunk by chunk."""

    #: Every item with its row, once the sample is finished.
    outcomes: Outcomes

    def __init__(
        self,
        table: Table,
        request: Request,
        role: str,
        layout: Layout,
        carried: Carried,
        kept: Mapping[str | None, int],
    ) -> None:
        self.role, self._carried, self._kept = role, carried, kept
        self.groups: list[str] = []
        #: The smallest and largest values, censored and not, once the sample is finished.
        self.extremes: list[Cell] = []
        self._dropped: NDArray[np.bool_] | bool = False
        self._table, self._request = table, request
        self._columns, self._flags = layout.columns[role], layout.flags[role]
        self._details = layout.details[role]
        labelled = [flag.column for flag in self._flags]
        labelled += [at for kind, at in self._details.items() if kind == "modes"]
        self._labels = {at: Labels(table, at) for at in labelled}
        self._codes: dict[int, list[NDArray[np.int32]]] = {at: [] for at in labelled}
        self._numbers: dict[str, list[Floats]] = {k: [] for k in self._details if k != "modes"}
        self._values: list[Floats] = []
        self._rows: list[NDArray[np.int32]] = []
        #: The state of each row whose value is written as a bound, such as >1800.
        self._bounds: dict[int, int] = {}

    @property
    def measure(self) -> str:
        """The unit of measurement in the heading, if it gives one."""
        return split_measure(self._table.names[self._columns[0]])[1]

    def add(self, numbers: NDArray[np.int32], rows: list[Row], reader: NumberReader) -> None:
        """Take this role's cells from `rows`, whose row numbers are `numbers`."""
        width = len(self._columns)
        picked: Any = map(itemgetter(*self._columns), rows)
        cells = list(picked if width == 1 else itertools.chain.from_iterable(picked))

        def locate(index: int) -> str:
            return self._table.place(int(numbers[index // width]), self._columns[index % width])

        if self._table.merged and self._details.keys().isdisjoint(COUNTING):
            places = itertools.product(numbers.tolist(), self._columns)
            cells = ["" if self._is_echo(at, c) else c for at, c in zip(places, cells, strict=True)]
        if "start" not in self._details and has_bounds(cells):
            cells, signs = map(list, zip(*map(split_bound, cells), strict=True))
            for at in np.flatnonzero(signs).tolist():
                if width > 1:
                    raise InputError(
                        f"{locate(at)}: a matrix cannot hold a censored value. Put one value in "
                        "each row."
                    )
                self._bounds[int(numbers[at])] = RIGHT if signs[at] > 0 else LEFT
        for kind, parts in self._numbers.items():
            parts.append(self._detail(kind, numbers, rows, reader))
        end = next((k for k in ("start", "end") if self._details.get(k) == self._columns[0]), None)
        self._values.append(self._numbers[end][-1] if end else reader.convert(cells, locate))
        self._rows.append(numbers)
        for column, labels in self._labels.items():
            self._codes[column].append(labels.encode([row[column] for row in rows]))

    def _is_echo(self, place: tuple[int, int], cell: str) -> bool:
        """A measurement that is merged down several rows was made once. A run-out is each row's."""
        merged = self._table.merged
        is_shared = split_bound(cell)[1] or any((place[0], at) in merged for at in self._labels)
        return place in merged and not (is_shared or "start" in self._details)

    def _detail(
        self, kind: str, numbers: NDArray[np.int32], rows: list[Row], reader: NumberReader
    ) -> Floats:
        column = self._details[kind]
        cells = [row[column] for row in rows]
        if kind in COUNTING and (merged := self._table.merged):
            spans = ((row, column) in merged for row in numbers.tolist())
            cells = ["" if is_spanned else c for is_spanned, c in zip(spans, cells, strict=True)]
        if kind in _OPEN_SIGNS:
            cells = ["" if is_infinite(cell, _OPEN_SIGNS[kind]) else cell for cell in cells]
        return reader.convert(cells, lambda index: self._table.place(int(numbers[index]), column))

    def cells(self) -> tuple[Floats, NDArray[np.int32]]:
        """The values, with NaN for an empty cell and a line for each row, and the rows' numbers."""
        self._values, self._rows = [_drain(self._values)], [_drain(self._rows)]
        return self._values[0].reshape(-1, len(self._columns)), self._rows[0]

    def drop(self, chosen: NDArray[np.bool_]) -> None:
        """Leave out some of `cells`, whose absence the caller reports."""
        self.cells()[0][chosen] = np.nan
        self._dropped = chosen

    def finish(self, plan: "StatedPlan | None") -> tuple[Any, str]:
        """Return the sample, and the line that says what was read and from where."""
        values = _drain(self._values).reshape(-1, len(self._columns))
        rows = _drain(self._rows)
        cells = {kind: _drain(parts) for kind, parts in self._numbers.items()}
        present = ~np.isnan(values)
        for kind in cells.keys() & {"start", "end", "survivors"}:
            present |= ~(np.isnan(cells[kind])[:, None] | self._dropped)
        used = present.any(axis=1)
        if not used.any():
            raise InputError(
                f"{self.origin} has no values for {self.role}. Fill it in, choose another "
                f"with --column {self.role}=NAME (columns=), or leave it out with --column "
                f"{self.role}= and no name."
            )
        # A column may end early, but in a long table every row promises a value.
        end = len(used) if self.groups else len(used) - int(np.argmax(used[::-1]))
        gaps = ~(present | self._dropped)[:end]
        is_matrix = len(self._columns) > 1 and bool(present[used].all())
        if not (self.groups or gaps.any() or cells):
            self._warn_of_summary(values[:end, 0], rows)
        places = Places(self._table, rows, {"value": self._columns[0], **self._details})
        for kind in cells.keys() & set(COUNTING):
            fault = "these items have no value. Fill it in, or delete the count."
            places.refuse(~(present | self._dropped)[:, 0] & (cells[kind] > 0), kind, fault)
        sample: Any
        if cells or self._labels or self._bounds:
            cells = {kind: each[used] for kind, each in {"value": values[:, 0], **cells}.items()}
            codes = {column: _drain(parts) for column, parts in self._codes.items()}
            self._warn_of_lost_survivors(rows, codes, ~(present | self._dropped)[:, 0])
            codes = {column: each[used] for column, each in codes.items()}
            outcomes, details = self._outcomes(replace(places, rows=rows[used]), cells, codes)
            sample = outcomes.sample(plan, **self._labelled(outcomes.places.rows))
            size, tally = outcomes.tally()
            details[0] = tally + details[0]
            self._note_outcomes(outcomes)
        else:
            sample = values[used] if is_matrix else values[present]
            details = [f"{counted(len(sample), 'row')} of {len(self._columns)}"] * is_matrix
            size = sample.size
            self._note_extremes(values, rows, present, self._columns, FAILED)
            flat = np.broadcast_to(rows[:, None], present.shape)[present]
            outcomes, codes = Outcomes(replace(places, rows=flat), *[sample.ravel()] * 2), {}
            if plan is not None or self._kept:
                own, known = rows[used] if is_matrix else flat, self._labelled(flat, sample.shape)
                sample = user_sample(replace(places, rows=own), sample, plan=plan, **known)
        self.outcomes = outcomes
        for name, at in self._kept.items():
            sample._batch.labels.lines = self._lines
            what = "conditions" if name else f"{len(np.unique(sample.batches)):,} batches"
            details.append(f"{what} by column {quoted(self._table.title(at))}")
        if plan is not None:
            details.append(f"in all {sample._batch.described()}")
        elif self._request.censored != ():
            is_vague = any(flag.is_vague(self._table) for flag in self._flags)
            for doubt in symptoms(outcomes, self._flag_labels(codes, rows, used), is_vague):
                warn(f"{self.origin}: {doubt}")
        if gaps.any():
            details.append(f"{gaps.sum():,} missing")
            self._warn_of_gaps(int(gaps.sum()), rows[:end][gaps.any(axis=1)], is_matrix)
        detail = f" ({'; '.join(details)})" if details else ""
        return sample, f"{self.role}: {counted(size, 'value')}{detail} from {self.origin}"

    def _labelled(self, rows: NDArray[np.int32], shape: tuple[int, ...] = (-1,)) -> dict[str, Any]:
        """The `batches` and `conditions` of a `Sample` of these rows, or nothing if it has none."""
        self._lines = rows
        found = {
            name: self._carried.kept(at, rows, name is not None).reshape(shape)
            for name, at in self._kept.items()
        }
        return {"batches": found.pop(None, None), "conditions": found or None} if found else {}

    def _outcomes(
        self, places: Places, cells: dict[str, Floats], codes: dict[int, NDArray[np.int32]]
    ) -> tuple[Outcomes, list[str]]:
        """What became of each row's items, and phrases that say by which columns."""
        states = self._states(places, codes)
        is_flagged = any(
            (codes[f.column] != self._labels[f.column].blank).any() for f in self._flags
        )
        outcomes = Outcomes(places, *ranges(places, cells, states, is_flagged))
        has_counts = not np.isnan(cells.get("counts", np.nan)).all()
        phrases = [f"counts by {self._named('counts')}"] if has_counts else []
        if "entry" in cells and np.nan_to_num(cells["entry"]).any():
            outcomes = replace(outcomes, entry=np.nan_to_num(cells["entry"], nan=-np.inf))
            phrases.append(f"entry by {self._named('entry')}")
        if (at := self._details.get("modes")) is not None:
            failed = np.isfinite(outcomes.high) & np.not_equal(cells.get("failures", 1), 0)
            names, phrase = modes.named_modes(
                places, self._labels[at], codes[at], failed, self._request, self.role
            )
            outcomes = replace(outcomes, modes=names)
            phrases += filter(None, [phrase])
        kept = self._kept.values() if "at_risk" in cells else ()
        outcomes = with_counts(
            outcomes, cells, [self._carried.kept(at, places.rows, False) for at in kept]
        )
        if outcomes.counts is not None:
            outcomes = outcomes.take(outcomes.counts > 0)
        if not len(outcomes.low):
            raise InputError(f"{self.origin}: every count is 0. Give at least one item.")
        telling = ["start", "end", *COUNTING[1:], "survivors"]
        telling += ["modes"] * bool(not self._flags and states.any())
        causes = filter(
            None, [self._named(*telling, flags=True), "marks in the cells" * bool(self._bounds)]
        )
        by = " and ".join(causes)
        if states.any() and (presumed := [flag for flag in self._flags if flag.is_presumed]):
            warn(
                f"{self._table.name}: column {quoted(self._table.title(presumed[0].column))} was "
                f"taken to censor {self.role} only, not stress. To say which, name such columns "
                f"{self.role}_censored and stress_censored."
            )
        return outcomes, [f" by {by}" if by else "", *phrases]

    def _states(self, places: Places, codes: dict[int, NDArray[np.int32]]) -> States:
        """Join what the flags, the modes and the marks in the cells say."""
        states = np.zeros(len(places.rows), np.int8)
        if self._bounds:
            states[:] = [self._bounds.get(row, FAILED) for row in places.rows.tolist()]
        mode = self._details.get("modes")
        for column, labels in self._labels.items():
            if flags := [flag for flag in self._flags if flag.column == column]:
                most = len(labels.keys) if column == mode else 1 + ("start" in self._details)
                own = flagged_states(self._table, flags, labels, codes[column], places.rows, most)
                # A flag for censored, with no side, agrees with <5.
                is_sideless = (own == RIGHT) & (states == LEFT) & flags[0].one_is_censored
                own[is_sideless & np.isin(places.rows, list(self._bounds))] = LEFT
                clash = (states != FAILED) & (own != states)
                if column == mode or len({flag.side for flag in self._flags}) > 1:
                    clash &= own != FAILED
                clash &= codes[column] != labels.blank
            elif self._request.censored != ():
                is_told = bool(
                    self._flags or self._bounds or self._numbers.keys() & {"start", "suspensions"}
                )
                own = RIGHT * modes.running(places, labels, codes[column], is_told).astype(np.int8)
                clash = (own == RIGHT) & (states != RIGHT) & bool(self._flags)
            else:
                continue
            fault = "this contradicts the rest of the row on whether the item failed. Correct it."
            replace(places, columns={"value": column}).refuse(clash, "value", fault)
            states = np.maximum(states, own)
        return states

    def labels(self, column: int) -> list[str]:
        """The labels that a column of flags has in this sample's rows."""
        return self._labels[column].texts if column in self._labels else []

    def _flag_labels(
        self, codes: dict[int, NDArray[np.int32]], rows: NDArray[np.int32], used: Bools
    ) -> tuple[str, str] | None:
        """COLUMN=LABEL for the survivors and for the failures, if one column tells them apart."""
        is_running = np.isinf(self.outcomes.high)
        if len({flag.column for flag in self._flags}) != 1 or is_running.all() == is_running.any():
            return None
        column = self._flags[0].column
        own = self.outcomes.places.rows[[is_running.argmax(), is_running.argmin()]]
        texts = (
            self.labels(column)[code] for code in codes[column][np.searchsorted(rows[used], own)]
        )
        running, failed = (f"{self._table.title(column)}={text}" for text in texts)
        return running, failed

    def _warn_of_lost_survivors(
        self, rows: NDArray[np.int32], codes: dict[int, NDArray[np.int32]], is_empty: Bools
    ) -> None:
        for column in {flag.column for flag in self._flags} if is_empty.any() else ():
            flags, labels = [f for f in self._flags if f.column == column], self._labels[column]
            own = codes[column][is_empty]
            with contextlib.suppress(InputError):  # A note below the table is no flag.
                states = flagged_states(
                    self._table, flags, labels, own, rows[is_empty], len(labels.keys)
                )
                if len(lost := rows[is_empty][states != FAILED]):
                    warn(
                        f"{self.origin}: skipped {counted(len(lost), 'censored row')} with no "
                        f"value, from row {lost[0]} on. That biases the answer: fill in the value "
                        "at which each item was last seen."
                    )

    def _named(self, *kinds: str, flags: bool = False) -> str:
        columns = [flag.column for flag in self._flags if flags]
        columns += [self._details[kind] for kind in kinds if kind in self._details]
        names = list(map(self._table.title, dict.fromkeys(columns)))
        return f"column{'s' * (len(names) > 1)} {listed(names)}" if names else ""

    def _note_outcomes(self, outcomes: Outcomes) -> None:
        """An interval is impossible only if its start is too high or its end too low."""
        states, rows, columns = outcomes.states(), outcomes.places.rows, outcomes.places.columns
        for state, ends, kind, among in (
            (FAILED, outcomes.low, "value", states == FAILED),
            (
                RIGHT,
                outcomes.low,
                "survivors" if "survivors" in columns else "start",
                states != FAILED,
            ),
            (LEFT, outcomes.high, "end", states != FAILED),
        ):
            column = columns.get(kind, columns["value"])
            self._note_extremes(
                ends[:, None], rows, (among & np.isfinite(ends))[:, None], [column], state
            )

    def _note_extremes(
        self, values: Floats, rows: NDArray[np.int32], among: Bools, columns: list[int], state: int
    ) -> None:
        if not among.any():
            return
        ends = values.min(where=among, initial=np.inf), values.max(where=among, initial=-np.inf)
        for value in ends:
            row, column = divmod(int(np.argmax(among & (values == value))), len(columns))
            place = self._table.place(int(rows[row]), columns[column])
            self.extremes.append(
                Cell(self.role, float(value), state == RIGHT, place, state == LEFT)
            )

    def _warn_of_summary(self, values: Floats, rows: NDArray[np.int32]) -> None:
        if found := unlabelled_summary(values, rows):
            index, statistic = found
            warn(
                f"{self._table.place(int(rows[index]), self._columns[0])}: {values[index]:g} is "
                f"the {statistic} of the values above it, but was read as a measurement. If the "
                "row is a summary, delete it."
            )

    def _warn_of_gaps(self, count: int, rows: NDArray[np.int32], is_matrix: bool) -> None:
        where = ", ".join(map(str, rows[:5].tolist())) + (" and more" if len(rows) > 5 else "")
        flat = len(self._columns) > 1 and not is_matrix
        warn(
            f"{self.origin}: skipped {counted(count, 'missing cell')}, in "
            f"{'row' if len(rows) == 1 else 'rows'} {where}."
            + (" The rest is read as one flat sample, not a system a row." if flat else "")
        )

    @property
    def origin(self) -> str:
        """The file, the columns and the groups."""
        noun = "column" if len(self._columns) == 1 else "columns"
        groups = f", group {listed(self.groups)}" if self.groups else ""
        groups += f", where {' and '.join(self._table.chosen)}" * bool(self._table.chosen)
        return f"{self._table.name}, {noun} {listed(map(self._table.title, self._columns))}{groups}"


def _drain(parts: list[NDArray[Any]]) -> NDArray[Any]:
    whole = np.concatenate(parts)
    parts.clear()
    return whole
