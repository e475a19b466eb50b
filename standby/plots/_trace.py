"""The course of Markov chains."""

import numpy as np

from standby._arrays import Floats
from standby._bayes.mcmc import MCMC
from standby._checks import choice
from standby.plots._canvas import COLOURS, LABELS, Axes, axes, finish, literal, require

#: More chains or draws than these hide one another.
_MOST_CHAINS, _MOST_DRAWS = 4, 5000
#: Draws whose largest is this many times their median get a log scale.
_SKEWED = 5


def trace(mcmc: MCMC, name: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """The draws of each parameter in a lane of its own, or those of one parameter or quantity.

    Parameters
    ----------
    mcmc : the result of a fit's `mcmc`
        Of many chains four are drawn, from the lowest mean to the highest, so a stray one shows.
    name : str, optional
        A parameter's, "reliability", "failure_probability" or "mean_remaining_strength".

    >>> ax = sb.plots.trace(fit.mcmc(rng=1))
    """
    require("mcmc", mcmc, MCMC, "the result of a fit's `mcmc`")
    draws = mcmc.draws
    chains = len(next(iter(draws.values())))
    title = f"{_MOST_CHAINS} of {chains} chains" if chains > _MOST_CHAINS else ""
    if name is None:
        ax = axes(ax)
        for lane, values in enumerate(draws.values()):
            heights = np.log(values) if _is_skewed(values) else values
            _draw(ax, 0.9 * ((heights - heights.min()) / (np.ptp(heights) or 1) - 0.5) - lane)
        labels = [f"{literal(each)}\nR-hat {rhat:.3f}" for each, rhat in mcmc.rhat.items()]
        ax.set_yticks(-np.arange(len(draws)), labels, fontsize="small")
        return finish(ax, "Draw after warm-up", "Each scaled to its range", title)
    if choice("name", name, [*draws, *LABELS]) in draws:
        values, label, rhat, ess = draws[name], name, mcmc.rhat[name], mcmc.ess[name]
    else:
        values, label, (rhat, ess) = mcmc.quantity_draws(name), LABELS[name], mcmc.diagnostics(name)
    ax = axes(ax)
    _draw(ax, values)
    if _is_skewed(values):
        ax.set_yscale("log")
    title = f"R-hat {rhat:.3f}, effective size {ess:,.0f}" + (f" ({title})" if title else "")
    return finish(ax, "Draw after warm-up", label, title)


def _is_skewed(values: Floats) -> bool:
    return bool(values.min() > 0 and values.max() > _SKEWED * np.median(values))


def _draw(ax: "Axes", values: Floats) -> None:
    chains, length = values.shape
    places = np.linspace(0, chains - 1, min(chains, _MOST_CHAINS)).round().astype(int)
    steps = np.arange(0, length, 1 + (length - 1) // _MOST_DRAWS)
    for chain, colour in zip(np.argsort(values.mean(axis=1))[places], COLOURS, strict=False):
        ax.plot(steps + 1, values[chain, steps], color=colour, linewidth=0.5, alpha=0.8)
    ax.margins(x=0)
