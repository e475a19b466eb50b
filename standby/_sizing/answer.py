"""What `size` is asked, and its answer."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from standby._api.fit import Fit
from standby._api.models import UserModel
from standby._checks import Seed
from standby._errors import EstimationError, InputError
from standby._likelihood.naming import NamedModel
from standby._mle.estimate import Estimate, figure
from standby._reliability.models import Model
from standby._stored import Stored
from standby._text.models import parse_model

#: R = 9/10 reaches a target of 0.9, whichever way its last digits were rounded.
SLACK = 1e-10


@dataclass(frozen=True, eq=False)
class Sizing(Stored):
    """The answer of `size`. It is false if no design reaches the target, and prints as a sentence.

    If none does, `value` is None, and `model`, `reliability` and `lower_bound` describe the best
    design that was tried.

    Attributes
    ----------
    value : int, float or None
        The answer, which is also `n` if it is a count. `tried` has R at each value tried.

    >>> sb.size("Parallel(Exponential(1), n=1) > Exponential(1)", 0.9).value
    9
    """

    #: The smallest count that reaches the target, or None if it is not a count that varies.
    n: int | None
    #: "n", "spares", "stages", "factor" or the name of a parameter.
    vary: str
    target: float
    #: The design, with the estimates in place of any unknowns.
    model: Any
    reliability: float
    #: The lower confidence bound on R, if the answer rests on data.
    lower_bound: float | None
    #: Where R falls, as with the n of a series, the largest value that still reaches the target.
    largest: float | None
    #: R, or its lower bound, at each value that was tried.
    tried: dict[float, float]
    _words: str
    _value: float | None = None

    @property
    def value(self) -> float | None:
        """The count, the factor or the parameter that reaches the target."""
        return self._value if self.n is None else self.n

    def __bool__(self) -> bool:
        return self.value is not None

    def __int__(self) -> int:
        if self.n is None:
            raise EstimationError(f"{self.vary} is no count: use `value`." if self else self._words)
        return self.n

    def __float__(self) -> float:
        if self.value is None:
            raise EstimationError(self._words)
        return float(self.value)

    def __repr__(self) -> str:
        return self._words

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain numbers and text."""
        fields = {name: each for name, each in vars(self).items() if not name.startswith("_")}
        fields |= {"value": self.value, "model": repr(self.model)}
        return fields | {"reached": bool(self), "message": self._words}


@dataclass(frozen=True)
class Goal:
    """A target for R or, given a fit and a confidence level, for its lower bound."""

    target: float
    fit: Fit | None
    level: float | None
    interval: str | None
    rng: Seed

    def known(self, design: Any) -> UserModel:
        """A design with the estimates in place of any unknowns.

        A test with no failure gives no estimate, so its parameter stands at its confidence bound.
        """
        if self.fit is not None:
            solution = self.fit._solution
            theta = solution.at_hazard(-math.log1p(-(self.level or 0)))
            design = solution.named.known(design, theta[0])
        known: UserModel = design
        return known

    def bound(self, redesign: Callable[[NamedModel], Model]) -> Estimate | None:
        """The lower bound on the R of a design, if it is a bound that must reach the target."""
        if self.fit is None or self.level is None:
            return None
        fit = self.fit._for_design(redesign)
        return fit.reliability(self.interval, self.level, "lower", rng=self.rng)

    def state(self, reliability: float, bound: Estimate | None) -> str:
        """Where a design stands, in words."""
        state = f"R = {beside_target(reliability, self.target)}"
        if bound is None:
            return state
        low = beside_target(bound.low, self.target)
        return f"the lower bound ({bound.interval}) is {low} and the estimate is {state}"

    def __str__(self) -> str:
        return claim(self.target, None if self.fit is None else self.level)


def claim(target: float, level: float | None) -> str:
    """What is to be shown, in words."""
    return f"R >= {target!r}" + ("" if level is None else f" with {100 * level:.10g}% confidence")


def one_model(given: object, kinds: str) -> UserModel:
    """The model that an argument is, or is the text of. `kinds` says what else it may be."""
    model = parse_model(given) if isinstance(given, str) else given
    if not isinstance(model, UserModel):
        raise InputError(f"model is {model!r:.60}, but must be {kinds}.")
    model._require_stress()
    if model._shape:
        raise InputError("The search needs one model, with no lists or arrays. Ask for each.")
    return model


def require_values(model: UserModel) -> None:
    """Refuse a model that has unknowns."""
    if model._unknowns:
        raise InputError(
            f"The model has no value for {', '.join(model.parameters)}. Give the values, or fit "
            "the model to data and pass the fit."
        )


def beside_target(value: float, target: float) -> str:
    """R with enough digits to show on which side of the target it lies."""
    for text in (figure(value, "reliability"), *(f"{value:.{n}g}" for n in range(6, 17))):
        if reaches(float(text), target) == reaches(value, target):
            return text
    return repr(value)


def reaches(value: float, target: float) -> bool:
    """Whether R is at the target or above it, but for rounding."""
    return value >= target - SLACK * min(target, 1 - target)
