"""Daniels' bundle: like members whose survivors share the load equally.

Under a total load x, each of the n - i + 1 strongest members bears b(i) = x / (n - i + 1) once
the others have failed. So the bundle fails if, for every i, at least i members are weaker than
b(i). That is the chance that order statistics stay under a boundary, for which Noé's recursion
(1972, Annals of Mathematical Statistics 43) has only positive terms.

Let v(i, j) be the chance that j given members are all weaker than b(i), and that the first i of
those conditions hold among them, divided by j!. With p = P(b(i - 1) < X ≤ b(i)),

    v(i, j) = Σ v(i - 1, j - d) p^d / d!   for j ≥ i,
    cdf = n! v(n, n),    sf = Σ n! / (n - k)! v(k, k) P(X > b(k + 1))^(n - k)   over k < n,

where k is the number that fail before the rest hold. The same with one member just at its b(i)
gives the density. Everything is held as a logarithm, so no tail underflows.
"""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import special

from standby._arrays import Floats, Real
from standby._blocks.base import Block, Deriver, Diagram, Formulas, Redundancy, Show
from standby._blocks.frozen import BlockLike
from standby._blocks.node import Binder, computed, count_of
from standby._blocks.parameters import count, text
from standby._blocks.structure import Assembly
from standby._distributions.base import POINT, Distribution, Tails, log_between
from standby._distributions.moving import displaced
from standby._distributions.order import LikeOrder
from standby._errors import InputError
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.float64 import HUGE
from standby._numerics.jets import LOG_ONE, LOG_ZERO, Jet
from standby._numerics.rows import chunks, point_by_point, side_by_side

#: The work grows a little faster than n², and R takes several seconds at this size.
MOST_SHARING = 2000
#: A run of up to so many steps is taken one by one. A longer one is cut into so many runs.
_RUN, _CUTS = 12, 5
#: These keep the temporaries in the processor's cache.
_TERMS_AT_ONCE, _STATES_AT_ONCE = 60_000, 150_000
#: With fewer points than this at a time, NumPy's calls cost more than their arithmetic.
_FEWEST_POINTS = 64
#: The least log of a levelled state for which what underflows beside it is negligible.
_LEAST_LOG = -600
_WEIGHTED_SUM = partial(np.einsum, "djkp,dkp->jkp")
#: The terms that are left out of a sum are below this share of the tolerance.
_NEGLIGIBLE = 1e-4
#: Where the sf is below this, the density is taken as its slope and not as that of the cdf.
_UPPER_TAIL = 1e-2
#: The ranks that are tried for a rough quantile, and the most corners that are marked.
_RANKS, _MOST_CORNERS = 24, 64
#: Members that are drawn at once. It bounds the memory.
_DRAWS_AT_ONCE = 2_000_000
_STILL = jets.constant(0.0)


class LoadSharing(Assembly):
    """The total load that n like members bear, when the survivors share it equally.

    It is the largest (n - i + 1) X(i), with the members X(i) in rising order. So a member whose
    strength is negative bears nothing, and the bundle's is negative only if every member's is.

    Parameters
    ----------
    member : block
        The strength of one member.

    >>> round(sb.LoadSharing(sb.Exponential(1), n=2).cdf(1), 6)
    0.342622
    """

    n = count_of("n", "The number of members.")

    def __init__(self, member: BlockLike, n: ArrayLike | None = None, *, name: str | None = None):
        self._build({}, {"n": _checked(n)}, self._blocks([member]), name)

    def _arguments(self) -> list[str]:
        return [repr(self.members[0]), f"n={text(self.n)}"]

    def _distribution(self, binder: Binder) -> Distribution:
        member = binder.distribution(self.members[0])
        return member if self.n == 1 else _Bundle(member, self.n)

    def _value(self, members: Sequence[Floats], rng: np.random.Generator | None = None) -> Floats:
        return _strength(members[0])

    @computed
    def _member_share(self) -> float:
        return float(1 / self.n)

    def _formulas(self, deriver: Deriver) -> Formulas:
        from standby.symbolic._formulas.systems import load_sharing

        return load_sharing(deriver.of(self.members[0]), self.n)

    def _diagram(self, show: Show) -> Diagram:
        return Diagram(f"{self.n:,} share the load", "parallel", self.members * self.n)

    @computed
    def _redundancy(self) -> Redundancy:
        return Redundancy("n", self.n, 1, rising=True, most=MOST_SHARING)

    def _resized(self, count: int) -> Block:
        return super()._resized(_checked(count))


