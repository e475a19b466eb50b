"""A limit state's failure probability, against integrals that use no lines."""

import numpy as np
import pytest
from scipy import stats

import standby as sb
from tests.formulas.problems import PROBLEMS, SLOW, Z, normals, total
from tests.properties import THOROUGH


def limit_state(text, **inputs):
    return sb.StressStrength(sb.Formula(text, **inputs), 0)


@pytest.mark.parametrize("name", [name for name in PROBLEMS if THOROUGH or name not in SLOW])
def test_it_is_within_one_percent(name):
    text, inputs, exact = PROBLEMS[name]
    model, wanted = limit_state(text, **inputs), exact()
    found = model.failure_probability() if wanted < 0.5 else model.reliability()
    assert found == pytest.approx(min(wanted, 1 - wanted), rel=0.01, abs=0)


def test_what_cannot_be_sampled_well_is_said_to_be_so():
    # No slope leads into so small a ball, which lies on a plateau.
    with pytest.warns(sb.StandbyWarning, match="may be wrong by many times"):
        limit_state("min((x - 3)^2 + (y - 3)^2 - 1e-12, 1e-12)", x=Z, y=Z).failure_probability()
    # The root has no value with a chance of 2.9e-7, beside 7.3e-7 of failing with a value.
    with pytest.warns(sb.StandbyWarning, match="may be wrong by 29%"):
        limit_state("sqrt(x) - 0.5", x=sb.Normal(5, 1)).failure_probability()


def test_what_cannot_fail_does_not():
    model = limit_state("x*y - 3.9", x=sb.Uniform(2, 3), y=sb.Uniform(2, 3))
    assert model.failure_probability() == 0
    with pytest.raises(sb.EstimationError, match="No design point"):
        model.shares()


def test_sums_of_normals_and_products_of_lognormals_are_exact():
    model = limit_state(f"27 - ({total('{}', 20)})", **normals(20))
    assert model.reliability_index() == pytest.approx(27 / 20**0.5, rel=1e-12)
    root = sb.Formula("k*sqrt(x)/exp(y)", k=3, x=sb.Lognormal(2, 0.6), y=sb.Normal(1, 0.4))
    assert root.sf(200) == pytest.approx(stats.lognorm(0.5, scale=3).sf(200), rel=1e-12, abs=0)
    line = sb.Formula("x*k + 1", x=sb.Weibull(2, 3), k=2)
    assert line.cdf(1.1) == pytest.approx(sb.Weibull(2, 6).cdf(0.1), rel=1e-12)


def test_it_is_the_same_on_every_run_and_in_a_batch_and_smooth():
    def model(mean):
        return limit_state(
            "x*y - z", x=sb.Normal(mean, 1), y=sb.Gamma(40, 0.1), z=sb.GumbelMax(9, 1)
        )

    means = np.linspace(8, 8.004, 9)
    together = model(means).reliability_index()
    assert together[3] == pytest.approx(model(means[3]).reliability_index(), rel=1e-9)
    assert np.ptp(np.diff(together)) < 0.01 * np.diff(together).mean()


def test_a_formula_has_a_distribution_like_any_block():
    block, exact = sb.Formula("x + y", x=sb.Gamma(2, 1), y=sb.Gamma(3, 1)), sb.Gamma(5, 1)
    x = exact.ppf([1e-9, 1e-4, 0.3, 0.9, 1 - 1e-9])
    for method in ("cdf", "sf", "pdf"):
        assert getattr(block, method)(x) == pytest.approx(
            getattr(exact, method)(x), rel=0.01, abs=0
        )
    assert block.ppf(1e-6) == pytest.approx(exact.ppf(1e-6), rel=0.002)
    assert stats.kstest(block.rvs(2000, rng=1), exact.cdf).pvalue > 0.01
    found, wanted = (
        sb.StressStrength(sb.Series(each, n=3), sb.Exponential(20)).failure_probability()
        for each in (block, exact)
    )
    assert found == pytest.approx(wanted, rel=0.01)
    with pytest.warns(sb.StandbyWarning, match="too far out"):
        block.sf([3, 200])
