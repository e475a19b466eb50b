"""A distribution that SciPy evaluates, with its far tails mended.

Many of SciPy's families take one tail from the other, as 1 - cdf, which far out has no digits
left. So each tail is checked against the density, and beyond the last point at which the two agree
it is the density's integral. Many densities overflow too, which matters to the mean of a heavy
tail. So where a log density has become a straight line in log |x|, the line is continued.
"""

import sys
import threading
import warnings
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from scipy import special

from standby._arrays import Bools, Floats, Ints, Real
from standby._distributions.base import (
    NEAR_QUANTILE,
    PRECISE_QUANTILE,
    Distribution,
    Tails,
    search_quantile,
)
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.float64 import EPSILON
from standby._numerics.jets import Jet
from standby._numerics.quadrature import edges_within, integrate
from standby._numerics.rows import RowWise, take
from standby._numerics.span import Span
from standby.generated.kernels.stable import log1mexp

#: SciPy's newer random variables have other names for the same methods.
_NEWER_NAMES = {"logsf": "logccdf", "ppf": "icdf", "isf": "iccdf"}
#: The warning filters belong to the whole process, so threads must take turns to change them.
_FILTERS = threading.RLock()
#: SciPy's quantiles are good up to the first of these log odds. Many fail beyond the second.
_PRECISE, _TRUSTED = 9, 25
#: The logs of the distances at which a power law is sought, in units of the bulk's.
_PROBES = np.geomspace(0.1, 690, 64)[None]
#: A log density below this may have passed through numbers that lack digits.
_LEAST_LOG_DENSITY = -650
#: Slopes that differ by less are those of one line.
_STRAIGHT = 1e-10
#: A tail starts where this much mass is left.
_TAIL = 0.01
_LEVELS = np.array([[_TAIL, 0.25, 0.5, 0.75, 1 - _TAIL]])
#: How far beyond its start a tail is checked, and how far beyond a point its integral is cut, in
#: the lengths over which the tail at first falls by a factor of e.
_CHECKS = np.array([[0, *np.geomspace(0.5, 600, 15)]])
_CUTS = np.array([[0, 1, 4, 12, 36, 100, 1000, np.inf]])
#: A Gauss-Legendre rule on (0, 1), which is exact to rounding over a quarter of such a length.
_NODES, _WEIGHTS = np.add(np.polynomial.legendre.leggauss(6), [[1], [0]]) / 2
#: A tail agrees with the density if it is within this share of it.
_AGREES = 1e-11
#: Cancellation and SciPy's quadrature lose less mass. A larger gap is a kink or a second peak.
_MOST_LOST = 1e-7
#: Closer to an end than this share of it, a point has lost half the digits of its distance.
_NEAR_END = 1e-8
#: Families whose density is itself a difference or a slow integral, and so no better than a tail.
_WITHOUT_DENSITY = {"kstwo", "levy_stable", "studentized_range"}

_Function = Callable[[Floats], Floats]


def _or_nan(function: Callable[..., float], /, *points: float, **arguments: float) -> float:
    try:
        return function(*points, **arguments)
    except OverflowError:
        return np.nan


def _has_smooth_density(source: object) -> bool:
    """Whether there is one to check the tails against."""
    stats, family = sys.modules["scipy.stats"], type(source)
    if isinstance(source, stats.rv_histogram) or getattr(source, "name", "") in _WITHOUT_DENSITY:
        return False
    # A subclass states its density in one of these methods. If not, SciPy takes differences.
    methods = "_pdf", "_logpdf"
    return any(getattr(family, m, None) is not getattr(stats.rv_continuous, m) for m in methods)


class _PowerLaw(RowWise):
    """One side of a density, at points x = origin + unit * exp(t)."""

    def __init__(self, log_pdf: _Function, origin: Floats, unit: Floats) -> None:
        self.origin, self.unit = origin, unit
        heights = log_pdf(origin + unit * np.exp(_PROBES))
        sound = np.isfinite(heights) & (heights + np.log(np.abs(unit)) > _LEAST_LOG_DENSITY)
        last = np.logical_and.accumulate(sound, axis=1).sum(axis=1, keepdims=True) - 1
        rows, slopes = np.arange(len(heights))[:, None], np.diff(heights) / np.diff(_PROBES)
        slope, earlier = (slopes[rows, np.maximum(last - back, 0)] for back in (1, 2))
        #: The rows that have a power law. In the others nothing is changed.
        self.applies = (last > 1) & (np.abs(slope - earlier) < _STRAIGHT) & (slope < -1)
        #: The last t at which SciPy's density is used, its log there, and its slope beyond.
        self.horizon = np.where(self.applies, _PROBES[0, last], np.inf)
        self.height, self.slope = heights[rows, last], slope

    def continued(self, log_density: Floats, x: Floats) -> Floats:
        """SciPy's log density up to the horizon, and the line beyond it."""
        t = np.log((x - self.origin) * np.sign(self.unit)) - np.log(np.abs(self.unit))
        line = self.height + self.slope * (t - self.horizon)
        return np.where(t > self.horizon, line, log_density)


