import functools
import pickle

import numpy as np
import pytest
from scipy import stats

import standby as sb
from standby._bayes.posterior import Posterior
from standby._intervals.mle import MLE


def fitted(text, **data):
    return sb.parse_model(text).fit(**data)


def words(text):
    return " ".join(text.split())


@pytest.fixture
def pair():
    return fitted("Exponential() > Exponential()", unit=[6, 9, 12], stress=[1, 0.5, 1.5])


def test_summary_is_a_repeatable_string_with_the_exact_interval(pair):
    summary = pair.summary()
    assert isinstance(summary, str) and summary.isascii()
    assert summary == pair.summary() == repr(summary) == pickle.loads(pickle.dumps(summary))
    low, high = 1 / (1 + stats.f(6, 6).ppf([0.975, 0.025]) / 9)
    assert "R = 0.90000" in summary
    assert f"95% interval of {low:.5f} to {high:.5f}" in words(summary)


def test_options(pair):
    summary = words(pair.summary("posterior", prior=sb.GammaPrior(2, 3), interval="hpd"))
    assert f"{pair.posterior(sb.GammaPrior(2, 3)).reliability('hpd').low:.5f} to" in summary
    assert "Lindley" not in summary
    with pytest.raises(sb.InputError, match="confidence_level"):
        pair.summary(confidence_level=95)


def test_warnings_are_in_the_text_and_mark_their_figures(pair):
    summary = words(pair.summary("mle", interval="wald"))
    assert "0.90000 (!)" in summary
    assert summary.count("The Wald interval leaves the possible range of R") == 1
    assert "range of 1 - R" not in summary


def test_censored_values_are_counted():
    unit = stats.CensoredData([2, 3, 7], right=[8, 8])
    assert (
        "unit: 5 values (3 failed, 2 right-censored)"
        in fitted("Exponential() > Lindley(1)", unit=unit).summary()
    )


def test_a_threshold_has_no_standard_errors_and_no_lindley():
    fit = fitted("ShiftedExponential() > Exponential(1)", unit=[2.1, 2.5, 3.4, 2.2, 4.9, 2.8])
    summary = words(fit.summary())
    assert "There are no standard errors" in summary
    assert "Lindley: Lindley's approximation is not valid" in summary


def test_the_mle_is_shown_where_its_interval_fails(pair, monkeypatch):
    @functools.wraps(MLE._estimate)
    def fail(*args, **options):
        raise sb.EstimationError("It is too flat.")

    monkeypatch.setattr(MLE, "_estimate", fail)
    summary = words(pair.summary())
    assert "R = 0.90000" in summary
    assert "There is no lower confidence bound. It is too flat." in summary


def test_what_would_be_slow_is_skipped_and_said(monkeypatch):
    monkeypatch.setattr(
        Posterior, "_with_interval", lambda *args: pytest.fail("It was not skipped.")
    )
    values = np.random.default_rng(1).exponential(size=210_000)
    many = fitted("Exponential() > Exponential(2)", unit=values)
    assert "Skipped, because it is slow for so many values" in words(many.summary())
    three_parts = "ColdStandby(Weibull(2), Gamma(2, 1), Gamma(3, 1)) > Exponential(1)"
    costly = fitted(three_parts, active=values[:9])
    assert "Skipped, because it is slow for this model" in words(costly.summary(interval="logit"))


def test_a_tiny_failure_probability_leads_and_close_parameters_keep_their_digits():
    fit = fitted("Normal(sd=0.001) > Normal(99999.99, 0.001)", unit=[100000.002, 100000.004])
    summary = fit.summary("mle")
    assert f"failure probability is {stats.norm.sf(13 / np.sqrt(2)):.5g}," in words(summary)
    assert "100000.003" in summary


def test_a_chain_has_no_remaining_strength():
    fit = fitted("StandbyChain(Exponential() > Exponential(1))", unit=[1, 2, 3])
    assert "R = 0.66667" in fit.summary()
    assert "remaining" not in fit.summary()


def test_many_fits_give_their_spread_and_their_failures():
    unit = [[1, 2, 4], [2, 3, 9], [5, 5, 5]]
    fit = sb.parse_model("Normal() > Normal(0, 1)").fit_many(unit=unit)
    summary = words(fit.summary())
    assert "2 of 3 data sets were fitted" in summary
    assert "unit.mean 3.5 1.65 2.3333 3.5 4.6667" in summary
    assert "Row 2: " in summary
    assert "<table>" in fit._repr_html_()


def test_notebooks_get_tables_in_which_names_stay_text():
    fit = fitted("Exponential(name='<b>') > Exponential(1)", **{"<b>": [1, 2, 3]})
    for shown in (fit, fit.summary()):
        html = shown._repr_html_()
        assert "<table>" in html and "0.66667" in html
        assert "<b>" not in html and "&lt;b&gt;.rate" in html
    assert "R = 0.66667" in fit.reliability()._repr_html_()
