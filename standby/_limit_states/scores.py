"""An input as a function of its normal score, which is quick however costly its quantile is."""

import numpy as np
from scipy import special

from standby._arrays import Floats, Ints
from standby._distributions.base import Distribution
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.jets import Jet
from standby._numerics.span import Span
from standby.generated.kernels.families import lognormal, normal

#: A normal score beyond this leaves out less than 1e-300.
FARTHEST = 37.0
#: Knots are evenly spaced in u / (_KNEE + |u|): close in the bulk, and far apart in the tails.
_KNEE = 12.0
_LAST = FARTHEST / (_KNEE + FARTHEST)
#: The numbers of cells that are tried in turn. A mixture may need many.
_CELLS = (96, 384, 1536)
#: The relative error that is allowed in a tail probability, out to the score that follows.
_TOLERANCE, _CHECKED = 1e-3, 6.5


def odds_at(score: Floats) -> Floats:
    """The log odds that a normal variable is below a score."""
    return np.asarray(special.log_ndtr(score) - special.log_ndtr(-score))


def score_at(log_odds: Floats) -> Floats:
    """The inverse of `odds_at`."""
    return np.asarray(-np.sign(log_odds) * special.ndtri_exp(special.log_expit(-np.abs(log_odds))))


def score_jet(log_odds: Jet, order: int) -> Jet:
    """`score_at` with derivatives. Each pass of the chord method makes one more order exact."""

    def odds(score: Jet, order: int) -> Jet:
        tails = ([mean, jets.constant(1.0)] for mean in (score, -score))
        below, above = (jets.apply(normal.log_sf, each, order, 0.0) for each in tails)
        return below - above

    value = score_at(log_odds.value)
    score, slope = jets.constant(value), odds(jets.variable(value, 0), 1).terms[0,]
    for _ in range(order):
        score += (log_odds - odds(score, order)) * (1 / slope)
    return Jet(score.terms | {(): value})


def by_score(distribution: Distribution) -> "_Straight | _Cubics":
    """The function of (scores, the row of each, order) that gives x, and for order 1 its slope."""
    is_straight = distribution.kernels in (normal, lognormal)
    return _Straight(distribution) if is_straight else _Cubics(distribution)


class _Straight:
    """A normal input, or the exponential of one."""

    def __init__(self, distribution: Distribution) -> None:
        self._means, self._sds = map(np.ravel, np.broadcast_arrays(*distribution.values))
        self.rows, self._is_log = len(self._means), distribution.kernels is lognormal

    def __call__(self, u: Floats, rows: Ints, order: int = 0) -> list[Floats]:
        mean, sd = (each[rows] if self.rows > 1 else each for each in (self._means, self._sds))
        if not self._is_log:
            return [mean + sd * u, sd]
        x = np.exp(mean + sd * u)
        return [x, sd * x] if order else [x]


class _Cubics:
    """Hermite's cubics for x, or for its log distance from the ends that it has."""

    def __init__(self, distribution: Distribution) -> None:
        self._span = Span(distribution.lower, distribution.upper)
        self._has_ends = self._span.has_lower or self._span.has_upper
        for cells in _CELLS:
            if (error := self._fit(distribution, cells)) < _TOLERANCE:
                return
        ledger().note_sampling(error)

    def _fit(self, distribution: Distribution, cells: int) -> float:
        """Make so many cubics for each row, and give their error."""
        even = np.linspace(-_LAST, _LAST, cells + 1)[None]
        knots, span = _KNEE * even / (1 - np.abs(even)), self._span
        x = distribution.quantile(odds_at(knots))
        y = np.clip(span.coordinate(x), *span.limits()) if self._has_ends else x
        log_density = distribution.log_pdf(x, 0).value
        log_density = log_density + (span.log_stretch(y) if self._has_ends else 0.0)
        slopes = np.exp(-np.square(knots) / 2 - log_density) / np.sqrt(2 * np.pi)
        width = np.diff(knots)
        chord = np.diff(y) / width
        # A cubic whose slopes are at most three times its chord's is monotone.
        first, last = (np.fmin(each, 3 * chord) for each in (slopes[:, :-1], slopes[:, 1:]))
        square, cube = (3 * chord - 2 * first - last) / width, (first + last - 2 * chord) / width**2
        self._knots, self.rows = knots[0, :-1], len(x)
        self._coefficients = [each.ravel() for each in (y[:, :-1], first, square, cube)]

        middles = (knots[:, :-1] + width / 2)[np.abs(knots[:, :-1]) < _CHECKED][None]
        below, above = distribution.tails(self(middles, np.arange(len(x))[:, None])[0], 0)
        return float(np.fmax.reduce(np.abs(below.value - above.value - odds_at(middles)), None))

    def __call__(self, u: Floats, rows: Ints, order: int = 0) -> list[Floats]:
        u, cells = np.clip(u, -FARTHEST, FARTHEST), len(self._knots)
        place = (u / (_KNEE + np.abs(u)) + _LAST) * (cells / (2 * _LAST))
        cell = np.minimum(place.astype(int), cells - 1)
        step = u - self._knots.take(cell, mode="clip")
        cell = cell + rows * cells if self.rows > 1 else cell
        y, first, square, cube = (each.take(cell, mode="clip") for each in self._coefficients)
        y = y + step * (first + step * (square + step * cube))
        slopes = [first + step * (2 * square + 3 * step * cube)] if order else []
        if not self._has_ends:
            return [y, *slopes]
        span = self._span.take(rows.ravel()) if self.rows > 1 else self._span
        column = y.reshape(rows.size, -1)
        stretched = (each * np.exp(span.log_stretch(column)).reshape(y.shape) for each in slopes)
        return [span.point(column).reshape(y.shape), *stretched]
