"""A model's module against its fit, which reaches the same numbers by other routes."""

import ast
import runpy
import shlex
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import standby as sb
from standby._cli import main
from standby.symbolic import derive

pytestmark = pytest.mark.filterwarnings("ignore::standby.StandbyWarning")

BURR = "Burr(c, k): sf = (1 + x^c)^-k"
SPREAD = np.array([0.3, 4.1, 0.9, 2.2, 1.4, 0.5, 7.3, 1.9])
TIGHT = np.array([1.2, 1.9, 0.9, 2.2, 1.4, 1.6, 1.3, 2.4])
STRESS = np.array([0.21, 0.05, 0.9, 0.33, 0.12, 0.47, 0.6, 0.52])
PAIR = {"unit": TIGHT, "stress": STRESS}
E = "Exponential()"
#: A model with its counts, its samples, and the units to try.
CASES = {
    "totals": ("parallel-standby", {"n": 2}, {"unit": SPREAD, "stress": STRESS}, (1e-9, 1e9)),
    "equal rates": ("series-standby", {"n": 9}, PAIR, (1, 1e9)),
    "equal rates of three": (
        f"ColdStandby({E}, {E}, {E}) > 0.5",
        {},
        {"unit": TIGHT},
        (1,),
    ),
    "large system": (f"KOutOfN({E}, k=70, n=150) > {E}", {}, PAIR, (1,)),
    "ranks": ("order-statistics", {"r": 2, "n1": 3, "k": 14, "n2": 20}, PAIR, (1,)),
    "own family": ("Burr(Unknown('c')) > Burr(Unknown('c'))", {}, PAIR, (1,)),
    "integral": ("KOutOfN(Weibull(), k=2, n=3) > Gamma()", {}, PAIR, (1e-12, 1e9)),
    "whole line": ("Normal() > Normal()", {}, PAIR, (1e-9, 1e6)),
    "pairs": (f"StressStrength({E}, {E}, ClaytonCopula())", {}, PAIR, (1,)),
}


def loaded(path):
    return SimpleNamespace(**runpy.run_path(str(path)))


def close(wanted):
    return pytest.approx(wanted, rel=1e-6, abs=1e-6 * np.abs(wanted).min())


def assert_agrees(module, fit, samples):
    theta = np.array(list(fit.params.values()))
    assert tuple(fit.params) == module.PARAMETERS
    assert module.fit(**samples) == close(theta)
    assert module.log_likelihood(theta, **samples) == pytest.approx(fit.log_likelihood, rel=1e-9)
    assert module.score(theta, **samples) * theta == pytest.approx(0 * theta, abs=1e-5)
    assert 1 - module.reliability(theta) == close(fit.fitted_model.failure_probability())
    # Each prior is another, so that it matters which part of a total is which.
    priors = {
        name: sb.NormalPrior(x, n * x) if name.endswith("mean") else sb.GammaPrior(2, n / x)
        for n, (name, x) in zip((1, 9, 2, 3), fit.params.items(), strict=False)
    }
    found = fit.lindley(priors)
    pairs = {name: list(vars(each).values())[:2] for name, each in priors.items()}
    assert module.lindley(pairs, **samples) == close(found.reliability().value)
    terms, point = found.terms(), np.array(list(found.point.values()))
    scales = np.outer(point, point)
    for mine, wanted, scale in (
        (module.u(point), terms.u_i, point),
        (module.uu(point), terms.u_ij, scales),
        (
            np.linalg.inv(-module.hessian(point, **samples) * scales) * scales,
            terms.sigma,
            1 / scales,
        ),
        (module.third(point, **samples), terms.L, scales[..., None] * point),
    ):
        assert np.abs((mine - wanted) * scale).max() < 1e-7 * np.abs(wanted * scale).max()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("modules")


