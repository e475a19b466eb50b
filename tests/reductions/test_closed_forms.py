"""Every closed form against the quadrature, in numbers and as `derive` gives it."""

import numpy as np
import pytest
import sympy as sp

import standby as sb
from standby._numerics.accuracy import computing
from standby._reliability import integral, routes
from standby.symbolic import derive
from tests.reductions.models import NEAR_MISSES, OTHERS, REDUCED, model


def trial_values(text, rows=4):
    return np.random.default_rng(0).uniform(0.7, 2.2, (rows, len(model(text).parameters)))


def log_odds(route, text, values):
    """With its first and second derivatives, side by side."""
    named = model(text)._named
    with computing():
        binder = named.at(named.theta_of(values), 2)
        found = route(*map(binder.distribution, named.model._sides), 2)
    # Under a moving threshold the integrand has a corner, which costs it the second derivatives.
    ranks = range(2 if "ShiftedExponential" in text else 3)
    return np.hstack([found.dense(r, *values.shape).reshape(len(values), -1) for r in ranks])


@pytest.mark.parametrize("text", REDUCED + OTHERS)
def test_r_and_its_derivatives_need_no_integral(text, monkeypatch):
    values = trial_values(text)
    wanted = log_odds(integral.log_odds, text, values)
    monkeypatch.setattr(integral, "log_odds", None)
    assert log_odds(routes.log_odds, text, values) == pytest.approx(wanted, rel=1e-7, abs=1e-8)


@pytest.mark.parametrize("text", REDUCED[:2])
def test_the_mean_margin_of_a_pair_with_a_scale(text):
    values = np.array([[3, 2, 1], [1.5, 1e-9, 1e-8], [40, 1e9, 1e7], [12, 1, 30], [0.7, 2, 1]])
    found, wanted = (log_odds(x, text, values) for x in (routes._log_margin, integral.log_margin))
    assert found[:, 0] == pytest.approx(wanted[:, 0], rel=1e-10)
    assert found[:4] == pytest.approx(wanted[:4], rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("text", [*REDUCED, *OTHERS, "Gamma() > Gamma()"])
def test_derive_gives_the_closed_form(text):
    derived, named = derive(model(text)), model(text)._named
    assert not derived.reliability.has(sp.Integral)
    for values in trial_values(text, 2 if "Shifted" in text else 1):
        odds = log_odds(integral.log_odds, text, values[None])[0]
        chance = 1 / (1 + np.exp(-odds[0]))
        slopes = chance * (1 - chance) * odds[1 : 1 + len(values)]
        slopes /= np.where(named.is_logged, values, 1)
        assert derived.evaluate(derived.reliability, values) == pytest.approx(chance, rel=1e-9)
        assert derived.evaluate(derived.failure_probability, values) == pytest.approx(1 - chance)
        assert derived.evaluate(derived.u, values) == pytest.approx(slopes, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("text", NEAR_MISSES)
def test_a_near_miss_is_integrated(text):
    # Parameters that are equal only by chance must not pass for one.
    values = np.full((1, len(model(text).parameters)), 1.3)
    wanted = log_odds(integral.log_odds, text, values)
    assert (log_odds(routes.log_odds, text, values) == wanted).all()
    assert derive(model(text)).reliability.has(sp.Integral)


@pytest.mark.parametrize("family", [sb.Weibull, sb.Frechet])
@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_both_tails_keep_their_digits(family, unit):
    strong, weak = family(40, 100 * unit), family(40, unit)
    # The rates are 1e80 apart, and two of three members must ring before the other side does.
    rare = 6e-160 if family is sb.Weibull else 5 / 6 * 1e-80
    system = sb.KOutOfN(strong, k=2, n=3)
    wanted = pytest.approx(rare, rel=1e-11, abs=0)
    assert sb.StressStrength(system, weak).failure_probability() == wanted
    assert sb.StressStrength(weak, system).reliability() == wanted


@pytest.mark.parametrize(
    "text, values",
    [
        ("Exponential() > Normal()", [[1e-9, 1, 1], [1e5, 1, 1], [50, 30, 1], [1, -9, 1]]),
        ("Gamma() > Exponential()", [[200, 5, 1], [0.5, 1e-12, 1]]),
        ("Gamma(300) > Gamma(0.3)", [[1, 1e-1], [1e-9, 1e3], [1, 1e9]]),
        ("ShiftedExponential() > ShiftedExponential()", [[90, 1, 1, 2], [-9, 1, 70, 2]]),
    ],
)
def test_far_tails_of_the_other_forms(text, values):
    values = np.array(values, float)
    wanted = log_odds(integral.log_odds, text, values)
    assert log_odds(routes.log_odds, text, values) == pytest.approx(wanted, rel=1e-6, abs=1e-7)
