"""The extreme-value families, and blocks that are shifted, scaled or truncated."""

import pickle

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy import integrate, optimize, stats

import standby as sb
from standby._blocks.node import Binder
from standby._numerics import jets
from standby._numerics.accuracy import computing
from standby.symbolic import derive
from tests.references import shown

U = sb.Unknown
WEIBULL = sb.Weibull(3, 2)
LIKE_SCIPY = [
    (sb.GumbelMax(40, 6), stats.gumbel_r(40, 6)),
    (sb.GumbelMin(40, 6), stats.gumbel_l(40, 6)),
    (sb.Loglogistic(3, 2), stats.fisk(3, scale=2)),
    (sb.Frechet(3, 2), stats.invweibull(3, scale=2)),
    (sb.Shifted(WEIBULL, -5), stats.weibull_min(3, -5, 2)),
    (sb.Shifted(sb.Exponential(4), 1), stats.expon(1, 0.25)),
    (sb.Scaled(sb.Shifted(stats.gamma(2), 1), 3), stats.gamma(2, 3, 3)),
    (sb.Scaled(sb.ColdStandby(sb.Exponential(2), sb.Exponential(2)), 4), stats.gamma(2, scale=2)),
    (sb.Truncated(sb.Normal(1, 2), low=0, high=4), stats.truncnorm(-0.5, 1.5, 1, 2)),
    (sb.Truncated(sb.Normal(0, 1), low=12), stats.truncnorm(12, 30)),
    (sb.Truncated(sb.Series(sb.Exponential(1), n=2), high=1), stats.truncexpon(2, scale=0.5)),
]
THREE_PARAMETER = [
    51.49, 63.69, 65.63, 66.2, 67.98, 68.83, 71.75, 71.86, 74.29, 77.6, 78.44, 78.76, 83.5, 88.35,
    88.63, 91.16, 91.96, 93.16, 94.12, 94.58, 95.68, 101.8, 102.2, 102.7, 104.7, 104.9, 107.9,
    111.1, 111.5, 111.6, 112.5, 114.5, 115.1, 116.7, 116.8, 121.6, 124.4, 128.0, 141.1, 142.8,
]  # fmt: skip


@pytest.mark.parametrize(("block", "peer"), LIKE_SCIPY, ids=shown)
def test_a_block_agrees_with_scipy(block, peer):
    q = np.array([1e-4, 0.1, 0.5, 0.9, 1 - 1e-4])
    x = peer.ppf(q)
    for method in ("cdf", "sf", "pdf"):
        assert getattr(block, method)(x) == pytest.approx(getattr(peer, method)(x), rel=1e-9)
    assert block.ppf(q) == pytest.approx(x, rel=1e-9)
    assert stats.kstest(block.rvs(500, rng=1), peer.cdf).pvalue > 1e-3
    model = sb.StressStrength(block, peer)
    assert model.reliability() == pytest.approx(0.5, rel=1e-9)
    model = sb.StressStrength(block, sb.Normal())
    assert sb.parse_model(repr(model)) == model == pickle.loads(pickle.dumps(model))


def test_far_tails_keep_their_precision():
    for block, sign in ((sb.GumbelMax(0, 1), 1), (sb.GumbelMin(0, 1), -1)):
        light, heavy = (block.logcdf, block.logsf)[::sign]
        assert heavy(2000 * sign) == pytest.approx(-2000, rel=1e-14)
        assert light(-30 * sign) == pytest.approx(-np.exp(30), rel=1e-14)
    assert sb.Loglogistic(5, 1).logcdf(1e-200) == pytest.approx(-1000 * np.log(10), rel=1e-14)
    assert sb.Frechet(5, 1).logsf(1e200) == pytest.approx(-1000 * np.log(10), rel=1e-14)
    for block, _ in LIKE_SCIPY[:4]:
        assert block.cdf(block.ppf(1e-250)) == pytest.approx(1e-250, rel=1e-10, abs=0)
        assert block.sf(block.isf(1e-250)) == pytest.approx(1e-250, rel=1e-10, abs=0)


