"""Like units that all work, and draw on one stock of cold spares.

Each of the n positions is a renewal process. With T(k) the total of k lives, it has had exactly k
failures by x with chance p(k) = P(T(k) ≤ x < T(k + 1)). The system lives while all the positions
together have had at most s failures, one for each spare. Let q(j) be the chance that the other
n - 1 positions have had exactly j, which is p convolved with itself. Then, summing over j ≤ s,

    sf  = Σ q(j) P(T(s - j + 1) > x),
    cdf = Σ q(j) P(T(s - j + 1) ≤ x) + P(the others alone have had more than s),
    pdf = n Σ q(j) pdf of T(s - j + 1).

Every term is positive and is held as a logarithm, so both tails keep their digits.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from standby._arrays import Floats, Real
from standby._blocks.base import Block, Deriver, Diagram, Formulas, Redundancy, Show
from standby._blocks.frozen import BlockLike
from standby._blocks.node import Binder, child, computed, count_of
from standby._blocks.parameters import count, text
from standby._blocks.structure import Assembly
from standby._distributions.base import Distribution, Tails, log_between
from standby._distributions.changed import Truncation
from standby._distributions.family import as_exponential
from standby._distributions.moving import Composite
from standby._distributions.order import LikeOrder, order_statistic
from standby._distributions.standby import Sums
from standby._errors import InputError
from standby._expansions import Expansion, at_least
from standby._numerics import jets
from standby._numerics.jets import LOG_ONE, LOG_ZERO, Jet
from standby._numerics.rows import chunks

#: Each spare adds an integral to every point, and R takes several seconds at this size.
MOST_SPARES = 40
#: Exponential units need no integral.
MOST_EXPONENTIAL_SPARES = 1000
#: Each spare nests one more integral in the formulas.
MOST_DERIVED_SPARES = 3
#: A block that is negative more often than this is no model of a life.
_MOST_NEGATIVE = 0.01
#: The totals of more lives than this have no corner left that an integral could miss.
_MOST_CORNERED = 4
#: Lives that are drawn at once, which bounds the memory, and the most for one system.
_DRAWS_AT_ONCE, _MOST_DRAWN = 2_000_000, 2000


class SharedSpares(Assembly):
    """n like units that all work, with cold spares that replace whichever fails.

    The system ends at the first failure that finds no spare left. With no spare it is a `Series`,
    and with n = 1 a `ColdStandby`. Otherwise the order of failures matters, so a block that can be
    negative, such as a `Normal`, is taken given that it is positive.

    Parameters
    ----------
    block : block
        The life of one unit, at work or once it is fitted as a spare. Its role is "unit".
    n : int or array of int
        The number of units at work.
    spares : int or array of int
        The number of spares: at most 40, or 1,000 if the units are exponential.

    Examples
    --------
    >>> import standby as sb
    >>> pumps = sb.SharedSpares(sb.Weibull(1.8, 9000), n=2, spares=1)
    >>> round(pumps.sf(4000), 6)
    0.940801
    """

    block: Block = child(0, "One unit.")
    n = count_of("n", "The number of units at work.")
    spares = count_of("spares", "The number of spares.")

    def __init__(
        self, block: BlockLike, n: ArrayLike = 2, spares: ArrayLike = 1, *, name: str | None = None
    ) -> None:
        counts = {
            "n": count("SharedSpares", "n", n),
            "spares": count("SharedSpares", "spares", spares, least=0),
        }
        self._build({}, counts, self._blocks([block]), name)
        if np.max(self.spares) > self._most_spares:
            raise InputError(
                f"SharedSpares: spares is {np.max(self.spares):,}, past the limit of "
                f"{MOST_SPARES}, or {MOST_EXPONENTIAL_SPARES:,} for exponential units."
            )
        is_checked = self._is_pooled and not self.block._unknowns
        if is_checked and (negative := np.max(self.block.cdf(0))) > _MOST_NEGATIVE:
            raise InputError(
                f"SharedSpares needs lives, but {self.block!r} is negative with chance "
                f"{negative:.2g}. Use a positive family, or Truncated(block, low=0)."
            )

    @property
    def _is_pooled(self) -> bool:
        """Whether several positions compete for a spare."""
        return bool(np.any((self.n > 1) & (self.spares > 0)))

    @property
    def _is_memoryless(self) -> bool:
        return self.block._in_series[0]._is_exponential

    @property
    def _most_spares(self) -> int:
        return MOST_EXPONENTIAL_SPARES if self._is_memoryless else MOST_SPARES

    def _arguments(self) -> list[str]:
        return [repr(self.block), f"n={text(self.n)}", f"spares={text(self.spares)}"]

    def _distribution(self, binder: Binder) -> Distribution:
        life, sums = binder.distribution(self.block), Sums()
        if not self._is_pooled or as_exponential(life):
            # Every failure leaves the system as new, so it is a cold standby of whole series.
            return sums.whole((order_statistic([life], 1, self.n),) * (self.spares + 1))
        if np.any(life.lower < 0):
            life = Truncation(life, 0.0, np.inf)
        return _Pool([sums.whole((life,) * k) for k in range(1, self.spares + 2)], self.n)

    @computed
    def _copies(self) -> int:
        return int(self.n + self.spares)

    @computed
    def _member_share(self) -> float:
        return float(min(1, self.n / (self.spares + 1)))

    def _value(self, members: Sequence[Floats], rng: np.random.Generator | None = None) -> Floats:
        return _system_life(np.maximum(members[0], 0) if self._is_pooled else members[0], self.n)

    def _formulas(self, deriver: Deriver) -> Formulas:
        from standby.symbolic._formulas.changes import truncated
        from standby.symbolic._formulas.systems import Formulas, k_out_of_n, standby

        life, n, spares = deriver.of(self.block), deriver.count(self.n), self.spares
        if not self._is_pooled or self._is_memoryless:
            series = k_out_of_n([life], n, n, deriver.variable)
            return standby("SharedSpares", [series] * (spares + 1), 1, deriver.variable)
        if spares > MOST_DERIVED_SPARES:
            raise InputError(
                f"SharedSpares has {spares} spares, past the limit of {MOST_DERIVED_SPARES} for a "
                "derivation. The model can still be evaluated and fitted."
            )
        if life.lower.is_extended_negative:
            life = truncated(life, low=deriver.count(0))
        totals = [standby("", [life] * k, 1, deriver.variable) for k in range(1, spares + 2)]
        shortest = totals[spares // self.n]
        totals = [total.within(shortest.lower, shortest.upper) for total in totals]
        p = [totals[0].sf, *(longer.sf - total.sf for total, longer in pairwise(totals))]
        terms = list(zip(_power_series(p, n - 1), reversed(totals), strict=True))
        sf, pdf = sum(q * t.sf for q, t in terms), n * sum(q * t.pdf for q, t in terms)
        return Formulas(sf, pdf, shortest.lower, shortest.upper)

    def _exact_survival(self, members: Sequence[Expansion]) -> Expansion:
        if self._is_pooled and not self._is_memoryless:
            return super()._exact_survival(members)
        total = series = at_least(self.n, self.n, members).density()
        for _ in range(self.spares):
            total = total.convolved(series)
        return total.survival()

    def _diagram(self, show: Show) -> Diagram:
        at_work = Diagram(f"{self.n:,} at work", "series", self.members * self.n)
        caption = f"{self.spares:,} cold spare{'s' * (self.spares != 1)}, for any unit"
        return Diagram(caption, "switched", [at_work, *self.members * self.spares])

    @computed
    def _redundancy(self) -> Redundancy:
        return Redundancy("spares", self.spares, 0, rising=True, most=self._most_spares)

    def _resized(self, count: int) -> Block:
        return SharedSpares(self.block, self.n, count, name=self.name)


def _system_life(lives: Floats, n: int) -> Floats:
    """From the lives along the last axis: those of the n at work, and then the spares' in turn."""
    ends = lives[..., :n].copy()
    for spare in range(n, lives.shape[-1]):
        first = ends.argmin(axis=-1)[..., None]
        renewed = np.take_along_axis(ends, first, -1) + lives[..., spare, None]
        np.put_along_axis(ends, first, renewed, -1)
    found: Floats = ends.min(axis=-1)
    return found


