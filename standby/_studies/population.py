"""The true model of a study, and samples from it that remember the parts they were made of."""

import zlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from standby._api.models import UserModel
from standby._arrays import Floats
from standby._blocks.base import Block
from standby._blocks.node import Binder, Node
from standby._blocks.parameters import Unknown
from standby._data.labelled import LabelledPlan
from standby._data.plan import Complete, StatedPlan
from standby._data.samples import SampleBatch
from standby._distributions.intermittent import as_recorded
from standby._errors import InputError
from standby._likelihood.naming import NamedModel
from standby._likelihood.terms import find_terms
from standby._likelihood.terms.base import Term
from standby._numerics import jets
from standby._numerics.accuracy import computing

#: A value with more parts than this is drawn from its own distribution, which is quicker.
MOST_PARTS = 1000

#: The number of values of a complete sample, or the plan of a test.
Size: TypeAlias = int | StatedPlan
#: One data set a row: plain values, or what a plan records.
Drawn: TypeAlias = Floats | SampleBatch


class Population:
    """A model with known parameters. A part is a block that has a role and none inside it."""

    def __init__(self, model: UserModel) -> None:
        # With names for parameters, two parts that happen to be equal stay distinct.
        self.named = NamedModel(model, forget=True)
        self._role_of = {block: role for role, block in reversed(self.named.roles.items())}
        truth = self.named.truth
        self._binder = Binder({name: jets.constant(np.float64(x)) for name, x in truth.items()})

    def true_value(self, fitted: NamedModel, name: str) -> float:
        """That of a fitted model's parameter: the one number in all its places in the truth."""

        def found(node: Node, true: Node) -> Iterator[Any]:
            if Unknown(name) not in node._unknowns:
                return
            is_same_kind = type(node).__name__ == type(true).__name__
            if not (is_same_kind and len(node._children) == len(true._children)):
                yield None
                return
            for label, value in node._values.items():
                other = true._values.get(label)
                if value == Unknown(name):
                    yield self.named.truth[str(other.name)] if isinstance(other, Unknown) else other
                elif isinstance(value, Node):
                    yield from found(value, other) if isinstance(other, Node) else [None]
            for pair in zip(node._children, true._children, strict=True):
                yield from found(*pair)

        values = list(found(fitted.model, self.named.model))
        if all(isinstance(value, Real) and value == values[0] for value in values) and values:
            return float(values[0])
        raise InputError(
            f"{name} has no true value, since the true model has another family or different "
            "values where it stands. Leave it out of quantities."
        )

    def count_parts(self, role: str) -> int:
        """How many parts make up one value."""
        return self._count(self.named.roles[role])

    def count_values(self, role: str, size: Size) -> int:
        """Roughly how many numbers are drawn for one data set."""
        if isinstance(size, StatedPlan):
            with computing(quiet=True):
                return size._cost(self._binder.distribution(self.named.roles[role]))
        return size * (parts if (parts := self.count_parts(role)) <= MOST_PARTS else 1)

    def cost(self, role: str) -> float:
        """Roughly how many kernel evaluations the likelihood of one value takes."""
        with computing(quiet=True):
            return self._binder.distribution(self.named.roles[role]).cost

    def joint_terms(self, sizes: Mapping[str, Size]) -> list[Term]:
        """The terms that must draw their own samples. One of several roles needs one plain size."""
        plain = [role for role, size in sizes.items() if isinstance(size, int | LabelledPlan)]
        terms = (term for term in find_terms(self.named, plain) if term.why_not_random)
        return [term for term in terms if len({sizes[role] for role in term.roles}) == 1]

    def draw(
        self,
        sizes: Mapping[str, Size],
        rows: int,
        seed: int,
        batch: int,
        separate: Collection[str] = (),
    ) -> tuple[dict[str, Drawn], dict[str, list[Floats]]]:
        """One data set a row for each role, and by role the parts that went into them.

        Samples that one term joins are drawn together, unless a role is to be `separate`.
        """
        values, parts = dict[str, Drawn](), defaultdict[str, list[Floats]](list)

        def stream(role: str) -> np.random.Generator:
            """One for each role, so that one sample's size does not affect another."""
            return np.random.default_rng([seed, batch, zlib.crc32(role.encode())])

        with computing(quiet=True):
            together = {role: size for role, size in sizes.items() if role not in separate}
            plans = {r: Complete(n) if isinstance(n, int) else n for r, n in sizes.items()}
            for term in self.joint_terms(together):
                values |= term.draw(plans, self._binder, rows, stream(term.roles[0]))
            for role in [role for role in sizes if role not in values]:
                block, size, rng = self.named.roles[role], sizes[role], stream(role)
                if isinstance(size, StatedPlan):
                    kinds = size._draw(self._binder.distribution(block), rows, rng)
                    values[role] = SampleBatch(kinds, plans=[size])
                elif self._count(block) > MOST_PARTS:
                    whole = self._binder.distribution(block).sample((rows, size), rng)
                    values[role] = as_recorded(whole)
                else:
                    values[role] = as_recorded(self._assemble(block, (rows, size), rng, parts))
        return values, {role: list(map(as_recorded, each)) for role, each in parts.items()}

    def _has_parts(self, block: Block) -> bool:
        return block._is_assembled and any(
            child in self._role_of or self._has_parts(child) for child in set(block._children)
        )

    def _count(self, block: Block) -> int:
        if not self._has_parts(block):
            return 1
        return block._copies * sum(map(self._count, block._children))

    def _assemble(
        self,
        block: Block,
        shape: tuple[int, int],
        rng: np.random.Generator,
        parts: dict[str, list[Floats]],
    ) -> Floats:
        if not self._has_parts(block):
            values = self._binder.distribution(block).sample(shape, rng)
            if block in self._role_of:
                parts[self._role_of[block]].append(values)
            return values
        wider = (shape[0], shape[1] * block._copies)
        members = [self._assemble(child, wider, rng, parts) for child in block._children]
        return block._value([values.reshape(*shape, -1) for values in members], rng)
