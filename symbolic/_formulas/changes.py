"""A block that is moved, multiplied or cut short, from the block as it was."""

import sympy as sp

from standby.symbolic._algebra.kernels import Kernel, kernel
from standby.symbolic._algebra.primitives import Expr
from standby.symbolic._formulas.systems import Formulas, v

_x, _loc = sp.symbols("x loc", real=True)
_factor = sp.Symbol("factor", positive=True)
#: The value that a block had, if loc + factor * value is x.
_ORIGINAL = (_x - _loc) / _factor


def affine(block: Formulas, loc: Expr = 0, factor: Expr = 1) -> Formulas:
    """loc + factor * value."""
    original = _ORIGINAL.subs({_x: v, _loc: loc, _factor: factor}, simultaneous=True)
    sf, pdf = (sp.sympify(form).subs(v, original) for form in (block.sf, block.pdf))
    lower, upper = (loc + factor * end for end in (block.lower, block.upper))
    return Formulas(sf, pdf * original.diff(v), lower, upper)


def truncated(block: Formulas, low: Expr = -sp.oo, high: Expr = sp.oo) -> Formulas:
    """The value, given that it lies between low and high."""
    lower, upper = sp.Max(low, block.lower), sp.Min(high, block.upper)
    first = 1 if lower == block.lower else block.sf.subs(v, lower)
    last = 0 if upper == block.upper else block.sf.subs(v, upper)
    return Formulas((block.sf - last) / (first - last), block.pdf / (first - last), lower, upper)


def batched(block: Formulas, between: Expr, z: Expr) -> Formulas:
    """The value in a new batch, whose effect is between * z for a standard normal z."""
    is_factor = bool(sp.sympify(block.lower).is_nonnegative)
    lower = sp.S.Zero if is_factor else -sp.oo
    change = {"factor": sp.exp(between * z)} if is_factor else {"loc": between * z}
    given, density = affine(block.within(lower, sp.oo), **change), sp.exp(-(z**2) / 2)
    sf, pdf = (sp.Integral(form * density, (z, -sp.oo, sp.oo)) for form in given[:2])
    return Formulas(sf / sp.sqrt(2 * sp.pi), pdf / sp.sqrt(2 * sp.pi), lower, sp.oo)


def change_kernels() -> list[Kernel]:
    """What the distributions of shifted, scaled and truncated blocks are made of."""
    spreads = sp.symbols("within between", real=True)
    joint = sp.sqrt(sum(each**2 for each in spreads))
    return [
        kernel("mean_factor", "The mean of exp(b).", sp.exp(spreads[1] ** 2 / 2), spreads[1:]),
        kernel("joint_spread", "The standard deviation of a sum of two.", joint, spreads),
        kernel("original", "The value before it was changed to x.", _ORIGINAL, [_x, _loc, _factor]),
        kernel(
            "log_stretch",
            "The log ratio of the changed density to the original.",
            sp.expand_log(sp.log(_ORIGINAL.diff(_x))),
            [_factor],
        ),
    ]
