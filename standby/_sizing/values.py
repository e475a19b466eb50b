"""The safety factor, or the value of one parameter, that reaches a target."""

import math
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cache

import numpy as np
from scipy import special

from standby._api.models import UserModel
from standby._blocks.base import blocks_in
from standby._errors import Doubt, EstimationError, InputError, collecting_warnings, warn
from standby._mle.estimate import Estimate, figure
from standby._numerics.accuracy import SAMPLED_PROMISE
from standby._progress import pulse
from standby._reliability.quantities import RELIABILITY
from standby._sizing.answer import SLACK, Goal, Sizing, require_values
from standby._sizing.crossings import Stretch, is_flat, scan, slopes, stretches
from standby._sizing.dials import Dial, dial

#: How far above the target's log odds the answer may be: for R, and for a bound, which is costly
#: and is itself found by a search.
_TOLERANCE, _BOUND_TOLERANCE = 1e-12, 1e-6
#: Stands for infinite log odds, so that differences have values.
_CERTAIN = 1e100
#: The sentence gives enough figures to keep the odds of failure within this share of the answer's.
_ROUNDING = 0.01


class _Trials:
    """The log odds of R and of its bound at positions of a dial, each computed once."""

    def __init__(self, model: UserModel, goal: Goal, dial: Dial) -> None:
        self.model, self.goal, self.dial = model, goal, dial
        self.has_bound = goal.fit is not None and goal.level is not None
        self.bounds: dict[float, Estimate | None] = {}
        self.tried: dict[float, float] = {}
        self.doubts: dict[float, list[Doubt]] = {}
        #: Whether a value that drew a warning counts as none.
        self.is_strict = False
        self.odds = cache(self._odds)

    def design(self, value: float) -> UserModel:
        return self.goal.known(self.dial.design(self.model, value))

    def _odds(self, value: float) -> float:
        pulse(f"trying {figure(value)}")
        odds = math.nan
        with collecting_warnings() as self.doubts[value], suppress(EstimationError):
            if self.dial.allows(value) and _is_possible(design := self.design(value)):
                odds = float(np.clip(design._linked(RELIABILITY), -_CERTAIN, _CERTAIN))
        if not (self.has_bound or math.isnan(odds)):
            self.tried[value] = float(special.expit(odds))
        return odds

    def estimate(self, position: float) -> float:
        odds = self.odds(value := self.dial.value(position))
        return math.nan if self.is_strict and self.doubts[value] else odds

    def bound(self, position: float) -> float:
        if (value := self.dial.value(position)) not in self.bounds:
            pulse(f"trying {figure(value)}")
            with collecting_warnings() as heard:
                try:
                    found = self.goal.bound(lambda named: self.dial.design(named.given, value))
                except EstimationError as error:
                    if not self.bounds:
                        raise
                    found = None
                    warn(f"At {self.dial.name} = {figure(value)}: {error}")
            self.bounds[value] = found
            self.doubts[value] = self.doubts.get(value, []) + heard
        if (found := self.bounds[value]) is None:
            return math.nan
        self.tried[value] = found.low
        return float(np.clip(special.logit(np.clip(found.low, 0, 1)), -_CERTAIN, _CERTAIN))

    def written(self, position: float, rounding: str) -> str:
        """A value in few figures, rounded to the side that reaches the target."""
        value = self.dial.value(position)
        for figures in range(5, 16):
            # Lest 9 and a rounding error be written as 9.0001.
            nearest = float(f"{value:.{figures}g}")
            near = [nearest] if math.isclose(nearest, value, rel_tol=SLACK) else []
            for each in (*near, float(Context(figures, rounding).create_decimal(value))):
                if -SLACK <= self.odds(each) - self.odds(value) <= _ROUNDING:
                    return f"{each:.{figures}g}"
        return repr(value)


def _is_possible(design: UserModel) -> bool:
    inside_out = reversed(list(blocks_in(design)))
    return all(block._is_possible for block in inside_out)


