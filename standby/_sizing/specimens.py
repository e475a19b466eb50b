"""How many specimens will demonstrate a target: the question, and its answer."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from standby._api.models import UserModel
from standby._blocks.base import blocks_in
from standby._checks import Seed, probability, whole_number
from standby._data.labelled import AtLevels, InBatches
from standby._errors import EstimationError, InputError, warn
from standby._mle.estimate import figure
from standby._progress import job, pulse
from standby._reliability.quantities import RELIABILITY
from standby._sizing.answer import SLACK, claim, one_model
from standby._sizing.simulated import MOST_SPECIMENS, Tests, smallest
from standby._stored import Stored
from standby._studies.outcomes import Outcome
from standby._studies.population import MOST_PARTS

MOST_TESTS = 1_000_000
#: Simulated tests for each n. At a power of 0.8 they fix n to about 3% and, if slow, 6%.
_TESTS, _SLOW_TESTS = 2000, 400
#: The pilot has one test for so many of those.
_PILOT = 10
#: The outcome that is rarer must be expected this often, or the power cannot be measured.
_FEWEST_RARE = 10
#: A search ends once n is known to this share, which is well within the Monte Carlo error.
_RESOLUTION, _PILOT_RESOLUTION = 0.01, 0.15
#: A pilot that is short of the power by so many standard errors at the limit settles the matter.
_CLEARLY = 4
#: A warning is passed on if it was given for more than this share of the tests.
_COMMON = 0.05


@dataclass(frozen=True, eq=False)
class SampleSize(Stored):
    """The answer of `sample_size`. It is false if there is no n, and prints as a sentence.

    Attributes
    ----------
    n : int or None
        The number of values of each of `roles`. `power` is the chance of success with so many.

    >>> sb.sample_size("Exponential(0.001) > 2", 0.99).roles
    ('unit',)
    """

    #: The number of values of each of `roles`, or None if no test within the limit will do.
    n: int | None
    roles: tuple[str, ...]
    target: float
    confidence_level: float
    #: The true R.
    reliability: float
    #: The parameters that the test estimates. All the others are taken as known.
    estimated: tuple[str, ...]
    #: The share of simulated tests, of n or else of the limit, that demonstrated the target.
    power: float | None = None
    #: Its Monte Carlo standard error.
    power_se: float | None = None
    #: The number of those tests, and of those among them that gave no bound.
    replications: int = 0
    failures: int = 0
    #: The kind of bound.
    interval: str | None = None
    _words: str = ""
    #: The number of batches that the n values come from, if the model has any.
    batches: int | None = None

    def __bool__(self) -> bool:
        return self.n is not None

    def __int__(self) -> int:
        if self.n is None:
            raise EstimationError(self._words)
        return self.n

    def __repr__(self) -> str:
        return self._words

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain numbers, lists and text."""
        fields = {name: each for name, each in vars(self).items() if not name.startswith("_")}
        lists = {"roles": list(self.roles), "estimated": list(self.estimated)}
        return fields | lists | {"reached": bool(self), "message": self._words}


