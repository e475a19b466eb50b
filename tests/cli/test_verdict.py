"""The first screen: the bound, the requirement, what would show it, and the doubts that count."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import standby as sb
from tests.commands import enter_scratch_folder, refusal, run

VALUES = np.round(100 + 10 * stats.norm.ppf((np.arange(20) + 0.5) / 20), 3)
NORMAL = "fit x.csv --model 'Normal()' --method mle"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    enter_scratch_folder(tmp_path, monkeypatch)
    np.savetxt("x.csv", VALUES, header="unit", comments="")


def tolerance_limit(share):
    n = len(VALUES)
    k = stats.nct.ppf(0.95, n - 1, stats.norm.isf(share) * np.sqrt(n)) / np.sqrt(n)
    return VALUES.mean() - k * VALUES.std(ddof=1)


@pytest.mark.parametrize(("margin", "status"), [(-1e-4, 0), (1e-4, 1)])
def test_the_verdict_turns_at_the_tolerance_limit(margin, status):
    line = f"{NORMAL} --load {tolerance_limit(0.01) + margin} --require 0.99 --unit MPa"
    text, numbers = run(line), run(f"{line} --json")
    assert text.status == numbers.status == status
    assert json.loads(numbers.out)["verdict"] == {"required": 0.99, "shown": not status}
    assert text.out.startswith("The 95% lower confidence bound on R is")
    assert ("MPa is NOT SHOWN: the bound, 0.98999" if status else "MPa is SHOWN.") in text.words


def test_the_remedies_would_show_it():
    found = json.loads(run(f"{NORMAL} --load 72 --require 0.99 --json").out)["remedies"]
    assert found["factor"] == pytest.approx(72 / tolerance_limit(0.01), rel=1e-5)
    n, z = found["sizes"]["unit"], (VALUES.mean() - 72) / VALUES.std()
    needed = stats.nct.ppf(0.95, n - 1, stats.norm.ppf(0.99) * np.sqrt(n))
    assert 0.8 < stats.nct.sf(needed, n - 1, z * np.sqrt(n)) < 0.95
    assert "No number of specimens would" in run(f"{NORMAL} --load 80 --require 0.99").words


@pytest.mark.parametrize("source", ["proof.csv", "x.csv --method nonparametric"])
def test_a_test_with_no_failure_needs_the_success_run(source):
    Path("proof.csv").write_text("unit,censored\n" + "120,1\n" * 22)
    found = json.loads(run(f"fit {source} --load 70 --require 0.99 --json").out)
    assert found["remedies"]["sizes"] == {"unit": math.ceil(math.log(0.05) / math.log(0.99))}


def test_several_loads_and_quantiles():
    loads = [tolerance_limit(share) for share in (0.1, 0.001, 0.01)]
    line = f"{NORMAL} --load {','.join(map(str, loads))} --quantile 0.05,1% --json"
    found = run(line).json
    assert [x["lower_bound"]["low"] for x in found["loads"]] == pytest.approx([0.999, 0.99, 0.9])
    assert found["lower_bound"]["low"] == pytest.approx(0.9)
    for share in (0.05, 0.01):
        assert found[f"quantile_{share}_bound"]["low"] == pytest.approx(tolerance_limit(share))
    assert run(f"{line} --require 0.95").status == 1


def test_each_group_has_its_verdict():
    rows = (f"{label},{x + gain}\n" for label, gain in (("a", 0), ("b", 30)) for x in VALUES)
    Path("x.csv").write_text("alloy,unit\n" + "".join(rows))
    found = run(f"{NORMAL} --load 72 --require 0.99 --by alloy")
    a, b = found.out.splitlines()[2:4]
    assert found.status == 1 and "NOT shown" in a and b.endswith("  shown")
    assert run(f"{NORMAL} --load 50 --require 0.99 --by alloy").status == 0


def test_a_doubt_about_another_method_stays_beside_it():
    Path("x.csv").write_text("unit\n3\n5\n9\n4\n")
    found = run("fit x.csv --model 'Weibull()' --load 0.5 --method mle,lindley --require 0.5")
    first, _, rest = found.out.partition("\nEstimates\n")
    assert "is SHOWN.\n" in first and "Warnings" not in first
    assert "- Lindley (!): " in rest and "Lindley" in found.err


def test_size_needs_no_model():
    found = run("size x.csv --load 72 --target 0.99 --json").json
    fit = sb.StressStrength(sb.Auto(), 72).fit(unit=found["value"] * VALUES)
    assert fit.reliability(bound="lower").low == pytest.approx(0.99, abs=1e-6)
    heaviest = run("size x.csv --model 'Normal()' --load 72 --vary load --target 0.99 --json")
    assert heaviest.json["value"] == pytest.approx(tolerance_limit(0.01), rel=1e-5)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fit x.csv --require 0.99", "needs a stress"),
        ("fit x.csv --load 1,200", "may be one number"),
        ("fit x.csv --load 120,5", "may be one number"),
        ("fit x.csv --quantile 0.1,2", "between 0 and 1"),
        ("size x.csv --load 50,60 --target 0.9", "one --load"),
    ],
)
def test_refusals(line, words):
    assert words in refusal(line)


def test_a_proof_test_gives_no_quantile():
    Path("proof.csv").write_text("unit,censored\n" + "120,1\n" * 22)
    found = run("fit proof.csv --load 100 --quantile 0.1 --json").json
    assert (found["quantile_0.1"], found["quantile_0.1_bound"]) == ({}, None)
