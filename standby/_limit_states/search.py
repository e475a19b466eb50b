"""The design points of a region: those of its boundary that are locally nearest to the origin.

They are sought from every side, on each branch of the function's kinks, and from any scattered
point that falls in the region where no design point accounts for it. SciPy's optimisers take one
start of one problem at a time, and a posterior has thousands of problems.
"""

from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import special

from standby._arrays import Bools, Floats, Ints
from standby._limit_states.state import FARTHEST, LimitState, even_points
from standby._numerics.float64 import HUGE

#: Distances are in normal scores. A search starts this far out, and takes no longer step.
_STRIDE = 3.0
_MOST_STEPS, _TOLERANCE = 60, 1e-5
#: The most that the rate may be, and the step from which that shrinks, so that a search settles.
_FASTEST, _COOLING = 8.0, 15
#: A search that ends this near to the boundary has found it. On a kink it gets no nearer.
_ON_BOUNDARY = 0.1
#: Design points that are closer together than this are served by one.
_APART = 0.7
#: One whose squared distance exceeds the least by this has a density 1e-5 times as high.
_NEGLIGIBLE = 23.0
MOST_POINTS, _MOST_ATTEMPTS = 64, 8
#: Of scattered points; of those that start a search; of starts on forced branches.
_SCOUTS, _FOLLOWED, _MOST_FORCED = 1024, 8, 64
#: Scouts reach this far beyond the usual distance of a point from the origin.
_SCOUTS_REACH = 7.0

#: The first three fields of a `Survey`.
_Points: TypeAlias = tuple[Floats, Floats, Bools]


class Survey(NamedTuple):
    """What is known of each problem's region before it is integrated."""

    #: As (problems, points, inputs), nearest first. There is always one, if only a guess.
    points: Floats
    #: The unit vectors that lead into the region there.
    directions: Floats
    #: As (problems, points), which of them were found.
    found: Bools
    #: Whether new starts ceased to find new ones.
    is_complete: Bools
    #: A probability that the scouts alone show the region to exceed.
    at_least: Floats


def survey(state: LimitState) -> Survey:
    """Search for every design point of each problem."""
    (spots, weights), every = scouts(state.size), np.ones(len(state), bool)
    inside = state.at_all(spots.T) < 0
    known = _distinct(_from_every_side(state, every, 0))
    stray = _unexplained(known, spots, inside)
    if stray.any():
        first = np.argsort(~stray, axis=1, kind="stable")[:, :_FOLLOWED]
        asked = np.take_along_axis(stray, first, axis=1)
        starts = np.hstack([known[0][:, :1], np.where(asked[..., None], spots[first], np.nan)])
        asked, (ends, ways, arrived) = np.insert(asked, 0, False, 1), _descend(state, starts)
        # Where no slope leads to the boundary, as at a pole, the scout itself must serve.
        ends = np.where(arrived[..., None], ends, starts)
        known = _distinct(known, (ends, np.where(arrived[..., None], ways, _unit(ends, 2)), asked))
    # Where there are several there may be more, so new starts are tried until they find none.
    counts = known[2].sum(axis=1)
    is_open = counts > 2
    for attempt in range(1, _MOST_ATTEMPTS):
        if not (asked := is_open & (counts < MOST_POINTS)).any():
            break
        known = _distinct(known, _from_every_side(state, asked, attempt))
        is_open, counts = known[2].sum(axis=1) > counts, known[2].sum(axis=1)
    # Three standard errors, as if the scouts were independent.
    at_least = inside @ weights - 3 * np.sqrt(inside @ np.square(weights))
    return Survey(*known, ~is_open & (counts < MOST_POINTS), at_least)


def _from_every_side(state: LimitState, asked: Bools, attempt: int) -> _Points:
    """Where one set of starts leads, in the problems that are asked about."""
    starts = np.where(asked[:, None, None], _starts(state.size, attempt), np.nan)
    if kinks := state.function.kinks:
        count = min(2 ** (kinks + 1), _MOST_FORCED)
        leanings = np.where(even_points(count, kinks, attempt) < 0.5, -HUGE, HUGE)
        on_branches = _descend(state, starts[:, np.arange(count) % starts.shape[1]], leanings)[0]
        starts = np.concatenate([starts, on_branches], axis=1)
    return _descend(state, starts)


def _unexplained(known: _Points, spots: Floats, inside: Bools) -> Bools:
    """The scouts in the region that are near enough to matter, and behind no design point."""
    points, directions, found = known
    distances = np.linalg.norm(points, axis=2, keepdims=True)
    is_behind = (directions @ spots.T > distances - _APART) & found[:, :, None]
    nearest = np.where(found[:, :1], distances[:, 0], np.inf)
    matters = np.square(spots).sum(axis=1) < nearest**2 + _NEGLIGIBLE
    stray: Bools = inside & matters & ~is_behind.any(axis=1)
    return stray


def _unit(vectors: Floats, axis: int) -> Floats:
    return np.asarray(vectors / np.sqrt(np.square(vectors).sum(axis=axis, keepdims=True)))


