"""Totals: values of a cold standby whose parts are seen only through their sum."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Self

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._blocks.base import Block, blocks_in
from standby._blocks.node import Node
from standby._blocks.parameters import Unknown
from standby._likelihood.axes import Axes
from standby._likelihood.naming import NamedModel
from standby._likelihood.symmetry import Symmetry
from standby._likelihood.terms.base import Samples
from standby._likelihood.terms.items import Items
from standby._likelihood.terms.totals_scan import scan_totals
from standby._likelihood.terms.totals_table import tabulated_totals
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby.generated.kernels import coordinates

#: Beyond these log odds, one part of a total is negligible and the likelihood may be level.
_NEGLIGIBLE_SHARE = 15.0
#: Rates whose logs are closer than this are equal: the peak is too flat there to part them.
_TIE = 1e-5
#: Log odds at which both parts still matter, from which an interval can start.
_CLEAR_SHARE = 2.0
_NO_SPARE = (
    "The totals fit best if one part adds nothing, so its rate is only known to be very large. R "
    "and its default interval hold, but that rate and its standard error mean nothing."
)


class Totals(Items):
    """Independent items whose block holds such standbys."""

    @classmethod
    def find(cls, named: NamedModel, roles: Sequence[str]) -> Iterator[Self]:
        hidden = find_symmetries(named, roles)
        for term in super().find(named, roles if hidden else ()):
            term.symmetries = tuple(each for each in hidden if each.standby in term.block._walk())
            pairs = [each.standby for each in term.symmetries if isinstance(each, ExponentialPair)]
            term.is_understood = term.block._component in pairs
            if term.symmetries:
                yield term

    def is_scanned(self, samples: Samples) -> bool:
        is_bare = self.is_understood and self.block == self.block._component
        return is_bare and samples[self.role].complete is not None

    def peaks(self, samples: Samples) -> tuple[Ints, Floats]:
        return scan_totals(samples[self.role].observations[0].values)

    def tabulated(self, samples: Samples, theta: Floats) -> Floats:
        if not self.is_scanned(samples):
            return super().tabulated(samples, theta)
        (pair,) = self.symmetries
        rates = theta[..., np.argsort(np.argsort(np.ravel(pair.indices)))] * np.array(pair.copies)
        return tabulated_totals(samples[self.role].observations[0].values, rates)


class ExponentialPair(Symmetry):
    """The papers' case: the total of two exponential lives."""

    copies: tuple[int, ...]

    @property
    def _rates(self) -> list[int]:
        return [index for (index,) in self.indices]

    def reported(self, named: NamedModel, theta: Floats) -> Floats:
        # Its axes have settled that.
        return theta

    def axes(self, indices: Sequence[int]) -> list[Axes]:
        if self._rates[0] not in indices:
            return []
        return [MeanAndShare(tuple(map(indices.index, self._rates)), self.copies)]

    def _is_tied(self, theta: Floats) -> Bools:
        gaps: Floats = np.ptp(np.log(theta[:, self._rates] * self.copies), axis=1)
        return gaps < _TIE

    def lost_directions(self, theta: Floats) -> Floats:
        across = np.zeros(theta.shape)
        across[:, self._rates] = self._is_tied(theta)[:, None] * [1, -1] / theta[:, self._rates]
        return across

    def notes(self, theta: Floats) -> Iterator[str]:
        yield from super().notes(theta)
        if self._is_tied(theta).all():
            yield (
                "The likelihood is highest at equal rates. That is an ordinary result for totals: "
                "they vary too little to suggest two different parts."
            )


class MeanAndShare(Axes):
    """The log of the total's mean, and the log odds of the first part's share of it.

    The data fix the one well and the other hardly at all.
    """

    mirror: int

    def __init__(self, places: tuple[int, ...], copies: tuple[int, ...]) -> None:
        self.places, self.copies, self.mirror = places, copies, places[1]

    def parameters(self, w: Sequence[Jet], order: int) -> list[Jet]:
        log_mean, odds = w
        rates = (jets.apply(coordinates.part_rate, [log_mean, o], order) for o in (odds, -odds))
        return [
            rate * (1 / n) if n > 1 else rate for rate, n in zip(rates, self.copies, strict=True)
        ]

    def coordinates(self, theta: Floats) -> Floats:
        first, second = -np.log(theta * self.copies).T
        return np.column_stack([np.logaddexp(first, second), first - second])

    def log_jacobian(self, w: Sequence[Jet], order: int) -> Jet:
        return jets.apply(coordinates.log_volume_of_rates, w, order)

    def start(self, w: Floats) -> Floats:
        farthest = np.array([np.inf, _NEGLIGIBLE_SHARE / 2])
        return np.clip(w, -farthest, farthest)

    def settle(self, peak: Floats, rival: Floats) -> dict[str, Bools]:
        for point in (peak, rival):
            # The slower part is reported as the active one, and equal rates as exactly equal.
            odds = np.abs(point[:, self.mirror])
            point[:, self.mirror] = np.where(odds < _TIE, 0, odds)
        level = peak[:, self.mirror] > _NEGLIGIBLE_SHARE
        # Nothing leads back from where the likelihood is level, so intervals need another start.
        rival[level, self.mirror] = _CLEAR_SHARE
        return {_NO_SPARE: level}

    def excuse(self, peak: Floats, curvature: Floats, drift: Floats) -> None:
        share = self.mirror
        curvature[:, share, share] = np.abs(curvature[:, share, share]) + 1
        drift[peak[:, share] > _NEGLIGIBLE_SHARE, share] = 0


def find_symmetries(named: NamedModel, roles: Iterable[str]) -> list[Symmetry]:
    """Every sum of parts that share no parameter with anything that is measured apart."""
    measured = [named.model, *(named.roles[role] for role in roles)]
    nodes = dict.fromkeys(blocks_in(named.model))
    sums = (node for node in nodes if node._is_total)
    return [found for node in sums if (found := _symmetry(named, node, measured))]


def _symmetry(named: NamedModel, standby: Block, measured: Sequence[Node]) -> Symmetry | None:
    parts = tuple(dict.fromkeys(standby._children))
    families, copies = zip(*map(_family_of, parts), strict=True)
    values = [value for family in families for value in family._values.values()]
    alike = len(set(map(type, families))) == 1 and families[0]._kernels
    if not (alike and len(parts) > 1 and all(isinstance(value, Unknown) for value in values)):
        return None
    uses, elsewhere = Counter(values), set().union(*(_outside(root, standby) for root in measured))
    # A parameter that all the parts have in common, such as one shape, does not tell them apart.
    own = [value for value in values if uses[value] != len(parts)]
    if not own or any(uses[value] > 1 or value in elsewhere for value in own):
        return None
    indices = tuple(tuple(named.indices(family)) for family in families)
    if not families[0]._is_exponential:
        return Symmetry(standby, parts, indices, None)
    kind = ExponentialPair if len(standby._children) == 2 else Symmetry
    return kind(standby, parts, indices, copies)


def _family_of(part: Block) -> tuple[Block, int]:
    """A series of like exponentials is one exponential, at a multiple of the rate."""
    component, copies = part._in_series
    return (component, copies) if component._is_exponential else (part, 1)


def _outside(root: Node, standby: Node) -> set[Unknown]:
    """The unknowns that appear anywhere in a tree but inside the standby."""
    if root == standby:
        return set()
    own = {value for value in root._values.values() if isinstance(value, Unknown)}
    return own.union(*(_outside(child, standby) for child in set(root._children)))
