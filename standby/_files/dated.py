"""Tables that give dates and not lives. Each is turned into an ordinary table of ages."""

import contextlib
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from standby._errors import InputError
from standby._files.columns.censoring import find_flags
from standby._files.columns.contents import is_row_number, is_within, numeric_columns
from standby._files.columns.headings import BATCH, IDENTIFIER, kind_of, name_words
from standby._files.columns.layout import ignored_columns
from standby._files.names import Request, listed, option, quoted
from standby._files.numbers import Stored, is_missing, roughly
from standby._files.table import Header, Row, Table

_DAY = re.compile(r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})(?:[ T](\d\d?):(\d\d)(?::(\d\d))?.{0,12})?")
_NAMED_DAYS = ("%d %b %Y", "%d %b %y", "%d %B %Y", "%b %d %Y", "%B %d %Y")
_MONTHS = ("%Y %m", "%m %Y", "%b %Y", "%b %y", "%B %Y", "%B %y", "%Y %b", "%b", "%B")
_FAILED = re.compile(r"fail|broke|died|death|ausfall")
#: A month for each column makes 80 years.
_MOST_COLUMNS = 1000
_LAST_SEEN = re.compile(r"last|seen|censor|suspen|as of")


def in_ages(table: Table, request: Request) -> tuple[Table, Request]:
    """The table and the request as they are, unless dates are all that say how long items lived."""
    is_told = request.value or any(request.columns.get(r) for r in request.roles if r != "stress")
    lives = (at for at in numeric_columns(table, []) if not is_row_number(table, at))
    is_long = request.group or table.header.role_column is not None
    is_table = table.has_header and len(table.names) <= _MOST_COLUMNS
    if is_told or is_long or not is_table or any(request.role_of(table.names[at]) for at in lives):
        return table, request
    return _returns(table, request) or _lives(table, request) or (table, request)


def _derived(table: Table, request: Request, rows: list[Row], value: str) -> tuple[Table, Request]:
    """A new table of `rows`, which start with a header where the old one had its own."""
    role = request.sole_role or ("unit" if "unit" in request.roles else request.roles[0])
    request = replace(request, columns={**request.columns, role: (value,)})
    header = Header(table.header.index)
    lines = itertools.chain([Row()] * header.index, rows)
    derived = Table(table.name, lines, replace(request, where={}), table.delimiter, header=header)
    derived.chosen = table.chosen
    return derived, request


def _numbered(table: Table) -> Iterator[tuple[int, Row]]:
    for numbers, rows in table.chunks():
        yield from zip(numbers.tolist(), rows, strict=True)


def _lives(table: Table, request: Request) -> tuple[Table, Request] | None:
    """Days from installation to failure, or to the last sight of an item that had not failed."""
    waived = ignored_columns(table, request)
    dates = [
        at
        for at in range(len(table.names))
        if at not in waived and (cells := table.cells(at)) and all(map(_is_day, cells))
    ]
    named = {
        kind: at for kind, _, name in request.details for at in table.find(name) if at in dates
    }
    words = list(map(name_words, table.names))
    measured = (
        at
        for at in numeric_columns(table, waived)
        if not (is_row_number(table, at) or is_within(table, at, 0, 1, 2))
        if not (
            IDENTIFIER.fullmatch(words[at])
            or BATCH.fullmatch(words[at])
            or kind_of(words[at]) == "counts"
        )
    )
    if len(dates) < 2 or (not named and any(True for _ in measured)):
        return None
    early = (at for at in dates if not (_FAILED.search(words[at]) or _LAST_SEEN.search(words[at])))
    start = named.get("start", next(early, dates[0]))
    ends = [at for at in dates if at != start and (not named.get("end") or at in named.values())]
    failed = [named["end"]] if "end" in named else [at for at in ends if _FAILED.search(words[at])]
    is_plain = (
        len(ends) == 2
        and len(failed) == 1
        and (named or any(_LAST_SEEN.search(words[at]) for at in ends if at not in failed))
    )
    if len(ends) != 1 and not is_plain:
        raise InputError(
            f"{table.name}: say which of {listed(map(table.title, dates))} are the dates of "
            f"installation, {option('start')}, of failure, {option('end')}, and of the last sight "
            f"of an item that had not failed, {option('survivors')}."
        )
    is_told = failed or request.censored is not None or "modes" in map(kind_of, words)
    if not (is_told or find_flags(table, request, dates)):
        raise InputError(
            f"{table.name} has dates, but does not say which items had failed by "
            f"{quoted(table.title(ends[0]))}. Name a flag with {option('censored')}, or if all "
            f"had, give {option('end', table.title(ends[0]))}."
        )
    ends.sort(key=lambda at: at not in failed)

    numbered = list(_numbered(table))
    spans = []
    for number, row in numbered:
        end = next((at for at in ends if not is_missing(row[at])), ends[-1])
        for at in start, end:
            if not _is_day(row[at]):
                raise InputError(
                    f"{table.place(number, at)}: {quoted(row[at])} is not a date. An item that had "
                    f"not failed needs the date when it was last seen: see {option('survivors')}."
                )
        spans.append((number, end, row[start], row[end]))
    days = _days(table, spans)
    name = f"days from {table.title(start)} to {table.title(ends[0])}"
    kept = [at for at in range(len(table.names)) if at not in (start, *ends)]
    rows = [Row()] * (numbered[-1][0] - table.header.index)
    rows[0] = [*(table.names[at] for at in kept), name]
    for (number, row), (_, end, *_), life in zip(numbered, spans, days, strict=True):
        text = f"{round(life * 1e6)}e-6"  # With no decimal mark, it suits any file.
        rows[number - table.header.index - 1] = [
            *(row[at] for at in kept),
            ">" * (end != ends[0]) + text,
        ]
    details = tuple(each for each in request.details if not set(table.find(each[2])) & set(dates))
    return _derived(table, replace(request, details=details), rows, name)


