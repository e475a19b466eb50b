"""Turn cells into numbers, with one decimal mark for the whole file."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from standby._arrays import Floats
from standby._errors import InputError
from standby._files.names import quoted

Locator = Callable[[int], str]
"""Says where in the file the cell at an index is."""

MISSING = frozenset({"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", *".-–—*"})

_DECIMAL_FLAG = "--decimal . or --decimal , (decimal=)"
_MARK_NAMES = {".": "point", ",": "comma"}
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_TO_PYTHON = {mark: str.maketrans(mark, ".", f"{other} '’") for mark, other in (".,", ",.")}
# A mark that cannot be a thousands separator: all others have 1-3 digits before and 3 after.
_TELLING = re.compile(r"^(?! *[+-]?[1-9]\d{0,2}[.,]\d{3} *$).*[.,].*$", re.MULTILINE)
_HUNDREDS = r"(?m)^ *[+-]?[1-9]\d\d *$"
_HAS_DIGIT = re.compile(r"\d").search
_CLOCK = r"\d{1,9}:\d\d(:\d\d([.,]\d+)?)?"
# As spreadsheets, pandas, polars and ISO 8601 write them: 3 days 04:00:00, 3d 4h, P3DT4H.
_DURATION = (
    rf"-?(\d+ days?,? \+?)?{_CLOCK}|-?\d+ days?|(-?\d+(d|h|m|s|ms|[uµ]s|ns) ?){{2,}}"
    r"|-?P(\d+D|(\d+D)?T(\d+(\.\d+)?[HMS])+)"
)
_DATE = rf"(\d{{4}}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d\d(\d\d)?)([ T]{_CLOCK}.{{0,12}})?"

_BOUND = re.compile(r"\s*(?:(?P<below>=?<=?|[≤＜⩽])|=?>=?|[≥＞⩾])(?P<number>.+)|(?P<plus>.+)\+\s*")


class Stored(str):
    """A cell that a workbook stores as a number, so that no decimal mark applies to it."""

    __slots__ = ()


def is_missing(cell: str) -> bool:
    """Whether a cell is blank or says that there is no value."""
    return cell.strip().lower() in MISSING


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark, or a bound such as >1800."""
    return not math.isnan(roughly(cell))


def roughly(cell: str) -> float:
    """A cell's number by whichever decimal mark fits, or NaN."""
    text = split_bound(cell)[0]
    number = _spelled(text, ".")
    number = _spelled(text, ",") if number is None else number
    return math.nan if number is None else number


def is_infinite(cell: str, signs: str = "+-−") -> bool:
    """Whether a cell says infinity, with no sign or one of these."""
    return cell.strip().lower().lstrip(signs) in ("inf", "infinity", "∞")


def has_bounds(cells: Sequence[str]) -> bool:
    """A quick look for any cell that `split_bound` might split."""
    text = "\n".join(cells)
    has_plus = "+" in text and re.search(r"\+(?![\d.])", text)
    return bool(has_plus) or any(sign in text for sign in "<>≤≥＜＞⩽⩾")


def split_bound(cell: str) -> tuple[str, int]:
    """Split off the sign of a bound: 1 for >1800 or 1800+, -1 for <5, and otherwise 0."""
    if match := _BOUND.fullmatch(cell):
        text = match["number"] or match["plus"]
        if any(_spelled(text, mark) is not None for mark in ".,"):
            return text.strip(), -1 if match["below"] else 1
    return cell, 0


def is_time(cell: str) -> bool:
    """Whether a cell is a duration, a time of day or a date."""
    text = cell.strip()
    return bool(_HAS_DIGIT(text) and (re.fullmatch(_DURATION, text) or re.fullmatch(_DATE, text)))


def is_value(cell: str) -> bool:
    """Whether a cell may be meant as a measurement, even if it must then be refused."""
    return is_number(cell) or is_time(cell)


