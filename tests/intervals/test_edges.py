"""Intervals where the likelihood levels off, or peaks on the edge of a parameter's range."""

import pickle
import warnings

import numpy as np
import pytest
from scipy import optimize, special, stats

import standby as sb
from standby import StressStrength
from standby._numerics.jets import Jet
from standby._numerics.newton import maximise

ENTERED = np.array([212, 236, 251, 288, 319, 377, 452, 590.0])
LIVES = np.array([0.17, 0.34, 0.56, 0.61, 0.71, 0.74, 0.87, 1.04, 1.34, 2.32])
RISING = ["Rising(a, b, c): sf = exp(-a*x^b*exp(c*x))"]
#: Every fit and every estimate on an edge says so.
pytestmark = pytest.mark.filterwarnings("ignore:.*peaks on the edge:standby.StandbyWarning")


@pytest.fixture(scope="module")
def rising():
    return type(sb.parse_model("Rising() > 1", families=RISING).strength)


@pytest.fixture(scope="module")
def late():
    return StressStrength(sb.Weibull(), 150).fit(unit=sb.Sample(ENTERED, entry=200))


def test_a_likelihood_that_levels_off_gives_the_end_of_the_range(late):
    with pytest.warns(sb.StandbyWarning, match="levels off.*falls back"):
        found = late.reliability()
    assert (found.low, found.doubtful) == (0, True)
    assert [found.value, found.high] == pytest.approx([0.6258, 0.9765], abs=1e-4)


@pytest.mark.parametrize(
    ("name", "arguments"), [("quantile", [0.1]), ("parameter", ["unit.shape"])]
)
def test_so_it_does_for_other_quantities(late, name, arguments):
    with pytest.warns(sb.StandbyWarning, match="levels off"):
        found = getattr(late, name)(*arguments, "profile")
    assert 0 == found.low < found.value < found.high < np.inf


def test_a_chosen_interval_that_leaves_out_its_estimate_says_so(late):
    with pytest.warns(sb.StandbyWarning) as heard:
        assert late.reliability("posterior").doubtful
    assert any("leaves out the estimate" in str(each.message) for each in heard)


def test_every_row_holds_its_estimate():
    lives = 245 * ((200 / 245) ** 1.5 + np.random.default_rng(0).exponential(size=(40, 8))) ** (
        2 / 3
    )
    fit = StressStrength(sb.Weibull(), 150).fit_many(unit=[sb.Sample(x, entry=200) for x in lives])
    with pytest.warns(sb.StandbyWarning, match="of 40 data sets"):
        found = fit.reliability()
    assert fit.ok.sum() > 35
    assert ((found.low < found.value) & (found.value < found.high))[fit.ok].all()


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_a_peak_at_zero_is_the_simpler_familys(rising, unit):
    with pytest.warns(sb.StandbyWarning, match=r"on the edge of its range, at unit\.c = 0"):
        fit = StressStrength(rising(), 0.2 * unit).fit(unit=LIVES * unit)
    fit, found = pickle.loads(pickle.dumps(fit)), fit.reliability()
    assert fit.params["unit.c"] == 0
    assert (found.interval, found.doubtful) == ("widened profile", True)
    assert found.value == pytest.approx(0.9257680280842, rel=1e-7)
    assert [found.low, found.high] == pytest.approx([0.61694, 0.99390], abs=1e-5)
    c = fit.parameter("unit.c")
    assert [c.value, c.low, c.high * unit] == pytest.approx([0, 0, 1.5582], abs=1e-3)
    with pytest.raises(sb.EstimationError, match="needs a peak inside"):
        fit.lindley()


@pytest.mark.parametrize(("interval", "drop"), [("profile", 1.92073), (None, -np.log(0.025))])
def test_the_profile_leaves_the_edge_where_that_reaches_farther(rising, interval, drop):
    fit = StressStrength(rising(), 0.2).fit(unit=LIVES)
    low = fit.reliability(interval).low

    def depth(point):
        b, c = point
        hazard = -np.log(low) * (LIVES / 0.2) ** b * np.exp(c * (LIVES - 0.2))
        return np.sum(hazard - np.log(hazard * (b / LIVES + c)))

    best = optimize.minimize(depth, [1, 0.1], bounds=[(0.01, 5), (0, 5)])
    assert best.x[1] > 0.01
    assert fit.log_likelihood + best.fun == pytest.approx(drop, abs=1e-4)


def test_a_study_keeps_every_replicate(rising):
    truth = StressStrength(rising(1, 1.5, 1e-9), 0.2)
    fit = StressStrength(rising(), 0.2).fit_many(unit=truth.strength.rvs((200, 10), rng=1))
    c, study = fit.params["unit.c"], sb.simulate(truth, {"unit": 10}, replications=20)
    assert not study["mle"].failures
    assert fit.ok.all()
    assert (c == 0).sum() > 60
    assert 0 < c[c > 0].min() < 0.02


