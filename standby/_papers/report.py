"""A recomputed table as text, as JSON and as CSV."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from standby._papers.catalogue import ITEMS, PAPERS, Item
from standby._papers.entries import SIGMAS, STATUSES, Entry, Note, Outcome, verdict

CSV_HEADER = ("table", "row", "method", "statistic", "printed", "ours", "error", "status", "note")
_WIDTH = 110
_MARKS = {"erratum": "E", "differs": "*"}
_MEANINGS = {
    "erratum": "E marks an erratum.",
    "differs": f"* marks a difference beyond rounding and {SIGMAS:g} joint standard errors.",
}


@dataclass(frozen=True)
class Report:
    """An item with its recomputed numbers."""

    item: Item
    outcome: Outcome

    def _verdicts(self) -> list[tuple[Entry, str, Note | None]]:
        return [(entry, *verdict(self.item.name, entry)) for entry in self.outcome.entries]

    @property
    def counts(self) -> dict[str, int]:
        """How many numbers have each status."""
        found = Counter(status for _, status, _ in self._verdicts())
        return {status: found[status] for status in STATUSES}

    @property
    def notes(self) -> list[Note]:
        """The notes that apply, in the order of their first use."""
        return list(dict.fromkeys(note for _, _, note in self._verdicts() if note))

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain numbers, lists and text."""
        entries = [
            {
                "row": {key: _number(text) for key, text in entry.row.items()},
                "method": entry.method,
                "statistic": entry.statistic,
                "printed": float(entry.printed) if entry.printed else None,
                "ours": entry.ours,
                "error": entry.error,
                "status": status,
                "note": note.name if note else None,
            }
            for entry, status, note in self._verdicts()
        ]
        return describe(self.item) | {
            "counts": self.counts,
            "entries": entries,
            "notes": {note.name: note.text for note in self.notes},
            "remarks": self.outcome.remarks,
        }

    def csv_rows(self) -> Iterator[list[Any]]:
        """One row for each number, under `CSV_HEADER`."""
        for entry, plain in zip(self.outcome.entries, self.to_dict()["entries"], strict=True):
            yield [self.item.name, entry.label, *(plain[name] for name in CSV_HEADER[2:])]

    def _legend(self) -> list[str]:
        said = [text for status, text in _MEANINGS.items() if self.counts[status]]
        said += ["+- gives our Monte Carlo standard error."] * any(
            entry.error is not None for entry in self.outcome.entries
        )
        return [" ".join(said)]

    def __str__(self) -> str:
        numbers = {note: number for number, note in enumerate(self.notes, start=1)}
        marks = [
            f"{_MARKS.get(status, '')}[{numbers[note]}]" if note else ""
            for _, status, note in self._verdicts()
        ]
        prose = [f"[{number}] {note.text}" for note, number in numbers.items()]
        prose += [*self.outcome.remarks, *self._legend()]
        tally = ", ".join(f"{status}: {n}" for status, n in self.counts.items() if n)
        parts = [
            "\n".join([f"{self.item.name}: {self.item.title}", *_wrapped(self.item.gap)]),
            *_panels(self.outcome.entries, marks),
            "\n".join(line for text in [*prose, tally] for line in _wrapped(text)),
        ]
        return "\n\n".join(filter(None, parts))


def describe(item: Item) -> dict[str, Any]:
    """An item's line of the catalogue."""
    return {
        "table": item.name,
        "paper": item.paper,
        "title": item.title,
        "kind": item.kind,
        "gap": item.gap or None,
    }


def listing() -> str:
    """The catalogue, as text."""
    lines = []
    for paper, items in groupby(ITEMS, key=lambda item: item.paper):
        rows = (f"  {item.name:<19}{item.kind:<12}{item.title}" for item in items)
        lines += [PAPERS[paper], *rows, ""]
    lines.append("Phi is the mean remaining strength.")
    lines.append("Run `standby reproduce NAME` for one of these, for a whole paper, or for `all`.")
    return "\n".join(lines)


def overview(reports: Sequence[Report]) -> str:
    """How many numbers of each report have each status."""
    names = ["", *(report.item.name for report in reports)]
    counts = [report.counts for report in reports]
    columns = [[status, *(str(each[status]) for each in counts)] for status in STATUSES]
    return _joined([_aligned(names, str.ljust), *map(_aligned, columns)])


def _number(text: str) -> int | float | str:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, subsequent_indent="    ", break_on_hyphens=False)


def _aligned(cells: Sequence[str], justify: Any = str.rjust) -> list[str]:
    width = max(map(len, cells))
    return [justify(cell, width) for cell in cells]


def _beside(columns: Sequence[Sequence[str]], gap: str = "  ") -> list[str]:
    return [gap.join(cells) for cells in zip(*columns, strict=True)]


def _joined(columns: Sequence[Sequence[str]]) -> str:
    return "\n".join(line.rstrip() for line in _beside(columns))


def _panels(entries: Sequence[Entry], marks: Sequence[str]) -> Iterator[str]:
    """The table, cut into as many panels of columns as fit the width."""
    rows = {entry.label: entry.row for entry in entries}
    if not rows:
        return
    names = next(iter(rows.values()))
    keys = _beside([_aligned(["", key, *(row[key] for row in rows.values())]) for key in names])
    columns: dict[str, dict[str, tuple[Entry, str]]] = {}
    for entry, mark in zip(entries, marks, strict=True):
        heading = f"{entry.method} {entry.statistic}".strip()
        columns.setdefault(heading, {})[entry.label] = entry, mark
    panel = [keys]
    for heading, cells in columns.items():
        column = _column(heading, [cells.get(label) for label in rows])
        if len(panel) > 1 and len(_beside([*panel, column])[0]) > _WIDTH:
            yield _joined(panel)
            panel = [keys]
        panel.append(column)
    yield _joined(panel)


def _column(heading: str, cells: Sequence[tuple[Entry, str] | None]) -> list[str]:
    """The printed value, ours, its error and its mark, each kept only if some row has it."""
    printed = [cell[0].decimals for cell in cells if cell and cell[0].printed]
    places = max(printed, default=5)
    parts = [("printed", "ours", "", "")]
    for cell in cells:
        if cell is None:
            parts.append(("", "", "", ""))
            continue
        entry, mark = cell
        error = "" if entry.error is None else f"+-{_digits(entry.error, places)}"
        parts.append((entry.printed, _digits(entry.ours, places), error, mark))
    kept = [_aligned(part) for part in zip(*parts, strict=True) if any(part[1:])]
    return [f"| {line}" for line in _aligned([heading, *_beside(kept, " ")], str.ljust)]


def _digits(value: float | None, places: int) -> str:
    """A number to the printed decimals, unless they would show nothing of it."""
    if value is None:
        return ""
    return f"{value:.1e}" if 0 < abs(value) < 10.0**-places else f"{value:.{places}f}"
