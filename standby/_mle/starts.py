"""Points from which to seek the maximum likelihood."""

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from math import prod
from typing import Any

import numpy as np

from standby._arrays import Floats, Real
from standby._blocks.base import Block, blocks_in
from standby._blocks.changed import Changed
from standby._blocks.families import FamilyBlock
from standby._blocks.laws import Predictor
from standby._blocks.parameters import Unknown, Variable
from standby._blocks.structure import has_standby
from standby._data.samples import SampleBatch
from standby._distributions.family import FamilyDistribution
from standby._likelihood.likelihood import Group, Likelihood
from standby._mle.law_starts import law_starts
from standby._numerics import jets
from standby._numerics.domains import REAL, UNIT

#: How a sample's size and spread might divide between a block and the others that share it.
_SHARES = (
    ((0.6, 0.8), (0.4, 0.6)),
    ((0.88, 0.95), (0.12, 0.2)),
    ((0.5, 0.95), (0.5, 0.2)),
    ((0.985, 1.0), (0.015, 0.02)),
    ((0.25, 0.5), (0.75, 0.85)),
    ((0.9993, 1.0), (0.0007, 0.001)),
)
#: A family with no starts of its own is tried at so many points, on so many of its values, and
#: so many of the best are kept.
_MOST_BLIND = 3000
_BLIND_VALUES = 24
_BLIND_KEPT = 5

#: Of more starts than the first of these, only so many of the likeliest are climbed from.
_MOST_CLIMBS, _CLIMBS_KEPT = 100, 12

#: The values from which each unknown, or each law, is started.
_Options = dict[Variable, list[Real]]


class _Summary:
    """Columns that describe each row of a sample, with censored values taken as they stand.

    Each costs a pass over the data, so it is computed only if a family's start asks for it.
    """

    def __init__(self, sample: SampleBatch) -> None:
        self._weights: Floats | None = None
        if (complete := sample.complete) is None:
            self.values, self._weights = sample.side_by_side()
        else:
            self.values = complete

    def _average(self, values: Floats) -> Floats:
        return np.average(values, 1, self._weights, keepdims=True)

    def _spread(self, values: Floats, mean: Floats) -> Floats:
        sd = np.sqrt(self._average(np.square(values - mean)))
        # Values that are all equal still need a start, from which the diagnosis can take over.
        return np.where(sd > 1e-14 * np.abs(mean), sd, np.abs(mean) / 4 + 1e-3)

    @cached_property
    def _logs(self) -> Floats:
        return np.log(np.where(self.values > 0, self.values, self.mean / 10))

    @cached_property
    def mean(self) -> Floats:
        return self._average(self.values)

    @cached_property
    def sd(self) -> Floats:
        return self._spread(self.values, self.mean)

    @cached_property
    def log_mean(self) -> Floats:
        return self._average(self._logs)

    @cached_property
    def log_sd(self) -> Floats:
        return self._spread(self._logs, self.log_mean)

    @cached_property
    def smallest(self) -> Floats:
        return np.asarray(self.values.min(axis=1, keepdims=True))

    def of(self, values: Floats) -> "_Summary":
        """The summary of other values, with the same weights."""
        other = object.__new__(_Summary)
        other.values, other._weights = values, self._weights
        return other

    def part(self, size: float, spread: float) -> "_Summary":
        """A guess at the summary of a part that has these shares of the size and the spread."""
        if size == spread == 1:
            return self
        part = self.of(self.values * size)
        part.mean, part.sd = self.mean * size, self.sd * spread
        part.log_mean, part.log_sd = self.log_mean + np.log(size), self.log_sd * spread / size
        return part


def starting_points(likelihood: Likelihood, group: Group) -> Floats:
    """Parameters as (rows, starts, parameters). There are several if there may be several peaks."""
    named = likelihood.named
    # A block's start comes from the role that holds the fewest others.
    roles = sorted(group.roles, key=lambda role: len(list(named.roles[role]._walk())))
    options: _Options = {}
    for role in roles:
        summary = _Summary(likelihood.samples[role])
        if trend := likelihood.terms_of([role])[0].trend(likelihood.samples):
            options, summary = trend[0] | options, summary.of(trend[1])
        _add_starts(options, named.roles[role], summary, named.logged)
    for term in likelihood.terms_of(group.roles):
        options |= term.starts(likelihood.samples)
    for law in [each for each in options if isinstance(each, Predictor) and each._unknowns]:
        starts = law_starts(named, law, options.pop(law), summary.sd)
        options = dict(zip(law._unknowns, map(list, starts), strict=True)) | options
    count = max(map(len, options.values()), default=3)
    points = np.empty((likelihood.rows, count, len(group.indices)))
    for (place, index), start in product(enumerate(group.indices), range(count)):
        # Only a switch has no family to start it.
        choices = options.get(Unknown(named.names[index]), [0.5, 0.9, 0.2])
        points[:, start, place] = np.ravel(choices[start % len(choices)])
    if count <= _MOST_CLIMBS:
        return points
    ranking = np.argsort(-likelihood.log_at_many(group, points), axis=1, kind="stable")
    return np.take_along_axis(points, ranking[:, :_CLIMBS_KEPT, None], axis=1)


