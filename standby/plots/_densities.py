"""The densities of stress and strength."""

from functools import partial

import numpy as np

from standby._api.fit import Fit
from standby._api.models import StandbyChain, StressStrength
from standby._arrays import Floats
from standby._blocks.base import Block
from standby._blocks.node import Binder
from standby._checks import choice
from standby._errors import InputError
from standby._mle.estimate import figure
from standby._numerics.accuracy import computing
from standby._numerics.float64 import HUGE
from standby.plots._canvas import BLUE, GREY, RED, SCALES, Axes, axes, finish, single_model

#: The quantiles that mark out a distribution, and their places in that list.
_LEVELS = np.array([0.001, 0.02, 0.25, 0.5, 0.75, 0.999])
_FIRST, _LOW, _Q1, _MEDIAN, _Q3, _LAST = range(len(_LEVELS))
#: Half a distribution cannot be made out in less than this share of the axis.
_SLIVER = 0.015
#: A tail is cut off this many interquartile ranges past its quartile.
_REACH = 6
#: Points along the axis, and as many again within each distribution.
_POINTS = 300
#: A density this many times higher at an end than in the middle is taken to be unbounded.
_SPIKE = 5
_SIDES = ("Strength", BLUE, "-"), ("Stress", RED, "--")


def densities(
    model: StressStrength | Fit, *, scale: str = "auto", ax: "Axes | None" = None
) -> "Axes":
    """The densities of strength and stress, with their overlap shaded and R in the title.

    A log axis is chosen where a linear one would hide a curve. On it the density is that of log10
    of the value, so that areas are still probabilities. A fixed number is a vertical line. A fit of
    one sample has just its own density.

    Parameters
    ----------
    model : model or Fit
        With known parameters, or fitted.

    >>> ax = sb.plots.densities(model)
    """
    known = single_model("model", model)
    if isinstance(known, StandbyChain):
        raise InputError("model is a chain, which has densities for each stage. Give one stage.")
    blocks = known._children[:2]
    # A load that may not come, or a member that bears all or none, has that much less area.
    tops = [block.sf(HUGE) * block._has_atoms for block in blocks]
    areas = [b.sf(b.ppf(0)) if b._may_be_absent or b.ppf(0) < -HUGE else 1.0 for b in blocks]
    ends = zip(blocks, tops, areas, strict=True)
    marks = np.array([b.isf(top + (area - top) * (1 - _LEVELS)) for b, top, area in ends])
    positive = all(block.ppf(0) >= 0 for block in blocks) and (marks > 0).all()
    if choice("scale", scale, SCALES) == "log" and not positive:
        raise InputError('scale is "log", but the model allows negative values. Use "linear".')
    log = scale == "log" or (scale == "auto" and positive and _needs_log(marks))
    marks = np.log10(marks) if log else marks
    grid = _grid(marks)
    x = 10**grid if log else grid
    curves = [block.pdf(x) * (x * np.log(10) if log else 1) for block in blocks]
    ax = axes(ax)
    heights = []
    for block, curve, area, own, (label, colour, dashes) in zip(
        blocks, curves, areas, marks, _SIDES[: len(blocks)], strict=True
    ):
        if np.ptp(own):
            none = "no load" if block._may_be_absent else "none"
            unloaded = f" ({none}: {1 - area:.1%})" if 1 - area > _LEVELS[_FIRST] else ""
            ax.plot(x, curve, color=colour, linestyle=dashes, label=label + unloaded)
            heights.append(_height(grid, curve, own))
        for value, mass in _atoms(block):
            words = f"{label} = {value:g}" + (f", with chance {mass:.3g}" if mass < 1 else "")
            ax.axvline(value, color=colour, linestyle=dashes if mass == 1 else ":", label=words)
    ax.set_xscale("log" if log else "linear")
    ax.set_xlim(x[0], x[-1])
    ax.set_ylim(0, 1.15 * (max(heights, default=0) or 1))
    ylabel = "Density per decade" if log else "Density"
    if not isinstance(known, StressStrength):
        return finish(ax, "Strength", ylabel)
    strength, stress = curves
    shade = partial(ax.fill_between, color=GREY, alpha=0.35, linewidth=0)
    if np.ptp(marks, axis=1).all():
        shade(x, np.minimum(strength, stress), label="Overlap")
    elif heights:
        fails = grid <= marks[1, _MEDIAN] if np.ptp(marks[0]) else grid >= marks[0, _MEDIAN]
        shade(x[fails], (strength + stress)[fails], label="Failure")
    return finish(ax, "Strength or stress", ylabel, _title(known))


def _atoms(block: Block) -> list[tuple[float, float]]:
    """Each number that a block can equal, with the chance that it does."""
    if not block._has_atoms:
        return []
    with computing(quiet=True):
        values = np.unique(np.array(Binder().distribution(block).atoms, float))
    values = values[np.isfinite(values)]
    masses = block.sf(np.nextafter(values, -np.inf)) - block.sf(values)
    return [(value, mass) for value, mass in zip(values, masses, strict=True) if mass > 0]


def _title(model: StressStrength) -> str:
    failure = model.failure_probability()
    if 1e-9 < failure < 0.9:
        return f"R = {figure(1 - failure, 'reliability')},  1 − R = {failure:.3g}"
    label, small = ("1 − R", failure) if failure < 0.5 else ("R", model.reliability())
    return f"{label} = {small:.3g}" if small > 1e-300 else f"{label} < 1e-300"


def _height(grid: Floats, density: Floats, marks: Floats) -> float:
    """The peak of a density, or its height in the middle if it runs off to infinity at an end."""
    peak, middle = np.argmax(density), 0.5 / (marks[_Q3] - marks[_Q1] or np.ptp(marks))
    at_end = not marks[_LOW] < grid[peak] < marks[_LAST]
    return float(2 * middle if at_end and density[peak] > _SPIKE * middle else density[peak])


def _needs_log(marks: Floats) -> bool:
    """Whether one half of either distribution would be a sliver of a linear axis."""

    def sliver(points: Floats) -> float:
        halves = np.diff(points[:, [_FIRST, _MEDIAN, _LAST]])
        return float(halves[halves > 0].min() / np.ptp(points)) if halves.any() else 1.0

    return sliver(marks) < min(_SLIVER, sliver(np.log(marks)) / 2)


def _grid(marks: Floats) -> Floats:
    """Points across both distributions, closer together within each, and short of long tails."""
    reach = _REACH * (marks[:, _Q3] - marks[:, _Q1])
    reach = np.where(reach > 0, reach, np.ptp(marks, axis=1))
    low, high = (
        np.maximum(marks[:, _FIRST], marks[:, _Q1] - reach),
        np.minimum(marks[:, _LAST], marks[:, _Q3] + reach),
    )
    margin = 0.03 * (high.max() - low.min() or 1)
    whole = np.linspace(low.min() - margin, high.max() + margin, _POINTS)
    own = np.linspace(low - (high - low) / 4, high + (high - low) / 4, _POINTS).ravel()
    # A density may jump at an end of its support, just below its first mark.
    ends = np.linspace(marks[:, _FIRST] - reach / 50, marks[:, _FIRST], 20).ravel()
    points = np.concatenate([whole, own, marks.ravel(), ends])
    return np.unique(np.clip(points, whole[0], whole[-1]))
