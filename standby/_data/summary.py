"""A sample of which only n, the mean and the standard deviation were kept.

Where the log density is a quadratic in x, all samples that share those three have one likelihood.
So made-up values stand in for the real ones, and whatever would look at them is refused.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from standby._arrays import Floats, Ints
from standby._blocks.auto import has_auto
from standby._blocks.base import Block
from standby._blocks.node import Binder
from standby._data.hazards import typical_values
from standby._data.observations import Exact, Seen
from standby._data.plan import StatedPlan
from standby._data.samples import SampleBatch
from standby._distributions.base import Distribution
from standby._errors import UnidentifiedError
from standby._numerics import jets
from standby._numerics.accuracy import computing

#: A log density is a quadratic if one fits it to this share of its size, which allows for rounding.
_QUADRATIC = 1e-9


@dataclass(frozen=True, repr=False)
class Summary(StatedPlan):
    """A complete test whose values were not recorded."""

    n: int
    _allows = ("counts",)
    _goes_by_order = True

    @property
    def size(self) -> int:
        return self.n

    def stand_ins(self, mean: float, sd: float) -> tuple[list[float], list[int]]:
        """Values and their counts. No sample with these moments has a larger least value."""
        step = sd / self.n**0.5
        return [mean - step, mean + (self.n - 1) * step], [self.n - 1, 1]

    def _record(self, values: Floats, counts: Ints, seen: Seen) -> Seen:
        return seen

    def _expected(self, distribution: Distribution, levels: Floats, weights: Floats) -> Seen:
        values, shares = typical_values(distribution, levels, weights)
        return [Exact(values, counts=np.broadcast_to(self.n * shares, values.shape))]

    def _draw(self, distribution: Distribution, tests: int, rng: np.random.Generator) -> Seen:
        return [Exact(self._values(distribution, tests, rng))]


def _is_summary(sample: SampleBatch) -> bool:
    return any(isinstance(plan, Summary) for plan in sample.stated_plans)


def require_values(method: str, samples: Mapping[str, SampleBatch]) -> None:
    """Refuse a method that looks at the values, if a sample has none."""
    for role in (role for role, sample in samples.items() if _is_summary(sample)):
        raise UnidentifiedError(
            f"{method} needs the values of {role}, of which only n, the mean and the sd were given."
        )


def require_sufficient(role: str, block: Block, sample: SampleBatch) -> None:
    """Refuse a summary for a block whose likelihood it does not determine."""
    if _is_summary(sample) and (has_auto(block) or not _is_quadratic(block, sample)):
        raise UnidentifiedError(
            f"{role} has only n, the mean and the sd, which do not suffice for its distribution. "
            "They do for Normal() and Exponential(). For another family, give the values."
        )


def ordinary_binder(block: Block) -> Binder:
    """Values for a block's unknowns that lie in every domain, and are not alike."""
    values = zip(block._unknowns, np.linspace(0.3, 0.7, len(block._unknowns)), strict=True)
    return Binder({str(unknown.name): jets.constant(value) for unknown, value in values})


def _is_quadratic(block: Block, sample: SampleBatch) -> bool:
    """Try it at ordinary parameters: round the origin, round the data, and at both together."""
    binder = ordinary_binder(block)
    data, steps = sample.observations[0].values[0], np.linspace(-3.1, 3.3, 33)
    with computing(quiet=True):
        lower, upper = block._reach()
        for x in steps, data.min() + np.ptp(data) * steps, np.append(steps, data.max() * steps):
            x = x[(x > lower) & (x < upper)]
            logs = binder.distribution(block).log_observed(x[None], 0).value.ravel()
            if not np.isfinite(logs).all():
                return False
            if len(np.unique(x)) > 3:
                misfit = logs - np.polynomial.Polynomial.fit(x, logs, 2)(x)
                if np.abs(misfit).max() > _QUADRATIC * np.abs(logs).max():
                    return False
    return True
