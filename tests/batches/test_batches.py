"""Batches, against SciPy's quadrature, closed forms and simulation."""

import json
import pickle

import numpy as np
import pytest
import sympy
from scipy import integrate, stats

import standby as sb
from standby import Batched, Sample
from tests.commands import run

RNG = np.random.default_rng(3)
LOTS = np.repeat(list("ABCDE"), 6)
EFFECTS = np.exp(np.repeat(RNG.normal(0, 0.15, 5), 6))
X, Y = sb.Weibull(8, 100).rvs((2, 30), RNG) * EFFECTS
SAMPLE, ALIKE = Sample(X, batches=LOTS), Sample(np.tile(X[:6], 5), batches=LOTS)


def basis(fit, **options):
    return fit.quantile(0.1, bound="lower", **options)


def by_quad(log_given, between):
    """The log-likelihood, from that of each batch's rows given its factor."""

    def chance(lot):
        def density(z):
            return np.exp(log_given(lot == LOTS, np.exp(between * z)) - z**2 / 2)

        return integrate.quad(density, -9, 9, points=[-2, 0, 2], epsabs=0)[0] / (2 * np.pi) ** 0.5

    return sum(np.log(chance(lot)) for lot in set(LOTS))


def weibull(x, shape, scale):
    """The log density and the log survival function."""
    power = (x / scale) ** shape
    return np.log(shape * power / x) - power, -power


def test_censoring_counts_and_entry_are_conditional_on_the_batch():
    counts, stopped = np.tile([1, 2], 15), X > 105
    data = Sample(np.minimum(X, 105), censored=stopped, counts=counts, entry=45, batches=LOTS)
    fit = sb.fit(Batched(sb.Weibull()), data)
    shape, scale, between = fit.params.values()

    def given(rows, factor):
        failed, survived = weibull(data.values[rows], shape, scale * factor)
        entered = weibull(45, shape, scale * factor)[1]
        return counts[rows] @ (np.where(stopped[rows], survived, failed) - entered)

    assert fit.log_likelihood == pytest.approx(by_quad(given, between), abs=1e-6)


def test_parts_with_one_label_share_one_effect():
    model = sb.StressStrength(Batched(sb.Parallel(sb.Weibull(), sb.Weibull())), 60)
    fit = model.fit(unit1=SAMPLE, unit2=Sample(Y[::-1], batches=LOTS[::-1]))
    a, b, c, d, between = fit.params.values()

    def given(rows, factor):
        return np.sum(weibull(X[rows], a, b * factor)[0] + weibull(Y[rows], c, d * factor)[0])

    assert fit.log_likelihood == pytest.approx(by_quad(given, between), abs=1e-6)


def test_modes_of_systems_equal_censored_samples_of_their_members():
    block = Batched(sb.Series(sb.Weibull(name="a"), sb.Weibull(name="b")))
    least = np.minimum(X, Y)
    whole = sb.fit(block, system=Sample(least, modes=np.where(X < Y, "a", "b"), batches=LOTS))
    parts = {k: Sample(least, censored=x > least, batches=LOTS) for k, x in (("a", X), ("b", Y))}
    apart = sb.fit(block, **parts)
    assert whole.params == pytest.approx(apart.params, rel=1e-5)
    assert basis(whole).low == pytest.approx(basis(apart).low, rel=0.02)


def test_a_users_family_and_a_law_give_the_built_in_answer():
    x, c, s = sympy.symbols("x c s", positive=True)
    own = sb.family("Lots", sf=sympy.exp(-((x / s) ** c)), variable=x, parameters=[c, s])
    want = basis(sb.fit(Batched(sb.Weibull()), SAMPLE)).low
    assert basis(sb.fit(Batched(own()), SAMPLE)).low == pytest.approx(want, rel=1e-3)
    kv = np.tile([30, 34, 38], 10)
    data = Sample(X * (kv / 30) ** -3, batches=LOTS, conditions={"kV": kv})
    inside = sb.fit(Batched(sb.Weibull(scale=sb.laws.Power("kV"))), data).at(kV=30)
    outside = sb.fit(sb.Scaled(Batched(sb.Weibull()), sb.laws.Power("kV")), data).at(kV=30)
    assert basis(inside).low == pytest.approx(basis(outside).low, rel=1e-3)
    assert basis(inside).low == pytest.approx(want, rel=0.1)


@pytest.mark.parametrize("between", [0.01, 0.3, 3])
def test_a_new_batch_keeps_its_far_tails(between):
    # A truncation that cuts nothing hides the family, and so the closed form.
    block = Batched(sb.Truncated(sb.Lognormal(1, 0.2), low=0), between)
    want = stats.lognorm(np.hypot(0.2, between), scale=np.e)
    x = want.ppf([1e-40, 1e-6, 0.3, 0.999])
    assert block.logcdf(x) == pytest.approx(want.logcdf(x), rel=1e-8)
    assert block.logpdf(x) == pytest.approx(want.logpdf(x), rel=1e-8)
    assert stats.kstest(block.rvs(2000, rng=1), want.cdf).pvalue > 0.01


