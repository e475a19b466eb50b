"""A costly distribution stored as Chebyshev pieces, so that sums of sums do not nest integrals.

Two functions of the span's coordinate u are stored: the log odds, log(cdf / sf), and the log of
their slope. Both tails and the density follow from them to full relative precision. A piece is
halved until its last Chebyshev coefficients are within the tolerance (Pachón, Platte and
Trefethen 2010, IMA Journal of Numerical Analysis 30). SciPy's interpolators neither choose their
own pieces nor give each row of a batch different ones.
"""

import numpy as np
from numpy.polynomial import chebyshev

from standby._arrays import Bools, Floats, Ints, Real
from standby._distributions.base import Distribution, Tails, tails_of_odds
from standby._distributions.changed import Affine
from standby._distributions.moving import by_differences
from standby._distributions.warp import Warp
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.jets import LOG_ZERO, Jet
from standby._numerics.quadrature import edges_within
from standby._numerics.rows import side_by_side
from standby._numerics.span import Span

#: A distribution that costs this much is tabulated: any convolution, but not a single integral.
_TABULATED_COST = 500
#: On each piece. More would mean fewer pieces to build, but a longer sum at every point.
_NODES = 16
#: Those nodes, and the matrix that turns values at them into coefficients.
_POINTS = chebyshev.chebpts1(_NODES)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, _NODES - 1)).T.astype(float)
#: A piece whose probabilities are all below exp(-_DEPTH) is zero.
_DEPTH = 330.0
#: The log of the absolute error that is allowed, so that pieces near that depth need not be fine.
_LOG_ERROR = 10 - _DEPTH
#: A table stays this far from an end, relatively, so that its nodes are distinct values of x.
_RESOLUTION = 1e-13
#: The relative error that a few roundings leave in x and in the log odds.
_ROUNDING = 2e-15
#: Limits for each row, on halvings and on pieces. The error that remains is reported.
_MOST_ROUNDS, _MOST_PIECES = 14, 600
#: Features are thinned to about this many, or each sum of sums would double them.
_MOST_FEATURES = 24
#: Beyond any finite coordinate, and over twice that, so that row * _STRIDE + u sorts by row.
_REACH, _STRIDE = 1000.0, 2048.0


class _Pieces:
    """The two functions for every row of a batch. A piece is (row, left u, right u)."""

    def __init__(self, distribution: Distribution, span: Span) -> None:
        self.distribution, self.span = distribution, span
        edges = edges_within(span.coordinate(distribution.landmarks), *span.limits(_RESOLUTION))
        rows, places = np.nonzero(np.diff(edges) > 0)
        pending = np.column_stack([rows, edges[rows, places], edges[rows, places + 1]])
        kept: list[Floats] = []
        values: list[Floats] = []
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            found = np.stack([jet.value for jet in self._sample(pending, 0)], axis=1)
            crowded = sum(map(len, kept)) + len(pending) > _MOST_PIECES * len(edges)
            done = self._resolved(pending, found, force=crowded or not rounds_left)
            kept.append(pending[done])
            values.append(found[done])
            rows, left, right = pending[~done].T
            if not len(rows):
                break
            halves = [(rows, left, (left + right) / 2), (rows, (left + right) / 2, right)]
            pending = np.concatenate([np.column_stack(half) for half in halves])
        pieces, found = np.concatenate(kept), np.concatenate(values)
        ranking = np.lexsort((pieces[:, 1], pieces[:, 0]))
        self.pieces, found = pieces[ranking], found[ranking]
        self.starts = self.pieces[:, 0] * _STRIDE + self.pieces[:, 1]
        self.row_starts = np.searchsorted(self.pieces[:, 0], np.arange(len(edges) + 1))
        self.odds = np.clip(np.nan_to_num(found[:, 0]), -2 * _DEPTH, 2 * _DEPTH)
        self.empty = ~np.isfinite(found).all(axis=(1, 2)) | (np.abs(self.odds).min(axis=1) > _DEPTH)
        self._series = {0: [self._fit(jets.constant(found[:, which])) for which in (0, 1)]}

    def _nodes(self, pieces: Floats) -> Floats:
        left, right = pieces[:, 1:2], pieces[:, 2:3]
        return (left + right) / 2 + (right - left) / 2 * _POINTS

    def _sample(self, pieces: Floats, order: int) -> tuple[Jet, Jet]:
        rows, u = pieces[:, 0].astype(int), self._nodes(pieces)
        distribution, span = self.distribution.take(rows), self.span.take(rows)
        below, above = distribution.tails(span.point(u), order)
        rate = distribution.log_pdf(span.point(u), order) - below - above + span.log_stretch(u)
        return below - above, rate

    def _resolved(self, pieces: Floats, found: Floats, force: bool) -> Bools:
        """Which pieces need no more halving, given the two functions at their nodes."""
        depth = np.fmin.reduce(np.abs(found[:, 0]), axis=1)
        error = np.abs(found @ _TO_SERIES)[:, :, -2:].max(axis=(1, 2))
        span = self.span.take(pieces[:, 0].astype(int))
        u = self._nodes(pieces)
        # Rounding x moves the log odds, and no table can be smoother than that.
        blur = np.abs(span.point(u)) * np.exp(found[:, 1] - span.log_stretch(u))
        noise = _ROUNDING * (np.abs(found[:, 0]) + blur).max(axis=1)
        allowed = ledger().accuracy.tolerance + noise + np.exp(depth + _LOG_ERROR)
        one_sided = np.abs(np.sign(found[:, 0]).sum(axis=1)) == _NODES
        done: Bools = (error <= allowed) | ((depth > _DEPTH) & one_sided)
        if force:
            ledger().note_step(-depth, np.where(done, 0.0, np.nan_to_num(error, nan=1.0)))
        return done | force

    def _fit(self, values: Jet) -> Jet:
        blank = self.empty[:, None]
        return values.filled(self.odds.shape).map(
            lambda term: np.ascontiguousarray((np.where(blank, 0.0, term) @ _TO_SERIES).T)
        )

    def series(self, order: int) -> list[Jet]:
        """Coefficients by degree and piece."""
        if order not in self._series:
            self._series[order] = [self._fit(jet) for jet in self._sample(self.pieces, order)]
        return self._series[order]

    def evaluate(
        self, rows: Ints, u: Floats, count: int, order: int
    ) -> tuple[list[Jet], Bools, Bools]:
        """The first `count` functions at u; which points are beyond the mass; which are low."""
        place = np.searchsorted(self.starts, rows * _STRIDE + np.clip(u, -_REACH, _REACH)) - 1
        first, last = self.row_starts[rows], self.row_starts[rows + 1] - 1
        place = np.clip(place, first, last)
        left, right = self.pieces[:, 1][place], self.pieces[:, 2][place]
        t = (2 * u - left - right) / (right - left)
        before, after = (place == first) & (t < -1), (place == last) & (t > 1)

        def clenshaw(coefficients: Floats) -> Floats:
            # NumPy's `chebval` would need every point's coefficients gathered at once.
            later: Real = 0.0
            latest: Real = 0.0
            for degree in range(_NODES - 1, 0, -1):
                later, latest = coefficients[degree][place] + double * later - latest, later
            value: Floats = coefficients[0][place] + t * later - latest
            return value

        double = 2 * t
        values = [jet.map(clenshaw) for jet in self.series(order)[:count]]
        is_low = before | (~after & (self.odds[:, 0][place] < 0))
        return values, before | after | self.empty[place], is_low

    def coordinates_of(self, row: int, log_odds: Floats) -> Floats:
        """Roughly where one row has the given log odds."""
        own = slice(self.row_starts[row], self.row_starts[row + 1])
        rising = np.maximum.accumulate(np.arcsinh(self.odds[own].ravel()))
        return np.interp(np.arcsinh(log_odds), rising, self._nodes(self.pieces[own]).ravel())


