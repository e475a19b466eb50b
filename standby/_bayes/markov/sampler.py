"""Metropolis-Hastings within Gibbs for one group of parameters: all chains and data sets at once.

Everything here runs inside `computing`. Points are on the axes (row, chain, coordinate).
"""

import numpy as np

from standby._arrays import Bools, Floats, Real
from standby._bayes.importance import FREEDOM
from standby._bayes.log_posterior import LogPosterior
from standby._bayes.modes import Modes
from standby._progress import steps

#: The best stride, in standard deviations, and acceptance rate for a random walk along one axis
#: (Gelman, Roberts and Gilks, 1996), and how fast warm-up moves the one towards the other.
_STRIDE, _ACCEPTANCE, _TUNING = 2.4, 0.44, 0.4
#: The shares of the warm-up after which the proposal is fitted again.
_WINDOWS = (0.1, 0.25, 0.5, 1.0)
#: Each fit takes so many steps of expectation-maximisation, on at most so many points.
_FITTING_STEPS, _MOST_FITTED_POINTS = 3, 3000
#: A component counts as having seen so many draws already, so that a few cannot collapse it.
_MEMORY = 8.0
#: The share of proposals that is spread evenly, so that no mode is ever given up.
_RESERVE = 0.1
#: Variances grow by this share, so that rounding cannot make a covariance singular.
_JITTER = 1e-10


