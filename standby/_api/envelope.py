"""A fit that allows for not knowing the family.

Estimates are those of the candidate with the least AICc. An interval is the envelope of the
intervals of all the candidates that are kept, so it covers whenever the true family is kept and
its own interval covers. Estimators know nothing of this: each is built on one candidate's solution.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from standby._api.candidates import Candidates, listed, own_estimate, why_none
from standby._api.extrapolation import warn_of_extrapolation
from standby._api.fit import Fit
from standby._api.fitted import Fitted
from standby._api.methods import METHODS, Method
from standby._arrays import Bools, Floats
from standby._checks import Seed, choice, generator
from standby._errors import (
    Doubt,
    EstimationError,
    InputError,
    UnidentifiedError,
    collecting_warnings,
    warn,
)
from standby._goodness.tests import GoodnessOfFit
from standby._intervals.table import INTERVALS
from standby._likelihood.likelihood import Likelihood
from standby._likelihood.naming import NamedModel
from standby._mle.alternatives import solve_each
from standby._mle.estimate import Estimate, Request
from standby._mle.estimator import Estimator
from standby._mle.solution import Solution
from standby._progress import job
from standby._reliability.marginal import OfParameter
from standby._reliability.models import Model
from standby._reliability.quantities import FAILURE, RELIABILITY
from standby._reliability.quantity import Quantity
from standby._stored import Stored

ENVELOPE = "family-envelope"
_EACH_BEST = "the best family of each data set"


def _of_best(name: str, more: str = "", missing: float = np.nan) -> Any:
    """A property of a fit, as the best candidate of each row has it."""
    doc = f"{getattr(Fitted, name).__doc__} They are the best candidate's. {more}"
    return property(lambda fit: fit._by_rows(attrgetter(name), missing), doc=doc.strip())


class AutoFit(Fit):
    """The fit of a model with `Auto`. Its intervals allow for every candidate that is kept."""

    _candidates: Candidates
    _errors: dict[int, str]

    def __init__(self, model: Model, candidates: Candidates, errors: dict[int, str]) -> None:
        if (best := candidates[0].fit) is None:
            raise UnidentifiedError(errors[0])
        # In a batch the best candidate's solution is only a stand-in, since rows differ.
        self._model, self._solution = model, best._solution
        self._candidates, self._errors = candidates, errors
        _pass_on((each.name, each._doubts) for each, _, _ in candidates._marked("kept"))

    @classmethod
    def _choose(cls, model: Model, likelihood: Likelihood, batched: bool) -> "AutoFit":
        found = solve_each(likelihood, batched)
        lost = set.intersection(*(set(each.errors) for each in found))
        errors = {row: why_none(found, row) for row in sorted(lost)}
        return cls(model, Candidates(found, Fit, batched), errors)

    @property
    def candidates(self) -> Candidates:
        """Every family, or combination of families, that was tried."""
        return self._candidates

    def _at(self, place: Callable[[Model], Model]) -> Fit:
        model = place(self._model)
        return AutoFit(model, self.candidates._changed(lambda fit: fit._at(place)), self._errors)

    def _for_design(self, redesign: Callable[[NamedModel], Model]) -> Fit:
        kept = self.candidates._changed(lambda fit: fit._for_design(redesign), "kept")
        return AutoFit(redesign(self._solution.named), kept, {})

    def __repr__(self) -> str:
        plain = super().__repr__()
        return plain if self._solution.batched else f"{plain[:-1]}, as {self.candidates[0].name}>"

    # What the best candidate says, row by row.

    params = _of_best("params", "In a row whose best has no such parameter, NaN.")
    standard_errors = _of_best("standard_errors", "They take its family as known.")
    sizes = _of_best("sizes", missing=0)
    log_likelihood = _of_best("log_likelihood", "So are `aic`, `aicc` and `bic`.")
    _size, _items = _of_best("_size"), _of_best("_items")

    def _by_rows(self, read: Callable[[Fitted], Any], missing: float = np.nan) -> Any:
        """A number, or a dict of them, with each row from the fit that is best there."""
        found = [(rows, read(fit)) for _, fit, rows in self.candidates._marked("best")]
        if not self._solution.batched:
            return found[0][1]
        if not isinstance(found[0][1], dict):
            return _merged(found, missing)
        keys = dict.fromkeys(key for _, each in found for key in each)
        return {k: _merged([(rows, x.get(k, missing)) for rows, x in found], missing) for k in keys}

    def _sole_best(self, wanted: str) -> Fitted:
        best = [fit for _, fit, _ in self.candidates._marked("best")]
        if len(best) != 1:
            raise EstimationError(
                f"These data sets have no one best family, and so no one {wanted}. Ask it of a "
                "candidate's own fit, as in fit.candidates[0].fit."
            )
        return best[0]

    @property
    def fitted_model(self) -> Any:
        """The best candidate's model, with the estimates in place of its unknowns."""
        return self._sole_best("fitted model").fitted_model

    @property
    def covariance(self) -> Any:
        """The best candidate's, in the order of `params`."""
        return self._sole_best("covariance matrix").covariance

    @property
    def ok(self) -> Any:
        """Whether any candidate was fitted, for each row."""
        found = np.any([each.best for each in self.candidates], axis=0)
        return found if self._solution.batched else True

    @property
    def errors(self) -> dict[int, str]:
        """Why each row that is not `ok` has no fit."""
        return dict(self._errors)

    def _value(self, quantity: Quantity) -> Any:
        return self._by_rows(lambda fit: fit._value(quantity.of(fit._solution.named)))

    def goodness_of_fit(
        self, rng: Seed = None, *, replications: int | None = None
    ) -> GoodnessOfFit:
        """The best candidate's tests. They allow for its parameters, but not for its choice."""
        return self._sole_best("test of fit").goodness_of_fit(rng, replications=replications)

    def _estimator(self, method: Method[..., Any], options: Mapping[str, Any]) -> Estimator:
        return self if method is METHODS["mle"] else self._of_best_only(method, options)

    def _of_best_only(self, method: Method[..., Any], options: Mapping[str, Any]) -> Estimator:
        parts = []
        for each, fit, rows in self.candidates._marked("best"):
            premise = _EACH_BEST if self._solution.batched else each.name
            solution = fit._solution.only(rows, premise if method.parametric else None)
            parts.append((rows, method.build(solution, options)))
        return ByRows(parts) if len(parts) > 1 else parts[0][1]

    def _quantity(self, make: Callable[..., Quantity]) -> Quantity:
        return _first_made(make, [fit._solution for _, fit, _ in self.candidates._marked("best")])

    # The envelope.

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
        """It is the best candidate's MLE. The interval spans those of all that are kept.

        Each of those is of the kind that `interval` names, or else that candidate's default. A
        parameter of one family means nothing in another, so its interval is the best's alone.
        """
        level = Request.checked(confidence_level, bound).level
        choice("information", information, ("observed", "expected"))
        generator(rng)
        if interval in (None, "default", ENVELOPE):
            interval = None
        else:
            choice("interval", interval, INTERVALS)
        asked = interval, level, bound
        rest: dict[str, Any] = {
            "information": information,
            "replications": replications,
            "rng": rng,
        }
        named = quantity.name.removeprefix("parameter ")
        if isinstance(quantity, OfParameter) and named not in self.model.parameters:
            options = rest | {"interval": interval, "confidence_level": level, "bound": bound}
            return METHODS["mle"].estimate(
                self._of_best_only(METHODS["mle"], {}), quantity, options
            )
        is_plain = interval is None and information == "observed"
        found, heard = [], []
        for each, fit, rows in self.candidates._marked("kept"):
            try:
                if is_plain and not self._solution.batched:
                    estimate, messages = each._estimate(quantity, *asked)
                else:
                    estimate, messages = own_estimate(
                        fit._solution.only(rows), quantity, *asked, **rest
                    )
            except EstimationError as error:
                raise EstimationError(
                    f"The interval must allow for {each.name}, which the data cannot rule out. "
                    f"{error}"
                ) from None
            found.append((np.atleast_1d(each.best), rows, estimate))
            heard.append((each.name, messages))
        _pass_on(heard)
        if quantity in (RELIABILITY, FAILURE) and not self._solution.batched:
            for doubt in self._doubts_of_tails:
                warn(doubt)
        name = ENVELOPE if interval is None else f"{interval} {ENVELOPE}"
        return replace(_spanning(found, self._solution.batched), interval=name)

    @cached_property
    def _doubts_of_tails(self) -> list[Doubt]:
        kept = (fit for _, fit, _ in self.candidates._marked("kept"))
        # A model that cannot be truncated still has its estimate.
        with collecting_warnings() as heard, suppress(InputError, EstimationError):
            warn_of_extrapolation(max(kept, key=lambda fit: fit._value(FAILURE)))
        return heard


