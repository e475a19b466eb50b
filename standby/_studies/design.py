"""A study's checked arguments, and its division into tasks that give the same result anywhere."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from standby._api.models import UserModel
from standby._bayes.priors import JointPrior
from standby._blocks.auto import has_auto
from standby._checks import choice, generator, whole_number
from standby._data.plan import StatedPlan
from standby._data.samples import SampleBatch
from standby._errors import EstimationError, InputError, collecting_warnings
from standby._likelihood.combinations import combinations
from standby._likelihood.likelihood import Likelihood, check_roles
from standby._likelihood.terms import unknown_only_in
from standby._likelihood.terms.pairs import whole_roles
from standby._mle.estimate import Request
from standby._numerics.rows import chunks, take
from standby._reliability.quantities import QUANTITIES, RELIABILITY, REMAINING
from standby._studies.methods import PARTS, Entrant, checked_methods, names, teams
from standby._studies.outcomes import Outcomes, run_methods
from standby._studies.population import MOST_PARTS, Drawn, Population, Size

MOST_REPLICATIONS = 100_000_000
MOST_VALUES = 50_000_000
# Changing either of these changes the random numbers that a replicate gets.
_ROWS_A_BATCH = 1250
_VALUES_A_BATCH = 1_000_000
#: Slow work is cut finer, so that it can be shared out and its progress seen.
_ROWS_A_SLOW_TASK = 50
_SLOW_COST = 100
#: With up to so many parameters, a method that lays grids needs this many rows to hide its setup.
_FEW_PARAMETERS, _ROWS_A_GRID_TASK = 3, 625
#: A method is refused if it raises an error on each of this many data sets.
_TRIALS = 8


class Design:
    """What is drawn and what is estimated. It refuses a study that cannot run."""

    def __init__(
        self,
        model: UserModel,
        sizes: Mapping[str, Size],
        methods: Any = ("mle",),
        interval: Any = None,
        prior: Any = None,
        replications: int = 2500,
        rng: Any = 1,
        *,
        quantities: Any = None,
        confidence_level: float = 0.95,
        bound: str = "two-sided",
        fit: UserModel | None = None,
        options: Any = None,
    ) -> None:
        self.model, self.request = _known_model(model), Request.checked(confidence_level, bound)
        self.methods = checked_methods(methods, interval, self.request, prior, options)
        self.replications = whole_number("replications", replications, 2, MOST_REPLICATIONS)
        population = Population(model)
        self.sizes = _sizes(population.named.roles, sizes)
        self.fitted = _model_to_fit(fit, population, self.sizes)
        values = sum(population.count_values(*each) for each in self.sizes.items())
        if values > MOST_VALUES:
            raise InputError(
                f"sizes needs {values:,} values a replicate, past the limit of {MOST_VALUES:,}."
            )
        self._rows_a_batch = int(np.clip(_VALUES_A_BATCH // values, 1, _ROWS_A_BATCH))
        self._costly = max(map(population.cost, self.sizes)) > _SLOW_COST
        self.seed = _seed(rng)
        self._optional = quantities is None
        if self._optional:
            quantities = [RELIABILITY.name, REMAINING.name]
        parameters = () if has_auto(self.fitted) else self.fitted.parameters
        self.quantities = names("quantities", quantities, [*QUANTITIES, *parameters])
        self.truth: dict[str, float] = {}
        #: Why a method does not estimate a quantity, by their names.
        self.undefined: dict[tuple[str, str], str] = {}
        self._find_truth(population)
        for method in self.methods:
            try:
                self._try(method, population)
            except (InputError, EstimationError) as error:
                raise type(error)(f"The method {method.name!r} cannot run: {error}") from None

    def wanted(self, method: Entrant) -> list[str]:
        """The quantities that a method estimates."""
        return [name for name in self.quantities if (method.name, name) not in self.undefined]

    def _rows_a_task(self, method: Entrant) -> int:
        if self._costly:
            return _ROWS_A_SLOW_TASK
        if method.lays_grids and len(self.fitted._named.names) <= _FEW_PARAMETERS:
            return _ROWS_A_GRID_TASK
        return _ROWS_A_SLOW_TASK if method.is_slow else self._rows_a_batch

    def tasks(self) -> Iterator["Task"]:
        """The work, cut in a way that depends on no executor and, for a method, on no other."""
        for batch, span in enumerate(chunks(self.replications, self._rows_a_batch)):
            rows = span.stop - span.start
            for team in teams(self.methods):
                for some in chunks(rows, self._rows_a_task(team[0])):
                    yield Task(self, tuple(team), batch, rows, some)

    def data(
        self, population: Population, method: Entrant, rows: int, batch: int
    ) -> dict[str, Drawn]:
        """The samples of one batch, as a method sees them."""
        values, parts = population.draw(self.sizes, rows, self.seed, batch, self._separate)
        if method.method != PARTS:
            return values
        return {role: np.hstack(pieces) for role, pieces in parts.items()}

    @property
    def _separate(self) -> set[str]:
        """The roles that the fitted model makes dependent, and yet takes as separate tests."""
        named = self.fitted._named
        known = [stage for stage in named.dependent if not stage._is_paired]
        return {role for stage in known for role in whole_roles(stage, named.roles)[0]}

    def _find_truth(self, population: Population) -> None:
        for name in self.quantities:
            if name not in QUANTITIES:
                self.truth[name] = population.true_value(self.fitted._named, name)
                continue
            try:
                value = self.model._value(QUANTITIES[name])
                if np.isinf(value):
                    raise EstimationError("The true mean remaining strength is infinite.")
                self.truth[name] = value
            except EstimationError as error:
                self._leave_out(self.methods, name, error)

    def _leave_out(self, methods: tuple[Entrant, ...], quantity: str, error: Exception) -> None:
        self.undefined |= {(method.name, quantity): str(error) for method in methods}
        # Not every method estimates the parameters, but one must.
        is_spare = quantity not in QUANTITIES and any(
            quantity in self.wanted(m) for m in self.methods
        )
        is_spare |= self._optional and quantity != RELIABILITY.name
        if not (is_spare and all(map(self.wanted, methods))):
            raise error

    def _try(self, method: Entrant, population: Population) -> None:
        if method.method == PARTS:
            _require_parts(population, self.sizes)
        data, named = self.data(population, method, 1, 0), self.fitted._named
        check_roles(named, list(data))
        samples = {
            r: x if isinstance(x, SampleBatch) else SampleBatch.of(x) for r, x in data.items()
        }
        likelihood = Likelihood(named, samples)
        likelihood.require_data_for_every_parameter()
        if is_open := has_auto(self.fitted):
            combinations(likelihood)
        with collecting_warnings():
            JointPrior(likelihood, None if is_open else method.options.get("prior"))
        ordinary = type(self.fitted) is type(self.model) and not likelihood.thresholds
        if ordinary and not is_open and method.always_applies:
            return
        errors: dict[str, Any] = dict.fromkeys(self.wanted(method))
        for trial in range(_TRIALS):
            data = self.data(population, method, 1, trial)
            tried = run_methods(self.fitted, data, [(method, list(errors))], [self.seed])
            errors = {
                name: outcome.error or errors[name]
                for (_, name), outcome in tried.items()
                if outcome.failures.total()
            }
            if not errors:
                return
        for name, error in errors.items():
            if error:
                self._leave_out((method,), name, error)


@dataclass(frozen=True)
class Task:
    """Some methods on some rows of one batch. It draws its own data, so it is small to send."""

    design: Design
    methods: tuple[Entrant, ...]
    batch: int
    rows: int
    chosen: slice

    @property
    def size(self) -> int:
        """The number of replicates, times that of methods."""
        return int(self.chosen.stop - self.chosen.start) * len(self.methods)


def run_task(task: Task) -> Outcomes:
    """Do one task, in any thread or process."""
    design = task.design
    batch = design.data(Population(design.model), task.methods[0], task.rows, task.batch)
    data = {role: take(values, task.chosen) for role, values in batch.items()}
    wanted = [(method, design.wanted(method)) for method in task.methods]
    return run_methods(design.fitted, data, wanted, [design.seed, task.batch, task.chosen.start, 1])


def _known_model(model: Any) -> UserModel:
    if not isinstance(model, UserModel):
        raise InputError(
            f"model is {repr(model)[:60]}, but must be a StressStrength or a StandbyChain."
        )
    model._require_stress()
    if has_auto(model):
        raise InputError(
            "A study draws from the true model, which cannot hold an Auto. Give it families with "
            "values, and pass the model with Auto as `fit`."
        )
    if model._unknowns:
        raise InputError(
            f"A study draws from the true model, but this one has no value for "
            f"{', '.join(model.parameters)}. Give every parameter a value. To say which ones are "
            "estimated, pass a second model with unknowns as `fit`."
        )
    if model._shape:
        raise InputError(
            "model has array parameters or counts. Run one study for each, or use a study file, "
            "which takes a grid."
        )
    return model


def _model_to_fit(fit: Any, population: Population, sizes: Mapping[str, Size]) -> UserModel:
    if fit is None:
        fit = unknown_only_in(population.named, sizes)
        if not fit._unknowns:
            raise InputError(
                "The samples are of only SciPy distributions, whose parameters stay known. Use a "
                "family such as Weibull(2, 1), or pass a model with unknowns as `fit`."
            )
    if not isinstance(fit, UserModel):
        raise InputError(f"fit is {repr(fit)[:60]}, but must be a model with unknown parameters.")
    fit._require_stress()
    check_roles(fit._named, list(sizes))
    return fit


def _sizes(roles: Collection[str], sizes: Any) -> dict[str, Size]:
    if not isinstance(sizes, Mapping) or not sizes:
        raise InputError(
            f"sizes is {sizes!r}. Give the number of values by role, as in "
            f"{{'unit': 30, 'stress': 30}}. The roles are {', '.join(roles)}."
        )
    for role in sizes:
        choice("A role in sizes", role, roles)
    checked = {role: sizes[role] for role in roles if role in sizes}
    for role, size in checked.items():
        if not isinstance(size, StatedPlan):
            checked[role] = whole_number(f"sizes[{role!r}]", size, 1, MOST_VALUES)
    return checked


def _seed(rng: Any) -> int:
    random = generator(rng)
    # Below 2**53, a seed survives every reader of JSON.
    return int(rng if isinstance(rng, Integral) else random.integers(2**53))


def _require_parts(population: Population, sizes: Mapping[str, Size]) -> None:
    for term in population.joint_terms(sizes):
        raise InputError(f"These values have no parts, since {term.why_not_random}. Use 'mle'.")
    if all(population.count_parts(role) == 1 for role in population.named.roles):
        raise InputError("No value of this model is made of parts. Use 'mle'.")
    for role, size in sizes.items():
        if isinstance(size, StatedPlan):
            raise InputError(
                f"It measures every part of every value, which {size!r} for {role} does not. Give "
                "sizes for the parts themselves, and use 'mle'."
            )
        if population.count_parts(role) > MOST_PARTS:
            raise InputError(
                f"One value of {role} has more than the limit of {MOST_PARTS:,} parts. Give "
                "sizes for the parts themselves, and use 'mle'."
            )