def _power_series(p: Sequence[Any], power: Any) -> list[Any]:
    """The first coefficients of (Σ p(k) z^k)^power, by the binomial theorem about p(0)."""
    size = len(p)
    found, rest, ways = [0] * size, [1] + [0] * (size - 1), 1
    for m in range(size):
        found = [q + ways * p[0] ** (power - m) * r for q, r in zip(found, rest, strict=True)]
        rest = [sum(rest[i] * p[j - i] for i in range(j)) for j in range(size)]
        ways = ways * (power - m) / (m + 1)
    return found


class _Failures(NamedTuple):
    """The log chances that some positions have had exactly j failures, and more, along axis 0."""

    exactly: Jet
    more: Jet

    def joined(self, other: "_Failures", order: int) -> "_Failures":
        counts = range(len(self.exactly.value))
        exactly, more = (_stacked([self.mixed(x, j, order) for j in counts]) for x in other)
        return _Failures(exactly, jets.log_add(self.more, more, order))

    def mixed(self, logs: Jet, j: int, order: int) -> Jet:
        """The log of Σ P(exactly i) exp(logs[j - i])."""
        return jets.log_sum(self.exactly.part(np.s_[: j + 1]) + logs.part(np.s_[j::-1]), order)

    def repeated(self, times: int, order: int) -> "_Failures":
        if times == 1:
            return self
        half = self.repeated(times // 2, order)
        whole = half.joined(half, order)
        return whole.joined(self, order) if times % 2 else whole


def _stacked(logs: Sequence[Jet]) -> Jet:
    shape = np.broadcast_shapes(*(log.value.shape for log in logs))
    return jets.stack([log.filled((1, *shape)) for log in logs])


class _Pool(Composite):
    """The life of the system, whose members are the totals of 1 to s + 1 lives."""

    def __init__(self, totals: Sequence[Distribution], n: int) -> None:
        self.members, self.n, self.spares = tuple(totals), n, len(totals) - 1
        # When the spares are shared out evenly, some position gets only this many.
        shortest = totals[self.spares // n]
        self.lower, self.upper = shortest.lower, shortest.upper
        self.cost = sum(total.cost for total in totals)

    def _others(self, x: Floats, order: int) -> tuple[_Failures, Jet, Jet]:
        """The failures in n - 1 positions, and both log tails of each total."""
        tails = [total.tails(x, order) for total in self.members]
        steps = pairwise([(LOG_ONE, LOG_ZERO), *tails])
        exactly = _stacked([log_between(longer, total, order) for total, longer in steps])
        below, above = map(_stacked, zip(*tails, strict=True))
        return _Failures(exactly, below).repeated(self.n - 1, order), below, above

    def masses(self, x: Floats, order: int) -> Tails:
        others, *tails = self._others(x, order)
        below, above = (others.mixed(tail, self.spares, order) for tail in tails)
        return jets.log_add(below, others.more.part(self.spares), order), above

    def log_pdf(self, x: Floats, order: int) -> Jet:
        densities = _stacked([total.log_pdf(x, order) for total in self.members])
        others = self._others(x, order)[0]
        return others.mixed(densities, self.spares, order) + float(np.log(self.n))

    def near_quantile(self, log_odds: Floats) -> Floats:
        # It is over once so many positions have each had k failures, and seldom much sooner.
        bounds = [
            LikeOrder(total, rank, self.n).near_quantile(log_odds)
            for k, total in enumerate(self.members, start=1)
            if (rank := self.spares // k + 1) <= self.n
        ]
        found: Floats = np.fmin.reduce(np.broadcast_arrays(*bounds))
        return found

    def features(self) -> list[Real]:
        totals = self.members[:_MOST_CORNERED]
        ends = [end for total in totals for end in (total.lower, total.upper)]
        corners = [end for end in ends if np.any((self.lower < end) & (end < self.upper))]
        return [*corners, *(feature for total in totals for feature in total.features())]

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        rows, units, out = shape[0], self.n + self.spares, np.empty(shape)
        if units > _MOST_DRAWN:
            return super().sample(shape, rng)
        for some in chunks(shape[1], _DRAWS_AT_ONCE // (rows * units)):
            lives = self.members[0].sample((rows, (some.stop - some.start) * units), rng)
            out[:, some] = _system_life(lives.reshape(rows, -1, units), self.n)
        return out
