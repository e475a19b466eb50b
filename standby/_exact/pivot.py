"""Models that reduce to one exponential rate a side, where sums of the data are exactly gamma."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from standby._arrays import Floats
from standby._blocks.base import Block
from standby._blocks.node import Binder
from standby._data.records import RecordRankedSet, Records
from standby._data.samples import SampleBatch
from standby._distributions.family import as_exponential
from standby._distributions.powers import Power, share_baseline
from standby._errors import EstimationError
from standby._mle.estimate import Request
from standby._mle.solution import Solution
from standby._numerics.accuracy import computing
from standby._numerics.domains import REAL, Domain
from standby._reliability.models import Chain
from standby._reliability.quantities import RELIABILITY, REMAINING
from standby._reliability.quantity import Quantity

#: Slopes of a log rate that differ by less than this share are one, but for rounding.
_SAME_SLOPE = 1e-9


@dataclass(frozen=True)
class Rate:
    """The rate that one parameter sets, and for each row the count of lives behind its estimate."""

    index: int
    count: Floats
    #: A measured block, whose rate this is. All the others of its side are in proportion.
    unit: Block
    power: Power
    #: The log of the rate is linear in the parameter's link on this domain, with this slope.
    domain: Domain
    slope: float

    def log_estimates(self, solution: Solution) -> Floats:
        """The log of its MLE in each row."""
        with computing(quiet=True):
            power = solution.named.at(solution.theta).distribution(self.unit).power()
            assert power is not None
            return np.ravel(power.log_rate(0).value)

    def multiply(self, theta: Floats, factors: Floats) -> None:
        """Move its parameter, on the last axis of theta, so as to multiply the rate."""
        linked = self.domain.link(theta[..., self.index]) + np.log(factors) / self.slope
        theta[..., self.index] = self.domain.unlink(linked)


def one_rate_a_side(solution: Solution, method: str) -> tuple[Rate | None, Rate | None]:
    """The rate of the strength and of the stress, None for a side that is wholly known."""
    stages = solution.named.model._stages
    if any(stage._joining for stage in stages):
        raise EstimationError(
            f"{method} rests on a strength and a stress that are independent, but these are "
            "dependent. Use the MLE with its default interval, or `posterior`."
        )
    sides = {"strength": {s.strength for s in stages}, "stress": {s.stress for s in stages}}
    strength, stress = rates_of(solution, method, sides)
    return strength, stress


def rates_of(solution: Solution, method: str, sides: Mapping[str, set[Block]]) -> list[Rate | None]:
    """The one rate of each labelled set of blocks."""

    def refusal(reason: str) -> EstimationError:
        return EstimationError(
            f"{method} needs one unknown exponential rate a side, or one unknown power of a known "
            "baseline (as the scale of a Weibull whose shape is known), with data for each that "
            f"are complete, Type II, progressive or records, but {reason}."
        )

    with computing(quiet=True):
        rates = [_rate(solution, label, blocks, refusal) for label, blocks in sides.items()]
    unknown = [rate for rate in rates if rate]
    if len({rate.index for rate in unknown}) < len(unknown):
        raise refusal("the two sides share their rate")
    if unknown and not share_baseline([rate.power for rate in unknown]):
        raise refusal("the two sides have different baselines")
    return rates


def _rate(
    solution: Solution, label: str, blocks: set[Block], refusal: Callable[[str], EstimationError]
) -> Rate | None:
    named = solution.named
    if not (used := sorted({index for block in blocks for index in named.indices(block)})):
        return None
    index, name = used[0], named.names[used[0]]
    # Three points in step on the link show whether the log of a rate is linear in it.
    domain = REAL if named.is_logged[index] else named.domains[index]
    theta = np.repeat(solution.theta[:1], 3, axis=0)
    centre = np.nan_to_num(domain.link(theta[0, index]), posinf=0, neginf=0)
    step = 1.0 if domain.is_logarithmic else 1 + abs(centre)
    theta[:, index] = domain.unlink(centre + step * np.arange(-1, 2))
    binder = named.at(theta, 1)
    powers = [each for block in blocks for each in _powers(block, binder, label, refusal)]
    if len(used) > 1:
        raise refusal(f"the {label} has {' and '.join(named.names[i] for i in used)}")

    def slopes(power: Power) -> Floats:
        if any(each.order for each in (power.lives, *power.arguments)):
            raise refusal(f"{name} moves the baseline of the {label}")
        return np.diff(np.ravel(power.log_rate(0).value) + np.zeros(len(theta))) / step

    def require_in_proportion(some: list[Power]) -> None:
        if not np.all(np.abs(np.array(list(map(slopes, some))) / slope - 1) < _SAME_SLOPE):
            raise refusal(
                f"the {label} has a known rate beside its unknown parameter, or a rate that is no "
                f"power of {name}"
            )

    slope, count, units = float(slopes(powers[0])[0]), np.zeros(solution.rows), []
    require_in_proportion(powers)
    if not share_baseline(powers):
        raise refusal(f"the members of the {label} have different baselines")
    for role, sample in solution.likelihood.samples.items():
        if index in named.indices(block := named.roles[role]):
            if not (power := binder.distribution(block).power()) or len(block._unknowns) > 1:
                raise refusal(f"a value of {role} is not exponential, on any known scale")
            require_in_proportion([power])
            if reason := _why_inexact(sample, power):
                raise refusal(f"{role} {reason}")
            count += power.lives.value * sum(
                kind.lives * kind.size for kind in sample.observations if kind.is_located
            )
            units.append(block)
    return Rate(index, count, units[0], powers[0], domain, slope)


def _powers(
    block: Block, binder: Binder, label: str, refusal: Callable[[str], EstimationError]
) -> list[Power]:
    """Those of a block's components. Any structure of them will do, if their rate is a scale."""
    if found := binder.distribution(block).components():
        return [power for _, power in found]
    members = dict.fromkeys(block._children if block._keeps_scale else ())
    powers = [power for member in members for power in _powers(member, binder, label, refusal)]
    has_own = any(value in block._unknowns for value in block._values.values())
    if has_own or not (powers and all(power.has_scale for power in powers)):
        raise refusal(f"the {label} has a {type(block).__name__}")
    return powers