def test_a_load_just_above_a_proof_load_keeps_its_precision():
    load = 64 + 1e-9
    with mp.workdps(40):
        want = float(-mp.expm1((mp.mpf(64) / 100) ** 4 - (mp.mpf(load) / 100) ** 4))
    model = sb.StressStrength(sb.Truncated(sb.Weibull(4, 100), low=64), load)
    assert model.failure_probability() == pytest.approx(want, rel=1e-12, abs=0)


def _weibull_sf(x, shape):
    return mp.exp(-((x / 2) ** shape))


def _total_sf(x, rate):
    """Gamma(2, 1) plus an exponential."""
    gap = rate - 1
    return (1 + x) * mp.exp(-x) + (mp.exp(-rate * x) + mp.exp(-x) * (gap * x - 1)) / gap**2


def _warm_sf(x, rate):
    """Gamma(1, 1), relieved by a spare of this rate while a dormant Gamma(1, 2) lasts."""
    return mp.exp(-x) + (mp.exp(-rate * x) - mp.exp(-1.5 * x)) / (1.5 - rate)


P = U("p")
SURVIVALS = [
    (sb.Weibull(P, 2), _weibull_sf),
    (sb.GumbelMax(1, P), lambda x, p: 1 - mp.exp(-mp.exp((1 - x) / p))),
    (sb.GumbelMin(P, 2), lambda x, p: mp.exp(-mp.exp((x - p) / 2))),
    (sb.Loglogistic(P, 2), lambda x, p: 1 / (1 + (x / 2) ** p)),
    (sb.Frechet(P, 2), lambda x, p: 1 - mp.exp(-((2 / x) ** p))),
    (sb.Exponential(P), lambda x, p: mp.exp(-p * x)),
    (sb.Parallel(sb.Weibull(P, 2), n=3), lambda x, p: 1 - (1 - _weibull_sf(x, p)) ** 3),
    (
        sb.Series(sb.Weibull(P, 2), sb.Lindley(1)),
        lambda x, p: _weibull_sf(x, p) * (1 + x / 2) * mp.exp(-x),
    ),
    (sb.Truncated(sb.Weibull(P, 2), low=0.5), lambda x, p: _weibull_sf(x, p) / _weibull_sf(0.5, p)),
    (sb.ColdStandby(sb.Gamma(2, 1), sb.Exponential(P)), _total_sf),
    (sb.WarmStandby(sb.Gamma(1, 1), sb.Exponential(P), dormant=sb.Gamma(1, 2)), _warm_sf),
]


@pytest.mark.parametrize(("block", "sf"), SURVIVALS, ids=shown)
def test_derivatives_to_third_order_agree_with_mpmath(block, sf):
    point, x = (2.5, 0.3, 1.4), 2.0
    unknowns = {name: jets.variable(point[i], i) for i, name in enumerate(("p", "loc", "factor"))}
    with computing():
        changed = Binder(unknowns).distribution(sb.Shifted(sb.Scaled(block, U("factor")), U("loc")))
        found = *changed.tails(np.array([[x]]), 3), changed.log_pdf(np.array([[x]]), 3)

    def survival(p, loc, factor, at=x):
        return sf((at - loc) / factor, p)

    truths = (
        lambda *theta: mp.log(1 - survival(*theta)),
        lambda *theta: mp.log(survival(*theta)),
        lambda *theta: mp.log(-mp.diff(lambda at: survival(*theta, at), x)),
    )
    for jet, truth in zip(found, truths, strict=True):
        for key in [(), (1,), (2,), (0, 1), (1, 1), (0, 1, 2), (1, 1, 1), (2, 2, 2), (0, 0, 2)]:
            want = float(mp.diff(truth, point, [key.count(i) for i in range(3)]))
            assert np.ravel(jet.terms.get(key, 0.0))[0] == pytest.approx(want, rel=1e-7, abs=1e-9)


