"""How far a sample lies from a distribution, by the three statistics in `TESTS`.

The cdf maps the sample into [0, 1]. There an exact value is a step of the empirical cdf, and a
censored one is spread evenly over its range, as in one step of Turnbull's algorithm from the
fitted distribution. With no censoring these are the classical statistics.

Each observation is mapped by its own cdf given its entry, so that records, ranked sets and late
entries are independent and uniform too (Rosenblatt 1952, Ann. Math. Statist. 23, 470-472).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from standby._arrays import Floats
from standby._blocks.base import Block
from standby._blocks.node import Binder
from standby._data.observations import Observations
from standby._data.samples import SampleBatch
from standby._distributions.base import Distribution
from standby._numerics.rows import chunks, take

TESTS = {"ks": "Kolmogorov-Smirnov", "ad": "Anderson-Darling", "cvm": "Cramér-von Mises"}
#: Keeps the temporaries in the processor's cache.
_VALUES_AT_ONCE = 16_000
#: A range with less probability than this counts as a step, since its slope would swamp the rest.
_NARROW = 1e-5
_LOG_TINY = np.log(np.finfo(float).smallest_subnormal)


class _Knots(NamedTuple):
    """Corners of the empirical cdf: both log tails at each, its step and its change of slope."""

    below: Floats
    above: Floats
    step: Floats
    bend: Floats


def distances(sample: SampleBatch, block: Block, binder: Binder) -> Floats:
    """The statistics as (rows, tests). It runs inside `computing`."""
    own = tuple(kind.distribution(block, binder) for kind in sample.observations)
    batches = chunks(sample.rows, _VALUES_AT_ONCE // sample.columns)
    return np.vstack([_distances(sample.take(rows), take(own, rows)) for rows in batches])


def _log_tails(distribution: Distribution, x: Floats) -> Floats:
    """Both log tails, which are infinite only on or beyond an end of the support."""
    found = np.empty((2, *x.shape))
    for some in chunks(x.shape[1], _VALUES_AT_ONCE):
        found[0, :, some], found[1, :, some] = (
            tail.value for tail in distribution.tails(x[:, some], 0)
        )
    found[np.isneginf(found)] = _LOG_TINY
    before, after = x <= distribution.lower, x >= distribution.upper
    found[0, before], found[1, before], found[0, after], found[1, after] = -np.inf, 0, 0, -np.inf
    return found


def _knots(kind: Observations, distribution: Distribution, size: Floats) -> Iterator[_Knots]:
    weights = kind.weights / size
    if kind.is_exact and distribution.may_be_absent:
        # The periods with no load are spread over their chance, as censored values are.
        absent, zero = distribution.is_absent(kind.values), np.zeros(size.shape)
        below, above = zero + distribution.log_absent.value, zero + distribution.log_present.value
        share = (weights * absent).sum(axis=1, keepdims=True)
        slope, weights = np.where(share > 0, share * np.exp(-below), 0.0), weights * ~absent
        yield _Knots(zero - np.inf, zero, zero, slope)
        yield _Knots(below, above, zero, -slope)
    if kind.is_exact:
        below, above = kind.given_entry(distribution, _log_tails(distribution, kind.values))
        yield _Knots(below, above, weights, np.zeros_like(weights))
        return
    start, end = (
        _log_tails(distribution, x) if np.isfinite(x).all() else np.log([x > 0, x < 0], dtype=float)
        for x in kind.ranges()
    )
    start, end = (kind.given_entry(distribution, tails) for tails in (start, end))
    mass = np.exp(end[0]) - np.exp(start[0])
    narrow = mass < _NARROW
    middle = np.logaddexp(start, end) - np.log(2)
    slope = np.where(narrow, 0.0, weights / mass)
    below, above = np.where(narrow, middle, start)
    yield _Knots(below, above, weights * narrow, slope)
    below, above = end
    yield _Knots(below, above, np.zeros_like(weights), -slope)


def _distances(sample: SampleBatch, own: tuple[Distribution, ...]) -> Floats:
    size = sample.size()[:, None]
    zero, minus_infinity = np.zeros(size.shape), np.full(size.shape, -np.inf)
    kinds = zip(sample.observations, own, strict=True)
    knots = [knot for kind, distribution in kinds for knot in _knots(kind, distribution, size)]
    knots += [_Knots(minus_infinity, zero, zero, zero), _Knots(zero, minus_infinity, zero, zero)]
    fields = _Knots(*map(np.hstack, zip(*knots, strict=True)))
    ranking = np.argsort(fields.below - fields.above, axis=1)
    ranking += ranking.shape[1] * np.arange(len(ranking))[:, None]
    below, above, steps, bends = (each.take(ranking) for each in fields)
    u = np.exp(below)
    # Between knots, the gap from the empirical cdf to u is a line that runs from `first` to `last`.
    width, slope = np.diff(u), np.cumsum(bends[:, :-1], axis=1) - 1
    last = np.cumsum(steps[:, :-1] + slope * width, axis=1)
    first = last - slope * width
    # Steps at one point are one step, but what lies between them is never the largest gap.
    largest = np.maximum(np.abs(first), np.abs(last)).max(axis=1)
    squared = (width * (first**2 + first * last + last**2)).sum(axis=1) / 3
    # Anderson and Darling weight the squared gap by 1 / (u (1 - u)), which integrates to logs.
    at_zero = first - slope * u[:, :-1]
    rise, fall = (np.nan_to_num(np.diff(tail), posinf=0, neginf=0) for tail in (below, above))
    terms = at_zero**2 * rise - (at_zero + slope) ** 2 * fall - slope**2 * width
    # A value on an estimated threshold would make the integral infinite whatever the other values
    # are, so the stretch next to it is left out.
    gaps_at_ends = first * np.isinf(below[:, :-1]), last * np.isinf(above[:, 1:])
    weighted = terms.sum(axis=1, where=sum(map(np.square, gaps_at_ends)) * size**2 < 0.25)
    return np.column_stack([largest, size[:, 0] * weighted, size[:, 0] * squared])
