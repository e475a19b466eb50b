"""Choosing rows, carrying batches, and the layouts of test machines, sheets and data frames."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import standby as sb
from standby._cli import main
from tests.files.test_layouts import FOLDER, INF, items, read

TEMPERS = "alloy,temper,t|1,T6,5|1,T4,2|2,T6,7|1.0,t6,6|2,T4,3"


def test_where_keeps_rows_and_their_numbers():
    assert read(TEMPERS, where={"alloy": 1, "temper": "T6"})["unit"].tolist() == [5, 6]
    assert read(TEMPERS, where={"alloy": [1, 2], "temper": "T4"})["unit"].tolist() == [2, 3]
    late = "lot,t|" + "A,1|" * 399 + "A,oops|" + "B,5|B,7"
    assert read(late, where={"lot": "B"})["unit"].tolist() == [5, 7]
    with pytest.raises(sb.InputError, match="row 404, column 't'"):
        read(late + "|B,x", where={"lot": "B"})


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TEMPERS, {"where": {"temper": "T7"}}, "no row for --where temper=T7.*'T6', 'T4'"),
        (TEMPERS, {"where": {"tmper": "T6"}}, "no column 'tmper' for --where"),
        (TEMPERS, {"where": {"temper": "T4", "t": 5}}, "temper=T4 and t=5 at once"),
        (TEMPERS, {"where": "temper=T6"}, "Give a dict"),
        (TEMPERS, {"group": ["alloy", "temper"]}, "'alloy' and 'temper'.*--where"),
        ("t,a,b|1,5,6", {"tested": "a", "failures": "b"}, "row 2.*more items failed"),
        ("t,a,b|1,,6", {"tested": "a", "failures": "b"}, "row 2, column 'a'.*missing"),
        ("t,a|1,5", {"tested": "a"}, "needs --failures"),
        ("t,a,b|1,9,2|2,8,1", {"at_risk": "a", "failures": "b"}, "row 2.*more items begin"),
        ("t,a,b|1,9,2|1,7,1", {"at_risk": "a", "failures": "b"}, "row 3.*there twice"),
        ("t,lot|5,A|6,|7,B", {"batch": "lot"}, "row 3, column 'lot': the batch is missing"),
        ("t,lot|5,A", {"batch": "heat"}, "no column 'heat' for --batch"),
        ("unit|abc|5|6", {}, "'abc' is not a number"),
    ],
)
def test_bad_requests_are_refused(text, options, message):
    with pytest.raises(sb.InputError, match=message):
        read(text, **options)


def test_inspections_and_readouts():
    text = "t,a,b|20,6,1|10,9,2|30,5,0"
    tested = {(-INF, 10): 2, (10, INF): 7, (-INF, 20): 1, (20, INF): 5, (30, INF): 5}
    assert items(read(text, tested="a", failures="b")["unit"]) == tested
    readouts = {(-INF, 10): 2, (10, INF): 1, (10, 20): 1, (30, INF): 5}
    assert items(read(text, at_risk="a", failures="b")["unit"]) == readouts
    twice = "t,a,b,lot|10,9,2,A|10,9,2,B|20,6,1,A|20,6,1,B|30,5,0,A|30,5,0,B"
    both = read(twice, at_risk="a", failures="b", batch="lot")["unit"]
    assert items(both) == {ends: 2 * count for ends, count in readouts.items()}


def test_each_item_keeps_its_batch():
    found = read("lot,t,Failures,Suspensions|A,5,1,2|,,,|b,6,0,1|B,9,2,0", batch="lot")["unit"]
    rows = zip(found.batches, found.values, found.counts, strict=True)
    assert list(rows) == [("A", 5, 1), ("A", 5, 2), ("b", 6, 1), ("b", 9, 2)]
    data = read("role,x,lot|unit,5,A|stress,1,|unit,6,B", roles=["unit", "stress"], batch="lot")
    assert (data["unit"].batches.tolist(), data["stress"].tolist()) == (["A", "B"], [1])


@pytest.mark.parametrize(
    ("heading", "cells", "is_taken"),
    [
        ("Heat no.", "AABB", True),
        ("lot", "ABCD", False),
        ("lot", "AAB ", False),
        ("rig", "AABB", False),
    ],
)
def test_a_column_of_batches_can_be_found(heading, cells, is_taken):
    text = "|".join([f"t,{heading}", *map("{},{}".format, (5, 8, 6, 7), cells)])
    assert isinstance(read(text, batch=True)["unit"], sb.Sample) == is_taken
    assert read(text)["unit"].tolist() == [5, 8, 6, 7]


def test_a_models_laws_find_their_columns():
    model = sb.parse_model("Weibull(scale=Power('stress') + Levels('coat'))")
    text = "Stress (MPa);coat;t;runout|20,5;none;9;0|30;Zn;4;0|20,5;zn;12;1"
    data = read(text, model=model)
    assert (list(data), data["unit"].values.tolist()) == (["unit"], [9, 4, 12])
    found = {name: each.tolist() for name, each in data["unit"].conditions.items()}
    assert found == {"stress": [20.5, 30, 20.5], "coat": ["none", "Zn", "Zn"]}
    with pytest.raises(sb.InputError, match=r"row 3, column 'Stress.*the condition is missing"):
        read(text.replace("|30;", "|;"), model=model)
    with pytest.raises(sb.InputError, match="no column 'coat' for the law of unit"):
        read(text.replace("coat", "finish"), model=model)


@pytest.mark.parametrize("units", [",(N),(mm)", "-,kN,mm", ",[N/mm²],", ",MPa,%"])
def test_a_row_of_units_is_part_of_the_header(units):
    data = read(f"Specimen,Load,Width|{units}|1,989,12.1|2,910,12.0", columns={"unit": "Load"})
    assert data["unit"].tolist() == [989, 910]
    assert "'Load (" in data.sources[0]


def merged(rows, *ranges, **options):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(file := io.BytesIO())
    return sb.read(io.BytesIO(file.getvalue()), **options)


def test_a_merged_mark_belongs_to_each_row_and_a_merged_measurement_to_one():
    rows = [["unit", "runout", "proof load"], [5, None, 4], [6], [7, "x", 2], [8], [9]]
    found = merged(rows, "B4:B6", "C2:C3", "C4:C6")["unit"]
    assert (found.censored.tolist(), found.entry.tolist()) == ([0, 0, 1, 1, 1], [4, 4, 2, 2, 2])
    rows = [["id", "unit", "stress"], [1, 5, 3], [2, ">9"], [3]]
    data = merged(rows, "B3:B4", "C2:C4")
    assert (items(data["unit"]), data["stress"].tolist()) == ({(5, 5): 1, (9, INF): 2}, [3])
    rows = [["lot", "unit"], ["A", 5], [None, 6], ["B", 7]]
    assert merged(rows, "A2:A3", where={"lot": "A"})["unit"].tolist() == [5, 6]


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_data_frame_is_read_as_a_file_is(library):
    frame = pytest.importorskip(library).DataFrame
    columns = {"strength": [1.234, 5.0, 7.5], "censored": [False, False, True], "lot": list("AAB")}
    data = sb.read(frame(columns), stress=frame({"load": [1.0, 2.0, None]}), batch="lot")
    assert items(data["unit"]) == {(1.234, 1.234): 1, (5, 5): 1, (7.5, INF): 1}
    assert (data["unit"].batches.tolist(), data["stress"].tolist()) == (list("AAB"), [1, 2])
    strengths = [412.0, 455.0, 471.0, 398.0, 520.0, 433.0]
    for other in [0, 0, 1, 0, 1, 0], [12.1, 12, 11.9, 12, 12, 12.2], [400, 401, 402, 403, 404, 405]:
        table = frame({"strength": strengths, "other": [float(x) for x in other]})
        for use in sb.Sample, lambda table: sb.fit(sb.Weibull(), table):
            with pytest.raises(sb.InputError, match=r"not alike: 'other'.*sb\.read"):
                use(table)
    alike = frame({"left": strengths, "right": strengths[::-1]})
    assert sb.fit(sb.Weibull(), alike).sizes == {"unit": 12}


def test_an_array_with_flags_is_refused_and_an_index_is_read():
    with pytest.raises(sb.InputError, match="not alike"):
        sb.fit(sb.Normal(), np.array([[412, 0], [455, 1], [471, 0]]))
    frame = pd.DataFrame({"lot": list("AAB"), "unit": [5, 6, 7]}).set_index("lot")
    assert sb.read(frame, where={"lot": "A"})["unit"].tolist() == [5, 6]


def test_by_gives_each_group_what_where_does_and_survives_a_failure(capsys, monkeypatch):
    text = (FOLDER / "two-filters.csv").read_text() + "A,T7,5\n"

    def run(*flags):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        model = ["--model", "Weibull() > Normal(500, 60)", "--method", "mle"]
        assert main(["fit", "-", *model, "--where", "alloy=A", *flags]) == 0
        return capsys.readouterr().out

    groups = json.loads(run("--by", "temper", "--json"))["by"]
    assert groups["T6"] == json.loads(run("--where", "temper=T6", "--json"))
    assert list(groups) == ["T6", "T4", "T7"]
    assert "only one observed value" in groups["T7"]["error"]
    row = next(line for line in run("--by", "temper").splitlines() if "T6" in line)
    assert row.split() == ["T6", "8", "0.85396", f"{groups['T6']['lower_bound']['low']:.5f}"]
