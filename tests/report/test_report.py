import hashlib
import io
import re
import shlex
import sys
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

import standby as sb
from standby._report.diagram import diagram
from tests.commands import FLUID, enter_scratch_folder, refusal, run


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    enter_scratch_folder(tmp_path, monkeypatch)


@pytest.fixture
def no_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = [], [], []
        self.feed(Path(path).read_text("utf-8"))
        self.text = " ".join(" ".join(self.texts).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_the_page_is_complete_self_contained_and_reproduced_by_its_own_command():
    numbers = run(FLUID + " --json --report out.html").json
    page, first = Page("out.html"), Path("out.html").read_bytes()
    for expected in (
        "R = 0.99459 is the estimated probability",
        f"95% lower confidence bound on R is {numbers['lower_bound']['low']:.5f}",
        "MLE Lindley Posterior",
        "Anderson-Darling",
        "3 in parallel",
        "15 values from fluid_totals.csv",
    ):
        assert expected in page.text
    assert page.tags.count("img") == 4
    assert all(link.startswith("data:") for link in page.links)
    assert not re.search(rb"https?:|url\(|@import|<script", first)

    Path("out.html").unlink()
    command = next(text for text in page.texts if text.startswith("standby fit"))
    assert run(command.removeprefix("standby ")).status == 0
    date = re.compile(rb"\d{4}-\d\d-\d\d, by standby")
    assert date.split(Path("out.html").read_bytes()) == date.split(first) != [first]


@pytest.mark.parametrize("source", ["x.csv", "-"])
def test_the_page_records_its_data(source, no_matplotlib, monkeypatch):
    content = b"unit,censored,count\n9.25,0,1\n3,0,2\n12,1,4\n5,0,1\n"
    Path("x.csv").write_bytes(content)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    flags = "--counts count --title '<b>A&B' --unit '<i>N' --report out.html"
    assert run(f"fit {source} --model 'Weibull() > 1' --method mle {flags}").status == 0
    page = Page("out.html")
    assert {"b", "i"}.isdisjoint(page.tags) and page.texts.count("<b>A&B") == 2
    for expected in (
        hashlib.sha256(content).hexdigest(),
        "a load of 1 <i>N",
        "unit 8 4 5.0625 2.9466 58.2% 3 9.25",
        "9.25, 3 (×2), 5, >12 (×4)",
        "Approved by",
    ):
        assert expected in page.text


@pytest.mark.parametrize("subject", ["invented_strengths.csv --model 'Normal()'", "'Normal(9, 1)'"])
def test_size_writes_a_page(subject, no_matplotlib):
    found = run(f"size {subject} --load 250 --target 0.999 --report out.html --json").json
    assert found["message"] in Page("out.html").text


def test_without_matplotlib_it_says_so_and_keeps_the_rest(no_matplotlib):
    assert run(FLUID + " --interval wald --report out.html").status == 0
    page = Page("out.html")
    assert "Matplotlib, which is not installed" in page.text
    assert "The Wald interval leaves" in page.text
    assert "svg" in page.tags and "img" not in page.tags


def test_text_from_the_file_and_the_model_stays_text():
    Path("<i>.csv").write_text("<script>x</script>,<u>{0}\n1,1\n2,1\n4,1\n")
    model = shlex.quote("StandbyChain(Exponential(name='<b>$^$&') > Exponential(1))")
    flags = "--column '<b>$^$&=<script>x</script>' --method mle --report out.html"
    assert run(f"fit '<i>.csv' --model {model} {flags}").status == 0
    page = Page("out.html")
    assert {"script", "b", "i", "u"}.isdisjoint(page.tags)
    assert "from <i>.csv, column '<script>x</script>'" in page.text
    assert page.tags.count("img") == 2


def test_nothing_is_replaced_unasked_and_that_is_checked_first(no_matplotlib):
    Path("out.html").write_text("mine")
    assert "--force" in refusal("fit absent.csv --model plain-series -n 2 --report out.html")
    assert "does not exist" in refusal(FLUID + " --report nowhere/out.html")
    assert "is the data file" in refusal(FLUID + " --report ./fluid_totals.csv --force")
    refusal(FLUID + " --method umvue --report out.html --force")
    assert Path("out.html").read_text() == "mine"
    assert run(FLUID + " --report out.html --force").status == 0
    assert "0.99459" in Page("out.html").text


def labels(strength):
    model = sb.StressStrength(strength, sb.Exponential(1))
    drawing = ElementTree.fromstring(diagram(model.fit(part=[1, 3])))
    return [each.text for each in drawing.iter("text")]


PART = sb.Exponential(name="part")


def test_the_diagram_shows_small_systems_whole():
    found = labels(sb.KOutOfN(sb.ColdStandby(PART, sb.Weibull(2, 3), switch=0.9), k=2, n=3))
    assert found[0] == "system: 2 of 3 must work"
    for label in ("unit: cold standby, switch 0.9", "part: Exponential", "rate 0.5", "shape 2"):
        assert found.count(label) == 3


def test_the_diagram_stays_small_for_large_and_deep_systems():
    assert "+ 99,999 more" in labels(sb.Series(PART, n=100_000))
    assert "+ 26 more" in labels(sb.Parallel(PART, *map(sb.Exponential, range(1, 31))))
    deep = sb.WarmStandby(PART, sb.Exponential(1), dormant=sb.Exponential(2))
    for structure in [sb.Series, sb.Parallel] * 7:
        deep = structure(deep, n=3)
    found = labels(deep)
    assert "life while waiting" in found and len(found) < 100
