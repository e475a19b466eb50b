import html
import pickle
import random
import shlex
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import stats

import standby as sb
from standby._studies.studyfile import read_study
from standby._text import family, growth
from standby._text.formula import FormulaReader
from standby._text.tokens import Tokens
from standby._user_families.statement import state
from tests.commands import enter_scratch_folder, refusal, run

BURR = "Burr(c, k): sf = (1 + x^c)^-k"
FLAG = f"--family {shlex.quote(BURR)}"
STUDY = """\
version = 1
families = ["Burr(c, k): sf = (1 + x^{c})^-k"]
model = "Burr(2, {k}) > Burr(2, 4)"
methods = ["mle"]
replications = 4
[sizes]
unit = 30
stress = 30
[grid]
k = [1]
"""


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    enter_scratch_folder(tmp_path, monkeypatch)


def value(formula, parameters="a", **values):
    written = family.read(f"F({parameters}): sf = {formula}")
    return float(written.formula.subs({s: values[s.name] for s in written.formula.free_symbols}))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-a^2", -9),
        ("2^a^2", 512),
        ("x**-a*4", 0.5),
        ("a/x/2 - 1 - 1", -1.25),
        ("\N{MINUS SIGN}a² · x⁻¹", -4.5),
        ("e^{-[a - x]} * 1.5e+1", 15 / np.e),
        ("ln(a) + √(x) + π", np.log(3) + 2**0.5 + np.pi),
        ("Phi(a - x) + phi(x)", stats.norm.cdf(1) + stats.norm.pdf(2)),
        ("lowergamma(a, x)/Γ(a) + Beta(a, x)", stats.gamma.cdf(2, 3) + 1 / 12),
    ],
)
def test_formulas_mean_what_they_do_on_paper(formula, expected):
    assert value(formula, a=3, x=2) == pytest.approx(expected, rel=1e-13)


def test_precedence_is_pythons():
    rng = random.Random(0)
    for _ in range(100):
        text = "a"
        for sign in rng.sample(["+", "-", "*", "/", "**", "**-", "*-"], 4):
            text += sign + rng.choice(["x", "b", "(x + b)", "2"])
        values = {"a": 1.1, "b": 0.7, "x": 1.3}
        found = value(f"{text} + b/7", "a, b", **values)
        assert found == pytest.approx(eval(f"{text} + b/7", {}, values), rel=1e-11), text


def test_any_name_is_just_a_parameter():
    names = ["lambda", "gamma", "beta", "E", "I", "S", "N", "pi"]
    formula = " + ".join(f"{10**i}*{name}" for i, name in enumerate(names)) + " + Gamma(x)"
    assert value(formula, ", ".join(names), x=1, **dict.fromkeys(names, 2)) == 22222223


@pytest.mark.parametrize(
    ("text", "call", "expected"),
    [
        (BURR, "Burr(2, k=3)", stats.burr12(2, 3)),
        ("G(mu: real, s): cdf = exp(-exp(-(x - mu)/s))", "G(-1, 2)", stats.gumbel_r(-1, 2)),
        ("H(σ): pdf = 2*phi(x/σ)/σ", "H(σ=2)", stats.halfnorm(0, 2)),
        ("L(E: real, I): sf = 1 - Phi((ln(x) - E)/I)", "L(0, 2)", stats.lognorm(2)),
        ("P(lambda, b): cdf(t) = (t/b)^lambda; 0 < t ≤ b", "P(2, 3)", stats.powerlaw(2, 0, 3)),
        ("C(s): sf = 2*acot(x/s)/pi", "C(2)", stats.halfcauchy(0, 2)),
        ("Q(p: (0, 1)): sf = p^x", "Q(0.5)", stats.expon(0, 1 / np.log(2))),
    ],
)
def test_families_match_scipy(text, call, expected):
    model = sb.parse_model(f"{call} > scipy.stats.norm()", families=[text])
    block = pickle.loads(pickle.dumps(model.strength))
    points = expected.ppf([1e-9, 0.3, 0.9, 1 - 1e-6])
    np.testing.assert_allclose(block.cdf(points), expected.cdf(points), rtol=1e-9)
    np.testing.assert_allclose(block.sf(points), expected.sf(points), rtol=1e-9)
    np.testing.assert_array_equal(block.ppf([0, 1]), expected.support())
    assert repr(sb.parse_model(repr(model), families=[text])) == repr(model)


