"""Measure the coverage of 95% intervals for R, B-basis values, Auto and censored bounds."""

import argparse
import warnings
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import groupby, product

import numpy as np

import standby as sb
from benchmarks import resampled, unknown_family
from benchmarks.batches import batches_section
from benchmarks.censored import FEWEST_FAILURES, bound_coverage, censored_cells
from standby import ColdStandby, Exponential, Parallel, Series, StressStrength
from standby._document import Section, Table, as_markdown
from standby._studies.population import Population

#: (alpha, beta, theta), and the stress sample sizes m for each n.
_PARALLEL_2 = {
    (8, 2, 1.5): dict.fromkeys((5, 10, 15), (25, 50, 75, 100)),
    (12, 7, 3): dict.fromkeys((12, 16, 20), (10, 20, 40, 60)),
}
_TENS = (10, 20, 30, 40)
_SERIES_2 = {
    (1.5, 4, 6): {3: _TENS, 5: (10, 20, 25, 30), 7: (10, 15, 20, 25)},
    (5, 3, 15): {2: _TENS, 4: _TENS, 6: (10, 20, 25, 30)},
}
_SERIES_8 = {
    (1.5, 2.5, 15): dict.fromkeys((2, 4, 8), _TENS),
    (6, 2, 3): dict.fromkeys((3, 5, 7), _TENS),
    (3, 1, 10): dict.fromkeys((3, 8, 12, 16), _TENS),
}
_PAIRS = {
    "weibull": [((2, 2), (2, 1)), ((5, 3), (1.5, 1)), ((0.8, 1.5), (3, 1))],
    "gamma": [((3, 1.5), (2, 1)), ((12, 0.5), (2, 1)), ((0.7, 3), (5, 0.3))],
    "lognormal": [((0.7, 0.5), (0, 0.5)), ((1.4, 0.3), (0, 0.7)), ((0.2, 1.2), (0, 0.4))],
}
#: The truths for the B-basis value. A Weibull's coverage does not depend on its parameters.
_BASES = (sb.Weibull(2, 1), sb.Gamma(0.7, 1), sb.Gamma(3, 1), sb.Gamma(30, 1))
_BASIS_SIZES = (10, 25)
_COPULAS = sb.GaussianCopula(-0.5), sb.ClaytonCopula(2), sb.FrankCopula(5)


@dataclass(frozen=True)
class Cell:
    """One setting: the model that draws the data, the one that is fitted, and the samples."""

    table: str
    label: str
    truth: StressStrength
    model: StressStrength
    samples: dict[str, tuple[sb.Block, int]]
    bound: str = "two-sided"


def _strength(table: str, n: int, *rates: float | None) -> sb.Block:
    parts = [Exponential(rate) for rate in rates]
    if table == "series-8":
        return ColdStandby(*(Series(part, n=n) for part in parts))
    return (Parallel if table == "parallel-2" else Series)(ColdStandby(*parts), n=n)


def cells() -> Iterator[Cell]:
    """The papers' settings, then pairs of one family at 10 and 30 values a side, then systems."""
    tables = {"parallel-2": _PARALLEL_2, "series-2": _SERIES_2, "series-8": _SERIES_8}
    for table, settings in tables.items():
        for (alpha, beta, theta), sizes in settings.items():
            for n, m in [(count, m) for count, stresses in sizes.items() for m in stresses]:
                truth = StressStrength(_strength(table, n, alpha, beta), Exponential(theta))
                model = StressStrength(_strength(table, n, None, None), Exponential())
                totals = {"unit": (ColdStandby(Exponential(alpha), Exponential(beta)), n * m)}
                samples = {"system": (truth.strength, m)} if table == "series-8" else totals
                label = f"({alpha}, {beta}, {theta}), n = {n}, m = {m}"
                yield Cell(table, label, truth, model, samples | {"stress": (truth.stress, m)})
    for table, pairs in _PAIRS.items():
        family = getattr(sb, table.capitalize())
        for (strength, stress), size in product(pairs, (10, 30)):
            truth = StressStrength(family(*strength), family(*stress))
            samples = {"unit": (truth.strength, size), "stress": (truth.stress, size)}
            label = f"{strength} > {stress}, {size} a side"
            yield Cell(table, label, truth, StressStrength(family(), family()), samples)
    yield from _systems()
    yield from _edges()
    yield _spares()  # A cell's place is its seed.


