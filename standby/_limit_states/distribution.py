"""The distribution of a function of independent inputs.

A tail at one point is sampled directly. Many points, a density or a quantile come from a cubic
spline of the log odds through a few dozen such points, which is smooth enough to integrate.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from standby._arrays import Floats, Ints, Real
from standby._distributions.base import INTEGRAL_COST, Distribution, Tails, score_at, tails_of_odds
from standby._errors import InputError
from standby._limit_states.function import Function
from standby._limit_states.probability import log_odds_below
from standby._limit_states.state import LimitState, even_points
from standby._numerics import jets
from standby._numerics.accuracy import computing, ledger
from standby._numerics.float64 import HUGE, TINY
from standby._numerics.jets import Jet
from standby._numerics.rows import side_by_side
from standby._numerics.span import Span

#: The first knots are the quantiles, at these normal scores, of so many values.
_FIRST_SCORES, _FIRST_VALUES = np.linspace(-2.5, 2.5, 11), 1024
#: In normal scores: how far knots go, how far their error counts, and the widest gap between two.
_DEEPEST, _CHECKED, _WIDEST_GAP = 8.5, 6.5, 1.2
_MOST_ROUNDS = 9
#: For each knot. One in a tail whose error is then still as large as this ends that tail.
_MOST_LINES, _USELESS = 2**14, 0.05
#: A cubic's error on twice the spacing is 16 times as large. Half of that is relied on.
_GAIN = 8.0


class OfFunction(Distribution):
    """A function of inputs, of which at least one is random."""

    is_sampled = True
    cost = 1.5 * INTEGRAL_COST
    _without_slopes = "a Formula (write the shift or the factor into it)"

    def __init__(self, function: Function, inputs: Sequence[Distribution]) -> None:
        self.function, self.inputs = function, tuple(inputs)
        self.lower, self.upper = function.range([(each.lower, each.upper) for each in inputs])
        medians = side_by_side(*(each.near_median() for each in inputs))
        self.rows = np.arange(len(medians))[:, None]
        # It is shared with every selection of rows, so that nothing is sampled twice.
        self.whole = _Splines(function, inputs, Span(self.lower, self.upper))

    def tails(self, x: Floats, order: int) -> Tails:
        if x.shape[1] > 1:
            return tails_of_odds(self.whole.odds(self.rows, x, order)[0], order)
        rows, levels = (each.ravel() for each in np.broadcast_arrays(self.rows, x))
        odds, errors = log_odds_below(self.whole.state.posed(rows, levels), order)
        ledger().note_sampling(errors)
        return tails_of_odds(odds, order)

    def log_pdf(self, x: Floats, order: int) -> Jet:
        odds, log_slope = self.whole.odds(self.rows, x, order)
        below, above = tails_of_odds(odds, order)
        return jets.where(np.isfinite(odds.value), log_slope + below + above, jets.LOG_ZERO)

    def near_quantile(self, log_odds: Floats) -> Floats:
        return self.whole.quantile(self.rows, log_odds)

    quantile = near_quantile

    def features(self) -> list[Real]:
        knots = [self.whole.knots[row][0] for row in self.rows[:, 0]]
        padded = np.array([np.resize(each, max(map(len, knots))) for each in knots])
        return [self.whole.span.take(self.rows[:, 0]).point(padded)]

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        return np.asarray(self.function.value([each.sample(shape, rng) for each in self.inputs]))


class _Splines:
    """For each row, the log odds as a function of the span's coordinate y, straight at its ends."""

    def __init__(self, function: Function, inputs: Sequence[Distribution], ends: Span) -> None:
        self._function, self._inputs, self._ends = function, inputs, ends
        self._by_order: dict[int, tuple[list[Any], list[Any]]] = {}
        #: The most mass that lies beyond the knots.
        self._beyond = 0.0

    @cached_property
    def state(self) -> LimitState:
        return LimitState(self._function, self._inputs)

    @cached_property
    def _bulk(self) -> Floats:
        values = self.state.at_all(special.ndtri(even_points(_FIRST_VALUES, self.state.size)))
        bulk: Floats = np.quantile(values, special.ndtr(_FIRST_SCORES), axis=1).T
        if len(tied := bulk[:, 1:][np.diff(bulk) == 0]):
            raise InputError(
                f"This Formula often has just the value {round(float(tied[0]), 200) + 0:g}, so it "
                "has no density or quantiles. Set it directly against a strength or a stress, or "
                "write all the members in one formula."
            )
        return bulk

    @cached_property
    def span(self) -> Span:
        width = self._bulk[:, -1:] - self._bulk[:, :1]
        return Span(self._ends.lower, self._ends.upper, np.median(self._bulk, 1)[:, None], width)

    def _sampled(self, wanted: Sequence[Floats], order: int) -> tuple[Jet, Floats, Ints]:
        """The log odds at some coordinates of each row, their errors, and where each row ends."""
        counts = list(map(len, wanted))
        rows = np.repeat(np.arange(len(wanted)), counts)
        levels = self.span.take(rows).point(np.concatenate(wanted)[:, None])[:, 0]
        state, accuracy = self.state.posed(rows, levels), ledger().accuracy
        sparing = replace(accuracy, most_lines=min(accuracy.most_lines, _MOST_LINES))
        with computing(sparing, quiet=True):
            return *log_odds_below(state, order), np.cumsum(counts)[:-1]

    @cached_property
    def knots(self) -> list[Floats]:
        """For each row, their coordinates, their log odds and the relative error near each."""
        wanted = list(self.span.coordinate(self._bulk))
        knots = [np.empty((3, 0)) for _ in wanted]
        for _ in range(_MOST_ROUNDS):
            odds, errors, ends = self._sampled(wanted, 0)
            values = odds.value[:, 0]
            values[(errors > _USELESS) & (np.abs(score_at(values)) > _FIRST_SCORES[-1])] *= np.inf
            found = np.split(np.vstack([np.concatenate(wanted), values, errors]), ends, 1)
            joined = map(np.hstack, zip(knots, found, strict=True))
            knots = [each[:, np.argsort(each[0])] for each in joined]
            wanted = [_more_knots(*each[:2]) for each in knots]
            if not any(map(len, wanted)):
                break
        knots = [each[:, _rising(each[1])] for each in knots]
        for y, values, errors in knots:
            errors += _misses(y, values)
            errors[np.abs(score_at(values)) > _CHECKED] = 0
            # A tail that is already straight, as a power law's is, may be taken to stay so.
            chords = np.diff(values) / np.diff(y)
            bends = np.minimum(_GAIN * np.abs(chords[[0, -1]] / chords[[1, -2]] - 1), 1)
            self._beyond = max(self._beyond, *special.expit([values[0], -values[-1]]) * bends)
        return knots

    def _splines(self, order: int) -> tuple[list[Any], list[Any]]:
        """The keys of the jet's terms, and for each row one spline of them all."""
        if order not in self._by_order:
            keys: list[Any] = [()]
            values = [each[1][:, None] for each in self.knots]
            if order:
                odds, _, ends = self._sampled([each[0] for each in self.knots], order)
                keys, values = list(odds.terms), np.split(side_by_side(*odds.terms.values()), ends)
            pairs = zip(self.knots, values, strict=True)
            self._by_order[order] = keys, [_spline(each[0], terms) for each, terms in pairs]
        ledger().unsampled = max(ledger().unsampled, self._beyond)
        return self._by_order[order]

    def odds(self, rows: Ints, x: Floats, order: int) -> tuple[Jet, Jet]:
        """The log odds at each point, and the log of their slope in x."""
        span, (keys, splines) = self.span.take(rows[:, 0]), self._splines(order)
        owners, y = np.broadcast_arrays(rows, span.coordinate(x))
        terms = np.empty((2, len(keys), *y.shape))
        for row in np.unique(rows):
            here = np.flatnonzero(owners[:, 0] == row)
            terms[:, :, here] = np.moveaxis(_straight_on(splines[row], y[here]), -1, 1)
            ledger().note_sampling(np.interp(y[here], *self.knots[row][::2]))
        odds, slope = (jets.settled(Jet(dict(zip(keys, each, strict=True)))) for each in terms)
        slope.terms[()] = np.fmax(slope.value, TINY)
        return odds, jets.log(slope, order) - span.log_stretch(y)

    def quantile(self, rows: Ints, log_odds: Floats) -> Floats:
        """The inverse of `odds`."""
        owners, goals = np.broadcast_arrays(rows, log_odds)
        y, splines = np.empty(goals.shape), self._splines(0)[1]
        for row in np.unique(rows):
            here = owners[:, 0] == row
            y[here] = np.interp(goals[here], *self.knots[row][1::-1])
            # Newton's steps, each of which doubles the digits.
            for _ in range(5):
                value, slope = _straight_on(splines[row], y[here])[..., 0]
                y[here] += np.nan_to_num(np.clip(goals[here] - value, -HUGE, HUGE) / slope)
            ledger().note_sampling(np.interp(y[here], *self.knots[row][::2]))
        span = self.span.take(rows[:, 0])
        return span.point(np.clip(y, *span.limits()))


