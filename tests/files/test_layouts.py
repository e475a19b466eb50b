"""Counts, inspections, modes and entries, as other programs and their users write them."""

import contextlib
import csv
import gc
import io
import json
import pickle
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import CensoredData

import standby as sb
from standby._cli import main
from tests.files.test_workbook import workbook

FOLDER = Path(__file__).parent / "layouts"
CASES = json.loads((FOLDER / "cases.json").read_text())
INF = np.inf
JOINT = sb.StressStrength(
    sb.Series(sb.Weibull(name="seal"), sb.Weibull(name="shaft")), sb.Normal(5, 1)
)
ONE = sb.StressStrength(sb.Weibull(), sb.Normal(5, 1))


def read(text, **options):
    """Rows are written with | between them."""
    options = options if "model" in options else {"roles": ["unit"]} | options
    return sb.read(io.StringIO(text.replace("|", "\n")), **options)


def items(sample):
    """How many items lie in each range."""
    if isinstance(sample, np.ndarray):
        return Counter((x, x) for x in sample.tolist())
    if isinstance(sample, CensoredData):
        left, right = ((-INF, x) for x in sample._left), ((x, INF) for x in sample._right)
        return items(sample._uncensored) + Counter([*left, *right, *map(tuple, sample._interval)])
    high = sample.values if sample.high is None else sample.high
    high = high if sample.censored is None else np.where(sample.censored, INF, high)
    found = Counter()
    for at, ends in enumerate(zip(sample.values.tolist(), high.tolist(), strict=True)):
        found[ends] += 1 if sample.counts is None else int(sample.counts[at])
    return found


