"""What a sample's own rows give away: a summary below it, or a flag that is missing or reversed."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

import numpy as np

from standby._arrays import Floats
from standby._errors import InputError, warn
from standby._files.columns.outcomes import Outcomes
from standby._files.names import key, option, quoted
from standby._files.numbers import is_number
from standby._files.table import Column, Row, RowNumbers
from standby._files.words import name_words

#: How many of the last rows may be a summary.
FOOTER_ROWS = 12

_STATISTIC = (
    r"total|totals|sum|mean|average|avg|median|min|minimum|max|maximum|count|variance|cv|cov|sd|"
    r"std|stdev|stddev|deviation|mittelwert|summe|moyenne|promedio"
)
_QUALIFIER = r"grand|overall|sample|arithmetic|standard|dev|value|values|of|all"
_SUMMARY = rf"(({_QUALIFIER}) )*({_STATISTIC})( ({_STATISTIC}|{_QUALIFIER}))*"
#: Testing machines label their statistics with symbols. The bar of x̄ is often lost on export.
_SYMBOLS = {key(symbol) for symbol in ("x̄", "x̅", "xbar", "x-bar", "μ", "µ", "σ", "ø", "⌀")}
#: A value is taken for a summary if it agrees with one to this share of the range of the data:
#: loosely where something else points to it, and otherwise beyond chance.
_LOOSELY, _BEYOND_CHANCE = 0.03, 1e-6
_FEWEST_SUMMED = 5
#: Survivors sit at the smallest values if chance would put them there less often than this.
_LOW_BY_CHANCE = 0.02


def refuse_labelled_summary(footer: Iterable[tuple[int, Row]], values: Sequence[Column]) -> None:
    """Refuse one of the last rows if a cell beside its values calls it a total, or the like."""
    table, first = values[0].table, min(column.index for column in values)
    for number, row in footer:
        has_value = any(is_number(row[column.index]) for column in values)
        for column, cell in zip(table.columns, row, strict=True) if has_value else ():
            if not _names_statistic(column, cell):
                continue
            # To the right, it may label a figure of its own, or be every row's unit, as "min" is.
            has_own = any(map(is_number, row[column.index :]))
            if column.index < first or not (has_own or key(cell) in map(key, table.preview[0])):
                raise InputError(
                    f"{table.name}, row {number} is labelled {quoted(cell)}, so it looks like a "
                    "summary, not a measurement. Delete the row, or change its label."
                )


def _names_statistic(column: Column, cell: str) -> bool:
    if len(cell) > 60 or is_number(cell):
        return False
    among_serials = key(cell) in ("x", "s") and any(map(is_number, column.cells[:1]))
    return bool(among_serials or key(cell) in _SYMBOLS or re.fullmatch(_SUMMARY, name_words(cell)))


def warn_of_summary(column: Column, values: Floats, rows: RowNumbers) -> None:
    """Say so if a last value is the sum or the mean of those above it."""
    start = max(len(values) - FOOTER_ROWS, _FEWEST_SUMMED)
    head = values[:start]
    with np.errstate(all="ignore"):
        total, low, high = float(head.sum()), float(head.min()), float(head.max())
    for end, value in enumerate(values[start:].tolist(), start):
        if np.isnan(value):  # It was left out with its partner.
            return
        written = Decimal(repr(value)).normalize().as_tuple().exponent
        rounding = max(0.5 * 10.0 ** min(int(written), 0), 1e-13 * abs(value))
        is_apart = rows[end] - rows[end - 1] > 1 and rows[end - 1] - rows[0] == end - 1
        for name, summary, share in (
            ("mean", total / end, _LOOSELY if is_apart else _BEYOND_CHANCE),
            ("sum", total, _LOOSELY if value > 2 * high - low else _BEYOND_CHANCE),
        ):
            agrees = abs(value - summary) <= rounding <= share * (high - low)
            if agrees and value not in values[:end]:
                warn(
                    f"{column.place(rows[end])}: {value:g} is the {name} of the values above it, "
                    "but was read as a measurement. If the row is a summary, delete it."
                )
                return
        total, low, high = total + value, min(low, value), max(high, value)


def symptoms(outcomes: Outcomes, labels: Sequence[str], is_vague: bool) -> Iterator[str]:
    """Yield each doubt about a sample of measured and right-censored values.

    `labels` are COLUMN=LABEL for the survivors and for the failures, if a flag tells them apart.
    It `is_vague` if nothing says which way round it is.
    """
    survivors, failures = labels or ("", "")
    swap = f" If the flag is the other way round, give {option('censored', failures)}."
    swap *= bool(labels)
    is_exact, rows = outcomes.low == outcomes.high, len(outcomes.low)
    failed = outcomes.low if is_exact.all() else outcomes.low[is_exact]
    running = outcomes.low[np.isinf(outcomes.high)]
    if len(failed) + len(running) < rows or not len(failed):
        return
    counts = None if outcomes.counts is None else outcomes.counts[is_exact]
    if running.max(initial=-np.inf) < (top := failed.max()) and (ties := _ties(failed, counts)):
        yield (
            f"{ties:,} items tie at the largest value, {top:.12g}, and were read as failures. If "
            f"the test stopped there, write each as >{top:.12g}, or flag it as censored.{swap}"
        )
    elif labels and len(running):
        among, size = np.count_nonzero(outcomes.low <= running.max()), len(running)
        # The chance that all of them fall among so few of the rows.
        chance = np.prod((among - np.arange(size)) / (rows - np.arange(size)))
        is_low = chance < _LOW_BY_CHANCE and among - size <= len(failed) / 2
        if is_low or (is_vague and size > len(failed) and running.mean() < failed.mean()):
            yield (
                "the rows that were read as survivors have the smaller values. If they failed "
                f"below their values, as under a detection limit, they are left-censored: give "
                f"{option('left_censored', survivors)}.{swap}"
            )
        levels = np.unique(failed)
        shared = np.isin(levels, running).sum()
        if counts is None and shared > 1 and 2 * shared >= len(levels) <= len(failed) / 1.5:
            yield (
                "failures and survivors share a few levels, but the failures were read as "
                "measured. If each item was only tried at its level, as in a go/no-go test, give "
                f"{option('censored', survivors)} and {option('left_censored', failures)}."
            )


def _ties(failed: Floats, counts: Floats | None) -> int:
    """How many items have the largest value, if that is more than rounding explains."""
    if counts is None and not 1 < np.count_nonzero(failed == failed.max()) < len(failed):
        return 0
    levels, sizes = np.unique(failed, return_counts=True)
    sizes = sizes if counts is None else np.bincount(np.searchsorted(levels, failed), counts)
    ties, most = sizes[-1], sizes[:-1].max(initial=0) or np.inf
    # Two may tie by chance, but hardly at a round number such as 1200.
    is_round = float(f"{levels[-1]:.2g}") == levels[-1] and float(f"{levels[0]:.2g}") != levels[0]
    return int(ties) if ties > 2 * most or (ties == 2 * most and is_round) else 0
