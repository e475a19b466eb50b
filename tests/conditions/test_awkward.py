"""Laws and data that are awkward to fit, or easy to misread."""

import numpy as np
import pytest
from scipy import optimize

import standby as sb
from standby._goodness.laws import law_tests
from standby._goodness.simulation import is_quick
from standby.laws import Law, Levels, Linear, Power

T = np.repeat([300.0, 330, 360, 400, 450], 6)
NOISE = 0.2 * np.random.default_rng(3).normal(size=30)


def fitted(text, x, logs, sigma=None):
    return sb.fit(
        sb.Lognormal(Law(text, ["T"]), sigma), sb.Sample(np.exp(logs), conditions={"T": x})
    )


def test_a_power_with_an_unknown_exponent_has_one_bound_in_every_unit():
    logs = 1 + 8 * (T / 300) ** -3 + NOISE
    best, _ = optimize.curve_fit(lambda x, a, b, c: a + b * x**c, T / 300, logs, [1, 8, -3])
    bounds = []
    for unit in (1 / 300, 1, 1e6):
        fit = fitted("a + b*T^c", T * unit, logs)
        assert fit.params["unit.mu.c"] == pytest.approx(best[2], rel=1e-5)
        bounds.append(fit.at(T=290 * unit).quantile(0.1, bound="lower").low)
    assert bounds == pytest.approx([bounds[0]] * 3, rel=1e-5)


def test_a_parabola_far_from_the_origin_is_found():
    years = np.repeat(np.arange(2018.0, 2023), 6)
    logs = 3 + 0.3 * (years - 2020.5) ** 2 + NOISE
    square, slope, _ = np.polyfit(years - 2020, logs, 2)
    vertex = fitted("a + b*(T - c)^2", years, logs).params["unit.mu.c"]
    assert vertex - 2020 == pytest.approx(-slope / square / 2, rel=1e-6)


def test_the_posterior_of_a_text_law_is_flat_in_its_own_coefficients():
    logs = 9 * np.exp(-0.005 * T) + NOISE
    a, b = np.meshgrid(np.linspace(1, 40, 500), np.linspace(0.0005, 0.01, 500))
    squares = np.square(logs - a[..., None] * np.exp(-b[..., None] * T)).sum(axis=-1)
    mean = np.average(b, weights=np.exp(-(squares - squares.min()) / 0.08))
    found = fitted("a*exp(-b*T)", T, logs, 0.2).posterior().parameter("unit.mu.b")
    assert found.value == pytest.approx(mean, rel=5e-4)


def test_e_is_a_coefficient_unless_it_is_raised_to_a_power():
    slope = fitted("d + e*T", T, 0.01 * T + NOISE).params["unit.mu.e"]
    assert slope == pytest.approx(np.polyfit(T, 0.01 * T + NOISE, 1)[0])
    assert sb.Normal(Law("e^T", ["T"], at={"T": 1}), 1).ppf(0.5) == pytest.approx(np.e)


def test_survivors_are_not_dropped_while_they_speak_for_another_member():
    model = sb.Series(sb.Exponential(Levels("m"), name="a"), sb.Exponential(name="b"))
    lives = sb.Sample(
        [1, 2, 3, 4, 5, 6, 50, 50],
        censored=[False] * 6 + [True] * 2,
        modes=[*"aabaab", None, None],
        conditions={"m": list("xxxyyyzz")},
    )
    # Without them the rate of b would be 2 / 21, where the data say 2 / 121.
    with pytest.raises(sb.EstimationError, match=r"m\[z\]"):
        sb.fit(model, lives)


def test_laws_sum_and_a_candidate_may_not_hold_one():
    assert sum([Power("x"), Linear("y")]) == Power("x") + Linear("y")
    with pytest.raises(sb.InputError, match="round the Auto"):
        sb.Auto(sb.Weibull(scale=Power("x")), sb.Lognormal(Power("x")))


def test_pandas_rows_give_conditions_and_shuffled_columns_are_refused():
    table = pytest.importorskip("pandas").DataFrame({"T": T, "life": np.exp(NOISE)})
    model = sb.StressStrength(sb.Normal(Linear("T", 400, -1), 50), 0)
    assert model.at(table[["T"]].iloc[0]) == model.at(T=300)
    for conditions in ({"T": table["T"]}, table[["T"]]):
        with pytest.raises(sb.InputError, match="different orders"):
            sb.Sample(table["life"].sort_values(), conditions=conditions)


def test_a_law_on_a_threshold_is_the_linear_programme_and_has_no_chi_square_test():
    x = np.repeat([1.0, 2, 3], 8)
    y = 10 + 2 * x + np.random.default_rng(1).exponential(2, 24)
    fit = sb.fit(sb.ShiftedExponential(Linear("x")), sb.Sample(y, conditions={"x": x}))
    highest = -optimize.linprog([-1, -2], np.c_[x**0, x], y, bounds=(None, None)).fun
    assert fit.params["unit.scale"] == pytest.approx(y.mean() - highest)
    assert not list(law_tests(fit._solution, "unit"))
    assert not is_quick(fit._solution)


def test_a_law_that_is_undefined_in_use_is_named_as_the_cause():
    fit = fitted("a - b*log(T - 270)", T, 20 - 2 * np.log(T - 270) + NOISE)
    with pytest.raises(sb.EstimationError, match="law is defined"):
        fit.at(T=250).quantile(0.1, interval="wald")
