"""Gather one role's cells, and turn them into its sample."""

import contextlib
import itertools
from collections.abc import Mapping
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from standby._arrays import Bools, Floats
from standby._errors import InputError, warn
from standby._files.columns import censoring
from standby._files.columns.carried import Carried, Codes, Labels
from standby._files.columns.censoring import FAILED, LEFT, RIGHT, States
from standby._files.columns.details import COUNTING
from standby._files.columns.layout import RoleColumns
from standby._files.columns.outcomes import Outcomes, Places, ranges, user_sample, with_counts
from standby._files.columns.symptoms import symptoms, warn_of_summary
from standby._files.data import Cell
from standby._files.names import counted, first_rows, listed
from standby._files.numbers import NumberReader, has_bounds, is_infinite, split_bound
from standby._files.table import Column, Row, RowNumbers, titles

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
        own: RoleColumns,
        kept: Mapping[str | None, Column],
        reader: NumberReader,
        carried: Carried,
    ) -> None:
        self.role, self.columns, self._flags, self._details = own
        self._kept, self._reader, self._carried = kept, reader, carried
        self._table, self.measure = self.columns[0].table, self.columns[0].measure
        self.groups: list[str] = []
        #: The smallest and largest values, censored and not, once the sample is finished.
        self.extremes: list[Cell] = []
        self._dropped: Bools | bool = False
        self._mode = self._details.get("modes")
        labelled = filter(None, [*(flag.column for flag in self._flags), self._mode])
        self._labels = {column: Labels(column) for column in labelled}
        self._codes: dict[Column, list[Codes]] = {column: [] for column in self._labels}
        self._numbers: dict[str, list[Floats]] = {k: [] for k in self._details if k != "modes"}
        self._values: list[Floats] = []
        self._rows: list[RowNumbers] = []
        #: The state of each row whose value is written as a bound, such as >1800.
        self._bounds: dict[int, int] = {}

    @property
    def origin(self) -> str:
        """The file, the columns and the groups."""
        groups = f", group {listed(self.groups)}" if self.groups else ""
        groups += f", where {' and '.join(self._table.chosen)}" * bool(self._table.chosen)
        return f"{self._table.name}, {titles(self.columns)}{groups}"

    def add(self, numbers: RowNumbers, rows: list[Row]) -> None:
        """Take this role's cells from `rows`, whose row numbers are `numbers`."""
        width, indices = len(self.columns), [column.index for column in self.columns]
        picked: Any = map(itemgetter(*indices), rows)
        cells = list(picked if width == 1 else itertools.chain.from_iterable(picked))

        def locate(index: int) -> str:
            return self.columns[index % width].place(numbers[index // width])

        if self._table.merged and self._details.keys().isdisjoint(COUNTING):
            places = itertools.product(numbers.tolist(), indices)
            cells = ["" if self._is_echo(at, c) else c for at, c in zip(places, cells, strict=True)]
        if "start" not in self._details and has_bounds(cells):
            cells, signs = map(list, zip(*map(split_bound, cells), strict=True))
            for at in np.flatnonzero(signs).tolist():
                if width > 1:
                    fault = "a matrix cannot hold a censored value. Put one value in each row."
                    raise InputError(f"{locate(at)}: {fault}")
                self._bounds[int(numbers[at])] = RIGHT if signs[at] > 0 else LEFT
        for kind, parts in self._numbers.items():
            parts.append(self._detail(kind, numbers, rows))
        end = next((k for k in ("start", "end") if self._details.get(k) == self.columns[0]), None)
        self._values.append(self._numbers[end][-1] if end else self._reader.convert(cells, locate))
        self._rows.append(numbers)
        for column, labels in self._labels.items():
            self._codes[column].append(labels.encode(column.of(rows)))

    def _is_echo(self, place: tuple[int, int], cell: str) -> bool:
        """A measurement that is merged down several rows was made once. A run-out is each row's."""
        merged = self._table.merged
        is_shared = split_bound(cell)[1] or any((place[0], x.index) in merged for x in self._labels)
        return place in merged and not (is_shared or "start" in self._details)

    def _detail(self, kind: str, numbers: RowNumbers, rows: list[Row]) -> Floats:
        column = self._details[kind]
        cells = column.of(rows)
        if kind in COUNTING and (merged := self._table.merged):
            spans = ((row, column.index) in merged for row in numbers.tolist())
            cells = ["" if is_spanned else c for is_spanned, c in zip(spans, cells, strict=True)]
        if kind in _OPEN_SIGNS:
            cells = ["" if is_infinite(cell, _OPEN_SIGNS[kind]) else cell for cell in cells]
        return self._reader.convert(cells, lambda index: column.place(numbers[index]))

    def labels(self, column: Column) -> list[str]:
        """The labels that a column of flags has in this sample's rows."""
        return self._labels[column].texts if column in self._labels else []

    def cells(self) -> tuple[Floats, RowNumbers]:
        """The values, with NaN for an empty cell and a line for each row, and the rows' numbers."""
        self._values, self._rows = [_drain(self._values)], [_drain(self._rows)]
        return self._values[0].reshape(-1, len(self.columns)), self._rows[0]

    def drop(self, chosen: Bools) -> None:
        """Leave out some of `cells`, whose absence the caller reports."""
        self.cells()[0][chosen] = np.nan
        self._dropped = chosen

    def finish(self, plan: "StatedPlan | None") -> tuple[Any, str]:
        """Return the sample, and the line that says what was read and from where."""
        width = len(self.columns)
        values, rows = _drain(self._values).reshape(-1, width), _drain(self._rows)
        cells = {kind: _drain(parts) for kind, parts in self._numbers.items()}
        codes = {column: _drain(parts) for column, parts in self._codes.items()}
        present = ~np.isnan(values)
        for kind in cells.keys() & {"start", "end", "survivors"}:
            present |= ~(np.isnan(cells[kind])[:, None] | self._dropped)
        used, is_empty = present.any(axis=1), ~(present | self._dropped)
        if not used.any():
            raise InputError(
                f"{self.origin} has no values for {self.role}. Fill it in, choose another "
                f"with --column {self.role}=NAME (columns=), or leave it out with --column "
                f"{self.role}= and no name."
            )
        # A column may end early, but in a long table every row promises a value.
        end = len(used) if self.groups else len(used) - int(np.argmax(used[::-1]))
        gaps, is_matrix = is_empty[:end], width > 1 and bool(present[used].all())
        if not (self.groups or gaps.any() or cells):
            warn_of_summary(self.columns[0], values[:end, 0], rows)
        places = Places(rows, {"value": self.columns[0], **self._details})
        for kind in (kind for kind in COUNTING if kind in cells):
            fault = "these items have no value. Fill it in, or delete the count."
            places.refuse(is_empty[:, 0] & (cells[kind] > 0), kind, fault)
        self._warn_of_lost_survivors(rows, codes, is_empty[:, 0])

        sample: Any
        if cells or codes or self._bounds:
            cells = {kind: each[used] for kind, each in {"value": values[:, 0], **cells}.items()}
            own = {column: each[used] for column, each in codes.items()}
            outcomes, (by, *details) = self._outcomes(places.take(used), cells, own)
            lines = outcomes.places.rows
            sample = outcomes.sample(plan, **self._labelled(lines))
            size, tally = outcomes.tally()
            details.insert(0, tally + by)
            self._note_outcomes(outcomes)
        else:
            sample = values[used] if is_matrix else values[present]
            size, details = sample.size, [f"{counted(len(sample), 'row')} of {width}"] * is_matrix
            self._note_extremes(values, rows, present, self.columns, FAILED)
            lines = np.broadcast_to(rows[:, None], present.shape)[present]
            outcomes = Outcomes(places._replace(rows=lines), *[sample.ravel()] * 2)
            if plan is not None or self._kept:
                places = places.take(used) if is_matrix else outcomes.places
                labels = self._labelled(lines, sample.shape)
                sample = user_sample(places, sample, plan=plan, **labels)
        self.outcomes = outcomes

        for name, column in self._kept.items():
            sample._batch.labels.lines = lines
            what = "conditions" if name else f"{len(np.unique(sample.batches)):,} batches"
            details.append(f"{what} by column {column}")
        if plan is not None:
            details.append(f"in all {sample._batch.described()}")
        elif self._table.request.censored != ():
            is_vague = any(flag.is_vague for flag in self._flags)
            for doubt in symptoms(outcomes, self._flag_labels(codes, rows), is_vague):
                warn(f"{self.origin}: {doubt}")
        if count := int(gaps.sum()):
            details.append(f"{count:,} missing")
            where = first_rows(rows[:end][gaps.any(axis=1)].tolist())
            rest = " The rest is read as one flat sample, not a system a row."
            rest *= width > 1 and not is_matrix
            warn(f"{self.origin}: skipped {counted(count, 'missing cell')}, in {where}.{rest}")
        detail = f" ({'; '.join(details)})" if details else ""
        return sample, f"{self.role}: {counted(size, 'value')}{detail} from {self.origin}"

    def _labelled(self, rows: RowNumbers, shape: tuple[int, ...] = (-1,)) -> dict[str, Any]:
        """The `batches` and `conditions` of a `Sample` of these rows, or nothing if it has none."""
        found = {
            name: self._carried.kept(column, rows, name is not None).reshape(shape)
            for name, column in self._kept.items()
        }
        return {"batches": found.pop(None, None), "conditions": found or None} if found else {}

    def _outcomes(
        self, places: Places, cells: dict[str, Floats], codes: dict[Column, Codes]
    ) -> tuple[Outcomes, list[str]]:
        """What became of each row's items, and phrases that say by which columns."""
        rows, details, mode = places.rows, self._details, self._mode
        states, flagged = self._states(rows, codes), [flag.column for flag in self._flags]
        is_flagged = any((codes[each] != self._labels[each].blank).any() for each in flagged)
        outcomes = Outcomes(places, *ranges(places, cells, states, is_flagged))
        has_counts = not np.isnan(cells.get("counts", np.nan)).all()
        phrases = [f"counts by column {details['counts']}"] if has_counts else []
        if "entry" in cells and np.nan_to_num(cells["entry"]).any():
            outcomes = outcomes._replace(entry=np.nan_to_num(cells["entry"], nan=-np.inf))
            phrases.append(f"entry by column {details['entry']}")
        if mode:
            failed = np.isfinite(outcomes.high) & np.not_equal(cells.get("failures", 1), 0)
            labels = self._labels[mode]
            names, phrase = censoring.named_modes(labels, codes[mode], rows, failed, self.role)
            outcomes = outcomes._replace(modes=names)
            phrases += filter(None, [phrase])
        kept = self._kept.values() if "at_risk" in cells else ()
        outcomes = with_counts(outcomes, cells, [self._carried.kept(x, rows, False) for x in kept])
        if not len(outcomes.low):
            raise InputError(f"{self.origin}: every count is 0. Give at least one item.")
        if states.any() and (presumed := [flag for flag in self._flags if flag.is_presumed]):
            fault = f"was taken to censor {self.role} only, not stress"
            cure = f"To say which, name such columns {self.role}_censored and stress_censored"
            warn(presumed[0].column.says(f"{fault}. {cure}."))
        kinds = ["start", "end", *COUNTING[1:], "survivors"]
        kinds += ["modes"] * bool(not flagged and states.any())
        telling = dict.fromkeys([*flagged, *filter(None, map(details.get, kinds))])
        causes = [titles(telling)] * bool(telling) + ["marks in the cells"] * bool(self._bounds)
        return outcomes, [f" by {' and '.join(causes)}" if causes else "", *phrases]

    def _states(self, rows: RowNumbers, codes: dict[Column, Codes]) -> States:
        """Join what the flags, the modes and the marks in the cells say."""
        states = np.zeros(len(rows), np.int8)
        has_survivors = "start" in self._details or "suspensions" in self._details
        if self._bounds:
            states[:] = [self._bounds.get(row, FAILED) for row in rows.tolist()]
        for column, labels in self._labels.items():
            if flags := [flag for flag in self._flags if flag.column == column]:
                most = len(labels.keys) if column == self._mode else 1 + ("start" in self._details)
                own = censoring.flagged_states(flags, labels, codes[column], rows, most)
                # A flag for censored, with no side, agrees with <5.
                is_sideless = (own == RIGHT) & (states == LEFT) & flags[0].one_is_censored
                own[is_sideless & np.isin(rows, list(self._bounds))] = LEFT
                clash = (states != FAILED) & (own != states) & (codes[column] != labels.blank)
                if column == self._mode or len({flag.side for flag in self._flags}) > 1:
                    clash &= own != FAILED
            elif self._table.request.censored != ():
                is_told = bool(self._flags or self._bounds or has_survivors)
                own = censoring.mode_states(labels, codes[column], rows, is_told)
                clash = (own == RIGHT) & (states != RIGHT) & bool(self._flags)
            else:
                continue
            fault = "this contradicts the rest of the row on whether the item failed. Correct it."
            column.refuse(rows, clash, fault)
            states = np.maximum(states, own)
        return states

    def _flag_labels(self, codes: dict[Column, Codes], rows: RowNumbers) -> list[str]:
        """COLUMN=LABEL for the survivors and for the failures, if one column tells them apart."""
        is_running = np.isinf(self.outcomes.high)
        if len({flag.column for flag in self._flags}) != 1 or is_running.all() == is_running.any():
            return []
        column = self._flags[0].column
        examples = self.outcomes.places.rows[[is_running.argmax(), is_running.argmin()]]
        own = codes[column][np.searchsorted(rows, examples)]
        return [f"{column.title}={self.labels(column)[code]}" for code in own]

    def _warn_of_lost_survivors(
        self, rows: RowNumbers, codes: dict[Column, Codes], is_empty: Bools
    ) -> None:
        for column in dict.fromkeys(flag.column for flag in self._flags if is_empty.any()):
            flags, labels = [f for f in self._flags if f.column == column], self._labels[column]
            empty, own = rows[is_empty], codes[column][is_empty]
            with contextlib.suppress(InputError):  # A note below the table is no flag.
                states = censoring.flagged_states(flags, labels, own, empty, len(labels.keys))
                if len(lost := empty[states != FAILED]):
                    warn(
                        f"{self.origin}: skipped {counted(len(lost), 'censored row')} with no "
                        f"value, from row {lost[0]} on. That biases the answer: fill in the value "
                        "at which each item was last seen."
                    )

    def _note_outcomes(self, outcomes: Outcomes) -> None:
        """An interval is impossible only if its start is too high or its end too low."""
        is_exact, places = outcomes.states() == FAILED, outcomes.places
        last_seen = "survivors" if "survivors" in self._details else "start"
        for state, ends, kind, among in (
            (FAILED, outcomes.low, "value", is_exact),
            (RIGHT, outcomes.low, last_seen, ~is_exact),
            (LEFT, outcomes.high, "end", ~is_exact),
        ):
            among = (among & np.isfinite(ends))[:, None]
            self._note_extremes(ends[:, None], places.rows, among, [places.column(kind)], state)

    def _note_extremes(
        self, values: Floats, rows: RowNumbers, among: Bools, columns: list[Column], state: int
    ) -> None:
        ends = values.min(where=among, initial=np.inf), values.max(where=among, initial=-np.inf)
        for end in map(float, ends if among.any() else ()):
            row, column = divmod(int(np.argmax(among & (values == end))), len(columns))
            place = columns[column].place(rows[row])
            self.extremes.append(Cell(self.role, end, state == RIGHT, place, state == LEFT))


def _drain(parts: list[NDArray[Any]]) -> NDArray[Any]:
    whole = np.concatenate(parts)
    parts.clear()
    return whole


def keep_paired(samples: Mapping[str, Sample], paired: object) -> list[str]:
    """Keep samples paired row by row, so that an empty cell never shifts one against the other.

    Return a line about every pair of samples.
    """
    if paired is True:
        paired = [("system" if "system" in samples else "unit", "stress")]
        if not samples.keys() >= set(paired[0]):
            raise InputError(
                f"paired=True needs stress, and system or unit, but the file has "
                f"{', '.join(samples)}. List the roles, as in paired=[('unit', 'load')]."
            )
    pairs = [] if paired is False else paired
    if not isinstance(pairs, list | tuple) or not all(
        isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs
    ):
        raise InputError(f"paired is {paired!r}. Give True, or a list such as [('unit', 'load')].")
    found = ([samples.get(str(role)) for role in pair] for pair in pairs)
    return [_pair(first, second) for first, second in found if first and second]


def _pair(first: Sample, second: Sample) -> str:
    (values, rows), (others, other_rows) = first.cells(), second.cells()
    both, cure = f"{first.role} and {second.role}", "Put each pair in one row of one table."
    if values.shape[1] != others.shape[1]:
        raise InputError(
            f"{both} are pairs, but have {values.shape[1]} and {others.shape[1]} columns. {cure}"
        )
    # In a long table the two samples have rows of their own, which pair in order.
    is_long = bool(first.groups or second.groups)
    if len(rows) != len(other_rows) or not (is_long or np.array_equal(rows, other_rows)):
        raise InputError(
            f"{both} are pairs, but their rows do not match: {first.role} has {len(rows):,} from "
            f"{first.origin}, and {second.role} has {len(other_rows):,} from {second.origin}. "
            f"{cure}"
        )
    alone = np.isnan(values) != np.isnan(others)
    whole = int((~np.isnan(values) & ~alone).sum())
    if not whole:
        raise InputError(f"{both} are pairs, but no row has a value for both. {cure}")
    line = f"pairs: {whole:,} of {both}"
    if not alone.any():
        return line
    empty = np.where(np.isnan(values), rows[:, None], other_rows[:, None])[alone]
    dropped = counted(len(empty), "incomplete pair")
    warn(
        f"{both} are pairs, so a value whose partner is missing was left out too: {dropped}, with "
        f"an empty cell in {first_rows(empty.tolist())}."
    )
    first.drop(alone)
    second.drop(alone)
    return f"{line} ({dropped} left out)"
