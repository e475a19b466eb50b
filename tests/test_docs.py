"""Run every example of the manual, each page in a scratch folder that holds the shipped data."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.commands import run
from tests.references import PACKAGED_DATA

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=\"(.+?)\")?\n(.*?)^```", re.MULTILINE | re.DOTALL)
#: In a command's comment: a decimal, or a count as in "n = 9".
FIGURE = re.compile(r"\d+\.\d+(?:e-\d+)?|\bn = \d+|\d+ (?:spares|specimens)")
#: A text block at most one line of prose after a shell block is its output. "..." leaves some out.
OUTPUT = re.compile(r"\s*(?:[^\n`]*\n\s*)?```text\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_python(text, namespace, page):
    if ">>>" not in text:
        exec(compile(text, page.name, "exec"), namespace)
        return
    examples = doctest.DocTestParser().get_doctest(text, namespace, page.name, page.name, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(examples, clear_globs=False).failed == 0
    namespace.update(examples.globs)


def run_commands(text, rest):
    """Run a shell block, and check the figures in its comments and the output shown after it."""
    printed = ""
    for line in text.replace("\\\n", " ").splitlines():
        if line.startswith("standby "):
            found = run(shlex.join(shlex.split(line, comments=True)[1:]))
            comment = line.partition("  # ")[2]
            assert found.status == (1 if "exit status 1" in comment else 0), (line, found.err)
            for figure in FIGURE.findall(comment):
                assert re.search(rf"(?<![\d.]){re.escape(figure)}(?!\.?\d)", found.words), line
            printed += found.out + found.err
    if printed and (shown := OUTPUT.match(rest)):
        pattern = ".*".join(re.escape(" ".join(part.split())) for part in shown[1].split("..."))
        assert re.search(pattern, " ".join(printed.split())), f"The commands print:\n{printed}"


@pytest.mark.parametrize(
    ("comment", "rest"),
    [("0.7", ""), ("R = 0.76", ""), ("", "\nIt prints:\n\n```text\n...\n0.76\n```")],
)
def test_a_wrong_figure_is_seen(comment, rest):
    command = 'standby eval "Exponential(1) > Exponential(3)"  # '
    run_commands(f"{command}0.75", "\n```text\n...\n0.75\n```")
    with pytest.raises(AssertionError):
        run_commands(command + comment, rest)


@pytest.mark.filterwarnings("ignore::standby.StandbyWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    for data in PACKAGED_DATA.glob("*.csv"):
        shutil.copy(data, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(page.read_text(encoding="utf-8")):
        language, title, text = block.groups()
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif language == "python":
            run_python(text, namespace, page)
        elif language == "sh":
            run_commands(text, block.string[block.end() :])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(encoding="utf-8"), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in anchors, f"{name}#{anchor}"
