"""Ranked sets with chosen ranks and record ranked sets, against sequences that are watched."""

import pickle

import numpy as np
import pytest
from scipy import special, stats

import standby as sb
from standby._blocks.node import Binder
from standby._numerics.accuracy import computing
from standby.plans import RankedSet, RecordRankedSet

X = np.array([1.1, 2.9, 2.2, 4.0])


@pytest.mark.parametrize("lower", [False, True])
def test_ranked_records_have_their_density_and_an_exact_interval(lower):
    sample = pickle.loads(pickle.dumps(sb.Sample(X, plan=RecordRankedSet(4, lower))))
    fit = sb.StressStrength(sb.Weibull(), 1).fit(unit=sample)
    found = stats.weibull_min(fit.params["unit.shape"], scale=fit.params["unit.scale"])
    hazard, ranks = -(found.logcdf if lower else found.logsf)(X), np.arange(1, 5)
    terms = found.logpdf(X) + (ranks - 1) * np.log(hazard) - special.gammaln(ranks)
    assert fit.log_likelihood == pytest.approx(terms.sum(), rel=1e-12)
    assert 0 < fit.reliability().low < fit.reliability().value
    # On its baseline's scale, the total is a gamma of 1 + 2 + 3 + 4 lives.
    family, total = (sb.Frechet(1), np.sum(1 / X)) if lower else (sb.Exponential(), X.sum())
    exact = sb.StressStrength(family, 1).fit(unit=sample).reliability(interval="exact")
    ends = np.exp(-stats.gamma.ppf([0.975, 0.025], 10) / total)
    assert [exact.low, exact.high] == pytest.approx(sorted(1 - ends) if lower else ends)


@pytest.mark.parametrize("plan", [RecordRankedSet(3), RecordRankedSet(3, lower=True)], ids=repr)
def test_ranked_records_are_drawn_as_a_sequence_gives_them(plan):
    rng, sign = np.random.default_rng(1), -1 if plan.lower else 1
    best = np.maximum.accumulate(sign * rng.weibull(2, (400, 3000)), axis=1)
    second = [sign * np.unique(row)[1] for row in best if row[0] < row[-1]]
    with computing():
        parent = Binder().distribution(sb.Weibull(2, 1))
        drawn, own = plan._draw(parent, 2000, rng)[1].values, plan._columns(parent)[1]
        uniform = np.exp(own.tails(np.array([second]), 0)[0].value[0])
    assert stats.ks_2samp(drawn.ravel(), second).pvalue > 0.01
    assert stats.kstest(uniform, "uniform").pvalue > 0.01


@pytest.mark.parametrize("plan", [RankedSet(4, 5, [1, 1, 4]), RecordRankedSet(6)], ids=repr)
def test_the_default_interval_covers(plan):
    truth = sb.StressStrength(sb.Weibull(2, 3), 1.5)
    found = sb.simulate(truth, {"unit": plan}, replications=400, quantities="reliability")["mle"]
    assert found.coverage == pytest.approx(0.95, abs=0.03)


def test_samples_with_repeated_ranks_stack():
    samples = [sb.Sample(x, plan=RankedSet(3, 1, [2, 1, 2, 3])) for x in (X, X[::-1])]
    alone = [sb.fit(sb.Weibull(), each).params["unit.shape"] for each in samples]
    many = sb.parse_model("Weibull()").fit_many(unit=samples)
    assert many.params["unit.shape"] == pytest.approx(alone)


@pytest.mark.parametrize("ranks", [[], [0, 1], [1, 5], [1.5], 2, [[1, 2]], "ab"])
def test_ranks_are_checked(ranks):
    with pytest.raises(sb.InputError, match="rank"):
        RankedSet(4, 2, ranks)


@pytest.mark.parametrize("plan", [RankedSet(4, 1, [1, 1, 4, 4]), RecordRankedSet(4)], ids=repr)
def test_values_that_do_not_pool_have_no_nonparametric_estimate(plan):
    fit = sb.StressStrength(sb.Weibull(), 2).fit(unit=sb.Sample(X, plan=plan))
    for estimate in (lambda x: x.reliability(), lambda x: x.quantile(0.5)):
        with pytest.raises(sb.EstimationError, match="pools the values"):
            estimate(fit.nonparametric())
    with pytest.raises(sb.EstimationError, match="pools the values"):
        sb.fit(sb.Weibull(), sb.Sample(X, plan=plan)).nonparametric().quantile(0.5)
