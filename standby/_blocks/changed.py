"""Structures of one member, whose values they shift, scale or truncate."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from standby._arrays import Floats, Real
from standby._blocks.base import Block, Deriver, Diagram, Formulas, Show
from standby._blocks.frozen import BlockLike, as_block
from standby._blocks.node import Binder, child, computed, value_of
from standby._blocks.parameters import Parameter, Unknown, Variable, is_unnamed, parameter, text
from standby._blocks.roles import Measured, Place
from standby._blocks.structure import Structure
from standby._distributions.base import Distribution
from standby._distributions.changed import Truncation, affine
from standby._errors import InputError
from standby._expansions import Expansion
from standby._numerics.domains import POSITIVE, REAL

#: A threshold is sought from these distances beyond a sample, in its standard deviations. Nearer
#: starts tend to climb the spike that many likelihoods have at the sample's end.
_GAPS = (0.25, 1.0)

#: A start for each of a block's own unknowns, and the sample as its member would have given it.
Guess = tuple[dict[Variable, Real], Floats]


class Changed(Structure):
    """One block, changed. It takes that block's role, and names its own parameters after it."""

    _blends_parts = False
    block: Block = child(0, "The block as it was.")

    def _wrap(self, block: BlockLike, values: Mapping[str, Parameter], name: str | None) -> None:
        owner = type(self).__name__
        self._build(values, {}, [as_block(f"{owner}: block", block)], name)
        for label, value in values.items():
            if isinstance(value, Variable) and self._has_atoms:
                raise InputError(
                    f"{owner} cannot estimate {label} for {self.block!r}, which can equal a fixed "
                    f"number and so has no density. Give {label} a value."
                )
            if is_unnamed(value) and _leaves_out(self.block, label):
                raise InputError(
                    f"{self!r} has two unknowns called {label}. Give one of them a value, or a "
                    "name of its own with Unknown."
                )

    def _arguments(self) -> list[str]:
        return [repr(self.block), *super()._arguments()]

    def _role(self, place: Place) -> str:
        return self.block._role(place)

    def _takes_role(self, place: Place) -> bool:
        return self.block._takes_role(place)

    def _places(self, place: Place) -> list[Place]:
        # The role is offered to the member first, and then passes to this block.
        is_own = self._takes_role(place) or place.measured is Measured.NOTHING
        return [replace(place, role=self._name or place.role) if is_own else place]

    @computed
    def _is_certain(self) -> bool:
        return not any(isinstance(value, Variable) for value in self._values.values())

    @computed
    def _is_assembled(self) -> bool:
        return self._is_certain

    @computed
    def _in_batches(self) -> Block | None:
        inner = self.block._in_batches
        return inner and inner._replaced(children=[self._replaced(children=inner._children)])

    def _guesses(self, sample: Floats) -> list[Guess]:
        """Where to start a fit, given a sample in each row."""
        return [({}, sample)]

    def _diagram(self, show: Show) -> Diagram:
        values = ", ".join(f"{label} {show(value)}" for label, value in self._values.items())
        return Diagram(f"{type(self).__name__.lower()}, {values}", "series", self._children)


def _leaves_out(block: Block, label: str) -> bool:
    """Whether an unknown with this label would be named after the role that the block is given."""
    if block.name is None and is_unnamed(block._values.get(label)):
        return True
    return len(block._children) == 1 and _leaves_out(block._children[0], label)


