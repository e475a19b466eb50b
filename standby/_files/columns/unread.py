"""The rule for a column that is not read: it is harmless only if it is shown to be.

One whose heading or first cells all but say what it is is refused, by `check_unused`. The others go
to `judge`, which sees all their rows. One passes if it is constant, or a serial number, or has no
bearing on the values. One that could be a flag, a bound or counts, or along which the values
differ, is named in a warning.
"""

import re
from collections.abc import Collection, Sequence

import numpy as np

from standby._arrays import Floats
from standby._errors import InputError, warn
from standby._files.columns import advice
from standby._files.columns.advice import doubt
from standby._files.columns.carried import Carried, Cells, distinct
from standby._files.columns.details import TOTALS
from standby._files.columns.layout import RoleColumns
from standby._files.columns.outcomes import Outcomes
from standby._files.names import key, listed, option, quoted
from standby._files.numbers import is_number, is_time
from standby._files.table import Column
from standby._files.words import CENSORED_WORDS, FACTOR, FAILED_WORDS, NO, YES, names_no_items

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
#: The chance that values which depend on no column of a file are said to depend on one.
_FALSE_ALARMS = 0.01
#: A column bounds the values if, shuffled, it would do so less often than this.
_BOUND_BY_CHANCE = 0.1
#: A column repeats the values in another unit if their ratio is steady to this share.
_ROUNDING = 0.01
#: Some row of a table of counts has fewer items than this. Serial numbers and years are larger.
_FEW_ITEMS = 100
#: No label is more frequent than the average by so many standard deviations.
_EVEN = 2.5
_CENSORED = rf"\b({'|'.join(sorted(CENSORED_WORDS))})\b"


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
    is_outcome = is_coded and re.fullmatch(_OUTCOME, words)
    if 1 < len(cells) <= _MOST_LABELS and (has_word or is_outcome):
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


def judge(samples: Sequence[Outcomes], carried: Carried, columns: Sequence[Column]) -> None:
    """Name each of a table's `columns` that is not shown to be harmless to every sample."""
    judges = [_Judge(outcomes, carried) for outcomes in samples if columns]
    for column in columns:
        level = _FALSE_ALARMS / (len(columns) * len(judges))
        for each in judges:
            if found := each.suspicion(column, level):
                warn(advice.offered(column, f"was ignored, but {found[0]}", found[1]))
                break


