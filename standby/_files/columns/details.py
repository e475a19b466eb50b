"""Find the columns that say more of each value: its count, its other end, its entry, its mode."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from standby._errors import InputError
from standby._files.columns.advice import doubt
from standby._files.columns.censoring import FLAG_WORDS
from standby._files.names import option
from standby._files.numbers import is_infinite, is_number, is_time
from standby._files.table import Column, Table
from standby._files.words import CENSORED_WORDS, LISTS_FAILURES, SUSPENDED, kind_of

#: Two columns may be the ends of intervals if this share of their rows is in order.
_MOSTLY = 0.75
#: These also head two measurements of one specimen.
_TWO_SIDES = ("left", "right", "low", "high", "l", "r", "lo", "hi", "lb", "u")
#: The kinds of column that count all the items of a row, failed or not, and all that count any.
TOTALS = ("tested", "at_risk")
COUNTING = ("counts", "failures", "suspensions", *TOTALS)


class Detail(NamedTuple):
    """A column beside the values. `kind` is the argument of `read` that names such a column."""

    column: Column
    kind: str
    is_named: bool = False
    role: str | None = None


def find_details(table: Table, taken: Collection[Column]) -> list[Detail]:
    """Return the details that were asked for, and those that a heading announces."""
    named = [
        Detail(column, kind, True, role)
        for kind, role, name in table.request.details
        if role is None or role in table.request.roles
        for column in table.find(name)
    ]
    others = table.besides({*taken, *(each.column for each in named)})
    found = [Detail(column, kind) for column in others if (kind := _announced(column))]
    kinds = {each.kind for each in (*named, *found)}
    has_failures = "failures" in kinds or (
        any(each.kind == "suspensions" and not each.column.is_within(0, 1) for each in found)
        and any(re.fullmatch(LISTS_FAILURES, column.words) for column in taken)
    )

    def counts_items(each: Detail) -> bool:
        """Alone, "failed" and "censored" head flags."""
        words, is_flag = each.column.own_words, each.column.is_within(0, 1)
        if each.kind == "failures":
            is_singular = " " not in words and not words.endswith("s")
            return bool(kinds & {"suspensions", *TOTALS}) or not (is_singular or is_flag)
        if each.kind == "suspensions":
            return has_failures or not (is_flag or words in ("censored", "suspended"))
        return True

    return named + list(filter(counts_items, found))


def holds_modes(column: Column) -> bool:
    """Whether a column is headed as modes are, or tells "censored" from several other outcomes."""
    if column.words not in ("status", "event", "outcome", "result", "failure"):
        return kind_of(column.words) == "modes"
    others = column.keys - FLAG_WORDS.keys()
    return len(others) > 1 and others < column.keys <= others | CENSORED_WORDS


def _announced(column: Column) -> str | None:
    table, words, cells = column.table, column.own_words, column.cells
    kind = kind_of(words)
    if kind == "modes" or holds_modes(column) or table.request.mode_keys & column.keys:
        return "modes"
    if words == "n" and {"x", "xl"} & table.name_keys and "c" in table.name_keys:
        return "counts"  # SurPyval's x, c, n.
    numbers = sum(is_number(cell) or is_infinite(cell) for cell in cells)
    if kind == "counts":  # "3 pcs" must be refused, not passed over.
        numbers = sum(cell.strip().lstrip("-")[:1].isdigit() for cell in cells)
    if 2 * numbers < len(cells) or (kind == "entry" and column.is_row_number):
        return None
    if kind == "counts" and column.measure.endswith(("hz", "rpm", "g", "%")):
        return None
    if kind in ("failures", "suspensions") and not cells and " " not in words:
        return kind if words.endswith("s") else None
    return kind


def measured_columns(table: Table, taken: Collection[Column]) -> list[Column]:
    """The columns that may hold the measurements, where no name says which does."""
    numeric = table.numeric(taken)
    if numeric[:1] == table.columns[:1] and not table.names[0] and numeric[0].counts_from(0):
        del numeric[0]  # The index that pandas writes.
    if not all(column.counts_from(0, 1) for column in numeric):
        return numeric
    # Lives written as times must be refused, not passed over for the serial numbers beside them.
    times = [each for each in table.besides({*taken, *numeric}) if any(map(is_time, each.cells))]
    return sorted(numeric + times, key=lambda column: column.index)


def own_values(table: Table, details: Sequence[Detail], taken: Collection[Column]) -> list[Detail]:
    """The details that hold the values themselves: starts of intervals, or lists of failures."""
    others = measured_columns(table, {*taken, *(each.column for each in details)})
    is_alone = all(column.is_row_number or column.is_identifier for column in others)
    starts, ends = ([each for each in details if each.kind == kind] for kind in ("start", "end"))
    if starts and len(starts) == len(ends):
        return [
            start
            for start, end in zip(starts, ends, strict=True)
            if is_alone or start.is_named or _has_open_end(start.column, end.column)
        ]
    lists = (each for each in details if is_alone and each.kind == "failures" and not each.is_named)
    return [each for each in lists if re.fullmatch(LISTS_FAILURES, each.column.words)]


def settle(value: Column, details: Sequence[Detail], flag: Column | None) -> dict[str, Column]:
    """Give the column of each kind for one column of values, or refuse what is in doubt."""
    by_kind: dict[str, Detail] = {}
    for each in sorted(details, key=lambda each: not each.is_named):
        if each.column == value and not (each.is_named and each.kind in ("start", "end")):
            continue
        may_list = value.own_words in ("failures", "failed") and not each.is_named
        if may_list and re.fullmatch(SUSPENDED, each.column.own_words):
            each = each._replace(kind="survivors")
        first = by_kind.setdefault(each.kind, each)
        if first is not each and first.is_named == each.is_named:
            raise doubt(each.column, f"has the same sense as {first.column}", each.kind)
    given = [by_kind.pop(kind) for kind in ("start", "end") if kind in by_kind]
    ends = _ends(value, given, by_kind, flag) if given else {}
    by_kind |= {kind: Detail(column, kind) for kind, column in ends.items()}
    _check_counts(value.table, by_kind)
    return {kind: each.column for kind, each in by_kind.items()}


def _ends(
    value: Column, given: list[Detail], kinds: Collection[str], flag: Column | None
) -> dict[str, Column]:
    """What one or two columns that are headed as ends are, beside details of other `kinds`."""
    columns = {"start": value, "end": value} | {each.kind: each.column for each in given}
    start, end = columns.values()
    first, low, high = start.own_words, start.numbers, end.numbers
    is_named, is_open = any(each.is_named for each in given), _has_open_end(start, end)
    in_order = np.mean(~(high < low)) >= _MOSTLY
    if start == end or (is_named and value not in (start, end)):
        raise InputError(
            f"{value.table.name}: an interval needs two columns, one of which holds the values. "
            f"Give {option('start')} and {option('end')}, and no other column for the same role."
        )
    if value not in (start, end):
        with np.errstate(invalid="ignore", over="ignore"):
            spans = high - low
        is_duration = np.allclose(spans, value.numbers, rtol=0.01, equal_nan=True)
        is_constant = all(len(set(each.cells)) < 2 for each in (start, end))
        if is_duration or is_constant or not in_order:
            return {}
        raise doubt(start, "and its partner may bound the values", "start", "end")
    # Weibull++ gives a time for every row, and for some the last inspection before it.
    if is_named or "last" in first.split():
        return columns
    other = given[0].column
    is_pair = len(given) == 2 or kind_of(value.own_words) == ("end" if other == start else "start")
    if not is_pair or (first in _TWO_SIDES and not is_open):
        if not in_order or other.is_row_number or len(set(other.cells)) < 2:
            return {}
        if not (is_pair and ("counts" in kinds or (low == high).any() or flag)):
            readings = ("start", "entry") if other == start else ("end",)
            raise doubt(other, "may bound the values", *readings)
    # With a flag, R and lifelines mean by start the age at which watching began.
    may_enter = flag and flag.keys and not any("interval" in label for label in flag.keys)
    if may_enter and "start" in first and not is_open and np.all(~(low >= high)):
        if "stop" not in end.own_words or "entry" in kinds:
            raise doubt(start, "may hold entry ages or the starts of intervals", "entry", "start")
        return {"entry": start, "value": end}
    return columns


def _has_open_end(start: Column, end: Column) -> bool:
    low, high = start.numbers, end.numbers
    return bool((np.isnan(low) != np.isnan(high)).any() or ((high == -1) & (low > 0)).any())


def _check_counts(table: Table, by_kind: dict[str, Detail]) -> None:
    if total := next((kind for kind in TOTALS if kind in by_kind), None):
        if "failures" not in by_kind:
            raise InputError(f"{table.name}: {option(total)} needs {option('failures')} beside it.")
        if "suspensions" in by_kind and not by_kind["suspensions"].is_named:
            del by_kind["suspensions"]  # They follow from the other two.
        for kind in sorted(by_kind.keys() - {total, "failures", "entry", "modes"}):
            raise doubt(by_kind[kind].column, f"cannot be read beside {option(total)}")
    counts, suspensions = by_kind.get("counts"), by_kind.get("suspensions")
    if counts and ("failures" in by_kind or (suspensions and "survivors" not in by_kind)):
        raise doubt(counts.column, "counts items that other columns count too")
    if counts and not counts.is_named and "freq" in counts.column.key:
        cells = counts.column.cells
        if len(cells) > 3 and len(set(cells)) == 1 and not counts.column.is_within(0, 1):
            raise doubt(counts.column, "may be a count or a test frequency", "counts")
    if suspensions and not (suspensions.is_named or by_kind.keys() & {"failures", "survivors"}):
        fault = "may count survivors beside one failure a row, or give their times"
        raise doubt(suspensions.column, fault, "suspensions", "survivors")
