"""What `posterior` and `mcmc` share: the way from a weighted sample to an estimate."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from standby._arrays import Bools, Floats, Real
from standby._bayes.existence import Expectations, no_estimate
from standby._bayes.priors import JointPrior
from standby._bayes.tilted import far_mean
from standby._bayes.weighted_sample import WeightedSample
from standby._checks import choice
from standby._mle.estimate import Estimate, Request
from standby._mle.estimator import IntervalEstimator
from standby._reliability.losses import Loss, check_loss
from standby._reliability.quantities import quantity_named
from standby._reliability.quantity import Quantity

CREDIBLE = ("equal-tailed", "hpd")
#: A mean may well lie outside an interval of a lower level, and that needs no warning.
_USUAL_LEVEL = 0.8
#: A value is outside its interval only by more than this share, and this much, of rounding.
_ROUNDING, _NOTHING = 1e-9, 1e-250
#: Two integrals give an estimate only if their logs differ by this much, beside their error.
_CLEAR_TILT = 0.5
_MEDIAN = " The value given is the posterior median."
_Sample = TypeVar("_Sample", bound=WeightedSample)


class SampleEstimator(IntervalEstimator, Generic[_Sample]):
    """An estimator that holds the posterior as a weighted sample. It has `_summarise` to write."""

    #: As in results.
    _name: ClassVar[str]
    #: For the warning that a far tail sets a mean: what lies there, and what else to say.
    _tail: ClassVar[str]
    _if_bounded: ClassVar[str] = ""
    #: Whether the median stands in for such a mean even if the quantity is bounded.
    _always_median: ClassVar[bool] = False
    #: Whether it integrates afresh where a loss puts its weight beyond the sample.
    _follows_loss: ClassVar[bool] = False
    _prior: JointPrior

    @cached_property
    def _expectations(self) -> Expectations:
        return Expectations(self._solution, self._prior)

    def _summarise(
        self, quantity: Quantity, summary: Callable[[_Sample], Floats], columns: int
    ) -> tuple[Floats, Bools]:
        """A summary of a quantity's sample, with a row for each data set, and which to doubt."""
        raise NotImplementedError

    def _estimate(
        self,
        quantity: Quantity,
        /,
        interval: str | None = None,
        confidence_level: float = 0.95,
        bound: str = "two-sided",
        *,
        loss: Loss | None = None,
    ) -> Estimate:
        """`bound` is "two-sided", "lower" or "upper".

        With a `loss` the value is the Bayes estimate under it. `se` and the interval are the same.
        """
        check_loss(loss, quantity)
        request = Request.checked(confidence_level, bound)
        return self._with_interval(quantity, interval, request, loss)

    def _with_interval(
        self, quantity: Quantity, interval: str | None, request: Request, loss: Loss | None = None
    ) -> Estimate:
        interval = choice("interval", interval or CREDIBLE[0], CREDIBLE)

        def summary(sample: WeightedSample) -> Floats:
            if interval == "hpd" and request.bound == "two-sided":
                limits = sample.shortest(quantity, request.level)
            else:
                limits = sample.quantiles(quantity, request.probabilities)
            median = sample.quantiles(quantity, np.array([0.5]))
            point = sample.point_estimate(quantity)
            under = sample.estimate_under(quantity, loss, median) if loss else ()
            return np.column_stack([*point, median, limits, *under])

        found, doubtful = self._summarise(quantity, summary, 8 if loss else 6)
        found[np.isnan(found[:, 3])] = np.nan
        (mean, sd, set_by_tail, median), limits = found.T[:4], found[:, 4:6]
        solution, bounded = self._solution, quantity.domain.is_bounded
        absent = self._expectations.lacks_moment(quantity, 1) & ~np.isnan(median)
        unsettled = (set_by_tail == 1) & ~absent
        replaced = absent | (unsettled & (self._always_median or not bounded))
        value = np.where(replaced, median, mean)
        no_sd = (replaced & (not bounded)) | self._expectations.lacks_moment(quantity, 2)
        sd = np.where(no_sd & ~np.isnan(median), np.inf, sd)
        if loss:
            value, doubted = self._under(quantity, loss, found[:, 6], found[:, 7] == 1, median)
            estimate = solution.estimate(
                quantity, self._name, value, sd, limits, interval, request, doubtful | doubted
            )
            return replace(estimate, loss=loss)

        solution.doubt(
            absent, f"{no_estimate(quantity, None)}{_MEDIAN} The interval is not affected."
        )
        solution.doubt(
            unsettled,
            f"The posterior mean of {quantity.label} is set by {self._tail} far out in a tail"
            f"{self._if_bounded if bounded else ', and may be infinite'}."
            f"{_MEDIAN * bool(replaced[unsettled].any())} The interval is not affected.",
        )
        with np.errstate(invalid="ignore"):
            miss = np.maximum(limits[:, 0] - value, value - limits[:, 1])
        outside = (miss > _ROUNDING * np.abs(value) + _NOTHING) & (request.level >= _USUAL_LEVEL)
        solution.doubt(
            outside & ~(absent | unsettled),
            f"The posterior mean of {quantity.label} lies outside its own interval, because a long "
            "tail sets it. Both are right, but the interval says more.",
        )
        doubtful = doubtful | absent | unsettled | outside
        return solution.estimate(
            quantity, self._name, value, sd, limits, interval, request, doubtful
        )

    def _under(
        self, quantity: Quantity, loss: Loss, value: Floats, unsettled: Bools, median: Floats
    ) -> tuple[Floats, Bools]:
        """A sample's estimates under a loss, mended where a tail sets them, and which to doubt."""
        solution, likelihood = self._solution, self._solution.likelihood
        absent = self._expectations.lacks_estimate(quantity, loss) & ~np.isnan(median)
        value, unsettled = np.where(absent, median, value), unsettled & ~absent
        # Totals have several peaks, and a threshold has no smooth one.
        can_follow = self._follows_loss and not (likelihood.symmetries or likelihood.thresholds)
        for row in np.flatnonzero(unsettled & can_follow).tolist():
            mean = far_mean(solution.one(row), self._prior.take([row]), quantity, loss)
            with np.errstate(all="ignore"):
                far = loss._back(np.array([mean]))
            if loss._tilt(quantity, far, median[[row]])[0] > _CLEAR_TILT:
                value[row], unsettled[row] = far[0], False
        solution.doubt(
            absent, f"{no_estimate(quantity, loss)}{_MEDIAN} The interval is not affected."
        )
        solution.doubt(
            unsettled,
            f"The estimate of {quantity.label} under {loss!r} is set by {self._tail} far out in a "
            "tail, so the true one may lie farther out. The interval is not affected.",
        )
        return value, absent | unsettled

    def probability_above(self, value: ArrayLike, quantity: str = "reliability") -> Real:
        """P(R > value), or the same for "failure_probability" or "mean_remaining_strength"."""
        return self._at(value, quantity, lambda sample, *asked: sample.probability_above(*asked))

    def _at(
        self, value: ArrayLike, name: str, function: Callable[[_Sample, Quantity, Floats], Floats]
    ) -> Real:
        """A function of a quantity's sample, at a user's values of that quantity."""
        quantity = quantity_named(name)
        values = quantity.checked(value)
        found, _ = self._summarise(
            quantity, lambda sample: function(sample, quantity, values.ravel()), values.size
        )
        public: Real = self._solution.public(found.reshape(len(found), *values.shape))
        return public
