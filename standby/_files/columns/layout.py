"""Decide which columns of a table feed which role."""

import re
import shlex
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from standby._errors import InputError, warn
from standby._files.columns.censoring import Flag, find_flags, named_flags
from standby._files.columns.details import (
    Detail,
    find_details,
    holds_modes,
    measured_columns,
    own_values,
    settle,
)
from standby._files.columns.owners import Owners
from standby._files.names import COLUMN_FLAG, key, listed, option, quoted
from standby._files.numbers import is_missing, is_number
from standby._files.request import usual_role
from standby._files.table import Column, Table, titles
from standby._files.words import BATCH, kind_of

_GROUP_FLAG, _VALUE_FLAG = option("group"), option("value")
#: A column looks like labels if each of its values fills so many rows, on average.
_ROWS_A_GROUP = 5

_ByRole = dict[str, list[Column]]


class RoleColumns(NamedTuple):
    """The columns of one role."""

    role: str
    values: list[Column]
    flags: list[Flag]
    details: dict[str, Column]

    @property
    def every(self) -> list[Column]:
        """Whatever their kind."""
        return [*self.values, *(flag.column for flag in self.flags), *self.details.values()]


class Layout(NamedTuple):
    """The columns of each role. In a long table, `group` says which rows are its own."""

    roles: list[RoleColumns]
    group: Column | None = None
    #: Flags and details that are about columns which are not read.
    foreign: Collection[Column] = ()


def layout_of(table: Table) -> Layout:
    """Match the request to the table, or say what is missing and how to give it."""
    if not table.preview:
        what = "has no data below its header" if table.has_header else "is empty"
        raise InputError(f"{table.name} {what}. Give a file with columns of numbers.")
    positions = {str(at + 1) for at in range(len(table.names))}
    is_numeric = table.has_header and all(map(is_number, filter(None, table.names)))
    if is_numeric and table.header.matches and positions.issuperset(table.request.names):
        raise InputError(
            f"{table.name} is ambiguous: its first row, {listed(table.names)}, may be data or the "
            f"names that {COLUMN_FLAG} asks for. Give the columns names in words."
        )
    if table.numeric_rows_above > 1:
        warn(
            f"{table.name}: {table.numeric_rows_above} rows of numbers above the header, which is "
            f"row {table.header.row + 1}, were ignored."
        )
    group = _group_column(table)
    return _long(table, group) if group else _wide(table)


def _group_column(table: Table) -> Column | None:
    request = table.request
    if request.group is not None:
        if request.sole_role == "stress" and not table.find(request.group):
            return None
        return table.find_one(request.group, _GROUP_FLAG)
    at = table.header.role_column
    # In a row that is longer than the header, the labels may lie beyond every column.
    if at is None or at >= len(table.columns) or (request.columns and table.find(*request.names)):
        return None
    if any(column.role and column.has_numbers for column in table.columns):
        return None
    if not holds_modes(column := table.columns[at]):
        return column
    return next((x for x in table.besides([column]) if any(map(request.role_of, x.cells))), None)


def _long(table: Table, group: Column) -> Layout:
    request = table.request
    named = [] if request.value is None else [table.find_one(request.value, _VALUE_FLAG)]
    if named == [group]:
        raise InputError(f"{_GROUP_FLAG} and {_VALUE_FLAG} name the same column. Give two.")
    flags, details, taken = _beside(table, {group, *named})
    values = named or [each.column for each in own_values(table, details, taken)]
    values = values or _values_among(table, taken, details)
    if len(values) != 1:
        turn = "" if table.has_header else " If each sample runs along a row, make it a column."
        raise InputError(
            f"{table.name}: say which column holds the measurements with {_VALUE_FLAG}. "
            f"{table.contents()}{turn}"
        )
    owned = {role: [x for x in details if x.role in (None, role)] for role in request.roles}
    return Layout([_settled(role, values, flags, own) for role, own in owned.items()], group)


