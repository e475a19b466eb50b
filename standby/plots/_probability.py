"""A sample against the quantiles of its fitted distribution."""

import numpy as np
from scipy import special

from standby._api.fit import Fit
from standby._checks import choice
from standby._errors import InputError
from standby.plots._canvas import BLUE, GREY, RED, SCALES, Axes, axes, finish, single_fit
from standby.plots._positions import positions, quantiles, sampled_role, thinned

#: Log axes suit values that span this ratio, with a median below this share of the largest.
_WIDE, _LOW_MEDIAN = 100, 1 / 8


def probability(
    fit: Fit, role: str | None = None, *, scale: str = "auto", ax: "Axes | None" = None
) -> "Axes":
    """A probability plot of one sample, by default the first. A good fit follows the line.

    A censored sample takes its plotting positions from the Kaplan-Meier or the Turnbull estimate.
    Records, and items that entered at different points, are first moved to the values that have
    the same fitted probabilities from a common start.

    >>> ax = sb.plots.probability(fit, role="stress")
    """
    solution = single_fit(fit)._solution
    role = sampled_role(solution, role)
    found = positions(solution, role)
    common, (low, high, counts, _) = found.distribution, found.ranges
    size = counts.sum()
    shown = np.flatnonzero(np.isfinite(found.starts + found.ends))
    shown = shown[thinned(special.logit(found.middles[shown]))]
    starts, ends, levels = found.starts[shown], found.ends[shown], found.middles[shown]
    fitted, observed = quantiles(common, levels), (starts + ends) / 2
    censored = found.censored()
    values = np.concatenate([fitted, observed, *(at for _, _, at in censored)])
    if scale == "log" and values.min() <= 0:
        raise InputError(f'scale is "log", but the plot reaches {values.min():g}. Use "linear".')
    wide = (
        0 < _WIDE * values.min() < values.max() and np.median(values) < _LOW_MEDIAN * values.max()
    )
    log = choice("scale", scale, SCALES) == "log" or (scale == "auto" and wide)

    ax = axes(ax)
    if log:
        ax.set(xscale="log", yscale="log")
    ax.plot(*[[values.min(), values.max()]] * 2, color=GREY, linewidth=1, label="Fitted model")
    if (low == high).all():
        ranks = levels * size + 0.5
        band = quantiles(common, special.betaincinv(ranks, size + 1 - ranks, [[0.025], [0.975]]))
        view = ax.get_ylim()
        ax.fill_between(fitted, *band, color=GREY, alpha=0.15, lw=0, label="95% pointwise band")
        ax.set_ylim(view)
    ax.vlines(fitted[starts < ends], starts[starts < ends], ends[starts < ends], color=BLUE)
    ax.plot(fitted, observed, "o", color=BLUE, markersize=4, label="Observed")
    for label, is_right, at in censored:
        # These have no quantile, so they stand at the edge.
        edge, marker = ax.get_yaxis_transform(), "^" if is_right else "v"
        ax.plot(0 * at + 0.015, at, marker, color=RED, mfc="none", label=label, transform=edge)
    shown_as = f"Value of {role}{found.moved}" if found.moved else f"Observed value of {role}"
    return finish(ax, "Quantile of the fitted distribution", shown_as)
