"""The log-likelihood of a test plan in symbols, before there are any data."""

from collections.abc import Callable, Mapping
from functools import cached_property

import sympy as sp

from standby._api.models import UserModel
from standby._data.observations import Addend, Exact
from standby._data.plan import Letters, Record, StatedPlan
from standby._data.samples import SampleBatch
from standby._derivation.estimates import EstimateFormulas
from standby._derivation.likelihood import INDEX, in_symbols
from standby._errors import InputError
from standby.symbolic._algebra.primitives import Expr


def _record(plan: int | StatedPlan, x: Expr, size: Expr, name: Callable[[str], str]) -> Record:
    """That of x[1], ..., x[size]. `name` gives the name of a new symbol from its letter."""
    if isinstance(plan, int):
        return [], f"`{size}` values"
    n, k, tau = (sp.Symbol(name(letter), positive=True) for letter in ("n", "k", "tau"))
    r = sp.IndexedBase(name("r"), real=True)
    return plan._in_symbols(Letters(x[INDEX], x[size], size, n, k, r[INDEX], tau))


def kinds(sizes: Mapping[str, int | StatedPlan]) -> tuple[object, ...]:
    """Equal for two sets of sizes whose log-likelihoods are the same in symbols."""

    def kind(plan: int | StatedPlan) -> object:
        try:
            return _record(plan, sp.IndexedBase("x"), sp.Symbol("N"), str)[1]
        except InputError:
            return plan

    return tuple((role, kind(plan)) for role, plan in sizes.items())


class PlannedFormulas(EstimateFormulas):
    """A model's formulas, with samples taken by plans. The log-likelihood is less a constant."""

    def __init__(
        self,
        model: UserModel,
        sizes: Mapping[str, int | StatedPlan],
        symbols: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(model, repr(model), list(sizes), symbols=symbols)
        self._sizes, self._records = sizes, dict[str, Record]()

    def _recorded(self, role: str) -> Record:
        if role not in self._records:
            block, (x, size) = self._named.roles[role], self._notation[role]
            if block._has_atoms or block._may_be_absent:
                raise InputError(
                    f"A value of {role} can equal a fixed number or be no load at all, and a "
                    "derivation has no term for those."
                )
            self._records[role] = _record(
                self._sizes[role], x, size, lambda letter: self._letters.beside(letter, x)
            )
        return self._records[role]

    @property
    def legend(self) -> str:
        """What the symbols of the samples stand for."""
        return " ".join(
            f"For {role}, `{self._notation[role][0]}` holds {self._recorded(role)[1]}."
            for role in self.roles
        )

    @cached_property
    def _addends(self) -> list[Addend]:
        """Items leave a planned test inside the support, so the cases outside it are dropped."""

        def inside(*cases: Expr) -> Expr:
            return sp.Piecewise(*(case for case in cases if case[0] not in (0, 1)))

        found = ((each, each.chance.replace(sp.Piecewise, inside)) for each in super()._addends)
        return [each._replace(chance=sp.powsimp(form, combine="exp")) for each, form in found]

    def _in_symbols(self, role: str) -> SampleBatch:
        return in_symbols((Exact, self._notation[role][0][INDEX], 1), *self._recorded(role)[0])
