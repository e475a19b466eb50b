"""The distributions of cold and warm standby, put together from sums and mixtures."""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from operator import and_

import numpy as np

from standby._arrays import Bools, Floats, Real
from standby._distributions.base import ORDER, Distribution, Tails
from standby._distributions.changed import affine
from standby._distributions.convolution import Convolution, mass_between
from standby._distributions.family import (
    ExponentialTotal,
    FamilyDistribution,
    as_exponential,
    exponential_distribution,
)
from standby._distributions.intermittent import with_absence
from standby._distributions.mixture import Mixture
from standby._distributions.moving import Composite
from standby._distributions.table import Table, affordable
from standby._numerics import jets
from standby._numerics.float64 import HUGE, TINY
from standby._numerics.jets import LOG_ONE, Jet
from standby.generated.kernels.families import gamma

#: A mixture of gammas costs one part for each spare, so a longer run of spares is halved instead.
_MOST_ERLANGS = 1000

_Run = tuple[Distribution, ...]


def standby_value(lives: Sequence[Floats], takes_over: Sequence[Bools | bool]) -> Floats:
    """The first life, plus each later one while every take-over up to it has succeeded."""
    total = lives[0]
    for life, reached in zip(lives[1:], accumulate(takes_over, and_), strict=True):
        total = total + (life if reached is True else np.where(reached, life, 0.0))
    return total


def _log_switch(switch: Jet) -> Jet | None:
    """The log chance of a good switch-over, kept just under zero; None if it cannot fail."""
    if len(switch.terms) == 1 and np.all(switch.value == 1):
        return None
    log = jets.log(switch, ORDER)
    log.terms[()] = np.clip(log.value, -HUGE, -TINY)
    return log


