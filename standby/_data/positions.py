"""Plotting positions: the rank of each failure among all the items, censored ones included.

An item that was withdrawn might have taken any later rank, so each failure after it has a mean
rank, which is not whole (Johnson 1964, The Statistical Treatment of Fatigue Experiments).
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from standby._arrays import Floats
from standby._data.observations import RightCensored, places_within
from standby._data.samples import SampleBatch


class Ranks(NamedTuple):
    """The failures of a sample in order, with one data set a row. Padding has a count of zero."""

    values: Floats
    counts: Floats
    #: The items of one entry have the ranks before + step, before + 2 step, and so on.
    before: Floats
    step: Floats
    #: A column with the number of items.
    size: Floats

    @property
    def mean_positions(self) -> Floats:
        """rank / (n + 1), which is the mean of the cdf at a failure, averaged over each entry."""
        return (self.before + self.step * (self.counts + 1) / 2) / (self.size + 1)

    @property
    def median_positions(self) -> Floats:
        """The median of the cdf at the first item of each entry: its exact median rank."""
        ranks = np.where(self.counts > 0, self.before + self.step, 1.0)
        # The rows of a simulation often share their ranks, and the inverse is dear.
        alike = (ranks == ranks[0]).all() and (self.size == self.size[0]).all()
        rows = slice(1) if alike else slice(None)
        return np.asarray(special.betaincinv(ranks[rows], self.size[rows] + 1 - ranks[rows], 0.5))

    def one_by_one(self) -> "Ranks":
        """The same with an entry for each failure."""
        if self.counts.max() <= 1:
            return self
        counts = self.counts.astype(int)
        entries = np.repeat(np.arange(counts.size), counts.ravel())
        rows = entries // counts.shape[1]
        within, columns = places_within(entries), places_within(rows)
        values, before, step = (x.ravel()[entries] for x in (self.values, self.before, self.step))
        table = np.zeros((4, len(counts), counts.sum(axis=1).max()))
        table[0] = self.values[:, :1]
        table[:, rows, columns] = values, np.ones(len(rows)), before + within * step, step
        return Ranks(table[0], table[1], table[2], table[3], self.size)


def why_unranked(sample: SampleBatch) -> str | None:
    """Why the failures of a sample have no ranks among its items, if they have none."""
    for kind in (kind for kind in sample.observations if kind.size.any()):
        if kind.mode:
            return "has failure modes"
        if kind.entry is not None:
            return "has late entry, so that the number of items is unknown"
        if not (kind.is_exact or isinstance(kind, RightCensored)):
            return f"has {kind.words} values, whose order is unknown"
    return None


def adjusted_ranks(sample: SampleBatch) -> Ranks:
    """The ranks of a sample of exact and right-censored values. At a tie, a failure comes first."""
    kinds = sorted(sample.observations, key=lambda kind: not kind.is_exact)
    values = np.hstack([kind.values for kind in kinds])
    counts = np.hstack([kind.weights for kind in kinds]).astype(float)
    failed = np.hstack([kind.weights * kind.is_exact for kind in kinds]).astype(float)
    order = np.argsort(values, axis=1, kind="stable")
    values, counts, failed = (np.take_along_axis(x, order, 1) for x in (values, counts, failed))
    size = counts.sum(axis=1, keepdims=True)
    at_risk = size - np.cumsum(counts, axis=1) + counts
    # The ranks that are left are shared evenly, so a step grows only as items are withdrawn.
    step = np.cumprod((at_risk + 1 - failed) / (at_risk + 1 - counts), axis=1)
    before = np.cumsum(step * failed, axis=1) - step * failed
    front = np.argsort(failed == 0, axis=1, kind="stable")[:, : max((failed > 0).sum(1).max(), 1)]
    values, failed, before, step = (
        np.take_along_axis(x, front, 1) for x in (values, failed, before, step)
    )
    return Ranks(np.where(failed > 0, values, values[:, :1]), failed, before, step, size)
