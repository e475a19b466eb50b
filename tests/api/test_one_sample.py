"""A block fitted with no stress, in Python and on the command line."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import standby as sb
from tests.commands import enter_scratch_folder, refusal, run

X = np.array([127.5, 134.4, 135.3, 135.7, 131.9, 134.9, 142.8, 129.9, 133.4, 131.9])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    enter_scratch_folder(tmp_path, monkeypatch)
    Path("one.csv").write_text("MPa\n" + "\n".join(map(str, X)))
    Path("two.csv").write_text("old,new\n" + "\n".join(f"{x / 2},{x}" for x in X))
    Path("bare.csv").write_text("\n".join(f"{x / 2},{x}" for x in X))


def test_it_is_a_fit_like_any_other():
    fit = pickle.loads(pickle.dumps(sb.fit(sb.Normal(), X)))
    assert fit.params == pytest.approx({"unit.mean": X.mean(), "unit.sd": X.std()})
    assert fit.model == sb.parse_model(repr(fit.model)) == sb.parse_model("Normal()")
    assert fit.fitted_model.strength.ppf(0.5) == pytest.approx(X.mean())
    assert repr(fit.posterior()) == "<Posterior of Normal()>"
    assert "unit.sd" in fit._repr_html_()
    assert "2 of 2" in fit.model.fit_many(unit=[X, X + 1]).summary()


def test_what_needs_a_stress_says_so():
    fit, known = sb.fit(sb.Exponential(), X), sb.parse_model("Exponential(2)")
    for ask in (
        fit.reliability,
        fit.mean_remaining_strength,
        fit.posterior().failure_probability,
        fit.lindley().reliability,
        fit.umvue,
        fit.nonparametric().reliability,
        known.reliability,
        lambda: sb.size(fit, 0.9),
        lambda: sb.simulate(known, {"unit": 5}),
    ):
        with pytest.raises(sb.InputError, match=r"no stress.*Weibull\(\) > 120"):
            ask()


def test_the_role_of_positional_data():
    series = sb.Series(sb.Exponential(), n=3)
    with pytest.warns(sb.StandbyWarning, match="taken as single units"):
        assert sb.fit(series, X).mean().value == pytest.approx(X.mean() / 3)
    assert sb.fit(series, system=X).mean().value == pytest.approx(X.mean())
    assert list(sb.fit(sb.Series(sb.Exponential(), sb.Gamma(9, 99)), X).sizes) == ["system"]
    with pytest.raises(sb.InputError, match="Give one of them"):
        sb.fit(series, X, unit=X)
    with pytest.raises(sb.InputError, match="its own fit"):
        sb.fit(sb.StressStrength(series, 1), X)


def test_information_criteria():
    model = sb.StressStrength(sb.Normal(), sb.Normal(100, 5))
    fit = model.fit(unit=stats.CensoredData(X, right=[140, 141]), stress=[99, 104, 97])
    deviance = -2 * fit.log_likelihood
    wanted = deviance + np.array([4, 4 + 12 / 9, 2 * np.log(12)])
    assert [fit.aic, fit.aicc, fit.bic] == pytest.approx(wanted)
    many = model.fit_many(unit=[X, X[:2], X[:3], [1, 1]])
    assert many.aicc == pytest.approx([61.22018286154, np.inf, np.inf, np.nan], nan_ok=True)


def test_basis_values_are_at_95_percent_whatever_is_asked():
    text = " ".join(sb.fit(sb.Normal(), X).summary(confidence_level=0.8, bound="upper").split())
    a_basis = X.mean() - 3.981 * X.std(ddof=1)  # The tabled tolerance factor.
    assert (
        "B-basis value is 124.13: with 95% confidence, 90% of values exceed it (MLE, exact)" in text
    )
    assert f"A-basis value is {a_basis:.2f}" in text
    assert "AICc 61.22" in text
    assert "Anderson-Darling" in text


@pytest.mark.usefixtures("folder")
def test_the_command_line():
    for source in ("one.csv", "two.csv --column new", "two.csv --column unit=new"):
        found = run(f"fit {source} --model Normal() --method mle --json").json
        assert found["b_basis"]["low"] == pytest.approx(124.1347862389)
        assert found["mean"]["mle"]["value"] == pytest.approx(X.mean())
        assert "reliability" not in found
    loaded = run("fit one.csv --model 'Normal() > 120' --method mle --json").json
    assert loaded["lower_bound"]["low"] == pytest.approx(1 - 0.02642420258112)
    assert run("fit one.csv --model Weibull() --report page.html").status == 0
    page = Path("page.html").read_text(encoding="utf-8")
    assert (page.count("<img"), page.count("<svg"), "B-basis" in page) == (2, 1, True)
    for source in ("two.csv", "bare.csv"):
        assert "--column" in refusal(f"fit {source} --model Normal()")
    for line in ("derive Normal()", "size Normal(1,2) --target 0.9"):
        assert "no stress" in refusal(line)
    known = run("eval Exponential(2) --quantile 0.5 --json").json
    assert [known["mean"], known["quantiles"]["0.5"]] == pytest.approx([0.5, np.log(2) / 2])
