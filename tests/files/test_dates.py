"""Tables that give dates of service, or warranty returns by month."""

import datetime
import io

import pytest

import standby as sb
from tests.files.test_layouts import INF, items, read
from tests.files.test_workbook import workbook

LIVES = {(31, 31): 1, (60, 60): 1, (121, INF): 1}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("id,Installed,Failed,Last seen|1,{a},{b},|2,{a},{c},{d}|3,{a},,{d}", {}),
        ("Installed,Removed,Status|{a},{b},failed|{a},{c},failed|{a},{d},running", {}),
        ("x,y,z|,{b},{a}|,{c},{a}|{d},,{a}", {"start": "z", "end": "y", "survivors": "x"}),
        ("a,b,ok|{a},{b},0|{a},{c},0|{a},{d},1", {"start": "a", "end": "b", "censored": "ok"}),
    ],
)
@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%d/%m/%Y %H:%M", "%d-%b-%y"])
def test_dates_give_days_of_life(text, options, form):
    start = datetime.datetime(2024, 1, 15)
    dates = [(start + datetime.timedelta(days)).strftime(form) for days in (0, 31, 60, 121)]
    data = read(text.format(**dict(zip("abcd", dates, strict=True))), delimiter=",", **options)
    assert items(data["unit"]) == LIVES
    assert "days from" in data.sources[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("in,failed|01/02/2024,03/04/2024|02/02/2024,05/06/2024", "day or its month first"),
        ("in,failed|2024-01-05,2024-03-01|2024-01-05,", "row 3, column 'failed'.*last seen"),
        ("in,failed|2024-01-05,2024-03-01|2024-05-05,2024-03-01", "row 3.*on or after"),
        ("in,failed|2024-01-05,2024-02-30", "row 2.*not a date"),
        ("a,b,c|2024-01-05,2024-02-01,2024-03-01", "--start.*--end.*--survivors"),
        ("in,last seen|2024-01-05,2024-02-01|2024-01-09,2024-02-11", "which items had failed"),
        ("Month,Shipped,2024-02,2024-03|2024-01,5,3,3", "row 2, column '2024-03'"),
        ("Month,Shipped,2024-02,2024-03|2024-01,9,1,1|2024-03,9,1,1", "row 3, column '2024-02'"),
        ("Month,Shipped,2024-02,2024-03|2023-11,9,1,1", "no column of returns"),
        ("Month,Shipped,2024-02,2024-03|2024-01,9,1,1|Total,9,1,1", "no totals"),
    ],
)
def test_doubtful_dates_are_refused(text, message):
    with pytest.raises(sb.InputError, match=message):
        read(text)


def test_dates_beside_measured_values_are_not_read():
    text = "made,tested,MPa|2024-01-05,2024-03-01,412|2024-01-06,2024-03-01,455"
    assert read(text)["unit"].tolist() == [412, 455]


RETURNS = {(-INF, 1): 9, (1, 2): 7, (2, 3): 5, (3, INF): 89, (2, INF): 134, (1, INF): 1196}


@pytest.mark.parametrize(
    "months",
    [
        ["2023-11", "2023-12", "2024-01", "2024-02"],
        ["Nov-23", "Dec-23", "Jan-24", "Feb-24"],
        ["June", "July", "August", "September"],
        ["11/1/2023", "12/1/2023", "1/1/2024", "2/1/2024"],
        ["1/1/2024", "2/1/2024", "3/1/2024", "4/1/2024"],
    ],
)
def test_a_nevada_chart_gives_the_returns_by_age(months):
    text = 'Month,Shipped,{1},{2},{3}|{0},100,3,3,5|{1},140,,2,4|{2},"1,200",,,4'
    assert items(read(text.format(*months))["unit"]) == RETURNS


def test_a_month_with_no_entries_is_still_to_come():
    text = "2024-03,2024-02,Shipped,Month|,3,100,2024-01"
    assert items(read(text)["unit"]) == {(-INF, 1): 3, (1, INF): 97}


def test_returns_in_the_month_of_shipping_are_in_their_first_month():
    june, july, august = (datetime.date(2024, month, 1) for month in (6, 7, 8))
    rows = [["Qty", "Month", june, july, august], [100, june, 3, 3, 5]]
    rows += [[140, july, None, 2, 4], [1200, august, None, None, 4]]
    assert items(sb.read(io.BytesIO(workbook(Returns=rows)))["unit"]) == RETURNS
