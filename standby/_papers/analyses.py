"""The two standby papers' analyses of real data: tests of fit, and estimates."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

import standby as sb
from standby import datasets
from standby._arrays import Floats
from standby._bayes.priors import PriorLike
from standby._errors import collecting_warnings
from standby._papers.entries import SIGMAS, Entry, Recomputed, Row, printed_rows
from standby._papers.settings import Settings
from standby._papers.systems import NONINFORMATIVE, QUANTITY_NAMES, gamma_priors
from standby.generated import estimators

_Samples = dict[str, Floats]

_TESTS = {"K-S": "ks", "A-D": "ad", "C-vM": "cvm"}
_BOOTSTRAP_REPLICATES = 9999
#: The series paper keeps every fifth of the last 2,500 draws of two chains.
_PAPERS_DRAWS = 1000
#: A limit of an interval has about this many times the sampling noise of a mean.
_LIMIT_NOISE = 3
_STEEL_SIZES: dict[str, Literal[4, 5]] = {"4": 4, "5": 5}
#: The printed rate of the steel spares, and the ends of the range that rounds to it.
_SPARE_RATES = (0.2909, 0.29085, 0.29095)


def fluid_tests(table: str, settings: Settings) -> Recomputed:
    """Whether the insulating fluid data are exponential."""
    parts = datasets.insulating_fluid("parts")
    samples = {"X": parts["active"], "Y": parts["spare"], "T": parts["stress"]}
    return _tests(table, settings, samples)


def steel_tests(table: str, settings: Settings) -> Recomputed:
    """Whether the steel stresses are exponential. The parts are not printed."""
    stresses = {"T1": datasets.steel(4)["stress"], "T2": datasets.steel(5)["stress"]}
    return _tests(table, settings, stresses)


def _tests(table: str, settings: Settings, samples: _Samples) -> Recomputed:
    count = _BOOTSTRAP_REPLICATES
    model = sb.StressStrength(sb.Exponential(1), sb.Exponential())
    fits = {name: model.fit(stress=sample) for name, sample in samples.items()}
    tests = {
        name: fit.goodness_of_fit(settings.seed_for(name), replications=count)["stress"]
        for name, fit in fits.items()
    }
    remark = f"Our p-values refit the rate in {count:,} bootstrap samples."
    recomputed = Recomputed(remarks=[remark])
    for row, printed in settings.each(printed_rows(table, 2)):
        name, figure = row["data"], row["figure"]
        if name not in fits:
            recomputed.entries += _absent(row, printed, "steel-parts")
        elif figure == "rate":
            rate = fits[name].params["stress.rate"]
            recomputed.entries.append(Entry(row, "", "value", printed["value"], rate))
        else:
            test = getattr(tests[name], _TESTS[figure])
            error = float(np.sqrt(test.pvalue * (1 - test.pvalue) / count))
            recomputed.entries += [
                Entry(row, "", "value", printed["value"], test.statistic),
                Entry(row, "", "p-value", printed["p-value"], test.pvalue, error, SIGMAS * error),
            ]
    return recomputed


def _absent(row: Row, printed: dict[str, str], why: str) -> list[Entry]:
    return [Entry(row, "", name, text, None, absence=why) for name, text in printed.items() if text]


def fluid_estimates(table: str, settings: Settings) -> Recomputed:
    """R of three insulated units in parallel."""
    totals = estimators.parallel_standby(3, **datasets.insulating_fluid("totals"))
    parts = estimators.parallel_standby(3, **datasets.insulating_fluid("parts"))
    priors: dict[str, PriorLike] = {
        "1": sb.GammaPrior(2, 2),
        "2": gamma_priors((0.5084, 0.0123), (0.5539, 0.0377), (0.5677, 0.0810)),
        "3": NONINFORMATIVE,
    }
    recomputed = Recomputed()
    for row, printed in settings.each(printed_rows(table, 4)):
        fit = parts if row["method"] == "mle-parts" else totals
        recomputed.entries += _estimate(row, printed, fit, priors, recomputed.remarks)
    return recomputed


def steel_estimates(table: str, settings: Settings, *, system_level: bool) -> Recomputed:
    """R and the mean remaining strength of a series of steel specimens."""
    preset = estimators.series_system_standby if system_level else estimators.series_standby
    recomputed = Recomputed()
    for row, printed in settings.each(printed_rows(table, 4)):
        n = _STEEL_SIZES[row["n"]]
        if row["method"] == "mle-parts":
            middle, *ends = (
                _estimate(row, printed, preset(n, **_steel_parts(n, rate)), {}, recomputed.remarks)
                for rate in _SPARE_RATES
            )
            recomputed.entries += [
                replace(entry, margin=float(np.ptp([low.ours, high.ours])) / 2)
                for entry, low, high in zip(middle, *ends, strict=True)
            ]
            continue
        stress = {4: (15.2068, 1.6710), 5: (9.5378, 1.0480)}[n]
        priors: dict[str, PriorLike] = {
            "1": gamma_priors((1.1229, 0.1018), (2.1986, 0.6395), stress),
            "2": sb.GammaPrior(1, 1),
            "3": NONINFORMATIVE,
        }
        fit = preset(n, **datasets.steel(n, "systems" if system_level else "units"))
        recomputed.entries += _estimate(row, printed, fit, priors, recomputed.remarks)
    return recomputed


def _steel_parts(n: Literal[4, 5], spare_rate: float) -> _Samples:
    """Samples with the sizes and means of the parts, which are all that their MLE depends on."""
    data = datasets.steel(n)
    spare = np.full(len(data["unit"]), 1 / spare_rate)
    return {"active": data["unit"].mean() - spare, "spare": spare, "stress": data["stress"]}


def _estimate(
    row: Row,
    printed: dict[str, str],
    fit: sb.Fit,
    priors: Mapping[str, PriorLike],
    remarks: list[str],
) -> list[Entry]:
    method, _, prior = row["method"].partition(" ")
    quantity = QUANTITY_NAMES[row["quantity"]]
    margins = {"value": 0.0, "low": 0.0, "high": 0.0}
    with collecting_warnings() as caught:
        if method == "lindley":
            estimate = getattr(fit.lindley(priors[prior]), quantity)()
        elif method == "posterior":
            try:
                posterior = fit.posterior(priors[prior])
            except sb.EstimationError as error:
                if "improper" not in str(error):
                    raise
                return _absent(row, printed, "improper")
            estimate = getattr(posterior, quantity)(interval="hpd")
            # The printed figures are sampled.
            noise = SIGMAS * estimate.se / np.sqrt(_PAPERS_DRAWS)
            margins = {"value": noise, "low": _LIMIT_NOISE * noise, "high": _LIMIT_NOISE * noise}
        else:
            estimate = getattr(fit, quantity)(interval="wald")
    said = (f"{row['quantity']}, {row['method']}: {each}" for each in caught)
    remarks += [remark for remark in dict.fromkeys(said) if remark not in remarks]
    return [
        Entry(row, "", name, printed[name], ours, margin=float(margin))
        for name, margin in margins.items()
        if (ours := getattr(estimate, name)) is not None
    ]
