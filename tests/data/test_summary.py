"""A sample of which only n, the mean and the sd are known."""

import pickle

import numpy as np
import pytest

import standby as sb

VALUES = np.random.default_rng(0).normal(390, 13, 19)
SUMMARY = sb.Sample.from_summary(19, VALUES.mean(), VALUES.std(ddof=1))


@pytest.mark.parametrize("block", ["Normal()", "Normal(sd=10)", "Series(Exponential(), n=3)"])
def test_it_gives_what_the_values_give(block):
    model = sb.parse_model(f"{block} > Normal(340, 10)")
    short, full = (model.fit(system=x) for x in (pickle.loads(pickle.dumps(SUMMARY)), VALUES))
    assert short.log_likelihood == pytest.approx(full.log_likelihood)
    for options in {}, {"interval": "logit", "information": "expected"}:
        assert short.reliability(**options).low == pytest.approx(full.reliability(**options).low)


def test_it_serves_the_methods_that_draw():
    model = sb.StressStrength(sb.Normal(), sb.Normal(340, 10))
    lows = (
        model.fit(unit=x).reliability(interval="generalized", rng=0).low for x in (SUMMARY, VALUES)
    )
    assert next(lows) == pytest.approx(next(lows))


@pytest.mark.parametrize(
    "block",
    [
        "Weibull()",
        "Lognormal()",
        "Gamma()",
        "Auto()",
        "Parallel(Normal(), n=2)",
        "Shifted(Exponential())",
    ],
)
@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_a_family_that_needs_more_is_refused(block, unit):
    with pytest.raises(sb.InputError, match="do not suffice"):
        sb.parse_model(f"{block} > 1").fit(system=sb.Sample.from_summary(12, 352 * unit, 9 * unit))


@pytest.mark.parametrize(
    "method", ["goodness_of_fit", "nonparametric", "spacings", "rank_regression"]
)
def test_a_method_that_looks_at_the_values_is_refused(method):
    fit = sb.StressStrength(sb.Normal(), sb.Normal()).fit(unit=SUMMARY, stress=VALUES - 40)
    with pytest.raises(sb.EstimationError, match="needs the values of unit"):
        getattr(fit, method)().reliability()


@pytest.mark.parametrize("given", [(1, 5, 1), (2.5, 5, 1), (9, np.nan, 1), (9, 5, 0), (9, "a", 1)])
def test_a_bad_summary_is_refused(given):
    with pytest.raises(sb.InputError):
        sb.Sample.from_summary(*given)
