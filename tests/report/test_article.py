"""`standby simulate --report`."""

import re
import shutil
import subprocess
import sys
from contextlib import nullcontext
from html import escape
from pathlib import Path
from xml.etree import ElementTree

import pytest
import sympy as sp

import standby as sb
from standby._cli import main
from standby._derivation.sections import of_losses
from standby._document import Formula, Literal, Section, Table, as_latex_document
from standby._report import derivations
from standby._report.derivations import Subject, derived, deriving, listed
from standby._report.mathml import mathml
from standby._studies.design import Design
from standby.symbolic import derive

LABEL = r"lindley, <b>{n} \input{x} $%#&_^~ λ --"
STUDY = f"""\
version = 1
model = "Exponential(1) > Exponential(3)"
quantities = ["reliability"]
replications = 20
[methods]
mle = {{}}
'{LABEL}' = {{ prior = "GammaPrior(2, 1)" }}
[sizes]
unit = "TypeII(8, 4)"
stress = 5
[data]
file = "50% <i>.csv"
columns = {{ unit = "Life" }}
plan.unit = "TypeII(8, 4)"
"""
UNIT, STRESS = [0.2, 0.5, 0.6, 1.1], [0.1, 0.3, 0.35, 0.7]
E = sb.Exponential
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def here(designs, symbols):
    return nullcontext(derived(Subject(designs[0], symbols, [1]), set()))


def chapters(model, sizes, methods=("mle",), shown=None, cells=(1,)):
    subject = Subject(Design(model, sizes, methods), {}, list(cells))
    return [
        (title, section)
        for title, (section,) in derived(subject, set() if shown is None else shown)
    ]


@pytest.fixture
def study(tmp_path, monkeypatch):
    """A study in a folder below the current one. Its formulas are derived in this process."""
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    (path := Path("in/study.toml")).write_text(STUDY, encoding="utf-8")
    rows = "".join(f"{x},{y}\n" for x, y in zip(UNIT, STRESS, strict=True))
    Path("in/50% <i>.csv").write_text(f"Life,stress\n{rows}")

    monkeypatch.setattr(derivations, "deriving", here)
    return path


@pytest.fixture
def no_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)


def report(*words):
    return main(["simulate", "in/study.toml", "--report", *words])


def compiled(path):
    """The log of a run of pdfLaTeX that succeeded."""
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "-jobname=out", path.name]
    status = subprocess.run(command, cwd=path.parent, capture_output=True, timeout=120).returncode
    log = path.with_name("out.log").read_text("latin-1")
    assert status == 0, log[-1500:]
    return log


def test_the_page_has_every_part_and_keeps_text_as_text(study, no_matplotlib, capsys):
    assert report("out.html") == 0
    page = Path("out.html").read_text("utf-8")
    headings = re.findall("<h[23]>(.*?)</h", page)
    wanted = ["Reliability", "Log-likelihood", "Score", "Hessian", "Prior", "Third derivatives"]
    wanted += ["Results for R", "Data analysis", "Samples", "Rival families for unit", "Fit checks"]
    assert [each for each in headings if each in wanted] == wanted
    assert escape(LABEL) in page and "50% &lt;i&gt;.csv" in page
    assert not re.search("<(b|i|script)>|https?:", page)
    # Four items were still running at the last failure.
    rates = 4 / (sum(UNIT) + 4 * UNIT[-1]), 4 / sum(STRESS)
    (shown,) = re.findall(r">mle</th><td>([\d.]+)<", page)
    assert float(shown) == pytest.approx(rates[1] / sum(rates), abs=1e-5)
    assert len([ElementTree.fromstring(x) for x in re.findall("<math.*?</math>", page)]) > 20
    assert "needs Matplotlib" in page and "needs Matplotlib" in capsys.readouterr().err


@needs_latex
def test_the_latex_compiles_with_its_figures(study):
    pytest.importorskip("matplotlib")
    assert report("my paper.tex") == 0
    log = compiled(Path("my paper.tex").absolute())
    assert "my+20paper-figures.pdf" in log and "Overfull" not in log


@needs_latex
def test_any_text_compiles_and_what_is_wide_or_long_fits_the_page(tmp_path):
    texts = ["".join(map(chr, range(start, start + 32))) for start in range(0, 0x1A0, 32)]
    texts += ["[1]", "*", "–—‘’“”", "强度" * 40, "W" * 300]
    items = [*texts, *map(Literal, texts), Table([[text, text] for text in texts] * 5)]
    items += [Table([["wide"] * 40] * 2), Formula("x+" * 200 + "1", "")]
    (path := tmp_path / "all.tex").write_text(
        as_latex_document([(texts[1], [Section(texts[2], items)])]), "utf-8"
    )
    assert "Overfull" not in compiled(path)


