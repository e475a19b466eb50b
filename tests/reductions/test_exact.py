"""With the baseline known, the exact methods are the exponential case's on the baseline's scale."""

import numpy as np
import pytest
from scipy import special, stats

import standby as sb
from tests.reductions.models import model

X = np.array([0.61, 0.79, 0.89, 0.42, 0.87, 0.53, 0.97])
Y = np.array([0.36, 0.15, 0.55, 0.71, 0.28, 0.44])
#: The baseline of each, and whether it is reversed.
BASELINES = {
    "Weibull(2.5)": (lambda x: x**2.5, False),
    "GumbelMin(scale=0.3)": (lambda x: np.exp(x / 0.3), False),
    "Burr(2)": (lambda x: np.log1p(x**2), False),
    "Kuma(3)": (lambda x: -np.log1p(-(x**3)), False),
    "Gompertz(2)": (lambda x: np.expm1(2 * x), False),
    "Shifted(Weibull(2), 0.1)": (lambda x: (x - 0.1) ** 2, False),
    "Frechet(3)": (lambda x: x**-3, True),
    "GumbelMax(scale=0.3)": (lambda x: np.exp(-x / 0.3), True),
    "ExpExp(2)": (lambda x: -np.log(-np.expm1(-2 * x)), True),
}


def answers(fit, quantity="reliability"):
    found = getattr(fit, quantity)()
    assert found.interval == "exact"
    return np.array([getattr(fit.umvue(), quantity)().value, found.value, found.low, found.high])


@pytest.mark.parametrize("family", BASELINES)
@pytest.mark.parametrize("loaded", ["measured", "fixed"])
def test_a_system_is_the_exponential_one_on_its_baseline(family, loaded):
    baseline, is_reversed = BASELINES[family]
    stress, data = (family, {"stress": Y}) if loaded == "measured" else (0.5, {})
    found = model(f"KOutOfN({family}, k=3, n=4) > {stress}").fit(unit=X, **data)
    # Seen in a mirror, three of four working is two of four, and survival is failure.
    system = sb.KOutOfN(sb.Exponential(), k=2 if is_reversed else 3, n=4)
    plain = sb.StressStrength(system, sb.Exponential() if data else baseline(0.5))
    fit = plain.fit(unit=baseline(X), **{role: baseline(x) for role, x in data.items()})
    wanted = answers(fit, "failure_probability" if is_reversed else "reliability")
    assert answers(found) == pytest.approx(wanted, rel=1e-7)


@pytest.mark.parametrize("family", ["Weibull(2.5)", "Frechet(3)"])
@pytest.mark.parametrize("side", ["unit", "stress"])
def test_the_umvue_against_a_known_distribution(family, side):
    baseline, is_reversed = BASELINES[family]
    sides = [family, "Lognormal(-0.7, 0.4)"][:: 1 if side == "unit" else -1]
    fit, total = model(" > ".join(sides)).fit(**{side: X}), baseline(X).sum()
    edge = total ** (-1 / 3 if is_reversed else 1 / 2.5)
    tail = stats.lognorm(0.4, scale=np.exp(-0.7)).expect(
        lambda x: (1 - baseline(x) / total) ** (len(X) - 1), **{"lb" if is_reversed else "ub": edge}
    )
    wanted = tail if (side == "unit") != is_reversed else 1 - tail
    assert fit.umvue().reliability().value == pytest.approx(wanted, rel=1e-7)


@pytest.mark.parametrize(
    "unknown, exponent, lives",
    [
        (model("Parallel(Scaled(Weibull(2, name='x'), 1.5), n=2) > Series(Weibull(2), n=3)"), 2, 1),
        (sb.StandbyChain(*[model("Series(Frechet(2, name='x'), n=2) > Frechet(2)")] * 2), -2, 1),
        (model("Gamma(3, name='x') > Gamma(3)"), 1, 3),
    ],
)
def test_the_umvue_is_unbiased(unknown, exponent, lives):
    # With both scales 1 it depends only on the strength's share of the two sums, which is beta.
    nodes, weights = special.roots_sh_legendre(400)
    weights *= stats.beta(5 * lives, 4 * lives).pdf(nodes)
    x, y = (np.outer(s / n, np.ones(n)) ** (1 / exponent) for s, n in ((nodes, 5), (1 - nodes, 4)))
    found = unknown.fit_many(x=x, stress=y).umvue()._chances[:, 0]
    truth = unknown._named.known(unknown._named.model, np.ones(2))
    assert found @ weights == pytest.approx(truth.reliability(), rel=1e-6)


