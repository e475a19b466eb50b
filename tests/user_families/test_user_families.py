"""`sb.family`: from a formula to a block, a fit and a module."""

import importlib.util
import inspect
import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from operator import methodcaller

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats
from sympy import erf, erfc, exp, gamma, log, pi, sqrt, uppergamma

import standby as sb
from standby.symbolic import derive

x, a, b, c = sp.symbols("x a b c", positive=True)
y, m = sp.symbols("y m", real=True)

STATED = {
    "Burr": ("sf", (1 + x**a) ** -b, (a, b)),
    "Kumaraswamy": ("cdf", 1 - (1 - x**a) ** b, (a, b)),
    "Gompertz": ("sf", exp(-a / b * (exp(b * x) - 1)), (a, b)),
    "Exponentiated": ("cdf", (1 - exp(-b * x)) ** a, (a, b)),
    "Lomax": ("pdf", a * b**a / (x + b) ** (a + 1), (a, b)),
    "Pareto": ("sf", (b / x) ** a, (a, b)),
    "Erlang": ("sf", (1 + a * x) * exp(-a * x), (a,)),
    "Wald": ("pdf", sqrt(b / (2 * pi * x**3)) * exp(-b * (x - a) ** 2 / (2 * a**2 * x)), (a, b)),
    "Weibull": ("sf", exp(-((x / b) ** a)), (a, b)),
    "Exponential": ("cdf", 1 - exp(-a * x), (a,)),
    "Lindley": ("pdf", a**2 / (1 + a) * (1 + x) * exp(-a * x), (a,)),
    "Lognormal": ("cdf", (1 + erf((log(x) - m) / (a * sqrt(2)))) / 2, (m, a)),
    "Lognormal by erfc": ("sf", erfc((log(x) - m) / (a * sqrt(2))) / 2, (m, a)),
    "Gamma": ("sf", uppergamma(a, x / b) / gamma(a), (a, b)),
    "Gamma by density": ("pdf", x ** (a - 1) * exp(-x / b) / (gamma(a) * b**a), (a, b)),
    "Normal": ("pdf", exp(-((y - m) ** 2) / (2 * a**2)) / (a * sqrt(2 * pi)), (m, a)),
}


class _Kumaraswamy(stats.rv_continuous):
    def _pdf(self, x, a, b):
        return stats.beta.pdf(x**a, 1, b) * a * x ** (a - 1)

    def _cdf(self, x, a, b):
        return stats.beta.cdf(x**a, 1, b)

    def _sf(self, x, a, b):
        return stats.beta.sf(x**a, 1, b)


SCIPY = {
    "Burr": stats.burr12,
    "Kumaraswamy": _Kumaraswamy(a=0, b=1),
    "Gompertz": lambda a, b: stats.gompertz(a / b, scale=1 / b),
    "Exponentiated": lambda a, b: stats.exponweib(a, 1, scale=1 / b),
    "Lomax": lambda a, b: stats.lomax(a, scale=b),
    "Pareto": lambda a, b: stats.pareto(a, scale=b),
    "Erlang": lambda a: stats.gamma(2, scale=1 / a),
    "Wald": lambda a, b: stats.invgauss(a / b, scale=b),
}


@cache
def made(name):
    kind, formula, parameters = STATED[name]
    variable = y if formula.has(y) else x
    return sb.family(name, **{kind: formula}, variable=variable, parameters=parameters)


def close(wanted, tolerance=1e-10):
    return pytest.approx(wanted, rel=tolerance, abs=0)


