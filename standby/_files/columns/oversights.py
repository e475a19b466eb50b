"""Rows and columns that would change the answer if they were read, or ignored, in silence."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from standby._arrays import Floats
from standby._errors import InputError
from standby._files.columns import advice
from standby._files.columns.advice import doubt
from standby._files.columns.censoring import CENSORED_WORDS, FAILED_WORDS
from standby._files.columns.contents import is_row_number, previewed
from standby._files.columns.details import TOTALS
from standby._files.columns.headings import FACTOR, name_words, own_words
from standby._files.columns.layout import Layout
from standby._files.names import Request, key, listed, option, quoted, split_measure
from standby._files.numbers import is_number
from standby._files.table import Row, Table

#: How many of the last rows may be a summary.
FOOTER_ROWS = 12

_STATISTIC = (
    r"total|totals|sum|mean|average|avg|median|min|minimum|max|maximum|count|variance|cv|cov|sd|"
    r"std|stdev|stddev|deviation|mittelwert|summe|moyenne|promedio"
)
_QUALIFIER = r"grand|overall|sample|arithmetic|standard|dev|value|values|of|all"
_SUMMARY = re.compile(rf"(({_QUALIFIER}) )*({_STATISTIC})( ({_STATISTIC}|{_QUALIFIER}))*")
#: Testing machines label their statistics with symbols. The bar of x̄ is often lost on export.
_SYMBOLS = {key(symbol) for symbol in ("x̄", "x̅", "xbar", "x-bar", "μ", "µ", "σ", "ø", "⌀")}
_LETTERS = {"x", "s"}
_MEASURE = re.compile(r"[kmg]?pa|[pk]si|n/mm[2²]|k?n|lbf?|kgf?|k?v|h|hrs?|hours|min|s|days|km|mi")
_MAY_COUNT = re.compile(
    r"n|nn|num|number|nr|no|cnt|weight|wt|w|units|items|reps|repeats|ties|(number|no) of \w+|"
    r"pieces|parts|specimens|samples|cases|observations|replicates|times seen|stück(zahl)?|"
    r"(\w+ )?(counts?|freq|qty|quantity)( \w+)*"
)
_MAY_TALLY = re.compile(r"f|s|d|n ?[fsc]|fail|failed|dead|died|broken|r[ _]?[ij]?|scheme")
_MAY_ENTER = re.compile(
    r".*\b(entry|entered|trunc\w*|burn ?in|age in|(install\w*|initial|prior|starting) (age|hours)|"
    r"(age|hours) at (start|install\w*))\b.*"
)
_TRUNCATION = re.compile(r"tr|(right|upper) trunc\w*( \w+)?")
_FLAG_CODES = (
    {key(code) for code in ("-1", "0", "1")},
    {"true", "false"},
    {"yes", "no"},
    {"y", "n"},
    {"f", "c"},
    {"pass", "fail"},
    {"ok", "ng", "nok"},
)
#: Under these headings, a few labels say how each test ended.
_OUTCOME = re.compile(r"status|event|outcome|(test )?result|ergebnis|flag|qualifier|sign")
#: A column with more labels than this holds notes, not flags.
_MOST_LABELS = 5
#: Among the counts of a real test, some are no more than this. Masses seldom are.
_SMALL_COUNT = 5
#: A value is taken for a summary if it agrees with one to this share of the range of the data:
#: loosely where something else points to it, and otherwise beyond chance.
_LOOSELY, _BEYOND_CHANCE = 0.03, 1e-6
_FEWEST_SUMMED = 5


def refuse_labelled_summary(
    table: Table, footer: Sequence[tuple[int, Row]], columns: Collection[int]
) -> None:
    """Refuse one of the last rows if a cell beside its values calls it a total, or the like."""
    for number, row in footer:
        if not any(is_number(row[column]) for column in columns):
            continue
        for column, cell in enumerate(row):
            if _is_label(table, column, cell, row, columns):
                raise InputError(
                    f"{table.name}, row {number} is labelled {quoted(cell)}, so it looks like a "
                    "summary, not a measurement. Delete the row, or change its label."
                )


def _is_label(table: Table, column: int, cell: str, row: Row, columns: Collection[int]) -> bool:
    if len(cell) > 60:
        return False
    among_serials = key(cell) in _LETTERS and any(map(is_number, table.cells(column)[:1]))
    if not (among_serials or key(cell) in _SYMBOLS or _SUMMARY.fullmatch(name_words(cell))):
        return False
    # To the right, it may label a figure of its own, or be every row's unit, as "min" is.
    return column < min(columns) or not (
        any(map(is_number, row[column:])) or key(cell) in map(key, table.preview[0])
    )


def unlabelled_summary(values: Floats, rows: NDArray[np.int32]) -> tuple[int, str] | None:
    """Find a last value that is the sum or the mean of those above it, and say which it is."""
    start = max(len(values) - FOOTER_ROWS, _FEWEST_SUMMED)
    head = values[:start]
    with np.errstate(all="ignore"):
        total, low, high = float(head.sum()), float(head.min()), float(head.max())
    for end, value in enumerate(values[start:].tolist(), start):
        written = Decimal(repr(value)).normalize().as_tuple().exponent
        rounding = max(0.5 * 10.0 ** min(int(written), 0), 1e-13 * abs(value))
        is_apart = rows[end] - rows[end - 1] > 1 and rows[end - 1] - rows[0] == end - 1
        for name, summary, share in (
            ("mean", total / end, _LOOSELY if is_apart else _BEYOND_CHANCE),
            ("sum", total, _LOOSELY if value > 2 * high - low else _BEYOND_CHANCE),
        ):
            agrees = abs(value - summary) <= rounding <= share * (high - low)
            if agrees and value not in values[:end]:
                return end, name
        total, low, high = total + value, min(low, value), max(high, value)
    return None


def check_unused(table: Table, request: Request, layout: Layout, unused: Sequence[int]) -> None:
    """Refuse an unread column that all but says what it is. `bearing` judges the others."""
    has_flags = all(layout.flags.get(role) for role in layout.columns if role != "stress")
    seeks_flags = request.censored is None and not (has_flags and any(layout.flags.values()))
    kinds = {kind for own in layout.details.values() for kind in own}
    values = {own[0] for own in layout.columns.values()}
    for column in unused:
        name, texts = table.title(column), table.cells(column)
        words, cells = own_words(table.names[column], request), set(map(key, texts))
        is_open = seeks_flags and not kinds & {"start", "suspensions", *TOTALS}
        if is_open and (_may_censor(table, words, texts) or _marks_a_stop(table, column, values)):
            readings = advice.marks(name, sorted({text.strip() for text in texts}))
            raise doubt(table, column, "looks like a censoring flag", readings=readings)
        if layout.group is None and _mixes_units(cells):
            raise InputError(
                f"{table.name}: column {quoted(name)} gives different units, "
                f"{listed(sorted(cells))}, and values are never converted. Put them in one unit, "
                f"or if it is about another column, leave it out with {option('ignore', name)}."
            )
        if any(map(is_number, texts)):
            if (not kinds & {"counts", "failures"} and _may_count(table, column, words)) or (
                not kinds & {"failures", "suspensions"} and _may_tally(table, column, words)
            ):
                readings = advice.counts(table, column, values)
                raise doubt(table, column, "may count items", readings=readings)
            if _TRUNCATION.fullmatch(words):
                raise doubt(table, column, "may truncate on the right, for which there is no model")
            _check_ends(table, column, words, values)


def _may_censor(table: Table, words: str, texts: list[str]) -> bool:
    cells = set(map(key, texts))
    if FACTOR.search(words):
        return False
    has_word = not cells.isdisjoint(CENSORED_WORDS | FAILED_WORDS)
    is_coded = words in ("status", "event", "outcome") or not any(map(is_number, texts))
    if 1 < len(cells) <= _MOST_LABELS and (has_word or (_OUTCOME.fullmatch(words) and is_coded)):
        return True
    if words in ("c", "e", "d", "flag") and len(cells) == 1:
        return cells <= {key("1"), "x"} or (cells == {key("0")} and not table.is_all_previewed)
    if words in ("c", "flag", "code") and key("0") in cells:
        return len(cells) > 1 and cells <= {key(str(code)) for code in range(-1, 4)}
    return len(texts) > 2 and len(cells) > 1 and any(cells <= codes for codes in _FLAG_CODES)


def _marks_a_stop(table: Table, column: int, values: Collection[int]) -> bool:
    """Whether one label, in any language, marks just the rows that tie for the largest value."""
    labels = np.array([key(row[column]) if column < len(row) else "" for row in table.preview])
    if any(map(is_number, labels)) or FACTOR.search(name_words(table.names[column])):
        return False
    for at in values:
        own = np.nan_to_num(previewed(table, at), nan=-np.inf)
        marks, others = (set(labels[rows]) for rows in (own == own.max(), own < own.max()))
        if (own == own.max()).sum() > 1 and len(marks) == len(others) == 1 and marks != others:
            return True
    return False


def _mixes_units(cells: set[str]) -> bool:
    return len(cells) > 1 and all(map(_MEASURE.fullmatch, cells)) and max(map(len, cells)) > 1


def _may_count(table: Table, column: int, words: str) -> bool:
    is_measured = bool(split_measure(table.names[column])[1])
    if is_measured or not _MAY_COUNT.fullmatch(words) or is_row_number(table, column):
        return False
    numbers = previewed(table, column)
    numbers = numbers[~np.isnan(numbers)]
    if (numbers == 1).all():
        return not table.is_all_previewed
    if (numbers < 0).any() or (numbers != np.floor(numbers)).any():
        return False
    is_distinct = len(set(numbers)) == len(numbers)
    is_ordered = bool((np.diff(numbers) > 0).all()) or np.ptp(numbers) < len(numbers)
    is_label = words in ("number", "nr", "num", "no")
    is_serial = is_label and is_distinct and is_ordered
    return words == "n" or (numbers.min() <= _SMALL_COUNT and not is_serial)


def _may_tally(table: Table, column: int, words: str) -> bool:
    if not _MAY_TALLY.fullmatch(words) or is_row_number(table, column):
        return False
    numbers = np.nan_to_num(previewed(table, column), nan=np.inf)
    is_whole = (numbers == np.floor(numbers)).all() and numbers.min() >= 0
    # One letter may stand for a force or a diameter, which is never 0.
    is_small = numbers.min() <= (_SMALL_COUNT if len(words) > 1 else 0)
    return bool(is_whole and is_small and numbers[np.isfinite(numbers)].max() > 1)


def _check_ends(table: Table, column: int, words: str, values: Collection[int]) -> None:
    limits, name = previewed(table, column), key(table.names[column])
    for at in values:
        own, heading = previewed(table, at), key(table.names[at])
        may_enter = _MAY_ENTER.fullmatch(words) and not is_row_number(table, column)
        is_below = (limits > 0).any() and not (limits > own).any()
        if is_below and (may_enter or (heading, name) == ("x", "t")):
            raise doubt(table, column, "may hold entry ages", "entry")
        if name == "time2" and heading in ("time", "time1") and not (limits < own).any():
            raise doubt(table, column, "may hold the ends of intervals", "end")