class Sums:
    """Totals of runs of parts. Halving and remembering them makes k like spares cost log k."""

    def __init__(self, log_switch: Jet | None = None) -> None:
        self.log_switch = log_switch or LOG_ONE
        self._whole: dict[_Run, Distribution] = {}
        self._broken: dict[_Run, Distribution] = {}
        self.cheap = cache(affordable)

    def add(self, first: Distribution, second: Distribution) -> Distribution:
        for part, rest in ((first, second), (second, first)):
            if part.is_fixed:
                return affine(rest, loc=jets.constant(part.lower))
            if part.atoms and isinstance(part, Mixture):
                totals = (self.add(each, rest) for each in part.members)
                return Mixture(list(zip(part.log_weights, totals, strict=True)))
        for load, rest in ((first, second), (second, first)):
            if load.may_be_absent:
                # A load that does not come adds nothing.
                both = self.add(load.present, rest)
                total = Mixture([(load.log_absent, rest), (load.log_present, both)])
                return with_absence(total, [rest])
        one, other = as_exponential(first), as_exponential(second)
        if one and other:
            return ExponentialTotal(one, other)
        return Convolution(self.cheap(first), self.cheap(second))

    @staticmethod
    def _split(parts: _Run) -> tuple[_Run, _Run]:
        changes = [i for i in range(1, len(parts)) if parts[i] is not parts[i - 1]]
        if changes:
            # Near the middle, and at an even place, so that exponentials pair up in closed form.
            cut = min(changes, key=lambda i: (abs(2 * i - len(parts)) // 3, i % 2))
        else:
            cut = 1 << ((len(parts) - 1).bit_length() - 1)
        return parts[:cut], parts[cut:]

    def whole(self, parts: _Run) -> Distribution:
        """The total when every part is used."""
        if len(parts) == 1:
            return parts[0]
        if parts not in self._whole:
            like = as_exponential(parts[0]) if len(set(parts)) == 1 else None
            if like and len(parts) > 2:
                mean = jets.exp(-jets.log(like.parameters[0], ORDER), ORDER)
                self._whole[parts] = FamilyDistribution(gamma, [jets.constant(len(parts)), mean])
            else:
                self._whole[parts] = self.add(*map(self.whole, self._split(parts)))
        return self._whole[parts]

    def log_breaks(self, switches: int) -> Jet:
        """The log chance that one of so many switch-overs fails."""
        return jets.complement(self.log_switch * switches, ORDER)

    def broken(self, parts: _Run) -> Distribution:
        """The total, given that the switch-over after one of these parts fails."""
        if len(parts) == 1:
            return parts[0]
        if parts not in self._broken:
            head, tail = self._split(parts)
            early = self.log_breaks(len(head))
            late = self.log_switch * len(head) + self.log_breaks(len(tail))
            given = self.log_breaks(len(parts))
            through_head = self.add(self.whole(head), self.broken(tail))
            self._broken[parts] = Mixture(
                [(early - given, self.cheap(self.broken(head))), (late - given, through_head)]
            )
        return self._broken[parts]


def cold_standby(parts: Sequence[Distribution], switch: Jet) -> Distribution:
    """The total of the parts, up to the first switch-over that fails."""
    log_switch, run = _log_switch(switch), tuple(parts)
    sums, switches = Sums(log_switch), len(run) - 1
    if log_switch is None:
        return sums.whole(run)
    if 1 < switches <= _MOST_ERLANGS and len(set(run[1:])) == 1 and as_exponential(run[1]):
        # However many like exponential spares are used, their total is gamma: one table serves.
        weights = [log_switch * used + sums.log_breaks(1) for used in range(switches - 1)]
        weights.append(log_switch * (switches - 1))
        spares = Mixture([(w, sums.whole(run[1 : used + 2])) for used, w in enumerate(weights)])
        total = sums.add(run[0], Table(spares, smooth=True))
        return Mixture([(sums.log_breaks(1), run[0]), (log_switch, total)])
    early = sums.log_breaks(switches), sums.broken(run[:-1])
    return Mixture([early, (log_switch * switches, sums.whole(run))])


class _Thinned(Composite):
    """The share of the active part's lives in which the spare takes over, or in which it cannot."""

    def __init__(
        self, active: Distribution, dormant: Distribution, log_switch: Jet, takes_over: bool
    ) -> None:
        self.members, self.log_switch, self.takes_over = (active, dormant), log_switch, takes_over
        self.lower, self.upper, self.cost = active.lower, active.upper, active.cost + dormant.cost

    def log_pdf(self, x: Floats, order: int) -> Jet:
        active, dormant = self.members
        share = dormant.log_sf(x, order) + self.log_switch
        share = share if self.takes_over else jets.complement(share, order)
        return active.log_pdf(x, order) + share

    def displaced(self, move: Jet) -> None:
        """Its tails are integrals, which need its members at other points too."""

    def masses(self, x: Floats, order: int) -> Tails:
        return mass_between(self, -np.inf, x, order), mass_between(self, x, np.inf, order)

    def near_quantile(self, log_odds: Floats) -> Floats:
        active, dormant = self.members
        rows = np.zeros_like(self.log_switch.value + dormant.landmarks[:, :1])
        return active.near_quantile(log_odds) + rows

    def features(self) -> list[Real]:
        active, dormant = self.members
        return [*active.features(), dormant.landmarks]


class _Relieved(Convolution):
    """The total when the spare takes over. Its mass is below 1, so each side needs its integral."""

    def masses(self, x: Floats, order: int) -> Tails:
        return self._mass(x, np.True_, order), self._mass(x, np.False_, order)


class _WarmStandby(Mixture):
    """A warm standby of any distributions."""

    def __init__(
        self, active: Distribution, spare: Distribution, dormant: Distribution, log_switch: Jet
    ) -> None:
        self.lives, self.log_switch = (active, spare, dormant), log_switch
        active, spare, dormant = map(affordable, self.lives)
        alone, relieved = (_Thinned(active, dormant, log_switch, flag) for flag in (False, True))
        total = Sums().add(relieved, spare) if spare.atoms else _Relieved(relieved, spare)
        super().__init__([(LOG_ONE, alone), (LOG_ONE, total)])

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        active, spare, dormant = (life.sample(shape, rng) for life in self.lives)
        takes_over = (dormant > active) & (rng.random(shape) < np.exp(self.log_switch.value))
        return standby_value([active, spare], [takes_over])


def warm_standby(
    active: Distribution, spare: Distribution, dormant: Distribution, switch: Jet
) -> Distribution:
    """The active life, plus the spare's if it is still there and the switch-over succeeds."""
    log_switch = _log_switch(switch)
    working, waiting = as_exponential(active), as_exponential(dormant)
    if not (working and waiting):
        return _WarmStandby(active, spare, dormant, log_switch or LOG_ONE)
    # Whichever of two exponential lives ends first, the other starts afresh.
    rates = working.parameters[0], waiting.parameters[0]
    first_event, sums = exponential_distribution(rates[0] + rates[1]), Sums()
    log_total = jets.log(first_event.parameters[0], ORDER)
    active_first, spare_first = (jets.log(rate, ORDER) - log_total for rate in rates)
    outcomes = [
        (spare_first, sums.add(first_event, active)),
        (active_first + (log_switch or LOG_ONE), sums.add(first_event, spare)),
    ]
    if log_switch is not None:
        outcomes.append((active_first + jets.complement(log_switch, ORDER), first_event))
    return Mixture(outcomes)
