"""Models: a strength against a stress, chains of those, and a strength on its own."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self, TypeVar, cast

import numpy as np
from scipy import special

from standby._api.envelope import AutoFit
from standby._api.fit import Fit
from standby._api.methods import METHODS
from standby._api.proof import ProofFit, solve_proof
from standby._blocks.auto import has_auto
from standby._blocks.base import Block
from standby._blocks.copulas import Copula
from standby._blocks.fixed import warn_of_caps
from standby._blocks.frozen import BlockLike, as_block
from standby._blocks.laws import at_conditions
from standby._blocks.node import Binder, computed, evaluate
from standby._blocks.parameters import MOST_UNITS
from standby._checks import choice
from standby._data.given import SampleLike, many_samples, one_sample
from standby._data.support import check_support
from standby._distributions.base import Distribution
from standby._distributions.margin import margin
from standby._errors import EstimationError, InputError, UnidentifiedError, warn
from standby._fitting.estimator import FittedBy
from standby._likelihood.design import likelihood_of
from standby._likelihood.likelihood import Likelihood, check_roles
from standby._likelihood.naming import NamedModel
from standby._limit_states.function import require_independent
from standby._mle.cancelled import cancelled
from standby._mle.search import Maximum
from standby._mle.solution import Solution, solve
from standby._reliability.design_point import design_point
from standby._reliability.models import Chain, Model, Stage, Unloaded
from standby._reliability.quantities import FAILURE, INDEX, RELIABILITY, REMAINING
from standby._reliability.quantity import Quantity

_Found = TypeVar("_Found", Fit, FittedBy)


def _checked(found: _Found) -> _Found:
    """Warn of a factor or a shift that cancels. With `Auto`, it may under any kept candidate."""
    fits = [each.fit for each in getattr(found, "candidates", ()) if np.any(each.kept)] or [found]
    for words in dict.fromkeys(each for fit in fits for each in cancelled(fit._solution)):
        warn(words)
    named, theta = found._solution.named, found._solution.theta
    if len(theta) == 1 and np.isfinite(theta).all() and not isinstance(named.model, Unloaded):
        warn_of_caps(named.model._stages, lambda block: named.known(block, theta[0]))
    return found


class UserModel(Model):
    """What users can ask of any model."""

    def _linked(self, quantity: Quantity) -> Any:
        found = evaluate(self, lambda batch: quantity.linked(batch, Binder(), 0).value)
        if np.isnan(found).any():
            reason = "" if quantity.is_probability else ": R is zero, or too small for float64"
            raise EstimationError(f"{self!r} has no value for {quantity.label}{reason}.")
        return found

    def _value(self, quantity: Quantity) -> Any:
        value = quantity.unlink(self._linked(quantity))
        warn_of_caps(self._stages)
        return value if np.ndim(value) else float(value)

    def reliability(self) -> Any:
        """R, the probability of survival: a float, or an array if any parameter is one.

        >>> round(model.reliability(), 4)
        0.9
        """
        return self._value(RELIABILITY)

    def failure_probability(self) -> Any:
        """1 - R, to full relative precision however small it is.

        >>> round(model.failure_probability(), 4)
        0.1
        """
        return self._value(FAILURE)

    def reliability_index(self) -> Any:
        """The normal quantile of R, which is 3.09 where 1 - R is 0.001.

        >>> round(model.reliability_index(), 4)
        1.2816
        """
        return self._value(INDEX)

    @cached_property
    def _named(self) -> NamedModel:
        return NamedModel(self)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the unknown parameters, in the order of a fit's covariance matrix."""
        return self._named.names

    @property
    def roles(self) -> tuple[str, ...]:
        """The names under which `fit` takes data."""
        return tuple(self._named.roles)

    @property
    def conditions(self) -> tuple[str, ...]:
        """The names of the conditions on which its laws depend."""
        return self._conditions

    def at(self, conditions: Mapping[str, Any] | None = None, /, **by_name: Any) -> Self:
        """The same model, with R at these conditions of use. It still fits data from any.

        Parameters
        ----------
        conditions, **by_name
            As for `Fit.at`.

        Examples
        --------
        >>> import standby as sb
        >>> model = sb.StressStrength(sb.Normal(sb.laws.Linear("T", 400, -0.5), 10), 330)
        >>> round(model.at(T=100).reliability(), 4)
        0.9772
        """
        return at_conditions(self, conditions, by_name)

    def fit(self, /, **data: SampleLike) -> Fit:
        """Estimate the unknown parameters by maximum likelihood.

        >>> sb.StressStrength(sb.Exponential(), 1).fit(unit=[2, 5, 8]).params
        {'unit.rate': 0.2}
        """
        return _checked(self._fit(data, batched=False))

    def fit_by(self, method: str, /, **data: SampleLike) -> FittedBy:
        """Estimate the unknown parameters by another criterion than the likelihood.

        The data are as for `fit`. The result has `params`, `fitted_model` and `summary()`, and
        gives R and every other quantity with a bootstrap interval.

        Parameters
        ----------
        method : str
            "spacings", "least-squares", "weighted-least-squares", "cramer-von-mises",
            "anderson-darling", "percentiles", "moments" or "rank-regression".

        >>> found = sb.StressStrength(sb.Weibull(), 1).fit_by("spacings", unit=[2, 5, 8, 9])
        """
        row = METHODS[choice("method", method, [name for name, x in METHODS.items() if x.refits])]
        if has_auto(self):
            raise InputError(
                "Auto weighs families by their likelihoods, so it needs fit. Name the family, as "
                f"in Weibull(), or call fit(...).{method.replace('-', '_')}() for the best "
                "candidate."
            )
        unknown = np.full((1, len(self.parameters)), np.nan)  # The MLE is not sought.
        unsolved = Solution(self._likelihood(data, False), Maximum(unknown, unknown, {}), False)
        return _checked(cast(FittedBy, row.build(unsolved, {})))

    def fit_many(self, /, **data: SampleLike) -> Fit:
        """Fit one data set for each row of the samples, at once. Every result is an array.

        A row that has no fit is False in `ok`, has its reason in `errors`, and gives NaN.

        >>> sb.StressStrength(sb.Exponential(), 1).fit_many(unit=[[2, 8], [1, 3]]).params
        {'unit.rate': array([0.2, 0.5])}
        """
        return _checked(self._fit(data, batched=True))

    def _fit(self, data: Mapping[str, SampleLike], batched: bool) -> Fit:
        likelihood = self._likelihood(data, batched)
        if has_auto(self):
            proof = solve_proof(likelihood, batched)
            return ProofFit(self, proof) if proof else AutoFit._choose(self, likelihood, batched)
        solution = solve(likelihood, batched)
        if solution.errors and not batched:
            raise UnidentifiedError(solution.errors[0])
        return Fit(self, solution)

    def _likelihood(self, data: Mapping[str, SampleLike], batched: bool) -> Likelihood:
        check_roles(self._named, list(data))
        read = many_samples if batched else one_sample
        samples = {role: read(role, value) for role, value in data.items()}
        if len({sample.rows for sample in samples.values()}) > 1:
            counts = ", ".join(f"{role} has {sample.rows}" for role, sample in samples.items())
            raise InputError(f"Every sample needs one row for each data set, but {counts}.")
        for role, sample in samples.items():
            check_support(role, self._named.roles[role], sample, batched, data[role])
        return likelihood_of(self._named, samples)


