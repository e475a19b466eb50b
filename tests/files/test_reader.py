"""Layouts, spellings and limits of text files."""

import io
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import standby as sb
from standby._files import limits

SHARED = Path(__file__).parents[3] / "shared" / "data"
CLEAN = "unit,stress\n4.42,1.97\n37.82,3.99\n1061.5,\n"
VALUES = {"unit": [4.42, 37.82, 1061.5], "stress": [1.97, 3.99]}
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
LONG = "mm,gpa\n10,1.5\n20.0,2.5\n10.0,3.5\n50,oops\n"


def read(content, **options):
    if "stress" in options:
        options["stress"] = io.StringIO(options["stress"])
    return sb.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def values(content, **options):
    return {role: sample.tolist() for role, sample in read(content, **options).items()}


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        ("Prüfung bei 20 °C\n" + EUROPEAN).encode("cp1252"),
        ("Испытание на прочность\n" + EUROPEAN).encode("cp1251"),
        ("強度試験の結果\n" + CLEAN).encode("cp932"),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n \n,\n", ",\n")),
        *(CLEAN.replace(",", mark) for mark in (";", "\t", "|", " , ")),
        EUROPEAN,
        *(EUROPEAN.replace("1061", "1" + mark + "061") for mark in (".", "\xa0", " ", "'")),
        CLEAN.replace("1061.5", '"1,061.5"'),
        '"unit","stress"\n"4,42","1,97"\n"37,82","3,99"\n"1061,5",""',
        "\ufeffsep=;\r\n" + EUROPEAN,
        "sep=:\n" + CLEAN.replace(",", ":"),
        "Stress and strength, rig 2; final\n\n" + CLEAN,
        "Unit,MPa\nSamples,3\nSystem,Pump 7\n\n" + CLEAN,
        "```csv\n" + CLEAN + "```\n",
        CLEAN.replace("unit,stress", " STRENGTH , Stress\xa0"),
        CLEAN.replace("unit,stress", "Strength (MPa),Stress [MPa]"),
        EUROPEAN.replace("unit;stress", "strength, MPa;stress, MPa"),
        EUROPEAN.replace("1061,5;", "1061,5"),
        *(CLEAN.replace("1061.5,", "1061.5," + blank) for blank in ("NA", "#N/A", "nan", "-")),
        "  unit  stress\n  4.42   1.97\n 37.82   3.99\n1061.5     NA\n",
        CLEAN.replace("4.42", "４.４２").replace("37.82", "3.782E+01"),
        'note,unit,stress\n"a;b\nc",4.42,1.97\n,37.82,3.99\nd,1061.5\n',
    ],
)
def test_a_file_as_people_save_it_reads_as_the_clean_one(content):
    assert values(content) == VALUES


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("X,Load\n1,2\n", {"columns": {"strength": "x", "stress": " LOAD"}}, ([1], [2])),
        ("unit,Load\n1,2\n", {"columns": {"stress": "Load"}}, ([1], [2])),
        ("5.5,6\n7,8\n", {"columns": {"unit": 2, "stress": "1"}}, ([6, 8], [5.5, 7])),
        ("10,20\n1.5,2.5\n", {"columns": {"unit": 10.0, "stress": 20}}, ([1.5], [2.5])),
        ("Unit 1,unit_2,stress\n1,2,9\n3,4,8\n,,7\n", {}, ([[1, 2], [3, 4]], [9, 8, 7])),
        ("x1,x2,stress\n1,2,9\n", {"columns": {"unit": "x"}}, ([[1, 2]], [9])),
        ("a,b,stress\n1,2,9\n", {"columns": {"unit": "b,a"}}, ([[2, 1]], [9])),
        ("a,b,stress\n1,2,9\n", {"columns": {"unit": ["a", "b"]}}, ([[1, 2]], [9])),
        ("system,unit,stress\nx,1,2\n", {"columns": {"system": ""}}, ([1], [2])),
        ("spare,unit,stress\n5,1,2\n", {"roles": {"unit", "stress"}}, ([1], [2])),
        (LONG, {"group": "mm", "columns": {"unit": 10, "stress": "20"}}, ([1.5, 3.5], [2.5])),
        ("kind,lb\nStress,1\nstrength,2\nstress ,3\n", {}, ([2], [1, 3])),
        ("kind,x,unit\nstress,1,MPa\nstrength,2,MPa\n", {}, ([2], [1])),
        ("1.5\n", {"stress": "Loads, rig 2\n\nkN\n2.5\n"}, ([1.5], [2.5])),
        ("unit,stress,state\n1,2,\n", {}, ([1], [2])),
        ("kind, lb\nstress, 1\nstrength, 2\n", {}, ([2], [1])),
        ("stress,1\nstrength,2\nstress,3\n", {}, ([2], [1, 3])),
        ("1.5\n2.5\n", {"stress": "Load\n0,5\n"}, ([1.5, 2.5], [0.5])),
        ("1.5,2\n3,4\n", {"stress": "9\n"}, ([[1.5, 2], [3, 4]], [9])),
        ("id,gpa\n1,2\n", {"stress": "id,gpa\n3,4\n", "value": "gpa"}, ([2], [4])),
        (LONG, {"stress": "7\n", "group": "mm", "columns": {"unit": 20}}, ([2.5], [7])),
        ("unit;stress\n1,234;2\n", {"decimal": ","}, ([1.234], [2])),
        ("unit;stress\n1,234;2\n", {"decimal": "."}, ([1234], [2])),
        ("unit;stress\n1.234;2,5\n", {}, ([1234], [2.5])),
        ("unit;stress\n1,234;0,123\n", {}, ([1.234], [0.123])),
        ("unit,stress\n1.234,987\n", {}, ([1.234], [987])),
        ("4,42\n5,17\n", {"stress": "1\n", "decimal": ","}, ([4.42, 5.17], [1])),
        ("unit,stress\n−1.5,-2\n", {}, ([-1.5], [-2])),
    ],
)
def test_layouts_and_options(content, options, expected):
    assert values(content, **options) == dict(zip(("unit", "stress"), expected, strict=True))


