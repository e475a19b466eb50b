"""One of every kind of thing that can be pickled, and what each says.

It uses only public names, so a release can run it: `python examples.py FOLDER` writes that
release's pickles, each with its answers, to FOLDER/examples.pickle.xz.
"""

import lzma
import pickle
import runpy
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from scipy import stats

import standby as sb

RELEASED = Path(__file__).parent / "ea42bbd"
UNIT = [4.1, 5.3, 6.2, 3.9, 7.4, 5.8, 4.9, 6.6, 5.1, 8.0]
STRESS = [1.2, 2.9, 2.1, 3.3, 1.7, 2.4, 4.2, 0.8]
TOTALS = [0.4, 1.1, 2.7, 0.9, 5.2, 1.6, 3.1, 0.7, 2.2, 7.9, 1.3, 4.0]
#: These fit best with no spare, which is a doubt.
UNEVEN = stats.CensoredData([2, 3, 9, 20, 45], left=[0.5, 0.5, 0.5])


def models():
    burr = runpy.run_path(str(RELEASED / "burr_family.py"))["Burr"]
    e, w, shape = sb.Exponential, sb.Weibull(), sb.Unknown("shape")
    stage = sb.StressStrength(sb.Gamma(3, 2), sb.Lognormal(0, 0.5))
    return {
        "families": sb.Series(
            sb.ShiftedExponential(1, 2), sb.ExponentialMixture(0.3, 1, 2), sb.Lindley(0.5)
        ),
        "arrays": sb.StressStrength(sb.KOutOfN(e([0.1, 0.2]), k=2, n=[[3], [4]]), e(1)),
        "rank": sb.OrderStatistic(sb.Normal(5, 1, name="pin"), rank=2, n=5, name="pins"),
        "cold": sb.StressStrength(sb.ColdStandby(e(1), e(2), e(2), switch=0.9), e(3)),
        "warm": sb.StressStrength(sb.WarmStandby(e(1), e(2), dormant=e(0.1)), e(3)),
        "chain": sb.StandbyChain(stage, stage, sb.StressStrength(e(1), e(2))),
        "remaining": stage.remaining_strength(),
        "scipy": sb.StressStrength(sb.Parallel(stats.gamma(3, scale=2), n=2), stats.norm(2, 1)),
        "user family": sb.StressStrength(burr(2, 3), e(4)),
        "shared": sb.StressStrength(sb.Series(w, w, e()), e()),
        "apart": sb.StressStrength(sb.Series(sb.Weibull(), sb.Weibull(), e()), e()),
        "named unknown": sb.StressStrength(sb.Weibull(shape), sb.Weibull(shape, 2, name="load")),
        "unknown user family": sb.StressStrength(burr(k=1), e()),
        "changed": sb.StressStrength(
            sb.Truncated(sb.Shifted(sb.Frechet(3, 4), 1), high=30), sb.Scaled(sb.GumbelMin(2, 1), 2)
        ),
        "network": sb.StressStrength(
            sb.Network({"a": sb.Loglogistic(3, 9), "b": sb.LoadSharing(e(1), n=3)}, [["a"], ["b"]]),
            sb.Repeated(sb.GumbelMax(2, 0.5), mean=4),
        ),
        "copula": sb.StressStrength(sb.Weibull(3, 9), e(1), copula=sb.ClaytonCopula(2)),
    }


def fits():
    e = sb.Exponential
    plain, weibull = sb.StressStrength(e(), e()), sb.StressStrength(sb.Weibull(), sb.Normal())
    censored = stats.CensoredData(UNIT, left=[4], right=[7, 7, 9], interval=[[5, 6], [3, 7]])
    cold = sb.StressStrength(sb.Parallel(sb.ColdStandby(e(), e()), n=2), e())
    found = {
        "plain": plain.fit(unit=UNIT, stress=STRESS),
        "censored": weibull.fit(unit=censored, stress=STRESS),
        "totals": cold.fit(unit=TOTALS, stress=STRESS),
        "doubts": cold.fit(unit=UNEVEN, stress=STRESS),
        "threshold": sb.StressStrength(sb.ShiftedExponential(), e()).fit(unit=UNIT, stress=STRESS),
        "many": weibull.fit_many(unit=[UNIT, [5] * 10, TOTALS[:10]], stress=[STRESS] * 3),
        "none ok": weibull.fit_many(unit=[[5] * 10] * 2, stress=[STRESS] * 2),
        "user family": models()["unknown user family"].fit(unit=TOTALS, stress=STRESS),
        "chain": sb.StandbyChain(plain, plain).fit(unit=UNIT, stress=STRESS),
        "auto": sb.StressStrength(sb.Auto(), 3).fit(unit=UNIT),
        "pairs": sb.StressStrength(sb.Weibull(), e(), copula=sb.FrankCopula()).fit(
            unit=UNIT[:8], stress=STRESS
        ),
        "counts": sb.fit(sb.Weibull(), sb.Sample([1, 2, 4], [2, 4, np.inf], counts=[3, 5, 2])),
        "late entry": sb.fit(sb.Weibull(), sb.Sample(UNIT, entry=3)),
        "planned": sb.fit(sb.Weibull(), sb.Sample(sorted(UNIT), plan=sb.plans.TypeII(14, 10))),
        "no failure": sb.StressStrength(e(), 3).fit(unit=sb.Sample([9], censored=[1], counts=[9])),
    }
    for name in ("plain", "censored", "totals"):
        found[name].reliability("logit")  # This fills the caches.
    return found


