"""Where on the whole line a costly function reaches a level, found with a cheap one as its guide.

The guide is the log odds of R, and the costly function is that of R's lower bound, or the guide
itself. The guide is scanned outward in doubling steps, and cut at its turns into slopes. Each
slope has at most one crossing, which Brent's method finds.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import scipy  # It loads `optimize`, which is slow to import, when that is first used.

#: A function of a position, which is NaN where it has no value.
Curve = Callable[[float], float]

#: Distances from the start. On a log scale the last is a factor of 1e111.
_STEPS = [2.0**power for power in range(-2, 9)]
#: A scan ends once the log odds are this far from the level, and moving away from it.
_FAR = 1000.0
#: A smaller relative change in the log odds is no turn. After one of `_MOVED`, it is levelling off.
_FLAT, _MOVED = 1e-7, 1e-4
#: How often the gap is halved between a position that has a value and one that has none.
_HALVINGS = 20
#: The bound gains more slowly than its guide, so a step aims at this many times its shortfall.
_OVERSHOOT = 1.5
#: How near to the level the guide is brought, where it only points the way.
_ROUGH = 1e-3
#: A peak or a trough is placed to this share of its bracket.
_TURN = 1e-4
#: The share of a bracket to which a crossing next to zero is placed, and enough steps to do so.
_CLOSED, _MOST_STEPS = 1e-130, 1000


@dataclass(frozen=True)
class Stretch:
    """Positions that reach the level. An end that is not a crossing is where the scan ended."""

    low: float
    high: float
    crosses_low: bool
    crosses_high: bool


def scan(curve: Curve, start: float, level: float, is_bounded: bool, noise: float) -> list[float]:
    """The positions, in order, that show the shape of a curve whose values have this noise."""
    found = [] if math.isnan(curve(start)) else [start]
    for sign in (-1, 1):
        path, has_moved = found[:1] if start in found else [], False
        for position in (start + sign * step for step in _STEPS):
            if math.isnan(curve(position)):
                if path:
                    path += _towards_edge(curve, path, position, level)
                    break
                continue
            path.append(position)
            if len(path) > 1 and not is_bounded:
                before, now = (curve(each) - level for each in path[-2:])
                has_levelled = is_flat(before + level, now + level, noise=noise)
                is_leaving = abs(now) > _FAR and (now - before) * now > 0
                if is_leaving or (has_levelled and has_moved):
                    break
                has_moved = has_moved or not is_flat(before + level, now + level, _MOVED, noise)
        found += path
    return sorted(set(found))


def is_flat(first: float, second: float, share: float = _FLAT, noise: float = 0.0) -> bool:
    """Whether two log odds are the same, but for the noise of computing them."""
    return abs(first - second) <= share * (1 + abs(first)) + noise


def _towards_edge(curve: Curve, path: list[float], bad: float, level: float) -> list[float]:
    """Positions nearer to where the values end, for as long as they approach the level."""
    found = path[-2:]
    known = len(found)
    for _ in range(_HALVINGS):
        gaps = [curve(each) - level for each in found[-2:]]
        if len(gaps) > 1 and ((gaps[1] - gaps[0]) * gaps[1] >= 0 or is_flat(*gaps)):
            break
        if math.isnan(curve(middle := (found[-1] + bad) / 2)):
            bad = middle
        else:
            found.append(middle)
    return found[known:]


def slopes(curve: Curve, positions: list[float], noise: float) -> list[list[float]]:
    """The positions cut at each turn, so that the curve only rises or only falls along each run."""
    turns, extreme, direction = [], 0, 0.0
    for place, position in enumerate(positions):
        best, here = curve(positions[extreme]), curve(position)
        if (here - best) * direction > 0:
            extreme = place
        elif not is_flat(best, here, noise=noise):
            if direction:
                turns.append(_turn(curve, positions[extreme - 1], position, direction))
            extreme, direction = place, math.copysign(1, here - best)
    return [
        [low, *(each for each in positions if low < each < high), high]
        for low, high in pairwise(sorted([positions[0], *turns, positions[-1]]))
    ]


def _turn(curve: Curve, low: float, high: float, direction: float) -> float:
    """The peak between two positions or, with a direction of -1, the trough."""
    found = scipy.optimize.minimize_scalar(
        lambda position: -direction * _tamed(curve(position)),
        bounds=(low, high),
        method="bounded",
        options={"xatol": _TURN * (high - low)},
    )
    return float(found.x)


def _tamed(gap: float) -> float:
    """Log odds can grow exponentially, which misleads interpolation. No value counts as low."""
    return math.asinh(-_FAR if math.isnan(gap) else gap)


def stretches(
    guide: Curve, costly: Curve, runs: list[list[float]], level: float, tolerance: float
) -> list[Stretch]:
    """Where `costly` reaches the level. At a crossing it is above it by `tolerance` at most."""
    runs = [list(run) for run in runs]
    for before, after in pairwise(runs):
        peak = after[0]
        # A bound need not peak where its guide does.
        if guide(peak) > max(level, guide(after[-1])) and not costly(peak) >= level:
            low, high = (_meeting(guide, run, level) for run in (before, after[::-1]))
            peak = _turn(costly, low, high, 1)
            before[:] = [*(each for each in before[:-1] if each < peak), peak]
            after[:] = [peak, *(each for each in after[1:] if each > peak)]
    found: list[Stretch] = []
    for run in runs:
        # An estimate of 1 throughout, as beyond a threshold, hides which way its bound goes.
        leader = costly if guide(run[-1]) == guide(run[0]) else guide
        rises = _tamed(leader(run[-1])) >= _tamed(leader(run[0]))
        uphill = run if rises else run[::-1]
        if (edge := _first_reaching(guide, costly, uphill, level, tolerance)) is None:
            continue
        crosses = edge != uphill[0]
        new = (
            Stretch(edge, run[-1], crosses, False)
            if rises
            else Stretch(run[0], edge, False, crosses)
        )
        if found and found[-1].high == new.low:
            last = found.pop()
            new = Stretch(last.low, new.high, last.crosses_low, new.crosses_high)
        found.append(new)
    return found


def _first_reaching(
    guide: Curve, costly: Curve, uphill: list[float], level: float, tolerance: float
) -> float | None:
    """The first position along a slope at which `costly` reaches the level."""
    if costly == guide:
        return _meeting(guide, uphill, level, tolerance) if guide(uphill[-1]) >= level else None
    here, stride = _meeting(guide, uphill, level), _OVERSHOOT
    while True:
        gap = costly(here) - level
        holds = gap >= 0
        if here == uphill[0 if holds else -1]:
            return here if holds else None
        # A bound of 0 or 1, or none at all, says nothing of how far there is to go.
        distance = max(abs(gap), 2 * _ROUGH) if abs(gap) < _FAR else 1.0
        there = _meeting(guide, uphill, guide(here) + (-1 if holds else 1) * stride * distance)
        there = uphill[0 if holds else -1] if there == here else there
        if (costly(there) >= level) != holds:
            return _crossing(costly, *((there, here) if holds else (here, there)), level, tolerance)
        here, stride = there, 2 * stride


def _meeting(curve: Curve, uphill: list[float], level: float, tolerance: float = _ROUGH) -> float:
    """Where a slope meets a level, or else its nearer end."""
    if curve(uphill[0]) >= level:
        return uphill[0]
    for before, position in pairwise(uphill):
        if curve(position) >= level:
            return _crossing(curve, before, position, level, tolerance)
    return uphill[-1]


def _crossing(curve: Curve, fails: float, holds: float, level: float, tolerance: float) -> float:
    """The crossing between two positions, on the side that reaches the level."""
    reaching = [holds]

    def miss(position: float) -> float:
        if (gap := curve(position) - level) >= 0:
            reaching.append(position)
        return 0.0 if 0 <= gap <= tolerance else _tamed(gap - tolerance / 2)

    # A curve with a jump, or with noise, never comes within tolerance, but its bracket closes.
    closed = _CLOSED * abs(holds - fails)
    root = scipy.optimize.brentq(miss, fails, holds, xtol=closed, maxiter=_MOST_STEPS, disp=False)
    return min(reaching, key=lambda position: abs(position - root))
