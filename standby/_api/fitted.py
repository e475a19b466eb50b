"""The numbers of a fit, from which its summary is made."""

import math
from typing import Any

import numpy as np

from standby._api.methods import Methods
from standby._arrays import Floats
from standby._checks import Seed
from standby._errors import EstimationError
from standby._goodness.tests import GoodnessOfFit
from standby._mle.solution import Solution
from standby._mle.thresholds import ABRUPT_END, SMOOTH_END
from standby._numerics.float64 import TINY
from standby._reliability.models import Model
from standby._reliability.quantity import Quantity
from standby._stored import Stored


class Fitted(Methods):
    """All of a `Fit` but its summary."""

    _stored_under = ""
    _model: Model
    #: The `Candidates`, if the model has an `Auto`.
    _candidates: Any = None

    def __init__(self, model: Model, solution: Solution) -> None:
        self._model, self._solution = model, solution
        for message, marks in solution.doubts.items():
            solution.doubt(marks, message)
        solution.doubt_edges()
        if solution.likelihood.thresholds:
            solution.doubt(
                solution.regularity.curved & (solution.regularity.end_power <= SMOOTH_END),
                ABRUPT_END,
            )

    __getstate__, __setstate__ = Stored.__getstate__, Stored.__setstate__

    @property
    def model(self) -> Any:
        """The model as it was given, with its unknowns."""
        return self._model

    @property
    def fitted_model(self) -> Any:
        """The model with the estimates in place of its unknowns."""
        solution = self._solution
        if solution.errors:
            raise EstimationError("Some rows have no fit. Fit only those that are True in `ok`.")
        solution.require_estimates("A fitted model")
        self._warn_beyond_floats()
        return solution.named.known(solution.named.model, solution.public(solution.theta))

    @property
    def params(self) -> dict[str, Any]:
        """The estimates, by parameter name."""
        self._warn_beyond_floats()
        return self._by_name(self._solution.estimates)

    @property
    def standard_errors(self) -> dict[str, Any]:
        """The standard errors of the estimates, by parameter name."""
        return self._by_name(self._errors_of_estimates()[0])

    @property
    def covariance(self) -> Any:
        """The inverse of the observed information, in the order of `params`."""
        return self._solution.public(self._errors_of_estimates()[1])

    @property
    def log_likelihood(self) -> Any:
        """The log-likelihood at the estimates."""
        return self._solution.public(self._solution.height)

    @property
    def aic(self) -> Any:
        """Akaike's criterion, 2 k - 2 `log_likelihood` for k unknown parameters. Less is better."""
        return 2 * self._size - 2 * self.log_likelihood

    @property
    def aicc(self) -> Any:
        """`aic` + 2 k (k + 1) / (n - k - 1), with n as for `bic`. It is infinite if n <= k + 1."""
        k, n = self._size, self._items
        with np.errstate(divide="ignore"):
            correction = 2 * k * (k + 1) / np.maximum(n - k - 1, 0.0)
        return self.aic + (correction if np.ndim(correction) else float(correction))

    @property
    def bic(self) -> Any:
        """Schwarz's criterion, k log(n) - 2 `log_likelihood` for k unknown parameters.

        n counts all items, censored ones included, over the samples that bear on a parameter.
        """
        k, n = self._size, self._items
        return k * (np.log(n) if np.ndim(n) else math.log(n)) - 2 * self.log_likelihood

    @property
    def _size(self) -> Any:
        """The number of parameters."""
        return self._solution.size

    @property
    def _items(self) -> Any:
        """The number of items that bear on them."""
        solution, samples = self._solution, self._solution.likelihood.samples
        roles = (role for group in solution.likelihood.groups for role in group.roles)
        return solution.public(np.sum([samples[r].size() for r in roles], 0, float))

    @property
    def sizes(self) -> dict[str, Any]:
        """The number of values, censored ones included, by role."""
        samples = self._solution.likelihood.samples
        return {role: self._solution.public(each.size(), 0) for role, each in samples.items()}

    @property
    def ok(self) -> Any:
        """Whether each row was fitted. A single fit is always True, since a failure raises."""
        return self._solution.ok.copy() if self._solution.batched else True

    @property
    def errors(self) -> dict[int, str]:
        """Why each row that is not `ok` has no fit."""
        return dict(sorted(self._solution.errors.items()))

    def _gives(self, quantity: Quantity) -> bool:
        """Whether it has an estimate of a quantity at all."""
        return quantity.applies(self._model)

    def _value(self, quantity: Quantity) -> Any:
        """The MLE of a quantity, with no interval."""
        solution = self._solution
        return solution.public(quantity.unlink(solution.linked(quantity, 0).value[:, 0]))

    def _by_name(self, columns: Any) -> dict[str, Any]:
        return dict(
            zip(self._solution.named.names, map(self._solution.public, columns.T), strict=True)
        )

    def _warn_beyond_floats(self) -> None:
        """Say so if an estimate, which the fit holds as its log, has no float to stand for it."""
        solution = self._solution
        if not solution.named.logged:
            return
        beyond = solution.named.is_logged & (np.abs(solution.theta) > -np.log(TINY))
        names = " and ".join(np.array(solution.named.names)[beyond.any(axis=0)])
        solution.doubt(
            beyond.any(axis=1),
            f"In this unit {names} is beyond the range of float64, and is shown as 0 or inf. R and "
            "its intervals hold. For the parameters, use a unit in which the data are nearer to 1.",
        )

    def _errors_of_estimates(self) -> tuple[Floats, Floats]:
        covariance = self._solution.covariance
        if not self._solution.batched and np.isnan(covariance).any():
            raise EstimationError(
                "The information matrix is singular at the estimate, so there is no covariance. "
                "Use the default interval or `posterior`."
            )
        return self._solution.named.natural_errors(covariance, self._solution.theta)

    def goodness_of_fit(
        self, rng: Seed = None, *, replications: int | None = None
    ) -> GoodnessOfFit:
        """Test each sample against its fitted distribution, allowing for the fit.

        The p-values come from `replications` simulated data sets, each fitted again. Left out, it
        is 999, or fewer where fits are costly.

        >>> bool(fit.goodness_of_fit(rng=1, replications=99).rejected)
        False
        """
        return GoodnessOfFit(self._solution, replications, rng)