class StressStrength(UserModel, Stage):
    """A strength against a stress. They are independent, unless a `copula` joins them.

    Parameters
    ----------
    strength, stress : block or float
        What the system can bear, and what it meets. Parameters that are left out are unknown.
    copula : copula, optional
        `GaussianCopula`, `ClaytonCopula` or `FrankCopula`.

    >>> unit = sb.ColdStandby(sb.Exponential(8), sb.Exponential(2))
    >>> round(sb.StressStrength(sb.Parallel(unit, n=5), sb.Exponential(1.5)).reliability(), 6)
    0.803137
    """

    def __init__(
        self, strength: BlockLike, stress: BlockLike, copula: Copula | None = None
    ) -> None:
        sides = [as_block("strength", strength), as_block("stress", stress)]
        if not isinstance(copula, Copula | None):
            raise InputError(
                f"copula is {copula!r:.60}. Give GaussianCopula(rho), ClaytonCopula(theta) or "
                "FrankCopula(theta), or leave it out for independence."
            )
        require_independent("StressStrength", (side._variables for side in sides))
        self._set({}, {}, sides if copula is None else [*sides, copula], None)

    def mean_remaining_strength(self) -> Any:
        """E[strength - stress | strength > stress].

        >>> round(model.mean_remaining_strength(), 4)
        1.0
        """
        value = self._value(REMAINING)
        if np.isinf(value).any():
            warn("The mean remaining strength is infinite: a tail is too heavy to have a mean.")
        return value

    def design_point(self) -> dict[str, Any]:
        """By random input, its value where failure is likeliest, in its own units.

        A side that is no `Formula` is one input, under its role.

        >>> point = sb.StressStrength(sb.Normal(30, 4), sb.Normal(10, 3)).design_point()
        >>> round(point["unit"], 3), round(point["stress"], 3)
        (17.2, 17.2)
        """
        return design_point(self).values

    def shares(self) -> dict[str, Any]:
        """By random input, its squared direction cosine at the design point. They add up to 1.

        >>> shares = sb.StressStrength(sb.Normal(30, 4), sb.Normal(10, 3)).shares()
        >>> round(shares["unit"], 6), round(shares["stress"], 6)
        (0.64, 0.36)
        """
        return design_point(self).shares

    def remaining_strength(self) -> "RemainingStrength":
        """The distribution of strength - stress, given that the system survives.

        >>> round(model.remaining_strength().sf(1), 4)
        0.3679
        """
        if self._joining is not None:
            raise EstimationError(
                "The distribution of the remaining strength is a convolution, which needs an "
                "independent stress. With a copula, use mean_remaining_strength()."
            )
        if np.any(self.reliability() < 1e-280):
            raise EstimationError("No strength remains: R is zero, or too small for float64.")
        return RemainingStrength(self)

    def __repr__(self) -> str:
        joined = "" if self.copula is None else f", copula={self.copula!r}"
        return f"StressStrength({self.strength!r}, {self.stress!r}{joined})"


