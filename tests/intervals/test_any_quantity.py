"""Quantities that the package does not list get every general interval, in any unit."""

import numpy as np
import pytest
from scipy import optimize, stats

import standby as sb
from standby._exact.umvue import UMVUE
from standby._intervals import profile
from standby._nonparametric.mann_whitney import Nonparametric
from standby._numerics import jets
from standby._numerics.domains import POSITIVE, REAL, Interval
from standby._reliability.quantity import Quantity


def parameter(name, domain, link=lambda jet, order: jet):
    return Quantity(
        name, name, domain, lambda model, binder, order: link(binder.jet(sb.Unknown(name)), order)
    )


MEAN = parameter("unit.mean", REAL)
SD = parameter("unit.sd", POSITIVE, jets.log)
N = 12
Z = stats.zscore(np.random.default_rng(3).normal(size=N))
UNITS = [(0, 1), (1e9, 1e8), (1e9, 1), (1e-9, 1e-10), (-5000, 2000), (-1e-9, 1e-6)]


def normal_fit(mean, sd):
    model = sb.StressStrength(sb.Normal(), sb.Normal(mean - 2 * sd, sd))
    return model.fit(unit=mean + sd * Z)


def limits(estimate):
    return np.array([estimate.low, estimate.high])


@pytest.fixture(params=["newton", "secant"])
def either_search(request, monkeypatch):
    if request.param == "secant":
        monkeypatch.setattr(profile, "_by_newton", lambda *_: np.nan)
    else:
        monkeypatch.setattr(profile.Tracing, "limits", lambda *_: np.empty(0))


def modified_root(t):
    """r* for a normal mean, so many of the MLE's standard deviations from the estimate."""
    r = np.sqrt(N * np.log1p(t**2))
    return r + np.log(np.sqrt(N) * t / (1 + t**2) / r) / r


@pytest.mark.parametrize(("mean", "sd"), UNITS)
@pytest.mark.usefixtures("either_search")
def test_a_normal_mean_has_its_closed_forms(mean, sd):
    fit, z = normal_fit(mean, sd), stats.norm.ppf(0.975)
    halves = {
        "wald": z / np.sqrt(N),
        "logit": z / np.sqrt(N),
        "profile": np.sqrt(np.expm1(z**2 / N)),
        "modified-profile": optimize.brentq(lambda t: modified_root(t) - z, 0.1, 2),
    }
    for name, half in halves.items():
        found = fit._estimate(MEAN, name)
        assert (limits(found) - mean) / sd == pytest.approx([-half, half], abs=1e-5), name
        assert found.se == pytest.approx(sd / np.sqrt(N), rel=1e-6)
    lower = fit._estimate(MEAN, None, 0.975, "lower")
    assert lower.interval == "modified-profile"
    assert (limits(lower) - mean) / sd == pytest.approx([-half, np.inf], abs=1e-5)


@pytest.mark.parametrize(("mean", "sd"), UNITS)
def test_the_bootstrap_of_a_normal_mean_is_students_interval(mean, sd):
    found = normal_fit(mean, sd)._estimate(MEAN, "bootstrap", 0.8, replications=4000, rng=1)
    half = stats.t.ppf(0.9, N - 1) / np.sqrt(N - 1)
    assert (limits(found) - mean) / sd == pytest.approx([-half, half], rel=0.08)
    assert found.se == pytest.approx(sd / np.sqrt(N), rel=0.05)


@pytest.mark.parametrize(("mean", "sd"), UNITS)
@pytest.mark.usefixtures("either_search")
def test_a_normal_deviation_has_nearly_the_chi_squared_interval(mean, sd):
    exact = np.sqrt(N / stats.chi2.ppf([0.975, 0.025], N - 1))
    assert limits(normal_fit(mean, sd)._estimate(SD)) / sd == pytest.approx(exact, rel=5e-3)


@pytest.mark.parametrize("name", ["wald", "logit", "profile", "modified-profile", "bootstrap"])
def test_a_quantity_between_any_two_ends(name):
    margin = Quantity(
        "margin",
        "2R - 1",
        Interval("signed", "from -1 to 1", -1.0, 1.0),
        lambda model, binder, order: model._log_odds(binder, order),
    )
    fit = sb.StressStrength(sb.Normal(), sb.Normal(0, 1)).fit(unit=0.5 + Z)
    options = {"replications": 99, "rng": 1}
    found, chance = fit._estimate(margin, name, **options), fit.reliability(name, **options)
    assert limits(found) == pytest.approx(2 * limits(chance) - 1)
    assert found.se == pytest.approx(2 * chance.se)


def test_methods_for_particular_quantities_refuse_others():
    fit = sb.StressStrength(sb.Exponential(), sb.Exponential()).fit(unit=3 + Z, stress=4 + Z)
    rate = parameter("unit.rate", POSITIVE, jets.log)
    with pytest.raises(sb.EstimationError, match="no exact interval for unit"):
        fit._estimate(rate, "exact")
    with pytest.raises(sb.EstimationError, match="no UMVUE of unit"):
        UMVUE(fit._solution)._estimate(rate)
    with pytest.raises(sb.EstimationError, match="no nonparametric estimate of unit"):
        Nonparametric(fit._solution)._estimate(rate)
