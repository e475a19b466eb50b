"""A test plan: how items are watched, and so what is recorded of them."""

from dataclasses import MISSING, dataclass, fields
from itertools import groupby
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from standby._arrays import Floats, Ints
from standby._checks import shown, whole_number
from standby._data.hazards import Survivors
from standby._data.observations import Exact, Observations, Seen
from standby._distributions.base import Distribution
from standby._distributions.intermittent import as_recorded
from standby._errors import InputError
from standby._stored import Stored

#: Sums of counts must stay whole in float64.
MOST_ITEMS = 10**15
#: A longer list in a plan's repr is written by its runs, if plan text can nest so many.
_LONGEST_LIST, _MOST_RUNS = 1000, 40


class Plan(Stored):
    """The bootstrap, the fit checks and studies draw new data sets by a plan."""

    _stored_under = "plan."

    @property
    def size(self) -> int:
        """How many items one test takes."""
        raise NotImplementedError

    def _draw(self, distribution: Distribution, tests: int, rng: np.random.Generator) -> Seen:
        """What so many new tests record, one a row. It runs inside `computing`."""
        raise NotImplementedError

    @property
    def _goes_by_order(self) -> bool:
        """Whether what it records depends only on the order of the values, and on no time."""
        return False

    def _cost(self, distribution: Distribution) -> int:
        """Roughly how many observations one test gives."""
        return self.size

    def _values(self, distribution: Distribution, tests: int, rng: np.random.Generator) -> Floats:
        """The value of every item, one test a row."""
        return as_recorded(distribution.sample((1, tests * self.size), rng)).reshape(tests, -1)


@dataclass(frozen=True)
class Complete(Plan):
    """Every item is tested until it fails, and its value is measured."""

    items: int
    _goes_by_order = True

    @property
    def size(self) -> int:
        return self.items

    def _draw(self, distribution: Distribution, tests: int, rng: np.random.Generator) -> Seen:
        return [Exact(self._values(distribution, tests, rng))]


class Letters(NamedTuple):
    """The SymPy symbols in which a plan states what it records."""

    #: The i-th of the values, the last of them, and their number.
    each: Any
    last: Any
    size: Any
    #: Two counts, a count for the i-th value, and a time.
    n: Any
    k: Any
    r: Any
    tau: Any


#: What is seen besides the values, as (kind, point, count), and what the letters stand for.
Record: TypeAlias = tuple[list[tuple[type[Observations], Any, Any]], str]


@dataclass(frozen=True, repr=False)
class StatedPlan(Plan):
    """A plan that users state. Its fields are its arguments, and its repr parses back."""

    #: The other arguments of a `Sample` that have a meaning beside it.
    _allows: ClassVar[tuple[str, ...]] = ()

    def _record(self, values: Floats, counts: Ints, seen: Seen) -> Seen:
        """The whole record of a test that saw these failures, which `seen` holds with no plan."""
        raise NotImplementedError

    def _in_symbols(self, x: Letters) -> Record:
        """The same for values that are symbols, so that a study's report can show its terms."""
        raise InputError(f"{self!r} has no log-likelihood in symbols.")

    @property
    def _why_inexact(self) -> str | None:
        """Why the total time on test of exponential lives is not gamma, if it is not."""
        return None

    @property
    def _why_unpooled(self) -> str | None:
        """Why its values, taken together, are not spread as a random sample is, if they are not."""
        return None

    def _expected(self, distribution: Distribution, levels: Floats, weights: Floats) -> Seen | None:
        """Weighted observations whose log-likelihood is its mean, given a rule for means."""
        return None

    def _keep(self, **checked: object) -> None:
        vars(self).update(checked)

    def _require_count(self, counts: Ints, least: int, most: int) -> None:
        if not least <= (found := int(counts.sum())) <= most:
            raise InputError(
                f"values holds {found:,} failures, but {self!r} has {'at most ' * (least < most)}"
                f"{most:,}. Give just those that were seen, or correct the plan."
            )

    def _text(self, longest: int) -> str:
        """As it is written, with runs as products in a list of more entries than `longest`."""
        arguments = []
        for field in fields(self):
            value = getattr(self, field.name)
            text = _listed(value, longest) if isinstance(value, tuple) else repr(value)
            if value != field.default:
                text = text.removesuffix(".0")
                arguments.append(text if field.default is MISSING else f"{field.name}={text}")
        return f"{type(self).__name__}({', '.join(arguments)})"

    def __repr__(self) -> str:
        return self._text(_LONGEST_LIST)


def _listed(values: tuple[object, ...], longest: int) -> str:
    runs = [(value, len(list(run))) for value, run in groupby(values)]
    short = " + ".join(f"[{value!r}]" + f"*{count}" * (count > 1) for value, count in runs)
    plain = repr(list(values))
    return min(plain, short, key=len) if len(values) > longest and len(runs) < _MOST_RUNS else plain


@dataclass(frozen=True)
class AfterEntry(Plan):
    """A test of items that have all passed one age or proof load."""

    plan: Plan
    entry: float

    @property
    def size(self) -> int:
        return self.plan.size

    def _cost(self, distribution: Distribution) -> int:
        return self.plan._cost(Survivors(distribution, self.entry))

    def _draw(self, distribution: Distribution, tests: int, rng: np.random.Generator) -> Seen:
        drawn = self.plan._draw(Survivors(distribution, self.entry), tests, rng)
        return [kind.entering(self.entry) for kind in drawn]


def item_count(label: str, value: object, least: int = 1, most: int = MOST_ITEMS) -> int:
    """A number of items in a plan."""
    return whole_number(label, value, least, most)


def truth_value(label: str, value: object) -> bool:
    """A flag of a plan."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{label} is {shown(value)}, but must be True or False.")
    return bool(value)