@pytest.mark.parametrize(
    ("support", "ends"),
    [
        ("x > 1", (1, sp.oo)),
        ("2 >= x > -1", (-1, 2)),
        ("x < 0", (-sp.oo, 0)),
        ("-∞ < x < +inf", (-sp.oo, sp.oo)),
    ],
)
def test_supports(support, ends):
    assert family.read(f"F(a): pdf = a; {support}").support == ends


# The $ marks the character that the message must name.
@pytest.mark.parametrize(
    ("marked", "words"),
    [
        ("$", "the family's name"),
        ("$weibull(a): sf = exp(-a*x)", "Weibull is built in"),
        ("$None(a): sf = exp(-a*x)", "Rename"),
        ("F(a, $b): sf = exp(-a*x) + b - b", "nothing depends on b"),
        ("F(a, $a): sf = a", "already a parameter"),
        ("F($x): sf = x", "already the variable"),
        ("F(a: $rael): sf = a", "Did you mean 'real'"),
        ("F(a: $(-1, 1)): sf = a", "2*p - 1"),
        ("F(a): $cfd = a", "sf, cdf or pdf"),
        ("F(a): sf = $epx(-a*x)", "Did you mean 'exp'"),
        ("F(alpha): sf = x^$alhpa", "Did you mean 'alpha'"),
        ("F(a): sf = exp(-$ax)", "Did you mean 'a*x'"),
        ("F(a): sf = exp(-2$x)", "write *"),
        ("F(a): sf = a$(1 + x)", "write *"),
        ("F(gamma): sf = $gamma(1 + x)", "write Gamma(...)"),
        ("F(e): sf = $e^-x", "exp(...)"),
        ("F(a): sf = $gamma(a, x)", "uppergamma"),
        ("F(a): sf = (a + x$", "character 12 is still open"),
        ("F(a): sf = a$)", "No bracket is open"),
        ("F(a): sf = a$/(x - x)", "no finite real value"),
        ("F(a): sf = a*$asin(2)", "no finite real value"),
        ("F(a): sf = a; $0 < 2*x < 1", "x alone"),
        ("F(a): sf = a; $1 < x < 0", "lower end"),
        ("F(a): sf = $__import__('os')", "no meaning"),
        ("F(a): sf = a$.real", "no meaning"),
        ("F(a): sf = 9^9$^9^2", "limit of 50"),
        ("F(a): sf = (1 + x)$^1e9", "limit of 50"),
        ("F(a): sf = 2$^(a/(1 - 0.999999999))", "limit of 50"),
        ("F(a): sf = $gamma(1e9)", "limit of 50"),
        ("F(a): sf = $factorial(x - x + 1e9)", "limit of 50"),
        ("F(a): sf = exp(1e9$*log(2))", "limit of 50"),
        ("F(a): sf = ((1 + x)^50)$^50", "limit of 50"),
        ("F(a): sf = ((1 + x)^40 + 1)$^40", "multiplied out"),
        ("F(a): sf = (12*x)$^0.987654321", "denominator"),
        ("F(a): sf = $exp(-1e9*x)", "limit of 1,000"),
        ("F(a): sf = $exp(exp(9))", "100 digits"),
        ("F(a): sf = 1e30$^4", "100 digits"),
        ("F(a): sf = $1e999999999", "1e30"),
        ("F(a): sf = $gamma(gamma(gamma(x)))", "stacked"),
        ("F(a): sf = x$^x^x^x^x^x", "stacked"),
        ("F(a): sf = $" + "9" * 31, "30 characters"),
        ("F(a): sf = " + "(" * 21 + "$((a", "20 levels"),
        ("F(a): sf = " + "a+" * 196 + "a$+a", "limit of 400"),
    ],
)
def test_a_mistake_is_shown_with_its_position(marked, words):
    with pytest.raises(sb.InputError) as caught:
        sb.parse_model("Normal() > Normal()", families=[marked.replace("$", "")])
    assert f"at character {marked.index('$') + 1} (" in str(caught.value)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("families", "words"),
    [
        ([BURR, BURR], "another family is called Burr"),
        ([BURR] * 21, "limit of 20"),
        ([BURR + " " * 2000], "limit of 2,000"),
        ([1], "must be a list"),
        (["F(a): sf = exp(-a*x)/2"], r"0\.5 and not 1.* Check the formula\. A parameter is"),
    ],
)
def test_other_refusals(families, words):
    with pytest.raises(sb.InputError, match=words):
        sb.parse_model("Normal() > Normal()", families=families)


