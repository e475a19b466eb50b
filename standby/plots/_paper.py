"""Probability paper: a sample, its fitted line and band, and the load that it must bear."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from standby._api.candidates import Candidate, bounded
from standby._api.fit import Fit
from standby._arrays import Floats
from standby._blocks.base import Block
from standby._blocks.repeated import Repeated
from standby._blocks.systems.network import Network
from standby._blocks.systems.ranked import Ranked
from standby._data.hazards import Survivors
from standby._errors import EstimationError, collecting_warnings, warn
from standby._intervals.mle import MLE
from standby._mle.estimate import Estimate, Request, figure
from standby._mle.solution import Solution
from standby._reliability.marginal import quantile_of
from standby._reliability.models import Unloaded
from standby._reliability.quantities import RELIABILITY
from standby.plots._canvas import BLUE, GREY, RED, Axes, axes, finish, literal, panels, single_fit
from standby.plots._positions import Positions, positions, sampled_role, thinned
from standby.plots._ruling import Ruling

#: In log odds: the paper spans 2% to 98% where that is near the data, and follows a load to 1e-9.
_USUAL_ODDS, _NEAR_ODDS, _FARTHEST_ODDS = 3.9, 2.0, 20.8
#: The space round what is drawn, in log odds and as a share of the horizontal axis.
_ODDS_MARGIN, _MARGIN = 0.5, 0.04
#: The quantiles between which the bulk of a random load lies.
_BULK = np.array([0.05, 0.95])
#: The band is computed at so many heights among the data, and at two more on a side with a load.
_BAND_NODES = 5
#: Past so many kernel evaluations for one likelihood, the default intervals of a band take seconds.
_MOST_BAND_WORK = 5000
#: The interval that stands in: the delta method, on the log of a positive quantile.
_DELTA = "logit"
#: More families than this are too many to compare by eye.
_MOST_SHEETS = 12


def paper(
    fit: Fit,
    role: str | None = None,
    *,
    confidence_level: float = 0.95,
    xlabel: str | None = None,
    ax: "Axes | Sequence[Axes] | None" = None,
) -> "Axes | list[Axes]":
    """One sample, by default the first, on axes that make its fitted distribution a straight line.

    Heights are in percent. The band joins the two-sided intervals of the quantiles, and the legend
    names their kind: the default, or the delta method where that would be slow. The axes
    reach the fixed load, or the middle 90% of a random one.

    A fit with `Auto` has a panel for each family, the best first, and returns a list of axes. Give
    `ax` several axes to draw on as many of those as it has, or one for the best alone.

    >>> ax = sb.plots.paper(fit, role="unit")
    """
    found = sheets(single_fit(fit), role, Request.checked(confidence_level, "two-sided").level)
    if isinstance(ax, Sequence | np.ndarray):
        is_several = True
        given = [axes(each) for each in np.ravel(np.array(ax, object))]
    else:
        is_several = ax is None and bool(fit._candidates)
        given = panels(len(found)) if ax is None else [axes(ax)]
    drawn = [sheet.draw(each, xlabel) for sheet, each in zip(found, given, strict=False)]
    return drawn if is_several else drawn[0]


@dataclass(frozen=True)
class Sheet:
    """One panel: a sample under one model."""

    solution: Solution
    role: str
    level: float
    title: str
    is_ruled_out: bool = False
    #: The upper confidence bound on 1 - R, if it is known.
    worst_failure: float | None = None

    def draw(self, ax: "Axes", xlabel: str | None = None) -> "Axes":
        """Draw it on these axes."""
        solution, named = self.solution, self.solution.named
        block = named.known(named.roles[self.role], solution.theta[0])
        found = positions(solution, self.role)
        values, odds = _points(found, block)
        censored = found.censored()
        seen = np.concatenate([values, *(at for _, _, at in censored)])
        name, marks, is_direct = _opposed(solution, self.role)
        among = _span(odds)
        ends = np.append(among, _reached(block, marks))
        lowest, highest = ends.min() - _ODDS_MARGIN, ends.max() + _ODDS_MARGIN
        ruling = Ruling(block, lowest, highest, seen.min(initial=np.inf))
        # Some of the line must show, however badly it fits.
        middle = block.ppf(special.expit(among.mean() + np.array([-1, 1])))
        places = ruling.along(np.concatenate([seen, marks, middle]))
        places = places[np.isfinite(places)]
        margin = _MARGIN * np.ptp(places)
        left, right = ruling.value([places.min() - margin, places.max() + margin])
        ruling.rule(ax, left, right)

        colour, dashes = (GREY, "--") if self.is_ruled_out else (BLUE, "-")
        percents = 100 * special.expit(ruling.odds)
        observed = values, 100 * special.expit(odds)
        ax.plot(*observed, "ko", ms=3, zorder=3, clip_on=False, in_layout=False, label="Data")
        ax.plot(ruling.values, percents, color=colour, linestyle=dashes, label="Fitted")
        if named.indices(named.roles[self.role]):
            try:
                kind, edges = self._band(ruling, among)
            except EstimationError:
                ax.plot([], [], " ", label="This fit has no band")
            else:
                label = f"{100 * self.level:g}% band ({kind})"
                ax.fill_betweenx(percents, *edges, color=colour, alpha=0.18, lw=0, label=label)
        for label, is_right, at in censored:
            # These have no height, so they stand at the edge.
            edge, marker = ax.get_xaxis_transform(), ">" if is_right else "<"
            ax.plot(at, 0 * at + 0.02, marker, color=GREY, mfc="none", label=label, transform=edge)
        if marks.size and np.ptp(marks):
            ax.axvspan(*marks.clip(min=left), color=RED, alpha=0.15, lw=0, label=name)
        elif marks.size:
            ax.axvline(marks[0], color=RED, label=name + ", off the paper" * bool(marks[0] < left))
            if is_direct and self.worst_failure:
                label = f"{100 * self.level:g}% bound: {100 * self.worst_failure:.3g}% fail"
                ax.plot(marks[0], 100 * self.worst_failure, "D", color=RED, ms=5, label=label)
        xlabel = xlabel or _measured(solution, self.role)
        # With no height given, Matplotlib would measure every tick again to place the title.
        ink = GREY if self.is_ruled_out else "black"
        ax.set_title(literal(self.title), y=1, color=ink, fontsize="medium")
        return finish(ax, xlabel + found.moved, "Percent below")

    def _band(self, ruling: Ruling, among: Floats) -> tuple[str, Floats]:
        """The kind of interval, and its two limits for each quantile on the fitted line."""
        solution = self.solution
        low, high = ruling.height(100 * special.expit(among))
        # An end that is close to the data needs no nodes of its own.
        near = (high - low) / _BAND_NODES
        low, high = low * (low > near), high if high < 1 - near else 1
        nodes = [0, low / 2, *np.linspace(low, high, _BAND_NODES), (high + 1) / 2, 1]
        shares = np.unique(ruling.percent(nodes)) / 100

        @cache
        def estimate(q: float, kind: str | None) -> Estimate:
            quantity = quantile_of(solution.named, q, role=self.role)
            return MLE(solution)._estimate(quantity, kind, self.level)

        with collecting_warnings() as heard:
            # One kind serves the whole band, since a mixture would have kinks.
            kind = _DELTA if _is_slow(solution) else estimate(np.median(shares), None).interval
            try:
                found = [estimate(q, kind) for q in shares]
            except EstimationError:
                kind, found = _DELTA, [estimate(q, _DELTA) for q in shares]
        if heard:
            warn(f"The band is in doubt. {heard[0]}")
        centres, *limits = ruling.along([[e.value, e.low, e.high] for e in found]).T
        # A limit may be infinite, and anywhere far off the paper will do for that.
        far = 10 * np.ptp(ruling.heights)
        offsets = np.clip(np.array(limits) - centres, -far, far)
        centres, distinct = np.unique(centres, return_index=True)
        smooth = _monotone_cubic(centres, offsets[:, distinct], ruling.heights)
        name = "delta method" if kind == _DELTA else str(kind)
        return name, ruling.value(ruling.heights + smooth)


def sheets(fit: Fit, role: str | None, level: float, interval: str | None = None) -> list[Sheet]:
    """One for each family that was fitted to a sample. `interval` is that of their bounds."""
    role = sampled_role(fit._solution, role)
    if not fit._candidates:
        block = fit._solution.named.roles[role]
        name = type(block).__name__ if block._kernels else "The model's own"
        return [Sheet(fit._solution, role, level, f"{name} paper")]
    # With an Auto elsewhere too, several candidates give this sample the same family.
    alike: dict[Block, list[tuple[Candidate, Solution]]] = {}
    for each in fit._candidates:
        if each.fit is not None:
            solution = each.fit._solution
            alike.setdefault(solution.named.roles[role], []).append((each, solution))
    found, (quantity, *_) = [], bounded(fit).values()
    for block, members in list(alike.items())[:_MOST_SHEETS]:
        best, solution = members[0]
        weight = sum(each.weight for each, _ in members)
        title = f"{best.name if len(members) == 1 else type(block).__name__}: {best._standing}"
        title, worst = f"{title}, weight {weight:.2f}", None
        with suppress(EstimationError):
            counted = [each for each, _ in members if each.kept] or [best]
            bound = min(each._lower(quantity, interval, level) for each in counted)
            if isinstance(best.model, Unloaded):
                title += f", B-basis {bound:.5g}"
            else:
                title, worst = f"{title}, R ≥ {figure(bound, RELIABILITY.name)}", 1 - bound
        found.append(Sheet(solution, role, level, title, not best.kept, worst))
    return found


def _measured(solution: Solution, role: str) -> str:
    """What a role's values are, in words."""
    strengths = {node for block in solution.named.model._strengths for node in block._walk()}
    if solution.named.roles[role] in strengths:
        return f"Strength of {role}"
    return "Stress" if role == "stress" else f"Stress ({role})"


