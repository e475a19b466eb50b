"""What a summary says of conditions: how far the answer is from the data, and whether laws hold."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from standby._api.fitted import Fitted
from standby._blocks.laws import conditions_of_use
from standby._checks import label_text
from standby._document import Item, Section, Table, Topic
from standby._errors import warn
from standby._goodness.laws import law_tests
from standby._likelihood.design import tested_conditions

#: A test of a law is a doubt below this p-value. Two are made, and each is only approximate.
_REJECTED = 0.01
_TESTS = {
    "law": ("The law, against a value for each level", "does not follow its law"),
    "common_shape": ("A common shape, against one for each level", "differs in shape by level"),
}


def distances(fit: Fitted) -> dict[str, dict[str, Any]]:
    """For each condition: its value in use, those tested, and how far beyond them it lies."""
    solution, found = fit._solution, dict[str, dict[str, Any]]()
    use = conditions_of_use(solution.named.model)
    tested = [
        tested_conditions(solution.named, *each) for each in solution.likelihood.samples.items()
    ]
    for name in solution.named.model._conditions:
        columns = [each[name] for each in tested if name in each]
        values = np.unique(np.concatenate(columns)) if columns else np.empty(0)
        found[name] = {"at": use.get(name), "levels": len(values)}
        if values.dtype.kind == "f" and len(values) > 1 and isinstance(use.get(name), float):
            beyond = max(values[0] - use[name], use[name] - values[-1], 0) / np.ptp(values)
            found[name] |= {"tested": values[[0, -1]].tolist(), "beyond": float(beyond)}
    return found


def in_use(fit: Fitted) -> Iterator[str]:
    """Where the figures hold, in sentences."""
    found = distances(fit)
    if at := [f"{k} = {label_text(x['at'])}" for k, x in found.items() if x["at"] is not None]:
        yield f"The figures are for {', '.join(at)}."
    for name, each in found.items():
        if each.get("beyond"):
            low, high = each["tested"]
            yield (
                f"{name} was tested from {low:.6g} to {high:.6g}, so the answer lies "
                f"{each['beyond']:.2g} of that range {'below' if each['at'] < low else 'above'} "
                "the data. The bound takes the law as true that far, which no data here can show."
            )


def condition_topics(fit: Fitted) -> Iterator[Topic]:
    """The tests of each sample's law, if the model has any."""
    solution = fit._solution
    if not solution.named.model._conditions:
        return
    rows, facts = [["Test", "Chi-square", "df", "p-value"]], dict[str, dict[str, Any]]()
    for role in (r for r in solution.likelihood.samples if solution.named.roles[r]._conditions):
        for name, test in law_tests(solution, role):
            title, fault = _TESTS[name]
            facts.setdefault(role, {})[name] = test._asdict()
            numbers = f"{test.statistic:.2f}", str(test.freedom), f"{test.pvalue:.3f}"
            rows.append([f"{role}: {title.lower()}", *numbers])
            if test.pvalue < _REJECTED:
                warn(
                    f"{role} {fault} (p = {test.pvalue:.2g}), so figures at other conditions may "
                    "be far off. Try another law, or leave out any level that fails in another way."
                )
    items: list[Item] = [Table(rows, "lr")] if rows[1:] else []
    if not all("law" in each for each in facts.values()) or not facts:
        items.append("A test needs more levels than coefficients, at most 30, and no threshold.")
    items.append(
        "The fit checks are those of the residuals: each value against its own conditions."
    )
    yield Topic(Section("Laws", items), {"conditions": distances(fit), "law_tests": facts})
