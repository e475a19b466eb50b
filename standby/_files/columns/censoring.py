"""Find and read the labels that say what became of each item: censoring flags and failure modes."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from standby._arrays import Bools
from standby._errors import InputError, warn
from standby._files.columns import advice
from standby._files.columns.carried import Codes, Labels, distinct
from standby._files.names import key, listed, option, quoted
from standby._files.numbers import is_missing
from standby._files.table import Column, RowNumbers, Table
from standby._files.words import CENSORED_WORDS, FAILED_WORDS, NO, YES

FAILED, RIGHT, LEFT, INTERVAL = range(4)
#: One of those four for each row.
States = NDArray[np.int8]
NONE_FLAG = "--censored none (censored=False)"

#: Each is compared with the name of every other column.
_MOST_FLAGS = 1000
_BINARY = dict.fromkeys((YES, "true", "t", "yes", "y", "x", "wahr", "vrai"), YES)
_BINARY |= dict.fromkeys((NO, "false", "no", "n", "falsch", "faux"), NO)
#: A sign that belongs before the value may stand in a column of its own.
_SIGNS = dict.fromkeys((">", ">=", "≥"), RIGHT) | dict.fromkeys(("<", "<=", "≤"), LEFT)
# These say what they mean whatever the column is called,
_WORDS = dict.fromkeys((*CENSORED_WORDS, "c", "s", "+"), RIGHT)
_WORDS |= dict.fromkeys((*FAILED_WORDS, "f"), FAILED)
# and these only in a column of flags, since a specimen has a left and a right too.
_SIDES = {
    spelling: state
    for side, state in (("right", RIGHT), ("left", LEFT), ("interval", INTERVAL))
    for spelling in (side, side[0], f"{side[0]}c", *(f"{side}{x}censored" for x in ("", " ", "-")))
} | {**_SIGNS, "=": FAILED, "e": FAILED, "none": FAILED}
FLAG_WORDS = _WORDS | _SIDES
#: The codes of SurPyval and MATLAB.
_SIGNED = {key("-1"): LEFT, NO: FAILED, YES: RIGHT, key("2"): INTERVAL}

# In these a 1 means censored,
_SAYS_CENSORED = r"\b(censored|suspended|suspension|run ?out)\d*\b"
# in these it may mean either, by the custom of the program that wrote the file,
_ABOUT_CENSORING = r"censor|\bcens?\d*\b"
# and in these it usually means that the failure was seen.
_SAYS_EVENT = (
    r"\b(status|state|event|fail|failed|failure|observed|delta|dead|death|died|broken|"
    r"uncensored|not|non|left|interval)\d*\b"
)
_UNKNOWN_MODES = {"unknown", "?", "unk", "not known", "undetermined", "masked", *FAILED_WORDS}
_MAY_BE_RUNNING = (
    r"0\.0|s|ok|good|pass(ed)?|removed|withdrawn|working|nff|end of test|.*(cens|susp|surviv|"
    r"run.?out|running|no fail).*"
)


class Flag(NamedTuple):
    """A censoring column."""

    column: Column
    #: Whether a 1 or a yes is known to mean censored.
    one_is_censored: bool
    #: How a marked row is censored.
    side: int = RIGHT
    #: Whether -1, 0, 1 and 2 stand for left, failed, right and interval.
    is_signed: bool = False
    is_named: bool = False
    #: The cell that marks a censored row, if the caller named it.
    marker: str | None = None
    #: Whether it was given to a strength, though it may be meant for the stress as well.
    is_presumed: bool = False

    @property
    def is_vague(self) -> bool:
        """Whether 1 is taken for censored, though neither the caller nor the heading says so."""
        return self.is_named and self.marker is None and not _is_plain(self.column.words)


def sense_key(label: str) -> str:
    """The key of a label, under which 1, yes and true are the same."""
    return _BINARY.get(key(label), key(label))


def named_flags(table: Table) -> list[Flag]:
    """The censoring columns that the caller named."""
    flags = []
    for side, asked in (RIGHT, table.request.censored or ()), (LEFT, table.request.left_censored):
        for name, marker in (split_marker(table, text) for text in asked):
            for column in table.find(name):
                is_plain = side == LEFT or not re.search(_SAYS_EVENT, column.words)
                is_signed = side == RIGHT and marker is None and _is_signed(column)
                flags.append(Flag(column, is_plain, side, is_signed, True, marker))
    return flags


def find_flags(table: Table, taken: Collection[Column]) -> list[Flag]:
    """Return the censoring columns: those that were named, and those that look like such."""
    flags = named_flags(table)
    others = table.besides({*taken, *(flag.column for flag in flags)})
    for column in others if table.request.censored != () else ():
        words = column.words
        if re.search(r"\bleft censored\b", words) and not re.search(r"\bno[nt]\b", words):
            flags.append(Flag(column, True, LEFT))
        elif _is_signed(column) or _is_plain(words) or _looks_like_flag(column):
            flags.append(Flag(column, _is_plain(words), is_signed=_is_signed(column)))
    if len(flags) > _MOST_FLAGS:
        raise InputError(
            f"{table.name} is past the limit of {_MOST_FLAGS:,} censoring columns. Put one value "
            "and its flag in each row."
        )
    return flags


def split_marker(table: Table, text: str) -> tuple[str, str | None]:
    """Split COLUMN=VALUE, unless the whole of it is a column's name."""
    name, equals, marker = text.rpartition("=")
    return (name, marker) if equals and not table.find(text) else (text, None)


