"""Inputs as data sheets give them: a uniform tolerance, and a family by its moments."""

import numpy as np
import pytest
from scipy import stats

import standby as sb

PEERS = {
    sb.Normal: lambda b: stats.norm(b.mean, b.sd),
    sb.Lognormal: lambda b: stats.lognorm(b.sigma, scale=np.exp(b.mu)),
    sb.Gamma: lambda b: stats.gamma(b.shape, scale=b.scale),
    sb.Weibull: lambda b: stats.weibull_min(b.shape, scale=b.scale),
    sb.Frechet: lambda b: stats.invweibull(b.shape, scale=b.scale),
    sb.Loglogistic: lambda b: stats.fisk(b.shape, scale=b.scale),
    sb.GumbelMax: lambda b: stats.gumbel_r(b.loc, b.scale),
    sb.GumbelMin: lambda b: stats.gumbel_l(b.loc, b.scale),
    sb.ShiftedExponential: lambda b: stats.expon(b.loc, b.scale),
    sb.Uniform: lambda b: stats.uniform(b.low, b.high - b.low),
}


@pytest.mark.parametrize("family", PEERS, ids=lambda family: family.__name__)
def test_a_family_has_the_moments_that_it_was_given(family):
    means, sds = np.array([120, 2e11, 1e-7, 5, 1]), np.array([12, 4e9, 5e-8, 5, 2])
    peer = PEERS[family](family.from_moments(means, sds))
    assert peer.mean() == pytest.approx(means, rel=1e-7)
    assert peer.std() == pytest.approx(sds, rel=1e-7)


def test_a_family_of_ones_own_has_them_too():
    text = "Rising(k, s): sf = exp(-(x/s)^k)"
    own = sb.parse_model("Rising.from_moments(300, 20) > 1", families=[text]).strength
    built_in = sb.Weibull.from_moments(300, 20)
    assert (own.k, own.s) == pytest.approx((built_in.shape, built_in.scale), rel=1e-8)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Lognormal.from_moments(-1, 1)", "found no Lognormal with the mean -1"),
        ("Weibull.from_moments(1, 0)", "sd is 0"),
        ("Exponential.from_moments(1, 1)", "two parameters, but this has rate"),
        ("Uniform()", "cannot estimate an end"),
        ("Uniform(2, 1)", "low must be below high"),
    ],
)
def test_what_has_no_such_member_is_refused(text, reason):
    with pytest.raises(sb.InputError, match=reason):
        sb.parse_model(f"{text} > 1")


def test_a_uniform_block_is_like_any_other():
    block, x = sb.Uniform(0, 4), np.array([1e-30, 1, 3.5])
    assert block.pdf(x) == pytest.approx([0.25] * 3)
    assert block.ppf(block.cdf(x)) == pytest.approx(x, rel=1e-12, abs=0)
    assert sb.StressStrength(sb.Uniform(3, 7), block).failure_probability() == pytest.approx(1 / 32)
    assert sb.ColdStandby(block, block).cdf(2) == pytest.approx(1 / 8)
    assert sb.StressStrength(block, sb.Exponential(2)).failure_probability() == pytest.approx(
        -np.expm1(-8) / 8
    )


def test_a_uniform_of_ones_own_hides_the_built_in_one():
    own = sb.parse_model("Uniform(4) > 1", families=["Uniform(b): cdf = x/b; 0 < x < b"])
    assert own.reliability() == pytest.approx(0.75)
