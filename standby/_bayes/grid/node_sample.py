"""A weighted sample from the nodes of an integration rule, smoothed so that it gives quantiles."""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._bayes.weighted_sample import PointEstimate, WeightedSample
from standby._numerics.domains import Domain
from standby._numerics.float64 import TINY
from standby._reliability.losses import Loss
from standby._reliability.quantity import Quantity

#: A lone line is refined by the first factor. Many lines average out one another's roughness, so
#: the factor falls as the root of their number, down to the second.
_FINEST, _COARSEST = 64, 5
#: Where a logarithmic link changes by less between nodes, they need no refining to give a mean.
_GENTLE = 1.0
#: The nodes through which a local polynomial runs.
_STENCIL = 6
#: The distribution function has so many bins, even in the asinh of a standardised link up to 6.
_BINS, _TABLE_END = 1024, 6.0
#: A density is a difference across so many bins, which smooths it.
_PDF_BINS = 6
#: Past this a logarithm has saturated: its exponential is at the end of float64.
_SATURATED = 700.0
#: Where a quantity is infinite in places, this share of the rest sets the table's scale.
_TRIMMED = 0.8
#: The relative rounding error of a link.
_ROUNDING = 1e-12
#: The intervals among which the shortest is sought, and the most on each side that smooth it.
_INTERVALS, _NEIGHBOURS = 401, 25
#: The fringe is the lightest nodes, which together hold this many times the mass left out.
_FRINGE = 300
#: The share of a mean that may come from the fringe. Up to the second, deeper nodes may settle
#: it, provided that they add no more than that.
_SETTLED, _HOPEFUL = 1e-3, 0.05
#: The tails of a bounded quantity cannot matter if its mean is this share of the range or more.
_LARGE_MEAN = 1e-2
#: A mean below this is made of saturated values, and is as good as zero.
_NOTHING = 1e-250