def _is_plain(words: str) -> bool:
    return bool(re.search(_SAYS_CENSORED, words)) and not re.search(_SAYS_EVENT, words)


def _is_signed(column: Column) -> bool:
    if column.words not in ("c", "censored"):
        return False
    names = column.table.name_keys
    is_surpyval = column.words == "c" and ({"x", "n"} <= names or {"xl", "xr"} <= names)
    return column.keys <= _SIGNED.keys() and (key("-1") in column.keys or is_surpyval)


def _looks_like_flag(column: Column) -> bool:
    words, cells = column.words, column.keys
    if re.search(_ABOUT_CENSORING, words) or (cells - {"="} and cells <= {*_SIGNS, "="}):
        return True
    if re.search(_SAYS_EVENT, words) and "mode" not in words.split():
        has_sides = words in ("status", "state", "event") and cells <= _SIDES.keys()
        return not cells.isdisjoint(_WORDS) or has_sides or cells <= {*_BINARY, *_SIGNED, key("3")}
    is_telling = any(len(cell) > 2 and (cell in _WORDS or "censored" in cell) for cell in cells)
    is_censored = any(map(FLAG_WORDS.get, cells))
    has_initials = cells >= {"f", "s"} and not column.is_factor
    return cells <= FLAG_WORDS.keys() and (has_initials or (is_telling and is_censored))


def flagged_states(
    flags: Sequence[Flag], labels: Labels, codes: Codes, rows: RowNumbers, most_unmarked: int
) -> States:
    """Say how each row was observed, from the codes of one column and the `flags` that it is.

    Besides the markers that the caller named, it may hold `most_unmarked` labels of failure.
    """
    flag, column = flags[0], labels.column
    present = {code: sense_key(labels.texts[code]) for code in distinct(codes)}
    readings = advice.marks(column, sorted(labels.texts[code] for code in present if present[code]))
    markers = {sense_key(each.marker): each.side for each in flags if each.marker is not None}
    if not markers and {"c", "s"} <= set(present.values()):
        fault = f"in column {column}, C may mean censored or complete"
        raise InputError(f"{column.table.name}: {fault}. {readings.strip()}")
    senses: dict[int, int] = {}
    for code, label in present.items():
        if label in markers:
            senses[code] = markers[label]
        elif markers and label:
            senses[code] = FLAG_WORDS.get(label, FAILED) if len(label) > 2 else FAILED
        elif label in _WORDS:
            senses[code] = flag.side if _WORDS[label] else FAILED
        elif label in _SIDES:
            senses[code] = _SIDES[label]
        elif flag.is_signed and label in _SIGNED:
            senses[code] = _SIGNED[label]
        elif label in (YES, NO) and flag.one_is_censored:
            senses[code] = flag.side if label == YES else FAILED
        elif label in (YES, NO):
            fault = "looks like a censoring flag, but does not say which way round it is"
            cure = f"{readings}If nothing is censored, give {NONE_FLAG}"
            raise InputError(column.says(f"{fault}. {cure}."))
        elif label:
            fault = f"{quoted(labels.texts[code])} is not a censoring flag"
            cure = f"{readings}To ignore the column, give {NONE_FLAG}"
            column.refuse(rows, codes == code, f"{fault}. {cure}.")

    failed = [code for code, sense in senses.items() if sense == FAILED]
    if markers and len({present[code] for code in failed}) > most_unmarked:
        marking = option("censored", f"{column.title}={flag.marker or ''}")
        fault = (
            f"besides {marking}, the column should hold one value, for failed, but it has "
            f"{listed(labels.texts[code] for code in failed)}. Name any that is left-censored with "
            f"{option('left_censored', f'{column.title}=VALUE')}."
        )
        column.refuse(rows, codes == failed[-1], fault)
    # Blanks mean failed where only the censored rows are marked. Elsewhere they are gaps.
    if failed and most_unmarked < len(labels.keys) and labels.blank not in senses:
        fault = "the censoring flag is missing. Fill it in, or delete the value."
        column.refuse(rows, codes == labels.blank, fault)
    return np.array([senses.get(code, FAILED) for code in range(len(labels.keys))], np.int8)[codes]


