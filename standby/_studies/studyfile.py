"""Read a study file into the cells of its grid."""

import hashlib
import itertools
import json
import math
import os
import re
import tomllib
from collections import ChainMap, Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from standby import __version__
from standby._api.models import UserModel
from standby._bayes.priors import BetaPrior, GammaPrior, NormalPrior
from standby._checks import (
    LARGEST_INTEGER,
    MOST_SEED,
    finite_number,
    shown,
    suggestion,
    whole_number,
)
from standby._errors import EstimationError, InputError
from standby._studies.design import Design
from standby._studies.saved import check_version, read_text
from standby._studies.study import FileName
from standby._text.models import is_preset, makers_with, parse, parse_loss, parse_model, parse_plan

VERSION = 1
MOST_CELLS = 10_000
MOST_CHARACTERS = 1_000_000
#: Tables and lists inside one another. A prior in a method's options is five deep.
_DEEPEST = 16
#: These go to `Design` as they stand.
_PLAIN = ("methods", "interval", "replications", "quantities", "confidence_level", "bound")
_OTHERS = ("sizes", "grid", "seed", "prior", "options", "data", "symbols")
_KEYS = ("version", "families", "model", "fit", *_OTHERS, *_PLAIN)
_PRIORS = {kind.__name__: kind for kind in (GammaPrior, NormalPrior, BetaPrior)}
_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_PLAN = re.compile(rf"\s*({_NAME}[.(]|\[)")
_PLACEHOLDER = re.compile(rf"\{{\s*({_NAME})\s*\}}")


@dataclass(frozen=True)
class Cell:
    """One point of the grid."""

    parameters: Mapping[str, float | str]
    design: Design
    #: Changes with anything that could change the cell's results.
    key: str


@dataclass(frozen=True)
class StudyFile:
    """What a study file says."""

    cells: Sequence[Cell]
    #: The families that it states as text.
    families: Sequence[str]
    #: The data that its report analyses: their `file`, and how to read it. Empty if there are none.
    data: Mapping[str, Any]
    folder: str
    #: The report's letter for each parameter that is given one.
    symbols: Mapping[str, Any]

    @property
    def data_paths(self) -> dict[str, str]:
        """The files that `data` names, by their settings. They start from the study's folder."""
        names = {key: str(self.data[key]) for key in ("file", "stress") if key in self.data}
        # A lone dash would be standard input.
        return {key: os.path.join(self.folder or "." * (x == "-"), x) for key, x in names.items()}


def read_study(path: FileName) -> StudyFile:
    """A study file, with its cells checked so that none can be refused once the work has begun."""
    text = read_text(path)
    try:
        file = _parsed(text)
        cells, symbols = list(_cells(file)), dict(_undotted(_table(file, "symbols")))
        return StudyFile(cells, _families(file), _data(file), os.path.dirname(path), symbols)
    except (InputError, EstimationError) as error:
        raise type(error)(f"{path}: {error}") from None


def _parsed(text: str) -> dict[str, Any]:
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"It is past the limit of {MOST_CHARACTERS:,} characters for a study.")
    try:
        file = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"It is not valid TOML: {error!s:.200}.") from None
    except ValueError:  # Python will not convert thousands of digits.
        raise InputError("It holds too large a number. Shorten it.") from None
    except RecursionError:
        raise InputError("It is nested too deeply to be a study file.") from None
    for key, value in file.items():
        _check_extent(key, value, 1)
    return file


def _check_extent(key: str, value: object, depth: int) -> None:
    """Refuse what could not even be quoted in a message."""
    if depth > _DEEPEST:
        raise InputError(f"{key:.60} is nested too deeply, past the limit of {_DEEPEST} levels.")
    if isinstance(value, int) and abs(value) > LARGEST_INTEGER:
        raise InputError(f"{key:.60} holds too large a number. Shorten it.")
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            _check_extent(key, each, depth + 1)