@lru_cache(maxsize=256)
def _refiners(count: int, factor: int) -> tuple[Floats, Floats]:
    """Matrices that interpolate even nodes `factor` times finer: by sinc, and by Lagrange."""
    fine, width = np.arange((count - 1) * factor + 1) / factor, min(_STENCIL, count)
    first = np.clip(fine.astype(int) + 1 - width // 2, 0, count - width)
    stencil, local = first[:, None] + np.arange(width), np.zeros((len(fine), count))
    for place in range(width):
        others = np.delete(stencil, place, axis=1)
        ratios = (fine[:, None] - others) / (stencil[:, [place]] - others)
        local[np.arange(len(fine)), stencil[:, place]] = ratios.prod(axis=1)
    return np.sinc(fine[:, None] - np.arange(count)), local


def _refined(linked: Floats, weights: Floats, farthest: float) -> tuple[Floats, Floats]:
    """The lines of a trapezoid rule, on the axes (node, line), with more points along each."""
    count, lines = linked.shape
    factor = max(int(_FINEST / lines**0.5), _COARSEST)
    spectral, local = _refiners(count, factor)
    fine = local @ linked
    if np.abs(linked).max() >= farthest:
        # Polynomials overshoot beside a value that has saturated.
        cell = np.minimum(np.arange(len(fine)) // factor, count - 2)
        fine = np.clip(fine, *np.sort([linked[cell], linked[cell + 1]], axis=0))
    # The root of a weight is as smooth as the weight, and its square is never negative.
    fine_weights = np.square(spectral @ np.sqrt(weights))
    # Sinc ripples far above the true weight in a tail, where a quantity may be huge.
    cells = fine_weights[:-1].reshape(count - 1, factor, lines)
    np.minimum(cells, 2 * np.maximum(weights[1:], weights[:-1])[:, None], out=cells)
    return fine, fine_weights


@lru_cache(maxsize=_NEIGHBOURS)
def _parabola(half: int) -> Floats:
    """The matrix that gives a least-squares parabola from values at -half, ..., half."""
    return np.linalg.pinv(np.vander(np.arange(-half, half + 1.0), 3))


class NodeSample(WeightedSample):
    """One data set's nodes, on the axes (node, line). Scattered points are lines of one node.

    The nodes leave out about `cutoff` of the mass, and `deeper` gives some that leave out less.
    """

    def __init__(
        self,
        domain: Domain,
        linked: Floats,
        weights: Floats,
        cutoff: float,
        deeper: Callable[[], "NodeSample"],
    ) -> None:
        self._domain, self._cutoff, self._deeper = domain, cutoff, deeper
        self._farthest = _SATURATED if domain.is_logarithmic else np.inf
        linked = np.clip(linked, -self._farthest, self._farthest)
        self._is_infinite_somewhere = not domain.is_bounded and linked.max() >= self._farthest
        self._nodes = WeightedSample(linked.reshape(1, -1), weights.reshape(1, -1))
        self._lines = linked, weights
        if len(linked) > 1:
            self._lines = _refined(linked, weights, self._farthest)
            steps = np.square(linked[1:] - linked[:-1])
            if not (domain.is_logarithmic and np.vdot(weights[1:], steps) < _GENTLE**2):
                linked, weights = self._lines
        super().__init__(linked.reshape(1, -1), weights.reshape(1, -1))

    @cached_property
    def _deep(self) -> "NodeSample":
        return self._deeper()

    @cached_property
    def _in_fringe(self) -> Ints:
        weights = self._nodes.weights[0]
        ranking = np.argsort(weights)
        return ranking[np.cumsum(weights[ranking]) < _FRINGE * self._cutoff]

    def _fringe(self, quantity: Quantity) -> tuple[float, float]:
        """The share of the mean size that comes from the fringe, and that mean size."""
        terms = (self._nodes.weights * self._nodes.sizes(quantity))[0]
        return terms[self._in_fringe].sum() / (terms.sum() + _NOTHING), terms.sum()

    def estimate_under(
        self, quantity: Quantity, loss: Loss, median: Floats
    ) -> tuple[Floats, Bools]:
        """From the nodes themselves, since a loss would magnify the ripples between them."""

        def of(sample: NodeSample) -> tuple[Floats, Bools]:
            value, shares = sample._nodes._under(quantity, loss, median)
            return value, shares[:, sample._in_fringe].sum(axis=1) > _SETTLED

        value, unsettled = of(self)
        # Far out, the integrand of a steep loss may be too narrow for any nodes.
        is_mild = loss._tilt(quantity, value, median[:, 0]) < 1
        return of(self._deep) if unsettled[0] and is_mild[0] else (value, unsettled)

    def point_estimate(self, quantity: Quantity) -> PointEstimate:
        """The mean, which is set by a tail if even deeper nodes do not settle it."""
        (mean, sd), domain, no = self.moments(quantity), self._domain, np.array([False])
        bounded = domain.is_bounded
        if bounded and mean[0] - domain.lower > _LARGE_MEAN * (domain.upper - domain.lower):
            return PointEstimate(mean, sd, no)
        if self._is_infinite_somewhere:
            return PointEstimate(mean, sd, ~no)
        share, size = self._fringe(quantity)
        if not share > _SETTLED:
            return PointEstimate(mean, sd, no)
        # The mean of a bounded quantity exists, however far out it lies.
        if bounded or share < _HOPEFUL:
            deep_share, deep_size = self._deep._fringe(quantity)
            if deep_share < _SETTLED and (bounded or deep_size < (1 + _HOPEFUL) * size):
                return PointEstimate(*self._deep.moments(quantity), no)
        return PointEstimate(mean, sd, ~no)

    def _standardised(self) -> tuple[float, float]:
        """A centre and a spread of the link that saturated values do not swamp."""
        usual = np.abs(self.linked) < self._farthest - 1
        if self._is_infinite_somewhere:
            # Values on the way to infinity would swamp them too.
            usual &= self.linked <= np.quantile(
                self.linked, _TRIMMED, weights=self.weights * usual + TINY, method="inverted_cdf"
            )
        weights = self.weights * usual + np.finfo(float).tiny
        weights /= weights.sum()
        centre = np.vdot(weights, self.linked)
        # A normal's standard deviation is this many times its mean absolute deviation.
        spread = 1.25 * np.vdot(weights, np.abs(self.linked - centre))
        rounding = _ROUNDING * (self._domain.is_logarithmic + abs(centre))
        return float(centre), float(max(spread, rounding, np.finfo(float).tiny))

    def _segments(self, centre: float, spread: float) -> tuple[Floats, Floats]:
        """The ends of segments along each line, and even masses on them that keep the variance."""
        linked, weights = self._lines
        linked = (linked - centre) * (1 / spread)
        if len(linked) == 1:
            half = linked.size**-0.25
            return linked * np.sqrt(1 - half**2 / 3) + np.array([[-half], [half]]), weights
        masses = weights[1:] + weights[:-1]
        masses[1:-1] = np.maximum(masses[1:-1] * (4 / 3) - (masses[2:] + masses[:-2]) * (1 / 6), 0)
        return linked, masses

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        centre, spread = self._standardised()
        if np.isnan(self._nodes.linked).any() or not np.isfinite(centre + spread).all():
            return np.full(_BINS, np.nan), np.full(_BINS, np.nan)
        ends, masses = self._segments(centre, spread)
        ends = np.maximum(ends, -np.sinh(_TABLE_END))
        # This is asinh, three times quicker than NumPy's and precise enough for a bin.
        u = np.log(ends + np.sqrt(np.square(ends) + 1))
        first = u.min()
        last = u.max() if self._is_infinite_somewhere else min(u.max(), _TABLE_END)
        # The small terms give a width to a sample of one value, and to a segment of no length.
        step = max(last - first, 1e-9) / _BINS
        places = np.clip((u - first) * (1 / step), 0, _BINS)
        places[::2] += 1e-5
        # The distribution function is a sum of ramps, so its slope changes at each segment's ends.
        slopes = np.zeros((len(places) + 1, places.shape[1]))
        np.divide(masses, places[1:] - places[:-1], out=slopes[1:-1])
        changes, places = (slopes[1:] - slopes[:-1]).ravel(), places.ravel()
        cells, kinks = places.astype(np.intp), np.zeros(_BINS + 3)
        later = np.bincount(cells, changes * (places - cells), _BINS + 1)
        kinks[1:-1] = np.bincount(cells, changes, _BINS + 1) - later
        kinks[2:] += later
        below = np.maximum.accumulate(kinks[:-1].cumsum().cumsum())
        return centre + spread * np.sinh(first + step * np.arange(_BINS + 2)), below / below[-1]

    def table(self, quantity: Quantity) -> tuple[Floats, Floats]:
        """Rising values of a quantity's link, and the probability below each."""
        linked, below = self._table
        return (linked, below) if quantity.sign > 0 else (-linked[::-1], 1 - below[::-1])

    def _linked_quantiles(self, quantity: Quantity, probabilities: Floats) -> Floats:
        linked, below = self.table(quantity)
        inner = np.interp(probabilities, below, linked)[None]
        # Smoothing may bring a saturated value a little way in.
        return np.where(np.abs(inner) > self._farthest - 10, np.copysign(np.inf, inner), inner)

    def _quantiles(self, quantity: Quantity, probabilities: Floats) -> Floats:
        return quantity.unlink(self._linked_quantiles(quantity, probabilities))

    def probability_above(self, quantity: Quantity, values: Floats) -> Floats:
        linked, below = self.table(quantity)
        return np.interp(quantity.link(values), linked, 1 - below)[None]

    def pdf(self, quantity: Quantity, values: Floats) -> Floats:
        linked, below = (each[::_PDF_BINS] for each in self.table(quantity))
        edges = quantity.unlink(linked)
        heights = np.nan_to_num(np.diff(below) / np.diff(edges), posinf=0)
        return np.interp(values, (edges[1:] + edges[:-1]) / 2, heights, left=0, right=0)[None]

    def _intervals(self, quantity: Quantity, level: float) -> Floats:
        below = np.arange(_INTERVALS) * ((1 - level) / (_INTERVALS - 1))
        # Interpolation is quickest if each end rises in turn.
        ends = self._linked_quantiles(quantity, below + np.array([[0], [level]])).mT
        ends[0, 0, 0], ends[0, -1, 1] = -np.inf, np.inf
        return ends

    def _narrowest(self, widths: Floats) -> Ints:
        """The width is flat at its minimum, so a parabola finds that better than a search does."""
        best = int(widths.argmin())
        half = min(_NEIGHBOURS, best // 3, (_INTERVALS - 1 - best) // 3)
        if half > 1:
            a, b, _ = _parabola(half) @ (widths[0, best - half : best + half + 1] / widths[0, best])
            best += round(min(max(-b / (2 * a), -half), half)) if 0 < a < np.inf else 0
        return np.array([best])
