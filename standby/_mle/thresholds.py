"""The last stage of a fit with a threshold, whose maximum need not be a smooth peak.

Let the mass within a distance d of a moving end of the support go as d**power. With a power above
2 the usual theory holds. Between 1 and 2 there is an interior peak, but the threshold's estimate is
not normal. At 1 or below the maximum is on the data (Smith 1985, Biometrika 72, 67-90).
"""

from collections.abc import Iterator

import numpy as np

from standby._arrays import Floats, Ints
from standby._blocks.parameters import Unknown
from standby._likelihood.coordinates import Coordinates
from standby._likelihood.likelihood import Group, Likelihood
from standby._likelihood.naming import variables
from standby._numerics.newton import Peaks

#: Log-likelihoods that differ by less than this differ by rounding.
_ROUNDING = 1e-9
#: The first simplex: its size in a log, and as shares of a location and of the largest parameter.
_LOG_STEP, _OWN_SHARE, _LARGEST_SHARE = 0.1, 0.05, 1e-3
#: A simplex can collapse short of the peak, so it is restarted once, smaller.
_SIMPLEX_SIZES = (1, 0.1)
_MOST_EVALUATIONS = 1500
#: A simplex that has moved this far in a log is on its way to infinity, if as far again the
#: log-likelihood has not fallen by this much.
_RUNAWAY, _LEVEL = 6, 1e-6
#: The power is measured between the quantiles with these log odds. It is plainly above 1, so that
#: the density vanishes at the end, once it is past the margin.
_NEAR_END, VANISHING_END = np.array([[-6.0, -9.0]]), 1.05
SMOOTH_END = 2.0
ABRUPT_END = (
    "The fitted density rises steeply from an end of its support that is itself estimated, as a "
    "Weibull does with a shape of 2 or less. Standard errors and intervals are then only rough. "
    "Give the threshold a value if it is known."
)
#: A change in the thresholds, as a share of each, that shows which ends they move.
_NUDGE = 1e-6


def moving_ends(
    likelihood: Likelihood, group: Group, theta: Floats
) -> Iterator[tuple[str, Floats, Floats]]:
    """For each end that a threshold may move: its role, its place, and each row's power there."""
    named = likelihood.named
    thresholds = {Unknown(named.names[index]) for index in likelihood.thresholds}
    nudged = theta + _NUDGE * (np.abs(theta) + _NUDGE) * np.arange(1, theta.shape[1] + 1)
    binders = [named.somewhere(variables(each, 0), group.indices) for each in (theta, nudged)]
    for role in group.roles:
        for block in dict.fromkeys(named.roles[role]._walk()):
            if thresholds.isdisjoint(block._own_unknowns):
                continue
            here, there = (binder.distribution(block) for binder in binders)
            for side, end, moved in ((1, here.lower, there.lower), (-1, here.upper, there.upper)):
                if np.any(moves := np.isfinite(end) & (end != moved)):
                    far, near = np.abs(here.quantile(side * _NEAR_END) - end).T
                    power = np.nan_to_num(np.ptp(_NEAR_END) / np.log(far / near))
                    yield role, np.asarray(end), np.where(np.ravel(moves), power, np.inf)


def end_power(likelihood: Likelihood, group: Group, theta: Floats) -> Floats:
    """For each row, the least power at any moving end, or infinity if there is none."""
    powers = (power for *_, power in moving_ends(likelihood, group, theta))
    return np.asarray(np.min([np.full(len(theta), np.inf), *powers], axis=0))


def settle_thresholds(
    likelihood: Likelihood, group: Group, coordinates: Coordinates, top: Peaks, theta: Floats
) -> None:
    """Finish, in `top` and `theta` themselves, a maximum that lies on a bound or on a corner."""
    for place, bound in coordinates.bounds:
        trial = theta.copy()
        trial[:, place] = bound[:, 0]
        there = _height(likelihood, group, trial, np.arange(likelihood.rows))
        on_bound = np.isfinite(there) & (there >= top.value - _ROUNDING) & top.converged
        theta[on_bound], top.drift[on_bound, place] = trial[on_bound], 0
        top.curvature[on_bound, place] = top.curvature[on_bound, :, place] = 0
        top.curvature[on_bound, place, place] = 1
    was_smooth = top.converged.copy()
    if coordinates.hides_threshold:
        # Derivatives miss the moving limit of an integral, unless the density vanishes there.
        top.converged[~(end_power(likelihood, group, theta) > VANISHING_END)] = False
    for row in np.flatnonzero(~top.converged & np.isfinite(top.value)).tolist():
        here = coordinates.take([row])
        point, converged = _nelder_mead(likelihood.take([row]), group, here, top.point[row])
        theta[row] = here.theta(point[None])[0]
        # On the bound itself the density is infinite, which is no maximum.
        at_bound = any(
            np.isclose(theta[row, place], bound[0, 0], rtol=1e-12, atol=0)
            for place, bound in here.bounds
        )
        is_infinite = end_power(likelihood.take([row]), group, theta[[row]])[0] < 1 / VANISHING_END
        top.converged[row] = converged and not (at_bound or is_infinite)
        moves = (point - top.point[row]) * coordinates.is_log
        onwards = here.theta(point + np.vstack([0 * moves, moves * (np.abs(moves) > _RUNAWAY)]))
        height, farther = _height(likelihood.take([row]), group, onwards)
        is_level = not farther < height - _LEVEL
        top.drift[row] = np.where(is_level & (np.abs(moves) > _RUNAWAY), moves, 0)
        # If the smooth peak was the top after all, its curvature still tells of any ridge.
        if not (was_smooth[row] and height - top.value[row] < _ROUNDING):
            top.curvature[row] = np.eye(len(point))


def _height(
    likelihood: Likelihood, group: Group, theta: Floats, rows: Ints | None = None
) -> Floats:
    return likelihood.log(group, variables(theta, 0), 0, rows).value[:, 0]


def _nelder_mead(
    likelihood: Likelihood, group: Group, coordinates: Coordinates, point: Floats
) -> tuple[Floats, bool]:
    """Climb without derivatives, which a corner does not have."""
    from scipy.optimize import minimize

    def depth(v: Floats) -> float:
        return -float(_height(likelihood, group, coordinates.theta(v[None]))[0])

    largest = np.abs(coordinates.theta(point[None])).max()
    steps = np.where(
        coordinates.is_log, _LOG_STEP, _OWN_SHARE * np.abs(point) + _LARGEST_SHARE * largest
    )
    stopping = {
        "xatol": _ROUNDING * steps.max(),
        "fatol": _ROUNDING / 10,
        "maxfev": _MOST_EVALUATIONS,
    }
    for size in _SIMPLEX_SIZES:
        simplex = {"initial_simplex": np.vstack([point, point + np.diag(steps * size)])}
        found = minimize(depth, point, method="Nelder-Mead", options=stopping | simplex)
        point = found.x
    return point, found.success
