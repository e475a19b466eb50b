"""A distribution that SciPy evaluates, with its power-law tails mended.

Far out, many of SciPy's survival functions are 1 - cdf, which has no digits left, and many of its
densities overflow. Both matter to the mean of a heavy tail. So where the log density has become a
straight line in log |x|, the line is continued, and the tail is the integral of that density.
"""

import threading
import warnings
from collections.abc import Callable, Mapping
from functools import cached_property, partial

import numpy as np
from scipy import special

from standby._arrays import Floats, Real
from standby._distributions.base import NEAR_QUANTILE, Distribution, Tails, search_quantile
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby._numerics.rows import RowWise
from standby.generated.kernels.stable import log1mexp

#: SciPy's newer random variables have other names for the same methods.
_NEWER_NAMES = {"logsf": "logccdf", "ppf": "icdf", "isf": "iccdf"}
#: The warning filters belong to the whole process, so threads must take turns to change them.
_FILTERS = threading.RLock()
#: Beyond these log odds many of SciPy's quantile functions fail, so they only start a search.
_TRUSTED = 25
#: The logs of the distances at which a tail is read, in units of the bulk's.
_PROBES = np.geomspace(0.1, 690, 64)[None]
#: A log density below this, in those units, may have passed through numbers that lack digits.
_LEAST_LOG_DENSITY = -650
#: Slopes that differ by less are those of one line, and log tails that do are the same.
_STRAIGHT, _SAME = 1e-10, 1e-12
#: Gauss-Laguerre nodes and weights, which are exact for a power law and good near one.
_NODES, _WEIGHTS = special.roots_laguerre(32)

_Function = Callable[[Floats], Floats]


def _or_nan(function: Callable[..., float], /, *points: float, **arguments: float) -> float:
    try:
        return function(*points, **arguments)
    except OverflowError:
        return np.nan


class _PowerTail(RowWise):
    """One side of a distribution, at points x = origin + unit * exp(t)."""

    def __init__(
        self, log_pdf: _Function, log_tail: _Function, origin: Floats, unit: Floats
    ) -> None:
        self.origin, self.unit = origin, unit
        heights = log_pdf(self._point(_PROBES))
        sound = np.isfinite(heights) & (heights + np.log(np.abs(unit)) > _LEAST_LOG_DENSITY)
        last = np.logical_and.accumulate(sound, axis=1).sum(axis=1, keepdims=True) - 1
        rows, slopes = np.arange(len(heights))[:, None], np.diff(heights) / np.diff(_PROBES)
        slope, earlier = (slopes[rows, np.maximum(last - back, 0)] for back in (1, 2))
        #: The rows that have a power law. In the others nothing is changed.
        self.applies = (last > 1) & (np.abs(slope - earlier) < _STRAIGHT) & (slope < -1)
        #: The last t at which SciPy's density is used, its log there, and its slope beyond.
        self.horizon = np.where(self.applies, _PROBES[0, last], np.inf)
        self.height, self.slope = heights[rows, last], slope
        #: The last t at which SciPy's tail is used: where it agrees best with the density.
        self.handover = self.horizon
        if self.applies.any():
            gaps = np.abs(self._integral(log_pdf, _PROBES) - log_tail(self._point(_PROBES)))
            gaps = np.where(self.horizon >= _PROBES, np.maximum(gaps, _SAME), np.nan)
            best = np.nan_to_num(gaps, nan=np.inf)[:, ::-1].argmin(axis=1, keepdims=True)
            self.handover = np.where(self.applies, _PROBES[0, -1 - best], np.inf)

    def _point(self, t: Floats) -> Floats:
        return self.origin + self.unit * np.exp(t)

    def distance(self, x: Floats) -> Floats:
        """t, which is NaN on the other side of the origin."""
        return np.log((x - self.origin) * np.sign(self.unit)) - np.log(np.abs(self.unit))

    def continued(self, log_density: Floats, t: Floats) -> Floats:
        """SciPy's log density up to the horizon, and the line beyond it."""
        return np.where(
            t > self.horizon, self.height + self.slope * (t - self.horizon), log_density
        )

    def _integral(self, log_pdf: _Function, t: Floats) -> Floats:
        index = -1 - self.slope
        nodes = (t[:, :, None] + _NODES / index[:, :, None]).reshape(len(index), -1)
        logs = self.continued(log_pdf(self._point(np.minimum(nodes, self.horizon))), nodes) + nodes
        terms = logs.reshape(len(index), -1, len(_NODES)) + _NODES + np.log(_WEIGHTS)
        return np.asarray(np.logaddexp.reduce(terms, axis=2) + np.log(np.abs(self.unit) / index))

    def mended(self, log_pdf: _Function, near: Floats, far: Floats, x: Floats) -> list[Floats]:
        """SciPy's log masses on the near and the far side of x, replaced past the handover."""
        t = self.distance(x)
        if not (past := (t > self.handover) & (t < np.inf)).any():
            return [near, far]
        if len(self.slope) == 1:
            tail = np.zeros(t.shape)
            tail[past] = self._integral(log_pdf, t[past][None])[0]
        else:
            tail = self._integral(log_pdf, t)
        return [np.where(past, log1mexp(tail), near), np.where(past, tail, far)]