class ByRows(Estimator):
    """An estimator for a batch whose rows differ in their best family. It gives estimates only."""

    _parts: list[tuple[Bools, Estimator]]

    def __init__(self, parts: list[tuple[Bools, Estimator]]) -> None:
        self._parts = parts

    __getstate__, __setstate__ = Stored.__getstate__, Stored.__setstate__

    def _quantity(self, make: Callable[..., Quantity]) -> Quantity:
        return _first_made(make, [each._solution for _, each in self._parts])

    def _estimate(self, quantity: Quantity, /, *args: Any, **options: Any) -> Estimate:
        """It takes the options of the estimator that it stands for."""
        found = []
        for rows, each in self._parts:
            try:
                own = quantity.of(each._solution.named)
            except InputError:
                continue  # This family has no such parameter.
            found.append((rows, rows, each._estimate(own, *args, **options)))
        return _spanning(found, batched=True)

    def __repr__(self) -> str:
        return f"<{type(self._parts[0][1]).__name__} under {_EACH_BEST}>"


def _first_made(make: Callable[..., Quantity], solutions: Sequence[Solution]) -> Quantity:
    """The quantity for the first of the models that has it."""
    try:
        return make(solutions[0].named)
    except InputError:
        if len(solutions) == 1:
            raise
        return _first_made(make, solutions[1:])


