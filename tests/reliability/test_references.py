"""Models with known parameters, against the reference answers and against closed forms."""

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

import standby as sb
from standby import ColdStandby, Exponential, Gamma, Normal, Parallel, Series, Weibull
from tests.references import build, model_of, rows

QUANTITIES = ("reliability", "failure_probability", "mean_remaining_strength")


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def failure(strength, stress):
    return sb.StressStrength(strength, stress).failure_probability()


def lognormal_against_gamma():
    """1 - R two ways in mpmath. general.csv has 7.883745e-5, which is off in its sixth digit."""
    with mp.workdps(20):
        over_strength = mp.quad(
            lambda z: mp.npdf(z) * mp.gammainc(9, mp.exp(6 + z / 10) / 15, regularized=True),
            list(range(-12, 12, 2)),
        )
        over_stress = mp.quad(
            lambda t: mp.ncdf(10 * (mp.log(t) - 6)) * (t / 15) ** 8 * mp.exp(-t / 15) / 15 / 40320,
            list(range(150, 1500, 50)),
        )
    assert float(over_strength) == close(float(over_stress), 1e-12)
    return float(over_stress)


@pytest.mark.parametrize("row", rows("exponential.csv"), ids=lambda row: row["strength"])
def test_exponential_systems(row):
    for quantity in filter(row.get, QUANTITIES):
        assert getattr(model_of(row), quantity)() == close(float(row[quantity]), 1e-11)


@pytest.mark.parametrize("row", rows("general.csv"), ids=lambda row: row["strength"])
def test_other_families(row):
    smaller = min(QUANTITIES[:2], key=lambda quantity: float(row[quantity]))
    expected = float(row[smaller])
    if row["strength"] == "Lognormal(6, 0.1)":
        expected = lognormal_against_gamma()
    assert getattr(model_of(row), smaller)() == close(expected, 1e-9)


@pytest.mark.parametrize("row", rows("chains.csv"), ids=lambda row: row["table"])
def test_chains(row):
    chain = build(row["chain"])
    assert chain.marginals() == close([float(row[key]) for key in ("r1", "r2", "r3")], 1e-9)
    assert chain.reliability() == close(float(row["reliability"]), 1e-9)
    assert chain.reliability() + chain.failure_probability() == close(1, 1e-15)


def test_single_values():
    assert failure(Normal(300, 20), Normal(20, 20)) == close(2.0919128039e-23, 1e-10)
    assert 1 - failure(Normal(130, 5), Normal(116, 3.81)) == close(0.9870299237, 1e-10)
    assert failure(Weibull(0.5, 1000), Weibull(0.5, 100)) == close(0.2402530734, 1e-9)
    twelve = ColdStandby(*(Exponential(1 + i / 100) for i in range(12)))
    assert twelve.cdf(5) == close(0.0080781177, 1e-8)
    for rates in ((1e-9, 5e-9), (5e-9, 1e-9)):
        assert ColdStandby(*map(Exponential, rates)).cdf(1e9) == close(0.5418351853, 1e-10)


def geometric_spares(parts, switch, transform):
    """1 - R against an exponential stress, at whose rate one part has this Laplace transform."""
    return sum(
        switch ** (used - 1) * (1 - switch if used < parts else 1) * transform**used
        for used in range(1, parts + 1)
    )


E, SHIFTED, UNIFORM = Exponential, sb.ShiftedExponential, stats.uniform()
HARD_CASES = {
    "three unlike exponentials at 1e-98": (ColdStandby(E(1), E(2), E(3)), E(1e33), 6e-99),
    "100,000 in parallel": (Parallel(E(1), n=100_000), E(25), 1 / mp.binomial(100_025, 25)),
    "a median of 1,001 a side": (*[sb.OrderStatistic(E(1), rank=501, n=1001)] * 2, 0.5),
    "many exponential spares": (ColdStandby(*[E(1)] * 5000), E(0.01), 1.01**-5000),
    "gamma spares": (ColdStandby(*[Gamma(2, 1)] * 6), E(30), 31.0**-12),
    "singular spares and a switch": (
        ColdStandby(*[Gamma(0.3, 1)] * 4, switch=0.9),
        E(2),
        geometric_spares(4, 0.9, 3**-0.3),
    ),
    "exponential spares and a switch": (
        ColdStandby(E(1), *[E(2)] * 9, switch=0.9),
        E(0.5),
        (0.1 + 0.9 * geometric_spares(9, 0.9, 0.8)) / 1.5,
    ),
    "a huge spare and a switch": (
        ColdStandby(Normal(1, 1), E(1e-14), switch=0.5),
        Normal(0, 1),
        special.ndtr(-(0.5**0.5)) / 2,
    ),
    "normal spares": (ColdStandby(*[Normal(10, 1)] * 4), Normal(15, 1), special.ndtr(-25 / 5**0.5)),
    "shifted spares": (
        ColdStandby(SHIFTED(1, 1), SHIFTED(2, 0.5), SHIFTED(3, 2)),
        E(1),
        np.exp(-6) / 9,
    ),
    "uniform spares": (ColdStandby(UNIFORM, UNIFORM), stats.uniform(0, 0.5), 1 / 24),
    "heavy tails": (stats.cauchy(3, 1), stats.cauchy(0, 2), 0.25),
    "singular at both ends": (E(1), stats.beta(0.5, 0.5), 1 - mp.hyp1f1(0.5, 1, -1)),
    "singular away from zero": (E(1), stats.gamma(0.3, loc=5), 1 - np.exp(-5) * 2**-0.3),
    "a newer SciPy variable": (
        stats.Normal(mu=3, sigma=1),
        Normal(0, 1),
        special.ndtr(-(4.5**0.5)),
    ),
    "a pole at the median": (stats.dweibull(0.9), stats.dweibull(0.9), 0.5),
    "tiny shapes": (Weibull(0.05, 1e9), Weibull(0.05, 1), 1 / (1 + 1e9**0.05)),
    "huge shapes": (Weibull(500, 1.1), Weibull(500, 1), 1 / (1 + 1.1**500)),
    "a narrow peak": (sb.Lognormal(5, 1e-6), sb.Lognormal(0, 1), special.ndtr(-5)),
    "a rare wide component": (
        Weibull(1, 1),
        sb.ExponentialMixture(1e-6, 1e-6, 1e9),
        1e-6 / (1 + 1e-6) + (1 - 1e-6) / (1 + 1e9),
    ),
    "a stress that may be negative": (E(1), SHIFTED(-1, 1), np.exp(-1) / 2),
    "a far location": (SHIFTED(1e6, 1), SHIFTED(1e6, 2), 2 / 3),
    "300 unlike members": (
        Series(*(Weibull(2, 1 + i / 100) for i in range(300))),
        Weibull(2, 0.1),
        1 - 100 / (100 + sum((1 + i / 100) ** -2 for i in range(300))),
    ),
    "warm standby of any family": (
        Series(sb.WarmStandby(Weibull(1, 1 / 2), Weibull(1, 1 / 3), dormant=Weibull(1, 2)), n=3),
        E(4),
        0.3204048125787,
    ),
    "supports that do not meet": (stats.uniform(2, 1), UNIFORM, 0.0),
    "below float64": (Normal(1e3, 1), Normal(0, 1), 0.0),
}


