"""The member of a family of two parameters that has a given mean and standard deviation."""

from collections.abc import Callable
from itertools import product
from types import ModuleType, SimpleNamespace

import numpy as np
from scipy import special

from standby._arrays import Floats
from standby._distributions.base import Distribution, odds_at
from standby._numerics.domains import DOMAINS
from standby._numerics.float64 import EPSILON

#: Moments are means over the normal score, by the trapezoid rule, whose error falls geometrically.
_SCORES = np.linspace(-37, 37, 371)[None]
_ODDS = odds_at(_SCORES)
_WEIGHTS = special.softmax(-np.square(_SCORES) / 2)
#: How far a moment may be from the one that was asked for, in standard deviations.
_TOLERANCE = 1e-9
#: A search is begun from so many of the best starts.
_MOST_STARTS = 6


def with_moments(
    kernels: ModuleType, make: Callable[..., Distribution], mean: float, sd: float
) -> Floats | None:
    """The two parameters, or None if none are found."""
    domains = [DOMAINS[name] for name in kernels.DOMAINS]
    tolerance = _TOLERANCE + 10 * EPSILON * abs(mean) / sd

    def misses(values: Floats) -> Floats:
        x = (make(*values).quantile(_ODDS) - mean) / sd
        centre = np.sum(_WEIGHTS * x)
        terms = np.square(np.sqrt(_WEIGHTS) * (x - centre))
        # A tail that still counts at the last score is too heavy for its variance to be known.
        beyond = terms[0, [0, -1]].sum() / terms.sum()
        return np.array([np.arcsinh(centre), np.log(terms.sum()) / 2, beyond])

    def miss(values: Floats) -> float:
        is_allowed = all(each.allows(x) for each, x in zip(domains, values, strict=True))
        return float(np.fmin(np.abs(misses(values)).max(), np.inf)) if is_allowed else np.inf

    def moved(start: Floats, steps: Floats) -> Floats:
        units = np.where([each.is_logarithmic for each in domains], 1, np.fmin(abs(start), sd))
        units[units == 0] = sd
        parts = zip(domains, start, steps, units, strict=True)
        return np.array([each.unlink(each.link(x) + step * unit) for each, x, step, unit in parts])

    starts = sorted((miss(each), *each) for each in _starts(kernels, mean, sd))[:_MOST_STARTS]
    for distance, *start in starts:
        found = np.array(start)
        if tolerance < distance < np.inf:
            from scipy.optimize import root

            steps = root(lambda v, x=found: misses(moved(x, v))[:2], np.zeros(2), tol=1e-13).x
            distance = miss(found := moved(found, steps))
        if distance <= tolerance:
            return found
    return None


def _starts(kernels: ModuleType, mean: float, sd: float) -> Floats:
    """A family's own starts for such a sample, which are often exact, or else a coarse grid."""
    if not hasattr(kernels, "starts"):
        size = abs(mean) or sd
        return np.array(list(product([0.5, 3.0, size, sd, 1 / size, size / sd, mean], repeat=2)))
    log_sd = np.sqrt(np.log1p(np.square(np.divide(sd, mean))))
    logs = {"log_mean": np.log(mean) - log_sd**2 / 2, "log_sd": log_sd}
    like = {"mean": np.float64(mean), "sd": np.float64(sd), "smallest": mean - sd, **logs}
    # A heavy tail has no variance at the first, and needs the second.
    samples = like, like | {"log_sd": log_sd / 4}
    starts = (kernels.starts(SimpleNamespace(**each)) for each in samples)
    return np.array([start for some in starts for start in some])
