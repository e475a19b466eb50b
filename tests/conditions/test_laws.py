"""Laws of conditions, against SciPy, the noncentral t and other spellings of the same model."""

import json
import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import standby as sb
from standby import Normal, Sample, Scaled, StressStrength, Weibull
from standby.laws import Arrhenius, Law, Levels, Linear, Power
from tests.commands import run

KV = np.repeat([28.0, 32, 36, 40], 6)
MAKER = np.tile(["north", "south"], 12)
LIVES = np.exp(50 - 13 * np.log(KV)) * np.random.default_rng(3).weibull(1.4, 24)
STOP = np.minimum(LIVES, 300.0)
COMPLETE = Sample(LIVES, conditions={"kV": KV})
CENSORED = Sample(STOP, censored=LIVES > 300, conditions={"kV": KV})
POWER = Weibull(scale=Power("kV"))


def bound(fit, **at):
    return fit.at(at or {"kV": 20}).quantile(0.01, bound="lower").low


def test_a_censored_fit_with_counts_and_entry_is_scipys_maximum():
    counts, entry = np.tile([1, 3], 12), STOP / 10
    sample = Sample(STOP, censored=LIVES > 300, counts=counts, entry=entry, conditions={"kV": KV})

    def depth(v):
        known = stats.weibull_min(np.exp(v[0]), scale=np.exp(v[1] + v[2] * np.log(KV / 34)))
        own = np.where(LIVES > 300, known.logsf(STOP), known.logpdf(STOP))
        return -(counts * (own - known.logsf(entry))).sum()

    best = optimize.minimize(depth, [0, 4, -13], method="BFGS", options={"gtol": 1e-9})
    fit = sb.fit(POWER, sample)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-8)
    assert fit.params["unit.scale.kV"] == pytest.approx(best.x[2], rel=1e-4)


def test_a_normal_regression_has_least_squares_errors_and_the_noncentral_t():
    y, x = np.log(LIVES), np.column_stack([np.ones(24), KV, MAKER == "south"])
    fit = sb.fit(
        Normal(Linear("kV") + Levels("maker")), Sample(y, conditions={"kV": KV, "maker": MAKER})
    )
    beta, squares = np.linalg.lstsq(x, y)[:2]
    inverse, use = np.linalg.inv(x.T @ x), np.array([1, 20, 1])
    assert list(fit.params.values())[:3] == pytest.approx(beta, rel=1e-8)
    assert fit.covariance[:3, :3] == pytest.approx(inverse * squares / 24, rel=1e-6)
    root = (use @ inverse @ use) ** 0.5
    t = stats.nct.ppf(0.95, 21, stats.norm.ppf(0.99) / root)
    wanted = use @ beta - t * root * np.sqrt(squares[0] / 21)
    assert bound(fit, kV=20, maker="south") == pytest.approx(wanted, rel=1e-7)
    load = StressStrength(fit.model.strength, wanted)
    at_bound = load.fit(unit=Sample(y, conditions={"kV": KV, "maker": MAKER}))
    found = at_bound.at(kV=20, maker="south").reliability(bound="lower")
    assert (found.low, found.interval) == (pytest.approx(0.99, rel=1e-7), "exact")


@pytest.mark.parametrize(
    "block",
    [
        Scaled(Weibull(), Power("kV")),
        Scaled(Weibull(scale=7), Power("kV")),
        Weibull(scale=Law("a - b*log(kV)", conditions=["kV"])),
        Scaled(sb.Auto(Weibull()), Power("kV")),
    ],
    ids=repr,
)
def test_other_spellings_give_the_same_bound(block):
    assert bound(sb.fit(block, CENSORED)) == pytest.approx(bound(sb.fit(POWER, CENSORED)), rel=1e-4)


def test_a_system_of_like_members_only_moves_the_intercept():
    whole = sb.fit(sb.Series(POWER, n=3), system=CENSORED)
    assert bound(whole) == pytest.approx(bound(sb.fit(POWER, CENSORED)), rel=1e-4)


