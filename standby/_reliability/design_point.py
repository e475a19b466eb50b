"""The likeliest way for a stage to fail, and how much each input has to do with it."""

from typing import Any, NamedTuple

import numpy as np

from standby._arrays import Floats
from standby._blocks.node import Binder, batches
from standby._errors import EstimationError
from standby._limit_states.search import survey
from standby._numerics.accuracy import computing
from standby._reliability.models import Stage


class DesignPoint(NamedTuple):
    """By random input, floats or arrays of the model's shape."""

    values: dict[str, float]
    #: The squared direction cosines, which add up to 1.
    shares: dict[str, float]
    #: How many other design points there are that matter.
    others: int


def design_point(stage: Stage) -> DesignPoint:
    """The point where strength equals stress that is nearest to the medians, in normal scores."""
    stage._require_known()
    inputs = stage._as_function()[1]
    names = [name for name, block in inputs if not block._is_fixed]
    if stage._joining or not names or not all(block._can_be_sampled for _, block in inputs):
        raise EstimationError(
            "A design point needs independent inputs that have densities. This model has "
            "dependent sides, a cap, a floor, a load that may not come, or nothing that is random."
        )
    values, shares = np.empty((2, len(names), int(np.prod(stage._shape))))
    others = 0
    for rows, batch in batches(stage):
        with computing(quiet=True):
            state = batch._limit_state(Binder()).posed()
            known = survey(state)
            point = state.values(known.points[:, 0].T, np.arange(len(state)))
        if not known.found[:, 0].all():
            raise EstimationError(
                "No design point was found: within float64, the strength never equals the stress."
            )
        values[:, rows] = [point[place] for place in state.random]
        shares[:, rows] = np.square(known.directions[:, 0].T)
        others = max(others, known.found.shape[1] - 1)

    def by_name(table: Floats) -> dict[str, Any]:
        shaped = (each.reshape(stage._shape) if stage._shape else float(each[0]) for each in table)
        return dict(zip(names, shaped, strict=True))

    return DesignPoint(by_name(values), by_name(shares), others)