def _cells(file: dict[str, Any]) -> Iterator[Cell]:
    check_version(file.get("version"), VERSION)
    for key in file:
        if key not in _KEYS:
            hint = suggestion("seed" if key == "rng" else key, _KEYS)
            raise InputError(f"{shown(key)} is not a setting.{hint} They are {', '.join(_KEYS)}.")
    for key in ("model", "sizes"):
        if key not in file:
            raise InputError(f"It has no {key}. For an example, see: standby simulate --help")
    apart = ("version", "grid", "families", "data", "symbols")
    settings = {key: x for key, x in file.items() if key not in apart}
    if isinstance(settings.get("methods"), dict):
        _table(file, "methods")
    axes = _axes(_table(file, "grid"), set(_placeholders(settings)))
    # Braces in a formula are brackets, so the families join the settings only now, in a list.
    if "families" in file:
        makers_with(file["families"])
        settings["families"] = _families(file)
    sizes = [_line("sizes", *each) for each in _table(file, "sizes").items()]
    if len(set(roles := [role for line in sizes for row in line[:1] for role in row])) < len(roles):
        raise InputError("[sizes] names a role twice. Give each once.")
    if not 0 < (count := math.prod(map(len, [*axes, *sizes]))) <= MOST_CELLS:
        found = f"{count:,}" if count < LARGEST_INTEGER else "countless"
        raise InputError(f"The grid has {found} cells, but needs from 1 up to {MOST_CELLS:,}.")
    for point in itertools.product(*axes):
        given = dict(ChainMap(*point[::-1]))
        # A plan in the grid may hold the grid's numbers.
        parameters = _filled(given, {n: x for n, x in given.items() if not isinstance(x, str)})
        for chosen in itertools.product(*sizes):
            yield _cell(settings | {"sizes": dict(ChainMap(*chosen[::-1]))}, parameters)


def _families(file: Mapping[str, Any]) -> list[str]:
    given = file.get("families", [])
    return [given] if isinstance(given, str) else given


def _data(file: Mapping[str, Any]) -> dict[str, Any]:
    if "data" not in file:
        return {}
    data = _table(file, "data") if isinstance(file["data"], dict) else {"file": file["data"]}
    if not isinstance(data.get("file"), str) or not data["file"]:
        raise InputError('data names no file. Write data = "NAME", or file = "NAME" under [data].')
    return data


def _placeholders(value: object) -> Iterator[str]:
    """The names that `_filled` replaces. Labels are keys or in lists, and keep their braces."""
    if isinstance(value, str):
        yield from _PLACEHOLDER.findall(value)
    elif isinstance(value, list):
        yield from (name for each in value for name in _placeholders(each))
    elif isinstance(value, dict):
        for key, each in value.items():
            if not (key == "methods" and isinstance(each, list)):
                yield from _placeholders(each)


def _table(file: Mapping[str, Any], key: str) -> dict[str, Any]:
    table = file.get(key, {})
    if not isinstance(table, dict):
        raise InputError(f"{key} is {table!r:.60}, but must be a table, headed [{key}].")
    for name in table.keys() & _KEYS:
        raise InputError(f"{name} is inside [{key}]. Move it above the first [heading].")
    return table


def _line(table: str, key: str, given: Any) -> list[dict[str, Any]]:
    """The values that the names of one line take together."""
    rows = given if isinstance(given, list) else [given]
    rows = [row if isinstance(row, list) else [row] for row in rows]
    names = [name.strip() for name in key.split(",")]
    if table == "sizes" and all(len(row) == 1 for row in rows):
        names = [key]  # A role may have a comma in its name.
    if any(len(row) != len(names) for row in rows):
        raise InputError(
            f"Each entry of {key!r} in [{table}] needs one number for each name, or one plan, as "
            'in n = [2, 3] or "a, b" = [[1, 2], [3, 4]].'
        )
    return [dict(zip(names, row, strict=True)) for row in rows]


