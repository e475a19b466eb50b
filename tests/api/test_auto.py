"""`Auto`, against SciPy's fits and against the fits of its candidates one by one."""

import pickle
import warnings

import numpy as np
import pytest
from scipy import stats

import standby as sb
from standby import Auto, Gamma, Lognormal, Normal, StressStrength, Weibull
from standby._mle import search
from standby.symbolic import derive

X = 100 * np.random.default_rng(3).weibull(9, 25)
Y = np.random.default_rng(4).gumbel(45, 6, 20)
USUAL = (Weibull, Lognormal, Normal, Gamma, sb.Loglogistic, sb.GumbelMin)
TWO = Auto(Weibull(), Lognormal())


def names(fit):
    return {each.name for each in fit.candidates}


def limits(estimate):
    return estimate.low, estimate.high


@pytest.fixture(scope="module")
def fit():
    return StressStrength(Auto(), 55).fit(unit=X)


@pytest.fixture(scope="module")
def alone():
    return {family.__name__: StressStrength(family(), 55).fit(unit=X) for family in USUAL}


def test_candidates_are_ranked_as_by_scipy(fit):
    laws = {"Weibull": stats.weibull_min, "Lognormal": stats.lognorm, "Gamma": stats.gamma}
    found = {name: law(*law.fit(X, floc=0)) for name, law in laws.items()}
    found["Normal"] = stats.norm(*stats.norm.fit(X))
    found["GumbelMin"] = stats.gumbel_l(*stats.gumbel_l.fit(X))
    middle, spread = stats.logistic.fit(np.log(X))
    found["Loglogistic"] = stats.fisk(1 / spread, scale=np.exp(middle))
    aicc = {name: 4 + 12 / 22 - 2 * law.logpdf(X).sum() for name, law in found.items()}
    assert [each.name for each in fit.candidates] == sorted(aicc, key=aicc.get)
    total = sum(np.exp(-each / 2) for each in aicc.values())
    for each in fit.candidates:
        assert each.aicc == pytest.approx(aicc[each.name], abs=1e-5)
        assert each.weight == pytest.approx(np.exp(-aicc[each.name] / 2) / total, rel=1e-4)
        assert each.kept == (aicc[each.name] <= min(aicc.values()) + 6)
        assert 1 - each.reliability == pytest.approx(found[each.name].cdf(55), rel=1e-3)


@pytest.mark.parametrize(
    "ask",
    [
        lambda fit: fit.reliability(),
        lambda fit: fit.failure_probability("logit", 0.9, "upper"),
        lambda fit: fit.quantile(0.01, bound="lower"),
        lambda fit: fit.mean(),
        lambda fit: fit.mean_remaining_strength(),
    ],
)
def test_an_interval_spans_those_of_the_kept(fit, alone, ask):
    own = [ask(alone[each.name]) for each in fit.candidates if each.kept]
    found = ask(fit)
    assert len(own) > 1
    assert (found.value, found.se) == (own[0].value, own[0].se)
    assert limits(found) == (min(each.low for each in own), max(each.high for each in own))
    assert "family-envelope" in found.method


def test_what_is_ruled_out_has_no_say():
    data = np.random.default_rng(1).lognormal(0, 1, 80)
    found = sb.fit(Auto(Normal(), Lognormal()), data)
    assert [each.kept for each in found.candidates] == [True, False]
    assert limits(found.quantile(0.1)) == limits(sb.fit(Lognormal(), data).quantile(0.1))
    assert "rest on Lognormal alone" in " ".join(found.summary().split())


def test_the_rest_is_the_best_candidates_and_says_so(fit, alone):
    name = fit.candidates[0].name
    best = alone[name]
    assert isinstance(fit, sb.Fit)
    assert (fit.params, fit.fitted_model, fit.aicc) == (best.params, best.fitted_model, best.aicc)
    parameter = next(iter(best.params))
    for ask in (lambda fit: fit.posterior().reliability(), lambda fit: fit.parameter(parameter)):
        assert limits(ask(fit)) == limits(ask(best))
        assert ask(fit).method == f"{ask(best).method}, assuming {name}"
    assert f"Posterior, equal-tailed, assuming {name}" in " ".join(fit.summary("posterior").split())
    assert "assuming" not in fit.nonparametric().reliability().method


