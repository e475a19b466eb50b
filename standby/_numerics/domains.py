"""The range of a parameter or of a quantity, and the link that stretches it over the whole line."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from standby._arrays import Bools, Floats, Real
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby.generated.kernels import algebra, coordinates


@dataclass(frozen=True)
class Domain:
    """The real line, whose link changes nothing. Its subclasses have ends."""

    #: As generated families spell it.
    name: str
    #: What a value must be, for messages.
    words: str
    lower: float = -np.inf
    upper: float = np.inf
    #: The kernel of the default prior with its constants, or None for a flat prior.
    default_prior: tuple[str, tuple[float, ...]] | None = None

    #: Whether the link is a logarithm or a log odds, on which a step of 1 is large in any unit.
    is_logarithmic: ClassVar[bool] = False

    @property
    def is_bounded(self) -> bool:
        return self.upper - self.lower < np.inf

    def allows(self, values: Floats) -> Bools:
        """Which values a known parameter may take."""
        return (values > self.lower) & (values < self.upper)

    def link(self, values: Real) -> Floats:
        """The values on a scale that has no ends."""
        return np.asarray(values, float)

    def unlink(self, linked: Real) -> Floats:
        """The inverse of `link`."""
        return np.asarray(linked, float)

    def link_jet(self, values: Jet, order: int) -> Jet:
        """`link`, with derivatives."""
        return values

    def unlink_jet(self, linked: Jet, order: int) -> Jet:
        """`unlink`, with derivatives."""
        return linked

    def log_slope(self, linked: Jet, order: int) -> Jet:
        """The log of the derivative of `unlink`, less a constant."""
        return jets.constant(np.zeros_like(linked.value))


class HalfLine(Domain):
    """The positive numbers, whose link is the logarithm."""

    is_logarithmic = True

    def link(self, values: Real) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(values))

    def unlink(self, linked: Real) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(linked))

    def link_jet(self, values: Jet, order: int) -> Jet:
        return jets.log(values, order)

    def unlink_jet(self, linked: Jet, order: int) -> Jet:
        return jets.apply(algebra.exp, [linked], order)

    def log_slope(self, linked: Jet, order: int) -> Jet:
        return jets.apply(coordinates.log_slope_of_exp, [linked], order)


class Interval(Domain):
    """The numbers between two ends, whose link is the log odds of the way from one to the other."""

    is_logarithmic = True

    def allows(self, values: Floats) -> Bools:
        return (values >= self.lower) & (values <= self.upper)

    def link(self, values: Real) -> Floats:
        return np.asarray(special.logit((values - self.lower) / (self.upper - self.lower)))

    def unlink(self, linked: Real) -> Floats:
        return np.asarray(self.lower + (self.upper - self.lower) * special.expit(linked))

    def link_jet(self, values: Jet, order: int) -> Jet:
        return jets.log(values - self.lower, order) - jets.log(-values + self.upper, order)

    def unlink_jet(self, linked: Jet, order: int) -> Jet:
        share = jets.apply(algebra.exp, [jets.log_expit(linked, order)], order)
        return share * (self.upper - self.lower) + self.lower

    def log_slope(self, linked: Jet, order: int) -> Jet:
        return jets.apply(coordinates.log_slope_of_expit, [linked], order)


class ClosedHalfLine(HalfLine):
    """The same as its parent, but a known parameter may be zero."""

    def allows(self, values: Floats) -> Bools:
        return (values >= self.lower) & (values < self.upper)


class OpenInterval(Interval):
    """The same as its parent, but a known parameter may not be on an end."""

    allows = Domain.allows


REAL = Domain("real", "a finite number")
#: Its default prior is 1/x, the one density that a change of unit leaves as it is.
POSITIVE = HalfLine("positive", "a positive, finite number", 0.0, np.inf, ("gamma_prior", (0, 0)))
UNIT = Interval("unit", "a probability, from 0 to 1", 0.0, 1.0)

CORRELATION = OpenInterval("correlation", "above -1 and below 1", -1.0, 1.0)
#: Clayton's. Zero is a model like any other, so 1/x would be improper: Kendall's tau is uniform.
NONNEGATIVE = ClosedHalfLine(
    "zero or positive", "zero or a positive, finite number", 0.0, np.inf, ("odds_prior", (2,))
)
#: Between batches. It may be zero, where 1/x would make every posterior improper, so it has 1/√x.
SPREAD = ClosedHalfLine("spread", NONNEGATIVE.words, 0.0, np.inf, ("gamma_prior", (0.5, 0)))

DOMAINS = {domain.name: domain for domain in (REAL, POSITIVE, UNIT)}


def narrowest(domains: set[Domain]) -> Domain:
    """The range of one parameter that is used in several places."""
    return max(domains, key=lambda domain: (domain.lower, -domain.upper))
