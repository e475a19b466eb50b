"""Split a text file into rows of cells."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, NamedTuple

from standby._errors import InputError
from standby._files.formats.encodings import ENCODING_FLAG, detect_encoding
from standby._files.formats.source import BLOCK_BYTES
from standby._files.limits import check_size
from standby._files.names import DELIMITER_FLAG, quoted
from standby._files.numbers import is_missing, is_time, is_value
from standby._files.request import Request
from standby._files.table import Row, Table, find_header, is_filled, take_head

_SPELLED_OUT = {
    "tab": "\t",
    "\\t": "\t",
    "space": " ",
    "comma": ",",
    "semicolon": ";",
    "point": ".",
}
# Ties go to the first: commas and spaces also occur inside numbers.
_DELIMITERS = "\t;|, "
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)


class _Trial(NamedTuple):
    """How well a delimiter fits the first lines. The greater tuple is the better fit."""

    is_numeric: bool
    matches: int
    sound_rows: int
    named_columns: int
    widest: int


class Dialect(NamedTuple):
    """How a file is written. What is None is found from the file."""

    delimiter: str | None
    decimal: str | None
    encoding: str | None


def dialect_of(delimiter: str | None, decimal: str | None, encoding: str | None) -> Dialect:
    """Check what the caller gave. A mark may be spelled out."""
    between, point = (
        None if given is None else _SPELLED_OUT.get(str(given).lower(), str(given))
        for given in (delimiter, decimal)
    )
    if between is not None and (len(between) != 1 or between.isalnum() or between in '"\r\n.+-'):
        raise InputError(
            f"{DELIMITER_FLAG} is {delimiter!r}. Give one character, such as ';', or tab."
        )
    if point not in (None, ".", ","):
        raise InputError(f"--decimal (decimal=) is {decimal!r}. Give '.' or ','.")
    try:
        "a".encode("utf-8" if encoding is None else encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"{ENCODING_FLAG} is {encoding!r}. Give a text encoding, such as utf-8 or cp1252."
        ) from None
    return Dialect(between, point, encoding)


@contextmanager
def text_table(name: str, stream: IO[bytes], request: Request, dialect: Dialect) -> Iterator[Table]:
    """Open delimited text, finding the encoding and the delimiter unless they are given."""
    delimiter, decimal, encoding = dialect
    encoding = encoding or detect_encoding(name, stream, request.names)
    stream.seek(0)
    with io.TextIOWrapper(stream, encoding, newline="") as text:
        try:
            start = text.read(BLOCK_BYTES)
            marks = len(start) - len(start.lstrip("\ufeff"))
            declared = _DECLARATION.match(start, marks)
            skipped = declared.end() if declared else marks
            delimiter = delimiter or (declared[1] if declared else None)
            delimiter = delimiter or _detect_delimiter(name, start[skipped:], request, decimal)
            rest = iter(lambda: text.read(BLOCK_BYTES), "")
            _check_cells(name, itertools.chain([start], rest), delimiter)
        except UnicodeError as error:
            raise InputError(
                f"{name} is not valid {encoding} text ({getattr(error, 'reason', error)}). Save it "
                f"again as UTF-8, or give the right {ENCODING_FLAG}."
            ) from None
        text.seek(0)
        text.read(skipped)
        yield Table(name, _checked_rows(name, text, delimiter), request, delimiter)


def _check_cells(name: str, blocks: Iterable[str], delimiter: str) -> None:
    """Count the cells before parsing any, so that too many are refused quickly."""

    def breaks(text: str) -> int:
        return len(text.split()) if delimiter == " " else text.count(delimiter)

    cells = columns = 0
    for block in blocks:
        lines = block.count("\n") or block.count("\r")
        cells += breaks(block) + (lines if delimiter != " " else 0)
        # A row that ends in the block where it began is short enough to be parsed first.
        columns = 0 if lines else columns + breaks(block)
        check_size(name, cells=cells, columns=columns)


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        lines = map(str.strip, lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _checked_rows(name: str, lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    number, row = 0, Row()
    try:
        # The extra line comes back as an empty row, unless an open quote swallows it.
        for row in _rows(itertools.chain(lines, ["\n"]), delimiter):
            number += 1
            yield row
    except csv.Error as error:
        raise InputError(
            f"{name}, row {number + 1} cannot be split into cells ({error}). Look for a quote "
            f"that is never closed, or give the right {DELIMITER_FLAG}."
        ) from None
    if row:
        raise InputError(f'{name}, row {number}: a quote (") is never closed. Close or remove it.')


def _detect_delimiter(name: str, start: str, request: Request, decimal: str | None) -> str:
    heads = {}
    for delimiter in _DELIMITERS:
        if delimiter in start or delimiter == "\t":
            try:
                heads[delimiter] = take_head(_rows(io.StringIO(start, newline=""), delimiter))
            except csv.Error:
                heads[delimiter] = []
    trials = {delimiter: _try(head, request) for delimiter, head in heads.items()}
    spaces = trials.pop(" ", None)
    best = max(trials, key=lambda delimiter: trials[delimiter][:4])
    # Titles and names are full of spaces, so these divide columns only if nothing else does.
    has_times = any(is_time(cell) for row in heads[best] for cell in row if " " in cell)
    if spaces and trials[best].widest <= 1 < spaces.widest and not has_times:
        trials[" "] = spaces
        best = max(trials, key=lambda delimiter: trials[delimiter][:3])

    whole = trials["\t"]
    for rival in ", ":
        split = trials.get(rival)
        is_tie = split and whole.widest == 1 < split.widest and split[:3] == whole[:3]
        if is_tie and trials[best][:3] == whole[:3] and (whole.matches or not whole.named_columns):
            if rival == "," and decimal:
                return "\t" if decimal == "," else ","
            example = next(rival.join(row) for row in reversed(heads[rival]) if len(row) > 1)
            raise InputError(
                f"{name} is ambiguous: {quoted(example)} may be one number or two. Give "
                f"--delimiter {rival!r} (delimiter=) for two, or --delimiter ';' for one."
            )
    return best


def _try(head: list[Row], request: Request) -> _Trial:
    header = find_header(head, request)
    names = head[header.row] if header.row >= 0 else []
    below = [row for row in head[header.row + 1 :] if not all(map(is_missing, row))]
    data = [row for row in below if any(map(is_value, row))]
    sound = [row for row in data if not (names and is_filled(row[len(names) :]))]
    widest = max(map(len, data), default=0)
    # Rows that are too long still count where the header was recognised: that is their fault.
    is_numeric = 2 * len(data if header.matches else sound) > len(below)
    return _Trial(is_numeric, header.matches, len(sound), min(len(names), widest), widest)
