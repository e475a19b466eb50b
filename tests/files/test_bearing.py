"""No column that changes the answer is ignored in silence, and no harmless one is named."""

import json

import numpy as np
import pytest

import standby as sb
from benchmarks import ignored_columns as trial
from standby._cli import main
from standby._errors import collecting_warnings
from tests.files.test_layouts import FOLDER, INF, items, read

LIVES = [479, 1004, 643, 1837, 708, 1133, 737, 949, 826, 1234]


def said(text, **options):
    with collecting_warnings() as heard:
        read(text, **{"columns": {"unit": "t"}} | options)
    return " ".join(map(str, heard))


def beside(name, cells, values=LIVES):
    cells = cells.split(" ") if isinstance(cells, str) else cells
    return "|".join([f"t,{name}", *(f"{x},{c}" for x, c in zip(values, cells, strict=True))])


@pytest.mark.parametrize(
    "case", json.loads((FOLDER / "doubtful.json").read_text()), ids=lambda case: case["file"]
)
def test_each_file_is_read_or_spoken_of(case, capsys):
    words = ["fit", str(FOLDER / case["file"]), *case["flags"], "--json", "--method", "mle"]
    status, (out, err) = main(words), capsys.readouterr()
    if "say" in case:
        assert any(word in err.replace(case["file"], "") for word in case["say"])
    else:
        assert (status, err) == (0, "")
        assert json.loads(out)["reliability"]["mle"]["value"] == pytest.approx(case["reliability"])


@pytest.mark.parametrize(
    ("file", "options", "reliability"),
    [
        ("counts-under-any-heading", {"counts": "Cracked"}, 0.94025037),
        ("below-a-detection-limit", {"left_censored": "Censored=TRUE"}, 0.850018958),
        ("one-means-failed", {"censored": "Cens80=0"}, 0.947297779),
        ("a-code-that-no-row-has", {"censored": "status=1"}, 0.921662358),
        ("late-entry-under-any-heading", {"entry": "truntime"}, 0.78569399),
        ("f-and-c", {"censored": "category=C"}, 0.923162509),
    ],
)
def test_the_advice_leads_quietly_to_the_right_answer(file, options, reliability):
    model = sb.parse_model("Weibull() > Normal(500, 60)")
    data = sb.read(FOLDER / f"{file}.csv", columns={"unit": "hours"}, **options)
    assert model.fit(**data).fitted_model.reliability() == pytest.approx(reliability, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "cells", "advice"),
    [
        ("Leaks", "1 4 1 1 9 2 1 1 3 1", "--counts Leaks"),
        ("No. cracked", "3 14 2 8 1 22 5 2 9 4", "--counts 'No. cracked'"),
        ("vital", "2 2 1 2 2 1 2 2 2 1", "vital=1 .* --censored vital=2"),
        ("Remark", " RO   RO     ", "--censored Remark=RO"),
        ("end state", "burst held burst burst held burst burst burst held burst", "state=held"),
        ("bought at", "0 900 0 1500 610 0 700 0 0 1100", "--entry 'bought at'"),
        ("zz", "500 1100 700 1900 800 1200 800 1000 900 1300", "--end zz"),
        ("floor", "479 479 479 479 479 479 479 479 479 479", "a limit that some values reach"),
        ("oven", "90 40 90 20 90 40 90 40 40 20", "--by oven.*--where.*--batch.*oven=LAW"),
    ],
)
def test_a_column_that_may_matter_is_named_until_it_is_ignored(name, cells, advice):
    with pytest.warns(sb.StandbyWarning, match=f"'{name}' was ignored.*{advice}.*--ignore"):
        assert read(beside(name, cells), columns={"unit": "t"})["unit"].tolist() == LIVES
    assert not said(beside(name, cells), ignore=name)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("days", [round(x / 24, 2) for x in LIVES]),
        ("zz", "1 1 1 1 1 2 2 2 2 2"),
        ("zz", "B A A B A B B A A A"),
        ("tested by", "Ann Bo Bo Ann Ann Ann Bo Ann Bo Bo"),
        ("zz", "21 22 20 23 21 21 22 20 24 22"),
        ("mass (g)", "3 14 2 8 1 22 5 2 9 4"),
        ("notes", ["", "slight scratch", *[""] * 8]),
    ],
)
def test_a_harmless_column_is_not(name, cells):
    assert not said(beside(name, cells))


def test_a_column_is_judged_by_all_its_rows():
    values = np.random.default_rng(0).weibull(3, 700).round(5)
    assert "zz=1" in said(beside("zz", [0] * 650 + [1, 0] * 25, values))
    assert "--counts zz" in said(beside("zz", [1] * 650 + [4, 9] * 25, values))
    assert "differ" in said(
        beside("lot", ["A"] * 650 + ["B"] * 50, values + (np.arange(700) >= 650))
    )


def test_a_limit_may_have_the_unit_of_the_values():
    text = beside("floor (h)", [479] * 10).replace("t,", "t (h),", 1)
    assert "a limit that some values reach" in said(text, delimiter=",")


def test_naming_one_column_leaves_the_others_checked():
    flags = [f"{a},{b}" for a, b in zip("0001010001", "0100000110", strict=True)]
    assert "'zz' was ignored" in said(beside("c,zz", flags), censored="c")
    text = "t,size,failures|400,50,2|600,50,11|800,50,31"
    assert "--tested size --failures failures" in said(text)


def test_a_go_no_go_test_is_pointed_out_and_can_be_read():
    text = beside(
        "result",
        "survived failed " * 3 + "survived survived failed failed",
        [4, 4, 5, 5, 6, 6, 4, 5, 6, 5],
    )
    assert "--left-censored result=failed" in said(text)
    found = read(text, censored="result=survived", left_censored="result=failed")["unit"]
    assert items(found) == {
        (-INF, 4): 1,
        (-INF, 5): 2,
        (-INF, 6): 2,
        (4, INF): 2,
        (5, INF): 2,
        (6, INF): 1,
    }


def test_the_column_is_named_beside_the_answer(capsys):
    assert main(["fit", str(FOLDER / "two-populations.csv"), "--model", "Normal() > 200"]) == 0
    headline = capsys.readouterr().out.partition("\nModel\n")[0]
    assert "'temper' was ignored" in " ".join(headline.split())


def test_ties_from_rounding_are_no_run_outs():
    assert not said("t|3|4|4|4|5|5|5|5|6|6|6")
    assert "7 items tie" in said("t,count|310,1|422,2|500,7")


def test_false_alarms_are_rare_and_real_effects_are_caught():
    rng = np.random.default_rng(1)
    assert sum(bool(trial.false_alarm(rng, at % 2)) for at in range(100)) <= 3
    for effect in trial.EFFECTS.keys() - {"two groups, 1 sd apart"}:
        assert sum(trial.is_caught(np.random.default_rng(at), effect, 30) for at in range(5)) >= 4
