"""A formula as a block: its text, its data, its design point and its sizes."""

import json
import pickle

import numpy as np
import pytest
from scipy import stats

import standby as sb
from tests.commands import run
from tests.formulas.problems import Z, normals, total

_RNG = np.random.default_rng(1)
DATA = {
    "unit": sb.Lognormal(6, 0.07).rvs(10, _RNG),
    "p": sb.Lognormal(2, 0.12).rvs(6, _RNG),
    "t": sb.Lognormal(1.4, 0.03).rvs(10, _RNG),
}
VESSEL = "Weibull(20, 400) > Formula('p*r/t', p=GumbelMax(8, 0.6), r=120, t=Uniform(3.9, 4.1))"


def vessel(text):
    stress = sb.Formula(text, p=sb.Lognormal(), r=120, t=sb.Lognormal())
    return sb.StressStrength(sb.Lognormal(), stress)


@pytest.fixture(scope="module")
def fits():
    """One model that is exact, and the same behind a kink, so that it is sampled."""
    censored = DATA | {"unit": stats.CensoredData(DATA["unit"], right=[400, 410])}
    return [vessel(text).fit(**censored) for text in ("p*r/t", "min(p*r/t, 1e9)")]


@pytest.mark.parametrize(
    ("text", "inputs", "reason"),
    [
        ("x + q", {"x": Z}, "at character 5 .* q is an unknown name"),
        ("x", {"x": Z, "y": Z}, "does not depend on y"),
        ("sqrt(x)", {"x": sb.Normal(4, 1)}, r"no value where x = -.* about 3e-05"),
        ("x/t", {"x": Z, "t": 0}, "no value where x = 0, t = 0"),
        ("x > 1", {"x": Z}, "use StressStrength"),
        ("__import__('os')", {"x": Z}, "has no meaning here"),
        ("9^9^9^9*x", {"x": Z}, "past the limit"),
        (total("{}", 21), normals(21), "past the limit of 20"),
        ("x", {"x": sb.Series(Z, 5.0)}, "with min or max"),
    ],
)
def test_a_formula_that_means_nothing_is_refused(text, inputs, reason):
    with pytest.raises(sb.InputError, match=reason):
        sb.Formula(text, **inputs)


def test_large_numbers_and_remote_gaps_are_ordinary():
    rate = sb.Formula("1e7*exp(-5000/T)", T=sb.Normal(300, 5))
    assert rate.cdf(1e7 * np.exp(-5000 / 285)) == pytest.approx(Z.cdf(-3), rel=1e-6)
    assert sb.Formula("sqrt(x)", x=sb.Normal(10, 1)).cdf(3) == pytest.approx(Z.cdf(-1), rel=1e-6)


@pytest.mark.parametrize("join", [sb.StressStrength, sb.Series])
def test_one_name_in_two_formulas_is_refused(join):
    with pytest.raises(sb.InputError, match=r"input called t.* write one formula"):
        join(
            sb.Formula("s*t", s=9, t=sb.Normal(4, 0.1)), sb.Formula("p/t", p=9, t=sb.Normal(4, 0.1))
        )


def test_a_threshold_that_is_unknown_is_refused_inside_but_not_beside_a_formula():
    inside = sb.Formula("x*y", x=sb.ShiftedExponential(), y=sb.Gamma(9, 1))
    with pytest.raises(sb.InputError, match="where the values of x begin"):
        sb.StressStrength(inside, 1).fit(x=DATA["p"]).reliability()
    strength, stress = (
        sb.ShiftedExponential(),
        sb.Formula("x + y", x=sb.Gamma(2, 1), y=sb.Gamma(3, 1)),
    )
    found, wanted = (
        sb.StressStrength(strength, each).fit(unit=DATA["p"]).fitted_model.failure_probability()
        for each in (stress, sb.Gamma(5, 1))
    )
    assert found == pytest.approx(wanted, rel=0.01)


def test_it_prints_parses_and_pickles():
    model = sb.parse_model(VESSEL)
    assert sb.parse_model(repr(model)) == pickle.loads(pickle.dumps(model)) == model
    assert sb.parse_model(VESSEL.replace("p*r/t", "p*t/r")) != model
    assert vessel("p*r/t").roles == ("unit", "system", "p", "t", "stress")


