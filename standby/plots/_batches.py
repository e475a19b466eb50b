"""The values of a sample, batch by batch."""

import numpy as np

from standby._api.batches import by_batch
from standby._api.fit import Fit
from standby._checks import choice
from standby._errors import InputError
from standby.plots._canvas import BLUE, GREY, RED, Axes, axes, finish, literal, single_fit

#: More batches than this are numbered, and not named.
_MOST_NAMED = 25


def batches(fit: Fit, role: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """Each batch's values and their mean, over the B-basis value for a new batch.

    Parameters
    ----------
    fit : Fit
        Of a model with `Batched`.
    role : str, optional
        The sample to show. By default it is the first that has batches.

    >>> lots = sb.Sample([98, 101, 99, 106, 104, 107, 95, 97, 94], batches=list("AAABBBCCC"))
    >>> ax = sb.plots.batches(sb.fit(sb.Batched(sb.Normal()), lots))
    """
    solution = single_fit(fit)._solution
    if not (roles := [each for term in solution.regularity.batches for each in term.roles]):
        raise InputError("The model has no batches. Wrap its block, as in Batched(Weibull()).")
    role, ax = choice("role", role or roles[0], roles), axes(ax)
    names, values, counts, exact, _ = zip(*by_batch(solution.likelihood.samples[role]), strict=True)
    places = np.arange(1, len(names) + 1)
    x, y, seen = np.repeat(places, [*map(len, values)]), np.hstack(values), np.hstack(exact)
    ax.plot(x[seen], y[seen], "o", color=BLUE, markersize=4, alpha=0.7)
    if seen.all():
        means = [np.average(own, weights=n) for own, n in zip(values, counts, strict=True)]
        ax.hlines(means, places - 0.25, places + 0.25, color=GREY, label="mean")
    else:
        ax.plot(x[~seen], y[~seen], "^", color=GREY, fillstyle="none", label="censored")
    if role != "stress" and not solution.named.roles[role]._conditions:
        basis = fit.quantile(0.1, role=role, bound="lower").low
        ax.axhline(basis, color=RED, linestyle="--", label=f"B-basis = {basis:.5g}")
    if len(names) <= _MOST_NAMED:
        is_long = sum(map(len, names)) > 2 * _MOST_NAMED
        ax.set_xticks(places, [literal(name[:16]) for name in names], rotation=90 * is_long)
    return finish(ax, "Batch", f"Value of {role}")