class _Judge:
    """Judges columns by the rows of one sample."""

    def __init__(self, outcomes: Outcomes, carried: Carried) -> None:
        self._read = outcomes.places.columns
        self._seeks_flags = self._read["value"].table.request.censored != ()
        lines = outcomes.places.rows
        rows, first, places = np.unique(lines, return_index=True, return_inverse=True)
        self._carried, self._places = carried, carried.places(rows)
        low, high = outcomes.low[first], outcomes.high[first]
        self._values, self._is_censored = np.where(np.isinf(high), low, high), low < high
        self._has_counts = outcomes.counts is not None
        weights = np.ones(len(places)) if outcomes.counts is None else outcomes.counts
        totals = np.bincount(places, _scores(outcomes, weights) * weights)
        self._scores = totals / np.bincount(places, weights)

    def suspicion(self, column: Column, level: float) -> tuple[str, str] | None:
        """What a column may be, and its readings. `level` is that of the test for a bearing."""
        cells = self._carried.cells(column, self._places)
        if not len(cells.levels) or self._repeats(cells) or _is_serial(cells):
            return None
        numbers, is_label = cells.numbers, names_no_items(column.title)
        labels = [cells.label(code) for code in range(min(len(cells.levels), 1000))]
        notes = [each for each in labels if numbers is None and re.search(_CENSORED, key(each))]
        if notes and not self._is_censored[cells.codes == labels.index(notes[0])].all():
            cure = "If such values are censored, mark them with 1 in a column named censored. "
            return (f"holds {quoted(notes[0])}", cure) if self._seeks_flags else None
        faults, readings = [], ""
        if not is_label and _could_flag(cells, labels):
            if not self._seeks_flags:
                return None
            faults.append("could be a censoring flag")
            readings += advice.marks(column, labels)
            if start := self._read.get("start"):
                readings += advice.kinds(start, "entry", subject=str(start))
        unit = self._read["value"].measure
        is_foreign = is_label and not (unit and unit == column.measure)
        if numbers is not None and (bound := self._bound(column, numbers, is_foreign)):
            return bound
        if numbers is not None and not is_label and self._could_count(cells, numbers):
            faults.append("could count items")
            values = {x for kind, x in self._read.items() if kind in ("value", "start", "end")}
            readings += advice.counts(column, values)
        if (chance := self._chance(cells)) < level:
            faults.append(f"the values differ along it (p = {max(chance, 1e-16):.0e})")
            readings += advice.groups(column.title, cells.label(cells.codes[cells.codes >= 0][0]))
        return (", and ".join(faults), readings) if faults else None

    def _repeats(self, cells: Cells) -> bool:
        """Whether it only says again what was read: the values in another unit, or their states."""
        if cells.numbers is not None and len(cells.levels) > 2:
            with np.errstate(all="ignore"):
                ratios = cells.numbers / self._values
                return bool(np.ptp(ratios) <= _ROUNDING * abs(ratios[0]))
        codes = cells.codes + 1  # A missing cell counts as a label here.
        censored, failed = (set(distinct(codes[self._is_censored == x])) for x in (True, False))
        return bool(censored and failed) and censored.isdisjoint(failed) and len(censored) == 1

    def _bound(self, column: Column, numbers: Floats, is_label: bool) -> tuple[str, str] | None:
        """Entry ages, ends and limits lie on one side of their own values, not of the others."""
        filled = ~np.isnan(numbers)
        for sign, kinds in (1, ("entry", "start")), (-1, ("end",)):
            own, values = sign * numbers[filled], sign * self._values[filled]
            if len(own) < 2 or (own > values).any() or (own == values).all():
                continue
            if (own == values).any() and not is_label and self._seeks_flags:
                if not self._is_censored[filled][own == values].all():
                    cure = f"If those are censored, write each as in {'<' if sign > 0 else '>'}5. "
                    return "is a limit that some values reach", cure + advice.kinds(column, *kinds)
                continue
            # Deal the column out at random, largest first: how often does each find a value above?
            every = np.sort(sign * self._values)
            above = len(every) - np.searchsorted(every, np.sort(own)[::-1])
            dealt = np.arange(len(own))
            chance = np.prod((above - dealt) / (len(every) - dealt))
            # Zeros beside sizeable ages are the items that were watched from new.
            has_new = not is_label and own.min() == 0 < every[0] <= 2 * own.max()
            if chance < _BOUND_BY_CHANCE or has_new:
                side = "above" if sign > 0 else "below"
                return f"is never {side} its row's value", advice.kinds(column, *kinds)
        return None

    def _could_count(self, cells: Cells, numbers: Floats) -> bool:
        """Counts are whole and uneven. Labels fill a short range evenly, and measurements agree."""
        levels, own = np.asarray(cells.levels), numbers[~np.isnan(numbers)]
        is_whole = (levels == np.abs(np.round(levels))).all() and levels[-1] > 1
        if not is_whole or len(own) < 2 or not self._read.keys().isdisjoint(("tested", "at_risk")):
            return False
        if "failures" in self._read and "suspensions" not in self._read:
            return True  # The items that did not fail must be somewhere.
        if levels[-1] < 2 * levels[0] or levels[0] >= _FEW_ITEMS or _is_designed(cells):
            return False
        # A table of counts is sorted, so there it takes more repeats to make a label.
        is_sorted = abs(np.sign(steps := np.diff(self._values)).sum()) == np.count_nonzero(steps)
        is_dense = levels[0] == 1 and levels[-1] <= len(levels) + 1
        most, usual = np.unique(own, return_counts=True)[1].max(), len(own) / len(levels)
        is_even = np.mean(own == 1) <= 0.5 and most <= usual + _EVEN * np.sqrt(usual)
        is_even &= usual >= (4 if is_sorted else 2)
        return bool((is_sorted or levels[0] <= 5) and not (is_dense and is_even))

    def _chance(self, cells: Cells) -> float:
        """The p-value of F tests: for a difference between the labels, and for a trend."""
        from scipy.special import betainc  # A plain file need not wait for SciPy.

        filled = cells.codes >= 0
        codes, scores = cells.codes[filled], self._scores[filled] - self._scores[filled].mean()
        sizes, total = np.bincount(codes), scores @ scores
        if len(sizes) < 2 or not total > 0:
            return 1.0
        explained = {len(sizes) - 1: (np.bincount(codes, scores) ** 2 / sizes).sum()}
        is_distinct = len(sizes) == len(codes)
        # Two sorted columns rise together, and so does whatever adds up a table of counts.
        is_sorted = (np.diff(codes) > 0).all() and (np.diff(scores) >= 0).all()
        if cells.numbers is not None and not (is_sorted or (is_distinct and self._has_counts)):
            ranks = codes - codes.mean()
            explained[1] = (ranks @ scores) ** 2 / (ranks @ ranks)
        chances = [
            betainc((len(codes) - 1 - df) / 2, df / 2, max(1 - part / total, 0))
            for df, part in explained.items()
            if len(codes) - 1 - df > 1
        ]
        return float(len(chances) * min(chances)) if chances else 1.0


