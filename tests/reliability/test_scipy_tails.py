"""Far tails of SciPy's families that take one tail from the other, against mpmath."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import standby as sb


class OnlyDensity(stats.rv_continuous):
    def _pdf(self, x):
        return x * np.exp(-x)


class OnlyTails(stats.rv_continuous):
    def _cdf(self, x):
        return -np.expm1(-x)

    def _sf(self, x):
        return np.exp(-x)


def burr_cdf(x):
    return -mp.expm1(-4 * mp.log1p((x / 400) ** 10))


def rice_sf(x):
    """Marcum's Q function."""
    return mp.exp(-(x**2 + 1) / 2) * mp.fsum(mp.besseli(k, x) / x**k for k in range(40))


BURR, RICE = stats.burr12(10, 4, scale=400), stats.rice(1)
#: A distribution, points in its tail, and that tail.
LOWER = {
    "burr12": (BURR, [100, 10, 1e-6], burr_cdf),
    "new burr12": (400 * stats.make_distribution(stats.burr12)(c=10, d=4), [100, 10], burr_cdf),
    "foldnorm": (stats.foldnorm(2), [1e-8, 1e-20], lambda x: mp.ncdf(x - 2) - mp.ncdf(-x - 2)),
    "skewcauchy": (stats.skewcauchy(0.5), [-1e7, -1e30], lambda x: mp.acot(-2 * x) / 2 / mp.pi),
    "levy_l": (stats.levy_l(), [-1e12, -1e290], lambda x: mp.erf(1 / mp.sqrt(-2 * x))),
}
UPPER = {
    "rice": (RICE, [6, 10, 25], rice_sf),
    "new rice": (stats.make_distribution(stats.rice)(b=1), [6, 10], rice_sf),
    "fisk": (stats.fisk(3, scale=1e-6), [1e-3, 1e9], lambda x: 1 / (1 + (x / 1e-6) ** 3)),
    "mielke": (stats.mielke(2, 4), [1e2, 1e9], lambda x: 1 - x**2 / mp.sqrt(1 + x**4)),
    "alpha": (stats.alpha(3), [1e6, 1e20], lambda x: 1 - mp.ncdf(3 - 1 / x) / mp.ncdf(3)),
    "kappa4": (stats.kappa4(0, 0, loc=1e3), [1020, 1100], lambda x: 1 - mp.exp(-mp.exp(1e3 - x))),
    "triang": (stats.triang(0.5), [1 - 2**-14, 1 - 2**-22], lambda x: 2 * (1 - x) ** 2),
    "only a density": (OnlyDensity(a=0)(), [20, 90], lambda x: (1 + x) * mp.exp(-x)),
    "no density": (OnlyTails(a=0)(), [20, 90], lambda x: mp.exp(-x)),
}


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(70):
        yield


def close(value):
    return pytest.approx(np.array(value, float), rel=1e-9, abs=0)


@pytest.mark.parametrize("name", LOWER | UPPER)
def test_a_tail_keeps_its_digits(name):
    source, points, tail = (LOWER | UPPER)[name]
    sides = (source, points) if name in LOWER else (points, source)
    assert sb.StressStrength(*sides).failure_probability() == close(
        [tail(mp.mpf(x)) for x in points]
    )


def test_next_to_an_end_a_tail_is_as_precise_as_the_point():
    found = sb.StressStrength(1 - 2**-30, stats.triang(0.5)).failure_probability()
    assert 2 * (2**-30 - 2**-53) ** 2 < found < 2 * (2**-30 + 2**-53) ** 2


def test_a_tail_that_scipy_gives_as_one_is_empty():
    model = sb.StressStrength(stats.genhyperbolic(0.5, 1.5, -0.5), -1e10)
    assert model.failure_probability() == 0


def test_a_quantile_keeps_its_digits():
    assert sb.Series(BURR, n=1).ppf(float(burr_cdf(mp.mpf(3)))) == close(3)


def test_each_row_of_a_sweep_is_mended():
    sweep = sb.StressStrength(stats.burr12(10, 4, scale=[400, 40, 4000]), 10)
    assert sweep.failure_probability() == close([burr_cdf(mp.mpf(x)) for x in (10, 100, 1)])


def test_a_tail_keeps_its_digits_in_a_structure_and_against_a_random_stress():
    p = burr_cdf(mp.mpf(10))
    two_of_three = sb.StressStrength(sb.KOutOfN(BURR, k=2, n=3), 10)
    assert two_of_three.failure_probability() == close(3 * p**2 - 2 * p**3)
    # So far down, the cdf is 4 (x / 400)^10 to 14 digits, and this is a moment of the lognormal.
    moment = mp.exp(10 * 1 + (10 * 0.2) ** 2 / 2)
    model = sb.StressStrength(BURR, sb.Lognormal(1, 0.2))
    assert model.failure_probability() == close(4 * moment / 400**10)
    # The sum of two such powers has a beta integral.
    spared = sb.StressStrength(sb.ColdStandby(BURR, BURR), 10)
    assert spared.failure_probability() == close(16 * 10 * mp.beta(10, 11) / mp.mpf(40) ** 20)
    peak = sb.StressStrength(10, sb.Parallel(RICE, n=5))
    assert peak.failure_probability() == close(1 - (1 - rice_sf(mp.mpf(10))) ** 5)


def test_a_narrow_peak_far_out_is_not_lost():
    parts = [stats.Normal(mu=0, sigma=1), stats.Normal(mu=60, sigma=0.01)]
    stress = stats.Mixture(parts, weights=[1 - 1e-8, 1e-8])
    assert sb.StressStrength(30, stress).failure_probability() == close(1e-8)
