"""Everything that is reported about one fit, computed once for text, JSON and HTML."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeVar

from standby._api.batches import batch_topics
from standby._api.candidates import Comparison
from standby._api.conditions import condition_topics
from standby._api.design import design_topics
from standby._api.fitted import Fitted
from standby._api.methods import ALL_INTERVALS, METHODS
from standby._bayes.estimator import CREDIBLE
from standby._bayes.priors import JointPrior, PriorLike
from standby._checks import Seed, choice
from standby._document import Topic
from standby._errors import (
    Doubt,
    EstimationError,
    InputError,
    collecting_warnings,
    concerning,
    sentences,
    warn,
)
from standby._goodness.tests import quick_tests
from standby._mle.estimate import Estimate, Request
from standby._progress import job
from standby._reliability.losses import Loss, check_loss
from standby._reliability.marginal import BASES, BASIS_LEVEL, mean_of, quantile_of
from standby._reliability.models import Unloaded
from standby._reliability.quantities import QUANTITIES, RELIABILITY
from standby._reliability.quantity import Quantity

#: Each gives the sections that one kind of model adds to its summary, its JSON and its report, and
#: nothing for any other.
_TOPICS = design_topics, condition_topics, batch_topics
_Found = TypeVar("_Found")
_MIRRORED = {"lower": "upper", "upper": "lower", "two-sided": "two-sided"}


@dataclass(frozen=True)
class Settings:
    """What was asked for. With no `methods`, the usual ones are tried and may be left out."""

    methods: Sequence[str] = ()
    prior: PriorLike = None
    intervals: Sequence[str] = ()
    level: float = 0.95
    bound: str = "two-sided"
    rng: Seed = 0
    loss: Loss | None = None
    #: Shares whose quantiles of the strength are wanted, each with its lower bound.
    quantiles: Sequence[float] = ()
    #: That of the values, which is only written beside them.
    unit: str = ""


class Bound(NamedTuple):
    """A lower bound that someone may sign, or the reason why there is none."""

    #: As in "B-basis value".
    name: str
    quantity: Quantity
    found: Estimate | None
    why_none: str


@dataclass
class Column:
    """One method's estimates by quantity, and the reason for whatever is missing."""

    method: str
    estimator: Any = None
    estimates: dict[Quantity, Estimate] = field(default_factory=dict)
    reasons: dict[Quantity, str] = field(default_factory=dict)


