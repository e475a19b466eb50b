"""Where many increasing functions cross zero: the secant method, safeguarded by bisection.

Each value narrows a bracket round the crossing. The next trial is on the line through the last
two values if that stays in the bracket, and otherwise in its middle (after Dekker 1969). SciPy's
`find_root` needs a bracket first, and cannot go on past a value that could not be computed.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from standby._arrays import Bools, Floats, Ints

#: Enough to go out to a million, or to close a bracket by halving.
_MOST_ROUNDS = 40
#: The secant may creep along one side, so after some rounds every third one bisects.
_PATIENCE, _BISECT_EVERY = 8, 3
#: One step is at most this many times the distance from the origin, plus one.
_GROWTH = 3
#: A function that has not reached zero in so narrow a bracket jumps across it, or ends there.
_JUMP = 1e-5
#: A jump that comes this near to zero is only rounding, as in a gamma fit with a shape of 1e10.
_NOISE = 0.02
#: A bracket so narrow, with still no value inside it, is given up.
_HOPELESS = 1e-7


class Trial(NamedTuple):
    """What was found at one x for each search."""

    #: The function, or NaN where it could not be computed.
    miss: Floats
    #: What is wanted at the crossing, a smooth function of x. An infinite one ends its search.
    result: Floats
    #: The error of the function, within which a search cannot come nearer to zero.
    error: Floats | float = 0.0


def find_crossings(
    function: Callable[[Ints, Floats], Trial], origin: Trial, first: Floats, tolerance: float
) -> tuple[Floats, Bools]:
    """The result at each crossing, or NaN if none is found, and whether it is a jump or an end.

    `function` takes the numbers of some searches and an x for each. `origin` is roughly what it
    gives at x = 0, and `first` is the first x to try. A crossing should be a few units away.
    """
    count = len(first)
    results, jumps = np.full(count, np.nan), np.zeros(count, bool)
    searches, x = np.arange(count), first
    low, high = np.full(count, -np.inf), np.full(count, np.inf)
    last_x, (last_miss, last_result, _) = np.zeros(count), origin
    for done in range(_MOST_ROUNDS):
        if not len(searches):
            break
        miss, result, error = function(searches, x)
        failed = np.isnan(miss)
        # A trial that fails is taken to have gone too far.
        too_high = np.where(failed, x > 0, miss > 0)
        low, high = np.where(too_high, low, x), np.where(too_high, x, high)
        # The secant crosses zero this share of the way back to the last trial.
        share = miss / (miss - last_miss)

        close, endless = np.abs(miss) < tolerance + error, ~failed & np.isinf(result)
        jumped = ~(failed | close | endless) & (high - low < _JUMP)
        ended = close | endless | jumped
        refined = close & ~endless & (np.abs(share) < 1)
        best = np.where(refined, result + share * (last_result - result), result)
        results[searches[ended]], jumps[searches[jumped]] = (
            best[ended],
            np.abs(miss[jumped]) > _NOISE,
        )

        bisect = done > _PATIENCE and done % _BISECT_EVERY == 0
        following = _next_trial(
            x, np.where(failed, -x / 2, share * (last_x - x)), low, high, bisect
        )
        going = ~ended & (high - low > _HOPELESS)
        last_x = np.where(failed, last_x, x)[going]
        last_miss = np.where(failed, last_miss, miss)[going]
        last_result = np.where(failed, last_result, result)[going]
        searches, x, low, high = searches[going], following[going], low[going], high[going]
    return results, jumps


def _next_trial(x: Floats, step: Floats, low: Floats, high: Floats, bisect: bool) -> Floats:
    """The secant's step if it is safe. If not, halve the bracket or move out to its open side."""
    reach = _GROWTH * np.abs(x) + 1
    secant = x + np.clip(step, -reach, reach)
    outwards = x + np.where(np.isinf(low), -reach, reach) / 2
    safe = np.where(np.isinf(high - low), outwards, (low + high) / 2)
    return np.where((low < secant) & (secant < high) & (not bisect), secant, safe)
