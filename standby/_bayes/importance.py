"""Importance sampling of one data set's posterior from Student's t. Runs inside `computing`.

With independent t variates z, the point v = centre + root z has the weight p(v) / t(z), and the
mean weight times the determinant of the root is the integral of p.
"""

import numpy as np
from scipy import special

from standby._arrays import Floats
from standby._bayes.log_posterior import LogPosterior

#: Of Student's t, as a proposal. Tails heavier than the posterior's keep the weights bounded.
FREEDOM = 5.0


def sobol_points(size: int, count: float) -> Floats:
    """The same evenly spread points in the open unit cube on every run."""
    from scipy.stats import qmc  # It is slow to import.

    return np.asarray(qmc.Sobol(size, rng=0).random_base2(int(np.log2(count))) + 2.0**-31)


def student(uniform: Floats) -> Floats:
    """The t variates that points of the unit cube stand for."""
    return np.asarray(special.stdtrit(FREEDOM, uniform))


def importance_sample(
    log_posterior: LogPosterior, centre: Floats, root: Floats, z: Floats
) -> tuple[Floats, Floats]:
    """The points, and the logs of their weights less a constant."""
    v = centre + z @ root.T
    return v, log_posterior.heights(v) + (FREEDOM + 1) / 2 * np.log1p(z**2 / FREEDOM).sum(axis=1)
