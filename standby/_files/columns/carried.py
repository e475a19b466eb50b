"""Hold whole columns as small codes while the rows pass, so that each item can find its cell."""

import itertools
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from standby._arrays import Floats, Ints
from standby._errors import InputError
from standby._files.names import key
from standby._files.numbers import NumberReader, is_missing, is_number, plain_numbers, roughly
from standby._files.table import HEAD_ROWS, Column, Row, RowNumbers

Codes = NDArray[np.int32]
#: A column with more different texts than this holds serial numbers or notes.
_MOST_TEXTS = 100_000


class Labels:
    """Gives each distinct label of a column a small integer, its code."""

    def __init__(self, column: Column) -> None:
        self.column = column
        self.texts: list[str] = []
        self.keys: list[str] = []
        self._by_text: dict[str, int] = {}
        self._by_key: dict[str, int] = {}

    @property
    def blank(self) -> int:
        """The code of an empty cell, or -1 if there has been none."""
        return self._by_key.get("", -1)

    def encode(self, cells: Sequence[str]) -> Codes:
        """Return the code of each cell."""
        for cell in [cell for cell in dict.fromkeys(cells) if cell not in self._by_text]:
            if len(self._by_text) >= _MOST_TEXTS:
                raise InputError(
                    f"{self.column.table.name}, column {self.column} has more than {_MOST_TEXTS:,} "
                    "different labels, which is the limit. Check that it is the column that you "
                    "meant."
                )
            self._by_text[cell] = code = self._by_key.setdefault(label := key(cell), len(self.keys))
            if code == len(self.keys):
                self.keys.append(label)
                self.texts.append(cell.strip())
        return np.fromiter(map(self._by_text.__getitem__, cells), np.int32, len(cells))


class Cells(NamedTuple):
    """What one column holds in some rows."""

    #: The place of each row's cell in `levels`, or -1 for a missing one.
    codes: Ints
    levels: Sequence[str] | Floats
    #: The cells, with NaN for a missing one, if none is text.
    numbers: Floats | None

    def label(self, code: int) -> str:
        """A level as it would be typed."""
        level = self.levels[code]
        return level if isinstance(level, str) else f"{level:.15g}"


class Carried:
    """Whole columns of a table: those to be `judged`, in twelve bytes a cell, and `kept` ones."""

    def __init__(
        self, judged: Collection[Column], kept: Collection[Column], reader: NumberReader
    ) -> None:
        self._reader = reader
        self._kept: dict[Column, list[str]] = {column: [] for column in kept}
        self._rows: list[RowNumbers] = []
        self._parts: dict[Column, list[tuple[Floats, Codes]]] = {column: [] for column in judged}
        self._texts: dict[Column, dict[str, int]] = {column: {} for column in judged}
        self._repetitive = {each for each in judged if 2 * len({*each.preview}) < len(each.preview)}

    def add(self, numbers: RowNumbers, rows: list[Row]) -> None:
        """Take the columns from a chunk of the table."""
        if self._parts or self._kept:
            self._rows.append(numbers)
        for column, cells in self._kept.items():
            cells += column.of(rows)
        for column, texts in self._texts.items():
            if len(texts) > _MOST_TEXTS:
                continue
            cells = column.of(rows)
            places = np.arange(len(cells))
            # Where cells repeat, as words do, each is converted only once.
            if texts or column in self._repetitive:
                known: dict[str, int] = defaultdict(itertools.count().__next__)
                places, cells = np.fromiter(map(known.__getitem__, cells), int), list(known)
            values = plain_numbers(cells, "," if "," in "".join(cells) else ".")
            codes = np.full(len(cells), -1, np.int32)
            worded = np.flatnonzero(~np.isfinite(values)).tolist()
            codes[worded] = [texts.setdefault(cells[at].strip(), len(texts)) for at in worded]
            self._parts[column].append((values[places], codes[places]))

    def places(self, rows: RowNumbers) -> Ints:
        """Where these rows stand among those that have passed."""
        return np.searchsorted(np.concatenate(self._rows), rows)

    def kept(self, column: Column, rows: RowNumbers, may_measure: bool) -> NDArray[Any]:
        """A kept column in these rows: labels, or numbers if it `may_measure` and starts so."""
        cells = list(map(self._kept[column].__getitem__, self.places(rows).tolist()))
        for cell in dict.fromkeys(cells):
            if is_missing(cell) and key(cell) != "none":  # That is a level, as of a coating.
                place, what = rows[cells.index(cell)], "condition" if may_measure else "batch"
                raise InputError(
                    f"{column.place(place)}: the {what} is missing. Fill it in, or delete the row."
                )
        if may_measure and all(map(is_number, cells[:HEAD_ROWS])):
            numbers = self._reader.convert(cells, lambda index: column.place(rows[index]))
            self._reader.finish()
            return numbers
        labels = Labels(column)
        codes = labels.encode(cells)
        return np.array(labels.texts)[codes]

    def cells(self, column: Column, places: Ints) -> Cells:
        """The cells of a judged column at these `places`."""
        texts, found = list(self._texts[column]), np.full(len(places), -1)
        if len(texts) > _MOST_TEXTS:
            return Cells(found, [], None)
        values, codes = (np.concatenate(x)[places] for x in zip(*self._parts[column], strict=True))
        values = np.where(codes < 0, values, np.array([*map(roughly, texts), np.nan])[codes])
        is_numeric = np.isfinite(values)
        levels, found[is_numeric] = np.unique(values[is_numeric], return_inverse=True)
        words: dict[str, int] = {}
        names, renamed = [], np.full(len(texts), -1)
        for code in distinct(codes[~is_numeric]):
            if not is_missing(text := texts[code]):
                names += [text] * (key(text) not in words)
                renamed[code] = len(levels) + words.setdefault(key(text), len(words))
        if not names:
            return Cells(found, levels, values)
        found[~is_numeric] = renamed[codes[~is_numeric]]
        return Cells(found, [*(f"{level:.15g}" for level in levels), *names], None)


def distinct(codes: Codes | Ints) -> list[int]:
    """The codes that occur, in order."""
    found: list[int] = np.flatnonzero(np.bincount(codes)).tolist()
    return found
