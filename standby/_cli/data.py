"""The flags that read a data file, and the fit of a model to what they read."""

import argparse
import contextlib
import hashlib
import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, cast

import numpy as np

from standby._api.fit import Fit
from standby._api.models import UserModel
from standby._blocks.base import Block
from standby._cli.options import add_repeatable, named_call, pairs
from standby._data.observations import Exact, LeftCensored, RightCensored
from standby._data.plan import StatedPlan
from standby._data.samples import SampleBatch
from standby._data.support import check_support
from standby._errors import (
    InputError,
    UnidentifiedError,
    collecting_warnings,
    warn,
)
from standby._files import Data, read, reader
from standby._files.data import Cell
from standby._files.formats.source import opened
from standby._files.names import ROLES
from standby._files.request import usual_role
from standby._likelihood.terms.pairs import possible_pairs
from standby._text.models import parse_plan

_REPEATABLE = {
    "censored": "the column that marks right-censored rows, or COLUMN=VALUE, or none",
    "left_censored": "the column that marks left-censored rows, or COLUMN=VALUE",
    "counts": "how many items each row stands for; this and the next ten take ROLE=COLUMN too",
    "failures": "how many items failed at each value",
    "suspensions": "how many items left the test there unfailed",
    "tested": "how many were tried or inspected once at the value; --failures had failed by it",
    "at_risk": "how many of one group began the period that ends at the value; with --failures",
    "survivors": "the values of the items that did not fail, in a column of their own",
    "start": "the start of the interval in which an item failed",
    "end": "the end of that interval",
    "entry": "the age or proof load that an item had to survive to be seen",
    "modes": "the member of a Series that failed",
    "batch": "the batch, lot or heat that each item came from",
    "ignore": "a column to leave out, whatever it looks like",
    "group": "in a long table, the column that says which sample a row belongs to",
}
_PASSED_ON = {
    "value": ("COLUMN", "in a long table, the column of measurements"),
    "stress": ("FILE", "a second file, which holds the stresses"),
    "sheet": ("NAME", "a workbook's sheet, by name or by position from 1"),
    "stress_sheet": ("NAME", "the sheet that holds the stresses"),
    "delimiter": ("CHAR", "the character between cells, or tab or space"),
    "decimal": ("MARK", "the decimal mark, . or ,"),
    "encoding": ("NAME", "a text encoding, such as cp1251"),
}
#: Two columns are the same measurements if they differ by less than this share of their range.
_ROUNDING = 0.01
#: The file is read once for each group.
_MOST_GROUPS = 1000


