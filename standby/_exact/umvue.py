"""The unbiased estimator of least variance, where a model reduces to one exponential rate a side.

The sum of each side's data is complete and sufficient, so there is at most one unbiased function
of the sums, and that is the UMVUE.
"""

from functools import cached_property, lru_cache, reduce

import numpy as np

from standby._arrays import Floats
from standby._blocks.base import Block
from standby._distributions.base import Distribution
from standby._distributions.family import as_exponential
from standby._errors import EstimationError
from standby._exact.expansion import survival
from standby._exact.known_side import OnBaseline, TailAverage
from standby._exact.pivot import Rate, one_rate_a_side
from standby._exact.poles import MOST_POLES_IN_RATIO, Unbiased, quotient
from standby._expansions import ONE, Expansion
from standby._mle.estimate import Estimate
from standby._mle.estimator import Estimator
from standby._mle.solution import Solution
from standby._numerics.accuracy import computing
from standby._numerics.rows import alike
from standby._reliability.models import Chain, Model, Stage
from standby._reliability.quantities import RELIABILITY, REMAINING
from standby._reliability.quantity import Quantity

_CURE = "Use the MLE or `posterior`."


class UMVUE(Estimator):
    """The unbiased estimator of least variance, for one exponential rate, or power, a side.

    To be unbiased, an estimate may have to leave its quantity's range.

    >>> round(fit.umvue().reliability().value, 3)
    0.888
    """

    def __init__(self, solution: Solution) -> None:
        self._solution, self._model = solution, solution.named.model
        self._strength, self._stress = one_rate_a_side(solution, "The UMVUE")
        solution.likelihood.require_random_samples("The UMVUE", _CURE, reads_values=False)
        if self._strength and self._stress:
            found = _outlasting(self._model, *_units(self._strength, self._stress))
            self._require_values(found.degree + 2, self._strength.count + self._stress.count)
        else:
            side, rate = self._unknown_side
            tail = survival(self._stage._children[side], rate.unit)
            self._require_values(tail.degree + 1, rate.count)

    @property
    def _unknown_side(self) -> tuple[int, Rate]:
        rates = enumerate((self._strength, self._stress))
        return next((side, rate) for side, rate in rates if rate)

    @property
    def _stage(self) -> Stage:
        stage, *others = self._model._stages
        if others:
            raise EstimationError(
                f"The UMVUE of a chain needs an unknown rate on both sides. {_CURE}"
            )
        return stage

    def _require_values(self, least: int, counts: Floats) -> None:
        if (fewest := int(counts.min())) < least:
            raise EstimationError(
                "There are too few values for a UMVUE. Standby parts that share a rate give R a "
                f"multiple pole, which here takes at least {least} values of single components, "
                f"and there are {fewest}. Give more data. {_CURE}"
            )

    def _distributions(self) -> list[Distribution]:
        binder = self._solution.named.at(self._solution.theta)
        return [binder.distribution(block) for block in self._stage._children]

    def _from_sums(
        self, unbiased: Unbiased, strength: Rate, stress: Rate, extra: int = 0
    ) -> Floats:
        gap = strength.log_estimates(self._solution) - stress.log_estimates(self._solution)
        ratios = np.exp(gap) * stress.count / strength.count
        found = np.empty((len(ratios), 2))
        for (n, m), rows in alike(zip(strength.count + extra, stress.count, strict=True)).items():
            found[rows] = unbiased.at_many(ratios[rows], int(n), int(m))
        return found

    @cached_property
    def _chances(self) -> Floats:
        """The estimates of R and of 1 - R, side by side."""
        if self._strength and self._stress:
            unbiased = _unbiased(self._model, *_units(self._strength, self._stress))
            found = self._from_sums(unbiased, self._strength, self._stress)
            return found[:, ::-1] if self._strength.power.is_reversed else found
        solution, (side, rate) = self._solution, self._unknown_side
        # On the baseline's scale, the unknown side outlasts the known one with this log odds. The
        # smaller chance is found.
        is_flipped = bool(side) != rate.power.is_reversed
        odds = solution.linked(RELIABILITY, 0).value[:, 0] * (-1 if is_flipped else 1)
        guess, smaller = RELIABILITY.unlink(-np.abs(odds)), np.empty(solution.rows)
        tail = survival(self._stage._children[side], rate.unit)
        with computing():
            known, landmarks, log_unit = self._on_baseline(side, rate)
            sums = rate.count * np.exp(log_unit - rate.log_estimates(solution))
            for (count, outlasts), rows in alike(zip(rate.count, odds > 0, strict=True)).items():
                average = TailAverage(ONE - tail if outlasts else tail, int(count), known)
                smaller[rows] = average(sums[rows], landmarks[rows], guess[rows])
        pairs = np.column_stack([smaller, 1 - smaller])
        return np.where(((odds > 0) == is_flipped)[:, None], pairs, pairs[:, ::-1])

    def _on_baseline(
        self, side: int, rate: Rate
    ) -> tuple[Distribution | OnBaseline, Floats, float]:
        """The known side and the other's landmarks, as a multiple of the baseline, with its log."""
        distributions = self._distributions()
        known, fitted = distributions[1 - side], distributions[side]
        if rate.power.is_linear:
            return known, fitted.landmarks, 0.0
        member, power = fitted.take(slice(1)).components()[0]
        moved = OnBaseline(known, member, power)
        return moved, moved.points(fitted.landmarks), power.log_rate(0).value.item()

    def _remaining(self) -> Floats:
        solution, strength, stress = self._solution, self._strength, self._stress
        if isinstance(self._model, Chain):
            # The model itself says why a chain has none.
            solution.linked(REMAINING, 0)
        with computing(quiet=True):
            resisting, loading = self._distributions()
        if (single := as_exponential(resisting)) and np.all(loading.lower >= 0):
            # What remains of an exponential strength is as good as new.
            return np.ones(solution.rows) / np.ravel(single.values[0])
        if not all(rate.power.is_linear for rate in (strength, stress) if rate):
            raise EstimationError(
                "The mean remaining strength depends on the baseline, and has a UMVUE here only "
                f"for exponential lives and their sums. {_CURE}"
            )
        if not (strength and stress):
            raise EstimationError(
                "With a known side, the mean remaining strength has a UMVUE here only if the "
                f"whole strength is one exponential and the stress is never negative. {_CURE}"
            )
        # Weighting by the mean of n values is the same as having one value more.
        unbiased = _unbiased_remaining(self._stage, strength.unit, stress.unit)
        scaled = self._from_sums(unbiased, strength, stress, extra=1)
        return scaled[:, 0] * np.exp(-strength.log_estimates(solution))

    def _estimate(self, quantity: Quantity) -> Estimate:
        solution = self._solution
        if not solution.ok.any():
            return solution.estimate(quantity, "umvue", np.ones(1))
        if quantity.base not in (RELIABILITY, REMAINING):
            raise EstimationError(f"There is no UMVUE of {quantity.label}. {_CURE}")
        if quantity.base is RELIABILITY:
            value, least = self._chances[:, int(quantity.sign < 0)], self._chances.min(axis=1)
        else:
            value = least = self._remaining()
        doubtful = solution.doubt(
            least < 0,
            f"The UMVUE of {quantity.label} is outside its possible range, as an unbiased estimate "
            f"may be when the samples are small for the system. It is returned unclipped. {_CURE}",
        )
        return solution.estimate(quantity, "umvue", value, doubtful=doubtful)