class Analysis:
    """The lower bounds, the estimates of several methods, the fit checks and the warnings.

    A model with no stress has its basis values in place of the bound on R.
    """

    @job("Summary", lends=True)
    def __init__(
        self,
        fit: Fitted,
        settings: Settings,
        sources: Sequence[str] = (),
        earlier_warnings: Sequence[Doubt] = (),
        given: Mapping[str, Any] | None = None,
    ) -> None:
        self.fit: Fitted = fit
        self.settings, solution = settings, fit._solution
        #: The samples as a file gave them. A fit may hold others that stand in for those.
        self.given = given or {}
        samples = solution.likelihood.samples.items()
        self.sources = sources or [f"{role}: {each.described()}" for role, each in samples]
        Request.checked(settings.level, settings.bound)
        check_loss(settings.loss)
        usual = [name for name, row in METHODS.items() if row.usual]
        is_plain = settings.prior is None and not (settings.intervals or settings.loss)
        if fit._candidates and is_plain:
            # The others rest on one family, and would stand beside the bound as if they did not.
            usual = ["mle"]
        asks_bayes = settings.prior or settings.loss or {*settings.intervals} & {*CREDIBLE}
        if solution.regularity.batches and not asks_bayes:
            usual = ["mle"]  # Lindley's needs many batches, and the posterior takes seconds.
        methods = [choice("method", each, METHODS) for each in settings.methods or usual]
        self.intervals = _assign_intervals(settings.intervals, methods)
        self.has_stress = not isinstance(fit.model, Unloaded)
        #: By their keys in `to_dict`. The first is the one that a method must give.
        self.quantities = _quantities(fit, settings.quantiles)
        self._chief = next(iter(self.quantities.values()))
        with collecting_warnings() as heard:
            self.prior = self._describe_prior(methods)
            self.standard_errors, self.why_no_errors = _attempt(lambda: fit.standard_errors)
            self.columns = [self._column(method) for method in dict.fromkeys(methods)]
            able = (x for x in self.columns if x.estimates and METHODS[x.method].gives_intervals)
            #: The column of the bounds: the first that gives intervals, or else the MLE's.
            self.bounding = next(able, Column("mle", fit))
            #: By their keys in `to_dict`, with the headline first.
            self.bounds = dict(self._bounds())
            self.topics = [topic for give in _TOPICS for topic in give(fit)]
            self.checks, self.why_no_checks = _attempt(lambda: quick_tests(solution, settings.rng))
        self.doubts = [*earlier_warnings, *heard]
        #: What a command adds to stand beside the bounds.
        self.leading: list[Topic] = []
        #: The candidates side by side, if the model has an `Auto`.
        self.comparison: Comparison | None = None
        if fit._candidates:
            asked = self.intervals.get("mle"), settings.level, settings.rng
            self.comparison = Comparison(fit._candidates, *asked, self.checks)

    @property
    def answer(self) -> Estimate:
        """R by the first method, or with no stress the quantile of the B-basis value."""
        return self.columns[0].estimates[self._chief]

    @property
    def warnings(self) -> list[str]:
        """Every doubt, as a sentence."""
        return sentences(self.doubts)

    @property
    def cautions(self) -> list[str]:
        """The warnings that bear on the bounds. The others concern some other estimate."""
        quantities = {None, *(each.quantity.name for each in self.bounds.values())}
        methods = None, self.bounding.method
        return sentences(x for x in self.doubts if x.method in methods and x.quantity in quantities)

    @property
    def facts(self) -> dict[str, Any]:
        """Those of all its topics."""
        return {k: x for topic in (*self.leading, *self.topics) for k, x in topic.facts.items()}

    @property
    def is_rejected(self) -> bool:
        """Whether the fit checks reject the model."""
        return self.checks is not None and bool(self.checks.rejected)

    @property
    def kendall_tau(self) -> dict[str, float]:
        """For each dependence: by the name of its parameter, or as written if it is known."""
        solution, found = self.fit._solution, {}
        for join in (stage._children[2] for stage in solution.named.dependent):
            name = join._unknowns[0].name if join._unknowns else repr(join)
            found[str(name)] = solution.named.known(join, solution.theta[0]).tau
        return found

    def _describe_prior(self, methods: Sequence[str]) -> str | None:
        bayesian = [name for name, row in METHODS.items() if row.is_bayesian]
        if not set(methods).isdisjoint(bayesian):
            return str(JointPrior(self.fit._solution.likelihood, self.settings.prior))
        for name in ("prior", "loss"):
            if getattr(self.settings, name) is not None:
                warn(f"The {name} was not used, because only {', '.join(bayesian)} take one.")
        return None

    def _column(self, method: str) -> Column:
        column, row, solution = Column(method), METHODS[method], self.fit._solution
        asked = bool(self.settings.methods) or method in self.intervals
        for quantity in self.quantities.values():
            try:
                if not asked:
                    row.estimator._require_quick(solution, quantity)
                if column.estimator is None:
                    with concerning(method):
                        column.estimator = self.fit._estimator(row, self._options(method))
                # Whatever is doubtful about 1 - R has just been said of R.
                repeats = quantity.complement_of and column.estimates[quantity.base].doubtful
                with collecting_warnings() if repeats else nullcontext():
                    side = self.settings.bound
                    side = _MIRRORED[side] if quantity.complement_of else side
                    column.estimates[quantity] = self._estimate(column, quantity, bound=side)
            except EstimationError as error:
                unusable_interval = method in self.intervals or method != "mle"
                if quantity is self._chief and asked and unusable_interval:
                    raise
                column.reasons[quantity] = str(error)
                if method == "mle" and self.fit._gives(quantity):
                    self._add_bare_value(column, quantity)
                elif quantity is self._chief:
                    break
        return column

    def _add_bare_value(self, column: Column, quantity: Quantity) -> None:
        """The MLE of a quantity may exist where its interval does not."""
        solution = self.fit._solution
        try:
            value = quantity.unlink(solution.linked(quantity, 0).value[:, 0])
            column.estimates[quantity] = solution.estimate(quantity, "mle", value)
        except EstimationError:
            if quantity is self._chief:
                raise

    def _options(self, method: str) -> dict[str, Any]:
        """Every option that a method might take."""
        return {
            "prior": self.settings.prior,
            "loss": self.settings.loss,
            "rng": self.settings.rng,
            "interval": self.intervals.get(method),
            "confidence_level": self.settings.level,
        }

    def _estimate(self, column: Column, quantity: Quantity, **changes: Any) -> Estimate:
        options = self._options(column.method) | changes
        with concerning(column.method, quantity.name):
            return METHODS[column.method].estimate(column.estimator, quantity, options)

    def _bounds(self) -> Iterator[tuple[str, Bound]]:
        level = self.settings.level
        if self.has_stress:
            yield "lower_bound", self._bound("lower confidence bound", RELIABILITY.name, level)
        for letter, q in {} if self.has_stress else BASES.items():
            basis = self._bound(f"{letter}-basis value", f"quantile_{q}", BASIS_LEVEL)
            yield f"{letter.lower()}_basis", basis
        for q in self.settings.quantiles:
            bound = self._bound(f"lower bound on the {q} quantile", f"quantile_{q}", level)
            yield f"quantile_{q}_bound", bound

    def _bound(self, name: str, key: str, level: float) -> Bound:
        column, quantity = self.bounding, self.quantities[key]
        found, why_none = column.estimates.get(quantity), ""
        if found is None or (found.bound, found.confidence_level) != ("lower", level):
            found, why_none = _attempt(partial(self._lower, column, quantity, level))
        return Bound(name, quantity, found, why_none)

    def _lower(self, column: Column, quantity: Quantity, level: float) -> Estimate:
        # A loss moves no bound.
        return self._estimate(column, quantity, bound="lower", confidence_level=level, loss=None)

    def bound_of(self, other: Fitted) -> Estimate | None:
        """The same bound on R for another fit of these data. Its doubts join those of this one."""
        method, found = self.bounding.method, None
        with collecting_warnings() as heard:
            try:
                estimator = other._estimator(METHODS[method], self._options(method))
                found = self._lower(Column(method, estimator), RELIABILITY, self.settings.level)
            except EstimationError as error:
                warn(f"{other.model!r} has no bound. {error}")
        self.doubts += heard
        return found

    def to_dict(self) -> dict[str, Any]:
        """The analysis as plain numbers, text, lists and dicts."""
        by_quantity = {
            key: {
                column.method: column.estimates[quantity].to_dict()
                for column in self.columns
                if quantity in column.estimates
            }
            for key, quantity in self.quantities.items()
        }
        keys = {quantity: key for key, quantity in self.quantities.items()}
        unavailable: dict[str, Any] = {
            column.method: {keys[quantity]: why for quantity, why in column.reasons.items()}
            for column in self.columns
        }
        unavailable["standard_errors"] = self.why_no_errors
        unavailable |= {key: each.why_none for key, each in self.bounds.items()}
        unavailable["goodness_of_fit"] = self.why_no_checks
        return {
            "params": self.fit.params,
            **({"kendall_tau": self.kendall_tau} if self.kendall_tau else {}),
            **by_quantity,
            **{key: each.found and each.found.to_dict() for key, each in self.bounds.items()},
            **self.facts,
            "standard_errors": self.standard_errors,
            "log_likelihood": self.fit.log_likelihood,
            "aic": self.fit.aic,
            "aicc": self.fit.aicc,
            "bic": self.fit.bic,
            "model": repr(self.fit.model),
            **({"candidates": self.comparison.to_list()} if self.comparison else {}),
            "prior": self.prior,
            **({"loss": repr(self.settings.loss)} if self.settings.loss and self.prior else {}),
            "sizes": self.fit.sizes,
            "sources": list(self.sources),
            "goodness_of_fit": self.checks and self.checks.to_dict(),
            "unavailable": {name: why for name, why in unavailable.items() if why},
            "warnings": self.warnings,
        }


