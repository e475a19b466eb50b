"""Find the columns that say more of each value: its count, its other end, its entry, its mode."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from standby._errors import InputError
from standby._files.columns import headings
from standby._files.columns.advice import doubt
from standby._files.columns.censoring import CENSORED_WORDS, is_flag_word
from standby._files.columns.contents import (
    is_row_number,
    is_within,
    measured_columns,
    previewed,
)
from standby._files.columns.headings import kind_of, name_words, own_words
from standby._files.names import Request, key, option, quoted, split_measure
from standby._files.numbers import is_infinite, is_number
from standby._files.table import Table

#: Two columns may be the ends of intervals if this share of their rows is in order.
_MOSTLY = 0.75
#: The kinds of column that count all the items of a row, failed or not.
TOTALS = ("tested", "at_risk")


@dataclass(frozen=True)
class Detail:
    """A column beside the values. `kind` is the argument of `read` that names such a column."""

    column: int
    kind: str
    is_named: bool = False
    role: str | None = None


def find_details(table: Table, request: Request, taken: Collection[int]) -> list[Detail]:
    """Return the details that were asked for, and those that a heading announces."""
    named = [
        Detail(column, kind, True, role)
        for kind, role, name in request.details
        if role is None or role in request.roles
        for column in table.find(name)
    ]
    settled = {*taken, *(each.column for each in named)}
    found = [
        Detail(column, kind)
        for column in range(len(table.names))
        if column not in settled and (kind := _announced(table, request, column))
    ]
    has_failures = any(each.kind == "failures" for each in (*named, *found)) or any(
        headings.LISTS_FAILURES.fullmatch(name_words(table.names[at])) and not is_flag(table, each)
        for at in taken
        for each in found
        if each.kind == "suspensions"
    )
    has_suspensions = any(each.kind in ("suspensions", *TOTALS) for each in (*named, *found))

    def counts_items(each: Detail) -> bool:
        """Alone, "failed" and "censored" head flags."""
        words = own_words(table.names[each.column], request)
        if each.kind == "failures":
            is_singular = " " not in words and not words.endswith("s")
            return has_suspensions or not (is_singular or is_flag(table, each))
        if each.kind == "suspensions":
            return has_failures or not (is_flag(table, each) or words in ("censored", "suspended"))
        return True

    return named + list(filter(counts_items, found))


def is_flag(table: Table, detail: Detail) -> bool:
    """Whether a column holds only 0 and 1."""
    return is_within(table, detail.column, 0, 1)


def holds_modes(table: Table, column: int) -> bool:
    """Whether a column is headed as modes are, or tells "censored" from several other outcomes."""
    words, cells = name_words(table.names[column]), set(map(key, table.cells(column)))
    if kind_of(words) == "modes":
        return True
    if words not in ("status", "event", "outcome", "result", "failure"):
        return False
    others = {cell for cell in cells - CENSORED_WORDS if not is_flag_word(cell)}
    return len(others) > 1 and others < cells <= others | CENSORED_WORDS


def _announced(table: Table, request: Request, column: int) -> str | None:
    name, cells = table.names[column], table.cells(column)
    words = own_words(name, request)
    kind = kind_of(words)
    members = {key(member) for each in request.members.values() for member in each}
    if (
        holds_modes(table, column)
        or kind == "modes"
        or (members and not members.isdisjoint(map(key, cells)))
    ):
        return "modes"
    if words == "n" and {"x", "xl"} & table.name_keys and "c" in table.name_keys:
        return "counts"  # SurPyval's x, c, n.
    numbers = sum(is_number(cell) or is_infinite(cell) for cell in cells)
    if kind == "counts":  # "3 pcs" must be refused, not passed over.
        numbers = sum(cell.strip().lstrip("-")[:1].isdigit() for cell in cells)
    if kind is None or 2 * numbers < len(cells):
        return None
    if kind == "counts" and split_measure(name)[1].endswith(("hz", "rpm", "g", "%")):
        return None
    if kind == "entry" and is_row_number(table, column):
        return None
    if kind in ("failures", "suspensions") and not cells and " " not in words:
        return kind if words.endswith("s") else None
    return kind


def own_values(table: Table, details: Sequence[Detail], taken: Collection[int]) -> list[Detail]:
    """The details that hold the values themselves: starts of intervals, or lists of failures."""
    others = measured_columns(table, {*taken, *(each.column for each in details)})
    is_alone = all(
        is_row_number(table, at) or headings.IDENTIFIER.fullmatch(name_words(table.names[at]))
        for at in others
    )
    starts, ends = ([each for each in details if each.kind == kind] for kind in ("start", "end"))
    if starts and len(starts) == len(ends):
        return [
            start
            for start, end in zip(starts, ends, strict=True)
            if is_alone or start.is_named or _has_open_end(table, start.column, end.column)
        ]
    return [
        each
        for each in details
        if is_alone and each.kind == "failures" and not each.is_named
        if headings.LISTS_FAILURES.fullmatch(name_words(table.names[each.column]))
    ]


def settle(
    table: Table, request: Request, value: int, details: Sequence[Detail], flag: int | None
) -> dict[str, int]:
    """Give the column of each kind for one column of values, or refuse what is in doubt."""
    own = own_words(table.names[value], request)
    by_kind: dict[str, Detail] = {}
    for each in sorted(details, key=lambda each: not each.is_named):
        words = own_words(table.names[each.column], request)
        is_list = own in ("failures", "failed") and headings.LISTS_SURVIVORS.fullmatch(words)
        if each.column == value and not (each.is_named and each.kind in ("start", "end")):
            continue
        detail = replace(each, kind="survivors") if is_list and not each.is_named else each
        first = by_kind.setdefault(detail.kind, detail)
        if first is not detail and first.is_named == detail.is_named:
            rival = quoted(table.title(first.column))
            raise doubt(table, detail.column, f"has the same sense as {rival}", detail.kind)
    _settle_ends(table, request, value, by_kind, flag)
    _check_counts(table, request, by_kind)
    return {kind: each.column for kind, each in by_kind.items()}


def _settle_ends(
    table: Table, request: Request, value: int, by_kind: dict[str, Detail], flag: int | None
) -> None:
    """Leave both `start` and `end` in `by_kind`, or neither."""
    given = [by_kind.pop(kind) for kind in ("start", "end") if kind in by_kind]
    if not given:
        return
    own = kind_of(own_words(table.names[value], request))
    columns = {"start": value, "end": value} | {each.kind: each.column for each in given}
    start, end = columns["start"], columns["end"]
    first, last = (own_words(table.names[at], request) for at in (start, end))
    low, high = previewed(table, start), previewed(table, end)
    is_named, is_open = any(each.is_named for each in given), _has_open_end(table, start, end)
    in_order = np.mean(~(high < low)) >= _MOSTLY
    if start == end or (is_named and value not in (start, end)):
        raise InputError(
            f"{table.name}: an interval needs two columns, one of which holds the values. Give "
            f"{option('start')} and {option('end')}, and no other column for the same role."
        )
    if value not in (start, end):
        with np.errstate(invalid="ignore", over="ignore"):
            spans = high - low
        is_duration = np.allclose(spans, previewed(table, value), rtol=0.01, equal_nan=True)
        is_constant = all(len(set(table.cells(at))) < 2 for at in (start, end))
        if is_duration or is_constant or not in_order:
            return
        raise doubt(table, start, "and its partner may bound the values", "start", "end")
    if not (is_named or headings.LAST_INSPECTED.search(first)):
        is_pair = len(given) == 2 or own == ("end" if given[0].kind == "start" else "start")
        is_vague = headings.TWO_SIDES.fullmatch(first) or not is_pair
        if is_vague and not (is_pair and is_open):
            other = given[0].column
            if not in_order or is_row_number(table, other) or len(set(table.cells(other))) < 2:
                return
            if not (is_pair and ("counts" in by_kind or (low == high).any() or flag is not None)):
                kinds = ("start", "entry") if other == start else ("end",)
                raise doubt(table, other, "may bound the values", *kinds)
        # With a flag, R and lifelines mean by start the age at which watching began.
        flags = [] if flag is None else table.cells(flag)
        may_enter = flags and not any("interval" in key(cell) for cell in flags)
        if may_enter and "start" in first and not is_open and np.all(~(low >= high)):
            if "stop" not in last or "entry" in by_kind:
                fault = "may hold entry ages or the starts of intervals"
                raise doubt(table, start, fault, "entry", "start")
            by_kind |= {"entry": Detail(start, "entry"), "value": Detail(end, "value")}
            return
    by_kind |= {"start": Detail(start, "start"), "end": Detail(end, "end")}


def _has_open_end(table: Table, start: int, end: int) -> bool:
    low, high = previewed(table, start), previewed(table, end)
    return bool((np.isnan(low) != np.isnan(high)).any() or ((high == -1) & (low > 0)).any())


def _check_counts(table: Table, request: Request, by_kind: dict[str, Detail]) -> None:
    if total := next((kind for kind in TOTALS if kind in by_kind), None):
        if "failures" not in by_kind:
            raise InputError(f"{table.name}: {option(total)} needs {option('failures')} beside it.")
        if "suspensions" in by_kind and not by_kind["suspensions"].is_named:
            del by_kind["suspensions"]  # They follow from the other two.
        for kind in by_kind.keys() - {total, "failures", "entry", "modes"}:
            raise doubt(table, by_kind[kind].column, f"cannot be read beside {option(total)}")
    counts, suspensions = by_kind.get("counts"), by_kind.get("suspensions")
    if counts and ("failures" in by_kind or (suspensions and "survivors" not in by_kind)):
        raise doubt(table, counts.column, "counts items that other columns count too")
    if counts and not counts.is_named and "freq" in key(table.names[counts.column]):
        cells = table.cells(counts.column)
        if len(cells) > 3 and len(set(cells)) == 1 and not is_flag(table, counts):
            raise doubt(table, counts.column, "may be a count or a test frequency", "counts")
    if suspensions and not (suspensions.is_named or by_kind.keys() & {"failures", "survivors"}):
        fault = "may count survivors beside one failure a row, or give their times"
        raise doubt(table, suspensions.column, fault, "suspensions", "survivors")
