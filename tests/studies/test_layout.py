"""Studies as papers lay them out: schemes in a grid, and parameters as quantities."""

import json

import pytest

import standby as sb
from standby._text.models import parse_plan
from standby.plans import Progressive, TypeII

HEAD = """version = 1
model = "Exponential(2) > Exponential(5)"
quantities = ["reliability"]
replications = 20
"""
PAIRS = '[["Progressive([0]*({m} - 1) + [2*{m}])", "TypeII(9, {m})"], ["Progressive([4, 0])", 6]]'


@pytest.mark.parametrize(
    ("text", "version"),
    [
        (f'sizes = {{unit = "{{x}}", stress = "{{y}}"}}\n[grid]\nm = 3\n"x, y" = {PAIRS}', 3),
        (f'grid.m = 3\n[sizes]\n"unit, stress" = {PAIRS}', 2),
    ],
)
def test_plans_on_one_line_vary_together(tmp_path, text, version):
    (path := tmp_path / "study.toml").write_text(HEAD + text)
    grid = sb.run_study(path)
    wanted = [[Progressive([0, 0, 6]), TypeII(9, 3)], [Progressive([4, 0]), 6]]
    assert [list(cell.sizes.values()) for cell in grid] == wanted
    assert sb.load_results(tmp_path / "study.results.json") == grid
    assert json.loads(grid.to_json())["version"] == version and "TypeII(9, 3)" in str(grid)


def test_a_long_scheme_is_written_short_and_read_back():
    plan = parse_plan("Progressive([1] + 60000*[0] + [10])")
    assert repr(plan) == "Progressive([1] + [0]*60000 + [10])" and plan.size == 60013


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        ("[0]*1000000000000", "past the limit"),
        ("[0]*1000*1000*1000", "past the limit"),
        ("[]*" + "9" * 30, "past the limit"),
        ("[[0]*9]*9", "cannot hold"),
        ("[0]*(3 - 5) + [1]", "0 or more times"),
        ("'a'*99", "cannot hold"),
        ("[0] + 1", "cannot hold"),
        ("[0]*2.5", "cannot hold"),
    ],
)
def test_a_scheme_is_checked_before_it_is_made(scheme, message):
    with pytest.raises(sb.InputError, match=message):
        parse_plan(f"Progressive({scheme})")


def test_a_parameter_has_its_own_bias_risk_and_coverage(tmp_path):
    model, n = sb.StressStrength(sb.Exponential(2), sb.Exponential(5)), 8
    sizes, quantities = {"unit": n, "stress": n}, ["reliability", "unit.rate"]
    study = sb.simulate(model, sizes, ["mle", "umvue"], quantities=quantities, replications=1000)
    found = study["mle"].parameter("unit.rate")
    assert found.truth == 2
    assert found.bias == pytest.approx(2 / (n - 1), abs=3 * found.bias_se)
    assert found.mse == pytest.approx(4 * (n + 2) / ((n - 1) * (n - 2)), abs=3 * found.mse_se)
    assert found.coverage == pytest.approx(0.95, abs=3 * found.coverage_se)
    with pytest.raises(sb.EstimationError, match=r"no umvue estimates of unit\.rate"):
        study["umvue"].parameter("unit.rate")
    study.to_json(tmp_path / "saved.json")
    assert (
        sb.load_results(tmp_path / "saved.json")[0]["mle"].parameter("unit.rate").mse == found.mse
    )


@pytest.mark.parametrize(
    ("stress", "truth"),
    [(sb.Weibull(2, 1), 2), (sb.Weibull(3, 1), None), (sb.Gamma(2, 1), None)],
)
def test_a_shared_parameter_is_true_only_if_the_truth_shares_it(stress, truth):
    shared, model = sb.Weibull(sb.Unknown("c")), sb.StressStrength(sb.Weibull(2, 3), stress)
    options = {"fit": sb.StressStrength(shared, shared), "quantities": "c", "replications": 2}
    if truth is None:
        with pytest.raises(sb.InputError, match="c has no true value"):
            sb.simulate(model, {"unit": 9, "stress": 9}, **options)
    else:
        assert sb.simulate(model, {"unit": 9, "stress": 9}, **options)["mle"].truth == truth
