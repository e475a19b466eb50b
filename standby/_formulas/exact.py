"""The formulas whose distribution is known: sums of normals, and products of lognormals."""

from collections.abc import Sequence
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from standby._arrays import Floats
from standby._distributions.base import ORDER, Distribution
from standby._distributions.changed import affine
from standby._distributions.family import FamilyDistribution
from standby._distributions.fixed import FixedValue
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby.generated.kernels.families import lognormal, normal

if TYPE_CHECKING:
    from standby._formulas.expression import Expression


def exact_distribution(
    formula: "Expression", inputs: Sequence[Distribution]
) -> Distribution | None:
    """The formula's distribution, if it needs no sampling."""
    random = tuple(i for i, each in enumerate(inputs) if not each.is_fixed)
    logs = tuple(i for i in random if inputs[i].kernels is lognormal)

    def tangent(points: dict[int, Floats]) -> tuple[Floats, list[Floats]]:
        """Its value and its slopes in the random inputs, where those have these values."""
        x = [np.asarray(points.get(i, each.lower)) for i, each in enumerate(inputs)]
        found = formula.partials(x, [0.0] * formula.kinks, 1)
        return np.asarray(found[()]), [np.asarray(found.get((i,), 0.0), float) for i in random]

    if not random:
        return FixedValue(tangent({})[0])
    # It is then what Scaled and Shifted would give, and so has the same intervals.
    if len(random) == 1 and formula.is_linear(random, (), False):
        loc, (factor,) = tangent({random[0]: np.zeros(())})
        if np.all(factor > 0):
            return affine(inputs[random[0]], jets.constant(loc), jets.constant(factor))
    if all(inputs[i].kernels in (normal, lognormal) for i in random):
        means = {i: inputs[i].values[0] for i in random}
        medians = means | {i: np.exp(means[i]) for i in logs}
        for family in (normal, lognormal):
            if formula.is_linear(random, logs, family is lognormal):
                value, slopes = tangent(medians)
                slopes = [
                    b * medians[i] if i in logs else b for i, b in zip(random, slopes, strict=True)
                ]
                if family is lognormal:
                    value, slopes = np.log(value), [slope / value for slope in slopes]
                mean, sd = _of_sum(value, slopes, [inputs[i] for i in random])
                if not np.any(np.isnan(value) & np.isfinite(sd.value) | (sd.value == 0)):
                    return FamilyDistribution(family, [mean, sd])
    return None


def _of_sum(value: Floats, slopes: Sequence[Floats], terms: Sequence[Distribution]) -> list[Jet]:
    """The mean and the standard deviation of a linear function of normal variables."""
    mean, log_variances = jets.constant(value), []
    for slope, term in zip(slopes, terms, strict=True):
        centre, spread = term.parameters
        mean += (centre - centre.value) * slope
        log_variances.append((jets.log(spread, ORDER) + np.log(np.abs(slope))) * 2)
    log_variance = reduce(lambda one, other: jets.log_add(one, other, ORDER), log_variances)
    return [mean, jets.exp(log_variance * 0.5, ORDER)]