def _is_day(cell: str) -> bool:
    return bool(_DAY.fullmatch(_in_digits(cell)))


def _in_digits(cell: str) -> str:
    """Write 31 Jan 2024 and its like as 2024-01-31."""
    for spelling in _NAMED_DAYS if re.search(r"[A-Za-z]{3}", cell) else ():
        with contextlib.suppress(ValueError):
            return str(datetime.strptime(re.sub(r"\W+", " ", cell).strip(), spelling))
    return cell.strip()


def _day(cell: str, is_day_first: bool) -> datetime | None:
    if found := _DAY.fullmatch(_in_digits(cell)):
        year, month, day, *clock = (int(part or 0) for part in found.groups())
        if len(found[1]) < 4:
            year, month, day = (day, month, year) if is_day_first else (day, year, month)
            year += (year < 100) * (2000 if year < 69 else 1900)  # As POSIX has it.
        with contextlib.suppress(ValueError):
            return datetime(year, month, day) + timedelta(0, int(np.dot(clock, [3600, 60, 1])))
    return None


def _days(table: Table, spans: Sequence[tuple[int, int, str, str]]) -> list[float]:
    """The length of each span, by whichever order of day and month fits every row."""
    readings, faults = [], []
    for is_day_first in (True, False):
        days = []
        for number, column, *cells in spans:
            start, end = (_day(cell, is_day_first) for cell in cells)
            if not (start and end and start <= end):
                fault = f"{quoted(cells[1])} is not a date on or after {quoted(cells[0])}"
                faults.append((number, f"{table.place(number, column)}: {fault}. Correct it."))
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


def _returns(table: Table, request: Request) -> tuple[Table, Request] | None:
    """A Nevada chart: a row for each month shipped, and a column for each month of return."""
    columns = [at for at, name in enumerate(table.names) if _months([name])]
    returned = _months([table.names[at] for at in columns]) if len(columns) > 1 else None
    others = [
        at
        for at in range(len(table.names))
        if at not in {*columns, *ignored_columns(table, request)}
    ]
    dated = [at for at in others if table.cells(at) and _months(table.cells(at)[:1])]
    sizes = [at for at in numeric_columns(table, columns) if at in others and at not in dated]
    if not (returned and dated):
        return None
    returned, columns = map(list, zip(*sorted(zip(returned, columns, strict=True)), strict=True))
    numbered = list(_numbered(table))
    while len(columns) > 1 and all(is_missing(row[columns[-1]]) for _, row in numbered):
        del columns[-1], returned[-1]  # A month that is still to come.
    shipped = _months([row[dated[0]] for _, row in numbered])
    if len(sizes) != 1 or not shipped or set(np.diff(returned)) - {1}:
        raise InputError(
            f"{table.name} looks like warranty returns. They need a column of months shipped, one "
            "of the numbers shipped, one for each month of return in turn, and no totals."
        )
    counts = np.zeros((len(numbered), len(columns) + 1))
    for (line, (number, row)), (place, at) in itertools.product(
        enumerate(numbered), enumerate([*sizes, *columns])
    ):
        cell = row[at] if isinstance(row[at], Stored) else re.sub(r"[., '](?=\d{3}\b)", "", row[at])
        counts[line, place] = count = 0 if is_missing(cell) and place else roughly(cell)
        is_early = bool(place and count) and returned[place - 1] < shipped[line]
        if (
            not (count >= 0 and count % 1 == 0)
            or is_early
            or counts[line, 1:].sum() > counts[line, 0]
        ):
            raise InputError(
                f"{table.place(number, at)}: {quoted(row[at])} must be a whole number, and no more "
                "can be returned than had been shipped."
            )
    ages = np.subtract.outer(returned, shipped).T
    # If items come back in the month that they are shipped, that is their first in service.
    ages += bool(counts[:, 1:][ages == 0].any())
    if (unseen := ages[:, 0] > 1).any():
        where = table.place(numbered[int(unseen.argmax())][0], dated[0])
        raise InputError(f"{where}: the first months of these items have no column of returns.")
    rows = [["start (months)", "end (months)", "count"]]
    for age in range(1, ages.max() + 1):
        failed = counts[:, 1:][ages == age].sum()
        left = (counts[:, 0] - counts[:, 1:].sum(axis=1))[ages[:, -1] == age].sum()
        rows += [
            [str(age - 1) * (age > 1), str(age), f"{failed:.0f}"],
            [str(age), "", f"{left:.0f}"],
        ]
    return _derived(table, replace(request, ignore=()), rows, rows[0][0])
