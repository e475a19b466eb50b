"""A change of variable that holds still the corners of an integrand, as the parameters move them.

The derivatives of an integral are those of its integrand only if no corner, such as a threshold,
passes under the nodes. So x is replaced by T(x) = x + move(x), where the move is each corner's own
at that corner, straight between two of them, and level beyond the last. At the parameters in hand
T is the identity. Only the derivatives change, and they need no terms for the corners.
"""

from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from standby._arrays import Floats, Real
from standby._distributions.base import Distribution, Tails
from standby._distributions.moving import displaced, length_scale
from standby._errors import InputError
from standby._numerics import jets
from standby._numerics.jets import LOG_ONE, Jet
from standby._numerics.rows import RowWise, side_by_side

#: Beside a density that has no formula, a move dies out within this share of its `length_scale`.
_NEARBY = 0.03


class Warp(RowWise):
    """T for some corners. It is false if none of them moves, and then changes nothing."""

    def __init__(self, corners: Sequence[Jet]) -> None:
        # Where two corners coincide the first counts, and that must be the one that moves.
        ordered = sorted(corners, key=lambda corner: -corner.order)
        keys = dict.fromkeys(key for corner in ordered for key in corner.terms if key)
        self.knots = side_by_side(*(x.value for x in ordered)) if keys else np.empty((1, 0))
        zeros = np.zeros((len(self.knots), 1))
        self.moves = Jet(
            {key: side_by_side(*(x.terms.get(key, 0.0) + zeros for x in ordered)) for key in keys}
        )

    def __bool__(self) -> bool:
        return bool(self.moves.terms)

    def at(self, x: Floats, order: int) -> tuple[Jet, Jet]:
        """The move at each point, and the log of the slope of T there."""
        if not (order and self):
            return jets.constant(0.0), LOG_ONE
        gaps = x[..., None] - self.knots[:, None]
        sides = np.where(gaps >= 0, gaps, np.inf), np.where(gaps < 0, -gaps, np.inf)
        rows = np.arange(len(self.knots))[:, None]
        low, high = (self.moves.map(itemgetter((rows, side.argmin(axis=2)))) for side in sides)
        rise, fall = (side.min(axis=2) for side in sides)
        # Each weight is found apart, to keep its precision where it is small.
        move = low * np.fmin(fall / (rise + fall), 1) + high * np.fmin(rise / (rise + fall), 1)
        slope = (high - low) * (1 / (rise + fall)) + jets.constant(1.0)
        return move + jets.constant(0.0), jets.log(slope, order)

    def still(self, distribution: Distribution) -> Distribution:
        """The distribution of the x for which T(x) has the given one."""
        return _Warped(distribution, self) if self else distribution


def guards(distribution: Distribution, corners: Sequence[Jet]) -> list[Jet]:
    """Still points close beside those corners that move, if the density has no formula.

    It may then have corners of its own that nobody knows of, so the move is kept short.
    """
    if not (moving := [corner.value for corner in corners if corner.order]):
        return []
    x = side_by_side(*moving)
    try:
        distribution.log_pdf_in_x(x, 1)
    except InputError:
        length = _NEARBY * length_scale(distribution, x)
        return [jets.constant(each[:, None]) for each in side_by_side(x - length, x + length).T]
    return []


def common_warp(first: Distribution, second: Distribution, order: int) -> Warp:
    """The one that holds two distributions still. It leaves their order, and so R, as it is."""
    if not order:
        return Warp([])
    own, other = first.corners(), second.corners()
    return Warp([*own, *other, *guards(first, other), *guards(second, own)])


class _Warped(Distribution):
    """It equals the original, but for its derivatives. The knots are among its landmarks."""

    def __init__(self, original: Distribution, warp: Warp) -> None:
        self.original, self.warp, self.atoms = original, warp, original.atoms
        self.lower, self.upper, self.cost = original.lower, original.upper, original.cost
        marks = original.landmarks
        first, last = (each.reduce(marks, 1, keepdims=True) for each in (np.fmin, np.fmax))
        self.landmarks = side_by_side(marks, np.fmin(np.fmax(warp.knots, first), last))

    def log_pdf(self, x: Floats, order: int) -> Jet:
        move, log_slope = self.warp.at(x, order)
        return displaced(self.original, move).log_pdf(x, order) + log_slope

    def masses(self, x: Floats, order: int) -> Tails:
        return displaced(self.original, self.warp.at(x, order)[0]).masses(x, order)

    def tails(self, x: Floats, order: int) -> Tails:
        return displaced(self.original, self.warp.at(x, order)[0]).tails(x, order)

    def features(self) -> list[Real]:
        return self.original.features()

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        return self.original.sample(shape, rng)
