"""The forms that a study's results are written in."""

import csv
import io
import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import standby as sb
from standby._studies.tables import _with_error

SAVED = Path(__file__).parent / "version1.results.json"
NAME = "a;=b|<i>_%$&#}\\input{x}\n[*]"


@pytest.fixture(scope="module")
def study():
    model = sb.StressStrength(sb.Exponential(1, name=NAME), sb.Exponential(3))
    sizes = {NAME: 5, "stress": 5}
    return sb.simulate(model, sizes, ["mle", "lindley"], "wald", replications=50, bound="lower")


def test_csv_and_frame_keep_every_digit(study):
    rows = list(csv.DictReader(io.StringIO(study.to_csv())))
    assert [float(row["mse"]) for row in rows] == [each.mse for each in study.performances]
    assert rows[1]["coverage"] == "" and ";=" not in study.to_csv()
    pytest.importorskip("pandas")
    assert study.to_frame()["bias_se"].tolist() == [each.bias_se for each in study.performances]


def test_json_is_strict_and_loads_back(study, tmp_path):
    json.loads(study.to_json(tmp_path / "study.json"), parse_constant=pytest.fail)
    (loaded,) = sb.load_results(tmp_path / "study.json")
    assert loaded.rows() == study.rows() and loaded["mle"].estimates is None
    assert loaded["mle"].mean_remaining_strength.mean_length == float("inf")
    with pytest.raises(sb.InputError, match="already exists"):
        study.to_csv(tmp_path / "study.json")


def test_user_text_cannot_break_a_markdown_table(study):
    first = study.to_markdown().split("\n\n")[1].splitlines()
    assert len(first) == 4 and "<i>" not in study.to_markdown()
    assert len({re.sub(r"\\.", "", line).count("|") for line in first}) == 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_with_user_text(study, tmp_path):
    document = r"\documentclass{article}\begin{document}" + study.to_latex() + r"\end{document}"
    (tmp_path / "page.tex").write_text(document)
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "page.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0


@pytest.mark.parametrize(
    ("value", "error", "shown"),
    [
        (-0.012345, 0.00123, "-0.0123 (0.0012)"),
        (3.21e-20, 4.56e-22, "3.21e-20 (4.6e-22)"),
        (1.0, 0.0, "1"),
        (float("inf"), None, "inf"),
        (None, None, ""),
    ],
)
def test_a_figure_is_shown_to_the_digits_of_its_error(value, error, shown):
    assert _with_error(value, error) == shown


def test_version_1_results_stay_readable():
    grid, raw = sb.load_results(SAVED), json.loads(SAVED.read_text())["cells"]
    assert [cell.parameters for cell in grid] == [
        {"a": 8, "b": 2, "n": 3},
        {"a": 3, "b": 1.5, "n": 3},
    ]
    for cell, written in zip(grid, raw, strict=True):
        for fields in written["results"]:
            found = getattr(cell[fields["method"]], fields["quantity"])
            assert {name: str(getattr(found, name)) for name in fields} == {
                name: str(value) for name, value in fields.items()
            }
    assert len(grid.rows()) == 12


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 4', "format version 4.*Upgrade"),
        ('"standby-results"', '"other"', "does not hold"),
        ('"failed": 0', '"failed": "none"', "damaged"),
        ('"unit": 30', '"unit": "30"', "damaged"),
        ('"undefined": {}', '"undefined": {"mle": 1}', "damaged"),
        ('"cells": [', '"cells": [1,', "damaged"),
        ("]\n}", "", "damaged"),
    ],
)
def test_newer_or_damaged_results_are_refused(tmp_path, old, new, message):
    (path := tmp_path / "results.json").write_text(SAVED.read_text().replace(old, new))
    with pytest.raises(sb.InputError, match=message):
        sb.load_results(path)
