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
from standby._numerics.surrogate import chebyshev_series
from standby.generated.kernels.families import exponential_total

#: The terms of the series. The longer one is for data sets, often large, on which the first fails.
_TERMS, _MORE_TERMS = 36, 54
#: The error allowed in a log-likelihood, which is the relative error of a posterior weight.
_TOLERANCE = 1e-5
#: Once the difference of the rates times the least total is this, exp(-that) no longer counts.
_LEVEL = 25.0


def tabulated_totals(totals: Floats, rates: Floats, terms: int = _TERMS) -> Floats:
    """Log-likelihoods at rates on the axes (data set, point, part). NaN where the series fails."""
    slow, fast = np.minimum(rates[..., 0], rates[..., 1]), np.maximum(rates[..., 0], rates[..., 1])
    mean, count = totals.mean(axis=1, keepdims=True), totals.shape[1]

    def at_mean(slow: Floats, fast: Floats) -> Floats:
        return np.asarray(count * exponential_total.log_pdf(mean, slow, fast)[()])

    # The nearest singularity is at this imaginary difference, and asinh keeps it far from the axis.
    unit = 2 * np.pi / totals.max(axis=1, keepdims=True)
    places = np.arcsinh(np.fmin(fast - slow, _LEVEL / totals.min(axis=1, keepdims=True)) / unit)
    end, nodes = places.max(axis=1, keepdims=True), chebyshev.chebpts1(terms)
    faster = 1 / mean + unit * np.sinh(end * np.sqrt((1 + nodes) / 2))
    rows = np.repeat(np.arange(len(totals)), terms)

    def piece(some: slice, columns: slice) -> Jet:
        pair = 1 / mean[rows[some]], faster.reshape(-1, 1)[some]
        return Jet(exponential_total.log_likelihood(totals[rows[some], columns], *pair))

    left = row_sums(piece, len(rows), count).value.reshape(faster.shape) - at_mean(1 / mean, faster)
    series = chebyshev_series(left[:, None]).transpose(2, 0, 1)
    found = chebyshev.chebval(2 * np.square(places / end) - 1, series, tensor=False)
    found = np.fmax(found + at_mean(slow, fast), -np.inf)
    if (failed := ~(np.abs(series[-2:, :, 0]).max(axis=0) < _TOLERANCE)).any():
        may_retry = terms < _MORE_TERMS
        found[failed] = (
            tabulated_totals(totals[failed], rates[failed], _MORE_TERMS) if may_retry else np.nan
        )
    return np.asarray(found)
