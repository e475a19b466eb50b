"""R and the mean margin of one strength against one stress: in closed form, or as integrals."""

from functools import cached_property

import sympy as sp

from standby._derivation.formulas import BlockFormulas, built_in_name
from standby._errors import InputError
from standby._reliability import models
from standby.symbolic._algebra.exponential_sums import (
    MOST_PRODUCTS,
    Term,
    expectation,
    one_fraction,
    tail_of,
    terms_of,
    transform_of,
)
from standby.symbolic._algebra.primitives import Expr, log_ndtr, plain
from standby.symbolic._formulas.closed_forms import STRESSES, laplace_transform, renamed, s
from standby.symbolic._formulas.reductions import closed_reliability
from standby.symbolic._formulas.systems import Formulas, v

#: Sums that cannot be put over one denominator alternate, so only short ones are kept.
_MOST_LOOSE_TERMS = 10
#: An incomplete gamma function counts as one, since its shape derivative is a Meijer G function.
_INTEGRALS = (sp.Integral, sp.uppergamma, sp.lowergamma)


def _overlap(side: Formulas, other: Formulas) -> list[Expr]:
    """The ends of the other's support, drawn in to one side's."""
    return [sp.Min(sp.Max(end, side.lower), side.upper) for end in (other.lower, other.upper)]


