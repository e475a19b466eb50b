"""What the fits by other criteria share. Each has `_maximum` to write."""

from collections import Counter
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from standby._arrays import Floats
from standby._checks import Seed, choice
from standby._data.observations import Exact, counted_ranges
from standby._data.samples import SampleBatch
from standby._document import Literal, Section, Table, Text
from standby._errors import Doubt, EstimationError, UnidentifiedError, collecting_warnings, warn
from standby._likelihood.likelihood import Group, Likelihood
from standby._mle.estimate import Estimate, Request, figure
from standby._mle.estimator import Estimator
from standby._mle.search import PLACEHOLDER, Maximum, maximise_likelihood
from standby._mle.solution import Solution
from standby._reliability.marginal import BASES, mean_of, quantile_of
from standby._reliability.models import Unloaded
from standby._reliability.quantities import RELIABILITY
from standby._reliability.quantity import Quantity
from standby._resampling.percentile import quantile_limits

RESAMPLED = ("percentile", "bca")
#: These methods need the order of the failures, so a bootstrap must draw each one of them.
MOST_FAILURES = 1_000_000
#: Fewer replicates than the MLE takes, since each costs more and every estimate draws them.
_STEADY = 20_000
#: The search's tolerances suit a log-likelihood, so a miss is measured in this share of a gross
#: one. In a larger unit, a threshold that is close to the data would seem flat.
MISS_UNIT = 1e-3


def why_too_many(sample: SampleBatch) -> str | None:
    """Why the failures of a sample cannot be listed one by one, if they cannot."""
    is_past = sample.size(Exact).max() > MOST_FAILURES
    return f"has more than the limit of {MOST_FAILURES:,} failures" if is_past else None


