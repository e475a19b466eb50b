"""A fitted model, and the way to every other estimator."""

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

import numpy as np

from standby._api.analysis import Settings
from standby._api.candidates import Candidates, why_none
from standby._api.envelope import Envelope
from standby._api.fitted import Fitted
from standby._api.methods import METHODS
from standby._api.proof import Proof, solve_proof
from standby._api.summary import glance, summarise
from standby._bayes.priors import PriorLike
from standby._blocks.auto import has_auto
from standby._blocks.laws import at_conditions
from standby._checks import Seed, choice
from standby._data.given import SampleLike, many_samples, one_sample
from standby._data.samples import SampleBatch
from standby._data.support import check_support
from standby._errors import InputError, UnidentifiedError, collecting_warnings
from standby._fitting.estimator import FittedBy
from standby._likelihood.design import likelihood_of
from standby._likelihood.likelihood import Likelihood, check_roles
from standby._likelihood.naming import NamedModel
from standby._mle.alternatives import solve_each
from standby._mle.search import Maximum
from standby._mle.solution import Solution, solve
from standby._reliability.losses import Loss
from standby._reliability.models import Model


class Fit(Fitted):
    """The maximum likelihood fit of a model. From `fit_many`, every number is an array by rows.

    Attributes
    ----------
    params, standard_errors : dict
        By the name of each parameter. Every quantity and every other estimator is a method.

    >>> round(fit.params["unit.rate"], 4)
    0.119
    """

    def summary(
        self,
        methods: str | Sequence[str] = (),
        *,
        prior: PriorLike = None,
        interval: str | None = None,
        confidence_level: float = 0.95,
        bound: str = "two-sided",
        rng: Seed = 0,
        loss: Loss | None = None,
    ) -> str:
        """The estimates, intervals, checks and warnings that `standby fit` prints, as text.

        With no `methods` it shows "mle", "lindley" and "posterior", and says so if it skips what
        would be slow. With `Auto` it shows only "mle", unless there is a prior, a loss or an
        interval. From `fit_many` it shows only the spread of the MLE over the data sets.

        Parameters
        ----------
        methods : sequence of str, optional
            The estimators to show, named as in `simulate`.

        >>> text = fit.summary(["mle", "posterior"], bound="lower")
        """
        methods = [methods] if isinstance(methods, str) else methods
        intervals = [] if interval is None else [interval]
        settings = Settings(methods, prior, intervals, confidence_level, bound, rng, loss)
        return summarise(self, settings)

    def at(self, conditions: Mapping[str, Any] | None = None, /, **by_name: Any) -> "Fit":
        """The same fit, with every quantity at these conditions of use.

        Parameters
        ----------
        conditions : dict, optional
            For names that are no keywords, as in `{"Temp (C)": 10}`.
        **by_name : float or str
            The value of each condition.

        Examples
        --------
        >>> import standby as sb
        >>> lives = sb.Sample([91, 140, 22, 35, 6, 11], conditions={"kV": [30, 30, 34, 34, 38, 38]})
        >>> fit = sb.fit(sb.Lognormal(sb.laws.Power("kV")), lives)
        >>> round(fit.at(kV=25).quantile(0.5).value)
        857
        """
        return self._at(lambda model: at_conditions(model, conditions, by_name))

    def _at(self, place: Callable[[Model], Model]) -> "Fit":
        model, solution = place(self._model), self._solution
        with collecting_warnings():  # They were issued with the fit.
            return Fit(model, solution.of(place(solution.named.given)))

    def _for_design(self, redesign: Callable[[NamedModel], Model]) -> "Fit":
        """The same likelihood, from the blocks that were measured, with R from another design.

        `redesign` makes that design from a fitted model, and keeps the names of its unknowns. It
        is a function so that a fit of several models can apply it to each.
        """
        solution, design = self._solution, redesign(self._solution.named)
        likelihood = solution.likelihood.with_samples(solution.likelihood.samples)
        likelihood.named = copy.copy(solution.named)
        likelihood.named.model = design
        maximum = solution.maximum(slice(None))
        return Fit(design, Solution(likelihood, maximum, batched=False))

    def _repr_html_(self) -> str:
        return glance(self)

    def __repr__(self) -> str:
        if self._solution.batched:
            return f"<Fit of {self._model!r} to {len(self.ok)} data sets, {self.ok.sum()} ok>"
        listed = ", ".join(f"{name}={value:.5g}" for name, value in self.params.items())
        return f"<Fit of {self._model!r}: {listed}>"


