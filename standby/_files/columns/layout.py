"""Decide which columns of a table feed which role."""

import shlex
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from standby._errors import InputError, warn
from standby._files.columns.censoring import Flag, find_flags, named_flags
from standby._files.columns.contents import (
    counts_rows,
    is_within,
    measured_columns,
    numeric_columns,
    previewed,
)
from standby._files.columns.details import Detail, find_details, holds_modes, own_values, settle
from standby._files.columns.headings import IDENTIFIER, kind_of, name_words
from standby._files.columns.owners import Owners
from standby._files.names import ROLES, Request, key, listed, quoted, stem
from standby._files.numbers import is_number
from standby._files.table import Table

COLUMN_FLAG = "--column ROLE=NAME (columns=)"

_GROUP_FLAG = "--group COLUMN (group=)"
_VALUE_FLAG = "--value COLUMN (value=)"
#: A column looks like labels if each of its values fills so many rows, on average.
_ROWS_A_GROUP = 5


@dataclass
class Layout:
    """The columns of each role. In a long table, `group` says which rows are its own."""

    columns: dict[str, list[int]]
    flags: dict[str, list[Flag]] = field(default_factory=dict)
    details: dict[str, dict[str, int]] = field(default_factory=dict)
    group: int | None = None
    foreign: set[int] = field(default_factory=set)
    """Flags and details that are about columns which are not read."""

    def add(
        self, table: Table, request: Request, role: str, flags: list[Flag], details: list[Detail]
    ) -> None:
        """Give a role the columns that are about its values."""
        flags = _chosen_flags(table, flags)
        flag = flags[0].column if flags else None
        own = settle(table, request, self.columns[role][0], details, flag)
        if "value" in own:
            self.columns[role] = [own.pop("value")]
        self.flags[role] = [each for each in flags if not _repeats_ends(table, each, own)]
        self.details[role] = own


def plan(table: Table, request: Request) -> Layout:
    """Match the request to the table, or say what is missing and how to give it."""
    if not table.preview:
        what = "has no data below its header" if table.has_header else "is empty"
        raise InputError(f"{table.name} {what}. Give a file with columns of numbers.")
    _check_numeric_header(table, request)
    if table.numeric_rows_above > 1:
        warn(
            f"{table.name}: {table.numeric_rows_above} rows of numbers above the header, which is "
            f"row {table.header.index + 1}, were ignored."
        )
    group = _group_column(table, request)
    return _wide(table, request) if group is None else _long(table, request, group)


def _check_numeric_header(table: Table, request: Request) -> None:
    positions = {str(at + 1) for at in range(len(table.names))}
    is_numeric = table.has_header and all(map(is_number, filter(None, table.names)))
    if is_numeric and table.header.matches and positions.issuperset(request.names):
        raise InputError(
            f"{table.name} is ambiguous: its first row, {listed(table.names)}, may be data or the "
            f"names that {COLUMN_FLAG} asks for. Give the columns names in words."
        )


def _group_column(table: Table, request: Request) -> int | None:
    if request.group is not None:
        if request.sole_role == "stress" and not table.find(request.group):
            return None
        return table.find_one(request.group, _GROUP_FLAG)
    column = table.header.role_column
    if column is not None and holds_modes(table, column):
        others = (at for at in range(len(table.names)) if at != column)
        column = next((at for at in others if any(map(request.role_of, table.cells(at)))), None)
    if column is None:
        return None
    has_role_names = any(request.role_of(table.names[at]) for at in numeric_columns(table, []))
    if has_role_names or any(map(table.find, request.names if request.columns else ())):
        return None
    return column


def _long(table: Table, request: Request, group: int) -> Layout:
    named = [] if request.value is None else [table.find_one(request.value, _VALUE_FLAG)]
    if named == [group]:
        raise InputError(f"{_GROUP_FLAG} and {_VALUE_FLAG} name the same column. Give two.")
    taken = {group, *named, *ignored_columns(table, request)}
    flags, details = _beside(table, request, taken)
    taken.update((flag.column for flag in flags), label_columns(table, request))
    values = named or [each.column for each in own_values(table, details, taken)]
    values = values or _values_among(table, taken, details)
    if len(values) != 1:
        turn = "" if table.has_header else " If each sample runs along a row, make it a column."
        raise InputError(
            f"{table.name}: say which column holds the measurements with {_VALUE_FLAG}. "
            f"{table.contents()}{turn}"
        )
    layout = Layout(dict.fromkeys(request.roles, values), group=group)
    for role in request.roles:
        layout.add(table, request, role, flags, [d for d in details if d.role in (None, role)])
    return layout


def ignored_columns(table: Table, request: Request) -> set[int]:
    """The columns that are neither values nor about them, since the caller said what they are."""
    return {column for name in (*request.ignore, *request.carried) for column in table.find(name)}


def label_columns(table: Table, request: Request) -> set[int]:
    """The columns that the caller named for their labels, and that are thus not the values."""
    return {column for name in (*request.where, *request.carried) for column in table.find(name)}