@pytest.mark.parametrize("name", SCIPY)
def test_both_tails_match_scipy(name):
    values = (2.5, 6.0)[: len(STATED[name][2])]
    block, other = made(name)(*values), SCIPY[name](*values)
    chances = np.array([1e-25, 1e-9, 0.01, 0.4])
    low = block.ppf(chances[2:] if name == "Pareto" else chances)
    high = block.isf(chances)
    assert block.cdf(low) == close(other.cdf(low))
    assert block.cdf(low) == close(chances[-len(low) :])
    assert block.logsf(low) == close(np.log1p(-other.cdf(low)))
    assert block.sf(high) == close(other.sf(high))
    assert block.pdf(np.r_[low, high]) == close(other.pdf(np.r_[low, high]))
    assert (block.ppf(0), block.ppf(1)) == other.support()
    assert stats.kstest(block.rvs(300, rng=1), other.cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("name", "kernel", "point", "values"),
    [
        ("Burr", "log_sf", 1e100, (4, 0.5)),
        ("Burr", "log_pdf", 1e100, (4, 0.5)),
        ("Burr", "log_cdf", 1e-100, (4, 0.5)),
        ("Exponentiated", "log_sf", 500, (3, 2)),
        ("Exponentiated", "log_cdf", 1e-200, (3, 2)),
        ("Exponentiated", "log_pdf", 1e-200, (3, 2)),
        ("Gompertz", "log_pdf", 200, (0.1, 2)),
        ("Gompertz", "log_cdf", 1e-150, (0.1, 2)),
        ("Kumaraswamy", "log_sf", 1 - 2**-40, (3, 2)),
    ],
)
def test_derivatives_hold_where_the_formula_overflows(name, kernel, point, values):
    kind, formula, parameters = STATED[name]
    sf = formula if kind == "sf" else 1 - formula
    exact = log({"log_sf": sf, "log_cdf": 1 - sf, "log_pdf": -sf.diff(x)}[kernel])
    logged = [each.name in made(name)._logged for each in parameters]
    with np.errstate(all="ignore"):
        arguments = np.where(logged, np.log(values), values)
        found = getattr(made(name)._kernels, kernel)(np.float64(point), *arguments, order=3)
    forms = {(): exact}
    for key in [(0,), (1,), (0, 0), (0, 1), (1, 1), (0, 0, 0), (0, 0, 1), (1, 1, 1)]:
        symbol = parameters[key[-1]]
        forms[key] = forms[key[:-1]].diff(symbol) * (symbol if logged[key[-1]] else 1)
    with mpmath.workdps(1500):
        function = sp.lambdify([x, *parameters], list(forms.values()), "mpmath", cse=True)
        precise = map(float, function(*map(mpmath.mpf, (point, *values))))
    for key, wanted in zip(forms, precise, strict=True):
        assert found.get(key, 0.0) == pytest.approx(wanted, rel=1e-9, abs=1e-9), key


@settings(derandomize=True, max_examples=25, deadline=None)
@given(
    name=st.sampled_from(["Burr", "Gompertz", "Exponentiated", "Lomax"]),
    logs=st.tuples(st.floats(-1, 3), st.floats(-1, 6)),
    log_chance=st.floats(-55, -0.7),
)
def test_quantiles_undo_both_tails(name, logs, log_chance):
    block, chance = made(name)(*np.exp(logs)), np.exp(log_chance)
    assert block.cdf(block.ppf(chance)) == close(chance)
    assert block.sf(block.isf(chance)) == close(chance)


@pytest.mark.parametrize("name", ["Burr", "Kumaraswamy", "Gompertz", "Erlang", "Wald"])
def test_a_tiny_failure_probability_in_a_structure(name):
    values = (2.5, 6.0)[: len(STATED[name][2])]
    other = SCIPY[name](*values)
    model = sb.StressStrength(sb.KOutOfN(made(name)(*values), k=2, n=12), sb.Lognormal(-2.8, 0.1))
    stress = stats.lognorm(0.1, scale=np.exp(-2.8))
    t = np.exp(np.linspace(-4.2, -0.4, 600))
    wanted = integrate.trapezoid(
        stats.binom.sf(10, 12, other.cdf(t)) * stress.pdf(t) * t, np.log(t)
    )
    assert wanted < 1e-3
    assert model.failure_probability() == close(wanted, 1e-9)


