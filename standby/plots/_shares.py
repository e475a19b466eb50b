"""How much each input of a model has to do with its failure."""

from typing import TYPE_CHECKING

from standby._api.fit import Fit
from standby._api.models import StressStrength
from standby.plots._canvas import BLUE, axes, finish, literal, require, single_model

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
