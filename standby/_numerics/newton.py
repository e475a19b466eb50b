"""Newton's method for many maximisations at once, safe far from a peak and on a saddle.

With gradient g and curvature C (minus the Hessian), the step is C⁻¹g, and its *gain* g'C⁻¹g is
twice the rise that it promises. Where C is not positive definite its eigenvalues are replaced by
their sizes, which keeps the step uphill (Nocedal and Wright, Numerical Optimization, 2nd edition,
section 3.4). A step that does not rise is tried again, shorter.

SciPy's optimisers take one problem at a time, and a bootstrap or a study has thousands.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._numerics.accuracy import has_sampled
from standby._numerics.jets import Jet
from standby._numerics.matrices import inverse, spectrum
from standby._progress import pulse

#: A column with second derivatives, as a function of (points, the row of each point).
Objective: TypeAlias = Callable[[Floats, Ints], Jet]

#: Capped coordinates are logs or log odds, so one step changes a parameter at most twentyfold.
_LONGEST_STEP = 3.0
#: Over a step shorter than this the function is taken to be quadratic.
_SHORT_STEP = 0.1
#: A curvature below this, on a unit diagonal, counts as none: the point is on a ridge.
_FLAT = 1e-13
#: A saddle curves upwards by more than rounding could explain, and offers little gain.
_SADDLE_CURVATURE, _SADDLE_GAIN = 1e-6, 1e-2
#: A function whose slope and curvature agree to this share rises as an exponential does.
_EXPONENTIAL = 0.6
#: A smaller gain may be lost in the error of an integral, while the gradient still shows the way.
_NOISE = 1e-5
#: A gain below this that rises again is rounding, as in a gamma sample with a shape of 1e10.
_STALLED = 1e-6
#: Both are so many times as large where values and slopes are sampled, and so agree only roughly.
_SAMPLED = 1e3
#: A climb that gains so little after so many steps is creeping along a ridge. One that needs more
#: steps may end on a larger gain, since a rough top is better than none.
_CREEPING, _PATIENCE = 1e-3, 16
#: Where a function levels off as an exponential does, a step leaves well under this share to gain.
_SLOW = 0.7
#: The relative error of a value that is a long sum.
_ROUNDING = 1e-14
#: A full step is poor if it rises by less than this share of a gain that is above the second.
_POOR, _LARGE_GAIN = 0.01, 1.0
#: A failed step shrinks by this factor and a good one grows back, down to a share that ends it.
_BACKTRACK, _LEAST_SHARE = 4, 1e-9


class Peaks(NamedTuple):
    """Where each search ended."""

    point: Floats
    value: Floats
    #: Minus the Hessian, one tiny step before `point`.
    curvature: Floats
    converged: Bools
    #: The last full step. It stays long where the function only levels off towards infinity.
    drift: Floats

    @property
    def gain(self) -> Floats:
        """That of the last full step."""
        return np.asarray(np.einsum("bi,bij,bj->b", self.drift, self.curvature, self.drift))

    def drifting(self, is_log: Bools) -> Bools:
        """For each search and coordinate, whether it was still on its way to infinity."""
        return np.abs(self.drift * is_log) >= _SHORT_STEP


def expand(jet: Jet, rows: int, size: int) -> tuple[Floats, Floats, Floats]:
    """A column's values, gradients and minus its Hessians."""
    return jet.dense(0, rows, size), jet.dense(1, rows, size), -jet.dense(2, rows, size)


def _step(gradient: Floats, curvature: Floats, is_log: Bools) -> tuple[Floats, Floats]:
    """An uphill step, and its gain."""
    step = np.einsum("bij,bj->bi", inverse(curvature, _FLAT), gradient)
    gain = np.einsum("bi,bi->b", step, gradient)
    if len(rows := np.flatnonzero(np.isnan(gain))):
        step[rows], gain[rows] = _step_off_peak(gradient[rows], curvature[rows], is_log)
    return step, gain