def examples():
    fit, prior = fits(), sb.GammaPrior(2, 1)
    plain, totals = fit["plain"], fit["totals"]
    known = sb.StressStrength(sb.Parallel(sb.Exponential(1), n=2), sb.Exponential(2))
    study = sb.simulate(known, {"unit": 8, "stress": 8}, replications=10)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        path.write_text("unit,stress\n4,1\n5,2\n6,3\n")
        data = sb.read(path)
    used = plain.posterior(prior)
    used.reliability()
    mcmc = plain.mcmc(prior, rng=1, chains=2, draws=100, warmup=100)
    rates = dict(zip(totals.params, map(sb.GammaPrior, (4, 2, 2), (1, 2, 2)), strict=True))
    return {
        **{f"model: {name}": each for name, each in models().items()},
        **{f"fit: {name}": each for name, each in fit.items()},
        "estimate": plain.reliability(bound="lower"),
        "estimates": fit["many"].reliability("logit"),
        "priors": [prior, sb.NormalPrior(0, 2), sb.BetaPrior(1, 3), sb.Unknown()],
        "data": data,
        "summary": plain.summary("mle"),
        "study": study,
        "performance": study["mle"],
        "grid": sb.load_results(RELEASED / "study.results.json"),
        "sizing": sb.size(known, 0.95),
        "lindley": plain.lindley(prior),
        "lindley about the mode": plain.lindley(prior, "mode"),
        "lindley with swapped rates": totals.lindley(rates),
        "lindley with the moment prior": plain.lindley("moment"),
        "lindley of many": fit["many"].lindley("noninformative"),
        "posterior": used,
        "mcmc": mcmc,
        "diagnostics": mcmc.diagnostics(),
        "umvue": plain.umvue(),
        "nonparametric": plain.nonparametric(),
        "goodness": fit["censored"].goodness_of_fit(1, replications=19),
        "tierney-kadane": plain.tierney_kadane(prior),
        "spacings": plain.spacings(),
    }


def answers(thing):
    """What a thing says through its public names, as lists of numbers and of words."""
    numbers, words = [], [type(thing).__name__]
    if isinstance(thing, sb.Fit):
        numbers = [*thing.params.values(), *thing.sizes.values(), thing.ok, thing.log_likelihood]
        words += [repr(thing), repr(thing.errors)]
    elif isinstance(thing, sb.Block):
        numbers, words = [thing.sf(1.5)], [repr(thing)]
    elif isinstance(thing, sb.StressStrength | sb.StandbyChain):
        numbers = [] if thing.parameters else [thing.reliability()]
        words += [repr(thing), *thing.parameters, *thing.roles]
    elif isinstance(thing, sb.Estimate):
        numbers, words = [thing.value, thing.low, thing.high], [thing.method, thing.bound]
    elif isinstance(thing, sb.Performance):
        numbers = [thing.mse, thing.reliability.estimates]
    elif isinstance(thing, sb.Study | sb.StudyGrid):
        numbers = [row["mse"] for row in thing.rows()]
    elif isinstance(thing, sb.Data):
        words += [*thing.sources, *map(repr, thing.values())]
    elif isinstance(thing, sb.Sizing):
        numbers, words = [thing.n, thing.model.reliability()], [str(thing)]
    elif isinstance(thing, str):
        words += [str(thing), thing._repr_html_()]
    elif hasattr(thing, "rejected"):
        numbers = [thing.rejected, *(tests.ad.pvalue for tests in thing.values())]
    elif hasattr(thing, "reliability"):
        numbers = [thing.reliability().value]
    else:
        words += [repr(thing)]
    return [float(x) for each in numbers for x in np.ravel(each)], words


def write(folder):
    warnings.simplefilter("ignore", sb.StandbyWarning)
    kept = {name: (pickle.dumps(each), answers(each)) for name, each in examples().items()}
    Path(folder, "examples.pickle.xz").write_bytes(lzma.compress(pickle.dumps(kept)))


if __name__ == "__main__":
    write(sys.argv[1])
