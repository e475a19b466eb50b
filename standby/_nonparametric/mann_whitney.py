"""The Mann-Whitney estimate: every system's strength against every stress."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Literal

import numpy as np
from scipy import special

from standby._arrays import Floats, Ints
from standby._blocks.base import Block
from standby._checks import choice
from standby._errors import EstimationError, warn
from standby._mle.estimate import Estimate, Request
from standby._mle.estimator import IntervalEstimator
from standby._mle.solution import Solution
from standby._nonparametric.quantiles import quantile_limit, sample_quantile
from standby._nonparametric.systems import Counted, Recipe
from standby._numerics.binomial import clopper_pearson
from standby._numerics.rows import alike
from standby._reliability.marginal import OfBlock
from standby._reliability.models import Unloaded
from standby._reliability.quantities import RELIABILITY, REMAINING
from standby._reliability.quantity import Quantity

#: For each row: an estimate, its standard error, and its two limits.
_Found = tuple[Floats, Floats, Floats]
#: Student's distribution is normal with so many degrees of freedom. They stand in for 0/0 too.
_MOST_FREEDOM = 1e9


class Nonparametric(IntervalEstimator):
    """Estimates that use the model's structure and none of its families.

    R is the share of all pairs in which the strength is the larger, with a tie counted as a half.
    Its interval is "score", and that of the mean remaining strength is "jackknife". Against a fixed
    number a tie is a failure, and the interval is the binomial one, "exact". Where a copula makes
    the samples pairs, each pair's margin is set against zero in that same way.

    A quantile's limits are order statistics, or Hanson and Koopmans' if the values are too few.

    >>> round(fit.nonparametric().reliability().value, 3)
    0.967
    """

    def __init__(self, solution: Solution) -> None:
        self._solution, model = solution, solution.named.model
        if isinstance(model, Unloaded):
            return
        sides, is_paired = _of_stage(solution), bool(_paired(solution))
        self._is_fixed = [False, True] if is_paired else [not side for side in sides]
        #: Rows, then their strengths and their stresses, for each pattern of counts.
        self._batches = self._sorted(model._stages[0]._sides, sides, is_paired)
        used = {role for side in sides for recipe in side for role in recipe.needs}
        if unused := [role for role in solution.likelihood.samples if role not in used]:
            warn(
                f"The nonparametric estimate does not use {' or '.join(unused)}: "
                f"{'pairs' if is_paired else 'whole systems'} cannot be built from those values."
            )

    def _sorted(
        self, blocks: Sequence[Block], sides: list[list[Recipe]], is_paired: bool = False
    ) -> list[tuple[Ints, list[Counted]]]:
        """For each pattern of counts: its rows, and each block's values, sorted along them."""
        samples, batches = self._solution.likelihood.samples, []
        used = [role for side in sides for recipe in side for role in recipe.needs]
        if censored := [r for r in used if not samples[r].is_measured]:
            raise EstimationError(
                f"The nonparametric estimate compares exact values, but {censored[0]} is censored. "
                "Use the MLE or `posterior`, which allow for censoring."
            )
        if late := [r for r in used if any(k.entry is not None for k in samples[r].observations)]:
            raise EstimationError(
                f"The nonparametric estimate needs values from the whole range, but {late[0]} "
                "holds records or entered late. Use the MLE or `posterior`, which allow for that."
            )
        for role in (role for role in used if samples[role].why_unpooled):
            raise EstimationError(
                f"The nonparametric estimate pools the values, but {role} "
                f"{samples[role].why_unpooled}. Use the MLE or `posterior`, which allow for that."
            )
        for recipe in chain(*sides):
            for role in recipe.needs if recipe.needs.total() > 1 else ():
                if not samples[role].is_plain.all():
                    raise EstimationError(
                        f"The nonparametric estimate builds systems from {role} in the order "
                        "given, which ranks and modes do not keep. Give plain values."
                    )
        widths = {role: samples[role].width for role in used}
        tables = {role: samples[role].side_by_side() for role in used}
        patterns = np.hstack([counts for _, counts in tables.values()])
        for rows in alike(pattern.tobytes() for pattern in patterns).values():
            data = {
                role: Counted(values[rows][:, kept], counts[rows[:1]][:, kept])
                for role, (values, counts) in tables.items()
                for kept in [counts[rows[0]] > 0]
            }
            found = [
                _pooled([each.build(data, widths) for each in side])
                if not block._is_fixed
                else Counted(np.full((len(rows), 1), block._values["value"]), np.ones((1, 1)))
                for side, block in zip(sides, blocks, strict=True)
            ]
            if is_paired:
                first, second = (data[role] for role in used)
                margins = _pooled([Counted(first.values - second.values, first.counts)])
                found = [margins, Counted(np.zeros((len(rows), 1)), np.ones((1, 1)))]
            batches.append((rows, found))
        return batches

    def _quantile(self, quantity: OfBlock, interval: str | None, request: Request) -> Estimate:
        solution, q, blocks = self._solution, quantity.q or 0, [quantity.block]
        value, limits = np.empty(solution.rows), np.empty((solution.rows, 2))
        is_extrapolated = False
        for rows, (sample,) in self._sorted(blocks, _recipes(solution, blocks)):
            value[rows] = sample_quantile(sample, q)
            for side, below in enumerate(request.probabilities):
                limits[rows, side], is_beyond = quantile_limit(sample, q, below)
                is_extrapolated |= is_beyond
        limits = np.where(np.isinf(limits), quantity.unlink(limits), limits)
        name = "hanson-koopmans" if is_extrapolated else "order-statistic"
        choice("interval", interval or name, [name])
        found = solution.estimate(quantity, "nonparametric", value, None, limits, name, request)
        return replace(found, assuming="log-concave tails") if is_extrapolated else found

    def _with_interval(
        self, quantity: Quantity, interval: str | None, request: Request
    ) -> Estimate:
        if isinstance(quantity, OfBlock) and quantity.q:
            return self._quantile(quantity, interval, request)
        if quantity.base not in (RELIABILITY, REMAINING):
            raise EstimationError(f"There is no nonparametric estimate of {quantity.label}.")
        _of_stage(self._solution)
        solution, name = self._solution, "score" if quantity.is_probability else "jackknife"
        if is_binomial := quantity.is_probability and any(self._is_fixed):
            name = "exact"
        choice("interval", interval or name, [name])
        value, se = np.empty((2, solution.rows))
        limits, survives = np.empty((solution.rows, 2)), quantity.sign > 0
        for rows, (x, y) in self._batches:
            with np.errstate(all="ignore"):
                if is_binomial:
                    found = _share(x, y, survives, request)
                elif quantity.is_probability:
                    found = _chance(x, y, request) if survives else _chance(y, x, request)
                else:
                    found = _remaining(x, y, request, self._is_fixed)
            value[rows], se[rows], limits[rows] = found
        if not quantity.is_probability:
            reason = "No strength in the data exceeds a stress, so they show no remaining strength."
            if not solution.batched and np.isnan(value[0]):
                raise EstimationError(reason)
            solution.doubt(np.isnan(value), reason)
        return solution.estimate(quantity, "nonparametric", value, se, limits, name, request)


