"""Generation from nothing gives the committed files, byte for byte."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp

from standby import codegen
from standby.symbolic._algebra.kernels import Kernel, kernel
from standby.symbolic._printer import source

ROOT = Path(__file__).parents[2]


def modules(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.py")}


def test_generation_from_nothing_gives_the_committed_bytes(tmp_path):
    """The hash seed is one that the committed files are all but sure not to have come from."""
    for name in ("standby", "symbolic", "templates"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "codegen.py", tmp_path)
    environment = os.environ | {"PYTHONHASHSEED": "20417", "PYTHONPATH": str(tmp_path)}
    command = [sys.executable, "-m", "standby.codegen"]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    assert modules(tmp_path / "generated") == modules(ROOT / "generated")


def test_writing_replaces_stale_modules_and_removes_strays(tmp_path):
    (tmp_path / "stray.py").write_text("")
    (tmp_path / "old.py").write_text("old")
    files = {"old.py": "new\n", "kernels/fresh.py": "fresh\n"}
    assert codegen._stale(files, tmp_path) == ["kernels/fresh.py", "old.py", "stray.py"]
    codegen._write(files, tmp_path)
    assert modules(tmp_path) == {Path(name): text.encode() for name, text in files.items()}


def test_an_unbound_symbol_stops_generation():
    x, stray = sp.symbols("x stray")
    with pytest.raises(ValueError, match="unbound"):
        codegen._print(Kernel("broken", "", (x,), {(): x + stray}))


def test_a_kernel_stops_at_the_order_asked_for():
    x, y = sp.symbols("x y")
    module = {}
    exec(codegen._render_kernels("A test.", [kernel("f", "f.", x**3 * y, [x, y])]), module)
    assert module["f"](2.0, 5.0, order=1) == {(): 40, (0,): 60, (1,): 8}
    assert module["f"](2.0, 5.0, order=3)[0, 0, 1] == 12


def test_no_two_routines_that_a_kept_family_may_copy_share_a_name():
    names = [name for _, own, _ in codegen._routine_statements(False) for name in own]
    # The two overloads of integer_power are statements of their own.
    assert {name for name in names if names.count(name) > 1} == {"integer_power"}


def test_the_incomplete_gamma_is_printed_as_one_factor():
    a, x = sp.symbols("a x")
    assert source(1 / sp.uppergamma(a, x)) == "1 / (special.gamma(a) * special.gammaincc(a, x))"
