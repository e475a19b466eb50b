"""Models with one exponential rate a side, where sums of the data are exactly gamma."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from standby._arrays import Floats
from standby._blocks.base import Block, blocks_in
from standby._distributions.base import Distribution
from standby._distributions.family import as_exponential
from standby._errors import EstimationError
from standby._mle.estimate import Request
from standby._mle.solution import Solution
from standby._numerics.accuracy import computing
from standby._reliability.models import Chain
from standby._reliability.quantities import RELIABILITY, REMAINING
from standby._reliability.quantity import Quantity
from standby.generated.kernels.families import exponential_total, gamma


@dataclass(frozen=True)
class Rate:
    """An unknown rate by number, and for each row the count of values behind its estimate."""

    index: int
    count: Floats


def one_rate_a_side(solution: Solution, method: str) -> tuple[Rate | None, Rate | None]:
    """The rate of the strength and of the stress, None for a side that is wholly known."""
    stages = solution.named.model._stages
    if any(stage._joining for stage in stages):
        raise EstimationError(
            f"{method} rests on a strength and a stress that are independent, but a copula joins "
            "them. Use the MLE with its default interval, or `posterior`."
        )
    sides = {"strength": {s.strength for s in stages}, "stress": {s.stress for s in stages}}
    strength, stress = rates_of(solution, method, sides)
    return strength, stress


def rates_of(solution: Solution, method: str, sides: Mapping[str, set[Block]]) -> list[Rate | None]:
    """The one rate of each labelled set of blocks."""
    named = solution.named

    def refusal(reason: str) -> EstimationError:
        return EstimationError(
            f"{method} needs one unknown exponential rate a side, with exponential data for each "
            f"(complete, Type II, progressive or upper records), but {reason}."
        )

    indices: list[int | None] = []
    for label, blocks in sides.items():
        nodes = [node for block in blocks for node in blocks_in(block)]
        leaves = [node for node in nodes if not node._keeps_scale]
        used = {index for block in blocks for index in named.indices(block)}
        if used and (others := [leaf for leaf in leaves if not leaf._is_exponential]):
            raise refusal(f"the {label} has a {type(others[0]).__name__}")
        if len(used) > 1:
            raise refusal(f"the {label} has {' and '.join(named.names[i] for i in sorted(used))}")
        if used and not all(leaf._unknowns for leaf in leaves):
            raise refusal(f"the {label} has a known rate beside its unknown parameter")
        indices.append(used.pop() if used else None)
    if len(set(indices)) < len(indices):
        raise refusal("the two sides share their rate")
    counts = np.zeros(solution.theta.shape)
    with computing(quiet=True):
        binder = named.at(solution.theta[:1])
        for role, sample in solution.likelihood.samples.items():
            for index in (i for i in named.indices(named.roles[role]) if i in indices):
                if not (lives := _like_lives(binder.distribution(named.roles[role]))):
                    raise refusal(f"a value of {role} is not exponential")
                # A sum of lives has a memory, so nothing may be censored or enter late.
                if lives > 1 and not sample.is_plain.all():
                    raise refusal(f"{role} is a sum of lives, and is not a complete sample")
                if reason := sample.why_inexact():
                    raise refusal(f"{role} {reason}")
                counts[:, index] += lives * sample.failures
    return [None if i is None else Rate(i, counts[:, i]) for i in indices]


def _like_lives(distribution: Distribution) -> int:
    """How many exponential lives of one rate add up to a value; 0 if it is no such sum."""
    if distribution.kernels is exponential_total:
        first, second = distribution.values
        return 2 * np.array_equal(first, second)
    if distribution.kernels is gamma:
        return int(distribution.values[0])
    return int(as_exponential(distribution) is not None)


def limits_from_rates(solution: Solution, quantity: Quantity, request: Request) -> Floats:
    """Limits on the link scale, from the F pivot of two rates or the gamma pivot of one."""
    strength, stress = one_rate_a_side(solution, "The exact interval")
    if quantity.base not in (RELIABILITY, REMAINING):
        raise EstimationError(f"There is no exact interval for {quantity.label}.")
    if quantity is REMAINING:
        strength, stress = _memoryless(solution, strength), None
    # R falls as the strength's rate rises, and so does the mean remaining strength.
    below = request.probabilities
    chances = np.where((below > 0) & (below < 1), below if quantity.sign < 0 else 1 - below, 0.5)
    moved = next(filter(None, (strength, stress)))
    count = moved.count[:, None]
    if strength and stress:
        factors = special.fdtri(2 * count, 2 * stress.count[:, None], chances)
    else:
        factors = special.gammaincinv(count, chances if strength else 1 - chances) / count
    theta = np.repeat(solution.theta, 2, axis=0)
    theta[:, moved.index] *= factors.ravel()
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
