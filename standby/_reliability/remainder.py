"""What a heavy tail adds to an integral beyond the last point at which it can be computed.

The coordinate u of an open end is log |x|, so for a power law the log h(u) of the integrand is a
straight line. With the fall s = -h' and the bend b = h'' at a cut u, integration by parts gives

    ∫ exp(h) beyond u  =  exp(h(u)) / s × (1 + b / s² + ...).

The first term is the remainder, and b / s² gives its error. The integral is infinite if the line
does not fall, or if it levels out as fast as that of 1 / (x log x), for which b / s² = 1.

No formula gives h' or h'' for every distribution, so both are differences on a ladder of points.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._numerics import jets
from standby._numerics.accuracy import computing, ledger
from standby._numerics.jets import Jet
from standby._numerics.quadrature import Integrand

#: The log probability beyond points u, as (u, row of each line of u).
Depth: TypeAlias = Callable[[Floats, Ints], Floats]

#: The shares of the way from the middle to the edge at which a tail is read.
_LADDER = np.linspace(0, 1, 49)[None]
#: A tail may be cut at this log probability, which tables of sums still hold in full.
_DEEP = -230.0
#: A tail that is shorter than this in u leaves nothing beyond even a table's last point ...
_LONG = 200.0
#: ... provided that, this share of the way out, the log of probability times distance is so low.
_NEARLY, _SPENT = 0.9, -60.0


class Remainder(NamedTuple):
    """Columns: where quadrature should stop, and the logs of what lies beyond and of its error."""

    edge: Floats
    log_value: Jet
    log_error: Floats


def remainder(
    integrand: Integrand, depth: Depth, middle: Floats, edge: Floats, order: int
) -> Remainder:
    """The part of each row's integral that lies out towards an open end, seen from its middle."""
    nothing, length = np.full(edge.shape, -np.inf), np.abs(edge - middle)
    # Far points are probed on purpose, and their errors show in the line.
    with computing(ledger().accuracy, quiet=True):
        near_edge = depth(middle + _NEARLY * (edge - middle), np.arange(len(edge)))
        rows = np.flatnonzero((length > _LONG) | (near_edge + length > _SPENT))
        if not len(rows):
            return Remainder(edge, jets.constant(nothing), nothing)
        found = _extrapolated(integrand, depth, middle[rows], edge[rows], rows, order)
    edge, log_error = edge.copy(), nothing.copy()
    edge[rows], log_error[rows] = found.edge, found.log_error
    return Remainder(edge, jets.patched(jets.constant(nothing), rows, found.log_value), log_error)


class _Cut(NamedTuple):
    """Columns that describe h at the cut u, from its values there and at two steps before."""

    u: Floats
    before: Floats
    step: Floats
    fall: Floats
    bend: Floats
    #: Whether h could be computed so far, and whether its bend is too small to matter.
    is_sound: Bools
    is_straight: Bools


def _cut(integrand: Integrand, depth: Depth, middle: Floats, edge: Floats, rows: Ints) -> _Cut:
    """The first deep point of the ladder where h is straight, or else the last sound one."""
    u = middle + (edge - middle) * _LADDER
    heights = integrand(u, rows, 0).value
    if (lost := ~np.isfinite(heights[:, 1:])).any():
        # A formula has overflowed or a table has ended, so the ladder is fitted to what is left.
        reach = np.where(lost, u[:, 1:], edge)[np.arange(len(u)), lost.argmax(axis=1), None]
        u = middle + (reach - middle) * _LADDER
        heights = integrand(u, rows, 0).value
    step = np.abs(u[:, 1:2] - u[:, :1])
    fall, bend = -np.diff(heights)[:, 1:] / step, np.diff(heights, 2) / step**2
    sound = np.logical_and.accumulate(np.isfinite(bend), axis=1)
    straight = np.abs(bend) * step**2 < ledger().accuracy.promise
    deep = sound & straight & (depth(u[:, 2:], rows) < _DEEP)
    place = np.where(deep.any(axis=1), deep.argmax(axis=1), np.maximum(sound.sum(axis=1) - 1, 0))
    at = np.arange(len(u))[:, None], place[:, None]
    return _Cut(u[:, 2:][at], u[:, 1:][at], step, fall[at], bend[at], sound[at], straight[at])


def _extrapolated(
    integrand: Integrand, depth: Depth, middle: Floats, edge: Floats, rows: Ints, order: int
) -> Remainder:
    cut = _cut(integrand, depth, middle, edge, rows)
    # exp(h) / s, with its derivatives in the parameters.
    before, height = (integrand(u, rows, order) for u in (cut.before, cut.u))
    log_value = height - jets.log((before - height) * (1 / cut.step), order)

    # For 1 / (x log(x)**k), b / s² is 1 / k, and the true remainder is 1 / (1 - b / s²) times ours.
    # The second part of the error is that of s, which was measured over a whole step.
    ratio = np.abs(cut.bend) / cut.fall**2
    error = 2 * ratio / np.where(cut.bend > 0, np.abs(1 - ratio), 1.0)
    error += np.abs(cut.bend) * cut.step / cut.fall

    levels_out = ~cut.is_straight & (cut.bend > 0) & (ratio > 1 - _LADDER[0, 2])
    diverges = (cut.fall * cut.step < ledger().accuracy.promise) | levels_out
    # A line that rises but bends down may yet turn beyond float64, so its infinity is in doubt.
    may_turn = ~cut.is_straight & (cut.bend < 0) & (cut.fall > cut.bend * np.abs(edge - middle))
    doubt = np.where(may_turn, np.inf, -np.inf)
    log_error = np.where(diverges, doubt, log_value.value + np.log(error))
    log_value = jets.where(diverges, jets.constant(np.inf), log_value)
    return Remainder(
        np.where(cut.is_sound, cut.u, edge),
        jets.where(cut.is_sound, log_value, jets.LOG_ZERO),
        np.where(cut.is_sound, log_error, -np.inf),
    )
