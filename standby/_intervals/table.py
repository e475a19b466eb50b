"""The table of confidence intervals round the MLE. A new one is a function and a row here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from standby._arrays import Bools, Floats
from standby._bayes.posterior import Posterior
from standby._checks import Seed
from standby._exact.interval import exact_limits
from standby._intervals.anova import anova_limits
from standby._intervals.batches import BatchCorrection
from standby._intervals.profile import profile_limits
from standby._intervals.thresholds import with_passing_thresholds
from standby._mle.estimate import Request
from standby._mle.information import delta_method, expected_covariance
from standby._mle.solution import Solution
from standby._reliability.quantities import INDEX, RELIABILITY
from standby._reliability.quantity import Quantity
from standby._resampling.bootstrap import bootstrap_limits
from standby._resampling.percentile import quantile_limits


@dataclass(frozen=True)
class Question:
    """What is asked of an interval, with the arguments that only some of them use."""

    solution: Solution
    quantity: Quantity
    request: Request
    information: str
    replications: int | None
    rng: Seed

    def standard_errors(self, interval: str) -> tuple[Floats, Floats]:
        """The standard errors of the quantity and of its link, for an interval that needs them."""
        solution = self.solution
        solution.regularity.require_curved(f"The {interval} interval")
        is_observed = self.information == "observed"
        covariance = solution.covariance if is_observed else expected_covariance(solution)
        linked = solution.linked(self.quantity, 2)
        link_se = delta_method(linked, covariance)
        if solution.likelihood.thresholds:
            # A threshold beyond the load gives R no slope, though it may truly lie on either side.
            link_se[np.isinf(linked.value[:, 0])] = np.nan
        # What depends only on a parameter at its end has no slope, but is not certain.
        link_se[solution.regularity.on_edge & (link_se == 0)] = np.nan
        return link_se * self.quantity.slope(linked.value[:, 0]), link_se


class Answer(NamedTuple):
    """For each row: the standard error, the two limits, and whether they drew a warning."""

    se: Floats
    limits: Floats
    doubtful: Bools | bool = False


def _steps(centre: Floats, se: Floats, scores: Floats, ends: Floats) -> Floats:
    """So many standard errors from the centre, or the end of the range on an open side."""
    closed = np.isfinite(scores)
    return np.where(closed, centre + np.where(closed, scores, 0) * se[:, None], ends)


def _wald(asked: Question) -> Answer:
    solution, quantity, scores = asked.solution, asked.quantity, asked.request.scores
    se, _ = asked.standard_errors("Wald")
    value = quantity.unlink(solution.linked(quantity, 2).value)
    limits = _steps(value, se, scores, quantity.unlink(scores))
    outside = solution.doubt(
        np.asarray(quantity.is_outside(limits).any(axis=1)),
        f"The Wald interval leaves the possible range of {quantity.label}, and is returned "
        "unclipped. The default interval stays inside it, and covers better.",
    )
    return Answer(se, limits, outside)


def _logit(asked: Question) -> Answer:
    (se, link_se), scores = asked.standard_errors("logit"), asked.request.scores
    linked = asked.solution.linked(asked.quantity, 2).value
    return Answer(se, asked.quantity.unlink(_steps(linked, link_se, scores, scores)))


def _profile(asked: Question, modified: bool) -> Answer:
    se, _ = asked.standard_errors("modified-profile" if modified else "profile")
    solution, base, sign = asked.solution, asked.quantity.base, asked.quantity.sign
    # The limits of 1 - R are those of R in a mirror, so one search serves both.
    scores = sign * asked.request.scores[::sign]
    if (key := (base, modified, *scores)) not in solution.limits:
        correct = partial(BatchCorrection, scores=scores) if solution.regularity.batches else None
        found = profile_limits(solution, base, scores, modified, correct)
        solution.limits[key] = with_passing_thresholds(solution, base, scores, found)
    limits = sign * solution.limits[key][:, ::sign]
    is_certain = solution.doubt(
        np.isposinf(limits[:, 0]) | np.isneginf(limits[:, 1]),
        f"The interval of {asked.quantity.label} has no width, since the two ranges do not meet "
        "for any likely threshold. That rests wholly on the family, as no data lie there.",
    )
    # A threshold may truly lie beyond the load, and an estimate that is at an end is its own limit.
    is_open = np.isinf(limits) & np.isfinite(asked.request.scores)
    is_open &= np.isfinite(solution.linked(base, 0).value) & (not solution.likelihood.thresholds)
    if not (is_level := np.any(is_open, axis=1)).any():
        return Answer(se, asked.quantity.unlink(limits), is_certain)
    if modified:
        some = solution.some(np.flatnonzero(is_level))
        rest = np.where(np.all(is_open[is_level, ::sign], axis=0), scores * np.inf, scores)
        plain = sign * profile_limits(some, base, rest, False)[:, ::sign]
        limits[is_level] = np.fmin(limits[is_level] * [1, -1], plain * [1, -1]) * [1, -1]
    solution.doubt(
        is_level,
        f"The likelihood levels off before it has fallen to a limit of {asked.quantity.label}, so "
        "these data set none on that side, and the interval runs to the end of the range. "
        + "No correction holds there, so it falls back to take in the plain profile's. " * modified
        + "Give a parameter a value, or add data: after late entry, some items seen from new.",
    )
    return Answer(se, asked.quantity.unlink(limits), is_certain | is_level)


def _exact(asked: Question) -> Answer:
    se, _ = asked.standard_errors("exact")
    asked.solution.regularity.require_smooth("The exact interval")
    limits = exact_limits(asked.solution, asked.quantity, asked.request)
    return Answer(se, asked.quantity.unlink(limits))


def _anova(asked: Question) -> Answer:
    limits = anova_limits(asked.solution, asked.quantity, asked.request)
    return Answer(asked.standard_errors("anova")[0], asked.quantity.unlink(limits))


def _posterior(asked: Question) -> Answer:
    posterior = Posterior(asked.solution)
    found = Answer(*posterior._limits(asked.quantity, asked.request))
    if asked.quantity is INDEX and (lost := np.isnan(found.limits)).any():
        # The index is infinite where R rounds to 0 or 1, but its limits are still those of R.
        found.limits[lost] = special.ndtri(posterior._limits(RELIABILITY, asked.request)[1])[lost]
    if not asked.solution.regularity.smooth.all():
        return found
    return found._replace(se=asked.standard_errors("posterior")[0])


def _bootstrap(asked: Question) -> Answer:
    return Answer(
        *bootstrap_limits(
            asked.solution, asked.quantity, asked.request, asked.replications, asked.rng
        )
    )


def _quantiles(asked: Question, interval: str) -> Answer:
    return Answer(
        *quantile_limits(
            interval, asked.solution, asked.quantity, asked.request, asked.replications, asked.rng
        )
    )


def _percentile(asked: Question) -> Answer:
    found, solution = _quantiles(asked, "percentile"), asked.solution
    repeats_bias = solution.doubt(
        ~solution.regularity.curved,
        "A threshold is estimated at the nearest value, so every replicate errs to one side, and "
        "the percentile interval covers less than it claims. Use the default interval.",
    )
    return found._replace(doubtful=found.doubtful | repeats_bias)


def _generalized(asked: Question) -> Answer:
    found = _quantiles(asked, "generalized")
    if not asked.solution.regularity.smooth.all():
        return found
    return found._replace(se=asked.standard_errors("generalized")[0])


class Interval(NamedTuple):
    """One row of the table."""

    answer: Callable[[Question], Answer]
    #: Whether it works through data sets one by one, and gains little from a large batch.
    is_slow: bool = False
    #: Whether it covers whatever the bias of the MLE, and so may rightly leave that out.
    is_exact: bool = False
    #: Whether every regular model has it.
    always_applies: bool = False
    #: Whether it covers however few the batches are.
    suits_few_batches: bool = False


INTERVALS = {
    "wald": Interval(_wald, always_applies=True),
    "logit": Interval(_logit, always_applies=True),
    "profile": Interval(partial(_profile, modified=False)),
    "modified-profile": Interval(partial(_profile, modified=True), suits_few_batches=True),
    "exact": Interval(_exact, is_exact=True),
    "anova": Interval(_anova, is_exact=True, suits_few_batches=True),
    "posterior": Interval(_posterior, is_slow=True, suits_few_batches=True),
    "bootstrap": Interval(_bootstrap, is_slow=True),
    "percentile": Interval(_percentile, is_slow=True),
    "bca": Interval(partial(_quantiles, interval="bca"), is_slow=True),
    "generalized": Interval(_generalized, is_slow=True, is_exact=True),
}
