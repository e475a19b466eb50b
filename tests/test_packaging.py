"""The wheel, as a user would get it."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import standby as sb

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The contents of a wheel that was built from the source distribution."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def run(site, *arguments):
    environment = os.environ | {"PYTHONPATH": str(site)}
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=site.parent, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_wheel_adds_only_standby(site):
    assert {path.name for path in site.iterdir()} == {
        "standby",
        f"standby-{sb.__version__}.dist-info",
    }
    assert run(site, "-c", "import standby; print(*standby.__path__)").strip() == str(
        site / "standby"
    )


def test_the_main_job_runs_from_the_wheel(site):
    data = str(site / "standby/datasets/fluid_totals.csv")
    words = [
        "fit",
        data,
        "--model",
        "parallel-standby",
        "-n",
        "3",
        "--json",
        "--report",
        "fit.html",
    ]
    found = json.loads(run(site, "-m", "standby", *words))
    assert list(found["params"].values()) == pytest.approx([0.0183, 0.8230, 0.1427], abs=5e-5)
    assert found["reliability"]["mle"]["value"] == pytest.approx(0.99459, abs=5e-6)
    assert "0.99459" in (site.parent / "fit.html").read_text(encoding="utf-8")


def test_the_wheel_holds_the_templates_and_the_papers_tables(site):
    program = (
        "import standby as sb, sympy; x, k = sympy.symbols('x k', positive=True)\n"
        "print(sb.family('Lomax', sf=(1 + x)**-k, variable=x, parameters=[k])(2).sf(1))"
    )
    assert float(run(site, "-c", program)) == pytest.approx(0.25)
    assert "0.984375" in run(site, "-m", "standby", "reproduce", "mixtures-2")
