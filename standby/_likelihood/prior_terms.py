"""The terms whose sum is a log prior. Each gives its value to a fit, and its formula to SymPy."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from types import ModuleType
from typing import TypeVar

import numpy as np

from standby._arrays import Real
from standby._numerics import jets
from standby._numerics.float64 import EXP_RANGE
from standby._numerics.jets import Jet
from standby._numerics.rows import RowWise
from standby.generated.kernels import priors as kernels

_Expr = TypeVar("_Expr")


@dataclass
class PriorTerm(RowWise):
    """The log prior of one parameter."""

    #: Its name in the symbolic module of priors, and among the kernels made from that.
    name: str
    #: The numbers of its parameters.
    indices: tuple[int, ...]
    constants: tuple[Real, ...]

    def log_density(self, theta: Mapping[int, Jet], order: int) -> Jet:
        """Its value, less a constant, from the parameters by number."""
        inputs = [theta[index] for index in self.indices]
        return jets.apply(getattr(kernels, self.name), inputs, order, *self.constants)

    def formula(
        self, priors: ModuleType, symbols: Sequence[_Expr], exact: Callable[[Real], _Expr]
    ) -> _Expr:
        """Its expression in the parameters' symbols. `exact` turns a constant into one."""
        arguments = self._arguments(
            [symbols[i] for i in self.indices], [*map(exact, self.constants)]
        )
        found: _Expr = getattr(priors, self.name)(*arguments)
        return found

    def _arguments(self, symbols: list[_Expr], constants: list[_Expr]) -> Sequence[object]:
        return symbols + constants


class LoggedPrior(PriorTerm):
    """The log prior of a parameter as it is named, from a column of theta that holds its log."""

    def log_density(self, theta: Mapping[int, Jet], order: int) -> Jet:
        log = theta[self.indices[0]]
        value = jets.exp(Jet(log.terms | {(): np.minimum(log.value, EXP_RANGE)}), order)
        if self.name != "gamma_prior":
            return super().log_density({self.indices[0]: value}, order)
        return jets.apply(kernels.gamma_prior_with_log, [value, log], order, *self.constants)


class SharesPrior(PriorTerm):
    """For the rates of a total's parts: 1/mean for its mean, and uniform for their shares of it."""

    def __init__(self, indices: tuple[int, ...], copies: tuple[int, ...]) -> None:
        super().__init__("shares_prior", indices, copies)

    def log_density(self, theta: Mapping[int, Jet], order: int) -> Jet:
        copies = self.constants
        parts = zip(self.indices, copies, strict=True)
        so_far, *means = (jets.apply(kernels.log_mean, [theta[i]], order, n) for i, n in parts)
        terms = [jets.apply(kernels.first_rate, [so_far], order, copies[0])]
        for k, mean in enumerate(means, start=1):
            terms.append(jets.apply(kernels.further_rate, [so_far, mean], order, k, copies[k]))
            if k < len(means):
                so_far = jets.log_add(so_far, mean, order)
        return reduce(Jet.__add__, map(jets.settled, terms))

    def _arguments(self, symbols: list[_Expr], constants: list[_Expr]) -> Sequence[object]:
        return symbols, constants
