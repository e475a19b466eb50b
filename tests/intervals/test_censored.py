"""One-sided bounds from samples that are not plain, against exact ones and by simulation."""

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import standby as sb
from benchmarks.censored import CensoredCell, Watched, bound_coverage
from standby.plans import Progressive, Records, TypeI, TypeII

LIVES = np.array([48.0, 61.5, 66.0, 79.3, 84.1])


@pytest.mark.parametrize(
    "cell",
    [
        CensoredCell("type-2", sb.Weibull(4, 100), TypeII(20, 5), "known"),
        CensoredCell("type-2", sb.Lognormal(4.5, 0.3), TypeII(12, 4), "quantile"),
        CensoredCell("type-1", sb.Normal(100, 20), TypeI(40, 86.5), "load"),
        CensoredCell("inspected", sb.Weibull(4, 100), Watched("inspected", 20), "load"),
    ],
    ids=str,
)
def test_each_bound_covers(cell):
    lower, upper, _ = bound_coverage(1, cell, 3000)
    assert 0.935 < lower < 0.97
    assert 0.935 < upper < 0.97


def test_type_two_agrees_with_the_exact_conditional_bound():
    """Lawless's (1978) conditional distribution of the pivot for a Weibull's reliability."""
    logs, counts = np.log(LIVES / 45), np.array([1, 1, 1, 1, 16])

    def total(shape):
        return counts @ np.exp(shape * logs)

    def density(shape):
        return shape**3 * np.exp(shape * logs.sum()) / total(shape) ** 5

    def below(hazard):
        inner = integrate.quad(lambda k: density(k) * special.gammainc(5, hazard * total(k)), 0, 60)
        return inner[0] / integrate.quad(density, 0, 60)[0]

    fit = sb.StressStrength(sb.Weibull(), 45).fit(unit=sb.Sample(LIVES, plan=TypeII(20, 5)))
    found = fit.reliability(confidence_level=0.9)
    assert below(-np.log(found.low)) == pytest.approx(0.95, abs=0.005)
    assert below(-np.log(found.high)) == pytest.approx(0.05, abs=0.005)


@pytest.mark.parametrize("plan", [TypeII(9, 5), Progressive([2, 0, 1, 0, 3]), Records(5, k=2)])
def test_a_rate_agrees_with_its_chi_squared_pivot(plan):
    fit = sb.fit(sb.Exponential(), sb.Sample(LIVES, plan=plan))
    found, exact = (fit.mean(interval=name) for name in ("modified-profile", "exact"))
    assert [found.low, found.high] == pytest.approx([exact.low, exact.high], rel=3e-3)


@pytest.mark.parametrize("unit", [1e-6, 0.01, 1, 1e6])
def test_an_estimated_stress_agrees_with_its_f_pivot_in_any_unit(unit):
    """The cubes of both sides are exponential, and the odds of R are the ratio of their means."""
    stresses = np.array([22.0, 31.5, 38.2, 44.0, 52.7, 60.3])
    odds = (np.sum(LIVES**3) + 4 * LIVES[-1] ** 3) / 5 / np.mean(stresses**3)
    exact = special.expit(np.log(odds / stats.f.ppf([0.975, 0.025], 10, 12)))
    model = sb.StressStrength(sb.Weibull(3), sb.Weibull(3))
    fit = model.fit(unit=sb.Sample(LIVES * unit, plan=TypeII(9, 5)), stress=stresses * unit)
    found = fit.reliability()
    assert found.interval == "exact"
    assert [found.low, found.high] == pytest.approx(exact, rel=1e-8)
    found = fit.reliability("modified-profile")
    assert [found.low, found.high] == pytest.approx(exact, rel=1e-3)


def test_rare_failures_before_a_set_time_give_poisson_mid_p_bounds():
    fit = sb.fit(sb.Exponential(), sb.Sample(LIVES, plan=TypeI(10**6, 100)))
    found = fit.parameter("unit.rate", confidence_level=0.9)
    for rate, chance in (found.low, 0.95), (found.high, 0.05):
        mid_p = stats.poisson.cdf([4, 5], rate * 1e8).mean()
        assert mid_p == pytest.approx(chance, abs=0.008)


def test_one_inspection_gives_binomial_mid_p_bounds():
    seen = stats.CensoredData(left=[45] * 6, right=[45] * 24)
    found = sb.StressStrength(sb.Weibull(3), 45).fit(unit=seen).reliability(bound="lower")
    exact = optimize.brentq(lambda r: stats.binom.cdf([5, 6], 30, 1 - r).mean() - 0.05, 0.1, 0.99)
    assert found.low == pytest.approx(exact, abs=0.004)


def test_a_plan_censored_data_and_a_row_of_a_batch_agree():
    model = sb.StressStrength(sb.Gamma(), sb.Normal(40, 5))
    forms = [
        sb.Sample(LIVES, plan=TypeII(8, 5)),
        stats.CensoredData(LIVES, right=[LIVES[-1]] * 3),
        sb.Sample(LIVES, plan=TypeI(8, 90)),
        LIVES,
    ]
    alone = [model.fit(unit=each).reliability(bound="lower") for each in forms]
    assert {each.interval for each in alone} == {"modified-profile"}
    assert alone[0].low == pytest.approx(alone[1].low, rel=1e-7)
    together = model.fit_many(unit=forms).reliability(bound="lower").low
    assert together == pytest.approx([each.low for each in alone], rel=1e-6)


def test_known_modes_are_censored_samples_of_the_members():
    others = np.array([52.0, 70.2, 75.5, 90.4])
    model = sb.StressStrength(sb.Series(sb.Weibull(name="a"), sb.Weibull(name="b")), 45)
    whole = model.fit(system=sb.Sample([*LIVES, *others], modes=["a"] * 5 + ["b"] * 4))
    apart = model.fit(
        a=stats.CensoredData(LIVES, right=others), b=stats.CensoredData(others, right=LIVES)
    )
    found = whole.reliability()
    assert found.interval == "modified-profile"
    assert found.low == pytest.approx(apart.reliability().low, rel=1e-6)
