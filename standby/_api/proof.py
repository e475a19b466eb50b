"""A proof test with `Auto`: items bore a load or did not. No family can be fitted, or is needed.

The number that bore it is binomial whatever their distribution. So is that of exponential lives
that outlast a time of 1, and those stand in for them.
"""

from collections.abc import Mapping
from functools import wraps
from typing import Any, NoReturn

import numpy as np

from standby._api.fit import Fit
from standby._api.methods import METHODS, Method
from standby._blocks.auto import has_auto
from standby._blocks.families import Exponential
from standby._blocks.frozen import as_block
from standby._data.observations import LeftCensored, RightCensored
from standby._data.samples import SampleBatch
from standby._errors import EstimationError
from standby._likelihood.combinations import resolved
from standby._likelihood.likelihood import Likelihood
from standby._likelihood.naming import NamedModel
from standby._mle.estimator import Estimator
from standby._mle.solution import NO_FAMILY, Solution, solve
from standby._numerics.float64 import TINY
from standby._reliability.quantities import RELIABILITY
from standby._reliability.quantity import Quantity

_PASS_OR_FAIL = RightCensored, LeftCensored
_ONLY_R = (
    "No strength was measured, so no family can be fitted, and the data show only R at this load. "
    "For more, assume a family and its shape, as in Weibull(2)."
)


class ProofFit(Fit):
    """The fit of a model with `Auto` to items that were each tried against the load."""

    def _gives(self, quantity: Quantity) -> bool:
        return quantity.base is RELIABILITY

    @wraps(Fit._estimate)
    def _estimate(self, quantity: Quantity, /, *args: Any, **options: Any) -> Any:
        estimate = super()._estimate if self._gives(quantity) else self._refuse
        return estimate(quantity, *args, **options)

    def _estimator(self, method: Method[..., Any], options: Mapping[str, Any]) -> Estimator:
        return self if method is METHODS["mle"] else self._refuse()

    def _by_name(self, columns: Any) -> dict[str, Any]:
        return {}

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise EstimationError(_ONLY_R)

    _for_design = _refuse

    def __repr__(self) -> str:
        return f"<Fit of {self._model!r} to a proof test>"


def solve_proof(likelihood: Likelihood, batched: bool) -> Solution | None:
    """The stand-in, if one sample of an `Auto` or of a system of like ones is a proof test."""
    named, ((role, sample), *others) = likelihood.named, likelihood.samples.items()
    sides, kinds = named.model._children, sample.observations
    is_one_stage = len(sides) == 2 and len(named.model._stages) == 1
    if others or not (is_one_stage and sides[1]._is_fixed) or likelihood.terms[0].why_not_random:
        return None
    unit, load = sides[0]._component, sides[1]._values["value"]
    if unit._children or not has_auto(unit) or any(k.entry is not None for k in kinds):
        return None
    # With a failure, only a test at the load itself is free of the family.
    is_at_load = all(type(k) in _PASS_OR_FAIL and np.all(k.values == load) for k in kinds)
    if not is_at_load and any(k.has_failed for k in kinds):
        return None
    # An item that was tested to less than the load shows nothing.
    seen = [type(k)(np.where(k.values < load, TINY, 1.0), counts=k.counts) for k in kinds]
    bore = [(k.values == 1) * k.weights * (not k.has_failed) for k in seen]
    if not np.hstack(bore).any(axis=1).all():
        return None
    model = resolved(named, {named.names[0]: Exponential()}).given
    model = model._replaced(children=[model._children[0], as_block("load", 1)])
    solution = solve(Likelihood(NamedModel(model), {role: SampleBatch(seen)}), batched)
    solution.premise = NO_FAMILY
    return solution