class Stage:
    """One strength against one stress."""

    def __init__(self, model: models.Stage, distributions: BlockFormulas) -> None:
        self._model, self._distributions, self._values = model, distributions, distributions.values
        self.strength, self.stress = map(distributions.of, (model.strength, model.stress))
        is_below = self.strength.is_fixed and (self.strength.lower - self.stress.lower).is_negative
        if model.strength._may_be_absent or (model.stress._may_be_absent and is_below):
            raise InputError(
                "A Repeated can be derived only as a stress, and not against a fixed strength "
                "below every load. The model can still be evaluated and fitted."
            )

    @cached_property
    def _terms(self) -> list[Term] | None:
        return terms_of(self.strength.sf, v) if self.strength.is_life else None

    @cached_property
    def _stress_terms(self) -> list[Term] | None:
        has_density = self.stress.is_life and not self._model.stress._has_atoms
        return terms_of(self.stress.pdf, v) if has_density else None

    @cached_property
    def transform(self) -> Expr | None:
        """E[exp(-s stress)], where it has a closed form."""
        if (name := built_in_name(self._model.stress)) in STRESSES:
            symbols = renamed(name, "stress").values()
            values = zip(symbols, self._values(self._model.stress), strict=True)
            return laplace_transform(name).xreplace(dict(values))
        return transform_of(self._stress_terms, s) if self._stress_terms else None

    @property
    def laplace_form(self) -> Expr | None:
        """R against any stress that is never negative, in its Laplace transform M."""
        if not self._terms or len(self._terms) > _MOST_LOOSE_TERMS:
            return None
        return expectation(self._terms, sp.Function("M")(s), s)

    def _mean_of(self, terms: list[Term] | None) -> Expr | None:
        """The mean of some terms at the stress, as a sum."""
        if not terms or self.transform is None or self.stress.lower.is_negative:
            return None
        if not self._stress_terms:
            short = len(terms) <= _MOST_LOOSE_TERMS
            return expectation(terms, self.transform, s) if short else None
        if len(terms) * len(self._stress_terms) > MOST_PRODUCTS:
            return None
        parts = sp.Add.make_args(self.transform)
        return sp.Add(*(expectation([term], part, s) for term in terms for part in parts))

    def _tidy(self, total: Expr | None) -> Expr | None:
        is_pair = built_in_name(self._model.strength) and built_in_name(self._model.stress)
        return total if total is None or is_pair or not self._stress_terms else one_fraction(total)

    def _or_integral(self, closed: Expr | None, integral: Expr) -> Expr:
        """The transform holds only for a stress that is never negative."""
        if closed is None:
            return integral
        return sp.Piecewise((closed, self.stress.lower >= 0), (integral, True))

    @cached_property
    def _closed(self) -> Expr | None:
        return self._tidy(self._mean_of(self._terms))

    @cached_property
    def _closed_failure(self) -> Expr | None:
        return self._tidy(None if self._closed is None else 1 - self._closed)

    @cached_property
    def reliability(self) -> Expr:
        """P(strength > stress)."""
        return self._best(True)

    @cached_property
    def failure(self) -> Expr:
        """1 - R, in a form that does not subtract from 1 where there is one."""
        return self._best(False)

    def _best(self, survives: bool) -> Expr:
        """R or 1 - R: in a closed form if there is one, and otherwise as an integral."""
        blocks = self._model._sides
        if set(map(built_in_name, blocks)) in ({"normal"}, {"lognormal"}):
            # The difference is normal, in the values or in their logs.
            (centre, spread), (other_centre, other_spread) = map(self._values, blocks)
            score = (centre - other_centre) / sp.sqrt(spread**2 + other_spread**2)
            return sp.exp(plain(log_ndtr(score if survives else -score)))
        if self._closed is None or not self.stress.lower.is_nonnegative:
            first, second = blocks if survives else blocks[::-1]
            if (reduced := closed_reliability(first, second, self._distributions)) is not None:
                return reduced
        if not survives:
            return self._or_integral(self._closed_failure, self._chance(False))
        if self._model.stress._may_be_absent:
            # No load is no part of the density, and only adds to R.
            return 1 - self.failure
        closed = self._closed
        if self._closed_failure is not None:
            closed = min(closed, 1 - self._closed_failure, key=sp.count_ops)
        # SymPy integrates slowly where the integrand is a difference from 1.
        is_difference = self.strength.sf.is_Add and not (1 - self.strength.sf).is_Add
        integral = 1 - self._chance(False) if is_difference else self._chance(True)
        return self._or_integral(closed, integral)

    @property
    def _is_integrated(self) -> bool:
        """Whether the strength has a density, and a formula only for that."""
        sf, pdf = self.strength.sf, self.strength.pdf
        has_density = not self._model.strength._has_atoms
        return bool(has_density and sf.has(*_INTEGRALS) and not pdf.has(*_INTEGRALS))

    def _chance(self, survives: bool) -> Expr:
        """The integral over the stress, split where the strength's support begins and ends."""
        strength, stress = self.strength, self.stress
        if self._model.stress._has_atoms and not stress.is_fixed:
            if self._model.strength._has_atoms and not strength.is_fixed:
                raise InputError("R has no formula when both sides have a cap or a floor.")
            strength, stress, survives = stress, strength, not survives
        elif strength.is_fixed and not stress.is_fixed:
            strength, stress, survives = stress, strength, not survives
        elif not (stress.is_fixed or stress.sf.has(*_INTEGRALS)) and self._is_integrated:
            # Over the strength instead, one integral does where there would be one in another.
            strength, stress, survives = stress, strength, not survives
        if stress.is_fixed:
            sf = strength.within(-sp.oo, sp.oo).sf.subs(v, stress.lower)
            return sf if survives else 1 - sf
        low, high = _overlap(stress, strength)
        tail = strength.sf if survives else 1 - strength.sf
        if survives:
            certain = 0 if low == stress.lower else 1 - stress.sf.xreplace({v: low})
        else:
            certain = 0 if high == stress.upper else stress.sf.xreplace({v: high})
        return certain + sp.Integral(tail * stress.pdf, (v, low, high))

    @cached_property
    def margin(self) -> Expr:
        """E[max(strength - stress, 0)]: the integral of P(stress < v < strength)."""
        lower, upper = self.stress.lower, self.strength.upper
        strength, stress = self.strength.within(lower, upper), self.stress.within(lower, upper)
        below, unloaded = 1 - stress.sf, sp.S.Zero
        if self._model.stress._may_be_absent and lower != 0:
            # No load counts as a load of 0, and not as one at the lower end.
            absent = below.subs(v, lower)
            whole = self.strength.within(0, upper).sf
            below, unloaded = below - absent, absent * sp.Integral(whole, (v, 0, sp.Max(0, upper)))
        integral = unloaded + sp.Integral(strength.sf * below, (v, lower, sp.Max(lower, upper)))
        beyond = tail_of(self._terms) if self._terms and self._closed is not None else None
        return self._or_integral(self._tidy(self._mean_of(beyond)), integral)


class JointStage(Stage):
    """Sides that a copula joins. It has only integrals, as the closed forms need independence."""

    def _mean_if_above(self, weight: Expr, side: Formulas, other: Formulas) -> Expr:
        """The mean of a weight at one side's value, counting only where the other is below it."""
        assert self._model.copula is not None
        low, high = _overlap(side, other)
        chance = self._distributions.joined(self._model.copula, other.sf, side.sf)
        certain = 0 if high == side.upper else sp.Integral(weight * side.pdf, (v, high, side.upper))
        return certain + sp.Integral(weight * side.pdf * chance, (v, low, high))

    @property
    def laplace_form(self) -> None:
        """There is none."""

    def _chance(self, survives: bool) -> Expr:
        failure = self._mean_if_above(1, self.stress, self.strength)
        return 1 - failure if survives else failure

    def _best(self, survives: bool) -> Expr:
        return self._chance(survives)

    @cached_property
    def margin(self) -> Expr:
        """E[max(strength - stress, 0)], as the mean of the larger of the two less the stress's."""
        strength, stress = self.strength, self.stress
        larger = self._mean_if_above(v, strength, stress) + self._mean_if_above(v, stress, strength)
        return larger - sp.Integral(v * stress.pdf, (v, stress.lower, stress.upper))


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
