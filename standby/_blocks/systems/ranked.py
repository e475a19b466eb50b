"""Series, parallel and k-out-of-n: structures that are as strong as one of their members."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from standby._arrays import Floats
from standby._blocks.base import Block, Deriver, Diagram, Formulas, Redundancy, Show
from standby._blocks.frozen import BlockLike
from standby._blocks.node import Binder, computed, count_of
from standby._blocks.parameters import count, text
from standby._blocks.structure import Assembly
from standby._distributions.base import Distribution
from standby._distributions.order import order_statistic, order_value
from standby._errors import InputError
from standby._expansions import Expansion, at_least

#: Unlike members are counted one at a time, and each step handles every count up to the rank.
MOST_UNLIKE = 2000
MOST_COUNTING_STEPS = 50_000
#: A last member that is an int up to this is more likely a count that has lost its `n=`.
_LIKELY_COUNT = 20


def _looks_like_count(member: object) -> bool:
    return type(member) is int and 0 < member <= _LIKELY_COUNT


class Ranked(Assembly):
    """A block whose value is the rank-th smallest of its members' values."""

    _allows_atoms = _admits_absence = True
    #: That of its diagram, with its counts in braces.
    _caption: ClassVar[str]
    _wiring: ClassVar[Literal["series", "parallel"]] = "parallel"
    #: Whether it grows stronger with n.
    _gains_from_n: ClassVar[bool]
    n = count_of("n", "The number of members.")

    def _arrange(
        self, given: Sequence[BlockLike], n: ArrayLike | None, name: str | None, **level: Any
    ) -> None:
        owner = type(self).__name__
        if len(given) > 1 and _looks_like_count(given[-1]):
            raise InputError(
                f"{owner} takes its counts by name, as in {owner}(block, n=3). For a member whose "
                f"value is fixed at {given[-1]}, write {given[-1]}.0."
            )
        members = self._blocks(given)
        if not members:
            raise InputError(f"{owner} needs a block and n=, or several blocks.")
        size = count(owner, "n", len(members) if n is None else n)
        if len(members) > 1 and np.any(size != len(members)):
            raise InputError(
                f"{owner}: n is {n!r}, but {len(members)} members are listed. Give one block "
                "with n=, or list the members and leave n out."
            )
        counts = {label: count(owner, label, value, size) for label, value in level.items()}
        if all(member is members[0] for member in members):
            members = members[:1]
        self._build({}, counts | {"n": size}, members, name)
        steps = size * np.max(np.minimum(self._rank, size - self._rank + 1))
        is_large = len(members) > MOST_UNLIKE or np.any(steps > MOST_COUNTING_STEPS)
        if is_large and len(set(members)) > 1:
            raise InputError(
                f"{owner} is past the limit for unlike members: {MOST_UNLIKE:,} of them, and "
                f"{MOST_COUNTING_STEPS:,} for n times the smaller of k and n - k + 1. Give like "
                "members as one block with n=."
            )

    def _needed(self, n: Any, count: Callable[[Any], Any]) -> Any:
        """How many of n members must work. `count` turns a count of its own into n's type."""
        raise NotImplementedError

    @property
    def _rank(self) -> Any:
        return self.n - self._needed(self.n, lambda number: number) + 1

    def _distribution(self, binder: Binder) -> Distribution:
        return order_statistic(list(map(binder.distribution, self.members)), self._rank, self.n)

    def _arguments(self) -> list[str]:
        counts = [f"{label}={text(value)}" for label, value in self._counts.items()]
        *others, last = map(repr, self.members)
        if others and last.isdigit() and _looks_like_count(int(last)):
            last += ".0"
        return [*others, last, *(counts if self._has_like_members else counts[:-1])]

    @property
    def _component(self) -> Block:
        return self.members[0]._component if self._has_like_members else self

    @property
    def _in_series(self) -> tuple[Block, int]:
        if not (self._has_like_members and self._rank == 1):
            return self, 1
        component, count = self.members[0]._in_series
        return component, count * self.n

    @computed
    def _links(self) -> tuple[Block, ...]:
        return self.members if self._rank == 1 else ()

    def _value(self, members: Sequence[Floats], rng: np.random.Generator | None = None) -> Floats:
        return order_value(np.concatenate(members, axis=-1), self._rank)

    def _reach(self) -> tuple[float, float]:
        return self.members[0]._reach() if self._has_like_members else super()._reach()

    def _formulas(self, deriver: Deriver) -> Formulas:
        from standby.symbolic._formulas.systems import k_out_of_n

        count = deriver.count if self._has_like_members else int
        members, n = list(map(deriver.of, self.members)), count(self.n)
        return k_out_of_n(members, self._needed(n, count), n, deriver.variable)

    def _exact_survival(self, members: Sequence[Expansion]) -> Expansion:
        return at_least(self._needed(self.n, int), self.n, members)

    def _diagram(self, show: Show) -> Diagram:
        return Diagram(
            self._caption.format(**self._counts), self._wiring, self.members * self._copies
        )

    @computed
    def _redundancy(self) -> Redundancy | None:
        least = next((x for label, x in self._counts.items() if label != "n"), 1)
        return (
            Redundancy("n", self.n, least, self._gains_from_n) if self._has_like_members else None
        )


