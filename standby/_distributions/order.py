"""Values chosen by rank: those of series, parallel and k-out-of-n structures, and records."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from math import lgamma

import numpy as np
from scipy import special

from standby._arrays import Floats, Real
from standby._distributions.base import Distribution, Selection, Tails, tails_from
from standby._distributions.family import (
    FamilyDistribution,
    as_exponential,
    exponential_distribution,
)
from standby._distributions.fixed import FixedValue
from standby._distributions.moving import Composite
from standby._distributions.powers import Power, share_baseline
from standby._errors import InputError
from standby._expansions import at_least
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.jets import LOG_ONE, LOG_ZERO, Jet
from standby._numerics.rows import side_by_side
from standby.generated.kernels import algebra
from standby.generated.kernels.families import gamma
from standby.generated.kernels.stable import log1mexp

#: Each feature costs a panel, and among very many members no single one shapes the distribution.
_MOST_FEATURES = 400


def order_statistic(members: Sequence[Distribution], rank: int, n: int) -> Distribution:
    """The simplest distribution for n copies of one member, or for n listed members."""
    if n == 1:
        return members[0]
    if all(member.is_fixed for member in members):
        values = np.broadcast_arrays(*(member.lower for member in members))
        return members[0] if len(members) == 1 else FixedValue(_ranked(values, rank, n))
    like = all(member is members[0] for member in members)
    exponentials = [found for member in members if (found := as_exponential(member))]
    if rank == 1 and len(exponentials) == len(members):
        rates = [member.parameters[0] for member in exponentials]
        return exponential_distribution(rates[0] * n if like else reduce(Jet.__add__, rates))
    return LikeOrder(members[0], rank, n) if like else UnlikeOrder(members, rank)


def order_value(members: Floats, rank: int) -> Floats:
    """A system's value from its members', which lie along the last axis: the rank-th smallest."""
    return _ranked(np.moveaxis(members, -1, 0), rank, members.shape[-1])


def _ranked(values: Iterable[Floats], rank: int, n: int) -> Floats:
    """`order_value` of members that come one by one, so that a sample need not hold them all."""
    if rank in (1, n):
        return reduce(np.minimum if rank == 1 else np.maximum, values)
    ranked: Floats = np.partition(np.stack(list(values)), rank - 1, axis=0)[rank - 1]
    return ranked


def _selection(members: Sequence[Distribution], rank: int, n: int) -> Selection:
    needed = n - rank + 1
    copies, chance = n // len(members), partial(at_least, needed, n)
    return Selection(members, copies, lambda working: np.sum(working, 0) >= needed, chance)


def _power(members: Sequence[Distribution], rank: int, n: int) -> Power | None:
    """The first of several clocks on one baseline is such a clock too, and their rates add."""
    powers = [power for each in members if rank in (1, n) and (power := each.power())]
    if len(powers) < len(members) or rank != (n if powers[0].is_reversed else 1):
        return None
    if not (share_baseline(powers) and all(power.is_single for power in powers)):
        return None

    def log_rate(order: int) -> Jet:
        logs = (power.log_rate(order) for power in powers)
        return reduce(partial(jets.log_add, order=order), logs) + float(np.log(n / len(members)))

    return powers[0]._replace(log_rate=log_rate)


class LikeOrder(Composite):
    """An order statistic of identical members, at a cost that does not depend on n."""

    def __init__(self, member: Distribution, rank: int, n: int) -> None:
        self.members, self.rank, self.n = (member,), rank, n
        self.lower, self.upper, self.cost = member.lower, member.upper, member.cost + 2
        self.atoms = member.atoms

    @property
    def ranking(self) -> tuple[Distribution, int, int]:
        return self.member, self.n, self.rank

    def with_members(self, change: Callable[[Distribution], Distribution]) -> Distribution:
        return LikeOrder(change(self.member), self.rank, self.n)

    def power(self) -> Power | None:
        return _power(self.members, self.rank, self.n)

    def selection(self) -> Selection:
        return _selection(self.members, self.rank, self.n)

    def log_pdf(self, x: Floats, order: int) -> Jet:
        below, above = self.member.tails(x, order)
        # A tail that is raised to the power zero may itself be zero.
        tails = [below if self.rank > 1 else LOG_ONE, above if self.rank < self.n else LOG_ONE]
        ratio = jets.apply(algebra.order_density, tails, order, self.rank, self.n)
        return ratio + self.member.log_pdf(x, order)

    def tails(self, x: Floats, order: int) -> Tails:
        below, above = self.member.tails(x, order)
        if self.rank == 1:
            return jets.complement(above * self.n, order), above * self.n
        if self.rank == self.n:
            return below * self.n, jets.complement(below * self.n, order)
        # Only the smaller tail is computed. The upper one counts survivors instead of failures.
        median_level = (self.rank - 1 / 3) / (self.n + 1 / 3)
        is_below = below.value < np.log(median_level)
        count = np.where(is_below, self.rank, self.n - self.rank + 1)
        smaller = jets.where(is_below, below, above)
        tail = jets.apply(algebra.order_tail, [smaller], order, count, self.n)
        return tails_from(jets.settled(tail), is_below, order)

    def _member_odds(self, log_odds: Floats) -> Floats:
        """The level of a member at which the order statistic is at the given level."""
        if self.rank in (1, self.n):
            sign = 1 if self.rank == self.n else -1
            root: Floats = special.log_expit(sign * log_odds) / self.n
            odds: Floats = root - log1mexp(root)
            return sign * odds
        a = np.where(log_odds < 0, self.rank, self.n - self.rank + 1)
        b, tail = self.n + 1 - a, special.expit(-np.abs(log_odds))
        # Where the inverse fails, deep in a tail, the first term of its series is exact.
        leading = (np.log(tail * a) + special.betaln(a, b)) / a
        found = np.log(special.betaincinv(a, b, tail) / special.betainccinv(b, a, tail))
        lower_odds: Floats = np.where(np.isfinite(found), found, leading)
        return np.where(log_odds < 0, 1.0, -1.0) * lower_odds

    def quantile(self, log_odds: Floats) -> Floats:
        return self.member.quantile(self._member_odds(log_odds))

    def near_quantile(self, log_odds: Floats) -> Floats:
        return self.member.near_quantile(self._member_odds(log_odds))

    def features(self) -> list[Real]:
        reach = self.member.near_quantile(ledger().accuracy.levels[:, [0, -1]])
        return [*self.member.features(), reach]

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        # A few members are quicker to draw than one quantile at a beta-distributed level.
        if self.n <= 4 * self.member.cost + 12:
            draws = (self.member.sample(shape, rng) for _ in range(self.n))
            return _ranked(draws, self.rank, self.n)
        below, above = (rng.standard_gamma(k, shape) for k in (self.rank, self.n - self.rank + 1))
        return self.member.quantile(np.log(below / above))


class UnlikeOrder(Composite):
    """An order statistic of different members, by counting failures one member at a time."""

    def __init__(self, members: Sequence[Distribution], rank: int) -> None:
        self.members, self.rank = tuple(members), rank
        self.lower = self._kth([member.lower for member in members])
        self.upper = self._kth([member.upper for member in members])
        self.cost = sum(member.cost + 2 for member in members)
        self.atoms = tuple(atom for member in members for atom in member.atoms)

    def with_members(self, change: Callable[[Distribution], Distribution]) -> Distribution | None:
        return UnlikeOrder(list(map(change, self.members)), self.rank) if self.atoms else None

    def power(self) -> Power | None:
        return _power(self.members, self.rank, len(self.members))

    def selection(self) -> Selection:
        return _selection(self.members, self.rank, len(self.members))

    def _kth(self, values: Sequence[Real]) -> Floats:
        # Sorting puts a NaN last, so one member's failed search does not spoil a series.
        ranked: Floats = np.sort(np.stack(np.broadcast_arrays(*values)), axis=0)[self.rank - 1]
        return ranked

    def _count(self, x: Floats, order: int, density: bool) -> tuple[Jet, Jet, Jet]:
        """The log cdf, log sf and log pdf. Whichever are fewer are counted: failures or not."""
        from_above = self.rank > (len(self.members) + 1) / 2
        needed = len(self.members) - self.rank + 1 if from_above else self.rank
        # Along the first axis: the chance of exactly 0, 1, ... events, without and with a member
        # that fails at x itself.
        exactly = jets.constant(np.where(np.arange(needed) == 0, 0.0, -np.inf)[:, None, None])
        pivotal, reached = jets.constant(np.full((needed, 1, 1), -np.inf)), LOG_ZERO
        for member in self.members:
            event, no_event = member.tails(x, order)[:: -1 if from_above else 1]
            reached = jets.log_add(reached, exactly.part(-1) + event, order)
            if density:
                at_x = exactly + member.log_pdf(x, order)
                pivotal = jets.log_add(_advance(pivotal, event, no_event, order), at_x, order)
            exactly = _advance(exactly, event, no_event, order)
        short = exactly.part(0)
        for count in range(1, needed):
            short = jets.log_add(short, exactly.part(count), order)
        below, above = (short, reached) if from_above else (reached, short)
        return below, above, pivotal.part(-1)

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return self._count(x, order, density=True)[2]

    def masses(self, x: Floats, order: int) -> Tails:
        return self._count(x, order, density=False)[:2]

    def near_quantile(self, log_odds: Floats) -> Floats:
        return self._kth([member.near_quantile(log_odds) for member in self.members])

    def features(self) -> list[Real]:
        return member_features(self.members)

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        draws = (member.sample(shape, rng) for member in self.members)
        return _ranked(draws, self.rank, len(self.members))


def member_features(members: Sequence[Distribution]) -> list[Real]:
    """The features of a structure that is always as strong as one of these members."""
    points = side_by_side(*(member.landmarks for member in members))
    return [np.sort(points, axis=1)[:, :: 1 + points.shape[1] // _MOST_FEATURES]]


def _advance(counts: Jet, event: Jet, no_event: Jet, order: int) -> Jet:
    """The log chances of each count after one more member."""
    same = counts + no_event
    if len(counts.value) == 1:
        return same
    more = jets.log_add(same.part(slice(1, None)), counts.part(slice(-1)) + event, order)
    return jets.stack([same.part(slice(1)), more])


class RecordValue(Distribution):
    """The rank-th record of a sequence: an upper one if `side` is 1, and a lower one if it is 0.

    Its cumulative hazard is a sum of standard exponentials.
    """

    def __init__(self, member: Distribution, rank: int, side: int) -> None:
        self.member, self.rank, self.side = member, rank, side
        self.lower, self.upper, self.cost = member.lower, member.upper, member.cost

    def _hazard(self, x: Floats, order: int) -> Jet:
        tail: Jet = self.member.tails(x, order)[self.side]
        return -tail

    def log_pdf(self, x: Floats, order: int) -> Jet:
        density = self.member.log_pdf(x, order) - lgamma(self.rank)
        return density + jets.log(self._hazard(x, order), order) * (self.rank - 1)

    def masses(self, x: Floats, order: int) -> Tails:
        # A gamma with the hazard as its rate is below 1 when the record comes before x.
        scale = jets.exp(-jets.log(self._hazard(x, order), order), order)
        shape = jets.constant(self.rank)
        near, far = FamilyDistribution(gamma, [shape, scale]).tails(np.ones(x.shape), order)
        return (near, far) if self.side else (far, near)

    def quantile(self, log_odds: Floats) -> Floats:
        sign, tail = 2 * self.side - 1, special.expit(-np.abs(log_odds))
        near, far = special.gammaincinv(self.rank, tail), special.gammainccinv(self.rank, tail)
        hazard = np.where(sign * log_odds < 0, near, far)
        return self.member.quantile(sign * (hazard + log1mexp(-hazard)))


def record_value(member: Distribution, rank: int, lower: bool) -> Distribution:
    """The distribution of the rank-th record."""
    if member.atoms or member.may_be_absent:
        raise InputError("Ranked records need a block with no cap or floor, and no absent load.")
    return RecordValue(member, rank, int(not lower)) if rank > 1 else member
