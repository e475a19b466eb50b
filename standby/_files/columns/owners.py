"""In a wide table, decide whose values each flag or detail is about."""

import re
from collections.abc import Sequence

import numpy as np

from standby._errors import InputError, warn
from standby._files.columns.censoring import NONE_FLAG, Flag
from standby._files.columns.details import Detail
from standby._files.names import ROLES, option
from standby._files.table import Column, Table

_LEFT_OUT = ""


class Owners:
    """Gives a column to the role in its name, or else to the one that it can only mean."""

    def __init__(self, table: Table, columns: dict[str, list[Column]], aside: set[Column]) -> None:
        self._columns = columns
        #: The columns that turned out to be about values that are not read.
        self.foreign: set[Column] = set()
        self._measured = set(table.numeric(aside) if aside else ())
        self._strengths = [role for role in columns if role != "stress"] or list(columns)
        self._firsts = {own[0]: role for role, own in columns.items()}

    def flags(self, flags: Sequence[Flag]) -> dict[str, list[Flag]]:
        """The censoring columns of each role."""
        owned: dict[str, list[Flag]] = {role: [] for role in self._columns}
        follows = {own[-1].index + 1: role for role, own in self._columns.items()}
        general, has_named = [], any(flag.is_named for flag in flags)
        for flag in flags:
            is_sure = flag.is_named or flag.one_is_censored or flag.column.index in follows
            if owner := self._by_name(flag.column):
                owned[owner].append(flag)
            elif owner is None and (is_sure or not has_named):
                general.append(flag)
        places, first = {flag.column.index for flag in general}, self._strengths[0]
        for flag in general:
            if len(places) > 1 and places <= follows.keys():
                owned[follows[flag.column.index]].append(flag)
            elif len(self._strengths) == 1:
                is_presumed = len(self._columns) > 1 and len({f.column for f in flags}) == 1
                owned[first].append(flag._replace(is_presumed=is_presumed))
            else:
                fault = f"may censor any of {', '.join(self._strengths)}"
                cure = f"Name it after its role, as in {first}_censored, or ignore it with"
                raise InputError(flag.column.says(f"{fault}. {cure} {NONE_FLAG}."))
        for role in filter(owned.get, owned):
            self._refuse_matrix(role, owned[role][0].column)
        return owned

    def details(self, details: Sequence[Detail]) -> dict[str, list[Detail]]:
        """The other columns of each role."""
        owned: dict[str, list[Detail]] = {role: [] for role in self._columns}
        for each in details:
            owner = each.role or self._by_name(each.column)
            if owner is None:
                alike = [other.column.index for other in details if other.kind == each.kind]
                owner = self._by_place(each.column, each.kind, alike)
            is_optional = each.kind in ("modes", "start", "end") and not each.is_named
            if owner in owned and not (is_optional and len(self._columns[owner]) > 1):
                self._refuse_matrix(owner, each.column)
                owned[owner].append(each)
        return owned

    def _by_name(self, column: Column) -> str | None:
        """A column that is named after one that is not being read is left out with it."""
        table, words = column.table, f" {column.words} "
        named = {each for each in table.besides([column]) if f" {each.words} " in words}
        owners = [role for first, role in self._firsts.items() if first == column]
        owners += [role for first, role in self._firsts.items() if first in named]
        if not words.startswith(" proof "):
            owners += [role for k, role in table.request.role_keys.items() if f" {k} " in words]
        # Minitab's Temp80 goes with Cens80.
        if number := re.findall(r"\d+$", column.words):
            named |= {each for each in self._measured if re.findall(r"\d+$", each.words) == number}
            owners += [role for first, role in self._firsts.items() if first in named]
        if owner := next((role for role in owners if role in self._columns), None):
            return owner
        is_foreign = any(f" {role} " in words for role in ROLES[2:]) and " proof " not in words
        if not is_foreign and named.isdisjoint(self._measured):
            return None
        self.foreign.add(column)
        return _LEFT_OUT

    def _by_place(self, column: Column, kind: str, alike: list[int]) -> str:
        """`alike` has the places of all the columns of its kind."""
        firsts, strength = self._firsts, self._strengths[0]
        before = [role for first, role in firsts.items() if first.index < column.index]
        if len(firsts) == 1:
            return strength
        if len(alike) > 1 and min(alike) > min(first.index for first in firsts):
            return before[-1]
        if kind == "modes":
            return "system" if "system" in self._columns else strength
        is_empty = np.isnan(column.numbers)
        fitting = [r for first, r in firsts.items() if (np.isnan(first.numbers) == is_empty).all()]
        if kind == "counts" and len(fitting) == 1:
            return fitting[0]
        if before and len(before) < len(firsts):
            return before[-1]
        if kind == "counts" and (column.numbers[~is_empty] == 1).all():
            return _LEFT_OUT
        if kind != "counts" and len(self._strengths) == 1:
            if kind == "entry":
                warn(column.says(f"was taken to be about {strength} only."))
            return strength
        fault = f"may be about any of {', '.join(self._columns)}"
        cure = f"{option(kind, f'{strength}={column.title}')}, once for each role that it is about"
        raise InputError(column.says(f"{fault}. Give {cure}, or {option('ignore', column.title)}."))

    def _refuse_matrix(self, role: str, column: Column) -> None:
        if len(self._columns[role]) > 1:
            fault = f"cannot say which values of the {role} matrix it is about"
            cure = f"Put one value in each row, or give {option('ignore', column.title)}"
            raise InputError(column.says(f"{fault}. {cure}."))