@pytest.mark.parametrize("censored", [False, True])
@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("Burr", (2, 3)),
        ("Burr", (1.2, 4000)),
        ("Kumaraswamy", (2, 5)),
        *((name, (0.2 / scale, 2 / scale)) for name in ["Gompertz"] for scale in (1e-3, 1e3)),
        *(("Exponentiated", (3, 1 / scale)) for scale in (1e-3, 1e3)),
        *(("Lomax", (1.5, scale)) for scale in (1e-3, 1e3)),
        ("Wald", (2e3, 5e3)),
    ],
    ids=str,
)
def test_fits_reach_scipys_maximum_unaided(name, truth, censored):
    values = made(name)(*truth).rvs(60, rng=3)
    limit = np.quantile(values, 0.7) if censored else values.max()
    seen, lost = values[values <= limit], np.sum(values > limit)
    data = stats.CensoredData(seen, right=[limit] * lost) if censored else values
    fit = sb.StressStrength(made(name)(), made(name)(*truth)).fit(unit=data)

    def height(logs):
        law = SCIPY[name](*np.exp(logs))
        return law.logpdf(seen).sum() + lost * law.logsf(limit)

    found = np.log(list(fit.params.values()))
    assert fit.log_likelihood == pytest.approx(height(found), abs=1e-8)
    assert fit.log_likelihood > height(np.log(truth))
    assert optimize.approx_fprime(found, height, 1e-7) == pytest.approx([0, 0], abs=2e-3)


@pytest.mark.parametrize("name", [name for name in STATED if name not in SCIPY])
def test_a_built_in_family_restated_gives_the_same_numbers(name):
    theirs, ours = getattr(sb, name.split()[0]), made(name)
    values = np.array([2.5, 1.5][: len(STATED[name][2])])
    chances = [1e-25, 1e-3, 0.5]
    for quantile in ("ppf", "isf"):
        wanted = getattr(theirs(*values), quantile)(chances)
        assert getattr(ours(*values), quantile)(chances) == close(wanted)
    strengths = theirs(*values).rvs(30, rng=1)
    data = stats.CensoredData.right_censored(strengths, np.arange(30) % 5 == 0)
    stress = sb.Weibull(3, theirs(*values).ppf(0.3))
    first, second = (
        sb.StressStrength(sb.Parallel(family(), n=2), stress).fit(unit=data)
        for family in (ours, theirs)
    )
    assert list(first.params.values()) == close(list(second.params.values()), 1e-8)
    assert first.covariance == pytest.approx(second.covariance, rel=1e-7, abs=1e-12)
    assert first.reliability().low == close(second.reliability().low, 1e-6)
    assert first.lindley().reliability().value == close(second.lindley().reliability().value, 1e-8)


@cache
def burr_data():
    return {"unit": made("Burr")(2, 1).rvs(40, rng=1), "stress": made("Burr")(2, 4).rvs(40, rng=2)}


@cache
def burr_fit():
    Burr = made("Burr")
    return sb.StressStrength(sb.KOutOfN(Burr(), k=2, n=4), Burr()).fit(**burr_data())


def test_the_posterior_is_that_of_a_grid():
    Burr, values = made("Burr"), burr_data()["unit"]
    posterior = sb.StressStrength(Burr(), sb.Exponential(2)).fit(unit=values).posterior()
    first, second = np.meshgrid(np.geomspace(0.8, 5, 30), np.geomspace(0.3, 3, 30))
    weights = np.exp(stats.burr12.logpdf(values[:, None, None], first, second).sum(axis=0))
    grid = sb.StressStrength(Burr(first, second), sb.Exponential(2)).reliability()
    assert posterior.reliability().value == close(np.average(grid, weights=weights), 1e-4)


