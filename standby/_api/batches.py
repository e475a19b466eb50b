"""What an auditor asks of batches: each one's values, whether they differ, and any outlier."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import special

from standby._api.fitted import Fitted
from standby._arrays import Floats, Ints
from standby._data.labels import Labels
from standby._data.samples import SampleBatch
from standby._document import Item, Section, Table, Topic
from standby._errors import warn
from standby._mle.estimate import figure

#: The chance that a normal batch with no outlier is said to have one, as in CMH-17.
_OUTLIER_LEVEL = 0.05
#: The text shows so many batches and outliers. The JSON has them all.
_SHOWN = 30
#: The test of Anderson and Darling takes a pass over all the items for each batch.
_MOST_PASSED = 10**7
_NO_SPREAD = (
    "These batches differ no more than their items do, so the spread between them is estimated as "
    "0. That is ordinary with few batches, and the default bound still allows for some."
)


def by_batch(sample: SampleBatch) -> Iterator[tuple[str, Floats, Floats, Ints, Ints]]:
    """Each batch's name, and its values, their counts, whether each was measured, and its row."""
    assert sample.labels is not None
    (names, codes), kinds = sample.labels.batch_codes, sample.observations
    rows = np.hstack([np.asarray(kind.source) for kind in kinds])[0]
    exact = np.hstack([np.full(kind.values.size, kind.is_exact) for kind in kinds])
    (values,), (counts,) = sample.side_by_side()
    ranking = np.argsort(codes[rows], kind="stable")
    for own in np.split(ranking, np.flatnonzero(np.diff(codes[rows[ranking]])) + 1):
        yield str(names[codes[rows[own[0]]]]), values[own], counts[own], exact[own], rows[own]


def batch_topics(fit: Fitted) -> Iterator[Topic]:
    """A section for each sample that comes in batches."""
    solution, facts = fit._solution, dict[str, Any]()
    for role in (role for term in solution.regularity.batches for role in term.roles):
        found = facts[role] = _audit(solution.likelihood.samples[role])
        keys = "n", "measured", "mean", "sd"
        rows = [[each["batch"], *(figure(each[k]) for k in keys)] for each in found["batches"]]
        items: list[Item] = [
            Table([["Batch", "n", "Measured", "Mean", "SD"], *rows[:_SHOWN]], "lr")
        ]
        items += [f"There are {len(rows):,} batches in all."] * (len(rows) > _SHOWN)
        items += [_NO_SPREAD] * bool(solution.regularity.no_spread[0])
        if test := found["anderson_darling"]:
            p = {0.001: "< 0.001", 0.25: "> 0.25"}.get(test["pvalue"], f"= {test['pvalue']:.3f}")
            items.append(
                f"The k-sample Anderson-Darling test that the batches are alike gives p {p}. The "
                "bound allows for batches whatever that is."
            )
        for each in found["outliers"][:_SHOWN]:
            warn(
                f"{role}: {each['value']:g} in row {each['row']} is an outlier in batch "
                f"{each['batch']}, by its maximum normed residual. It is kept. Check that test."
            )
        if found["screened"]:
            count = len(found["outliers"])
            items.append(f"Outliers within batches, by maximum normed residual: {count or 'none'}.")
        else:
            items.append("With censoring or conditions, values are not compared or screened.")
        yield Topic(Section(f"Batches of {role}", items), {"batches": facts})


def _audit(sample: SampleBatch) -> dict[str, Any]:
    labels, batches = sample.labels, list(by_batch(sample))
    assert labels is not None
    is_plain = bool(sample.unlabelled().is_plain.all() and not labels.levels.any())
    table, outliers, test = [], list[dict[str, Any]](), None
    for name, x, counts, exact, rows in batches:
        n, mean, sd = _moments(x, counts * exact)
        table.append({"batch": name, "n": int(counts.sum()), "measured": n, "mean": mean, "sd": sd})
        for at in _outliers(x, counts.copy()) if is_plain else ():
            outliers.append({"batch": name, "row": _row(labels, rows[at]), "value": float(x[at])})
    if is_plain and len(batches) > 1 and 0 < len(batches) * sample.size()[0] < _MOST_PASSED:
        from scipy.stats import anderson_ksamp

        # It warns when its p-value is at an end of its table.
        with warnings.catch_warnings(action="ignore"):
            found = anderson_ksamp([np.repeat(x, n.astype(int)) for _, x, n, *_ in batches])
        test = {"statistic": float(found.statistic), "pvalue": float(found.pvalue)}
    return {"batches": table, "anderson_darling": test, "outliers": outliers, "screened": is_plain}


def _row(labels: Labels, place: int) -> int:
    return int(place + 1 if labels.lines is None else labels.lines[place])


def _moments(x: Floats, counts: Floats) -> tuple[int, Any, Any]:
    """The number of some values, and their mean and standard deviation, or None with too few."""
    n = int(counts.sum())
    mean: Any = float(x @ counts / n) if n else None
    return n, mean, float(np.sqrt((x - mean) ** 2 @ counts / (n - 1))) if n > 1 else None


def _outliers(x: Floats, counts: Floats) -> Iterator[int]:
    """The farthest value, for as long as Grubbs' (1969, Technometrics 11) test rejects it."""
    while (found := _moments(x, counts))[0] > 2 and found[2]:
        (n, mean, sd), seen = found, counts > 0
        t, at = special.stdtrit(n - 2, _OUTLIER_LEVEL / (2 * n)), np.argmax(abs(x - mean) * seen)
        if abs(x[at] - mean) / sd <= (n - 1) * np.sqrt(t**2 / (n * (n - 2 + t**2))):
            return
        counts[at] = 0
        yield int(at)
