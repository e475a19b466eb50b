"""A printed figure beside ours, and the verdict on the pair."""

import csv
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

#: The settings that name a row, as printed: {"n": "5", "m": "25"}.
Row = Mapping[str, str]

STATUSES = ("agrees", "erratum", "differs", "inconclusive", "not printed", "not computed")
#: A difference of this many standard errors is beyond Monte Carlo error.
SIGMAS = 3.0
#: The papers drop trailing zeros, so "0.5" is good to at least this many decimals.
_FEWEST_DECIMALS = 4
_FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Entry:
    """One number of a table or a figure."""

    row: Row
    method: str
    statistic: str
    #: The digits as printed, or "" if our copy of the paper does not show them.
    printed: str
    ours: float | None
    #: The Monte Carlo standard error of `ours`.
    error: float | None = None
    #: How far chance or rounded inputs can part the two, on top of the last printed digit.
    margin: float = 0.0
    #: The name of the note that says why `ours` is None.
    absence: str = ""
    #: Whether outliers leave `ours` and its error meaningless.
    erratic: bool = False

    @property
    def label(self) -> str:
        """The row in words, as in "n=5 m=25"."""
        return " ".join(f"{key}={value}" for key, value in self.row.items())

    @property
    def decimals(self) -> int:
        """How many decimals the printed value is good to."""
        return max(len(self.printed.partition(".")[2]), _FEWEST_DECIMALS)

    @property
    def agrees(self) -> bool:
        """Whether both numbers exist, and rounding and chance can account for their difference."""
        if self.ours is None or not self.printed:
            return False
        # A whole unit in the last place, since some tables cut digits off instead of rounding.
        return abs(self.ours - float(self.printed)) <= 10.0**-self.decimals + self.margin


@dataclass
class Recomputed:
    """A recomputed table or figure."""

    entries: list[Entry] = field(default_factory=list)
    #: What a reader must know about this run, such as the replicates that failed.
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Note:
    """Why some figures differ from the printed ones, or are absent."""

    name: str
    text: str
    erratum: bool = False
    #: Patterns for "table/row/method/statistic".
    covers: Sequence[str] = ()


@cache
def notes() -> dict[str, Note]:
    """The notes by name. The first that covers an entry is the one that applies."""
    found = tomllib.loads((_FOLDER / "notes.toml").read_text(encoding="utf-8"))
    return {name: Note(name, **note) for name, note in found.items()}


def verdict(table: str, entry: Entry) -> tuple[str, Note | None]:
    """An entry's status, which is one of `STATUSES`, and its note."""
    if entry.ours is None:
        return "not computed", notes()[entry.absence]
    if not entry.printed:
        return "not printed", notes()["erratic"] if entry.erratic else None
    if entry.agrees:
        return ("inconclusive", notes()["erratic"]) if entry.erratic else ("agrees", None)
    path = f"{table}/{entry.label}/{entry.method}/{entry.statistic}"
    covering = (n for n in notes().values() if any(fnmatchcase(path, each) for each in n.covers))
    note = next(covering, notes()["unexplained"])
    return "erratum" if note.erratum else "differs", note


def printed_rows(table: str, keys: int) -> list[tuple[Row, dict[str, str]]]:
    """Each row of a printed table, as its first `keys` columns and the rest."""
    text = (_FOLDER / "printed" / f"{table}.csv").read_text(encoding="utf-8")
    rows = (list(row.items()) for row in csv.DictReader(text.splitlines()))
    return [(dict(row[:keys]), dict(row[keys:])) for row in rows]
