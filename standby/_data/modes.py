"""Failures of a series whose failed member is known: competing risks.

The density of a failure by one member is that member's hazard times the survival function of the
whole (Meeker and Escobar 1998, Statistical Methods for Reliability Data, chapter 15).
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from standby._arrays import Floats
from standby._blocks.base import Block
from standby._blocks.node import Binder
from standby._blocks.structure import Deriver
from standby._checks import suggestion
from standby._data.observations import Exact, IntervalCensored, LeftCensored, Observations, Seen
from standby._data.plan import Plan
from standby._distributions.base import Distribution, Tails
from standby._errors import InputError
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.jets import LOG_ZERO, Jet
from standby._numerics.quadrature import edges_within, integrate
from standby._numerics.rows import side_by_side
from standby._numerics.span import Span

if TYPE_CHECKING:
    from standby.symbolic._algebra.primitives import Expr
    from standby.symbolic._formulas.systems import Formulas


def _links(block: Block, copies: int = 1) -> Iterator[tuple[Block, int]]:
    """Each member, at any depth, whose failure is the block's, and how many of it there are."""
    for member, listed in Counter(block._links).items():
        yield member, (count := copies * listed * block._copies)
        yield from _links(member, count)


def _member(block: Block, mode: str | None) -> tuple[Block, int]:
    links = _links(block._in_one_batch)
    found = [(member, count) for member, count in links if member.name == mode]
    return found[0][0], sum(count for _, count in found)


def member_names(block: Block) -> list[str]:
    """The modes that a block's failures can have."""
    return list(dict.fromkeys(member.name for member, _ in _links(block) if member.name))


def require_member(label: str, block: Block, mode: str) -> None:
    """Refuse a mode that names no member of a series."""
    names = member_names(block)
    if mode in names:
        return
    if names:
        cure = f"The modes are {', '.join(map(repr, names))}, or None.{suggestion(mode, names)}"
    else:
        cure = (
            f"Name the members, as in Series(Weibull(name={mode!r}), ...), and give the sample as "
            "that of the whole series."
        )
    raise InputError(f"{label} is {mode!r}, but no member in series has that name. {cure}")


class Cause(Distribution):
    """A series, whose density is that of failures by one member. Its tails are the whole's."""

    def __init__(self, whole: Distribution, member: Distribution, copies: int) -> None:
        self.whole, self.member, self.copies = whole, member, copies
        self.lower, self.upper, self.cost = whole.lower, whole.upper, whole.cost + member.cost

    def log_pdf(self, x: Floats, order: int) -> Jet:
        hazard = self.member.log_pdf(x, order) - self.member.log_sf(x, order)
        return hazard + self.whole.log_sf(x, order) + float(np.log(self.copies))

    def masses(self, x: Floats, order: int) -> Tails:
        return self.whole.tails(x, order)

    tails = masses

    def log_mass(self, low: Floats, high: Floats, order: int) -> Jet:
        """The log chance of a failure by the member between two points."""
        marks = side_by_side(self.whole.landmarks, self.member.landmarks)
        shape = max(len(marks), len(low)), low.shape[1]
        owners = np.repeat(np.arange(shape[0]), shape[1])
        ends = np.maximum(low, self.member.lower), np.minimum(high, self.upper)
        start, end = (np.broadcast_to(each, shape).reshape(-1, 1) for each in ends)
        marks = np.broadcast_to(marks, (shape[0], marks.shape[1]))[owners]
        span = Span.around(start, end, marks)
        edges = np.where(span.width > 0, edges_within(span.coordinate(marks), *span.limits()), 0.0)
        integrand = span.integrand(lambda x, rows, order: self.take(owners[rows]).log_pdf(x, order))
        found = integrate(integrand, edges, order)
        ledger().note_result(0.0, found.error)
        mass = jets.where(span.width > 0, found.log_value, LOG_ZERO)
        return mass.filled(start.shape).map(lambda term: term.reshape(shape))


