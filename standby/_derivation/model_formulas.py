"""Every formula behind a model's estimators, as plain SymPy objects."""

import copy
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from itertools import accumulate
from operator import mul, truediv
from typing import Any, Self

import numpy as np
import sympy as sp

from standby._api.models import StandbyChain, UserModel
from standby._bayes.priors import PriorLike
from standby._blocks.base import blocks_in
from standby._blocks.laws import laws_in
from standby._blocks.parameters import parameter
from standby._checks import finite_number
from standby._data.given import SampleLike, one_sample
from standby._data.observations import Addend, Exact
from standby._data.samples import SampleBatch
from standby._data.support import check_support
from standby._derivation import likelihood
from standby._derivation.formulas import BlockFormulas, exact
from standby._derivation.notation import Notation
from standby._derivation.numbers import value_of
from standby._derivation.targets import Stage, stage_formulas
from standby._errors import EstimationError, InputError
from standby._likelihood.likelihood import Likelihood, check_roles
from standby.symbolic._algebra import calculus
from standby.symbolic._algebra.helpers import Layers
from standby.symbolic._algebra.indexed import written_out
from standby.symbolic._algebra.kernels import Key
from standby.symbolic._algebra.primitives import Expr, plain
from standby.symbolic._formulas import lindley
from standby.symbolic._formulas.printed_sums import PrintedSums
from standby.symbolic._formulas.systems import Formulas, v

#: Integrals are split where either tail holds these chances, so that no peak is stepped over.
_CUT_CHANCES = [1e-20, 1e-5, 0.05]


