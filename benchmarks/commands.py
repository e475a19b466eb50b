"""The `standby` command, as a multiple of the time that importing NumPy and SciPy takes."""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

_TURNS = 5
_FLOOR = ["-c", "import numpy, scipy.special"]
_K_OUT_OF_N = "KOutOfN(Weibull(), k=2, n=3) > Lognormal()"
#: Each command's arguments, and the most that it should take.
COMMANDS = {
    "fit with no model": (["fit", "one.csv", "--load", "60"], 1.8),
    "the same with --report": (["fit", "one.csv", "--load", "60", "--report", "page.html"], 4),
    "fit of two samples with no model": (["fit", "two.csv"], 2.5),
    f"fit of {_K_OUT_OF_N}": (["fit", "two.csv", "--model", _K_OUT_OF_N], 2.5),
}


def _seconds(arguments: list[str], folder: Path) -> float:
    # An installed package has its bytecode, whatever this shell says about writing it.
    settings = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    (folder / "page.html").unlink(missing_ok=True)
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, *arguments]
    subprocess.run(command, cwd=folder, env=settings, capture_output=True, check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def run() -> None:
    """Print each command's shortest time, from 30 strengths and 30 stresses."""
    rng = np.random.default_rng(0)
    table = np.column_stack([100 * rng.weibull(8, 30), rng.lognormal(4, 0.15, 30)])
    jobs = [_FLOOR, *(["-m", "standby", *words] for words, _ in COMMANDS.values())]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.savetxt(folder / "one.csv", table[:, 0], "%.2f", header="strength", comments="")
        np.savetxt(folder / "two.csv", table, "%.2f", ",", header="unit,stress", comments="")
        floor, *times = np.min([[_seconds(job, folder) for job in jobs] for _ in range(_TURNS)], 0)
    print(f"{_FLOOR[1]}: {floor:.3g} s")
    for (what, (_, most)), taken in zip(COMMANDS.items(), times, strict=True):
        outcome = "met" if taken <= most * floor else "MISSED"
        print(f"{what}: {taken / floor:.1f} times as long (target {most}: {outcome})")
