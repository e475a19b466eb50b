"""The MLE as an estimator, and the choice of its default interval."""

from dataclasses import replace

import numpy as np
from scipy import special

from standby._arrays import Bools
from standby._checks import Seed, choice
from standby._errors import EstimationError, collecting_warnings, warn
from standby._intervals.no_failure import no_failure_limits
from standby._intervals.skovgaard import LARGEST_CORRECTION
from standby._intervals.table import INTERVALS, Answer, Question
from standby._mle.estimate import Estimate, Request
from standby._mle.estimator import Estimator
from standby._mle.solution import Solution
from standby._progress import job
from standby._reliability.quantity import Quantity

#: The relative error of a limit that is the estimate itself.
_ROUNDING = 1e-9
#: Past this many kernel evaluations a value, tracing a profile takes minutes.
_MOST_PROFILE_COST = 5000
#: With so many batches, an interval that rests on large samples is at most a few points short.
_MANY_BATCHES = 30


class MLE(Estimator):
    """The maximum likelihood estimate, with a confidence interval."""

    def __init__(self, solution: Solution) -> None:
        self._solution = solution

    @job("Estimating", lends=True)
    def _estimate(
        self,
        quantity: Quantity,
        /,
        interval: str | None = None,
        confidence_level: float = 0.95,
        bound: str = "two-sided",
        *,
        information: str = "observed",
        replications: int | None = None,
        rng: Seed = None,
    ) -> Estimate:
        """It is the MLE, with an interval.

        Parameters
        ----------
        interval : str, optional
            "wald", "logit", "profile", "modified-profile", "exact", "anova", "posterior",
            "bootstrap", "percentile", "bca" or "generalized". Left out, it is the one that covers
            best for this kind of model, and the estimate names it. "logit" works on the log scale
            for a quantity that is no probability.
        replications : int, optional
            For the last four, which simulate: by default 2,000 data sets for "bootstrap", and for
            the others enough to steady the limits.

        >>> print(fit.reliability(bound="lower"))
        R = 0.87318, 95% lower bound 0.70270 (mle, exact interval)
        >>> print(fit.quantile(0.1, "wald", role="unit"))
        0.1 quantile of unit = 0.88503, 95% interval 0.17687 to 1.5932 (mle, wald interval)
        """
        solution, request = self._solution, Request.checked(confidence_level, bound)
        choice("information", information, ("observed", "expected"))
        chosen = None if interval in (None, "default") else choice("interval", interval, INTERVALS)
        # Second derivatives cost little more than the first, and save Lindley a pass.
        linked = solution.linked(quantity, 2 if solution.regularity.curved.any() else 0)
        asked = Question(solution, quantity, request, information, replications, rng)
        name, (se, limits, doubtful) = _answer(asked, chosen)
        value = quantity.unlink(linked.value[:, 0])
        # A posterior has no mass on an edge, but a confidence interval must hold a peak there.
        on_edge = solution.regularity.on_edge | solution.regularity.no_spread
        for side, outermost in enumerate((np.minimum, np.maximum)):
            outermost(limits[:, side], value, out=limits[:, side], where=on_edge)
        doubtful = doubtful | solution.doubt(
            np.isinf(value) & ~solution.doubt_edges(),
            f"The MLE of {quantity.label} is infinite: a fitted tail is too heavy.",
        )
        if name in INTERVALS and not INTERVALS[name].suits_few_batches:
            doubtful = doubtful | solution.doubt(
                solution.regularity.fewest_batches < _MANY_BATCHES,
                f"The {name} interval treats the spread between batches as well known, so with few "
                'batches it covers less than it claims. Use "modified-profile" or "posterior".',
            )
        errors = None if solution.regularity.no_peak.all() and not solution.batched else se
        return solution.estimate(quantity, "mle", value, errors, limits, name, request, doubtful)


def _answer(asked: Question, chosen: str | None) -> tuple[str, Answer]:
    """The interval that was chosen, or else the default, which is by the kind of each row."""
    solution, no_peak = asked.solution, asked.solution.regularity.no_peak
    apart = no_peak if no_peak.any() or chosen else solution.regularity.on_edge
    if not apart.any():
        return _first_that_exists(asked, [chosen] if chosen else _defaults(solution))
    name, whole = "", Answer(np.empty(len(apart)), np.empty((len(apart), 2)), apart.copy())
    for marks, answer in (apart, _no_failure if no_peak.any() else _on_edge), (~apart, _answer):
        if len(rows := np.flatnonzero(marks)):
            some = solution if marks.all() else solution.some(rows)
            name, found = answer(replace(asked, solution=some), chosen)
            for column, part in zip(whole, found, strict=True):
                np.asarray(column)[rows] = part
    if no_peak.all() and chosen not in (None, name):
        solution.regularity.require_peak(f"The {chosen} interval")
    return name, whole


