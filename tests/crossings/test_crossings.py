"""A few dozen random crossings, and proof that the judge can tell a wrong answer."""

import subprocess
import sys
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from tests.crossings.cases import Answer, Case, Fault, judge

#: Those that derive a family, or take an integral for each value, are left to `make crossings`.
QUICK = "^(?!a user|.*(standby|spare).*on systems|.*batches)"


def test_each_crossing_is_right_or_refused_for_a_true_cause():
    command = ["-m", "tests.crossings", "--cases", "36", "--seconds", "60", "--only", QUICK]
    root = Path(__file__).parents[2]
    run = subprocess.run([sys.executable, *command], cwd=root, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    right, word = run.stdout.split()[:2]
    assert (word, int(right) > 27) == ("right", True)


@pytest.mark.parametrize(
    ("field", "factor", "kind"),
    [
        ("value", 1.001, "wrong value"),
        ("low", 1.02, "too narrow"),
        ("low", 0.8, "too wide"),
        ("low", 9, "out of order"),
    ],
)
def test_a_spoilt_answer_is_a_fault(field, factor, kind):
    wanted = {"weibull", "alone", "alike", "quantile", "profile"}
    case = next(x for x in map(Case, count()) if wanted <= {*x.names} and x.bound != "upper")
    with np.errstate(all="ignore"):
        case.draw()
        answers = [Answer(case, is_twin) for is_twin in (False, True)]
        assert judge(case, *answers) == "right"
        for each in answers:
            spoilt = {field: getattr(each.estimate, field) * factor}
            each.estimate = replace(each.estimate, **spoilt)
        with pytest.raises(Fault, match=kind):
            judge(case, *answers)