def test_the_mean_is_that_of_a_new_batch():
    fit = sb.fit(Batched(sb.Weibull()), SAMPLE)
    x = np.linspace(0, 500, 1001)
    assert fit.mean().value == pytest.approx(np.trapezoid(fit.fitted_model.strength.sf(x), x))


@pytest.mark.parametrize("family", [sb.Normal, sb.Weibull])
def test_no_spread_is_ordinary_and_the_bound_allows_for_some(family):
    fit, pooled = sb.fit(Batched(family()), ALIKE), sb.fit(family(), ALIKE.values)
    assert fit.params["unit.between"] == 0
    assert fit.log_likelihood == pytest.approx(pooled.log_likelihood, rel=1e-9)
    assert basis(fit).low < basis(pooled).low
    assert basis(pickle.loads(pickle.dumps(fit))).low == basis(fit).low
    with pytest.raises(sb.EstimationError, match="estimated as 0"):
        fit.lindley()


def test_a_study_draws_batches_and_the_default_bound_covers():
    model = sb.StressStrength(Batched(sb.Normal(100, 5), 10), 80)
    sizes, asked = {"unit": sb.plans.InBatches(3, 6)}, {"quantities": "reliability", "rng": 1}
    study = sb.simulate(model, sizes, replications=400, bound="lower", **asked)
    assert 0.93 <= study["mle"].coverage <= 0.985


def test_sample_size_counts_batches():
    found = sb.sample_size("Batched(Normal(100, 5), 3) > 70", 0.99, per_batch=4, replications=50)
    assert found.n == 4 * found.batches
    assert f"in {found.batches} batches of 4" in str(found)


@pytest.mark.parametrize(
    ("block", "labels", "reason"),
    [
        (sb.Weibull(), "A", "is one batch.*Test more batches"),
        (sb.Weibull(), range(30), "one item a batch.*Leave out Batched"),
        (sb.Weibull(), None, "which batch"),
        (sb.Shifted(sb.Weibull()), LOTS, "an end that each batch would move"),
    ],
)
def test_what_cannot_be_fitted_is_refused(block, labels, reason):
    with pytest.raises(sb.InputError, match=reason):
        sb.fit(Batched(block), Sample(X, batches=labels))


def test_other_intervals_warn_or_are_refused():
    fit = sb.fit(Batched(sb.Weibull()), SAMPLE)
    with pytest.warns(sb.StandbyWarning, match="covers less"):
        assert basis(fit, interval="profile").low > basis(fit).low
    for interval, reason in (("anova", "Batched.Normal"), ("exact", "comes in batches")):
        with pytest.raises(sb.EstimationError, match=reason):
            basis(fit, interval=interval)


def test_a_column_of_lots_is_used_and_an_outlier_named_by_its_row(tmp_path):
    x = np.where(np.arange(30) == 8, 5, X.round(1))
    path = tmp_path / "lots.csv"
    path.write_text("lot,MPa\n" + "".join(f"{a},{b}\n" for a, b in zip(LOTS, x, strict=True)))
    found = json.loads(run(f"fit {path} --model 'Batched(Normal())' --interval anova --json").out)
    audit = found["batches"]["unit"]
    assert audit["outliers"][0] == {"batch": "B", "row": 10, "value": 5}
    assert [each["sd"] for each in audit["batches"]] == pytest.approx(
        x.reshape(5, 6).std(1, ddof=1)
    )
    assert found["sizes"] == {"unit": 30}


@pytest.mark.parametrize(("n", "q"), [(10, 0.1), (40, 0.1), (10, 0.9)])
def test_limits_with_no_family_cover_in_the_worst_case(n, q):
    u = np.random.default_rng(n).random((4000, n))
    x, truth = (u, q) if q < 0.5 else (1 / u, 1 / (1 - q))
    fit = sb.StressStrength(sb.Lognormal(), 1).fit_many(unit=x).nonparametric()
    found = fit.quantile(q, bound="lower" if q < 0.5 else "upper")
    want = 0.95 if n == 10 else 1 - 0.9**40
    assert np.mean((found.low <= truth) & (truth <= found.high)) == pytest.approx(want, abs=0.01)
    assert (found.assuming is None) == (n == 40)