def test_lindley_is_its_derivation():
    data = {"unit": burr_data()["unit"][:15]}
    fit = sb.StressStrength(made("Burr")(), sb.Exponential(2)).fit(**data)
    d = derive(fit.model).with_data(**data).with_prior()
    assert d.reliability.has(sp.Integral)
    assert d.evaluate(d.lindley, fit.params) == close(fit.lindley().reliability().value, 1e-9)


def test_a_parameter_in_the_support_is_a_threshold():
    Pareto = made("Pareto")
    values = Pareto(3, 20).rvs(40, rng=1)
    fit = sb.StressStrength(Pareto(), sb.Weibull(2, 15)).fit(unit=values)
    shape = len(values) / np.log(values / values.min()).sum()
    assert list(fit.params.values()) == close([shape, values.min()], 1e-7)
    with pytest.raises(sb.EstimationError, match="threshold"):
        fit.lindley()


def test_a_share_and_a_given_support():
    cdf = x * (1 + c * (1 - x))
    Tilted = sb.family("Tilted", cdf=cdf, variable=x, parameters=[c], domains={c: (0, 1)})
    assert Tilted(0.5).cdf(0.2) == close(0.28)
    with pytest.raises(sb.InputError, match="from 0 to 1"):
        Tilted(1.5)
    Flat = sb.family("Flat", pdf=1 / (a - m), variable=y, parameters=(m, a), support=(m, a))
    assert Flat(-1, 3).cdf([-2, 0, 4]) == pytest.approx([0, 0.25, 1])
    with pytest.raises(sb.InputError, match="empty support"):
        Flat(3, 1)


@pytest.mark.parametrize(
    ("symbols", "labels"),
    [
        (("lambda", "name", "t"), ["lambda", "name_"]),
        ((r"\alpha_{1}", "β", "order"), ["alpha_1", "β"]),
        (("np", "x", "out"), ["np", "x"]),
        (("t0", "gamma", "self"), ["t0", "gamma"]),
    ],
)
def test_any_name_will_do(symbols, labels):
    shape, scale, variable = (sp.Symbol(name, positive=True) for name in symbols)
    sf = exp(-((variable / scale) ** shape))
    Family = sb.family("total", sf=sf, variable=variable, parameters=(shape, scale))
    by_label = Family(**dict(zip(labels, (2, 3), strict=True)))
    by_signature = Family(**dict(zip(inspect.signature(Family).parameters, (2, 3), strict=False)))
    assert by_label == by_signature == Family(2, 3)
    assert by_label.sf(4) == close(sb.Weibull(2, 3).sf(4))
    model = sb.StressStrength(Family(name="bolt"), sb.Weibull(2, 1))
    assert model.parameters == tuple(f"bolt.{label}" for label in labels)
    assert len(derive(model).log_likelihood.free_symbols & set(derive(model).parameters)) == 2


