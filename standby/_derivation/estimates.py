"""The maximum likelihood estimates that have a closed form, and their information."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import sympy as sp

from standby._derivation.formulas import exact
from standby._derivation.likelihood import INDEX, added_up
from standby._derivation.model_formulas import ModelFormulas
from standby.symbolic._algebra import calculus
from standby.symbolic._algebra.expectations import mean_curvatures
from standby.symbolic._algebra.helpers import Named
from standby.symbolic._algebra.indexed import written_out
from standby.symbolic._algebra.primitives import Expr, plain
from standby.symbolic._formulas import lindley

#: Past this many operations a term of the score has no root in closed form.
_LONGEST_TERM = 30
_INNER_INDEX = sp.Symbol("j", integer=True, positive=True)


class EstimateFormulas(ModelFormulas):
    """All of a `Derivation` but its display."""

    @cached_property
    def _ends(self) -> dict[Expr, tuple[str, list[str]]]:
        """The parameters that the likelihood drives to the "min" or the "max" of some roles."""
        found = {}
        for index in self._named.thresholds:
            symbol, slope = self.parameters[index], self._likelihood((index,))
            end, side = ("min", "lower") if slope.is_positive else ("max", "upper")
            blocks = {role: self._of(role) for role in self.roles}
            roles = [role for role in blocks if sp.Tuple(*blocks[role]).has(symbol)]
            is_end = all(getattr(blocks[role], side) == symbol for role in roles)
            if roles and is_end and (slope.is_positive or slope.is_negative):
                found[symbol] = end, roles
        return found

    def _extreme(self, end: str, role: str) -> Expr:
        if not self._samples:
            return sp.Symbol(f"{self._notation[role][0]}_{end}", real=True)
        values = [kind.values for kind in self._samples[role].observations if kind.is_exact]
        return exact(getattr(np, end)(np.hstack(values))) if values else sp.nan

    @cached_property
    def _roots(self) -> dict[Expr, Expr]:
        """The estimate of each parameter that has one in closed form, given the others."""
        found = {}
        for index, symbol in enumerate(self.parameters):
            if symbol in self._ends:
                end, roles = self._ends[symbol]
                found[symbol] = getattr(sp, end.title())(*(self._extreme(end, r) for r in roles))
            elif index not in self._named.thresholds and not self._named.domains[index].is_bounded:
                found[symbol] = _root_of(self._likelihood((index,), layered=True), symbol)
        return {symbol: plain(form) for symbol, form in found.items() if form is not None}

    @cached_property
    def mle(self) -> dict[str, Expr | None]:
        """By parameter: its estimate as a formula in the data alone, or None if it has none."""
        found: dict[Expr, Expr] = {}
        # Each estimate that is found may free others of its parameter.
        for _ in self._roots:
            inner = {p: form.xreplace({INDEX: _INNER_INDEX}) for p, form in found.items()}
            known = {p: form.xreplace(inner) for p, form in self._roots.items() if p not in found}
            found |= {p: form for p, form in known.items() if not form.has(*self.parameters)}
        return {name: found.get(symbol) for name, symbol in self.symbols.items()}

    @cached_property
    def information(self) -> Expr | None:
        """The expected information of complete samples, or None if it has no closed form."""
        is_complete = all(sample.unlabelled().is_plain.all() for sample in self._samples.values())
        if self._named.thresholds or not is_complete or len(self._addends) != len(self.roles):
            return None
        found, sizes = sp.zeros(len(self.parameters)), dict(self._notation.values())
        for addend in self._addends:
            log, (x, *_) = calculus.log_of(addend.chance, signed=True), addend.columns
            if (means := mean_curvatures(log, x, self.parameters)) is None:
                return None
            sums = {key: added_up(addend, mean, sizes) for key, mean in means.items()}
            found += self._array(sums.__getitem__, 2)
        return sp.ImmutableMatrix(found)

    @cached_property
    def variance(self) -> Expr:
        """The delta method's variance of the MLE of R: from `information`, or else from `sigma`."""
        sigma = self.sigma if self.information is None else calculus.inverse(self.information)
        terms = dict(u_i=self.u, sigma=sigma)
        return written_out(lindley.VARIANCE, (), terms, len(self.parameters))


def _root_of(score: Expr, parameter: Expr) -> Expr | None:
    """Where a score is zero, if its top is two powers of the parameter or a simple quadratic."""
    parts = [(factor, sp.powsimp(rest)) for factor, rest in _separated(score, parameter)]
    if any(rest.has(INDEX, Named) for _, rest in parts) or len({rest for _, rest in parts}) > 3:
        return None
    # A divisor such as 1 + parameter is multiplied through.
    divisors = {sp.denom(rest) for _, rest in parts if sp.denom(rest).is_Add}
    factors: dict[Expr, Expr] = {}
    for factor, rest in parts:
        for term in sp.Add.make_args(sp.expand_mul(rest * sp.Mul(*divisors))):
            times, power = sp.powsimp(term).as_coeff_exponent(parameter)
            factors[power] = factors.get(power, 0) + factor * times
    factors = {power: factor for power, factor in factors.items() if factor != 0}
    if sp.Tuple(*factors, *factors.values()).has(parameter):
        return None
    if len(factors) == 2:
        low, high = factors
        low, high = (high, low) if (high - low).could_extract_minus_sign() else (low, high)
        top, bottom = (sp.factor_terms(each, clear=True) for each in (-factors[low], factors[high]))
        if parameter.is_positive or high - low == 1:
            return (top / bottom) ** (1 / (high - low))
    if set(factors) == {-1, 0, 1} and parameter.is_positive:
        a, b, c = (-factors[power] for power in (1, 0, -1))
        # Just one root is positive if a c < 0. A sum of lives is positive, unknown to SymPy.
        signs = sp.Tuple(a, c).replace(sp.Sum, lambda term, _: 1 if term.is_Indexed else sp.nan)
        if signs[0].is_positive and signs[1].is_negative:
            return (sp.sqrt(b**2 - 4 * a * c) - b) / (2 * a)
    return None


def _separated(form: Expr, parameter: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Its terms, each as a factor that is free of the parameter, and the rest."""
    for term in sp.Add.make_args(form):
        factor, rest = term.as_independent(parameter, as_Add=False)
        if isinstance(rest, sp.Sum):
            for inner, part in _separated(rest.function, parameter):
                outside, varying = inner.as_independent(INDEX, as_Add=False)
                total = rest.limits[0][2] if varying == 1 else sp.Sum(varying, *rest.limits)
                yield factor * outside * total, part
        elif rest.has(sp.Sum) and rest.is_Mul:
            outside, total = rest.as_independent(sp.Sum, as_Add=False)
            for inner, part in _separated(total, parameter) if outside != 1 else [(1, rest)]:
                yield factor * inner, outside * part
        elif (opened := _opened(rest)) != rest or rest.is_Add:
            yield from ((factor * inner, part) for inner, part in _separated(opened, parameter))
        else:
            yield factor, rest


def _opened(form: Expr) -> Expr:
    is_short = sp.count_ops(form) < _LONGEST_TERM
    return sp.expand_mul(sp.expand_power_base(form, force=True), deep=False) if is_short else form
