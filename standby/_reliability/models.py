"""A strength against a stress, and chains of those, as the numerical layers see them."""

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from typing import Any, NoReturn

from standby._blocks.base import Block
from standby._blocks.copulas import Copula
from standby._blocks.node import Binder, Node, child
from standby._errors import EstimationError, UnidentifiedError
from standby._limit_states import probability
from standby._limit_states.function import Function, Margin
from standby._limit_states.state import LimitState
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.jets import Jet
from standby._reliability import routes
from standby._reliability.dependent import Joint


class Model(Node):
    """Something that survives or fails."""

    @property
    def _stages(self) -> "tuple[Stage, ...]":
        """Each strength with its stress, in the order in which they are called on."""
        raise NotImplementedError

    @property
    def _strengths(self) -> tuple[Block, ...]:
        return tuple(stage.strength for stage in self._stages)

    def _require_stress(self) -> None:
        """Refuse a model that has none, for work that is about R."""

    def _with_stages(self, stages: "Sequence[Stage]") -> "Model":
        """The same model with other stages."""
        raise NotImplementedError

    def _log_odds(self, binder: Binder, order: int) -> Jet:
        """log(R / (1 - R)), as a column."""
        raise NotImplementedError

    def _log_mean_remaining(self, binder: Binder, order: int, odds: Jet | None = None) -> Jet:
        """log E[strength - stress | strength > stress]. `odds` is `_log_odds`, if that is known."""
        raise NotImplementedError


class Unloaded(Model):
    """A strength with no stress. Whatever asks for its stages or its R is refused."""

    strength: Block = child(0, "The one block.")

    @property
    def _strengths(self) -> tuple[Block, ...]:
        return (self.strength,)

    def _require_stress(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise UnidentifiedError(
            "The model has no stress, and so no R. Set the strength against a stress or a fixed "
            'load, as in StressStrength(Weibull(), 120) or, in quotes, "Weibull() > 120". A fit '
            "of one sample has quantile(q), mean() and parameter(name)."
        )

    _stages = property(_require_stress)
    _log_odds = _log_mean_remaining = _require_stress


class Stage(Model):
    """One strength against one stress."""

    strength: Block = child(0, "The block that resists.")
    stress: Block = child(1, "The block that loads.")

    @property
    def copula(self) -> Copula | None:
        """What joins the strength and the stress, or None if they are independent."""
        return next((child for child in self._children if isinstance(child, Copula)), None)

    @property
    def _joining(self) -> Copula | None:
        """The copula, if it makes a difference: a fixed number is independent of everything."""
        return None if any(side._is_fixed for side in self._sides) else self.copula

    @property
    def _is_paired(self) -> bool:
        """Whether its samples are pairs, as they must be for the dependence to be estimated."""
        return self.copula is not None and bool(self.copula._unknowns)

    @property
    def _sides(self) -> tuple[Block, Block]:
        return self.strength, self.stress

    @property
    def _stages(self) -> "tuple[Stage, ...]":
        return (self,)

    def _with_stages(self, stages: "Sequence[Stage]") -> Model:
        return stages[0]

    def _as_function(self) -> tuple[Function, list[tuple[str, Block]]]:
        """The strength less the stress, and the inputs of that with their names."""
        strength, held = self.strength._as_function("system" if self.strength._children else "unit")
        stress, loads = self.stress._as_function("stress")
        return Margin(strength, stress), [*held.items(), *loads.items()]

    def _limit_state(self, binder: Binder) -> LimitState:
        margin, inputs = self._as_function()
        return LimitState(margin, [binder.distribution(block) for _, block in inputs])

    def _is_sampled(self, binder: Binder) -> bool:
        """Whether a side is sampled, and the other can be sampled with it as one limit state."""
        return (
            any(binder.distribution(side).is_sampled for side in self._sides)
            and not self._joining
            and all(block._can_be_sampled for _, block in self._as_function()[1])
        )

    def _log_odds(self, binder: Binder, order: int) -> Jet:
        if self._is_sampled(binder):
            failure = self._limit_state(binder).posed()
            of_failure, errors = probability.log_odds_below(failure, order)
            ledger().note_sampling(errors)
            return -of_failure
        strength, stress = map(binder.distribution, self._sides)
        if copula := self._joining:
            return Joint(strength, stress, copula._dependence(binder)).log_odds(order)
        return routes.log_odds(strength, stress, order)

    def _log_mean_remaining(self, binder: Binder, order: int, odds: Jet | None = None) -> Jet:
        if self._is_sampled(binder):
            survival = self._limit_state(binder).posed(sides=-1.0)
            log_mean, errors = probability.log_mass(survival, order, of_excess=True)
            ledger().note_sampling(errors)
            return log_mean
        strength, stress = map(binder.distribution, self._sides)
        if copula := self._joining:
            return Joint(strength, stress, copula._dependence(binder)).log_mean_remaining(order)
        return routes.log_mean_remaining(strength, stress, order, odds)


class Chain(Model):
    """Stages that are called on in turn. It fails only if every one of them does."""

    @property
    def _stages(self) -> tuple[Stage, ...]:
        return self._children

    def _with_stages(self, stages: Sequence[Stage]) -> Model:
        return self._replaced(children=stages)

    def _resized(self, count: int) -> Model:
        """The first so many stages, with the last repeated if there are too few."""
        stages = self._stages
        return self._with_stages([*stages[:count], *[stages[-1]] * (count - len(stages))])

    def _log_odds(self, binder: Binder, order: int) -> Jet:
        failures = (
            jets.log_expit(-stage._log_odds(binder, order), order) * repeats
            for stage, repeats in Counter(self._stages).items()
        )
        log_failure = reduce(Jet.__add__, failures)
        return jets.complement(log_failure, order) - log_failure

    def _log_mean_remaining(self, binder: Binder, order: int, odds: Jet | None = None) -> Jet:
        raise EstimationError(
            "A chain has no mean remaining strength, because each stage meets its own stress. "
            "Ask it of one stage."
        )
