"""A weighted sample from the nodes of an integration rule, smoothed so that it gives quantiles."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import compress
from typing import NamedTuple, TypeAlias

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._bayes.grid.product import Lines
from standby._bayes.grid.smoothing import BINS, refined, tabulated
from standby._bayes.weighted_sample import PointEstimate, WeightedSample
from standby._numerics.domains import Domain
from standby._numerics.float64 import TINY
from standby._numerics.rows import alike
from standby._reliability.losses import Loss
from standby._reliability.quantity import Quantity

#: A lone line is refined by the first factor. Many lines average out one another's roughness, so
#: the factor falls as the root of their number, down to the second.
_FINEST, _COARSEST = 64, 5
#: Where a logarithmic link changes by less between nodes, they need no refining to give a mean.
_GENTLE = 1.0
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


#: For some data sets, by their numbers, it gives samples that reach further into the tails.
_Deeper: TypeAlias = Callable[[Ints], Iterable["NodeSample"]]


class _Kind(NamedTuple):
    """What the data sets of one sample have in common."""

    #: How many times finer their lines are made, and whether a mean can do without that.
    factor: int
    is_gentle: bool
    #: Whether the link saturates somewhere, and whether the quantity is infinite there.
    saturates: bool
    is_infinite: bool


def _farthest(domain: Domain) -> float:
    return _SATURATED if domain.is_logarithmic else np.inf


def node_samples(
    domain: Domain, lines: Lines, linked: Floats, chosen: Bools, deeper: _Deeper
) -> Iterator["NodeSample"]:
    """A sample for each kind among the chosen data sets, from the links at their nodes."""
    farthest, count = _farthest(domain), len(linked)
    linked = np.clip(linked, -farthest, farthest)
    lowest, highest = linked.min(axis=(1, 2)), linked.max(axis=(1, 2))
    steps = np.square(linked[:, 1:] - linked[:, :-1]).reshape(count, -1)
    roughness = np.vecdot(lines.weights[:, 1:].reshape(count, -1), steps)
    kinds = zip(
        np.maximum(_FINEST / lines.counts**0.5, _COARSEST).astype(int),
        (domain.is_logarithmic & (roughness < _GENTLE**2)) | (linked.shape[1] == 1),
        np.maximum(-lowest, highest) >= farthest,
        (highest >= farthest) & (not domain.is_bounded),
        strict=True,
    )
    for kind, places in alike(compress(kinds, chosen)).items():
        some = np.flatnonzero(chosen)[places]
        nodes = linked[some], lines.weights[some], lines.left_out[some]
        yield NodeSample(domain, lines.rows[some], *nodes, _Kind(*kind), deeper)


class NodeSample(WeightedSample):
    """A quantity's link at the nodes of the data sets with the numbers `rows`, which rise."""

    def __init__(
        self,
        domain: Domain,
        rows: Ints,
        linked: Floats,
        weights: Floats,
        left_out: Floats,
        kind: _Kind,
        deeper: _Deeper,
    ) -> None:
        self.rows, self._domain, self._kind, self._left_out = rows, domain, kind, left_out
        self._lines, self._deeper = (linked, weights), deeper
        self._deep_samples: dict[bytes, list[tuple[Ints, NodeSample]]] = {}
        self._nodes = WeightedSample(linked, weights)
        if not kind.is_gentle:
            linked, weights = refined(linked, weights, kind.factor, kind.saturates)
        super().__init__(linked, weights)

    def _deep(self, chosen: Bools) -> list[tuple[Ints, "NodeSample"]]:
        """Samples that reach further for some data sets, each with the places of its own."""
        if (key := chosen.tobytes()) not in self._deep_samples:
            found = self._deeper(self.rows[chosen]) if chosen.any() else ()
            self._deep_samples[key] = [(self.rows.searchsorted(each.rows), each) for each in found]
        return self._deep_samples[key]

    @cached_property
    def _in_fringe(self) -> Bools:
        rising = np.sort(self._nodes.weights)
        count = (rising.cumsum(axis=1) < _FRINGE * self._left_out[:, None]).sum(axis=1)
        lightest_other = rising[np.arange(len(count)), np.minimum(count, rising.shape[1] - 1)]
        return np.asarray(self._nodes.weights < lightest_other[:, None])

    def _fringe(self, quantity: Quantity) -> tuple[Floats, Floats]:
        """The share of the mean size that comes from the fringe, and that mean size."""
        terms = self._nodes.weights * self._nodes.sizes(quantity)
        size = terms.sum(axis=1)
        return np.vecdot(terms, self._in_fringe) / (size + _NOTHING), size

    def estimate_under(
        self, quantity: Quantity, loss: Loss, median: Floats
    ) -> tuple[Floats, Bools]:
        """From the nodes themselves, since a loss would magnify the ripples between them."""

        def of(sample: NodeSample, median: Floats) -> tuple[Floats, Bools]:
            value, shares = sample._nodes._under(quantity, loss, median)
            return value, shares.sum(axis=1, where=sample._in_fringe) > _SETTLED

        value, unsettled = of(self, median)
        # Far out, the integrand of a steep loss may be too narrow for any nodes.
        is_mild = loss._tilt(quantity, value, median[:, 0]) < 1
        for places, deep in self._deep(unsettled & is_mild):
            value[places], unsettled[places] = of(deep, median[places])
        return value, unsettled

    def point_estimate(self, quantity: Quantity) -> PointEstimate:
        """The mean, which is set by a tail if even deeper nodes do not settle it."""
        (mean, sd), domain = self.moments(quantity), self._domain
        bounded = domain.is_bounded
        is_large = bounded & (mean - domain.lower > _LARGE_MEAN * (domain.upper - domain.lower))
        if self._kind.is_infinite or is_large.all():
            return PointEstimate(mean, sd, ~is_large)
        share, size = self._fringe(quantity)
        unsettled = (share > _SETTLED) & ~is_large
        # The mean of a bounded quantity exists, however far out it lies.
        for places, deep in self._deep(unsettled & (bounded | (share < _HOPEFUL))):
            deep_share, deep_size = deep._fringe(quantity)
            adds_little = bounded | (deep_size < (1 + _HOPEFUL) * size[places])
            settled = (deep_share < _SETTLED) & adds_little
            better = np.where(settled, deep.moments(quantity), (mean[places], sd[places]))
            (mean[places], sd[places]), unsettled[places] = better, ~settled
        return PointEstimate(mean, sd, unsettled)

    def _standardised(self) -> tuple[Floats, Floats]:
        """Columns with a centre and a spread of the link that saturated values do not swamp."""
        usual = np.abs(self.linked) < _farthest(self._domain) - 1
        if self._kind.is_infinite:
            # Values on the way to infinity would swamp them too.
            kept = self.weights * usual + TINY
            most = np.quantile(self.linked, _TRIMMED, axis=1, weights=kept, method="inverted_cdf")
            usual &= self.linked <= most[:, None]
        weights = self.weights
        if not usual.all():
            weights = weights * usual + np.finfo(float).tiny
            weights /= weights.sum(axis=1, keepdims=True)
        centre = np.vecdot(weights, self.linked)[:, None]
        # A normal's standard deviation is this many times its mean absolute deviation.
        spread = 1.25 * np.vecdot(weights, np.abs(self.linked - centre))[:, None]
        rounding = _ROUNDING * (self._domain.is_logarithmic + np.abs(centre))
        return centre, np.maximum(spread, np.maximum(rounding, np.finfo(float).tiny))

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        (centre, spread), (linked, weights), kind = self._standardised(), self._lines, self._kind
        scores, below = np.full((2, len(linked), BINS + 2), np.nan)
        if (known := np.isfinite(centre + spread)[:, 0]).any():
            standard = (linked - centre[..., None]) * (1 / spread[..., None])
            scores[known], below[known] = tabulated(
                standard[known], weights[known], kind.factor, kind.saturates, kind.is_infinite
            )
        return centre + spread * scores, below

    def _tables(self, quantity: Quantity) -> Iterator[tuple[Floats, Floats]]:
        """For each data set, rising values of a quantity's link and the probability below each."""
        linked, below = self._table
        if quantity.sign < 0:
            linked, below = -linked[:, ::-1], 1 - below[:, ::-1]
        return zip(linked, below, strict=True)

    def _linked_quantiles(self, quantity: Quantity, probabilities: Floats) -> Floats:
        tables = self._tables(quantity)
        inner = np.array([np.interp(probabilities, below, linked) for linked, below in tables])
        # Smoothing may bring a saturated value a little way in.
        inner[np.abs(inner) > _farthest(self._domain) - 10] *= np.inf
        return inner

    def _quantiles(self, quantity: Quantity, probabilities: Floats) -> Floats:
        return quantity.unlink(self._linked_quantiles(quantity, probabilities))

    def probability_above(self, quantity: Quantity, values: Floats) -> Floats:
        asked, tables = quantity.link(values), self._tables(quantity)
        return np.array([np.interp(asked, linked, 1 - below) for linked, below in tables])

    def pdf(self, quantity: Quantity, values: Floats) -> Floats:
        found = []
        for linked, below in self._tables(quantity):
            edges = quantity.unlink(linked[::_PDF_BINS])
            heights = np.nan_to_num(np.diff(below[::_PDF_BINS]) / np.diff(edges), posinf=0)
            found.append(np.interp(values, (edges[1:] + edges[:-1]) / 2, heights, left=0, right=0))
        return np.array(found)

    def _intervals(self, quantity: Quantity, level: float) -> Floats:
        below = np.arange(_INTERVALS) * ((1 - level) / (_INTERVALS - 1))
        # Interpolation is quickest if each end rises in turn.
        ends = self._linked_quantiles(quantity, below + np.array([[0], [level]])).mT
        ends[:, 0, 0], ends[:, -1, 1] = -np.inf, np.inf
        return ends

    def _narrowest(self, widths: Floats) -> Ints:
        """The width is flat at its minimum, so a parabola finds that better than a search does."""
        best, k = widths.argmin(axis=1, keepdims=True), np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)
        half = np.minimum(np.minimum(best, _INTERVALS - 1 - best) // 3, _NEIGHBOURS)
        near = np.take_along_axis(widths, best + np.clip(k, -half, half), axis=1)
        near /= near[:, [_NEIGHBOURS]]
        # Least squares, by polynomials that are orthogonal from -half to half.
        line, square = ((np.abs(k) <= half) * x for x in (k, k**2 - half * (half + 1) / 3))
        b, a = (np.vecdot(each, near) / np.vecdot(each, each) for each in (line, square))
        move = np.clip(-b / (2 * a), -half[:, 0], half[:, 0]).round()
        is_dip = (half[:, 0] > 1) & (a > 0) & (a < np.inf)
        return np.asarray(best[:, 0] + np.where(is_dip, move, 0), int)
