"""The log-likelihood of symbolic samples or of given ones, and the log prior."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import sympy as sp

from standby._bayes.priors import JointPrior, PriorLike
from standby._blocks.effects import Input
from standby._data.observations import Addend, Observations
from standby._data.samples import SampleBatch
from standby._derivation.formulas import BlockFormulas, exact
from standby._errors import InputError, NoFormulaError
from standby._likelihood.likelihood import Likelihood
from standby._likelihood.naming import NamedModel
from standby._likelihood.terms.pairs import whole_roles
from standby._numerics.domains import Domain
from standby.symbolic._algebra.primitives import Expr
from standby.symbolic._formulas import priors

INDEX = sp.Symbol("i", integer=True, positive=True)
#: By the ends of a parameter's range. Any other range has a normal prior.
_CONJUGATE = {(0.0, np.inf): (priors.gamma_prior, "a", "b"), (0, 1): (priors.beta_prior, "a", "b")}
_NORMAL = priors.normal_prior, "mean", "sd"


def default_roles(named: NamedModel, distributions: BlockFormulas) -> list[str]:
    """Roles that between them bear on every parameter: totals as in the papers, or else parts."""

    def preference(role: str) -> tuple[bool, int]:
        block = named.roles[role]
        kind = role.rstrip("0123456789")
        rank = 0 if block._name == role else {"unit": 1, "stress": 1, "system": 3}.get(kind, 2)
        try:
            return distributions.of(block).pdf.has(sp.Integral), rank
        except NoFormulaError:
            return True, rank

    chosen, covered = dict[str, int](), set[int]()
    for stage in named.dependent:
        wholes = whole_roles(stage, named.roles)
        if stage._is_paired and all(wholes):
            chosen |= {min(each, key=preference): min(named.indices(stage)) for each in wholes}
            covered.update(named.indices(stage))
    for role in sorted(named.roles, key=preference):
        if (indices := set(named.indices(named.roles[role]))) - covered:
            chosen[role], covered = min(indices), covered | indices
    return sorted(chosen, key=chosen.__getitem__)


def in_symbols(*rows: tuple[type[Observations], Expr, Expr]) -> SampleBatch:
    """A sample of (kind, point, count). A point in `INDEX` stands for each of the values."""
    return SampleBatch(
        kind(np.array([[point]], object), counts=np.array([[count]], object))
        for kind, point, count in rows
    )


def with_conditions(addend: Addend, inputs: Mapping[Input, Expr]) -> Addend:
    """The same with a column for each condition that it holds: the given ones, or else symbols."""
    columns, (first, *_) = dict(addend.columns), next(iter(addend.columns.values()))
    for each, symbol in ((x, symbol) for x, symbol in inputs.items() if addend.chance.has(symbol)):
        if isinstance(first, sp.Indexed):
            column = sp.IndexedBase(f"{symbol}_{first.base}", **symbol.assumptions0)
            columns[symbol] = np.array([column[first.indices]], object)
        elif each.condition in (addend.conditions or {}):
            columns[symbol] = each.at(addend.conditions or {})
        else:
            raise InputError(f"The data do not give the condition {each.condition!r} of each item.")
    return addend._replace(columns=columns)


def added_up(addend: Addend, term: Expr, sizes: Mapping[Expr, Expr]) -> Expr:
    """The counted sum of a formula in an addend's symbols. `sizes` has each sample's, by letter."""
    found = []
    for count, *values in (
        () if term == 0 else zip(addend.counts, *addend.columns.values(), strict=True)
    ):
        points = [x if isinstance(x, sp.Basic) else exact(x) for x in values]
        each = term.xreplace(dict(zip(addend.columns, points, strict=True)))
        count = count if isinstance(count, sp.Basic) else exact(count)
        found.append(
            _summed(count * each, sizes[points[0].base]) if points[0].has(INDEX) else count * each
        )
    return sp.Add(*found)


def _summed(term: Expr, size: Expr) -> Expr:
    """The sum of a formula in `INDEX` from 1 to size, with what is constant taken out of it."""
    constant, varying = term.as_independent(INDEX, as_Add=True)
    factor, varying = varying.as_independent(INDEX, as_Add=False) if varying != 0 else (0, 1)
    sign = -1 if sp.sympify(factor).could_extract_minus_sign() else 1
    return size * constant + sign * (sign * factor * sp.Sum(varying, (INDEX, 1, size)))


def symbolic_prior(
    parameters: Sequence[Expr], domains: Sequence[Domain], name: Callable[[str], str]
) -> list[tuple[Expr, ...]]:
    """For each parameter, its log prior and that prior's two constants."""
    found = []
    for number, (parameter, domain) in enumerate(zip(parameters, domains, strict=True), start=1):
        form, *letters = _CONJUGATE.get((domain.lower, domain.upper), _NORMAL)
        constants = [sp.Symbol(name(f"{letter}_{number}"), real=True) for letter in letters]
        found.append((form(parameter, *constants), *constants))
    return found


def given_prior(likelihood: Likelihood, parameters: Sequence[Expr], prior: PriorLike) -> Expr:
    """The log of the prior that `fit.lindley(prior)` would use."""
    joint = JointPrior(likelihood, prior)
    return sp.Add(
        *(term.formula(priors, parameters, lambda c: exact(np.ravel(c)[0])) for term in joint.terms)
    )
