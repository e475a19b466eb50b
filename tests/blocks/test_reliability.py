"""A member of known reliability, against the rules of probability."""

import pickle

import numpy as np
import pytest

import standby as sb
from standby.symbolic import derive

PART, KNOWN = sb.Weibull(2, 3), sb.Reliability(0.9)
VALUES = PART.rvs(20, rng=1)
#: Each structure, and its R from that of the part.
SYSTEMS = [
    (KNOWN, lambda r: 0.9),
    (sb.Series(PART, KNOWN), lambda r: 0.9 * r),
    (sb.Parallel(PART, KNOWN), lambda r: 1 - 0.1 * (1 - r)),
    (sb.Series(KNOWN, n=3), lambda r: 0.729),
    (sb.KOutOfN(PART, KNOWN, sb.Reliability(0.8), k=2), lambda r: 0.72 + 0.26 * r),
    (sb.Scaled(sb.Series(sb.Weibull(2, 1.5), KNOWN), 2), lambda r: 0.9 * r),
    (
        sb.Network({"a": PART, "b": KNOWN, "c": KNOWN}, [["a", "b"], ["c"]]),
        lambda r: 0.9 + 0.09 * r,
    ),
]


@pytest.mark.parametrize(
    "stress", [1.5, sb.Exponential(1), sb.Normal(1, 2), sb.Gamma(0.1, 1)], ids=repr
)
def test_it_bears_any_stress_with_its_probability(stress):
    alone = sb.StressStrength(PART, stress).reliability()
    for strength, rule in SYSTEMS:
        model = sb.StressStrength(strength, stress)
        assert model.reliability() == pytest.approx(rule(alone), rel=1e-10)
        assert sb.parse_model(repr(model)) == model == pickle.loads(pickle.dumps(model))


def test_its_values_and_what_remains():
    series, parallel = sb.Series(PART, KNOWN), sb.Parallel(PART, KNOWN)
    assert series.ppf([0.05, 0.55]) == pytest.approx([-np.inf, PART.ppf(0.5)])
    assert np.isinf(parallel.rvs(10_000, rng=1)).mean() == pytest.approx(0.9, abs=0.01)
    remaining = [sb.StressStrength(x, 1).mean_remaining_strength() for x in (series, PART)]
    assert remaining[0] == pytest.approx(remaining[1])
    with pytest.warns(sb.StandbyWarning, match="infinite"):
        assert sb.StressStrength(parallel, 1).mean_remaining_strength() == np.inf


def test_a_fit_and_a_derivation_take_it_as_exact():
    model = sb.StressStrength(sb.Series(sb.Weibull(), KNOWN), 1)
    fit, alone = model.fit(unit1=VALUES), sb.StressStrength(sb.Weibull(), 1).fit(unit=VALUES)
    assert fit.reliability().low == pytest.approx(0.9 * alone.reliability().low, rel=1e-6)
    with pytest.raises(sb.EstimationError, match="bears all or none"):
        fit.quantile(0.05)
    formula = derive(sb.StressStrength(sb.Series(sb.Exponential(), KNOWN), 2)).reliability
    assert float(formula.subs(*formula.free_symbols, 1)) == pytest.approx(0.9 * np.exp(-2))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Reliability(1.2) > 1", "from 0 to 1"),
        ("Weibull(2, 3) > Reliability(0.9)", "cannot be in the stress"),
        ("ColdStandby(Weibull(2, 3), Reliability(0.9)) > 1", "outside the standby"),
    ],
)
def test_where_it_has_no_meaning(text, words):
    with pytest.raises(sb.InputError, match=words):
        sb.parse_model(text).reliability()


@pytest.mark.parametrize("stress", [2, sb.Lognormal(1, 0.3)], ids=repr)
def test_a_bare_probability_draws_a_warning(stress):
    with pytest.warns(sb.StandbyWarning, match=r"Reliability\(0.999\)"):
        sb.StressStrength(sb.Series(PART, 0.999), stress).reliability()
    with pytest.warns(sb.StandbyWarning, match=r"Reliability\(0.999\)"):
        sb.StressStrength(sb.Series(sb.Weibull(), 0.999), stress).fit(unit1=VALUES)


def test_a_cap_among_the_stresses_is_meant():
    assert sb.StressStrength(sb.Series(PART, 0.9), sb.Exponential(1)).reliability() > 0.5
