"""The coverage of the 95% lower bound on R from `Auto`, against a fixed load."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, product

import numpy as np
from scipy import optimize, special, stats

import standby as sb
from standby._document import Table

_SIZES = (15, 25, 50, 100)
_RISKS = (1e-2, 2e-3, 1e-4)


@dataclass(frozen=True)
class _WeakBatch:
    """Normal strengths, of which one in twenty is weaker by three standard deviations."""

    def rvs(self, size: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
        return rng.normal(100, 8, size) - 24 * (rng.random(size) < 0.05)

    def ppf(self, q: float) -> float:
        def miss(x: float) -> float:
            return 0.95 * special.ndtr((x - 100) / 8) + 0.05 * special.ndtr((x - 76) / 8) - q

        return optimize.brentq(miss, 0, 100)

    def __repr__(self) -> str:
        return "5% weak mixture"


_OTHERS = (stats.logistic(100, 5), stats.t(5, 100, 4), stats.laplace(100, 5))
#: Four candidates with a coefficient of variation near 10% and near 25%, the two with heavy tails,
#: and then truths that are not candidates.
_TRUTHS = (
    *(sb.Weibull(12, 100), sb.Weibull(4.5, 100), sb.Lognormal(4.6, 0.1), sb.Lognormal(4.6, 0.25)),
    *(sb.Normal(100, 10), sb.Normal(100, 25), sb.Gamma(100, 1), sb.Gamma(16, 6)),
    *(sb.Loglogistic(18, 100), sb.GumbelMin(100, 7), sb.GumbelMax(100, 8), _WeakBatch()),
    *(sb.Series(each, n=1).members[0] for each in _OTHERS),
)


@dataclass(frozen=True)
class Cell:
    """One true distribution and one size of sample. Every load meets the same samples."""

    seed: int
    truth: sb.Block | _WeakBatch
    size: int

    def __str__(self) -> str:
        return f"unknown-family {self.truth!r}, n = {self.size}:"


def cells() -> Iterator[Cell]:
    """Every truth at every size."""
    return (Cell(seed, *each) for seed, each in enumerate(product(_TRUTHS, _SIZES)))


def measure(cell: Cell, count: int) -> np.ndarray:
    """For each load: the coverage, that of the best AICc alone, the price, and the failures.

    The price is the median bound on 1 - R over that of the true family, if that is a candidate. A
    sample with no bound counts as not covered.
    """
    data, found = cell.truth.rvs((count, cell.size), np.random.default_rng(cell.seed)), []
    for risk in _RISKS:
        with warnings.catch_warnings(action="ignore", category=sb.StandbyWarning):
            fit = sb.StressStrength(sb.Auto(), cell.truth.ppf(risk)).fit_many(unit=data)
            bound = fit.failure_probability(bound="upper").high
            own = {each.name: 1 - each.bound for each in fit.candidates}
        of_best = np.select([each.best for each in fit.candidates], list(own.values()), np.nan)
        of_truth = own.get(type(cell.truth).__name__)
        price = np.nan if of_truth is None else np.nanmedian(bound) / np.nanmedian(of_truth)
        covered = np.mean(bound >= risk), np.mean(of_best >= risk)
        found.append([*covered, price, np.isnan(bound).sum()])
    return np.array(found)


def line(cell: Cell, figures: np.ndarray) -> str:
    """One cell's figures."""
    shown = (
        f"{risk:g}: {covered:.3f} (best alone {alone:.3f})"
        + f" x{price:.1f}" * bool(price > 0)
        + f" ({failed:.0f} failed)" * bool(failed)
        for risk, (covered, alone, price, failed) in zip(_RISKS, figures, strict=True)
    )
    return f"{cell} {', '.join(shown)}"


def table(results: Sequence[tuple[Cell, np.ndarray]]) -> Table:
    """The ranges for each truth, over sizes and loads."""
    rows = [["Truth", "Coverage, %", "Best AICc alone, %", "Price at 25 and 2e-3", "Highest price"]]
    for truth, group in groupby(results, lambda result: result[0].truth):
        by_size = {cell.size: figures for cell, figures in group}
        covered, alone, prices, _ = np.vstack(list(by_size.values())).T
        spans = (f"{100 * x.min():.1f} to {100 * x.max():.1f}" for x in (covered, alone))
        usual = by_size[25][_RISKS.index(2e-3), 2] if 25 in by_size else np.nan
        costs = ("" if np.isnan(x) else f"{x:.1f}" for x in (usual, prices.max()))
        rows.append([repr(truth), *spans, *costs])
    return Table(rows)
