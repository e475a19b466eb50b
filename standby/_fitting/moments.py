"""The method of moments. A sample gives one equation for each unknown of its block.

The moments are taken about the sample's mean, in its standard deviations, which has the same root.
Samples that share a parameter give more equations than unknowns, and these get least squares.
"""

from dataclasses import replace
from itertools import accumulate

import numpy as np
from scipy import special

from standby._data.observations import Exact
from standby._data.positions import why_unranked
from standby._data.samples import SampleBatch
from standby._distributions.base import Distribution
from standby._fitting.estimator import MISS_UNIT, FittedBy
from standby._likelihood.likelihood import Likelihood
from standby._mle.search import Maximum
from standby._numerics import jets
from standby._numerics.accuracy import computing
from standby._numerics.jets import Jet
from standby._reliability.location import quantile_at

#: A moment is a mean over the quantiles, by the tanh-sinh rule at these steps: out to 1e-144.
_STEPS = np.linspace(-6.5, 6.5, 79)[None]
#: The miss of a moment, in standard deviations, that the steps between those may show.
_TOLERANCE = 1e-5


class _Matched(Exact):
    """Values whose term is minus the squared misses of their first `number` moments."""

    number, steps = 1, _STEPS

    def log_likelihood(self, distribution: Distribution, rows: int, order: int) -> Jet:
        x, shares = self.values, self.weights / np.maximum(self.size, 1)[:, None]
        mean = np.sum(shares * x, axis=1, keepdims=True)
        sd = np.sqrt(np.sum(shares * (x - mean) ** 2, axis=1, keepdims=True))
        unit, odds = np.where(sd > 0, sd, np.abs(mean)), np.sinh(self.steps)
        weights = special.softmax(np.log(np.cosh(self.steps) / (1 + np.cosh(odds))))
        z = (jets.settled(quantile_at(distribution, odds, order)) - mean) * (1 / unit)
        powers = accumulate([z] * self.number, lambda a, b: jets.bilinear(np.multiply, a, b, order))
        total = jets.constant(0.0)
        for k, power in enumerate(powers, start=1):
            seen = np.sum(shares * ((x - mean) / unit) ** k, axis=1, keepdims=True)
            miss = (power * weights).map(lambda term: term.sum(axis=1, keepdims=True)) - seen
            total -= jets.bilinear(np.multiply, miss, miss, order) * MISS_UNIT**-2
        return total


class Moments(FittedBy):
    """The fit whose first moments, one for each unknown, are those of the sample.

    >>> round(fit.moments().params["unit.rate"], 4)
    0.119
    """

    _name, _subject, _passes_data = "moments", "The method of moments", True

    @classmethod
    def _why_not(cls, sample: SampleBatch) -> str | None:
        is_censored = any(kind.size.any() and not kind.is_exact for kind in sample.observations)
        return "is censored, so that it has no moments" if is_censored else why_unranked(sample)

    @classmethod
    def _maximum(cls, likelihood: Likelihood) -> Maximum:
        named, kinds = likelihood.named, {}
        for role in (role for group in likelihood.groups for role in group.roles):
            values, counts = likelihood.samples[role].side_by_side()
            kinds[role] = _Matched(values, counts=counts)
            kinds[role].number = len(named.indices(named.roles[role]))
        terms = {role: SampleBatch([kind]) for role, kind in kinds.items()}
        found, criterion = cls._peak(likelihood, terms), likelihood.with_samples(terms)
        errors = dict(found.errors)
        for group in likelihood.groups:
            misses = []
            for shift in 0, (_STEPS[0, 1] - _STEPS[0, 0]) / 2:
                for role in group.roles:
                    kinds[role].steps = _STEPS + shift
                with computing(quiet=True):
                    height = criterion.log_at_many(group, found.theta[:, None, group.indices])
                misses.append(MISS_UNIT * np.sqrt(-height[:, 0]))
            is_square = sum(kinds[role].number for role in group.roles) == len(group.indices)
            is_root = np.abs(misses[1] - (0 if is_square else misses[0])) < _TOLERANCE
            why = (
                f"{cls._subject} found no values of {', '.join(named.names)} that give the "
                f"moments of {' and '.join(group.roles)}. Use fit."
            )
            errors = dict.fromkeys(np.flatnonzero(~is_root).tolist(), why) | errors
        return replace(found, errors=errors)
