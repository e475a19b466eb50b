"""Pairs: two samples whose values belong together in order, and the term that joins them.

The density of a pair is the product of its members' own densities and the copula's. So each sample
adds what it would alone, and the copula adds one more sum.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any, Self

import numpy as np

from standby._arrays import Floats, Real
from standby._blocks.base import Block, Deriver
from standby._blocks.node import Binder
from standby._blocks.parameters import Variable
from standby._data.hazards import quadrature_levels
from standby._data.observations import Addend, Exact, Observations, RightCensored
from standby._data.plan import Plan
from standby._data.samples import SampleBatch
from standby._distributions.copula import draw_pairs, rank
from standby._errors import InputError
from standby._likelihood.naming import NamedModel
from standby._likelihood.terms.base import Samples, Term
from standby._likelihood.terms.items import Items
from standby._likelihood.terms.totals import find_symmetries
from standby._numerics import jets
from standby._numerics.accuracy import computing
from standby._numerics.jets import LOG_ONE, Jet
from standby._numerics.rows import row_sums
from standby._reliability.dependent import Joint
from standby._reliability.models import Stage

_OR_KNOWN = "If the samples are separate tests, give the copula's parameter a value."


class Pairs(Term):
    """A stage whose copula is unknown, with samples of its whole strength and whole stress."""

    def __init__(self, named: NamedModel, stage: Stage, roles: tuple[str, ...]) -> None:
        assert stage.copula is not None
        super().__init__(named, roles, stage)
        self.stage, self.copula = stage, stage.copula
        self._sides = [Items(named, role) for role in roles]
        self.why_not_random = (
            f"{' and '.join(roles)} are pairs, from which {self.copula._parameter.name} is "
            "estimated for their copula"
        )

    @classmethod
    def find(cls, named: NamedModel, roles: Sequence[str]) -> Iterator[Self]:
        found = list(possible_pairs(named, roles))
        used = [role for _, pair in found for role in pair]
        if twice := [role for role in used if used.count(role) > 1]:
            partners = dict.fromkeys(r for _, pair in found if twice[0] in pair for r in pair)
            raise InputError(
                f"A sample can be in only one set of pairs, but {twice[0]} would be paired "
                f"{used.count(twice[0])} times ({', '.join(partners)}). Give the pairs of a stage "
                "under one role a side, and give each stage of a chain blocks of its own."
            )
        for stage, pair in found:
            if stage._conditions:
                raise InputError(
                    f"A copula cannot be estimated from pairs that depend on "
                    f"{stage._conditions[0]}. {_OR_KNOWN}"
                )
            term, hidden = cls(named, stage, pair), find_symmetries(named, roles)
            term.symmetries = tuple(each for each in hidden if each.standby in stage._walk())
            yield term

    def members(self, samples: Samples) -> list[Observations]:
        """The strengths and the stresses. Their columns match, and so do their counts."""
        return [samples[role].observations[0] for role in self.roles]

    def items(self, samples: Samples, binder: Binder, order: int) -> list[tuple[Jet, Floats]]:
        [(strength, counts)], [(stress, _)] = (s.items(samples, binder, order) for s in self._sides)
        joining = _log_terms(self._bound(binder), self.members(samples), order)
        return [(strength + stress + joining, counts)]

    def log(self, samples: Samples, binder: Binder, rows: int, order: int) -> Jet:
        bound, members = self._bound(binder), self.members(samples)

        def piece(some: slice, columns: slice) -> Jet:
            whole = rows == 1 or some.stop is None
            part = [(each if whole else each.take(some)).columns(columns) for each in members]
            terms = _log_terms(bound if whole else bound.take(some), part, order)
            counted = terms if part[0].counts is None else terms * part[0].counts
            return counted.map(lambda term: term.sum(axis=-1, keepdims=True))

        found = row_sums(piece, rows, members[0].values.shape[1])
        found.terms[()] = np.fmax(found.value, -np.inf)
        strength, stress = (side.log(samples, binder, rows, order) for side in self._sides)
        return strength + stress + found

    def addends(self, samples: Samples, deriver: Deriver) -> Iterator[Addend]:
        columns, chances = dict[Any, Floats](), []
        for side, member in zip(self._sides, self.members(samples), strict=True):
            (own,) = side.addends(samples, deriver)
            yield own
            columns |= own.columns
            survived = RightCensored(member.values)
            chances.append(survived.formula(deriver.of(side.block), list(own.columns)))
        yield Addend(deriver.joined(self.copula, *chances, density=True), columns, own.counts)

    def _bound(self, binder: Binder) -> Joint:
        strength, stress = map(binder.distribution, self.stage._sides)
        return Joint(strength, stress, self.copula._dependence(binder))

    def draw(
        self, plans: Mapping[str, Plan], binder: Binder, count: int, rng: np.random.Generator
    ) -> dict[str, SampleBatch]:
        joint, shape = self._bound(binder), (count, plans[self.roles[0]].size)
        values = draw_pairs(joint.copula, joint.strength, joint.stress, shape, rng)
        return dict(zip(self.roles, map(SampleBatch.of, values), strict=True))

    def typical(self, samples: Samples, binder: Binder, nodes: int) -> dict[str, SampleBatch]:
        levels, weights = quadrature_levels(nodes)
        joint, size = self._bound(binder), levels.shape[1]
        given = np.repeat(levels, size, axis=1)
        ranks = joint.copula.partners(given, np.tile(levels, size))
        counts = np.outer(weights, weights).ravel() * samples[self.roles[0]].size()[:, None]
        found = {}
        for role, side, odds in zip(self.roles, joint.sides, (ranks, given), strict=True):
            inside = np.nextafter(side.lower, np.inf), np.nextafter(side.upper, -np.inf)
            values = np.broadcast_to(np.clip(side.quantile(odds), *inside), counts.shape)
            found[role] = SampleBatch([Exact(values, counts=counts)])
        return found

    def starts(self, samples: Samples) -> dict[Variable, list[Real]]:
        return {self.copula._parameter: [np.array(self.copula._start)]}

    def advice(self, unidentified: Sequence[str]) -> str:
        return f" {self.copula._no_estimate}" * (self.copula._parameter.name in unidentified)

    def notes(self, samples: Samples) -> Iterator[str]:
        yield f"The values of {' and '.join(self.roles)} are taken as pairs, in order."

    def check(self, samples: Samples) -> None:
        """Refuse samples that are not pairs, or that the copula has no density for."""
        if moving := set(self.named.thresholds).intersection(self.named.indices(self.stage)):
            raise InputError(
                f"{self.named.names[min(moving)]} is a threshold, and cannot be estimated from "
                "pairs: a copula's density has no limit as a value nears an end of its range. Give "
                "the threshold a value, or give the copula's parameter one."
            )
        first, second = self.roles
        start = f"{self.copula!r} is estimated from pairs of {first} and {second}"
        for role, block in zip(self.roles, self.stage._sides, strict=True):
            if fault := _why_unpaired(samples[role]):
                raise InputError(
                    f"{start}, which must be plain measured values, one a pair, but {role} "
                    f"{fault}. {_OR_KNOWN}"
                )
            if block._may_be_absent:
                raise InputError(
                    f"{start}, but {role} may be no load at all, which has no rank of its own to "
                    "pair. Put a family in place of Repeated, or give the parameter a value."
                )
            with computing(quiet=True):
                ends = block._reach()
            if (at_end := np.isin(values := samples[role].observations[0].values, ends)).any():
                raise InputError(
                    f"{start}, but {role} has the value {values[at_end][0]:g}, at the very end of "
                    "its range, where a copula has no density. Give that value more precisely."
                )
        sizes = [samples[role].size() for role in self.roles]
        if len(unequal := np.flatnonzero(sizes[0] != sizes[1])):
            row = unequal[0]
            where = f" in data set {row}" if len(sizes[0]) > 1 else ""
            raise InputError(
                f"{start}, but {first} has {sizes[0][row]:,} values and {second} has "
                f"{sizes[1][row]:,}{where}. Give samples of equal length, in one order. {_OR_KNOWN}"
            )


def _why_unpaired(sample: SampleBatch) -> str | None:
    if sample.plans is not None:
        return "follows a test plan"
    if not sample.is_measured:
        return "is censored"
    if not sample.is_plain.all():
        return "has modes or late entry, or labels"
    return "has counts" if sample.observations[0].weights.max() > 1 else None


def _log_terms(joint: Joint, members: Sequence[Observations], order: int) -> Jet:
    sides = zip(joint.sides, members, strict=True)
    first, second = (rank(side, each.values, order) for side, each in sides)
    found = joint.copula.log_density(first, second, order)
    if (counts := members[0].counts) is not None and not counts.all():
        found = jets.where(counts != 0, found, LOG_ONE)
    return found.filled(found.value.shape)


def whole_roles(stage: Stage, roles: Mapping[str, Block]) -> list[list[str]]:
    """The roles whose data are values of the whole strength, and those of the whole stress."""
    return [[role for role in roles if roles[role] is side] for side in stage._sides]


def possible_pairs(
    named: NamedModel, roles: Sequence[str]
) -> Iterator[tuple[Stage, tuple[str, ...]]]:
    """Every way in which two of these roles could be the pairs of an unknown copula."""
    blocks = {role: named.roles[role] for role in roles}
    for stage in named.dependent:
        if stage._is_paired:
            yield from ((stage, pair) for pair in product(*whole_roles(stage, blocks)))


def why_no_pairs(named: NamedModel, index: int) -> str | None:
    """Why the data say nothing of a parameter, with the cure, if it is that of a copula."""
    for stage in named.dependent:
        if stage.copula and index in named.indices(stage.copula):
            strength, stress = whole_roles(stage, named.roles)
            cure = f"Give them as {' or '.join(strength)}, and {' or '.join(stress)}."
            if any(side._has_atoms for side in stage._sides):
                cure = "A side that can equal a fixed number takes no such data."
            elif not stress:
                cure = 'The whole stress has no role yet: give its block one, as with name="load".'
            return (
                f"{named.names[index]} is estimated from pairs: values of the whole strength, each "
                f"with the whole stress that it met. {cure} {_OR_KNOWN}"
            )
    return None