def _why_inexact(sample: SampleBatch, power: Power) -> str | None:
    """Why the total of a sample on the baseline's scale is not gamma, if it is not."""
    if sample.is_plain.all() or (power.is_single and not power.is_reversed):
        return sample.why_inexact()
    if not power.is_single:
        # A sum of lives has a memory, so nothing may be censored or enter late.
        return "is a sum of lives, and is not a complete sample"
    if all(
        isinstance(plan, Records | RecordRankedSet) and plan.lower for plan in sample.stated_plans
    ):
        return None
    return "has reversed hazards, and is neither a complete sample nor lower records"


def limits_from_rates(solution: Solution, quantity: Quantity, request: Request) -> Floats:
    """Limits on the link scale, from the F pivot of two rates or the gamma pivot of one."""
    strength, stress = one_rate_a_side(solution, "The exact interval")
    if quantity.base not in (RELIABILITY, REMAINING):
        raise EstimationError(f"There is no exact interval for {quantity.label}.")
    if quantity is REMAINING:
        strength, stress = _memoryless(solution, strength), None
    # R falls as the strength's rate rises, and so does the mean remaining strength.
    below, moved = request.probabilities, next(filter(None, (strength, stress)))
    falls = (quantity.sign > 0) != moved.power.is_reversed
    chances = np.where((below > 0) & (below < 1), 1 - below if falls else below, 0.5)
    count = moved.count[:, None]
    if strength and stress:
        factors = special.fdtri(2 * count, 2 * stress.count[:, None], chances)
    else:
        factors = special.gammaincinv(count, chances if strength else 1 - chances) / count
    theta = np.repeat(solution.theta, 2, axis=0)
    moved.multiply(theta, factors.ravel())
    limits = solution.linked_at(quantity, theta, 0).value.reshape(-1, 2)
    return np.where(np.isinf(request.scores), request.scores, limits)


def _memoryless(solution: Solution, strength: Rate | None) -> Rate:
    """The strength's rate, if the strength that remains depends on nothing else."""
    model = solution.named.model
    if strength and not isinstance(model, Chain):
        with computing(quiet=True):
            binder = solution.named.at(solution.theta[:1])
            resisting, loading = map(binder.distribution, model._children)
        if as_exponential(resisting) and np.all(loading.lower >= 0):
            return strength
    raise EstimationError(
        "The mean remaining strength has an exact interval only when the whole strength is one "
        "exponential: otherwise it depends on more than the ratio of the rates."
    )