@pytest.mark.parametrize("interval", [None, "profile", "logit", "bootstrap"])
def test_sampling_gives_the_bounds_of_the_exact_form(fits, interval):
    options = {"replications": 99, "rng": 1} if interval == "bootstrap" else {}
    exact, sampled = (fit.failure_probability(interval=interval, **options) for fit in fits)
    assert sampled.value == pytest.approx(exact.value, rel=0.01, abs=0)
    # The limits are powers of ten away, so what is compared is how far they reach.
    found, wanted = (np.log([x.low, x.high]) - np.log(x.value) for x in (sampled, exact))
    assert found == pytest.approx(wanted, rel=0.005)


def test_sampling_gives_the_other_quantities_of_the_exact_form(fits):
    for ask in (
        lambda fit: fit.mean_remaining_strength(),
        lambda fit: fit.reliability_index(),
        lambda fit: fit.quantile(0.99, role="stress", interval="wald"),
    ):
        exact, sampled = map(ask, fits)
        assert [sampled.low, sampled.high] == pytest.approx([exact.low, exact.high], rel=0.005)


def test_the_index_has_the_limits_of_the_failure_probability(fits):
    index, failure = fits[0].reliability_index(), fits[0].failure_probability()
    assert Z.isf([failure.high, failure.low]) == pytest.approx([index.low, index.high], rel=1e-4)
    assert index.se == pytest.approx(failure.se / Z.pdf(index.value), rel=1e-9)


def test_the_design_point_of_lognormals_is_the_textbook_one():
    hoop = sb.Formula("p*r/t", p=sb.Lognormal(2, 0.12), r=120, t=sb.Lognormal(1.4, 0.03))
    model = sb.StressStrength(sb.Lognormal(6, 0.07), hoop)
    variances = np.square([0.07, 0.12, 0.03])
    shares = dict(zip(["unit", "p", "t"], variances / variances.sum(), strict=True))
    assert model.shares() == pytest.approx(shares, rel=1e-4)
    point = model.design_point()
    assert point["unit"] == pytest.approx(point["p"] * 120 / point["t"], rel=1e-5)
    score = model.reliability_index() * shares["p"] ** 0.5
    assert point["p"] == pytest.approx(np.exp(2 + 0.12 * score), rel=1e-5)


def test_the_command_names_the_sample_that_costs_most(tmp_path):
    rows = (f"{role},{value}" for role, values in DATA.items() for value in values)
    (path := tmp_path / "vessel.csv").write_text("\n".join(["role,value", *rows]))
    model = vessel("p*r/t")
    found = json.loads(run(f'fit {path} --model "{model!r}" --method mle --json').out)
    # For normal logs, a sample's part of the index's variance is (share + (index share)²/2) / n.
    index, shares = found["reliability_index"]["mle"]["value"], found["shares"]
    parts = {k: (shares[k] + (index * shares[k]) ** 2 / 2) / len(DATA[k]) for k in DATA}
    wanted = {role: part / sum(parts.values()) for role, part in parts.items()}
    assert found["sample_shares"] == pytest.approx(wanted, rel=1e-3)
    assert "Design point" in run(f'eval "{VESSEL}"').out


def test_size_finds_a_thickness_and_keeps_it_positive():
    def model(t):
        return sb.StressStrength(
            sb.Weibull(20, 400), sb.Formula("p/t^2", p=sb.GumbelMax(960, 70), t=t)
        )

    found = sb.size(model(2), target=0.9999, vary="t")
    assert str(found).startswith("The smallest t")
    stress = sb.GumbelMax(960 / found.value**2, 70 / found.value**2)
    failure = sb.StressStrength(sb.Weibull(20, 400), stress).failure_probability()
    assert failure == pytest.approx(1e-4, rel=1e-6)
    sampled = sb.size(sb.parse_model(VESSEL), target=0.9999, vary="r")
    assert str(sampled).endswith("R falls as it grows.")
    assert sampled.model.failure_probability() == pytest.approx(1e-4, rel=1e-3)
