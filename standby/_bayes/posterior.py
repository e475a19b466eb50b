"""Exact Bayes estimates, by deterministic integration."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from standby._arrays import Bools, Floats, Real
from standby._bayes.estimator import SampleEstimator
from standby._bayes.grid.integration import Integrator, rows_at_once
from standby._bayes.grid.node_sample import NodeSample
from standby._bayes.priors import JointPrior, PriorLike
from standby._distributions.base import INTEGRAL_COST
from standby._errors import EstimationError
from standby._mle.estimate import Request
from standby._mle.solution import Solution
from standby._numerics.rows import chunks
from standby._progress import job, steps
from standby._reliability.quantity import Quantity

# Work is limited by counts and never by the clock, so that the same input gives the same report.
_MOST_DATA_COST = 200_000
#: Above this, a sum has three or more parts that need numerical convolution.
_MOST_MODEL_COST = 2000
_ASK = "Ask for it with --method posterior, or fit.posterior()."


class Posterior(SampleEstimator[NodeSample]):
    """The posterior of a fit. An estimate's value is the posterior mean, and `se` its deviation.

    `interval` is "equal-tailed", the default, or "hpd", the shortest.

    >>> round(fit.posterior().reliability(bound="lower").low, 2)
    0.7
    """

    _name, _tail = "posterior", "parameters"
    _if_bounded = ", and is too small to find"
    _always_median = _follows_loss = True

    def __init__(self, solution: Solution, prior: PriorLike = None) -> None:
        self._solution, self._prior = solution, JointPrior(solution.likelihood, prior)
        #: The row whose errors are raised. Another that has no posterior is NaN.
        self._first = int(np.argmin(solution.regularity.no_peak))
        #: Only the latest rows keep their nodes, so that memory does not grow with a batch.
        self._latest: tuple[range, Integrator] | None = None
        #: Those of a lone data set.
        self._samples: dict[Quantity, NodeSample] = {}
        if solution.ok.any():
            self._integrator(range(self._first, self._first + 1))

    @classmethod
    def _require_quick(cls, solution: Solution, quantity: Quantity) -> None:
        values = sum(sample.columns for sample in solution.likelihood.samples.values())
        if solution.model_cost > _MOST_MODEL_COST:
            raise EstimationError(f"Skipped, because it is slow for this model. {_ASK}")
        if values * solution.cost > _MOST_DATA_COST:
            raise EstimationError(f"Skipped, because it is slow for so many values. {_ASK}")
        if not quantity.is_probability and solution.model_cost > INTEGRAL_COST:
            raise EstimationError(f"Skipped, to save time. {_ASK}")

    def _integrator(self, rows: range) -> Integrator:
        if self._latest is None or self._latest[0] != rows:
            solution = self._solution
            own = solution if len(rows) == solution.rows else solution.some(list(rows))
            self._latest = rows, Integrator(own, self._prior.take(list(rows)))
        return self._latest[1]

    def _samples_of(self, quantity: Quantity, integrator: Integrator) -> Iterable[NodeSample]:
        samples = integrator.samples(quantity, np.arange(integrator.solution.rows))
        if self._solution.batched:
            return samples
        if quantity not in self._samples:
            self._samples[quantity] = next(samples)
        return [self._samples[quantity]]

    @job("Posterior")
    def _summarise(
        self, quantity: Quantity, summary: Callable[[NodeSample], Floats], columns: int
    ) -> tuple[Floats, Bools]:
        solution = self._solution
        found, coarse = np.full((solution.rows, columns), np.nan), np.zeros(solution.rows, bool)

        def fill(rows: range) -> None:
            try:
                integrator = self._integrator(rows)
                for sample in self._samples_of(quantity.base, integrator):
                    found[rows.start + sample.rows] = summary(sample)
                coarse[rows] = integrator.coarse
            except EstimationError:
                # A data set with no posterior must not take others with it.
                if len(rows) > 1:
                    fill(rows[: len(rows) // 2])
                    fill(rows[len(rows) // 2 :])
                elif rows[0] == self._first:
                    raise

        with np.errstate(all="ignore"):
            rows = solution.rows if solution.ok.any() else 0
            for part in steps(chunks(rows, rows_at_once(solution))):
                fill(range(part.start, part.stop))
        return found, solution.doubt(
            coarse,
            "The posterior is too far from normal for the nodes that could be afforded, so its "
            "figures may be off in the second digit. Check them with `mcmc`.",
        )

    def _limits(self, quantity: Quantity, request: Request) -> tuple[Floats, Floats, Bools]:
        """The posterior standard deviation, the equal-tailed limits and a doubt, for each row."""

        def summary(sample: NodeSample) -> Floats:
            limits = sample.quantiles(quantity, request.probabilities)
            return np.column_stack([sample.moments(quantity)[1], limits])

        found, coarse = self._summarise(quantity, summary, 3)
        no_sd = self._expectations.lacks_moment(quantity, 2) & ~np.isnan(found[:, 1])
        return np.where(no_sd, np.inf, found[:, 0]), found[:, 1:], coarse

    def pdf(self, value: ArrayLike, quantity: str = "reliability") -> Real:
        """The posterior density of R, or of another quantity, precise enough to draw."""
        return self._at(value, quantity, NodeSample.pdf)
