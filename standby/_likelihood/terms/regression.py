"""Regression: independent items whose block depends, by some laws, on their conditions.

An item's log-likelihood depends on the coefficients β of a law only through η = x'β. So it is
differentiated in η alone, and the score and the Hessian in β are Σ l' x and Σ l'' x x'. The work on
each item then does not grow with the number of coefficients, except in those matrix products.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, product
from typing import NamedTuple, Self

import numpy as np

from standby._arrays import Floats, Real
from standby._blocks.laws import Predictor, laws_in
from standby._blocks.node import Binder
from standby._blocks.parameters import Unknown, Variable
from standby._data.hazards import inner_quantile, quadrature_levels
from standby._data.labelled import LabelledPlan, LikeObserved
from standby._data.labels import Labels, warn_of_unused
from standby._data.observations import Observations
from standby._data.plan import Plan
from standby._data.samples import SampleBatch
from standby._errors import EstimationError, InputError
from standby._likelihood.naming import NamedModel
from standby._likelihood.terms.base import Samples
from standby._likelihood.terms.items import Items
from standby._likelihood.terms.totals import find_symmetries
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby._numerics.matrices import inverse
from standby._numerics.rows import row_sums, take

#: Products of a law's columns that are held at once, which bounds the memory.
_PRODUCTS_AT_ONCE, _ITEMS_AT_ONCE = 2_000_000, 12_000


class _Design(NamedTuple):
    """The linear part of a law at each row of a table of labels: known + matrix @ theta[names]."""

    law: Predictor
    known: Floats
    matrix: Floats
    names: list[str]


class Regression(Items):
    """The term of a sample whose block has a law."""

    def __init__(self, named: NamedModel, role: str) -> None:
        super().__init__(named, role)
        self._laws, self._conditions = laws_in(self.block), self.block._conditions
        self.why_not_random = f"{role} depends on {' and '.join(self._conditions)}"
        #: The parameters that enter otherwise than through the linear part of a law.
        self._others = [str(x.name) for x in self.block._unknowns if x.name in named.nonlinear]
        self._key = *self._laws, repr(named.mixing)

    @classmethod
    def find(cls, named: NamedModel, roles: Sequence[str]) -> Iterator[Self]:
        for term in super().find(named, [role for role in roles if named.roles[role]._conditions]):
            hidden = find_symmetries(named, roles)
            term.symmetries = tuple(each for each in hidden if each.standby in term.block._walk())
            yield term

    def prepared(self, samples: Samples) -> dict[str, SampleBatch]:
        warn_of_unused(self.role, samples[self.role].labels, self.block)
        return {}

    @property
    def has_pivots(self) -> bool:
        """It has if it is a linear model: its one law is linear, and is its family's location."""
        family, (law, *others) = self.block._component, self._laws
        paper = getattr(family, "_location_scale", None)
        is_linear = law._has_free_intercept and all(each.is_linear for each in law._effects)
        return bool(
            paper and is_linear and not others and family._values.get(paper.location) == law
        )

    def notes(self, samples: Samples) -> Iterator[str]:
        sample = samples[self.role]
        if any(kind.counts is not None and not kind.counts.all() for kind in sample.observations):
            yield (
                f"A level of {self.role} at which nothing failed has no estimate, and its items "
                "say nothing of the other levels, so they are not counted."
            )

    def check(self, samples: Samples) -> None:
        if any(kind.mode and not kind.is_exact for kind in samples[self.role].observations):
            raise InputError(
                f"{self.why_not_random}, and a failure that has both conditions and a mode must "
                "have a measured value. Leave out the modes of those that were only inspected."
            )

    def log(self, samples: Samples, binder: Binder, rows: int, order: int) -> Jet:
        sample = samples[self.role]
        assert sample.labels is not None
        designs = self._designs(sample.labels, binder)
        inputs = [
            binder.columns[n] for each in (self._others, *(d.names for d in designs)) for n in each
        ]
        at_once = min(_PRODUCTS_AT_ONCE // len(inputs) ** max(order - 1, 1), _ITEMS_AT_ONCE)
        found = jets.constant(0.0)
        for kind in sample.observations:

            def piece(some: slice, columns: slice, kind: Observations = kind) -> Jet:
                part = (kind if some.stop is None else kind.take(some)).columns(columns)
                return self._partials(part, [take(x.value, some) for x in inputs], designs, order)

            found += row_sums(piece, rows, kind.values.shape[1], max(at_once, 1))
        found.terms[()] = np.fmax(found.value, -np.inf)
        return jets.chain(found.terms, inputs, order)

    def _designs(self, labels: Labels, binder: Binder) -> list[_Design]:
        """Those of its laws. The table keeps them, since a fit asks many times."""
        if (key := self._key) not in labels.designs:
            labels.designs[key] = found = []
            for law in self._laws:
                known, columns = law._design(labels.conditions, binder)
                matrix = np.empty((len(labels), len(columns)))
                for place, column in enumerate(columns.values()):
                    matrix[:, place] = column
                found.append(_Design(law, np.broadcast_to(known, len(labels)), matrix, [*columns]))
        designs: list[_Design] = labels.designs[key]
        return designs

    def _partials(
        self, kind: Observations, theta: Sequence[Floats], designs: Sequence[_Design], order: int
    ) -> Jet:
        """The sum over some observations, with its derivatives in each of `theta` by its place."""
        assert kind.source is not None
        count, make = len(self._others), jets.variable if order else lambda x, _: jets.constant(x)
        firsts = list(accumulate([1] * count + [len(each.names) for each in designs], initial=0))
        plain = {name: make(theta[place], place) for place, name in enumerate(self._others)}
        matrices: dict[int, Floats] = {}
        linear: dict[Predictor, Jet] = {}
        for place, design in enumerate(designs, start=count):
            x = matrices[place] = design.matrix[kind.source]
            eta = design.known[kind.source]
            if design.names:
                beta = np.hstack(np.broadcast_arrays(*theta[firsts[place] : firsts[place + 1]]))
                linear[design.law] = make(eta + (x @ beta[:, :, None])[:, :, 0], place)
            else:
                linear[design.law] = jets.constant(eta)
        local = Binder(plain, self.named.logged, linear_parts=linear, order=order)
        terms = kind.log_terms(kind.distribution(self.block, local), order)
        partials: dict[tuple[int, ...], Real] = {}
        for key, term in (terms if kind.counts is None else terms * kind.counts).terms.items():
            sums = _products(term, [matrices[place] for place in key if place in matrices])
            places = product(*(range(firsts[place], firsts[place + 1]) for place in key))
            for numbers, column in zip(places, sums.T[:, :, None], strict=True):
                if len(key) < 2 or numbers == tuple(sorted(numbers)):
                    partials[numbers] = column
        return Jet(partials)

    def trend(self, samples: Samples) -> tuple[dict[Variable, list[Real]], Floats] | None:
        """Least squares on the axis of a linear model, with censored values as they stand."""
        sample, paper = samples[self.role], getattr(self.block._component, "_location_scale", None)
        if not (self.has_pivots and paper and sample.labels):
            return None
        (design,) = self._designs(sample.labels, Binder(mixing=self.named.mixing))
        values, counts = sample.side_by_side()
        rows = np.hstack([np.asarray(kind.source) for kind in sample.observations])
        x, y = design.matrix[rows], paper.axis(values) - design.known[rows]
        weighted = (x * counts[:, :, None]).mT
        # The intercept comes first. It is left in the values, for the family to start.
        slopes = np.nan_to_num(inverse(weighted @ x) @ (weighted @ y[:, :, None]))[:, 1:]
        left = y - (x[:, :, 1:] @ slopes)[:, :, 0]
        starts = zip(design.names[1:], slopes.transpose(1, 0, 2), strict=True)
        return {Unknown(k): [each] for k, each in starts}, np.exp(left) if paper.of_log else left

    def plans(self, samples: Samples, binder: Binder, share: float) -> dict[str, Plan]:
        return {self.role: LikeObserved(samples[self.role], self.block._reach())}

    def draw(
        self, plans: Mapping[str, Plan], binder: Binder, count: int, rng: np.random.Generator
    ) -> dict[str, SampleBatch]:
        plan = plans[self.role]
        if not (
            isinstance(plan, LabelledPlan) and {*self._conditions} <= {*plan._labels.conditions}
        ):
            levels = ", ".join(f"{name!r}: [...]" for name in self._conditions)
            raise InputError(
                f"{self.why_not_random}, so its size must be a design of levels, as in "
                f"plans.AtLevels({{{levels}}}, 5)."
            )
        items = binder.of_items(self.block, plan._labels.at(plan._source[None]))
        return {self.role: SampleBatch(plan._draw(items, count, rng))}

    def expected(self, samples: Samples, binder: Binder, nodes: int) -> dict[str, SampleBatch]:
        """Quantiles at each level, which only a complete sample has."""
        sample = samples[self.role]
        if not sample.unlabelled().is_plain.all():
            raise EstimationError(
                f"The expected information depends on how {self.role} came to be censored or to "
                'enter, which the data do not say. Use information="observed".'
            )
        (kind,), (odds, weights) = sample.observations, quadrature_levels(nodes)
        distribution = kind.distribution(self.block, binder)
        values = (inner_quantile(distribution, x[None, None]) for x in odds[0])
        kinds = (
            kind.replaced([x], kind.weights * w) for x, w in zip(values, weights[0], strict=True)
        )
        return {self.role: SampleBatch(kinds)}


def _products(weights: Floats, matrices: Sequence[Floats]) -> Floats:
    """For each row, the sum over items of a weight times every product of one column of each."""
    if not matrices:
        return np.asarray(weights.sum(axis=1, keepdims=True))
    table = weights[:, :, None]
    for matrix in matrices[:-1]:
        table = (table[..., None] * matrix[:, :, None, :]).reshape(*weights.shape, -1)
    return np.asarray(table.mT @ matrices[-1]).reshape(len(weights), -1)