@pytest.mark.parametrize(("unit", "origin"), [(1e-9, 0), (1e6, 0), (1, 1e9), (-3, 2020)])
@pytest.mark.parametrize("block", [Weibull(scale=Linear("x")), Scaled(sb.Gamma(), Linear("x"))])
def test_a_linear_law_ignores_the_unit_and_origin_of_its_condition(block, unit, origin):
    plain, moved = (
        bound(sb.fit(block, Sample(LIVES, conditions={"x": KV * u + o})), x=20 * u + o)
        for u, o in ((1, 0), (unit, origin))
    )
    assert moved == pytest.approx(plain, rel=1e-5)


def test_units_of_temperature_agree():
    def energy(unit, degrees):
        sample = Sample(LIVES, conditions={"T": degrees})
        return sb.fit(sb.Lognormal(Arrhenius("T", unit=unit)), sample).params["unit.mu.T"]

    assert energy("F", 1.8 * KV + 32) == pytest.approx(energy("C", KV), rel=1e-9)
    assert energy("K", KV + 273.15) == pytest.approx(energy("C", KV), rel=1e-9)


def test_lindleys_third_derivatives_match_those_of_a_text_law():
    text = Weibull(scale=Law("a + b*log(kV)", conditions=["kV"]))
    found = [sb.fit(b, CENSORED).at(kV=25).lindley().quantile(0.5).value for b in (POWER, text)]
    assert found[0] == pytest.approx(found[1], rel=1e-5)


def test_the_posterior_and_the_pivot_agree_with_the_default_bound():
    fit = sb.fit(POWER, COMPLETE).at(kV=25)
    wanted = fit.quantile(0.1, bound="lower").low
    assert fit.posterior().quantile(0.1, bound="lower").low == pytest.approx(wanted, rel=0.01)
    pivot = fit.quantile(0.1, bound="lower", interval="generalized", replications=20000, rng=1)
    assert pivot.low == pytest.approx(wanted, rel=0.05)


def test_a_prior_is_on_the_coefficient_as_it_is_named():
    posterior = sb.fit(POWER, COMPLETE).posterior({"unit.scale.kV": sb.NormalPrior(-12, 0.01)})
    assert posterior.parameter("unit.scale.kV").value == pytest.approx(-12, abs=1e-3)


def test_a_level_with_no_failure_leaves_the_others_their_answers():
    block, lost = Weibull(scale=Levels("kV")), KV == 28
    whole = sb.fit(block, Sample(LIVES, censored=lost, conditions={"kV": KV}))
    rest = sb.fit(block, Sample(LIVES[~lost], conditions={"kV": KV[~lost]}))
    assert bound(whole, kV=36) == pytest.approx(bound(rest, kV=36), rel=1e-6)
    with pytest.raises(sb.InputError, match="had no failure"):
        whole.at(kV=28)


def test_fit_many_pickles_and_text_keep_the_answer():
    model = StressStrength(POWER, 50)
    fits = [model.fit(unit=each).at(kV=25) for each in (COMPLETE, CENSORED)]
    lows = [each.reliability().low for each in fits]
    assert model.fit_many(unit=[COMPLETE, CENSORED]).at(kV=25).reliability().low == pytest.approx(
        lows
    )
    assert pickle.loads(pickle.dumps(fits[1])).reliability().low == lows[1]
    again = sb.parse_model(repr(fits[1].fitted_model))
    assert again.reliability() == pytest.approx(fits[1].reliability().value, rel=1e-12)


def test_derating_finds_the_condition_at_which_the_bound_is_the_target():
    fit = StressStrength(POWER, 50).fit(unit=CENSORED)
    found = sb.size(fit, 0.99, vary="kV")
    assert fit.at(kV=found.value).reliability(bound="lower").low == pytest.approx(0.99, abs=1e-6)


def test_a_study_of_three_levels_of_five_covers():
    model = StressStrength(Weibull(1.5, Power("kV", 60, -16)), 100).at(kV=25)
    sizes = {"unit": sb.plans.AtLevels({"kV": [30, 34, 38]}, 5)}
    study = sb.simulate(model, sizes, replications=3000, bound="lower", quantities="reliability")
    assert 0.94 <= study["mle"].coverage <= 0.96


