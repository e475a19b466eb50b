"""Functions with a closed form for most arguments, and a series where that cancels."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import special

from standby._arrays import Floats, Real
from standby._special.elementary import integer_power
from standby._special.sums import total, total_of_product

#: A function's derivatives, by their order.
Orders: TypeAlias = dict[int, Floats]
_Form: TypeAlias = Callable[[Floats, int], Orders]

#: exp overflows a little above this, where its inverse is already zero to rounding.
_LARGEST_EXPONENT = 700
#: Above this, exp(w) - 1 is within a few dozen roundings of expm1.
_SMALL_EXPONENT = 1 / 64
#: Where the arguments have at least this mean, what cancels in the small ones is lost in the sum.
_LEAST_MEAN = 1.0


def patched(y: Real, limit: float, series: _Form, closed_forms: _Form, order: int) -> list[Floats]:
    """A function and its derivatives: by the series below the limit, and otherwise closed forms."""
    shape = np.shape(y)
    flat: Floats = np.ravel(y)
    out = closed_forms(flat, order)
    near = np.flatnonzero(flat < limit)
    if near.size:
        for rank, values in series(flat[near], order).items():
            out[rank][near] = values
    return [values.reshape(shape) for values in out.values()]


def decay_odds(w: Floats) -> Floats:
    """1 / (exp(w) - 1), away from zero. There exp is as good as expm1, and twice as quick."""
    out: Floats = 1 / (np.exp(np.minimum(w, _LARGEST_EXPONENT)) - 1)
    return out


def patched_totals(
    gap: Real,
    x: Floats,
    terms: Callable[[Real, int], list[Floats]],
    closed_forms: Callable[[Real, Floats, int], Orders],
    order: int,
) -> list[Floats]:
    """The sum of a function of gap * x along the last axis, and its derivatives in the gap.

    Closed forms give the sums of most rows. Only those with a small gap are taken term by term.
    """

    def term_by_term(w: Floats, x: Floats) -> list[Floats]:
        value, *slopes = terms(w, order)
        powers = (integer_power(x, rank) for rank in range(1, order + 1))
        return [total(value), *map(total_of_product, powers, slopes)]

    w = gap * x
    near = (gap * total(x))[..., 0] < _LEAST_MEAN * w.shape[-1]
    if near.all():
        return term_by_term(w, x)
    out = list(closed_forms(gap, w, order).values())
    if near.any():
        mended = term_by_term(w[near], np.broadcast_to(x, w.shape)[near])
        for sums, values in zip(out, mended, strict=True):
            sums[near] = values
    return out


def decay_ratio(w: Floats) -> Floats:
    """w / (exp(w) - 1). Only the few small arguments pay for a routine that does not cancel."""
    out: Floats = np.minimum(w, _LARGEST_EXPONENT)
    np.exp(out, out=out)
    out -= 1
    np.divide(w, out, out=out)
    if len(small := np.flatnonzero(w < _SMALL_EXPONENT)):
        out.flat[small] = 1 / special.exprel(w.flat[small])
    return out
