"""Each criterion against a plain statement of it in SciPy."""

import pickle
from unittest import mock

import numpy as np
import pytest
from scipy import optimize, stats

import standby as sb
from standby._data.given import one_sample
from standby._data.positions import adjusted_ranks
from standby.plans import RankedSet, RecordRankedSet
from tests.commands import run

METHODS = ("spacings", "least-squares", "rank-regression")
FURTHER = ("weighted-least-squares", "cramer-von-mises", "anderson-darling", "percentiles")
X = np.array([0.83, 2.02, 3.88, 5.28, 5.75, 6.09, 7.41, 9.06, 12.1, 15.4])
Y = np.array([0.67, 1.23, 2.2, 2.8, 3.11, 3.47, 5.05, 7.84])
WEIBULL = sb.parse_model("Weibull()")
#: Failures and suspensions in turn, with Johnson's ranks worked by hand.
SUSPENDED = sb.Sample(
    [10, 30, 45, 49, 82, 90, 96, 100], censored=np.array([1, 0, 1, 0, 0, 0, 0, 1], bool)
)
FAILURES, RANKS = np.array([30, 49, 82, 90, 96]), np.array([1.125, 2.4375, 3.75, 5.0625, 6.375])


def values(found):
    return list(found.params.values())


def best_weibull(depth, start):
    options = {"xatol": 1e-8, "fatol": 1e-14}

    def of_logs(logs):
        return depth(*np.exp(logs))

    return np.exp(
        optimize.minimize(of_logs, np.log(start), method="Nelder-Mead", options=options).x
    )


def sf(x, shape, scale):
    return np.exp(-((np.asarray(x) / scale) ** shape))


def spacings(x, *theta, start=0.0):
    return np.sum(np.log(-np.diff(sf([start, *np.unique(x), np.inf], *theta))))


def log_pdf(x, shape, scale):
    return np.log(shape / scale * (x / scale) ** (shape - 1) * sf(x, shape, scale))


@pytest.mark.parametrize(
    ("sample", "height"),
    [
        (X, lambda *t: spacings(X, *t)),
        ([*X, X[3], X[3]], lambda *t: spacings(X, *t) + 2 * log_pdf(X[3], *t)),
        ([*X, np.nextafter(X[3], 9)], lambda *t: spacings(X, *t) + log_pdf(X[3], *t)),
        (
            sb.Sample(X[:4], plan=sb.plans.Progressive([2, 0, 1, 3])),
            lambda *t: spacings(X[:4], *t) + np.log(sf(X[:4], *t)) @ [2, 0, 1, 3],
        ),
        (
            sb.Sample([*X, 1], [*X, 4]),
            lambda *t: spacings(X, *t) + np.log(sf(1, *t) - sf(4, *t)),
        ),
        (sb.Sample(X, entry=0.5), lambda *t: spacings(X, *t, start=0.5) - 11 * np.log(sf(0.5, *t))),
    ],
    ids=["complete", "ties", "nearly tied", "progressive", "interval", "entry"],
)
def test_spacings_maximises_its_product(sample, height):
    want = best_weibull(lambda *t: -height(*t), [1.5, 7])
    assert values(WEIBULL.fit_by("spacings", unit=sample)) == pytest.approx(want, rel=1e-6)


def test_spacings_needs_no_mle():
    x = 10 + sb.Weibull(0.5, 2).rvs(20, 1)
    model = sb.StressStrength(sb.Shifted(sb.Weibull()), 10.5)
    with pytest.raises(sb.EstimationError, match="no interior peak"):
        model.fit(unit=x)
    found = model.fit_by("spacings", unit=x).params
    want = best_weibull(lambda c, s, gap: -spacings(x - x.min() + gap, c, s), [0.5, 2, 0.01])
    got = found["unit.shape"], found["unit.scale"], x.min() - found["unit.loc"]
    assert got == pytest.approx(want, rel=1e-5)
    truth = sb.StressStrength(sb.Shifted(sb.Weibull(0.4, 2), 10), 10.5)
    study = sb.simulate(truth, {"unit": 30}, "spacings", replications=3, quantities="reliability")
    assert study["spacings"].failed == 0


