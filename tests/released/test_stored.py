"""What a release stored still opens, and gives the answers that it gave then."""

import json
import pickle
import runpy
from pathlib import Path

import pytest

import standby as sb

HERE = Path(__file__).parent
RELEASES = ("ea42bbd", "b25188c")
ANSWERS = {each: json.loads((HERE / each / "answers.json").read_text()) for each in RELEASES}
CALLS = json.loads((HERE / "b25188c/calls.json").read_text())
LINDLEY_MSE = "study.results.json: [1]['lindley'].mse"
each_release = pytest.mark.parametrize("release", RELEASES)


@each_release
def test_saved_results(release):
    saved = sb.load_results(HERE / release / "study.results.json")
    assert saved[1]["lindley"].mse == ANSWERS[release][LINDLEY_MSE]


@pytest.mark.filterwarnings("ignore::standby.StandbyWarning")
@pytest.mark.parametrize("study", ["ea42bbd/study", "b25188c/study", "b25188c/planned"])
def test_the_study_file_gives_the_saved_results_again(study, tmp_path):
    again = sb.run_study(HERE / f"{study}.toml", tmp_path / "results.json")
    saved = sb.load_results(HERE / f"{study}.results.json")
    for found, expected in zip(again.rows(), saved.rows(), strict=True):
        figures = {name: x for name, x in expected.items() if isinstance(x, int | float)}
        assert {name: found[name] for name in figures} == pytest.approx(figures, rel=1e-6)


@each_release
def test_saved_cells_are_reused_by_their_study_file(release, tmp_path):
    # A figure that no run would give shows that the cell was read, and not computed again.
    text = (HERE / release / "study.results.json").read_text()
    (tmp_path / "results.json").write_text(text.replace(repr(ANSWERS[release][LINDLEY_MSE]), "0.5"))
    again = sb.run_study(HERE / release / "study.toml", tmp_path / "results.json")
    assert again[1]["lindley"].mse == 0.5


@each_release
def test_a_kept_family(release):
    burr = runpy.run_path(str(HERE / release / "burr_family.py"))["Burr"]
    expected = ANSWERS[release]["burr_family.py: Burr(2, 3).sf(1)"]
    assert burr(2, 3).sf(1) == pytest.approx(expected, rel=1e-14)
    # It does not say that it is a power of a baseline, so this is integrated.
    assert sb.StressStrength(burr(2, 1), burr(2, 3)).reliability() == pytest.approx(0.75, rel=1e-10)


@pytest.mark.parametrize("call", CALLS)
def test_a_call_on_stored_objects_gives_what_it_gave(call, monkeypatch):
    monkeypatch.chdir(HERE / "b25188c")
    found = eval(call, {"sb": sb, "load": lambda name: pickle.loads(Path(name).read_bytes())})
    # A posterior is integrated again on loading, by today's rule.
    assert found == pytest.approx(CALLS[call], rel=1e-5 if "posterior" in call else 1e-8)