def _beside(
    table: Table, request: Request, taken: Collection[int]
) -> tuple[list[Flag], list[Detail]]:
    """The other columns that are about the values. A column of modes may be a flag too."""
    named = {flag.column for flag in named_flags(table, request)}
    details = [
        each
        for each in find_details(table, request, taken)
        if each.column not in named or each.kind == "modes"
    ]
    return find_flags(table, request, {*taken, *(each.column for each in details)}), details


def _values_among(table: Table, taken: Collection[int], details: Sequence[Detail]) -> list[int]:
    """A table's only numbers are its values, even under a heading such as "count"."""
    named = {*taken, *(each.column for each in details if each.is_named)}
    others = {each.column for each in details}
    ends = {each.column for each in details if each.kind == "end"}
    ids = {at for at, name in enumerate(table.names) if IDENTIFIER.fullmatch(name_words(name))}
    asides: list[set[int]] = [others | ids, (others - ends) | ids, others, set()]
    choices = (measured_columns(table, named | aside) for aside in asides)
    return next(filter(None, choices), [])


def _wide(table: Table, request: Request) -> Layout:
    columns = {
        role: [column for name in names for column in _asked_columns(table, role, name)]
        for role, names in request.columns.items()
        if names
    }
    taken = [column for each in columns.values() for column in each]
    if len(set(taken)) < len(taken):
        raise InputError(f"{COLUMN_FLAG} names a column of {table.name} twice. Use each once.")
    if request.value is not None and request.sole_role is None:
        raise InputError(f"{_VALUE_FLAG} is for a long table, so it needs {_GROUP_FLAG}.")
    if request.sole_role and request.value and not columns and table.find(request.value):
        columns = {request.sole_role: [table.find_one(request.value, _VALUE_FLAG)]}
    ignored = ignored_columns(table, request)
    labelling = label_columns(table, request)
    columns |= _named_after_roles(table, request, columns, ignored | labelling)

    taken = [*ignored, *(column for each in columns.values() for column in each)]
    flags, details = _beside(table, request, taken)
    taken += [*(flag.column for flag in flags), *labelling]
    columns |= _held_in_details(table, request, columns, own_values(table, details, taken))
    if not columns:
        if request.members.get("system") and any(each.kind == "modes" for each in details):
            request = replace(request, sole_role="system")
        columns = _unnamed(table, request, _values_among(table, taken, details))
    layout = Layout(dict(sorted(columns.items(), key=lambda item: item[1][0])))
    _warn_of_nameless_neighbours(table, layout.columns)
    aside = {flag.column for flag in flags} | {detail.column for detail in details}
    owners = Owners(table, request, layout.columns, aside)
    own_flags, own_details = owners.flags(flags), owners.details(details)
    layout.foreign = owners.foreign
    for role in columns:
        layout.add(table, request, role, own_flags.get(role, []), own_details.get(role, []))
    return layout


def _held_in_details(
    table: Table, request: Request, columns: dict[str, list[int]], holders: Sequence[Detail]
) -> dict[str, list[int]]:
    """The roles that have no column but the ends of intervals, or a list of failures."""
    is_whole = request.members.get("system") or "unit" not in request.roles
    strength = request.sole_role or ("system" if is_whole else "unit")
    found: dict[str, list[int]] = {}
    for each in holders:
        words = name_words(table.names[each.column]).split()
        role = each.role or next(filter(None, map(request.role_of, words)), None)
        if role is None and len(holders) == 1 and columns.keys() <= {"stress"} - {strength}:
            role = strength
        if role in request.roles and role not in columns and role not in request.columns:
            found[role] = [each.column]
    return found


def _asked_columns(table: Table, role: str, name: str) -> list[int]:
    """Find a column by name, or a matrix by its stem or by names with commas between them."""
    flag = f"--column {role}=NAME (columns=)"
    if not table.find(name):
        if matrix := [at for at, each in enumerate(table.names) if stem(each) == key(name)]:
            return matrix
        for column in range(len(table.names)) if table.has_header else ():
            if list(map(key, table.cells(column))).count(key(name)) > 1:
                raise InputError(
                    f"{table.name} has no column {quoted(name)} for {flag}, but that is a label "
                    f"in column {quoted(table.title(column))}. Name that column with {_GROUP_FLAG}."
                )
        if "," in name:
            return [table.find_one(part, flag) for part in name.split(",")]
    return [table.find_one(name, flag)]


