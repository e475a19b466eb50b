"""A fitted model, and the way to every other estimator."""

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from standby._api.analysis import Settings
from standby._api.fitted import Fitted
from standby._api.summary import glance, summarise
from standby._bayes.priors import PriorLike
from standby._blocks.laws import at_conditions
from standby._checks import Seed
from standby._errors import collecting_warnings
from standby._likelihood.naming import NamedModel
from standby._mle.solution import Solution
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