def _monotone_cubic(x: Floats, y: Floats, at: Floats) -> Floats:
    """Each row of y between its nodes, with no overshoot (Fritsch and Butland 1984).

    SciPy's `PchipInterpolator` takes as long to import as every band of a report takes to find.
    """
    widths = np.diff(x)
    secants = np.diff(y) / widths
    before, after, slopes = secants[:, :-1], secants[:, 1:], np.gradient(y, x, axis=1)
    share = (1 + widths[1:] / (widths[:-1] + widths[1:])) / 3
    with np.errstate(all="ignore"):
        slopes[:, 1:-1] = np.where(
            before * after > 0, 1 / (share / before + (1 - share) / after), 0
        )
    i = np.clip(np.searchsorted(x, at) - 1, 0, len(widths) - 1)
    t, secant = (at - x[i]) / widths[i], secants[:, i]
    bend = (1 - t) * (slopes[:, i] - secant) - t * (slopes[:, i + 1] - secant)
    return np.asarray(y[:, i] + (at - x[i]) * (secant + (1 - t) * bend))


def _is_slow(solution: Solution) -> bool:
    """Whether default intervals would be slow, and the delta method can stand in for them."""
    samples = solution.likelihood.samples.values()
    rows = sum(kind.points[0].size for sample in samples for kind in sample.observations)
    is_dear = rows * solution.cost > _MOST_BAND_WORK or bool(solution.likelihood.thresholds)
    return is_dear and bool(solution.regularity.smooth.all())


