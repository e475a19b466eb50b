"""The families that a fit with `Auto` compared, and how well each did."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property
from typing import Any, overload

import numpy as np

from standby._api.fitted import Fitted
from standby._arrays import Bools, Floats
from standby._checks import Seed, choice
from standby._document import Section, Table, as_html, as_text
from standby._errors import Doubt, EstimationError, collecting_warnings, warn
from standby._goodness.tests import LEVEL, GoodnessOfFit, quick_tests
from standby._intervals.mle import MLE
from standby._mle.alternatives import Alternative
from standby._mle.estimate import Estimate, figure
from standby._mle.search import Maximum
from standby._mle.solution import Solution
from standby._reliability.marginal import BASES, BASIS_LEVEL, quantile_of
from standby._reliability.models import Model, Unloaded
from standby._reliability.quantities import RELIABILITY
from standby._reliability.quantity import Quantity
from standby._stored import Stored

#: A candidate this far above the best AICc is ruled out: its likelihood is a twentieth of the
#: best's. docs/unknown-family.md has the coverage that this gives.
RULED_OUT = 6.0
#: The built-in GumbelMin may be this far behind the AICc of Normal.
_BEHIND_NORMAL = 1.0
#: The built-in Loglogistic needs the log of its shape so many standard errors above zero.
_SURE_OF_MEAN = 4.0
#: Under a law that multiplies it, a built-in family may give negative values at most this chance.
_NEGATIVE = 1e-3
#: A summary of more candidates than this lists only those that are kept.
_MOST_ROWS = 12
_NAMES_SHOWN = 3

#: The Anderson-Darling p-value of each sample, by the factor of the likelihood that it is in.
_Checks = dict[Hashable, list[float]]


class Candidate(Stored):
    """One family, or one for each `Auto`. From `fit_many`, each number is an array by rows."""

    #: Such as "Weibull", or "Weibull > GumbelMax".
    name: str
    #: The model with these families in place of `Auto`.
    model: Model | None
    #: Its own fit, which takes the families as known. None if it could not be fitted.
    fit: Fitted | None
    #: Why it could not be fitted, or None. From `fit_many`, see also `fit.errors`.
    reason: str | None
    aicc: Any
    #: Akaike's weight, exp(-ΔAICc / 2) over the sum of those.
    weight: Any
    #: Whether the data cannot rule it out, so that intervals allow for it.
    kept: Any
    #: Whether it has the least AICc, so that estimates are its own.
    best: Any
    _doubts: list[Doubt]

    def __init__(self, found: Alternative, make: Callable[[Model, Solution], Fitted]) -> None:
        self.name, self.model, solution = found.name, found.model, found.solution
        with collecting_warnings() as self._doubts:
            self.fit = None if solution is None else make(solution.named.given, solution)
        self.reason = None if self.fit else found.errors[min(found.errors)]

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"doubts": []}  # They were issued with the fit.

    @property
    def reliability(self) -> Any:
        """Its estimate of R, or None if it has no fit or the model no stress."""
        if self.fit is None or isinstance(self.model, Unloaded):
            return None
        return self.fit._value(RELIABILITY)

    @property
    def bound(self) -> Any:
        """Its own 95% lower bound on R, or with no stress its B-basis value. None with no fit."""
        if self.fit is None:
            return None
        found, heard = self._estimate(next(iter(bounded(self.fit).values())), None, 0.95, "lower")
        for message in heard:
            warn(message)
        return found.low

    @cached_property
    def fit_check(self) -> GoodnessOfFit | None:
        """Its `goodness_of_fit(rng=0)`, which is computed when it is first asked for."""
        return None if self.fit is None else self.fit.goodness_of_fit(rng=0)

    @cached_property
    def _answers(self) -> dict[Hashable, tuple[Estimate, list[Doubt]]]:
        return {}

    def _estimate(
        self, quantity: Quantity, interval: str | None, level: float, bound: str
    ) -> tuple[Estimate, list[Doubt]]:
        """Its `own_estimate`, which the table, the plots and the envelope share."""
        assert self.fit is not None
        if (key := (quantity.name, interval, level, bound)) not in self._answers:
            self._answers[key] = own_estimate(self.fit._solution, quantity, *key[1:], rng=0)
        return self._answers[key]

    def _lower(self, quantity: Quantity, interval: str | None, level: float) -> float:
        """Its bound on one of `bounded`. A basis value has a level of its own."""
        level = level if quantity is RELIABILITY else BASIS_LEVEL
        return float(self._estimate(quantity, interval, level, "lower")[0].low)

    @property
    def _standing(self) -> str:
        return "best" if self.best else "kept" if self.kept else "ruled out"

    def __repr__(self) -> str:
        if self.fit is None:
            return f"<Candidate {self.name}: not fitted. {self.reason}>"
        if np.ndim(self.kept):
            return f"<Candidate {self.name}: kept in {self.kept.sum()} of {len(self.kept)}>"
        return f"<Candidate {self.name}: weight {self.weight:.3f}, {self._standing}>"


class Candidates(Stored, Sequence[Candidate]):
    """Every candidate, the best first. It prints as a table, and also takes a name as an index."""

    _all: list[Candidate]
    #: Whether values that are not positive kept the usual families out.
    _is_signed: bool

    def __init__(
        self, found: Sequence[Alternative], make: Callable[[Model, Solution], Fitted], batched: bool
    ) -> None:
        every = [Candidate(each, make) for each in found]
        self._is_signed = found[0].combination.is_signed
        rows = max(len(e.solution.ok) if e.solution else len(e.errors) for e in found)
        # A row for each candidate and a column for each data set, with NaN where there is no fit.
        aicc, aic = np.empty((2, len(every), rows))
        for place, each in enumerate(every):
            aicc[place], aic[place] = (
                (each.fit.aicc, each.fit.aic) if each.fit else (np.nan, np.nan)
            )
        # With so few values that an AICc is infinite, only the AIC can compare them.
        score = np.where(np.isinf(aicc).any(axis=0), aic, aicc)
        by_name = {each.name: own for each, own in zip(every, score, strict=True)}
        barred = np.array([_barred(*each, by_name) for each in zip(found, every, strict=True)])
        # A family is left out only in favour of others.
        barred &= np.isnan(score) | (~np.isnan(score) & ~barred).any(axis=0)
        is_fitted = ~np.isnan(score) & ~barred
        score[~is_fitted] = np.inf
        excess = score - np.where(is_fitted.any(axis=0), score.min(axis=0), 0)
        weights = np.exp(-excess / 2)
        weights /= np.maximum(weights.sum(axis=0), 1)
        best = is_fitted & (np.arange(len(every))[:, None] == score.argmin(axis=0))
        columns = {"aicc": aicc, "weight": weights, "kept": excess <= RULED_OUT, "best": best}
        for name, values in columns.items():
            for candidate, own in zip(every, values, strict=True):
                setattr(candidate, name, own if batched else own.item())
        order = np.lexsort((score[:, 0], -weights.sum(axis=1)))
        self._all = [every[i] for i in order if not barred[i].all()]

    @overload
    def __getitem__(self, index: int | str) -> Candidate: ...
    @overload
    def __getitem__(self, index: slice) -> list[Candidate]: ...
    def __getitem__(self, index: int | str | slice) -> Candidate | list[Candidate]:
        if isinstance(index, str):
            by_name = {each.name: each for each in self._all}
            return by_name[choice("The candidate", index, by_name)]
        return self._all[index]

    def __len__(self) -> int:
        return len(self._all)

    def _marked(self, mark: str) -> Iterator[tuple[Candidate, Fitted, Bools]]:
        """Those that are "kept" or "best" in some data set, with their fits and those rows."""
        for each in self._all:
            if each.fit is not None and (rows := np.atleast_1d(getattr(each, mark))).any():
                yield each, each.fit, rows

    def _changed(self, change: Callable[[Any], Fitted], mark: str | None = None) -> "Candidates":
        """All, or those with a mark, in the same standing but with other fits of the same data."""
        changed = copy(self)
        changed._all = [copy(each) for each in self if not mark or np.any(getattr(each, mark))]
        for new in changed._all:
            if new.fit is not None:
                new.fit = change(new.fit)
                new.model, new._doubts = new.fit.model, []
        return changed

    def _items(self) -> list[str | Table]:
        if not np.ndim(self[0].kept):
            return Comparison(self, most_rows=len(self)).items()
        rows = [["Family", "Best in", "Kept in", "Not fitted in", "Mean weight"]]
        for each in self:
            counts = each.best.sum(), each.kept.sum(), np.isnan(each.aicc).sum()
            rows.append([each.name, *(f"{n:,}" for n in counts), f"{each.weight.mean():.3f}"])
        return [Table(rows, "lr"), *_reasons(self)]

    def __repr__(self) -> str:
        return as_text([Section("", self._items())])

    def _repr_html_(self) -> str:
        return as_html([Section("", self._items())])


class Comparison:
    """The candidates for one data set side by side, computed once for text, JSON and HTML.

    `checks` are those of the best, if they have been run.
    """

    def __init__(
        self,
        candidates: Candidates,
        interval: str | None = None,
        level: float = 0.95,
        rng: Seed = 0,
        checks: GoodnessOfFit | None = None,
        most_rows: int = _MOST_ROWS,
    ) -> None:
        self.candidates = candidates
        _, best, _ = next(candidates._marked("best"))
        self.quantities = bounded(best)
        self.has_stress = RELIABILITY in self.quantities.values()
        self._asked, self._rng, self._checks = (interval, level), rng, checks
        self._known: _Checks = {}
        #: Those that have a row in the table. A long list leaves out the ones that are ruled out.
        self.shown = [x for x in candidates if x.kept or len(candidates) <= most_rows]
        #: By candidate: its lower bounds by key, and its least p-value. What it lacks is left out.
        self.bounds: dict[Candidate, dict[str, float]] = {}
        self.pvalues: dict[Candidate, float] = {}
        for each in self.shown:
            self._add(each)

    def _add(self, each: Candidate) -> None:
        self.bounds[each] = {}
        if each.fit is None:
            return
        for key, quantity in self.quantities.items():
            with suppress(EstimationError):
                self.bounds[each][key] = each._lower(quantity, *self._asked)
        solution, given = each.fit._solution, self._checks if each.best else None
        # A threshold makes each of the many refits a long search.
        if given or not solution.likelihood.thresholds:
            with suppress(EstimationError), collecting_warnings():
                self.pvalues[each] = _least_pvalue(solution, self._rng, self._known, given)

    def sentence(self) -> str:
        """How much the choice of family matters."""
        kept, count = [each for each in self.candidates if each.kept], len(self.candidates)
        best, (key, quantity) = kept[0], next(iter(self.quantities.items()))
        if len(kept) == 1:
            others = "no other candidate could be fitted" if count > 1 else "it has no rival"
            if any(each.fit and not each.kept for each in self.candidates):
                others = "the data rule out the other candidates"
            return f"The figures rest on {best.name} alone, since {others}."
        some = "the" if len(kept) == count else f"{len(kept)} of the"
        start = f"{best.name} fits best, but the data cannot choose among {some} {count} candidates"
        if not all(key in self.bounds[each] for each in kept):
            return f"{start}, and not all of those have a bound."
        low, *_, high = sorted(kept, key=lambda each: self.bounds[each][key])
        least, most = (figure(self.bounds[each][key], quantity.name) for each in (low, high))
        span = f"run from {least} ({low.name}) to {most} ({high.name})"
        if not self.has_stress:
            return f"{start}, whose own B-basis values {span}."
        largest, smallest = (1 - self.bounds[each][key] for each in (low, high))
        ratio = largest / smallest if smallest else np.inf
        factor = f"{ratio:.2f}" if ratio < 10 else f"{ratio:.0f}" if ratio < 1000 else "over 1,000"
        return f"{start}, whose own bounds on R {span}, a factor of {factor} in 1 - R."

    @property
    def not_rejected(self) -> str:
        """The names of the other kept candidates that pass their check, if any do."""
        others = (each for each in self.candidates if each.kept and not each.best)
        return listed([each.name for each in others if self.pvalues.get(each, 0) > LEVEL])

    def cautions(self) -> Iterator[str]:
        """What could surprise in the figures."""
        kept = {each.name: self.bounds[each] for each in self.candidates if each.kept}
        negative = [name for name, own in kept.items() if min(own.values(), default=0) < 0]
        if 0 < len(negative) < len(kept):
            yield (
                f"A basis value is negative under {listed(negative)}. If values cannot be, list "
                "the candidates yourself, as in Auto(Weibull(), Lognormal(), Gamma())."
            )
        if self.candidates._is_signed:
            yield "Not all values are positive, so Auto tried only families that allow for that."
        if lost := [each.name for each in self.candidates if each.fit is None]:
            yield f"The intervals do not allow for {listed(lost)}, which could not be fitted."

    def items(self) -> list[str | Table]:
        """The table, and what it needs said."""
        heads = ["R", "Lower bound"] if self.has_stress else [f"{x}-basis" for x in BASES]
        rows = [["Family", "AICc", "Weight", "Check", *heads, ""]]
        for each in self.shown:
            if each.fit is None:
                rows.append([each.name, *["-"] * 5, "not fitted"])
                continue
            bounds = self.bounds[each]
            numbers = [figure(bounds.get(k), q.name) or "-" for k, q in self.quantities.items()]
            value = [figure(each.reliability, RELIABILITY.name)] if self.has_stress else []
            check = f"{self.pvalues[each]:.3f}" if each in self.pvalues else "-"
            scores = f"{each.aicc:.2f}", f"{each.weight:.3f}", check
            rows.append([each.name, *scores, *value, *numbers, each._standing])
        note = (
            f"Those within {RULED_OUT:g} of the least AICc are kept, and a family-envelope "
            "interval spans all of theirs. Check is the least Anderson-Darling p-value of a sample."
        )
        if hidden := len(self.candidates) - len(self.shown):
            note += f" The other {hidden} are in fit.candidates, and in the JSON."
        return [Table(rows, "lrrrlll", gap=2), note, *_reasons(self.candidates)]

    def to_list(self) -> list[dict[str, Any]]:
        """Each candidate as plain numbers and text."""
        for each in (each for each in self.candidates if each not in self.bounds):
            self._add(each)
        return [
            {
                "name": each.name,
                "model": each.model and repr(each.model),
                "params": each.fit and each.fit.params,
                "aicc": each.fit and each.aicc,
                **{name: getattr(each, name) for name in ("weight", "kept", "best", "reason")},
                "fit_check": self.pvalues.get(each),
                **({"reliability": each.reliability} if self.has_stress else {}),
                **{key: self.bounds[each].get(key) for key in self.quantities},
            }
            for each in self.candidates
        ]


def _barred(found: Alternative, candidate: Candidate, scores: Mapping[str, Floats]) -> Bools:
    """The data sets for which a built-in family with a heavy tail is left out.

    GumbelMin would set the bound whenever it was kept, so the data must lean its way a little.
    Loglogistic has no mean unless its shape is above 1, so the data must show that it is.
    No factor makes a negative life positive, so its chance would cap R at every condition.
    """
    own = scores[found.name]
    barred: Bools = np.zeros(own.shape, bool)
    for rival, is_positive in found.combination.rivals.items():
        barred |= is_positive & (np.isnan(own) | (own > scores[rival] + _BEHIND_NORMAL))
    for name in found.combination.shapes:
        margin = np.nan
        with suppress(EstimationError), collecting_warnings():
            if fit := candidate.fit:
                shape = fit.params[name]
                margin = np.log(shape) - _SURE_OF_MEAN * fit.standard_errors[name] / shape
        barred |= ~np.greater(margin, 0)
    for start, (family, is_positive) in found.combination.scaled.items():
        params = candidate.fit.params if candidate.fit else {}
        location, scale = (params.get(start + label, np.nan) for label in family._values)
        standard = family._replaced(dict(zip(family._values, (0.0, 1.0), strict=True)))
        barred |= is_positive & (location / scale < -standard.ppf(_NEGATIVE))
    return barred


def why_none(found: Sequence[Alternative], row: int) -> str:
    """Why no candidate has a fit to a data set."""
    return " ".join(
        ["No candidate could be fitted.", *_grouped({e.name: e.errors[row] for e in found})]
    )


def listed(names: Sequence[str]) -> str:
    """The first few names of candidates, which may themselves hold commas."""
    more = len(names) - _NAMES_SHOWN
    return " and ".join([*names[:_NAMES_SHOWN], *[f"{more} more"] * (more > 0)])


def _grouped(reasons: Mapping[str, str]) -> list[str]:
    names: dict[str, list[str]] = {}
    for name, why in reasons.items():
        names.setdefault(why, []).append(name)
    return [f"{listed(each)}: {why}" for why, each in names.items()]


def _reasons(candidates: Candidates) -> list[str]:
    return [f"- {line}" for line in _grouped({e.name: e.reason for e in candidates if e.reason})]


def own_estimate(
    solution: Solution, quantity: Quantity, *args: Any, **options: Any
) -> tuple[Estimate, list[Doubt]]:
    """The MLE under one candidate, with the warnings that it drew."""
    with collecting_warnings() as heard:
        return MLE(solution)._estimate(quantity.of(solution.named), *args, **options), heard


def bounded(fit: Fitted) -> dict[str, Quantity]:
    """The quantities whose lower bounds someone signs, by their keys in JSON."""
    if not isinstance(fit.model, Unloaded):
        return {"lower_bound": RELIABILITY}
    return {f"{x.lower()}_basis": quantile_of(fit._solution.named, q) for x, q in BASES.items()}


def _least_pvalue(
    solution: Solution, rng: Seed, known: _Checks, checks: GoodnessOfFit | None
) -> float:
    """Each sample is tested once under each family, whatever the other samples are taken to be."""
    likelihood, found = solution.likelihood, []
    for group in likelihood.groups:
        if (key := likelihood.identity(group)) not in known:
            edges = solution.edges * np.isin(np.arange(solution.size), group.indices)
            maximum = Maximum(solution.theta, solution.rival, {}, edges=edges)
            tests = checks or quick_tests(Solution(likelihood.of_group(group), maximum, False), rng)
            known[key] = [tests[role].ad.pvalue for role in group.roles]
        found += known[key]
    return min(found)