def fit_json(capsys, *words):
    assert main(["fit", *map(str, words), "--json", "--interval", "wald"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.filterwarnings("ignore:The Wald interval")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_layout_gives_its_reliability(case):
    model = sb.parse_model(case["flags"][1])
    options = {"columns": dict(each.split("=") for each in case["flags"][3::2]), "model": model}
    if case["file"] == "a-flag-for-each-column.csv":
        # Minitab's Cens80 has 0 for censored, and JMP's Censor has 1.
        with pytest.raises(sb.InputError, match="--censored Cens1=1"):
            sb.read(FOLDER / case["file"], **options)
        options["censored"] = ["Cens1=1", "Cens2=1"]
    data = pickle.loads(pickle.dumps(sb.read(FOLDER / case["file"], **options)))
    assert float(model.fit(**data).reliability(interval="wald").value) == pytest.approx(
        case["reliability"], abs=1e-6
    )


GROUPED = {(5, 5): 2, (7, 7): 1, (7, INF): 3}
SIDES = {(-INF, 4): 1, (5, 5): 1, (7, INF): 1}
RANGES = {(-INF, 4): 1, (4, 6): 1, (5, 5): 1, (7, INF): 1}


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Number in State,State F or S,State End Time|2,F,5|1,F,7|3,S,7", {}, GROUPED),
        ("event time,censoring code,number of events|5,F,2|7,F,1|7,C,3", {}, GROUPED),
        ("Hours,Status,Count|5,Failed,2|7,Failed,1|7,Censored,3|9,Failed,0", {}, GROUPED),
        ("Time,Censor,Freq|5,0,2|7,0,1|7,1,3", {"censored": "Censor=1"}, GROUPED),
        ("T,E,weights|5,1,2|7,1,1|7,0,3", {"censored": "E=0"}, GROUPED),
        ("x,c,n|5,0,2|7,0,1|7,1,3", {}, GROUPED),
        ("t,k|5,2|7,1|>7,3", {"counts": "k"}, GROUPED),
        ("t,Failed,Censored|5,2,|7,1,3", {}, GROUPED),
        ("t,# failed,No. suspended|5,2,0|7,1,3", {}, GROUPED),
        ("t,a,b|5,2,0|7,1,3", {"failures": "a", "suspensions": {"unit": "b"}}, GROUPED),
        ("t,removed|5,0|5,0|7,3", {"suspensions": "removed"}, GROUPED),
        ("failures,right censored|5,7|5,7|7,7", {}, GROUPED),
        ("a,b|5,7|5,7|7,7", {"survivors": "b"}, GROUPED),
        (
            "failures,number of failures,right censored,number of right censored|5,2,7,3|7,1,,",
            {},
            GROUPED,
        ),
        ("left,right,qty|5,5,2|7,7,1|7,-1,3", {}, GROUPED),
        ("t|< 4|5|7 +", {}, SIDES),
        ("t|<=4|5|>= 7", {}, SIDES),
        ("≤4|5|≥7", {}, SIDES),
        ("t,censored|<4,1|5,0|7,1", {}, SIDES),
        ("t,type|4,left-censored|5,exact|7,Right censored", {}, SIDES),
        ("t,censoring|4,L|5,F|7,R", {}, SIDES),
        ("t,c|4,-1|5,0|7,1", {}, SIDES),
        ("t,left_censored,right_censored|4,1,0|5,0,0|7,0,1", {}, SIDES),
        ("t,status|4,2|5,1|7,0", {"censored": "status=0", "left_censored": "status=2"}, SIDES),
        ("Start Time,End Time|,4|4,6|5,5|7,", {}, RANGES),
        ("id,L,R|1,NA,4|2,4,6|3,5,5|4,7,Inf", {}, RANGES),
        ("lower_bound,upper_bound,event|-inf,4,0|4,6,0|5,5,1|7,inf,0", {}, RANGES),
        ("xl,xr,c|,4,-1|4,6,2|5,5,0|7,7,1", {}, RANGES),
        ("HoursL,HoursU,Status|0,4,Left|4,6,Interval|5,5,Failed|7,7,Right", {}, RANGES),
        ("a,b|*,4|4,6|5,5|7,*", {"start": "a", "end": "b"}, RANGES),
        ("start,end|*,4|4,6|5,5|7,*", {"columns": {"unit": "end"}}, RANGES),
        (
            "time,time2,status|4,,2|4,6,3|5,,1|7,,0",
            {"end": "time2", "censored": "status=0", "left_censored": "status=2"},
            RANGES,
        ),
        ("Last Inspected,State,Time|4,F,6|,F,5|6,S,7", {}, {(4, 6): 1, (5, 5): 1, (7, INF): 1}),
        ("from,to,failures,suspensions|0,4,2,1|4,,0,3", {}, {(0, 4): 2, (4, INF): 4}),
        (
            "t,cause|5,1|6,2|7,0",
            {"censored": "cause=0", "model": ONE},
            {(5, 5): 1, (6, 6): 1, (7, INF): 1},
        ),
    ],
)
def test_each_convention_is_read_in_its_own_sense(text, options, expected):
    assert items(read(text, **options)["unit"]) == expected
    rows = list(csv.reader(text.split("|")))
    cells = [[float(cell) if cell.isdigit() else cell for cell in row] for row in rows]
    options = {"roles": ["unit"]} | options
    assert items(sb.read(io.BytesIO(workbook(A=cells)), **options)["unit"]) == expected
    if text[0].isalpha():
        labels = ["role"] + ["unit"] * (len(rows) - 1)
        long = "|".join(",".join([label, *row]) for label, row in zip(labels, rows, strict=True))
        options.pop("columns", None)
        value = {"value": "L"} if "id" in rows[0] else {}
        assert items(read(long, **options, **value)["unit"]) == expected


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Age at entry,t|2,5|,7", {}),
        ("x,tl|5,2|7,-inf", {}),
        ("t,a|5,2|7,NA", {"entry": "a"}),
    ],
)
def test_an_entry_age_is_read(text, options):
    sample = read(text, **options)["unit"]
    assert (sample.values.tolist(), sample.entry.tolist()) == ([5, 7], [2, -INF])


