"""Caps that keep special cases from spreading through the source."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FILES = [*ROOT.glob("standby/**/*.py"), *ROOT.glob("symbolic/**/*.py"), ROOT / "codegen.py"]
MOST_TYPE_TESTS, MOST_FILES_WITH_COPULAS = 40, 15


def names(node):
    return {getattr(each, "id", getattr(each, "attr", None)) for each in ast.walk(node)}


def kinds(trees):
    """Block, Distribution, their subclasses, and the constants that are tuples of those."""
    parents = []
    for node in (node for tree in trees for node in tree.body):
        if isinstance(node, ast.ClassDef):
            parents += [(node.name, names(base)) for base in node.bases]
        elif isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple | ast.BinOp):
            parents.append((ast.unparse(node.targets[0]), names(node.value)))
    found = {"Block", "Distribution"}
    while more := {name for name, bases in parents if bases & found} - found:
        found |= more
    return found


def type_tests(tree, classes):
    """The lines that test for one of those. The parts of a page have some of the same names."""
    for node in tree.body:
        if isinstance(node, ast.ImportFrom) and node.module == "standby._document":
            classes = classes - {alias.name for alias in node.names}
        elif isinstance(node, ast.ClassDef) and node.name not in ("Block", "Distribution"):
            is_namesake = not any(names(base) & classes for base in node.bases)
            classes = classes - {node.name} if is_namesake else classes
    for node in ast.walk(tree):
        match node:
            case ast.Call(ast.Name("isinstance" | "issubclass"), [_, tested]):
                pass
            case ast.MatchClass(tested):
                pass
            case ast.Compare() if names(node) & {"type", "__class__"}:
                tested = node
            case _:
                continue
        if names(tested) & classes:
            yield node.lineno


@pytest.mark.parametrize(
    "line",
    [
        "isinstance(x, Wide | int)",
        "issubclass(x, _SOME)",
        "type(x) is blocks.Wide",
        "match x:\n case Wide(): pass",
    ],
)
def test_each_kind_of_type_test_is_seen(line):
    tree = ast.parse(f"class Wide(Block): pass\n_SOME = (Wide,)\nisinstance(x, int)\n{line}")
    assert len(list(type_tests(tree, kinds([tree])))) == 1


def test_few_places_test_the_type_of_a_block_or_a_distribution():
    trees = {file: ast.parse(file.read_text(encoding="utf-8")) for file in FILES}
    classes = kinds(trees.values())
    found = [f"{file}:{line}" for file, tree in trees.items() for line in type_tests(tree, classes)]
    assert len(found) <= MOST_TYPE_TESTS, "Ask the object instead:\n" + "\n".join(found)


def test_few_files_name_copulas():
    found = [str(file) for file in FILES if "copula" in file.read_text(encoding="utf-8").lower()]
    assert len(found) <= MOST_FILES_WITH_COPULAS, "\n".join(found)
