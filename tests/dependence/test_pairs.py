"""The joint fit of pairs. Normal margins with a Gaussian copula make every answer a known one."""

import pickle

import numpy as np
import pytest
from scipy import special, stats

import standby as sb
from standby import ClaytonCopula, FrankCopula, GaussianCopula, Normal, StressStrength
from standby._mle.information import expected_covariance
from standby._numerics.accuracy import computing
from standby._resampling.resampler import Resampler

SIZE = 20
X, Y = np.random.default_rng(3).multivariate_normal([30, 26], [[9, 4.2], [4.2, 4]], SIZE).T
MODEL = StressStrength(Normal(), Normal(), GaussianCopula())
MARGIN = X - Y


@pytest.fixture(scope="module")
def fit():
    return MODEL.fit(unit=X, stress=Y)


def test_the_estimates_are_the_sample_moments(fit):
    rho = np.corrcoef(X, Y)[0, 1]
    assert list(fit.params)[-1] == "copula.rho"
    wanted = [X.mean(), X.std(), Y.mean(), Y.std(), rho]
    np.testing.assert_allclose(list(fit.params.values()), wanted, rtol=1e-6)
    joint = stats.multivariate_normal([X.mean(), Y.mean()], np.cov(X, Y, ddof=0))
    assert fit.log_likelihood == pytest.approx(joint.logpdf(np.c_[X, Y]).sum())
    assert fit.standard_errors["copula.rho"] == pytest.approx((1 - rho**2) / SIZE**0.5, rel=1e-5)
    np.testing.assert_allclose(expected_covariance(fit._solution)[0], fit.covariance, atol=1e-6)
    assert MODEL.fit(unit=sb.Sample(X), stress=Y).params == pytest.approx(fit.params)
    assert pickle.loads(pickle.dumps(fit)).log_likelihood == fit.log_likelihood


def test_the_default_bound_is_near_the_exact_one_of_the_differences(fit):
    t = MARGIN.mean() / MARGIN.std(ddof=1) * SIZE**0.5
    exact = special.nctdtrinc(SIZE - 1, 0.95, t) / SIZE**0.5
    found = fit.reliability(bound="lower")
    assert found.interval == "modified-profile"
    assert special.ndtri(found.low) == pytest.approx(exact, abs=0.015)
    resampled = fit.reliability("bootstrap", bound="lower", replications=400, rng=1)
    assert special.ndtri(resampled.low) == pytest.approx(exact, abs=0.15)


def test_parameters_and_quantiles_have_intervals_from_the_joint_fit(fit):
    found = fit.parameter("copula.rho")
    fisher = stats.pearsonr(X, Y).confidence_interval()
    assert (found.low, found.high) == pytest.approx(tuple(fisher), abs=0.03)
    mean = fit.mean()
    student = stats.t.interval(0.95, SIZE - 1, X.mean(), stats.sem(X))
    assert mean.interval != "exact"
    assert (mean.low, mean.high) == pytest.approx(student, abs=0.05)


@pytest.mark.parametrize(
    ("copula", "ends", "prior"),
    [
        (GaussianCopula, (-1, 1), lambda rho: 1),
        (ClaytonCopula, (0, 10), lambda theta: (theta + 2) ** -2),
        (FrankCopula, (-10, 20), lambda theta: 1),
    ],
)
def test_the_posterior_of_the_copula_alone(copula, ends, prior):
    u, v = stats.norm.cdf([(X - 30) / 3, (Y - 26) / 2])[:, :, None]
    p = np.linspace(*ends, 601)[1::2]
    if copula is GaussianCopula:
        x, y = special.ndtri([u, v])
        density = stats.norm.pdf(x, p * y, np.sqrt(1 - p**2)) / stats.norm.pdf(x)
    elif copula is ClaytonCopula:
        density = (1 + p) * (u * v) ** (-1 - p) * (u**-p + v**-p - 1) ** (-2 - 1 / p)
    else:
        bottom = np.exp(-p) + np.exp(-p * (u + v)) - np.exp(-p * u) - np.exp(-p * v)
        density = -p * np.expm1(-p) * np.exp(-p * (u + v)) / bottom**2
    sides, weights = (Normal(30, 3), Normal(26, 2)), density.prod(axis=0) * prior(p)
    values = StressStrength(*sides, copula(p)).reliability()
    wanted = np.average(values, weights=weights)
    fit = StressStrength(*sides, copula()).fit(unit=X, stress=Y)
    assert fit.posterior().reliability().value == pytest.approx(wanted, abs=1e-4)
    assert fit.lindley().reliability().value == pytest.approx(wanted, abs=4e-3)
    if copula is GaussianCopula:
        assert fit.mcmc(draws=1000, rng=1).reliability().value == pytest.approx(wanted, abs=3e-3)


