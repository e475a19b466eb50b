"""What every distribution offers, and the quantile search that serves those with no formula."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from types import ModuleType
from typing import NamedTuple

import numpy as np
from scipy import special

from standby._arrays import Bools, Floats, Ints, Real
from standby._distributions.powers import Power
from standby._errors import InputError
from standby._expansions import Expansion
from standby._numerics import jets
from standby._numerics.accuracy import Accuracy, ledger
from standby._numerics.jets import LOG_ONE, LOG_ZERO, Jet
from standby._numerics.roots import find_root
from standby._numerics.rows import RowWise, side_by_side
from standby._numerics.span import Span

#: The log of the distribution function and of the survival function.
Tails = tuple[Jet, Jet]

#: The number of the point x, where it is a variable of a jet beside the parameters.
POINT = -1
#: Distributions are built before anyone asks for an order, so weights carry every derivative.
ORDER = 3
#: A distribution that costs more than this takes an integral for each point.
INTEGRAL_COST = 100
#: Roughly how many times one integral evaluates its integrand.
NODES_PER_INTEGRAL = 300.0
#: The miss in asinh(log odds) that ends a quantile search. The step that follows squares it.
PRECISE_QUANTILE = 1e-8
#: The same, for a point that only places nodes.
NEAR_QUANTILE = 1e-2
#: A search for a deeper log odds starts from this one, where `near_quantile` is still fair.
_DEEPEST_START = 50
#: The log odds between whose quantiles a large sample's are interpolated. Few draws lie beyond.
_GRID = np.linspace(-16, 16, 257)[None]
_MEDIAN = np.zeros((1, 1))
#: With no ends to measure from, a search is scaled to a start that is good to about this share.
_START_ERROR = 1e-3


class Selection(NamedTuple):
    """Says that a distribution always equals one of its members, chosen by their order alone."""

    members: "Sequence[Distribution]"
    #: How many independent copies there are of each.
    copies: int
    #: Whether it works, from how many copies of each member do.
    works: Callable[[Sequence[Ints]], Bools]
    #: The chance of that, from the chance for each member.
    chance: Callable[[Sequence[Expansion]], Expansion]


class Distribution(RowWise, ABC):
    """A distribution for each row of a batch. Points are 2-D, with one row or with all of them.

    Methods run inside `computing`, and return derivatives in the parameters up to `order`.
    """

    lower: Real
    upper: Real
    #: Roughly how many kernel evaluations one point takes.
    cost: float = 1.0
    #: The points that hold mass of their own, which the density leaves out.
    atoms: tuple[Real, ...] = ()
    #: Whether all its mass is at one number, which is then both `lower` and `upper`.
    is_fixed = False
    #: Whether its tails are sampled, so that R is best sampled too, and not integrated from them.
    is_sampled = False
    #: Whether it is a load that may not come at all, and the log chances of each outcome.
    may_be_absent, log_absent, log_present = False, LOG_ZERO, LOG_ONE
    #: Its generated formulas and their arguments, if it is of one family.
    kernels: ModuleType | None = None
    parameters: tuple[Jet, ...] = ()
    #: The last search for the quantiles that place nodes, which every structure round it asks for.
    _at_levels: tuple[Accuracy, Floats] | None = None

    @property
    def values(self) -> list[Floats]:
        """The values of its `parameters`."""
        return [parameter.value for parameter in self.parameters]

    @property
    def has_quantile(self) -> bool:
        """Whether it is of a family whose quantiles need no search."""
        return hasattr(self.kernels, "quantile")

    @property
    def present(self) -> "Distribution":
        """Its distribution, given that it is not absent."""
        return self

    @property
    def ranking(self) -> "tuple[Distribution, int, int]":
        """The member, n and rank of which it is an order statistic."""
        return self, 1, 1

    def with_members(
        self, change: "Callable[[Distribution], Distribution]"
    ) -> "Distribution | None":
        """The same of changed members, if a rising change is best made to each of them."""
        return None

    def power(self) -> Power | None:
        """How it reduces to the exponential, if it does."""
        return None

    def selection(self) -> Selection | None:
        """How it chooses among its members, if it does no more than that."""
        return None

    def components(self) -> "list[tuple[Distribution, Power]]":
        """The powers among which it chooses, if it is made of nothing else."""
        if power := self.power():
            return [(self, power)]
        selection = self.selection()
        found = [member.components() for member in selection.members] if selection else []
        return [each for some in found for each in some] if all(found) else []

    def mean_from(self, mean: "Callable[[Distribution, int], Jet]", order: int) -> Jet | None:
        """Its mean, if that follows from the means of its parts."""
        return None

    @abstractmethod
    def log_pdf(self, x: Floats, order: int) -> Jet:
        """The log density."""

    def log_pdf_in_x(self, x: Floats, order: int) -> Jet:
        """The log density, with the point as one more variable."""
        raise InputError(
            "An unknown shift or factor needs the derivatives of the block's density in x, and "
            f"{self._without_slopes} has none. Give loc or factor a value, or change the block."
        )

    _without_slopes = "a structure in this block"

    def masses(self, x: Floats, order: int) -> Tails:
        """The log mass below x and above it. Each is precise while it is the smaller.

        A distribution gives this or `tails`, and each then follows from the other.
        """
        return self.tails(x, order)

    def tails(self, x: Floats, order: int) -> Tails:
        """Both log tails, each to full relative precision."""
        below, above = self.masses(x, order)
        is_below = below.value < above.value
        return tails_from(jets.where(is_below, below, above), is_below, order)

    def log_sf(self, x: Floats, order: int) -> Jet:
        """The log survival function."""
        return self.tails(x, order)[1]

    def log_observed(self, x: Floats, order: int) -> Jet:
        """The log-likelihood of exact values: the log density, or the log chance of an atom."""
        return self.log_pdf(x, order)

    def is_absent(self, x: Floats) -> Bools:
        """Which measured values stand for no load, which data always write as 0."""
        absent: Bools = (x == 0) & (self.log_absent.value > -np.inf)
        return absent

    def quantile(self, log_odds: Floats) -> Floats:
        """The points at which cdf / sf has the given logarithm."""
        if log_odds.shape[1] <= 2 * _GRID.size:
            start = self.near_quantile(np.clip(log_odds, -_DEEPEST_START, _DEEPEST_START))
        else:
            # Many points, as in sampling, start so close that two steps finish them.
            known = self.quantile(_GRID)
            # Shrunk a little, so that the top of the grid falls in the last cell.
            place = np.interp(log_odds, _GRID[0], np.arange(_GRID.size) * (1 - 1e-12))
            cell, rows = place.astype(int), np.arange(len(known))[:, None]
            start = known[rows, cell] + (place - cell) * np.diff(known)[rows, cell]
        on_atom = np.full(start.shape, np.nan)
        for atom in map(np.atleast_2d, self.atoms):
            below, above = self.tails(side_by_side(np.nextafter(atom, -np.inf), atom), 0)
            before, after = np.hsplit(below.value - above.value, 2)
            reached = (before <= log_odds) | (atom == -np.inf)
            on_atom = np.where(reached & (log_odds <= after), atom, on_atom)
        sought = np.where(np.isnan(on_atom), log_odds, np.inf) if self.atoms else log_odds
        found = search_quantile(self, sought, PRECISE_QUANTILE, start)
        return np.where(np.isnan(on_atom), found, on_atom)

    def near_quantile(self, log_odds: Floats) -> Floats:
        """A cheap stand-in for `quantile`, good enough to place nodes."""
        if log_odds is ledger().accuracy.levels or log_odds is _MEDIAN:
            if self._at_levels is None or self._at_levels[0] is not ledger().accuracy:
                found = search_quantile(self, ledger().accuracy.levels, NEAR_QUANTILE)
                self._at_levels = ledger().accuracy, found
            found = self._at_levels[1]
            return found[:, [found.shape[1] // 2]] if log_odds is _MEDIAN else found
        return search_quantile(self, log_odds, NEAR_QUANTILE)

    def features(self) -> list[Real]:
        """Points round which the density may change sharply, unseen by the quantiles."""
        return []

    def corners(self) -> list[Jet]:
        """Points at which the density is not smooth, with their derivatives: here its ends."""
        return [jets.constant(end) for end in (self.lower, self.upper) if np.isfinite(end).any()]

    def displaced(self, move: Jet) -> "Distribution | None":
        """Itself as read at x + move, if its parts can each be read there."""
        return None

    def near_median(self) -> Floats:
        """Roughly its median, as a column."""
        return self.near_quantile(_MEDIAN)

    @cached_property
    def landmarks(self) -> Floats:
        """Points that span all but 1e-300 of the mass, with no feature hidden between two."""
        return side_by_side(
            self.near_quantile(ledger().accuracy.levels), *self.features(), *self.atoms
        )

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        """Random values."""
        return self.quantile(rng.logistic(size=shape))


def tails_from(tail: Jet, is_below: Bools, order: int) -> Tails:
    """Both tails, from one that is not close to 1."""
    other = jets.complement(tail, order)
    return jets.where(is_below, tail, other), jets.where(is_below, other, tail)


def tails_of_odds(log_odds: Jet, order: int) -> Tails:
    """Both tails, from log(cdf / sf)."""
    return jets.log_expit(log_odds, order), jets.log_expit(-log_odds, order)


def odds_at(score: Floats) -> Floats:
    """The log odds that a normal variable is below a score."""
    return np.asarray(special.log_ndtr(score) - special.log_ndtr(-score))


def score_at(log_odds: Floats) -> Floats:
    """The inverse of `odds_at`."""
    return np.asarray(-np.sign(log_odds) * special.ndtri_exp(special.log_expit(-np.abs(log_odds))))


def log_between(start: Tails, end: Tails, order: int) -> Jet:
    """The log mass between two points, from the tails at each."""
    # The difference is taken in whichever tail is the smaller, where it keeps its digits.
    early = end[0].value < start[1].value
    outer, inner = jets.where(early, end[0], start[1]), jets.where(early, start[0], end[1])
    return jets.log_subtract(outer, inner, order)


def search_quantile(
    distribution: Distribution, log_odds: Floats, tolerance: float, start: Floats | None = None
) -> Floats:
    """Solve asinh(log(cdf / sf)) = asinh(log_odds) in the coordinate u of the support.

    On those scales most distributions are nearly straight, which suits Newton's method.
    """
    span = Span(distribution.lower, distribution.upper)
    if start is not None and not (span.has_lower or span.has_upper):
        span.centre = np.nan_to_num(start, posinf=0, neginf=0)
        span.scale = np.where(span.centre == 0, 1.0, _START_ERROR * np.abs(span.centre))
    goal = np.arcsinh(log_odds)

    def miss_and_step(u: Floats) -> tuple[Floats, Floats]:
        x = span.point(u)
        below, above = (tail.value for tail in distribution.tails(x, 0))
        miss = np.arcsinh(below - above) - goal
        log_slope = distribution.log_pdf(x, 0).value + span.log_stretch(u) - below - above
        return miss, -miss * np.hypot(1, below - above) * np.exp(-log_slope)

    u = np.zeros_like(goal) if start is None else np.nan_to_num(span.coordinate(start))
    u = find_root(miss_and_step, u, span.limits(), tolerance, skip=~np.isfinite(goal))
    ends = np.where(log_odds < 0, distribution.lower, distribution.upper)
    return np.where(np.isinf(log_odds), ends, span.point(u))
