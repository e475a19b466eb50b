"""The fit of every model that one with `Auto` stands for."""

from typing import NamedTuple

import numpy as np

from standby._arrays import Bools
from standby._errors import EstimationError, InputError
from standby._likelihood.combinations import Combination, combinations, impossible, resolved
from standby._likelihood.design import for_conditions
from standby._likelihood.likelihood import Likelihood
from standby._mle.search import Maximum, Searched, maximise_likelihood
from standby._mle.solution import Solution
from standby._reliability.models import Model

_NOT_OFFERED = "It is not a candidate for values of this range."


class Alternative(NamedTuple):
    """One combination of families, with its solution if any data set has one."""

    name: str
    model: Model | None
    solution: Solution | None
    #: Why each data set that has no fit has none.
    errors: dict[int, str]
    combination: Combination


def solve_each(likelihood: Likelihood, batched: bool) -> list[Alternative]:
    """Samples that share no parameter are fitted once for each family, not each combination."""
    found, searched = [], dict[bytes, Searched]()
    for each in combinations(likelihood):
        model, solution = None, None
        try:
            named = for_conditions(resolved(likelihood.named, each.picks), likelihood.samples)
            model, own = named.given, Likelihood(named, likelihood.samples)
            own.require_data_for_every_parameter()
            errors = dict.fromkeys(np.flatnonzero(~each.offered).tolist(), _NOT_OFFERED)
            errors = impossible(own) | errors
            if len(errors) < own.rows:
                rows = ~np.isin(np.arange(own.rows), list(errors))
                maximum = _maximum(own, rows, errors, searched.setdefault(rows.tobytes(), {}))
                errors = maximum.errors
                solution = Solution(own, maximum, batched) if len(errors) < own.rows else None
        except (InputError, EstimationError) as error:
            errors = dict.fromkeys(range(likelihood.rows), str(error))
        found.append(Alternative(each.name, model, solution, errors, each))
    return found


def _maximum(
    likelihood: Likelihood, rows: Bools, errors: dict[int, str], searched: Searched
) -> Maximum:
    """The maximum for the marked rows, among those that already have `errors`."""
    if rows.all():
        return maximise_likelihood(likelihood, searched)
    places = np.flatnonzero(rows)
    part = maximise_likelihood(likelihood.take(places), searched)
    # A row with an error is never read, so it may repeat any other.
    nearest = np.maximum(np.cumsum(rows) - 1, 0)
    return Maximum(
        part.theta[nearest],
        part.rival[nearest],
        errors | {int(places[row]): why for row, why in part.errors.items()},
        {why: marks[nearest] for why, marks in part.doubts.items()},
        None if part.edges is None else part.edges[nearest],
        None if part.ends is None else part.ends[nearest],
    )
