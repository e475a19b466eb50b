"""Weighted nodes that stand for a posterior: a grid if it is small, else Sobol points."""

from dataclasses import dataclass, replace
from math import prod
from typing import NamedTuple

import numpy as np
from scipy import special

from standby._arrays import Bools, Floats, Ints
from standby._bayes.importance import importance_sample, student
from standby._bayes.log_posterior import LogPosterior
from standby._numerics.rows import alike, chunks
from standby.generated.kernels.coordinates import log_slope_of_sinh

#: The first step, in standard deviations, and the factor by which one that is too long shrinks.
_STEP, _REFINEMENT = 0.7, 1.6
#: An axis that is too short grows by so many first steps, until its sinh has this argument.
_EXTENSION, _LONGEST = 4, 12
#: An end may hold this many times the cutoff, and is dropped if it holds as many times less.
_LEEWAY = 10
#: With so many observations for each parameter, a posterior has short tails.
_LARGE_SAMPLE = 40
#: The trapezoid rule's error is about the square of its gap from the rule with twice the step.
_GAP = 8e-3
#: Nodes are drawn by this power of their weight, which reaches further into the tails.
_TEMPER = 0.6
#: Fewer effective points than this leave the second digit in doubt.
_FEWEST_EFFECTIVE = 400
#: The grids of several data sets are evaluated together, as far as they stay in the cache.
_NODES_AT_ONCE = 16_000


@dataclass(frozen=True)
class Reach:
    """How far into the tails to integrate, and how soon the nodes begin to spread out."""

    cutoff: float
    stretch: float
    first_steps: int
    #: How many times shorter than usual the first step is.
    fineness: int = 1


BULK = Reach(1e-8, 3.0, 10)
#: For the mean of a quantity that is far larger in a tail than in the bulk.
TAILS = Reach(1e-22, 7.0, 16)
#: For a quantity that has a pole in the bulk, which no polynomial between nodes can follow.
FINE = replace(BULK, fineness=8)


@dataclass(frozen=True)
class Nodes:
    """Parameters on the last axis of `theta`, and weights that add up to one."""

    theta: Floats
    weights: Floats
    #: About how much of the mass they leave out, if that is more than was asked.
    left_out: float = 0.0

    @property
    def are_few(self) -> bool:
        """Whether scattered points have too small an effective sample size (Kish, 1965)."""
        return bool(np.sum(self.weights**2) > 1 / _FEWEST_EFFECTIVE)


def grids(
    log_posterior: LogPosterior,
    modes: Floats,
    roots: Floats,
    reach: Reach,
    most: float,
    fineness: int,
) -> list[Nodes | None]:
    """For each data set, a trapezoid rule on whitened, sinh-stretched axes.

    Each axis is extended until its ends hold no weight, and refined until it has converged, which
    it does geometrically (Trefethen and Weideman, 2014). A rule that needs over `most` nodes is
    None. No rule depends on the other data sets.
    """
    ends = _first_ends(log_posterior, modes, roots, reach)
    steps = np.full(ends.shape[:2], _STEP / max(fineness, reach.fineness))
    found: list[Nodes | None] = [None] * len(modes)
    waiting = np.ones(len(modes), bool)
    while waiting.any():
        first = np.floor(ends[..., 0] / steps + 1e-9)
        counts = np.ceil(ends[..., 1] / steps - 1e-9) - first + 1
        waiting &= counts.prod(axis=1) <= most
        for rows in _batches(counts, waiting):
            axes = [
                (first[rows, place, None] + np.arange(count)) * steps[rows, place, None]
                for place, count in enumerate(counts[rows[0]])
            ]
            own = log_posterior.take(rows), modes[rows, 0], roots[rows]
            theta, weights = _trapezoid(*own, axes, reach.stretch)
            verdicts = [_judged(weights, place, axis, reach) for place, axis in enumerate(axes)]
            kept, left_out, short, coarse = (np.stack(x, 1) for x in zip(*verdicts, strict=True))
            used = (first[rows, :, None] + kept) * steps[rows, :, None]
            longer = ends[rows] + short * np.array([-1, 1]) * _EXTENSION * _STEP
            ends[rows] = np.where(coarse[..., None], used, longer)
            steps[rows] /= np.where(coarse, _REFINEMENT, 1)
            waiting[rows] = short.any(axis=(1, 2)) | coarse.any(axis=1)
            for at in np.flatnonzero(~waiting[rows]).tolist():
                box = tuple(slice(low, high + 1) for low, high in kept[at].tolist())
                found[rows[at]] = Nodes(theta[at][box], weights[at][box], left_out[at].max())
    return found