class _Tail(RowWise):
    """The lower or the upper tail, in a coordinate v of the support that grows outwards."""

    def __init__(self, whole: "FrozenDistribution", span: Span, sign: int, start: Floats) -> None:
        self.span, self.sign = span, sign
        self.start = self._coordinate(start)
        #: Past the last v that float64 resolves, the tail is taken as a power law.
        self.last = sign * span.limits(_NEAR_END)[sign > 0] + np.zeros_like(start)
        self.beyond_last = self._as_power_law(whole, self.last)
        self.length = _TAIL * np.exp(-self._height(whole, self.start))
        #: The last v at which SciPy's tail is used.
        self.handover = self._last_agreement(whole)

    def _point(self, v: Floats) -> Floats:
        return self.span.point(self.sign * v)

    def _coordinate(self, x: Floats) -> Floats:
        return self.sign * self.span.coordinate(x)

    def _height(self, whole: Distribution, v: Floats) -> Floats:
        """The log of the density in v."""
        return self.span.per_unit(whole.log_pdf(self._point(v), 0), self.sign * v).value

    def _last_agreement(self, whole: "FrozenDistribution") -> Floats:
        """Over a short step from each check, the tail must lose the integral of the density."""
        log_tail = partial(whole.call, "logsf" if self.sign > 0 else "logcdf")
        v = np.fmin(self.start + self.length * _CHECKS, self.last - self.length)
        x, heights = self._point(v), self._height(whole, v)
        here = log_tail(x)
        step = np.fmin(np.exp(here - heights), self.length) / 4
        nodes = (v[:, :, None] + step[:, :, None] * _NODES).reshape(len(v), -1)
        shares = np.exp(self._height(whole, nodes).reshape(*v.shape, -1) - here[:, :, None])
        gap = np.abs(step * (shares @ _WEIGHTS) + np.expm1(log_tail(self._point(v + step)) - here))
        rounding = EPSILON * np.abs(x / (self._point(v + step) - x))
        fails = ~(gap < _AGREES + rounding) & ~(gap * np.exp(here) > _MOST_LOST)
        fails &= heights > _LEAST_LOG_DENSITY
        # The check before the first that fails may have passed by luck.
        before = np.maximum(fails.argmax(axis=1, keepdims=True) - 2, 0)
        return np.where(fails.any(axis=1, keepdims=True), np.take_along_axis(v, before, 1), np.inf)

    def _as_power_law(self, whole: Distribution, v: Floats) -> tuple[Floats, Floats, Floats]:
        """The log mass beyond v if the height goes on in a line, its slope, and its error."""
        v = self._coordinate(self._point(v - np.arange(3)))
        heights = self._height(whole, v)
        slope, earlier = np.hsplit(np.diff(heights) / np.diff(v), 2)
        mass = np.where(slope < 0, heights[:, :1] - np.log(-slope), -np.inf)
        return mass, slope, np.abs(earlier / slope - 1)

    def _integral(self, whole: Distribution, v: Floats) -> tuple[Floats, Floats]:
        """The log mass beyond one point a row, and its relative error."""
        mass, slope, error = self._as_power_law(whole, v)
        rest, last_slope, rest_error = self.beyond_last
        is_power_law = (v >= self.last) | (np.abs(slope / last_slope - 1) + error < _AGREES)
        if (rows := np.flatnonzero(~is_power_law)).size:

            def integrand(v: Floats, some: Ints, order: int) -> Jet:
                return jets.constant(self.take(rows[some])._height(whole.take(rows[some]), v))

            edges = edges_within(v + self.length * _CUTS, v, self.last)
            found = integrate(integrand, edges[rows], 0)
            mass[rows] = np.logaddexp(found.log_value.value, take(rest, rows))
            share = np.exp(take(rest, rows) - mass[rows])
            error[rows] = found.error + np.fmax(share * take(rest_error, rows), 0)
        return mass, error

    def mended(
        self, whole: Distribution, near: Floats, far: Floats, x: Floats
    ) -> tuple[Floats, Floats]:
        """SciPy's log masses on the near and the far side of x, replaced where they are wrong."""
        v = self._coordinate(x) + np.zeros_like(far)
        # Very far out, SciPy's quadrature may give a tail of 1, and its formulas one of 0.
        doubtful: Bools = (v > self.handover) | ((v > self.start) & (far > near))
        if (vanished := (v > self.start) & (far == -np.inf)).any():
            doubtful |= vanished & (self._height(whole, v) > _LEAST_LOG_DENSITY)
        doubtful &= v < np.inf
        if not doubtful.any():
            return near, far
        rows, given = np.nonzero(doubtful)[0], far[doubtful]
        found, error = map(np.ravel, self.take(rows)._integral(whole.take(rows), v[doubtful, None]))
        # SciPy's value stands if the integral cannot fault it, or has missed a narrow peak.
        stands = np.abs(np.expm1(given - found)) <= error
        stands |= (np.exp(given) - np.exp(found) > _MOST_LOST) & (np.exp(given) < _TAIL)
        ledger().note_step(found, error)
        far = far.copy()
        far[doubtful] = np.where(stands, given, found)
        return np.where(doubtful, log1mexp(far), near), far