class Shifted(Changed):
    """loc + block. `Shifted(Weibull())` is the three-parameter Weibull.

    >>> round(sb.Shifted(sb.Weibull(2, 10), loc=50).sf(60), 4)
    0.3679
    """

    _domains: ClassVar = {"loc": REAL}
    _allows_atoms = _admits_absence = True
    _may_be_absent = False
    _keeps_scale = False

    def __init__(self, block: BlockLike, loc: Parameter = None, *, name: str | None = None) -> None:
        self._wrap(block, self._parameters(loc), name)

    @property
    def loc(self) -> Real | None:
        """What is added, or None while it is unknown."""
        loc: Real | Variable = self._values["loc"]
        return None if isinstance(loc, Variable) else loc

    @computed
    def _has_atoms(self) -> bool:
        return self.block._has_atoms or self.block._may_be_absent

    @computed
    def _settings(self) -> tuple[str, ...]:
        # Only the threshold of a life distribution is a parameter like the family's own.
        block = self.block
        is_life = block._kernels and block._reach()[0] == 0 and not block.name
        return () if is_life and not block._thresholds else ("loc",)

    def _distribution(self, binder: Binder) -> Distribution:
        return affine(binder.distribution(self.block), loc=binder.jet(self._values["loc"]))

    def _value(self, members: Sequence[Floats], rng: np.random.Generator | None = None) -> Floats:
        return np.asarray(members[0][..., 0] + self._values["loc"])

    def _reach(self) -> tuple[float, float]:
        return (-np.inf, np.inf) if self.loc is None else super()._reach()

    @computed
    def _thresholds(self) -> tuple[str, ...]:
        return ("loc",) if _ends(self.block) else ()

    def _end_set_by(self, unknown: Unknown) -> int:
        if unknown in self.block._unknowns or unknown not in self._unknowns:
            return 0
        lower, upper = self.block._reach()
        return 1 if lower == 0 and upper == np.inf else -1 if upper == 0 and lower == -np.inf else 0

    def _guesses(self, sample: Floats) -> list[Guess]:
        (lower, upper), loc = self.block._reach(), self._values["loc"]
        smallest, largest = sample.min(axis=1, keepdims=True), sample.max(axis=1, keepdims=True)
        spread = sample.std(axis=1, keepdims=True)
        spread = np.where(spread > 0, spread, np.abs(smallest) / 4 + 1e-3)
        if not isinstance(loc, Variable):
            # The sample may be a guess at one part's share, and so fall short of the block.
            return [({}, np.where(sample - loc > lower, sample - loc, lower + spread / 10))]
        if not loc._sets_level:
            return [({loc: 0.0}, sample)]
        if np.isfinite(lower) and np.isfinite(upper):
            starts = [(smallest + largest - lower - upper) / 2]
        elif np.isfinite(lower):
            starts = [smallest - lower - gap * spread for gap in _GAPS]
        elif np.isfinite(upper):
            starts = [largest - upper + gap * spread for gap in _GAPS]
        else:
            centre = 0.0 if self.block._unknowns else self.block.ppf(0.5)
            starts = [sample.mean(axis=1, keepdims=True) - centre, np.zeros_like(smallest)]
        return [({loc: start}, sample - start) for start in starts]

    def _formulas(self, deriver: Deriver) -> Formulas:
        from standby.symbolic._formulas.changes import affine

        return affine(deriver.of(self.block), loc=deriver.values(self)[0])


class Scaled(Changed):
    """factor * block, as with a safety factor or a change of unit.

    >>> round(sb.Scaled(sb.Normal(100, 5), 1.5).ppf(0.5), 4)
    150.0
    """

    _domains: ClassVar = {"factor": POSITIVE}
    _settings = ("factor",)
    _allows_atoms = _admits_absence = True

    def __init__(
        self, block: BlockLike, factor: Parameter = None, *, name: str | None = None
    ) -> None:
        self._wrap(block, self._parameters(factor), name)

    @property
    def factor(self) -> Real | None:
        """The multiplier, or None while it is unknown."""
        factor: Real | Variable = self._values["factor"]
        return None if isinstance(factor, Variable) else factor

    def _distribution(self, binder: Binder) -> Distribution:
        return affine(binder.distribution(self.block), factor=binder.jet(self._values["factor"]))

    def _value(self, members: Sequence[Floats], rng: np.random.Generator | None = None) -> Floats:
        return np.asarray(members[0][..., 0] * self._values["factor"])

    def _reach(self) -> tuple[float, float]:
        if self.factor is not None:
            return super()._reach()
        lower, upper = self.block._reach()
        return -np.inf if lower < 0 else 0.0, np.inf if upper > 0 else 0.0

    def _exact_survival(self, members: Sequence[Expansion]) -> Expansion:
        factor, terms = Fraction(repr(self.factor)), members[0].terms
        return Expansion((rate / factor, p, weight / factor**p) for rate, p, weight in terms)

    @computed
    def _thresholds(self) -> tuple[str, ...]:
        return ("factor",) if any(end != 0 for end in _ends(self.block)) else ()

    def _guesses(self, sample: Floats) -> list[Guess]:
        if not isinstance(factor := self._values["factor"], Variable):
            return [({}, sample / factor)]
        sizes = np.abs(sample)
        size = sizes.mean(axis=1, keepdims=True)
        if not factor._sets_level:
            return [({factor: 1.0}, sample)]
        if self.block._unknowns:
            starts = [size, np.ones_like(size)]
        else:
            starts = [size / np.abs(self.block.ppf([0.25, 0.75])).mean()]
        # An end that the factor moves must start clear of the sample.
        lower, upper = self.block._reach()
        if 0 < lower < np.inf:
            starts.append(sizes.min(axis=1, keepdims=True) / lower * 0.99)
        if 0 < upper < np.inf:
            starts.append(sizes.max(axis=1, keepdims=True) / upper * 1.01)
        return [({factor: start}, sample / start) for start in starts]

    def _formulas(self, deriver: Deriver) -> Formulas:
        from standby.symbolic._formulas.changes import affine

        return affine(deriver.of(self.block), factor=deriver.values(self)[0])