def test_the_command_needs_no_mle_for_spacings(tmp_path):
    x = 10 + sb.Weibull(0.5, 2).rvs(20, 1)
    (path := tmp_path / "x.csv").write_text("\n".join(["unit", *map(str, x)]))
    command = f"fit {path} --model 'Shifted(Weibull())' --load 10.5 --method"
    assert "fit by spacings" in run(f"{command} mle").err
    with mock.patch("standby._fitting.estimator._STEADY", 39):
        assert "(spacings, percentile interval)" in run(f"{command} spacings").out


def test_ranks_allow_for_suspensions():
    ranks = adjusted_ranks(one_sample("unit", SUSPENDED))
    assert (ranks.before + ranks.step)[0] == pytest.approx(RANKS)
    want = best_weibull(lambda *t: np.sum((1 - sf(FAILURES, *t) - RANKS / 9) ** 2), [2, 90])
    assert values(WEIBULL.fit_by("least-squares", unit=SUSPENDED)) == pytest.approx(want, rel=1e-6)
    z = np.log(-np.log(stats.beta.isf(0.5, 9 - RANKS, RANKS)))
    slope, location = np.polyfit(z, np.log(FAILURES), 1)
    found = WEIBULL.fit_by("rank-regression", unit=SUSPENDED)
    assert values(found) == pytest.approx([1 / slope, np.exp(location)], rel=1e-12)


def test_least_squares_finds_a_threshold_close_to_the_data():
    x = sb.Shifted(sb.Weibull(0.5, 2), 10).ppf(np.arange(1, 41) / 41)
    found = sb.parse_model("Shifted(Weibull())").fit_by("least-squares", unit=x).params
    assert found == pytest.approx({"unit.shape": 0.5, "unit.scale": 2, "unit.loc": 10})


def test_least_squares_takes_a_few_failures_among_very_many():
    positions = np.arange(1, 7) / (10**7 + 1)
    sample = sb.Sample(sb.Weibull(2, 500).ppf(positions), plan=sb.plans.TypeII(10**7, 6))
    assert values(WEIBULL.fit_by("least-squares", unit=sample)) == pytest.approx([2, 500])


@pytest.mark.parametrize(
    "truth",
    [
        *(sb.Exponential(0.3), sb.ShiftedExponential(4, 2), sb.Weibull(2, 5), sb.Normal(-3, 2)),
        *(sb.Lognormal(1, 0.4), sb.GumbelMax(3, 2), sb.GumbelMin(3, 2), sb.Loglogistic(3, 7)),
        sb.Frechet(4, 9),
    ],
    ids=repr,
)
def test_rank_regression_recovers_points_on_the_line(truth):
    levels = stats.beta.median(np.arange(1, 7), np.arange(6, 0, -1))
    family, known = type(truth), list(truth._values.values())
    found = sb.fit(family(), truth.ppf(levels)).rank_regression()
    assert values(found) == pytest.approx(known, rel=1e-10)
    system = sb.fit(sb.Series(family(), n=3), system=sb.Series(truth, n=3).ppf(levels))
    assert values(system.rank_regression()) == pytest.approx(known, rel=1e-8)
    if len(known) == 2:
        for free in (0, 1):
            block = family(*(None if place == free else x for place, x in enumerate(known)))
            found = sb.parse_model(repr(block)).fit_by("rank-regression", unit=truth.ppf(levels))
            assert values(found) == pytest.approx([known[free]], rel=1e-10)


def test_rank_regression_pools_a_shared_slope():
    shared = sb.Normal(sd=sb.Unknown("sd"))
    found = sb.StressStrength(shared, shared).fit_by("rank-regression", unit=X, stress=Y)
    ranks = [np.arange(1, len(each) + 1) for each in (X, Y)]
    z = np.hstack([stats.norm.ppf(stats.beta.median(i, i[::-1])) for i in ranks])
    assert found.params["sd"] == pytest.approx(z @ np.hstack([X, Y]) / (z @ z))


