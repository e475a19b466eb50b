"""The correction r* - r for data in batches.

Skovgaard's own needs a peak inside the range of the parameters, but few batches often put `between`
at zero. The signed root r does not mind that. So its correction is taken as a sum:

- Skovgaard's for the same values pooled, which allows for the family, the censoring and any other
  sample.
- What normal theory adds if a mean and a variance rest on k batches, and not on N items. A mean
  gives Student's t on the scale of r, and a variance a bias of about 1 / √k. A law whose
  conditions are constant within batches takes degrees of freedom from both.

The second counts in full only where the batches' means are all spread between batches, and are all
that the point of the curve disagrees with. Its two weights are measured at that point, from each
batch's standardised mean e. They are a rule whose coverage is measured in docs/benchmarks.md, and
not an expansion.
"""

import numpy as np
from scipy import special

from standby._arrays import Bools, Floats, Ints
from standby._errors import InputError
from standby._intervals.curve import Curve, Points
from standby._intervals.profile import profile_limits
from standby._intervals.skovgaard import LARGE_SAMPLE, Correction
from standby._likelihood.likelihood import Likelihood
from standby._likelihood.naming import NamedModel
from standby._likelihood.terms.batches import between_fit
from standby._mle.solution import Solution, solve
from standby._reliability.quantity import Quantity

#: The least weight, by which an estimate of no spread between batches still allows for some.
_LEAST_WEIGHT = 0.1
#: Batch effects are predicted with at least this share of the values' spread between batches.
_VISIBLE = 0.02
#: A limit at which the spread has grown by less than this factor rests on other parameters.
_LITTLE_GROWTH = 1.3
#: The mean takes a part of the fall in likelihood, so the spread goes only this power of the way
#: to its own limit. Newton's method finds the other branch most often from there.
_PART_WAY = 0.9