@cache
def scouts(size: int) -> tuple[Floats, Floats]:
    """Points at evenly spread distances, nearest first, and the chance that each stands for."""
    cube, reach = even_points(_SCOUTS, size + 1), np.sqrt(size) + _SCOUTS_REACH
    cube = cube[:, np.argsort(cube[0])]
    radii = reach * cube[0]
    weights = special.softmax((size - 1) * np.log(radii) - np.square(radii) / 2)
    return (radii * _unit(special.ndtri(cube[1:]), 0)).T, weights


@cache
def _starts(size: int, attempt: int) -> Floats:
    """At first the origin, both ends of each axis and a few more, off any line of symmetry."""
    scattered = _unit(special.ndtri(even_points(64, size, 100 + attempt)), 0).T
    if attempt:
        return _STRIDE * scattered[: 8 * size]
    plain = np.vstack([np.zeros(size), np.eye(size), -np.eye(size), scattered[-4:]])
    return np.asarray(_STRIDE * plain + scattered[: len(plain)] / 4)


def _descend(state: LimitState, starts: Floats, leanings: Floats | None = None) -> _Points:
    """Where each start leads, the way into the region there, and whether that is on its boundary.

    A start that is NaN is left out, and one that joins the first ends as NaN.

    A step is Newton's across the boundary, and one towards the origin along it. With a rate of 1
    for the second, that is the iteration of Hasofer, Lind, Rackwitz and Fiessler. The rate is
    Barzilai and Borwein's, which allows for curvature and dies away on a kink.
    """
    problems, columns = np.indices(starts.shape[:2]).reshape(2, -1)
    may_join, lengths = leanings is None, np.full(len(problems), np.inf)
    leanings = np.zeros((state.function.kinks, starts.shape[1])) if leanings is None else leanings
    u = starts.reshape(-1, state.size).T.copy()
    normals, gaps = np.zeros_like(u), np.full(len(problems), np.inf)
    active: Ints = np.flatnonzero(np.isfinite(u).all(axis=0))
    rate, before = np.ones(len(active)), np.zeros((state.size, len(active)))
    for number in range(_MOST_STEPS):
        here = u[:, active]
        value, gradient = state.slopes(here, problems[active], leanings[:, columns[active]])
        steepness = np.hypot.reduce(gradient, axis=0, initial=0.0)
        normal, gap = gradient / steepness, value / steepness
        normals[:, active], gaps[active] = normal, gap
        along = here - normal * (normal * here).sum(axis=0)
        kept = (along * before).sum(axis=0) / np.square(before).sum(axis=0)
        rate = np.where(np.isnan(kept), rate, rate / np.clip(1 - kept, 0.3, 4))
        rate = np.minimum(rate, _FASTEST * 0.7 ** max(number - _COOLING, 0))
        step = -normal * gap - rate * along
        lengths[active] = length = np.sqrt(np.square(step).sum(axis=0))
        moved = here + step * np.minimum(1, _STRIDE / length)
        goes_on = (length > _TOLERANCE) & (np.square(moved).sum(axis=0) < FARTHEST**2)
        # Most starts lead where the first does, and need not be followed there.
        leaders = active - columns[active]
        joins = np.square(moved - u[:, leaders]).sum(axis=0) < _APART**2
        joins &= (columns[active] > 0) & (lengths[leaders] < _ON_BOUNDARY) & may_join
        u[:, active[joins]], gaps[active[joins]], goes_on = np.nan, 0.0, goes_on & ~joins
        active, rate, before = active[goes_on], rate[goes_on], along[:, goes_on]
        if not len(active):
            break
        u[:, active] = moved[:, goes_on]
    # At the origin itself, only the normal shows the way.
    ways = _unit(u - 1e-3 * np.nan_to_num(normals), 0)
    arrived = (np.abs(gaps) < _ON_BOUNDARY).reshape(starts.shape[:2])
    return u.T.reshape(starts.shape), ways.T.reshape(starts.shape), arrived


def _distinct(*candidates: _Points) -> _Points:
    """Those that matter and are well apart, nearest first."""
    points, directions, found = (np.concatenate(x, axis=1) for x in zip(*candidates, strict=True))
    squares, rows = np.square(points).sum(axis=2), np.arange(len(points))
    squares[~found | np.isnan(squares)] = np.inf
    # Among equals the first is taken, and not whichever rounding favours.
    squares += _TOLERANCE * np.arange(points.shape[1])
    squares[squares > squares.min(axis=1, keepdims=True) + _NEGLIGIBLE] = np.inf
    chosen, are_found = [], []
    for _ in range(MOST_POINTS):
        chosen.append(best := squares.argmin(axis=1))
        are_found.append(np.isfinite(squares[rows, best]))
        offsets = points - points[rows, best, None]
        # A search that stalls on a kink ends behind the design point that it was making for.
        is_behind = (offsets * directions[rows, best, None]).sum(axis=2) > -_ON_BOUNDARY
        squares[np.linalg.norm(offsets, axis=2) < np.where(is_behind, _STRIDE, _APART)] = np.inf
        if np.isinf(squares).all():
            break
    taken = rows[:, None], np.transpose(chosen)
    return points[taken], directions[taken], np.transpose(are_found)
