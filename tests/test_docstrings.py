"""Every public name is documented, every example in a docstring runs, and api.md is fresh."""

import ast
import doctest
import importlib
import inspect
import re
import tempfile
from pathlib import Path

import pytest

import standby as sb
from docs import reference
from standby._docstrings import document, sections, with_given

NAMES = reference.public_names()
PUBLIC = NAMES | {name: x for name, x in reference.public_members().items() if callable(x)}


def written_examples():
    """Each docstring with an example. A checkout keeps symbolic/ and generated/ outside."""
    package = Path(sb.__file__).parent
    inner = (importlib.import_module(f"standby.{name}") for name in ("symbolic", "generated"))
    for root in (sb, *inner):
        folder = Path(root.__file__).parent
        for file in sorted(folder.rglob("*.py")) if root is sb or folder.parent != package else ():
            if ">>>" in (text := file.read_text(encoding="utf-8")):
                parts = file.relative_to(folder).with_suffix("").parts
                module = ".".join([root.__name__, *parts]).removesuffix(".__init__")
                for node in ast.walk(ast.parse(text)):
                    is_scope = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
                    if is_scope and ">>>" in (doc := ast.get_docstring(node) or ""):
                        yield f"{module}:{getattr(node, 'name', '')}", doc


def examples():
    """By a name, the text and the module whose names it may use. A public one may use none."""
    shown = {sections(inspect.getdoc(x) or "").get("Examples"): name for name, x in PUBLIC.items()}
    found = {name: (text, None) for text, name in shown.items() if text}
    for name, doc in written_examples():
        if not any(doc[doc.index(">>>") :] in text for text, _ in found.values()):
            found[name] = with_given(doc[doc.index(">>>") :]), name.partition(":")[0]
    return found


EXAMPLES = examples()


def test_the_search_finds_public_and_private_examples():
    assert {"simulate", "plots.paper", "Fit.lindley", "standby.plans:"} <= set(EXAMPLES)


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("MPLBACKEND", "Agg")
    text, module = EXAMPLES[name]
    names = dict(vars(importlib.import_module(module))) if module else {}
    test = doctest.DocTestParser().get_doctest(text, names, name, name, 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, attempted = doctest.DocTestRunner(verbose=False, optionflags=flags).run(test)
    if "plots" in name:
        importlib.import_module("matplotlib.pyplot").close("all")
    assert (failed, attempted > 0) == (0, True)


def faults(public, needs_example=True):
    parts = sections(inspect.getdoc(public) or "")
    if needs_example and "Examples" not in parts:
        yield "no example"
    if reference.is_called(public):
        heads = re.findall(r"^\S[^:\n]*", parts.get("Parameters", ""), re.MULTILINE)
        described = {"self", *re.findall(r"\w+", " ".join(heads))}
        taken = {"self", *inspect.signature(public).parameters}
        yield from (f"{name} is not described" for name in sorted(taken - described))
        yield from (f"{name} is no parameter" for name in sorted(described - taken))


def test_every_public_name_has_its_parameters_and_an_example():
    errors = (sb.InputError, sb.EstimationError, sb.StandbyWarning)
    found = {
        name: listed
        for name, public in PUBLIC.items()
        if (listed := list(faults(public, public not in errors and not name.startswith("Block."))))
    }
    assert found == {}, "Add a numpydoc section. standby/_docstrings.py holds the shared text."


def test_a_docstring_is_completed_once_and_its_faults_are_seen():
    def draw(count, rng=None):
        """Draw.

        Parameters
        ----------
        number : int
            How many.
        """

    document(draw)
    once = draw.__doc__
    document(draw)
    assert draw.__doc__ == once
    assert "rng : int or Generator, optional" in once
    assert list(faults(draw)) == ["no example", "count is not described", "number is no parameter"]


def test_the_api_reference_is_fresh():
    found = reference.PAGE.read_text(encoding="utf-8")
    assert found == reference.page(), "Run `make reference` (python -m docs.reference)."