class _ByMode(Observations):
    """Failures of the member that is named by `mode`."""

    def distribution(self, block: Block, binder: Binder) -> Distribution:
        member, copies = _member(block, self.mode)
        whole = super().distribution(block, binder)
        return Cause(whole, super().distribution(member, binder), copies)

    def formulas(self, block: Block, deriver: Deriver) -> "Formulas":
        member, copies = _member(block, self.mode)
        whole = deriver.of(block)
        own = deriver.of(member).within(whole.lower, whole.upper)
        return whole._replace(pdf=deriver.count(copies) * own.pdf * whole.sf / own.sf)


class _InspectedByMode(_ByMode):
    def log_chance(self, distribution: Distribution, order: int) -> Jet:
        assert isinstance(distribution, Cause)
        return distribution.log_mass(*self.ranges(), order)

    def formula(self, formulas: "Formulas", points: "Sequence[Expr]") -> "Expr":
        import sympy

        from standby.symbolic._formulas.systems import v

        start, end = (formulas.lower, *points)[-2:]
        time = sympy.Dummy(real=True)
        return sympy.Integral(formulas.pdf.xreplace({v: time}), (time, start, end))


class ExactByMode(_ByMode, Exact):
    """Measured failures of one member."""


class IntervalByMode(_InspectedByMode, IntervalCensored):
    """Failures of one member between two points."""


class LeftByMode(_InspectedByMode, LeftCensored):
    """Failures of one member before their values."""


def by_mode(kind: Observations, mode: str | None, counts: Floats | None) -> Observations:
    """So many of these failures, as those of one member, or with None of any."""
    pairs = (Exact, ExactByMode), (IntervalCensored, IntervalByMode), (LeftCensored, LeftByMode)
    plain, labelled = next(pair for pair in pairs if isinstance(kind, pair[0]))
    found = (labelled if mode else plain)(*kind.points, counts=counts, entry=kind.entry)
    found.mode = mode
    return found if kind.labels is None else found.labelled(kind.labels, kind.source)


def _causes(block: Block, used: Collection[str | None]) -> Iterator[str]:
    """Names of members that do not overlap, as fine as the modes that were used."""
    for member in dict.fromkeys(block._links):
        if member.name and not any(inner.name in used for inner, _ in _links(member)):
            yield member.name
        else:
            yield from _causes(member, used)


class WithModes(Plan):
    """A plan that also finds the member that failed, as often as the real test did."""

    def __init__(self, plan: Plan, seen: Sequence[Observations], block: Block, binder: Binder):
        self.plan, self.block, self.binder = plan, block, binder
        self.modes = list(dict.fromkeys(_causes(block, {k.mode for k in seen if k.mode})))
        failures = [by_mode(kind, None, kind.counts) for kind in seen if kind.has_failed]
        named = sum(np.vdot(kind.weights, self._shares(kind).sum(axis=-1)) for kind in failures)
        found = sum(kind.size[0] for kind in seen if kind.mode)
        #: The chance that the mode is found, if the member has a name.
        self.found = min(found / named, 1.0)

    @property
    def size(self) -> int:
        return self.plan.size

    def _cost(self, distribution: Distribution) -> int:
        return self.plan._cost(distribution) * len(self.modes)

    def _shares(self, kind: Observations) -> Floats:
        """The chance of each mode, on a last axis, for each of these failures."""
        whole, *parts = (
            each.log_chance(each.distribution(self.block, self.binder), 0).value
            for each in (by_mode(kind, mode, None) for mode in (None, *self.modes))
        )
        shares = np.nan_to_num(np.exp(np.stack(parts, axis=-1) - whole[..., None]))
        return np.asarray(shares / np.maximum(shares.sum(axis=-1, keepdims=True), 1))

    def _draw(self, distribution: Distribution, tests: int, rng: np.random.Generator) -> Seen:
        found = []
        for kind in self.plan._draw(distribution, tests, rng):
            if not kind.has_failed:
                found.append(kind)
                continue
            # The last class, of modes that are not found, takes whatever chance is left.
            chances = np.pad(self.found * self._shares(kind), ((0, 0), (0, 0), (0, 1)))
            drawn = np.moveaxis(rng.multinomial(kind.weights.astype(int), chances), -1, 0)
            labelled = zip((*self.modes, None), drawn, strict=True)
            found += [by_mode(kind, mode, counts) for mode, counts in labelled if counts.any()]
        return found
