"""The UMVUE and the expected MLE, against the reference, integration and mpmath."""

import decimal

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

import standby as sb
from tests.references import cases, data_of, model_of

E, Model = sb.Exponential, sb.StressStrength
A, B = sb.Unknown("a"), sb.Unknown("b")
unclipped = pytest.mark.filterwarnings("ignore:.*outside its possible range")


def order_statistics(k, n2, r, n1, a=None, b=None):
    return Model(sb.OrderStatistic(E(a), rank=k, n=n2), sb.OrderStatistic(E(b), rank=r, n=n1))


def gauss(edges, count=20):
    nodes, weights = np.polynomial.legendre.leggauss(count)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


def with_sum(sums, count):
    return np.outer(sums, np.ones(count)) / count


@pytest.mark.parametrize("case", [case for case in cases("estimates.json") if "umvue" in case])
def test_reference_values(case):
    umvue = model_of(case).fit(**data_of(case)).umvue()
    assert umvue.reliability().value == pytest.approx(case["umvue"], rel=1e-9)
    assert umvue.failure_probability().value == pytest.approx(1 - case["umvue"], rel=1e-9)


#: A model as a function of its two rates, the role of its data, lives to a value, n and m.
SYSTEMS = {
    "single": (lambda a, b: Model(E(a), E(b)), "unit", 1, 1, 1),
    "paper": (lambda a, b: order_statistics(1, 5, 5, 5, a, b), "unit", 1, 5, 5),
    "both ranks": (lambda a, b: order_statistics(3, 4, 2, 3, a, b), "unit", 1, 2, 7),
    "systems": (lambda a, b: Model(sb.Series(E(a), n=3), E(b)), "system", 1, 4, 3),
    "pair": (lambda a, b: Model(sb.Parallel(E(a), n=2), E(b)), "unit", 1, 3, 2),
    "pair, pair": (lambda a, b: order_statistics(2, 2, 2, 2, a, b), "unit", 1, 3, 4),
    "totals": (lambda a, b: Model(sb.ColdStandby(E(a), E(a)), E(b)), "unit", 2, 3, 4),
    "few parts": (lambda a, b: Model(sb.ColdStandby(*[E(a)] * 4), E(b)), "active", 1, 2, 3),
    "long totals": (
        lambda a, b: Model(sb.Parallel(sb.ColdStandby(*[E(a)] * 3), n=2), E(b)),
        *("unit", 3, 2, 3),
    ),
    "switch": (
        lambda a, b: Model(sb.ColdStandby(E(a), E(a), E(a), switch=0.8), E(b)),
        *("active", 1, 4, 3),
    ),
    "warm": (
        lambda a, b: Model(sb.WarmStandby(E(a), E(a), dormant=E(a), switch=0.9), E(b)),
        *("active", 1, 4, 3),
    ),
    "unlike": (
        lambda a, b: Model(
            sb.KOutOfN(E(a, name="x"), sb.Series(E(a), n=2), sb.Parallel(E(a), n=2), k=2), E(b)
        ),
        *("x", 1, 4, 3),
    ),
    "chain": (lambda a, b: sb.StandbyChain(*[Model(E(a), E(b))] * 3), "unit", 1, 4, 3),
}


def mean_and_truth(name, quantity):
    """The strength's share of the two standardised sums is beta, and their total only scales."""
    make, role, lives, n, m = SYSTEMS[name]
    a, b = 0.7, 1.9
    data_rate = 3 * a if role == "system" else a
    kinks = np.unique([a * j / (a * j + b * i) for i in range(1, 6) for j in range(1, 6)])
    share, weights = gauss(np.unique(np.r_[np.linspace(0, 1, 9), kinks]), 14)
    weights *= stats.beta.pdf(share, lives * n, m)
    total = lives * n + m
    data = {role: with_sum(total * share / data_rate, n)}
    umvue = make(A, B).fit_many(**data, stress=with_sum(total * (1 - share) / b, m)).umvue()
    return weights @ getattr(umvue, quantity)().value, getattr(make(a, b), quantity)()


@unclipped
@pytest.mark.parametrize("name", SYSTEMS)
def test_unbiased_by_integration(name):
    mean, truth = mean_and_truth(name, "reliability")
    assert mean == pytest.approx(truth, rel=1e-8)


@unclipped
@pytest.mark.parametrize("name", ["single", "paper", "systems", "pair", "totals"])
def test_the_mean_remaining_strength_is_unbiased(name):
    mean, truth = mean_and_truth(name, "mean_remaining_strength")
    assert mean == pytest.approx(truth, rel=1e-8)