def test_many_data_sets_of_unequal_sizes_are_fitted_as_each_alone(fit):
    many = MODEL.fit_many(unit=[X, X[:12]], stress=[Y, Y[:12]]).reliability()
    alone = [fit.reliability().low, MODEL.fit(unit=X[:12], stress=Y[:12]).reliability().low]
    np.testing.assert_allclose(many.low, alone, rtol=1e-4)


@pytest.mark.parametrize("copula", [GaussianCopula, ClaytonCopula, FrankCopula])
def test_resamples_are_pairs_with_the_fitted_tau_and_r(copula):
    fit = StressStrength(sb.Weibull(), sb.Gamma(), copula()).fit(unit=X, stress=Y)
    drawn = Resampler(fit._solution, ["unit", "stress"]).draw(1000, np.random.default_rng(1))
    x, y = (sample.complete.ravel() for sample in drawn.values())
    assert stats.kendalltau(x, y).statistic == pytest.approx(fit.fitted_model.copula.tau, abs=0.012)
    assert np.mean(x > y) == pytest.approx(fit.fitted_model.reliability(), abs=0.006)


@pytest.mark.parametrize("copula", [GaussianCopula(-0.9999), ClaytonCopula(200), FrankCopula(900)])
def test_partners_undo_the_conditional_at_close_dependence(copula):
    from standby._blocks.node import Binder
    from standby._numerics.jets import constant

    given, levels = np.random.default_rng(0).logistic(0, 3, (2, 1, 300))
    with computing():
        bound = copula._dependence(Binder())
        found = bound.log_tail(True, constant(bound.partners(given, levels)), constant(given), 0)
    np.testing.assert_allclose(found.value, special.log_expit(levels), rtol=1e-7)


def test_a_study_draws_pairs_and_fits_the_copula():
    truth = StressStrength(Normal(30, 3), Normal(27, 2), GaussianCopula(0.8))
    options = {"replications": 100, "quantities": "reliability", "interval": "logit"}
    study = sb.simulate(truth, {"unit": 60, "stress": 60}, ["mle", "nonparametric"], **options)
    for method in study.values():
        assert abs(method.bias) < 0.01
    # With the copula known the samples are separate tests, and the estimate varies more.
    known = StressStrength(Normal(), Normal(), truth.copula)
    apart = sb.simulate(truth, {"unit": 60, "stress": 60}, fit=known, **options)
    assert apart["mle"].mse > 1.5 * study["mle"].mse


def test_the_nonparametric_estimate_is_the_share_of_pairs(fit):
    found, survivors = fit.nonparametric(), MARGIN[MARGIN > 0]
    wanted = stats.binomtest(len(survivors), SIZE).proportion_ci()
    share = found.reliability()
    assert (share.value, share.low, share.high) == pytest.approx((np.mean(MARGIN > 0), *wanted))
    assert found.failure_probability(bound="upper").high == pytest.approx(
        1 - found.reliability(bound="lower").low
    )
    margin = found.mean_remaining_strength()
    without_each = [
        np.log(rest[rest > 0].mean()) for i in range(SIZE) for rest in [np.delete(MARGIN, i)]
    ]
    jackknife = survivors.mean() * np.sqrt((SIZE - 1) * np.var(without_each))
    assert (margin.value, margin.se) == pytest.approx((survivors.mean(), jackknife))