@pytest.mark.parametrize("case", CASES)
def test_a_module_agrees_with_the_fit(case, folder):
    text, counts, samples, units = CASES[case]
    model = sb.parse_model(text, families=[BURR] * ("Burr" in text), **counts)
    derive(model).write(path := folder / f"{case.replace(' ', '_')}.py")
    module = loaded(path)
    for unit in units:
        data = {role: values * unit for role, values in samples.items()}
        fit = model.fit(**data)
        assert_agrees(module, fit, data)
        if case.startswith("equal"):
            assert fit.params["active.rate"] == close(fit.params["spare.rate"])
    if case in ("own family", "integral"):
        seen = TIGHT < 2
        fit = model.fit(unit=sb.Sample(np.minimum(TIGHT, 2), censored=~seen), stress=STRESS)
        assert_agrees(module, fit, {"unit": (TIGHT[seen], [2, 2]), "stress": STRESS})
    thetas = np.array(list(fit.params.values())) * np.array([[1], [0.9], [1.2]])
    assert module.uu(thetas) == pytest.approx(np.array([module.uu(each) for each in thetas]))
    imports = (n for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.alias))
    assert {each.name for each in imports} == {"numpy", "special"}


@pytest.mark.parametrize("weight", [None, 0.5])
def test_a_mixture_has_the_fits_labels_and_the_prior_chooses_lindleys(weight, folder):
    model = sb.StressStrength(sb.ExponentialMixture(weight), 1)
    derive(model).write(path := folder / f"mixture_{weight is None}.py")
    module, fast, slow = loaded(path), (10, 2), (4, 10)
    for seed in range(4):
        unit = sb.ExponentialMixture(0.4, 5, 0.4).rvs(60, rng=seed)
        fit = model.fit(unit=unit)
        assert fit.params["unit.rate1"] < fit.params["unit.rate2"]
        assert module.fit(unit=unit) == close(list(fit.params.values()))
        # Priors that mirror each other state one belief.
        found = []
        for mirrored in ([(2, 3), fast, slow], [(3, 2), slow, fast]):
            pairs = dict(zip(reversed(fit.params), reversed(mirrored), strict=False))
            priors = {
                name: (sb.BetaPrior if name == "unit.weight" else sb.GammaPrior)(*pair)
                for name, pair in pairs.items()
            }
            found += [fit.lindley(priors).reliability().value, module.lindley(pairs, unit=unit)]
        assert found == close([found[0]] * 4)


def test_a_mixture_whose_rate_is_shared_keeps_its_labels():
    rate = sb.Unknown("rate")
    model = sb.StressStrength(sb.ExponentialMixture(rate1=rate), sb.Exponential(rate))
    unit = sb.ExponentialMixture(0.4, 5, 0.4).rvs(200, rng=1)
    fit = model.fit(unit=unit, stress=sb.Exponential(5).rvs(50, rng=2))
    assert list(fit.params.values()) == pytest.approx([0.4, 5, 0.4], rel=0.3)


def test_a_threshold_is_the_least_value_and_has_no_expansion(folder):
    model = sb.parse_model("ShiftedExponential() > Weibull()")
    derive(model).write(folder / "threshold.py")
    module, fit = loaded(folder / "threshold.py"), model.fit(**PAIR)
    theta = module.fit(**PAIR)
    assert theta == close(list(fit.params.values()))

    def reliability(point):
        blocks = sb.ShiftedExponential(*point[:2]), sb.Weibull(*point[2:])
        return sb.StressStrength(*blocks).reliability()

    steps = 1e-5 * np.eye(4)
    assert module.u(theta) == close(
        [(reliability(theta + h) - reliability(theta - h)) / 2e-5 for h in steps]
    )
    slopes = [(module.u(theta + h) - module.u(theta - h)) / 2e-5 for h in steps]
    assert module.uu(theta) == pytest.approx(np.array(slopes), rel=1e-5)
    with pytest.raises(ValueError, match="does not hold"):
        module.lindley({}, **PAIR)


