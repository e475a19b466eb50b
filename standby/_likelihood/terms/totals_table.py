"""The likelihood of exponential totals at many pairs of rates, from a few passes over the data.

Take from the log-likelihood that of as many totals which all equal the sample mean. What is left
depends on the rates only through their difference, and is an even, bounded function of it. So a
Chebyshev series in that one variable serves a whole grid.
"""

import numpy as np
from numpy.polynomial import chebyshev

from standby._arrays import Floats
from standby._numerics.jets import Jet
from standby._numerics.rows import row_sums
from standby.generated.kernels.families import exponential_total

_NODES = chebyshev.chebpts1(36)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
#: The error allowed in a log-likelihood, which is the relative error of a posterior weight.
_TOLERANCE = 1e-5
#: Once the difference of the rates times the least total is this, exp(-that) no longer counts.
_LEVEL = 25.0


def tabulated_totals(totals: Floats, rates: Floats) -> Floats:
    """Log-likelihoods at rates on the axes (data set, point, part). NaN where the series fails."""
    slow, fast = np.minimum(rates[..., 0], rates[..., 1]), np.maximum(rates[..., 0], rates[..., 1])
    mean, count = totals.mean(axis=1, keepdims=True), totals.shape[1]

    def at_mean(slow: Floats, fast: Floats) -> Floats:
        return np.asarray(count * exponential_total.log_pdf(mean, slow, fast)[()])

    # The nearest singularity is at this imaginary difference, and asinh keeps it far from the axis.
    unit = 2 * np.pi / totals.max(axis=1, keepdims=True)
    places = np.arcsinh(np.fmin(fast - slow, _LEVEL / totals.min(axis=1, keepdims=True)) / unit)
    end = places.max(axis=1, keepdims=True)
    faster = 1 / mean + unit * np.sinh(end * np.sqrt((1 + _NODES) / 2))
    rows = np.repeat(np.arange(len(totals)), len(_NODES))

    def piece(some: slice, columns: slice) -> Jet:
        pair = 1 / mean[rows[some]], faster.reshape(-1, 1)[some]
        return Jet(exponential_total.log_likelihood(totals[rows[some], columns], *pair))

    left = row_sums(piece, len(rows), count).value.reshape(faster.shape) - at_mean(1 / mean, faster)
    series = (_TO_COEFFICIENTS @ left[..., None]).transpose(1, 0, 2)
    found = chebyshev.chebval(2 * np.square(places / end) - 1, series, tensor=False)
    converged = np.abs(series[-2:]).max(axis=0) < _TOLERANCE
    return np.where(converged, np.fmax(found + at_mean(slow, fast), -np.inf), np.nan)