def test_a_name_given_to_a_block_is_a_role_and_not_a_matrix():
    text = "stress1,stress2,Pump\n1,2,3\n"
    roles = ["pump", "stress1", "stress2"]
    assert values(text, roles=roles) == {"stress1": [1], "stress2": [2], "pump": [3]}


@pytest.mark.parametrize(
    ("name", "encoding"), [("Прочность", "cp1251"), ("Pevnost ř", "cp1250"), ("强度", "gbk")]
)
def test_the_names_that_were_asked_for_settle_the_code_page(name, encoding):
    content = CLEAN.replace("unit", name).encode(encoding)
    assert values(content, columns={"unit": name}) == VALUES


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("unit,stress\n", {}, "no data below its header"),
        ("unit,stress\n1,\n", {}, "column 'stress' has no values"),
        ("a,b\n1,2\n", {}, "columns are 'a', 'b'.*--column ROLE=NAME"),
        ("1.5,2\n3,4\n", {}, "no header row.*'1', '2'"),
        ("1,5.5\n2,7.5\n", {"stress": "1\n"}, "no header row.*--column"),
        ("g,x\nstress,oops\nstress,1\nunit,2\n", {}, "row 2, column 'x': 'oops'"),
        *((f"Load\n{x}\n2\n3\n", {"stress": "1\n"}, "row 2") for x in ("inf", "#REF!", "~4")),
        ("1,2\n3.5,4\n", {"columns": {"unit": 1, "stress": 2}}, "may be data or the names"),
        ("Title\n\nunit,stress\n1,2\n\n3,oops\n", {}, "row 6, column 'stress': 'oops' is not a"),
        ("1\n2\nabc\n3\n", {"stress": "1\n"}, "row 3, column '1': 'abc'"),
        *((f"unit,stress\n{cell},2\n", {}, "row 2") for cell in ("1_0", "10²", "5%", "1.2.3")),
        *((f"unit,stress\n{cell},2\n", {}, "not a finite") for cell in ("-inf", "1e999")),
        ("unit,stress\n12*,2\n", {}, "write >12"),
        ("unit;stress\n7;1,234\n", {}, "row 2, column 'stress': '1,234' is ambiguous.*--decimal"),
        ('unit,stress\n"1,234",7\n', {}, "ambiguous.*--decimal"),
        ("unit;stress\n1.234;7\n", {}, "ambiguous.*--decimal"),
        ("unit\tstress\n1.234\t987\n", {}, "ambiguous.*--decimal"),
        ("unit;stress\n1,5;2.5\n", {}, "'2.5' is not a number with a decimal comma.*'1,5'"),
        ("4,42\n5,17\n", {"stress": "1\n"}, "one number or two.*--delimiter"),
        ("strength, MPa\n4,42\n", {}, "one number or two"),
        ("unit,stress\n4,42,1,97\n", {}, "row 2 has 4 cells.*--delimiter"),
        ("unit stress\n1 2\n3 4\n5\n", {}, "row 4 has only 1 of 2"),
        ('unit,note\n1,"open\n2,x\n', {}, "row 2: a quote"),
        ("unit,Unit\n5,6\n", {}, "could each be unit"),
        ("id,unit\na,1\nb,2\nTotal,3\n", {}, "row 4 is labelled 'Total'"),
        (CLEAN, {"columns": {"unit": "x"}}, "no column 'x'.*'unit', 'stress'"),
        (CLEAN, {"columns": {"unit": "unit", "stress": "unit"}}, "twice"),
        (CLEAN, {"columns": {"pump": "unit"}, "roles": ["unit"]}, "'pump'.*not a role"),
        (CLEAN, {"value": "unit"}, "needs --group"),
        (CLEAN, {"sheet": "a"}, "--sheet.*is text"),
        (CLEAN, {"delimiter": "ab"}, "--delimiter"),
        (CLEAN, {"decimal": ";"}, "--decimal"),
        (CLEAN, {"encoding": "base64"}, "--encoding"),
        (b"unit,n\n1,\xe9\n", {"encoding": "utf-8"}, "not valid utf-8.*--encoding"),
        ("unit,n\n1,é\n".encode() + b"2,\xe9\n", {}, "mixes UTF-8"),
        (bytes(range(256)), {}, "neither text nor"),
        ("stress\n1\n", {"stress": "strength\n2\n"}, "which file is --stress"),
        (LONG, {"group": "mm"}, "labels in column 'mm' are '10', '20.0', '50'"),
        (LONG, {"group": "mm", "columns": {"unit": 30}}, "no group '30'"),
        (LONG, {"group": "mm", "columns": {"unit": 10, "stress": 10.0}}, "twice"),
        ("g,a,b\nunit,1,2\n", {"group": "g"}, "--value"),
        ("g,a\nunit,1\n,2\n", {"group": "g"}, "row 3, column 'g'.*no group"),
    ],
)
def test_a_mistake_is_named_with_its_cure(content, options, message):
    with pytest.raises(sb.InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "options", "message", "unit"),
    [
        ("unit,stress\n5,1\n,2\nNA,3\n6,4\n,5\n", {}, "2 missing cells, in rows 3, 4", [5, 6]),
        ("unit1,unit2\n1,2\n3,\n", {}, "1 missing cell.*flat sample", [1, 2, 3]),
        ("g,x\nunit,1\nunit,NA\n", {"group": "g"}, "1 missing cell, in row 3", [1]),
        ("g,x\nunit,1\nunit,2\nuint,3\n", {}, "1 row labelled 'uint'", [1, 2]),
        ("g,x\nNew,1\nNwe,3\n", {"group": "g", "columns": {"unit": "New"}}, "'Nwe'", [1]),
        ("System,unit1,unit2\n1,5,6\n2,7,8\n", {}, "'System' looks like labels", [[5, 6], [7, 8]]),
        ("Unit,Strength\nMPa,5\nMPa,7\n", {}, "'Unit' looks like labels", [5, 7]),
        ("unit,,stress\n1,2,3\n", {}, "no heading", [1]),
        ("strength (MPa),stress (ksi)\n1,2\n", {}, "different units", [1]),
        ("1\n2\nunit\n3\n", {}, "2 rows of numbers above the header", [3]),
    ],
)
def test_nothing_is_dropped_in_silence(content, options, message, unit):
    with pytest.warns(sb.StandbyWarning, match=message):
        assert values(content, **options)["unit"] == unit


