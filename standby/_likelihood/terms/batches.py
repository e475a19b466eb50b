"""Batches: the items of one batch share an effect b, which is integrated out.

    l = Σ over batches of log ∫ Normal(b; 0, between) Π over its items of chance(item less b) db

Taking b off an item moves its points, so every kind of observation serves as it stands, and
`between` enters through the normal density alone. Late entry is conditional within the batch.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Self

import numpy as np

from standby._arrays import Bools, Floats, Ints, Real
from standby._blocks.auto import has_auto
from standby._blocks.base import Block, blocks_in
from standby._blocks.laws import laws_in
from standby._blocks.node import Binder
from standby._blocks.parameters import Variable
from standby._data.labelled import LabelledPlan, LikeObserved
from standby._data.labels import Labels, warn_of_unused
from standby._data.observations import Observations
from standby._data.plan import Plan
from standby._data.samples import SampleBatch
from standby._distributions.base import Distribution
from standby._distributions.batched import effect_scale, in_batch, log_normal
from standby._errors import EstimationError, InputError, UnidentifiedError
from standby._likelihood.axes import Axes, SpreadAxis
from standby._likelihood.naming import NamedModel
from standby._likelihood.terms.base import Samples, Term
from standby._likelihood.terms.totals import find_symmetries
from standby._numerics import jets
from standby._numerics.accuracy import computing
from standby._numerics.hermite import Peaked, integrate_peaks
from standby._numerics.jets import Jet
from standby._numerics.rows import chunks, take
from standby.generated.kernels import changes

#: So that b has a density even with no spread, this share of the values' own spread is added to it.
#: That changes the log-likelihood by its square.
_LEAST_SPREAD = 1e-5
#: Keeps the temporaries in the processor's cache.
_VALUES_AT_ONCE = 12_000
#: A greater ratio of the variances between and within batches would lose the rank in rounding.
_MOST_RATIO = 1e6


class Batches(Term):
    """The samples of one `Batched` and of its parts, in which one label is one batch."""

    def __init__(self, named: NamedModel, whole: Block, blocks: Mapping[str, Block]) -> None:
        #: By role, the block within a batch.
        self.blocks = {role: block._in_one_batch for role, block in blocks.items()}
        super().__init__(named, tuple(blocks), whole._replaced(children=[*self.blocks.values()]))
        self.between, self.scale = whole._values["between"], effect_scale(whole._reach()[0])
        self.spreads = tuple(named.names.index(str(x.name)) for x in whole._own_unknowns)
        self._subject = " and ".join(self.roles)
        self.why_not_random = f"{self._subject} come{'s' * (len(blocks) == 1)} in batches"

    @classmethod
    def find(cls, named: NamedModel, roles: Sequence[str]) -> Iterator[Self]:
        found: dict[Block, dict[str, Block]] = {}
        for role in roles:
            if (block := named.roles[role]._in_batches) and block._values["between"] != 0:
                own = next(x for x in blocks_in(named.roles[role]) if x._in_batches is x)
                alike = (x for x in blocks_in(named.model) if x._values == own._values)
                whole = next(x for x in alike if own._children[0] in x._walk())
                found.setdefault(whole, {})[role] = block
        for whole, blocks in found.items():
            term, hidden = cls(named, whole, blocks), find_symmetries(named, roles)
            term.symmetries = tuple(each for each in hidden if each.standby in term.node._walk())
            yield term

    def prepared(self, samples: Samples) -> dict[str, SampleBatch]:
        for role in self.roles:
            warn_of_unused(role, samples[role].labels, self.named.roles[role])
        return {}

    def check(self, samples: Samples) -> None:
        for role in self.roles:
            self._check_block(role)
            if (labels := samples[role].labels) is None or labels.batches is None:
                raise InputError(
                    f"The model has batches, but the values of {role} do not say which batch each "
                    "came from. Give Sample(values, batches=labels), or for a file --batch COLUMN."
                )
        if not self.spreads:
            return
        sizes, name = self.layout(samples).sizes, self.between.name
        # The rank of a design is the same at almost all parameters.
        with computing(quiet=True):
            theta = np.linspace(0.4, 0.7, len(self.named.names))[None]
            means, within = self.design(samples, theta)
        k, used = (sizes > 0).sum(axis=1), between_fit(means, within, np.array([np.inf]), sizes)[0]
        for faulty, fault, cure in (
            (k < 2, "is one batch", "Test more batches"),
            (k - used < 0.01, "has a fitted mean for each batch", "Test more batches"),
            (
                sizes.max(axis=1) < 2,
                "has one item a batch",
                "Leave out Batched, which is then right",
            ),
        ):
            if faulty.any():
                where = f" in data set {faulty.argmax()}" * (len(sizes) > 1)
                raise UnidentifiedError(
                    f"{self._subject} {fault}{where}, which cannot show a spread between batches "
                    f"apart from that within them. {cure}, or give {name} a value from other tests."
                )

    def _check_block(self, role: str) -> None:
        block, outer = self.blocks[role], self.named.roles[role]
        if has_auto(block):
            return  # Each candidate is checked in its turn.
        while outer._in_batches is not outer:
            if not outer._is_monotone or outer._keeps_scale != self.scale.is_logarithmic:
                raise InputError(
                    f"The batches of {role} cannot be fitted inside {type(outer).__name__}, which "
                    "changes their effect. Put Batched outermost."
                )
            outer = outer._children[0]
        is_moved = set(self.named.thresholds).intersection(self.named.indices(block))
        if is_moved or block._reach() != (self.scale.lower, self.scale.upper):
            raise InputError(
                f"The range of {role} has an end that each batch would move, so its likelihood has "
                "no smooth peak. Use a family that runs from 0, or over the whole line."
            )

    def layout(self, samples: Samples) -> "Layout":
        """Which batch each observation is in."""
        return Layout([(role, k) for role in self.roles for k in samples[role].observations], self)

    def design(self, samples: Samples, theta: Floats) -> tuple[Floats, Floats]:
        """The columns that move an item as its batch does: means by batch, and products within."""
        layout, parts = self.layout(samples), list[Floats]()
        owners = list(dict.fromkeys(block._component for block in self.blocks.values()))
        binder, size = self.named.at(theta, 1), theta.shape[1]
        for role, kind in layout.kinds:
            assert kind.labels is not None
            family, shape = self.blocks[role]._component, kind.values.shape
            paper, moved = getattr(family, "_location_scale", None), jets.constant(0.0)
            given = replace(binder, conditions=kind.labels.at(np.asarray(kind.source)))
            for law in laws_in(family):
                if not paper or family._values[paper.scale] != law:
                    moved += law._linked(given)
            slopes = moved.filled(shape).dense(1, kind.values.size, size).reshape(*shape, size)
            parts.append(np.dstack([slopes, np.tile([family == x for x in owners], (*shape, 1))]))
        x, numbers = np.nan_to_num(np.hstack(parts)), np.hstack(layout.numbers)
        x /= np.maximum(np.abs(x).max(axis=1, keepdims=True), 1e-300)
        counts, rows = np.hstack([k.weights for _, k in layout.kinds]), np.arange(len(x))[:, None]
        means = np.zeros((*layout.sizes.shape, x.shape[2]))
        np.add.at(means, (rows, numbers), x * (counts / layout.sizes[rows, numbers])[:, :, None])
        x -= means[rows, numbers]
        return means, (x * counts[:, :, None]).mT @ x

    def effects(
        self, samples: Samples, binder: Binder, rows: int, order: int, least: float = _LEAST_SPREAD
    ) -> Peaked:
        """For each batch its log-likelihood, and what is known of b / between given its items."""
        layout = self.layout(samples)
        own = [kind.distribution(self.blocks[role], binder) for role, kind in layout.kinds]
        floor = jets.constant(least * layout.spread)
        sd = jets.apply(changes.joint_spread, [binder.jet(self.between), floor], order)
        columns = sum(samples[role].columns for role in self.roles)

        def integrand(z: Floats, rows: Ints, order: int) -> Jet:
            spread, parts = take(sd, rows), []
            b = spread.value * z
            for some in chunks(len(rows), _VALUES_AT_ONCE // columns):
                terms = (
                    self._given(b[some], *take(each, rows[some]), order)
                    for each in zip((k for _, k in layout.kinds), own, layout.numbers, strict=True)
                )
                parts.append(reduce(Jet.__add__, terms))
            return jets.stack(parts) + log_normal(b, spread, order) + np.log(spread.value)

        width = np.minimum(1, layout.spread / sd.value / np.sqrt(layout.sizes))
        return integrate_peaks(integrand, np.broadcast_to(width, (rows, width.shape[1])), order)

    def _given(
        self, b: Floats, kind: Observations, distribution: Distribution, numbers: Ints, order: int
    ) -> Jet:
        """What one kind adds to the log-likelihood of each batch, given the effects."""
        places = np.arange(len(b))[:, None] * b.shape[1] + numbers
        is_factor = self.scale.is_logarithmic
        change = self.scale.unlink(-b).ravel()[places]
        move = np.multiply if is_factor else np.add
        entry = None if kind.entry is None else move(kind.entry, change)
        moved = kind.replaced([move(x, change) for x in kind.points], kind.counts, entry)
        terms = moved.log_terms(distribution, order)
        if is_factor and kind.is_exact:
            terms -= b.ravel()[places]
        terms = (terms if kind.counts is None else terms * kind.counts).filled(places.shape)
        sums = terms.map(
            lambda x: np.asarray(np.bincount(places.ravel(), x.ravel(), b.size), float)
        )
        return sums.map(lambda term: term.reshape(b.shape))

    def items(self, samples: Samples, binder: Binder, order: int) -> list[tuple[Jet, Floats]]:
        is_real = self.layout(samples).sizes > 0
        return [(self.effects(samples, binder, len(is_real), order).log, is_real.astype(float))]

    def log(self, samples: Samples, binder: Binder, rows: int, order: int) -> Jet:
        logs = self.effects(samples, binder, rows, order).log
        return logs.map(lambda term: term.sum(axis=1, keepdims=True))

    def starts(self, samples: Samples) -> dict[Variable, list[Real]]:
        return {self.between: [0.6 * self.layout(samples).spread]} if self.spreads else {}

    def axes(self, samples: Samples, indices: Sequence[int]) -> list[Axes]:
        return [SpreadAxis(indices.index(i), self.layout(samples).spread) for i in self.spreads]

    def plans(self, samples: Samples, binder: Binder, share: float) -> dict[str, Plan]:
        return {r: LikeObserved(samples[r], self.blocks[r]._reach()) for r in self.roles}

    def draw(
        self, plans: Mapping[str, Plan], binder: Binder, count: int, rng: np.random.Generator
    ) -> dict[str, SampleBatch]:
        own = [plan for role in self.roles if isinstance(plan := plans[role], LabelledPlan)]
        if len(own) < len(self.roles) or any(plan._labels.batches is None for plan in own):
            raise InputError(
                f"{self.why_not_random}, so a size must say how many, as in plans.InBatches(5, 6)."
            )
        codes, found = _shared_codes([plan._labels for plan in own]), {}
        b = binder.jet(self.between).value * rng.standard_normal((count, max(map(max, codes)) + 1))
        for role, plan, code in zip(self.roles, own, codes, strict=True):
            items = binder.of_items(self.blocks[role], plan._labels.at(plan._source[None]))
            given = in_batch(items, self.scale, jets.constant(b[:, code[plan._source]]), 0)
            found[role] = SampleBatch(plan._draw(given, count, rng))
        return found

    def expected(self, samples: Samples, binder: Binder, nodes: int) -> dict[str, SampleBatch]:
        raise EstimationError(
            f"{self.why_not_random}, for which the expected information is not worked out. Use "
            'information="observed".'
        )

    def advice(self, unidentified: Sequence[str]) -> str:
        return " With batches, the values must also vary within some batch."


class Layout:
    """The batches of each data set, numbered from 0. Rows with fewer are padded with empty ones."""

    def __init__(self, kinds: Sequence[tuple[str, Observations]], term: Batches) -> None:
        self.kinds = kinds
        tables = _shared_codes([kind.labels for _, kind in kinds if kind.labels])
        codes = np.hstack([table[k.source] for table, (_, k) in zip(tables, kinds, strict=True)])
        counts, rows = np.hstack([k.weights for _, k in kinds]), np.arange(len(codes))[:, None]
        # Padding joins the batch of the first real observation.
        codes = np.where(counts > 0, codes, codes[rows, (counts > 0).argmax(axis=1)[:, None]])
        numbers = np.unique(rows * (codes.max() + 1) + codes, return_inverse=True)[1]
        numbers = numbers.reshape(codes.shape)
        numbers -= numbers.min(axis=1, keepdims=True)
        ends = np.cumsum([kind.values.shape[1] for _, kind in kinds])
        #: For each kind, the batch of each observation.
        self.numbers = np.split(numbers, ends[:-1], axis=1)
        #: The items of each batch.
        self.sizes = np.zeros((len(codes), numbers.max() + 1))
        np.add.at(self.sizes, (rows, numbers), counts)
        x = term.scale.link(np.hstack([kind.typical for _, kind in kinds]))
        is_real: Bools = (counts > 0) & np.isfinite(x)
        x, seen = np.where(is_real, x, 0), np.maximum(is_real.sum(axis=1, keepdims=True), 1)
        squares = np.square(x - x.sum(axis=1, keepdims=True) / seen) * is_real
        spread = np.sqrt(squares.sum(axis=1, keepdims=True) / seen)
        #: A column with roughly the standard deviation of all the values, on the effect's scale.
        self.spread: Floats = np.where(spread > 1e-14 * np.abs(x[:, :1]), spread, 1.0)

    @property
    def failing(self) -> int:
        """How many batches of the first data set have a failure."""
        pairs = zip(self.numbers, self.kinds, strict=True)
        return len({b for own, (_, k) in pairs if k.has_failed for b in own[0, k.weights[0] > 0]})


def between_fit(means: Floats, within: Floats, ratio: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The degrees of freedom between batches that a design uses, and what it explains of Σ y².

    The first is the trace of the hat matrix of the batches' means, so a slope that shows within
    batches uses less than 1. `ratio` is the variance of a batch's mean over that within a batch.
    """
    between, sums = means.mT @ means, means.mT @ y[:, :, None]
    whole = between + np.fmin(ratio, _MOST_RATIO)[:, None, None] * within
    inverse = np.linalg.pinv(whole, _MOST_RATIO**-2, hermitian=True)
    return np.einsum("rij,rji->r", inverse, between), (sums.mT @ inverse @ sums)[:, 0, 0]


def _shared_codes(tables: Sequence[Labels]) -> list[Ints]:
    """For each row of each table, a number for its batch that is the same in them all."""
    if all(table is tables[0] for table in tables):
        return [tables[0].batch_codes[1]] * len(tables)
    names = np.unique(np.concatenate([table.batch_codes[0] for table in tables]))
    return [np.searchsorted(names, own)[codes] for own, codes in (t.batch_codes for t in tables)]
