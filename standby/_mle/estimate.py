"""An estimate with its interval, and the request for one."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from standby._arrays import Floats
from standby._checks import choice, confidence
from standby._document import safe
from standby._reliability.losses import Loss
from standby._reliability.quantities import QUANTITIES
from standby._stored import Stored


@dataclass(frozen=True, eq=False)
class Estimate(Stored):
    """A number estimated from data. From `fit_many`, each number is an array.

    Attributes
    ----------
    value, se, low, high, confidence_level : float or None
        None where the method gives none. The open side of a bound is the end of the range.
    method : str
        It joins `estimator`, `interval` and any family that it is `assuming`.
    doubtful : bool
        Whether it drew a warning.

    >>> round(fit.reliability(bound="lower").low, 4)
    0.7027
    """

    value: Any
    se: Any
    low: Any
    high: Any
    confidence_level: float | None
    #: "reliability", "failure_probability", "mean_remaining_strength", or words such as
    #: "0.1 quantile of unit", "mean of stress" and "parameter unit.shape".
    quantity: str
    #: Such as "mle" or "posterior".
    estimator: str
    #: Such as "wald" or "hpd".
    interval: str | None = None
    bound: str = "two-sided"
    #: Whether a `StandbyWarning` was issued about this number.
    doubtful: Any = field(default=False, repr=False)
    #: The family that it takes as true, where `Auto` chose one and it allows for no other.
    assuming: str | None = field(default=None, repr=False)
    #: The loss under which `value` is the Bayes estimate, unless that is squared error.
    loss: Loss | None = field(default=None, repr=False)

    @property
    def method(self) -> str:
        """The estimator, its loss and the kind of interval, in words."""
        kind = self.interval and f"{self.interval} interval"
        premise = self.assuming and f"assuming {self.assuming}"
        estimator = f"{self.estimator} under {self.loss!r}" if self.loss else self.estimator
        return ", ".join(filter(None, [estimator, kind, premise]))

    def __float__(self) -> float:
        return float(self.value)

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)

    def _repr_html_(self) -> str:
        return f"<p>{safe(str(self))}</p>"

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain numbers, lists and text."""
        numbers = {name: getattr(self, name) for name in ("value", "se", "low", "high")}
        plain = {name: np.asarray(each).tolist() for name, each in numbers.items()}
        return plain | {"confidence_level": self.confidence_level, "method": self.method}

    def __str__(self) -> str:
        listed = QUANTITIES.get(self.quantity)
        label = listed.label.removeprefix("the ") if listed else self.quantity
        if np.ndim(self.value):
            return f"{label} for {len(self.value)} data sets ({self.method}): {self.value}"
        value, low, high = (figure(x, self.quantity) for x in (self.value, self.low, self.high))
        if self.low is None or self.confidence_level is None:
            return f"{label} = {value} ({self.method})"
        limits = {"lower": f"lower bound {low}", "upper": f"upper bound {high}"}
        shown = limits.get(self.bound, f"interval {low} to {high}")
        return f"{label} = {value}, {100 * self.confidence_level:g}% {shown} ({self.method})"


def figure(value: float | None, quantity: str = "") -> str:
    """A number to five figures. An R close to one gets enough to show how close."""
    if value is None:
        return ""
    if quantity == "reliability" and 0.1 <= value <= 1:
        return f"{value:.{5 if value == 1 else max(5, 1 - int(np.floor(np.log10(1 - value))))}f}"
    return f"{value:.5g}"


@dataclass(frozen=True)
class Request:
    """A confidence level, and which sides of the interval are wanted."""

    level: float
    bound: str

    @classmethod
    def checked(cls, confidence_level: Any, bound: Any) -> "Request":
        """The request that a user's arguments make."""
        return cls(
            confidence(confidence_level), choice("bound", bound, ("two-sided", "lower", "upper"))
        )

    @property
    def probabilities(self) -> Floats:
        """The chance below each limit. An open side is at 0 or 1."""
        tail = 1 - self.level
        sides = {
            "two-sided": (tail / 2, 1 - tail / 2),
            "lower": (tail, 1),
            "upper": (0, self.level),
        }
        return np.array(sides[self.bound], float)

    @property
    def scores(self) -> Floats:
        """The normal score of each limit, infinite on an open side."""
        return np.asarray(special.ndtri(self.probabilities))