def _axes(grid: Mapping[str, Any], used: set[str]) -> list[list[dict[str, Any]]]:
    """The lines of the grid, each of whose values is a number, a plan or a plan's list."""
    axes = [_line("grid", *each) for each in grid.items()]
    defined = [name.strip() for key in grid for name in key.split(",")]
    planned = set[str]()
    for name, value in (each for line in axes for row in line for each in row.items()):
        if isinstance(value, str) and _PLAN.match(value):
            used = used | set(_placeholders(value))
            planned.add(name)
        else:
            finite_number(f"A value of the grid's {name!r} that is no plan", value)
    for name, uses in Counter(defined).items():
        if uses > 1:
            raise InputError(f"The grid has {name!r} twice. Give it once.")
        if name not in used:
            raise InputError(
                f"The grid's {name!r} is not used. Write {{{name}}}, with its braces, in the model "
                "or the sizes. A name has only letters, digits and underscores."
            )
    for name in sorted(used.difference(defined)):
        raise InputError(f"{{{name}}} has no values. Add them under [grid], as in {name} = [1, 2].")
    # A plain size among plans is text too, so that every cell has the same numbers.
    return [[{n: str(x) if n in planned else x for n, x in r.items()} for r in a] for a in axes]


def _cell(settings: Mapping[str, Any], parameters: dict[str, float | str]) -> Cell:
    filled = _filled(settings, parameters)
    plain = {key: filled[key] for key in _PLAIN if key in filled}
    if isinstance(methods := filled.get("methods"), dict):
        # Their order is that of the results, and a key would not otherwise depend on it.
        filled["methods"] = list(methods.items())
    try:
        design = Design(
            _model("model", filled),
            {role: _size(role, size) for role, size in filled["sizes"].items()},
            prior=_prior(filled.get("prior")),
            rng=whole_number("seed", filled.get("seed", 1), 0, MOST_SEED),
            fit=_model("fit", filled) if "fit" in filled else None,
            options=_options(filled.get("options")),
            **plain | ({"methods": _options(methods)} if isinstance(methods, dict) else {}),
        )
    except (InputError, EstimationError) as error:
        place = ", ".join(f"{name} = {value}" for name, value in parameters.items())
        raise type(error)(f"Where {place}: {error}" if place else str(error)) from None
    described = json.dumps([__version__, filled, parameters], sort_keys=True, default=str)
    return Cell(parameters, design, hashlib.sha256(described.encode()).hexdigest()[:32])


def _filled(value: Any, parameters: Mapping[str, float | str]) -> Any:
    if isinstance(value, Mapping):
        return {key: _filled(each, parameters) for key, each in value.items()}
    if isinstance(value, str):
        return _PLACEHOLDER.sub(lambda found: str(parameters.get(found[1], found[0])), value)
    return value


def _model(key: str, settings: Mapping[str, Any]) -> UserModel:
    text = settings[key]
    if not isinstance(text, str) or is_preset(text):
        raise InputError(
            f"{key} is {text!r:.60}, but must be written out, as in "
            '"Series(Exponential(2), n={n}) > Exponential(5)".'
        )
    return parse_model(text, families=settings.get("families", ()))


def _size(role: str, size: Any) -> Any:
    if not isinstance(size, str):
        return size
    if _PLAN.match(size):
        return parse_plan(size)
    if not re.fullmatch(r"\s*\d{1,12}\s*(\*\s*\d{1,12}\s*){0,9}", size):
        raise InputError(
            f"The size of {role} is {size!r:.60}. Give a whole number, a list of them, a "
            'product such as "{n} * {m}", or a plan such as "TypeII({n}, 5)".'
        )
    return math.prod(map(int, size.split("*")))


def _prior(given: Any) -> Any:
    if isinstance(given, Mapping):
        return {name: _prior(each) for name, each in _undotted(given)}
    if isinstance(given, str) and "(" in given:
        return parse(given, _PRIORS, "prior")
    return given


def _undotted(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """TOML reads the bare key unit.rate as a table inside a table."""
    for name, value in table.items():
        if isinstance(value, Mapping):
            yield from ((f"{name}.{inner}", each) for inner, each in _undotted(value))
        else:
            yield name, value


def _options(given: Any) -> Any:
    if not isinstance(given, Mapping):
        return given
    readers = {"prior": _prior, "loss": _loss}
    return {key: readers.get(key, _options)(x) for key, x in given.items()}


def _loss(given: object) -> object:
    return parse_loss(given) if isinstance(given, str) else given
