"""Copulas: the dependence between a whole strength and the whole stress that it meets."""

from types import ModuleType
from typing import Any, ClassVar

import numpy as np
from scipy import special

from standby._arrays import Floats
from standby._blocks.node import Binder, Leaf
from standby._blocks.parameters import Parameter, Unknown
from standby._distributions.copula import Dependence
from standby._numerics import jets
from standby._numerics.domains import CORRELATION, NONNEGATIVE, REAL, Domain
from standby._numerics.jets import Jet
from standby.generated.kernels.copulas import clayton, frank, gaussian

#: Clayton's formula is 0/0 at zero. Here it differs from independence by far less than rounding.
_LEAST_CLAYTON = 1e-100
#: Below this the closed form of Frank's tau cancels, and so many terms of its series are exact.
_SMALL_FRANK, _FRANK_TERMS = 1.0, 12


class Copula(Leaf):
    """A joint distribution of two ranks, with one parameter. That is None while it is unknown."""

    #: What its parameter is named after, as a block's is after its role.
    _stem = "copula"
    _kernels: ModuleType
    #: None of its parameters belongs to the design.
    _settings: ClassVar[tuple[str, ...]] = ()
    #: A weak dependence, from which a fit starts.
    _start: ClassVar[float] = 0.0
    #: What to add when pairs give its parameter no estimate.
    _no_estimate: ClassVar[str] = "The pairs may be too few, or in exactly one order."

    @property
    def _parameter(self) -> Any:
        (value,) = self._values.values()
        return value

    def _dependence(self, binder: Binder) -> Dependence:
        return Dependence(self._kernels, binder.jet(self._parameter))

    @staticmethod
    def _tau(value: Floats) -> Floats:
        raise NotImplementedError

    @property
    def tau(self) -> Any:
        """Kendall's tau: the chance that two pairs are in one order, less that they are not."""
        if isinstance(self._parameter, Unknown):
            return None
        found = self._tau(np.asarray(self._parameter))
        return found if found.ndim else float(found)


class GaussianCopula(Copula):
    """The normal scores of strength and stress have the correlation rho, between -1 and 1.

    >>> round(sb.GaussianCopula(0.5).tau, 4)
    0.3333
    """

    _kernels = gaussian
    _domains: ClassVar[dict[str, Domain]] = {"rho": CORRELATION}

    def __init__(self, rho: Parameter = None) -> None:
        self._take(rho)

    @staticmethod
    def _tau(value: Floats) -> Floats:
        return np.arcsin(value) * (2 / np.pi)


class ClaytonCopula(Copula):
    """C(u, v) = (u**-theta + v**-theta - 1)**(-1 / theta), for theta from 0 (independence) up.

    The dependence is positive, and is closest among small values.

    >>> round(sb.ClaytonCopula(2).tau, 4)
    0.5
    """

    _kernels = clayton
    _domains: ClassVar[dict[str, Domain]] = {"theta": NONNEGATIVE}
    _start = 0.5
    _no_estimate = (
        "ClaytonCopula allows only positive dependence. If the pairs show none, use GaussianCopula "
        "or FrankCopula, which allow either sign."
    )

    def __init__(self, theta: Parameter = None) -> None:
        self._take(theta)

    def _dependence(self, binder: Binder) -> Dependence:
        theta: Jet = binder.jet(self._parameter)
        least = jets.constant(_LEAST_CLAYTON)
        return Dependence(self._kernels, jets.where(theta.value < least.value, least, theta))

    @staticmethod
    def _tau(value: Floats) -> Floats:
        return value / (value + 2)


class FrankCopula(Copula):
    """A dependence of the sign of theta, alike in both tails and weak there. Zero is independence.

    C(u, v) = -log(1 + (exp(-theta u) - 1) (exp(-theta v) - 1) / (exp(-theta) - 1)) / theta.

    >>> round(sb.FrankCopula(-3).tau, 4)
    -0.3072
    """

    _kernels = frank
    _domains: ClassVar[dict[str, Domain]] = {"theta": REAL}

    def __init__(self, theta: Parameter = None) -> None:
        self._take(theta)

    @staticmethod
    def _tau(value: Floats) -> Floats:
        """1 - 4 (1 - D(theta)) / theta, where D is Debye's first function."""
        far = np.maximum(np.abs(value), _SMALL_FRANK)
        rest = -np.expm1(-far)
        debye = (np.pi**2 / 6 - special.spence(rest)) / far + np.log(rest)
        n = 2 * np.arange(1, _FRANK_TERMS + 1)
        terms = 4 * special.bernoulli(n[-1])[n] / special.factorial(n + 1)
        series = np.clip(value, -_SMALL_FRANK, _SMALL_FRANK)[..., None] ** (n - 1) @ terms
        closed = np.sign(value) * (1 - 4 * (1 - debye) / far)
        tau: Floats = np.where(far > _SMALL_FRANK, closed, series)
        return tau