class Series(Ranked):
    """As strong as its weakest member: `Series(block, n=3)` or `Series(a, b, c)`.

    >>> round(sb.Series(sb.Exponential(1), sb.Weibull(2, 3)).sf(1), 4)
    0.3292
    """

    _caption, _wiring = "series of {n:,}", "series"
    _gains_from_n = False

    def __init__(self, *members: BlockLike, n: ArrayLike | None = None, name: str | None = None):
        self._arrange(members, n, name)

    def _needed(self, n: Any, count: Callable[[Any], Any]) -> Any:
        return n


class Parallel(Ranked):
    """As strong as its strongest member: `Parallel(block, n=3)` or `Parallel(a, b, c)`.

    >>> round(sb.Parallel(sb.Normal(0, 1), n=3).sf(0), 4)
    0.875
    """

    _caption = "{n:,} in parallel"
    _gains_from_n = True

    def __init__(self, *members: BlockLike, n: ArrayLike | None = None, name: str | None = None):
        self._arrange(members, n, name)

    def _needed(self, n: Any, count: Callable[[Any], Any]) -> Any:
        return 1


class KOutOfN(Ranked):
    """Works while k members work: `KOutOfN(block, k=2, n=3)` or `KOutOfN(a, b, c, k=2)`.

    Parameters
    ----------
    k : int or array of int
        How many members must work.

    >>> round(sb.KOutOfN(sb.Exponential(1), k=2, n=3).sf(0.1), 4)
    0.9746
    """

    _caption = "{k:,} of {n:,} must work"
    _gains_from_n = True
    k = count_of("k", "How many members must work.")

    def __init__(
        self,
        *members: BlockLike,
        k: ArrayLike | None = None,
        n: ArrayLike | None = None,
        name: str | None = None,
    ) -> None:
        self._arrange(members, n, name, k=k)

    def _needed(self, n: Any, count: Callable[[Any], Any]) -> Any:
        return count(self.k)


class OrderStatistic(Ranked):
    """The rank-th smallest of n values: `OrderStatistic(block, rank=2, n=5)`.

    Parameters
    ----------
    rank : int or array of int
        1 for the smallest, n for the largest.

    >>> round(sb.OrderStatistic(sb.Normal(0, 1), rank=2, n=5).cdf(0), 4)
    0.8125
    """

    _caption = "rank {rank:,} of {n:,}, smallest first"
    _gains_from_n = False
    rank = count_of("rank", "1 for the smallest, n for the largest.")

    def __init__(
        self,
        *members: BlockLike,
        rank: ArrayLike | None = None,
        n: ArrayLike | None = None,
        name: str | None = None,
    ) -> None:
        self._arrange(members, n, name, rank=rank)

    def _needed(self, n: Any, count: Callable[[Any], Any]) -> Any:
        return n - count(self.rank) + 1