@pytest.mark.parametrize(
    "plan",
    [sb.plans.TypeII(12, 7), sb.plans.Progressive([2, 0, 1, 0, 0, 3, 1]), sb.plans.Records(7)],
    ids=repr,
)
def test_plans_carry_over_to_proportional_hazards_only(plan):
    def fit(family, change):
        sample = sb.Sample(change(np.sort(X)), plan=plan)
        return model(f"{family} > {family}").fit(unit=sample, stress=change(Y))

    wanted = answers(fit("Exponential()", BASELINES["Burr(2)"][0]))
    assert answers(fit("Burr(2)", np.copy)) == pytest.approx(wanted, rel=1e-7)
    with pytest.raises(sb.EstimationError, match="has reversed hazards"):
        fit("Frechet(3)", np.copy).umvue()


def test_lower_records_are_exact_under_reversed_hazards():
    falling = np.sort(X)[::-1]
    lower, upper = (sb.plans.Records(7, lower=flag) for flag in (True, False))
    found = model("Frechet(3) > Frechet(3)").fit(unit=sb.Sample(falling, plan=lower), stress=Y)
    plain = model("Exponential() > Exponential()")
    wanted = plain.fit(unit=sb.Sample(falling**-3, plan=upper), stress=Y**-3)
    assert answers(found) == pytest.approx(answers(wanted, "failure_probability"), rel=1e-7)


def test_the_posterior_is_the_conjugate_one():
    fit, baseline = model("Burr(2) > Burr(2)").fit(unit=X, stress=Y), BASELINES["Burr(2)"][0]
    found = fit.posterior(sb.GammaPrior(2, 0.5)).reliability()
    n, m = 2 + len(X), 2 + len(Y)
    odds = stats.betaprime(m, n).ppf([0.025, 0.975])
    odds *= (0.5 + baseline(X).sum()) / (0.5 + baseline(Y).sum())
    assert [found.low, found.high] == pytest.approx(odds / (1 + odds), rel=1e-4)


TIED = "ColdStandby(Exponential(Unknown('r')), Exponential(Unknown('r')))"


@pytest.mark.parametrize("stress", ["Exponential()", "0.2", "Weibull(3, 0.4)"])
@pytest.mark.parametrize(
    "spellings",
    [("Gamma(2)", TIED), ("Exponential()", "Weibull(1)", "Gamma(1)", "Scaled(Exponential(1))")],
)
def test_equal_distributions_get_equal_answers(spellings, stress):
    def of(text):
        data = {"stress": Y} if "()" in stress else {}
        fit = model(f"Parallel({text}, n=2) > {stress}").fit(unit=X, **data)
        return [*answers(fit), fit.quantile(0.1).low, fit.mean().high]

    first, *others = map(of, spellings)
    for other in others:
        assert other == pytest.approx(first, rel=1e-7)


def test_a_scale_has_its_pivot_through_any_structure():
    fit = model("LoadSharing(Weibull(5), n=3) > 1.2").fit(unit=X)
    scale = (2 * (X**5).sum() / stats.chi2.isf(0.05, 2 * len(X))) ** (1 / 5)
    wanted = sb.LoadSharing(sb.Weibull(5, scale), n=3).sf(1.2)
    assert fit.reliability(bound="lower").low == pytest.approx(wanted, rel=1e-7)
    with pytest.raises(sb.EstimationError, match="LoadSharing has a UMVUE only"):
        fit.umvue()


@pytest.mark.parametrize(
    "text, reason",
    [
        ("Weibull(2) > Weibull(3)", "different baselines"),
        ("Weibull(2) > Frechet(2)", "different baselines"),
        ("Shifted(Weibull(2), 0.1) > Weibull(2)", "different baselines"),
        ("Weibull(Unknown('c')) > Weibull(Unknown('c'))", "has c and"),
        ("Weibull(scale=1) > Weibull(scale=1)", "moves the baseline"),
        ("Gamma(scale=1) > Exponential()", "moves the baseline"),
        ("LoadSharing(Burr(2), n=2) > Burr(2)", "has a LoadSharing"),
    ],
)
def test_a_near_miss_has_no_exact_method(text, reason):
    fit = model(text).fit(unit=X, stress=Y)
    for method in (fit.umvue, lambda: fit.reliability("exact")):
        with pytest.raises(sb.EstimationError, match=reason):
            method()


def test_values_under_a_law_have_no_umvue():
    strength = sb.Weibull(2, sb.laws.Law("a - log(k)", conditions=["k"]))
    fit = sb.StressStrength(strength, sb.Weibull(2)).fit(
        unit=sb.Sample(X, conditions={"k": 1.0 + np.arange(len(X))}), stress=Y
    )
    with pytest.raises(sb.EstimationError, match="depends on k"):
        fit.at(k=2).umvue()
