"""The part that each input has in a model's failure, and each stage in a chain's survival."""

import numpy as np

from standby._api.fit import Fit
from standby._api.models import StandbyChain, StressStrength
from standby.plots._canvas import BLUE, RED, Axes, axes, finish, literal, require, single_model

#: More stages than these run together as bars, and as labels on bars.
_MOST_BARS, _MOST_LABELS = 30, 10


def shares(model: StressStrength | Fit, *, ax: "Axes | None" = None) -> "Axes":
    """Each random input's share at the design point, as a bar beside its value there.

    Parameters
    ----------
    model : StressStrength or Fit
        With known or fitted parameters.

    >>> ax = sb.plots.shares(model)
    """
    known = require("model", single_model("model", model), StressStrength, "a StressStrength")
    found, point, ax = known.shares(), known.design_point(), axes(ax)
    names = sorted(found, key=found.__getitem__)
    labels = [literal(f"{name} = {point[name]:.4g}") for name in names]
    bars = ax.barh(labels, [found[name] for name in names], color=BLUE, height=0.6)
    ax.bar_label(bars, fmt="{:.1%}", fontsize="small", padding=4)
    ax.set_xlim(0, 1.15 * max(found.values()))
    return finish(ax, "Share of the margin's variance", "Input, at the design point")


def marginals(chain: StandbyChain | Fit, *, ax: "Axes | None" = None) -> "Axes":
    """The chance that each stage of a chain is the first to survive, and their running total.

    Parameters
    ----------
    chain : StandbyChain
        With known parameters.

    >>> ax = sb.plots.marginals(sb.StandbyChain(model, model))
    """
    known = require("chain", single_model("chain", chain), StandbyChain, "a StandbyChain")
    shares = known.marginals()
    stages, few = np.arange(1, len(shares) + 1), len(shares) <= _MOST_BARS
    ax, label = axes(ax), "This stage is the first to survive"
    if few:
        bars = ax.bar(stages, shares, color=BLUE, width=0.6, label=label)
        if len(shares) <= _MOST_LABELS:
            ax.bar_label(bars, fmt="{:.3g}", fontsize="small", padding=4)
    else:
        ax.fill_between(stages, shares, step="mid", color=BLUE, label=label)
    total, marker = np.cumsum(shares), "o" if few else ""
    ax.plot(stages, total, color=RED, marker=marker, markersize=4, label="R with this many stages")
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.set_ylim(0, 1.1 * total[-1] or 1)
    return finish(ax, "Stage", "Probability")