def _quantities(fit: Fitted, shares: Sequence[float]) -> dict[str, Quantity]:
    is_unloaded = isinstance(fit.model, Unloaded)
    shares = [*BASES.values(), *shares] if is_unloaded else shares
    quantiles = {f"quantile_{q}": fit._quantity(partial(quantile_of, q=q)) for q in shares}
    if is_unloaded:
        return quantiles | {"mean": mean_of(fit._solution.named)}
    return {name: each for name, each in QUANTITIES.items() if fit._gives(each)} | quantiles


def _attempt(compute: Callable[[], _Found]) -> tuple[_Found | None, str]:
    """A result and no reason, or None and the reason."""
    try:
        return compute(), ""
    except EstimationError as error:
        return None, str(error)


def _assign_intervals(intervals: Sequence[str], methods: Sequence[str]) -> dict[str, str]:
    """Give each interval to the methods that have one of that name."""
    assigned: dict[str, str] = {}
    for interval in intervals:
        if choice("interval", interval, ("default", *ALL_INTERVALS)) == "default":
            continue
        owners = [method for method, row in METHODS.items() if interval in row.intervals]
        if set(owners).isdisjoint(methods):
            raise InputError(
                f"The {interval} interval belongs to the method {' or '.join(owners)}, not to "
                f"{' or '.join(methods)}. Add that method, or leave the interval out."
            )
        for method in owners:
            if assigned.setdefault(method, interval) != interval:
                raise InputError(
                    f"{assigned[method]} and {interval} are both intervals for {method}. Give one."
                )
    return assigned
