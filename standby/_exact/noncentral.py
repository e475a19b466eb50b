"""The noncentral t distribution, inverted in its argument and in its noncentrality.

T = (Z + δ) / W, where Z is standard normal and W² is chi-square over its degrees of freedom. So

    P(T > t) = E Φ(δ - t W),

which is integrated over log W², and solved by Newton's method on its logarithm. SciPy's `nctdtrinc`
misses a 95% limit in its fifth digit at δ = -100, and does far worse at higher levels.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from standby._arrays import Floats, Ints
from standby._distributions.family import FamilyDistribution
from standby._numerics import jets
from standby._numerics.accuracy import computing
from standby._numerics.jets import Jet
from standby._numerics.quadrature import edges_within, integrate
from standby._numerics.roots import find_root
from standby._numerics.rows import side_by_side, take
from standby._numerics.surrogate import interpolated
from standby.generated.kernels.families import normal

#: The integral is cut where W has these tails, and where the argument of Φ has these values.
_TAILS, _SCORES = np.array([[1e-30, 1e-10, 1e-2]]), np.array([[-12.0, -4.0, 0.0, 4.0, 9.0]])
#: The miss in the log of a probability that ends a search. The step that follows squares it.
_TOLERANCE = 1e-6
_FARTHEST = 1e150
#: SciPy's quantile is quick up to this noncentrality.
_NEAR = 100.0
#: The error allowed where many limits come from one series in asinh(t).
_SERIES_ERROR = 1e-11


def upper_point(freedom: Floats, noncentrality: Floats, tail: float) -> Floats:
    """The t at which P(T > t) = tail. The arrays are columns, and the tail is at most a half."""
    rough = noncentrality - special.ndtri(tail)
    low, high = _chi(freedom, tail)
    delta, log_tail = jets.constant(noncentrality), _log_tail(freedom)
    # SciPy's own answer is only the start, since it may be far off or missing.
    start = -special.nctdtrit(freedom, -np.clip(noncentrality, -_NEAR, _NEAR), tail)
    is_near = np.isfinite(start) & (np.abs(noncentrality) < _NEAR)
    start = np.where(is_near, start, rough / np.where(rough > 0, low, high))
    return _solve(lambda t: -(log_tail(t, delta) - np.log(tail)), start)


def least_noncentrality(freedom: Floats, t: Floats, tail: float) -> Floats:
    """The δ at which P(T > t) = tail: a lower confidence limit for δ, once T = t is seen."""

    def scaled(u: Floats) -> Floats:
        return least_noncentrality(freedom, np.sinh(u)[:, None], tail) / np.cosh(u)[:, None]

    if len(freedom) == 1:
        with np.errstate(invalid="ignore"):
            found = interpolated(scaled, np.arcsinh(t[:, 0]), _SERIES_ERROR)
        if found is not None:
            return np.asarray(found * np.hypot(1, t))
    (low, high), (median, _) = _chi(freedom, tail), _chi(freedom, 0.5)
    # This is exact if either Z or t W has all the spread.
    start = t * median - np.hypot(special.ndtri(tail), t * (median - np.where(t > 0, low, high)))
    log_tail = _log_tail(freedom)
    return _solve(lambda delta: log_tail(jets.constant(t), delta) - np.log(tail), start)


def _chi(freedom: Floats, tail: Floats | float) -> tuple[Floats, Floats]:
    """The values that W falls below, and above, with this chance."""
    half = freedom / 2
    low, high = special.gammaincinv(half, tail), special.gammainccinv(half, tail)
    return np.sqrt(low / half), np.sqrt(high / half)


def _solve(rising: Callable[[Jet], Jet], start: Floats) -> Floats:
    def miss_and_step(x: Floats) -> tuple[Floats, Floats]:
        miss = rising(jets.variable(x, 0))
        return miss.value, -miss.value / miss.terms.get((0,), np.nan)

    with computing(quiet=True):
        return find_root(miss_and_step, start, (-_FARTHEST, _FARTHEST), _TOLERANCE)


def _log_tail(freedom: Floats) -> Callable[[Jet, Jet], Jet]:
    """log P(T > t) as a function of t and δ, with its first derivatives."""

    def weight(u: Floats, rows: Ints, order: int) -> Jet:
        """The log density of u = log W², less a constant whose formula would lose digits."""
        return jets.constant(take(freedom, rows) / 2 * (u - np.expm1(u)))

    with computing(quiet=True):
        marks = np.sort(2 * np.log(side_by_side(*_chi(freedom, _TAILS), 1.0)))
        constant = integrate(weight, marks, 0).log_value

    def log_tail(t: Jet, delta: Jet) -> Jet:
        def integrand(u: Floats, rows: Ints, order: int) -> Jet:
            centre = take(delta, rows) - take(t, rows) * np.exp(u / 2)
            given = FamilyDistribution(normal, [centre, jets.constant(1.0)])
            return given.log_sf(np.zeros((1, 1)), order) + weight(u, rows, order)

        steps = 2 * np.log((delta.value - _SCORES) / t.value)
        edges = edges_within(side_by_side(marks, steps), marks[:, :1], marks[:, -1:])
        return integrate(integrand, edges, 1).log_value - constant

    return log_tail
