# Generated from templates/stable.py.j2. Do not edit: run `make generate`.
"""The types that kernels share, and the routines of the functions that they treat as units."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from scipy import special

# A float64 scalar or array: kernels broadcast whichever they are given.
Real: TypeAlias = Any
Key: TypeAlias = tuple[int, ...]
Partials: TypeAlias = dict[Key, Real]
Kernel: TypeAlias = Callable[..., Partials]

_LOG_HALF = -np.log(2)
_LOG_TINY = -650
_HUGE_SHAPE = 1e4


class Summary(Protocol):
    """What starting values may use of a sample."""

    mean: Real
    sd: Real
    log_mean: Real
    log_sd: Real
    smallest: Real


class Level(NamedTuple):
    """States of a race that do not lead to one another, with one entry for each kind of clock."""

    states: slice
    reward: Real
    running: list[Real]
    after: list[Real]


logaddexp = np.logaddexp
log_ndtr = special.log_ndtr
inverse_log_ndtr = special.ndtri_exp


def total(terms: Real) -> Real:
    """Sum over the last axis, and keep it."""
    return np.add.reduce(terms, axis=-1, keepdims=True)


def total_of_product(first: Real, second: Real) -> Real:
    """`total(first * second)`, without forming the product."""
    return np.vecdot(first, second)[..., None]


def total_of_log(x: Real) -> Real:
    """`total(log(x))`. Where it is safe, four values are multiplied to share one logarithm."""
    quarter = x.shape[-1] // 4
    if x.size < 2000 or not (x.min() > 1e-70 and x.max() < 1e70):
        return total(np.log(x))
    pairs = x[..., : 2 * quarter] * x[..., 2 * quarter : 4 * quarter]
    fours = pairs[..., :quarter] * pairs[..., quarter:]
    return total(np.log(fours)) + total(np.log(x[..., 4 * quarter :]))


@lru_cache(maxsize=64)
def _exact_log_beta(a: int, b: int) -> float:
    return -math.log((a + b - 1) * math.comb(a + b - 2, a - 1))


def log_beta(a: Real, b: Real) -> Real:
    """The log of the beta function. SciPy's loses a digit for each tenfold rise in two counts."""
    if isinstance(a, int) and isinstance(b, int) and min(a, b) > 500:
        return _exact_log_beta(a, b)
    return special.betaln(a, b)


def integer_power(base: Real, power: int) -> Real:
    """Raise by multiplying, which is many times faster than `np.power`."""
    out = base
    for _ in range(power - 1):
        out = out * base
    return out


def log1mexp(y: Real) -> Real:
    """log(1 - exp(y)) for y <= 0."""
    return np.where(y > _LOG_HALF, np.log(-np.expm1(np.minimum(y, 0))), np.log1p(-np.exp(y)))


def log_mix(weight: Real, a: Real, b: Real) -> Real:
    """log(weight exp(a) + (1 - weight) exp(b))."""
    return np.logaddexp(np.log(weight) + a, np.log1p(-weight) + b)


def erlang_cdf(y: Real) -> Real:
    """1 - (1 + y) exp(-y)."""
    return special.gammainc(2, y)


def _either(first: Real, if_first: Callable[..., Real], otherwise: Callable[..., Real]) -> Real:
    """Return a function that takes each element through one of two costly routines."""

    def choose(*arguments: Real) -> Real:
        mask, *arrays = np.broadcast_arrays(first, *arguments)
        out = np.empty(mask.shape)
        out[mask] = if_first(*(array[mask] for array in arrays))
        out[~mask] = otherwise(*(array[~mask] for array in arrays))
        return out

    return choose


def log_beta_cdf(y: Real, a: Real, b: Real) -> Real:
    """The log of the Beta(a, b) distribution function at exp(y)."""
    return _either(
        y < _LOG_HALF,
        lambda y, a, b: np.log(special.betainc(a, b, np.exp(y))),
        lambda y, a, b: np.log(special.betaincc(b, a, -np.expm1(np.minimum(y, 0)))),
    )(y, a, b)


_Orders: TypeAlias = Callable[[Real, int], dict[int, Real]]


def _patched(y: Real, limit: float, series: _Orders, closed_forms: _Orders, order: int) -> Real:
    """A function and its derivatives: by a series below the limit, where closed forms cancel."""
    shape = np.shape(y)
    y = np.ravel(y)
    out = closed_forms(y, order)
    near = np.flatnonzero(y < limit)
    if near.size:
        for rank, values in series(y[near], order).items():
            out[rank][near] = values
    return [values.reshape(shape) for values in out.values()]


def log_mean_decay(w: Real, order: int) -> Real:
    """log((1 - exp(-w)) / w) for w >= 0, and its derivatives up to `order`."""
    return _patched(w, 1 / 4, _decay_series, _decay_closed_forms, order)


