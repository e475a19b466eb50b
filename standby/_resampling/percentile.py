"""Intervals whose limits are quantiles of simulated values: percentile, BCa and generalized.

The percentile interval is Efron's (1982, The Jackknife, the Bootstrap and Other Resampling Plans).
BCa moves its levels for the bias of the estimate and for the change in its standard error (Efron
1987, Journal of the American Statistical Association 82, 171-185, sections 2, 4 and 6).
"""

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np
from scipy import special

from standby._arrays import Bools, Floats
from standby._checks import MOST_REFITS, Seed, generator
from standby._distributions.base import NODES_PER_INTEGRAL
from standby._likelihood.likelihood import Likelihood
from standby._likelihood.naming import variables
from standby._mle.estimate import Request
from standby._mle.search import maximise_likelihood
from standby._mle.solution import Solution
from standby._numerics.accuracy import ROUGH, computing
from standby._numerics.rows import chunks
from standby._progress import job, steps
from standby._reliability.quantity import Quantity
from standby._resampling.pivots import generalized_pivots, require_pivots
from standby._resampling.replicates import (
    REPLICATIONS,
    ROUNDING,
    ROWS_AT_ONCE,
    Search,
    checked_replications,
    deviation,
    doubt_lost,
    fewest_replications,
    new_data,
)
from standby._resampling.resampler import Resampler

#: With so many, the seed moves a 95% limit by about 1.2% of the standard error of the estimate.
_STEADY = 50_000
#: Where that is not enough, as far out in a tail as BCa may read, a multiple of it is drawn.
_MULTIPLES = (1, 2, 4, 8)
#: Fewer are drawn where they would take more kernel evaluations than this, at so many for each
#: value that is refitted.
_MOST_WORK, _PASSES = 1.6e8, 10
#: A limit on a probability whose Monte Carlo error is past this shows the seed in its second digit.
_SEED_SHOWS = 0.005
#: A direction in which the scores vary less than this, as a share of the most, is not identified.
_NO_INFORMATION = 1e-10


@dataclass
class _Draws:
    """For one data set: parameters whose values of a quantity are ranked, one draw a row."""

    theta: Floats
    #: For BCa, the score of each new data set at the parameters that drew it.
    scores: Floats
    _linked: dict[Quantity, Floats] = field(default_factory=dict)

    def linked(self, solution: Solution, quantity: Quantity) -> Floats:
        """The link of a quantity at each draw that has one, in order."""
        if (base := quantity.base) not in self._linked:
            parts = (self.theta[rows] for rows in chunks(len(self.theta), ROWS_AT_ONCE))
            found = [solution.linked_at(base, part, 0, ROUGH).value[:, 0] for part in parts]
            self._linked[base] = np.concatenate([np.empty(0), *found])
        values = quantity.sign * self._linked[base]
        return np.sort(values[~np.isnan(values)])


#: A summary asks for several quantities and bounds with one seed, so a fit keeps its last draws:
#: what they were drawn for, and the draws by their number.
_LAST: WeakKeyDictionary[Solution, tuple[object, dict[int, _Draws]]] = WeakKeyDictionary()


@job("Bootstrap")
def quantile_limits(
    interval: str,
    solution: Solution,
    quantity: Quantity,
    request: Request,
    replications: int | None,
    rng: Seed,
    search: Search = maximise_likelihood,
    steady: int = _STEADY,
) -> tuple[Floats, Floats, Bools]:
    """For each row: the deviation of the draws, the limits, and whether they are in doubt.

    `steady` is the default number of replicates for one data set of a model that is cheap to fit.
    """
    random, is_default = generator(rng), replications is None
    if interval == "bca":
        solution.regularity.require_smooth("The bca interval")
    if interval == "generalized":
        require_pivots(solution)
    if replications is None:
        counts = _default_counts(solution, request, steady)
    else:
        counts = [checked_replications(replications, request)]
    linked = solution.linked(quantity, int(interval == "bca"))
    values, slopes = linked.value[:, 0], linked.dense(1, solution.rows, solution.size)
    limits, noise = np.full((solution.rows, 2), np.nan), np.zeros(solution.rows)
    se, lost = np.full(solution.rows, np.nan), np.zeros(solution.rows, int)
    usable = ~np.isnan(values) & solution.ok.any()
    usable &= interval != "bca" or solution.regularity.smooth
    count, key = counts[0], (interval, rng, search) if isinstance(rng, int) else object()
    for row in steps(np.flatnonzero(usable).tolist()):
        one = solution.one(row)
        if (last := _LAST.get(one)) is None or last[0] != key:
            last = _LAST[one] = key, {}
        needed = 0.0
        for count in counts:
            if count < min(needed, counts[-1]):
                continue
            if count not in last[1]:
                # Fresh from its seed, a draw does not depend on what was asked before it.
                source = random if solution.batched else generator(rng)
                last[1][count] = _draw(interval, one, count, source, search)
            draws = last[1][count]
            ranked, levels = draws.linked(one, quantity), request.probabilities
            lost[row] = count - len(ranked)
            if len(ranked) < fewest_replications(request):
                break
            if interval == "bca":
                levels = _bca_levels(request, ranked, values[row], slopes[row], draws.scores)
            if np.isnan(levels).any():
                break
            limits[row] = np.where(np.isinf(request.scores), request.scores, _at(ranked, levels))
            se[row] = deviation(quantity, ranked, values[row])
            noise[row] = _noise(quantity, ranked, levels[np.isfinite(request.scores)])
            # The error falls as the root of the count.
            if (needed := count * (2 * noise[row] / _SEED_SHOWS) ** 2) <= count:
                break
    doubtful = doubt_lost(solution, quantity, request, lost, count) | solution.doubt(
        (noise > _SEED_SHOWS) & (is_default and not solution.batched),
        f"With {count:,} replicates the seed moves a limit of {quantity.label} by about "
        f"{noise.max():.1g}. Give more replications for a steadier one.",
    )
    return se, quantity.unlink(limits), doubtful


