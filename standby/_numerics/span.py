"""An interval stretched onto the whole line, so that a power law at an end becomes smooth."""

import numpy as np
from scipy import special

from standby._arrays import Bools, Floats, Ints, Real
from standby._numerics.float64 import EPSILON, EXP_RANGE, HUGE, TINY
from standby._numerics.jets import Jet
from standby._numerics.quadrature import Integrand
from standby._numerics.rows import RowWise
from standby.generated.kernels import coordinates

#: The least relative distance from an end at which a point is sure not to round onto it.
FINEST = 4 * EPSILON


def _share(u: Floats) -> Floats:
    """The share of a span with two ends that lies between u and the nearer of them."""
    return np.asarray(special.expit(-np.abs(u)))


class Span(RowWise):
    """A coordinate u for lower < x < upper: a log distance, a log odds, or asinh with no ends."""

    def __init__(
        self,
        lower: Real,
        upper: Real,
        centre: Real = 0.0,
        scale: Real = 1.0,
        width: Real | None = None,
    ) -> None:
        self.lower, self.upper, self.centre, self.scale = lower, upper, centre, scale
        self.has_lower = bool(np.isfinite(lower).all())
        self.has_upper = bool(np.isfinite(upper).all())
        self.width: Real = np.maximum(upper - lower, 0.0) if width is None else width

    @classmethod
    def around(cls, lower: Real, upper: Real, landmarks: Floats) -> "Span":
        """A span that, where it has no ends, is centred on the bulk of some landmarks."""
        span = cls(lower, upper)
        if not (span.has_lower or span.has_upper):
            ordered = np.sort(np.clip(landmarks, -HUGE, HUGE), axis=1)
            middle = ordered.shape[1] // 2
            span.centre = ordered[:, [middle]]
            scale = ordered[:, [middle + 2]] - ordered[:, [middle - 2]]
            if not scale.all():
                # Many landmarks may coincide, as on an atom.
                gaps = np.abs(ordered - span.centre)
                nearest = np.where(gaps > 0, gaps, gaps.max()).min(axis=1, keepdims=True)
                scale = np.where(scale > 0, scale, nearest)
            span.scale = np.fmax(scale, TINY)
        return span

    def point(self, u: Floats) -> Floats:
        """x, measured from the nearer end so that it keeps its precision there."""
        if self.has_lower and self.has_upper:
            return self._from_ends(u < 0, self.width * _share(u))
        if self.has_lower:
            return self.lower + np.exp(u)
        if self.has_upper:
            return self.upper - np.exp(-u)
        return self.centre + self.scale * np.sinh(u)

    def _from_ends(self, is_low: Bools, distance: Floats) -> Floats:
        return np.where(is_low, self.lower + distance, self.upper - distance)

    def with_mirror(self, mirror: "Span", u: Floats) -> tuple[Floats, Floats, Floats]:
        """Its point and log stretch at u, and the point at -u of a span of the same width."""
        if not (self.has_lower and self.has_upper):
            return self.point(u), self.log_stretch(u), mirror.point(-u)
        share = _share(u)
        distance, is_low = self.width * share, u < 0
        stretch = np.log(self.width) - coordinates.log_slope_of_logit(share)[()]
        return self._from_ends(is_low, distance), stretch, mirror._from_ends(~is_low, distance)

    def log_stretch(self, u: Floats) -> Floats:
        """The log of the length in x of a unit of u."""
        stretch: Real
        if self.has_lower and self.has_upper:
            stretch = np.log(self.width) + coordinates.log_slope_of_expit(np.abs(u))[()]
        elif self.has_lower or self.has_upper:
            stretch = coordinates.log_slope_of_exp(u if self.has_lower else -u)[()]
        else:
            stretch = np.log(self.scale) + coordinates.log_slope_of_sinh(u)[()]
        return np.asarray(stretch)

    def per_unit(self, log_density: Jet, u: Floats) -> Jet:
        """A log density in x as one in u."""
        return log_density + self.log_stretch(u)

    def integrand(self, of_x: Integrand) -> Integrand:
        """A log integrand in x as one in u."""

        def of_u(u: Floats, rows: Ints, order: int) -> Jet:
            here = self.take(rows)
            return here.per_unit(of_x(here.point(u), rows, order), u)

        return of_u

    def coordinate(self, x: Floats) -> Floats:
        """u, which is infinite for a point at or beyond an end."""
        if not (self.has_lower or self.has_upper):
            return np.arcsinh((x - self.centre) / self.scale)
        rise = np.log(np.maximum(x - self.lower, 0.0)) if self.has_lower else 0.0
        gap = np.log(np.maximum(self.upper - x, 0.0)) if self.has_upper else 0.0
        return np.asarray(rise - gap)

    def limits(self, resolution: float = FINEST) -> tuple[Real, Real]:
        """The range of u in which x is finite, and differs from an end by `resolution` of it."""
        if not (self.has_lower or self.has_upper):
            reach = EXP_RANGE - np.maximum(np.log(self.scale), 0.0)
            return -reach, reach
        unit: Real = np.log(self.width) if self.has_lower and self.has_upper else 0.0

        def depth(end: Real) -> Real:
            nearest: Real = np.maximum(np.log(resolution * np.abs(end)), -EXP_RANGE)
            return nearest - unit

        return (
            depth(self.lower) if self.has_lower else -EXP_RANGE,
            -depth(self.upper) if self.has_upper else EXP_RANGE,
        )
