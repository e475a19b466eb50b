"""Independent items: the term of one sample whose values all come from its role's block."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Self

import numpy as np

from standby._arrays import Floats
from standby._blocks.base import Deriver
from standby._blocks.node import Binder
from standby._data.hazards import quadrature_levels, typical_values
from standby._data.observations import Addend, Exact, Observations
from standby._data.plan import Plan
from standby._data.samples import SampleBatch, split_by_mode
from standby._likelihood.naming import NamedModel
from standby._likelihood.terms.base import COVARIANCE_NODES, Covariances, Direction, Samples, Term
from standby._likelihood.terms.tangent import Tangent, has_tangent
from standby._numerics.jets import Jet


class Items(Term):
    """Each kind of observation in the sample says what it adds."""

    def __init__(self, named: NamedModel, role: str) -> None:
        self.role, self.block = role, named.roles[role]
        super().__init__(named, (role,), self.block)

    @classmethod
    def find(cls, named: NamedModel, roles: Sequence[str]) -> Iterator[Self]:
        return (cls(named, role) for role in roles)

    def log(self, samples: Samples, binder: Binder, rows: int, order: int) -> Jet:
        return samples[self.role].log_likelihood(self.block, binder, rows, order)

    def items(self, samples: Samples, binder: Binder, order: int) -> list[tuple[Jet, Floats]]:
        return [
            (kind.log_terms(kind.distribution(self.block, binder), order), kind.weights)
            for kind in samples[self.role].observations
        ]

    def addends(self, samples: Samples, deriver: Deriver) -> Iterator[Addend]:
        for kind in samples[self.role].observations:
            yield from kind.addends(self.block, deriver)

    def draw(
        self, plans: Mapping[str, Plan], binder: Binder, count: int, rng: np.random.Generator
    ) -> dict[str, SampleBatch]:
        kinds = plans[self.role]._draw(binder.distribution(self.block), count, rng)
        return {self.role: SampleBatch(kinds)}

    def typical(self, samples: Samples, binder: Binder, nodes: int) -> dict[str, SampleBatch]:
        """Quantiles stand for each plain row. Any other row stands for itself."""
        sample = samples[self.role]
        if (kept := ~sample.is_plain[:, None]).all():
            return {self.role: sample}
        kinds: list[Observations] = [self._quantiles(sample, binder, nodes)]
        for kind in sample.observations if kept.any() else ():
            kinds.append(kind.replaced(kind.points, kept * kind.weights))
        return {self.role: SampleBatch(kinds)}

    def _quantiles(self, sample: SampleBatch, binder: Binder, nodes: int) -> Exact:
        values, shares = typical_values(binder.distribution(self.block), *quadrature_levels(nodes))
        counts = shares * (sample.size() * sample.is_plain)[:, None]
        return Exact(np.broadcast_to(values, counts.shape), counts=counts)

    def expected(self, samples: Samples, binder: Binder, nodes: int) -> dict[str, SampleBatch]:
        sample = samples[self.role]
        if any(sample.stated_plans) or not sample.is_plain.all():
            return {self.role: sample.expected(self.role, binder.distribution(self.block), nodes)}
        return self.typical(samples, binder, nodes)

    def directions(self, samples: Samples, fitted: Binder, size: int) -> list[Direction]:
        """Covariances for the plain rows, and for the others a tangent if they have one."""
        sample = samples[self.role]
        plain, parts = sample.is_plain, split_by_mode(self.block, sample) or [(self.block, sample)]
        if plain.all() or not all(has_tangent(*part, fitted) for part in parts):
            return super().directions(samples, fitted, size)
        found: list[Direction] = [Tangent(*part, ~plain, fitted, size) for part in parts]
        if plain.any():
            typical = SampleBatch([self._quantiles(sample, fitted, COVARIANCE_NODES)])
            found.append(Covariances(self, {self.role: typical}, fitted, size))
        return found
