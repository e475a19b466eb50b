"""Losses other than squared error, and the arithmetic of the Bayes estimates under them.

Each estimate is an exponential mean, log(E exp(rate * scale)) / rate, taken back from a scale of
the quantity. symbolic/_formulas/losses.py derives the rate, the scale and the way back.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from standby._arrays import Floats, Real
from standby._checks import finite_number, shown
from standby._errors import EstimationError, InputError
from standby._numerics import jets
from standby._numerics.domains import POSITIVE
from standby._numerics.float64 import HUGE
from standby._numerics.jets import Jet
from standby._reliability.quantity import Quantity
from standby._stored import Stored
from standby.generated.kernels import losses as kernels
from standby.generated.kernels.stable import Kernel

#: Below this, expm1(x) and log1p(x) are x in float64.
_LINEAR = 1e-17
#: An expectation within this of one is held as its distance from one, and any other as its log.
_NEAR_ONE = 0.5


class UnsuitedLossError(InputError, EstimationError):
    """A loss has no meaning for one quantity. A summary goes on to the others."""


@dataclass(frozen=True, repr=False)
class Loss(Stored):
    """The cost of an error, which decides what one number stands for a posterior."""

    c: float
    #: Its name among the formulas.
    _formula: ClassVar[str]
    _allows_negative: ClassVar[bool] = True

    def __post_init__(self) -> None:
        label = f"{type(self).__name__}: c"
        object.__setattr__(self, "c", finite_number(label, self.c))
        if not self.c:
            raise InputError(
                f"{label} is 0, which makes every error free. Give a positive c if an estimate "
                "that is too high costs more, or a negative one. For the mean, give no loss."
            )

    def __repr__(self) -> str:
        return f"{type(self).__name__}({repr(self.c).removesuffix('.0')})"

    def _kernel(self, part: str) -> Kernel:
        found: Kernel = getattr(kernels, f"{self._formula}_{part}")
        return found

    @property
    def _rate(self) -> float:
        return float(self._kernel("rate")(self.c)[()])

    def _scale(self, quantity: Quantity, linked: Jet, order: int) -> Jet:
        """The scale of a quantity, with derivatives, from its link."""
        with np.errstate(all="ignore"):
            u = quantity.natural(linked, order)
            if quantity.domain.lower != 0:
                log_u = jets.log(u, order)
            elif quantity.domain.is_bounded:
                log_u = jets.log_expit(linked, order) + np.log(quantity.domain.upper)
            else:
                log_u = linked
            return jets.apply(self._kernel("scale"), [u, log_u], order, self.c)

    def _scaled(self, quantity: Quantity, linked: Floats) -> Floats:
        """The same with no derivatives."""
        return self._scale(quantity, jets.constant(linked), 0).value

    def _back(self, scaled: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(self._kernel("back")(self.c, scaled)[()])

    def _tilt(self, quantity: Quantity, estimate: Floats, median: Floats) -> Floats:
        """The log of the expectation behind an estimate, over the function at the median."""
        far, near = (self._scaled(quantity, quantity.link(each)) for each in (estimate, median))
        with np.errstate(all="ignore"):
            return self._rate * (far - near)

    def _is_bounded(self, quantity: Quantity) -> bool:
        """Whether what is averaged is bounded, so that its expectation surely exists."""
        ends = self._scaled(quantity, np.array([-np.inf, np.inf]))
        return bool((np.sign(self._rate) * ends < np.inf).all())


class Linex(Loss):
    """Varian's LINEX loss, exp(c (d - u)) - c (d - u) - 1, for the estimate d of u.

    The Bayes estimate is -log(E exp(-c u)) / c. With c > 0 an estimate that is too high costs
    more, so it is below the posterior mean. c has the inverse of the unit of u.

    >>> round(fit.posterior().reliability(loss=sb.Linex(2)).value, 3)
    0.848
    """

    _formula = "linex"


class EntropyLoss(Loss):
    """The general entropy loss, (d / u)**c - c log(d / u) - 1, for the estimate d of a positive u.

    The Bayes estimate is (E u**-c) ** (-1 / c). At c = -1 that is the posterior mean, and it
    falls as c grows.

    >>> round(fit.posterior().reliability(loss=sb.EntropyLoss(2)).value, 3)
    0.841
    """

    _formula, _allows_negative = "entropy", False


LOSSES = {kind.__name__: kind for kind in (Linex, EntropyLoss)}


def check_loss(loss: object, quantity: Quantity | None = None) -> None:
    """Refuse a user's `loss` if it is not one, or has no meaning for the quantity."""
    if loss is None:
        return
    if not isinstance(loss, Loss):
        raise InputError(
            f"loss is {shown(loss)}. Give {' or '.join(f'{name}(c)' for name in LOSSES)}, or leave "
            "it out for the posterior mean."
        )
    if quantity and not loss._allows_negative and quantity.domain.lower < POSITIVE.lower:
        raise UnsuitedLossError(
            f"{loss!r} judges an estimate by its ratio to the truth, which has no meaning for "
            f"{quantity.label}: under this model it may be negative. Use Linex."
        )


def from_growth(growth: Floats, rate: Real) -> Floats:
    """The exponential mean, from the expectation of the kernel `growth`."""
    with np.errstate(all="ignore"):
        excess = np.minimum(rate * growth, HUGE)
        return np.where(np.abs(excess) < _LINEAR, growth, np.log1p(excess) / rate)


def exponential_mean(
    values: Floats, weights: Floats, rate: float, centre: Floats, slight: Real
) -> tuple[Floats, Floats]:
    """That of weighted values on the axes (row, point), and the share of it that each moves.

    `centre` is a column of typical values. Moves count for less if together they are below
    `slight`, or a column of such. Runs with NumPy's warnings off.
    """
    offsets, counted = values - centre, weights > 0
    growth = np.where(np.abs(rate * offsets) < _LINEAR, offsets, kernels.growth(rate, offsets)[()])
    near = np.vecdot(weights, np.where(counted, growth, 0.0))
    # Measured from the value whose exponential is the largest, nothing overflows.
    sign = np.sign(rate)
    top = sign * np.where(counted, sign * values, -np.inf).max(axis=1, keepdims=True)
    terms = np.where(counted, weights * np.exp(rate * (values - top)), 0.0)
    mean = np.where(
        np.abs(rate * near) < _NEAR_ONE,
        centre[:, 0] + from_growth(near, rate),
        top[:, 0] + np.log(terms.sum(axis=1)) / rate,
    )
    moves = np.where(terms > 0, terms * np.abs(offsets), 0.0)
    total = (moves + terms * slight).sum(axis=1, keepdims=True)
    return mean, moves / (total + np.finfo(float).tiny)
