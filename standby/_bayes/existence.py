"""Whether a posterior expectation exists, judged along the ridges of the posterior.

In strict theory many do not. A Weibull mean holds Gamma(1 + 1/shape), which outgrows any posterior
as the shape falls. So the rule looks only at the region that holds all but about 1e-8 of the
posterior: an expectation exists unless its integrand is infinite somewhere in that region, or at
the edge of it is neither falling nor negligible.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from standby._arrays import Bools, Floats
from standby._bayes.grid.nodes import BULK
from standby._bayes.log_posterior import LogPosterior
from standby._bayes.modes import climb
from standby._bayes.priors import JointPrior
from standby._bayes.ridges import Ridges, follow_ridges
from standby._bayes.tilted import has_far_peak
from standby._bayes.weighted_sample import linked_at
from standby._blocks.base import blocks_in
from standby._distributions.base import INTEGRAL_COST
from standby._mle.solution import Solution
from standby._numerics.accuracy import ROUGH, SKETCH, computing
from standby._numerics.rows import chunks
from standby._reliability.losses import Loss
from standby._reliability.quantities import REMAINING
from standby._reliability.quantity import Quantity

#: The region is that which the exact posterior integrates over.
_DEPTH = -np.log(BULK.cutoff)
#: An integrand below this share of its peak is negligible.
_NEGLIGIBLE = 1e-3
#: The gain at which the climb to the mode stops, and its most steps.
_STOPPING = (1e-2, 40)
#: Data sets are taken together up to so many observations.
_VALUES_AT_ONCE = 100_000


class Expectations:
    """The tails of each data set's posterior. They are traced once, when first asked about."""

    def __init__(self, solution: Solution, prior: JointPrior) -> None:
        self._solution, self._prior = solution, prior
        self._links: dict[Quantity, list[Floats]] = {}

    def diverges(self, quantity: Quantity, log_function: Callable[[Floats], Floats]) -> Bools:
        """For each data set, whether a positive function of a quantity has no expectation.

        `log_function` gives its log from the quantity's links, which have the axes (data set,
        ridge, station). The first station of every ridge is at the mode.
        """
        found = np.zeros(self._solution.rows, bool)
        if not self._solution.ok.any():
            return found
        with np.errstate(all="ignore"):
            logs = [
                ridges.heights + log_function(quantity.sign * linked)
                for ridges, linked in zip(self._ridges, self._linked(quantity.base), strict=True)
            ]
            peak = np.fmax.reduce(np.hstack([each.reshape(len(each), -1) for each in logs]), axis=1)
            for ridges, each in zip(self._ridges, logs, strict=True):
                matters = ridges.last(each) > peak[:, None] + np.log(_NEGLIGIBLE)
                found |= (matters & ridges.does_not_fall(each)).any(axis=1)
        return found | np.isposinf(peak)

    def lacks_moment(self, quantity: Quantity, power: int) -> Bools:
        """For each data set, whether a quantity has no mean (power 1) or no variance (power 2)."""
        if quantity.domain.is_bounded or self._plainly_has_moment(quantity, power):
            return np.zeros(self._solution.rows, bool)

        def log_size(linked: Floats) -> Floats:
            values = quantity.unlink(linked)
            # A distance from the mode does not depend on where the quantity has its zero.
            distances = np.where(np.isinf(values), np.inf, np.abs(values - values[:, :, :1]))
            return power * np.log(distances)

        return self.diverges(quantity, log_size)

    def lacks_estimate(self, quantity: Quantity, loss: Loss | None) -> Bools:
        """For each data set, whether the expectation that a Bayes estimate needs is infinite."""
        if loss is None:
            return self.lacks_moment(quantity, 1)
        if surely_exists(quantity, loss):
            return np.zeros(self._solution.rows, bool)
        found = self.diverges(quantity, lambda linked: loss._rate * loss._scaled(quantity, linked))
        if len(rows := np.flatnonzero(found)) and not self._solution.likelihood.thresholds:
            some, prior = self._solution.some(rows), self._prior.take(rows)
            found[rows] = ~has_far_peak(some, prior, quantity, loss)
        return found

    def _plainly_has_moment(self, quantity: Quantity, power: int) -> bool:
        """Whether theory settles it, as it does for what remains of exponential lives.

        That is at most a multiple of the longest mean life m, and with n failures seen the
        likelihood falls as m to the power -n. A proper prior falls faster than the default.
        """
        likelihood, named, prior = self._solution.likelihood, self._solution.named, self._prior
        leaves = (block for block in blocks_in(named.model) if not block._children)
        return (
            quantity == REMAINING
            and (not prior.given or all(map(prior.is_proper, range(len(named.names)))))
            and all(leaf._is_exponential for leaf in leaves)
            and all(
                (named.roles[role]._is_exponential or likelihood.is_understood(role))
                and sample.complete is not None
                and sample.columns > power + 1
                for role, sample in likelihood.samples.items()
            )
        )

    @cached_property
    def _ridges(self) -> list[Ridges]:
        """For each group, stations that hold all the parameters: the others' are at their mode."""
        solution, traced = self._solution, []
        modes = solution.theta.copy()
        for group in solution.likelihood.groups:
            whole, parts = LogPosterior(solution.likelihood, group, self._prior), []
            for part in chunks(solution.rows, _VALUES_AT_ONCE // whole.terms):
                rows = np.arange(part.start, part.stop)
                here = whole.take(rows)
                with computing(ROUGH, quiet=True):
                    start = here.coordinates.starts(solution.theta[rows][:, group.indices])
                    mode = climb(here, start, _STOPPING).point
                    modes[part, group.indices] = here.coordinates.theta(mode)
                    parts.append(
                        follow_ridges(here, mode, np.arange(here.size), _DEPTH, close=True)
                    )
            traced.append(Ridges(*map(np.concatenate, zip(*parts, strict=True))))
        for place, group in enumerate(solution.likelihood.groups):
            theta = modes[:, None, None] + 0 * traced[place].heights[..., None]
            theta[..., group.indices] = traced[place].theta
            traced[place] = traced[place]._replace(theta=theta)
        return traced

    def _linked(self, quantity: Quantity) -> list[Floats]:
        if quantity not in self._links:
            accuracy = SKETCH if self._solution.model_cost > INTEGRAL_COST else ROUGH
            self._links[quantity] = [np.full(each.heights.shape, np.nan) for each in self._ridges]
            for ridges, linked in zip(self._ridges, self._links[quantity], strict=True):
                reached = np.isfinite(ridges.heights)
                linked[reached] = linked_at(
                    self._solution, quantity, ridges.theta[reached], accuracy
                )
        return self._links[quantity]


def surely_exists(quantity: Quantity, loss: Loss | None) -> bool:
    """Whether a Bayes estimate averages something bounded."""
    return loss._is_bounded(quantity) if loss else quantity.domain.is_bounded


def no_estimate(quantity: Quantity, loss: Loss | None) -> str:
    """The start of a warning."""
    if loss:
        return (
            f"The estimate of {quantity.label} under {loss!r} does not exist: as far out as the "
            "data allow, the loss grows faster than the posterior falls, so its expectation is "
            "taken to be infinite. A c nearer to zero may have one."
        )
    return (
        f"The posterior mean of {quantity.label} does not exist: the data do not rule out a tail "
        "in which the quantity grows faster than the posterior falls, and may be infinite."
    )
