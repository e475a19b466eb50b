"""One role's data: its observations of every kind, with one data set a row."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from standby._arrays import Bools, Floats
from standby._blocks.base import Block
from standby._blocks.node import Binder
from standby._data.cohorts import CohortPlan
from standby._data.hazards import quadrature_levels
from standby._data.inferred_plan import InferredPlan
from standby._data.labels import Labels
from standby._data.modes import WithModes
from standby._data.observations import Exact, Observations, RightCensored, Seen, counted_ranges
from standby._data.plan import AfterEntry, Complete, Plan, StatedPlan
from standby._distributions.base import Distribution
from standby._errors import EstimationError, InputError
from standby._numerics.jets import Jet
from standby._numerics.rows import RowWise
from standby._stored import Stored

#: A new data set is drawn item by item up to this many, or this many for each row of the real one.
#: Past that it is drawn as counts, so that its cost follows the rows.
_FEW_ITEMS, _ITEMS_A_ROW = 2000, 4


class SampleBatch(RowWise, Stored):
    """`width` is that of the matrix that the values came as, with one system a row."""

    _stored_under = "data."

    #: A column with the plan that was stated for each row, or None. One may stand for every row.
    plans: NDArray[np.object_] | None = None
    _least_drawn = 0

    def __init__(
        self,
        observations: Iterable[Observations],
        width: int | None = None,
        plans: Sequence[StatedPlan | None] = (),
    ) -> None:
        self.observations = tuple(kind for kind in observations if kind.values.shape[1])
        self.width = width
        if any(plans):
            self.plans = np.array(plans, dtype=object)[:, None]

    @classmethod
    def of(cls, values: Floats, width: int | None = None) -> "SampleBatch":
        """Exact values, one data set a row."""
        return cls([Exact(values)], width)

    @property
    def rows(self) -> int:
        return len(self.observations[0].values)

    def __len__(self) -> int:
        return self.rows

    @property
    def columns(self) -> int:
        """The number of terms in one log-likelihood, which sets its cost whatever the counts."""
        return sum(kind.values.shape[1] for kind in self.observations)

    @property
    def stated_plans(self) -> list[StatedPlan | None]:
        """The distinct plans of the rows."""
        return [None] if self.plans is None else list(dict.fromkeys(self.plans[:, 0]))

    @property
    def labels(self) -> Labels | None:
        """The batches and conditions of its observations."""
        return self.observations[0].labels

    def only(self, chosen: Bools) -> "SampleBatch":
        """Those of its items whose rows of `labels` are marked. Each row of marks is a data set."""
        kinds = []
        for kind in self.observations:
            assert kind.source is not None
            counts = kind.weights * np.take_along_axis(chosen, kind.source, axis=1)
            *points, source = (
                np.broadcast_to(x, counts.shape) for x in (*kind.points, kind.source)
            )
            entry = None if kind.entry is None else np.broadcast_to(kind.entry, counts.shape)
            kinds.append(kind.replaced(points, counts, entry).labelled(kind.labels, source))
        return SampleBatch(kinds, self.width)

    def unlabelled(self) -> "SampleBatch":
        """The same values, as from one population."""
        return SampleBatch((kind.labelled(None, None) for kind in self.observations), self.width)

    @property
    def is_measured(self) -> bool:
        """Whether every value is exact, as records are too. For a random sample, see `is_plain`."""
        return all(kind.is_exact for kind in self.observations)

    @property
    def is_plain(self) -> Bools:
        """Which rows are random samples of exact values, with nothing else known."""
        return np.logical_not(self._total(kind for kind in self.observations if not kind.is_plain))

    @property
    def complete(self) -> Floats | None:
        """The values, if they are plain and each stands for one item."""
        first, *others = self.observations
        return first.values if first.is_plain and first.counts is None and not others else None

    def side_by_side(self) -> tuple[Floats, Floats]:
        """A typical value of every observation, whatever its kind, and its count."""
        kinds = self.observations
        return np.hstack([k.typical for k in kinds]), np.hstack([k.weights for k in kinds])

    def size(self, kind: type[Observations] = Observations) -> Floats:
        """How many items each row has: of one kind, or of all."""
        return self._total(each for each in self.observations if isinstance(each, kind))

    @property
    def failures(self) -> Floats:
        """How many failures were seen in each row, exactly or between two inspections."""
        return self._total(each for each in self.observations if each.is_located)

    def _total(self, chosen: Iterable[Observations]) -> Floats:
        return sum((each.size for each in chosen), np.zeros(self.rows, int))

    def log_likelihood(self, block: Block, binder: Binder, rows: int, order: int) -> Jet:
        """A column of `rows` values. The parameters and the data have that many rows, or one."""
        terms = (
            kind.log_likelihood(kind.distribution(block, binder), rows, order)
            for kind in self.observations
        )
        found = reduce(Jet.__add__, terms)
        found.terms[()] = np.fmax(found.value, -np.inf)
        return found

    def why_inexact(self) -> str | None:
        """Why the total time on test of exponential lives would not be gamma, if it would not.

        Where it is, its shape is the `lives` of all the failures.
        """
        for row, plan in enumerate([None] if self.plans is None else self.plans[:, 0]):
            if plan and plan._why_inexact:
                return f"follows {plan!r}, and {plan._why_inexact}"
            if not plan:
                kinds = (self if self.plans is None else self.take([row])).observations
                if any(kind.size.any() and not kind.is_exact for kind in kinds):
                    return "is censored, and has no plan that fixes its number of failures"
        return None

    @property
    def why_unpooled(self) -> str | None:
        """Why the values of a row do not spread as a sample's would, if its plan prevents that."""
        unpooled = (plan for plan in self.stated_plans if plan and plan._why_unpooled)
        return next((f"follows {plan!r}, and {plan._why_unpooled}" for plan in unpooled), None)

    def expected(self, role: str, distribution: Distribution, nodes: int) -> "SampleBatch":
        """Observations whose log-likelihood is its mean under the one plan of these rows."""
        (plan,), kinds = self.stated_plans, [k for k in self.observations if k.size.any()]
        if any(kind.mode for kind in kinds):
            fault = f"on how often the modes of {role} are found"
        elif not plan or any(kind.has_failed and not kind.is_exact for kind in kinds):
            fault = f"on how {role} came to be censored or to enter, which the data do not say"
        elif "entry" in plan._allows and any(kind.entry is not None for kind in kinds):
            fault = f"on the entry of {role}, and is not worked out for that"
        elif found := plan._expected(distribution, *quadrature_levels(nodes)):
            return SampleBatch(found)
        else:
            fault = f"on the plan of {role}, and has no simple form under {plan!r}"
        raise EstimationError(
            f'The expected information depends {fault}. Use information="observed".'
        )

    def described(self) -> str:
        """What a sample of one row holds, in words."""
        kinds, size = self.observations, int(self.size()[0])
        ways, modes = Counter[str](), Counter[str]()
        for kind in kinds:
            ways[kind.words] += int(kind.size[0]) * (kind.has_failed and not kind.is_exact)
            modes[kind.mode or ""] += int(kind.size[0]) * bool(kind.mode)
        late = sum(int(kind.weights[kind.entries > -np.inf].sum()) for kind in kinds)
        (plan,), words = self.stated_plans, f"{size:,} value{'s' * (size != 1)}"
        if not self.is_measured:
            failed = int(self._total(kind for kind in kinds if kind.has_failed)[0])
            how = " and ".join(f"{n:,} {way}" for way, n in (+ways).items())
            survived = f"{';' if how else ','} {size - failed:,} right-censored" * (failed < size)
            words += f" ({failed:,} failed{how and f', of which {how}'}{survived})"
        notes = [f"by {plan!r}"] if plan else []
        if late and (not plan or "entry" in plan._allows):
            notes.append(f"{late:,} with late entry")
        if modes := +modes:
            notes.append("with the modes " + ", ".join(f"{m} ({n:,})" for m, n in modes.items()))
        return ", ".join([words, *notes])

    @property
    def _most_drawn(self) -> int:
        return max(_FEW_ITEMS, _ITEMS_A_ROW * self.columns, self._least_drawn)

    def drawn_one_by_one(self) -> "SampleBatch":
        """The same sample, for a method that needs each failure of a new data set to be exact."""
        other = self.take(slice(None))
        other._least_drawn = _ITEMS_A_ROW * int(self.size(Exact).max())
        return other

    @property
    def follows_plan(self) -> bool:
        """Whether a sample of one row is drawn by a stated plan.

        That draws each failure, and knows nothing of inspections.
        """
        is_inspected = any(k.has_failed and not k.is_exact and k.size[0] for k in self.observations)
        is_small = bool(self.failures[0] <= self._most_drawn)
        return self.stated_plans != [None] and is_small and not is_inspected

    def plan(self, block: Block, binder: Binder, share: float = 1.0) -> Plan:
        """The plan of a sample of one row. One that is inferred takes this share of the items."""
        plan = self._watching(block, round(share * int(self.size()[0])))
        if any(kind.mode for kind in self.observations):
            return WithModes(plan, self.observations, block, binder)
        return plan

    def _watching(self, block: Block, size: int) -> Plan:
        most, (stated,) = self._most_drawn, self.stated_plans
        if stated and self.follows_plan:
            entry = counted_ranges(self.observations).entry[0]
            is_late = "entry" in stated._allows and entry > -np.inf
            return AfterEntry(stated, entry) if is_late else stated
        if size > most:
            return CohortPlan(self.observations, block._reach(), size, most)
        if all(kind.is_exact and kind.entry is None for kind in self.observations):
            return Complete(size)
        return InferredPlan(self.observations, block._reach(), size)