def test_start_and_stop_with_a_flag_are_an_entry_and_an_age():
    sample = read("start,stop,event|2,5,1|0,7,0", censored="event=0")["unit"]
    assert (items(sample), sample.entry.tolist()) == ({(5, 5): 1, (7, INF): 1}, [2, 0])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("unit,count,stress,count|5,2,1,4|7,1,,", {}),
        ("stress_qty,unit_qty,unit,stress|4,2,5,1|,1,7,", {}),
        ("A1,A2,Freq2,Freq1|5,1,4,2|7,,,1", {"columns": {"unit": "A1", "stress": "A2"}}),
        ("unit,stress,a,b|5,1,2,4|7,,1,", {"counts": ["unit=a", "stress=b"]}),
        ("role,x,count|unit,5,2|stress,1,4|unit,7,1", {}),
    ],
)
def test_each_role_has_its_own_counts(text, options):
    data = read(text, roles=["unit", "stress"], **options)
    assert (items(data["unit"]), items(data["stress"])) == ({(5, 5): 2, (7, 7): 1}, {(1, 1): 4})


def test_the_flag_of_another_lot_is_not_used_or_lost():
    text = "Temp80,Cens80,Temp100,Cens100|5,1,3,0|7,0,4,1"
    data = read(text, columns={"unit": "Temp80"}, censored="Cens80=0")
    assert items(data["unit"]) == {(5, 5): 1, (7, INF): 1}
    columns = {"unit": "Temp80", "stress": "Temp100"}
    with pytest.raises(sb.InputError, match="--censored Cens100=0"):
        read(text, roles=None, columns=columns, censored="Cens80=0")


def test_modes_are_used_only_where_the_model_has_them():
    text = "t,Failure Mode|5,Seal|6,shaft|7,Suspended|8,unknown|9,seal"
    assert read(text, model=JOINT)["system"].modes == ("seal", "shaft", None, None, "seal")
    status = read("t,status|5,seal|6,shaft|7,censored|8,seal", model=JOINT)
    assert status["system"].modes == ("seal", "shaft", None, "seal")
    long = "role,t,part|system,5,seal|system,6,shaft|system,7,seal|stress,1,|stress,2,"
    assert read(long, model=JOINT)["system"].modes == ("seal", "shaft", "seal")
    assert read(text, modes="failure mode")["unit"].modes[:2] == ("Seal", "shaft")
    data = read(text, model=ONE)
    assert isinstance(data["unit"], CensoredData)
    assert "every mode in column 'Failure Mode' counts as a failure" in data.sources[0]
    with pytest.warns(sb.StandbyWarning, match="model="):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("t,count|5,1||6,-2", {}, "row 4, column 'count': a count must be a whole"),
        ("t,count|5,1.5|6,2", {}, "row 2, column 'count': a count must be a whole"),
        ("t,count|5,|6,2", {}, "row 2, column 'count': the count is missing"),
        ("t,count|5,1|,2", {}, "row 3, column 'count': these items have no value"),
        ("t,count|5,0", {}, "every count is 0"),
        ("t,count|5,1|6,1e16", {}, "row 3, column 'count'.*limit"),
        ("start,end|1,2|5,4", {}, "row 3, column 'end': the interval ends before"),
        ("start,end,state|,2,F|4,5,S", {}, "row 3, column 'end'.*two ends"),
        ("t,status|4,failed|5,interval", {}, "row 3.*--end"),
        ("t,state|4,F|>5,F", {}, "row 3, column 'state': this contradicts"),
        ("entry,t|0,5||9,7", {}, "row 4, column 'entry'.*failed or left by then"),
        ("t,mode|5,seal|6,bolt", {"model": JOINT}, "row 3, column 'mode'.*named 'bolt'"),
        ("t,mode|5,seal|6,", {"model": ONE}, "row 3.*--censored mode="),
        ("t|5|7|6", {"plan": sb.plans.Records(3)}, "row 4, column 't'"),
        ("t|5|7|6", {"plan": sb.plans.TypeII(20, 5)}, "column 't' holds 3 failures"),
        ("t|5|7", {"plan": {"stress": sb.plans.TypeII(20, 2)}}, "not a role"),
        ("t|5|7", {"counts": "k"}, "no column 'k' for --counts"),
        ("unit,stress,qty|5,1,2|6,2,3", {"roles": None}, "--counts unit=qty"),
        ("unit1,unit2|5,>6", {}, "row 2, column 'unit2': a matrix"),
        ("start,end,state|1,5,F|2,7,S", {}, "--entry start .* give --start start"),
    ],
)
def test_a_contradiction_is_refused_at_its_cell(text, options, message):
    with pytest.raises(sb.InputError, match=message):
        read(text, **options)