@pytest.mark.parametrize(
    ("make", "role"),
    [
        (lambda a: Model(sb.KOutOfN(E(a), k=2, n=3), sb.Weibull(0.7, 0.3)), "unit"),
        (lambda a: Model(sb.Parallel(E(a), n=2), sb.Normal(0.5, 1)), "unit"),
        (lambda a: Model(sb.ColdStandby(E(a), E(a)), E(2)), "active"),
        (lambda a: Model(stats.lognorm(0.5, scale=3), sb.Parallel(E(a), n=3)), "stress"),
    ],
)
def test_unbiased_against_a_known_side(make, role):
    sums, weights = gauss(np.r_[0, np.geomspace(1e-3, 40, 14)], 10)
    umvue = make(A).fit_many(**{role: with_sum(sums, 4)}).umvue()
    mean = (weights * stats.gamma.pdf(sums, 4)) @ umvue.failure_probability().value
    assert mean == pytest.approx(make(1).failure_probability(), rel=1e-7)


def test_a_known_side_keeps_a_tiny_failure_probability():
    fit = Model(sb.Parallel(E(), n=20), stats.uniform(0, 0.01)).fit(unit=np.ones(50))
    with mpmath.workdps(120):
        s = mpmath.mpf(0.01) / 50
        terms = (
            (-1) ** j * mpmath.binomial(20, j) * (1 - (1 - j * s) ** 50) / (50 * j * s)
            for j in range(1, 21)
        )
        expected = float(1 + mpmath.fsum(terms))
    assert expected < 1e-40
    assert fit.umvue().failure_probability().value == pytest.approx(expected, rel=1e-9, abs=0)


def hypergeometric_failure(k, n2, r, n1, ratio, n, m):
    """1 - R by inclusion and exclusion over both systems, with mpmath's 2F1 for each term."""

    def signed(rank, size):
        need = size - rank + 1
        return [
            (j, (-1) ** (j - need) * mpmath.binomial(j - 1, need - 1) * mpmath.binomial(size, j))
            for j in range(need, size + 1)
        ]

    def outlasts(c):
        return mpmath.hyp2f1(1 - n, 1, m, c) if c < 1 else 1 - mpmath.hyp2f1(1 - m, 1, n, 1 / c)

    with mpmath.workdps(110):
        pairs = [(i, j, v * w) for i, v in signed(k, n2) for j, w in signed(r, n1)]
        return float(1 - mpmath.fsum(w * outlasts(mpmath.mpf(ratio) * i / j) for i, j, w in pairs))


@pytest.mark.parametrize(
    ("ranks", "n", "m", "ratio"),
    [
        ((30, 60, 60, 60), 60, 60, 0.125),
        ((30, 60, 10, 60), 60, 60, 0.25),
        ((12, 12, 1, 1), 40, 9, 2.0**-20),
        ((6, 6, 2, 2), 1500, 700, 0.25),
    ],
)
def test_stable_where_the_terms_cancel(ranks, n, m, ratio):
    fit = order_statistics(*ranks).fit(unit=np.full(n, 1 / n), stress=np.full(m, ratio / m))
    with decimal.localcontext(prec=3, traps=[decimal.Inexact, decimal.FloatOperation]):
        found = fit.umvue().failure_probability().value
    assert found == pytest.approx(hypergeometric_failure(*ranks, ratio, n, m), rel=1e-9, abs=0)


def test_large_samples_close_in_on_the_mle():
    model = Model(sb.Parallel(sb.ColdStandby(E(A), E(A)), n=8), sb.Parallel(E(), n=10))
    fit = model.fit(active=np.ones(200_000), stress=np.ones(100_000))
    gap = fit.umvue().reliability().value - fit.fitted_model.reliability()
    assert 1e-8 < abs(gap) < 1e-5


@settings(derandomize=True, max_examples=25, deadline=None, database=None)
@given(st.data(), st.integers(1, 12), st.integers(1, 12), st.floats(0.05, 20))
def test_enough_values_give_a_probability_that_swaps_with_the_sides(data, n, m, scale):
    k, r = data.draw(st.integers(1, n)), data.draw(st.integers(1, m))
    x, y = np.full(n + 1, scale), np.ones(m + 1)
    forward = order_statistics(k, n, r, m).fit(unit=x, stress=y).umvue().reliability().value
    backward = order_statistics(r, m, k, n).fit(unit=1e9 * y, stress=1e9 * x).umvue()
    assert 0 <= forward <= 1
    assert backward.failure_probability().value == pytest.approx(forward, abs=1e-8)


def test_sums_that_fall_on_a_pole():
    model = Model(sb.ColdStandby(E(A), E(A), E(A)), E())
    fit = model.fit_many(active=np.ones((3, 4)), stress=np.outer([1 - 1e-9, 1, 1 + 1e-9], [1] * 4))
    # Three of four shares of one sum outlast one of four shares of an equal sum.
    expected = integrate.quad(lambda t: (1 - t**3) * 3 * (1 - t) ** 2, 0, 1)[0]
    assert fit.umvue().reliability().value == pytest.approx([expected] * 3, rel=1e-8)


