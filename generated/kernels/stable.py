# Generated from templates/stable.py.j2. Do not edit: run `make generate`.
"""A routine for each function that kernels treat as a unit.

The methods are in standby._special. The series and derivatives that they need are derived here.
"""

import numpy as np
from scipy import special

from standby._arrays import Floats, Real
from standby._special.elementary import erlang_cdf as erlang_cdf
from standby._special.elementary import integer_power as integer_power
from standby._special.elementary import inverse_log_ndtr as inverse_log_ndtr
from standby._special.elementary import log1mexp as log1mexp
from standby._special.elementary import log_beta as log_beta
from standby._special.elementary import log_beta_cdf as log_beta_cdf
from standby._special.elementary import log_mix as log_mix
from standby._special.elementary import log_ndtr as log_ndtr
from standby._special.elementary import logaddexp as logaddexp
from standby._special.elementary import normal_score_of_odds as normal_score_of_odds
from standby._special.elementary import sign_of as sign_of
from standby._special.gamma import inverse_log_gamma_sf as inverse_log_gamma_sf
from standby._special.gamma import log_upper_gamma, mended_near_mean
from standby._special.series import Orders, decay_odds, decay_ratio, patched, patched_totals
from standby._special.signatures import Kernel as Kernel
from standby._special.signatures import Key as Key
from standby._special.signatures import Partials as Partials
from standby._special.signatures import Summary as Summary
from standby._special.sums import total as total
from standby._special.sums import total_of_log as total_of_log
from standby._special.sums import total_of_product as total_of_product


def log_mean_decay(w: Real, order: int) -> list[Floats]:
    """log((1 - exp(-w)) / w) for w >= 0, and its derivatives up to `order`."""
    return patched(w, 1 / 4, _decay_series, _decay_closed_forms, order)


def _decay_closed_forms(w: Floats, order: int) -> Orders:
    out: Orders = {}
    inverse, odds = 1 / w, decay_odds(w)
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


def _decay_series(small: Floats, order: int) -> Orders:
    out: Orders = {}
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


def total_log_mean_decay(gap: Real, x: Floats, order: int) -> list[Floats]:
    """The sum of `log_mean_decay` at gap * x, and its derivatives in the gap."""
    return patched_totals(gap, x, log_mean_decay, _decay_totals, order)


def _decay_totals(gap: Real, w: Floats, order: int) -> Orders:
    out: Orders = {}
    ratio = decay_ratio(w)
    t0 = ratio + w
    out[0] = -total_of_log(t0)
    if order < 1:
        return out
    t1 = w.shape[-1]
    out[1] = (-t1 + total(ratio)) / gap
    if order < 2:
        return out
    t2 = ratio * t0
    out[2] = (t1 - total(t2)) / np.square(gap)
    if order < 3:
        return out
    t3 = -2 * t1 + total_of_product(t2, 2 * ratio + w)
    out[3] = t3 / integer_power(gap, 3)
    return out


def softplus(y: Real, order: int) -> list[Floats]:
    """log(1 + exp(y))."""
    return patched(y, -9, _softplus_series, _softplus_closed_forms, order)


def _softplus_closed_forms(y: Floats, order: int) -> Orders:
    out: Orders = {}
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


def _softplus_series(y: Floats, order: int) -> Orders:
    out: Orders = {}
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


def log_softplus(y: Real, order: int) -> list[Floats]:
    """log(log(1 + exp(y)))."""
    return patched(y, -9, _log_softplus_series, _log_softplus_closed_forms, order)


def _log_softplus_closed_forms(y: Floats, order: int) -> Orders:
    out: Orders = {}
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


def _log_softplus_series(y: Floats, order: int) -> Orders:
    out: Orders = {}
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


def log_failure(y: Real, order: int) -> list[Floats]:
    """log(1 - exp(-exp(y))): the log probability of failure, from the log cumulative hazard."""
    return patched(y, -9, _log_failure_series, _log_failure_closed_forms, order)


def _log_failure_closed_forms(y: Floats, order: int) -> Orders:
    out: Orders = {}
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


def _log_failure_series(y: Floats, order: int) -> Orders:
    out: Orders = {}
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


def log_hazard(y: Real, order: int) -> list[Floats]:
    """log(-log(1 - exp(y))): the inverse of `log_failure`."""
    return patched(y, -9, _log_hazard_series, _log_hazard_closed_forms, order)


def _log_hazard_closed_forms(y: Floats, order: int) -> Orders:
    out: Orders = {}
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


def _log_hazard_series(y: Floats, order: int) -> Orders:
    out: Orders = {}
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


def log_gamma_integrand(shape: Real, x: Real) -> Floats:
    """The log density of Gamma(shape, 1) at x, whose terms cancel at a large shape."""
    plain = -x + (shape - 1) * np.log(x) - special.gammaln(shape)
    return mended_near_mean(plain, shape, x, 100, _log_gamma_integrand_near_mean)


def _log_gamma_integrand_near_mean(shape: Real, excess: Real) -> Real:
    t0 = np.log1p(excess)
    t1 = -(1 / 1260) / integer_power(shape, 5)
    t2 = 1 / 1680 / integer_power(shape, 7)
    t3 = 1 / 360 / integer_power(shape, 3)
    t4 = -1 / 2 * np.log(np.pi)
    t5 = -1 / 2 * np.log(shape)
    t6 = shape * (-excess + t0)
    out: Real = -t0 + t1 + t2 + t3 + t4 + t5 + t6 - 1 / 2 * np.log(2) - 1 / 12 / shape
    return out


def gamma_score(shape: Real, x: Real) -> Floats:
    """The derivative of `log_gamma_integrand` in the shape."""
    plain = np.log(x) - special.polygamma(0, shape)
    return mended_near_mean(plain, shape, x, 100, _gamma_score_near_mean)


def _gamma_score_near_mean(shape: Real, excess: Real) -> Real:
    t0 = -(1 / 240) / integer_power(shape, 8)
    t1 = -(1 / 120) / integer_power(shape, 4)
    t2 = 1 / 252 / integer_power(shape, 6)
    t3 = 1 / 12 / np.square(shape)
    out: Real = t0 + t1 + t2 + t3 + np.log1p(excess) + 1 / 2 / shape
    return out


def log_gamma_sf(shape: Real, x: Real, order: int) -> list[Floats]:
    """The log of the upper incomplete gamma ratio, and its derivatives in the shape."""
    formulas = log_gamma_integrand, _gamma_tail_derivatives, _complement_derivatives
    return log_upper_gamma(shape, x, order, *formulas)


def _gamma_tail_derivatives(shape: Real, x: Real, moments: Floats, order: int) -> Orders:
    out: Orders = {}
    t0 = 1 / moments[0]
    out[1] = moments[1] * t0 + gamma_score(shape, x)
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


def _complement_derivatives(tail: Orders, order: int) -> Orders:
    out: Orders = {}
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
