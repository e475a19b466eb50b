"""The coverage of the default B-basis value from batches, and its width over the pooled one's."""

from itertools import product

import numpy as np

import standby as sb

#: Each with its standard deviation on the scale to which a batch's effect is added.
_FAMILIES = (
    (sb.Normal(100, 5), 5.0),
    (sb.Lognormal(4, 0.3), 0.3),
    (sb.Weibull(8, 100), np.pi / 6**0.5 / 8),
)
_DESIGNS = ((3, 3), (3, 6), (5, 6), (10, 3))
#: The shares of the variance that lie between batches.
_SHARES = (0, 0.2, 0.5, 0.8)


def measure(cell: int, count: int) -> tuple[float, float, float]:
    """The coverage of the default bound and of the pooled one, and the ratio of their margins."""
    (family, within), (batches, n), share = CELLS[cell]
    rng, between = np.random.default_rng(cell), within * (share / (1 - share)) ** 0.5
    x, b = family.rvs((count, batches, n), rng), rng.normal(0, between, (count, batches, 1))
    x = (x * np.exp(b) if family.ppf(0) == 0 else x + b).reshape(count, -1)
    lots = [sb.Sample(row, batches=np.repeat(range(batches), n)) for row in x]
    own, pooled = (
        sb.StressStrength(block, 1).fit_many(unit=data).quantile(0.1, bound="lower")
        for block, data in ((sb.Batched(type(family)()), lots), (type(family)(), x))
    )
    truth = sb.Batched(family, between).ppf(0.1)
    wider = np.median(own.value - own.low) / np.median(pooled.value - pooled.low)
    return np.mean(own.low <= truth), np.mean(pooled.low <= truth), wider


CELLS = list(product(_FAMILIES, _DESIGNS, _SHARES))


def batches_section(only: str, count: int) -> None:
    """Print each cell as it finishes."""
    for cell, ((family, _), (batches, n), share) in enumerate(CELLS):
        if only in (label := f"batches {family!r}, {batches} of {n}, share {share}:"):
            own, pooled, wider = measure(cell, count)
            print(f"{label} default {own:.4f}, pooled {pooled:.4f}, x{wider:.2f}", flush=True)
