"""Peaks on the edge: a parameter is at a finite end of its range, and the model is still sound.

The search has no bounds, so it only nears such an end. Theta keeps the point at which it stopped,
where every formula still holds and every quantity has all but reached its limit.
All of this runs inside `computing`.
"""

from collections.abc import Sequence

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._likelihood.coordinates import Coordinates
from standby._likelihood.likelihood import Group, Likelihood
from standby._likelihood.naming import variables
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby._numerics.matrices import inverse
from standby._numerics.newton import Peaks, expand

#: A climb has arrived once it could gain less than this in log-likelihood.
_ARRIVED = 1e-7
#: A limit is tested this much farther out in a log, where it may differ by this share.
ONWARDS, _SETTLED = 3.0, 1e-4
#: A parameter that is made so much smaller, in its log, is at its end.
_ALL_THE_WAY = 15.0
#: If it is made as much larger and the log-likelihood falls by less than this, it is not known.
_NOTABLE_FALL = 0.01
#: A unit step off an edge is shortened by this factor, so many times at most, while the
#: log-likelihood falls by more than this over it.
_SHORTENING, _MOST_SHORTENINGS, _STEEP = 4, 12, 30.0
#: The log odds of the quantiles that must have limits, so that no mass escapes.
_TAILS = np.array([[-5.0, 0.0, 5.0]])


def settle_ends(likelihood: Likelihood, group: Group, coordinates: Coordinates, top: Peaks) -> Ints:
    """1 or -1 for a parameter that peaks at its upper or lower end. `top` is then made sound."""
    ends = np.sign(top.drift * top.drifting(coordinates.is_log)).astype(int)
    if not ends.any():
        return ends
    arrived = ends * (np.abs(top.gain) < _ARRIVED)[:, None]
    sound = _has_limit(likelihood, group, coordinates, top.point, arrived)
    ends[~sound] = 0
    top.drift[ends != 0], top.converged[sound] = 0, True
    top.curvature[:] = _held(top.curvature, ends)
    return ends


def is_beside_end(
    likelihood: Likelihood, group: Group, coordinates: Coordinates, v: Floats, vague: Bools
) -> Bools:
    """The rows in which each `vague` log is so only because its parameter is close to an end."""
    is_bounded = [likelihood.named.domains[index].is_bounded for index in group.indices]
    ends = np.where(is_bounded & (v > 0), 1, -1) * vague
    here, inside = (coordinates.parameters(v - step * ends, 0) for step in (0, _ALL_THE_WAY))
    fall = likelihood.log(group, here, 0).value - likelihood.log(group, inside, 0).value
    is_known = ~(fall[:, 0] < _NOTABLE_FALL)
    return is_known & _has_limit(likelihood, group, coordinates, v + _ALL_THE_WAY * ends, ends)


def _has_limit(
    likelihood: Likelihood, group: Group, coordinates: Coordinates, v: Floats, ends: Ints
) -> Bools:
    """Whether these ends are finite, and the other parameters and each distribution have limits.

    The likelihood's own limit does not show that: after late entry it may have one alone.
    """
    named, indices = likelihood.named, list(group.indices)
    lower, upper = np.array([(named.domains[i].lower, named.domains[i].upper) for i in indices]).T
    end = np.where(ends, np.where(ends > 0, upper, lower), 0)
    found: Bools = np.all(np.isfinite(end), axis=1) & np.any(ends, axis=1)
    if not len(rows := np.flatnonzero(found)):
        return found
    here, there = (coordinates.take(rows).theta((v + step * ends)[rows]) for step in (0, ONWARDS))
    stays = np.abs(there - here) <= _SETTLED * (np.abs(here) + named.is_logged[indices])
    # A threshold's coordinate also runs out at the data, which are no end of its range.
    gap, next_gap = (
        np.abs(np.where(named.is_logged[indices], np.exp(theta), theta) - end[rows])
        for theta in (here, there)
    )
    arrives = next_gap <= gap / 2 + np.spacing(np.abs(end[rows]))
    found[rows] = np.where(ends[rows], arrives, stays).all(axis=1)
    binders = [named.somewhere(variables(theta, 0), group.indices) for theta in (here, there)]
    for role in group.roles:
        near, nearer = (each.distribution(named.roles[role]).quantile(_TAILS) for each in binders)
        found[rows] &= (np.abs(nearer - near) < _SETTLED * np.diff(near)[:, [0, 0, 1]]).all(axis=1)
    return found


def _held(information: Floats, ends: Ints) -> Floats:
    """The information of the other parameters, with that of the identity for those at an end."""
    is_held = (ends[:, :, None] != 0) | (ends[:, None, :] != 0)
    return np.where(is_held, np.eye(ends.shape[1]), information)


def covariance_of(information: Floats, ends: Ints) -> Floats:
    """The inverse, in which a parameter that is at an end counts as known."""
    if not ends.any():
        return inverse(information)
    return np.where(ends[:, None], 0.0, inverse(_held(information, ends)))


class Folded(Coordinates):
    """Coordinates in which a peak on the edge is a smooth one, that a curve can leave.

    For a coordinate w, sinh(w)² stands for the distance from the end, scaled so that the
    log-likelihood starts to fall as w². On the link scale it would be level there.
    """

    def __init__(self, likelihood: Likelihood, theta: Floats, ends: Ints) -> None:
        super().__init__(likelihood, likelihood.everything)
        self._ends, self._peak = ends, super().of(theta)
        if ends.any():
            at_peak = super().parameters_of(variables(self._peak, 2), 2)
            found = likelihood.log(likelihood.everything, at_peak, 2)
            top, slope, curvature = expand(found, *theta.shape)
            # It is `_fall` below its limit, and falls e times as far over each `_stride`.
            self._stride = np.where(ends, -slope / np.einsum("bii->bi", curvature), 1)
            self._fall = np.where(ends, np.abs(slope * self._stride), 1)
            # Where it starts almost level, it falls faster than that slope says.
            for _ in range(_MOST_SHORTENINGS):
                inside = self.parameters(np.where(ends, 1.0, self._peak), 0)
                fall = top - likelihood.log(likelihood.everything, inside, 0).value[:, 0]
                if not (is_steep := ends.any(axis=1) & ~(fall < _STEEP)).any():
                    break
                self._fall[is_steep] *= _SHORTENING

    def parameters_of(self, w: Sequence[Jet], order: int) -> list[Jet]:
        v = list(w)
        for i in np.flatnonzero(self._ends.any(axis=0)).tolist():
            root = (jets.exp(w[i], order) - jets.exp(-w[i], order)) * 0.5
            square = jets.bilinear(np.multiply, root, root, order) * (1 / self._fall[:, [i]])
            inwards = jets.log(square + 1.0, order) * self._stride[:, [i]]
            v[i] = jets.where(self._ends[:, [i]] != 0, inwards + self._peak[:, [i]], w[i])
        return super().parameters_of(v, order)

    def of(self, theta: Floats) -> Floats:
        v = super().of(theta)
        if not self._ends.any():
            return v
        square = self._fall * np.expm1(np.maximum((v - self._peak) / self._stride, 0))
        return np.where(self._ends, np.arcsinh(np.sqrt(square)), v)
