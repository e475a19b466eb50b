"""Estimates, information and symbols in a derivation, against fits and quadrature."""

import re
import shutil
import subprocess

import numpy as np
import pytest
import sympy as sp

import standby as sb
from standby._cli import main
from standby.symbolic import derive

BURR = "Burr(c, k): sf = (1 + x^c)^-k"
X = [1.2, 1.9, 0.9, 2.2, 1.4, 3.6]


def parsed(block):
    return sb.parse_model(f"{block} > 1", families=[BURR] * ("Burr" in block))


@pytest.mark.parametrize(
    ("block", "closed"),
    [
        ("Exponential()", [True]),
        ("Normal()", [True, True]),
        ("Lindley()", [True]),
        ("Weibull(2.5)", [True]),
        ("Burr(2)", [True]),
        ("ShiftedExponential()", [True, True]),
        ("Weibull()", [False, False]),
    ],
)
def test_estimates_in_closed_form(block, closed):
    model = parsed(block)
    d, params = derive(model), model.fit(unit=X).params
    assert [form is not None for form in d.mle.values()] == closed
    (z, size), least = d.samples["unit"], sp.Symbol("z_min", real=True)
    for name in np.array(list(params))[closed]:
        form = d.mle[name].subs({size: len(X), least: min(X)}).doit()
        assert float(form.subs({z[i + 1]: x for i, x in enumerate(X)})) == pytest.approx(
            params[name]
        )
        assert float(d.with_data(unit=X).mle[name]) == pytest.approx(params[name])


def test_survivors_count_in_an_estimate_and_leave_no_expected_information():
    d = derive("Exponential() > 1").with_data(unit=sb.Sample([1, 2, 5], censored=[0, 0, 1]))
    assert d.mle == {"unit.rate": sp.Rational(1, 4)} and d.information is None


@pytest.mark.parametrize(
    "block",
    [
        "Normal()",
        "Gamma()",
        "Weibull()",
        "GumbelMax()",
        "Loglogistic()",
        "Burr()",
    ],
)
def test_the_expected_information_and_the_variance(block):
    model = parsed(block)
    fit, d = model.fit(unit=X), derive(model).with_data(unit=X)
    information = np.atleast_2d(d.evaluate(d.information, fit.params))
    wanted = fit.reliability("wald", 0.01, information="expected")
    u = d.evaluate(d.u, fit.params)
    assert u @ np.linalg.solve(information, u) == pytest.approx(wanted.se**2, rel=1e-6)
    assert d.evaluate(d.variance, fit.params) == pytest.approx(wanted.se**2, rel=1e-6)


@pytest.mark.parametrize(
    "block", ["Truncated(Weibull(), high=4)", "ShiftedExponential()", "ExponentialMixture()"]
)
def test_information_with_no_closed_form(block):
    assert derive(parsed(block)).information is None


def test_the_readers_own_symbols():
    chosen = {"active.rate": "λ", "spare.rate": sp.Symbol("a_1"), "unit": "t"}
    d = derive("parallel_standby", n=2, symbols=chosen)
    assert list(map(str, d.parameters)) == ["lambda", "a_1", "theta"]
    assert d.printed_sum.free_symbols == d.reliability.free_symbols == set(d.parameters)
    letters = [*d.parameters, *d.hyperparameters, *(x for pair in d.samples.values() for x in pair)]
    assert str(d.samples["unit"][0]) == "t" and len(set(map(str, letters))) == len(letters)


@pytest.mark.parametrize(
    ("symbols", "words"),
    [
        ({"unit.shap": "a"}, "Did you mean 'unit.shape'"),
        ({"unit.shape": "a", "unit.scale": "a"}, "stands for something else"),
        ({"unit.shape": "v"}, "stands for something else"),
        ({"unit.shape": r"\input{x} $"}, "a short name"),
        ({"n": "n"}, "cannot stay a symbol"),
        (["a"], "must be a dict"),
    ],
)
def test_bad_symbols(symbols, words):
    with pytest.raises(sb.InputError, match=words):
        derive("LoadSharing(Weibull(), n=2) > 1", symbols=symbols)


def test_k_and_n_stay_symbols():
    known = sb.parse_model("KOutOfN(Exponential(), k=2, n=4) > Exponential()")
    d = derive("KOutOfN(Exponential(), k=s, n=m) > Exponential()")
    assert "k=s, n=m" in repr(d) and not d.reliability.has(sp.Integral)
    assert derive(known, symbols={"k": "s", "n": "m"}).reliability == d.reliability
    point, numbers = dict(zip(d.symbols, (0.7, 1.5), strict=True)), derive(known)
    for name in ("reliability", "u"):
        wanted = numbers.evaluate(getattr(numbers, name), point)
        assert d.evaluate(getattr(d, name), point | {"s": 2, "m": 4}) == pytest.approx(wanted)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_a_burr_pair_takes_three_pages_and_no_helper(tmp_path, capsys):
    model = "Burr(Unknown('c')) > Burr(Unknown('c'))"
    assert main(["derive", model, "--family", BURR, "--symbol", "unit.k=alpha", "--latex"]) == 0
    (tmp_path / "burr.tex").write_text(text := capsys.readouterr().out)
    assert r"\hat{\alpha}" in text and not re.search(r"H_\{\d", text)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "burr.tex"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert int(re.search(r"\((\d+) pages", said)[1]) <= 3 and "Overfull" not in said


def test_a_part_with_no_formula_is_left_out_with_its_reason():
    d, model = derive("Batched(Normal(3, 1)) > 1"), sb.parse_model("Batched(Normal(3, 1), 2) > 1")
    assert d.evaluate(d.reliability, [2]) == pytest.approx(model.reliability())
    assert "R = " in str(d) and "Log-likelihood" not in str(d) and "comes in batches" in str(d)
    text = str(derive("Weibull(2) > Formula('2*p', p=Lognormal())"))
    assert "mu_p_hat = " in text and "no survival function" in text
