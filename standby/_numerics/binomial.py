"""Exact limits for the chance of an event, from how often it occurred."""

import numpy as np
from scipy import special

from standby._arrays import Bools, Floats, Real


def clopper_pearson(count: Floats, n: Real, below: Floats, is_upper: Bools) -> Floats:
    """Clopper and Pearson's (1934) limits at the levels `below`, for counts out of n."""
    a, b = count + is_upper, n - count + ~is_upper
    return np.where(a * b == 0, is_upper, special.betaincinv(a, b, below))
