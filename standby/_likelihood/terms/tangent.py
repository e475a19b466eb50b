"""The canonical parameter φ of a sample that is not plain, from which r* takes its correction.

φ(θ) is the slope of the log-likelihood at θ as the data follow a change in the fitted parameters
(Fraser, Reid and Wu 1999, Biometrika 86, 249-264). Each observation gives its own part:

- A measured value keeps its cdf, and so moves at V = -Ḟ / f. Its part is V ∂ log f / ∂x.
- A limit that is a failure of the same sample moves with it, as under Type II and progressive
  censoring and for records. Its part is V ∂ log tail / ∂x. For a location and a scale, r* is then
  the conditional one, which has an error of third order.
- Any other limit stays, and items cross it at the rate Ḟ. Each trades the log density at the limit
  for the log chance of its range. For counts this is the φ of Davison, Fraser and Reid (2006,
  JRSS B 68, 495-508), whose bounds are close to those of a mid-p value.

A dot is a derivative in the parameters at the MLE. All of this runs inside `computing`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._blocks.base import Block
from standby._blocks.node import Binder
from standby._data.hazards import log_tails
from standby._data.observations import (
    Exact,
    IntervalCensored,
    LeftCensored,
    Observations,
    RightCensored,
)
from standby._data.ranked_sets import OrderValues
from standby._data.samples import SampleBatch
from standby._distributions.base import POINT, Distribution
from standby._errors import InputError
from standby._numerics import jets
from standby._numerics.jets import Jet

#: By the log chance that a kind has: for each of its limits, 1 if the range lies above, or -1.
_SIDES = {
    Exact.log_chance: (),
    RightCensored.log_chance: (1,),
    LeftCensored.log_chance: (-1,),
    IntervalCensored.log_chance: (1, -1),
}


class _Part(NamedTuple):
    """Measured values, or one limit of each of some ranges, and the weights of their terms."""

    #: The kind that says which distribution they come from.
    source: Observations
    seen: Observations
    #: On the axes (row, parameter, observation).
    weights: Floats
    #: The number of the limit among the points, or None for measured values.
    end: int | None = None
    #: `_log_ratio` at the MLE where the limit moves, and NaN where it stays.
    origin: Floats = np.full((1, 1), np.nan)


def has_tangent(block: Block, sample: SampleBatch, fitted: Binder) -> bool:
    """Whether every kind is one of those above, and each measured value has a smooth density."""
    for kind in sample.observations:
        if kind.mode or type(kind).log_chance not in _SIDES:
            return False
        distribution = kind.distribution(block, fitted)
        try:
            if kind.is_exact:
                distribution.log_pdf_in_x(kind.values[:, :1], 1)
        except InputError:
            return False
        if distribution.atoms:
            return False
    return True


class Tangent:
    """φ for the `chosen` rows of one block's sample, and zero for the others."""

    def __init__(
        self, block: Block, sample: SampleBatch, chosen: Bools, fitted: Binder, size: int
    ) -> None:
        self._block, self._size, self._parts = block, size, list[_Part]()
        rows, kinds = np.arange(sample.rows)[:, None], sample.observations
        # A complex number stands for a row and a value, so one search serves the whole batch.
        failures = np.hstack(
            [[], *((rows + 1j * k.values)[k.weights > 0] for k in kinds if k.is_exact)]
        )
        for kind in kinds:
            distribution = kind.distribution(block, fitted)
            counts = kind.weights * chosen[:, None]
            if kind.is_exact:
                self._parts += self._of_values(kind, distribution, counts)
            else:
                moves = np.isin(rows + 1j * kind.values, failures) & (len(kind.points) == 1)
                self._parts += self._of_limits(kind, kind, distribution, counts, moves)

    def __call__(self, binder: Binder, rows: Ints) -> tuple[Floats, Floats]:
        """φ and its Jacobian, at parameters that are bound for these rows."""
        value, slope = np.zeros((len(rows), self._size)), np.zeros((len(rows), *[self._size] * 2))
        for source, seen, weights, end, origin in self._parts:
            distribution, seen = (
                source.take(rows).distribution(self._block, binder),
                seen.take(rows),
            )
            if end is None:
                found = distribution.log_pdf_in_x(seen.values, 2).terms.items()
                in_x = {key[1:]: each for key, each in found if key.count(POINT) == 1}
                term = Jet({(): np.zeros(1)} | in_x)
            else:
                term, origin = _log_ratio(seen, end, distribution, 1), origin[rows]
                term = jets.where(np.isnan(origin), term, -jets.exp(-term + origin, 1))
            weights = weights[rows]
            term = jets.where(weights.any(axis=1), term, jets.constant(0.0))
            value += np.einsum("bik,bk->bi", weights, term.value)
            slope += weights @ self._gradients(term, term.value.shape)
        return value, slope

    def _of_values(
        self, kind: Observations, distribution: Distribution, counts: Floats
    ) -> Iterator[_Part]:
        x, side, seen = kind.values, kind.entry_tail, kind
        if isinstance(kind, OrderValues) and kind.entry is not None:
            # A record's entry is the record before it: minus one item that is censored there.
            entered, seen = np.isfinite(kind.entry), Exact(x)
            entry = (RightCensored if side else LeftCensored)(np.where(entered, kind.entry, x))
            yield from self._of_limits(kind, entry, distribution, -counts * entered, entered)
        flow = self._flow(seen, side, distribution, x, distribution.log_pdf(x, 0).value, counts)
        yield _Part(kind, seen, -flow)

    def _of_limits(
        self,
        source: Observations,
        seen: Observations,
        distribution: Distribution,
        counts: Floats,
        moves: Bools,
    ) -> Iterator[_Part]:
        log_chance = seen.log_chance(distribution, 0).value
        for end, side in enumerate(_SIDES[type(seen).log_chance]):
            x = seen.points[end]
            flow = self._flow(seen, source.entry_tail, distribution, x, log_chance, counts)
            origin = np.where(moves, _log_ratio(seen, end, distribution, 0).value, np.nan)
            yield _Part(source, seen, -side * flow, end, origin)

    def _flow(
        self,
        seen: Observations,
        side: int,
        distribution: Distribution,
        x: Floats,
        log_chance: Floats,
        counts: Floats,
    ) -> Floats:
        """count · Ḟ(x) / chance, on the axes (row, parameter, observation).

        With T the tail on the `side` that entered, Ḟ = ±T · ∂ log(T / T(entry)): the chance of
        what was seen has T(entry) below it too, and so that factor cancels.
        """
        log_tail = log_tails(distribution, x, 1)[side]
        given = log_tail
        if seen.entry is not None:
            given = log_tail - log_tails(distribution, seen.entry, 1)[side]
        sign = -1 if side else 1  # The upper tail falls as F rises.
        factor = sign * counts * np.exp(log_tail.value - log_chance)
        flow = (self._gradients(given, factor.shape) * factor[:, :, None]).transpose(0, 2, 1)
        # Nothing flows at an end of the support, or through padding.
        return np.where(np.isfinite(flow), flow, 0.0)

    def _gradients(self, jet: Jet, shape: tuple[int, ...]) -> Floats:
        return jet.filled(shape).dense(1, shape[0] * shape[1], self._size).reshape(*shape, -1)


def _log_ratio(seen: Observations, end: int, distribution: Distribution, order: int) -> Jet:
    """The log of the chance of each range over the density at one of its limits."""
    return seen.log_chance(distribution, order) - distribution.log_pdf(seen.points[end], order)
