"""Refuse an unread column that all but says what it is. `bearing` judges the others."""

import re
from collections.abc import Sequence

import numpy as np

from standby._errors import InputError
from standby._files.columns import advice
from standby._files.columns.advice import doubt
from standby._files.columns.details import TOTALS
from standby._files.columns.layout import RoleColumns
from standby._files.names import key, listed, option
from standby._files.numbers import is_number
from standby._files.table import Column
from standby._files.words import CENSORED_WORDS, FACTOR, FAILED_WORDS, NO, YES

_MEASURE = r"[kmg]?pa|[pk]si|n/mm[2²]|k?n|lbf?|kgf?|k?v|h|hrs?|hours|min|s|days|km|mi"
_MAY_COUNT = (
    r"n|nn|num|number|nr|no|cnt|weight|wt|w|units|items|reps|repeats|ties|(number|no) of \w+|"
    r"pieces|parts|specimens|samples|cases|observations|replicates|times seen|stück(zahl)?|"
    r"(\w+ )?(counts?|freq|qty|quantity)( \w+)*"
)
_MAY_TALLY = r"f|s|d|n ?[fsc]|fail|failed|dead|died|broken|r[ _]?[ij]?|scheme"
_MAY_ENTER = (
    r"\b(entry|entered|trunc\w*|burn ?in|age in|(install\w*|initial|prior|starting) (age|hours)|"
    r"(age|hours) at (start|install\w*))\b"
)
_TRUNCATION = r"tr|(right|upper) trunc\w*( \w+)?"
_FLAG_CODES = (
    *({key("-1"), NO, YES}, {"true", "false"}, {"yes", "no"}, {"y", "n"}),
    *({"f", "c"}, {"pass", "fail"}, {"ok", "ng", "nok"}),
)
#: Under these headings, a few labels say how each test ended.
_OUTCOME = r"status|event|outcome|(test )?result|ergebnis|flag|qualifier|sign"
#: A column with more labels than this holds notes, not flags.
_MOST_LABELS = 5
#: Among the counts of a real test, some are no more than this. Masses seldom are.
_SMALL_COUNT = 5


def check_unused(unused: Sequence[Column], roles: Sequence[RoleColumns], is_long: bool) -> None:
    """Refuse the first of these columns that would change the answer if it were read."""
    kinds = {kind for own in roles for kind in own.details}
    values = [own.values[0] for own in roles]
    has_flags = all(x.flags for x in roles if x.role != "stress") and any(x.flags for x in roles)
    is_told = values[0].table.request.censored is not None
    seeks_flags = not (is_told or has_flags or kinds & {"start", "suspensions", *TOTALS})
    for column in unused:
        if seeks_flags and (_may_censor(column) or _marks_a_stop(column, values)):
            readings = advice.marks(column, sorted(set(map(str.strip, column.cells))))
            raise doubt(column, "looks like a censoring flag", readings=readings)
        if not is_long and _mixes_units(column.keys):
            fault = (
                f"gives different units, {listed(sorted(column.keys))}, and values are never "
                "converted. Put them in one unit, or if it is about another column, leave it out "
                f"with {option('ignore', column.title)}."
            )
            raise InputError(column.says(fault))
        if not column.has_numbers:
            continue
        may_count = "counts" not in kinds and _may_count(column)
        may_tally = "suspensions" not in kinds and _may_tally(column)
        if "failures" not in kinds and (may_count or may_tally):
            raise doubt(column, "may count items", readings=advice.counts(column, values))
        if re.fullmatch(_TRUNCATION, column.own_words):
            raise doubt(column, "may truncate on the right, for which there is no model")
        may_enter = re.search(_MAY_ENTER, column.own_words) and not column.is_row_number
        for value in values:
            limits, headings = column.numbers, (value.key, column.key)
            is_below = (limits > 0).any() and not (limits > value.numbers).any()
            if is_below and (may_enter or headings == ("x", "t")):
                raise doubt(column, "may hold entry ages", "entry")
            is_second = headings in (("time", "time2"), ("time1", "time2"))
            if is_second and not (limits < value.numbers).any():
                raise doubt(column, "may hold the ends of intervals", "end")


def _may_censor(column: Column) -> bool:
    words, cells = column.own_words, column.keys
    if not FACTOR.isdisjoint(words.split()):
        return False
    has_word = not cells.isdisjoint(CENSORED_WORDS | FAILED_WORDS)
    is_coded = words in ("status", "event", "outcome") or not column.has_numbers
    if 1 < len(cells) <= _MOST_LABELS and (
        has_word or (is_coded and re.fullmatch(_OUTCOME, words))
    ):
        return True
    if words in ("c", "e", "d", "flag") and len(cells) == 1:
        return cells <= {YES, "x"} or (cells == {NO} and not column.table.is_all_previewed)
    if words in ("c", "flag", "code") and NO in cells:
        return len(cells) > 1 and cells <= {key(str(code)) for code in range(-1, 4)}
    return len(column.cells) > 2 and len(cells) > 1 and any(cells <= each for each in _FLAG_CODES)


def _marks_a_stop(column: Column, values: Sequence[Column]) -> bool:
    """Whether one label, in any language, marks just the rows that tie for the largest value."""
    labels = np.array([*map(key, column.preview)])
    if any(map(is_number, labels)) or column.is_factor:
        return False
    for value in values:
        own = np.nan_to_num(value.numbers, nan=-np.inf)
        marks, others = (set(labels[rows]) for rows in (own == own.max(), own < own.max()))
        if (own == own.max()).sum() > 1 and len(marks) == len(others) == 1 and marks != others:
            return True
    return False


def _mixes_units(cells: set[str]) -> bool:
    is_units = len(cells) > 1 and all(re.fullmatch(_MEASURE, cell) for cell in cells)
    return is_units and max(map(len, cells)) > 1


def _may_count(column: Column) -> bool:
    words, numbers = column.own_words, column.numbers[~np.isnan(column.numbers)]
    if column.measure or column.is_row_number or not re.fullmatch(_MAY_COUNT, words):
        return False
    if (numbers == 1).all():
        return not column.table.is_all_previewed
    if (numbers < 0).any() or (numbers != np.floor(numbers)).any():
        return False
    is_distinct = len(set(numbers)) == len(numbers)
    is_ordered = bool((np.diff(numbers) > 0).all()) or np.ptp(numbers) < len(numbers)
    is_serial = words in ("number", "nr", "num", "no") and is_distinct and is_ordered
    return words == "n" or (numbers.min() <= _SMALL_COUNT and not is_serial)


def _may_tally(column: Column) -> bool:
    if column.is_row_number or not re.fullmatch(_MAY_TALLY, column.own_words):
        return False
    numbers = np.nan_to_num(column.numbers, nan=np.inf)
    is_whole = (numbers == np.floor(numbers)).all() and numbers.min() >= 0
    # One letter may stand for a force or a diameter, which is never 0.
    is_small = numbers.min() <= (_SMALL_COUNT if len(column.own_words) > 1 else 0)
    return bool(is_whole and is_small and numbers[np.isfinite(numbers)].max() > 1)
