"""Rows of cells under a header, whatever kind of file they came from."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from standby._arrays import Bools, Floats
from standby._errors import InputError
from standby._files.limits import check_size
from standby._files.names import DELIMITER_FLAG, key, listed, option, quoted, split_measure, stem
from standby._files.numbers import is_missing, is_number, is_value, roughly
from standby._files.request import Request
from standby._files.words import FACTOR, IDENTIFIER, UNIT, kind_of, name_words

Row = list[str]
#: The numbers that some rows have in their file.
RowNumbers = NDArray[np.int32]
#: Runs of rows, with their numbers.
Chunks = Iterator[tuple[RowNumbers, list[Row]]]
#: For each column of a sheet, the ranges of row numbers that are merged into one cell.
Merges = Mapping[int, Sequence[range]]

HEAD_ROWS = 300
_NO_ROW = Row()
_CHUNK_CELLS = 1 << 14
#: Python searches for garbage once 700 more lists are alive, which would slow a longer chunk.
_CHUNK_ROWS = 600
_JUDGED_COLUMNS = 200
_LONGEST_TITLE = 200
# A bad cell in the first row of data must not pass for a name.
_SPOILT_NUMBER = re.compile(r"^\W*(\d|inf(inity)?\s*$)|^\s*#\w|\d[.,]\d", re.IGNORECASE)
# Besides spaces: the code fence of pasted text, and the end-of-file mark of old exports.
_FILLER = " \t\r\n\xa0`\x1a\0"


def is_filled(row: Sequence[str]) -> bool:
    """Whether a row has any content."""
    return bool("".join(row).strip(_FILLER))


class Header(NamedTuple):
    """The row that names the columns. With no such row, `row` is -1."""

    row: int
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

    ranked = []
    in_data = False
    for index, following in itertools.zip_longest(rows, list(rows)[1:]):
        matches = sum(
            not request.header_keys.isdisjoint((key(cell), split_measure(cell)[0], stem(cell)))
            for at, cell in words[index].items()
            if at not in label_columns or not request.role_of(cell)
            if index not in numeric or key(cell) not in request.mode_keys
        )
        is_labelled = role_column is not None and request.role_of(words[index].get(role_column, ""))
        in_data = in_data or bool(is_labelled) or (index in numeric and not words[index])
        if matches or (words[index] and index not in numeric and not in_data):
            names = sum(not _SPOILT_NUMBER.search(cell) for cell in words[index].values())
            rank = (matches, index not in numeric, names, following in numeric, -index)
            ranked.append((rank, Header(index, matches, role_column)))
    best = max(ranked, key=lambda pair: pair[0])[1] if ranked else Header(-1, 0, role_column)
    # A header such as "10,20" can be revealed only by the names that were asked for.
    wanted, first = set(map(key, request.names)), min(numeric, default=None)
    if best.matches or first is None or not wanted or not wanted <= set(map(key, rows[first])):
        return best
    # But they are labels if they recur, and the best row names every column.
    named = {(at, key(cell)) for at, cell in enumerate(rows[first]) if key(cell) in wanted}
    others = (row for index, row in rows.items() if index != first)
    recurs = any((at, key(cell)) in named for row in others for at, cell in enumerate(row))
    is_whole = len(set(filter(None, rows.get(best.row, [])))) >= sum(map(bool, rows[first]))
    return best if recurs and is_whole else Header(first, len(wanted))


class Column:
    """A heading, and what the first cells under it look like. As text, it is its quoted title."""

    def __init__(self, table: "Table", index: int, name: str) -> None:
        self.table, self.index, self.name = table, index, name
        self.title = name[:_LONGEST_TITLE] or f"no. {index + 1}"
        self.key, self.words, self.stem = key(name), name_words(name), stem(name)
        #: The unit of measurement and the role that the heading gives, if any.
        self.measure, self.role = split_measure(name)[1], table.request.role_of(name)
        #: Whether the heading says what its codes are, and that they are not censoring.
        self.is_factor = not FACTOR.isdisjoint(self.words.split())

    def __str__(self) -> str:
        return quoted(self.title)

    @cached_property
    def own_words(self) -> str:
        """Its words without those that say whose it is: "count" for "unit_count" or "Count2"."""
        request, words = self.table.request, f" {name_words(self.name[:_LONGEST_TITLE])} "
        for owner in (*request.role_keys, *map(name_words, request.names)):
            rest = words.replace(f" {owner} ", " ")
            # "Proof stress" and "right censored" are whole, whatever the other columns are called.
            if rest != words and rest.strip() and not kind_of(words.strip()):
                words = rest
        return words.strip().rstrip("0123456789 ")

    @cached_property
    def preview(self) -> list[str]:
        """Its cell in each of the first rows."""
        return [row[self.index] if self.index < len(row) else "" for row in self.table.preview]

    @cached_property
    def cells(self) -> list[str]:
        """The same without the missing ones."""
        return [cell for cell in self.preview if not is_missing(cell)]

    @cached_property
    def keys(self) -> set[str]:
        """The distinct keys of those."""
        return set(map(key, self.cells))

    @cached_property
    def numbers(self) -> Floats:
        """A number for each of the first rows, or NaN. Good for judging, not for fitting."""
        return np.array([*map(roughly, self.preview)])

    @property
    def has_numbers(self) -> bool:
        """Whether any of the first cells is a number."""
        return any(map(is_number, self.cells))

    @property
    def is_row_number(self) -> bool:
        """Whether it goes up by one in every row."""
        with np.errstate(invalid="ignore", over="ignore"):
            return len(self.numbers) > 2 and bool((np.diff(self.numbers) == 1).all())

    @property
    def is_identifier(self) -> bool:
        """Whether its heading says that it measures nothing."""
        return bool(re.fullmatch(IDENTIFIER, self.words))

    def is_within(self, *codes: int) -> bool:
        """Whether every cell is one of these numbers."""
        return all(roughly(cell) in codes for cell in self.cells)

    def counts_from(self, *firsts: int) -> bool:
        """Whether its cells count up from one of `firsts`, with or without repeats."""
        distinct = list(dict.fromkeys(map(str.strip, self.cells)))
        counts = ([str(first + at) for at in range(len(distinct))] for first in firsts)
        return len(distinct) > 1 and distinct in counts

    def of(self, rows: Iterable[Row]) -> list[str]:
        """Its cells in rows from `Table.chunks`."""
        return list(map(itemgetter(self.index), rows))

    def says(self, words: str) -> str:
        """Start a message with the file and the column."""
        return f"{self.table.name}: column {self} {words}"

    def place(self, row: int | np.int32) -> str:
        """Say where a cell is."""
        return f"{self.table.name}, row {row}, column {self}"

    def refuse(self, rows: RowNumbers, bad: Bools, fault: str) -> None:
        """Raise an error at the first of these rows that is bad, if one is."""
        if bad.any():
            raise InputError(f"{self.place(rows[np.argmax(bad)])}: {fault}")


def titles(columns: Collection[Column]) -> str:
    """Write "column 'a'" or "columns 'a', 'b'"."""
    return f"column{'s' * (len(columns) > 1)} {listed(each.title for each in columns)}"


class Table:
    """A header, a look at the first rows, and one pass over all of them.

    `request` is what is wanted of it. `delimiter` is None for a sheet of a workbook. Without a
    header, the columns are named "1", "2" and so on. Rows that `where` leaves out are emptied, so
    the rest keep their numbers.
    """

    def __init__(
        self,
        name: str,
        rows: Iterator[Row],
        request: Request,
        delimiter: str | None,
        *,
        header_row: int | None = None,
        merges: Merges | None = None,
    ) -> None:
        self.name, self.request, self.delimiter = name, request, delimiter
        head = take_head(rows)
        self.header = find_header(head, request)
        if header_row is not None:
            self.header = Header(header_row, 0, self.header.role_column)
        self.has_header = self.header.row >= 0
        above = filter(is_filled, head[: max(self.header.row, 0)])
        self.numeric_rows_above = sum(all(map(is_number, filter(None, row))) for row in above)
        below = head[self.header.row + 1 :]
        check_size(name, columns=max(map(len, head), default=0))
        widest = max(map(len, filter(is_filled, below)), default=0)
        if self.has_header:
            self.names = [cell.strip() for cell in head[self.header.row]]
            if delimiter is None:
                self.names += [""] * (widest - len(self.names))
        else:
            self.names = [str(at + 1) for at in range(widest)]
        if self.has_header and _is_row_of_units(below):
            for at, unit in enumerate(cell.strip(" ()[]-") for cell in below[0][: len(self.names)]):
                if unit and self.names[at] and not split_measure(self.names[at])[1]:
                    self.names[at] += f" ({unit})"
            below[0] = []
        self.columns = [Column(self, *each) for each in enumerate(self.names)]
        self.name_keys = {column.key for column in self.columns}
        #: The cells that repeat the one above them, with which they are merged: (row, column).
        self.merged: set[tuple[int, int]] = set()
        where = {at: labels for each, labels in request.where.items() for at in self.find(each)}
        self.chosen = [f"{column.title}={'|'.join(labels)}" for column, labels in where.items()]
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
        for number, row in enumerate(rows, self.header.row + 2):
            for at in merges if row else ():
                stop, cell = spanning.get(at, (0, ""))
                if number < stop and cell:
                    row += [""] * (at + 1 - len(row))
                    row[at] = cell
                    self.merged.add((number, at))
                elif (number, at) in starts and at < len(row):
                    spanning[at] = starts[number, at], row[at]
            yield row

    def _kept(self, rows: Iterator[Row], where: Mapping[Column, Sequence[str]]) -> Iterator[Row]:
        unseen = {(at, key(label)): label for at, labels in where.items() for label in labels}
        wanted, keyed, is_empty = set(unseen), lru_cache(1 << 12)(key), True
        examples: dict[Column, dict[str, None]] = {at: {} for at in where}
        for row in rows:
            is_kept = is_filled(row)
            for at in where if is_kept else ():
                cell = row[at.index].strip() if at.index < len(row) else ""
                is_kept &= (at, keyed(cell)) in wanted
                unseen.pop((at, keyed(cell)), None)
                if len(examples[at]) < HEAD_ROWS:
                    examples[at][cell] = None
            is_empty &= not is_kept
            yield row if is_kept else _NO_ROW
        for (at, _), label in unseen.items():
            raise InputError(
                f"{self.name} has no row for {option('where', f'{at.title}={label}')}. "
                f"That column holds {listed(examples[at])}."
            )
        if is_empty:
            raise InputError(f"{self.name} has no row with {' and '.join(self.chosen)} at once.")

    def find(self, *names: str) -> list[Column]:
        """Return the columns of each name, by the strictest comparison that finds any."""
        found = []
        for name in names:
            wanted = key(name)
            found += (
                [each for each in self.columns if each.name == name.strip()]
                or [each for each in self.columns if each.key == wanted]
                or [each for each in self.columns if split_measure(each.name)[0] == wanted]
            )
        return found

    def find_one(self, name: str, flag: str) -> Column:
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

    @cached_property
    def ignored(self) -> set[Column]:
        """The columns that are neither values nor about them, as the caller said what they are."""
        return set(self.find(*self.request.ignore, *self.request.carried))

    @cached_property
    def labelling(self) -> set[Column]:
        """The columns that the caller named for their labels, and that are thus not the values."""
        return set(self.find(*self.request.where, *self.request.carried))

    def besides(self, taken: Collection[Column | None]) -> list[Column]:
        """The other columns."""
        return [column for column in self.columns if column not in taken]

    def numeric(self, taken: Collection[Column] = ()) -> list[Column]:
        """The other columns that hold a number."""
        return [column for column in self.besides(taken) if column.has_numbers]

    def chunks(self) -> Chunks:
        """Yield the rows that have content, as wide as the header, with their row numbers."""
        width = len(self.names)
        first, cells = self.header.row + 2, 0
        size = min(max(16, _CHUNK_CELLS // width), _CHUNK_ROWS)
        while rows := list(itertools.islice(self._rows, size)):
            numbers = np.arange(first, first + len(rows), dtype=np.int32)
            first += len(rows)
            is_square = set(map(len, rows)) == {width}
            starts = map(str.strip, map(itemgetter(0), rows), itertools.repeat(_FILLER))
            if not (is_square and all(starts)):  # The first cell mostly shows that a row is filled.
                filled = [bool("".join(row).strip(_FILLER)) for row in rows]
                numbers, rows = numbers[filled], list(itertools.compress(rows, filled))
            cells += len(rows) * width
            check_size(self.name, cells=cells)
            if not is_square and set(map(len, rows)) - {width}:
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
    return 2 * sum(bool(re.fullmatch(UNIT, unit[:40])) for unit in units) >= len(units) > 0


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
