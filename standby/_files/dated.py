"""Tables that give dates and not lives. Each is turned into an ordinary table of ages."""

import contextlib
import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from standby._errors import InputError
from standby._files.columns.censoring import find_flags
from standby._files.names import listed, option, quoted
from standby._files.numbers import Stored, is_missing, roughly
from standby._files.request import Request
from standby._files.table import Column, Row, Table
from standby._files.words import BATCH, kind_of

_DAY = r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})(?:[ T](\d\d?):(\d\d)(?::(\d\d))?.{0,12})?"
_NAMED_DAYS = ("%d %b %Y", "%d %b %y", "%d %B %Y", "%b %d %Y", "%B %d %Y")
_MONTHS = ("%Y %m", "%m %Y", "%b %Y", "%b %y", "%B %Y", "%B %y", "%Y %b", "%b", "%B")
_FAILED, _LAST_SEEN = "fail|broke|died|death|ausfall", "last|seen|censor|suspen|as of"
#: A month for each column makes 80 years.
_MOST_COLUMNS = 1000


def in_ages(table: Table) -> Table:
    """The table as it is, unless dates are all that say how long items lived."""
    request = table.request
    is_told = request.value or any(request.columns.get(r) for r in request.roles if r != "stress")
    lives = (each for each in table.columns if each.role and each.has_numbers)
    is_long = request.group or table.header.role_column is not None
    is_table = table.has_header and 1 < len(table.columns) <= _MOST_COLUMNS
    if is_told or is_long or not is_table or not all(each.is_row_number for each in lives):
        return table
    return (len(table.columns) > 2 and _returns(table)) or _lives(table) or table


def _derived(table: Table, request: Request, rows: list[Row], value: str) -> Table:
    """A new table of `rows`, which start with a header where the old one had its own."""
    role = request.sole_role or ("unit" if "unit" in request.roles else request.roles[0])
    request = replace(request, columns={**request.columns, role: (value,)})
    lines, whole = iter([Row()] * table.header.row + rows), replace(request, where={})
    derived = Table(table.name, lines, whole, table.delimiter, header_row=table.header.row)
    derived.request, derived.chosen = request, table.chosen
    return derived


def _numbered(table: Table) -> dict[int, Row]:
    chunks = (zip(numbers.tolist(), rows, strict=True) for numbers, rows in table.chunks())
    return dict(itertools.chain.from_iterable(chunks))


def _lives(table: Table) -> Table | None:
    """Days from installation to failure, or to the last sight of an item that had not failed."""
    request, others = table.request, table.besides(table.ignored)
    dates = [each for each in others if each.cells and all(map(_is_day, each.cells))]
    named = {kind: x for kind, _, name in request.details for x in table.find(name) if x in dates}
    if len(dates) < 2 or (not named and any(map(_is_measured, others))):
        return None
    early = (each for each in dates if not re.search(f"{_FAILED}|{_LAST_SEEN}", each.words))
    start = named.get("start", next(early, dates[0]))
    ends = [x for x in dates if x != start and ("end" not in named or x in named.values())]
    failed = [named["end"]] if "end" in named else [x for x in ends if re.search(_FAILED, x.words)]
    has_last = named or any(re.search(_LAST_SEEN, x.words) for x in ends if x not in failed)
    if len(ends) != 1 and not (len(ends) == 2 and len(failed) == 1 and has_last):
        raise InputError(
            f"{table.name}: say which of {listed(each.title for each in dates)} are the dates of "
            f"installation, {option('start')}, of failure, {option('end')}, and of the last sight "
            f"of an item that had not failed, {option('survivors')}."
        )
    has_modes = any(kind_of(each.words) == "modes" for each in table.columns)
    if not (failed or request.censored is not None or has_modes or find_flags(table, dates)):
        raise InputError(
            f"{table.name} has dates, but does not say which items had failed by {ends[0]}. Name a "
            f"flag with {option('censored')}, or if all had, give {option('end', ends[0].title)}."
        )
    ends.sort(key=lambda each: each not in failed)

    numbered, spans = _numbered(table), []
    for number, row in numbered.items():
        end = next((each for each in ends if not is_missing(row[each.index])), ends[-1])
        for column in start, end:
            if not _is_day(cell := row[column.index]):
                raise InputError(
                    f"{column.place(number)}: {quoted(cell)} is not a date. An item that had not "
                    f"failed needs the date when it was last seen: see {option('survivors')}."
                )
        spans.append((number, end, row[start.index], row[end.index]))
    name = f"days from {start.title} to {ends[0].title}"
    kept = table.besides([start, *ends])
    rows = [Row()] * (max(numbered) - table.header.row)
    rows[0] = [*(each.name for each in kept), name]
    for (number, end, *_), life in zip(spans, _days(table, spans), strict=True):
        # With no decimal mark, it suits any file.
        age = ">" * (end != ends[0]) + f"{round(life * 1e6)}e-6"
        rows[number - table.header.row - 1] = [*(numbered[number][x.index] for x in kept), age]
    details = tuple(each for each in request.details if not set(table.find(each[2])) & set(dates))
    return _derived(table, replace(request, details=details), rows, name)


def _is_measured(column: Column) -> bool:
    is_label = column.is_identifier or re.fullmatch(BATCH, column.words)
    is_code = column.is_row_number or column.is_within(0, 1, 2)
    return column.has_numbers and not (is_label or is_code or kind_of(column.words) == "counts")


