"""A known factor or shift that the estimates undo is named, with a cure that works."""

import re

import numpy as np
import pytest

import standby as sb

VALUES = np.array([12.03, 12.55, 11.26, 11.84, 11.52, 12.6, 12.04, 11.71, 11.22])
#: A model, the role that is measured, and what cancels. `$` is where the inner name goes.
CANCELS = [
    ("Normal(900, 25) > Scaled(Normal($), 50)", "stress", "factor 50"),
    ("Normal(65, 1) > Shifted(Normal($), 50)", "stress", "shift 50"),
    ("Scaled(Weibull($), 0.5) > 5", "unit", "factor 0.5"),
    ("Series(Scaled(Gamma($), 2), n=3) > 21", "unit", "factor 2"),
    ("Normal(30, 2) > Parallel(Scaled(Lognormal($), 2), n=4)", "stress", "factor 2"),
    ("Scaled(Series(Weibull(), n=3, $), 2) > 20", "system", "factor 2"),
    ("Scaled(Auto(Weibull(), Gamma(), $), 2) > 22", "unit", "factor 2"),
]


@pytest.mark.parametrize(("text", "role", "change"), CANCELS)
def test_it_is_named_and_the_advice_works(text, role, change):
    model = sb.parse_model(text.replace(", $", "").replace("$", ""))
    with pytest.warns(sb.StandbyWarning, match=f"The {change} of .* cancels") as heard:
        undone = model.fit(**{role: VALUES})
    name = re.search(r"name='(\w+)'", str(heard[0].message))[1]
    cured = sb.parse_model(text.replace("$", f"name='{name}'")).fit(**{name: VALUES})
    word, value = change.split()
    changed = VALUES * float(value) if word == "factor" else VALUES + float(value)
    with pytest.warns(sb.StandbyWarning, match="cancels"):
        expected = model.fit(**{role: changed}).fitted_model.failure_probability()
    assert cured.fitted_model.failure_probability() == pytest.approx(expected, rel=1e-6)
    assert undone.fitted_model.failure_probability() != pytest.approx(expected, rel=0.5, abs=0)


def test_it_cancels_under_a_law_and_in_values_of_a_whole_system():
    law = sb.StressStrength(sb.Scaled(sb.Lognormal(sb.laws.Power("kV")), 2), 10)
    with pytest.warns(sb.StandbyWarning, match="factor 2 of Scaled cancels"):
        law.fit(unit=sb.Sample(VALUES, conditions={"kV": [30, 34, 38] * 3}))
    deep = sb.parse_model("Series(Parallel(Scaled(Gamma(), 2), n=2), n=3) > 9")
    with pytest.warns(sb.StandbyWarning, match="factor 2 of Scaled cancels"):
        deep.fit_many(system=[VALUES, VALUES + 1])


def test_other_criteria_name_it_too():
    with pytest.warns(sb.StandbyWarning, match="give them as bar, not as unit"):
        sb.parse_model("Scaled(Weibull(name='bar'), 2) > 9").fit_by("spacings", unit=VALUES)


@pytest.mark.parametrize(
    "text",
    [
        "Shifted(Weibull(), 10) > 11",
        "Scaled(Lindley(), 10) > 1",
        "Scaled(Weibull(scale=6), 2) > 10",
        "Scaled(Series(Weibull(), n=3), 2) > 20",
        "Scaled(Normal(), 1) > 10",
    ],
)
def test_one_that_has_an_effect_is_not(text, recwarn):
    sb.parse_model(text).fit(unit=VALUES)
    assert not recwarn
