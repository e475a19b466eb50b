"""Rows of cells under a header, whatever kind of file they came from."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from standby._errors import InputError
from standby._files.limits import check_size
from standby._files.names import UNIT, Request, key, listed, option, quoted, split_measure, stem
from standby._files.numbers import is_missing, is_number, is_value

Row = list[str]
#: Runs of rows, with their numbers.
Chunks = Iterator[tuple[NDArray[np.int32], list[Row]]]
#: For each column of a sheet, the ranges of row numbers that are merged into one cell.
Merges = Mapping[int, Sequence[range]]

HEAD_ROWS = 300
DELIMITER_FLAG = "--delimiter (delimiter=)"

_NO_ROW = Row()
_CHUNK_CELLS = 1 << 14
_JUDGED_COLUMNS = 200
_LONGEST_TITLE = 200
# A bad cell in the first row of data must not pass for a name.
_SPOILT_NUMBER = re.compile(r"^\W*(\d|inf(inity)?\s*$)|^\s*#\w|\d[.,]\d", re.IGNORECASE)
# Besides spaces: the code fence of pasted text, and the end-of-file mark of old exports.
_FILLER = " \t\r\n\xa0`\x1a\0"


def is_filled(row: Sequence[str]) -> bool:
    """Whether a row has any content."""
    return bool("".join(row).strip(_FILLER))


@dataclass(frozen=True)
class Header:
    """The row that names the columns. With no such row, `index` is -1."""

    index: int
    matches: int = 0
    """How many of its names were asked for."""
    role_column: int | None = None
    """A column whose cells are the names of roles, as in a long table."""


def find_header(head: Sequence[Row], request: Request) -> Header:
    """Pick the header from the first rows, passing over titles and export details."""
    rows = {index: row[:_JUDGED_COLUMNS] for index, row in enumerate(head) if is_filled(row)}
    words = {
        index: {
            at: cell for at, cell in enumerate(row) if not (is_missing(cell) or is_number(cell))
        }
        for index, row in rows.items()
    }
    numeric = {index for index, row in rows.items() if any(map(is_number, row))}
    valued = (index for index, row in rows.items() if any(map(is_value, row)))
    labels = Counter(
        at for index in valued for at, cell in words[index].items() if request.role_of(cell)
    )
    role_column = next((at for at, count in labels.most_common(1) if count > 1), None)

    label_columns = {at for at, count in labels.items() if count > 1}
    modes = {key(member) for members in request.members.values() for member in members}

    ranked = []
    in_data = False
    for index, following in itertools.zip_longest(rows, list(rows)[1:]):
        matches = sum(
            not request.header_keys.isdisjoint((key(cell), split_measure(cell)[0], stem(cell)))
            for at, cell in words[index].items()
            if at not in label_columns or not request.role_of(cell)
            if index not in numeric or key(cell) not in modes
        )
        is_labelled = role_column is not None and request.role_of(words[index].get(role_column, ""))
        in_data = in_data or bool(is_labelled) or (index in numeric and not words[index])
        if matches or (words[index] and index not in numeric and not in_data):
            names = sum(not _SPOILT_NUMBER.search(cell) for cell in words[index].values())
            rank = (matches, index not in numeric, names, following in numeric, -index)
            ranked.append((rank, Header(index, matches, role_column)))
    best = max(ranked, key=lambda pair: pair[0])[1] if ranked else Header(-1, 0, role_column)
    numbers = None if best.matches else _numeric_header(rows, request)
    if numbers is None or _is_data(rows, numbers.index, rows.get(best.index, []), request):
        return best
    return numbers


def _is_data(rows: dict[int, Row], index: int, words: Row, request: Request) -> bool:
    """Whether a row's supposed names are labels: they recur, and `words` names every column."""
    if len(set(filter(None, words))) < len(list(filter(None, rows[index]))):
        return False
    wanted = set(map(key, request.names))
    named = {(at, key(cell)) for at, cell in enumerate(rows[index]) if key(cell) in wanted}
    others = (row for other, row in rows.items() if other != index)
    return any((at, key(cell)) in named for row in others for at, cell in enumerate(row))


def _numeric_header(rows: dict[int, Row], request: Request) -> Header | None:
    """Find a header such as "10,20", which only the names that were asked for can reveal."""
    wanted = set(map(key, request.names))
    for index, row in rows.items():
        if any(map(is_number, row)):
            return Header(index, len(wanted)) if wanted and wanted <= set(map(key, row)) else None
    return None


