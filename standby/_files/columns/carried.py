"""Carry further columns along with the values, so that each item can find its cell in them."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from standby._arrays import Floats, Ints
from standby._errors import InputError
from standby._files.columns.labels import Labels
from standby._files.names import key
from standby._files.numbers import NumberReader, is_missing, is_number, plain_numbers, roughly
from standby._files.table import HEAD_ROWS, Chunks, Table

#: A column with more different texts than this holds serial numbers or notes.
_MOST_TEXTS = 100_000


class Cells(NamedTuple):
    """What one column holds in some rows."""

    column: int
    codes: Ints
    """The place of each row's cell in `levels`, or -1 for a missing one."""
    levels: Sequence[str] | Floats
    numbers: Floats | None
    """The cells, with NaN for a missing one, if none is text."""

    def label(self, code: int) -> str:
        """A level as it would be typed."""
        level = self.levels[code]
        return level if isinstance(level, str) else f"{level:.15g}"


class Carried:
    """Whole columns of a table: `columns` to be judged, in twelve bytes a cell, and `kept` ones."""

    def __init__(
        self, table: Table, columns: Sequence[int], kept: Collection[int], reader: NumberReader
    ) -> None:
        self._table, self._reader = table, reader
        self._kept: dict[int, list[str]] = {at: [] for at in kept}
        self._rows: list[NDArray[np.int32]] = []
        self._parts: dict[int, list[tuple[Floats, NDArray[np.int32]]]] = {at: [] for at in columns}
        self._texts: dict[int, dict[str, int]] = {at: {} for at in columns}

    def chunks(self) -> Chunks:
        """The table's chunks, from which the columns are taken as they pass."""
        for numbers, rows in self._table.chunks():
            self._rows += [numbers] * bool(self._parts or self._kept)
            for at, cells in self._kept.items():
                cells += (row[at] for row in rows)
            for at, texts in self._texts.items():
                cells = [row[at] for row in rows]
                values = plain_numbers(cells, "," if "," in "".join(cells) else ".")
                codes = np.full(len(cells), -1, np.int32)
                if len(texts) <= _MOST_TEXTS:
                    worded = np.flatnonzero(~np.isfinite(values)).tolist()
                    codes[worded] = [texts.setdefault(cells[i].strip(), len(texts)) for i in worded]
                self._parts[at].append((values, codes))
            yield numbers, rows

    def kept(self, column: int, rows: NDArray[np.int32], may_measure: bool) -> NDArray[Any]:
        """A kept column in these rows: labels, or numbers if it `may_measure` and starts so."""
        whole = self._kept[column]
        cells = [whole[at] for at in np.searchsorted(np.concatenate(self._rows), rows).tolist()]

        def locate(index: int) -> str:
            return self._table.place(int(rows[index]), column)

        for cell in dict.fromkeys(cells):
            if is_missing(cell) and key(cell) != "none":  # That is a level, as of a coating.
                raise InputError(
                    f"{locate(cells.index(cell))}: the {'condition' if may_measure else 'batch'} "
                    "is missing. Fill it in, or delete the row."
                )
        if may_measure and all(map(is_number, cells[:HEAD_ROWS])):
            numbers = self._reader.convert(cells, locate)
            self._reader.finish()
            return numbers
        labels = Labels(self._table, column)
        codes = labels.encode(cells)
        return np.array(labels.texts)[codes]

    def cells(self, column: int, rows: NDArray[np.int32]) -> Cells:
        """The cells of a column in the rows that have these numbers."""
        places = np.searchsorted(np.concatenate(self._rows), rows)
        values, codes = (
            np.concatenate(each)[places] for each in zip(*self._parts[column], strict=True)
        )
        texts = list(self._texts[column])
        if len(texts) > _MOST_TEXTS:
            return Cells(column, np.full(len(rows), -1), [], None)
        values = np.where(codes < 0, values, np.array([*map(roughly, texts), np.nan])[codes])
        is_numeric = np.isfinite(values)
        levels, inverse = np.unique(values[is_numeric], return_inverse=True)
        found = np.full(len(rows), -1)
        found[is_numeric] = inverse
        words: dict[str, int] = {}
        names, renamed = [], np.full(len(texts), -1)
        for code in np.unique(codes[~is_numeric]).tolist():
            if not is_missing(text := texts[code]):
                names += [text] * (key(text) not in words)
                renamed[code] = len(levels) + words.setdefault(key(text), len(words))
        if not names:
            return Cells(column, found, levels, values)
        found[~is_numeric] = renamed[codes[~is_numeric]]
        return Cells(column, found, [*(f"{level:.15g}" for level in levels), *names], None)