def test_a_known_copula_takes_separate_tests_and_no_shortcut_of_independence():
    sides, data = (sb.Exponential(), sb.Exponential()), {"unit": X, "stress": Y[:7]}
    fit = StressStrength(*sides, FrankCopula(4)).fit(**data)
    assert fit.params == StressStrength(*sides).fit(**data).params
    assert fit.reliability().value == pytest.approx(fit.fitted_model.reliability())
    calls = fit.umvue, fit.nonparametric, lambda: fit.reliability("exact")
    for call in (*calls, lambda: sb.expected_mle(fit.fitted_model, {"unit": 5, "stress": 5})):
        with pytest.raises(sb.EstimationError, match="dependent"):
            call()


def test_each_stage_of_a_chain_has_its_own_pairs(fit):
    chain = sb.StandbyChain(MODEL, StressStrength(Normal(), Normal(), GaussianCopula()))
    found = chain.fit(unit1=X, stress1=Y, unit2=X[:9], stress2=Y[8::-1]).params
    assert found["copula1.rho"] == pytest.approx(fit.params["copula.rho"])
    assert found["copula2.rho"] == pytest.approx(np.corrcoef(X[:9], Y[8::-1])[0, 1], abs=1e-6)


@pytest.mark.parametrize(
    ("model", "data", "words"),
    [
        (MODEL, {"unit": X, "stress": Y[1:]}, "20 values and stress has 19"),
        (MODEL, {"unit": stats.CensoredData(X[1:], right=X[:1]), "stress": Y}, "censored"),
        (MODEL, {"unit": sb.Sample(X, censored=X > 33), "stress": Y}, "censored"),
        (MODEL, {"unit": sb.Sample(X, entry=10), "stress": Y}, "late entry"),
        (MODEL, {"unit": sb.Sample(X[:10], counts=[2] * 10), "stress": Y}, "counts"),
        (MODEL, {"unit": sb.Sample(X, plan=sb.plans.TypeII(20, 20)), "stress": Y}, "plan"),
        (MODEL, {"unit": X, "system": X, "stress": Y}, "only one set of pairs"),
        ("Series(Normal(), n=2), Normal(), FrankCopula()", {"unit": X, "stress": Y}, "as system"),
        ("Normal(), Series(Normal(), n=2), FrankCopula()", {"unit": X, "stress": Y}, "name="),
        ("ShiftedExponential(), Normal(), FrankCopula()", {"unit": X, "stress": Y}, "threshold"),
        ("Exponential(), Normal(), FrankCopula()", {"unit": X - X.min(), "stress": Y}, "very end"),
        ("Normal(), Repeated(Normal(), 3), FrankCopula()", {"unit": X, "worst": Y}, "no load"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_reason(model, data, words):
    model = sb.parse_model(f"StressStrength({model})") if isinstance(model, str) else model
    with pytest.raises(sb.InputError, match=words):
        model.fit(**data)


@pytest.mark.parametrize("copula", [GaussianCopula, ClaytonCopula, FrankCopula])
def test_the_derivation_agrees_with_the_fit(copula):
    model = StressStrength(sb.Exponential(), sb.Exponential(0.5), copula())
    data = {"unit": [1.0, 4, 2.5, 9, 6], "stress": [0.7, 1, 1.1, 5, 2]}
    fit, derived = model.fit(**data), sb.symbolic.derive(model)
    assert "copula" in str(derived.score[1])
    derived = derived.with_data(**data)
    assert derived.evaluate(derived.log_likelihood, fit.params) == pytest.approx(fit.log_likelihood)
    hessian = derived.evaluate(derived.hessian, fit.params)
    np.testing.assert_allclose(np.linalg.inv(-hessian), fit.covariance, rtol=1e-8)
    for name in ("reliability", "mean_remaining_strength")[: 1 + (copula is FrankCopula)]:
        found = derived.evaluate(getattr(derived, name), fit.params)
        assert found == pytest.approx(getattr(fit.fitted_model, name)(), rel=1e-8)
