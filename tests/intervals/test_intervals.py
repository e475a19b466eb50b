"""Confidence intervals against their definitions, and their coverage."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import standby as sb
from benchmarks.coverage import cells, measure
from standby import StressStrength
from standby._intervals.curve import Curve
from standby._intervals.table import INTERVALS, Interval

E = sb.Exponential
LIVES, STRESS = sb.Weibull(2, 3).rvs(12, rng=1), E(1).rvs(8, rng=2)
PAIR = StressStrength(E(), E()).fit(unit=LIVES, stress=STRESS)
WEIBULL = StressStrength(sb.Weibull(), E()).fit(unit=LIVES, stress=STRESS)


def limits(estimate):
    return [estimate.low, estimate.high]


def test_profile_limits_are_where_the_likelihood_has_dropped_enough():
    fit = StressStrength(sb.Normal(), sb.Normal()).fit(unit=LIVES, stress=STRESS)

    def profile(r):
        def depth(v):
            first, second = np.exp(v[1:])
            mean = v[0] + special.ndtri(r) * np.hypot(first, second)
            return (
                -stats.norm.logpdf(LIVES, mean, first).sum()
                - stats.norm.logpdf(STRESS, v[0], second).sum()
            )

        return -optimize.minimize(depth, [1, 0, 0]).fun

    for r in limits(fit.reliability("profile", 0.9)):
        assert 2 * (fit.log_likelihood - profile(r)) == pytest.approx(
            stats.chi2.ppf(0.9, 1), rel=1e-4
        )


def test_the_profile_of_totals_follows_both_peaks():
    totals = np.array(
        [3.28, 0.041, 0.041, 1.127, 0.601, 2.37, 1.849, 1.565, 2.423, 0.618, 1.568, 2.524]
    )
    fit = StressStrength(sb.ColdStandby(E(), E()), E(4)).fit(unit=totals)
    slow, fast = np.exp(np.linspace(-1.5, 1, 900))[:, None], np.exp(np.linspace(0.0001, 9, 500))
    logs = sum(
        np.log(slow * fast * (np.exp(-slow * z) - np.exp(-fast * z)) / (fast - slow))
        for z in totals
    )
    inside = (1 - slow * fast / (slow + 4) / (fast + 4))[logs > fit.log_likelihood - 1.920729]
    assert limits(fit.reliability("profile")) == pytest.approx(
        [inside.min(), inside.max()], abs=1e-3
    )


def test_the_modified_profile_is_nearly_exact_where_an_exact_interval_exists():
    exact = limits(PAIR.reliability("exact"))
    assert limits(PAIR.reliability("modified-profile")) == pytest.approx(exact, abs=1e-4)
    assert limits(PAIR.reliability("profile")) != pytest.approx(exact, abs=1e-3)
    # Against a known stress, a normal strength has the non-central t interval.
    fit = StressStrength(sb.Normal(), sb.Normal(1, 1e-6)).fit(unit=LIVES)
    t = (LIVES.mean() - 1) / stats.sem(LIVES)
    shifts = [
        optimize.brentq(lambda d, p=p: stats.nct.cdf(t, 11, d) - p, -2, 12) for p in (0.975, 0.025)
    ]
    assert limits(fit.reliability()) == pytest.approx(
        special.ndtr(np.array(shifts) / 12**0.5), abs=1e-3
    )


def test_exact_intervals_with_one_rate():
    mean = 2 * LIVES.sum() / stats.chi2.ppf([0.975, 0.025], 24)
    assert limits(PAIR.mean_remaining_strength("exact")) == pytest.approx(mean)
    known_stress = StressStrength(E(), E(1)).fit(unit=LIVES)
    assert limits(known_stress.reliability("exact")) == pytest.approx(mean / (1 + mean))
    known_strength = StressStrength(E(1), E()).fit(stress=LIVES)
    assert limits(known_strength.failure_probability("exact")) == pytest.approx(mean / (1 + mean))
    with pytest.raises(sb.EstimationError, match=r"the strength has unit\.shape and unit\.scale"):
        WEIBULL.reliability("exact")


@pytest.mark.parametrize(
    "name", ["wald", "logit", "profile", "modified-profile", "exact", "posterior"]
)
def test_bounds_are_the_ends_of_wider_intervals_and_mirror_in_one_minus_r(name):
    both = PAIR.reliability(name, 0.8)
    assert limits(PAIR.reliability(name, 0.9, "lower")) == pytest.approx([both.low, 1])
    assert limits(PAIR.reliability(name, 0.9, "upper")) == pytest.approx([0, both.high])
    assert limits(PAIR.failure_probability(name, 0.8)) == pytest.approx(
        [1 - both.high, 1 - both.low]
    )


def test_expected_information():
    # Fisher's information for the Weibull shape and scale is known in closed form.
    fit = StressStrength(sb.Weibull(), sb.Normal(1, 1e-7)).fit(unit=LIVES)
    shape, scale = fit.params.values()
    log_hazard = -shape * np.log(scale)
    offset = 1 - np.euler_gamma - log_hazard
    se = np.exp(log_hazard - np.exp(log_hazard)) * np.sqrt((1 + 6 * offset**2 / np.pi**2) / 12)
    assert fit.reliability("logit", information="expected").se == pytest.approx(se, rel=1e-6)


def test_expected_information_at_equal_rates():
    tied = StressStrength(sb.ColdStandby(E(), E()), E(1)).fit(unit=[2, 3, 2.5, 4])
    erlang = StressStrength(sb.Gamma(2), E(1)).fit(unit=[2, 3, 2.5, 4])
    found = tied.reliability("logit", information="expected").se
    assert found == pytest.approx(erlang.reliability("logit").se, rel=1e-6)


def test_wald_warns_when_it_leaves_the_range():
    fit = StressStrength(E(), E()).fit(unit=100 * LIVES[:2], stress=STRESS[:2])
    with pytest.warns(sb.StandbyWarning, match="leaves the possible range"):
        assert fit.reliability("wald").high > 1


def test_an_estimate_that_rounds_to_one_still_has_an_interval():
    fit = StressStrength(sb.Normal(), sb.Normal(0, 1)).fit(unit=[100, 101, 103])
    found = fit.failure_probability()
    assert found.value == 0
    assert 0 <= found.low < found.high < 1e-3


@pytest.mark.parametrize(
    "label",
    [
        "(12, 7, 3), n = 16, m = 10",
        "(5, 3, 15), n = 2, m = 10",
        "(6, 2, 3), n = 3, m = 10",
        "(2, 2) > (2, 1), 10 a side",
    ],
)
def test_the_default_interval_covers(label):
    cell = next(each for each in enumerate(cells()) if each[1].label == label)
    ((coverage, length, failures),) = measure(cell, ["default"], 2000)
    assert 0.93 <= coverage <= 0.97
    assert length <= 1.25
    assert failures == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"interval": "walt"}, "Did you mean 'wald'"),
        ({"confidence_level": 95}, "between 0 and 1"),
        ({"bound": "both"}, "bound is 'both'"),
        ({"information": "fisher"}, "information is 'fisher'"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(sb.InputError, match=message):
        PAIR.reliability(**arguments)


@pytest.mark.parametrize(
    ("truth", "unknown"),
    [
        (sb.ExponentialMixture(0.5, 1, 4), sb.ExponentialMixture()),
        (sb.Parallel(E(1), E(3)), sb.Parallel(E(), E())),
    ],
)
@pytest.mark.filterwarnings("ignore::standby.StandbyWarning")
def test_an_irregular_peak_gets_the_plain_profile(truth, unknown):
    fit = StressStrength(unknown, E(3)).fit_many(system=truth.rvs((60, 40), rng=19))
    found = fit.reliability()
    assert found.interval == "profile"
    assert fit.ok.mean() > 0.5
    assert np.all(((found.low < found.value) & (found.value < found.high))[fit.ok])
    with pytest.raises(sb.EstimationError, match="blends"):
        fit.reliability("modified-profile")


def test_a_few_censored_values_get_the_correction_too():
    data = stats.CensoredData([1.5], left=[1], right=[3], interval=[[2, 4]])
    found = StressStrength(sb.Lognormal(), E(1)).fit(unit=data).reliability()
    assert found.interval == "modified-profile"


def test_a_profile_that_cannot_be_followed_gives_no_limit(monkeypatch):
    tied = Curve.penalised

    def only_near(self, rows, targets, units, starts):
        points, anchors = tied(self, rows, targets, units, starts), (targets - self.origin) / units
        return points._replace(root=np.where(np.abs(anchors) < 1.5, points.root, np.nan))

    monkeypatch.setattr(Curve, "penalised", only_near)
    unit = sb.ColdStandby(sb.Exponential(), sb.Exponential())
    totals = sb.ColdStandby(sb.Exponential(1), sb.Exponential(5)).rvs(30, rng=1)
    fit = sb.StressStrength(unit, sb.Exponential(1)).fit(unit=totals)
    with pytest.raises(sb.EstimationError, match="could not be computed"):
        fit.reliability("profile")
    assert fit.reliability().interval == "posterior"


@pytest.mark.parametrize(("bound", "mirror"), [("two-sided", "two-sided"), ("lower", "upper")])
def test_the_profile_of_the_failure_probability_mirrors_that_of_r(bound, mirror):
    model = StressStrength(sb.Weibull(), sb.Lognormal())
    fit, fresh = (model.fit(unit=LIVES, stress=STRESS) for _ in range(2))
    low, high = limits(fit.reliability(bound=bound))
    for each in (fit, fresh):
        assert limits(each.failure_probability(bound=mirror)) == pytest.approx([1 - high, 1 - low])


def test_the_last_resort_of_the_default_warns(monkeypatch):
    def fails(asked):
        raise sb.EstimationError("No limit.")

    for name in ("modified-profile", "profile", "posterior"):
        monkeypatch.setitem(INTERVALS, name, Interval(fails))
    with pytest.warns(sb.StandbyWarning, match="is the logit one"):
        found = WEIBULL.reliability()
    assert (found.interval, found.doubtful) == ("logit", True)
    assert limits(found) == limits(WEIBULL.reliability("logit"))
