"""The posterior density of a quantity."""

from functools import partial

import numpy as np

from standby._api.fit import Fit
from standby._arrays import Floats
from standby._bayes.lindley import Lindley
from standby._bayes.posterior import Posterior
from standby._bayes.priors import PriorLike
from standby._checks import choice
from standby._errors import EstimationError, InputError
from standby._mle.estimate import figure
from standby._reliability.quantities import FAILURE, RELIABILITY, quantity_named
from standby._reliability.quantity import Quantity
from standby.plots._canvas import BLUE, GREY, LABELS, RED, SCALES, Axes, axes, finish, require

_POINTS = 160
#: Nearer to one than this, values of R are too coarse in float64 to draw.
_CLOSEST = 1e-11
#: Such an R is drawn as 1 - R if the mean of that is below this.
_TINY = 1e-4
#: The share of the posterior that the axis spans.
_SHOWN = 0.998
#: The density is piled up at an end if its middle half takes less than this share of the axis.
_PILED_UP = 0.09
#: The exponential of a larger number is near the end of float64.
_LARGEST_LOG = 690
#: Vertical lines stop at this share of the height, below the legend.
_LINE_TOP = 0.77


def posterior(
    fit: Fit | Posterior,
    prior: PriorLike = None,
    *,
    quantity: str = "reliability",
    interval: str = "equal-tailed",
    confidence_level: float = 0.95,
    scale: str = "auto",
    ax: "Axes | None" = None,
) -> "Axes":
    """The posterior density of R or another quantity, its interval, its mean and Lindley's value.

    Give a fit and a prior, or the result of the fit's `posterior`.

    `scale` is "linear", "log", or "auto" for a log axis where the density piles up at an end. For
    a probability that axis is the log odds. An R too close to one to draw is shown as 1 - R.

    Parameters
    ----------
    interval : str, optional
        "equal-tailed" or "hpd", the shortest.

    >>> ax = sb.plots.posterior(fit)
    """
    chosen = quantity_named(quantity)
    choice("scale", scale, SCALES)
    if not isinstance(fit, Posterior):
        fit = require("fit", fit, Fit, "the result of a model's `fit`").posterior(prior)
    elif prior is not None:
        raise InputError("A posterior has its prior already. Leave prior out, or give the fit.")
    found = require("fit", fit, Posterior, "a posterior")
    if chosen.is_probability and 1 - found._estimate(chosen, None, _SHOWN).high < _CLOSEST:
        other = FAILURE if chosen is RELIABILITY else RELIABILITY
        chosen = other if found._estimate(other).value < _TINY else chosen
    estimate_of = partial(found._estimate, chosen)
    estimate = estimate_of(interval, confidence_level)
    wide = estimate_of(confidence_level=max(_SHOWN, (1 + confidence_level) / 2))
    middle = estimate_of(confidence_level=0.5)
    ends = np.array([wide.low, wide.high])
    piled_up = middle.high - middle.low < _PILED_UP * np.ptp(ends)
    log = scale == "log" or (scale == "auto" and piled_up)
    lindley = _lindley(found, chosen)

    edges = _edges(chosen, ends, log)
    centres = (edges[1:] + edges[:-1]) / 2
    x, limits = (chosen.unlink(each) if log else each for each in (centres, edges))
    density = -np.diff(found.probability_above(limits, chosen.name)) / np.diff(edges)
    ax = axes(ax)
    if log:
        _use_link_axis(ax, chosen, limits)
    else:
        ax.ticklabel_format(axis="x", useOffset=False)
        ax.locator_params(axis="x", nbins=6)
    ax.plot(x, density, color=BLUE)
    shaded = np.clip(limits, estimate.low, estimate.high)
    low, high, mean = (
        figure(v, chosen.name) for v in (estimate.low, estimate.high, estimate.value)
    )
    label = f"{100 * confidence_level:g}% {interval.replace('hpd', 'HPD')}: {low} to {high}"
    ax.fill_between(shaded, np.interp(shaded, x, density), color=BLUE, alpha=0.2, lw=0, label=label)
    ax.axvline(estimate.value, ymax=_LINE_TOP, color=GREY, label=f"Posterior mean: {mean}")
    if lindley is not None:
        possible = 0 < lindley < chosen.domain.upper
        label = f"Lindley: {figure(lindley, chosen.name)}{'' if possible else ' (out of range)'}"
        ax.axvline(
            lindley if possible else np.nan, ymax=_LINE_TOP, color=RED, linestyle="--", label=label
        )
    # The room above the curve is for the legend.
    ax.set_ylim(0, 1.35 * density.max())
    of = "" if not log else " of the log odds" if chosen.is_probability else " of the log"
    return finish(ax, LABELS[chosen.name], f"Posterior density{of}")


def _lindley(found: Posterior, quantity: Quantity) -> float | None:
    try:
        return float(Lindley(found._solution, **found._arguments)._estimate(quantity))
    except EstimationError:
        return None


def _edges(quantity: Quantity, ends: Floats, log: bool) -> Floats:
    """Even steps along the axis, a little past the ends."""
    if log:
        largest = -np.log(_CLOSEST) if quantity.is_probability else _LARGEST_LOG
        ends = np.clip(quantity.link(ends), -_LARGEST_LOG, largest)
    low, high = ends + np.ptp(ends) * np.array([-0.08, 0.08])
    return np.linspace(
        *((low, high) if log else (max(low, 0), min(high, quantity.domain.upper))), _POINTS
    )


def _use_link_axis(ax: "Axes", quantity: Quantity, limits: Floats) -> None:
    ax.set_xscale("logit" if quantity.is_probability and limits[-1] > 0.01 else "log")
    if ax.get_xscale() == "logit":
        ax.xaxis.set_major_formatter(lambda value, _: _probability_text(value))
        ax.locator_params(axis="x", nbins=6 if limits[-1] < 1 - 1e-6 else 4)
        ax.tick_params(axis="x", which="minor", labelbottom=False)


def _probability_text(value: float) -> str:
    if 1 - value > 5e-6:
        return f"{value:.6g}"
    digit, power = f"{1 - value:.0e}".split("e")
    return f"$1 - {'' if digit == '1' else digit + '·'}10^{{{int(power)}}}$"
