"""The modes of a log posterior, and its normal approximation at each. Runs inside `computing`."""

from typing import NamedTuple

import numpy as np
from scipy import special

from standby._arrays import Floats, Ints
from standby._bayes.importance import FREEDOM, importance_sample
from standby._bayes.log_posterior import LogPosterior
from standby._errors import EstimationError
from standby._likelihood.likelihood import Group
from standby._mle.solution import Solution
from standby._numerics.matrices import spectrum
from standby._numerics.newton import Peaks, maximise

#: Every labelling of four parts. More would cost more than they are likely to change.
MOST_LABELLINGS = 24
#: The gain in log posterior at which a climb stops, and its most steps. A grid adapts itself
#: afterwards, while a sampler weighs its modes by their heights.
_FOR_GRID, _FOR_SAMPLER = (0.4, 60), (2e-2, 40)
#: How far below the highest a mode may lie and still hold mass that each of them would notice.
_GRID_DEPTH, _SAMPLER_DEPTH = 20, 12
#: No logarithmic coordinate is given a wider standard deviation, however flat its mode.
_WIDEST = 2.0
#: A curvature below this, on a unit diagonal, is rounding.
_FLAT = 1e-12
#: The search for further modes: its starts, their spread in logarithmic coordinates, the modes
#: kept, and the dearest likelihood, in kernel evaluations, for which it is made.
_SCATTERED, _SCATTER, _MOST_OTHER_MODES, _MOST_SEARCH_WORK = 24, 3.0, 5, 30_000
#: Modes that are fewer standard deviations apart are the same.
_APART = 3.0
#: Importance sampling in place of a climb. Each pass keeps a share of the last covariance, so
#: that one heavy point cannot collapse it.
_PILOT_POINTS, _PILOT_PASSES, _PILOT_MEMORY = 400, 5, 0.1


class Modes(NamedTuple):
    """Points on the axes (row, mode, ...), with log posteriors and square roots of covariances."""

    points: Floats
    heights: Floats
    roots: Floats


def climb(
    log_posterior: LogPosterior, starts: Floats, stopping: tuple[float, int] | tuple[()] = ()
) -> Peaks:
    """Newton's method from coordinates for each data set, by default to full precision."""
    is_log = log_posterior.coordinates.is_log
    return maximise(lambda v, rows: log_posterior.take(rows)(v, 2), starts, is_log, *stopping)


def _modes_from(log_posterior: LogPosterior, starts: Floats, stopping: tuple[float, int]) -> Modes:
    each = log_posterior.repeated(starts.shape[1])
    top = climb(each, starts.reshape(-1, each.size), stopping)
    least = np.diag(each.coordinates.is_log / _WIDEST**2)
    scales, values, vectors = spectrum(np.nan_to_num(top.curvature) + least)
    roots = vectors / scales[:, :, None] / np.sqrt(np.maximum(np.abs(values), _FLAT))[:, None]
    heights = np.nan_to_num(top.value).reshape(starts.shape[:2])
    return Modes(top.point.reshape(starts.shape), heights, roots.reshape(*starts.shape, -1))


def modes_for_grid(log_posterior: LogPosterior, solution: Solution) -> tuple[Floats, Floats]:
    """Each data set's modes, highest first, and the Cholesky root of the covariance at the first.

    A mode that is too low to matter is replaced by the first.
    """
    rows, group = np.arange(solution.rows), log_posterior.group
    if log_posterior.coordinates.hides_threshold:
        return _bulks(log_posterior, solution.theta[:, group.indices])
    peaks = np.stack(_likelihood_peaks(solution, group, rows), axis=1)[:, :, group.indices]
    points, heights, roots = _modes_from(log_posterior, log_posterior.starts(peaks), _FOR_GRID)
    ranking = np.argsort(-heights, axis=1)
    heights = np.take_along_axis(heights, ranking, axis=1)
    matters = heights > heights[:, :1] - _GRID_DEPTH
    if not matters[:, 0].all():
        raise EstimationError("The prior gives no weight to parameters that fit the data.")
    root = roots[rows, ranking[:, 0]]
    kept = np.where(matters, ranking, ranking[:, :1])
    return points[rows[:, None], kept], np.linalg.cholesky(root @ root.mT).astype(float)