def test_sources_say_what_came_from_where(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text("lot,gpa,censored,who\nA,1,0,x\nA,2,1,x\nB,3,0,y\n")
    Path("b.tsv").write_text("stress\n4\n")
    data = sb.read("a.csv", stress=Path("b.tsv"), group="lot", columns={"unit": "A"})
    assert isinstance(data, sb.Data)
    assert data.sources == (
        "unit: 2 values (1 failed, 1 right-censored by column 'censored') from a.csv, "
        "column 'gpa', group 'A'",
        "stress: 1 value from b.tsv, column 'stress'",
        "ignored in a.csv: 1 row labelled 'B'; column 'who'",
    )


@pytest.mark.parametrize("given", ["absent.csv", ".", "", "unit\n1\n", 3, np.ones(2), None])
def test_what_is_not_a_file_is_refused(given):
    with pytest.raises(sb.InputError, match=r"Cannot read|not the name of a file"):
        sb.read(given)


def test_standard_input_is_read_without_heavy_imports():
    code = (
        "import sys, standby; print(standby.read('-')['unit'].tolist(), "
        "{'scipy', 'pandas', 'openpyxl', 'charset_normalizer'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", code], input=EUROPEAN.encode("utf-16"))
    assert output.decode().strip() == "[4.42, 37.82, 1061.5] set()"


