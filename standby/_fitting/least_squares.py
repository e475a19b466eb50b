"""Least squares of the cdf at the i-th of n values against its mean, i / (n + 1) (Swain,
Venkatraman and Wilson 1988, Journal of Statistical Computation and Simulation 29).

Under censoring, i is the adjusted rank. Samples that share a parameter add their sums of squares.
"""

import numpy as np

from standby._arrays import Floats
from standby._data.observations import Exact, Observations
from standby._data.positions import adjusted_ranks, why_unranked
from standby._data.samples import SampleBatch
from standby._distributions.base import Distribution
from standby._fitting.estimator import FittedBy
from standby._likelihood.likelihood import Likelihood
from standby._mle.search import Maximum, maximise_likelihood
from standby._numerics import jets
from standby._numerics.jets import Jet

#: The search's tolerances suit a log-likelihood, so misses are measured in this share of the
#: highest position. In a larger unit, a threshold that is close to the data would seem flat.
_UNIT = 1e-3


class Positioned(Exact):
    """Values with their plotting positions. Each has minus its squared miss as its term."""

    def log_chance(self, distribution: Distribution, order: int) -> Jet:
        values, positions = self.points
        miss = jets.exp(distribution.tails(values, order)[0], order) - positions
        return -jets.bilinear(np.multiply, miss, miss, order)

    log_likelihood = Observations.log_likelihood

    @property
    def typical(self) -> Floats:
        return self.values


class LeastSquares(FittedBy):
    """The fit by least squares of the cdf against i / (n + 1).

    >>> round(fit.least_squares().params["unit.rate"], 3)
    0.092
    """

    _name, _subject = "least-squares", "Least squares"

    @classmethod
    def _why_not(cls, sample: SampleBatch) -> str | None:
        return why_unranked(sample)

    @classmethod
    def _maximum(cls, likelihood: Likelihood) -> Maximum:
        terms = {}
        for group in likelihood.groups:
            ranks = {role: adjusted_ranks(likelihood.samples[role]) for role in group.roles}
            highest = np.hstack([x.mean_positions * (x.counts > 0) for x in ranks.values()])
            unit = np.square(_UNIT * np.where(highest.any(axis=1), highest.max(axis=1), 1))[:, None]
            for role, each in ranks.items():
                # Tied items miss their own positions as they miss the mean one, but for a constant.
                kind = Positioned(each.values, each.mean_positions, counts=each.counts / unit)
                terms[role] = SampleBatch([kind])
        # The usual starts take the failures for the whole sample. From there a search may reach
        # the plain on which the cdf is 0 at every value, and stop.
        is_plain = all(each.is_plain.all() for each in likelihood.samples.values())
        guess = None if is_plain else maximise_likelihood(likelihood).theta
        return cls._peak(likelihood, terms, guess)
