"""Where a strength Y and a stress X overlap, and what R gains from outside that range.

Both can lie between two *ends*, a and b. Quadrature covers the part between two *edges*,
a < a' < b' < b, beyond which one of them has next to no mass or float64 cannot tell x from an
end. What lies outside the edges needs no integral. With c(x) = P(Y < x | X = x), for 1 - R it is

    P(X < a') c(a)  +  P(X > b') c(b')  +  P(X > b) (1 - c(b')),

and R is the same seen in a mirror. That leaves out only the chance that X and Y fall in the same
sliver between an edge and its end, where their order is unknown. It is counted as error.
"""

from typing import NamedTuple

import numpy as np

from standby._arrays import Bools, Floats
from standby._numerics import jets
from standby._numerics.float64 import EXP_RANGE
from standby._numerics.jets import Jet
from standby._numerics.quadrature import edges_within
from standby._numerics.span import Span

#: The columns of a, a', b' and b, in a row that runs from end to end or holds only these four.
BOUNDARY = [0, 1, -2, -1]
#: Integrals end where a tail holds 1e-300, so a ratio to a log R below this would be wrong.
_LEAST_LOG_RELIABILITY = -640


class Outcomes(NamedTuple):
    """The logs of c(x), 1 - c(x), P(X < x) and P(X > x), with a column for each x."""

    fails: Jet
    survives: Jet
    below: Jet
    above: Jet

    def columns(self, chosen: list[int] | slice) -> "Outcomes":
        return Outcomes(*(each.part(np.s_[:, chosen]) for each in self))

    def outside(self, of_failure: Bools | bool, order: int) -> Jet:
        """The log of what lies outside the edges, for 1 - R or else for R."""
        fails, survives, below, above = self
        if not np.all(of_failure):
            # -Y and -X fail where Y and X survive.
            mirrored = Outcomes(survives, fails, above, below).columns(slice(None, None, -1))
            pairs = zip(self, mirrored, strict=True)
            fails, survives, below, above = (jets.where(of_failure, *pair) for pair in pairs)
        a, first_edge, last_edge, b = (np.s_[:, column, None] for column in BOUNDARY)
        before = below.part(first_edge) + fails.part(a)
        across = above.part(last_edge) + fails.part(last_edge)
        after = above.part(b) + survives.part(last_edge)
        return jets.log_add(jets.log_add(across, after, order), before, order)


def slivers(below: Jet, above: Jet) -> Floats:
    """The mass between a and a', and between b' and b, from two tails at the boundary."""
    return np.hstack([np.diff(np.exp(below.value[:, :2])), -np.diff(np.exp(above.value[:, -2:]))])


def reach(marks: Floats) -> tuple[Floats, Floats]:
    """The first and last of some landmarks, beyond which there is next to no mass."""
    return np.fmin.reduce(marks, 1, keepdims=True), np.fmax.reduce(marks, 1, keepdims=True)


def edges_at(span: Span, marks: Floats, first: Floats, last: Floats, resolution: float) -> Floats:
    """The coordinates of the landmarks from `first` to `last`; all zero if the span is empty."""
    low, high = span.limits(resolution)
    low = np.minimum(np.fmax(low, span.coordinate(first)), EXP_RANGE)
    high = np.fmin(high, span.coordinate(last))
    return np.where(span.width <= 0, 0.0, edges_within(span.coordinate(marks), low, high))


def given_survival(log_margin: Jet, log_reliability: Jet) -> Jet:
    """The log of the mean margin over R, or NaN where R is too small to divide by."""
    too_rare = log_reliability.value < _LEAST_LOG_RELIABILITY
    return log_margin - log_reliability + np.where(too_rare, np.nan, 0.0)
