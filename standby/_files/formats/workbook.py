"""Choose a sheet of a workbook, and open it as a table."""

import contextlib
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, TYPE_CHECKING

from standby._errors import InputError
from standby._files.limits import check_size
from standby._files.names import key, listed, option, quoted, split_measure
from standby._files.numbers import is_number
from standby._files.request import Request
from standby._files.table import Row, Table

if TYPE_CHECKING:
    from standby._files.formats.xlsx import Tab

_SHEET_FLAG = "--sheet NAME (sheet=)"
#: Files that are not read, by their first bytes or by a member of their archive.
_OTHER_STARTS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook or has a password",
    b"PAR1\x15": "a Parquet file",
    b"ARROW1\0": "an Arrow or Feather file",
    b"\x1f\x8b": "compressed with gzip",
}
_OTHER_MEMBERS = {
    "xl/workbook.bin": "a binary .xlsb workbook",
    "content.xml": "an OpenDocument file",
    "Index/Document.iwa": "an Apple Numbers file",
    "word/document.xml": "a Word document",
}


def is_workbook(name: str, stream: IO[bytes]) -> bool:
    """Judge by the first bytes, since standard input has no ending and endings can lie."""
    start = stream.read(8)
    for mark, kind in _OTHER_STARTS.items():
        if start.startswith(mark):
            raise _other_format(name, kind)
    return start.startswith(b"PK\x03\x04")


class Sheets:
    """The sheets of a workbook, each of which can be opened as a table."""

    def __init__(self, name: str, stream: IO[bytes]) -> None:
        from standby._files.formats.xlsx import Workbook  # Text files need not wait for openpyxl.

        with _guarded(name):
            archive = zipfile.ZipFile(stream)
            size = sum(part.file_size for part in archive.infolist())
            check_size(f"{name}, unpacked,", size=size)
            for member in _OTHER_MEMBERS.keys() & archive.namelist():
                raise _other_format(name, _OTHER_MEMBERS[member])
            self._book = Workbook(archive)
        self._name, self._tabs = name, self._book.tabs
        self._pages = [tab for tab in self._tabs if tab.is_visible and tab.has_cells]

    def tables(
        self, request: Request, sheet: str | int | None, stress_sheet: str | int | None
    ) -> list[Table]:
        """One sheet, or two if the stresses have a sheet to themselves."""
        if sheet is None and stress_sheet is None and "stress" in request.roles:
            stress_sheet = self._of_stresses(request)
        if stress_sheet is None:
            return [self.table(request, sheet)]
        strengths, stresses = request.halves(option("stress_sheet", "NAME"))
        first = self.table(strengths, sheet, besides=stress_sheet)
        return [first, self._open(self._find(stress_sheet), stresses)]

    def table(
        self, request: Request, sheet: str | int | None, besides: str | int | None = None
    ) -> Table:
        """Open the sheet that was asked for, or else the only one that can be meant."""
        # One --sheet serves both files, so it need not fit a file of stresses that has no choice.
        has_no_choice = request.sole_role == "stress" and len(self._pages) == 1
        if sheet is not None and (not has_no_choice or any(t.title == sheet for t in self._tabs)):
            return self._open(self._find(sheet), request)
        tables = self._every(request, None if besides is None else self._find(besides))
        numeric = {title: each for title, each in tables.items() if _has_numbers(each)}
        choices = (
            [title for title, each in numeric.items() if each.header.matches]
            or [title for title in numeric if request.role_of(title)]
            or list(numeric)
            or list(tables)[:1]
        )
        if len(choices) != 1:
            also = ", and any of stresses with --stress-sheet" * ("stress" in request.roles)
            raise InputError(
                f"{self._name} has {self._described()}. Choose one with {_SHEET_FLAG}{also}."
            )
        return self._open(self._find(choices[0]), request) if request.where else tables[choices[0]]

    def _every(self, request: Request, besides: "Tab | None" = None) -> dict[str, Table]:
        whole = replace(request, where={})  # Only the chosen sheet need have the rows.
        return {tab.title: self._open(tab, whole) for tab in self._pages if tab is not besides}

    def _of_stresses(self, request: Request) -> str | None:
        """The title of the one sheet with stresses, if the strengths are not on it too."""
        if len(self._pages) < 2 or request.columns.get("stress") == ():
            return None
        tables = self._every(request)
        held = {title: _roles(each) for title, each in tables.items() if _has_numbers(each)}
        for title, roles in held.items():
            if not roles and re.fullmatch(r"(stress(es)?|loads?)( data)?", split_measure(title)[0]):
                roles.add("stress")
        found = [title for title, roles in held.items() if "stress" in roles]
        is_apart = len(found) == 1 < len(held) and held[found[0]] == {"stress"}
        return found[0] if is_apart else None

    def _open(self, tab: "Tab", request: Request) -> Table:
        def rows() -> Iterator[Row]:
            with _guarded(self._name):
                yield from self._book.rows(tab)

        with _guarded(self._name):
            merges = self._book.merges(tab)
        name = f"{self._name}, sheet {quoted(tab.title)}"
        return Table(name, rows(), request, None, merges=merges)

    def _find(self, sheet: str | int) -> "Tab":
        """A position counts the tabs that the user sees: charts too, and no hidden sheet."""
        name, visible = str(sheet), [tab for tab in self._tabs if tab.is_visible]
        # Where several match, the later wins.
        choices = {key(tab.title): tab for tab in self._tabs}
        choices |= {key(str(position)): tab for position, tab in enumerate(visible, 1)}
        choices |= {key(tab.title): tab for tab in visible} | {tab.title: tab for tab in visible}
        tab = choices.get(name) or choices.get(key(name))
        if tab is None or not tab.has_cells:
            fault = f"no sheet {quoted(name)}"
            if tab:
                fault = f"no cells in {quoted(tab.title)}, which is a chart or the like"
            raise InputError(
                f"{self._name} has {fault}. It has {self._described()}. Give a name, or a position "
                f"from 1, with {_SHEET_FLAG}."
            )
        return tab

    def _described(self) -> str:
        hidden = listed(tab.title for tab in self._tabs if not tab.is_visible)
        visible = listed(tab.title for tab in self._tabs if tab.is_visible)
        shown = f"the tabs {visible}" if visible else "no visible tab"
        return shown + (f" (and, hidden, {hidden})" if hidden else "")


def _has_numbers(table: Table) -> bool:
    return any(any(map(is_number, row)) for row in table.preview)


def _roles(table: Table) -> set[str]:
    """The roles that a sheet's headings or labels name."""
    request = table.request
    if table.header.role_column is not None or (request.group and table.find(request.group)):
        return set(request.roles)
    named = (column.role or request.role_of(column.stem or "") for column in table.columns)
    asked = (role for role, names in request.columns.items() if table.find(*names))
    return {*filter(None, named), *asked}


def _other_format(name: str, kind: str) -> InputError:
    return InputError(f"{name} is {kind}. Save it as plain xlsx or CSV.")


@contextlib.contextmanager
def _guarded(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything.
        raise InputError(
            f"{name} is damaged or is not an xlsx workbook ({error!s:.100}). Save it as xlsx or "
            "CSV."
        ) from None