def _units(strength: Rate, stress: Rate) -> tuple[Block, Block, bool]:
    return strength.unit, stress.unit, strength.power.is_reversed


@lru_cache(maxsize=32)
def _outlasting(model: Model, strength: Block, stress: Block, is_reversed: bool) -> Expansion:
    """R, or 1 - R if it is reversed, as partial fractions in the ratio of the two units' rates."""
    stages = [
        survival(stage.strength, strength).against(survival(stage.stress, stress).density())
        for stage in model._stages
    ]
    if is_reversed:
        return reduce(Expansion.convolved, stages)
    return reduce(lambda found, own: found + own - found.convolved(own), stages)


@lru_cache(maxsize=32)
def _unbiased(model: Model, strength: Block, stress: Block, is_reversed: bool) -> Unbiased:
    return Unbiased(_outlasting(model, strength, stress, is_reversed))


@lru_cache(maxsize=32)
def _unbiased_remaining(model: Stage, strength: Block, stress: Block) -> Unbiased:
    """For the mean remaining strength times the strength's rate: a ratio of rational functions."""
    reliability = _outlasting(model, strength, stress, False)
    if len(reliability.terms) > MOST_POLES_IN_RATIO:
        raise EstimationError(
            "The mean remaining strength is a ratio that seldom has an unbiased estimator, and "
            f"none is looked for when R has more than {MOST_POLES_IN_RATIO} terms. {_CURE}"
        )
    density = survival(model.stress, stress).density()
    margin = survival(model.strength, strength).survival().against(density)
    if (ratio := quotient(margin, reliability)) is None:
        raise EstimationError(
            "The mean remaining strength of this system has no unbiased estimator: it has complex "
            f"poles in the ratio of the rates, and no expected value has those. {_CURE}"
        )
    return Unbiased(*ratio)
