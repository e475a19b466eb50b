"""Compare names as people type them, and quote them in messages."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

ROLES = ("system", "unit", "active", "spare", "stress")
COLUMN_FLAG = "--column ROLE=NAME (columns=)"
DELIMITER_FLAG = "--delimiter (delimiter=)"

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


def first_rows(numbers: Sequence[object]) -> str:
    """Write "row 7" or "rows 7, 9", with no more than five numbers."""
    shown = ", ".join(map(str, numbers[:5])) + " and more" * (len(numbers) > 5)
    return f"{'row' if len(numbers) == 1 else 'rows'} {shown}"