class AutoFit(Envelope, Fit):
    """The fit of a model with `Auto`. Its intervals allow for every candidate that is kept."""

    def _at(self, place: Callable[[Model], Model]) -> Fit:
        model = place(self._model)
        moved = self.candidates._changed(lambda fit: cast(Fit, fit)._at(place))
        return _chosen(model, moved, self._errors)

    def _for_design(self, redesign: Callable[[NamedModel], Model]) -> Fit:
        kept = self.candidates._changed(lambda fit: cast(Fit, fit)._for_design(redesign), "kept")
        return _chosen(redesign(self._solution.named), kept, {})

    def __repr__(self) -> str:
        if self._solution.batched:
            return super().__repr__()
        return f"{super().__repr__()[:-1]}, as {self.candidates[0].name}>"


class ProofFit(Proof, Fit):
    """The fit of a model with `Auto` to items that were each tried against the load."""

    def __repr__(self) -> str:
        return f"<Fit of {self._model!r} to a proof test>"


def _choose(model: Model, likelihood: Likelihood, batched: bool) -> Fit:
    if proof := solve_proof(likelihood, batched):
        return ProofFit(model, proof)
    found = solve_each(likelihood, batched)
    lost = set.intersection(*(set(each.errors) for each in found))
    errors = {row: why_none(found, row) for row in sorted(lost)}
    return _chosen(model, Candidates(found, Fit, batched), errors)


def _chosen(model: Model, candidates: Candidates, errors: dict[int, str]) -> AutoFit:
    if (best := candidates[0].fit) is None:
        raise UnidentifiedError(errors[0])
    return AutoFit(model, best._solution, candidates, errors)


def _likelihood(
    named: NamedModel,
    data: Mapping[str, SampleLike],
    read: Callable[[str, SampleLike], SampleBatch],
) -> Likelihood:
    check_roles(named, list(data))
    samples = {role: read(role, value) for role, value in data.items()}
    if len({sample.rows for sample in samples.values()}) > 1:
        counts = ", ".join(f"{role} has {sample.rows}" for role, sample in samples.items())
        raise InputError(f"Every sample needs one row for each data set, but {counts}.")
    for role, sample in samples.items():
        check_support(role, named.roles[role], sample, read is many_samples, data[role])
    return likelihood_of(named, samples)


def fit_one(model: Model, named: NamedModel, data: Mapping[str, SampleLike]) -> Fit:
    """Fit one data set, or say why there is no fit."""
    likelihood = _likelihood(named, data, one_sample)
    if has_auto(model):
        return _choose(model, likelihood, batched=False)
    solution = solve(likelihood, batched=False)
    if solution.errors:
        raise UnidentifiedError(solution.errors[0])
    return Fit(model, solution)


def fit_by(named: NamedModel, method: str, data: Mapping[str, SampleLike]) -> FittedBy:
    """Fit one data set by another criterion, without seeking the MLE."""
    row = METHODS[choice("method", method, [name for name, row in METHODS.items() if row.refits])]
    if has_auto(named.given):
        raise InputError(
            "Auto weighs families by their likelihoods, so it needs fit. Name the family, as in "
            f"Weibull(), or call fit(...).{method.replace('-', '_')}() for the best candidate."
        )
    unknown = np.full((1, len(named.names)), np.nan)
    unsolved = Solution(_likelihood(named, data, one_sample), Maximum(unknown, unknown, {}), False)
    found = row.build(unsolved, {})
    assert isinstance(found, FittedBy)
    return found


def fit_many(model: Model, named: NamedModel, data: Mapping[str, SampleLike]) -> Fit:
    """Fit one data set a row."""
    likelihood = _likelihood(named, data, many_samples)
    return _choose(model, likelihood, True) if has_auto(model) else Fit(model, solve(likelihood))
