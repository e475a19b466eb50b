"""Run the command line in this process, in a scratch folder that holds the bundled data."""

import contextlib
import io
import json
import shlex
import shutil
from dataclasses import dataclass

import standby as sb
from standby._cli import main

FLUID = "fit fluid_totals.csv --model parallel-standby -n 3"


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def words(self):
        """Standard output with its wrapping undone."""
        return " ".join(self.out.split())

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=_refuse)


def _refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


def enter_scratch_folder(tmp_path, monkeypatch):
    for file in sb.datasets.path("fluid_totals").parent.glob("*.csv"):
        shutil.copy(file, tmp_path)
    monkeypatch.chdir(tmp_path)


def run(line):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main(shlex.split(line))
    return Outcome(status, out.getvalue(), err.getvalue())


def refusal(line):
    """The one line with which a command turns its input down."""
    found = run(line)
    assert (found.status, found.out, found.err.count("\n")) == (2, "", 1), found
    return found.err
