"""Coordinates that measure a parameter at the centre of the data, as its family's `SHEARS` ask.

For sf = exp(-k*x**c), log(k * centre**c) stands in for log k. A search, a profile and a posterior
then meet the same round peak in every unit. `symbolic/_algebra/centring.py` finds the offsets.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from standby._arrays import Floats
from standby._blocks.families import FamilyBlock
from standby._blocks.laws import INTERCEPT, Predictor
from standby._blocks.parameters import Unknown
from standby._data.observations import Exact
from standby._data.samples import SampleBatch
from standby._likelihood.likelihood import Group, Likelihood
from standby._likelihood.naming import NamedModel
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby._numerics.rows import RowWise


class Centring(RowWise):
    """The offset of one parameter of a group, which depends on others."""

    def __init__(
        self, named: NamedModel, group: Group, block: FamilyBlock, label: str, centre: Floats
    ) -> None:
        self._named, self._group, self._block, self._centre = named, group, block, centre
        self._kernel = getattr(block._kernels, block._centrings[label])
        self.place = group.indices.index(named.names.index(_level(block._values[label]).name))

    def offset(self, theta: Sequence[Jet], order: int) -> Jet:
        """The coordinate less the parameter. It does not depend on that parameter."""
        arguments = self._block._inputs(self._named.somewhere(theta, self._group.indices))
        with np.errstate(all="ignore"):
            return jets.apply(self._kernel, arguments, order, self._centre)


def find_centrings(likelihood: Likelihood, group: Group) -> Iterator[Centring]:
    """The centrings of a group, in an order in which none changes what an earlier one uses."""
    named = likelihood.named
    used = {Unknown(named.names[index]) for index in likelihood.thresholds}
    for role in sorted(group.roles, key=lambda role: len(list(named.roles[role]._walk()))):
        for block in dict.fromkeys(named.roles[role]._walk()):
            if not (isinstance(block, FamilyBlock) and block._centrings):
                continue
            centre, (lower, upper) = centre_of(likelihood.samples[role]), block._reach()
            # The centre of a whole system's values may be outside a part's support.
            fixed = not any(block._kernels.THRESHOLDS)
            inside = fixed and ((lower < centre) & (centre < upper)).all()
            values = list(map(_level, block._values.values()))
            for label in block._centrings if inside or block == named.roles[role] else ():
                value = _level(block._values[label])
                is_free = isinstance(value, Unknown) and value not in used
                if is_free and values.count(value) == 1 and named.is_unbounded(value):
                    yield Centring(named, group, block, label, centre)
            used.update(block._unknowns)


def _level(value: Any) -> Any:
    """A parameter, or the intercept of the law that stands for it."""
    return value._values.get(INTERCEPT) if isinstance(value, Predictor) else value


def centre_of(sample: SampleBatch) -> Floats:
    """A column of means, geometric where they can be, of the observed values if there are any."""
    none_observed = (sample.size(Exact) == 0)[:, None]
    kinds = sample.observations
    weights = np.hstack(
        [kind.weights * (isinstance(kind, Exact) | none_observed) for kind in kinds]
    )
    values = np.where(weights > 0, np.hstack([kind.typical for kind in kinds]), 1.0)
    logs = np.log(np.where(values > 0, values, np.nan))
    geometric = np.exp(np.average(logs, 1, weights, keepdims=True))
    return np.where(np.isnan(geometric), np.average(values, 1, weights, keepdims=True), geometric)