@needs_latex
def test_a_derivation_and_the_tables_of_a_study_compile(tmp_path):
    unit = E(1, name="a_b")
    model = sb.StressStrength(unit, E(3))
    found = sb.simulate(model, {"a_b": 5}, {LABEL: {"about": "mode"}}, replications=5)
    text = derive(sb.StressStrength(E(sb.Unknown("λ_1"), name="a_b"), E())).latex()
    text = text.replace(r"\end{document}", found.to_latex() + r"\end{document}")
    (path := tmp_path / "both.tex").write_text(text, "utf-8")
    assert "Output written" in compiled(path)


@pytest.mark.parametrize(
    ("words", "edit", "message"),
    [
        (["out.pdf"], ("", ""), "End it in .tex or .html"),
        (["taken.html"], ("", ""), "already exists"),
        (["nowhere/out.html"], ("", ""), "does not exist"),
        (["out.tex", "-o", "out.tex"], ("", ""), "already uses"),
        (["out.tex", "--force", "-o", "in/50% <i>.csv"], ("", ""), "already uses"),
        (["out.tex", "--force", "--results", "in/50% <i>.csv"], ("", ""), "is the data file"),
        (["out.tex"], ("50%", "60%"), "60% <i>.csv"),
        (["out.tex"], ("file =", "path ="), "data names no file"),
        (["out.tex"], ("columns", "colums"), "Did you mean 'column'"),
        (["out.tex"], ('plan.unit = "TypeII(8, 4)"', 'plan = "TypeII(8, 5)"'), "holds 4 failures"),
        (["out.tex"], ("plan.unit", "plan.units"), "is not a role of the model"),
        (["out.tex"], ('plan.unit = "TypeII(8, 4)"', "plan = 3"), "The plan is '3'"),
    ],
)
def test_a_fault_is_refused_before_the_work(study, capsys, words, edit, message):
    study.write_text(STUDY.replace(*edit), encoding="utf-8")
    Path("taken.html").write_text("mine")
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    assert report(*words) == 2
    assert message in capsys.readouterr().err
    assert before == {path: path.read_bytes() for path in Path().rglob("*.*")}


def test_the_figures_replace_no_file(study, capsys):
    pytest.importorskip("matplotlib")
    Path("out-figures.pdf").write_text("mine")
    assert report("out.tex") == 2 and "out-figures.pdf already exists" in capsys.readouterr().err


def test_data_are_no_part_of_a_key_and_a_forgotten_plan_warns(study, no_matplotlib, capsys):
    study.write_text(STUDY.partition("[data]")[0], encoding="utf-8")
    assert main(["simulate", str(study)]) == 0
    study.write_text(STUDY.partition("plan.unit")[0], encoding="utf-8")
    assert report("out.tex") == 0
    said = capsys.readouterr().err
    assert "1 of 1 cells are already saved" in said and "taken as a complete sample" in said
    assert "includegraphics" not in Path("out.tex").read_text("utf-8")


def test_what_cannot_be_derived_is_left_out_with_its_reason(monkeypatch):
    truth = sb.StressStrength(E(1), 1)
    design = Design(truth, {"unit": 9}, fit=sb.StressStrength(sb.Auto(), 1))
    ((_, (section,)),) = derived(Subject(design, {}, [1]), set())
    assert "Auto" in section.items[0]
    monkeypatch.setattr(derivations, "MOST_LINES", 1)
    found = {
        section.title: section.items[0] for _, section in chapters(truth, {"unit": 5}, ["lindley"])
    }
    assert "limit of 1 lines" in found["The expansion"] and isinstance(found["Score"], Formula)


def test_only_what_the_methods_need_is_printed():
    def headings(*methods):
        found = chapters(sb.StressStrength(E(1), E(2)), {"unit": 5, "stress": 5}, methods)
        return {text for title, section in found for text in (title, section.title)}

    of_lindley = {"Prior", "Third derivatives", "The expansion"}
    assert of_lindley <= headings("lindley") and not of_lindley & headings("mle", "umvue")
    assert "Moments" in headings("moments") and "Likelihood" not in headings("moments")


def test_a_second_plan_repeats_only_what_differs():
    model, shown = sb.StressStrength(E(1), 1), set()
    chapters(model, {"unit": 5}, shown=shown)
    second = chapters(model, {"unit": sb.plans.TypeII(8, 4)}, shown=shown, cells=[2])
    assert [section.title for _, section in second][:2] == ["Log-likelihood", "Score"]
    assert all(section.items[0].text.startswith("For cell 2.") for _, section in second)
    assert listed([1, 2, 3, 5, 7, 8]) == "cells 1-3, 5, 7-8"


