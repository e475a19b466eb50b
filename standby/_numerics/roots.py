"""Roots of many increasing functions at once, by Newton's method safeguarded with bisection.

Every value narrows a bracket round the root. A Newton step is taken if it stays in the bracket
and the one before it made progress; otherwise the bracket is halved (Press et al., Numerical
Recipes, 3rd edition, section 9.4). SciPy's `elementwise.find_root` can use neither a slope nor a
good start, so it needs about twice as many values, and takes nine times as long on a small batch.
"""

import math
from collections.abc import Callable

import numpy as np

from standby._arrays import Bools, Floats, Real

#: Bisection alone needs about 60 steps, and a poor Newton step may come between any two.
_MOST_STEPS = 200
#: A Newton step has made progress if it leaves less than this share of the value.
_PROGRESS = 0.8
#: A bracket is closed at this many floats wide, counted as if the root were no nearer to zero.
_CLOSED, _NEAR_ZERO = 16, 1e-3


def find_root(
    function: Callable[[Floats], tuple[Floats, Floats]],
    start: Floats,
    bracket: tuple[Real, Real],
    tolerance: float,
    skip: Bools | bool = False,
) -> Floats:
    """Where each element of a function crosses zero, or NaN if the search does not end.

    `function` gives the values and Newton's steps, -value / slope. A search takes one last step
    once its value is within `tolerance` of zero. Elements marked `skip` stay at their start.
    """
    low, high = bracket
    u: Floats = np.clip(start, low, high)
    done, allowed = np.asarray(skip), np.full(u.shape, np.inf)
    for _ in range(_MOST_STEPS):
        value, step = function(u)
        low, high = np.where(value < 0, u, low), np.where(value < 0, high, u)
        close = np.abs(value) < tolerance
        newton = (u + step >= low) & (u + step <= high) & (close | (np.abs(value) < allowed))
        # Halving on the asinh scale finds the root's order of magnitude first.
        bisection = np.sinh((np.arcsinh(low) + np.arcsinh(high)) / 2)
        u = np.where(done | (close & ~newton), u, np.where(newton, u + step, bisection))
        allowed = np.where(newton, _PROGRESS * np.abs(value), np.inf)
        closed = high - low <= _CLOSED * np.spacing(np.maximum(np.abs(u), _NEAR_ZERO))
        # A root that lies beyond the bracket needs no such precision.
        closed |= ((low == bracket[0]) | (high == bracket[1])) & (
            high - low < tolerance * np.abs(u)
        )
        done = done | close | closed
        if done.all():
            break
    return np.where(done, u, np.nan)


def first_count(
    holds: Callable[[int], bool],
    n: int,
    limits: tuple[int, int],
    guess: Callable[[int, int, float], float | None],
    resolution: float = 0.0,
) -> int | None:
    """The first whole number within limits at which something holds, to a share `resolution`.

    The search starts at n. `guess` gives the next to try, or None to give up, from the last one,
    the largest that fails and the smallest that holds, which is infinite until there is one.
    """
    fails, enough = limits[0] - 1, math.inf
    while True:
        fails, enough = (fails, n) if holds(n) else (n, enough)
        if enough - fails <= (step := max(1, int(resolution * n))):
            return int(enough)
        if fails >= limits[1] or (following := guess(n, fails, enough)) is None:
            return None
        n = int(min(max(min(following, enough - step), fails + step), limits[1]))