def _edges() -> Iterator[Cell]:
    """Truths that lie on the edge of a parameter's range, or near it."""
    text = "Rising(a, b, c): sf = exp(-a*x^b*exp(c*x))"
    rising = type(sb.parse_model("Rising() > 1", families=[text]).strength)
    weibull, mixed = sb.Weibull(1.5, 1), sb.ExponentialMixture(0.85, 1, 100)
    for block, unknown, load, size in (
        (weibull, rising(), 0.2, 10),
        (weibull, rising(), 1.8, 30),
        (mixed, sb.ExponentialMixture(rate1=1, rate2=100), 0.1, 10),
    ):
        models = StressStrength(block, load), StressStrength(unknown, load)
        yield Cell("edges", f"{models[1]!r}, n = {size}", *models, {"unit": (block, size)})


def _systems() -> Iterator[Cell]:
    """A bridge from its members, a bundle from whole joints, and a life from both kinds of load."""
    scales = dict(zip("abcde", (102, 89, 65, 100, 69), strict=True))
    paths = [["a", "d"], ["b", "e"], ["a", "c", "e"], ["b", "c", "d"]]
    members = {key: sb.Weibull(3, scale) for key, scale in scales.items()}
    unknown = dict.fromkeys(members, sb.Weibull(sb.Unknown("shape")))
    load, bolt = sb.Lognormal(3.5, 0.3), sb.Weibull(8, 100)
    yield Cell(
        "network",
        "a bridge, 10 of each member and 20 stresses",
        StressStrength(sb.Network(members, paths), load),
        StressStrength(sb.Network(unknown, paths), sb.Lognormal()),
        {key: (member, 10) for key, member in members.items()} | {"stress": (load, 20)},
    )
    joint, pull = sb.LoadSharing(bolt, n=4), sb.Lognormal(5.3, 0.2)
    yield Cell(
        "load-sharing",
        "4 members, 20 systems and 20 stresses",
        StressStrength(joint, pull),
        StressStrength(sb.LoadSharing(sb.Weibull(), n=4), sb.Lognormal()),
        {"system": (joint, 20), "stress": (pull, 20)},
    )
    life = sb.Repeated(load, mean=2.7)
    yield Cell(
        "repeated",
        "2.7 loads, 20 units, stresses and worst loads",
        StressStrength(bolt, life),
        StressStrength(sb.Weibull(), sb.Repeated(sb.Lognormal())),
        {"unit": (bolt, 20), "stress": (load, 20), "worst": (life, 20)},
    )
    for copula in _COPULAS:
        truth = StressStrength(sb.Weibull(3, 40), sb.Weibull(2, 24), copula)
        model = StressStrength(sb.Weibull(), sb.Weibull(), type(copula)())
        samples = {"unit": (truth.strength, 25), "stress": (truth.stress, 25)}
        yield Cell("copulas", f"{copula!r}, 25 pairs", truth, model, samples)


def _spares() -> Cell:
    """Two pumps that share a spare, from single pumps. Only the lower bound is measured."""
    pump = sb.Weibull(1.8, 9000)
    models = (StressStrength(sb.SharedSpares(x, n=2, spares=1), 2400) for x in (pump, sb.Weibull()))
    return Cell("shared-spares", "10 units, lower bound", *models, {"unit": (pump, 10)}, "lower")


def measure(numbered: tuple[int, Cell], intervals: list[str], count: int) -> np.ndarray:
    """For each interval: its coverage, its mean length over Wald's, and its failures.

    A sample with no interval counts as not covered.
    """
    seed, cell = numbered
    rng = np.random.default_rng(seed)
    data = {role: block.rvs((count, size), rng) for role, (block, size) in cell.samples.items()}
    if cell.truth.copula is not None:
        sizes = {role: size for role, (_, size) in cell.samples.items()}
        data, _ = Population(cell.truth).draw(sizes, count, seed, 0)
    with warnings.catch_warnings(action="ignore", category=sb.StandbyWarning):
        fit, truth = cell.model.fit_many(**data), cell.truth.reliability()
        found = [fit.reliability(name, bound=cell.bound) for name in ("wald", *intervals)]
    lengths = np.array([np.nanmean(each.high - each.low) for each in found])
    covered = [np.mean((each.low <= truth) & (truth <= each.high)) for each in found]
    failures = [np.isnan(each.low + each.high).sum() for each in found]
    return np.column_stack([covered, lengths / lengths[0], failures])[1:]


def basis_coverage(seed: int, truth: sb.Block, size: int, count: int) -> str:
    """How often the default 95% lower bound on the 10% quantile is below it, as a line of text."""
    model = sb.parse_model(f"{type(truth).__name__}()")
    fit = model.fit_many(unit=truth.rvs((count, size), seed))
    with warnings.catch_warnings(action="ignore", category=sb.StandbyWarning):
        found = fit.quantile(0.1, bound="lower")
    covered, failed = np.mean(found.low <= truth.ppf(0.1)), np.isnan(found.low).sum()
    return f"{found.interval} {covered:.4f}" + (f" ({failed} failed)" if failed else "")


