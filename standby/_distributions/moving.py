"""A distribution at points that depend on the parameters, as x - loc does.

The point is one more variable of a jet, numbered `POINT`. A density's derivatives in it come from
SymPy and the chain rule, and a tail's follow from those, since the density is the slope of the cdf.
"""

from collections.abc import Callable
from copy import copy
from typing import Self

import numpy as np

from standby._arrays import Floats, Real
from standby._distributions.base import POINT, Distribution, Tails, tails_from
from standby._errors import InputError
from standby._numerics import jets
from standby._numerics.jets import Jet

#: Of a central difference, as a share of `length_scale`. Its error is about the square.
_STEP = 1e-3


class Moving(Distribution):
    """A distribution whose jets have their derivatives in the point too."""

    def __init__(self, still: Distribution) -> None:
        self.still, self.lower, self.upper, self.cost = still, still.lower, still.upper, still.cost

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return self.still.log_pdf_in_x(x, order)

    def masses(self, x: Floats, order: int) -> Tails:
        (below, above), density = self.still.masses(x, order), self.log_pdf(x, max(order - 1, 0))
        return _sloping_tail(below, density, 1, order), _sloping_tail(above, density, -1, order)

    def tails(self, x: Floats, order: int) -> Tails:
        below, above = self.still.tails(x, order)
        is_below = below.value < above.value
        smaller, density = jets.where(is_below, below, above), self.log_pdf(x, max(order - 1, 0))
        tail = _sloping_tail(smaller, density, np.where(is_below, 1.0, -1.0), order)
        return tails_from(tail, is_below, order)


class Sloped(Moving):
    """Where a density has no formula for its slopes in x, differences stand in for them."""

    def log_pdf(self, x: Floats, order: int) -> Jet:
        try:
            return super().log_pdf(x, order)
        except InputError:
            return by_differences(self.still, x, order)


def by_differences(still: Distribution, x: Floats, order: int, step: Floats | None = None) -> Jet:
    """The log density, with its derivatives in the point from central differences."""
    density = still.log_pdf(x, order)
    if not order:
        return density
    step = _STEP * length_scale(still, x) if step is None else step
    before, after = (by_differences(still, x + h, order - 1, step) for h in (-step, step))
    return _with_slopes(density, (after - before) * (0.5 / step), order)


def length_scale(distribution: Distribution, x: Floats) -> Floats:
    """The length over which the nearer tail changes by a factor of e, or that to an end."""
    below, above = distribution.tails(x, 0)
    length = np.exp(np.minimum(below.value, above.value) - distribution.log_pdf(x, 0).value)
    return np.asarray(
        np.minimum(length, np.minimum(x - distribution.lower, distribution.upper - x))
    )


def _with_slopes(jet: Jet, slope: Jet, order: int) -> Jet:
    """A jet with its derivatives in the point, from the jet of the first of them."""
    return Jet(jet.terms | {(POINT, *key): x for key, x in slope.terms.items() if len(key) < order})


def _sloping_tail(log_tail: Jet, log_pdf: Jet, sign: Floats | int, order: int) -> Jet:
    """A log tail with its derivatives in the point, given that its slope is sign * pdf."""
    if not order:
        return log_tail
    # Both are divided by the tail's own value, so that nothing underflows.
    size = log_tail.value
    tail, slope = jets.exp(log_tail - size, order), jets.exp(log_pdf - size, order - 1) * sign
    return Jet(jets.log(_with_slopes(tail, slope, order), order).terms | {(): size})


def substituted(jet: Jet, point: Jet, order: int) -> Jet:
    """A jet that was found at a point's value, with the point's own derivatives chained in."""
    numbers = sorted({number for key in jet.terms for number in key})
    partials = {tuple(map(numbers.index, key)): term for key, term in jet.terms.items()}
    inputs = [point if number == POINT else jets.variable(0.0, number) for number in numbers]
    return jets.settled(jets.chain(partials, inputs, order))


class Displaced(Distribution):
    """A distribution that is read at x + move. The move is zero, but has derivatives."""

    def __init__(self, moving: Moving, move: Jet) -> None:
        self.moving, self.move = moving, move
        self.lower, self.upper, self.cost = moving.lower, moving.upper, moving.cost

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return substituted(self.moving.log_pdf(x, order), self.move, order)

    def masses(self, x: Floats, order: int) -> Tails:
        below, above = self.moving.masses(x, order)
        return substituted(below, self.move, order), substituted(above, self.move, order)

    def tails(self, x: Floats, order: int) -> Tails:
        below, above = self.moving.tails(x, order)
        return substituted(below, self.move, order), substituted(above, self.move, order)


def displaced(distribution: Distribution, move: Jet) -> Distribution:
    """A distribution as read at x + move.

    The move goes down to each part, where it cancels that of the part's own threshold exactly.
    Derivatives in the point itself are wanted from formulas, or not at all.
    """
    if len(move.terms) == 1:
        return distribution
    kind = Moving if (POINT,) in move.terms else Sloped
    return distribution.displaced(move) or Displaced(kind(distribution), move)


class Composite(Distribution):
    """One whose density and tails at a point follow from its members' at that same point."""

    members: tuple[Distribution, ...]

    @property
    def member(self) -> Distribution:
        """The member, where there is only one."""
        return self.members[0]

    def _reading(self, change: Callable[[Distribution], Distribution]) -> Self:
        """Itself with members that are read differently, and are otherwise the same."""
        changed = copy(self)
        changed.members = tuple(map(change, self.members))
        return changed

    def log_pdf_in_x(self, x: Floats, order: int) -> Jet:
        return self._reading(Moving).log_pdf(x, order)

    def displaced(self, move: Jet) -> Distribution | None:
        return self._reading(lambda member: displaced(member, move))

    def corners(self) -> list[Jet]:
        return [corner for member in self.members for corner in member.corners()]

    def features(self) -> list[Real]:
        return [feature for member in self.members for feature in member.features()]