def beside(name, cells):
    rows = zip((15, 26, 37, 48), cells.split(), strict=True)
    return "|".join([f"unit,{name}", *(f"{x},{cell}" for x, cell in rows)])


@pytest.mark.parametrize(
    ("name", "cells", "cure"),
    [
        ("c", "0 1 0 0", "--censored c=1"),
        ("Z", "TRUE FALSE TRUE TRUE", "--censored Z="),
        ("Cens80", "1 1 0 1", "--censored Cens80=0"),
        ("failures", "1 0 1 1", "--censored failures="),
        ("Result", "Failed Removed Failed OK", "--censored Result="),
        ("Number", "3 7 2 12", "--counts Number"),
        ("failed", "1 4 8 9", "--failures failed"),
        ("S", "0 4 0 9", "--suspensions S"),
        ("install_age", "0 4 0 9", "--entry install_age"),
        ("n", "3 1 4 1", "--counts n"),
        ("Weight", "1 1 12 1", "--counts Weight"),
        ("Frequency", "10 10 10 10", "--counts Frequency"),
        ("removed", "0 2 0 5", "--suspensions removed"),
        ("upper", "20 30 40 50", "--end upper"),
        ("tr", "60 60 70 70", "--ignore tr"),
    ],
)
def test_a_doubtful_column_is_refused_until_it_is_settled(name, cells, cure):
    with pytest.raises(sb.InputError, match=cure):
        read(beside(name, cells))
    assert read(beside(name, cells), ignore=name)["unit"].tolist() == [15, 26, 37, 48]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        *((name, "1 2 3 4") for name in ("n", "No.", "Entry", "number", "serial")),
        *((name, "0 1 0 1") for name in ("batch", "Operator", "shift")),
        *((name, "2024-01-05 2024-01-06 2024-02-01 2024-03-01") for name in ("start", "entry")),
        ("count", "1 1 1 1"),
        ("entry", "0 0 0 0"),
        ("operator", "F S C F"),
        ("Frequency (Hz)", "10 20 10 20"),
        ("weight", "251 248 250 251"),
        ("side", "left right left right"),
        ("failure side", "left right left right"),
        ("upper limit", "90 90 90 90"),
        ("temperature", "20 20 80 80"),
        ("r", "0.1 0.1 0.5 0.5"),
    ],
)
def test_an_ordinary_column_is_harmless(name, cells):
    assert read(beside(name, cells))["unit"].tolist() == [15, 26, 37, 48]


@pytest.mark.parametrize(
    ("titles", "headings", "options"),
    [
        (("Strength", "Stress"), ("MPa", "MPa"), {}),
        (("A", "B"), ("strength", "stress"), {}),
        (("A", "B"), ("x", "y"), {"columns": {"unit": "x", "stress": "y"}}),
        (("A", "B"), ("MPa", "MPa"), {"stress_sheet": 2}),
    ],
)
def test_strength_and_stress_on_two_sheets(titles, headings, options):
    sheets = [[headings[0], "qty"], [5, 2], [">7", 1]], [[headings[1]], [1], [2]]
    data = sb.read(io.BytesIO(workbook(**dict(zip(titles, sheets, strict=True)))), **options)
    assert (items(data["unit"]), data["stress"].tolist()) == ({(5, 5): 2, (7, INF): 1}, [1, 2])