def mode_states(labels: Labels, codes: Codes, rows: RowNumbers, is_flagged: bool) -> States:
    """The same from a column of modes. Where no flag settles it, a doubtful label is refused."""
    present = distinct(codes)
    running = [code for code in present if labels.keys[code] in CENSORED_WORDS]
    if not (is_flagged or all(is_missing(labels.texts[code]) for code in present)):
        for code in (code for code in present if code not in running):
            label, text = labels.keys[code], labels.texts[code]
            is_blank = is_missing(text) and (not running or label == "none")
            is_initial = label == "c" and "b" not in labels.keys
            if is_blank or is_initial or re.fullmatch(_MAY_BE_RUNNING, label[:200]):
                fault = (
                    f"{quoted(text)} may be a failure or an item that did not fail. If it did not, "
                    f"give {option('censored', f'{labels.column.title}={text}')}. If every item "
                    f"failed, give {NONE_FLAG}."
                )
                labels.column.refuse(rows, codes == code, fault)
    return RIGHT * np.isin(codes, running).astype(np.int8)


def named_modes(
    labels: Labels, codes: Codes, rows: RowNumbers, failed: Bools, role: str
) -> tuple[NDArray[np.object_] | None, str]:
    """The member that failed in each row, if the model can use that, and a phrase that says so."""
    column, table = labels.column, labels.column.table
    members, has_model = table.request.members(role), bool(table.request.blocks)
    by_key = {key(member): member for member in members}
    modes = {
        code: labels.texts[code]
        for code in distinct(codes[failed])
        if labels.keys[code] in by_key
        or not (is_missing(labels.texts[code]) or labels.keys[code] in _UNKNOWN_MODES)
    }
    if not modes:
        return None, ""
    is_asked = any(kind == "modes" for kind, _, _ in table.request.details)
    if any(labels.keys[code] in by_key for code in modes) or (is_asked and members):
        for code in (code for code in modes if labels.keys[code] not in by_key):
            fault = (
                f"no member in series is named {quoted(modes[code])}. The modes are "
                f"{listed(members)}, or 'unknown'. Correct the cell, or add the member."
            )
            column.refuse(rows, failed & (codes == code), fault)
        modes = {code: by_key[labels.keys[code]] for code in modes}
    elif has_model or not is_asked:
        cure = f"The members are {listed(members)}." if members else "To keep them, give model=."
        if len(modes) > 1 and (members or not has_model):
            warn(f"{table.name}: the modes in column {column} all count as failures alike. {cure}")
        return None, f"every mode in column {column} counts as a failure"
    names = np.array([modes.get(code) for code in range(len(labels.keys))], object)[codes]
    names[~failed] = None
    return names, f"modes {listed(modes.values())} by column {column}"
