"""The samples of a report: their statistics, and the values as they were read."""

from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np

from standby._checks import label_text
from standby._data.observations import Observations
from standby._data.samples import SampleBatch
from standby._document import Item, Section, Table
from standby._mle.estimate import figure

#: About two pages. The SHA-256 vouches for the rest.
_MOST_LISTED = 1000
_KEY = (
    "Measured values are in the order of the file. >x had not failed by x, <x had, a..b failed in "
    "between, and (×n) stands for n items."
)


def statistics(samples: Mapping[str, SampleBatch]) -> list[Item]:
    """A row for each sample."""
    rows = [["Sample", "n", "Measured", "Mean", "SD", "CV", "Least", "Greatest"]]
    for role, sample in samples.items():
        (x,), (counts,) = sample.side_by_side()
        is_exact = np.hstack([np.full(k.values.size, k.is_exact) for k in sample.observations])
        x, counts = (each[is_exact & (counts > 0)] for each in (x, counts))
        numbers = ["-"] * 5
        if (n := int(counts.sum())) > 1:
            mean, sd = np.average(x, weights=counts), float(np.cov(x, fweights=counts)) ** 0.5
            spread = f"{sd / mean:.1%}" if x.min() > 0 else "-"
            numbers = [figure(mean), figure(sd), spread, f"{x.min():.15g}", f"{x.max():.15g}"]
        rows.append([role, f"{int(sample.size()[0]):,}", f"{n:,}", *numbers])
    is_partial = any(size != measured for _, size, measured, *_ in rows[1:])
    return [Table(rows), *["These are of the measured values alone."] * is_partial]


def listing(role: str, sample: SampleBatch) -> Section:
    """The values, in a row for each batch, level of the conditions and mode."""
    groups: dict[str, list[str]] = {}
    entries = (each for kind in sample.observations for each in _entries(kind))
    for group, value in islice(entries, _MOST_LISTED):
        groups.setdefault(group, []).append(value)
    items: list[Item] = [
        ": ".join(filter(None, [group, ", ".join(values)])) for group, values in groups.items()
    ]
    if (left := sample.columns - _MOST_LISTED) > 0:
        items.append(f"The other {left:,} rows are left out.")
    is_bare = all(kind.is_exact and kind.counts is None for kind in sample.observations)
    return Section(f"The values of {role}, as they were read", items + [_KEY] * (not is_bare))


def _entries(kind: Observations) -> Iterator[tuple[str, str]]:
    rows = zip(*(x[0] for x in (*kind.ranges(), kind.weights, kind.entries)), strict=True)
    for place, (low, high, count, entry) in enumerate(rows):
        known = {"mode": kind.mode} if kind.mode else {}
        if kind.labels and kind.source is not None:
            row = kind.source[0, place]
            known |= {} if kind.labels.batches is None else {"batch": kind.labels.batches[row]}
            known |= {name: column[row] for name, column in kind.labels.conditions.items()}
        a, b = f"{low:.15g}", f"{high:.15g}"
        value = a if a == b else f">{a}" if b == "inf" else f"<{b}" if a == "-inf" else f"{a}..{b}"
        value += f" (seen from {entry:.15g})" * bool(np.isfinite(entry))
        value += f" (×{count:,.0f})" * bool(count != 1)
        yield ", ".join(f"{name} {label_text(x)}" for name, x in known.items()), value
