"""Compare names as people type them, and quote them in messages."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

ROLES = ("system", "unit", "active", "spare", "stress")
#: A unit of measurement, or anything in brackets.
UNIT = re.compile(
    r"[(\[].*[)\]]|[%°-]|° ?[cf]|deg ?[cf]?|[pk]si|lb[fs]?|kips?|in|ft|mi(les)?|h(rs?|ours)?|"
    r"min|sec|days|cycles|rpm|pcs|(([μmckg]|da)?(pa|n|m|gf?|v|a|s|j|w|hz|nm)[23]?[/·* ]?){1,2}"
)

_PLAIN_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_MEASURE = re.compile(r"(.+?)(?: ?[(\[](.*)[)\]]|, ([^\s\d+.-]\S*))")
_NUMBERED = re.compile(r"(.*?[^\d .#-])[ .#-]*\d+")
_INVISIBLE = dict.fromkeys(map(ord, "\0\u200b\ufeff"))


def key(name: str) -> str:
    """Reduce a name to what matters: not case, padding, or how a number is spelled."""
    text = unicodedata.normalize("NFKC", name).translate(_INVISIBLE).casefold()
    text = " ".join(text.replace("_", " ").split()).rstrip(".")
    if not _PLAIN_NUMBER.fullmatch(text) or _THOUSANDS.fullmatch(text):
        return text
    # Serial numbers can be too long for a float to tell apart.
    return text if len(text) > 15 and text.isdigit() else repr(float(text.replace(",", ".")) + 0)


def split_measure(name: str) -> tuple[str, str]:
    """Split "Strength (MPa)" into the keys of its name and its unit of measurement."""
    whole = key(name)
    match = _MEASURE.fullmatch(whole) if len(whole) < 200 else None
    return (match[1], match[2] or match[3] or "") if match else (whole, "")


def stem(name: str) -> str | None:
    """Return "unit" for "Unit 2", a column of a matrix, and None for a name with no number."""
    match = _NUMBERED.fullmatch(split_measure(name)[0][:200])
    return match[1] if match else None


def quoted(text: str) -> str:
    """Quote text from a file: short, and with no control characters."""
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: Iterable[str]) -> str:
    """Quote the first few names."""
    every = list(names)
    more = f" and {len(every) - 12:,} more" if len(every) > 12 else ""
    return ", ".join(map(quoted, every[:12])) + more


def counted(count: int, noun: str) -> str:
    """Write "1 value" or "2 values"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def option(argument: str, text: str = "COLUMN") -> str:
    """Write a flag as it is typed, with the argument of `read` that it stands for."""
    typed = text if re.fullmatch(r"[\w=.+-]+", text) else repr(text)
    return f"--{argument.replace('_', '-')} {typed} ({argument}=)"


@dataclass(frozen=True)
class Request:
    """What the caller wants from one file."""

    roles: tuple[str, ...]
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    group: str | None = None
    value: str | None = None
    censored: tuple[str, ...] | None = None
    left_censored: tuple[str, ...] = ()
    details: tuple[tuple[str, str | None, str], ...] = ()
    """For each column of counts, ends and the like: its kind, its role if given, and its name."""
    ignore: tuple[str, ...] = ()
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For some columns, the labels of the rows to keep."""
    batches: tuple[tuple[str | None, str], ...] = ()
    """Each column of batches, after its role if that was given."""
    seeks_batches: bool = False
    """Whether to take a column that is headed as batches are."""
    conditions: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The columns that the laws of each role name."""
    members: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The failure modes that each role can have. Empty if the model is not known."""
    sole_role: str | None = None
    """The role of the file's numbers if no column is named after one."""
    allows_bare_matrix: bool = True
    """Whether several columns with no header may all be of that role."""

    @cached_property
    def names(self) -> list[str]:
        """The column names and group labels that the caller typed."""
        typed = [name for names in self.columns.values() for name in names]
        return [name for name in (*typed, self.group, self.value) if name]

    @cached_property
    def carried(self) -> list[str]:
        """The columns whose cells go along with the items."""
        conditions = (name for names in self.conditions.values() for name in names)
        return [*(name for _, name in self.batches), *conditions]

    @cached_property
    def role_keys(self) -> dict[str, str]:
        """The role that each key stands for."""
        alias = {"strength": "unit"} if "unit" in self.roles else {}
        return alias | {key(role): role for role in self.roles}

    @cached_property
    def header_keys(self) -> set[str]:
        """The keys that mark a row as the header."""
        typed = (self.group, self.value or "") if self.group else self.names
        return {*self.role_keys, *map(key, typed)} - {""}

    def role_of(self, name: str) -> str | None:
        """Return the role that a column or a group is named after."""
        return self.role_keys.get(key(name)) or self.role_keys.get(split_measure(name)[0])