def censored_section(only: str, count: int, fewest: int, workers: int) -> None:
    """Print each censored cell, and then the ranges for each kind of plan as Markdown."""
    chosen = {seed: cell for seed, cell in enumerate(censored_cells()) if only in str(cell)}
    by_table = defaultdict(list)
    with ProcessPoolExecutor(workers) as pool:
        measured = partial(bound_coverage, count=count, fewest=fewest)
        found = pool.map(measured, chosen, chosen.values())
        for cell, (lower, upper, kept) in zip(chosen.values(), found, strict=True):
            by_table[cell.table].append((100 * lower, 100 * upper))
            print(cell, f"lower {lower:.4f}, upper {upper:.4f}, from {kept} samples", flush=True)
    rows = [["Plan", "Cells", "Lower bound, %", "Upper bound, %", "Cells outside 93.5 to 97"]]
    for table, figures in by_table.items():
        spans = (f"{min(side):.1f} to {max(side):.1f}" for side in zip(*figures, strict=True))
        outside = sum(min(pair) < 93.5 or max(pair) > 97 for pair in figures)
        rows.append([table, str(len(figures)), *spans, str(outside)])
    if chosen:
        print("\n" + as_markdown([Section("", [Table(rows)])]), end="")


def main() -> None:
    """Print each cell as it finishes, then the ranges for each table as Markdown."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=4000)
    parser.add_argument("--intervals", default="wald,logit,profile,default", help="comma-separated")
    parser.add_argument(
        "--only",
        default="",
        help="keep cells whose line holds this text, such as unknown-family or censored",
    )
    parser.add_argument(
        "--fewest", type=int, default=FEWEST_FAILURES, help="failures that a censored sample needs"
    )
    parser.add_argument("--workers", type=int, default=2)
    args = parser.parse_args()
    intervals = args.intervals.split(",")
    chosen = [(i, c) for i, c in enumerate(cells()) if args.only in f"{c.table} {c.label}:"]
    for seed, (truth, size) in enumerate(product(_BASES, _BASIS_SIZES)):
        if args.only in (label := f"b-basis {truth!r}, n = {size}:"):
            print(label, basis_coverage(seed, truth, size, args.samples), flush=True)
    results, of_auto = [], []
    with ProcessPoolExecutor(args.workers) as pool:
        unknown = [each for each in unknown_family.cells() if args.only in str(each)]
        measured = pool.map(partial(unknown_family.measure, count=args.samples), unknown)
        for pair in zip(unknown, measured, strict=True):
            of_auto.append(pair)
            print(unknown_family.line(*pair), flush=True)
        drawn, of_draws = [each for each in resampled.cells() if args.only in str(each)], {}
        shares = pool.map(partial(resampled.measure, count=args.samples), drawn)
        for setting, share in zip(drawn, shares, strict=True):
            of_draws[setting] = share
            print(setting, share, flush=True)
        found = pool.map(partial(measure, intervals=intervals, count=args.samples), chosen)
        for (_, cell), figures in zip(chosen, found, strict=True):
            results.append((cell.table, figures))
            shown = (
                f"{name} {covered:.4f} x{length:.2f}"
                + (f" ({failed:.0f} failed)" if failed else "")
                for name, (covered, length, failed) in zip(intervals, figures, strict=True)
            )
            print(f"{cell.table} {cell.label}:", ", ".join(shown), flush=True)
    rows = [["Settings", "Cells", "Interval", "Coverage, %", "Longest, over Wald's"]]
    for table, group in groupby(results, lambda result: result[0]):
        figures = np.array([each for _, each in group])
        for name, (covered, lengths, _) in zip(intervals, figures.transpose(1, 2, 0), strict=True):
            span = f"{100 * covered.min():.1f} to {100 * covered.max():.1f}"
            rows.append([table, str(len(figures)), name, span, f"{lengths.max():.2f}"])
    if of_auto:
        print("\n" + as_markdown([Section("", [unknown_family.table(of_auto)])]), end="")
    if of_draws:
        print("\n" + as_markdown([Section("", [resampled.table(of_draws)])]), end="")
    if results:
        print("\n" + as_markdown([Section("", [Table(rows)])]), end="")
    batches_section(args.only, args.samples)
    censored_section(args.only, args.samples, args.fewest, args.workers)


if __name__ == "__main__":
    main()