def test_the_built_in_set_follows_the_side_and_the_range():
    assert names(sb.fit(Auto(), X)) == {family.__name__ for family in USUAL}
    assert names(sb.fit(Auto(), X - 90)) == {"Normal", "GumbelMin"}
    assert names(StressStrength(20, Auto()).fit(stress=Y - 50)) == {"Normal", "GumbelMax"}
    assert "GumbelMax" in names(StressStrength(90, Auto()).fit(stress=Y))
    with pytest.warns(sb.StandbyWarning, match="shift -90 of Shifted cancels"):
        assert "Weibull" in names(sb.fit(sb.Shifted(Auto(), -90), X - 90))
    assert len(sb.fit(Auto(Auto(), sb.Frechet(), Weibull()), X).candidates) == 7


def test_a_candidate_with_no_fit_is_listed_with_its_reason():
    found = sb.fit(Auto(Weibull(), Normal()), X - 90)
    lost = found.candidates["Weibull"]
    assert (lost.fit, lost.kept, lost.weight, lost.bound) == (None, False, 0, None)
    assert "negative" in lost.reason
    assert "do not allow for Weibull" in " ".join(found.summary().split())
    with pytest.raises(sb.InputError, match=r"No candidate.*Weibull and Lognormal: unit\["):
        sb.fit(TWO, X - 90)


def test_three_values_are_compared_by_aic():
    assert all(each.kept for each in sb.fit(Auto(), [3.0, 4.0, 6.0]).candidates)


def test_separate_samples_are_searched_once_a_family(monkeypatch):
    searches, maximum = [], search._Search.maximum
    monkeypatch.setattr(search._Search, "maximum", lambda own: searches.append(1) or maximum(own))
    same = Auto()
    found = StressStrength(same, same).fit(unit=X, stress=Y)
    assert (len(found.candidates), len(searches)) == (30, 11)
    pair = StressStrength(Gamma(), sb.GumbelMax()).fit(unit=X, stress=Y)
    assert found.candidates["Gamma > GumbelMax"].fit.params == pair.params


def test_like_members_share_the_choice_and_unlike_ones_do_not():
    like = StressStrength(sb.Series(TWO, n=3), 50).fit(system=X)
    own = StressStrength(sb.Series(Weibull(), n=3), 50).fit(system=X)
    assert names(like) == {"Weibull", "Lognormal"}
    assert like.candidates["Weibull"].bound == own.reliability(bound="lower").low
    unlike = sb.parse_model("Series(Auto(), Auto(name='pin')) > 30").fit(unit1=X, pin=Y)
    assert len(unlike.candidates) == 6 * 5  # The pins are skewed away from GumbelMin.
    stage = StressStrength(TWO, 70)
    assert len(sb.StandbyChain(stage, stage).fit(unit=X).candidates) == 2
    chain = sb.StandbyChain(stage, StressStrength(Auto(Normal(), Gamma()), 40))
    assert len(chain.fit(unit1=X, unit2=Y).candidates) == 4


def test_data_are_values_of_the_whole_candidate():
    # A series of like Weibulls is a Weibull, and the larger of three is not.
    auto = Auto(Weibull(), sb.Series(Weibull(), n=3), sb.Parallel(Weibull(), n=3))
    found = StressStrength(auto, 55).fit(unit=X).candidates
    assert found["Series(Weibull, n=3)"].bound == pytest.approx(found["Weibull"].bound, abs=1e-5)
    systems = sb.fit(sb.Parallel(Weibull(), n=3), system=X)
    assert found["Parallel(Weibull, n=3)"].aicc == pytest.approx(systems.aicc)


def test_a_parameter_outside_auto_gets_the_envelope():
    found = StressStrength(TWO, Normal()).fit(unit=X, stress=Y).parameter("stress.mean")
    assert found.interval == "family-envelope"
    assert limits(found) == pytest.approx(stats.t.interval(0.95, 19, Y.mean(), stats.sem(Y)))


@pytest.mark.parametrize(
    "sample",
    [
        sb.Sample(np.minimum(X, 100), censored=X > 100),
        sb.Sample(np.sort(X)[:15], plan=sb.plans.TypeII(25, 15)),
    ],
)
def test_censoring_and_plans(sample):
    own = [sb.fit(family(), sample).quantile(0.1).low for family in (Weibull, Lognormal)]
    assert sb.fit(TWO, sample).quantile(0.1).low == min(own)


