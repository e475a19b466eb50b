"""The exact intervals of one sample, against textbook pivots and mpmath's integrals."""

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

import standby as sb

X = np.array([127.5, 134.4, 135.3, 135.7, 131.9, 134.9, 142.8, 129.9, 133.4, 131.9])
N, MEAN, SD = len(X), X.mean(), X.std(ddof=1)
SIDES = [0.025, 0.975]


def limits(estimate):
    assert estimate.interval == "exact"
    return [estimate.low, estimate.high]


def close(values, rel=1e-10):
    return pytest.approx(values, rel=rel, abs=0)


def standard(n):
    """A sample whose mean is 0 and whose standard deviation is 1."""
    scores = special.ndtri((np.arange(n) + 0.5) / n)
    return scores / scores.std(ddof=1)


def beyond(t, n, delta):
    """P(T > t) for a noncentral t with n - 1 degrees of freedom."""
    half = mp.mpf(n - 1) / 2
    constant = mp.log(2) + half * mp.log(half) - mp.loggamma(half)

    def integrand(w):
        return mp.ncdf(delta - t * w) * mp.exp(constant + (n - 2) * mp.log(w) - half * w * w)

    cuts = [1 + k / np.sqrt(n) for k in (-9, -3, 0, 3, 9)] + [(delta + k) / t for k in (-9, 0, 9)]
    return float(mp.quad(integrand, [0, *sorted(cut for cut in cuts if cut > 0)]))


def test_the_reference_values():
    fit = sb.fit(sb.Normal(), X)
    assert fit.quantile(0.1, bound="lower").low == close(124.1347862389)
    assert fit.quantile(0.1, bound="lower").high == np.inf
    assert fit.parameter("unit.mean").low == close(130.842751538)
    assert fit.aicc == close(61.22018286154)
    loaded = sb.StressStrength(sb.Normal(), 120).fit(unit=X)
    assert limits(loaded.failure_probability(bound="upper")) == close([0, 0.02642420258112])


@pytest.mark.parametrize("n", [2, 7, 100_000])
def test_noncentral_t_at_the_extremes(n):
    data, z = standard(n), special.ndtri(1e-12)
    found = limits(sb.fit(sb.Normal(), data).quantile(1e-12, confidence_level=0.999))
    with mp.workdps(20):
        tails = [beyond(limit * n**0.5, n, z * n**0.5) for limit in found]
        assert [1 - tails[0], tails[1]] == close([5e-4, 5e-4], 1e-7)
        found = limits(sb.StressStrength(sb.Normal(), z).fit(unit=data).failure_probability())
        tails = [beyond(z * n**0.5, n, special.ndtri(limit) * n**0.5) for limit in found]
        assert tails == close(SIDES, 1e-7)


def test_student_and_chi_square():
    student = stats.t(N - 1, MEAN, SD / N**0.5).ppf(SIDES)
    spread = SD * np.sqrt((N - 1) / stats.chi2(N - 1).isf(SIDES))
    normal, lognormal = sb.fit(sb.Normal(), X), sb.fit(sb.Lognormal(), np.exp(X))
    for estimate in (normal.mean(), normal.quantile(0.5), lognormal.parameter("unit.mu")):
        assert limits(estimate) == close(student)
    assert limits(normal.parameter("unit.sd")) == close(spread)
    assert limits(lognormal.parameter("unit.sigma")) == close(spread)
    assert np.log(limits(lognormal.quantile(0.9))) == close(limits(normal.quantile(0.9)))
    assert lognormal.mean().interval != "exact"
    low = normal.mean(confidence_level=0.3, bound="lower").low
    assert low == close(stats.t(N - 1, MEAN, SD / N**0.5).ppf(0.7))


def test_a_known_parameter():
    means = stats.norm(MEAN, 4 / N**0.5).ppf(SIDES)
    fit = sb.StressStrength(sb.Normal(sd=4), sb.Normal(120, 3)).fit(unit=X)
    assert limits(fit.quantile(0.1)) == close(stats.norm(means, 4).ppf(0.1))
    assert limits(fit.reliability()) == close(special.ndtr((means - 120) / 5))
    spreads = np.sqrt(np.square(X - 133).sum() / stats.chi2(N).isf(SIDES))
    fit = sb.StressStrength(sb.Normal(133), 120).fit(unit=X)
    assert limits(fit.parameter("unit.sd")) == close(spreads)
    assert limits(fit.quantile(0.1)) == close(stats.norm(133, spreads[::-1]).ppf(0.1))
    assert limits(fit.failure_probability()) == close(special.ndtr(-13 / spreads))


