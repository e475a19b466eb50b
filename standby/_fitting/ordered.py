"""Fits that set each ordered value against its rank, by a term in `symbolic/_formulas/criteria.py`.

Under censoring the rank is the adjusted one. Samples that share a parameter add their criteria.
"""

from typing import ClassVar

import numpy as np

from standby._arrays import Floats
from standby._data.observations import Exact, Observations
from standby._data.positions import Ranks, adjusted_ranks, why_unranked
from standby._data.samples import SampleBatch
from standby._distributions.base import Distribution
from standby._fitting.estimator import MISS_UNIT, FittedBy, why_too_many
from standby._likelihood.likelihood import Likelihood
from standby._mle.search import Maximum, maximise_likelihood
from standby._numerics import jets
from standby._numerics.accuracy import computing
from standby._numerics.jets import Jet
from standby._reliability.location import quantile_at
from standby.generated.kernels import criteria
from standby.generated.kernels.stable import Kernel


class _AgainstCdf(Exact):
    """Values with their ranks and the sample's size. Each has minus a criterion as its term."""

    criterion: Kernel

    def log_chance(self, distribution: Distribution, order: int) -> Jet:
        values, *place = self.points
        return -jets.apply(self.criterion, distribution.tails(values, order), order, *place)

    log_likelihood = Observations.log_likelihood

    @property
    def typical(self) -> Floats:
        return self.values


class _AgainstQuantile(_AgainstCdf):
    """Values with the log odds of their positions."""

    def log_chance(self, distribution: Distribution, order: int) -> Jet:
        values, odds = self.points
        fitted = quantile_at(distribution, odds, order)
        return -jets.apply(criteria.percentiles, [fitted], order, values)


class _Ordered(FittedBy):
    #: Whether tied items have the same sum of terms at their mean rank, but for a constant.
    _pools_ties: ClassVar[bool] = True

    @classmethod
    def _why_not(cls, sample: SampleBatch) -> str | None:
        return why_unranked(sample) or (None if cls._pools_ties else why_too_many(sample))

    @classmethod
    def _terms(cls, ranks: Ranks) -> tuple[Observations, Floats]:
        """A sample's terms, and for each the size of a gross miss."""
        p = np.where(ranks.counts > 0, ranks.mean_positions, 1 / (ranks.size + 2))
        place = p * (ranks.size + 1), np.broadcast_to(ranks.size, p.shape)
        kind = _AgainstCdf(ranks.values, *place)
        kind.criterion = getattr(criteria, cls._name.replace("-", "_"))
        off, on = (kind.criterion(*place, np.log(u), np.log1p(-u))[()] for u in (p / 10, p))
        return kind, off - on

    @classmethod
    def _maximum(cls, likelihood: Likelihood) -> Maximum:
        terms = {}
        for group in likelihood.groups:
            ranks = [adjusted_ranks(likelihood.samples[role]) for role in group.roles]
            ranks = [each if cls._pools_ties else each.one_by_one() for each in ranks]
            with computing(quiet=True):
                kinds, misses = zip(*map(cls._terms, ranks), strict=True)
            gross = np.hstack(misses).max(axis=1, keepdims=True)
            unit = MISS_UNIT**2 * np.where(gross > 0, gross, 1)
            for role, kind, each in zip(group.roles, kinds, ranks, strict=True):
                terms[role] = SampleBatch([kind.replaced(kind.points, each.counts / unit)])
        # The usual starts take the failures for the whole sample. From there a search may reach
        # the plain on which the cdf is 0 at every value, and stop.
        is_plain = all(each.is_plain.all() for each in likelihood.samples.values())
        guess = None if is_plain else maximise_likelihood(likelihood).theta
        return cls._peak(likelihood, terms, guess)


class LeastSquares(_Ordered):
    """The fit by least squares of the cdf against i / (n + 1).

    >>> round(fit.least_squares().params["unit.rate"], 3)
    0.092
    """

    _name, _subject = "least-squares", "Least squares"


class WeightedLeastSquares(_Ordered):
    """The fit by least squares of the cdf, each over the variance of its uniform order statistic.

    >>> found = fit.weighted_least_squares()
    """

    _name, _subject, _pools_ties = "weighted-least-squares", "Weighted least squares", False


class CramerVonMises(_Ordered):
    """The fit that makes the Cramér-von Mises statistic least.

    >>> found = fit.cramer_von_mises()
    """

    _name, _subject = "cramer-von-mises", "The Cramér-von Mises fit"


class AndersonDarling(_Ordered):
    """The fit that makes the Anderson-Darling statistic least.

    >>> found = fit.anderson_darling()
    """

    _name, _subject = "anderson-darling", "The Anderson-Darling fit"


class Percentiles(_Ordered):
    """The fit by least squares of the values against the quantiles at i / (n + 1).

    >>> found = fit.percentiles()
    """

    _name, _subject, _pools_ties = "percentiles", "The fit by percentiles", False
    _passes_data = True

    @classmethod
    def _terms(cls, ranks: Ranks) -> tuple[Observations, Floats]:
        x, p = ranks.values, np.where(ranks.counts > 0, ranks.mean_positions, 0.5)
        spread = np.ptp(x, axis=1, keepdims=True)
        return _AgainstQuantile(x, np.log(p / (1 - p))), np.where(spread > 0, spread, x) ** 2