@pytest.mark.parametrize("name", HARD_CASES)
def test_hard_cases(name):
    strength, stress, expected = HARD_CASES[name]
    assert failure(strength, stress) == close(float(expected), 1e-10)
    assert sb.StressStrength(stress, strength).reliability() == close(float(expected), 1e-10)


@pytest.mark.parametrize(("rank", "n"), [(15_000, 20_000), (50_000, 100_000)])
def test_huge_order_statistics_on_both_sides(rank, n):
    side = sb.OrderStatistic(E(1), rank=rank, n=n)
    assert failure(side, side) == close(0.5, 1e-11)


def test_an_unreachable_tolerance_is_reported():
    # The cut takes off no mass, but keeps the pair from its closed form.
    with pytest.warns(sb.StandbyWarning, match="could not meet its tolerance"):
        found = failure(sb.Truncated(Gamma(0.01, 1), high=1e3), Gamma(0.01, 2))
    assert found == close(special.betainc(0.01, 0.01, 2 / 3), 1e-5)


def test_mean_remaining_strength():
    def mean(strength, stress):
        return sb.StressStrength(strength, stress).mean_remaining_strength()

    assert mean(stats.pareto(2), UNIFORM) == close(1.5, 1e-10)
    margin = stats.truncnorm(50**0.5, np.inf, -10, 2**0.5)
    assert mean(Normal(0, 1), Normal(10, 1)) == close(margin.mean(), 1e-9)
    with pytest.warns(sb.StandbyWarning, match="infinite"):
        assert mean(stats.lomax(1), E(1)) == np.inf
    for pair in ((UNIFORM, stats.uniform(2, 1)), (Normal(0, 1), Normal(100, 1))):
        with pytest.raises(sb.EstimationError, match="R is zero"):
            mean(*pair)


def test_remaining_strength_is_a_truncated_difference():
    ours = sb.StressStrength(Normal(3, 1), Normal(0, 1)).remaining_strength()
    theirs, x = stats.truncnorm(-(4.5**0.5), np.inf, 3, 2**0.5), [-1, 1e-4, 1, 3, 12]
    for method in ("cdf", "sf", "pdf"):
        assert getattr(ours, method)(x) == close(getattr(theirs, method)(x), 1e-9)
    assert ours.ppf([0, 1e-4, 0.5, 0.999]) == pytest.approx(theirs.ppf([0, 1e-4, 0.5, 0.999]))
    assert ours.cdf(1e-13) == close(1e-13 * theirs.pdf(0), 1e-9)
    assert ours.mean() == close(theirs.mean(), 1e-10)
    assert stats.kstest(ours.rvs(2000, rng=1), theirs.cdf).pvalue > 0.01


def test_the_strength_that_remains_after_a_rare_survival_can_be_sampled():
    draws = sb.StressStrength(Normal(0, 1), Normal(12, 1)).remaining_strength().rvs(5000, rng=1)
    assert stats.kstest(draws, stats.truncnorm(72**0.5, np.inf, -12, 2**0.5).cdf).pvalue > 0.01


def test_an_exponential_strength_forgets_the_stress():
    remaining = sb.StressStrength(E(2), Weibull(0.5, 1)).remaining_strength()
    assert remaining.pdf([0, 1, 30]) == close(2 * np.exp([0, -2, -60]), 1e-10)
