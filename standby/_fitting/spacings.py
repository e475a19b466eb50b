"""Maximum product of spacings (Cheng and Amin 1983, Journal of the Royal Statistical Society B 45).

The m exact values cut the line into m + 1 stretches, and the criterion is the product of their
chances. That is a likelihood with one item in each stretch, so the usual search maximises it. It is
at most 1, even where the likelihood itself has no bound.

A tie has the density in place of its empty stretch. A censored item has its own chance, as under a
progressive plan (Ng, Luo, Hu and Duan 2012), and an item that entered late is conditional on that.
"""

import numpy as np

from standby._blocks.base import Block
from standby._data.observations import from_ranges
from standby._data.samples import SampleBatch
from standby._fitting.estimator import FittedBy
from standby._likelihood.likelihood import Likelihood
from standby._mle.search import Maximum
from standby._numerics.accuracy import computing

#: A gap below this share of the values and of their range is a tie, since its chance would be
#: mostly rounding.
_TIED = 1e-9


class Spacings(FittedBy):
    """The fit by maximum product of spacings, which needs no peak of the likelihood.

    >>> round(fit.spacings().params["unit.rate"], 3)
    0.105
    """

    _name, _subject = "spacings", "The product of spacings"

    @classmethod
    def _why_not(cls, sample: SampleBatch) -> str | None:
        return "has failure modes" if any(kind.mode for kind in sample.observations) else None

    @classmethod
    def _maximum(cls, likelihood: Likelihood) -> Maximum:
        roles = (role for group in likelihood.groups for role in group.roles)
        blocks, samples = likelihood.named.roles, likelihood.samples
        return cls._peak(likelihood, {r: _stretches(samples[r], blocks[r]) for r in roles})


def _stretches(sample: SampleBatch, block: Block) -> SampleBatch:
    """The sample with the stretches between its exact values in their place."""
    exact = [kind for kind in sample.observations if kind.is_exact]
    x, counts, entry = np.concatenate([[k.values, k.weights, k.entries] for k in exact], axis=2)
    # Padding goes last, where it repeats the largest value.
    order = np.lexsort((entry, x, counts == 0))
    x, counts, entry = (np.take_along_axis(each, order, 1) for each in (x, counts, entry))
    seen = counts > 0
    x = np.maximum.accumulate(np.where(seen, x, x[:, :1]), axis=1)
    start = np.where(seen, entry, np.inf).min(axis=1, keepdims=True)
    with computing(quiet=True):
        lower, upper = block._reach()
    before, last = np.hstack([start, x[:, :-1]]), x[:, -1:]
    is_tied = (x - before <= _TIED * np.minimum(np.abs(x), last - x[:, :1])) | (x <= lower)
    has_last = seen[:, :1] & (last < upper)
    stretches = from_ranges(
        np.hstack([np.where(is_tied, x, before), x, last]),
        np.hstack([x, x, np.full(last.shape, np.inf)]),
        np.hstack([seen, counts - seen, has_last]).astype(int),
        np.hstack([entry, entry, start]) if any(k.entry is not None for k in exact) else None,
    )
    return SampleBatch([*stretches, *(k for k in sample.observations if not k.is_exact)])