def add_file_flags(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each option of `read`."""
    group = parser.add_argument_group("reading the file (columns named after roles need no flag)")
    column = (
        "a role's column, or its label in a long table (repeatable); NAME alone is the unit's, if "
        "the model takes no other data"
    )
    add_repeatable(group, "--column", "ROLE=NAME", column)
    for name, meaning in _REPEATABLE.items():
        add_repeatable(group, _flag(name), "COLUMN", meaning)
    add_repeatable(group, "--where", "COLUMN=VALUE", "keep only these rows (repeatable)")
    plan = 'how the test was run, such as "TypeII(20, 5)"; without ROLE, that of the strengths'
    add_repeatable(group, "--plan", "[ROLE=]PLAN", plan)
    for name, (metavar, meaning) in _PASSED_ON.items():
        group.add_argument(_flag(name), metavar=metavar, help=meaning)


def file_flags_given(args: argparse.Namespace) -> list[str]:
    """The flags of `add_file_flags` that were used."""
    names = ("column", "plan", "where", *_REPEATABLE, *_PASSED_ON)
    return [_flag(name) for name in names if getattr(args, name)]


def _flag(argument: str) -> str:
    return f"--{argument.replace('_', '-')}"


def read_samples(
    path: str,
    model: UserModel,
    args: argparse.Namespace,
    needs_stress: bool = True,
    seeks_batches: bool = False,
) -> Data:
    """The samples for a model's roles, with each measurement counted once.

    If it `seeks_batches`, a column that is headed as batches are needs no --batch.
    """
    if not model.parameters:
        raise InputError(
            "The model has nothing to estimate. Leave out the parameters that are unknown, as in "
            "Weibull(), or leave out the file and use `standby eval`."
        )
    needed = {role for role in model.roles if needs_stress or role != "stress"}
    named = (x if "=" in x or needed != {"unit", "system"} else f"unit={x}" for x in args.column)
    options: dict[str, Any] = {
        **{name: getattr(args, name) for name in (*_REPEATABLE, *_PASSED_ON)},
        "columns": _by_name("--column ROLE=NAME", named),
        "plan": _plans(args.plan) or None,
        "where": _by_name("--where COLUMN=VALUE", args.where),
        "batch": args.batch or seeks_batches,
        "paired": [pair for _, pair in possible_pairs(model._named, model.roles)],
    }
    data = read(_or_bundled(path), model=model, needs_stress=needs_stress, **options)
    for cell in data._extremes:
        _require_possible(model, cell)
    _warn_of_foreign_roles(data, model)
    if "unit" in data and model._named.unit_is_system:  # As with standby at system level.
        warn(
            "In this model a unit is the whole system, so each value of unit was taken as a "
            "system's strength. If that is right, name the data system. If not, give the parts."
        )
    samples, sources = dict(data), list(data.sources)
    blocks = model._named.roles
    # Wholes come before their parts, so that the finest data are the ones that are kept.
    for role in sorted(data, key=lambda role: -blocks[role]._depth):
        others = {id(blocks[name]): each for name, each in samples.items() if name != role}
        if _same(samples[role], _implied(blocks[role], others)):
            del samples[role]
            sources.append(f"left out: {role}, which repeats the other data")
            warn(
                f"The values of {role} follow row by row from those of its parts, so they are the "
                f"same tests, and {role} was left out so as not to count them twice. To fit {role} "
                "instead, leave out each part with --column ROLE= and no name."
            )
    return Data(samples, sources)


def labels(args: argparse.Namespace, column: str) -> list[str]:
    """The labels that a column of the file has, in the rows that --where keeps."""
    where = _by_name("--where COLUMN=VALUE", args.where)
    how = (args.sheet, args.stress_sheet), args.delimiter, args.decimal, args.encoding
    with collecting_warnings():  # Each group repeats them.
        found = reader.labels(_or_bundled(args.file), column, where, *how)
    if not 0 < len(found) <= _MOST_GROUPS:
        raise InputError(
            f"--by {column} makes {len(found):,} groups, but needs from 1 up to the limit of "
            f"{_MOST_GROUPS:,}."
        )
    return found


class _Piped(io.BytesIO):
    """What came through a pipe. It starts again whenever it has been read to its end."""

    def read(self, size: int | None = -1, /) -> bytes:
        if not (block := super().read(size)):
            self.seek(0)
        return block


def keep_piped(args: argparse.Namespace) -> None:
    """Let the files be read more than once, even if they are standard input or a pipe."""
    for flag in ("file", "stress"):
        path = vars(args)[flag]
        if path == "-" or (path and os.path.exists(path) and not os.path.isfile(path)):
            with opened(path) as (name, stream, _):
                vars(args)[flag] = kept = _Piped(stream.read())
                kept.name = name


def fingerprints(args: argparse.Namespace) -> Iterator[tuple[str, str]]:
    """The name and the SHA-256 of each file."""
    for source in filter(None, (args.file, args.stress)):
        with collecting_warnings(), opened(path := _or_bundled(source)) as (name, stream, _):
            digest = hashlib.file_digest(cast(io.BufferedReader, stream), "sha256").hexdigest()
        yield name if path is source else f"{source}, the example file", digest


def _by_name(flag: str, texts: Iterable[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name, value in pairs(flag, texts):
        found.setdefault(name, []).append(value)
    return found


def fitted(model: UserModel, data: Data) -> Fit:
    """Fit the model. A sample that is missing or unusable is explained by what was read."""
    try:
        return model.fit(**data)
    except InputError as error:
        is_incomplete = isinstance(error, UnidentifiedError) and _ignored(data)
        cure = " Name a column with --column ROLE=NAME." if is_incomplete else ""
        raise InputError(f"{error} Read {'; '.join(data.sources)}.{cure}") from None


def _plans(texts: list[str]) -> dict[str | None, StatedPlan]:
    """The plan of each role. One that names no role is under None."""
    plans: dict[str | None, StatedPlan] = {}
    for role, text in map(named_call, texts):
        if role in plans:
            raise InputError("--plan is given twice for one sample. Give each as ROLE=PLAN.")
        plans[role] = parse_plan(text)
    return plans


def _or_bundled(path: str) -> str:
    """Let the manual's examples run from any folder."""
    if isinstance(path, str) and path.endswith(".csv") and not os.path.lexists(path):
        from standby import datasets  # A file that exists need not wait for it.

        with contextlib.suppress(InputError):
            bundled = str(datasets.path(path))
            warn(f"There is no {path} in this folder, so the example file of that name was read.")
            return bundled
    return path


def _require_possible(model: UserModel, cell: Cell) -> None:
    """Refuse a value that the model cannot take, by its place in the file and not in an array."""
    kind = LeftCensored if cell.is_left_censored else RightCensored if cell.is_censored else Exact
    alone = SampleBatch([kind(np.array([[cell.value]]))])
    try:
        check_support(cell.role, model._named.roles[cell.role], alone)
    except InputError as error:
        reason = str(error).removeprefix(cell.role).removeprefix("[0]")
        raise InputError(
            f"{cell.place}: the value{reason} If it stands for no reading, empty the cell."
        ) from None


def _ignored(data: Data) -> str:
    return " ".join(line for line in data.sources if line.startswith("ignored in "))


def _warn_of_foreign_roles(data: Data, model: UserModel) -> None:
    """A column called spare, for a model with no spare, suggests that the model is a mistake."""
    roles = {usual_role(name) for name in re.findall(r"'([^']*)'", _ignored(data))}
    if foreign := [role for role in ROLES if role in roles and role not in model.roles]:
        warn(
            f"The file has data for {' and '.join(foreign)}, which were ignored because the "
            f"model's roles are {', '.join(model.roles)}. Check that this is the right model."
        )


def _implied(block: Block, samples: Mapping[int, Any]) -> Any:
    """The values that a block would have if the samples of its parts were its own parts."""
    if id(block) in samples:
        own = samples[id(block)]
        return own.ravel() if isinstance(own, np.ndarray) else None
    parts = [_implied(child, samples) for child in block._children]
    if any(part is None for part in parts) or len(set(map(len, parts))) != 1:
        return None
    if not (block._is_assembled) or len(parts[0]) % block._copies:
        return None
    return block._value([part.reshape(-1, block._copies) for part in parts])


def _same(given: Any, implied: Any) -> bool:
    if implied is None or not isinstance(given, np.ndarray) or not 1 < given.size == implied.size:
        return False
    return bool(np.abs(given.ravel() - implied).max() <= _ROUNDING * np.ptp(given))
