"""The probability of a region, from ever more lines until its error is small enough.

The points are the same on every run, so the result is smooth in the parameters, but for steps
within its error where the number of lines or of design points changes.
"""

from functools import partial

import numpy as np

from standby._arrays import Floats
from standby._limit_states.lines import SCRAMBLES, ParallelLines, Rays, Sheaves, rule, sample
from standby._limit_states.search import survey
from standby._limit_states.state import LimitState
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.jets import Jet
from standby._numerics.rows import chunks

#: Lines for each scrambling of each sheaf, at first. Each round has four times as many.
_FIRST_LINES = 32
#: The error that is stated is so many standard errors.
_STANDARD_ERRORS = 3.0
#: A probability below this, which only a search visits, gets two rounds at most.
_REMOTE = 1e-30
#: These bound the memory.
_PROBLEMS_AT_ONCE, _LINES_AT_ONCE = 64, 4096


def log_odds_below(state: LimitState, order: int) -> tuple[Jet, Floats]:
    """The log odds that the function is at or below each level, and the rarer side's error."""
    log_probability, errors = log_mass(state, order)
    return jets.settled(jets.logit(log_probability, order) * state.sides[:, None]), errors


def log_mass(state: LimitState, order: int, *, of_excess: bool = False) -> tuple[Jet, Floats]:
    """The log probability of each region, as a column, and its relative error.

    With `of_excess`, it is the log of the mean distance of the function from the level there.
    """
    parts = (state.some(part) for part in chunks(len(state), _PROBLEMS_AT_ONCE))
    logs, errors = zip(*(_Tally(each, order, of_excess).result() for each in parts), strict=True)
    return jets.stack(logs), np.concatenate(errors)


class _Tally:
    """The latest mass of each problem, and its error."""

    def __init__(self, state: LimitState, order: int, of_excess: bool) -> None:
        self._state, self._order, self._of_excess = state, order, of_excess
        self._mass = jets.constant(np.zeros((len(state), 1 + of_excess)))
        self._errors = np.zeros(len(state))
        self._known = survey(state)
        #: What another method has shown each mass to exceed. Sampling errs by missing some.
        self._at_least = self._known.at_least * (not of_excess)

    def result(self) -> tuple[Jet, Floats]:
        state, known = self._state, self._known
        self._run(ParallelLines(state, known), most=np.where(known.is_complete, np.inf, 0))
        if len(crowded := np.flatnonzero(~known.is_complete)):
            self._at_least = np.fmax(self._at_least, self._mass.value[:, -1] * (1 - self._errors))
            self._run(Rays(state, known, crowded), np.full(len(state), np.inf))
        value = self._mass.value
        logs = jets.log(self._mass.map(lambda term: term / value), self._order)
        logs = Jet(logs.terms | {(): np.log(value)})
        # Both integrals come from the same points, so that their ratio loses their common scatter.
        return logs.map(np.diff) if self._of_excess else logs, self._errors

    def _run(self, sheaves: Sheaves, most: Floats) -> None:
        """Sample in rounds, while a problem's error is too large and it may have more lines."""
        state, accuracy, count = self._state, ledger().accuracy, _FIRST_LINES
        while True:
            parts = chunks(len(sheaves.cuts), _LINES_AT_ONCE // (SCRAMBLES * count))
            rounds = [
                sample(state, sheaves.take(part), count, self._order, self._of_excess)
                for part in parts
            ]
            masses, *others = zip(*rounds, strict=True)
            misses, voids, by_line = map(np.concatenate, others)
            problems, firsts, widths = np.unique(sheaves.problems, True, return_counts=True)
            mass = jets.stack(masses).map(partial(np.add.reduceat, indices=firsts))
            self._mass, value = jets.patched(self._mass, problems, mass), mass.value[:, -1]
            # Sheaves share their scramblings, so their misses may add up.
            scatter = (np.add.reduceat(misses, firsts) / value[:, None]).std(axis=1, ddof=1)
            error = _STANDARD_ERRORS * scatter / np.sqrt(SCRAMBLES)
            error = np.maximum(error, self._at_least[problems] / value - 1)
            if not value.all():
                error = np.where(value > 0, error, 1.0 * ~state.is_out_of_reach()[problems])
            void = np.add.reduceat(voids[:, 0], firsts) / mass.value[:, 0]
            self._errors[problems] = error + np.nan_to_num(void)
            allowed = np.minimum(most[problems], accuracy.most_lines) / (SCRAMBLES * widths)
            goes_on = (error > accuracy.sampling) & (4 * count <= allowed)
            goes_on &= (value > _REMOTE) | (value == 0) | (count == _FIRST_LINES)
            if not len(left := np.flatnonzero(np.repeat(goes_on, widths))):
                return
            sheaves = sheaves.take(left).adapted(rule(count, state.size)[0], by_line[left])
            count *= 4