def test_a_derivation_that_never_ends_is_stopped(monkeypatch):
    def endless(*_, **__):
        while True:
            pass

    monkeypatch.setattr(family, "family", endless)
    monkeypatch.setattr(growth, "MOST_SECONDS", 0.01)
    with ThreadPoolExecutor(1) as pool, pytest.raises(sb.InputError, match="seconds"):
        pool.submit(sb.parse_model, "F() > F()", families=["F(a): sf = exp(-a*x)"]).result()


@pytest.mark.parametrize("stem", ["cot", "sec", "csc", "coth", "sech", "csch"])
@pytest.mark.parametrize("prefix", ["", "arc"])
def test_elementary_functions_are_rewritten_to_their_equals(prefix, stem):
    written = family.read(f"F(a): sf = {prefix}{stem}(a*x)")
    x, (a,) = written.variable, dict(written.domains)
    stated = state("F", {"sf": written.formula}, x, [a], None, None).formula
    point = 0.4 if prefix + stem == "arcsech" else 1.3
    found = stated.subs(dict.fromkeys(stated.free_symbols, point))
    assert float(found) == pytest.approx(getattr(mpmath, prefix[:1] + stem)(point**2), rel=1e-13)


def test_a_caller_may_allow_more_functions():
    a, b = sp.symbols("a b")
    more = {"min": sp.Min, "abs": sp.Abs}
    reader = FormulaReader(Tokens("min(a, 2, abs(b))"), {"a": a, "b": b}, more)
    assert reader.read() == sp.Min(a, 2, abs(b))


def test_every_command_takes_a_family(scratch):
    # With one c, R is the stress's share of the two k.
    found = run(f'eval "Burr(2, 1) > Burr(2, 4)" {FLAG} --json').json
    assert found["reliability"] == pytest.approx(4 / 5, rel=1e-9)
    # n in parallel fail with 4 B(4, n + 1): 1/5, 1/15, 1/35.
    found = run(f'size "Parallel(Burr(2, 1), n=1) > Burr(2, 4)" --target 0.95 {FLAG} --json').json
    assert found["reliability"] == pytest.approx(34 / 35, rel=1e-9)
    assert "k_stress" in run(f'derive "Burr(c=2) > Burr(c=2)" {FLAG}').out
    assert "lambda_=" in refusal(f'eval "Burr(lambda=1) > Burr(2, 4)" {FLAG}')


def test_a_fit_and_its_report(scratch):
    x, y = (stats.burr12(2, k).rvs(15, random_state=k) for k in (1, 4))
    np.savetxt("d.csv", np.c_[x, y], delimiter=",", header="unit,stress", comments="")
    line = f"fit d.csv --model 'Burr(c=2) > Burr(c=2)' --family '{BURR}; 0<x<inf' --method mle"
    found = run(f"{line} --json --report r.html").json
    assert found["params"]["unit.k"] == pytest.approx(1 / np.log1p(x**2).mean(), rel=1e-7)
    page = Path("r.html").read_text(encoding="utf-8")
    assert "<x<" not in page
    assert line in html.unescape(page)


def test_a_study_runs_resumes_and_notices_a_new_formula(scratch):
    Path("s.toml").write_text(STUDY)
    first = run("simulate s.toml --workers 2 --json")
    assert first.json["cells"][0]["results"][0]["truth"] == pytest.approx(0.8)
    again = run("simulate s.toml --json")
    assert (again.out, "already saved" in again.err) == (first.out, True)
    key = read_study("s.toml").cells[0].key
    Path("s.toml").write_text(STUDY.replace("x^{c}", "2*x^{c}"))
    assert read_study("s.toml").cells[0].key != key
    assert "--force" in refusal("simulate s.toml")


@pytest.mark.parametrize("name", ["Power", "linear", "Uniform", "Formula", "Reliability"])
def test_a_name_that_was_free_in_a_release_stays_free(name):
    text = f"{name}(a): sf = exp(-a*x)"
    model = sb.parse_model(f"{name}(2) > Exponential(6)", families=[text])
    assert model.reliability() == pytest.approx(6 / 8)