class NumberReader:
    """Converts the cells of one file, and learns its decimal mark from the first that shows it."""

    def __init__(self, decimal: str | None, delimiter: str | None) -> None:
        self._mark = decimal
        self._reason = f"--decimal {decimal} (decimal=) was given"
        self._delimiter = delimiter
        self._waiting: list[tuple[Floats, NDArray[np.generic], Locator]] = []
        self._doubts: dict[str, str] = {}
        self._has_hundreds = False

    def convert(self, cells: Sequence[str], locate: Locator) -> Floats:
        """Return the numbers, with NaN for missing cells. They are complete after `finish`."""
        values = np.full(len(cells), np.nan)
        if self._delimiter is None:
            values[:] = [float(cell) if isinstance(cell, Stored) else np.nan for cell in cells]
            cells = ["" if isinstance(cell, Stored) else cell for cell in cells]
        if self._mark is None and self._is_in_doubt(cells, locate):
            self._waiting.append((values, np.array(cells, np.dtypes.StringDType()), locate))
        else:
            self._fill(values, cells, locate)
        return values

    def finish(self) -> None:
        """Convert the cells that waited for the decimal mark, or say that it is ambiguous."""
        if self._mark is None:
            # 1.234 is taken as written, unless semicolons or a 987 beside it suggest a thousand.
            suspect = self._delimiter == ";" or self._has_hundreds
            if doubt := self._doubts.get(",") or (suspect and self._doubts.get(".")):
                raise InputError(
                    f"{doubt} is ambiguous: its mark may be a decimal mark or a thousands "
                    f"separator. Name the decimal mark with {_DECIMAL_FLAG}."
                )
        while self._waiting:
            values, cells, locate = self._waiting.pop(0)
            self._fill(values, cells.tolist(), locate)

    def _is_in_doubt(self, cells: Sequence[str], locate: Locator) -> bool:
        text = "\n".join(cells)
        if self._delimiter != "," and not self._has_hundreds:
            self._has_hundreds = bool(re.search(_HUNDREDS, text))
        marks = [mark for mark in ".," if mark in text]
        for match in _TELLING.finditer(text) if marks else ():
            fitting = [mark for mark in ".," if _spelled(match[0], mark) is not None]
            if len(fitting) == 1:
                self._mark, self._reason = fitting[0], f"the file also has {quoted(match[0])}"
                return False
        for mark in set(marks) - set(self._doubts):
            for index, cell in enumerate(cells):
                if mark in cell and is_number(cell):
                    self._doubts[mark] = f"{locate(index)}: {quoted(cell)}"
                    break
        return bool(marks)

    def _fill(self, values: Floats, cells: Sequence[str], locate: Locator) -> None:
        mark = self._mark or "."
        numbers = plain_numbers(cells, mark)
        for index in np.flatnonzero(~np.isfinite(numbers)).tolist():
            cell = cells[index]
            if not cell or is_missing(cell):
                continue
            number = _spelled(cell, mark)
            if number is None or not math.isfinite(number):
                raise InputError(f"{locate(index)}: {quoted(cell)} {self._fault(cell, mark)}")
            numbers[index] = number
        np.copyto(values, numbers, where=np.isfinite(numbers))

    def _fault(self, cell: str, mark: str) -> str:
        text = cell.strip()
        if _spelled(text, mark) is not None or is_infinite(text):
            return "is not a finite number. Correct the cell or empty it."
        if split_bound(text)[1]:
            return "is a bound, which only a column of values can hold. Write the number alone."
        if is_number(text):
            return (
                f"is not a number with a decimal {_MARK_NAMES[mark]}, and {self._reason}. "
                f"Use one decimal mark throughout, and name it with {_DECIMAL_FLAG}."
            )
        if re.fullmatch(_DURATION, text):
            return (
                "is a duration or a time, not a number. Give a plain number of hours, or of "
                "another unit, for every sample."
            )
        if is_time(text):
            return (
                "is a date, not a number. Give the time that has passed as a plain number. If a "
                "spreadsheet turned a number into a date, type it again."
            )
        if is_number(text.rstrip("*")):
            return f"is not a number. If the item had not failed, write >{text.rstrip('*')}."
        if re.fullmatch(r"[+-]?\d[\d.,]* ?[^\W\d]+", text):
            return "is not a number. Write it without its unit, and use one unit throughout."
        if text.startswith("=") and self._delimiter is None:
            return "is a formula with no saved result. Open the workbook and save it again."
        return "is not a number. Correct or empty the cell, or delete a row of units or notes."


def plain_numbers(cells: Sequence[str], mark: str) -> Floats:
    """Convert quickly what Python can. The rest is NaN, and gets a closer look."""
    text = "".join(cells)
    # Python reads 1_000, and would take a thousands point for a decimal one.
    if "_" in text or (mark == "," and "." in text):
        cells = ["" if "_" in cell or (mark == "," and "." in cell) else cell for cell in cells]
    if mark == ",":
        cells = [cell.replace(",", ".") for cell in cells]
    try:
        return np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return np.array([*map(_float_or_nan, cells)])


def _float_or_nan(cell: str) -> float:
    try:  # A blank or a word is told at once, since an exception is slow.
        return float(cell) if cell and not cell[0].isalpha() else math.nan
    except ValueError:
        return math.nan


def _spelled(cell: str, mark: str) -> float | None:
    """Read a number with this decimal mark and any thousands separator."""
    if not cell.isascii():
        if any(unicodedata.category(character) == "No" for character in cell):
            return None  # Normalising would turn 10² into 102.
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    cell = cell.strip()
    return float(cell.translate(_TO_PYTHON[mark])) if _SPELLINGS[mark].fullmatch(cell) else None
