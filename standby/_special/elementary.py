"""Short functions whose plain formulas cancel, overflow or are slow in float64."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias, overload

import numpy as np
from scipy import special

from standby._arrays import Bools, Floats, Real

#: Above this log probability it is the complement that is small, and so precise.
LOG_HALF = -np.log(2)
#: A probability above this loses less than a digit if it is found from its complement.
_LOG_CANCELS = np.log(0.1)
#: SciPy's log beta loses a digit for each tenfold rise in two counts. Past this, use integers.
_LARGE_COUNT = 500
#: A sum of so many terms is quicker than SciPy's incomplete beta function.
_FEW_TERMS = 8

logaddexp = np.logaddexp
log_ndtr: Callable[[Real], Floats] = special.log_ndtr
inverse_log_ndtr: Callable[[Real], Floats] = special.ndtri_exp

_Routine: TypeAlias = Callable[..., Floats]


def either(mask: Bools | bool, if_true: _Routine, otherwise: _Routine, *arguments: Real) -> Floats:
    """Take each element through only one of two costly routines."""
    chosen, *arrays = np.broadcast_arrays(mask, *arguments)
    out, flat = np.empty(chosen.size), [array.reshape(-1) for array in arrays]
    for routine, own in ((if_true, chosen), (otherwise, ~chosen)):
        places = np.flatnonzero(own)
        out[places] = routine(*(array[places] for array in flat))
    return out.reshape(chosen.shape)


@overload
def integer_power(base: Floats, power: int) -> Floats: ...
@overload
def integer_power(base: float, power: int) -> float: ...
def integer_power(base: Real, power: int) -> Real:
    """Raise by multiplying, which is many times faster than `np.power`."""
    out = base
    for _ in range(power - 1):
        out = out * base
    return out


def log1mexp(y: Real) -> Floats:
    """log(1 - exp(y)) for y <= 0, by Mächler's (2012) choice between two forms."""
    flat: Floats = np.minimum(y, 0.0).ravel()
    is_near = flat > LOG_HALF
    # Gathering each kind is twice as quick as NumPy's masks.
    near, far = is_near.nonzero()[0], (~is_near).nonzero()[0]
    flat[near] = np.log(-np.expm1(flat[near]))
    flat[far] = np.log1p(-np.exp(flat[far]))
    return flat.reshape(np.shape(y))


def log_mix(weight: Real, a: Real, b: Real) -> Floats:
    """log(weight exp(a) + (1 - weight) exp(b))."""
    out: Floats = np.logaddexp(np.log(weight) + a, np.log1p(-weight) + b)
    return out


def sign_of(y: Real) -> Floats:
    """-1 for a negative number, and otherwise 1."""
    return np.where(y < 0, -1.0, 1.0)


def normal_score_of_odds(y: Real) -> Floats:
    """The standard normal quantile at log odds y, from the smaller tail."""
    out: Floats = np.copysign(special.ndtri_exp(special.log_expit(-np.abs(y))), y)
    return out


def erlang_cdf(y: Real) -> Floats:
    """1 - (1 + y) exp(-y)."""
    out: Floats = special.gammainc(2, y)
    return out


@lru_cache(maxsize=64)
def _exact_log_beta(a: int, b: int) -> float:
    return -math.log((a + b - 1) * math.comb(a + b - 2, a - 1))


def log_beta(a: Real, b: Real) -> Real:
    """The log of the beta function."""
    if isinstance(a, int) and isinstance(b, int) and min(a, b) > _LARGE_COUNT:
        return _exact_log_beta(a, b)
    out: Floats = special.betaln(a, b)
    return out


def log_beta_cdf(y: Real, a: Real, b: Real) -> Floats:
    """The log of the Beta(a, b) distribution function at exp(y)."""

    def direct(y: Floats, a: Floats, b: Floats) -> Floats:
        if (terms := b.max(initial=0)) > _FEW_TERMS or (b != np.rint(b)).any():
            return np.asarray(np.log(special.betainc(a, b, np.exp(y))))
        # For a whole b it is the chance of fewer than b failures before the a-th success.
        term, total, q = np.ones_like(y), np.ones_like(y), 1 - np.exp(y)
        for j in range(1, int(terms)):
            term *= q * ((a + j - 1) / j * (j < b))
            total += term
        return np.asarray(a * y + np.log(total))

    def from_complement(y: Floats, a: Floats, b: Floats) -> Floats:
        found: Floats = np.log1p(-special.betainc(b, a, rest := -np.expm1(np.minimum(y, 0))))
        # SciPy's own complement is seven times slower, so it serves only where that cancels.
        small = found < _LOG_CANCELS
        found[small] = np.log(special.betaincc(b[small], a[small], rest[small]))
        return found

    return either(y < LOG_HALF, direct, from_complement, y, a, b)
