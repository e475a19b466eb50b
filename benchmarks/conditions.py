"""Laws of conditions against survreg. Run as a script, it measures the coverage of their bounds."""

import sys
import warnings
from functools import partial, reduce
from operator import add

import numpy as np

import standby as sb
from benchmarks.timing import PeerMissing, run_r, seconds
from standby.laws import Arrhenius, Linear, Power

#: The design of Nelson's insulating fluid, at which lives are drawn.
_VOLTS = np.repeat([26.0, 28, 30, 32, 34, 36, 38], [3, 5, 11, 15, 19, 15, 8])


def _fluid(volts: np.ndarray) -> np.ndarray:
    return np.exp(64.85 - 17.73 * np.log(volts)) * np.random.default_rng(1).weibull(
        0.78, len(volts)
    )


def _bound(lives: np.ndarray, volts: np.ndarray) -> float:
    fit = sb.fit(sb.Weibull(scale=Power("kV")), sb.Sample(lives, conditions={"kV": volts}))
    return fit.at(kV=20).quantile(0.01, bound="lower").low


def _many(lives: np.ndarray, columns: np.ndarray) -> sb.Fit:
    conditions = {f"x{place}": column for place, column in enumerate(columns.T)}
    law = reduce(add, map(Linear, conditions))
    return sb.fit(sb.Weibull(scale=law), sb.Sample(lives, conditions=conditions))


def _against_survreg(what: str, ours: float, table: np.ndarray, repeats: int, most: int) -> None:
    text = "\n".join(" ".join(map(repr, row)) for row in table.tolist())
    try:
        (theirs,) = run_r("regression.R", "survival", repeats, data=text)
    except PeerMissing as error:
        print(f"{what}: {1e3 * ours:.3g} ms. To compare it, {error}.")
        return
    print(
        f"{what}: standby {1e3 * ours:.3g} ms, survreg {1e3 * theirs:.3g} ms, {ours / theirs:.1f} "
        f"times as long (target {most}: {'met' if ours <= most * theirs else 'MISSED'})"
    )


def run() -> None:
    """Print each time as a multiple of survreg's, and then the time as the rows grow."""
    lives, rng = _fluid(_VOLTS), np.random.default_rng(2)
    taken = seconds(partial(_bound, lives, _VOLTS))
    _against_survreg("a fit and its bound", taken, np.column_stack([lives, np.log(_VOLTS)]), 50, 4)
    for size in (400, 4000):
        columns = rng.normal(size=(size, 39))
        lives = np.exp(columns @ rng.normal(0, 0.2, 39)) * rng.weibull(2, size)
        taken = seconds(partial(_many, lives, columns), 1)
        table = np.column_stack([lives, columns])
        _against_survreg(f"40 coefficients, {size:,} items", taken, table, 3, 10)
    for size in (10_000, 100_000, 1_000_000):
        volts = rng.uniform(26, 38, size)
        print(f"{size:,} items: {seconds(partial(_bound, _fluid(volts), volts), 0):.3g} s")


def coverage(count: int) -> None:
    """Print the coverage of 95% lower bounds on R, at a condition well outside three of 5 or 10."""
    volts, heat = {"x": [30, 34, 38]}, {"x": [170, 195, 220]}
    truths = [
        (sb.Weibull(0.8, Power("x", 64.85, -17.73, at=20)), volts),
        (sb.Lognormal(Arrhenius("x", -13.9, 0.855, unit="C", at=130), 0.6), heat),
        (sb.Gamma(2, Power("x", 40, -10, at=20)), volts),
    ]
    intervals = {name: name for name in ("default", "profile", "logit", "wald")}
    methods = {f"mle, {name}": {"interval": kind} for name, kind in intervals.items()}
    print("Family, items a level, share censored:", *intervals, "(failed)")
    for block, levels in truths:
        model = sb.StressStrength(block, block.ppf(0.01))
        at_levels = [model.at(x=x).strength for x in levels["x"]]
        for n, shares in ((5, None), (10, [0.4, 0.7, 0.9]), (10, [0.15, 0.6, 0.95])):
            stop = shares and [each.ppf(q) for each, q in zip(at_levels, shares, strict=True)]
            with warnings.catch_warnings(action="ignore"):
                study = sb.simulate(
                    model,
                    {"unit": sb.plans.AtLevels(levels, n, stop)},
                    methods,
                    replications=count,
                    quantities="reliability",
                    bound="lower",
                )
            covered = (f"{100 * study[name].coverage:.1f}" for name in methods)
            censored = 1 - np.mean(shares or 1)
            print(
                type(block).__name__, n, f"{censored:.0%}:", *covered, study["mle, default"].failed
            )


def coverage_of_auto(count: int) -> None:
    """The same for an unknown family that a law multiplies, at R = 0.998."""
    truths = [*(sb.Weibull(shape, 100) for shape in (1, 2, 4)), sb.Lognormal(4, 0.5)]
    for block in [*truths, sb.Gamma(5, 0.1), sb.Normal(100, 10), sb.Normal(100, 25)]:
        model = sb.StressStrength(sb.Scaled(sb.Auto(), Power("kV")), block.ppf(0.002))
        for volts in (np.repeat([30.0, 34, 38], n) for n in (6, 20)):
            lives = block.rvs((count, len(volts)), 1) * (volts / 27) ** -5
            with warnings.catch_warnings(action="ignore"):
                fit = model.fit_many(unit=[sb.Sample(x, conditions={"kV": volts}) for x in lives])
                low = fit.at(kV=27).reliability(bound="lower").low
            print(f"Auto for {block!r}, {len(volts)} values: {100 * np.mean(low <= 0.998):.1f}")


if __name__ == "__main__":
    coverage(int(sys.argv[1]) if sys.argv[1:] else 4000)
    coverage_of_auto(int(sys.argv[1]) if sys.argv[1:] else 1000)
