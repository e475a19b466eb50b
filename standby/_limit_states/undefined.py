"""The chance that a function has no value, as the root of a negative number has none."""

from collections.abc import Sequence

import numpy as np

from standby._arrays import Real
from standby._distributions.base import Distribution, odds_at
from standby._limit_states.function import Function, Range
from standby._limit_states.probability import log_mass
from standby._limit_states.search import scouts
from standby._limit_states.state import LimitState
from standby._numerics.rows import side_by_side
from standby.generated.kernels.stable import Partials

#: Of a larger batch, so many rows are looked at. The others are warned of when they are sampled.
_MOST_ROWS = 16


class _Defined(Function):
    """1 where a function has a value, and otherwise -1."""

    def __init__(self, function: Function) -> None:
        self._function, self.size = function, function.size

    def partials(self, x: Sequence[Real], leanings: Sequence[Real], order: int) -> Partials:
        return {(): np.where(np.isfinite(self._function.value(x)), 1.0, -1.0)}

    def range(self, ranges: Sequence[Range]) -> Range:
        return -1.0, 1.0


def most_undefined(function: Function, inputs: Sequence[Distribution]) -> tuple[float, list[float]]:
    """Roughly the greatest such chance in a batch, and inputs for which there is no value."""
    defined = _Defined(function)
    medians = side_by_side(*(each.near_median() for each in inputs))
    if (lacking := np.ravel(defined.value(list(medians.T)) < 0)).any():
        return 1.0, list(medians[lacking.argmax()])
    rows = np.linspace(0, len(medians) - 1, min(len(medians), _MOST_ROWS)).astype(int)
    inputs = [each.take(rows) for each in inputs]
    if not (size := sum(not each.is_fixed for each in inputs)):
        return 0.0, []
    odds = iter(odds_at(scouts(size)[0].T[:, None]))
    x = [each.lower if each.is_fixed else each.near_quantile(next(odds)) for each in inputs]
    if not (lacking := np.asarray(defined.value(x)) < 0).any():
        return 0.0, []
    chances = np.exp(log_mass(LimitState(defined, inputs), 0)[0].value)
    place = np.argmax(lacking * chances)
    return float(chances.max()), [np.broadcast_to(each, lacking.shape).flat[place] for each in x]