def test_each_row_of_a_batch_is_as_it_would_be_alone():
    rng = np.random.default_rng(5)
    rows = np.array([X, rng.lognormal(4.5, 0.8, 25), rng.normal(90, 80, 25), np.full(25, 7.0), X])
    model = StressStrength(Auto(), 40)
    many = model.fit_many(unit=rows)
    assert (many.ok.tolist(), list(many.errors)) == ([True, True, True, False, True], [3])
    many = pickle.loads(pickle.dumps(many))
    asks = (
        lambda fit: fit.reliability(),
        lambda fit: fit.quantile(0.5, bound="lower"),
        lambda fit: pickle.loads(pickle.dumps(fit.posterior())).quantile(0.5, "hpd", 0.8),
    )
    for ask in asks:
        found = ask(many)
        assert np.isnan([found.value[3], found.low[3]]).all()
        for row in range(3):
            one = ask(model.fit(unit=rows[row]))
            got = found.value[row], found.low[row], found.high[row]
            assert got == pytest.approx((one.value, one.low, one.high), rel=1e-4)
    assert np.isnan(many.params["unit.mu"]).tolist() == [True, False, True, True, True]
    assert many.parameter("unit.mu").value[1] == pytest.approx(np.log(rows[1]).mean())
    assert "Best in" in many.summary()
    with pytest.raises(sb.EstimationError, match="no one best family"):
        _ = many.fitted_model


def test_a_study_covers_where_the_wrong_family_does_not():
    truth = StressStrength(Weibull(10, 100), Weibull(10, 100).ppf(1e-3))

    def coverage(block):
        fit = StressStrength(block, truth.stress)
        with warnings.catch_warnings(action="ignore", category=sb.StandbyWarning):
            study = sb.simulate(
                truth, {"unit": 25}, ["mle", "lindley"], replications=200, bound="lower",
                quantities="reliability", fit=fit,
            )  # fmt: skip
        return study["mle"].coverage

    assert coverage(TWO) > 0.9
    assert coverage(Lognormal()) < 0.6


def test_sizing_allows_for_the_family():
    def needed(block):
        fit = StressStrength(sb.Parallel(block, n=1), 70).fit(unit=skewed)
        return sb.size(fit, 1 - 1e-8, confidence_level=0.95).n

    skewed = stats.lognorm(0.1, scale=100).ppf((np.arange(25) + 0.5) / 25)
    assert sb.fit(TWO, skewed).candidates[0].name == "Lognormal"
    assert needed(TWO) == needed(Weibull()) > needed(Lognormal())


def test_text_and_pickles(fit):
    model = StressStrength(sb.Series(Auto(name="a"), n=2), Auto(Normal(), Weibull(2)))
    assert sb.parse_model(repr(model)) == pickle.loads(pickle.dumps(model)) == model
    assert Auto(Normal()) != Auto(Gamma())
    again = pickle.loads(pickle.dumps(fit))
    assert limits(again.reliability()) == limits(fit.reliability())
    assert repr(again.candidates) == repr(fit.candidates)
    assert "assuming" in pickle.loads(pickle.dumps(fit.posterior())).reliability().method


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Auto().sf(1), "Fit the model"),
        (lambda: sb.Series(Auto(), n=2).rvs(3), "Fit the model"),
        (lambda: StressStrength(Auto(), 3).reliability(), "Fit the model"),
        (lambda: derive("Auto() > 3"), "Fit the model"),
        (lambda: sb.simulate(StressStrength(Auto(), 3), {"unit": 9}), "as `fit`"),
        (lambda: Auto(Weibull(2, 1)), "nothing to estimate"),
        (lambda: Auto([Weibull()]), "Unpack"),
        (lambda: Auto(Weibull(name="a")), "has a name"),
        (lambda: Auto(sb.Shifted(Auto())), "inside it"),
        (lambda: sb.fit(sb.Series(*(Auto() for _ in range(5))), X), "7,776 combinations"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(sb.InputError, match=words):
        call()


def test_an_interval_that_a_kept_candidate_lacks_is_refused(fit):
    with pytest.raises(sb.EstimationError, match="must allow for GumbelMin"):
        fit.reliability("exact")