def test_a_weight_of_one_has_the_bound_of_a_count_of_zero():
    """No value can have come from the second part, so the weight is a binomial's."""
    fit = sb.fit(sb.ExponentialMixture(rate1=1, rate2=1000), LIVES)
    found = fit.parameter("unit.weight", bound="lower")
    assert [found.value, found.low] == pytest.approx([1, 0.05 ** (1 / len(LIVES))], rel=1e-4)
    with pytest.raises(sb.EstimationError, match="could not be computed"):
        fit.mean("wald")


def test_r_goes_no_higher_than_a_perfect_switch_allows():
    pair = sb.ColdStandby(sb.Exponential(1), sb.Exponential(1), switch=None)
    fit = StressStrength(pair, 0.5).fit(unit=LIVES + 2)
    assert fit.params == {"unit.switch": 1}
    for found in map(fit.reliability, [None, "profile", "posterior"]):
        assert [found.value, found.high] == pytest.approx([special.gammaincc(2, 0.5)] * 2)
        assert np.exp(-0.5) < found.low < found.value


def test_claytons_zero_is_independence():
    strengths = stats.weibull_min(3, scale=2).rvs(20, random_state=1)
    data = {"unit": strengths, "stress": 2.5 - strengths / 2 + np.tile([0, 0.2], 10)}
    with pytest.warns(sb.StandbyWarning, match="only positive dependence"):
        fit = StressStrength(sb.Weibull(), sb.Weibull(), copula=sb.ClaytonCopula()).fit(**data)
    apart = StressStrength(sb.Weibull(), sb.Weibull()).fit(**data)
    assert fit.params == pytest.approx(apart.params | {"copula.theta": 0})
    assert fit.reliability().value == pytest.approx(apart.reliability().value)


def test_an_end_at_which_no_distribution_is_left_is_refused():
    """After late entry a gamma's likelihood has a limit at a shape of 0, but its mass does not."""
    lives = sb.Sample([201, 202, 204, 210, 230, 280, 400, 900, 2000], entry=200)
    with pytest.raises(sb.EstimationError, match="no peak"):
        sb.fit(sb.Gamma(), lives)


def test_a_shallow_peak_after_late_entry_is_a_peak():
    """For any shape the best scale has a formula, so the peak is that of one variable."""
    lives = 200 * np.exp(stats.expon.ppf((np.arange(12) + 0.5) / 12) ** 1.07)
    logs = np.log(lives / 200)

    def depth(shape):
        return 12 * np.log(np.expm1(shape * logs).sum() / shape) - shape * logs.sum()

    want = optimize.minimize_scalar(depth, bounds=(1e-4, 2), options={"xatol": 1e-9}).x
    pairs = sb.Series(sb.Weibull(), n=2)
    fit = StressStrength(pairs, 150).fit(system=sb.Sample(lives, entry=200))
    assert fit.params["unit.shape"] == pytest.approx(want, rel=1e-4)
    assert fit.standard_errors["unit.scale"] > 30 * fit.params["unit.scale"]


def test_a_climb_does_not_stop_where_a_log_hardly_matters():
    """exp(v) - exp(2 v) / 2 is all but level far below its peak at 0."""

    def objective(v, rows):
        first, second = np.exp(v), np.exp(2 * v)
        return Jet({(): first - second / 2, (0,): first - second, (0, 0): first - 2 * second})

    found = maximise(objective, np.array([[-40.0]]), np.array([True]))
    assert found.point.item() == pytest.approx(0, abs=1e-8)


def test_a_row_with_no_fit_does_not_stop_the_check_of_a_known_factor():
    model = StressStrength(sb.Scaled(sb.Weibull(), 3), 0.2)
    with pytest.warns(sb.StandbyWarning):
        assert list(model.fit_many(system=[LIVES, 0 * LIVES + 1]).ok) == [True, False]


def test_a_threshold_on_the_data_is_not_at_an_end_of_its_range():
    x = np.array([0.12, 0.39, 0.29, 0.52, 0.44, 0.76, 0.2, 0.61, 0.33, 0.05])
    model = sb.parse_model("F() > 0.3", families=["F(a, b): cdf = (x/b)^a; 0 < x < b"])
    wanted = {"unit.a": 1 / np.log(x.max() / x).mean(), "unit.b": x.max()}
    assert model.fit(unit=x).params == pytest.approx(wanted)