class FittedBy(Estimator):
    """Estimates of the parameters by one criterion, and of every quantity from those."""

    #: As `fit_by` and results call it, and as the subject of a sentence.
    _name: ClassVar[str]
    _subject: ClassVar[str]
    #: Whether its criterion goes by quantiles, and so is smooth as a threshold passes the values.
    _passes_data: ClassVar[bool] = False

    def __init__(self, solution: Solution) -> None:
        self._solution = found = solution.refitted(self._search)
        if found.errors and not found.batched:
            raise UnidentifiedError(found.errors[0])
        for message, marks in found.doubts.items():
            found.doubt(marks, message)

    def __setstate__(self, fields: Mapping[str, Any]) -> None:
        self._solution, self._arguments = fields["solution"], fields["arguments"]

    @classmethod
    def _why_not(cls, sample: SampleBatch) -> str | None:
        """Why the method has no meaning for a sample, if it has none."""
        raise NotImplementedError

    @classmethod
    def _maximum(cls, likelihood: Likelihood) -> Maximum:
        """The estimates for every data set."""
        raise NotImplementedError

    @classmethod
    def _search(cls, likelihood: Likelihood) -> Maximum:
        """`_maximum`, once the data are known to suit it."""
        likelihood.require_random_samples(cls._subject, "Use fit.")
        empty: dict[int, str] = {}
        for role in (role for group in likelihood.groups for role in group.roles):
            sample, fault = likelihood.samples[role], None
            if likelihood.named.roles[role]._may_be_absent:
                fault = "may be no load at all, so that its cdf has a jump"
            if fault := fault or sample.why_unpooled or cls._why_not(sample):
                raise UnidentifiedError(
                    f"{cls._subject} cannot take {role}, which {fault}. Use fit."
                )
            why = f"{cls._subject} needs exact values, and {role} has none. Use fit."
            empty |= dict.fromkeys(np.flatnonzero(sample.size(Exact) == 0).tolist(), why)
        if len(empty) < likelihood.rows:
            found = cls._maximum(likelihood)
            return replace(found, errors=found.errors | empty, edges=None)
        theta = np.full((likelihood.rows, len(likelihood.named.names)), PLACEHOLDER)
        return Maximum(theta, theta, empty)

    @classmethod
    def _peak(
        cls, likelihood: Likelihood, terms: Mapping[str, SampleBatch], guess: Floats | None = None
    ) -> Maximum:
        """The maximum of a criterion whose terms are stated as observations, by role."""
        criterion = likelihood.with_samples({**likelihood.samples, **terms})
        if cls._passes_data:
            criterion.named = copy(likelihood.named)
            criterion.named.thresholds = []
        found = maximise_likelihood(criterion, guess=guess)
        return replace(found, errors={row: cls._no_fit(likelihood, row) for row in found.errors})

    @classmethod
    def _no_fit(cls, likelihood: Likelihood, row: int) -> str:
        for group in likelihood.groups:
            if (distinct := _distinct(likelihood.take([row]), group)) < len(group.indices):
                names = " and ".join(likelihood.named.names[index] for index in group.indices)
                return (
                    f"{cls._subject} cannot identify {names} from {distinct} distinct exact "
                    f"value{'s' * (distinct != 1)}. Add values, or give a parameter a value."
                )
        return (
            f"{cls._subject} has no single best value of {', '.join(likelihood.named.names)} for "
            "these data: its criterion improves or stays level towards an edge. Use a simpler "
            "model, or give a parameter a value."
        )

    @property
    def params(self) -> dict[str, Any]:
        """The estimates, by parameter name."""
        solution = self._solution
        columns = map(solution.public, solution.named.natural(solution.theta).T)
        return dict(zip(solution.named.names, columns, strict=True))

    @property
    def fitted_model(self) -> Any:
        """The model with the estimates in place of its unknowns."""
        solution = self._solution
        if solution.errors:
            raise EstimationError("Some rows have no fit. Fit only those that have `params`.")
        return solution.named.known(solution.named.model, solution.public(solution.theta))

    @cached_property
    def _item_by_item(self) -> Solution:
        """The same fit, with samples that a bootstrap will not draw as counts in classes."""
        solution, samples = self._solution, self._solution.likelihood.samples
        if (most := max(each.size(Exact).max() for each in samples.values())) > MOST_FAILURES:
            raise EstimationError(
                f"A bootstrap of {most:,.0f} failures is past the limit of {MOST_FAILURES:,}. Give "
                "replications=0 for the estimate alone, or use fit."
            )
        listed = {role: each.drawn_one_by_one() for role, each in samples.items()}
        maximum = Maximum(solution.theta, solution.theta, {})
        return Solution(solution.likelihood.with_samples(listed), maximum, solution.batched)

    def _estimate(
        self,
        quantity: Quantity,
        /,
        interval: str | None = None,
        confidence_level: float = 0.95,
        bound: str = "two-sided",
        *,
        replications: int | None = None,
        rng: Seed = None,
    ) -> Estimate:
        """It has a parametric bootstrap interval, refitted by this method, and no standard error.

        `interval` is "percentile", the default, or "bca". `bound` is "two-sided", "lower" or
        "upper". `replications` is about 20,000 if left out, and 0 gives the estimate alone.
        """
        solution, request = self._solution, Request.checked(confidence_level, bound)
        name = RESAMPLED[0] if interval in (None, "default") else interval
        name = choice("interval", name, RESAMPLED)
        value = quantity.unlink(solution.linked(quantity, 0).value[:, 0])
        for why, count in Counter(solution.errors.values()).items():
            warn(Doubt(why, (count, len(solution.ok)), is_fatal=True))
        if isinstance(replications, int | np.integer) and replications == 0:
            return solution.estimate(quantity, self._name, value)
        limits, doubtful = np.full((solution.rows, 2), np.nan), np.zeros(solution.rows, bool)
        if solution.ok.any():
            asked = self._item_by_item, quantity, request, replications, rng
            _, limits, doubtful = quantile_limits(name, *asked, self._search, _STEADY)
        return solution.estimate(quantity, self._name, value, None, limits, name, request, doubtful)

    def summary(
        self,
        *,
        interval: str | None = None,
        confidence_level: float = 0.95,
        bound: str = "two-sided",
        replications: int | None = None,
        rng: Seed = 0,
    ) -> str:
        """The parameters, and R with its interval and lower bound, as text.

        With no stress it shows the mean and the lower bounds of two quantiles instead.
        """
        solution, named = self._solution, self._solution.named
        if solution.batched:
            return Text._of([Section("", [Literal(repr(self))])])
        wanted = [(RELIABILITY, bound), (RELIABILITY, "lower")]
        if isinstance(named.given, Unloaded):
            wanted = [(mean_of(named), bound)]
            wanted += [(quantile_of(named, q), "lower") for q in BASES.values()]
        with collecting_warnings() as heard:
            found = [
                self._estimate(
                    each, interval, confidence_level, side, replications=replications, rng=rng
                )
                for each, side in wanted
            ]
        samples = solution.likelihood.samples.items()
        rows = [[name, figure(value)] for name, value in self.params.items()]
        return Text._of(
            [
                Section("", [Literal(line) for line in dict.fromkeys(map(str, found))]),
                Section("Model", [Literal(repr(named.given))]),
                Section("Data", [Literal(f"{role}: {each.described()}") for role, each in samples]),
                Section("Parameters", [Table([["", self._subject], *rows])]),
                Section("Warnings", [f"- {each}" for each in dict.fromkeys(heard)], alarming=True),
            ]
        )

    def _listed(self) -> str:
        return ", ".join(f"{name}={value:.5g}" for name, value in self.params.items())

    def _notes(self) -> Iterator[str]:
        yield f"{self._subject} gives {self._listed()}."

    def __repr__(self) -> str:
        solution = self._solution
        start = f"<Fit by {self._name} of {solution.named.given!r}"
        if solution.batched:
            return f"{start} to {len(solution.ok)} data sets, {solution.ok.sum()} ok>"
        return f"{start}: {self._listed()}>"


def _distinct(likelihood: Likelihood, group: Group) -> int:
    """The number of distinct exact values that a data set has for a group."""
    rows = (counted_ranges(likelihood.samples[role].observations) for role in group.roles)
    return sum(len(np.unique(each.low[each.low == each.high])) for each in rows)
