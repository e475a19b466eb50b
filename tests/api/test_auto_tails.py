"""`Auto` under heavy tails, and far from the data."""

import numpy as np
import pytest
from scipy import stats

import standby as sb

EVEN = (np.arange(25) + 0.5) / 25
STRENGTHS = stats.norm(100, 5).ppf(EVEN)


@pytest.mark.parametrize("truth", [sb.Loglogistic(18, 100), sb.GumbelMin(100, 7)], ids=repr)
def test_the_bound_covers_under_a_heavy_tail(truth):
    fit = sb.StressStrength(sb.Auto(), truth.ppf(1e-4)).fit_many(unit=truth.rvs((400, 100), 1))
    # Three standard errors below 93%.
    assert np.mean(fit.failure_probability(bound="upper").high >= 1e-4) > 0.89


def test_the_heavy_families_are_candidates_only_where_the_data_allow():
    def names(auto, values):
        return {each.name for each in sb.fit(auto, values).candidates}

    heavy = {"GumbelMin", "Loglogistic"}
    assert heavy <= names(sb.Auto(), stats.gumbel_l(100, 7).ppf(EVEN))
    wide = stats.lognorm(1.5).ppf(EVEN)
    assert not heavy & names(sb.Auto(), wide)
    assert heavy <= names(sb.Auto(sb.Auto(), sb.GumbelMin(), sb.Loglogistic()), wide)


@pytest.mark.parametrize(
    ("text", "role"),
    [("Auto() > 55", "unit"), ("Scaled(Auto(name='x'), 2) > 110", "x"), ("150 > Auto()", "stress")],
)
def test_a_load_far_from_the_data_is_said_to_rest_on_the_tail(text, role):
    fit = sb.parse_model(text).fit(**{role: STRENGTHS})
    with pytest.warns(sb.StandbyWarning, match=f"assumed tail decides.* values of {role} "):
        fit.reliability(bound="lower")
    assert "The assumed tail decides" in fit.summary()


@pytest.mark.parametrize("text", ["Auto() > 85", "Parallel(Auto(), n=8) > 92"])
def test_a_load_near_the_data_is_not_however_rare_failure_is(text, recwarn):
    sb.parse_model(text).fit(unit=STRENGTHS).reliability(bound="lower")
    assert not recwarn