@pytest.mark.parametrize("method", METHODS + FURTHER)
def test_counts_and_batches_change_nothing(method):
    counts, censored = np.array([2, 1, 3, 1, 1, 4, 1, 2]), np.arange(8) % 3 == 1
    counted = sb.Sample(Y, censored=censored, counts=counts)
    listed = sb.Sample(np.repeat(Y, counts)[::-1], censored=np.repeat(censored, counts)[::-1])
    alone = [values(WEIBULL.fit_by(method, unit=each)) for each in (counted, listed, X)]
    assert alone[0] == pytest.approx(alone[1], rel=1e-7)
    many = WEIBULL.fit_many(unit=[counted, sb.Sample([3.0, 3.0]), sb.Sample(X)])
    found = np.transpose(values(getattr(many, method.replace("-", "_"))()))
    assert found[[0, 2]] == pytest.approx(np.array(alone[1:]), rel=1e-7)
    assert np.isnan(found[1]).all()


@pytest.mark.parametrize("method", METHODS)
def test_a_result_has_an_interval_from_its_own_refits(method):
    model = sb.StressStrength(sb.Exponential(), 1)
    found = pickle.loads(pickle.dumps(model.fit_by(method, unit=Y)))
    estimate = found.reliability(bound="lower", replications=2000, rng=1)
    assert estimate.value == pytest.approx(found.fitted_model.reliability(), rel=1e-12)
    assert (estimate.se, estimate.method) == (None, f"{method}, percentile interval")
    drawn = model.fit_many(unit=found.fitted_model.strength.rvs((2000, len(Y)), 2))
    again = getattr(drawn, method.replace("-", "_"))().reliability(replications=0)
    assert again.low is None
    assert np.mean(again.value < estimate.low) == pytest.approx(0.05, abs=0.018)
    assert "unit.rate" in repr(found) and "lower bound" in found.summary(replications=99)


def test_a_bootstrap_draws_each_of_many_counted_failures():
    found = WEIBULL.fit_by("rank-regression", unit=sb.Sample(X, counts=[300] * 10))
    estimate = found.mean(replications=39, rng=1)
    assert estimate.low < estimate.value < estimate.high < 1.1 * estimate.low


def test_a_study_has_intervals_only_if_asked():
    truth, sizes = sb.StressStrength(sb.Exponential(1), 0.2), {"unit": sb.plans.TypeII(9, 6)}
    options = {"spacings": {"replications": 39}}
    study = sb.simulate(truth, sizes, METHODS, replications=4, options=options, rng=1)
    assert [study[method].coverage is None for method in METHODS] == [False, True, True]


@pytest.mark.parametrize(
    ("method", "model", "data", "reason"),
    [
        ("mle", WEIBULL, {"unit": X}, "spacings"),
        ("spacings", sb.StressStrength(sb.Auto(), 1), {"unit": X}, "Name the family"),
        ("spacings", WEIBULL, {"unit": sb.Sample(X, plan=sb.plans.Records(10))}, "records"),
        ("moments", WEIBULL, {"unit": SUSPENDED}, "is censored"),
        ("moments", sb.parse_model("Gamma(scale=1)"), {"unit": sb.Sample(X, entry=0.5)}, "entry"),
        ("percentiles", WEIBULL, {"unit": sb.Sample(X, plan=RecordRankedSet(10))}, "records"),
        ("spacings", WEIBULL, {"unit": sb.Sample(X, plan=RankedSet(4, 5, [1, 4]))}, "some ranks"),
        ("spacings", WEIBULL, {"unit": sb.Sample(X, X + 1)}, "needs exact values"),
        ("least-squares", WEIBULL, {"unit": sb.Sample(X, entry=0.5)}, "late entry"),
        ("least-squares", WEIBULL, {"unit": sb.Sample([*X, 1], [*X, 4])}, "order is unknown"),
        ("rank-regression", sb.parse_model("Gamma()"), {"unit": X}, "no probability paper"),
        *((method, WEIBULL, {"unit": [2, 2, 2]}, "from 1 distinct") for method in METHODS),
        (
            "least-squares",
            sb.StressStrength(sb.Weibull(), sb.Weibull(), sb.FrankCopula()),
            {"unit": X[:8], "stress": Y},
            "pairs, from which copula.theta is estimated",
        ),
    ],
)
def test_what_has_no_meaning_is_refused(method, model, data, reason):
    with pytest.raises(sb.InputError, match=reason):
        model.fit_by(method, **data)