@pytest.mark.filterwarnings("ignore:The factor .* cancels")
def test_either_side_and_through_structures():
    one = np.array(limits(sb.StressStrength(sb.Normal(), 120).fit(unit=X).failure_probability()))
    for model, data, wanted in [
        (sb.StressStrength(-120, sb.Normal()), {"stress": -X}, one),
        (sb.StressStrength(sb.Lognormal(), np.exp(1.2)), {"unit": np.exp(X / 100)}, one),
        (sb.StressStrength(sb.Scaled(sb.Normal(), 2), 240), {"unit": 2 * X}, one),
        (sb.StressStrength(sb.Parallel(sb.Normal(), n=3), 120), {"unit": X}, one**3),
        (
            sb.StressStrength(sb.KOutOfN(sb.Normal(), k=2, n=3), 120),
            {"unit": X},
            stats.binom.sf(1, 3, one),
        ),
    ]:
        fit = model.fit(**data)
        assert limits(fit.failure_probability()) == close(wanted, 1e-9)
        assert limits(fit.reliability()) == close(1 - wanted[::-1])
    series = sb.fit(sb.Series(sb.Normal(), n=3), unit=X)
    member = series.quantile(1 - 0.9 ** (1 / 3), role="unit")
    assert limits(series.quantile(0.1)) == close(limits(member))
    never = sb.StressStrength(sb.Lognormal(), -1).fit(unit=X)
    assert limits(never.reliability()) == [1, 1]


def test_one_exponential_rate():
    rates = stats.gamma(N, scale=1 / X.sum()).ppf(SIDES)
    fit = sb.StressStrength(sb.Parallel(sb.Exponential(), n=2), sb.Weibull()).fit(unit=X, stress=X)
    assert limits(fit.parameter("unit.rate")) == close(rates)
    assert limits(fit.mean()) == close(1.5 / rates[::-1])
    assert limits(fit.quantile(0.1, role="unit")) == close(-np.log(0.9) / rates[::-1])


@pytest.mark.parametrize(
    ("model", "data", "reason"),
    [
        ("Normal() > 120", {"unit": stats.CensoredData(X, right=[140])}, "censored"),
        ("Series(Normal(), n=2) > 120", {"system": X}, "whole system"),
        ("Normal() > Normal(120, 3)", {"unit": X}, "not a fixed number"),
        ("Series(Normal(), Normal(140, 2)) > 120", {"unit1": X}, "like ones"),
        ("Truncated(Normal(), low=110) > 120", {"unit": X}, "like ones"),
    ],
)
def test_what_is_not_exact_is_not_called_so(model, data, reason):
    fit = sb.parse_model(model).fit(**data)
    assert fit.reliability().interval != "exact"
    with pytest.raises(sb.EstimationError, match=reason):
        fit.reliability("exact")


def test_a_shared_spread_is_not_taken_for_one_sample():
    tied = sb.parse_model('Normal(sd=Unknown("sd")) > Normal(sd=Unknown("sd"))')
    assert tied.fit(unit=X, stress=X / 2).quantile(0.1).interval != "exact"


def test_rows_of_different_lengths():
    model, rows = sb.StressStrength(sb.Normal(), 120), [X, [1.0, 1.0], X[:4]]
    many = model.fit_many(unit=rows)
    for ask in (lambda fit: fit.quantile(0.1), lambda fit: fit.reliability()):
        found = np.transpose(limits(ask(many)))
        assert np.isnan(found[1]).all()
        for row in (0, 2):
            assert found[row] == close(limits(ask(model.fit(unit=rows[row]))))


@pytest.mark.parametrize("size", [4, 25])
def test_a_large_batch_has_the_limits_of_its_rows(size):
    data = np.random.default_rng(size).normal(10, 1, (200, size))
    model = sb.StressStrength(sb.Normal(), 7)
    many = model.fit_many(unit=data).failure_probability("exact")
    few = model.fit_many(unit=data[:20]).failure_probability("exact")
    assert many.high[:20] == pytest.approx(few.high, rel=1e-8)
    assert many.low[:20] == pytest.approx(few.low, rel=1e-8, abs=0)