def _no_failure(asked: Question, chosen: str | None) -> tuple[str, Answer]:
    name, limits = "", np.full((1, 2), np.nan)
    if chosen in (None, "exact"):
        name, found = no_failure_limits(asked.solution, asked.quantity, asked.request)
        limits = asked.quantity.unlink(found) if chosen in (None, name) else limits
    return name, Answer(np.array(np.nan), limits, True)


def _on_edge(asked: Question, chosen: str | None) -> tuple[str, Answer]:
    """The profile, taken down until the likelihood ratio is the chance of the tail.

    From an edge the log-likelihood may fall in a straight line, as for a count of zero, and that
    limit is then exact. Where it curves, the limit is on the safe side.
    """
    request = asked.request
    sides = 2 if request.bound == "two-sided" else 1
    tail = special.ndtr(-np.sqrt(-2 * np.log((1 - request.level) / sides)))
    asked = replace(asked, request=replace(request, level=1 - sides * tail))
    if not asked.solution.regularity.curved.any():
        names = ["posterior"]
    else:
        names = ["logit"] if asked.solution.cost > _MOST_PROFILE_COST else ["profile", "logit"]
    name, found = _first_that_exists(asked, names)
    return f"widened {name}", found._replace(doubtful=True)


def _defaults(solution: Solution) -> list[str]:
    """Intervals in the order of their measured coverage for this kind of model."""
    regularity = solution.regularity
    if not regularity.smooth.any():
        return ["posterior"]
    if regularity.thresholds:
        # Skovgaard's correction compares two members of a family over one support.
        return ["profile", "posterior", "logit"]
    if solution.cost > _MOST_PROFILE_COST:
        return ["logit"]
    if regularity.batches:
        return ["modified-profile", "posterior", "profile", "logit"]
    # Where few failures defeat the correction, the plain profile would be several points short.
    # But late entry defeats it by a ridge, on which the posterior may be improper.
    # With modes the posterior has so many axes that it takes seconds a row.
    if regularity.has_entry_or_modes or regularity.blended or not regularity.is_censored:
        return ["exact", "modified-profile", "profile", "posterior", "logit"]
    return ["exact", "modified-profile", "posterior", "profile", "logit"]


def _first_that_exists(
    asked: Question, names: list[str], broken: str | None = None
) -> tuple[str, Answer]:
    """The first interval that any row has. The other rows take the next, as they would alone."""
    solution, (name, *others) = asked.solution, names
    try:
        with collecting_warnings() as heard:
            found = INTERVALS[name].answer(asked)
    except EstimationError:
        if not others:
            raise
        return _instead(asked, others, broken)
    strays = _leaves_out_estimate(asked, found) & (not INTERVALS[name].is_exact)
    missing = np.flatnonzero(np.isnan(found.limits).any(axis=1) | strays)
    if others and len(missing) == solution.rows and solution.ok.any():
        return _instead(asked, others, name)
    for doubt in heard:
        warn(doubt)
    doubtful = np.array(np.broadcast_to(found.doubtful, solution.rows))
    if others and len(missing) and solution.ok.any():
        _, rest = _instead(replace(asked, solution=solution.some(missing)), others, name)
        found.limits[missing], doubtful[missing] = rest.limits, rest.doubtful
    else:
        doubtful |= solution.doubt(
            strays,
            f"The {name} interval of {asked.quantity.label} leaves out the estimate itself, so it "
            "has broken down for these data. Use the default interval.",
        )
    return name, found._replace(doubtful=doubtful)


def _leaves_out_estimate(asked: Question, found: Answer) -> Bools:
    """The rows in which a limit lies past the estimate. That of a threshold errs to one side."""
    value = asked.quantity.unlink(asked.solution.linked(asked.quantity, 0).value)
    with np.errstate(invalid="ignore"):
        is_past = (value - found.limits) * np.sign(asked.request.scores) > _ROUNDING * np.abs(value)
    is_past &= np.abs(asked.request.scores) > LARGEST_CORRECTION
    regularity = asked.solution.regularity
    return np.asarray(is_past.any(axis=1) & regularity.smooth & ~regularity.no_spread)


def _instead(asked: Question, names: list[str], broken: str | None) -> tuple[str, Answer]:
    """The intervals that are left, once a better one does not apply or has `broken` down."""
    name, found = _first_that_exists(asked, names, broken)
    if names == ["logit"]:
        reason = (
            f"The likelihood could not be followed to a limit of {asked.quantity.label}, as "
            "happens on a ridge towards a simpler family. The interval is the logit one, which "
            "covers less surely. Try a one-sided bound, fewer unknown parameters, or a proper "
            "prior."
        )
    elif broken and name == names[0] == "profile":
        reason = (
            f"The {broken} interval of {asked.quantity.label} breaks down for these data. It falls "
            "back to the plain profile, which in a small sample covers a few points less."
        )
    else:
        return name, found
    is_rough = asked.solution.doubt(np.asarray(~np.isnan(found.limits).any(axis=1)), reason)
    return name, found._replace(doubtful=found.doubtful | is_rough)
