"""Shared spares, against simulated events, closed forms and the blocks that they equal."""

import heapq
import pickle

import numpy as np
import pytest
from scipy import stats

import standby as sb
from standby.symbolic import derive
from tests.commands import run

PUMP = sb.Weibull(1.8, 9000)
LIVES = [9059, 5047, 1841, 1162, 11660, 14060, 8693, 10290, 7971, 14880, 11710, 471.3]
MODEL = sb.StressStrength(sb.SharedSpares(sb.Weibull()), 4000)


def played_out(lives, n):
    ends = sorted(lives[:n])
    for spare in lives[n:]:
        heapq.heapreplace(ends, ends[0] + spare)
    return ends[0]


@pytest.mark.parametrize(
    ("unit", "n", "spares"),
    [
        (sb.Weibull(0.6, 2), 2, 3),
        (sb.Lognormal(0, 0.1), 3, 4),
        (sb.Normal(10, 2), 2, 1),
        (sb.ShiftedExponential(1, 2), 2, 2),
        (stats.uniform(1, 2), 3, 1),
        (sb.Parallel(sb.Exponential(1), n=2), 40, 2),
    ],
)
def test_against_a_simulation(unit, n, spares):
    block = sb.SharedSpares(unit, n, spares)
    lives = [played_out(row, n) for row in block.block.rvs((20_000, n + spares), rng=1).tolist()]
    levels = np.array([0.01, 0.2, 0.5, 0.8, 0.99])
    error = 4 * np.sqrt(levels * (1 - levels) / len(lives))
    assert np.all(np.abs(block.cdf(np.quantile(lives, levels)) - levels) < error)
    assert stats.ks_2samp(block.rvs(20_000, rng=2), lives).pvalue > 1e-3


@pytest.mark.parametrize(("n", "spares"), [(2, 1), (3, 4), (100_000, 2)])
def test_the_general_sums_keep_the_digits_of_both_tails(n, spares):
    exact, x = stats.gamma(spares + 1, scale=2 / n), np.array([1e-12, 0.3, 4, 150]) / n
    for unit in (sb.Weibull(1, 2), sb.Exponential(0.5)):
        block = sb.SharedSpares(unit, n, spares)
        for name in ("cdf", "sf", "pdf"):
            assert getattr(block, name)(x) == pytest.approx(getattr(exact, name)(x), 1e-9, abs=0)


@pytest.mark.parametrize(
    ("block", "equal"),
    [
        (sb.SharedSpares(sb.Weibull(), n=3, spares=0), sb.Series(sb.Weibull(), n=3)),
        (sb.SharedSpares(sb.Weibull(), n=1), sb.ColdStandby(*[sb.Weibull(name="unit")] * 2)),
    ],
)
def test_equal_blocks_give_equal_bounds(block, equal):
    one, other = (sb.StressStrength(b, 4000).fit(unit=LIVES).reliability() for b in (block, equal))
    assert (one.value, one.low, one.high) == pytest.approx((other.value, other.low, other.high))


def test_exponential_units_have_the_exact_methods():
    fit = sb.StressStrength(sb.SharedSpares(sb.Exponential(), 2, 3), 9000).fit(unit=LIVES)
    rate = stats.gamma(len(LIVES), scale=1 / sum(LIVES)).ppf(0.95)
    bound = fit.reliability("exact", bound="lower").low
    assert bound == pytest.approx(stats.poisson.cdf(3, 2 * rate * 9000), rel=1e-6)


def test_a_fit_to_whole_systems_is_at_the_peak():
    systems = sb.SharedSpares(PUMP).rvs(25, rng=3)
    fit = MODEL.fit(system=systems)
    shape, scale = np.array(list(fit.params.values()))[:, None] * [[1, 0.999, 1.001, 1, 1]]
    nearby = sb.SharedSpares(sb.Weibull(shape, scale[[0, 3, 4, 1, 2]]))
    heights = nearby.logpdf(systems[:, None]).sum(axis=0)
    assert (heights.argmax(), heights[0]) == (0, pytest.approx(fit.log_likelihood))


def test_size_counts_the_spares():
    chances = sb.SharedSpares(PUMP, n=2, spares=range(4)).sf(4000)
    found = sb.size(sb.StressStrength(sb.SharedSpares(PUMP), 4000), 0.999)
    assert found.n == np.argmax(chances >= 0.999) == 3


@pytest.mark.parametrize("unit", [sb.Gamma(2, 1), sb.Exponential(1), sb.ShiftedExponential(1, 2)])
def test_the_derived_formula_has_the_same_value(unit):
    model = sb.StressStrength(sb.SharedSpares(unit, n=3, spares=1), 2.5)
    assert float(derive(model).reliability.evalf(8)) == pytest.approx(model.reliability(), 1e-6)


def test_studies_text_pickles_and_the_report(tmp_path):
    known = sb.parse_model("SharedSpares(Weibull(1.8, 9000), n=2, spares=1) > 4000")
    assert pickle.loads(pickle.dumps(known)) == known == sb.parse_model(repr(known))
    study = sb.simulate(known, {"unit": 200}, methods=["mle"], replications=20, rng=1)
    assert abs(study["mle"].bias) < 0.01
    (data := tmp_path / "lives.csv").write_text("\n".join(map(str, ["unit", *LIVES])))
    ran = run(f"fit {data} --model 'SharedSpares(Weibull()) > 4000' --report {tmp_path}/r.html")
    assert ran.status == 0
    assert "1 cold spare, for any unit" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((PUMP, 2, 41), "past the limit of 40"),
        ((sb.Exponential(), 2, 1001), "1,000 for exponential"),
        ((PUMP, 2, -1), "whole number from 0 up"),
        ((PUMP, 0, 1), "whole number from 1 up"),
        ((sb.Normal(1, 1),), "negative with chance 0.16"),
        ((3.0,), "have a density"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(sb.InputError, match=message):
        sb.SharedSpares(*arguments)