def test_reference_values():
    load = sb.GumbelMax(40, 6)
    proved = sb.StressStrength(sb.Truncated(sb.Weibull(4, 100), low=64), load)
    assert proved.failure_probability() == pytest.approx(0.001379880634876, rel=1e-9)
    sweep = sb.StressStrength(sb.Scaled(sb.Weibull(4, 100), [1.2, 1.790941891293]), load)
    assert sweep.failure_probability() == pytest.approx([0.02055895970241, 0.00421], rel=1e-9)


@pytest.mark.filterwarnings("ignore::standby.StandbyWarning")
def test_the_three_parameter_weibull_is_fitted_at_its_interior_peak():
    model = sb.StressStrength(sb.Shifted(sb.Weibull()), 56)
    assert model.parameters == ("unit.shape", "unit.scale", "unit.loc")
    assert model.fit(unit=THREE_PARAMETER).reliability().value == pytest.approx(
        0.9794660892072, rel=1e-7
    )


@pytest.mark.parametrize(
    ("block", "peer", "fixed"),
    [
        (sb.GumbelMax(), stats.gumbel_r, {}),
        (sb.GumbelMin(), stats.gumbel_l, {}),
        (sb.Loglogistic(), stats.fisk, {"floc": 0}),
        (sb.Frechet(), stats.invweibull, {"floc": 0}),
        (sb.Shifted(sb.Weibull(), 50), stats.weibull_min, {"floc": 50}),
        (sb.Shifted(sb.Normal(0)), stats.norm, {}),
        (sb.Shifted(sb.Exponential()), stats.expon, {}),
        (sb.Scaled(sb.Weibull(scale=1)), stats.weibull_min, {"floc": 0}),
        (sb.Scaled(sb.Gamma(9, 1)), stats.gamma, {"floc": 0, "fa": 9}),
    ],
    ids=shown,
)
def test_a_fit_is_scipys(block, peer, fixed):
    want = peer.logpdf(THREE_PARAMETER, *peer.fit(THREE_PARAMETER, **fixed)).sum()
    found = sb.StressStrength(block, 56).fit(unit=THREE_PARAMETER).log_likelihood
    assert want - 1e-9 <= found <= want + 1e-5


def test_a_truncated_fit_allows_for_what_was_screened_out():
    x = np.array([value for value in THREE_PARAMETER if value > 70])

    def depth(theta):
        return -(stats.norm.logpdf(x, *theta) - stats.norm.logsf(70, *theta)).sum()

    want = optimize.minimize(depth, [95, 20], method="Nelder-Mead", tol=1e-10).x
    fit = sb.StressStrength(sb.Truncated(sb.Normal(), low=70), 75).fit(unit=x)
    assert list(fit.params.values()) == pytest.approx(want, rel=1e-6)


def test_the_slope_of_r_in_a_threshold_is_right_on_either_side():
    other = stats.norm(3, 1)

    def reliability(loc):
        return integrate.quad(lambda t: stats.gamma.pdf(t, 1.5) * other.cdf(t + loc), 0, 40)[0]

    want = (reliability(1.001) - reliability(0.999)) / 0.002
    sides = sb.Shifted(sb.Gamma(1.5, 1), U("loc")), sb.Normal(3, 1)
    for sign in (1, -1):
        with computing():
            binder = Binder({"loc": jets.variable(1.0, 0)})
            odds = sb.StressStrength(*sides[::sign])._log_odds(binder, 1)
        slope = odds.terms[(0,)].item() * reliability(1) * (1 - reliability(1))
        assert sign * slope == pytest.approx(want, rel=1e-6)


