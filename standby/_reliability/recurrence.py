"""R and the mean margin of exponential systems, by a recurrence that has only positive terms.

Exponential lives have no memory, so the system is a Markov chain whose state counts the lives
still running. The expected reward from a state is the average of those from the states that can
follow it, weighted by their rates (first-step analysis). This module lists the states; the step
and its derivatives are generated.
"""

from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from standby._arrays import Floats, Ints
from standby._distributions.base import Distribution
from standby._distributions.family import ExponentialTotal, as_exponential
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby._numerics.rows import chunks, take
from standby._special.recurrence import FAILED, FIRST_STATE, SURVIVED, Level, work_back
from standby.generated.kernels import recurrence

#: Beyond these sizes, integration is as precise and far quicker.
_MOST_STATES = 1200
_MOST_LEVELS = 130
#: The states of a level, times the rows of a batch, whose temporaries fit the processor's cache.
_CELLS_AT_ONCE = 12_000
#: A difference that is this share of its terms keeps 13 digits.
_SAFE_SHARE = 1e-2


class Configuration(NamedTuple):
    """Each side is the `rank`-th to end of `n` lives. A strength's life may have a spare."""

    n: int
    rank: int
    has_spare: bool
    stress_n: int
    stress_rank: int


class Recurrence(NamedTuple):
    """A configuration, with the rates of the first part, its spare and the stress."""

    configuration: Configuration
    rates: tuple[Jet, Jet, Jet]

    def outcome(self, survived: bool, order: int) -> Jet:
        """R or 1 - R, as a column."""
        return self._run(False, SURVIVED if survived else FAILED, order)

    def margin(self, order: int) -> Jet:
        """E[max(strength - stress, 0)], as a column."""
        return self._run(True, None, order)

    def margin_given(self, reliability: Jet, order: int) -> Jet:
        """The same in half the time, from R.

        A stress with a constant hazard has E[min(strength, stress)] = R / hazard, and the margin
        is the rest of the mean strength.
        """
        if self.configuration.stress_rank > 1:
            return self.margin(order)
        mean = self._replace(configuration=self.configuration._replace(stress_rank=0)).margin(order)
        hazard = self.rates[-1] * self.configuration.stress_n
        found = mean - jets.apply(recurrence.ratio, [reliability, hazard], order)
        if not len(rows := np.flatnonzero(~(found.value > _SAFE_SHARE * mean.value))):
            return found
        return jets.patched(found, rows, self._replace(rates=take(self.rates, rows)).margin(order))

    def _run(self, timed: bool, rewarded: int | None, order: int) -> Jet:
        levels = _levels(self.configuration, timed)
        count = max(np.size(rate.value) for rate in self.rates)
        parts = []
        for part in chunks(count, _CELLS_AT_ONCE // max(level.size for level in levels)):
            ends = np.zeros((FIRST_STATE, part.stop - part.start))
            if rewarded is not None:
                ends[rewarded] = 1
            rates = [np.ravel(take(rate.value, part)) for rate in self.rates]
            parts.append(
                Jet(work_back(recurrence.step, recurrence.KEYS[order], levels, ends, rates))
            )
        found = jets.stack(parts).map(lambda x: x[:, None])
        if not order:
            return found
        # A change in the stress's rate is a change in the unit of time, and so in the other rates.
        *own, stress = self.rates
        unit = stress.map(lambda term: term / stress.value)
        ratios = [jets.apply(recurrence.ratio, [rate, unit], order) for rate in own]
        found = jets.chain(found.terms, ratios, order)
        return jets.apply(recurrence.ratio, [found, unit], order) if timed else found


def as_recurrence(strength: Distribution, stress: Distribution) -> Recurrence | None:
    """The recurrence that two distributions amount to, if they do and it is short."""
    (unit, n, rank), (load, stress_n, stress_rank) = strength.ranking, stress.ranking
    if (exponential := as_exponential(load)) is None:
        return None
    single = as_exponential(unit)
    if isinstance(unit, ExponentialTotal):
        first, second = (part.parameters[0] for part in unit.parts)
    elif single:
        first, second = single.parameters[0], jets.constant(1.0)
    else:
        return None
    states = rank * (1 if single else n + 1 - (rank - 1) / 2) * stress_rank
    if states > _MOST_STATES or rank + stress_rank + (0 if single else n) > _MOST_LEVELS:
        return None
    configuration = Configuration(n, rank, single is None, stress_n, stress_rank)
    return Recurrence(configuration, (first, second, exponential.parameters[0]))


@lru_cache(maxsize=128)
def _levels(configuration: Configuration, timed: bool) -> list[Level]:
    """The states (units on their first part, units on their spare, stresses ended), last first.

    A timed chain goes on after the stress has ended, and is rewarded for the time that it lasts.
    """
    n, rank, has_spare, stress_n, stress_rank = configuration
    states = [
        (alive - spares, spares, ended)
        for alive in range(n - rank + 1, n + 1)
        for spares in range(alive + 1 if has_spare else 1)
        for ended in range(stress_rank + timed)
    ]

    def events_to_come(state: tuple[int, int, int]) -> int:
        return (1 + has_spare) * state[0] + state[1] - state[2]

    states.sort(key=events_to_come)
    levels, before = [], dict[tuple[int, int, int], int]()
    for _, group in groupby(states, events_to_come):
        members = list(group)
        first, spares, ended = np.array(members, float).T[:, :, None]
        over = ended == stress_rank
        running = [first, spares, np.where(over, 0.0, stress_n - ended)]
        after = [
            [before.get((i - 1, j + has_spare, k), FAILED) for i, j, k in members],
            [before.get((i, j - 1, k), FAILED) for i, j, k in members],
            [before.get((i, j, k + 1), SURVIVED) for i, j, k in members],
        ]
        places = [_index(*each, len(before)) for each in zip(after, running, strict=True)]
        levels.append(Level(len(members), over * 1.0 if timed else 0.0, running, places))
        before = {state: number for number, state in enumerate(members, start=FIRST_STATE)}
    return levels


def _index(places: list[int], running: Floats, states: int) -> Ints | slice:
    """A slice where one will do, as it copies nothing. A stopped clock may lead anywhere."""
    used = np.flatnonzero(running)
    needed = np.array(places)[used]
    if len(set(needed)) < 2:
        only = int(needed[0]) if len(used) else FAILED
        return slice(only, only + 1)
    start = int(needed[0] - used[0])
    fits = start >= 0 and start + len(places) <= FIRST_STATE + states + 1
    if fits and (needed == start + used).all():
        return slice(start, start + len(places))
    return np.array(places)
