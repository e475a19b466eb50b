"""Starts for the coefficients of a law, from a start for the parameter that it stands for.

Each makes the law give that value at the central conditions. Slopes start at zero, from which the
climb is the usual one for a regression. A law that is written as text is tried at many points,
and so is one that moves an end of the support.
"""

import numpy as np

from standby._arrays import Floats, Real
from standby._blocks.laws import INTERCEPT, Predictor
from standby._likelihood.naming import NamedModel, variables

#: A text law is tried at so many points, each moved by so many of Newton's steps.
_TRIED, _STEPS = 150, 8
#: A coefficient of a text law may be a pure number, or have the unit of a condition or its inverse.
_PURE, _IN_UNIT = (-3.0, -1.0, -0.1, 0.1, 1.0, 3.0), (-1.0, 0.1, 0.5, 1.0, 2.0)


def law_starts(named: NamedModel, law: Predictor, values: list[Real], spread: Floats) -> Floats:
    """Its unknowns as theta holds them, on the axes (unknown, start, row).

    `spread` is a column with the standard deviation of each data set.
    """
    rows = len(spread)
    indices, is_linear = named.indices(law), all(each.is_linear for each in law._effects)
    points = np.zeros((len(values), len(indices)))
    if not is_linear:
        sizes = [
            abs(x) for name in law._conditions if isinstance(x := named.central[name], float) and x
        ]
        units = [each * size**power for each in _IN_UNIT for size in sizes for power in (1, -1)]
        points = np.random.default_rng(0).choice([*_PURE, *units], (_TRIED, len(indices)))
        points *= [each.name not in named.mixing for each in law._unknowns]
    elif set(indices) & set(named.thresholds):
        # With no slope, an end that the law moves may lie beyond some of the values.
        rng, shape = np.random.default_rng(0), (_TRIED, len(indices))
        points = np.vstack([points, rng.normal(size=shape) * 10 ** rng.uniform(-2, 0, (_TRIED, 1))])
    starts = np.array([np.broadcast_to(np.ravel(each), rows) for each in values])
    target = law._link.link(starts[np.arange(len(points)) % len(values)]).reshape(-1, 1)
    theta = np.repeat(points, rows, axis=0)
    if is_linear and not law._link.is_logarithmic:
        theta *= np.tile(spread, (len(points), 1))
    is_moved = [not law._has_free_intercept or x == law._values[INTERCEPT] for x in law._unknowns]
    for _ in range(1 if is_linear else _STEPS):
        linked = law._linked(named.somewhere(variables(theta, 1), indices, 1)).filled(target.shape)
        slope = linked.dense(1, *theta.shape) * is_moved
        step = (target - linked.value) * slope / np.square(slope).sum(axis=1, keepdims=True)
        theta += np.where(np.isfinite(step), step, 0.0)
    return theta.reshape(len(points), rows, -1).transpose(2, 0, 1)
