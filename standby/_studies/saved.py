"""The JSON form of results. Version 1 must stay readable, so its fields are spelt out here."""

import json
import math
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args, get_origin

from standby import __version__
from standby._errors import InputError
from standby._reliability.quantities import QUANTITIES
from standby._studies.findings import Findings
from standby._studies.performance import COLUMNS, Performance
from standby._text.models import parse_plan

#: Version 2 adds plans as sizes. Version 3 adds parameters as quantities, plans in the grid, and
#: the plans that `_LATER_PLANS` finds. The oldest that holds the results is written.
FORMAT, VERSION = "standby-results", 3
_LATER_PLANS = re.compile(r"RecordRankedSet|ranks=|\*")
_CELL: dict[str, Any] = {
    "model": str,
    "fit": str,
    "parameters": dict[str, int | float | str],
    "sizes": dict[str, int | str],
    "seed": int,
    "confidence_level": float,
    "bound": str,
    "baseline": str,
    "undefined": dict[str, dict[str, str]],
}
_RESULT: dict[str, Any] = dict.fromkeys(COLUMNS, float | None) | {
    **dict.fromkeys(("method", "quantity"), str),
    "interval": str | None,
    "truth": float,
    **dict.fromkeys(("replications", "failed", "warned"), int),
    **dict.fromkeys(("failures", "warnings"), dict[str, int]),
}
#: JSON has no infinity, which is the mean length of some one-sided bounds.
_INFINITE = ("inf", "-inf")


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a study file or of saved results."""
    try:
        if Path(path).exists() and not Path(path).is_file():
            raise InputError(f"Cannot read {path}: it is not an ordinary file.")
        return Path(path).read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeError:
        raise InputError(f"Cannot read {path}: it is not UTF-8 text. Save it as UTF-8.") from None
    except (TypeError, ValueError):
        raise InputError(f"The path is {path!r:.60}. Give the name of a file.") from None


def check_version(found: object, newest: int) -> None:
    """Refuse a format that this release does not know."""
    if type(found) is not int or found < 1:
        shown = "missing" if found is None else f"{found!r:.40}"
        raise InputError(f"Its format version is {shown}. It should be: version = {newest}")
    if found > newest:
        raise InputError(
            f"It has format version {found}, but standby {__version__} reads only up to version "
            f"{newest}. Upgrade standby."
        )


def dumps(studies: Sequence[Findings], planned: int) -> str:
    """The text of a results file."""
    cells = [
        {"key": study._key}
        | {name: getattr(study, name) for name in _CELL}
        | {"sizes": study._plain_sizes, "results": [_encoded(each) for each in study.performances]}
        for study in studies
    ]
    version = max(map(_version, studies), default=1)
    head = {"format": FORMAT, "version": version, "standby": __version__, "planned": planned}
    return json.dumps(head | {"cells": cells}, indent=1, allow_nan=False) + "\n"


def _version(study: Findings) -> int:
    plans = [size for size in study._plain_sizes.values() if isinstance(size, str)]
    later = [isinstance(value, str) for value in study.parameters.values()]
    later += [each.quantity not in QUANTITIES for each in study.performances]
    return 3 if any([*later, *map(_LATER_PLANS.search, plans)]) else 2 if plans else 1


def _encoded(performance: Performance) -> dict[str, Any]:
    fields = {name: getattr(performance, name) for name in _RESULT}
    return {n: str(x) if isinstance(x, float) and math.isinf(x) else x for n, x in fields.items()}


def load(path: str | os.PathLike[str]) -> tuple[list[dict[str, Any]], int]:
    """The fields of each saved cell's `Study`, and how many cells were planned."""
    text = read_text(path)
    try:
        whole = json.loads(text)
        if whole["format"] != FORMAT:
            raise ValueError
        check_version(whole["version"], VERSION)
        cells = [_cell(cell, whole["version"]) for cell in _fields(whole, {"cells": list})["cells"]]
        names = ({(n, isinstance(x, str)) for n, x in c["parameters"].items()} for c in cells)
        if len({frozenset([*own, *c["sizes"]]) for own, c in zip(names, cells, strict=True)}) > 1:
            raise ValueError
        return cells, _fields(whole, {"planned": int})["planned"]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
        raise InputError(f"{path} does not hold the results of a study, or is damaged.") from None


def _cell(cell: Mapping[str, Any], version: int) -> dict[str, Any]:
    performances = tuple(Performance(**_fields(each, _RESULT)) for each in cell["results"])
    if not performances or (version < 3 and {p.quantity for p in performances} - set(QUANTITIES)):
        raise ValueError
    errors = (getattr(each, name) for each in performances for name in COLUMNS if "_se" in name)
    if any(error < 0 for error in errors if error):
        raise ValueError
    key = _fields(cell, {"key": str | None})["key"]
    fields = _fields(cell, _CELL)
    try:
        sizes = {r: parse_plan(n) if isinstance(n, str) else n for r, n in fields["sizes"].items()}
    except InputError:
        raise ValueError from None
    return fields | {"sizes": sizes, "performances": performances, "_key": key}


def _fields(source: Mapping[str, Any], kinds: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _checked(source[name], kind) for name, kind in kinds.items()}


def _checked(value: Any, kind: Any) -> Any:
    if get_origin(kind) is dict:
        return _fields(value, dict.fromkeys(_checked(value, dict), get_args(kind)[1]))
    if isinstance(value, int | float) and not math.isfinite(value):
        raise ValueError
    if isinstance(value, kind):
        return value
    # Another program may have rewritten 1.0 as 1.
    is_figure = isinstance(None, kind)
    if issubclass(float, kind) and (isinstance(value, int) or (is_figure and value in _INFINITE)):
        return float(value)
    raise ValueError