def _default_counts(solution: Solution, request: Request, steady: int) -> list[int]:
    """How many replicates to draw, and the numbers to choose from if the seed still shows."""
    least = max(REPLICATIONS, min(fewest_replications(request), MOST_REFITS))
    if solution.batched:
        return [checked_replications(least, request)]
    work = _PASSES * Resampler(solution, solution.likelihood.samples).work
    affordable = int(_MOST_WORK // (work + NODES_PER_INTEGRAL * solution.model_cost))
    counts = {max(least, min(affordable, wanted)) for wanted in (steady * k for k in _MULTIPLES)}
    return [checked_replications(count, request) for count in sorted(counts)]


def _draw(
    interval: str, solution: Solution, count: int, rng: np.random.Generator, search: Search
) -> _Draws:
    estimates, scores = [], [np.empty((0, solution.size))]
    for likelihood in new_data(solution, count, rng):
        refit = Solution(likelihood, search(likelihood), batched=True)
        estimates.append(refit.theta[~refit.regularity.no_peak & refit.ok.any()])
        if interval == "bca":
            scores.append(_scores(likelihood, solution.theta))
    theta = np.vstack(estimates)
    if interval == "generalized":
        theta = generalized_pivots(solution, theta)
    return _Draws(theta, np.vstack(scores))


def _scores(likelihood: Likelihood, theta: Floats) -> Floats:
    theta = np.repeat(theta, likelihood.rows, axis=0)
    with computing(ROUGH, quiet=True):
        found = likelihood.log(likelihood.everything, variables(theta, 1), 1).dense(1, *theta.shape)
    return np.asarray(found[np.isfinite(found).all(axis=1)])


def _acceleration(slope: Floats, scores: Floats) -> float:
    """A sixth of the skewness of the score in the least favourable direction.

    That direction is the inverse information times the quantity's slope. The information is the
    covariance of the scores, which holds under any plan.
    """
    spread = np.where((sd := scores.std(axis=0)) > 0, sd, 1.0)
    scaled = (scores - scores.mean(axis=0)) / spread
    inverse = np.linalg.pinv(scaled.T @ scaled, _NO_INFORMATION, hermitian=True)
    along = scaled @ inverse @ (slope / spread)
    return float(np.mean((along / along.std()) ** 3) / 6) if along.any() else 0.0


def _bca_levels(
    request: Request, ranked: Floats, value: float, slope: Floats, scores: Floats
) -> Floats:
    """The levels at which to read the replicates, or NaN if they all lie on one side."""
    below = np.mean(ranked < value) + np.mean(ranked == value) / 2
    with np.errstate(all="ignore"):
        bias, acceleration = special.ndtri(below), _acceleration(slope, scores)
        shifted = bias + request.scores
        # Past its pole the formula turns back, but the limit is then the farthest that there is.
        levels = special.ndtr(bias + shifted / np.maximum(1 - acceleration * shifted, 0))
    levels = np.where(np.isinf(request.scores), request.probabilities, levels)
    return np.where(np.isfinite(bias), levels, np.nan)


def _at(ranked: Floats, levels: Floats) -> Floats:
    """The order statistic at level (count + 1), rounded outwards. Some may be infinite."""
    place = levels * (len(ranked) + 1)
    ranks = np.where(levels < 0.5, np.floor(place + ROUNDING), np.ceil(place - ROUNDING))
    return np.asarray(ranked[np.clip(ranks.astype(int), 1, len(ranked)) - 1])


def _noise(quantity: Quantity, ranked: Floats, levels: Floats) -> float:
    """The larger Monte Carlo error of the limits of a probability, from their binomial ranks."""
    if not quantity.is_probability:
        return 0.0
    reach = np.sqrt(levels * (1 - levels) / len(ranked)) + 1 / len(ranked)
    low, high = (quantity.unlink(_at(ranked, levels + side * reach)) for side in (-1, 1))
    return float(np.max(high - low) / 2)