@pytest.mark.parametrize("name", ["counts", "inspections", "marks-in-cells", "short-headings"])
@pytest.mark.parametrize(
    ("encoding", "delimiter", "decimal", "case"),
    [("utf-16", "\t", ".", str.upper), ("cp1252", ";", ",", str.lower)],
)
def test_a_layout_reads_the_same_however_it_is_saved(name, encoding, delimiter, decimal, case):
    text = (FOLDER / f"{name}.csv").read_text()
    rows = [
        delimiter.join(cell + f"{decimal}0" * cell[-1].isdigit() for cell in line.split(","))
        for line in case(text).splitlines()
    ]
    saved = io.BytesIO("\r\n\r\n".join(["Essai à 20 °C", *rows]).encode(encoding))
    assert items(sb.read(saved, roles=["unit"])["unit"]) == items(read(text)["unit"])


def test_the_command_takes_a_plan_and_says_what_it_read(tmp_path, capsys):
    path = tmp_path / "lives.csv"
    path.write_text("t,k\n1,2\n3,1\n")
    model = ["--model", "Exponential() > Exponential(1)", "--counts", "k"]
    found = json.dumps(fit_json(capsys, path, *model, "--plan", "unit=TypeII(n=10, failures=3)"))
    assert "3 failed, 7 right-censored" in found
    assert "counts by column 'k'" in found
    # 3 failures in a total time on test of 26.
    assert f"{26 / 29:.8f}"[:-1] in found


def test_an_impossible_end_is_reported_by_its_cell(tmp_path, capsys):
    path = tmp_path / "lives.csv"
    path.write_text("start,end,qty\n0,4,2\n*,-2,1\n4,*,3\n")
    assert main(["fit", str(path), "--model", "Weibull() > Normal(5, 1)"]) != 0
    assert "row 3, column 'end'" in capsys.readouterr().err


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_numbers_beyond_float64_are_refused_without_a_word_from_numpy():
    with pytest.raises(sb.InputError, match="1e999"):
        read("x|4|1e999|1e999|5")


@pytest.mark.parametrize(
    ("text", "options", "flag"),
    [
        ("unit,mode,cause|5,seal,wear|6,shaft,wear", {}, "--modes cause"),
        ("unit,failures,k,k|5,1,9,9|6,2,8,8", {"at_risk": "k"}, "--at-risk k"),
        ("unit,failures,k,k|5,1,9,9|6,2,8,8", {"tested": "k"}, "--tested k"),
    ],
)
def test_two_columns_of_one_kind_are_refused(text, options, flag):
    with pytest.raises(sb.InputError, match=f"has the same sense as .*{flag}"):
        read(text, **options)


def test_labels_beyond_the_last_heading_are_refused():
    with pytest.raises(sb.InputError, match="no column named after a role"):
        read("a,b|1,2,unit|3,4,stress|5,6,unit")


def test_a_flag_beside_a_survivor_alone_adds_no_failure():
    text = "unit,lasted,side|5,,exact|,7,left|6,8,left"
    found = items(read(text, survivors="lasted")["unit"])
    assert found == {(5, 5): 1, (-INF, 6): 1, (7, INF): 1, (8, INF): 1}


def test_a_late_value_may_lose_its_partner():
    text = "unit,stress|11,1|14,3|12,2|19,1|13,4|17,2|15,|16,5"
    with pytest.warns(sb.StandbyWarning, match="1 incomplete pair"):
        data = read(text, roles=["unit", "stress"], paired=True)
    assert data["unit"].tolist() == [11, 14, 12, 19, 13, 17, 16]


@pytest.mark.parametrize("content", [b"unit\n4\n5\n", b"unit\n4\n5\n" * 400 + b'"', b"1,5\n2,5\n"])
def test_a_file_is_closed_whether_it_is_read_or_refused(content, tmp_path):
    (path := tmp_path / "lives.csv").write_bytes(content)
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always", ResourceWarning)
        with contextlib.suppress(sb.InputError):
            sb.read(path)
        gc.collect()
    assert not [each for each in heard if path.name in str(each.message)]
