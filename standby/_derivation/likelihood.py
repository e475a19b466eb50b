"""The log-likelihood of symbolic samples or of given ones, and the log prior."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import sympy as sp

from standby._arrays import Floats
from standby._bayes.priors import JointPrior, PriorLike
from standby._blocks.base import Block
from standby._data.observations import Observations
from standby._data.samples import SampleBatch
from standby._derivation.formulas import BlockFormulas, exact
from standby._likelihood.likelihood import Likelihood
from standby._likelihood.naming import NamedModel
from standby._likelihood.terms.pairs import whole_roles
from standby._numerics.domains import Domain
from standby.symbolic._algebra.calculus import log_of, partial
from standby.symbolic._algebra.primitives import Expr
from standby.symbolic._formulas import priors
from standby.symbolic._formulas.systems import Formulas, v

INDEX = sp.Symbol("i", integer=True, positive=True)
_PairTerm = Callable[[Expr, Expr, tuple[Expr, ...]], Expr]
_CONJUGATE = {
    "zero or positive": (priors.gamma_prior, "a", "b"),
    "correlation": (priors.normal_prior, "mean", "sd"),
    "positive": (priors.gamma_prior, "a", "b"),
    "real": (priors.normal_prior, "mean", "sd"),
    "unit": (priors.beta_prior, "a", "b"),
}


def default_roles(named: NamedModel, distributions: BlockFormulas) -> list[str]:
    """Roles that between them bear on every parameter: totals as in the papers, or else parts."""

    def preference(role: str) -> tuple[bool, int]:
        block = named.roles[role]
        kind = role.rstrip("0123456789")
        rank = 0 if block._name == role else {"unit": 1, "stress": 1, "system": 3}.get(kind, 2)
        return distributions.of(block).pdf.has(sp.Integral), rank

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


def over_symbols(formulas: Formulas, values: Expr, size: Expr, symbols: tuple[Expr, ...]) -> Expr:
    """A derivative of the log-likelihood of values[1], ..., values[size]."""
    return summed(log_partial(formulas.pdf, symbols), values, size)


def log_partial(chance: Expr, symbols: tuple[Expr, ...]) -> Expr:
    """A derivative of the log of a density or a probability."""
    return partial(log_of(chance, signed=bool(symbols)), symbols)


def summed(term: Expr, values: Expr, size: Expr) -> Expr:
    """A formula in v, added up over values[1], ..., values[size]."""
    constant, varying = term.as_independent(v, as_Add=True)
    return size * constant + over_index(varying.xreplace({v: values[INDEX]}), size)


def over_index(term: Expr, size: Expr) -> Expr:
    """The sum of a formula in `INDEX` from 1 to size, with a product's sign in front of it."""
    sign = -1 if term.is_Mul and term.could_extract_minus_sign() else 1
    return term if term == 0 else sign * sp.Sum(sign * term, (INDEX, 1, size))


def over_sample(
    block: Block, deriver: BlockFormulas, sample: SampleBatch, symbols: tuple[Expr, ...]
) -> Expr:
    """The same for given observations of a block."""

    def counted(chance: Expr, points: Sequence[Expr], table: Sequence[Floats]) -> Iterator[Expr]:
        term = log_partial(chance, symbols)
        for times, *values in zip(*table, strict=True):
            yield int(times) * term.xreplace(dict(zip(points, map(exact, values), strict=True)))

    terms: list[Expr] = []
    for kind in sample.observations:
        formulas, counts = kind.formulas(block, deriver), kind.weights[0]
        points = [v, *(sp.Dummy(real=True) for _ in kind.points[1:])]
        terms += counted(kind.formula(formulas, points), points, [counts, *np.vstack(kind.points)])
        if (late := np.isfinite(kind.entries[0])).any():
            sf = formulas.within(-sp.oo, sp.oo).sf
            passed = sf if kind.entry_tail else 1 - sf
            entry = kind.entries[0]
            # Every life passes zero, where its formula may not hold.
            late &= (entry > 0) | (formulas.lower != 0)
            terms += counted(passed, [v], [-counts[late], entry[late]])
    return sp.Add(*terms)


def over_symbol_pairs(
    term: _PairTerm, first: Expr, second: Expr, size: Expr, symbols: tuple[Expr, ...]
) -> Expr:
    """What pairing two samples of symbols adds to a derivative of their log-likelihood."""
    return sp.Sum(term(first[INDEX], second[INDEX], symbols), (INDEX, 1, size))


def over_pairs(term: _PairTerm, members: Sequence[Observations], symbols: tuple[Expr, ...]) -> Expr:
    """The same for given pairs."""
    points = sp.Dummy(real=True), sp.Dummy(real=True)
    form = term(*points, symbols)
    rows = zip(members[0].weights[0], *(each.values[0] for each in members), strict=True)
    return sp.Add(
        *(int(n) * form.xreplace(dict(zip(points, map(exact, x), strict=True))) for n, *x in rows)
    )


def symbolic_prior(parameters: Sequence[Expr], domains: Sequence[Domain]) -> list[tuple[Expr, ...]]:
    """For each parameter, its log prior and that prior's two constants."""
    found = []
    for number, (parameter, domain) in enumerate(zip(parameters, domains, strict=True), start=1):
        form, *letters = _CONJUGATE[domain.name]
        constants = [sp.Symbol(f"{letter}_{number}", real=True) for letter in letters]
        found.append((form(parameter, *constants), *constants))
    return found


def given_prior(
    named: NamedModel,
    samples: Mapping[str, SampleBatch],
    parameters: Sequence[Expr],
    prior: PriorLike,
) -> Expr:
    """The log of the prior that `fit.lindley(prior)` would use."""
    joint = JointPrior(Likelihood(named, samples), prior)
    return sp.Add(
        *(term.formula(priors, parameters, lambda c: exact(np.ravel(c)[0])) for term in joint.terms)
    )