class FrozenDistribution(Distribution):
    """A SciPy distribution with its arguments, which have no derivatives."""

    cost = 3.0
    _without_slopes = "a SciPy distribution"

    def __init__(self, source: object, arguments: Mapping[str, Real]) -> None:
        self.source = source
        self.names, self.arguments = tuple(arguments), tuple(arguments.values())
        self.lower, self.upper = (np.asarray(end, float)[()] for end in self.call("support"))
        with np.errstate(all="ignore"):
            first, low, middle, high, last = np.hsplit(self.call("ppf", _LEVELS), _LEVELS.size)
            self._power_laws = self._find_power_laws(middle, high - low)
            span = Span(self.lower, self.upper, middle, high - low)
            starts = ((-1, first), (1, last)) if _has_smooth_density(source) else ()
            self._tails = tuple(_Tail(self, span, *each) for each in starts)

    def call(self, method: str, *points: Floats) -> Floats:
        """One of SciPy's methods, by its older name."""
        name = method if hasattr(self.source, method) else _NEWER_NAMES[method]
        with _FILTERS, warnings.catch_warnings():
            # Far tails are probed on purpose, and what comes back is checked.
            warnings.simplefilter("ignore")
            function = getattr(self.source, name)
            arguments = dict(zip(self.names, self.arguments, strict=True))
            try:
                found: Floats = function(*points, **arguments)
            except OverflowError:
                # Those that SciPy takes from Boost raise, where the others give NaN.
                found = np.vectorize(partial(_or_nan, function))(*points, **arguments)
        return found

    def _find_power_laws(self, middle: Floats, spread: Floats) -> tuple[_PowerLaw, ...]:
        """The sides on which the density follows one."""
        # A power law is straightest when it is measured from SciPy's own origin.
        origin = dict(zip(self.names, self.arguments, strict=True)).get("loc", 0.0) + 0 * middle
        unit = np.abs(middle - origin) + spread
        signs = (sign for sign, end in ((-1, self.lower), (1, self.upper)) if np.isinf(end).all())
        laws = (_PowerLaw(partial(self.call, "logpdf"), origin, sign * unit) for sign in signs)
        return tuple(law for law in laws if law.applies.any())

    def log_pdf(self, x: Floats, order: int) -> Jet:
        found = self.call("logpdf", x)
        for law in self._power_laws:
            found = law.continued(found, x)
        return jets.constant(found)

    def masses(self, x: Floats, order: int) -> Tails:
        below, above = (np.fmax(self.call(name, x), -np.inf) for name in ("logcdf", "logsf"))
        if self._tails:
            above, below = self._tails[0].mended(self, above, below, x)
            below, above = self._tails[1].mended(self, below, above, x)
        return jets.constant(below), jets.constant(above)

    def _given_quantile(self, log_odds: Floats) -> Floats:
        tail = special.expit(-np.abs(log_odds))
        return np.where(log_odds < 0, self.call("ppf", tail), self.call("isf", tail))

    def quantile(self, log_odds: Floats) -> Floats:
        found, is_far = self._given_quantile(log_odds), np.abs(log_odds) > _PRECISE
        if not (self._tails and is_far.any()):
            return found
        start = self._given_quantile(np.clip(log_odds, -_TRUSTED, _TRUSTED))
        sought = search_quantile(self, np.where(is_far, log_odds, np.inf), PRECISE_QUANTILE, start)
        return np.where(is_far & ~np.isnan(sought), sought, found)

    def near_quantile(self, log_odds: Floats) -> Floats:
        start = self._given_quantile(np.clip(log_odds, -_TRUSTED, _TRUSTED))
        found = search_quantile(self, log_odds, NEAR_QUANTILE, start)
        return np.where(log_odds < 0, np.fmin(found, start), np.fmax(found, start))

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        return self._given_quantile(rng.logistic(size=shape))

    def features(self) -> list[Real]:
        return [end for end in (self.lower, self.upper) if np.isfinite(end).all()]
