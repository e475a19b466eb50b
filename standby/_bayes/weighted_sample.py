"""The posterior distribution of one quantity as a weighted sample, and its summaries."""

from typing import NamedTuple

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._mle.solution import Solution
from standby._numerics.accuracy import ROUGH, Accuracy
from standby._numerics.float64 import HUGE
from standby._numerics.rows import chunks
from standby._reliability.losses import Loss, exponential_mean
from standby._reliability.quantity import Quantity

#: Enough to hide the cost of a call, while an integral at each still fits in memory.
_POINTS_AT_ONCE = 8192
#: A mean is set by a few draws if its Monte Carlo error is above this share of its size.
_UNSTEADY = 0.2
#: A bounded quantity that varies by less than this share of its size needs no precise tails.
_SLIGHT = 1e-3


def linked_at(
    solution: Solution, quantity: Quantity, theta: Floats, accuracy: Accuracy = ROUGH
) -> Floats:
    """A quantity's link at each of many rows of parameters."""
    linked = np.empty(len(theta))
    for part in chunks(len(theta), _POINTS_AT_ONCE):
        linked[part] = solution.linked_at(quantity, theta[part], 0, accuracy).value[:, 0]
    return linked


class PointEstimate(NamedTuple):
    """A value and a standard deviation for each row, and whether a far tail sets the mean."""

    value: Floats
    sd: Floats
    set_by_tail: Bools


class WeightedSample:
    """Values of a quantity's link, on the axes (data set, point), with weights that add up to one.

    A sample of R serves 1 - R too, so each summary is told which is wanted. A subclass says how
    mass lies between its points, and how it tells that a mean is out of its reach.
    """

    def __init__(self, linked: Floats, weights: Floats) -> None:
        self.linked, weights = (each.reshape(len(each), -1) for each in (linked, weights))
        self.weights = weights * (1 / weights.sum(axis=1, keepdims=True))

    def values(self, quantity: Quantity) -> Floats:
        return quantity.unlink(self.linked if quantity.sign > 0 else -self.linked)

    def mean_of(self, values: Floats | Bools) -> Floats:
        """The posterior expectation of anything that has a value at each point."""
        return np.asarray(np.vecdot(self.weights, values))

    def moments(self, quantity: Quantity) -> tuple[Floats, Floats]:
        """The mean and the standard deviation."""
        domain, linked = quantity.domain, self.linked * quantity.sign
        # A probability close to one varies in digits that only its complement keeps.
        high = domain.is_bounded & (self.mean_of(linked > 0) > 0.5)
        values = domain.unlink(linked * np.where(high, -1.0, 1.0)[:, None])
        centre = self.mean_of(values)
        mean = np.where(high, domain.lower + domain.upper - centre, centre)
        offsets = values - centre[:, None]
        terms = self.weights * offsets
        # The variance is never formed, since it may be beyond float64 where its root is not.
        unit = np.abs(terms).sum(axis=1) + np.finfo(float).tiny
        return mean, np.sqrt(np.vecdot(terms / unit[:, None], offsets)) * np.sqrt(unit)

    def sizes(self, quantity: Quantity) -> Floats:
        """How far each value lies from the start of the range, or else from the mean."""
        values, lower = self.values(quantity), quantity.domain.lower
        return np.abs(values - (lower if lower > -np.inf else self.mean_of(values)[:, None]))

    def quantiles(self, quantity: Quantity, probabilities: Floats) -> Floats:
        """The values with these probabilities below them. At 0 and 1 the range itself ends."""
        inner, domain = self._quantiles(quantity, probabilities), quantity.domain
        inner = np.where(probabilities <= 0, domain.lower, inner)
        return np.where(probabilities >= 1, domain.upper, inner)

    def shortest(self, quantity: Quantity, level: float) -> Floats:
        """The shortest interval that holds the given probability."""
        ends = self._intervals(quantity, level)
        # As in `moments`, the widths of intervals near the top are those of their complements.
        high = quantity.domain.is_bounded & (ends[..., :1] > 0)
        values = quantity.unlink(np.where(high, -ends, ends))
        widths = np.abs(values[..., 1] - values[..., 0])
        best = self._narrowest(np.where(np.isnan(widths), np.inf, widths))
        return quantity.unlink(ends[np.arange(len(ends)), best])

    def _narrowest(self, widths: Floats) -> Ints:
        return np.asarray(widths.argmin(axis=1))

    def _intervals(self, quantity: Quantity, level: float) -> Floats:
        """The links of intervals that hold a probability, on the axes (row, interval, end)."""
        raise NotImplementedError

    def _quantiles(self, quantity: Quantity, probabilities: Floats) -> Floats:
        raise NotImplementedError

    def probability_above(self, quantity: Quantity, values: Floats) -> Floats:
        raise NotImplementedError

    def point_estimate(self, quantity: Quantity) -> PointEstimate:
        raise NotImplementedError

    def estimate_under(
        self, quantity: Quantity, loss: Loss, median: Floats
    ) -> tuple[Floats, Bools]:
        """The Bayes estimate under a loss, and whether a tail sets it. `median` is a column."""
        raise NotImplementedError

    def _under(self, quantity: Quantity, loss: Loss, median: Floats) -> tuple[Floats, Floats]:
        """That estimate from these very points, and the share of it that each moves."""
        scaled = loss._scaled(quantity, self.linked * quantity.sign)
        centre = loss._scaled(quantity, quantity.link(median))
        domain, slight = quantity.domain, np.zeros_like(median)
        if domain.is_bounded:
            size = centre - loss._scaled(quantity, quantity.link((domain.lower + median) / 2))
            slight = _SLIGHT * np.fmin(np.abs(size), 1 / abs(loss._rate))
        mean, shares = exponential_mean(scaled, self.weights, loss._rate, centre, slight)
        return np.clip(loss._back(mean), domain.lower, domain.upper), shares


