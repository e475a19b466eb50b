"""A family whose tails come from its density, where they have no formula or it cancels."""

from collections.abc import Sequence
from functools import cached_property
from types import ModuleType

import numpy as np

from standby._arrays import Floats
from standby._distributions.base import NODES_PER_INTEGRAL, Distribution, Tails, tails_from
from standby._distributions.convolution import mass_between
from standby._distributions.family import FamilyDistribution
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.float64 import EPSILON, HUGE
from standby._numerics.jets import Jet
from standby._numerics.span import Span
from standby.generated.kernels import stable

#: Each zoom narrows the search for the mode twentyfold, so these reach the last digits of u.
_ZOOM, _ZOOMS = np.linspace(0, 1, 41)[None], 11
#: Distances in u from the mode, from the narrowest peak to the whole range of float64.
_STEPS = np.geomspace(1e-11, 1400, 140)
_OFFSETS = np.concatenate([-_STEPS[::-1], [0], _STEPS])[None]
#: The outline is coarse: its mass may differ from 1 by this much without a peak being missed.
_OUTLINE_ERROR = 0.05
#: The asinh of log odds so large that they can only be the stand-in for infinity.
_LEAP = 600


class IntegratedDistribution(FamilyDistribution):
    """A family whose kernels name, in `INTEGRATED`, the tails that need the integral."""

    def __init__(self, kernels: ModuleType, parameters: Sequence[Jet]) -> None:
        super().__init__(kernels, parameters)
        has_formula = hasattr(kernels, "log_sf")
        self.formula = FamilyDistribution(kernels, parameters) if has_formula else None
        # With a formula, only the few points in a far tail take an integral.
        self.cost = NODES_PER_INTEGRAL / (10 if self.formula else 1)

    def tails(self, x: Floats, order: int) -> Tails:
        x = x + np.zeros_like(self.landmarks[:, :1])
        doubtful = (x > self.lower) & (x < self.upper)
        if self.formula is None:
            is_below, tail = x < self.near_median(), jets.LOG_ZERO
        else:
            below, above = self.formula.masses(x, order)
            is_below = ~(below.value > above.value) & ~(above.value < np.log(0.5))
            tail = jets.where(is_below, below, above)
            # A difference from 1 keeps enough digits until it is as small as this.
            least = np.log(EPSILON / ledger().accuracy.tolerance)
            integrated = (name in self.kernels.INTEGRATED for name in ("log_cdf", "log_sf"))
            doubtful &= np.where(is_below, *integrated) & ~(tail.value > least)
        if doubtful.any():
            # The other points get an empty range, which costs nothing.
            start = np.where(doubtful & is_below, -np.inf, x)
            end = np.where(doubtful & ~is_below, np.inf, x)
            tail = jets.where(doubtful, mass_between(self, start, end, order), tail)
        return tails_from(tail.filled(x.shape), is_below, order)

    masses, log_sf = Distribution.masses, Distribution.log_sf

    @cached_property
    def _outline(self) -> tuple[Floats, Floats]:
        """Coordinates that crowd round the mode, and roughly the log odds at each."""
        span = Span(self.lower, self.upper)

        def heights(u: Floats) -> Floats:
            return np.fmax(self.log_pdf(span.point(u), 0).value + span.log_stretch(u), -HUGE)

        low, high = limits = span.limits()
        for _ in range(_ZOOMS):
            u = low + (high - low) * _ZOOM
            found = heights(u)
            peak = low + (high - low) * _ZOOM[0, found.argmax(axis=1), None]
            step = (high - low) * _ZOOM[0, 1]
            low, high = np.maximum(peak - step, limits[0]), np.minimum(peak + step, limits[1])
        u = np.clip(peak + _OFFSETS, *limits)
        found = heights(u)
        cells = np.maximum(found[:, 1:], found[:, :-1]) + np.log(np.diff(u))
        cells += stable.log_mean_decay(np.abs(np.diff(found)), 0)[0]
        below = np.logaddexp.accumulate(cells, axis=1)
        above = np.logaddexp.accumulate(cells[:, ::-1], axis=1)[:, ::-1]
        # Mass that the outline misses is in a second narrow peak, which integration may miss too.
        missed = np.abs(np.expm1(below[:, -1:]))
        ledger().note_step(0.0, np.where(missed > _OUTLINE_ERROR, missed, 0.0))
        return u[:, 1:-1], np.arcsinh(np.clip(below[:, :-1] - above[:, 1:], -HUGE, HUGE))

    def near_quantile(self, log_odds: Floats) -> Floats:
        (u, odds), goal = self._outline, np.arcsinh(log_odds)
        after = np.clip((odds[:, None, :] < goal[:, :, None]).sum(axis=2), 1, odds.shape[1] - 1)
        rows = np.arange(len(u))[:, None]
        (start, first), (end, last) = ((u[rows, i], odds[rows, i]) for i in (after - 1, after))
        share = np.clip(np.nan_to_num((goal - first) / (last - first)), 0, 1)
        # Where the density has ended, the odds leap, and the far side of the leap is the safe one.
        share = np.where(first < -_LEAP, 0.0, np.where(last > _LEAP, 1.0, share))
        return Span(self.lower, self.upper).point(start + share * (end - start))
