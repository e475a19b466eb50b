"""The table of estimators. `Fit`, its summary, studies and the command line all read it.

What a method needs is in the arguments of its class, and what it gives in those of `_estimate`.
"""

import inspect
from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from standby._bayes.estimator import CREDIBLE
from standby._bayes.lindley import Lindley
from standby._bayes.mcmc import MCMC
from standby._bayes.posterior import Posterior
from standby._bayes.tierney_kadane import TierneyKadane
from standby._exact.umvue import UMVUE
from standby._fitting import ordered
from standby._fitting.estimator import RESAMPLED, FittedBy
from standby._fitting.moments import Moments
from standby._fitting.rank_regression import RankRegression
from standby._fitting.spacings import Spacings
from standby._forwarding import forwarding
from standby._intervals.mle import MLE
from standby._intervals.table import INTERVALS
from standby._mle.estimate import Estimate
from standby._mle.estimator import Estimator
from standby._mle.solution import Solution
from standby._nonparametric.mann_whitney import Nonparametric
from standby._reliability.quantity import Quantity

_Options = ParamSpec("_Options")
_Estimator = TypeVar("_Estimator", bound=Estimator)


class Method(Generic[_Options, _Estimator]):
    """One row of the table. As an attribute of a fit, it is the method that builds the estimator.

    Args:
        title: Its name in a heading.
        intervals: The names among which `interval=` chooses.
        usual: Whether a summary shows it unasked.
        slow: Whether it works through data sets one by one, and gains little from a batch.
        grids: Whether it does gain if the parameters are few, by laying many grids at once.
        shares_mle: Whether it needs only the derivatives at the MLE, which every regular fit has.
        parametric: Whether it rests on the model's families.
    """

    def __init__(
        self,
        estimator: Callable[Concatenate[Solution, _Options], _Estimator],
        title: str,
        intervals: Collection[str] = (),
        *,
        usual: bool = False,
        slow: bool = False,
        grids: bool = False,
        shares_mle: bool = False,
        parametric: bool = True,
    ) -> None:
        self.estimator: Any = estimator
        self.title, self.intervals, self.usual, self.slow = title, intervals, usual, slow
        self.grids = grids
        self.shares_mle, self.parametric = shares_mle, parametric

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @cached_property
    def _method(self) -> Any:
        def build(fit: "Methods", *args: Any, **kwargs: Any) -> Any:
            given = inspect.signature(self.estimator).bind(fit._solution, *args, **kwargs)
            return fit._estimator(self, given.arguments)

        return forwarding(
            build, self.estimator, 1, self._name, inspect.getdoc(self.estimator) or ""
        )

    def __get__(self, fit: Estimator | None, owner: type) -> Callable[_Options, _Estimator]:
        bound: Callable[_Options, _Estimator] = self._method.__get__(fit, owner)
        return bound

    @cached_property
    def _of_class(self) -> list[str]:
        return list(inspect.signature(self.estimator).parameters)[1:]

    @cached_property
    def _of_estimate(self) -> list[str]:
        return list(inspect.signature(self.estimator._estimate).parameters)[2:]

    @property
    def options(self) -> list[str]:
        """The names of all the arguments that it takes."""
        return self._of_class + self._of_estimate

    @property
    def is_bayesian(self) -> bool:
        return "prior" in self.options

    @property
    def refits(self) -> bool:
        """Whether it has estimates of its own, needs no MLE, and takes a bootstrap for a bound."""
        return issubclass(self.estimator, FittedBy)

    @property
    def gives_intervals(self) -> bool:
        return "confidence_level" in self.options

    def build(self, solution: Solution, options: Mapping[str, Any]) -> Estimator:
        """The estimator, with those of the options that its class takes."""
        arguments = {name: x for name, x in options.items() if name in self._of_class}
        built: Estimator = self.estimator(solution, **arguments)
        # A dict of priors is copied, since its owner may change it later.
        built._arguments = {
            k: dict(v) if isinstance(v, Mapping) else v for k, v in arguments.items()
        }
        return built

    def estimate(
        self, estimator: Estimator, quantity: Quantity, options: Mapping[str, Any]
    ) -> Estimate:
        """One estimate, with those of the options that an estimate takes."""
        taken = {name: x for name, x in options.items() if name in self._of_estimate}
        return estimator._estimate(quantity, **taken)


class Methods(MLE):
    """The MLE, and the way from it to every other estimator. A new one is one more line."""

    lindley = Method(Lindley, "Lindley", usual=True, shares_mle=True)
    posterior = Method(Posterior, "Posterior", CREDIBLE, usual=True, slow=True, grids=True)
    mcmc = Method(MCMC, "MCMC", CREDIBLE, slow=True)
    tierney_kadane = Method(TierneyKadane, "Tierney-Kadane")
    umvue = Method(UMVUE, "UMVUE")
    nonparametric = Method(Nonparametric, "Nonparametric", parametric=False)
    spacings = Method(Spacings, "Spacings", RESAMPLED)
    least_squares = Method(ordered.LeastSquares, "Least squares", RESAMPLED)
    weighted_least_squares = Method(ordered.WeightedLeastSquares, "Weighted squares", RESAMPLED)
    cramer_von_mises = Method(ordered.CramerVonMises, "Cramér-von Mises", RESAMPLED)
    anderson_darling = Method(ordered.AndersonDarling, "Anderson-Darling", RESAMPLED)
    percentiles = Method(ordered.Percentiles, "Percentiles", RESAMPLED)
    moments = Method(Moments, "Moments", RESAMPLED)
    rank_regression = Method(RankRegression, "Rank regression", RESAMPLED)

    def _estimator(self, method: Method[..., Any], options: Mapping[str, Any]) -> Estimator:
        """A method's estimator for this fit. Everything that starts from a fit asks here."""
        return method.build(self._solution, options)


METHODS: dict[str, Method[..., Any]] = {
    "mle": Method(MLE, "MLE", INTERVALS, usual=True, shares_mle=True),
    **{n.replace("_", "-"): row for n, row in vars(Methods).items() if isinstance(row, Method)},
}
#: Every name that `interval=` may have, for one method or another.
ALL_INTERVALS = tuple(dict.fromkeys(name for row in METHODS.values() for name in row.intervals))
