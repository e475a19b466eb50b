"""Each row in reference/cases/ is one call of the public API, with an answer computed without it.

A topic is a file: a JSON list of rows with `what`, `call`, `want` and `rel`. A call that should
warn has `warns` too, a pattern that each of its warnings must match. Any other warning is an error.
"""

import ast
import contextlib
import json

import numpy as np
import pytest
import scipy

import standby as sb
from tests.references import REFERENCE, column, group

CASES = {
    f"{file.stem}: {case['what']}": case
    for file in sorted((REFERENCE / "cases").glob("*.json"))
    for case in json.loads(file.read_text())
}
HELPERS = {"inf": np.inf, "scipy": scipy, "data": group, "column": column}


def evaluate(call):
    used = {node.id for node in ast.walk(ast.parse(call)) if isinstance(node, ast.Name)}
    return eval(call, HELPERS | {name: getattr(sb, name) for name in used if hasattr(sb, name)})


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_a_call_gives_its_reference_value(case):
    pattern = case.get("warns")
    with pytest.warns(sb.StandbyWarning, match=pattern) if pattern else contextlib.nullcontext():
        found = evaluate(case["call"])
    assert found == pytest.approx(case["want"], rel=case["rel"], abs=0)


def test_no_row_hides_another_of_its_name():
    files = (REFERENCE / "cases").glob("*.json")
    assert len(CASES) == sum(len(json.loads(file.read_text())) for file in files)


def test_calls_can_name_modules_and_columns():
    assert evaluate("scipy.stats.norm().cdf(0), plans.TypeII") == (0.5, sb.plans.TypeII)
    assert list(evaluate("column('fluid_totals.csv', 0)")[:1]) == [
        group("fluid_totals.csv:unit")[0]
    ]
