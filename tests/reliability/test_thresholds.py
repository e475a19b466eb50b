"""The derivatives of integrals whose range, or a corner of whose integrand, a parameter moves."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import standby as sb
from standby._blocks.node import Binder
from standby._numerics import jets
from standby._numerics.accuracy import computing

LOC, OTHER = sb.Unknown("loc"), sb.Unknown("other")
THETA = np.array([0.8, 1.3])
JUMP, LOAD = sb.Shifted(sb.Exponential(OTHER), LOC), sb.Lognormal(0.3, 0.5)
WEIBULL = sb.Weibull(2, 3)
COUNTS = np.histogram(np.random.default_rng(1).gamma(3, 0.4, 300), 12)


def jet(quantity, points):
    columns = {x.name: jets.variable(points[:, [i]], i) for i, x in enumerate((LOC, OTHER))}
    with computing():
        return quantity(Binder(columns), 2)


@pytest.mark.parametrize("shape", [0.7, 1, 1.5])
def test_the_curvature_in_a_threshold_is_that_of_mpmath(shape):
    def log_odds(loc):
        def held(hazard):
            strength = loc + hazard ** (1 / mp.mpf(shape))
            return mp.exp(-hazard) * mp.ncdf(mp.log(strength), 0.3, 0.5)

        chance = mp.quad(held, [0, 1, 8, 80])
        return mp.log(chance / (1 - chance))

    with mp.workdps(20):
        before, here, after = (log_odds(mp.mpf(0.8) + mp.mpf(h)) for h in (-1e-5, 0, 1e-5))
        wanted = np.array(
            [here, (after - before) / 2e-5, (after - 2 * here + before) / 1e-10], float
        )
    shifted = sb.Shifted(sb.Weibull(shape, 1), LOC)
    for sign, sides in ((1, (shifted, LOAD)), (-1, (LOAD, shifted))):
        found = jet(sb.StressStrength(*sides)._log_odds, THETA[None]).terms
        assert sign * np.ravel([found[key] for key in ((), (0,), (0, 0))]) == pytest.approx(
            wanted, rel=1e-7
        )


SIDES = {
    "alone": (JUMP, LOAD),
    "a pole": (LOAD, sb.Shifted(sb.Weibull(0.7, OTHER), LOC)),
    "within the range": (sb.Parallel(LOAD, WEIBULL, sb.Gamma(2, 1)), sb.Series(JUMP, WEIBULL)),
    "both ends": (sb.Shifted(sb.Uniform(0, 1), LOC), sb.Scaled(sb.Uniform(0, 1), OTHER)),
    "shared": (JUMP, sb.Shifted(sb.Gamma(2, 1), LOC)),
    "scaled": (sb.Scaled(JUMP, 2), LOAD),
    "truncated": (sb.Truncated(JUMP, high=3), LOAD),
    "capped": (sb.Series(JUMP, 2.5), LOAD),
    "a bundle": (sb.LoadSharing(JUMP, n=3), sb.Lognormal(1, 0.4)),
    "repeated": (WEIBULL, sb.Repeated(JUMP, mean=2)),
    "no slopes": (JUMP, stats.lognorm(0.5)),
    "unknown corners": (JUMP, stats.rv_histogram(COUNTS, density=False)),
    "a copula": (LOAD, JUMP, sb.FrankCopula(3)),
    "a copula, repeated": (WEIBULL, sb.Repeated(JUMP, mean=2), sb.FrankCopula(3)),
}
SUMS = {
    "active": sb.ColdStandby(JUMP, WEIBULL),
    "spare": sb.ColdStandby(WEIBULL, JUMP, switch=0.9),
    "tabulated": sb.ColdStandby(JUMP, sb.Exponential(1), sb.Exponential(2)),
    "warm": sb.WarmStandby(JUMP, WEIBULL, dormant=LOAD),
    "shared": sb.SharedSpares(JUMP),
}


def check_slopes(quantity):
    """Each order is the slope of the order before."""
    steps = 1e-4 * np.eye(2)
    found = jet(quantity, np.vstack([THETA, THETA + steps, THETA - steps]))
    lower = found.value[:, 0]
    for rank in (1, 2):
        terms, slopes = found.dense(rank, 5, 2), (lower[1:3] - lower[3:]).T / 2e-4
        assert terms[0] == pytest.approx(slopes, abs=2e-6 * np.abs(slopes).max())
        lower = terms


@pytest.mark.parametrize("name", SIDES)
def test_r_and_the_remaining_strength_follow_a_threshold(name):
    model = sb.StressStrength(*SIDES[name])
    check_slopes(model._log_odds)
    check_slopes(model._log_mean_remaining)


@pytest.mark.parametrize("name", SUMS)
def test_a_sum_follows_the_threshold_of_a_part(name):
    def density_and_tail(binder, order):
        total, x = binder.distribution(SUMS[name]), np.full((1, 1), 3.0)
        return total.log_pdf(x, order) + total.log_sf(x, order) * 2

    check_slopes(density_and_tail)


def test_a_row_with_no_estimate_does_not_hold_the_others_still():
    quantity = sb.StressStrength(JUMP, LOAD)._log_odds
    alone, beside = (jet(quantity, np.array(rows)) for rows in ([THETA], [THETA, THETA * np.nan]))
    assert beside.terms[0, 0][0] == pytest.approx(alone.terms[0, 0][0])