def _ends(block: Block) -> list[float]:
    """The finite ends of a block's support, with NaN if an unknown sets one."""
    return [end for end in block._reach() if np.isfinite(end)] + [np.nan] * block._has_unknown_end


class Truncated(Changed):
    """A block, given that it lies between `low` and `high`, as after a proof load.

    Parameters
    ----------
    low, high : float or array, optional
        The bounds. One that is left out is absent.

    >>> round(sb.Truncated(sb.Normal(100, 10), low=90).cdf(100), 4)
    0.4057
    """

    _is_certain = False
    _is_monotone = False
    _keeps_scale = False
    low: Real = value_of("low", "The lower bound, or minus infinity.", -np.inf)
    high: Real = value_of("high", "The upper bound, or infinity.", np.inf)

    def __init__(
        self,
        block: BlockLike,
        low: ArrayLike | None = None,
        high: ArrayLike | None = None,
        *,
        name: str | None = None,
    ) -> None:
        bounds = {}
        for label, bound, absent in (("low", low, -np.inf), ("high", high, np.inf)):
            if isinstance(bound, Variable):
                raise InputError(
                    f"Truncated cannot estimate {label}: its estimate would be just the most "
                    "extreme value seen. Give the bound that the items were screened at. To "
                    "estimate a threshold, use Shifted."
                )
            if bound is not None and not (isinstance(bound, float) and bound == absent):
                bounds[label] = parameter("Truncated", label, bound, REAL)
        if not bounds:
            raise InputError("Truncated needs low=, high= or both.")
        self._wrap(block, bounds, name)
        if not self._is_possible:
            raise InputError(
                f"{self!r} leaves no values. low must be below high, and the block must reach "
                "between them."
            )

    @computed
    def _is_possible(self) -> bool:
        block = self.block
        lower, upper = (-np.inf, np.inf) if block._shape else block._reach()
        if not (block._unknowns or block._conditions or np.isfinite([lower, upper]).any()):
            lower, upper = block.ppf(0), block.ppf(1)
        return not np.any(np.maximum(self.low, lower) >= np.minimum(self.high, upper))

    def _arguments(self) -> list[str]:
        return [repr(self.block), *(f"{label}={text(x)}" for label, x in self._values.items())]

    def _distribution(self, binder: Binder) -> Distribution:
        return Truncation(binder.distribution(self.block), self.low, self.high)

    def _reach(self) -> tuple[float, float]:
        lower, upper = self.block._reach()
        return max(lower, float(self.low)), min(upper, float(self.high))

    def _end_set_by(self, unknown: Unknown) -> int:
        return self.block._end_set_by(unknown)

    def _formulas(self, deriver: Deriver) -> Formulas:
        from standby.symbolic._formulas.changes import truncated

        bounds = dict(zip(self._values, deriver.values(self), strict=True))
        return truncated(deriver.of(self.block), **bounds)
