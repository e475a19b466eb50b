"""Pictures of a regression: each level on probability paper, and quantiles against a condition."""

import numpy as np
from scipy import special

from standby._api.fit import Fit
from standby._arrays import Floats
from standby._blocks.base import Block
from standby._blocks.laws import at_conditions, conditions_of_use, numeric_conditions
from standby._blocks.node import Binder
from standby._checks import choice, label_text
from standby._data.observations import counted_ranges
from standby._data.samples import SampleBatch
from standby._errors import InputError
from standby._goodness.laws import by_level
from standby._numerics.accuracy import computing
from standby.plots._canvas import BLUE, GREY, RED, Axes, axes, finish, literal, single_fit, styles
from standby.plots._positions import empirical, thinned
from standby.plots._ruling import Ruling

#: More lines than this cannot be told apart.
MOST_LINES = 10
#: In log odds, the paper runs from about 0.5% to 99.5%.
_PAPER = 5.3
_QUANTILES = {0.9: ":", 0.5: "-", 0.1: "--"}
_CURVE_POINTS, _MOST_MARKS = 25, 2000
#: A log axis suits quantiles that span this ratio.
_WIDE = 20


def _regression(fit: Fit, role: str | None) -> tuple[str, Block, SampleBatch]:
    """A role that has a law and data, with its fitted block and its sample."""
    solution = single_fit(fit)._solution
    solution.require_estimates("A plot against conditions")
    named, samples = solution.named, solution.likelihood.samples
    if not (roles := [each for each in samples if named.roles[each]._conditions]):
        raise InputError("No sample of this fit depends on conditions. Use `paper`.")
    role = choice("role", roles[0] if role is None else role, roles)
    return role, named.known(named.roles[role], solution.theta[0]), samples[role]


def levels(fit: Fit, role: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """Each level of the conditions on probability paper, with its fitted line and that of use.

    >>> lives = sb.Sample([91, 140, 22, 35, 6, 11], conditions={"kV": [30, 30, 34, 34, 38, 38]})
    >>> ax = sb.plots.levels(sb.fit(sb.Weibull(scale=sb.laws.Power("kV")), lives))
    """
    role, block, sample = _regression(fit, role)
    labels, use = by_level(block, sample), conditions_of_use(block)
    firsts = np.unique(labels.levels, return_index=True)[1]
    if len(firsts) > MOST_LINES:
        raise InputError(
            f"{role} has {len(firsts):,} levels, past the limit of {MOST_LINES} lines."
        )
    places = [{name: labels.conditions[name][row] for name in block._conditions} for row in firsts]
    ax, odds, ends = axes(ax), np.linspace(-_PAPER, _PAPER, 41), list[Floats]()
    for level, (at, style) in enumerate(zip(places, styles(), strict=False)):
        if not (own := sample.only((labels.levels == level)[None])).size()[0]:
            continue
        low, high, counts, entry = counted_ranges(own.observations)
        here = at_conditions(block, at, {})
        _, values, masses = empirical(low, high, counts)
        # Those lost before the first entry are added as the fit has them.
        lost, kept = here.cdf(entry.min()), thinned(values[np.isfinite(values)])
        shares = lost + (1 - lost) * (np.cumsum(masses) - masses / 2)
        style.update(linestyle="", label=_named(at))
        ax.plot(values[kept], 100 * shares[kept], **style)
        ends += [line := here.ppf(special.expit(odds)), values[kept]]
        ax.plot(line, 100 * special.expit(odds), color=style["color"], linewidth=1)
    if use.keys() >= set(block._conditions) and use not in places:
        ends.append(line := block.ppf(special.expit(odds)))
        ax.plot(line, 100 * special.expit(odds), "k--", label=f"{_named(use)}, in use")
    seen = np.concatenate(ends)
    ruling = Ruling(at_conditions(block, places[0], {}), -_PAPER, _PAPER, seen.min())
    ruling.rule(ax, seen.min(), seen.max())
    return finish(ax, f"Value of {role}", "Percent below")


def _named(at: dict[str, object]) -> str:
    return literal(", ".join(f"{name} = {label_text(value)}" for name, value in at.items()))


def condition(
    fit: Fit,
    name: str | None = None,
    role: str | None = None,
    *,
    confidence_level: float = 0.95,
    ax: "Axes | None" = None,
) -> "Axes":
    """The fitted quantiles against one condition, with the data, the point of use and its bound.

    The other conditions are held at their values in use, and values are moved there by the fit.

    Parameters
    ----------
    name : str
        The condition, by default the first that is a number.

    >>> lives = sb.Sample([91, 140, 22, 35, 6, 11], conditions={"kV": [30, 30, 34, 34, 38, 38]})
    >>> ax = sb.plots.condition(sb.fit(sb.Weibull(scale=sb.laws.Power("kV")), lives).at(kV=25))
    """
    role, block, sample = _regression(fit, role)
    assert sample.labels is not None
    given, use = sample.labels.conditions, conditions_of_use(block)
    if not (numeric := numeric_conditions(block)):
        raise InputError("No condition of this fit is a number. Use `levels`.")
    name = choice("name", numeric[0] if name is None else name, numeric)
    held = {**fit._solution.named.central, **use}
    held = {k: held[k] for k in block._conditions}
    span = np.append(given[name], held[name])
    ax, x = axes(ax), np.linspace(span.min(), span.max(), _CURVE_POINTS)
    curves = np.array([at_conditions(block, held | {name: at}, {}).ppf([*_QUANTILES]) for at in x])
    for (q, dashes), curve in zip(_QUANTILES.items(), curves.T, strict=True):
        ax.plot(x, curve, dashes, color=BLUE, linewidth=1, label=f"{q:g} quantile")
    for kind in sample.observations:
        kind = kind.columns(slice(None, None, kind.values.shape[1] // _MOST_MARKS + 1))
        assert kind.source is not None
        own, y = sample.labels.at(kind.source), kind.typical
        if len(held) > 1:
            with computing(quiet=True):
                below, above = Binder().of_items(block, own).tails(y, 0)
                moved = Binder().of_items(block, held | {name: own[name]})
                y = moved.quantile(below.value - above.value)
        marker = "o" if kind.is_located else "v" if kind.has_failed else "^"
        edge, face = ("k", "k") if kind.is_located else (GREY, "none")
        seen, label = kind.weights > 0, kind.words.capitalize()
        ax.plot(own[name][seen], y[seen], marker, ms=3, mec=edge, mfc=face, label=label)
    if use.keys() >= set(held):
        found = fit.quantile(0.1, role=role, confidence_level=confidence_level, bound="lower")
        label = f"{100 * confidence_level:g}% bound on the 0.1 quantile"
        ax.axvline(use[name], color=RED, linewidth=0.8, label="In use")
        ax.plot(use[name], found.low, "D", color=RED, ms=5, label=label)
    if curves.min() > 0 and curves.max() > _WIDE * curves.min():
        ax.set_yscale("log")
    others = {k: value for k, value in held.items() if k != name}
    return finish(ax, name, f"Value of {role}", f"At {_named(others)}" if others else "")