class ModelFormulas:
    """R, the likelihood, the prior and their derivatives, each derived when first asked for."""

    def __init__(
        self,
        model: UserModel,
        title: str,
        roles: Sequence[str] | None = None,
        sums: PrintedSums | None = None,
        counts: Mapping[int, Expr] | None = None,
        symbols: Mapping[str, str] | None = None,
    ) -> None:
        self._named, self._title, self._counts = model._named, title, dict(counts or {})
        self._letters = Notation(self._named, symbols or {}, map(str, self._counts.values()))
        #: The symbol of each parameter, by its name in a fit.
        self.symbols = self._letters.parameters
        #: The unknown parameters.
        self.parameters = tuple(self.symbols.values())
        #: The variable of `densities` and of the integrals.
        self.variable = v
        self._distributions = BlockFormulas(self.symbols, self._counts, self._letters.inputs)
        #: The conditions of use, as far as they have been given.
        self._at = {name: x for law in laws_in(model) for name, x in law._at.items()}
        self._notation = {role: self._letters.sample(role) for role in self._named.roles}
        self._sums = sums and PrintedSums(*(f and f.xreplace(self._letters.renamed) for f in sums))
        self._layers = cache(Layers(self.parameters))
        self._asked_roles = roles
        self._samples: dict[str, SampleBatch] = {}
        self._prior: tuple[PriorLike] | None = None

    @cached_property
    def _stages(self) -> list[Stage]:
        stages, inputs = self._named.model._stages, self._letters.inputs
        at = {x: exact(x.at(self._at).item()) for x in inputs if x.condition in self._at}
        in_use = BlockFormulas(self.symbols, self._counts, inputs | at)
        distinct = {x: stage_formulas(x, in_use if at else self._distributions) for x in stages}
        return [distinct[each] for each in stages]

    @property
    def _is_chain(self) -> bool:
        return isinstance(self._named.model, StandbyChain)

    def _partials(self, expression: Expr) -> Callable[[Key], Expr]:
        return lambda key: calculus.partial(expression, tuple(self.parameters[i] for i in key))

    def _array(self, entry: Callable[[Key], Expr], rank: int) -> Expr:
        return calculus.symmetric(entry, len(self.parameters), rank)

    def _or_printed(self, derived: Expr, field: str) -> Expr:
        """With a symbol for n, the papers' sum is the only closed form."""
        printed = getattr(self._sums, field, None) if self._counts else None
        return printed if printed is not None and derived.has(sp.Integral) else derived

    @cached_property
    def reliability(self) -> Expr:
        """R, in closed form or as an unevaluated integral."""
        if self._is_chain:
            return 1 - self.failure_probability
        return self._or_printed(self._stages[0].reliability, "reliability")

    @cached_property
    def failure_probability(self) -> Expr:
        """1 - R."""
        if self._counts:
            return 1 - self.reliability
        return sp.Mul(*(stage.failure for stage in self._stages))

    @cached_property
    def marginals(self) -> tuple[Expr, ...]:
        """R(1), R(2), ...: the chance that each stage of a chain is the first to survive."""
        if not self._is_chain:
            return (self.reliability,)
        earlier = accumulate((stage.failure for stage in self._stages), mul, initial=1)
        return tuple(s.reliability * e for s, e in zip(self._stages, earlier, strict=False))

    @property
    def printed_sum(self) -> Expr | None:
        """A preset's R as its paper prints it. In floating point this can cancel to nonsense."""
        return None if self._sums is None else self._sums.reliability

    @cached_property
    def u(self) -> Expr:
        """The first derivatives of R."""
        return self._array(self._partials(self.reliability), 1)

    @cached_property
    def uu(self) -> Expr:
        """The second derivatives of R."""
        return self._array(self._partials(self.reliability), 2)

    @cached_property
    def _margin(self) -> Expr:
        if self._is_chain:
            raise EstimationError(
                "A chain has no mean remaining strength, because each stage meets its own stress. "
                "Derive one stage."
            )
        return self._or_printed(self._stages[0].margin, "margin")

    def _remaining(self, key: Key) -> Expr:
        margin, reliability = self._partials(self._margin), self._partials(self.reliability)
        return calculus.composed(truediv, [margin, reliability], key)

    @cached_property
    def mean_remaining_strength(self) -> Expr:
        """E[strength - stress | strength > stress]."""
        return self._remaining(())

    @cached_property
    def remaining_u(self) -> Expr:
        """The first derivatives of the mean remaining strength."""
        return self._array(self._remaining, 1)

    @cached_property
    def remaining_uu(self) -> Expr:
        """The second derivatives of the mean remaining strength."""
        return self._array(self._remaining, 2)

    @cached_property
    def densities(self) -> dict[str, Expr]:
        """The density of one value of each role, in `variable`."""
        return {role: self._of(role).pdf for role in self._named.roles}

    def _of(self, role: str) -> Formulas:
        return self._distributions.of(self._named.roles[role])

    @cached_property
    def total_density(self) -> Expr | None:
        """The density of active + spare in the model's outermost standby, if it has one."""
        standbys = (node for node in blocks_in(self._named.model) if node._adds_members)
        return next((self._distributions.of(standby).pdf for standby in standbys), None)

    @cached_property
    def roles(self) -> tuple[str, ...]:
        """The roles whose samples are in the log-likelihood."""
        chosen = self._samples or self._asked_roles
        return tuple(chosen or likelihood.default_roles(self._named, self._distributions))

    @property
    def samples(self) -> dict[str, tuple[Expr, Expr]]:
        """The symbols of each role's values, indexed from 1, and of their number."""
        return {} if self._samples else {role: self._notation[role] for role in self.roles}

    def _in_symbols(self, role: str) -> SampleBatch:
        return likelihood.in_symbols((Exact, self._notation[role][0][likelihood.INDEX], 1))

    @cached_property
    def _stand_in(self) -> Likelihood:
        """That of the given samples, or else one that has the same terms."""
        ones = SampleBatch.of(np.ones((1, 1)))
        return Likelihood(self._named, self._samples or dict.fromkeys(self.roles, ones))

    @cached_property
    def _addends(self) -> list[Addend]:
        samples = self._samples or {role: self._in_symbols(role) for role in self.roles}
        terms = self._stand_in.terms
        found = (each for term in terms for each in term.addends(samples, self._distributions))
        return [likelihood.with_conditions(each, self._letters.inputs) for each in found]

    def _likelihood(self, key: Key, *, layered: bool = False) -> Expr:
        """A derivative of the log-likelihood. If `layered`, its long parts keep their names."""
        symbols, sizes = tuple(self.parameters[i] for i in key), dict(self._notation.values())
        found = []
        for addend in self._addends:
            log = self._layers(calculus.log_of(addend.chance, signed=bool(key)))
            term = calculus.partial(log, symbols)
            found.append(likelihood.added_up(addend, term if layered else plain(term), sizes))
        return sp.Add(*found)

    @cached_property
    def log_likelihood(self) -> Expr:
        """The log-likelihood of the samples."""
        return self._likelihood(())

    @cached_property
    def score(self) -> Expr:
        """The first derivatives of the log-likelihood."""
        return self._array(self._likelihood, 1)

    @cached_property
    def hessian(self) -> Expr:
        """The second derivatives of the log-likelihood."""
        return self._array(self._likelihood, 2)

    @cached_property
    def L(self) -> Expr:
        """The third derivatives of the log-likelihood."""
        return self._array(self._likelihood, 3)

    @cached_property
    def sigma(self) -> Expr:
        """The inverse of minus the Hessian."""
        return calculus.inverse(-self.hessian)

    @cached_property
    def _priors(self) -> list[tuple[Expr, ...]]:
        return likelihood.symbolic_prior(self.parameters, self._named.domains, self._letters.unused)

    @property
    def hyperparameters(self) -> tuple[Expr, ...]:
        """The two constants of each parameter's prior, until `with_prior` fixes them."""
        return () if self._prior else tuple(c for _, *pair in self._priors for c in pair)

    @cached_property
    def log_prior(self) -> Expr:
        """The log prior, less its constant: gamma, normal or beta, by each parameter's range."""
        if self._prior is None:
            return sp.Add(*(form for form, *_ in self._priors))
        return likelihood.given_prior(self._stand_in, self.parameters, *self._prior)

    @cached_property
    def rho(self) -> Expr:
        """The first derivatives of the log prior."""
        return self._array(self._partials(self.log_prior), 1)

    def _lindley(self, value: Expr, u: Expr, uu: Expr) -> Expr:
        terms = dict(u=value, u_i=u, u_ij=uu, sigma=self.sigma, L=self.L, rho=self.rho)
        return written_out(lindley.mean, lindley.LINDLEY, terms, len(self.parameters))

    @cached_property
    def lindley(self) -> Expr:
        """Lindley's approximation to the posterior mean of R, about `fit.lindley().point`."""
        return self._lindley(self.reliability, self.u, self.uu)

    @cached_property
    def remaining_lindley(self) -> Expr:
        """The same for the mean remaining strength."""
        return self._lindley(self.mean_remaining_strength, self.remaining_u, self.remaining_uu)

    def _changed(self, **fields: object) -> Self:
        """A copy that derives its formulas again, but for its stages', which no field bears on."""
        other = copy.copy(self)
        for name in vars(self).keys() - {"_stages"}:
            if isinstance(getattr(type(self), name, None), cached_property):
                delattr(other, name)
        vars(other).update(fields)
        return other

    def with_data(self, /, **data: SampleLike) -> Self:
        """The same derivation with these samples, named as for `fit`, in the log-likelihood."""
        check_roles(self._named, list(data))
        samples = {role: one_sample(role, values) for role, values in data.items()}
        for role, sample in samples.items():
            check_support(role, self._named.roles[role], sample, given=data[role])
            is_zero = any((kind.values == 0).any() for kind in sample.observations)
            if self._named.roles[role]._may_be_absent and (is_zero or not sample.is_plain.all()):
                raise InputError(
                    f"{role} has a period with no load, or a censored one, and a derivation has no "
                    "term for those. The model can still be fitted to them."
                )
        for term in Likelihood(self._named, samples).terms:
            term.check(samples)
        return self._changed(_samples=samples)

    def with_prior(self, prior: PriorLike = None) -> Self:
        """The same derivation under a prior as `fit.lindley` takes it. None is the default."""
        other = self._changed(_prior=(prior,))
        _ = other.log_prior
        return other

    def evaluate(self, expression: Expr, values: Mapping[Any, float] | Sequence[float]) -> Any:
        """A float, or an array of them, at `fit.params` or at values in the order of `parameters`.

        Unlike `subs`, this takes the limit at equal rates, and no cancellation can spoil it.
        """
        numbers = self._numbers(values)
        is_array = isinstance(expression, sp.MatrixBase | sp.NDimArray)
        entries = sp.flatten(expression.tolist()) if is_array else [sp.sympify(expression)]
        shape = expression.shape if is_array else ()
        array = np.reshape(value_of(entries, numbers, lambda: self._cuts(numbers)), shape)
        return array[:, 0] if shape[1:] == (1,) and len(shape) == 2 else array[()]

    def _numbers(self, values: Mapping[Any, float] | Sequence[float]) -> dict[Expr, Expr]:
        if not isinstance(values, Mapping):
            if len(values) != len(self.parameters):
                raise InputError(
                    f"values has {len(values)} numbers, but needs one for each of "
                    f"{', '.join(self.symbols)}."
                )
            values = dict(zip(self.parameters, values, strict=True))
        inputs = self._letters.inputs.values()
        others = *self.parameters, *self.hyperparameters, *self._counts.values(), *inputs
        known = {str(symbol): symbol for symbol in others} | self.symbols
        if strays := [str(key) for key in values if str(key) not in known]:
            raise InputError(f"values names {strays[0]!r}, which is none of {', '.join(known)}.")
        numbers = {known[str(k)]: finite_number(f"values[{k!r}]", x) for k, x in values.items()}
        for (name, symbol), domain in zip(self.symbols.items(), self._named.domains, strict=True):
            if symbol not in numbers:
                raise InputError(f"values has no number for {name}. Give one for each parameter.")
            parameter("values", name, numbers[symbol], domain)
        return {symbol: exact(number) for symbol, number in numbers.items()}

    def _cuts(self, numbers: Mapping[Expr, Expr]) -> list[float]:
        """Where to split the integrals: at quantiles of each side, and at ends of supports."""
        theta = np.array([float(numbers[symbol]) for symbol in self.parameters])
        counts = {old: int(numbers.get(new, old)) for old, new in self._counts.items()}
        model = self._named.known(self._named.model, self._named.theta_of(theta))
        model = model._mapped(lambda value: value, lambda count: counts.get(count, count))
        blocks = {block for stage in model._stages for block in stage._sides}
        ends = (end(_CUT_CHANCES) for block in blocks for end in (block.ppf, block.isf))
        corners = (node.ppf([0, 1]) for node in blocks_in(model))
        return sorted({float(point) for points in (*ends, *corners) for point in points})
