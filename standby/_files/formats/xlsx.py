"""The tabs and cells of an xlsx workbook (ECMA-376, part 1, section 18), transitional or strict.

openpyxl's own reader cannot serve: it does not know the strict form, and it builds every empty
cell up to the last one that has a format. This one costs what the filled cells cost.
"""

import itertools
import math
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from standby._files.numbers import Stored
from standby._files.table import Merges, Row

_LAST_ROW = 1 << 20
_BLOCK_BYTES = 1 << 16
#: Built-in formats for dates in East Asian and Thai editions of Excel, which openpyxl omits.
_LOCAL_DATES = (*range(27, 37), *range(50, 59), *range(71, 82))
#: An empty row or cell whose successor states its own place, and so does not count on it. There
#: may be millions, and dropping them from the bytes is ten times as fast as parsing them.
_EMPTY = re.compile(
    rb'<row [^<>]*+(?:(?<=/)>|>(?:<c [^<>]*+(?<=/)>)*+</row>)(?=<row r=")'
    rb'|(?:<c [^<>]*+(?<=/)>(?=<c r="))++'
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_ESCAPED = re.compile(r"_x(00[0-9A-F]{2})_")


class Tab(NamedTuple):
    """A tab of a workbook, and the part of the archive that holds it."""

    title: str
    part: str
    is_visible: bool
    has_cells: bool


class Workbook:
    """An open workbook. If it is damaged, any method may raise nearly any error."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        main = dict(self._links("").values())["officeDocument"]
        book, links = self._tree(main), self._links(main)
        self._parts = dict(links.values())
        settings = {name for each in book for name, text in each.items() if text in ("1", "true")}
        self._epoch = MAC_EPOCH if "date1904" in settings else WINDOWS_EPOCH
        # A program that cannot calculate, such as XlsxWriter, saves 0 and asks Excel to do it.
        self._placeholder = "0" if "fullCalcOnLoad" in settings else None
        self.tabs = []
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            # The strict form differs in its namespaces, so these are ignored throughout.
            link = links.get({_local(name): text for name, text in sheet.items()}.get("id", ""))
            kind, part = link or ("", "")
            is_visible = sheet.get("state", "visible") == "visible"
            self.tabs.append(Tab(sheet.attrib["name"], part, is_visible, kind == "worksheet"))

    def rows(self, tab: Tab) -> Iterator[Row]:
        """Yield each row up to its last filled cell, as far as the last filled row."""
        number = given = 0
        for element in self._elements(tab.part, "row"):
            previous, number = number, int(float(element.get("r", number + 1)))
            if not previous < number <= _LAST_ROW:
                raise ValueError(f"row {number} is out of place")
            if row := self._row(element):
                yield from itertools.repeat(Row(), number - given - 1)
                yield row
                given = number

    def merges(self, tab: Tab) -> Merges:
        """The cells that are merged downwards. They are listed after the rows, so look ahead."""
        found: dict[int, list[range]] = {}
        with self._archive.open(self._member(tab.part)) as stream:
            rest = b""
            while block := stream.read(_BLOCK_BYTES):
                whole, _, rest = (rest[-_BLOCK_BYTES:] + block).rpartition(b">")
                for letters, first, last in _MERGED.findall(whole):
                    if len(span := range(int(first), int(last) + 1)) > 1:
                        column = column_index_from_string(letters.decode()) - 1
                        found.setdefault(column, []).append(span)
        return found

    def _row(self, element: Element) -> Row:
        row, column = Row(), 0
        for cell in element:
            place = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(place) if place else column + 1
            if len(cell) and (text := self._text(cell)).strip():
                row += [""] * (column - len(row))
                row[column - 1] = text
        return row

    def _text(self, cell: Element) -> str:
        """What a cell holds. A formula gives its saved result, or itself if it has none."""
        kind, inside = cell.get("t", "n"), {_local(child.tag): child for child in cell}
        if "is" in inside:
            return _string(inside["is"])
        value = inside["v"].text if "v" in inside else None
        if not value or ("f" in inside and value == self._placeholder):
            is_unsaved = "f" in inside and (value or kind != "str")
            return f"={inside['f'].text or ''}" if is_unsaved else ""
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return str(value.strip() in ("1", "true"))
        if kind != "n" or not math.isfinite(number := float(value)):
            return value
        if code := self._time_formats.get(int(cell.get("s") or 0)):
            try:
                return str(from_excel(number, self._epoch, is_timedelta_format(code)))
            except (OverflowError, ValueError):
                return "#VALUE!"
        return Stored(value if value.lstrip("-").isdigit() else number)

    @cached_property
    def _strings(self) -> dict[int, str]:
        return dict(enumerate(map(_string, self._elements(self._parts["sharedStrings"], "si"))))

    @cached_property
    def _time_formats(self) -> dict[int, str]:
        """The number format of each style that shows a date, a time or a duration."""
        if "styles" not in self._parts:
            return {}
        styles = self._tree(self._parts["styles"])
        codes: dict[int, str] = BUILTIN_FORMATS | dict.fromkeys(_LOCAL_DATES, "yyyy-mm-dd")
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[int(custom.attrib["numFmtId"])] = custom.get("formatCode", "")
        used = (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf"))
        return {at: codes[each] for at, each in enumerate(used) if is_date_format(codes.get(each))}

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part to which a part refers, by its identifier."""
        folder, file = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._tree(posixpath.join(folder, "_rels", f"{file}.rels"))
        }

    def _member(self, part: str) -> str:
        return self._members.get(part.lower(), part)

    def _tree(self, part: str) -> Element:
        return ElementTree.fromstring(self._archive.read(self._member(part)))

    def _elements(self, part: str, tag: str) -> Iterator[Element]:
        """Yield the elements of one name from a part that may be too large to hold."""
        parser: ElementTree.XMLPullParser[Element] = ElementTree.XMLPullParser(["end"])
        ending = "}" + tag
        with self._archive.open(self._member(part)) as stream:
            while block := stream.read(_BLOCK_BYTES):
                parser.feed(_EMPTY.sub(b"", block))
                for event in parser.read_events():
                    element = event[-1]
                    if isinstance(element, Element) and element.tag.endswith(ending):
                        yield element
                        element.clear()
        parser.close()


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _string(item: Element) -> str:
    """Plain text, or the runs of formatted text, without any guide to pronunciation."""
    pieces = (piece for child in item if _local(child.tag) != "rPh" for piece in child.iter())
    text = "".join(piece.text or "" for piece in pieces if _local(piece.tag) == "t")
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text)
