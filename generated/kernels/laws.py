# Generated from templates/kernels.py.j2. Do not edit: run `make generate`.
"""The effects of conditions.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby._arrays import Real
from standby.generated.kernels.stable import Partials


def linear(x: Real, slope: Real, *, order: int = 0) -> Partials:
    """A straight line in the condition."""
    out: Partials = {}
    out[()] = slope * x
    if order < 1:
        return out
    out[(0,)] = x
    return out


def power(x: Real, slope: Real, *, order: int = 0) -> Partials:
    """A straight line in the log of the condition: on a log link, a power of it."""
    out: Partials = {}
    t0 = np.log(x)
    out[()] = slope * t0
    if order < 1:
        return out
    out[(0,)] = t0
    return out


def arrhenius(x: Real, slope: Real, *, order: int = 0) -> Partials:
    """Arrhenius's law in an absolute temperature. The slope is the activation energy in eV."""
    out: Partials = {}
    t0 = 16021766340 / 1380649 / x
    out[()] = slope * t0
    if order < 1:
        return out
    out[(0,)] = t0
    return out
