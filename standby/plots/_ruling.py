"""The axes of probability paper.

A probability p is drawn at the height of the fitted p quantile, or of its log, so that any fitted
distribution is a straight line. For a family with a location and a scale, in the value or in its
log, the parameters only stretch that axis, and it is the family's classical paper.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from standby._arrays import Floats
from standby._blocks.base import Block
from standby._blocks.node import Binder
from standby._numerics.accuracy import computing
from standby.plots._canvas import Axes
from standby.plots._positions import quantiles

#: The paper is ruled at so many probabilities, evenly in log odds, and interpolated between.
_RULES = 241
#: Percentages to label, the most wanted first, and their least spacing as a share of the axis.
_TAILS = 10.0 ** -np.arange(1, 14)
_PERCENTS = (50, 10, 90, 1, 99, *_TAILS, *(100 - _TAILS), 30, 70, 5, 95, 20, 80, 2, 98, 0.5, 0.2)
_TICK_GAP = 0.065
#: The width of a digit, as a share of the horizontal axis.
_DIGIT = 0.022
#: A log axis that spans less than the first ratio has even steps, and past the second only decades.
_NARROW, _WIDE = 8, 300


class Ruling:
    """The paper of a known block, between two log odds."""

    def __init__(self, block: Block, lowest: float, highest: float, least_value: float) -> None:
        odds = np.linspace(lowest, highest, _RULES)
        with computing(quiet=True):
            distribution = Binder().distribution(block)
        values = quantiles(distribution, special.expit(odds))
        #: A log axis opens out a tail that ends at zero. Exponential paper is linear by custom.
        self.is_log = bool(
            np.all(distribution.lower == 0)
            and least_value > 0
            and np.median(values) > 0
            and not block._is_exponential
        )
        heights = self.along(values)
        is_drawn = np.isfinite(heights)
        #: The fitted line.
        self.odds, self.values, self.heights = odds[is_drawn], values[is_drawn], heights[is_drawn]

    def along(self, values: ArrayLike) -> Floats:
        """Where values lie on the horizontal axis."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(np.log(values) if self.is_log else values, float)

    def value(self, places: ArrayLike) -> Floats:
        """The inverse of `along`."""
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(places) if self.is_log else places, float)

    def height(self, percents: ArrayLike) -> Floats:
        """Where percentages lie on the vertical axis, from 0 to 1 and on beyond its ends."""
        shares = np.clip(np.asarray(percents) / 100, 1e-300, 1 - 1e-16)
        odds = special.logit(shares)
        inside = (np.interp(odds, self.odds, self.heights) - self.heights[0]) / np.ptp(self.heights)
        return np.asarray(inside + odds - np.clip(odds, self.odds[0], self.odds[-1]))

    def percent(self, heights: ArrayLike) -> Floats:
        """The inverse of `height`."""
        given = np.asarray(heights)
        odds = np.interp(self.heights[0] + given * np.ptp(self.heights), self.heights, self.odds)
        return np.asarray(100 * special.expit(odds + given - np.clip(given, 0, 1)))

    def rule(self, ax: "Axes", left: float, right: float) -> None:
        """Give axes these scales, with their ticks and grid. Heights are then in percent."""
        from matplotlib import ticker

        ax.set_xscale("log" if self.is_log else "linear")
        ax.set_yscale("function", functions=(self.height, self.percent))
        ax.set_xlim(left, right)
        ax.set_ylim(*self.percent([0, 1]))
        if self.is_log and right < _WIDE * left:
            even = ticker.MaxNLocator(7, steps=[1, 2, 5, 10])
            locator = even if right < _NARROW * left else ticker.LogLocator(subs=(1, 2, 5))
            kept: list[float] = []
            for x in (x for x in locator.tick_values(left, right) if left <= x <= right):
                room = _DIGIT * (len(f"{x:.10g}") + 1) * np.log(right / left)
                kept += [x] if not kept or np.log(x / kept[-1]) > room else []
            ax.set_xticks(kept, [f"{x:.10g}" for x in kept])
        ax.xaxis.set_minor_locator(ticker.NullLocator())
        ticks: dict[float, float] = {}
        for percent, height in zip(_PERCENTS, self.height(_PERCENTS), strict=True):
            if 0 < height < 1 and all(abs(height - each) > _TICK_GAP for each in ticks.values()):
                ticks[percent] = height
        ax.set_yticks(sorted(ticks), [f"{each:.15g}" for each in sorted(ticks)])
        ax.grid(color="#e3e3e3", linewidth=0.6)
        ax.set_axisbelow(True)
