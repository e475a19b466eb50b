"""R for systems whose members are all powers of one baseline, with no integral.

On the baseline's scale every member is an exponential clock, so the next to ring is each one with a
chance in proportion to its rate. A state counts the clocks that have rung, and its chance of ending
in survival is the average over the states that follow it. Every term is positive and is kept as a
log, so R and 1 - R both keep their digits. Under reversed hazards the race starts from the top,
where nothing works, and a member works once its clock has rung.
"""

from collections.abc import Callable, Sequence
from functools import partial
from math import prod
from operator import itemgetter

import numpy as np

from standby._arrays import Bools, Ints
from standby._distributions.base import Distribution
from standby._distributions.powers import Power, share_baseline
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby._numerics.rows import point_by_point
from standby.generated.kernels import algebra

#: Beyond so many states, or so many rings in a row, integration is as precise and quicker.
_MOST_STATES, _MOST_RINGS = 2048, 32
#: Clocks times states times rows, few enough to stay in the processor's cache.
_CELLS_AT_ONCE = 50_000
#: The log chances of survival and of failure, once the race has ended in each.
_ENDS = np.array([[0.0, -np.inf], [-np.inf, 0.0]])[..., None]

#: A power, and how many like members have it.
_Clocks = list[tuple[Power, int]]


def log_odds(strength: Distribution, stress: Distribution, order: int) -> Jet | None:
    """log(R / (1 - R)), if the two reduce to the exponential case and are not too large."""
    if not ((first := strength.components()) and (second := stress.components())):
        return None
    powers = [power for _, power in first + second]
    if not share_baseline(powers):
        return None
    is_reversed = powers[0].is_reversed
    if first[0][0] is strength and second[0][0] is stress:
        return _of_pair(powers[is_reversed], powers[not is_reversed], order)
    clocks: _Clocks = []
    sides = [_wired(side, 1, clocks) for side in (strength, stress)]
    if _states(clocks) > _MOST_STATES or not all(power.is_single for power in powers):
        return None
    counts = np.array([count for _, count in clocks])
    rung = np.indices(counts + 1).reshape(len(counts), -1)
    running = counts[:, None] - rung
    holds, loads = (side(rung if is_reversed else running) > 0 for side in sides)
    is_open = (holds == loads) & (holds != is_reversed)
    step = partial(_worked_back, running=running, is_open=is_open, holds=holds, order=order)
    if len(clocks) == 2 and counts.min() == 1:
        many = int(counts.argmax())
        sign = 1 if many != is_reversed else -1
        step = partial(_in_a_row, counts=running[many, is_open], many=many, sign=sign, order=order)
    elif rung[:, is_open].sum(axis=0).max() >= _MOST_RINGS:
        return None
    log_rates = [power.log_rate(order) for power, _ in clocks]
    (odds,) = point_by_point(
        lambda gaps: [step(gaps)],
        [each - log_rates[-1] for each in log_rates],
        _CELLS_AT_ONCE // int(len(clocks) * is_open.sum()),
    )
    return odds


def log_margin(strength: Distribution, stress: Distribution, order: int) -> Jet | None:
    """log E[max(strength - stress, 0)] for two Weibulls, or two Frechets, of one shape."""
    powers = [power for side in (strength, stress) if (power := side.power()) and power.is_single]
    if not (len(powers) == 2 and powers[0].has_scale and share_baseline(powers)):
        return None
    (shape,), is_reversed = powers[0].arguments, powers[0].is_reversed
    own, other = (power.log_rate(order) for power in powers[:: -1 if is_reversed else 1])
    kernel = algebra.frechet_margin if is_reversed else algebra.weibull_margin
    has_mean = np.where(is_reversed & (shape.value <= 1), np.nan, 0.0)
    return jets.apply(kernel, [shape, own, other - own], order) + has_mean


def _of_pair(first: Power, second: Power, order: int) -> Jet | None:
    """The log odds that the first outlasts the second. A share of their gamma total is beta."""
    gap = second.log_rate(order) - first.log_rate(order)
    if first.is_single and second.is_single:
        return gap
    if order and (first.lives.order or second.lives.order):
        return None
    survives, fails = (
        jets.apply(algebra.beta_tail, [jets.log_expit(odds, order)], order, a.value, b.value)
        for odds, a, b in ((gap, second.lives, first.lives), (-gap, first.lives, second.lives))
    )
    return survives - fails


def _states(clocks: _Clocks) -> int:
    return prod(count + 1 for _, count in clocks)


def _wired(distribution: Distribution, copies: int, clocks: _Clocks) -> Callable[[Ints], Ints]:
    """Add the clocks of some copies, and give how many of those work from how many of each do."""
    if power := distribution.power():
        clocks.append((power, copies))
        return itemgetter(len(clocks) - 1)
    selection, each = distribution.selection(), list[list[Callable[[Ints], Ints]]]()
    assert selection is not None
    while len(each) < copies and _states(clocks) <= _MOST_STATES:
        each.append([_wired(member, selection.copies, clocks) for member in selection.members])
    return lambda working: np.sum(
        [selection.works([member(working) for member in members]) for members in each], axis=0
    )


def _in_a_row(log_rates: Sequence[Jet], counts: Ints, many: int, sign: int, order: int) -> Jet:
    """Against a lone clock, the many must ring first at each of these counts: one product."""
    first = jets.log_expit(log_rates[many] - log_rates[1 - many] + np.log(counts)[:, None], order)
    return jets.logit(first.filled(first.value.shape).map(lambda x: x.sum(axis=0)), order) * sign


def _worked_back(
    log_rates: Sequence[Jet], running: Ints, is_open: Bools, holds: Bools, order: int
) -> Jet:
    """The log odds from the first state. Arrays have the axes (clock, state, outcome, row)."""
    rates = jets.stack([each.part((None, None, None)) for each in log_rates])
    left, ends = running.sum(axis=0), jets.constant(_ENDS + np.zeros(rates.value.shape[-1]))
    # A state's number grows by so much when a clock rings.
    strides = (len(left) // np.cumprod(running[:, 0] + 1))[:, None]
    # Each state's place in `chances`: after the two ends, those with one ring more.
    places, chances = np.where(holds, 0, 1), ends
    for count in np.unique(left[is_open]):
        states = np.flatnonzero(is_open & (left == count))
        after = places[states + strides * (running[:, states] > 0)]
        weights = rates + np.log(running[:, states, None, None])
        weights -= jets.log_sum(weights, order)
        found = jets.log_sum(weights + chances.part(after), order)
        places[states], chances = len(_ENDS) + np.arange(len(states)), jets.stack([ends, found])
    return found.part((0, 0)) - found.part((0, 1))