def _add_starts(options: _Options, block: Block, summary: _Summary, logged: frozenset[str]) -> None:
    """Give starts to the unknowns of a block that have none yet, from a sample of its values."""
    alone = isinstance(block._component, FamilyBlock | Changed)
    adds = has_standby(block)
    for place, leaf in enumerate(dict.fromkeys(_leaves(block))):
        if all(unknown in options for unknown in leaf._unknowns):
            continue
        shares = [(1.0, 1.0)] if alone else [pair[place % 2] for pair in _SHARES]
        # Members of a series or a parallel block are each about as large as the whole.
        growth = (1 if adds or alone else 2) * 0.8 ** (place // 2)
        owners = (x for x in blocks_in(block) if leaf in x._walk())
        share = prod(owner._member_share for owner in owners)
        starts = [
            start
            for size, spread in shares
            for start in _leaf_starts(
                leaf, summary.part(size * growth * share, spread * growth * share**0.5), logged
            )
        ]
        for unknown in starts[0]:
            options.setdefault(unknown, [start[unknown] for start in starts])


def _leaves(block: Block) -> Iterator[FamilyBlock | Changed]:
    """The outermost blocks that say where to start."""
    if isinstance(block, FamilyBlock | Changed):
        yield block
    else:
        for member in dict.fromkeys(block._children):
            yield from _leaves(member)


def _leaf_starts(
    leaf: FamilyBlock | Changed, summary: _Summary, logged: frozenset[str]
) -> Iterator[dict[Variable, Real]]:
    if isinstance(leaf, FamilyBlock):
        for start in _family_starts(leaf, summary):
            yield {
                value: np.exp(x) if label in leaf._logged and value.name not in logged else x
                for (label, value), x in reversed(
                    list(zip(leaf._values.items(), start, strict=True))
                )
                if isinstance(value, Variable)
            }
        return
    for own, values in leaf._guesses(summary.values):
        inner: _Options = {}
        _add_starts(inner, leaf.block, summary.of(values), logged)
        for number in range(max(map(len, inner.values()), default=1)):
            yield {unknown: each[number % len(each)] for unknown, each in inner.items()} | own


def _family_starts(leaf: FamilyBlock, summary: _Summary) -> Any:
    if hasattr(leaf._kernels, "starts"):
        return leaf._kernels.starts(summary)
    return _blind_starts(leaf, summary)


def _candidates(leaf: FamilyBlock, label: str, summary: _Summary) -> list[Real]:
    """Values to try for a parameter, as its kernels take it, and before any centring is undone."""
    value, domain = leaf._values[label], leaf._domains[label]
    if not isinstance(value, Variable):
        return [np.log(value) if label in leaf._logged else value]
    if label in leaf._centrings:
        return [-3.0, -0.4, 1.0, 3.0]
    if domain == UNIT:
        return [0.1, 0.5, 0.9]
    size, largest = np.abs(summary.mean), summary.values.max(axis=1, keepdims=True)
    edges = [summary.smallest - summary.sd / 4, largest + summary.sd / 4]
    if domain == REAL:
        return [-0.4, 0.1, 1.5, summary.mean, summary.log_mean, *edges, 1 / size, -1 / size]
    scales = [size * factor for factor in (0.15, 1, 8)] + [summary.sd, summary.smallest * 0.9]
    rates = [factor / size for factor in (0.01, 0.3, 3)] + [1 / summary.sd]
    shapes: list[Real] = [0.05, 0.4, 1.3, 4.0, 20.0, 1 / summary.log_sd]
    return [*shapes, *scales, *rates, size**2, size**-2, np.abs(edges[1])]


def _blind_starts(leaf: FamilyBlock, summary: _Summary) -> Any:
    """The likeliest points of a coarse grid, for a family that gives no starts of its own."""
    rows, labels = len(summary.values), list(leaf._values)
    axes = [
        np.hstack([np.broadcast_to(each, (rows, 1)) for each in _candidates(leaf, label, summary)])
        for label in labels
    ]
    sizes = [axis.shape[1] for axis in axes]
    if np.prod(sizes, dtype=float) <= _MOST_BLIND:
        picks = np.indices(sizes).reshape(len(axes), -1)
    else:
        picks = np.random.default_rng(0).integers(sizes, size=(_MOST_BLIND, len(axes))).T
    grid = np.stack([axis[:, pick] for axis, pick in zip(axes, picks, strict=True)], axis=-1)
    ordered = np.sort(summary.values, axis=1)
    for label, kernel in leaf._centrings.items():
        if isinstance(leaf._values[label], Variable):
            median = np.median(ordered, axis=1, keepdims=True)
            offset = getattr(leaf._kernels, kernel)(median, *grid.transpose(2, 0, 1))[()]
            grid[:, :, labels.index(label)] -= offset
    places = np.unique(np.linspace(0, ordered.shape[1] - 1, _BLIND_VALUES).round().astype(int))
    best = np.empty((rows, min(_BLIND_KEPT, grid.shape[1]), len(axes)))
    for row in range(rows):
        distribution = FamilyDistribution(
            leaf._kernels, [jets.constant(column[:, None]) for column in grid[row].T]
        )
        scores = np.ravel(
            distribution.log_likelihood(ordered[[row]][:, places], grid.shape[1], 0).value
        )
        ranking = np.argsort(-np.where(np.isfinite(scores), scores, -np.inf), kind="stable")
        best[row] = grid[row, ranking[: best.shape[1]]]
    return best.transpose(1, 2, 0)