class Table(Distribution):
    """An interpolated copy of a distribution, precise for probabilities down to about 1e-125.

    A `smooth` distribution has no feature that its quantiles do not show.
    """

    cost = 8.0
    _without_slopes = "a sum of three or more parts, which is tabulated,"

    def __init__(self, distribution: Distribution, smooth: bool = False) -> None:
        self.lower, self.upper = distribution.lower, distribution.upper
        self.span = Span.around(distribution.lower, distribution.upper, distribution.landmarks)
        self.pieces = _Pieces(distribution, self.span)
        self.rows = np.arange(len(distribution.landmarks))[:, None]
        features = [] if smooth else distribution.features()
        points = np.sort(side_by_side(*features, distribution.landmarks[:, :1]), axis=1)
        self.points = points[:, :: 1 + points.shape[1] // _MOST_FEATURES]
        ledger().note_step(_LOG_ERROR, 1.0)

    def _tails(self, odds: Jet, blank: Bools, is_low: Bools, order: int) -> Tails:
        odds = jets.where(blank, jets.constant(np.where(is_low, -np.inf, np.inf)), odds)
        return tails_of_odds(odds, order)

    def tails(self, x: Floats, order: int) -> Tails:
        (odds,), blank, is_low = self.pieces.evaluate(self.rows, self.span.coordinate(x), 1, order)
        return self._tails(odds, blank, is_low, order)

    def log_pdf(self, x: Floats, order: int) -> Jet:
        u = self.span.coordinate(x)
        (odds, rate), blank, is_low = self.pieces.evaluate(self.rows, u, 2, order)
        below, above = self._tails(odds, blank, is_low, order)
        return jets.where(blank, LOG_ZERO, rate + below + above - self.span.log_stretch(u))

    def near_quantile(self, log_odds: Floats) -> Floats:
        rows, levels = np.broadcast_arrays(self.rows, log_odds)
        pairs = zip(rows[:, 0], levels, strict=True)
        return self.span.point(np.array([self.pieces.coordinates_of(*pair) for pair in pairs]))

    def features(self) -> list[Real]:
        return [self.points]

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        return self.pieces.distribution.take(self.rows[:, 0]).sample(shape, rng)


class _FromThreshold(Table):
    """A table that moves with its threshold, beside which derivatives are too steep to store."""

    log_pdf_in_x = by_differences


def affordable(distribution: Distribution) -> Distribution:
    """The distribution, or a table of it if it is too costly to sit inside another integral."""
    if distribution.cost < _TABULATED_COST or distribution.atoms:
        return distribution
    for end in distribution.corners():
        if end.order and np.any(end.value == distribution.lower):
            table = _FromThreshold(Warp([end]).still(distribution))
            return Affine(table, end - end.value, jets.constant(1.0))
    return Table(distribution)
