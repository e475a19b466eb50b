"""Find the columns that mark censored values, and read them in the right sense."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from standby._errors import InputError
from standby._files.columns import advice
from standby._files.columns.headings import FACTOR, name_words
from standby._files.columns.labels import Labels
from standby._files.names import Request, key, listed, option, quoted
from standby._files.table import Table

FAILED, RIGHT, LEFT, INTERVAL = range(4)
States = NDArray[np.int8]
"""One of those four for each row."""

#: Each is compared with the name of every other column.
_MOST_FLAGS = 1000
_YES, _NO = key("1"), key("0")
_BINARY = dict.fromkeys((_YES, "true", "t", "yes", "y", "x", "wahr", "vrai"), _YES) | dict.fromkeys(
    (_NO, "false", "no", "n", "falsch", "faux"), _NO
)
CENSORED_WORDS = {
    *("censored", "right censored", "right-censored", "suspended", "suspension"),
    *("survived", "running", "runout", "run-out", "run out", "alive", "unfailed", "intact"),
    *("unbroken", "did not fail", "not failed", "no failure", "did not break", "no break"),
    *("rightcensored", "censor", "susp", "suspend", "survivor", "still running"),
    *("dnf", "test stopped", "durchläufer", "zensiert", "censuré", "censurado"),
}
FAILED_WORDS = {
    *("failed", "failure", "fail", "broken", "broke", "fractured", "ruptured", "dead", "died"),
    *("event", "observed", "uncensored", "exact", "complete", "bruch", "ausfall"),
}
#: A sign that belongs before the value may stand in a column of its own.
_SIGNS = dict.fromkeys((">", ">=", "≥"), RIGHT) | dict.fromkeys(("<", "<=", "≤"), LEFT)
# These say what they mean whatever the column is called,
_WORDS = dict.fromkeys((*CENSORED_WORDS, "c", "s", "+"), RIGHT) | dict.fromkeys(
    (*FAILED_WORDS, "f"), FAILED
)
# and these only in a column of flags, since a specimen has a left and a right too.
_SIDES = {
    spelling: state
    for side, state in (("right", RIGHT), ("left", LEFT), ("interval", INTERVAL))
    for spelling in (
        side,
        side[0],
        f"{side[0]}c",
        *(f"{side}{gap}censored" for gap in ("", " ", "-")),
    )
} | {**_SIGNS, "=": FAILED, "e": FAILED, "none": FAILED}
#: The codes of SurPyval and MATLAB.
_SIGNED = {key("-1"): LEFT, _NO: FAILED, _YES: RIGHT, key("2"): INTERVAL}

# In these a 1 means censored,
_SAYS_CENSORED = re.compile(r"\b(censored|suspended|suspension|run ?out)\d*\b")
# in these it may mean either, by the custom of the program that wrote the file,
_ABOUT_CENSORING = re.compile(r"censor|\bcens?\d*\b")
# and in these it usually means that the failure was seen.
_SAYS_EVENT = re.compile(
    r"\b(status|state|event|fail|failed|failure|observed|delta|dead|death|died|broken|"
    r"uncensored|not|non|left|interval)\d*\b"
)


@dataclass(frozen=True)
class Flag:
    """A censoring column."""

    column: int
    marker: str | None = None
    """The cell that marks a censored row, if the caller named it."""
    one_is_censored: bool = False
    """Whether a 1 or a yes is known to mean censored."""
    is_presumed: bool = False
    """Whether it was given to a strength, though it may be meant for the stress as well."""
    is_named: bool = False
    side: int = RIGHT
    """How a marked row is censored."""
    is_signed: bool = False
    """Whether -1, 0, 1 and 2 stand for left, failed, right and interval."""

    def marks(self, cell: str) -> bool:
        """Whether a cell is the marker."""
        return len({_BINARY.get(key(each), key(each)) for each in (cell, self.marker or "")}) == 1

    def is_vague(self, table: Table) -> bool:
        """Whether 1 is taken for censored, though neither the caller nor the heading says so."""
        is_told = self.marker is not None or _is_plain(name_words(table.names[self.column]))
        return self.is_named and not is_told


def named_flags(table: Table, request: Request) -> list[Flag]:
    """The censoring columns that the caller named."""
    flags = []
    for side, asked in ((RIGHT, request.censored or ()), (LEFT, request.left_censored)):
        for text in asked:
            name, marker = split_marker(table, text)
            for column in table.find(name):
                words = name_words(table.names[column])
                is_plain = side == LEFT or not _SAYS_EVENT.search(words)
                is_signed = side == RIGHT and marker is None and _is_signed(table, column, words)
                flags.append(Flag(column, marker, is_plain, False, True, side, is_signed))
    return flags


def find_flags(table: Table, request: Request, taken: Collection[int]) -> list[Flag]:
    """Return the censoring columns: those that were named, and those that look like such."""
    flags = named_flags(table, request)
    settled = {*taken, *(flag.column for flag in flags)}
    for column, name in enumerate(table.names if request.censored != () else ()):
        if column in settled:
            continue
        words = name_words(name)
        is_signed = _is_signed(table, column, words)
        if re.search(r"\bleft censored\b", words) and not re.search(r"\bno[nt]\b", words):
            flags.append(Flag(column, None, True, side=LEFT))
        elif is_signed or _is_plain(words) or _looks_like_flag(words, table.cells(column)):
            flags.append(Flag(column, None, _is_plain(words), is_signed=is_signed))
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


def is_flag_word(label: str) -> bool:
    """Whether a label says how an item was observed."""
    return label in _WORDS or label in _SIDES


def _is_plain(words: str) -> bool:
    return bool(_SAYS_CENSORED.search(words)) and not _SAYS_EVENT.search(words)


def _is_signed(table: Table, column: int, words: str) -> bool:
    if words not in ("c", "censored"):
        return False
    cells, names = set(map(key, table.cells(column))), table.name_keys
    is_surpyval = words == "c" and ({"x", "n"} <= names or {"xl", "xr"} <= names)
    return cells <= _SIGNED.keys() and (key("-1") in cells or is_surpyval)


def _looks_like_flag(words: str, texts: list[str]) -> bool:
    if _ABOUT_CENSORING.search(words):
        return True
    cells = set(map(key, texts))
    if cells - {"="} and cells <= {*_SIGNS, "="}:
        return True
    has_words = not cells.isdisjoint(_WORDS)
    if _SAYS_EVENT.search(words) and "mode" not in words.split():
        has_sides = words in ("status", "state", "event") and cells <= _SIDES.keys()
        return has_words or has_sides or cells <= {*_BINARY, *_SIGNED, key("3")}
    is_telling = any(len(cell) > 2 and (cell in _WORDS or "censored" in cell) for cell in cells)
    is_censored = any(_WORDS.get(cell) or _SIDES.get(cell) for cell in cells)
    is_known = all(map(is_flag_word, cells))
    has_initials = cells >= {"f", "s"} and not FACTOR.search(words)
    return is_known and (has_initials or (is_telling and is_censored))


def flagged_states(
    table: Table,
    flags: Sequence[Flag],
    labels: Labels,
    codes: NDArray[np.int32],
    rows: NDArray[np.int32],
    most_unmarked: int,
) -> States:
    """Say how each row was observed, from the codes of one column and the `flags` that it is.

    Besides the markers that the caller named, it may hold `most_unmarked` labels of failure.
    """
    flag, name = flags[0], table.title(flags[0].column)
    present = {
        code: _BINARY.get(labels.keys[code], labels.keys[code])
        for code in np.flatnonzero(np.bincount(codes)).tolist()
    }

    def refuse(code: int, fault: str) -> InputError:
        place = table.place(int(rows[np.argmax(codes == code)]), flag.column)
        return InputError(f"{place}: {fault}")

    def marking(marker: str, argument: str = "censored") -> str:
        return option(argument, f"{name}={marker}")

    readings = advice.marks(name, sorted(labels.texts[code] for code in present if present[code]))
    markers = {
        _BINARY.get(key(each.marker), key(each.marker)): each.side
        for each in flags
        if each.marker is not None
    }
    if not markers and {"c", "s"} <= set(present.values()):
        fault = f"in column {quoted(name)}, C may mean censored or complete"
        raise InputError(f"{table.name}: {fault}. {readings.strip()}")
    senses: dict[int, int] = {}
    for code, label in present.items():
        if label in markers:
            senses[code] = markers[label]
        elif markers and label:
            is_word = len(label) > 2 and label != "none"
            senses[code] = (_WORDS | _SIDES).get(label, FAILED) if is_word else FAILED
        elif label in _WORDS:
            senses[code] = flag.side if _WORDS[label] else FAILED
        elif label in _SIDES:
            senses[code] = _SIDES[label]
        elif flag.is_signed and label in _SIGNED:
            senses[code] = _SIGNED[label]
        elif label in (_YES, _NO) and flag.one_is_censored:
            senses[code] = flag.side if label == _YES else FAILED
        elif label in (_YES, _NO):
            raise InputError(
                f"{table.name}: column {quoted(name)} looks like a censoring flag, but does not "
                f"say which way round it is. {readings}If nothing is censored, give --censored "
                "none (censored=False)."
            )
        elif label:
            raise refuse(
                code,
                f"{quoted(labels.texts[code])} is not a censoring flag. {readings}To ignore the "
                "column, give --censored none (censored=False).",
            )

    failed = [code for code, sense in senses.items() if sense == FAILED]
    if markers and len({present[code] for code in failed}) > most_unmarked:
        raise refuse(
            failed[-1],
            f"besides {marking(flag.marker or '')}, the column should hold one value, for failed, "
            f"but it has {listed(labels.texts[code] for code in failed)}. Name any that is "
            f"left-censored with {marking('VALUE', 'left_censored')}.",
        )
    # Blanks mean failed where only the censored rows are marked. Elsewhere they are gaps.
    for code in present.keys() - senses.keys():
        if failed and most_unmarked < len(labels.keys):
            raise refuse(code, "the censoring flag is missing. Fill it in, or delete the value.")
    return np.array([senses.get(code, FAILED) for code in range(len(labels.keys))], np.int8)[codes]