class FrozenDistribution(Distribution):
    """A SciPy distribution with its arguments, which have no derivatives."""

    cost = 3.0
    _without_slopes = "a SciPy distribution"

    def __init__(self, source: object, arguments: Mapping[str, Real]) -> None:
        self.source = source
        self.names, self.arguments = tuple(arguments), tuple(arguments.values())
        self.lower, self.upper = (np.asarray(end, float)[()] for end in self._call("support"))

    def _call(self, method: str, *points: Floats) -> Floats:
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

    @cached_property
    def _power_tails(self) -> tuple[_PowerTail | None, ...]:
        """The lower and the upper tail, each if it follows a power law."""
        low, middle, high = np.hsplit(self._call("ppf", np.array([[0.25, 0.5, 0.75]])), 3)
        # A power law is straightest when it is measured from SciPy's own origin.
        origin = dict(zip(self.names, self.arguments, strict=True)).get("loc", 0.0) + 0 * middle
        unit = np.abs(middle - origin) + high - low
        found = []
        for end, name, side in ((self.lower, "logcdf", -1), (self.upper, "logsf", 1)):
            tail = None
            if np.isinf(end).all():
                tail = _PowerTail(self._density, partial(self._call, name), origin, side * unit)
            found.append(tail if tail and tail.applies.any() else None)
        return tuple(found)

    def _density(self, x: Floats) -> Floats:
        return self._call("logpdf", x)

    def log_pdf(self, x: Floats, order: int) -> Jet:
        found = self._density(x)
        for tail in filter(None, self._power_tails):
            found = tail.continued(found, tail.distance(x))
        return jets.constant(found)

    def masses(self, x: Floats, order: int) -> Tails:
        below, above = (np.fmax(self._call(name, x), -np.inf) for name in ("logcdf", "logsf"))
        lower, upper = self._power_tails
        if lower:
            above, below = lower.mended(self._density, above, below, x)
        if upper:
            below, above = upper.mended(self._density, below, above, x)
        return jets.constant(below), jets.constant(above)

    def quantile(self, log_odds: Floats) -> Floats:
        tail = special.expit(-np.abs(log_odds))
        return np.where(log_odds < 0, self._call("ppf", tail), self._call("isf", tail))

    def near_quantile(self, log_odds: Floats) -> Floats:
        start = self.quantile(np.clip(log_odds, -_TRUSTED, _TRUSTED))
        found = search_quantile(self, log_odds, NEAR_QUANTILE, start)
        return np.where(log_odds < 0, np.fmin(found, start), np.fmax(found, start))

    def features(self) -> list[Real]:
        return [end for end in (self.lower, self.upper) if np.isfinite(end).all()]