@pytest.mark.filterwarnings("ignore:The factor .* cancels")
def test_a_scaled_exponential_keeps_the_exact_methods():
    data = {"unit": [1.0, 2.5, 0.7, 4.0, 3.1], "stress": [0.3, 0.2, 1.1, 0.6]}
    for stress, given in ((sb.Exponential(), data), (0.5, {"unit": data["unit"]})):
        plain, scaled = (
            sb.StressStrength(sb.Parallel(unit, n=2), stress).fit(**given)
            for unit in (sb.Exponential(), sb.Scaled(sb.Exponential(), 1.3))
        )
        assert scaled.reliability(interval="exact").low == pytest.approx(
            plain.reliability(interval="exact").low, rel=1e-9
        )
        assert scaled.umvue().reliability().value == pytest.approx(
            plain.umvue().reliability().value, rel=1e-9
        )
    shifted = sb.StressStrength(sb.Shifted(sb.Parallel(sb.Exponential(), n=2), 1), sb.Exponential())
    with pytest.raises(sb.EstimationError, match="different baselines"):
        shifted.fit(**data).reliability(interval="exact")


def test_members_keep_their_roles():
    def names(strength):
        model = sb.StressStrength(strength, 1)
        return model.parameters, sorted(model.roles)

    bank = sb.Shifted(sb.Parallel(sb.Exponential(), n=3))
    assert names(bank) == (("unit.rate", "unit.loc"), ["system", "unit"])
    pump = sb.Scaled(sb.Exponential(), 2, name="pump")
    assert names(sb.Series(pump, n=2)) == (("pump.rate",), ["pump", "system", "unit"])
    pair = sb.Scaled(sb.ColdStandby(sb.Exponential(), sb.Exponential()), 2)
    assert names(pair)[1] == ["active", "spare", "system", "unit"]


def test_a_users_family_can_be_shifted_by_an_unknown():
    x, s = sp.symbols("x s", positive=True)
    rayleigh = sb.family("Rayleigh", sf=sp.exp(-((x / s) ** 2)), variable=x, parameters=[s])
    ours, theirs = (
        sb.StressStrength(sb.Shifted(block), 56).fit(unit=THREE_PARAMETER).params["unit.loc"]
        for block in (sb.Weibull(2), rayleigh())
    )
    assert theirs == pytest.approx(ours, rel=1e-7)


@pytest.mark.parametrize(
    "strength",
    [sb.Shifted(sb.Weibull(3), 1), sb.Scaled(sb.Frechet(3), 2), sb.Truncated(sb.Weibull(3), 1, 3)],
    ids=shown,
)
def test_the_derivation_gives_the_same_r(strength):
    found = derive(sb.StressStrength(strength, sb.GumbelMax(1.5, 0.5)))
    known = strength._mapped(lambda value: 2.0 if isinstance(value, U) else value)
    want = sb.StressStrength(known, sb.GumbelMax(1.5, 0.5)).reliability()
    assert found.evaluate(found.reliability, [2]) == pytest.approx(want, rel=1e-9)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: sb.Truncated(WEIBULL), "needs low=, high= or both"),
        (lambda: sb.Truncated(WEIBULL, low=U()), "cannot estimate low"),
        (lambda: sb.Truncated(WEIBULL, low=3, high=[4, 2]), "leaves no values"),
        (lambda: sb.Truncated(sb.Weibull(), high=0), "leaves no values"),
        (lambda: sb.Truncated(5, low=1), "have a density"),
        (lambda: sb.Scaled(WEIBULL, 0), "positive"),
        (lambda: sb.Shifted(sb.GumbelMax()), "two unknowns called loc"),
        (lambda: sb.Shifted(sb.Series(WEIBULL, 2.0)), "has no density"),
        (lambda: sb.StressStrength(sb.Shifted(stats.norm()), 0).fit(unit=[1, 2]), "SciPy"),
    ],
)
def test_refusals_give_their_reasons(make, words):
    with pytest.raises(sb.InputError, match=words):
        make()


def test_the_derivation_differentiates_r_in_a_threshold():
    found = derive(sb.StressStrength(sb.Shifted(sb.Weibull(3, 2)), 2))
    assert found.evaluate(found.u, [0.5]) == pytest.approx([WEIBULL.pdf(1.5)], rel=1e-12)
    assert found.evaluate(found.reliability, [3]) == 1