class BatchCorrection(Correction):
    """r* - r at points of a curve, on the way to these scores. It runs inside `computing`."""

    #: It is no expansion, so its size is no sign of trouble. It moves with each point, so the
    #: last digits of a limit would take several more steps.
    largest, looseness = np.inf, 10.0

    def __init__(self, solution: Solution, curve: Curve, scores: Floats) -> None:
        self._solution, self._curve = solution, curve
        self._score = np.abs(scores[np.isfinite(scores)]).max()
        self._pooled = _pooled_corrections(solution, curve.quantity, scores)
        self.is_open = np.isinf(self._pooled)
        terms, samples = solution.regularity.batches, solution.likelihood.samples
        self._designs = {x: x.design(samples, solution.theta) for x in terms if x.spreads}
        self.applies = np.ones(solution.rows, bool)
        #: The last point on each side of each estimate, which in the end is at the limit.
        self._last = np.repeat(curve.mle[:, None], 2, axis=1)

    def other_branches(self, found: Bools) -> tuple[Ints, Ints, Floats] | None:
        """A far tail of a skewed family may be due to its own scale, or to the batches' spread.

        Each has a branch of the curve. Where a limit rests on the first, this starts on the second.
        """
        regularity = self._solution.regularity
        rows, sides = np.nonzero(found & ~regularity.no_spread[:, None])
        if not (regularity.spreads and len(rows)):
            return None
        theta, coordinates = self._solution.theta[rows], self._curve.coordinates.take(rows)
        growth = (coordinates.theta(self._last[rows, sides]) / theta)[:, regularity.spreads]
        some, k = growth.max(axis=1) < _LITTLE_GROWTH, regularity.fewest_batches[rows, None]
        to_limit = np.sqrt(k / special.chdtri(k - 1, special.ndtr(self._score)))
        theta[:, regularity.spreads] *= to_limit**_PART_WAY
        return (rows[some], sides[some], coordinates.of(theta)[some]) if some.any() else None

    def __call__(self, points: Points) -> Floats:
        rows, root, solution = points.rows, points.root, self._solution
        self._last[rows, (root > 0) * 1] = points.v
        binder = solution.named.binder(self._curve.coordinates.take(rows).parameters(points.v, 0))
        found, samples = self._pooled[rows, (root > 0) * 1], solution.likelihood.take(rows).samples
        for term, (means, within) in self._designs.items():
            _, mean, variance = term.effects(samples, binder, len(rows), 0, _VISIBLE)
            sizes, design = term.layout(samples).sizes, (means[rows], within[rows])
            added = self._added(sizes, design, mean, 1 - variance, np.abs(root))
            found = found - np.clip(root / self._score, -1, 1) * np.nan_to_num(added)
        return np.asarray(found)

    def _added(
        self,
        sizes: Floats,
        design: tuple[Floats, Floats],
        effects: Floats,
        shares: Floats,
        root: Floats,
    ) -> Floats:
        """`shares` are those of the variance of each batch's mean that lie between batches."""
        is_real, shares = sizes > 0, np.clip(shares, 1e-12, 1)
        k, total, e = is_real.sum(axis=1), sizes.sum(axis=1), effects / np.sqrt(shares)
        square, share = (np.mean(x, axis=1, where=is_real) for x in (e**2, shares))
        used, explained = between_fit(*design, k / total / (1 - share), e * is_real)
        used, explained = np.clip(used, 1, k - 1), explained / k
        # The likelihood's share ignores those, and the largest batch weighs most on the bound.
        share = 1 - (1 - share) * (k - used) / (k - 1) * total / k / sizes.max(axis=1)
        # The root of the deviance of the e from a standard normal, as a share of r.
        deviance = k * (square - 1 - np.log(np.maximum(square - explained, 1e-300)))
        weight = np.minimum(np.sqrt(deviance) / root, 1) * np.maximum(
            share ** (3 / used), _LEAST_WEIGHT
        )
        # The score of their variance, as a share of the whole score of their mean and variance.
        of_variance = np.maximum(1 - square, 0) / np.hypot(1 - square, np.sqrt(2 * explained))
        student = self._student(k, used) - self._student(total, used)
        bias = (k**-0.5 - total**-0.5) * (1 + (used - 1) / 2**0.5)
        return np.asarray(weight * (student + of_variance * bias))

    def _student(self, n: Floats, used: Floats) -> Floats:
        """The r at which a regression on n normal values reaches its exact limit."""
        t = special.stdtrit(n - used, special.ndtr(-self._score))
        return np.asarray(np.sqrt(n * np.log1p(t**2 / (n - used))))


def _pooled_corrections(solution: Solution, quantity: Quantity, scores: Floats) -> Floats:
    """Skovgaard's, below the estimate and above it, with no spread between batches. Or else 0.

    It is infinite where the pooled values set no limit, since values in batches say still less.
    """
    found, samples, own = np.zeros((solution.rows, 2)), solution.likelihood.samples, solution.named
    spreads = {name: 0.0 for name, places in own.places.items() if places[0][1] == "between"}
    named = NamedModel(own.given, forget=spreads).standardised(own.mixing, own.central)
    if not named.names or min(each.failures.min() for each in samples.values()) > LARGE_SAMPLE:
        return found
    try:
        quantity = quantity.of(named)
    except InputError:
        return found  # It is the spread itself.
    plain = {r: x if named.roles[r]._conditions else x.unlabelled() for r, x in samples.items()}
    pooled = solve(Likelihood(named, plain))
    at_limits = np.zeros((pooled.rows, 2))

    class Recorded(Correction):
        def __call__(self, points: Points) -> Floats:
            at_limits[points.rows, (points.root > 0) * 1] = latest = super().__call__(points)
            return latest

    if pooled.ok.any():
        limits = profile_limits(pooled, quantity, scores, True, Recorded)
        at_limits[np.isnan(limits + at_limits)] = 0
        found[pooled.ok] = np.where(np.isinf(limits), limits, at_limits)
    return found
