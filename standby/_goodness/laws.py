"""Tests of a law against the separate fits that its levels allow, by likelihood ratios.

Each ratio is shrunk by Bartlett's factor for a normal linear model, 1 - (p + q) / 2n, where the two
fits have p and q parameters and n failures. The p-values are still only approximate.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from standby._blocks.base import Block
from standby._blocks.laws import Levels, Predictor, with_laws
from standby._blocks.parameters import Unknown
from standby._data.labels import Labels
from standby._data.samples import SampleBatch
from standby._errors import EstimationError, InputError, collecting_warnings
from standby._likelihood.design import likelihood_of
from standby._likelihood.naming import NamedModel
from standby._mle.solution import Solution, solve
from standby._reliability.models import Unloaded

#: With more levels than this there is no test: a condition is then measured, and not set.
MOST_LEVELS = 30
_LEVEL = "level"


class LawTest(NamedTuple):
    """A likelihood-ratio test."""

    statistic: float
    freedom: int
    pvalue: float


def law_tests(solution: Solution, role: str) -> Iterator[tuple[str, LawTest]]:
    """Those that a sample allows: of its "law", and of a "common_shape" at all its levels."""
    block, sample = solution.named.roles[role], solution.likelihood.samples[role]
    labels = by_level(block, sample)
    levels = labels.conditions[_LEVEL].astype(int)
    # The ratio for a threshold is not chi-square with these degrees of freedom.
    is_regular = set(solution.named.thresholds).isdisjoint(solution.named.indices(block))
    if (count := levels.max() + 1) > MOST_LEVELS or not is_regular:
        return
    sample = SampleBatch(kind.labelled(labels, kind.source) for kind in sample.observations)
    by_levels = with_laws(block, lambda law: Levels(_LEVEL)._on(law._link))
    alone = sample.only(levels == np.arange(count)[:, None])
    # A level can show a shape of its own only if it has failures to spare.
    rich = np.flatnonzero(alone.failures > len(_alone(block)._unknowns))
    tests = {
        "law": ((block, sample), (by_levels, sample)),
        "common_shape": (
            (by_levels, sample.only(np.isin(levels, rich)[None])),
            (_alone(block), alone.take(rich)),
        ),
    }
    for name, fits in tests.items():
        try:
            (low, fewer), (high, more) = (_height(*each) for each in fits)
        except (EstimationError, InputError):
            continue
        n = float(fits[0][1].failures.sum())
        if more > fewer and (factor := (n - (fewer + more) / 2) / n) > 0:
            statistic = 2 * max(high - low, 0.0) * factor
            pvalue = float(special.chdtrc(more - fewer, statistic))
            yield name, LawTest(statistic, more - fewer, pvalue)


def by_level(block: Block, sample: SampleBatch) -> Labels:
    """A sample's labels, with one more that numbers the levels of the conditions of a block."""
    assert sample.labels is not None
    own = {name: sample.labels.conditions[name] for name in block._conditions}
    return Labels(own | {_LEVEL: Labels(own, None).levels.astype(float)}, sample.labels.batches)


def _alone(block: Block) -> Block:
    """The block at one level, where each law is a plain parameter or does nothing."""

    def plain(law: Predictor) -> object:
        return Unknown() if law._sets_level else float(law._link.unlink(0.0))

    return NamedModel(_unloaded(with_laws(block, plain))).model._strengths[0]


def _unloaded(block: Block) -> Unloaded:
    model = Unloaded()
    model._set({}, {}, [block], None)
    return model


def _height(block: Block, sample: SampleBatch) -> tuple[float, int]:
    """The highest log-likelihood and the number of parameters, summed over the data sets."""
    if not sample.rows:
        raise EstimationError("There is no level to fit.")
    with collecting_warnings():
        found = solve(likelihood_of(NamedModel(_unloaded(block)), {"system": sample}))
        if found.errors:
            raise EstimationError(next(iter(found.errors.values())))
        return float(found.height.sum()), found.theta.size