def _merged(parts: Iterable[tuple[Bools, Any]], missing: float = np.nan) -> Floats:
    out = np.asarray(missing)
    for marked, values in parts:
        out = np.where(marked, values, out)
    return out


def _spanning(found: Sequence[tuple[Bools, Bools, Estimate]], batched: bool) -> Estimate:
    """One estimate from many. Each has the rows in which it is the best, and is kept."""
    first, kept = found[0][2], np.array([rows for _, rows, _ in found])
    fields: dict[str, Any] = {}
    for name in ("value", "se"):
        if getattr(first, name) is not None:
            values = ((best, getattr(each, name)) for best, _, each in found)
            fields[name] = _merged((best, x) for best, x in values if x is not None)
    for name, sign in (("low", 1), ("high", -1)) if first.low is not None else ():
        limits = sign * np.array([np.atleast_1d(getattr(each, name)) for _, _, each in found])
        # A limit that one of them lacks is NaN, and so makes the envelope NaN.
        outermost = sign * np.where(kept, limits, np.inf).min(axis=0)
        fields[name] = np.where(kept.any(axis=0), outermost, np.nan)
    fields["doubtful"] = np.any([rows & each.doubtful for _, rows, each in found], axis=0)
    return replace(first, **{k: x if batched else x.item() for k, x in fields.items()})


def _pass_on(heard: Iterable[tuple[str, Iterable[Doubt]]]) -> None:
    """Issue each warning once, with the names of the candidates that drew it."""
    names: dict[Doubt, list[str]] = {}
    for name, doubts in heard:
        for doubt in dict.fromkeys(doubts):
            names.setdefault(doubt, []).append(name)
    for doubt, each in names.items():
        warn(replace(doubt, under=listed(each)))
