"""Run methods on a batch of data sets, and account for every one that fails or warns."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from standby._api.fit import Fit
from standby._api.models import UserModel
from standby._arrays import Bools, Floats
from standby._errors import Doubt, EstimationError, InputError, collecting_warnings, kind_of
from standby._mle.estimate import Estimate
from standby._numerics.rows import take
from standby._studies.methods import Built, Entrant
from standby._studies.population import Drawn


@dataclass
class Outcome:
    """One method's estimates of one quantity, a replicate a row, with NaN for each failure."""

    #: The estimate and, if there is an interval, its limits, on the first axis.
    numbers: Floats
    doubtful: Bools
    intervals: set[str] = field(default_factory=set)
    failures: Counter[str] = field(default_factory=Counter)
    warnings: Counter[str] = field(default_factory=Counter)
    #: Set if the method raised an error, which may mean that it does not apply at all.
    error: Exception | None = None

    @classmethod
    def joined(cls, pieces: Sequence["Outcome"]) -> "Outcome":
        """The replicates of several outcomes, in order."""
        return cls(
            np.concatenate([piece.numbers for piece in pieces], axis=1),
            np.concatenate([piece.doubtful for piece in pieces]),
            set().union(*(piece.intervals for piece in pieces)),
            sum((piece.failures for piece in pieces), Counter()),
            sum((piece.warnings for piece in pieces), Counter()),
        )


#: By the names of the method and of the quantity.
Outcomes: TypeAlias = dict[tuple[str, str], Outcome]


def run_methods(
    model: UserModel,
    data: Mapping[str, Drawn],
    wanted: Sequence[tuple[Entrant, Sequence[str]]],
    seed: Sequence[int],
) -> Outcomes:
    """Each method's outcome for each of its quantities. The methods share one fit."""
    found: Outcomes = {}
    fit, built = None, Built()
    for method, quantities in wanted:
        with collecting_warnings() as heard:
            try:
                # A study draws each role itself, so it needs no warning of a factor that cancels.
                fit = fit or model._fit(data, batched=True)
                outcomes = _outcomes(fit, method, quantities, seed, heard, built)
            except (InputError, EstimationError) as error:
                outcomes = _isolate(model, data, method, quantities, seed, error)
        if not all(doubt.rows for doubt in heard):
            # A fit caches what it computes, and would not warn the next method of its doubts.
            fit = None
        found |= outcomes
    return found


def _outcomes(
    fit: Fit,
    method: Entrant,
    quantities: Sequence[str],
    seed: Sequence[int],
    heard: list[Doubt],
    built: Built,
) -> Outcomes:
    if method.needs_mle and not fit.ok.any():
        return {(method.name, name): _failed(list(fit.errors.values())) for name in quantities}
    estimator, found = method.estimator(fit, seed, built), {}
    on_every_quantity, errors = list(heard), fit.errors if method.needs_mle else {}
    for name in quantities:
        before = len(heard)
        estimate = estimator(name)
        found[method.name, name] = _outcome(errors, estimate, on_every_quantity + heard[before:])
    return found


def _isolate(
    model: UserModel,
    data: Mapping[str, Drawn],
    method: Entrant,
    quantities: Sequence[str],
    seed: Sequence[int],
    error: Exception,
) -> Outcomes:
    """Halve the work until an error is pinned to one quantity and one data set."""
    if len(quantities) > 1:
        apart = (run_methods(model, data, [(method, [name])], seed) for name in quantities)
        return {key: outcome for each in apart for key, outcome in each.items()}
    key, rows = (method.name, quantities[0]), len(next(iter(data.values())))
    if rows == 1:
        return {key: _failed([error.args[0]], error)}
    halves = []
    for place, half in enumerate((slice(rows // 2), slice(rows // 2, rows))):
        some = {role: take(values, half) for role, values in data.items()}
        halves.append(run_methods(model, some, [(method, quantities)], [*seed, place + 1])[key])
    return {key: Outcome.joined(halves)}


def _failed(messages: Sequence[str], error: Exception | None = None) -> Outcome:
    rows, reasons = len(messages), Counter(map(kind_of, messages))
    return Outcome(np.full((3, rows), np.nan), np.zeros(rows, bool), failures=reasons, error=error)


def _outcome(errors: Mapping[int, str], estimate: Estimate, heard: Sequence[Doubt]) -> Outcome:
    given = [estimate.value, *([] if estimate.low is None else [estimate.low, estimate.high])]
    failed = np.isnan(given).any(axis=0) | np.isinf(estimate.value)
    numbers = np.full((3, len(failed)), np.nan)
    numbers[: len(given)] = np.where(failed, np.nan, given)
    outcome, lost = Outcome(numbers, estimate.doubtful & ~failed), int(np.count_nonzero(failed))
    if estimate.low is not None:
        outcome.intervals.add(str(estimate.interval))
    outcome.failures.update(kind_of(text) for row, text in errors.items() if failed[row])
    for doubt in dict.fromkeys(heard):
        if doubt.rows is None:
            outcome.doubtful = ~failed
            outcome.warnings[doubt.kind] += len(failed) - lost
        elif doubt.is_fatal:
            # A row that was lost early is reported again by each later step.
            outcome.failures[doubt.kind] += min(doubt.rows[0], lost - outcome.failures.total())
        else:
            outcome.warnings[doubt.kind] += doubt.rows[0]
    outcome.failures["The estimate is not a finite number."] += lost - outcome.failures.total()
    return outcome