def _spline(y: Floats, values: Floats) -> Any:
    from scipy.interpolate import CubicSpline

    return CubicSpline(y, values)


def _straight_on(spline: Any, y: Floats) -> Floats:
    """A spline's values and slopes, as it runs straight on beyond its knots."""
    within = np.clip(np.nan_to_num(y), *spline.x[[0, -1]])
    slopes = spline(within, 1)
    # The slope at an end may be wild, and must at least be positive.
    chords = np.diff(spline(spline.x), axis=0) / np.diff(spline.x)[:, None]
    slopes[y < spline.x[0]], slopes[y > spline.x[-1]] = chords[0], chords[-1]
    return np.array([spline(within) + slopes * (y - within)[..., None], slopes])


def _rising(odds: Floats) -> Ints:
    """The places of the log odds that are finite, and in order from the middle outwards."""
    middle = np.abs(odds).argmin()
    up, down = odds[middle:], -odds[middle::-1]
    beyond = (each[1:] > np.maximum.accumulate(each)[:-1] for each in (down, up))
    return np.flatnonzero(np.isfinite(odds) & np.r_[next(beyond)[::-1], True, next(beyond)])


def _misses(y: Floats, odds: Floats) -> Floats:
    """The error near each knot, from how well every second one foretells those between."""
    misses = np.zeros(len(y))
    for first in (1, 2) if len(y) > 4 else ():
        left_out = np.arange(first, len(y) - 1, 2)
        others = _spline(np.delete(y, left_out), np.delete(odds, left_out))
        misses[left_out] = np.abs(others(y[left_out]) - odds[left_out]) / _GAIN
    return misses


def _more_knots(y: Floats, odds: Floats) -> Floats:
    """Coordinates that halve each gap that is too wide, and that lead further into each tail."""
    scores, good = score_at(odds), _rising(odds)
    rough = np.zeros(len(y), bool)
    rough[good] = _misses(y[good], odds[good]) > ledger().accuracy.sampling / 2
    depths = np.minimum(np.abs(scores[:-1]), np.abs(scores[1:]))
    is_wide = (np.diff(scores) > _WIDEST_GAP) | rough[:-1] | rough[1:]
    more = [((y[:-1] + y[1:]) / 2)[is_wide & (depths < _CHECKED + 1)]]
    for end, inner in ((0, 1), (-1, -2)):
        if abs(scores[end]) < _DEEPEST:
            step = (y[end] - y[inner]) / max(abs(scores[end] - scores[inner]), _WIDEST_GAP / 8)
            more.append(y[end] + step * 0.6 * _WIDEST_GAP * np.arange(1, 4))
    return np.concatenate(more)