def test_bad_input_to_a_module(folder):
    derive("Weibull() > 1").write(folder / "weibull.py")
    module = loaded(folder / "weibull.py")
    for call, words in (
        (lambda: module.fit(unit=[2.0, 2.0, 2.0]), "no maximum"),
        (lambda: module.fit(unit=[2.0, -1.0, 3.0]), "no maximum"),
        (lambda: module.fit(unit=([], [2.0, 3.0])), "at least one failure"),
        (lambda: module.fit(unit=[2.0, np.nan]), "not a finite number"),
        (lambda: module.fit(units=TIGHT), "one of the roles"),
        (lambda: module.reliability([1.0]), "a number for each"),
        (lambda: module.reliability([1.0, -2.0]), "must lie between"),
        (lambda: module.lindley({"unit.shape": (1, 1)}, unit=TIGHT), "two numbers"),
    ):
        with pytest.raises(ValueError, match=words):
            call()


def test_names_stay_text_and_the_header_makes_the_module_again(folder, monkeypatch):
    monkeypatch.chdir(folder)
    names = ["theta", '"""\nraise SystemExit($x) # \\N{', "lambda", "def f(x: y) -> z:\u2028 é"]
    strength = sb.Weibull(
        sb.Unknown(names[2]), sb.Unknown(" stable.total(\nimport numpy as np\n"), name=names[1]
    )
    model = sb.StressStrength(strength, sb.Normal(sb.Unknown(names[3]), name=names[0]))
    derive(model, symbols={"theta.sd": "np"}).write("hostile.py")
    module, samples = loaded("hostile.py"), {names[1]: TIGHT, names[0]: STRESS}
    assert model.parameters == module.PARAMETERS
    theta, fit = module.fit(**samples), model.fit(**samples)
    assert module.log_likelihood(theta, **samples) == close(fit.log_likelihood)
    assert main(["generate", "Burr() > 0.5", "--family", BURR, "-o", "burr.py"]) == 0
    for name in ("hostile.py", "burr.py"):
        header = ast.get_docstring(ast.parse(text := Path(name).read_text("utf-8")))
        _, *words = shlex.split(header.split("\n\n")[2])
        assert main([*words, "--force"]) == 0
        assert Path("FILE.py").read_text("utf-8") == text


def test_the_modules_pass_ruff(folder):
    pytest.importorskip("ruff")
    derive("plain-series", n=8).write(folder / "series.py")
    rules = Path(__file__).parents[2] / "pyproject.toml"
    for words in (["check", "--isolated"], ["check", "--config", rules]):
        done = subprocess.run(
            [sys.executable, "-m", "ruff", *words, "-n", folder],
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("ColdStandby(Weibull(), Weibull()) > 1", "needs numerical convolution"),
        (sb.StressStrength(sb.Weibull(), stats.uniform()), "no formula"),
        ("Series(ShiftedExponential(), Weibull()) > Weibull()", "corner that moves"),
        ("Batched(Normal()) > 1", "comes in batches"),
        ("Formula('s - f', s=Normal(), f=Normal()) > 0", "no survival function"),
        ("Auto() > 1", "Auto"),
        ("parallel-standby", "Give n"),
        ("Weibull(2, 1) > 1", "nothing to estimate"),
    ],
)
def test_what_has_no_module_is_refused(model, words, tmp_path):
    with pytest.raises(sb.InputError, match=words):
        derive(model).write(tmp_path / "out.py")
    assert not list(tmp_path.iterdir())


def test_a_file_is_replaced_only_by_force(tmp_path, capsys):
    (path := tmp_path / "mine.py").write_text("mine")
    command = ["generate", "plain-series", "-n", "2", "-o", str(path)]
    assert main(command) == 2
    assert "--force" in capsys.readouterr().err and path.read_text() == "mine"
    assert main([*command, "--roles", "unit", "--force"]) == 2
    assert "say nothing about stress.rate" in capsys.readouterr().err
    assert main([*command, "--force"]) == 0
    assert loaded(path).reliability([1, 2]) == pytest.approx(0.5)
