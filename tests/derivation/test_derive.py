"""Derivations against the runtime, which reaches the same numbers by other routes."""

import shutil
import subprocess
from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import standby as sb
from standby._cli import main
from standby._likelihood.naming import variables
from standby._numerics.accuracy import computing
from standby._reliability.quantities import RELIABILITY, REMAINING
from standby._text.models import parse_model
from standby.symbolic import derive
from standby.symbolic._formulas import printed_sums
from standby.symbolic._formulas.presets import PRESETS
from standby.symbolic._formulas.printed_sums import alpha, beta, theta

E = sb.Exponential
PRINTED = {each.name: getattr(printed_sums, each.name) for each in PRESETS}
COUNTS = {name: {"n": 2} for name in PRINTED} | {
    "order_statistics": {"r": 2, "n1": 3, "k": 2, "n2": 4}
}


@cache
def preset(name):
    return derive(name, **COUNTS[name])


def runtime(model, point, quantity):
    """A quantity with its gradient and Hessian, from the generated kernels."""
    layout, size = model._named, len(point)
    with computing():
        binder = layout.binder(variables(np.array([point], float), 2))
        jet = quantity.natural(quantity.linked(layout.model, binder, 2), 2)
    return [jet.dense(rank, 1, size)[0] for rank in range(3)]


def assert_close(found, wanted, tolerance=1e-10):
    assert found == pytest.approx(wanted, rel=tolerance, abs=tolerance * np.abs(wanted).max())


def test_numbers_go_straight_in():
    d = derive("parallel-standby", n=5)
    at = dict(zip(d.parameters, (8, 2, 1.5), strict=True))
    assert d.parameters == (alpha, beta, theta)
    assert float(d.reliability.subs(at)) == pytest.approx(0.8031366226676495, rel=1e-14)
    assert float(d.u[2].subs(at)) == pytest.approx(0.1837, abs=5e-5)


@pytest.mark.parametrize(
    ("name", "n", "point"),
    [
        ("parallel_standby", 2, (2.0, 2.0, 1.0)),
        ("series_standby", 6, (1, 1.001, 1)),
        ("series_standby", 16, (1.1, 1.25, 0.5)),
        ("parallel_standby", 30, (12, 7, 3.0)),
    ],
)
def test_floats_do_not_cancel_where_the_printed_sums_do(name, n, point):
    d, model = derive(name, n=n), parse_model(name, n=n)
    found = float(d.reliability.subs(dict(zip(d.parameters, point, strict=True))))
    assert found == pytest.approx(runtime(model, point, RELIABILITY)[0], rel=1e-11)


def race(n, k, spares=True):
    """R and the mean margin of k out of n units, by the recurrence that the kernels run."""

    @cache
    def value(i, j, stress, reward):
        if i + j < k:
            return sp.S.Zero
        after = i * alpha * value(i - 1, j + spares, stress, reward) if i else 0
        after += j * beta * value(i, j - 1, stress, reward) if j else 0
        return (reward(i, j) + after) / (i * alpha + j * beta + stress)

    def one(i, j):
        return 1

    margin = value(n, 0, theta, lambda i, j: theta * value(i, j, 0, one))
    return value(n, 0, theta, lambda i, j: theta), margin


def two_sided_race(state, ends):
    """The chance of a win, as clocks of two kinds run down. `ends` settles a state, or is None."""
    if (outcome := ends(*state)) is not None:
        return outcome
    (i, j), (first, second, third) = state, ends.rates
    after = i * first * two_sided_race((i - 1, j), ends) if i else 0
    after += j * second * two_sided_race((i, j - 1), ends) if j else 0
    return (third + after) / (i * first + j * second + third)


def written_out(total):
    *inner, (index, first, last) = total.limits
    term = sp.Sum(total.function, *inner) if inner else total.function
    terms = sp.Add(*(term.xreplace({index: sp.Integer(i)}) for i in range(first, last + 1)))
    return terms.replace(lambda part: isinstance(part, sp.Sum), written_out)


def is_zero(expression):
    expression = expression.replace(lambda part: isinstance(part, sp.Sum), written_out)
    return sp.QQ.frac_field(alpha, beta, theta).field(expression) == 0