def test_a_loss_is_shown_with_the_equation_of_its_estimate():
    (section,) = of_losses(["linex", "entropy"])
    E, (d, u), c = sp.Function("E"), sp.symbols("d u", positive=True), sp.Symbol("c", real=True)
    assert section.equations[1] == (sp.exp(-c * d), E(sp.exp(-c * u)))
    assert [sp.simplify(side) for side in section.equations[3]] == [d**-c, E(u**-c)]


def test_a_slow_derivation_is_given_up(monkeypatch):
    monkeypatch.setattr(derivations, "MOST_SECONDS", 0)
    model = sb.StressStrength(sb.KOutOfN(sb.Weibull(2, 1), k=3, n=7), sb.Weibull(1, 1))
    with deriving([Design(model, {"system": 9, "stress": 9})], {}) as found:
        *_, (_, sections) = found
    assert sections[-1].items == ["Left out, since they take over 0 seconds to derive."]


@pytest.mark.filterwarnings("ignore::standby.StandbyWarning")
@pytest.mark.parametrize(
    ("name", "wanted", "unwanted"),
    [
        ("lomax", [r"R = \frac{\beta}{\alpha + \beta}", "Exact intervals", "linex"], "Lindley"),
        ("exponentiated", ["Percentiles", r"label{tab:estimates-of-unit-a}"], "Prior"),
        ("kumaraswamy", ["Progressive([0]*9", "Third derivatives", "Markov chain"], "cases"),
    ],
)
def test_a_typical_paper(name, wanted, unwanted, study, no_matplotlib, monkeypatch):
    """Its first cell, with few replicates."""
    monkeypatch.setattr("standby._report.data_analysis._REFITS", 19)
    monkeypatch.setattr("standby._goodness.tests.is_quick", lambda _: False)
    examples = Path(__file__).parents[2] / "examples"
    text = (examples / f"{name}.toml").read_text().replace("= 1000", "= 3")
    text = re.sub(
        r"(?m)^(\w+ = \[\d+),.*|^    \[.Progressive\(\[\{.*",
        lambda x: f"{x[1]}]" if x[1] else "",
        text,
    )
    study.write_text(text.replace("500, warmup = 100", "20, warmup = 10"))
    shutil.copy(examples / f"{name}.csv", "in")
    assert report("out.tex") == 0
    paper = Path("out.tex").read_text("utf-8")
    plain = paper.replace(r"\penalty500{}", "")
    assert (
        all(each in plain for each in wanted) and unwanted not in plain and "Left out" not in plain
    )
    assert paper.count(r"\begin{tabular}") == paper.count(r"\label{tab:")
    assert not shutil.which("pdflatex") or "Overfull" not in compiled(Path("out.tex").absolute())


def test_the_least_risk_is_bold_and_every_table_counts_failures(study, no_matplotlib):
    assert report("out.html") == 0
    page, (cell,) = Path("out.html").read_text("utf-8"), sb.load_results("in/study.results.json")
    tables = re.findall("<caption>(?:Estimates of|Intervals for) R\\..*?</table>", page, re.DOTALL)
    assert [">failed<" in table for table in tables] == [True, True]
    marked = ['bold">' in row.split("<td")[4] for row in tables[0].split("<tr>")[2:]]
    assert marked == [each.mse == min(x.mse for x in cell.values()) for each in cell.values()]


def spoken(node):
    """MathML as text that SymPy can read."""
    parts = [spoken(child) for child in node]
    forms = {"mfrac": "(({})/({}))", "msup": "({})**({})", "msqrt": "sqrt({})"}
    forms |= {"mroot": "root({}, {})", "msub": "{}_{}", "msubsup": "{}_{}**({})"}
    if node.tag in forms:
        return forms[node.tag].format(*parts)
    return " ".join(parts) or (node.text or "").replace("−", "-")


@pytest.mark.parametrize(
    "text",
    ["-(a - b)**2/(3*c_1**(a + 1))", "sqrt(a + 12)*(b + 1)**(-c_1)", "log(a + b)*a**(1/3) - 25"],
)
def test_mathml_says_what_the_latex_does(text):
    form = sp.sympify(text)
    said = spoken(ElementTree.fromstring(mathml(sp.latex(form))))
    assert sp.parse_expr(said, transformations="all", local_dict={"c_1": sp.Symbol("c_1")}) == form


def test_mathml_has_limits_cases_and_greek():
    x, i, n = sp.symbols("lambda i n")
    form = sp.Sum(sp.binomial(n, i), (i, 1, n)) + sp.Piecewise((sp.gamma(x), x < 1), (sp.oo, True))
    tree = ElementTree.fromstring(mathml(sp.latex(form)))
    assert ["".join(each.itertext()) for each in tree.find(".//munderover")] == ["∑", "i=1", "n"]
    cells = ["".join(each.itertext()) for each in tree.iter("mtd")]
    assert cells == ["Γ(λ)", "forλ<1", "∞", "otherwise"]
