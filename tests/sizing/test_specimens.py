import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import standby as sb
from standby._sizing.simulated import Tests as Simulated
from standby._sizing.simulated import smallest
from tests.commands import refusal, run

LOAD = "Exponential(0.003) > 2"


def assert_agrees(found, exact, power=0.8):
    """The answer is the exact one, but for 3.5 Monte Carlo errors and the search's resolution."""
    error = 3.5 * found.power_se
    assert found.power >= power and abs(found.power - exact(found.n)) < error
    assert exact(found.n - max(1, found.n // 100)) < power + error


@pytest.mark.parametrize(("target", "power"), [(0.99, 0.8), (0.993, 0.9), (0.98, 0.5)])
def test_exponential_against_a_load_is_chi_square(target, power):
    def exact(n):
        return stats.chi2.sf(stats.chi2.ppf(0.95, 2 * n) * 0.006 / -math.log(target), 2 * n)

    assert_agrees(sb.sample_size(LOAD, target, power=power), exact, power)


@pytest.mark.parametrize("fixed", [None, 40])
def test_two_exponential_samples_are_f(fixed):
    def exact(n):
        ratio = stats.f(2 * n, 2 * (fixed or n))
        return ratio.sf(ratio.ppf(0.9) * 19 / 40)

    options = {"sizes": {"stress": fixed}} if fixed else {"roles": ["unit", "stress"]}
    found = sb.sample_size(
        "Exponential(1) > Exponential(40)", 0.95, confidence_level=0.9, **options
    )
    assert_agrees(found, exact)
    assert found.estimated == ("unit.rate", "stress.rate") and "known" not in str(found)


def test_normal_against_a_load_is_noncentral_t():
    def exact(n):
        needed = stats.nct.ppf(0.95, n - 1, stats.norm.ppf(0.99) * n**0.5)
        return stats.nct.sf(needed, n - 1, 3.5 * n**0.5)

    found = sb.sample_size("Normal(100, 10) > 65", 0.99, replications=1000)
    assert_agrees(found, exact)
    assert found.interval == "exact" and "takes the stress as known" in str(found)


@settings(derandomize=True, deadline=None)
@given(st.floats(0.5, 20_000), st.floats(0.3, 1), st.booleans())
def test_the_search_finds_the_first_n_in_few_steps(root, exponent, fails_when_small):
    tried = []

    def margin(n):
        tried.append(n)
        return -math.inf if fails_when_small and n < root / 2 else 1 - (root / n) ** exponent

    n, holds = smallest(margin, 1.0, 20, (1, 10_000), 0)
    assert holds == (margin(10_000) >= 0) and len(tried) < 30
    assert not holds or (margin(n) >= 0 and (n == 1 or margin(n - 1) < 0))


def test_a_larger_test_extends_a_smaller_one():
    tests = Simulated(sb.parse_model(LOAD), None, None, None, None, 0.95, 1, None)
    few, many = (tests._data(n, 5, 0)["unit"] for n in (40, 300))
    assert np.array_equal(few, many[:, :40]) and len(np.unique(many)) == many.size


def test_the_parts_of_the_strength_are_measured_or_else_the_stress():
    text = "Parallel(ColdStandby(Exponential(1), Exponential(2)), n=2) > Exponential(1)"
    found = sb.sample_size(text, 0.9999)
    assert (found.roles, found.estimated) == (("active", "spare"), ("active.rate", "spare.rate"))
    assert sb.sample_size("9 > Gamma(2, 1)", 0.9999).roles == ("stress",)


def test_a_target_that_is_not_exceeded_or_is_too_near():
    none = sb.sample_size("Exponential(1) > Exponential(9)", 0.9)
    assert not none and none.replications == 0 and "does not exceed" in str(none)
    far = sb.sample_size(LOAD, 0.994, limit=100)
    assert far.n is None and far.power < 0.2 and "No test of up to 100 " in str(far)
    with pytest.raises(sb.EstimationError, match="No test"):
        int(far)


def test_a_fit_that_fails_is_no_demonstration():
    # Any sample with a negative value has no exponential fit.
    with pytest.warns(sb.StandbyWarning, match="simulated tests"):
        found = sb.sample_size(
            "Normal(1, 1) > -9", 0.9, fit="Exponential() > 1e-9", limit=3, replications=50
        )
    assert found.failures > 5 and found.power == pytest.approx(1 - found.failures / 50)
    assert "count as no demonstration" in str(found)


def test_the_answer_repeats_and_is_kept():
    found = sb.sample_size(LOAD, 0.99)
    assert found.to_dict() == sb.sample_size(LOAD, 0.99).to_dict()
    assert found.to_dict() == pickle.loads(pickle.dumps(found)).to_dict()
    assert found.power != sb.sample_size(LOAD, 0.99, rng=1).power
    assert f"{int(found)} specimens" in str(found)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (LOAD, {"power": 80}, "between 0 and 1"),
        (LOAD, {"power": 1 - 1e-9}, "too near"),
        (LOAD, {"limit": 10**6}, "100,000"),
        (LOAD, {"replications": 5}, "at least 50"),
        (LOAD, {"roles": "units"}, "Did you mean 'unit'"),
        (LOAD, {"roles": "unit", "sizes": {"unit": 3}}, "sought or is fixed"),
        (LOAD, {"interval": "hpd"}, "interval"),
        ("Weibull(2) > 1", {}, "unit.scale"),
        (sb.StressStrength(stats.norm(9, 1), 2), {}, "nothing for specimens"),
    ],
)
def test_mistakes(model, options, message):
    with pytest.raises(sb.InputError, match=message):
        sb.sample_size(model, 0.99, **options)


def test_the_command():
    line = f"sample-size '{LOAD}' --target 99% --power 0.9"
    found = sb.sample_size(LOAD, 0.99, power=0.9)
    assert run(line + " --json").json == found.to_dict() | {"warnings": []}
    assert f"{found.n} specimens" in run(line).words
    both = "sample-size 'Exponential(1) > Exponential(40)' --target 0.9 --size stress=30"
    assert "with 30 of stress" in run(both).words
    assert "whole number" in refusal(both + "x")