@pytest.mark.parametrize("n", [1, 2, 3])
def test_printed_sums_equal_the_race(n):
    scaled = {alpha: n * alpha, beta: n * beta}
    races = {
        "parallel_standby": race(n, 1),
        "series_standby": race(n, n),
        "plain_series": race(n, n, spares=False),
        "series_system_standby": [form.xreplace(scaled) for form in race(1, 1)],
    }
    for name, (reliability, margin) in races.items():
        printed = PRINTED[name](sp.Integer(n))
        assert is_zero(printed.reliability - reliability), name
        assert is_zero(printed.margin - margin), name

    def all_failed(i, j):
        return None if i + j else 0

    all_failed.rates = alpha, beta, theta
    printed = PRINTED["active_parallel"](sp.Integer(n)).reliability
    assert is_zero(printed - two_sided_race((n, n), all_failed))


@pytest.mark.parametrize(("r", "n1", "k", "n2"), [(1, 1, 1, 1), (2, 3, 2, 4), (3, 3, 1, 2)])
def test_printed_order_statistics_equal_the_race(r, n1, k, n2):
    def rank_reached(strengths, stresses):
        return 0 if strengths == n2 - k else 1 if stresses == n1 - r else None

    rank_reached.rates = alpha, theta, 0
    printed = PRINTED["order_statistics"](*map(sp.Integer, (r, n1, k, n2))).reliability
    assert is_zero(printed - two_sided_race((n2, n1), rank_reached))


@pytest.mark.parametrize("name", PRINTED)
@pytest.mark.parametrize("rates", [(8, 2, 1.5), (3, 3, 0.5), (3, 3 + 3e-9, 7)], ids=str)
def test_targets_of_the_presets(name, rates):
    d, model = preset(name), parse_model(name, **COUNTS[name])
    point = rates[-len(d.parameters) :]
    assert tuple(d.symbols) == model.parameters
    for quantity, forms in (
        (RELIABILITY, (d.reliability, d.u, d.uu)),
        (REMAINING, (d.mean_remaining_strength, d.remaining_u, d.remaining_uu)),
    ):
        for form, wanted in zip(forms, runtime(model, point, quantity), strict=True):
            assert_close(d.evaluate(form, point), wanted)
    assert_close(d.evaluate(d.printed_sum, point), d.evaluate(d.reliability, point))


@pytest.mark.parametrize("name", PRINTED)
def test_counts_may_stay_symbols(name):
    d, known = derive(name), preset(name)
    point = dict(zip(d.parameters, (8, 2, 1.5), strict=False))
    assert not d.reliability.has(sp.Integral)
    assert {str(each) for each in d.reliability.free_symbols} >= set(COUNTS[name])
    for field in ("reliability", "mean_remaining_strength", "u"):
        found = d.evaluate(getattr(d, field), point | COUNTS[name])
        assert_close(found, known.evaluate(getattr(known, field), point))
    if "n" in COUNTS[name]:
        size = sp.Symbol("size")
        assert derive(name, n=size).reliability.has(size)


def test_the_symbolic_likelihood_is_that_of_the_papers():
    d = preset("parallel_standby")
    (z, size), (t, stresses) = d.samples.values()
    assert d.roles == ("unit", "stress")
    assert d.L[2, 2, 2] == 2 * stresses / theta**3
    a, b = d.hyperparameters[:2]
    assert d.rho[0] == (a - 1) / alpha - b
    convolution = alpha * beta * (sp.exp(-alpha * z[1]) - sp.exp(-beta * z[1])) / (beta - alpha)
    assert sp.simplify(d.total_density.subs(d.variable, z[1]) - convolution) == 0
    at = {alpha: 3, beta: 5, theta: 2, z[1]: 0.4, z[2]: 1.1, t[1]: 0.3}
    given = d.with_data(unit=[0.4, 1.1], stress=[0.3])
    for form, other in (
        (d.log_likelihood, given.log_likelihood),
        (d.L[0, 0, 1], given.log_likelihood.diff(alpha, alpha, beta)),
    ):
        found = form.subs({size: 2, stresses: 1}).doit().subs(at)
        assert float(found) == pytest.approx(float(other.subs(at)), rel=1e-12)


STRESS = [0.21, 0.05, 0.9, 0.33, 0.12, 0.47]
SPREAD = [0.3, 4.1, 0.9, 2.2, 1.4, 0.5, 7.3, 1.9]
TIGHT = [1.2, 1.9, 0.9, 2.2, 1.4, 1.6]
CENSORED = stats.CensoredData(TIGHT, left=[0.8], right=[2.0, 2.0], interval=[[1.0, 1.5]])
GAMMA = sb.GammaPrior(2, 1)
FITS = {
    "totals": (parse_model("parallel-standby", n=2), {"unit": SPREAD}, GAMMA),
    "default prior": (parse_model("series-standby", n=2), {"unit": SPREAD}, None),
    "equal rates": (parse_model("series-system-standby", n=2), {"system": TIGHT}, None),
    "parts": (parse_model("series-standby", n=3), {"active": SPREAD, "spare": TIGHT}, GAMMA),
    "censored": (sb.StressStrength(sb.Lindley(), E()), {"unit": CENSORED}, None),
    "chain": (
        sb.StandbyChain(*[sb.StressStrength(sb.Lindley(), sb.Gamma())] * 2),
        {"unit": TIGHT},
        GAMMA,
    ),
}