bare, whole = sp.Symbol("bare"), sp.Symbol("whole", integer=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sf": 1 - exp(-a * x)}, "increases .* monotone"),
        ({"cdf": exp(-a * x)}, "decreases .* monotone"),
        ({"sf": exp(-a * x) * (1 + sp.sin(5 * x)) / (1 + x)}, "monotone"),
        ({"sf": 2 * exp(-a * x)}, "limits 0 and 1"),
        ({"sf": exp(-a * x) / 2}, "limit at the lower end is 0.5"),
        ({"sf": (1 + exp(-a * x)) / 2}, "limit at the upper end is 0.5"),
        ({"sf": exp(-a * (1 - exp(-x)))}, "limit at the upper end"),
        ({"pdf": 2 * a * exp(-a * x)}, "integrates to 2 and not 1"),
        ({"pdf": 1.001 * a * exp(-a * x)}, "integrates to 1.001 and not 1"),
        ({"pdf": exp(-a * x)}, "not normalised"),
        ({"pdf": a / (1 + x)}, "not normalised"),
        ({"pdf": a * (2 - a * x) * exp(-a * x)}, "negative"),
        ({"sf": (1 - x) ** a, "support": (0, sp.oo)}, "not a real number"),
        ({"sf": exp(-bare * x), "parameters": [bare]}, "declare it with positive=True"),
        ({"sf": exp(-a * b * x)}, "holds b, which is neither"),
        ({"sf": exp(-a * sp.Symbol("x"))}, "use the same object"),
        ({"sf": exp(-a * x), "parameters": (a, b)}, "does not depend on b"),
        ({"sf": exp(-a)}, "does not depend on the variable"),
        ({"sf": exp(-a * x), "parameters": (a, a)}, "List each symbol once"),
        ({"sf": exp(-a * x), "parameters": {a}}, "no order"),
        ({"sf": exp(-a * x), "parameters": "a"}, "must be a SymPy symbol"),
        ({"sf": exp(-whole * x), "parameters": [whole]}, "positive or real"),
        ({"sf": exp(-a * x), "variable": "x"}, "must be a SymPy symbol"),
        ({"sf": "exp(-a*x)"}, "must be a real SymPy expression"),
        ({"sf": sp.besselj(0, a * x)}, "uses besselj"),
        ({"sf": sp.Function("f")(a * x)}, "uses f"),
        ({"sf": sp.Piecewise((1, x < a), (a / x, True))}, "uses Piecewise"),
        ({"sf": exp(-a * x), "cdf": 1 - exp(-a * x)}, "exactly one"),
        ({}, "exactly one"),
        ({"sf": exp(-a * x), "support": 3}, "its two ends"),
        ({"sf": exp(-a * x), "support": (2, 1)}, "lower end is not below"),
        ({"sf": exp(-a * x), "domains": {a: (1, 2)}}, r"must be \(0, 1\)"),
    ],
    ids=str,
)
def test_what_is_no_distribution_is_refused(arguments, message):
    with pytest.raises(sb.InputError, match=message):
        sb.family("Bad", **{"variable": x, "parameters": (a,)} | arguments)


def test_bad_parameters_are_refused():
    Burr = made("Burr")
    for call, message in (
        (lambda: Burr(-1, 2), "Burr: a is -1"),
        (lambda: Burr(1, 2, 3), "was given 3 values"),
        (lambda: Burr(1, a=2), "twice"),
        (lambda: Burr(shape=2), "no parameter 'shape'"),
    ):
        with pytest.raises(sb.InputError, match=message):
            call()


def test_classes_blocks_and_fits_go_to_a_fresh_process_and_back():
    Burr, fit = made("Burr"), burr_fit()
    assert pickle.loads(pickle.dumps(Burr)) is Burr
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        block = pool.submit(Burr, 2, 3)
        refit = pool.submit(methodcaller("fit", **burr_data()), fit.model)
        estimate = pool.submit(methodcaller("reliability"), fit)
        assert block.result() == Burr(2, 3)
        assert refit.result().params == fit.params
        assert estimate.result().low == fit.reliability().low


def test_a_kept_module_stands_alone(tmp_path):
    made("Gamma by density").write(tmp_path / "kept.py")
    with pytest.raises(sb.InputError, match="exists"):
        made("Burr").write(tmp_path / "kept.py")
    source = (tmp_path / "kept.py").read_text(encoding="utf-8")
    assert "standby." not in "".join(line for line in source.splitlines() if "import " in line)
    script = (
        "import pickle, sys; from kept import Gamma_by_density as G\n"
        "print(pickle.loads(pickle.dumps(G(3, 2))).sf(5), 'sympy' in sys.modules)"
    )
    out = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).split()
    assert float(out[0]) == close(stats.gamma.sf(5, 3, scale=2))
    assert out[1] == "False"
    (tmp_path / "later.py").write_text(source.replace("FORMAT = 3", "FORMAT = 99"))
    spec = importlib.util.spec_from_file_location("later", tmp_path / "later.py")
    with pytest.raises(sb.InputError, match="FORMAT 99"):
        spec.loader.exec_module(importlib.util.module_from_spec(spec))