def _paired(solution: Solution) -> tuple[str, ...]:
    """The roles of a strength and a stress that one term holds together, if any."""
    joint = (term for term in solution.likelihood.terms if term.node in solution.named.dependent)
    return next((term.roles for term in joint), ())


def _of_stage(solution: Solution) -> list[list[Recipe]]:
    """The recipes of the strength and of the stress."""
    named = solution.named
    stage, *others = named.model._stages
    if others:
        raise EstimationError(
            "The nonparametric estimate compares one strength with one stress, but a chain has "
            "several of each. Fit one stage at a time."
        )
    if stage._joining is not None:
        if not (paired := _paired(solution)):
            raise EstimationError(
                "Strength and stress are dependent, so a nonparametric estimate needs pairs, but "
                "with a known copula the samples are separate tests. If they are pairs, leave the "
                "copula's parameter out."
            )
        return [[Recipe(named.roles[role], {role: named.roles[role]})] for role in paired]
    return _recipes(solution, stage._sides)


def _recipes(solution: Solution, blocks: Sequence[Block]) -> list[list[Recipe]]:
    """For each block, every level of its data that gives whole systems. The levels are pooled."""
    named = solution.named
    solution.likelihood.require_random_samples("The nonparametric estimate", "Use the MLE.")
    roles, sides = {role: named.roles[role] for role in solution.likelihood.samples}, []
    for block, label in zip(blocks, ("strength", "stress"), strict=False):
        side = []
        while (recipe := Recipe(block, roles)).needs:
            side.append(recipe)
            roles = {role: each for role, each in roles.items() if role not in recipe.needs}
        if not side and not block._is_fixed:
            raise EstimationError(
                f"The nonparametric estimate needs data on the whole {label} or on every part of "
                f"it, and there are only {', '.join(solution.likelihood.samples)}. A known "
                "distribution is no substitute, and nor are single loads, or the parts of a "
                f"standby whose switch may fail. The roles are {', '.join(named.roles)}."
            )
        sides.append(side)
    return sides


def _pooled(parts: list[Counted]) -> Counted:
    """All the values in order along each row, with their counts."""
    values, counts = map(np.hstack, zip(*parts, strict=True))
    ranking = np.argsort(values, axis=1)
    return Counted(np.take_along_axis(values, ranking, 1), counts[0, ranking].astype(float))