def size_value(model: UserModel, goal: Goal, vary: str) -> Sizing:
    """Search the whole range of the number that `vary` names."""
    trials = _Trials(model, goal, chosen := dial(model, vary))
    _check(trials)
    level = float(special.logit(goal.target))
    # Far from a start that is sound, a warning marks the end of what float64 can do.
    trials.estimate(chosen.start)
    trials.is_strict = not trials.doubts[chosen.value(chosen.start)]
    # A formula's log odds may be sampled, and two of them may err in opposite ways.
    noise = 2 * SAMPLED_PROMISE * any(block._variables for block in blocks_in(model))
    positions = scan(trials.estimate, chosen.start, level, chosen.domain.is_bounded, noise)
    if not positions:
        raise EstimationError(f"R cannot be computed for any {chosen.words} that was tried.")
    trials.is_strict = False
    runs = slopes(trials.estimate, positions, noise)
    costly = trials.bound if trials.has_bound else trials.estimate
    tolerance = _BOUND_TOLERANCE if trials.has_bound else _TOLERANCE
    found = stretches(trials.estimate, costly, runs, level, tolerance)

    position = _answer(trials, found, runs)
    costly(position)
    value = chosen.value(position)
    bound = trials.bounds.get(value)
    crossings = [x for s in found for x, crosses in _ends(s) if crosses]
    missing = [each for each, bound in trials.bounds.items() if bound is None]
    deciding = [value, *map(chosen.value, crossings), *missing]
    for message in dict.fromkeys(each for at in deciding for each in trials.doubts.get(at, ())):
        warn(message)
    reliability = bound.value if bound else float(special.expit(trials.odds(value)))
    tried = dict(sorted(trials.tried.items()))
    return Sizing(
        None,
        vary,
        goal.target,
        trials.design(value),
        reliability,
        bound.low if bound else None,
        chosen.value(found[-1].high) if found and found[-1].crosses_high else None,
        tried,
        _sentence(trials, found, runs, value, goal.state(reliability, bound)),
        value if found else None,
    )


def _ends(stretch: Stretch) -> list[tuple[float, bool]]:
    return [(stretch.low, stretch.crosses_low), (stretch.high, stretch.crosses_high)]


def _check(trials: _Trials) -> None:
    """Refuse a question that has no meaning."""
    chosen, fit = trials.dial, trials.goal.fit
    start = chosen.value(chosen.start)
    if fit is None:
        require_values(trials.design(start))
    elif trials.has_bound and chosen.present is None:
        raise InputError(
            f"{chosen.name} was estimated, and a value chosen for it would drop its uncertainty "
            'from the bound. To make the tested strength stronger, use vary="factor" (--vary '
            "factor). To take all the other estimates as exact, give confidence_level=None "
            "(--point)."
        )
    else:
        other = set(chosen.design(trials.model, chosen.value(chosen.start + 1))._walk())
        for symmetry in fit._solution.likelihood.symmetries:
            if symmetry.exchangeable and symmetry.standby not in other:
                raise InputError(
                    f"Totals cannot tell the active part from the spare, and the effect of "
                    f"{chosen.name} depends on which is which. Give data on the parts."
                )


def _answer(trials: _Trials, found: list[Stretch], runs: list[list[float]]) -> float:
    """The position to report: an end of the highest stretch, or else the closest to the target."""
    turns = [runs[0][0], *(run[-1] for run in runs)]
    if not found:
        return max(turns, key=trials.estimate)
    for position, crosses in _ends(found[-1]):
        if crosses:
            return position
    # Every value reaches the target, and an open range has no least one.
    return min(turns, key=trials.estimate) if trials.dial.domain.is_bounded else trials.dial.start


def _sentence(
    trials: _Trials, found: list[Stretch], runs: list[list[float]], value: float, state: str
) -> str:
    chosen, goal = trials.dial, trials.goal
    moves = [trials.estimate(run[-1]) - trials.estimate(run[0]) for run in runs]
    if len(moves) > 1:
        shape = " and then ".join("rises" if move > 0 else "falls" for move in moves)
        shape = f"R {shape} as it grows."
    elif abs(moves[0]) < SLACK:
        shape = f"{'The estimate' if trials.has_bound else 'R'} does not depend on it."
    else:
        shape = "R rises with it." if moves[0] > 0 else "R falls as it grows."
    low, high = (figure(chosen.value(end)) for end in (runs[0][0], runs[-1][-1]))
    span = f"{chosen.words} from {low} to {high}"
    best = runs[0][-2:] if moves[0] > 0 else runs[0][:2]
    if not found and len(runs) == 1 and is_flat(*map(trials.estimate, (best[0], best[-1]))):
        return f"No {chosen.words} reaches {goal}. {shape} At best, {state}."
    if not found:
        return f"No {span} reaches {goal}. {shape} The closest is {figure(value)}, where {state}."
    *others, last = found
    if not (last.crosses_low or last.crosses_high):
        span = span if chosen.domain.is_bounded else f"{chosen.words} that was tried"
        return f"Every {span} reaches {goal}. {shape} At {figure(value)}, {state}."

    def limits(stretch: Stretch) -> list[str]:
        ends = zip(_ends(stretch), (ROUND_CEILING, ROUND_FLOOR), strict=True)
        return [trials.written(at, way) if crosses else "" for (at, crosses), way in ends]

    least, most = limits(last)
    where = f", where {state}" if trials.has_bound else ""
    if others:
        ranges = (
            f"from {a} to {b}" if a and b else f"from {a} up" if a else f"up to {b}"
            for a, b in map(limits, found)
        )
        listed = ", and ".join(ranges)
        return f"The {chosen.words} reaches {goal} {listed}{where}. {shape}"
    which = "smallest" if least else "largest"
    also = f" The largest is {most}." if least and most else ""
    return (
        f"The {which} {chosen.words} that reaches {goal} is {least or most}{where}.{also} {shape}"
    )