def _decay_closed_forms(w: Real, order: int) -> dict[int, Real]:
    out = {}
    inverse = 1 / w
    # Past 700 the odds are zero to rounding. Above the series' limit exp is as good as expm1,
    # and twice as quick.
    odds = 1 / (np.exp(np.minimum(w, 700)) - 1)
    t0 = odds + 1
    out[0] = -np.log(t0 * w)
    if order < 1:
        return out
    out[1] = -inverse + odds
    if order < 2:
        return out
    out[2] = np.square(inverse) - odds * t0
    if order < 3:
        return out
    t1 = -2 * integer_power(inverse, 3)
    out[3] = odds * (odds * (2 * odds + 3) + 1) + t1
    return out


def _decay_series(small: Real, order: int) -> dict[int, Real]:
    out = {}
    square = small * small
    t10 = square * (1 / 1046139494400 * square - 691 / 15692092416000)
    t9 = t10 + 1 / 479001600
    t8 = square * t9
    t7 = t8 - 1 / 9676800
    t6 = square * t7
    t5 = t6 + 1 / 181440
    t4 = square * t5
    t3 = t4 - 1 / 2880
    t2 = square * t3
    t1 = t2 + 1 / 24
    t0 = square * t1
    out[0] = -1 / 2 * small + t0
    if order < 1:
        return out
    t20 = square * (1 / 74724249600 * square - 691 / 1307674368000) + 1 / 47900160
    t19 = square * t20
    t18 = t19 - 1 / 1209600
    t17 = square * t18
    t16 = t17 + 1 / 30240
    t15 = square * t16
    t14 = t15 - 1 / 720
    t13 = square * t14
    t12 = t13 + 1 / 12
    t11 = small * t12
    out[1] = t11 - 1 / 2
    if order < 2:
        return out
    t28 = square * (1 / 5748019200 * square - 691 / 118879488000) + 1 / 5322240
    t27 = square * t28
    t26 = t27 - 1 / 172800
    t25 = square * t26
    t24 = t25 + 1 / 6048
    t23 = square * t24
    t22 = t23 - 1 / 240
    t21 = square * t22
    out[2] = t21 + 1 / 12
    if order < 3:
        return out
    t35 = square * (1 / 479001600 * square - 691 / 11887948800) + 1 / 665280
    t34 = square * t35
    t33 = t34 - 1 / 28800
    t32 = square * t33
    t31 = t32 + 1 / 1512
    t30 = square * t31
    t29 = t30 - 1 / 120
    out[3] = small * t29
    return out


def softplus(y: Real, order: int) -> Real:
    """log(1 + exp(y))."""
    return _patched(y, -9, _softplus_series, _softplus_closed_forms, order)


def _softplus_closed_forms(y: Real, order: int) -> dict[int, Real]:
    out = {}
    t0 = logaddexp(0, y)
    out[0] = t0
    if order < 1:
        return out
    t1 = np.exp(-t0 + y)
    out[1] = t1
    if order < 2:
        return out
    t2 = 1 - t1
    out[2] = t1 * t2
    if order < 3:
        return out
    out[3] = t1 * np.square(t2) - t2 * np.exp(-2 * t0 + 2 * y)
    return out


def _softplus_series(y: Real, order: int) -> dict[int, Real]:
    out = {}
    small = np.exp(y)
    out[0] = small * (small * (small * (1 / 3 - 1 / 4 * small) - 1 / 2) + 1)
    if order < 1:
        return out
    out[1] = small * (small * (small * (1 - small) - 1) + 1)
    if order < 2:
        return out
    out[2] = small * (small * (small * (3 - 4 * small) - 2) + 1)
    if order < 3:
        return out
    out[3] = small * (small * (small * (9 - 16 * small) - 4) + 1)
    return out


def log_softplus(y: Real, order: int) -> Real:
    """log(log(1 + exp(y)))."""
    return _patched(y, -9, _log_softplus_series, _log_softplus_closed_forms, order)


def _log_softplus_closed_forms(y: Real, order: int) -> dict[int, Real]:
    out = {}
    t0 = logaddexp(0, y)
    out[0] = np.log(t0)
    if order < 1:
        return out
    t1 = 1 / t0
    t2 = np.exp(-t0 + y)
    t3 = t1 * t2
    out[1] = t3
    if order < 2:
        return out
    t4 = np.exp(-2 * t0 + 2 * y)
    t5 = t4 / np.square(t0)
    t6 = 1 - t2
    out[2] = t3 * t6 - t5
    if order < 3:
        return out
    t7 = 2 * t2 * t4 / integer_power(t0, 3)
    t8 = t1 * t2 * np.square(t6)
    out[3] = -t1 * t4 * t6 - t5 * t6 - t5 * (2 - 2 * t2) + t7 + t8
    return out