def _wide(table: Table) -> Layout:
    request = table.request
    columns = {
        role: [column for name in names for column in _asked_columns(table, role, name)]
        for role, names in request.columns.items()
        if names
    }
    if len(_among(columns)) < sum(map(len, columns.values())):
        raise InputError(f"{COLUMN_FLAG} names a column of {table.name} twice. Use each once.")
    if request.value is not None and request.sole_role is None:
        raise InputError(f"{_VALUE_FLAG} is for a long table, so it needs {_GROUP_FLAG}.")
    if request.sole_role and request.value and not columns and table.find(request.value):
        columns = {request.sole_role: [table.find_one(request.value, _VALUE_FLAG)]}
    columns |= _named_after_roles(table, columns)

    flags, details, taken = _beside(table, _among(columns))
    columns |= _held_in_details(table, columns, own_values(table, details, taken))
    if not columns:
        has_modes = request.members("system") and any(each.kind == "modes" for each in details)
        sole_role = "system" if has_modes else request.sole_role
        columns = _unnamed(table, sole_role, _values_among(table, taken, details))
    in_order = dict(sorted(columns.items(), key=lambda item: item[1][0].index))
    for role, own in in_order.items():
        # A heading merged over a matrix names only the first of its columns.
        if any(not x.name and x.has_numbers for x in table.columns[own[-1].index + 1 :][:1]):
            warn(
                f"{table.name}: the numbers to the right of {quoted(own[-1].name)} have no "
                f"heading and were ignored. For a matrix, use {role}1, {role}2 and so on."
            )
    owners = Owners(table, in_order, {x.column for x in flags} | {x.column for x in details})
    own_flags, own_details = owners.flags(flags), owners.details(details)
    roles = [_settled(r, own, own_flags[r], own_details[r]) for r, own in in_order.items()]
    return Layout(roles, foreign=owners.foreign)


def _among(columns: _ByRole) -> set[Column]:
    return {column for own in columns.values() for column in own}


def _beside(table: Table, used: set[Column]) -> tuple[list[Flag], list[Detail], set[Column]]:
    """The flags and details beside the `used` columns, and all that cannot hold further values."""
    taken, named = used | table.ignored, {flag.column for flag in named_flags(table)}
    # A column of modes may be a flag too.
    details = [x for x in find_details(table, taken) if x.column not in named or x.kind == "modes"]
    flags = find_flags(table, taken | {each.column for each in details})
    return flags, details, taken | table.labelling | {flag.column for flag in flags}


def _values_among(table: Table, taken: set[Column], details: Sequence[Detail]) -> list[Column]:
    """A table's only numbers are its values, even under a heading such as "count"."""
    named = taken | {each.column for each in details if each.is_named}
    others = {each.column for each in details}
    ends = {each.column for each in details if each.kind == "end"}
    ids = {column for column in table.columns if column.is_identifier}
    asides: list[set[Column]] = [others | ids, (others - ends) | ids, others, set()]
    return next(filter(None, (measured_columns(table, named | aside) for aside in asides)), [])


def _held_in_details(table: Table, columns: _ByRole, holders: Sequence[Detail]) -> _ByRole:
    """The roles that have no column but the ends of intervals, or a list of failures."""
    request, found = table.request, {}
    for each in holders:
        is_whole = request.members("system") or "unit" not in request.roles
        strength = request.sole_role or ("system" if is_whole else "unit")
        in_heading = filter(None, map(request.role_of, each.column.words.split()))
        role = each.role or next(in_heading, None)
        if role is None and len(holders) == 1 and columns.keys() <= {"stress"} - {strength}:
            role = strength
        if role in request.roles and role not in columns and role not in request.columns:
            found[role] = [each.column]
    return found


def _asked_columns(table: Table, role: str, name: str) -> list[Column]:
    """Find a column by name, or a matrix by its stem or by names with commas between them."""
    flag = f"--column {role}=NAME (columns=)"
    if table.find(name):
        return [table.find_one(name, flag)]
    if matrix := [column for column in table.columns if column.stem == key(name)]:
        return matrix
    for column in table.columns if table.has_header else ():
        if list(map(key, column.cells)).count(key(name)) > 1:
            raise InputError(
                f"{table.name} has no column {quoted(name)} for {flag}, but that is a label in "
                f"column {column}. Name that column with {_GROUP_FLAG}."
            )
    return [table.find_one(part, flag) for part in name.split(",")]


def _named_after_roles(table: Table, asked: _ByRole) -> _ByRole:
    request = table.request
    details = table.find(*(name for *_, name in request.details))
    roles = {
        column: role
        for column in table.besides({*_among(asked), *table.ignored, *table.labelling, *details})
        if (role := column.role or request.role_keys.get(column.stem or ""))
        if role not in asked and role not in request.columns
    }
    # "System" and "Unit" also head serial numbers, beside the columns that hold the strengths.
    vague = (column for column in roles if column.key in ("system", "unit"))
    serial = [column for column in vague if column.counts_from(1) or not column.has_numbers]
    others = {*asked, *(role for column, role in roles.items() if column not in serial)}
    has_ends = serial and {"start", "end"} <= {kind_of(each.words) for each in table.columns}
    if has_ends or others - {"stress"}:
        for column in serial:
            cure = f"To read it, give --column {roles.pop(column)}={column.name} (columns=)."
            warn(column.says(f"looks like labels, not strengths, and was ignored. {cure}"))

    found: _ByRole = {}
    for column, role in roles.items():
        found.setdefault(role, []).append(column)
    for role, own in found.items():
        if len(own) > 1 and (len({x.stem for x in own}) > 1 or any(x.role for x in own)):
            raise InputError(
                f"{table.name}: the columns {listed(x.name for x in own)} could each be {role}. "
                f"Choose with --column {role}=NAME (columns=), or name them {role}1, {role}2 and "
                "so on."
            )
    return found