class Table:
    """A header, a look at the first rows, and one pass over all of them.

    `delimiter` is None for a sheet of a workbook. Without a header, the columns are named
    "1", "2" and so on. Rows that `where` leaves out are emptied, so the rest keep their numbers.
    """

    def __init__(
        self,
        name: str,
        rows: Iterator[Row],
        request: Request,
        delimiter: str | None,
        *,
        header: Header | None = None,
        merges: Merges | None = None,
    ) -> None:
        self.name = name
        self.delimiter = delimiter
        head = take_head(rows)
        self.header = find_header(head, request)
        if header is not None:
            self.header = replace(header, role_column=self.header.role_column)
        self.has_header = self.header.index >= 0
        above = filter(is_filled, head[: max(self.header.index, 0)])
        self.numeric_rows_above = sum(all(map(is_number, filter(None, row))) for row in above)
        below = head[self.header.index + 1 :]
        check_size(name, columns=max(map(len, head), default=0))
        widest = max(map(len, filter(is_filled, below)), default=0)
        if self.has_header:
            self.names = [cell.strip() for cell in head[self.header.index]]
            if delimiter is None:
                self.names += [""] * (widest - len(self.names))
        else:
            self.names = [str(at + 1) for at in range(widest)]
        if self.has_header and _is_row_of_units(below):
            for at, unit in enumerate(cell.strip(" ()[]-") for cell in below[0][: len(self.names)]):
                if unit and self.names[at] and not split_measure(self.names[at])[1]:
                    self.names[at] += f" ({unit})"
            below[0] = []
        #: The cells that repeat the one above them, with which they are merged: (row, column).
        self.merged: set[tuple[int, int]] = set()
        where = {at: labels for each, labels in request.where.items() for at in self.find(each)}
        self.chosen = [f"{self.title(at)}={'|'.join(labels)}" for at, labels in where.items()]
        if merges or where:
            rows = self._unmerged(itertools.chain(below, rows), merges or {})
            rows = self._kept(rows, where) if where else rows
            below = take_head(rows, most=np.inf)
        following = list(itertools.islice(rows, 1))
        self.is_all_previewed = not following
        self._rows = itertools.chain(below, following, rows)
        self.preview = list(filter(is_filled, below))

    def _unmerged(self, rows: Iterator[Row], merges: Merges) -> Iterator[Row]:
        """Give a merged cell to each row that it spans, unless the row is otherwise empty."""
        starts = {(span.start, at): span.stop for at, spans in merges.items() for span in spans}
        spanning: dict[int, tuple[int, str]] = {}
        for number, row in enumerate(rows, self.header.index + 2):
            for at in merges if row else ():
                stop, cell = spanning.get(at, (0, ""))
                if number < stop and cell:
                    row += [""] * (at + 1 - len(row))
                    row[at] = cell
                    self.merged.add((number, at))
                elif (number, at) in starts and at < len(row):
                    spanning[at] = starts[number, at], row[at]
            yield row

    def _kept(self, rows: Iterator[Row], where: Mapping[int, Sequence[str]]) -> Iterator[Row]:
        unseen = {(at, key(label)): label for at, labels in where.items() for label in labels}
        wanted, keyed, is_empty = set(unseen), lru_cache(1 << 12)(key), True
        examples: dict[int, dict[str, None]] = {at: {} for at in where}
        for row in rows:
            is_kept = is_filled(row)
            for at in where if is_kept else ():
                cell = row[at].strip() if at < len(row) else ""
                is_kept &= (at, keyed(cell)) in wanted
                unseen.pop((at, keyed(cell)), None)
                if len(examples[at]) < HEAD_ROWS:
                    examples[at][cell] = None
            is_empty &= not is_kept
            yield row if is_kept else _NO_ROW
        for (at, _), label in unseen.items():
            raise InputError(
                f"{self.name} has no row for {option('where', f'{self.title(at)}={label}')}. "
                f"That column holds {listed(examples[at])}."
            )
        if is_empty:
            raise InputError(f"{self.name} has no row with {' and '.join(self.chosen)} at once.")

    @cached_property
    def name_keys(self) -> frozenset[str]:
        """The `key` of every name. It is kept, since each column may ask what the others are."""
        return frozenset(map(key, self.names))

    def cells(self, column: int) -> list[str]:
        """Return the first cells of a column, without the missing ones."""
        cells = (row[column] for row in self.preview if column < len(row))
        return [cell for cell in cells if not is_missing(cell)]

    def find(self, name: str) -> list[int]:
        """Return the columns of this name, by the strictest comparison that finds any."""
        wanted = key(name)
        for spelling, target in (
            (str, name.strip()),
            (key, wanted),
            (lambda each: split_measure(each)[0], wanted),
        ):
            if found := [at for at, each in enumerate(self.names) if spelling(each) == target]:
                return found
        return []

    def find_one(self, name: str, flag: str) -> int:
        """Return the one column of this name, which the caller gave with `flag`."""
        found = self.find(name)
        if len(found) > 1:
            raise InputError(
                f"{self.name} has {len(found)} columns named {quoted(name)}, so {flag} is "
                "ambiguous. Give each column a name of its own."
            )
        if not found:
            hint = "" if name.isascii() else " If they look garbled, give --encoding (encoding=)."
            raise InputError(
                f"{self.name} has no column {quoted(name)} for {flag}. {self.contents()}{hint}"
            )
        return found[0]

    def contents(self) -> str:
        """Say which columns there are."""
        if not self.has_header:
            return f"It has no header row, so its columns go by number: {listed(self.names)}."
        return f"Its columns are {listed(filter(None, self.names))}."

    def title(self, column: int) -> str:
        """Name a column, even a nameless one."""
        return self.names[column][:_LONGEST_TITLE] or f"no. {column + 1}"

    def place(self, row: int, column: int) -> str:
        """Say where a cell is."""
        return f"{self.name}, row {row}, column {quoted(self.title(column))}"

    def chunks(self) -> Chunks:
        """Yield the rows that have content, as wide as the header, with their row numbers."""
        width = len(self.names)
        first, cells = self.header.index + 2, 0
        while rows := list(itertools.islice(self._rows, max(16, _CHUNK_CELLS // width))):
            filled = [bool("".join(row).strip(_FILLER)) for row in rows]
            numbers = (first + np.flatnonzero(filled)).astype(np.int32)
            first += len(rows)
            cells += len(numbers) * width
            check_size(self.name, cells=cells)
            rows = list(itertools.compress(rows, filled))
            if set(map(len, rows)) - {width}:
                rows = list(map(self._squared, rows, numbers.tolist()))
            if rows:
                yield numbers, rows

    def _squared(self, row: Row, number: int) -> Row:
        width = len(self.names)
        if len(row) > width and self.delimiter is not None and is_filled(row[width:]):
            raise InputError(
                f"{self.name}, row {number} has {len(row)} cells, but the table has "
                f"{width}: {listed(row)}. Name every column, put numbers that hold a comma in "
                f"quotes, or give the right {DELIMITER_FLAG}."
            )
        if len(row) < width and self.delimiter == " ":
            raise InputError(
                f"{self.name}, row {number} has only {len(row)} of {width} cells, and spaces do "
                f"not show which are empty. Write NA in them, or give the right {DELIMITER_FLAG}."
            )
        return row[:width] + [""] * (width - len(row))


def _is_row_of_units(rows: Sequence[Row]) -> bool:
    """Whether the first row has no value, and mostly units where it is filled above numbers."""
    if len(rows) < 2 or any(is_value(cell.strip("()[] ")) for cell in rows[0]):
        return False
    numeric = {at for row in rows[1:5] for at, cell in enumerate(row) if is_number(cell)}
    units = [key(cell) for at, cell in enumerate(rows[0]) if at in numeric and not is_missing(cell)]
    return 2 * sum(bool(UNIT.fullmatch(unit[:40])) for unit in units) >= len(units) > 0


def take_head(rows: Iterator[Row], most: float = 1 << 20) -> list[Row]:
    """Take the rows from which the header and the layout are judged."""
    head: list[Row] = []
    filled = cells = 0
    for row in rows:
        head.append(row)
        if is_filled(row):
            filled, cells = filled + 1, cells + len(row)
        if filled >= HEAD_ROWS or (cells > _CHUNK_CELLS and filled > 3) or len(head) > most:
            break
    return head