def split_by_mode(block: Block, sample: SampleBatch) -> list[tuple[Block, SampleBatch]]:
    """A sample for each member of a series, if every failure was measured and names its member.

    The likelihood is then their product: one member's failure censors all the others.
    """
    failures = [kind for kind in sample.observations if kind.has_failed]
    if not failures:
        return []
    members = Counter(block._links)
    names = {member.name for member in members} - {None}
    if not all(kind.is_exact and kind.mode in names for kind in failures):
        return []
    parts = []
    for member, listed in members.items():
        kinds: Seen = []
        for kind in sample.observations:
            own: Seen = []
            if failed := bool(kind.mode and kind.mode == member.name):
                own.append(Exact(kind.values, counts=kind.counts, entry=kind.entry))
            if copies := listed * block._copies - failed:
                counts = copies * kind.weights.astype(float)
                own.append(RightCensored(kind.values, counts=counts, entry=kind.entry))
            kinds += [each.labelled(kind.labels, kind.source) for each in own]
        parts.append((member, SampleBatch(kinds)))
    return parts


def stacked(samples: Sequence[SampleBatch]) -> SampleBatch:
    """One batch from samples of one row each, which may differ in length, kinds and plan."""
    by_kind: dict[tuple[object, ...], dict[int, Observations]] = {}
    tables = [sample.labels for sample in samples if sample.labels]
    if 0 < len(tables) < len(samples):
        raise InputError("Some samples have batches or conditions, and some have none.")
    labels, firsts = tables and Labels.joined(tables), np.cumsum([0, *map(len, tables)])
    for row, sample in enumerate(samples):
        for kind in sample.observations:
            if labels and kind.source is not None:
                kind = kind.labelled(labels, kind.source + firsts[row])
            by_kind.setdefault(kind.key, {})[row] = kind
    kinds = (_padded(rows, len(samples)) for rows in by_kind.values())
    plans = [sample.stated_plans[0] for sample in samples]
    return SampleBatch(sorted(kinds, key=lambda kind: not kind.is_exact), plans=plans)


def _padded(rows: dict[int, Observations], count: int) -> Observations:
    first = next(iter(rows.values()))
    shape = count, max(each.values.shape[1] for each in rows.values())
    *points, entry = (np.full(shape, each[0, 0]) for each in (*first.points, first.entries))
    counts, source = np.zeros(shape, int), np.zeros(shape, int)
    for row, own in rows.items():
        parts = *own.points, own.entries, own.weights
        for whole, part in zip((*points, entry, counts), parts, strict=True):
            whole[row, : part.shape[1]] = part
        if own.source is not None:
            source[row, : own.source.shape[1]] = own.source
    if first.labels:
        first = first.labelled(first.labels, source)
    entered = None if first.entry is None else entry
    return first.replaced(points, None if (counts == 1).all() else counts, entered)