def _is_day(cell: str) -> bool:
    return bool(re.fullmatch(_DAY, _in_digits(cell)))


def _in_digits(cell: str) -> str:
    """Write 31 Jan 2024 and its like as 2024-01-31."""
    for spelling in _NAMED_DAYS if re.search(r"[A-Za-z]{3}", cell) else ():
        with contextlib.suppress(ValueError):
            return str(datetime.strptime(re.sub(r"\W+", " ", cell).strip(), spelling))
    return cell.strip()


def _day(cell: str, is_day_first: bool) -> datetime | None:
    if found := re.fullmatch(_DAY, _in_digits(cell)):
        year, month, day, *clock = (int(part or 0) for part in found.groups())
        if len(found[1]) < 4:
            year, month, day = (day, month, year) if is_day_first else (day, year, month)
            year += (year < 100) * (2000 if year < 69 else 1900)  # As POSIX has it.
        with contextlib.suppress(ValueError):
            return datetime(year, month, day) + timedelta(0, int(np.dot(clock, [3600, 60, 1])))
    return None


def _days(table: Table, spans: Sequence[tuple[int, Column, str, str]]) -> list[float]:
    """The length of each span, by whichever order of day and month fits every row."""
    readings, faults = [], []
    for is_day_first in (True, False):
        days = []
        for number, column, *cells in spans:
            start, end = (_day(cell, is_day_first) for cell in cells)
            if not (start and end and start <= end):
                fault = f"{quoted(cells[1])} is not a date on or after {quoted(cells[0])}"
                faults.append((number, f"{column.place(number)}: {fault}. Correct it."))
                break
            days.append((end - start) / timedelta(days=1))
        else:
            readings.append(days)
    if not readings:
        raise InputError(max(faults)[1])
    if readings[0] != readings[-1] and "." not in spans[0][2][:6]:
        raise InputError(
            f"{table.name} is ambiguous: a date such as {quoted(spans[0][2])} may have its day or "
            "its month first. Write the dates as in 2024-03-31."
        )
    return readings[0]


def _months(cells: Sequence[str]) -> list[int] | None:
    """Months as consecutive numbers, if every cell names one."""
    if all(map(_is_day, cells)):
        for is_day_first in (True, False):
            days = [day for cell in cells if (day := _day(cell, is_day_first))]
            if len(set(found := [12 * day.year + day.month for day in days])) == len(cells):
                return found
    for spelling in _MONTHS:
        with contextlib.suppress(ValueError):
            days = [datetime.strptime(re.sub(r"\W+", " ", c).strip(), spelling) for c in cells]
            return [12 * day.year + day.month for day in days]
    return None


def _returns(table: Table) -> Table | None:
    """A Nevada chart: a row for each month shipped, and a column for each month of return."""
    columns = [each for each in table.columns if _months([each.name])]
    returned = _months([each.name for each in columns]) if len(columns) > 1 else None
    others = table.besides({*columns, *table.ignored}) if returned else []
    dated = [each for each in others if each.cells and _months(each.cells[:1])]
    sizes = [each for each in others if each.has_numbers and each not in dated]
    if not (returned and dated):
        return None
    columns, returned = [columns[at] for at in np.argsort(returned)], sorted(returned)
    numbered = _numbered(table)
    while len(columns) > 1 and all(map(is_missing, columns[-1].of(numbered.values()))):
        del columns[-1], returned[-1]  # A month that is still to come.
    shipped = _months(dated[0].of(numbered.values()))
    if len(sizes) != 1 or not shipped or set(np.diff(returned)) - {1}:
        raise InputError(
            f"{table.name} looks like warranty returns. They need a column of months shipped, one "
            "of the numbers shipped, one for each month of return in turn, and no totals."
        )
    counts = np.zeros((len(numbered), len(columns) + 1))
    for line, (number, row) in enumerate(numbered.items()):
        for at, column in enumerate([*sizes, *columns]):
            cell = row[column.index]
            digits = cell if isinstance(cell, Stored) else re.sub(r"[., '](?=\d{3}\b)", "", cell)
            counts[line, at] = count = 0 if is_missing(digits) and at else roughly(digits)
            is_early = bool(at and count) and returned[at - 1] < shipped[line]
            is_surplus = counts[line, 1:].sum() > counts[line, 0]
            if not (count >= 0 and count % 1 == 0) or is_early or is_surplus:
                raise InputError(
                    f"{column.place(number)}: {quoted(cell)} must be a whole number, and no more "
                    "can be returned than had been shipped."
                )
    ages = np.subtract.outer(returned, shipped).T
    # If items come back in the month that they are shipped, that is their first in service.
    ages += bool(counts[:, 1:][ages == 0].any())
    fault = "the first months of these items have no column of returns."
    dated[0].refuse(np.array([*numbered], np.int32), ages[:, 0] > 1, fault)
    rows = [["start (months)", "end (months)", "count"]]
    for age in range(1, ages.max() + 1):
        failed = counts[:, 1:][ages == age].sum()
        left = (counts[:, 0] - counts[:, 1:].sum(axis=1))[ages[:, -1] == age].sum()
        rows.append([str(age - 1) * (age > 1), str(age), f"{failed:.0f}"])
        rows.append([str(age), "", f"{left:.0f}"])
    return _derived(table, replace(table.request, ignore=()), rows, rows[0][0])