@pytest.mark.filterwarnings("ignore::standby.StandbyWarning")
@pytest.mark.parametrize("case", FITS)
def test_a_fit_term_by_term(case):
    model, data, prior = FITS[case]
    fit = model.fit(**data, stress=STRESS)
    d = derive(model).with_data(**data, stress=STRESS).with_prior(prior)
    assert list(d.symbols) == list(fit.params)
    if case == "equal rates":
        assert fit.params["active.rate"] == fit.params["spare.rate"]
    with computing():
        likelihood = fit._solution.log_likelihood(3)
    size = len(d.parameters)
    assert d.evaluate(d.log_likelihood, fit.params) == pytest.approx(fit.log_likelihood, rel=1e-12)
    assert d.evaluate(d.score, fit.params) == pytest.approx(np.zeros(size), abs=1e-6)
    assert_close(d.evaluate(d.hessian, fit.params), likelihood.dense(2, 1, size)[0])
    assert_close(d.evaluate(d.L, fit.params), likelihood.dense(3, 1, size)[0])
    assert_close(d.evaluate(d.sigma, fit.params), fit.covariance, 1e-8)
    assert_close(d.evaluate(d.lindley, fit.params), fit.lindley(prior).reliability().value, 1e-8)
    if case in ("totals", "parts"):
        wanted = fit.lindley(prior).mean_remaining_strength().value
        assert_close(d.evaluate(d.remaining_lindley, fit.params), wanted, 1e-8)


CLOSED = [
    "Exponential(1) > ShiftedExponential(-0.5, 1)",
    "Lindley(0.7) > Gamma(2.5, 0.4)",
    "ExponentialMixture(0.3, 1, 4) > ShiftedExponential(0.2, 0.5)",
    "KOutOfN(Exponential(1), Lindley(2), Exponential(3), k=2) > Lindley(3)",
    "ColdStandby(Exponential(2), Exponential(2), Lindley(1), switch=0.9) > Exponential(1)",
    "WarmStandby(Exponential(1), Lindley(2), dormant=Exponential(0.5)) > Gamma(2, 0.5)",
    "Series(Lindley(1), n=3) > Parallel(Exponential(4), n=2)",
]
INTEGRALS = [
    "KOutOfN(Weibull(2, 3), k=2, n=4) > Lognormal(0, 0.5)",
    "Series(ShiftedExponential(1, 2), Weibull(3, 4)) > Normal(1, 0.5)",
    "Parallel(Weibull(3, 1e6), n=1000) > Weibull(30, 2e6)",
]


@pytest.mark.parametrize("text", CLOSED + INTEGRALS)
def test_known_parameters_appear_as_numbers(text):
    d, model = derive(text), parse_model(text)
    assert d.parameters == ()
    assert d.reliability.has(sp.Integral) == (text in INTEGRALS)
    for name in ("reliability", "failure_probability", "mean_remaining_strength"):
        assert_close(d.evaluate(getattr(d, name), ()), getattr(model, name)())


def test_a_normal_pair_keeps_its_tail():
    d = derive("Normal(300, 20) > Normal(20, 20)")
    assert float(d.failure_probability) == pytest.approx(2.0919128039e-23, rel=1e-9, abs=0)


def test_scipy_blocks_are_functions_that_take_numbers():
    model = sb.StressStrength(sb.Weibull(2), stats.uniform(1, 2))
    d = derive(model)
    assert_close(d.evaluate(d.u, [3.0]), runtime(model, [3.0], RELIABILITY)[1])