def _unnamed(table: Table, role: str | None, numeric: list[Column]) -> _ByRole:
    """With two files, each can be bare numbers: the one column, or a matrix with no header."""
    request = table.request
    is_numbered = numeric and numeric[0].counts_from(0, 1)
    is_matrix = not (table.has_header or role == "stress" or is_numbered)
    if role and numeric and (len(numeric) == 1 or (is_matrix and request.allows_bare_matrix)):
        if usual_role(name := numeric[0].name):
            raise InputError(
                f"{table.name} should hold {role} values, but its column is {quoted(name)}. Check "
                f"which file is --stress FILE (stress=), or give --column {role}={name} (columns=)."
            )
        return {role: numeric}
    raise InputError(
        f"{table.name} has no column named after a role ({', '.join(request.roles)}). "
        f"{table.contents()} {_group_hint(table, role or request.roles[0])}Say which is which with "
        f"{COLUMN_FLAG}. For a long table add {_GROUP_FLAG}, and for stresses in a second file, "
        "--stress FILE (stress=)."
    )


def _group_hint(table: Table, role: str) -> str:
    """A column with a few labels may divide the rows, which naming a column alone would pool."""
    for column in table.columns if table.has_header and len(table.columns) > 1 else ():
        labels = list(dict.fromkeys(map(str.strip, column.cells)))
        if 1 < len(labels) <= len(column.cells) / _ROWS_A_GROUP:
            cure = f"give --group {shlex.join([column.title, '--column', f'{role}={labels[0]}'])}"
            return f"Column {column} seems to divide the rows into groups: to take one, {cure}. "
    return ""


def _settled(
    role: str, values: list[Column], flags: list[Flag], details: list[Detail]
) -> RoleColumns:
    """One flag for each side. Once one is named, another counts only if its name is plain."""
    if any(flag.is_named for flag in flags):
        flags = [flag for flag in flags if flag.is_named or flag.one_is_censored]
    for side in {flag.side for flag in flags}:
        if len(rivals := dict.fromkeys(f.column for f in flags if f.side == side)) > 1:
            raise InputError(
                f"{values[0].table.name}: the {titles(rivals)} all look like censoring flags for "
                f"the same values. Choose one with {option('censored')}, and leave out any other "
                f"with {option('ignore')}."
            )
    own = settle(values[0], details, flags[0].column if flags else None)
    values = [own.pop("value")] if "value" in own else values
    return RoleColumns(role, values, [each for each in flags if not _repeats_ends(each, own)], own)


def _repeats_ends(flag: Flag, details: dict[str, Column]) -> bool:
    """Whether 0 and 1 only tell equal ends from others, as in lifelines, or open ends."""
    if flag.is_named or "start" not in details or not flag.column.is_within(0, 1):
        return False
    low, high, is_one = details["start"].numbers, details["end"].numbers, flag.column.numbers == 1
    splits = (low == high, np.isnan(high))
    return any(each.any() and len(set(each == is_one)) == 1 for each in splits)


def kept_columns(own: RoleColumns, free: list[Column], is_long: bool) -> dict[str | None, Column]:
    """The columns that go along with a role's items: by condition, and under None the batches."""
    role, table = own.role, own.values[0].table
    request = table.request
    kept: dict[str | None, Column] = {
        name: table.find_one(name, f"the law of {role} that names it")
        for name in (request.blocks[role]._conditions if role in request.blocks else ())
        if not is_long or table.find(name)  # A long table may have no rows of the role.
    }
    for _, owner, name in request.batches:
        if owner == role or (owner is None and role != "stress"):
            kept[None] = table.find_one(name, option("batch"))
    sizes, seeks = {}, request.seeks_batches and role != "stress" and len(own.values) == 1
    for column in (each for each in free if seeks and re.fullmatch(BATCH, each.words)):
        beside = zip(column.preview, own.values[0].preview, strict=True)
        cells = [cell for cell, value in beside if value.strip()]
        if 1 < len(set(map(key, cells))) < len(cells) and not any(map(is_missing, cells)):
            sizes[column] = len(set(map(key, cells)))
    # Panels are cut from batches, and the next lot is of the larger kind.
    return kept | ({None: min(sizes, key=sizes.__getitem__)} if sizes else {})