@job("Sample size")
def sample_size(
    model: UserModel | str,
    target: float,
    *,
    confidence_level: float = 0.95,
    power: float = 0.8,
    roles: str | Sequence[str] | None = None,
    sizes: Mapping[str, int] | None = None,
    levels: Mapping[str, Any] | None = None,
    stop: Any = None,
    per_batch: int = 6,
    fit: UserModel | str | None = None,
    interval: str | None = None,
    replications: int | None = None,
    limit: int = 10_000,
    rng: Seed = 0,
) -> SampleSize:
    """The fewest specimens whose lower bound on R will reach a target, with a given chance.

    Parameters
    ----------
    model : model or str
        What is believed to be true, with every parameter known, or its text.
    target : float
        The reliability to demonstrate. The true R must be above it.
    confidence_level : float
        That of the one-sided bound.
    power : float
        The chance that the test succeeds. One whose fit fails has not succeeded.
    roles : sequence of str
        What is measured, n times each. By default it is each kind of part of the strength, and the
        stress is taken as known.
    sizes : dict
        Other samples, whose sizes are fixed, as in {"stress": 30}.
    levels, stop
        For a model with laws, the `conditions` and `stop` of a `plans.AtLevels`. There are then n
        specimens at each level.
    per_batch : int
        For a model with `Batched`, the specimens from each batch, or from each at each level. The
        number of batches is then sought, and `limit` counts them.
    fit : model
        The model to fit. By default every parameter on which a sample bears is estimated.
    interval : str
        The kind of bound, as in `Fit.reliability`.
    replications : int
        Simulated tests for each n. By default 2,000, or 400 where fits are slow.
    limit : int
        The largest n to try, up to 100,000.
    rng : int
        The seed.

    >>> sb.sample_size("Exponential(0.001) > 2", 0.99).n
    3
    """
    model = one_model(model, "a StressStrength or a StandbyChain, such as a fit's fitted_model")
    target, power = probability("target", target, 0.999), probability("power", power, 0.8)
    if model._unknowns:
        raise InputError(
            f"The model has no value for {', '.join(model.parameters)}. Give the values that you "
            "expect, since the number of specimens depends on them."
        )
    plan: Any = partial(AtLevels, levels, stop=stop) if levels else None
    if any(block._in_batches for side in model._strengths for block in blocks_in(side)):
        each = plan(per_batch) if plan else whole_number("per_batch", per_batch, 2, MOST_PARTS)
        plan = partial(InBatches, n=each)
    tests = Tests(model, roles, sizes, fit, interval, confidence_level, rng, plan)
    limit = whole_number("limit", limit, tests.least, MOST_SPECIMENS)
    fewest = math.ceil(round(_FEWEST_RARE / min(power, 1 - power), 6))
    if fewest > MOST_TESTS:
        raise InputError(f"power is {power!r}, too near to 0 or 1 to be found by simulation.")
    if replications is None:
        replications = max(_SLOW_TESTS if tests.are_slow else _TESTS, fewest)
    replications = whole_number("replications", replications, fewest, MOST_TESTS)

    level, truth = tests.design.request.level, float(model._linked(RELIABILITY))
    goal, estimated = float(special.logit(target)), tests.design.fitted.parameters
    found = SampleSize(None, tests.roles, target, level, float(special.expit(truth)), estimated)
    if truth <= goal + SLACK:
        words = (
            f"No number of specimens will demonstrate {claim(target, level)}, because the true "
            f"R = {figure(found.reliability, 'reliability')} does not exceed the target."
        )
        return replace(found, _words=words)

    def search(count: int, start: int, resolution: float) -> tuple[int, bool, Outcome]:
        outcomes: dict[int, Outcome] = {}

        def margin(n: int) -> float:
            pulse(f"{count:,} tests of n = {n:,}")
            # Batches keep their shape through the last search, and so their random numbers.
            outcomes[n] = tests.run(n, count, start if count == replications else n)
            bounds = np.sort(np.clip(np.nan_to_num(outcomes[n].numbers[1]), 0, 1))
            return float(special.logit(bounds[-math.ceil(round(power * count, 6))])) - goal

        n, holds = smallest(margin, truth - goal, start, (tests.least, limit), resolution)
        return n, holds, outcomes[n]

    pilot = max(replications // _PILOT, fewest)
    n, holds, outcome = search(pilot, max(tests.least, min(tests.first, limit)), _PILOT_RESOLUTION)
    shortfall = power - np.mean(outcome.numbers[1] >= target)
    if holds or shortfall < _CLEARLY * math.sqrt(power * (1 - power) / pilot):
        n, holds, outcome = search(replications, n, _RESOLUTION)
    count, reached = len(outcome.doubtful), float(np.mean(outcome.numbers[1] >= target))
    for message, times in (outcome.warnings + outcome.failures).items():
        if times > _COMMON * count:
            warn(f"In {times:,} of {count:,} simulated tests of {n:,}: {message}")
    found = replace(
        found,
        n=n if holds else None,
        power=reached,
        power_se=math.sqrt(reached * (1 - reached) / count),
        replications=count,
        failures=int(np.isnan(outcome.numbers[1]).sum()),
        interval=", ".join(sorted(outcome.intervals)) or None,
    )
    if found and isinstance(design := plan and plan(n), InBatches):
        found = replace(found, n=design.size, batches=n)
    return replace(found, _words=_sentence(found, tests, n, power))


def _sentence(found: SampleSize, tests: Tests, n: int, power: float) -> str:
    each = "each of " * (len(found.roles) > 1) + " and ".join(found.roles)
    fixed = "".join(f", with {size!r} of {role}" for role, size in tests.fixed.items())
    if isinstance(design := tests.plan and tests.plan(n), InBatches):
        each, n = f"{each}, in {n:,} batches of {design.size // n:,},", design.size
    elif design:
        each += " at each level"
    test = f"{n:,} specimen{'s' * (n > 1)} of {each}{fixed}{',' * bool(fixed)}"
    goal = claim(found.target, found.confidence_level)
    chance = f"{found.power:.3f} ± {found.power_se:.3f}"
    truth = f"if the true R is {figure(found.reliability, 'reliability')}"
    if found:
        words = f"A test of {test} demonstrates {goal} with power {chance}, {truth}."
    else:
        words = (
            f"No test of up to {test} demonstrates {goal} with power {power:g}, {truth}. At that "
            f"limit the power is {chance}."
        )
    named = tests.design.fitted._named
    stresses = (stage.stress for stage in named.model._stages)
    known = "everything else" if any(s._unknowns for s in stresses) else "the stress"
    rest = set(tests.population.named.names) - set(named.names)
    words += f" It estimates {', '.join(found.estimated)}"
    words += f", and takes {known} as known." if rest or known == "the stress" else "."
    if found.failures:
        words += (
            f" {found.failures:,} of {found.replications:,} simulated tests gave no bound, and "
            "count as no demonstration."
        )
    return words
