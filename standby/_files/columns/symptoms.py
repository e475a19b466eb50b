"""What the values themselves say of a flag that is missing, or is read in the wrong sense."""

from collections.abc import Iterator

import numpy as np

from standby._arrays import Floats
from standby._files.columns.outcomes import Outcomes
from standby._files.names import option

#: Survivors sit at the smallest values if chance would put them there less often than this.
_LOW_BY_CHANCE = 0.02


def symptoms(outcomes: Outcomes, labels: tuple[str, str] | None, is_vague: bool) -> Iterator[str]:
    """Yield each doubt about a sample of measured and right-censored values.

    `labels` are COLUMN=LABEL for the survivors and for the failures, if a flag tells them apart.
    It `is_vague` if nothing says which way round it is.
    """
    survivors, failures = labels or ("", "")
    swap = f" If the flag is the other way round, give {option('censored', failures)}." * bool(
        labels
    )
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