def _log_softplus_series(y: Real, order: int) -> dict[int, Real]:
    out = {}
    small = np.exp(y)
    t1 = small * (small * (251 / 2880 * small - 1 / 8) + 5 / 24) - 1 / 2
    t0 = small * t1
    out[0] = t0 + y
    if order < 1:
        return out
    t2 = small * (small * (small * (251 / 720 * small - 3 / 8) + 5 / 12) - 1 / 2)
    out[1] = t2 + 1
    if order < 2:
        return out
    out[2] = small * (small * (small * (251 / 180 * small - 9 / 8) + 5 / 6) - 1 / 2)
    if order < 3:
        return out
    out[3] = small * (small * (small * (251 / 45 * small - 27 / 8) + 5 / 3) - 1 / 2)
    return out


def log_failure(y: Real, order: int) -> Real:
    """log(1 - exp(-exp(y))): the log probability of failure, from the log cumulative hazard."""
    return _patched(y, -9, _log_failure_series, _log_failure_closed_forms, order)


def _log_failure_closed_forms(y: Real, order: int) -> dict[int, Real]:
    out = {}
    y = np.minimum(y, 7)
    t0 = np.exp(y)
    t1 = log1mexp(-t0)
    out[0] = t1
    if order < 1:
        return out
    t2 = t0 * np.exp(-t0 - t1)
    out[1] = t2
    if order < 2:
        return out
    t3 = t0 + t2
    t4 = -t3
    t5 = t2 * t4
    out[2] = t2 + t5
    if order < 3:
        return out
    out[3] = t2 * np.square(t4) + t2 * (-t3 - t5) + t2 + 2 * t5
    return out


def _log_failure_series(y: Real, order: int) -> dict[int, Real]:
    out = {}
    small = np.exp(y)
    t0 = np.square(small)
    out[0] = small * (small * (1 / 24 - 1 / 2880 * t0) - 1 / 2) + y
    if order < 1:
        return out
    out[1] = small * (small * (1 / 12 - 1 / 720 * t0) - 1 / 2) + 1
    if order < 2:
        return out
    out[2] = small * (small * (1 / 6 - 1 / 180 * t0) - 1 / 2)
    if order < 3:
        return out
    out[3] = small * (small * (1 / 3 - 1 / 45 * t0) - 1 / 2)
    return out


def log_hazard(y: Real, order: int) -> Real:
    """log(-log(1 - exp(y))): the inverse of `log_failure`."""
    return _patched(y, -9, _log_hazard_series, _log_hazard_closed_forms, order)


def _log_hazard_closed_forms(y: Real, order: int) -> dict[int, Real]:
    out = {}
    t0 = log1mexp(y)
    t1 = -t0
    out[0] = np.log(t1)
    if order < 1:
        return out
    t2 = 1 / t0
    t3 = np.exp(t1 + y)
    t4 = t2 * t3
    out[1] = -t4
    if order < 2:
        return out
    t5 = np.exp(-2 * t0 + 2 * y)
    t6 = t5 / np.square(t0)
    t7 = t3 + 1
    out[2] = -t4 * t7 - t6
    if order < 3:
        return out
    t8 = 2 * t3
    t9 = -t5 * t8 / integer_power(t0, 3)
    out[3] = -t2 * t5 * t7 - t4 * np.square(t7) - t6 * t7 - t6 * (t8 + 2) + t9
    return out


def _log_hazard_series(y: Real, order: int) -> dict[int, Real]:
    out = {}
    small = np.exp(y)
    t1 = small * (small * (251 / 2880 * small + 1 / 8) + 5 / 24) + 1 / 2
    t0 = small * t1
    out[0] = t0 + y
    if order < 1:
        return out
    t2 = small * (small * (small * (251 / 720 * small + 3 / 8) + 5 / 12) + 1 / 2)
    out[1] = t2 + 1
    if order < 2:
        return out
    out[2] = small * (small * (small * (251 / 180 * small + 9 / 8) + 5 / 6) + 1 / 2)
    if order < 3:
        return out
    out[3] = small * (small * (small * (251 / 45 * small + 27 / 8) + 5 / 3) + 1 / 2)
    return out


def log_gamma_integrand(shape: Real, x: Real) -> Real:
    """The log density of Gamma(shape, 1) at x."""
    plain = (shape - 1) * np.log(x) - x - special.gammaln(shape)
    large = shape >= 100
    if not np.any(large):
        return plain
    t0 = -(1 / 1260) / integer_power(shape, 5)
    t1 = 1 / 1680 / integer_power(shape, 7)
    t2 = 1 / 360 / integer_power(shape, 3)
    t3 = -1 / 2 * np.log(np.pi)
    t4 = -1 / 2 * np.log(shape)
    at_mean = t0 + t1 + t2 + t3 + t4 - 1 / 2 * np.log(2) - 1 / 12 / shape
    excess = (x - shape) / shape
    log_ratio = np.log1p(excess)
    near_mean = at_mean + shape * (log_ratio - excess) - log_ratio
    return np.where(large & (np.abs(excess) < 0.9), near_mean, plain)


