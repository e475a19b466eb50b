"""The formulas of a strength and a stress that a copula joins."""

from functools import cached_property, partial

import sympy as sp

from standby._derivation.formulas import BlockFormulas
from standby._derivation.targets import Stage
from standby._errors import InputError
from standby._reliability import models
from standby.symbolic._algebra.primitives import Expr
from standby.symbolic._formulas.systems import Formulas, v


def stage_formulas(model: models.Stage, distributions: BlockFormulas) -> Stage:
    """Those of any stage. Every copula is independence at zero, where its formula may be 0/0."""
    if (copula := model._joining) is None or distributions.values(copula) == [0]:
        return Stage(model, distributions)
    if any(side._has_atoms or side._may_be_absent for side in model._sides):
        raise InputError(
            "A derivation with a copula needs a density on both sides, but one can equal a fixed "
            "number or be no load at all. Derive the model without that, or without the copula."
        )
    return JointStage(model, distributions)


class JointStage(Stage):
    """It has only integrals, since the closed forms rest on independence."""

    def __init__(self, model: models.Stage, distributions: BlockFormulas) -> None:
        super().__init__(model, distributions)
        assert model.copula is not None
        self._joined = partial(distributions.joined, model.copula)

    def _mean_if_above(self, weight: Expr, side: Formulas, other: Formulas) -> Expr:
        """The mean of a weight at one side's value, counting only where the other is below it."""
        low, high = (sp.Min(sp.Max(e, side.lower), side.upper) for e in (other.lower, other.upper))
        chance = self._joined(other.sf, side.sf)
        certain = 0 if high == side.upper else sp.Integral(weight * side.pdf, (v, high, side.upper))
        return certain + sp.Integral(weight * side.pdf * chance, (v, low, high))

    @property
    def laplace_form(self) -> None:
        """There is none."""

    def _chance(self, survives: bool) -> Expr:
        failure = self._mean_if_above(1, self.stress, self.strength)
        return 1 - failure if survives else failure

    @cached_property
    def failure(self) -> Expr:
        """1 - R."""
        return self._chance(False)

    @cached_property
    def reliability(self) -> Expr:
        """P(strength > stress)."""
        return self._chance(True)

    @cached_property
    def margin(self) -> Expr:
        """E[max(strength - stress, 0)], as the mean of the larger of the two less the stress's."""
        strength, stress = self.strength, self.stress
        larger = self._mean_if_above(v, strength, stress) + self._mean_if_above(v, stress, strength)
        return larger - sp.Integral(v * stress.pdf, (v, stress.lower, stress.upper))