def test_a_value_out_of_range_is_kept_and_doubted():
    # R = 2 P(x > t) - P(x / 2 > t), and single values estimate those by 1 and 0.
    fit = Model(sb.Parallel(E(), n=2), E()).fit(unit=[1.0], stress=[0.7])
    with pytest.warns(sb.StandbyWarning, match="unclipped"):
        found = fit.umvue().reliability()
    assert (found.value, found.doubtful) == (2, True)


def test_rows_of_unequal_size_match_single_fits():
    model, units, stresses = order_statistics(2, 3, 1, 1), [[1, 2, 3], [4, 1, 1, 9]], [[1], [2, 3]]
    each = [model.fit(unit=x, stress=y).umvue() for x, y in zip(units, stresses, strict=True)]
    together = model.fit_many(unit=units, stress=stresses).umvue().reliability().value
    assert together == pytest.approx([one.reliability().value for one in each])


@pytest.mark.parametrize(
    ("model", "data", "reason"),
    [
        (Model(sb.Lognormal(), E()), {"unit": [1, 2, 4]}, "has a Lognormal"),
        (Model(sb.ColdStandby(E(), E()), E()), {"unit": [1, 2, 4]}, "active.rate and spare.rate"),
        (Model(sb.Parallel(E(), n=2), E()), {"system": [1, 2]}, "not exponential"),
        (Model(E(), E()), {"unit": stats.CensoredData([1], right=[2])}, "censored"),
        (Model(sb.ColdStandby(*[E(A)] * 4), E()), {"active": [1, 2]}, "at least 5 values"),
        (Model(sb.Parallel(E(), n=5000), E()), {"unit": [1, 2]}, "limits"),
        (Model(sb.Parallel(E(), n=3), E()), {"unit": [1, 2]}, "complex poles"),
        (sb.StandbyChain(*[Model(E(), E())] * 2), {"unit": [1, 2]}, "no mean remaining"),
    ],
)
def test_refusals_say_why(model, data, reason):
    fit = model.fit(**data, stress=[1.0, 0.5])
    with pytest.raises(sb.EstimationError, match=reason):
        fit.umvue().mean_remaining_strength()


def test_expected_mle_is_the_hypergeometric_sum_for_a_series_system():
    n1, n2, alpha, beta = 5, 4, 1.0, 0.2
    i = np.arange(n1 + 1)
    z = 1 - i * alpha * n1 / (beta * n2**2)
    means = np.r_[1, n1 / (n1 + n2) * special.hyp2f1(1, n2, n1 + n2 + 1, z[1:])]
    expected = np.sum((-1) ** i * special.comb(n1, i) * means)
    model = order_statistics(1, n2, n1, n1, beta, alpha)
    sizes = {"unit": n2, "stress": n1}
    assert sb.expected_mle(model, sizes) == pytest.approx(expected, rel=1e-9)
    assert sb.expected_mle(model, sizes, "failure_probability") == pytest.approx(1 - expected)
    assert sb.expected_mle(model, sizes, "mean_remaining_strength") == pytest.approx(1 / 0.8)


def test_expected_mle_with_a_known_side():
    expected = stats.gamma(3, scale=1 / 6).expect(lambda mean: np.exp(-1.5 / mean))
    model = Model(E(2), sb.Normal(1.5, 1e-6))
    assert sb.expected_mle(model, {"unit": 3}) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("model", "sizes", "error", "text"),
    [
        (Model(E(), E(1)), {"unit": 3}, sb.InputError, "no value for rate"),
        (Model(E(1), E(1)), {"unit": 0}, sb.InputError, "whole number"),
        (Model(E(1), E(1)), {"load": 3}, sb.InputError, "not a role"),
        (Model(E(1), E(1)), 5, sb.InputError, "Give a dict"),
        (Model(sb.Weibull(2, 1), E(1)), {"unit": 3}, sb.EstimationError, "Weibull"),
    ],
)
def test_expected_mle_refusals(model, sizes, error, text):
    with pytest.raises(error, match=text):
        sb.expected_mle(model, sizes)


@unclipped
@pytest.mark.parametrize(("n", "ratio"), [(12, 100.0), (3, 1.0)], ids=["smooth", "with kinks"])
def test_many_estimates_are_those_of_a_few_at_a_time(n, ratio):
    rng, model = np.random.default_rng(0), order_statistics(1, n, n, n)
    unit, stress = rng.exponential(ratio, (200, n)), rng.exponential(1, (200, n))
    many, few = (model.fit_many(unit=unit[:k], stress=stress[:k]).umvue() for k in (200, 40))
    for name in ("reliability", "failure_probability"):
        found, wanted = getattr(many, name)().value[:40], getattr(few, name)().value
        assert found == pytest.approx(wanted, rel=1e-11, abs=0)