def modes_for_sampler(
    log_posterior: LogPosterior, solution: Solution, rows: Ints, rng: np.random.Generator
) -> Modes:
    """The modes, in every labelling, of a log posterior that holds these rows of a solution."""
    group, coordinates = log_posterior.group, log_posterior.coordinates
    if coordinates.hides_threshold:
        points, roots = _bulks(log_posterior, solution.theta[rows][:, group.indices])
        return Modes(points, np.zeros((len(rows), 1)), roots[:, None])
    part = solution.likelihood.of_group(group)
    peaks = _likelihood_peaks(solution, group, rows)
    peaks = [each for peak in peaks for each in part.labellings(peak, MOST_LABELLINGS)]
    starts = log_posterior.starts(np.stack(peaks, axis=1)[:, :, group.indices])
    modes = _modes_from(log_posterior, starts, _FOR_SAMPLER)
    work = log_posterior.terms * solution.cost
    if not _may_hide_modes(solution, group) or work > _MOST_SEARCH_WORK:
        return modes
    # A mixture, or unlike members seen only as a system, has modes that the fit does not list.
    noise = rng.standard_normal((len(rows), _SCATTERED, log_posterior.size))
    scattered = starts[:, :1] + _SCATTER * coordinates.is_log * noise
    return _joined(modes, _modes_from(log_posterior, scattered, _FOR_SAMPLER))


def _likelihood_peaks(solution: Solution, group: Group, rows: Ints) -> list[Floats]:
    """The estimates, and their rivals if any differs in the group's parameters."""
    theta, rival = solution.theta[rows], solution.rival[rows]
    return [theta, rival] if (rival != theta)[:, group.indices].any() else [theta]


def _may_hide_modes(solution: Solution, group: Group) -> bool:
    """Whether one sample bears on three parameters, or blends parts in a way that is not known."""
    blocks = {role: solution.named.roles[role] for role in group.roles}
    return any(
        (len(block._unknowns) > 2 or role in solution.regularity.blended)
        and not solution.likelihood.is_understood(role)
        for role, block in blocks.items()
    )


def _joined(modes: Modes, others: Modes) -> Modes:
    """Add the highest other modes that are new and that matter. A row with none repeats one."""
    rows = np.arange(len(modes.points))[:, None]
    for _ in range(_MOST_OTHER_MODES):
        offsets = others.points.transpose(0, 2, 1)[:, None] - modes.points[..., None]
        is_new = np.linalg.norm(np.linalg.solve(modes.roots, offsets), axis=2).min(axis=1) > _APART
        is_new &= others.heights > modes.heights.max(axis=1, keepdims=True) - _SAMPLER_DEPTH
        if not is_new.any():
            break
        best = np.where(is_new, others.heights, -np.inf).argmax(axis=1)[:, None]
        count = modes.heights.shape[1]
        added = np.where(is_new[rows, best], count + best, 0)
        kept = np.hstack([np.tile(np.arange(count), (len(rows), 1)), added])
        modes = Modes(*(np.hstack(pair)[rows, kept] for pair in zip(modes, others, strict=True)))
    return modes


def _bulks(log_posterior: LogPosterior, theta: Floats) -> tuple[Floats, Floats]:
    """For each data set, one centre in place of its modes, and a root of its covariance."""
    found = (_bulk(log_posterior.take([row]), own[None]) for row, own in enumerate(theta))
    centres, roots = map(np.array, zip(*found, strict=True))
    return centres, roots


def _bulk(log_posterior: LogPosterior, theta: Floats) -> tuple[Floats, Floats]:
    """The centre of one data set's posterior and a root of its covariance, near a row theta.

    A threshold inside an integral moves its limits, which derivatives do not show. The first
    spread along each axis is the longest move that lowers the log posterior by less than 2.
    """
    centre, moves = log_posterior.coordinates.of(theta), np.logspace(-12, 0.5, 26)
    units = np.where(log_posterior.coordinates.is_log, 1.0, np.abs(theta).max())
    probes = centre + np.multiply.outer(np.outer([-1, 1], moves), np.diag(units))
    inside = log_posterior.heights(probes).max(axis=0) > log_posterior.heights(centre) - 2
    root = np.diag(units * moves[np.maximum(inside.sum(axis=0) - 1, 0)])
    z = np.random.default_rng(0).standard_t(FREEDOM, (_PILOT_POINTS, log_posterior.size))
    for _ in range(_PILOT_PASSES):
        v, logs = importance_sample(log_posterior, centre, root, z)
        weights = special.softmax(logs)
        centre = weights[None] @ v
        covariance = np.atleast_2d(np.cov(v.T, aweights=weights, ddof=0))
        root = np.linalg.cholesky((1 - _PILOT_MEMORY) * covariance + _PILOT_MEMORY * root @ root.T)
    return centre, root
