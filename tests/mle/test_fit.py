"""Maximum likelihood: roles, censoring, batches, and the cases that have no answer."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from scipy.stats import CensoredData

import standby as sb
from standby import ColdStandby, Series, StressStrength, Weibull
from standby.generated import estimators
from standby.generated.kernels.families import exponential_total

E = sb.Exponential
LIVES, STRESS = Weibull(2, 3).rvs(30, rng=1), E(1).rvs(20, rng=2)
TOTALS = ColdStandby(E(1), E(4)).rvs(60, rng=3)
STANDBY = StressStrength(Series(ColdStandby(E(), E()), n=3), E())


def alone(block):
    return StressStrength(block, E(1))


def direct_log_likelihood(block, data):
    if not isinstance(data, CensoredData):
        return block.logpdf(data).sum()
    between = np.diff(block.cdf(data._interval), axis=1)
    logs = (block.logpdf(data._uncensored), block.logsf(data._right), block.logcdf(data._left))
    return sum(part.sum() for part in logs) + np.log(between).sum()


def every_kind_of_censoring(values):
    cells = np.floor(2 * values[::3]) / 2
    rest = np.delete(values, np.s_[::3])
    low, high = np.quantile(rest, [0.15, 0.8])
    return CensoredData(
        rest[(rest >= low) & (rest <= high)],
        left=[low] * np.count_nonzero(rest < low),
        right=[high] * np.count_nonzero(rest > high),
        interval=np.column_stack([cells, cells + 0.5]),
    )


@pytest.mark.parametrize(
    ("make", "truth"),
    [
        (E, [2]),
        (Weibull, [2, 3]),
        (sb.Gamma, [3, 1]),
        (sb.Lognormal, [1, 0.5]),
        (sb.Normal, [5, 1]),
        (sb.Lindley, [0.5]),
        (sb.ExponentialMixture, [0.4, 0.1, 2]),
        (lambda a=None, b=None: ColdStandby(E(a), E(b)), [0.4, 2]),
        (lambda a=None, b=None: sb.KOutOfN(sb.Gamma(a, b), k=2, n=4), [3, 1]),
        (lambda a=None, b=None: Series(Weibull(4, a), E(b)), [3, 0.2]),
        (lambda a=None, b=None: ColdStandby(Weibull(a, b), sb.Gamma(2, 0.5)), [3, 4]),
        (lambda a=None: sb.WarmStandby(E(1), E(a), dormant=E(0.3), switch=0.9), [0.5]),
    ],
)
@pytest.mark.parametrize("censor", [np.asarray, every_kind_of_censoring])
def test_the_estimate_is_the_peak_and_the_covariance_its_curvature(make, truth, censor):
    data = censor(make(*truth).rvs(90, rng=4))
    fit = alone(make()).fit(system=data)
    theta, steps = np.array(list(fit.params.values())), 1e-3 * np.linalg.cholesky(fit.covariance).T

    def height(point):
        return direct_log_likelihood(make(*point), data)

    assert fit.log_likelihood == pytest.approx(height(theta), rel=1e-11)
    assert fit.log_likelihood >= height(truth)
    for step in steps:
        above, below = height(theta + step), height(theta - step)
        assert (above - below) / 2e-3 == pytest.approx(0, abs=1e-5)
        assert (above + below - 2 * height(theta)) / 1e-6 == pytest.approx(-1, abs=1e-3)


def test_totals_reach_the_higher_of_their_peaks():
    totals = ColdStandby(E(1), E(6)).rvs((1500, 8), rng=5)
    fit = alone(ColdStandby(E(), E())).fit_many(unit=totals)
    share = 1 / (1 + np.exp(-np.linspace(1e-3, 16, 500)))[:, None, None]
    slow, fast = (part * totals.mean(axis=1, keepdims=True) for part in (share, 1 - share))
    profile = np.log((np.exp(-totals / slow) - np.exp(-totals / fast)) / (slow - fast)).sum(axis=2)
    peaks = np.count_nonzero(
        np.diff(np.sign(np.diff(profile, axis=0, prepend=-np.inf)), axis=0) < 0, axis=0
    )
    assert fit.ok.all()
    assert np.count_nonzero(peaks > 1) > 20
    assert np.all(fit.log_likelihood >= profile.max(axis=0) - 1e-9)
    assert np.all(fit.params["active.rate"] <= fit.params["spare.rate"])
    assert np.mean(fit.params["active.rate"] == fit.params["spare.rate"]) > 0.2


@pytest.mark.parametrize(("spare", "size"), [(1, 5), (1.5, 40), (4, 125), (30, 600)])
def test_the_score_of_totals_vanishes_at_the_estimate(spare, size):
    totals = ColdStandby(E(1), E(spare)).rvs((500, size), rng=6)
    rates = alone(ColdStandby(E(), E())).fit_many(unit=totals).params
    slow, fast = (rate[:, None] for rate in rates.values())
    with np.errstate(all="ignore"):
        found = exponential_total.log_likelihood(totals, slow, fast, order=2)
    score = np.stack([found[0,] * slow, found[1,] * fast], axis=1)
    cross = found[0, 1] * slow * fast
    hessian = np.block(
        [
            [(found[0, 0] * slow**2)[..., None], cross[..., None]],
            [cross[..., None], (found[1, 1] * fast**2)[..., None]],
        ]
    )
    assert np.abs(np.linalg.solve(hessian, score)).max() < 1e-7
    assert np.linalg.eigvalsh(hessian).max() < 0


def test_a_mixture_reaches_the_highest_of_its_peaks():
    data = np.r_[E(0.1).rvs(30, 1), E(5).rvs(30, 2), E(5000).rvs(15, 3)]
    fit = alone(sb.ExponentialMixture()).fit(unit=data)

    def depth(v):
        weight, first, second = 1 / (1 + np.exp(-v[0])), *np.exp(v[1:])
        return -np.log(
            weight * first * np.exp(-first * data) + (1 - weight) * second * np.exp(-second * data)
        ).sum()

    starts = ([0, -2, 1], [1.4, -1.5, 8.5])
    peaks = [-optimize.minimize(depth, start, method="Nelder-Mead").fun for start in starts]
    assert np.ptp(peaks) > 1
    assert fit.log_likelihood == pytest.approx(max(peaks), abs=1e-5)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(
    st.sampled_from([Weibull, sb.Gamma, sb.Lognormal, sb.Normal, E]), st.sampled_from([1e-9, 1e9])
)
def test_a_change_of_unit_changes_no_estimate(family, unit):
    model = StressStrength(sb.Parallel(family(), n=2), family())
    fits = [model.fit(unit=LIVES * each, stress=STRESS * each) for each in (1, unit)]
    one, other = (
        [(r := f.reliability()).value, r.se, r.low, f.lindley().reliability().value] for f in fits
    )
    assert other == pytest.approx(one, rel=1e-5)


def test_the_threshold_is_the_smallest_value_and_has_no_wald_interval():
    data = sb.ShiftedExponential(2, 1).rvs(15, rng=1)
    fit = alone(sb.ShiftedExponential()).fit(unit=data)
    assert fit.params == {
        "unit.loc": data.min(),
        "unit.scale": pytest.approx(data.mean() - data.min()),
    }
    # The limits of the generalised pivots for the two parameters.
    rng = np.random.default_rng(1)
    scale = (data - data.min()).sum() / rng.gamma(14, size=400_000)
    loc = data.min() - scale * rng.exponential(size=400_000) / 15
    found = fit.reliability()
    assert [found.low, found.high] == pytest.approx(
        np.quantile(1 - np.exp(-loc) / (1 + scale), [0.025, 0.975]), abs=5e-4
    )
    for call in (fit.lindley, lambda: fit.reliability("wald"), lambda: fit.covariance):
        with pytest.raises(sb.EstimationError, match=r"unit\.loc is a threshold"):
            call()


def test_roles_and_parameter_names():
    part = E()
    expected = {
        STANDBY: "active.rate spare.rate stress.rate",
        alone(Series(part, part, part)): "unit.rate",
        alone(Series(E(), Weibull(2))): "unit1.rate unit2.scale",
        alone(
            Series(E(name="pump"), ColdStandby(E(), E(), E()))
        ): "pump.rate active.rate spare.rate",
        alone(ColdStandby(part, part, switch=sb.Unknown("p"))): "active.rate spare.rate p",
        sb.StandbyChain(*[StressStrength(part, part)] * 3): "unit.rate stress.rate",
        sb.StandbyChain(
            alone(E()), StressStrength(E(), E(name="gust"))
        ): "unit1.rate unit2.rate gust.rate",
    }
    for model, names in expected.items():
        assert " ".join(model.parameters) == names
    with pytest.raises(sb.InputError, match="Two different blocks are named 'a'"):
        alone(Series(E(name="a"), Weibull(name="a"))).fit(a=LIVES)


def test_several_levels_of_data_are_pooled():
    fit = alone(Series(E(), n=4)).fit(unit=LIVES, system=STRESS)
    assert fit.params["unit.rate"] == pytest.approx(50 / (LIVES.sum() + 4 * STRESS.sum()))


def test_a_chain_is_fitted_by_name():
    stages = [StressStrength(E(name=a), E(name=b)) for a, b in ("ax", "by")]
    fit = sb.StandbyChain(*stages).fit(a=LIVES, x=STRESS, b=TOTALS, y=STRESS)
    failures = [STRESS.mean() / (STRESS.mean() + lives.mean()) for lives in (LIVES, TOTALS)]
    assert fit.failure_probability().value == pytest.approx(np.prod(failures))
    assert fit.fitted_model.marginals()[0] == pytest.approx(1 - failures[0])


@pytest.mark.parametrize("preset", sorted(set(estimators.__all__) - {"order_statistics"}))
def test_presets_estimate_each_rate_from_its_own_data(preset):
    data = {"unit": LIVES} if preset == "plain_series" else {"active": LIVES, "spare": TOTALS}
    fit = getattr(estimators, preset)(n=3, **data, stress=STRESS)
    rates = {f"{role}.rate": 1 / x.mean() for role, x in (data | {"stress": STRESS}).items()}
    assert fit.params == pytest.approx(rates)


def test_any_container_gives_the_same_fit():
    expected = STANDBY.fit(unit=TOTALS, stress=STRESS).params
    for form in (list(TOTALS), TOTALS.reshape(20, 3), pd.Series(TOTALS), CensoredData(TOTALS)):
        assert STANDBY.fit(unit=form, stress=STRESS).params == expected


def test_a_batch_equals_its_rows_and_marks_those_that_fail():
    rows = [LIVES[:9], [2, 2, 2], CensoredData(LIVES[9:], right=[4, 4])]
    model = StressStrength(Weibull(), E())
    batch = model.fit_many(unit=rows, stress=[STRESS] * 3)
    assert list(batch.ok) == [True, False, True]
    assert "all equal" in batch.errors[1]
    for estimate in (
        lambda f: f.reliability().low,
        lambda f: f.lindley().reliability().value,
        lambda f: f.posterior().reliability("hpd").high,
    ):
        singles = [estimate(model.fit(unit=rows[i], stress=STRESS)) for i in (0, 2)]
        assert estimate(batch) == pytest.approx(
            [singles[0], np.nan, singles[1]], nan_ok=True, rel=1e-4
        )


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"unit": [1, -2]}, r"unit\[1\] is -2.0, which is negative"),
        ({"unit": [[1, 2], [3, 0]]}, r"unit\[1, 1\] is 0.0, which is zero"),
        ({"unit": [1, np.nan]}, r"unit\[1\] is nan"),
        ({"unit": [np.inf]}, r"unit\[0\] is inf"),
        ({"unit": []}, "unit is empty"),
        ({"unit": [1, "a"]}, r"unit\[1\] is 'a'"),
        ({"unit": [[1, 2], [3]]}, "different lengths"),
        ({"unit": np.ma.masked_less([1.0, 2.0], 1.5)}, "masked"),
        ({"unit": CensoredData([1], right=[-1])}, "right-censored at -1"),
        ({"units": [1]}, "not a role.*Did you mean 'unit'"),
        ({"active": [1]}, "say nothing about spare.rate"),
    ],
)
def test_bad_data_are_named(data, message):
    with pytest.raises(sb.InputError, match=message):
        STANDBY.fit(**data, stress=STRESS)


def test_zero_is_allowed_where_it_is_possible():
    assert alone(E()).fit(unit=[0, 4]).params["unit.rate"] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("block", "data", "message"),
    [
        (Weibull(), [3, 3, 3], "all equal"),
        (sb.Gamma(), [3], "only one observed value"),
        (sb.ShiftedExponential(), [2, 2], "all equal"),
        (Weibull(), CensoredData(right=[3, 4]), "Every value"),
        (sb.Normal(), CensoredData(left=[3, 4]), "Every value of system is left-censored"),
        (Weibull(), CensoredData(interval=[[1, 2], [1, 2]]), "cannot identify"),
        (sb.Normal(), CensoredData(interval=[[90, 99]] * 6 + [[99, 109]] * 9), "cannot identify"),
        (Weibull(), CensoredData(left=[3] * 5, right=[3] * 10), "cannot identify"),
        (sb.Lognormal(), CensoredData(left=[3] * 500, right=[3] * 100), "cannot identify"),
        (sb.ExponentialMixture(), LIVES, "cannot identify.*collapsed"),
        (Series(E(), E()), LIVES, "unit1.rate and unit2.rate.*singular"),
        (Series(E(), E()), E(1).rvs(20_000, 1), "unit1.rate and unit2.rate.*singular"),
        (sb.ShiftedExponential(5), LIVES, "allows only values above 5"),
    ],
)
def test_data_that_identify_nothing_are_explained(block, data, message):
    with pytest.raises(sb.InputError, match=message):
        alone(block).fit(system=data)


@pytest.mark.parametrize("family", [Weibull, sb.Gamma, sb.Normal, sb.Lognormal])
@pytest.mark.parametrize("copies", [1, 3])
def test_no_single_value_slips_through_as_a_fit(family, copies):
    rows = np.repeat(Weibull(2, 1).rvs((300, 1), rng=1), copies, axis=1)
    assert not alone(family()).fit_many(unit=rows).ok.any()


def test_a_censored_weibull_fit_is_at_least_as_good_as_scipy():
    data = CensoredData.right_censored(np.minimum(LIVES, 3), LIVES > 3)
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    fit = alone(Weibull()).fit(unit=data)
    assert list(fit.params.values()) == pytest.approx([shape, scale], rel=1e-4)
    assert fit.log_likelihood >= direct_log_likelihood(Weibull(shape, scale), data)


def test_fitting_a_preset_imports_nothing_heavy():
    program = (
        "import sys; from standby.generated.estimators import parallel_standby\n"
        "fit = parallel_standby(3, unit=[1, 2, 5, 9], stress=[1, 2]); fit.summary()\n"
        "print(sorted({'sympy', 'jinja2', 'matplotlib'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr


def test_totals_that_fit_best_with_no_spare_still_give_r():
    systems = [
        0.734,
        0.852,
        2.3,
        1.696,
        2.902,
        1.885,
        1.523,
        0.354,
        3.339,
        1.316,
        0.895,
        1.273,
        3.027,
        1.702,
        7.864,
    ]
    with pytest.warns(sb.StandbyWarning, match="one part adds nothing"):
        fit = alone(sb.Parallel(ColdStandby(E(), E()), n=3)).fit(system=systems)
    simpler = alone(sb.Parallel(E(), n=3)).fit(system=systems)
    found, expected = fit.reliability(), simpler.reliability("profile")
    assert fit.log_likelihood == pytest.approx(simpler.log_likelihood)
    assert [found.value, found.se] == pytest.approx([expected.value, expected.se], rel=1e-4)
    assert found.low <= expected.low + 1e-4
    assert found.high > expected.high
    assert found.low < fit.posterior().reliability().value < found.high


def test_a_regular_peak_is_preferred_to_an_endless_spike():
    systems = Series(Weibull(4, 2), Weibull(1, 3)).rvs((40, 40), rng=1)[20]
    with pytest.warns(sb.StandbyWarning, match="no upper bound"):
        fit = alone(Series(Weibull(), E())).fit(system=systems)
    assert list(fit.params.values()) == pytest.approx([3.374, 1.875, 0.350], abs=1e-3)


def test_the_parameter_that_runs_away_is_named():
    totals = ColdStandby(Weibull(3, 3), E(1)).rvs(40, rng=0)
    with pytest.raises(sb.EstimationError, match=r"cannot identify spare\.rate:"):
        alone(ColdStandby(Weibull(), E())).fit(unit=totals)
