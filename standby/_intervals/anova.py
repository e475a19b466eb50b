"""The one-way ANOVA limit of the composites handbook CMH-17 (Vangel 1992, Technometrics 34).

With N values in k batches of effective size n, and mean squares B between and W within them,

    limit = mean - T √((B + (n - 1) W) / n).

T runs from the tolerance factor of N values, where B <= W, to that of k values as W / B vanishes.
"""

import numpy as np
from scipy import special

from standby._arrays import Floats
from standby._errors import EstimationError
from standby._exact.noncentral import upper_point
from standby._likelihood.terms.batches import Batches
from standby._mle.estimate import Request
from standby._mle.solution import Solution
from standby._reliability.marginal import OfBlock
from standby._reliability.quantity import Quantity
from standby.generated.kernels.families import lognormal, normal


def anova_limits(solution: Solution, quantity: Quantity, request: Request) -> Floats:
    """Limits on the link scale, as (rows, 2)."""
    term, q = _subject(solution, quantity)
    layout = term.layout(solution.likelihood.samples)
    x, counts = solution.likelihood.samples[term.roles[0]].side_by_side()
    x, numbers, sizes = term.scale.link(x), np.hstack(layout.numbers), layout.sizes
    rows, sums = np.arange(len(x))[:, None], np.zeros(sizes.shape)
    np.add.at(sums, (rows, numbers), x * counts)
    total, k = (each.sum(axis=1, keepdims=True) for each in (sizes, 1.0 * (sizes > 0)))
    means, mean = sums / np.maximum(sizes, 1), sums.sum(axis=1, keepdims=True) / total
    between = np.sum(sizes * (means - mean) ** 2, axis=1, keepdims=True) / (k - 1)
    within = np.sum(counts * (x - means[rows, numbers]) ** 2, axis=1, keepdims=True) / (total - k)
    n = (total - np.sum(sizes**2, axis=1, keepdims=True) / total) / (k - 1)
    sd, ratio = np.sqrt((between + (n - 1) * within) / n), np.maximum(between / within, 1)
    weight = (np.sqrt(ratio / (ratio + n - 1)) - n**-0.5) / (1 - n**-0.5)
    limits = np.tile(request.scores, (len(x), 1))
    for side in np.flatnonzero(np.isfinite(request.scores)):
        way, tail = np.sign(request.scores[side]) or 1, special.ndtr(-abs(request.scores[side]))
        pooled, apart = (
            upper_point(m - 1, way * special.ndtri(q) * m**0.5, tail) / m**0.5 for m in (total, k)
        )
        limits[:, [side]] = mean + way * sd * (pooled + weight * (apart - pooled))
    return limits


def _subject(solution: Solution, quantity: Quantity) -> tuple[Batches, float]:
    """The term whose values the quantity is a quantile of, and its level."""
    named, samples = solution.named, solution.likelihood.samples
    for term in solution.regularity.batches:
        (role, item), *others = term.blocks.items()
        is_plain = not others and samples[role].unlabelled().is_plain.all()
        is_free = len(term.node._unknowns) == 3 and not item._conditions
        if is_plain and is_free and item._kernels in (normal, lognormal):
            is_own = isinstance(quantity, OfBlock) and quantity.block == named.roles[role]
            if q := is_own and (quantity.q or 0.5 * (item._kernels is normal)):  # type: ignore[attr-defined]
                return term, q
    raise EstimationError(
        "The anova interval is for a quantile of Batched(Normal()) or Batched(Lognormal()), with "
        "every parameter unknown and every value measured. Use the default interval."
    )