def _scores(outcomes: Outcomes, weights: Floats) -> Floats:
    """Logs of measured values, or else Gehan's: the items surely below, less those surely above."""
    low, high = outcomes.low, outcomes.high
    if (low == high).all():
        return np.log(low) if low.min() > 0 else low / max(np.abs(low).max(), 1e-300)

    def below(ends: Floats, points: Floats) -> Floats:
        order = np.argsort(ends)
        totals = np.append(0, np.cumsum(weights[order]))
        return np.asarray(totals[np.searchsorted(ends[order], points, "right")])

    return below(high, low) - below(-low, -high)


def _is_serial(cells: Cells) -> bool:
    """Whole numbers, all different, that leave no gap or that mostly go up by one."""
    numbers = cells.numbers
    if numbers is None or len(cells.levels) < max(len(numbers), 2) or (numbers % 1).any():
        return False
    return bool(np.ptp(numbers) < len(numbers) or np.mean(np.diff(numbers) == 1) > 0.5)


def _is_designed(cells: Cells) -> bool:
    """Whether labels are equally many, and come in blocks or in turn."""
    codes, sizes = cells.codes, np.unique(cells.codes, return_counts=True)[1]
    in_blocks = np.count_nonzero(np.diff(codes)) < len(sizes)
    in_turn = (codes[len(sizes) :] == codes[: -len(sizes)]).all()
    return bool(sizes.mean() >= 1.5 and np.ptp(sizes) <= 1 and (in_blocks or in_turn))


def _could_flag(cells: Cells, labels: Collection[str]) -> bool:
    """A flag is a mark on some rows, small codes, or two words that are not names like A and B."""
    keys, marked = sorted(map(str.casefold, labels)), int((cells.codes >= 0).sum())
    if len(keys) == 1:
        return marked < len(cells.codes) and (marked > 1 or len(keys[0]) <= 3)
    if cells.numbers is not None:
        is_coded = set(keys) <= {"-1", "0", "1", "2"}
        return is_coded and (keys != ["1", "2"] or not _is_designed(cells))
    first, last = keys[0], keys[-1]
    is_named = first[:-1] == last[:-1] and (first[-1] == "a" or first[-1].isdigit())
    return len(keys) == 2 < marked and not (is_named or is_time(first) or _is_designed(cells))