@pytest.mark.parametrize(
    "text",
    [
        "ColdStandby(Weibull(2, 1), Gamma(2, 1), switch=0.8)",
        "WarmStandby(Weibull(2, 1), Exponential(1), dormant=Weibull(3, 2))",
        "ColdStandby(ShiftedExponential(0.5, 1), Normal(1, 0.5), switch=0.8)",
    ],
)
def test_a_total_with_no_closed_form_is_an_integral(text):
    model = parse_model(f"{text} > Exponential(1)")
    d = derive(model)
    law = d._distributions.of(model._named.model.strength)
    assert d.total_density.has(sp.Integral)
    assert_close(d.evaluate(d.total_density.subs(d.variable, 2), ()), model.strength.pdf(2), 1e-8)
    assert_close(d.evaluate(law.sf.subs(d.variable, 2), ()), model.strength.sf(2), 1e-8)


def test_a_chain_shows_its_marginals_and_the_laplace_transform():
    model = parse_model("StandbyChain(Lindley() > Gamma(), Exponential() > ShiftedExponential())")
    d = derive(model)
    for point in ([0.7, 2.5, 0.4, 1.5, 0.2, 0.5], [0.7, 2.5, 0.4, 1.5, -0.2, 0.5]):
        known = model._named.known(model._named.model, np.array(point))
        assert_close([d.evaluate(form, point) for form in d.marginals], known.marginals())
    point[4] = 0.2
    assert_close(d.evaluate(d.u, point), runtime(model, point, RELIABILITY)[1])
    text = str(derive("StandbyChain(Lindley() > Gamma(2, 1), Exponential() > Lindley(1))"))
    assert all(words in text for words in ("Laplace transform", "M(s) =", "R(2) ="))
    with pytest.raises(sb.EstimationError, match="chain has no mean remaining strength"):
        _ = d.mean_remaining_strength


def test_parameter_names_never_collide_with_the_notation():
    model = sb.StressStrength(sb.Normal(sb.Unknown("v"), sb.Unknown("t")), sb.Weibull(2, 1))
    d = derive(model)
    wanted = sb.StressStrength(sb.Normal(2, 0.5), sb.Weibull(2, 1)).reliability()
    assert_close(d.evaluate(d.reliability, {"v": 2, "t": 0.5}), wanted)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: derive("paralel_standby", n=3), "Did you mean 'parallel-standby'"),
        (lambda: derive("parallel_standby", n=0), "n is 0"),
        (lambda: derive("parallel_standby", n=2.5), "n is 2.5"),
        (lambda: derive("parallel_standby", k=2), "takes n, but not k"),
        (lambda: derive("parallel_standby", n=[2, 3]), "arrays"),
        (lambda: derive(E()), "must be a StressStrength"),
        (lambda: derive(sb.StressStrength(E(), E()), n=3), "only with the name of a preset"),
        (lambda: derive("plain_series", n=2, roles=["spare"]), "not a role"),
        (lambda: preset("plain_series").with_data(unit=[1, -2]), r"unit\[1\] is -2"),
        (lambda: preset("plain_series").with_prior("flat"), "prior is 'flat'"),
        (lambda: preset("plain_series").evaluate(alpha, [1]), "needs one for each"),
        (lambda: preset("plain_series").evaluate(alpha, [1, -1]), "must be a positive"),
        (lambda: preset("plain_series").evaluate(preset("plain_series").L, [1, 2]), "with_data"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(sb.InputError, match=message):
        call()


def test_the_command_prints_every_section(capsys):
    assert main(["derive", "parallel-standby", "-n", "3"]) == 0
    text = capsys.readouterr().out
    for start in ("f_total(v) =", "R =", "u_12 =", "Phi_33 =", "L_112 =", "rho_1 =", "R_Lindley ="):
        assert f"\n  {start}" in text
    assert max(map(len, text.splitlines())) <= 100
    assert main(["derive", "plain-series", "--set", "stress.rate=4", "-n", "2"]) == 0
    assert "R = 2/(alpha + 2)" in capsys.readouterr().out
    assert main(["derive", "no-such-model"]) == 2


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_compiles_and_fits_the_page(tmp_path, capsys):
    hostile = sb.Weibull(sb.Unknown("λ_1^%"), name=r"50% \input{x} & $é_#")
    bodies = [
        derive(model).latex(standalone=False)
        for model in (
            "order_statistics",
            "StandbyChain(Lindley() > Gamma(2), Exponential(1) > ShiftedExponential(scale=1))",
            sb.StressStrength(sb.KOutOfN(hostile, k=2, n=3), sb.Lognormal(0, 1)),
        )
    ]
    assert main(["derive", "parallel-standby", "-n", "3", "--latex"]) == 0
    document = capsys.readouterr().out
    end = r"\end{document}"
    (tmp_path / "all.tex").write_text(document.replace(end, "\n".join([*bodies, end])))
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-1500:]
    assert "Overfull" not in done.stdout
