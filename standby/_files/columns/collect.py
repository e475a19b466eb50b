"""Collect each role's sample in one pass over a table."""

from standby._files.columns.groups import Groups
from standby._files.columns.layout import Layout, ignored_columns, label_columns
from standby._files.columns.oversights import FOOTER_ROWS, check_unused, refuse_labelled_summary
from standby._files.columns.samples import Sample
from standby._files.names import Request, listed
from standby._files.numbers import NumberReader
from standby._files.table import Row, Table


def collect(
    table: Table, request: Request, layout: Layout, decimal: str | None
) -> tuple[list[Sample], list[str]]:
    """Read the table. Return its samples, and a line about whatever was ignored."""
    reader = NumberReader(decimal, table.delimiter)
    samples = {role: Sample(table, request, role, layout) for role in layout.columns}
    ignored = []
    if layout.group is None:
        _collect_wide(table, layout, samples, reader)
    else:
        groups = Groups(table, request, layout.group)
        groups.collect(samples, reader, value=next(iter(layout.columns.values()))[0])
        ignored += groups.finish(samples)
        samples = {role: sample for role, sample in samples.items() if sample.groups}
    reader.finish()

    used = {layout.group, *(flag.column for own in layout.flags.values() for flag in own)}
    used |= label_columns(table, request)
    used.update(*layout.columns.values(), *(own.values() for own in layout.details.values()))
    others = [
        column
        for column, name in enumerate(table.names)
        if column not in used and ((name and table.has_header) or table.cells(column))
    ]
    if others:
        noun = "column" if len(others) == 1 else "columns"
        ignored.append(f"{noun} {listed(map(table.title, others))}")
        waived = ignored_columns(table, request) | layout.foreign
        check_unused(table, request, layout, [at for at in others if at not in waived])
    lines = [f"ignored in {table.name}: {'; '.join(ignored)}"] if ignored else []
    return list(samples.values()), lines


def _collect_wide(
    table: Table, layout: Layout, samples: dict[str, Sample], reader: NumberReader
) -> None:
    footer: list[tuple[int, Row]] = []
    for numbers, rows in table.chunks():
        for sample in samples.values():
            sample.add(numbers, rows, reader)
        last = zip(numbers[-FOOTER_ROWS:].tolist(), rows[-FOOTER_ROWS:], strict=True)
        footer = [*footer, *last][-FOOTER_ROWS:]
    refuse_labelled_summary(table, footer, [at for own in layout.columns.values() for at in own])