def test_a_fit_with_auto_says_what_it_assumes():
    fit = sb.StressStrength(sb.Auto(sb.Weibull(), sb.Lognormal()), 1).fit(unit=X)
    assert "assuming" in fit.spacings().reliability(replications=0).method


@pytest.mark.parametrize("family", [sb.Lognormal, sb.Gamma, sb.GumbelMax, sb.Weibull])
def test_least_squares_fits_every_heavily_censored_sample(family):
    lives = np.sort(100 * np.random.default_rng(3).weibull(6, (40, 100)), axis=1)[:, :5]
    samples = [sb.Sample(row, plan=sb.plans.TypeII(100, 5)) for row in lives]
    found = sb.StressStrength(family(), 55).fit_many(unit=samples).least_squares()
    cdfs = family(*(column[:, None] for column in found.params.values())).cdf(lives)
    # A cdf of 0 throughout, where searches may come to rest, would miss by 0.03 on average.
    assert np.abs(cdfs - np.arange(1, 6) / 101).mean(axis=1).max() < 0.012


def depth(method, x, distribution):
    x, n = np.sort(x), len(x)
    i, u = np.arange(1, n + 1), distribution.cdf(x)
    return {
        "weighted-least-squares": np.sum((u - i / (n + 1)) ** 2 / stats.beta.var(i, n + 1 - i)),
        "cramer-von-mises": stats.cramervonmises(x, distribution.cdf).statistic,
        "anderson-darling": -n - np.mean((2 * i - 1) * np.log(u * (1 - u[::-1]))),
        "percentiles": np.sum((x - distribution.ppf(i / (n + 1))) ** 2),
    }[method]


@pytest.mark.parametrize("method", FURTHER)
def test_two_samples_with_a_tie_and_one_shape_add_their_criteria(method):
    shared, x = sb.Gamma(sb.Unknown("shape")), [*X, X[2]]
    found = sb.StressStrength(shared, shared).fit_by(method, unit=x, stress=Y)

    def total(logs):
        shape, *scales = np.exp(logs)
        pairs = zip((x, Y), scales, strict=True)
        return sum(depth(method, z, stats.gamma(shape, scale=scale)) for z, scale in pairs)

    best = np.log(values(found))
    assert all(
        total(best + step) > total(best) for step in 1e-5 * np.vstack([np.eye(3), -np.eye(3)])
    )


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_moments_are_the_textbook_ones_in_any_unit(unit):
    x = X * unit
    mean, sd, sigma = x.mean(), x.std(), np.sqrt(np.log1p(x.var() / x.mean() ** 2))
    wanted = {
        "Gamma()": [(mean / sd) ** 2, sd**2 / mean],
        "Normal()": [mean, sd],
        "Lognormal()": [np.log(mean) - sigma**2 / 2, sigma],
        "ShiftedExponential()": [mean - sd, sd],
    }
    for text, want in wanted.items():
        found = sb.parse_model(text).fit_by("moments", unit=x)
        assert values(found) == pytest.approx(want, rel=1e-6, abs=0), text


@pytest.mark.parametrize("method", ["fit", "lindley", "spacings", "umvue"])
def test_a_loss_is_refused_by_an_estimator_that_has_none(method):
    fit = sb.StressStrength(sb.Exponential(), 1).fit(unit=Y)
    with pytest.raises(sb.InputError, match="takes no loss here"):
        if method == "fit":
            fit.quantile(0.1, loss=sb.Linex(1))
        elif method == "lindley":
            fit.lindley(loss=sb.Linex(1))
        else:
            getattr(fit, method)().reliability(loss=sb.Linex(1))


def test_percentiles_may_put_a_threshold_past_a_value():
    x, hazards = np.sort(sb.Weibull(2, 5).rvs(15, 1)), -np.log1p(-np.arange(1, 16) / 16)
    want = optimize.least_squares(
        lambda t: t[2] + t[1] * hazards ** (1 / t[0]) - x, [2, 5, 0], ftol=1e-14
    ).x
    found = sb.parse_model("Shifted(Weibull())").fit_by("percentiles", unit=x)
    assert want[2] > x[0] and values(found) == pytest.approx(want, rel=1e-5)