class Draws(WeightedSample):
    """Points of equal weight, with sample quantiles and the interval of Chen and Shao (1999)."""

    def __init__(self, linked: Floats) -> None:
        self.count = linked.shape[1]
        super().__init__(np.sort(linked), np.ones((1, self.count)))

    def _rising(self, quantity: Quantity) -> Floats:
        return self.linked if quantity.sign > 0 else -self.linked[:, ::-1]

    def _intervals(self, quantity: Quantity, level: float) -> Floats:
        rising, span = self._rising(quantity), min(max(int(level * self.count), 1), self.count - 1)
        return np.stack([rising[:, :-span], rising[:, span:]], axis=-1)

    def _quantiles(self, quantity: Quantity, probabilities: Floats) -> Floats:
        # Interpolation next to an infinite draw would give NaN.
        found = np.quantile(np.clip(self.values(quantity), -HUGE, HUGE), probabilities, axis=1).T
        return np.where(np.abs(found) >= HUGE / self.count, np.copysign(np.inf, found), found)

    def probability_above(self, quantity: Quantity, values: Floats) -> Floats:
        linked = quantity.link(values)
        below = np.array([row.searchsorted(linked, "right") for row in self._rising(quantity)])
        return np.where(np.isnan(self.linked[:, -1:]), np.nan, 1 - below / self.count)

    def estimate_under(
        self, quantity: Quantity, loss: Loss, median: Floats
    ) -> tuple[Floats, Bools]:
        value, shares = self._under(quantity, loss, median)
        return value, np.vecdot(shares, shares) - 1 / self.count > _UNSTEADY**2

    def point_estimate(self, quantity: Quantity) -> PointEstimate:
        mean, sd = self.moments(quantity)
        error = sd / np.sqrt(self.count - 1)
        unsteady = np.isinf(mean) | (error > _UNSTEADY * self.mean_of(self.sizes(quantity)))
        return PointEstimate(mean, error * np.sqrt(self.count), unsteady)