def _sum_below(
    points: Floats, others: Floats, terms: Floats, side: Literal["left", "right"] = "left"
) -> Floats:
    """The sum of a row's terms whose sorted others are below each point; with "right", or at it."""
    places = np.array([row.searchsorted(x, side) for x, row in zip(points, others, strict=True)])
    return np.take_along_axis(np.cumsum(np.pad(terms, ((0, 0), (1, 0))), axis=1), places, 1)


def _moments(terms: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """The mean and the variance of each row's counted terms."""
    mean = np.average(terms, 1, counts)
    return mean, np.average(np.square(terms - mean[:, None]), 1, counts)


def _chance(winner: Counted, loser: Counted, request: Request) -> _Found:
    """P(winner > loser), with Wilson's (1927) limits at the effective size of the samples.

    The standard error is that of DeLong, DeLong and Clarke-Pearson (1988, Biometrics 44).
    """
    n, m = winner.size, loser.size
    wins, losses = (
        (_sum_below(one.values, *other) + _sum_below(one.values, *other, "right"))
        / (2 * other.size)
        for one, other in ((winner, loser), (loser, winner))
    )
    value, of_wins = _moments(wins, winner.counts)
    rest, of_losses = _moments(losses, loser.counts)
    variance = of_wins / max(n - 1, 1) + of_losses / max(m - 1, 1)
    # No distributions give a variance above R (1 - R) / min(n, m) (Birnbaum and Klose, 1957).
    worst = 1 / min(n, m)
    # Small samples understate their variance by chance, so they lean towards that bound.
    seen = np.nan_to_num(variance / (value * rest), nan=worst)
    evidence = (min(n, m) - 1) * 4 * value * rest
    # The variance as a share of R (1 - R), which is one over the effective size.
    share = np.minimum((evidence * seen + worst) / (evidence + 1), worst)[:, None]
    z = np.nan_to_num(request.scores, posinf=0, neginf=0)
    p, spread = value[:, None], (value * rest)[:, None]
    pull = z**2 * share
    limits = (p + pull / 2 + z * np.sqrt(share * (spread + pull / 4))) / (1 + pull)
    closed = np.isinf(request.scores) | ((spread == 0) & (np.sign(z) == 2 * p - 1))
    limits = np.where(closed, request.scores > 0, limits)
    se = np.sqrt(variance if min(n, m) > 1 else value * rest)
    return value, se, limits


def _share(strength: Counted, stress: Counted, survives: bool, request: Request) -> _Found:
    """The share of pairs that survive, or that fail, with its exact binomial limits."""
    events = (strength.values > stress.values) == survives
    count = (events * strength.counts * stress.counts).sum(axis=1, keepdims=True)
    n = strength.size * stress.size
    limits = clopper_pearson(count, n, request.probabilities, request.scores > 0)
    value = count[:, 0] / n
    return value, np.sqrt(value * (1 - value) / n), limits


def _margins(upper: Floats, lower: Counted) -> tuple[Floats, Floats]:
    """The sum and the count of each upper value's positive margins over the lower ones."""
    beaten = _sum_below(upper, *lower)
    # Measuring from the data keeps their digits when they lie far from zero.
    origin = lower.values[:, [lower.values.shape[1] // 2]]
    sums = _sum_below(upper, lower.values, (lower.values - origin) * lower.counts)
    return beaten * (upper - origin) - sums, beaten


def _remaining(
    strength: Counted, stress: Counted, request: Request, is_fixed: list[bool]
) -> _Found:
    """The mean positive margin, with Student's limits on the log scale.

    Each sample is jackknifed in turn, and the degrees of freedom are Satterthwaite's (1946).
    """
    variances, freedoms = [], []
    mirrored = (Counted(-each.values[:, ::-1], each.counts[:, ::-1]) for each in (stress, strength))
    sides = (strength, stress), tuple(mirrored)
    for upper, lower in (side for side, fixed in zip(sides, is_fixed, strict=True) if not fixed):
        margins, beaten = _margins(upper.values, lower)
        total, pairs = ((x * upper.counts).sum(axis=1, keepdims=True) for x in (margins, beaten))
        without_each = np.log((total - margins) / (pairs - beaten))
        variances.append((upper.size - 1) * _moments(without_each, upper.counts)[1])
        freedoms.append(upper.counts.sum(axis=1, where=beaten > 0) - 1)
    value, variance = (total / pairs)[:, 0], np.sum(variances, axis=0)
    freedom = np.fmin(variance**2 / np.sum(np.square(variances) / freedoms, axis=0), _MOST_FREEDOM)
    # If one value is in every surviving pair, the data say nothing of the spread.
    error = np.where(np.min(freedoms, axis=0) > 0, np.sqrt(variance), np.inf)
    scores = special.stdtrit(freedom[:, None], request.probabilities)
    endless = np.isinf(request.scores) | np.isinf(error)[:, None]
    steps = np.where(endless, np.copysign(np.inf, request.scores), scores * error[:, None])
    return value, value * error, value[:, None] * np.exp(steps)