def _first_ends(log_posterior: LogPosterior, modes: Floats, roots: Floats, reach: Reach) -> Floats:
    """A range that holds every mode, on the axes (data set, axis, end)."""
    offsets = np.linalg.solve(roots, (modes - modes[:, :1]).mT)
    others = reach.stretch * np.arcsinh(offsets / reach.stretch)
    # Tails are long in small samples, and for a share of a total, towards a spare that adds
    # nothing. A range that proves too short costs a second pass.
    is_large = log_posterior.failures >= _LARGE_SAMPLE * log_posterior.size
    counts = np.full((len(modes), log_posterior.size, 2), reach.first_steps) - 2 * is_large[:, None]
    counts[:, log_posterior.folded] = reach.first_steps + np.array([0, 3])
    farthest = np.stack([1 - others.min(axis=2), 1 + others.max(axis=2)], axis=-1)
    return np.asarray(np.maximum(farthest, counts * _STEP) * np.array([-1, 1]))


def _batches(counts: Floats, chosen: Bools) -> list[Ints]:
    """The chosen data sets, in batches whose grids have the same number of nodes on each axis."""
    rows = np.flatnonzero(chosen)
    return [
        rows[places[part]]
        for shape, places in alike(map(tuple, counts[rows].tolist())).items()
        for part in chunks(len(places), int(_NODES_AT_ONCE / prod(shape)))
    ]


def _trapezoid(
    log_posterior: LogPosterior, centres: Floats, roots: Floats, axes: list[Floats], stretch: float
) -> tuple[Floats, Floats]:
    """The parameters and the weights at the nodes of each data set's axes."""
    rows, size = centres.shape
    z = np.empty((rows, *(axis.shape[1] for axis in axes), size))
    log_slopes = np.zeros(z.shape[:-1])
    for place, axis in enumerate(axes):
        u = np.expand_dims(axis / stretch, [1 + other for other in range(size) if other != place])
        z[..., place] = stretch * np.sinh(u)
        log_slopes += log_slope_of_sinh(u)[()]
    theta, logs = log_posterior.at_many(centres[:, None] + z.reshape(rows, -1, size) @ roots.mT)
    logs += log_slopes.reshape(rows, -1)
    weights = np.exp(logs - logs.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    return theta.reshape(z.shape), weights.reshape(z.shape[:-1])


class _Verdict(NamedTuple):
    """On one axis of each data set's grid."""

    #: The first and the last node that are needed.
    kept: Ints
    #: About how much mass lies beyond each end, and whether that is too much.
    left_out: Floats
    short: Bools
    #: Whether it is long enough, but needs a shorter step.
    coarse: Bools


def _judged(weights: Floats, place: int, axis: Floats, reach: Reach) -> _Verdict:
    rows, count = axis.shape
    lines = np.moveaxis(weights, 1 + place, -1).reshape(rows, -1, count)
    margin = lines.sum(axis=1)
    used = margin > reach.cutoff / _LEEWAY
    kept = np.column_stack([used.argmax(axis=1) - 1, count - used[:, ::-1].argmax(axis=1)])
    beyond = margin[:, [0, -1]] / _LEEWAY
    short = (beyond > reach.cutoff) & (np.abs(axis[:, [0, -1]]) < _LONGEST * reach.stretch)
    gap = np.abs(lines @ (-1.0) ** np.arange(count)).sum(axis=1)
    return _Verdict(np.clip(kept, 0, count - 1), beyond, short, (gap > _GAP) & ~short.any(axis=1))


def drawn_from(nodes: Nodes, uniform: Floats) -> Nodes:
    """Nodes of a grid, picked an axis at a time. Tails get extra points, of less weight."""
    chances = nodes.weights**_TEMPER
    cell = np.zeros(len(uniform), int)
    for axis, length in enumerate(chances.shape):
        margins = chances.sum(axis=tuple(range(axis + 1, chances.ndim))).reshape(-1, length)
        below = np.cumsum(margins + 1e-300, axis=1)
        # With its own number added to each line, one search serves them all.
        ladder = (below / below[:, -1:] + np.arange(len(below))[:, None]).ravel()
        cell = np.searchsorted(ladder, cell + uniform[:, axis])
    weights = nodes.weights.ravel()[cell] ** (1 - _TEMPER)
    return Nodes(nodes.theta.reshape(-1, chances.ndim)[cell], weights / weights.sum())


def scatter(log_posterior: LogPosterior, modes: Floats, root: Floats, uniform: Floats) -> Nodes:
    """Importance sampling from Student's t at fixed points, adapted in two shorter passes."""
    centre, spread, z = modes[0], root * 1.2, student(uniform)
    for count in (len(uniform) // 8, len(uniform) // 4, len(uniform)):
        v, logs = importance_sample(log_posterior, centre, spread, z[:count])
        weights = special.softmax(logs)
        # The old proposal counts as five effective points for each parameter.
        trust = 1 / (1 + 5 * log_posterior.size * np.sum(weights**2))
        offsets = v - (centre := centre + trust * (weights @ v - centre))
        spread = np.linalg.cholesky(
            trust * (offsets.T * weights) @ offsets + (1 - trust) * spread @ spread.T
        )
    return Nodes(log_posterior.coordinates.theta(v), weights)