@pytest.mark.filterwarnings("ignore:.*no failure")
def test_a_proof_test_counts_only_what_bore_the_load_and_shows_only_r():
    data = Sample([350, 250], censored=True, counts=[59, 40])
    fit = sb.StressStrength(sb.Series(sb.Auto(), n=3), 300).fit(unit=data)
    assert fit.reliability(bound="lower").low == pytest.approx(0.05 ** (3 / 59))
    assert "remaining" not in fit.summary()
    for ask in (fit.mean_remaining_strength, fit.mean, fit.posterior):
        with pytest.raises(sb.EstimationError, match="only R"):
            ask()


@pytest.mark.parametrize("failed", [1, 7, 99])
def test_failures_at_the_load_give_the_binomial_limits(failed):
    data = Sample([20, -np.inf], [np.inf, 20], counts=[100 - failed, failed])
    fit = sb.StressStrength(sb.Series(sb.Auto(), n=2), 20).fit(unit=data)
    found, wanted = fit.reliability(), stats.binomtest(100 - failed, 100)
    assert found.value == pytest.approx(wanted.statistic**2, rel=1e-6)
    assert (found.low, found.high) == pytest.approx(np.square(wanted.proportion_ci()))
    upper = fit.failure_probability(bound="upper", confidence_level=0.975).high
    assert upper == pytest.approx(1 - found.low)
    assert pickle.loads(pickle.dumps(fit)).reliability().low == found.low
    for ask in (fit.goodness_of_fit, lambda: fit.fitted_model):
        with pytest.raises(sb.EstimationError, match="needs a family"):
            ask()


def test_a_proof_test_gets_a_verdict_and_a_report(tmp_path):
    (path := tmp_path / "proof.csv").write_text("MPa,runout,count\n300,1,59\n")
    flags = f"--censored runout --counts count --require 0.95 --report {tmp_path / 'a.html'}"
    assert run(f"fit {path} --load 300 {flags}").status == 0
    page = (tmp_path / "a.html").read_text()
    assert "0.9504" in page
    assert "Exponential" not in page


@pytest.mark.parametrize("law", [sb.laws.Linear("T"), sb.laws.Levels("T")])
def test_conditions_of_whole_batches_give_the_t_limit_of_their_means(law):
    levels, rng = np.array([0.0, 0, 1, 1, 2, 2]), np.random.default_rng(5)
    x = rng.normal(100 - 2 * levels, 3)[:, None] + rng.normal(0, 0.1, (6, 5))
    data = Sample(x.ravel(), batches=np.repeat(range(6), 5), conditions={"T": levels.repeat(5)})
    fit = sb.fit(Batched(sb.Normal(law)), data).at(T=0)
    design = np.vander(levels, len(fit.params) - 2, increasing=True)
    (mean, *_), (squares,), rank, _ = np.linalg.lstsq(design, x.mean(axis=1))
    se = np.sqrt(squares / (6 - rank) * np.linalg.inv(design.T @ design)[0, 0])
    margin = mean - fit.quantile(0.5, bound="lower").low
    assert margin == pytest.approx(stats.t.ppf(0.95, 6 - rank) * se, rel=0.03)


def test_a_mean_for_each_batch_is_refused_and_a_spread_for_each_is_not():
    data, law = Sample(X, batches=LOTS, conditions={"lot": LOTS}), sb.laws.Levels("lot")
    with pytest.raises(sb.InputError, match="a fitted mean for each batch"):
        sb.fit(Batched(sb.Normal(law)), data)
    assert sb.fit(Batched(sb.Normal(sd=law)), data).params["unit.between"] > 0


def test_labels_of_systems_whose_members_have_their_own_batches_are_explained():
    members = Batched(sb.Weibull(), 0.1)
    with pytest.warns(sb.StandbyWarning, match="put Batched outermost"):
        fit = sb.fit(sb.Series(members, n=2), system=SAMPLE)
    assert fit.params == sb.fit(sb.Series(members, n=2), system=X).params


def test_failures_in_one_batch_alone_have_no_default_posterior():
    data = Sample(np.where(LOTS == "A", X, 150), censored=LOTS != "A", batches=LOTS)
    with pytest.raises(sb.EstimationError, match="One batch has all the failures"):
        sb.fit(Batched(sb.Normal()), data).posterior().quantile(0.1)


@pytest.mark.parametrize("family", [sb.GumbelMin, sb.Weibull])
@pytest.mark.parametrize("load", [400, 450, 480])
def test_a_far_tail_has_one_bound_as_a_probability_and_as_a_quantile(family, load):
    """The profile has a branch on which the scale grows, and one on which the spread does."""
    values = [598, 611, 583, 575, 602, 588, 644, 619, 652, 607, 626, 613]
    sample = sb.Sample(values, batches=np.repeat(list("abcd"), 3))
    fit = sb.StressStrength(sb.Batched(family()), load).fit(unit=sample)
    failure = fit.failure_probability(bound="upper").high
    assert fit.quantile(failure, role="unit", bound="lower").low == pytest.approx(load, abs=1)
