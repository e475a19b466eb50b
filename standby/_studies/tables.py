"""The results of studies as rows for programs, and as tables for readers."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from standby._document import Section, Table
from standby._mle.estimate import figure
from standby._studies.findings import Findings
from standby._studies.performance import COLUMNS, MEASURES, Performance, label_of

HEADINGS = dict(zip(MEASURES, ("bias", "MSE", "efficiency", "coverage", "length"), strict=True))
#: The columns that are set to the left.
_WORDS = ("method", "interval")
#: What a row holds beside its figures.
_OF_THE_STUDY = ("confidence_level", "bound", "baseline", "model")
_REASONS = ("failures", "warnings")
#: A figure that needs more decimals than this is written with an exponent.
_MOST_DECIMALS = 7


def _settings(study: Findings, short: bool = False) -> dict[str, Any]:
    """The grid's values and the sizes. `short` ones state each plan once, and by its runs."""
    taken = (*COLUMNS, *_OF_THE_STUDY, *_REASONS, *HEADINGS.values())
    values = study._numbers if short else study.parameters
    grid = {f"grid.{name}" if name in taken else name: x for name, x in values.items()}
    sizes = study._short_sizes if short else study._plain_sizes
    return grid | {f"size.{role}": size for role, size in sizes.items()}


def records(studies: Sequence[Findings]) -> list[dict[str, Any]]:
    """One flat row for each cell, quantity and method."""
    return [
        _settings(study)
        | {name: getattr(each, name) for name in COLUMNS}
        | {name: getattr(study, name) for name in _OF_THE_STUDY}
        | {
            name: " | ".join(f"{n}: {why}" for why, n in getattr(each, name).items())
            for name in _REASONS
        }
        for study in studies
        for each in study.performances
    ]


def _with_error(value: float | None, error: float | None) -> str:
    """A figure to the second digit of its error."""
    if value is None:
        return ""
    if not error or not math.isfinite(value + error):
        return f"{value:.4g}"
    decimals = 1 - math.floor(math.log10(error))
    if 0 <= decimals <= _MOST_DECIMALS:
        return f"{value:.{decimals}f} ({error:.{decimals}f})"
    return f"{value:.2e} ({error:.1e})"


def shown_settings(study: Findings) -> dict[str, str]:
    """A cell's numbers and sizes, by the headings of a table."""
    settings = _settings(study, short=True).items()
    return {name: x if isinstance(x, str) else f"{x:.10g}" for name, x in settings}


def row_of(settings: dict[str, str], each: Performance) -> dict[str, str]:
    """One record as text, by the headings of a table."""
    return {
        **settings,
        "truth": figure(each.truth, each.quantity),
        "method": each.method,
        **{
            heading: _with_error(getattr(each, name), getattr(each, f"{name}_se"))
            for name, heading in HEADINGS.items()
        },
        "interval": each.interval or "",
        "failed": str(each.failed),
        "warned": str(each.warned),
    }


def by_quantity(studies: Sequence[Findings]) -> dict[str, list[tuple[Findings, Performance]]]:
    """Each quantity's records, with their cells."""
    found: dict[str, list[tuple[Findings, Performance]]] = {}
    for study in studies:
        for each in study.performances:
            found.setdefault(each.quantity, []).append((study, each))
    return found


def legend(study: Findings, header: Sequence[str]) -> str:
    """What a reader needs to know of a table with these columns."""
    text = f"{study.performances[0].replications:,} replicates. Monte Carlo errors are in brackets."
    if "efficiency" in header:
        text += f" Efficiency is the MSE of {study.baseline} over the method's."
    if "coverage" in header:
        kind = "Intervals" if study.bound == "two-sided" else f"{study.bound.title()} bounds"
        text += f" {kind} are at {100 * study.confidence_level:g}%."
    return text


def sections(studies: Sequence[Findings]) -> Iterator[Section]:
    """A table for each quantity, between its caption and its notes."""
    for quantity, own in by_quantity(studies).items():
        rows, first = [row_of(shown_settings(study), each) for study, each in own], own[0][0]
        caption = f"Estimates of {label_of(quantity)}"
        if len({study.model for study in studies}) == 1:
            caption += f" for {first.model}"
        table = table_of(list(rows[0]), rows, len(first._methods))
        notes = reasons([each for _, each in own])
        yield Section("", [caption, table, legend(first, table.rows[0]), *notes])


def table_of(wanted: Sequence[str], rows: Sequence[dict[str, str]], methods: int) -> Table:
    """Those of the wanted columns that have anything to say."""
    header = [name for name in wanted if any(row[name] for row in rows)]
    header = [name for name in header if name != "efficiency" or methods > 1]
    align = "".join("l" if name in _WORDS else "r" for name in header)
    return Table([header, *([row[name] for name in header] for row in rows)], align, gap=2)


def reasons(performances: Sequence[Performance]) -> list[str]:
    """Why replicates failed or warned, and how many did."""
    counts: Counter[tuple[str, str, str]] = Counter()
    for each in performances:
        for verb, given in (("failed", each.failures), ("warned", each.warnings)):
            for reason, count in given.items():
                counts[each.method, verb, reason] += count
    return [f"{method} {verb} in {n:,}: {reason}" for (method, verb, reason), n in counts.items()]
