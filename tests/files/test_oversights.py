"""Summary rows, counts and notes, which must not change an answer in silence."""

import io

import numpy as np
import pytest

import standby as sb

VALUES = [4.42, 37.82, 61.51, 5.07, 17.23, 119.56]


def read(header, row, footer="", **options):
    rows = [row.format(i=i, x=x) for i, x in enumerate(VALUES, start=1)]
    return sb.read(io.StringIO("\n".join([header, *rows, footer])), **options)


@pytest.mark.parametrize("label", ["Mean value", "Std. Dev.", "Standard deviation", "AVERAGE:"])
def test_a_labelled_summary_is_refused_on_either_side(label):
    with pytest.raises(sb.InputError, match="row 8 is labelled"):
        read("id,unit", "{i},{x}", f"{label},12")
    with pytest.raises(sb.InputError, match="row 8 is labelled"):
        read("unit,", "{x},", f"12,{label}")


@pytest.mark.parametrize(
    ("row", "footer"),
    [("{x},min,", "12,min,"), ("{x},,", "12,Mean,40.9"), ("{x},,", "12,max load reached,")],
)
def test_a_unit_a_side_table_or_a_note_is_no_label(row, footer):
    assert read("unit,a,b", row, footer)["unit"].tolist() == [*VALUES, 12]


@pytest.mark.parametrize(
    ("footer", "message"),
    [
        ("\n40.9\n43.7", "row 9, column 'unit': 40.9 is the mean"),
        ("245.61", "row 8, column 'unit': 245.61 is the sum"),
        (f"7\n{(sum(VALUES) + 7) / 7:.8f}", "row 9, column 'unit': 36.0871 is the mean"),
    ],
)
def test_an_unlabelled_summary_draws_a_warning(footer, message):
    with pytest.warns(sb.StandbyWarning, match=message):
        read("unit", "{x}", footer)


@pytest.mark.parametrize("digits", [0, 1, 2, 4, 12])
def test_ordinary_samples_are_not_taken_for_summaries(digits):
    rng = np.random.default_rng(digits)
    for size in rng.integers(3, 40, 100):
        sample = (rng.choice([0, 1e4]) + 20 * rng.weibull(rng.uniform(1, 8), size)).round(digits)
        text = "unit\n" + "\n".join(map(repr, sample.tolist()))
        assert sb.read(io.StringIO(text))["unit"].tolist() == sample.tolist()


def test_notes_of_survival_are_read_or_pointed_out():
    assert read("unit,Result", "{x},Broke", "200,Run-out")["unit"].num_censored() == 1
    with pytest.warns(sb.StandbyWarning, match="holds 'Runout at grip'"):
        read("unit,Notes", "{x},ok", "200,Runout at grip")
    assert len(read("unit,Notes", "{x},ok", "200,Runout at grip", censored=False)["unit"]) == 7


def test_a_label_given_as_a_column_asks_for_the_group():
    with pytest.raises(sb.InputError, match=r"label in column 'mm'.*--group"):
        read("mm,gpa\n10,1.5", "2{i},{x}", "10,2.5", columns={"unit": 10})
    assert read("Gauge,Gauge\n10,20", "{x},{i}", "10,7", columns={"unit": 10})["unit"].size == 7


def test_a_column_of_groups_is_pointed_out_and_the_advice_works():
    text = "\n".join(["gauge,gpa", *(f"{g},{x * g}" for g in (20, 10) for x in VALUES)])
    with pytest.raises(sb.InputError, match="--group gauge --column system=20"):
        sb.read(io.StringIO(text))
    found = sb.read(io.StringIO(text), group="gauge", columns={"system": "20"})
    assert found["system"].tolist() == [20 * x for x in VALUES]


def table(header, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    return io.StringIO("\n".join([header, *rows]))


STOPPED = [412, 455, 471, 520, 600, 600]


@pytest.mark.parametrize(("plain", "sign"), [("=", "<"), ("", ">"), ("=", "≥"), ("", "<=")])
def test_a_column_of_signs_censors(plain, sign):
    found = sb.read(table("Qualifier,Strength", [plain] * 4 + [sign] * 2, STOPPED))["unit"]
    assert (found._left if "<" in sign else found._right).tolist() == [600, 600]


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("Result", ["NG", "OK", "NG", "NG", "OK", "NG"]),
        ("Tulos", ["murtui"] * 4 + ["ehjä"] * 2),
        ("Huom", [""] * 4 + ["keskeytetty"] * 2),
    ],
)
def test_marks_that_may_censor_are_refused_until_named(heading, labels):
    with pytest.raises(sb.InputError, match="looks like a censoring flag"):
        sb.read(table(f"Strength,{heading}", STOPPED, labels))
    marker = labels[4] or labels[1]
    found = sb.read(table(f"Strength,{heading}", STOPPED, labels), censored=f"{heading}={marker}")
    assert found["unit"].num_censored() == labels.count(marker)


@pytest.mark.parametrize(
    ("heading", "labels"),
    [("Operator", "AAAABB"), ("Colour", "rgrgrg"), ("Unit of measure", ["MPa"] * 6)],
)
def test_harmless_labels_are_ignored(heading, labels):
    assert sb.read(table(f"Strength,{heading}", VALUES, labels))["unit"].tolist() == VALUES


@pytest.mark.parametrize("heading", ["pcs", "Tally", "Occurrences"])
def test_more_words_for_a_count(heading):
    counts = [9, 14, 5, 1, 1, 2]
    assert sb.read(table(f"Strength,{heading}", STOPPED, counts))["unit"].counts.tolist() == counts


@pytest.mark.parametrize("heading", ["Pieces", "Replicates", "R_i", "R", "Scheme"])
def test_what_may_count_or_remove_items_is_refused(heading):
    with pytest.raises(sb.InputError, match="would change the answer"):
        sb.read(table(f"Strength,{heading}", VALUES, [3, 0, 0, 2, 0, 4]))


def test_a_numeric_identifier_is_no_measurement():
    header = "Number in State,State F or S,State End Time,Subset ID"
    source = table(header, [1, 2, 1, 3, 1, 12], "FFFFFS", STOPPED, [1] * 6)
    assert sb.read(source, needs_stress=False)["unit"].values.tolist() == STOPPED


@pytest.mark.parametrize("label", ["x̄", "x", "σ"])
def test_a_summary_under_a_symbol_is_refused(label):
    with pytest.raises(sb.InputError, match="row 8 is labelled"):
        read("Specimen,unit", "{i},{x}", f"{label},40.9")


def test_mixed_units_are_refused():
    source = table("Strength,UoM", [412, 0.471, 455], ["MPa", "GPa", "MPa"])
    with pytest.raises(sb.InputError, match="different units"):
        sb.read(source)
