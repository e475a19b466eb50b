"""Every peak of the likelihood of exponential totals, found in one pass over the data.

At any peak the means of the two parts add up to the sample mean, so only their share is scanned.
Binning the data makes the scan one matrix product.
"""

from functools import cache

import numpy as np

from standby._arrays import Floats, Ints
from standby._numerics.rows import chunks
from standby.generated.kernels.families import exponential_total

#: Bins are even in the log of a total over its sample mean.
_BIN, _FIRST_BIN, _LAST_BIN = 0.125, -200, 130
_SHARES = 82
#: As many values as stay in the processor's cache, and the most rows among them.
_VALUES_AT_ONCE, _ROWS_AT_ONCE = 24_000, 256
#: A peak is climbed if it is within this of the highest, plus the scan's error for each value.
_DEPTH, _ERROR_A_VALUE = 6, 1e-4
#: Turns five even values into the coefficients of the quartic through them.
_QUARTIC = np.linalg.inv(np.vander(np.arange(-2.0, 3), increasing=True)).T


def _log_odds(place: Floats) -> Floats:
    """The slower part's share at a place in the scan, from equal rates to a ratio of e**25."""
    return 4 * np.sinh(place / 32)


@cache
def _table() -> Floats:
    """For each bin and share, the log density of a total with mean one as a quadratic."""
    nodes, odds = 0.5 + np.array([-1, 0, 1]) * np.sqrt(0.15), _log_odds(np.arange(float(_SHARES)))
    points = np.exp(_BIN * (np.arange(_FIRST_BIN, _LAST_BIN + 1)[:, None] + nodes))
    logs = exponential_total.log_pdf(points[..., None], 1 + np.exp(-odds), 1 + np.exp(odds))[()]
    logs = np.asarray(logs)
    return np.linalg.solve(np.vander(nodes, increasing=True), logs - logs[..., :1])


def _profile(totals: Floats, means: Floats) -> Floats:
    profile = np.zeros((len(totals), _SHARES))
    for some in chunks(len(totals), min(_VALUES_AT_ONCE // totals.shape[1], _ROWS_AT_ONCE)):
        for columns in chunks(totals.shape[1], _VALUES_AT_ONCE):
            # Single precision places a value in its bin well enough, at a fraction of the cost.
            place = np.log((totals[some, columns] / means[some]).astype(np.float32))
            place = np.clip(place * (1 / _BIN) - _FIRST_BIN, 0, _LAST_BIN - _FIRST_BIN)
            bins = place.astype(np.intp)
            offset, first = (place - bins).ravel(), bins.min()
            width = bins.max() - first + 1
            bins += (np.arange(len(bins)) * width - first)[:, None]
            for power, weights in enumerate((None, offset, offset * offset)):
                moments = np.bincount(bins.ravel(), weights, len(bins) * width).astype(float)
                profile[some] += moments.reshape(-1, width) @ _table()[first : first + width, power]
    return profile


def scan_totals(totals: Floats) -> tuple[Ints, Floats]:
    """The peaks that might be highest, as (row of each, its log mean and log odds)."""
    means = totals.mean(axis=1, keepdims=True)
    profile = _profile(totals, means)
    # The profile is even in the log odds.
    padded = np.hstack([profile[:, [2, 1]], profile, profile[:, [-1, -1]] - 1])
    rivals = (
        profile > profile.max(axis=1, keepdims=True) - _DEPTH - _ERROR_A_VALUE * totals.shape[1]
    )
    rows, places = np.nonzero((profile >= padded[:, 1:-3]) & (profile > padded[:, 3:-1]) & rivals)
    _, b, c, d, e = (padded[rows[:, None], places[:, None] + np.arange(5)] @ _QUARTIC).T
    shift = 0.0
    for _ in range(3):
        shift = np.clip(-b / (2 * c + shift * (3 * d + 4 * e * shift)), -1, 1)
    odds = _log_odds(np.where(places > 0, places + np.nan_to_num(shift), 0))
    return rows, np.column_stack([np.log(means[rows, 0]), odds])
