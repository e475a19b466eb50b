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


def measure_awkward(cell: int, count: int) -> float:
    """The coverage of the default bound for normal values in a less tidy design."""
    (_, (sizes, levels, at, censored)), share = _AWKWARD_CELLS[cell]
    rng, between = np.random.default_rng(100 + cell), (share / (1 - share)) ** 0.5
    lots, truth = np.repeat(range(len(sizes)), sizes), sb.Batched(sb.Normal(0, 1), between)
    x = rng.normal(size=(count, len(lots))) + rng.normal(0, between, (count, len(sizes)))[:, lots]
    given = {"batches": lots, "conditions": {"T": np.repeat(levels, sizes)} if levels else None}
    stop = truth.ppf(1 - censored)
    data = [sb.Sample(np.minimum(row, stop), censored=row > stop, **given) for row in x]
    block = sb.Batched(sb.Normal(sb.laws.Linear("T") if levels else None))
    fit = sb.StressStrength(block, 1).fit_many(unit=data)
    low = (fit.at(T=at) if levels else fit).quantile(0.1, bound="lower").low
    return np.mean(low <= truth.ppf(0.1))


#: The sizes of the batches, the level of each, the level of use, and the share that is censored.
_AWKWARD = {
    "unequal": ((2, 3, 10), None, None, 0),
    "6 at 3 levels": ((5,) * 6, (0, 0, 1, 1, 2, 2), 1, 0),
    "6 at 3 levels, beyond": ((5,) * 6, (0, 0, 1, 1, 2, 2), -1, 0),
    "4 at 4 levels": ((5,) * 4, (0, 1, 2, 3), 0, 0),
    "3 at 3 levels": ((5,) * 3, (0, 1, 2), 0, 0),
    "censored": ((6,) * 5, None, None, 0.3),
}
_AWKWARD_CELLS = list(product(_AWKWARD.items(), _SHARES[1:]))
CELLS = list(product(_FAMILIES, _DESIGNS, _SHARES))


def batches_section(only: str, count: int) -> None:
    """Print each cell as it finishes."""
    for cell, ((family, _), (batches, n), share) in enumerate(CELLS):
        if only in (label := f"batches {family!r}, {batches} of {n}, share {share}:"):
            own, pooled, wider = measure(cell, count)
            print(f"{label} default {own:.4f}, pooled {pooled:.4f}, x{wider:.2f}", flush=True)
    for cell, ((name, _), share) in enumerate(_AWKWARD_CELLS):
        if only in (label := f"batches, awkward, {name}, share {share}:"):
            print(f"{label} default {measure_awkward(cell, count):.4f}", flush=True)
