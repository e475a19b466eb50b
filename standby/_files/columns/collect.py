"""Collect each role's sample in one pass over a table, and account for all that is left."""

from standby._errors import warn
from standby._files.columns import advice
from standby._files.columns.bearing import judge
from standby._files.columns.carried import Carried
from standby._files.columns.groups import Groups
from standby._files.columns.headings import BATCH, name_words
from standby._files.columns.layout import Layout, ignored_columns, label_columns
from standby._files.columns.oversights import FOOTER_ROWS, check_unused, refuse_labelled_summary
from standby._files.columns.samples import Sample
from standby._files.names import ROLES, Request, key, listed, option, quoted, stem
from standby._files.numbers import NumberReader, is_missing
from standby._files.table import Chunks, Row, Table

#: Each column that is judged is held in memory, and compared with others.
_MOST_JUDGED = 200


class Collected:
    """A table that has been read: its `samples`, and the `lines` about whatever was ignored."""

    def __init__(self, table: Table, request: Request, layout: Layout, decimal: str | None) -> None:
        self._table, self._request, self._layout = table, request, layout
        used = {layout.group, *(flag.column for own in layout.flags.values() for flag in own)}
        used |= label_columns(table, request)
        used.update(*layout.columns.values(), *(own.values() for own in layout.details.values()))
        waived = ignored_columns(table, request) | layout.foreign
        kept = {role: _kept(table, request, layout, role, used | waived) for role in layout.columns}
        every = {at for own in kept.values() for at in own.values()}
        others = [at for at in range(len(table.names)) if at not in used and at not in every]
        self._judged = [at for at in others if at not in waived and not self._is_sample(at)]
        reader = NumberReader(decimal, table.delimiter)
        self._carried = Carried(table, self._judged[:_MOST_JUDGED], every, reader)

        samples = {
            role: Sample(table, request, role, layout, self._carried, kept[role]) for role in kept
        }
        chunks, ignored = self._carried.chunks(), []
        if layout.group is None:
            _collect_wide(table, chunks, layout, samples, reader)
        else:
            groups = Groups(table, request, layout.group)
            groups.collect(chunks, samples, reader, value=next(iter(layout.columns.values()))[0])
            ignored += groups.finish(samples)
            samples = {role: sample for role, sample in samples.items() if sample.groups}
        reader.finish()

        others = [at for at in others if (table.names[at] and table.has_header) or table.cells(at)]
        if others:
            noun = "column" if len(others) == 1 else "columns"
            ignored.append(f"{noun} {listed(map(table.title, others))}")
            check_unused(table, request, layout, [at for at in others if at not in waived])
        self.samples = list(samples.values())
        self.lines = [f"ignored in {table.name}: {'; '.join(ignored)}"] if ignored else []

    def _is_sample(self, column: int) -> bool:
        """Whether a column is another sample, as Lot2 is beside Lot1. Its rows are its own."""
        name, values = self._table.names[column], next(iter(self._layout.columns.values()))[0]
        is_like = stem(name) is not None and stem(name) == stem(self._table.names[values])
        return is_like or (self._layout.group is None and key(name) in ROLES[2:])

    def check(self) -> None:
        """Once the samples are finished, warn of the columns that may bear on them."""
        table, judged = self._table, self._judged[:_MOST_JUDGED]
        outcomes = [sample.outcomes for sample in self.samples]
        judge(outcomes, self._carried, judged, seeks_flags=self._request.censored != ())
        if len(self._judged) > _MOST_JUDGED:
            warn(
                f"{table.name}: only the first {_MOST_JUDGED} of the ignored columns were checked."
            )
        flags = {flag for own in self._layout.flags.values() for flag in own if flag.marker}
        for flag in sorted(flags, key=lambda flag: (flag.column, flag.side)):
            texts = {text: None for each in self.samples for text in each.labels(flag.column)}
            if not any(flag.marks(text) for text in texts):
                name = table.title(flag.column)
                warn(
                    f"{table.name}: no row has {quoted(f'{name}={flag.marker}')}, so check what "
                    f"the labels mean. {advice.marks(name, sorted(filter(None, texts)))}".strip()
                )


def _kept(
    table: Table, request: Request, layout: Layout, role: str, taken: set[int | None]
) -> dict[str | None, int]:
    """The columns that go along with a role's items: by condition, and under None the batches."""
    kept: dict[str | None, int] = {
        name: table.find_one(name, f"the law of {role} that names it")
        for name in request.conditions.get(role, ())
        if layout.group is None or table.find(name)  # A long table may have no rows of the role.
    }
    for owner, name in request.batches:
        if owner == role or (owner is None and role != "stress"):
            kept[None] = table.find_one(name, option("batch"))
    if request.seeks_batches and role != "stress" and len(layout.columns[role]) == 1:
        filled = [
            row for row in table.preview if "".join(row[layout.columns[role][0] :][:1]).strip()
        ]
        sizes = {}
        for at, name in enumerate(table.names):
            if at not in taken and BATCH.fullmatch(name_words(name)):
                cells = ["".join(row[at : at + 1]) for row in filled]
                if 1 < len(set(map(key, cells))) < len(cells) and not any(map(is_missing, cells)):
                    sizes[at] = len(set(map(key, cells)))
        # Panels are cut from batches, and the next lot is of the larger kind.
        kept |= {None: min(sizes, key=sizes.__getitem__)} if sizes else {}
    return kept


def _collect_wide(
    table: Table, chunks: Chunks, layout: Layout, samples: dict[str, Sample], reader: NumberReader
) -> None:
    footer: list[tuple[int, Row]] = []
    for numbers, rows in chunks:
        for sample in samples.values():
            sample.add(numbers, rows, reader)
        last = zip(numbers[-FOOTER_ROWS:].tolist(), rows[-FOOTER_ROWS:], strict=True)
        footer = [*footer, *last][-FOOTER_ROWS:]
    refuse_labelled_summary(table, footer, [at for own in layout.columns.values() for at in own])