class RemainingStrength(Block):
    """strength - stress, given that it is positive. It is a block like any other."""

    def __init__(self, model: StressStrength) -> None:
        self._set({}, {}, model._sides, None)

    def _distribution(self, binder: Binder) -> Distribution:
        return margin(*map(binder.distribution, self._children))

    @computed
    def _has_atoms(self) -> bool:
        return all(side._has_atoms for side in self._children)

    def mean(self) -> Any:
        """The mean remaining strength."""
        return StressStrength(*self._children).mean_remaining_strength()

    def __repr__(self) -> str:
        return f"{StressStrength(*self._children)!r}.remaining_strength()"


class StandbyChain(UserModel, Chain):
    """Units that are called on in turn, each against its own stress, until one survives.

    Parameters
    ----------
    *stages : StressStrength
        In the order in which they are called on.

    >>> round(sb.StandbyChain(model, model).reliability(), 4)
    0.99
    """

    def __init__(self, *stages: StressStrength) -> None:
        if not 0 < len(stages) <= MOST_UNITS:
            raise InputError(
                f"StandbyChain has {len(stages):,} stages, but needs from 1 up to the limit of "
                f"{MOST_UNITS:,}."
            )
        for place, stage in enumerate(stages, start=1):
            if not isinstance(stage, StressStrength):
                raise InputError(
                    f"StandbyChain: stage {place} is {repr(stage)[:60]}, but must be a "
                    "StressStrength. Give the stages one by one."
                )
        self._set({}, {}, stages, None)

    @property
    def stages(self) -> tuple[StressStrength, ...]:
        """The stages, in the order in which they are called on."""
        return self._children

    def marginals(self) -> Any:
        """R(1), R(2), ... on the first axis: the chance that each stage is the first to survive.

        >>> sb.StandbyChain(model, model).marginals().round(4)
        array([0.9 , 0.09])
        """
        by_stage = {stage: stage._linked(RELIABILITY) for stage in set(self.stages)}
        odds = np.array([np.broadcast_to(by_stage[stage], self._shape) for stage in self.stages])
        earlier = np.cumsum(special.log_expit(-odds[:-1]), axis=0)
        return special.expit(odds) * np.exp(np.concatenate([np.zeros((1, *self._shape)), earlier]))

    def __repr__(self) -> str:
        return f"StandbyChain({', '.join(map(repr, self.stages))})"


class OneSample(UserModel, Unloaded):
    """A strength with no stress. As text it is the block alone, as in "Weibull()"."""

    def __init__(self, block: BlockLike) -> None:
        self._set({}, {}, [as_block("block", block)], None)

    def __repr__(self) -> str:
        return repr(self.strength)


def fit(block: BlockLike, data: SampleLike = None, **by_role: SampleLike) -> Fit:
    """Fit a block to one sample by maximum likelihood. There is no stress, and so no R.

    `data` take the role "unit". For `Series(Weibull(), n=3)` those are single members, and a
    warning says so: name the role instead, as `unit=` or as `system=` for whole systems. Where
    members are unlike, so that no block is the unit, `data` are whole systems.

    Parameters
    ----------
    data, **by_role : sample
        A list, an array, a pandas column, a `Sample` or a SciPy `CensoredData`.

    >>> found = sb.fit(sb.Normal(), [127.5, 134.4, 135.3, 135.7, 131.9, 134.9, 142.8, 129.9])
    >>> print(found.quantile(0.1, bound="lower"))
    0.1 quantile of unit = 128.57, 95% lower bound 122.24 (mle, exact interval)
    """
    if isinstance(block, Model):
        raise InputError(
            f"block is the model {block!r:.60}. Call its own fit, with each sample named by its "
            "role, or give one block such as Weibull()."
        )
    model = OneSample(block)
    if data is None:
        return model.fit(**by_role)
    roles = model._named.roles
    role = "unit" if "unit" in roles or "system" not in roles else "system"
    if role in by_role:
        raise InputError(f"data and {role}= are both the sample of {role}. Give one of them.")
    found = model.fit(**{role: data}, **by_role)
    if roles[role] != model._named.model._strengths[0] and not by_role:
        cure = ", or system=data if they are whole systems" * ("system" in roles)
        warn(
            f"The data were taken as single units of {model!r}, while quantiles and the mean are "
            f"those of the whole. Write unit=data to confirm this{cure}."
        )
    return found