def _span(odds: Floats) -> Floats:
    """The least and greatest log odds that the paper needs for these points."""
    low, high = (odds.min(), odds.max()) if odds.size else (-_USUAL_ODDS, _USUAL_ODDS)
    usual = np.array([-_USUAL_ODDS, _USUAL_ODDS])
    return np.asarray(np.clip(usual, [low - _NEAR_ODDS, high], [low, high + _NEAR_ODDS]))


def _reached(block: Block, values: Floats) -> Floats:
    """The log odds at which the fitted line meets these values, where it does."""
    if not values.size:
        return values
    with np.errstate(divide="ignore"):
        odds = np.log(block.cdf(values)) - np.log(block.sf(values))
    return np.asarray(odds[np.isfinite(odds)].clip(-_FARTHEST_ODDS, _FARTHEST_ODDS))


def _points(found: Positions, block: Block) -> tuple[Floats, Floats]:
    """The values to plot, and the log odds of the shares below them.

    An exact value stands halfway up its step. Of a step somewhere in a range only the top is known,
    at the range's end. Those lost before the first entry are added as the fit has them (Meeker and
    Escobar 1998, Statistical Methods for Reliability Data, chapters 6 and 11).
    """
    is_exact = found.starts == found.ends
    shown = np.isfinite(found.ends)
    # The last top is 100%, which no paper has.
    shown[-1:] &= is_exact[-1:]
    values, shares = found.ends[shown], np.where(is_exact, found.middles, found.tops)[shown]
    if isinstance(found.distribution, Survivors):
        lost = block.cdf(found.distribution.entry.item())
        shares = lost + (1 - lost) * shares
    odds = special.logit(shares)
    values, odds = values[np.isfinite(odds)], odds[np.isfinite(odds)]
    return values[kept := thinned(odds)], odds[kept]


def _opposed(solution: Solution, role: str) -> tuple[str, Floats, bool]:
    """What a role is set against, if it bears that directly.

    They are its label, the ends of its bulk, and whether the role is all of the only strength.
    """
    named = solution.named
    own = named.roles[role]
    stages = () if isinstance(named.model, Unloaded) else named.model._stages
    others = {("Load", each.stress) for each in stages if _bears(each.strength, own)}
    others |= {("Strength", each.strength) for each in stages if _bears(each.stress, own)}
    if len(others) != 1:
        return "", np.empty(0), False
    ((name, other),) = others
    other = named.known(other, solution.theta[0])
    # Of a load that may not come, only the times when it does have a size.
    chance = other.sf(other.ppf(0)) if other._may_be_absent else 1.0
    marks = np.asarray(other.isf(chance * (1 - _BULK)))
    label = f"{name}, middle 90%" if np.ptp(marks) else f"{name} = {marks[0]:.10g}"
    return label, marks, len(stages) == 1 and stages[0].strength == own


def _bears(whole: Block, part: Block) -> bool:
    """Whether a part meets the very load of the whole, and not a share or a multiple of it."""
    is_direct = isinstance(whole, Ranked | Network | Repeated)
    return whole == part or (is_direct and any(_bears(each, part) for each in whole._children))