def inverse_log_gamma_sf(shape: Real, y: Real) -> Real:
    """The x at which the upper incomplete gamma ratio is exp(y)."""
    return _either(
        y < _LOG_HALF,
        lambda shape, y: special.gammainccinv(shape, np.exp(y)),
        lambda shape, y: special.gammaincinv(shape, -np.expm1(y)),
    )(shape, y)


def log_gamma_sf(shape: Real, x: Real, order: int) -> Real:
    """The log of the upper incomplete gamma ratio, and its derivatives in the shape."""
    # The tail that does not hold the mean is computed directly, and the other is its complement.
    upper = x > shape
    tail = {0: np.log(_either(upper, special.gammaincc, special.gammainc)(shape, x))}
    # SciPy's ratios underflow far out, and lose digits in the tails of a very large shape.
    lost = ((tail[0] < _LOG_TINY) | (shape > _HUGE_SHAPE)) & (x > 0) & (x < np.inf)
    if order or np.any(lost):
        area, moments = _gamma_tail_moments(shape, x)
        if np.any(lost):
            tail[0] = np.where(lost, log_gamma_integrand(shape, x) + np.log(x * area), tail[0])
    other = {0: log1mexp(tail[0])}
    if order:
        tail |= _gamma_tail_derivatives(shape, x, moments, order)
        other |= _complement_derivatives(tail, order)
    return [np.where(upper, tail[rank], other[rank]) for rank in range(order + 1)]


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_NODES, _WEIGHTS = np.square((_NODES + 1) / 2), _WEIGHTS * (_NODES + 1) / 2
_MOMENT_WEIGHTS = _WEIGHTS[:, None] * np.vander(_NODES, 4, increasing=True)
_DROP = 40
_CHUNK = 1024


def _gamma_tail_moments(shape: Real, x: Real) -> Real:
    """The area of exp(shape y - x expm1(y)) on the side of 0 where it falls, and y's moments."""
    shape, x = np.broadcast_arrays(shape, x)
    a, t = shape.ravel(), x.ravel()
    # Each end is a bound on where the exponent has fallen by _DROP.
    right = 2 * _DROP / (t - a + np.hypot(t - a, np.sqrt(2 * _DROP * t)))
    for _ in range(3):
        right = np.log1p((_DROP + a * right) / t)
    linear = 2 * (a - t) - _DROP
    left = -4 * _DROP / (linear + np.sqrt(np.square(linear) + 8 * _DROP * a))
    end = np.where(t > a, right, left)
    moments = np.empty((a.size, 4))
    for start in range(0, a.size, _CHUNK):
        part = slice(start, start + _CHUNK)
        y = end[part, None] * _NODES
        moments[part] = np.exp(a[part, None] * y - t[part, None] * np.expm1(y)) @ _MOMENT_WEIGHTS
    area = np.abs(end) * moments[:, 0]
    moments *= np.vander(end, 4, increasing=True) / moments[:, :1]
    return area.reshape(x.shape), moments.T.reshape(4, *x.shape)


def _gamma_tail_derivatives(shape: Real, x: Real, moments: Real, order: int) -> dict[int, Real]:
    out = {}
    t0 = 1 / moments[0]
    out[1] = moments[1] * t0 + np.log(x) - special.polygamma(0, shape)
    if order < 2:
        return out
    t1 = 1 / np.square(moments[0])
    t2 = -special.polygamma(1, shape)
    out[2] = -np.square(moments[1]) * t1 + moments[2] * t0 + t2
    if order < 3:
        return out
    t4 = 1 / integer_power(moments[0], 3)
    t3 = 2 * integer_power(moments[1], 3) * t4
    t5 = -3 * moments[1] * moments[2] * t1
    out[3] = moments[3] * t0 + t3 + t5 - special.polygamma(2, shape)
    return out


def _complement_derivatives(tail: dict[int, Real], order: int) -> dict[int, Real]:
    out = {}
    t0 = np.exp(tail[0] - log1mexp(tail[0]))
    out[1] = -t0 * tail[1]
    if order < 2:
        return out
    t1 = t0 + 1
    t2 = t1 * np.square(tail[1])
    out[2] = -t0 * (t2 + tail[2])
    if order < 3:
        return out
    t4 = np.square(t1) * integer_power(tail[1], 3)
    t5 = tail[1] * (t0 * t2 + t0 * tail[2] + tail[2])
    t3 = 2 * t1 * tail[1] * tail[2] + t4 + t5 + tail[3]
    out[3] = -t0 * t3
    return out