def test_an_open_file_stays_open():
    file = io.StringIO(CLEAN)
    assert sb.read(file)["unit"].tolist() == VALUES["unit"]
    assert not file.closed


@pytest.mark.filterwarnings("ignore:.*tie at the largest value")
def test_the_decimal_mark_may_show_only_in_the_last_row():
    start = "unit\n" + "1.234\n" * 40_000
    assert values(start + "2,5\n")["unit"] == [1234] * 40_000 + [2.5]
    assert values(start + "2.5\n")["unit"] == [1.234] * 40_000 + [2.5]
    with pytest.raises(sb.InputError, match="row 40002, column 'unit': 'x'"):
        read(start + "x\n")


def test_memory_is_a_small_multiple_of_the_result(tmp_path):
    path = tmp_path / "large.csv"
    path.write_text("unit,stress\n" + "1234.5678,8765.4321\n" * 200_000)
    tracemalloc.start()
    data = sb.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5 * sum(sample.nbytes for sample in data.values())


def test_past_a_limit_nothing_is_parsed(tmp_path, monkeypatch):
    path = tmp_path / "large.csv"
    path.write_text("unit,stress\nbad,2\n" + "1,2\n" * 100)
    for limit in ("MOST_BYTES", "MOST_CELLS"):
        with monkeypatch.context() as patch:
            patch.setattr(limits, limit, 150)
            for file in (path, io.BytesIO(path.read_bytes())):
                with pytest.raises(sb.InputError, match="too large: the limit is"):
                    sb.read(file)


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the public data sets")
@pytest.mark.parametrize(
    ("name", "group", "unit", "stress", "sizes"),
    [
        ("carbon_fibre", "gauge_mm", 10, 20, (63, 69)),
        ("jute_fibre", "gauge_mm", 15, 20, (30, 30)),
        ("insulating_fluid", "voltage_kv", 32, 34, (15, 19)),
        ("head_neck", "group", "B", "A", (45, 51)),
        ("snubber", "group", "New", "Old", (54, 52)),
    ],
)
def test_published_data_have_their_published_sizes(name, group, unit, stress, sizes):
    data = sb.read(SHARED / f"{name}.csv", group=group, columns={"unit": unit, "stress": stress})
    assert (len(data["unit"]), len(data["stress"])) == sizes


samples = st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=6)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    samples,
    samples,
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["", "Essai à 20 °C\n\n"]),
)
@pytest.mark.filterwarnings("ignore:.*tie at the largest value")
def test_every_float_survives_every_dialect(unit, stress, marks, encoding, title):
    def cell(sample, index):
        return f"{sample[index]:.17e}".replace(".", marks[1]) if index < len(sample) else ""

    rows = [("unit", "stress"), *((cell(unit, i), cell(stress, i)) for i in range(6))]
    text = title + "\r\n".join(map(marks[0].join, rows))
    assert values(text.encode(encoding)) == {"unit": unit, "stress": stress}


pieces = [*',,;\t "\n\n\n\r.-`\0é', "unit", "stress", "unit1", "censored", "1", "0", "234", "NA"]


@pytest.mark.filterwarnings("ignore::standby.StandbyWarning")
@settings(derandomize=True, deadline=None, max_examples=500)
@given(
    st.sampled_from(["", "unit,stress\n", "unit;censored\n"]),
    st.lists(st.sampled_from(pieces), max_size=25),
    st.sampled_from([{}, {"stress": "1\n"}, {"group": "unit"}, {"columns": {"unit": 1}}]),
)
def test_any_text_gives_finite_samples_or_an_input_error(header, parts, options):
    try:
        data = read(header + "".join(parts), **options)
    except sb.InputError:
        return
    assert data
    for sample in data.values():
        assert len(sample) > 0
        assert not isinstance(sample, np.ndarray) or np.isfinite(sample).all()