class Proposal:
    """A mixture of Student's t that imitates a posterior, on the axes (row, component, ...)."""

    def __init__(self, weights: Floats, centres: Floats, covariances: Floats) -> None:
        weights = weights / weights.sum(axis=1, keepdims=True)
        weights = (1 - _RESERVE) * weights + _RESERVE / weights.shape[1]
        self.centres, self.size = centres, centres.shape[2]
        self.covariances = covariances * (1 + _JITTER * np.eye(self.size))
        self.roots = np.linalg.cholesky(self.covariances)
        self._whiteners = np.linalg.inv(self.roots)
        self._edges = np.cumsum(weights, axis=1)[:, None, :-1]
        volumes = np.log(np.diagonal(self.roots, axis1=2, axis2=3)).sum(axis=2)
        self._heights = (np.log(weights) - volumes)[:, :, None]

    def choose(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The centres and the square roots of the covariances of random components."""
        rows = np.arange(len(self.centres))[:, None]
        chosen = (rng.random((len(rows), count, 1)) > self._edges).sum(axis=2)
        return self.centres[rows, chosen], self.roots[rows, chosen]

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Random points."""
        centres, roots = self.choose(count, rng)
        stretch = np.sqrt(FREEDOM / rng.chisquare(FREEDOM, (*centres.shape[:2], 1)))
        offsets = np.einsum("rpij,rpj->rpi", roots, rng.standard_normal(centres.shape))
        return np.asarray(centres + stretch * offsets)

    def _components(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """Offsets, squared distances and log densities, with the points on the last axis."""
        offsets = np.ascontiguousarray(points.transpose(0, 2, 1))[:, None] - self.centres[..., None]
        distances = np.square(self._whiteners @ offsets).sum(axis=2)
        logs = self._heights - (FREEDOM + self.size) / 2 * np.log(1 + distances / FREEDOM)
        return offsets, distances, logs

    def log_density(self, points: Floats) -> Floats:
        """The log density at each point, less a constant."""
        logs = self._components(points)[2]
        highest = logs.max(axis=1)
        return np.asarray(highest + np.log(np.exp(logs - highest[:, None]).sum(axis=1)))

    def refitted(self, points: Floats) -> "Proposal":
        """The mixture after one step of EM towards these points (Peel and McLachlan, 2000)."""
        offsets, distances, logs = self._components(points)
        shares = np.exp(logs - logs.max(axis=1, keepdims=True))
        shares /= shares.sum(axis=1, keepdims=True)
        pulls = (shares * (FREEDOM + self.size) / (FREEDOM + distances))[:, :, None]
        mass = pulls.sum(axis=3) + _MEMORY
        shift = (pulls * offsets).sum(axis=3) / mass
        offsets = offsets - shift[..., None]
        scatter = (pulls * offsets) @ offsets.transpose(0, 1, 3, 2) + _MEMORY * self.covariances
        return Proposal(shares.sum(axis=2), self.centres + shift, scatter / mass[..., None])


def _first_proposal(modes: Modes, rng: np.random.Generator) -> Proposal:
    """Two components at each mode, set a little apart so that they can follow a skew."""
    points, heights, roots = modes
    apart = 0.4 * (roots @ rng.choice([-1.0, 1.0], (*points.shape, 1)))[..., 0]
    return Proposal(
        np.tile(np.exp(heights - heights.max(axis=1, keepdims=True)), 2),
        np.hstack([points - apart, points + apart]),
        np.hstack(2 * [roots @ roots.transpose(0, 1, 3, 2)]),
    )


class Chains:
    """Each step walks along the next axis, then tries a jump to an independent point.

    The walk explores whatever shape the posterior has. The jump forgets the past at one stroke,
    and crosses between modes. Such cycles of kernels keep the posterior (Tierney, 1994).
    """

    def __init__(
        self, log_posterior: LogPosterior, modes: Modes, count: int, rng: np.random.Generator
    ) -> None:
        self._coordinates, self._count, self._rng = log_posterior.coordinates, count, rng
        self._paired = log_posterior.repeated(2 * count)
        self._proposal = _first_proposal(modes, rng)
        top = np.take_along_axis(modes.points, modes.heights.argmax(axis=1)[:, None, None], 1)
        starts = self._proposal.sample(count, rng)
        heights = self._paired.heights(np.hstack([starts, np.broadcast_to(top, starts.shape)]))
        possible = np.isfinite(heights[:, :count])
        self._points = np.where(possible[..., None], starts, top)
        self._heights = np.where(possible, heights[:, :count], heights[:, count:])
        self._proposed = self._proposal.log_density(self._points)
        self._strides = np.full(top.shape, _STRIDE)
        self._axis = 0

    def _step(self, tuning: bool) -> None:
        rng, count, proposal = self._rng, self._count, self._proposal
        axis = self._axis = (self._axis + 1) % proposal.size
        lengths = self._strides[..., axis] * rng.standard_normal(self._heights.shape)
        # The axes are those of a component chosen blindly, which keeps the walk symmetric.
        walk = self._points + lengths[..., None] * proposal.choose(1, rng)[1][..., axis]
        trials = np.concatenate([walk, proposal.sample(count, rng)], axis=1)
        heights, proposed = self._paired.heights(trials), proposal.log_density(trials)
        slack = rng.standard_exponential(heights.shape)

        def move(half: slice, correction: Real) -> Bools:
            taken: Bools = heights[:, half] - self._heights + correction > -slack[:, half]
            self._points = np.where(taken[..., None], trials[:, half], self._points)
            self._heights = np.where(taken, heights[:, half], self._heights)
            self._proposed = np.where(taken, proposed[:, half], self._proposed)
            return taken

        walked = move(slice(count), 0.0)
        move(slice(count, None), self._proposed - proposed[:, count:])
        if tuning:
            self._strides[:, 0, axis] *= np.exp(_TUNING * (walked.mean(axis=1) - _ACCEPTANCE))

    def _run(self, draws: int, thinning: int, tuning: bool) -> Floats:
        """Points on the axes (row, chain, draw, coordinate), with so many steps to a draw."""
        out = np.empty((*self._heights.shape, draws, self._proposal.size))
        for draw in steps(range(draws)):
            for _ in range(thinning):
                self._step(tuning)
            out[:, :, draw] = self._points
        return out

    def warm_up(self, draws: int, thinning: int) -> None:
        """Tune the strides and the proposal, which must stay fixed while draws are kept."""
        lengths = np.diff(np.ceil(draws * np.array(_WINDOWS)).astype(int), prepend=0)
        for length in steps(lengths, float):
            if length:
                seen = self._run(length, thinning, tuning=True)
                seen = seen[:, :, :: -(1 + length * self._count // _MOST_FITTED_POINTS)]
                for _ in range(_FITTING_STEPS):
                    self._proposal = self._proposal.refitted(
                        seen.reshape(len(seen), -1, seen.shape[3])
                    )
                self._proposed = self._proposal.log_density(self._points)

    def sample(self, draws: int, thinning: int) -> Floats:
        """Parameters on the axes (row, chain, draw, parameter)."""
        points = self._run(draws, thinning, tuning=False)
        owners = np.repeat(np.arange(len(points)), self._count * draws)
        coordinates = self._coordinates.take(owners)
        return coordinates.theta(points.reshape(len(owners), -1)).reshape(points.shape)