def _checked(n: ArrayLike | None) -> Any:
    size = count("LoadSharing", "n", n)
    if np.max(size) > MOST_SHARING:
        raise InputError(
            f"LoadSharing: n is {np.max(size):,}, past the limit of {MOST_SHARING:,} members. The "
            "strength of so large a bundle is nearly normal: state it as a Normal."
        )
    return size


def _strength(members: Floats) -> Floats:
    """A bundle's strength from its members', which lie along the last axis."""
    found: Floats = (np.sort(members) * np.arange(members.shape[-1], 0, -1)).max(axis=-1)
    return found


class _Bundle(Distribution):
    """The strength of a bundle. `move` holds the derivatives of the point at which it is read."""

    def __init__(self, member: Distribution, n: int, move: Jet = _STILL) -> None:
        self.member, self.n, self.move = member, n, move
        self.lower, self.upper = (np.maximum(n * end, end) for end in (member.lower, member.upper))
        self.cost = n * (member.cost + 2 + n / 2)

    def _at(self, x: Floats, order: int, density: bool) -> list[Jet]:
        """Both log tails, or else the log density."""
        parts, x = [], np.broadcast_arrays(x, *self.move.terms.values())[0]
        rows = len(self.member.log_sf(x[:, :1], 0).value)
        for some in chunks(x.shape[1], _DRAWS_AT_ONCE // (rows * self.n * (1 + order) ** 2)):
            # Only the strongest member can bear a negative load, so then every b(i) is x.
            sharing = np.where(x[:, some, None] > 0, np.arange(self.n, 0, -1), 1)
            loads = (x[:, some, None] / sharing).reshape(len(x), -1)
            move = self.move.filled(x.shape).part(np.s_[:, some, None]) * (1 / sharing)
            member = displaced(self.member, move.map(lambda term: term.reshape(len(term), -1)))
            logs = list(member.tails(loads, order))
            if density:
                logs.append(member.log_pdf(loads, order) - np.log(sharing).reshape(len(x), -1))
            stacked = [
                log.filled((rows, loads.shape[1])).map(
                    lambda term: np.moveaxis(term.reshape(rows, -1, self.n), 2, 0)
                )
                for log in logs
            ]
            parts.append(
                point_by_point(
                    lambda logs: _Recursion(logs, order).results(),
                    stacked,
                    _STATES_AT_ONCE // (self.n * (1 + order)) + _FEWEST_POINTS,
                    leading=1,
                )
            )
        return [jets.stack(each, axis=1) for each in zip(*parts, strict=True)]

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return self._at(x, order, density=True)[0]

    def log_pdf_in_x(self, x: Floats, order: int) -> Jet:
        return self.displaced(jets.variable(0.0, POINT)).log_pdf(x, order)

    def displaced(self, move: Jet) -> Distribution:
        return _Bundle(self.member, self.n, move)

    def masses(self, x: Floats, order: int) -> Tails:
        below, above = self._at(x, order, density=False)
        return below, above

    def near_quantile(self, log_odds: Floats) -> Floats:
        # The bundle is at least as strong as each (n - i + 1) X(i), and seldom much stronger.
        spread = np.linspace(0, 1, _RANKS) ** 2 * (self.n - 1)
        bounds = [
            (self.n - i) * LikeOrder(self.member, i + 1, self.n).near_quantile(log_odds)
            for i in np.unique(spread.round().astype(int)).tolist()
        ]
        found: Floats = np.fmax.reduce(bounds)
        return found

    def corners(self) -> list[Jet]:
        sharing = range(self.n, 0, -1)[:_MOST_CORNERS]
        return [x * np.where(x.value > 0, k, 1) for x in self.member.corners() for k in sharing]

    def features(self) -> list[Real]:
        # Each b(i) passes the corners of a member's density at a total load of its own.
        upper = [self.member.upper] if np.isfinite(self.member.upper).all() else []
        found: list[Real] = [0.0] if np.any(self.lower < 0) else []
        if inner := [*upper, *self.member.features()]:
            corners = side_by_side(*inner)
            # The more members, the more those corners are smoothed away.
            sharing = range(self.n, 0, -1)[: _MOST_CORNERS // max(corners.shape[1], self.n // 8)]
            found += [np.maximum(corners * k, corners) for k in sharing]
        return found

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        rows, out = shape[0], np.empty(shape)
        for some in chunks(shape[1], _DRAWS_AT_ONCE // (rows * self.n)):
            members = self.member.sample((rows, (some.stop - some.start) * self.n), rng)
            out[:, some] = _strength(members.reshape(rows, -1, self.n))
        return out


class _Recursion:
    """The recursion for some points, from the log tails and perhaps density at each b(i).

    An array of states has axes (j, kind, point), where j starts from the number of the step. The
    kinds are v, and for the density its slope in x. Each member counts n-fold, which keeps the
    logarithms small and so their rounding too.
    """

    def __init__(self, logs: Sequence[Jet], order: int) -> None:
        self.n, self.points = logs[0].value.shape
        start = (end.filled((1, self.points)) for end in (LOG_ZERO, LOG_ONE))
        self.below, self.above = (jets.stack(pair) for pair in zip(start, logs, strict=False))
        self.at_x = logs[2] + np.log(self.n) if len(logs) > 2 else None
        self.order = order
        self.steps = self._between(slice(-1), slice(1, None))
        self.log_factorials = special.gammaln(np.arange(self.n + 1) + 1.0)[:, None, None]
        self.depth = np.log(ledger().accuracy.tolerance * _NEGLIGIBLE)
        #: The states v(k, k), from k = 0.
        self.stopped: list[Jet] = []

    def _between(self, start: int | slice, stop: int | slice) -> Jet:
        one, other = ((self.below.part(end), self.above.part(end)) for end in (start, stop))
        return log_between(one, other, self.order) + math.log(self.n)

    def _most_added(self, mass: Jet, stop: int, top: int) -> int:
        """How many of `top` members below b(stop) can matter in the last stretch of this mass.

        The conditions favour weak members, so their number is at most a binomial one.
        """
        shares = mass.value - np.log(self.n) - self.below.value[stop]
        mean = top * np.exp(np.fmax.reduce(shares, initial=-np.inf))
        counts = np.arange(top + 1)
        chances = special.xlogy(counts, mean) - mean - self.log_factorials[: top + 1, 0, 0]
        return int(counts[(chances > self.depth) | (counts <= mean + 1)][-1])

    def _added(self, states: Jet, first: int, mass: Jet, most: int, stop: int) -> Jet:
        """The states from j = `first`, after up to `most` more have fallen just below b(stop)."""
        length, order = len(states.value), self.order
        added = np.arange(min(most, length - 1), -1.0, -1.0)[:, None, None]
        weights = (
            jets.where(added == 0, LOG_ONE, mass * added)
            - self.log_factorials[len(added) - 1 :: -1]
        )
        # With no conditions v would be (n cdf)^j / j!, so a power of j levels it out. Where all
        # that matters then fits in float64, no term needs an exponential of its own.
        middle, rises = first + length / 2, np.arange(length)[:, None, None]
        slope = np.nan_to_num(self.below.value[stop] + np.log(self.n / middle), neginf=0)
        level = states - slope * rises, weights - slope * added
        tops = [np.maximum(each.value.max(axis=0), -HUGE) for each in level]
        free = rises * np.log(middle) - self.log_factorials[first : first + length]
        least = level[0].value[0, 0] - tops[0][0] - tops[1][0] + (free.min() - free[0, 0, 0])
        if np.all((least > _LEAST_LOG) | (tops[0][0] == -HUGE)):
            scaled, factors = (jets.exp(x - top, order) for x, top in zip(level, tops, strict=True))
            earlier = _shifted(scaled.filled(scaled.value.shape), len(added), 0.0)
            total = jets.bilinear(
                _WEIGHTED_SUM, earlier, factors.filled(weights.value.shape), order
            )
            scale: Floats = tops[0] + tops[1] + slope * rises
            return _log(total, order) + scale
        earlier, weights = _shifted(states, len(added), -np.inf), weights.part(np.s_[:, None])
        parts = [
            jets.log_sum(earlier.part(np.s_[:, some]) + weights, order)
            for some in chunks(length, _TERMS_AT_ONCE // earlier.value[:, 0].size)
        ]
        return jets.stack(parts)

    def _step(self, states: Jet, i: int) -> Jet:
        """From step i to the next."""
        self.stopped.append(states.part(slice(1)))
        mass = self.steps.part(i)
        most = self._most_added(mass, i + 1, i + len(states.value) - 1)
        after = self._added(states, i, mass, most, i + 1).part(slice(1, None))
        if self.at_x is None:
            return after
        # Exactly i members lie below b(i), and the next is just at b(i + 1).
        pivotal = states.part((slice(1), slice(1))) + self.at_x.part(i)
        pivotal = jets.stack([LOG_ZERO.filled(pivotal.value.shape), pivotal], axis=1)
        return jets.log_add(after, _padded(pivotal, 0, len(after.value) - 1), self.order)

    def _run(self, states: Jet, start: int, stop: int) -> Jet:
        """From one step to a later one. States that meet all those conditions go in one leap."""
        if stop - start <= _RUN:
            for i in range(start, stop):
                states = self._step(states, i)
            return states
        cuts = np.linspace(start, stop, min(_CUTS, (stop - start) // _RUN + 1) + 1).astype(int)
        for first, last in pairwise(cuts.tolist()):
            mass, safe = self._between(first, last), states.part(slice(last - first, None))
            most = self._most_added(mass, last, first + len(states.value) - 1)
            reach = min(most, len(safe.value))
            rest = self._run(_padded(states.part(slice(last - first)), 0, reach), first, last)
            rest = _padded(rest, 0, len(safe.value) - reach)
            states = jets.log_add(self._added(safe, last, mass, most, last), rest, self.order)
        return states

    def results(self) -> list[Jet]:
        """Both log tails, or else the log density."""
        n, order = self.n, self.order
        first = np.full((n + 1, 1 if self.at_x is None else 2, self.points), -np.inf)
        first[0, 0] = 0
        # The log of n! / (n - k)! / n^k.
        ways = np.cumsum(np.log(np.r_[n, n:0:-1] / n))[:, None, None]
        failed = (self._run(jets.constant(first), 0, n) + ways[-1]).part(0)
        stopped, holding = jets.stack(self.stopped) + ways[:-1], np.arange(n, 0.0, -1.0)[:, None]
        above = self.above.part(slice(1, None))
        held = jets.log_sum(stopped + (above * holding).part((slice(None), None)), order)
        if self.at_x is None:
            return [failed.part(0), held.part(0)]
        # The sums are cut short relative to the cdf, which is too coarse far in the upper tail.
        others = jets.where(holding == 1, LOG_ONE, above * (holding - 1)) + np.log(holding / n)
        leaving = jets.log_sum(stopped.part((slice(None), 0)) + others + self.at_x, order)
        upper = jets.log_subtract(leaving, held.part(1), order)
        return [jets.where(held.value[0] < np.log(_UPPER_TAIL), upper, failed.part(1))]


def _log(jet: Jet, order: int) -> Jet:
    """The log of numbers so small that their own powers, in its derivatives, would underflow."""
    size = np.where(jet.value > 0, jet.value, 1.0)
    return jets.log(jet.map(lambda term: term / size), order) + np.log(size)


def _shifted(states: Jet, count: int, nothing: float) -> Jet:
    """The states j - d along a new first axis, from d = count - 1 down to 0."""
    return _padded(states, count - 1, 0, nothing).map(
        lambda term: sliding_window_view(term, count, axis=0).transpose(3, 0, 1, 2)
    )


def _padded(states: Jet, before: int, after: int, nothing: float = -np.inf) -> Jet:
    """States with impossible ones at each end."""
    ends = (jets.constant(np.full((n, *states.value.shape[1:]), nothing)) for n in (before, after))
    return jets.stack([next(ends), states, next(ends)])