def test_the_law_is_tested_by_the_ratio_to_a_mean_for_each_level():
    bent = np.log(LIVES) + 3 * (KV == 32)
    summary = (
        sb.fit(Normal(Linear("kV")), Sample(bent, conditions={"kV": KV})).at(kV=20).summary("mle")
    )
    line = np.polyfit(KV, bent, 1, full=True)[1][0]
    ratio = 24 * np.log(line / (6 * bent.reshape(4, 6).var(axis=1).sum())) * (1 - 8 / 48)
    assert f"{ratio:.2f}" in summary
    assert "does not follow its law" in " ".join(summary.split())
    assert "0.67 of that range below" in " ".join(summary.split())


@pytest.mark.parametrize(
    ("law", "conditions", "words"),
    [
        (Power("kV"), {"kV": 30}, "one level of kV"),
        (Levels("kV"), {"kV": "a"}, "one level of kV"),
        (Power("kV") + Linear("x"), {"kV": KV, "x": np.log(KV)}, "kV and x move together"),
        (Power("kV"), {"kV": KV - 28}, r"kV\[0\] is 0.*not positive"),
        (Arrhenius("T", unit="C"), {"T": KV - 310}, "below absolute zero"),
        (Linear("kV"), {"kV": [1, 2, None, *KV[3:]]}, r"\[2\] is None.*missing"),
        (Linear("kV"), {"kV": MAKER}, "must be a number"),
        (Linear("kV"), {"V": KV}, "no such condition"),
    ],
)
def test_a_design_that_cannot_show_a_law_is_refused(law, conditions, words):
    with pytest.raises(sb.InputError, match=words):
        sb.fit(Weibull(scale=law), Sample(LIVES, conditions=conditions))


def test_a_quantity_needs_its_conditions_and_unused_ones_draw_a_warning():
    fit = sb.fit(POWER, COMPLETE)
    with pytest.raises(sb.InputError, match="depends on kV"):
        fit.mean()
    with pytest.raises(sb.EstimationError, match="unit depends on kV"):
        fit.at(kV=20).spacings()
    with pytest.warns(sb.StandbyWarning, match="pooled over the condition 'kV'"):
        assert sb.fit(Weibull(), COMPLETE).params == pytest.approx(sb.fit(Weibull(), LIVES).params)


def test_under_a_factor_auto_leaves_out_families_that_make_negative_lives_likely():
    def fitted(block, values):
        sample = Sample(values * (KV / 30) ** -5, conditions={"kV": KV})
        return StressStrength(Scaled(block, Power("kV")), 50).fit(unit=sample).at(kV=20)

    lives, strengths = Weibull(2.5, 100).rvs(24, 1), Normal(100, 8).rvs(24, 1)
    usual, listed = (fitted(auto, lives) for auto in (sb.Auto(), sb.Auto(sb.Auto(), Normal())))
    assert {"Normal", "GumbelMin"}.isdisjoint(each.name for each in usual.candidates)
    assert usual.candidates["Weibull"].bound > 0.95 > listed.candidates["Normal"].bound
    assert listed.candidates["Normal"].kept
    assert fitted(sb.Auto(), strengths).candidates["Normal"].kept
    assert fitted(sb.Auto(), lives - 40).candidates["Normal"].kept


def test_a_file_gives_the_bound_and_its_pictures(tmp_path):
    file, page = tmp_path / "lives.csv", tmp_path / "out.html"
    file.write_text("kV,hours\n" + "".join(f"{v},{x}\n" for v, x in zip(KV, LIVES, strict=True)))
    wanted = StressStrength(Scaled(sb.Auto(), Power("kV")), 50).fit(unit=COMPLETE).at(kV=25)
    found = run(f"fit {file} --condition kV=power --at kV=25 --load 50 --json --report {page}")
    assert json.loads(found.out)["lower_bound"]["low"] == wanted.reliability(bound="lower").low
    assert "against kV" in page.read_text()
    assert "could not be drawn" not in page.read_text()
    assert "--at kV=VALUE" in run(f"fit {file} --condition kV=power").err