def _step_off_peak(gradient: Floats, curvature: Floats, is_log: Bools) -> tuple[Floats, Floats]:
    """`_step` where the function does not curve down in every direction."""
    scales, values, vectors = spectrum(curvature)
    slopes = np.einsum("bij,bi->bj", vectors, gradient / scales)
    moves = slopes / np.maximum(np.abs(values), _FLAT)
    gain = np.sum(moves * slopes, axis=1)
    saddle = (values[:, 0] < -_SADDLE_CURVATURE) & (gain < _SADDLE_GAIN)
    if saddle.any():
        # The gradient shows no way out, so follow the direction that curves upwards most.
        length = np.abs(vectors[:, :, 0] / scales * is_log).max(axis=1)
        escape = np.copysign(np.minimum(1, 1 / length), slopes[:, 0])
        moves[:, 0] = np.where(saddle, escape, moves[:, 0])
        gain = gain + np.where(saddle, -values[:, 0] * escape**2, 0.0)
    step = np.einsum("bij,bj->bi", vectors, moves) / scales
    # Near the end of its range a log lies on a plain. However slowly that rises, it is no peak.
    reach = -np.abs(gradient) / np.einsum("bii->bi", curvature)
    rises = is_log & (np.abs(gradient) < _SADDLE_GAIN) & (np.abs(reach - 1) < _EXPONENTIAL)
    step = np.where(rises, np.copysign(_LONGEST_STEP, gradient), step)
    return step, np.maximum(gain, rises.any(axis=1))


def maximise(
    objective: Objective,
    start: Floats,
    is_log: Bools,
    tolerance: float = 1e-10,
    rounds: int = 200,
    short: float = 0.0,
    follows_ridges: bool = False,
) -> Peaks:
    """Climb from each row of `start`. Steps are limited in the coordinates marked `is_log`.

    A search takes one last step once its gain is below `tolerance` or its length below `short`, or
    once a small gain has stopped falling, which shows that the gradient is only rounding.

    One that `follows_ridges` wants the supremum, which may lie at infinity. Its steps may be as
    long as the way that it has come, and it ends on a trial at which it has all but levelled off.
    """
    count, size = start.shape
    point, active = start.copy(), np.arange(count)
    value, gradient, curvature = expand(objective(point, active), count, size)
    (converged, has_moved), drift = np.zeros((2, count), bool), np.zeros_like(point)
    damping, last_gain = np.ones(count), np.full(count, np.inf)
    active = active[_finite(value, gradient, curvature)]
    noise, stalled = np.multiply([_NOISE, _STALLED], _SAMPLED if has_sampled() else 1)
    for taken in range(rounds if len(active) else 0):
        pulse()
        step, gain = _step(gradient[active], curvature[active], is_log)
        drift[active] = step
        longest = np.abs(step * is_log).max(axis=1, initial=0)
        near_peak = (gain < noise) & (longest < _SHORT_STEP)
        has_stalled = near_peak & (gain > last_gain[active]) & (last_gain[active] < stalled)
        done = (gain < tolerance) | (longest < short) | has_stalled
        if follows_ridges and taken >= _PATIENCE:
            is_slow = has_moved[active] & (gain > _SLOW * last_gain[active])
            done |= is_slow & (gain < _CREEPING * (taken / _PATIENCE) ** 2)
        last_gain[active] = gain
        finish = active[done & (longest < _SHORT_STEP)]
        point[finish] += drift[finish]
        converged[active[done]] = True
        moving = ~done & (damping[active] > _LEAST_SHARE)
        active, step, gain, longest = active[moving], step[moving], gain[moving], longest[moving]
        if not len(active):
            break
        come = np.abs((point - start)[active] * is_log).max(axis=1) if follows_ridges else 0
        share = damping[active] * np.minimum(1, (_LONGEST_STEP + come) / longest)
        trial = point[active] + share[:, None] * step
        found = expand(objective(trial, active), len(active), size)
        slack = np.where(near_peak[moving], noise, 0) + _ROUNDING * np.abs(value[active])
        better = _finite(*found) & (found[0] >= value[active] - slack)
        # Full steps may leap to and fro over a peak for ever, each rising by next to nothing.
        is_poor = (found[0] - value[active] < _POOR * gain) & (share == 1) & (gain > _LARGE_GAIN)
        moved, has_moved[active] = active[better], better
        point[moved] = trial[better]
        value[moved], gradient[moved], curvature[moved] = (each[better] for each in found)
        change = np.where(better & ~is_poor, _BACKTRACK, 1 / _BACKTRACK)
        damping[active] = np.minimum(1, damping[active] * change)
    return Peaks(point, np.fmax(value, -np.inf), curvature, converged, drift)


def _finite(value: Floats, gradient: Floats, curvature: Floats) -> Bools:
    total: Floats = value + gradient.sum(axis=1) + curvature.sum(axis=(1, 2))
    return np.isfinite(total)