def test_a_peak_so_flat_that_its_standard_error_misleads_still_gives_the_profile_limit():
    """A penalty on the scale of that error jumps from r = 0.6 to r = 5."""
    x = np.array([1.4476, 1.1568, 1.3774, 1.4476, 1.4086, 1.4476, 1.3087, 1.173])
    entry = np.array([1.1982, 1.1334, 1.1764, 1.2348, 1.12, 1.2193, 1.2122, 1.0149])
    alive = x == x.max()
    sample = sb.Sample(x, np.where(alive, np.inf, x), entry=entry)
    fit = StressStrength(sb.Parallel(sb.Normal(), n=2), 1).fit(unit=sample)
    high = fit.mean("profile", bound="upper").high

    def depth(log_sd):
        sd = np.exp(log_sd)
        life = stats.norm(high - sd / np.sqrt(np.pi), sd)
        return np.sum(life.logsf(entry) - np.where(alive, life.logsf(x), life.logpdf(x)))

    fall = fit.log_likelihood + optimize.minimize_scalar(depth, bounds=(-4, 2)).fun
    assert np.sqrt(2 * fall) == pytest.approx(special.ndtri(0.95), abs=1e-3)


def test_a_profile_follows_a_ridge_to_the_family_at_its_end():
    """As b shrinks, (x/s)^b becomes any constant, and the likeliest points lie at b = 0."""
    x = np.array([1.926, 1.384, 0.711, 0.993, 0.821, 0.666, 0.65, 0.78, 0.705, 1.37, 0.888, 1.438])
    early, count = 0.453, 5
    sample = sb.Sample(np.r_[x, -np.inf], np.r_[x, early], counts=[*[1] * len(x), count])
    text = "Scaled3(b, c, s): sf = exp(-(x/s)^b*exp(c*x))"
    fit = sb.parse_model("Scaled3() > 0.1", families=[text]).fit(unit=sample)
    found = fit.quantile(0.4, "profile", bound="lower")

    def depth(c):
        def hazard(x):
            return -np.log(0.6) * np.exp(c * (x - found.low))

        return np.sum(hazard(x) - np.log(c * hazard(x))) - count * np.log(-np.expm1(-hazard(early)))

    fall = fit.log_likelihood + optimize.minimize_scalar(depth, bounds=(0.1, 9)).fun
    assert 0 < np.sqrt(2 * fall) - special.ndtri(0.95) < 0.06


@pytest.mark.parametrize("unit", [1, 1e-3])
def test_batches_set_no_limit_where_their_pooled_values_set_none(unit):
    x = [1.728, 1.291, 1.737, 1.529, 1.677, 1.661, 1.638, 1.555, 1.795, 1.627, 1.852, 1.506]
    entry = [1.493, 1.289, 1.447, 1.52, 1.525, 1.405, 1.455, 1.508, 1.505, 1.439, 1.379, 1.461]
    sample = sb.Sample(np.array(x) * unit, entry=np.array(entry) * unit, batches=np.arange(12) % 4)
    fit = StressStrength(sb.Batched(sb.GumbelMin()), 0.57 * unit).fit(unit=sample)
    with pytest.warns(sb.StandbyWarning, match="levels off"):
        assert fit.reliability(bound="lower").low == 0


def test_a_law_that_moves_an_end_is_fitted_though_no_slope_would_lose_a_value():
    heat, kept = np.arange(30) % 3 - 1.0, sb.Truncated(sb.Weibull(4, 1.2), 0.9)
    x = kept.rvs(30, rng=1) * np.exp(0.2 * heat)
    block = sb.Scaled(sb.Truncated(sb.Weibull(), 0.9), sb.laws.Linear("heat", 0, None), name="all")
    assert x.min() < 0.9
    with warnings.catch_warnings(action="ignore", category=sb.StandbyWarning):
        fit = StressStrength(block, 1).fit(all=sb.Sample(x, conditions={"heat": heat}))
    truth = np.sum(kept.logpdf(x * np.exp(-0.2 * heat)))
    assert truth <= fit.log_likelihood < truth + 6


@pytest.mark.filterwarnings("ignore::standby.StandbyWarning")
@pytest.mark.parametrize(
    ("family", "load"), [(sb.Shifted(sb.Weibull()), 48), (sb.ShiftedExponential(), 58)], ids=repr
)
def test_the_index_has_the_bound_of_r_where_a_threshold_can_pass_the_load(family, load):
    fit = StressStrength(family, load).fit(unit=sb.Shifted(sb.Weibull(3.5, 60), 30).rvs(60, rng=2))
    index, chance = fit.reliability_index(bound="lower"), fit.reliability(bound="lower")
    assert (index.value, chance.low < 1) == (np.inf, True)
    assert index.low == pytest.approx(special.ndtri(chance.low), rel=1e-3)