def _named_after_roles(
    table: Table, request: Request, asked: dict[str, list[int]], ignored: set[int]
) -> dict[str, list[int]]:
    taken = {column for each in asked.values() for column in each} | ignored
    taken.update(column for _, _, name in request.details for column in table.find(name))
    roles = {
        column: role
        for column, name in enumerate(table.names)
        if column not in taken
        and (role := request.role_of(name) or request.role_keys.get(stem(name) or ""))
        and role not in asked
        and role not in request.columns
    }
    # "System" and "Unit" also head serial numbers, beside the columns that hold the strengths.
    serial = [
        column
        for column in roles
        if key(table.names[column]) in ("system", "unit") and _is_serial(table.cells(column))
    ]
    others = (*asked, *(roles[c] for c in roles if c not in serial))
    has_ends = bool(serial) and {"start", "end"} <= {kind_of(name_words(n)) for n in table.names}
    if has_ends or any(role != "stress" for role in others):
        for column in serial:
            name, role = table.names[column], roles.pop(column)
            warn(
                f"{table.name}: column {quoted(name)} looks like labels, not strengths, and was "
                f"ignored. To read it, give --column {role}={name} (columns=)."
            )

    found: dict[str, list[int]] = {}
    for column, role in roles.items():
        found.setdefault(role, []).append(column)
    for role, columns in found.items():
        names = [table.names[column] for column in columns]
        is_matrix = len(set(map(stem, names))) == 1 and not any(map(request.role_of, names))
        if len(names) > 1 and not is_matrix:
            raise InputError(
                f"{table.name}: the columns {listed(names)} could each be {role}. Choose with "
                f"--column {role}=NAME (columns=), or name them {role}1, {role}2 and so on."
            )
    return found


def _is_serial(cells: list[str]) -> bool:
    """Whether cells are all text, or serial numbers."""
    return counts_rows(cells, 1) or not any(map(is_number, cells))


def _unnamed(table: Table, request: Request, numeric: list[int]) -> dict[str, list[int]]:
    """With two files, each can be bare numbers: the one column, or a matrix with no header."""
    role = request.sole_role
    is_numbered = bool(numeric) and counts_rows(table.cells(numeric[0]), 0, 1)
    is_matrix = not table.has_header and role != "stress" and not is_numbered
    if role and numeric and (len(numeric) == 1 or (is_matrix and request.allows_bare_matrix)):
        name = table.names[numeric[0]]
        if Request(ROLES).role_of(name):
            raise InputError(
                f"{table.name} should hold {role} values, but its column is {quoted(name)}. Check "
                f"which file is --stress FILE (stress=), or give --column {role}={name} (columns=)."
            )
        return {role: numeric}
    raise InputError(
        f"{table.name} has no column named after a role ({', '.join(request.roles)}). "
        f"{table.contents()} {_group_hint(table, request)}Say which is which with {COLUMN_FLAG}. "
        f"For a long table add {_GROUP_FLAG}, and for stresses in a second file, --stress FILE "
        "(stress=)."
    )


def _group_hint(table: Table, request: Request) -> str:
    """A column with a few labels may divide the rows, which naming a column alone would pool."""
    for column in range(len(table.names)) if table.has_header and len(table.names) > 1 else ():
        cells = table.cells(column)
        labels = list(dict.fromkeys(cell.strip() for cell in cells))
        if 1 < len(labels) <= len(cells) / _ROWS_A_GROUP:
            name, role = table.title(column), request.sole_role or request.roles[0]
            return (
                f"Column {quoted(name)} seems to divide the rows into groups: to take one, give "
                f"--group {shlex.join([name, '--column', f'{role}={labels[0]}'])}. "
            )
    return ""


def _warn_of_nameless_neighbours(table: Table, columns: dict[str, list[int]]) -> None:
    """A heading merged over a matrix names only the first of its columns."""
    for role, own in columns.items():
        beside = own[-1] + 1
        if table.names[beside : beside + 1] == [""] and any(map(is_number, table.cells(beside))):
            warn(
                f"{table.name}: the numbers to the right of {quoted(table.names[own[-1]])} have "
                f"no heading and were ignored. For a matrix, use {role}1, {role}2 and so on."
            )


def _chosen_flags(table: Table, flags: list[Flag]) -> list[Flag]:
    """One column for each side. Once one is named, another counts only if its name is plain."""
    if any(flag.is_named for flag in flags):
        flags = [flag for flag in flags if flag.is_named or flag.one_is_censored]
    for side in {flag.side for flag in flags}:
        if len(rivals := dict.fromkeys(f.column for f in flags if f.side == side)) > 1:
            raise InputError(
                f"{table.name}: the columns {listed(map(table.title, rivals))} all look like "
                "censoring flags for the same values. Choose one with --censored COLUMN "
                "(censored=), and leave out any other with --ignore COLUMN (ignore=)."
            )
    return flags


def _repeats_ends(table: Table, flag: Flag, details: dict[str, int]) -> bool:
    """Whether 0 and 1 only tell equal ends from others, as in lifelines, or open ends."""
    if flag.is_named or "start" not in details or not is_within(table, flag.column, 0, 1):
        return False
    low, high, ones = (
        previewed(table, at) for at in (details["start"], details["end"], flag.column)
    )
    splits = (low == high, np.isnan(high))
    return any(each.any() and len(set(each == (ones == 1))) == 1 for each in splits)
