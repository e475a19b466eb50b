"""The incomplete gamma ratio, far into its tails and at any shape.

SciPy has no derivative of it in the shape. With t = x exp(y), a tail is x times the density at x,
times the area under exp(shape y - x expm1(y)) on one side of y = 0. The derivatives of that area
in the shape are the moments of y, which one Gauss-Legendre rule gives together.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from standby._arrays import Floats, Real
from standby._special.elementary import LOG_HALF, either, log1mexp
from standby._special.series import Orders

#: SciPy's ratios underflow below this log probability, and lose digits above this shape.
_LOG_TINY = -650
_HUGE_SHAPE = 1e4
#: The density is expanded about its mean while x is within this share of it.
_NEAR_MEAN = 0.9
#: The area ends where the exponent has fallen by this much: exp(-40) is below rounding.
_DROP = 40
#: Fixed-point steps that draw the right end in from its first, loose bound.
_END_STEPS = 3
#: This many nodes reach rounding error over that fall.
_NODE_COUNT = 48
#: The area and three moments, for derivatives up to the third.
_MOMENTS = 4
#: Points taken at once, so that their nodes stay in the processor's cache.
_CHUNK = 1024

# The rule is on (0, 1), with its nodes squared to crowd them towards 0, where the area is.
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(_NODE_COUNT)
_NODES = np.square((_ROOTS + 1) / 2)
_POWERS = np.vander(_NODES, _MOMENTS, increasing=True)
_MOMENT_WEIGHTS = (_WEIGHTS * (_ROOTS + 1) / 2)[:, None] * _POWERS


def mended_near_mean(
    plain: Floats, shape: Real, x: Real, large_shape: float, form: Callable[[Real, Real], Real]
) -> Floats:
    """`plain`, but `form` of the shape and x / shape - 1 where a large shape makes it cancel."""
    large = shape >= large_shape
    if not np.any(large):
        return plain
    excess = (x - shape) / shape
    return np.where(large & (np.abs(excess) < _NEAR_MEAN), form(shape, excess), plain)


def inverse_log_gamma_sf(shape: Real, y: Real) -> Floats:
    """The x at which the upper incomplete gamma ratio is exp(y)."""
    return either(
        y < LOG_HALF,
        lambda shape, y: special.gammainccinv(shape, np.exp(y)),
        lambda shape, y: special.gammaincinv(shape, -np.expm1(y)),
        *(shape, y),
    )


def log_upper_gamma(
    shape: Real,
    x: Real,
    order: int,
    log_density: Callable[[Real, Real], Floats],
    tail_derivatives: Callable[[Real, Real, Floats, int], Orders],
    complement_derivatives: Callable[[Orders, int], Orders],
) -> list[Floats]:
    """The log of the upper ratio and its derivatives in the shape, from generated formulas."""
    # The tail that does not hold the mean is computed directly, and the other is its complement.
    upper = x > shape
    tail: Orders = {0: np.log(either(upper, special.gammaincc, special.gammainc, shape, x))}
    lost = ((tail[0] < _LOG_TINY) | (shape > _HUGE_SHAPE)) & (x > 0) & (x < np.inf)
    if order or np.any(lost):
        area, moments = _tail_moments(shape, x)
        if np.any(lost):
            tail[0] = np.where(lost, log_density(shape, x) + np.log(x * area), tail[0])
    other = {0: log1mexp(tail[0])}
    if order:
        tail |= tail_derivatives(shape, x, moments, order)
        other |= complement_derivatives(tail, order)
    return [np.where(upper, tail[rank], other[rank]) for rank in range(order + 1)]


def _tail_moments(shape: Real, x: Real) -> tuple[Floats, Floats]:
    """The area of exp(shape y - x expm1(y)) on the side of 0 where it falls, and y's moments."""
    shapes, points = np.broadcast_arrays(shape, x)
    a, t = shapes.ravel(), points.ravel()
    # Each end is a bound on where the exponent has fallen by _DROP.
    right = 2 * _DROP / (t - a + np.hypot(t - a, np.sqrt(2 * _DROP * t)))
    for _ in range(_END_STEPS):
        right = np.log1p((_DROP + a * right) / t)
    linear = 2 * (a - t) - _DROP
    left = -4 * _DROP / (linear + np.sqrt(np.square(linear) + 8 * _DROP * a))
    end = np.where(t > a, right, left)
    moments = np.empty((a.size, _MOMENTS))
    for start in range(0, a.size, _CHUNK):
        part = slice(start, start + _CHUNK)
        y = end[part, None] * _NODES
        moments[part] = np.exp(a[part, None] * y - t[part, None] * np.expm1(y)) @ _MOMENT_WEIGHTS
    area = np.abs(end) * moments[:, 0]
    moments *= np.vander(end, _MOMENTS, increasing=True) / moments[:, :1]
    return area.reshape(points.shape), moments.T.reshape(_MOMENTS, *points.shape)
