"""The block that users write."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from standby._arrays import Floats
from standby._blocks.base import Block, Deriver, Diagram, Formulas, Show
from standby._blocks.frozen import BlockLike, as_block
from standby._blocks.node import Binder, batches, computed
from standby._blocks.roles import Measured, Place
from standby._blocks.structure import Structure
from standby._distributions.base import Distribution
from standby._errors import InputError, NoFormulaError
from standby._formulas.exact import exact_distribution
from standby._limit_states.distribution import OfFunction
from standby._limit_states.function import Function, require_independent
from standby._limit_states.undefined import most_undefined
from standby._numerics.accuracy import ROUGH, computing

if TYPE_CHECKING:
    from standby._formulas.expression import Expression

#: Sampling has been checked up to so many. Fixed numbers do not count.
MOST_INPUTS = 20
#: A formula is refused if it has no value with a greater chance than this.
_REAL_CHANCE = 1e-6
_EXAMPLE = 'Formula("p*r/t", p=Lognormal(), r=120, t=Uniform(3.9, 4.1))'


class Formula(Structure):
    """A strength, a stress or a limit state that follows from independent inputs by a formula.

    Parameters
    ----------
    text : str
        The formula, written as a family's is, with `min`, `max` and `abs` too.
    name : str, optional
        The block's name.
    **inputs : block or number
        One for each name in the text. That name is the role of its data.

    Examples
    --------
    >>> import standby as sb
    >>> hoop = sb.Formula("p*r/t", p=sb.Lognormal(2, 0.12), r=120, t=sb.Lognormal(1.4, 0.03))
    >>> round(sb.StressStrength(sb.Lognormal(6, 0.07), hoop).reliability_index(), 4)
    4.3096
    """

    _allows_atoms = _admits_absence = True
    _is_monotone = False
    _keeps_scale = False
    _text: str

    def __init__(self, text: str, /, *, name: str | None = None, **inputs: BlockLike) -> None:
        if not (isinstance(text, str) and inputs):
            raise InputError(f"Formula takes text, and then its inputs by name, as in {_EXAMPLE}.")
        blocks = [as_block(f"Formula: {key}", each) for key, each in inputs.items()]
        for key, block in zip(inputs, blocks, strict=True):
            if block._may_be_absent or (block._has_atoms and not block._is_fixed):
                raise InputError(
                    f"Formula: {key} can equal a fixed number or be absent, and so has no density. "
                    "Write a cap or a floor in the text, with min or max."
                )
        if (count := sum(not each._is_fixed for each in blocks)) > MOST_INPUTS:
            raise InputError(f"Formula has {count} random inputs, past the limit of {MOST_INPUTS}.")
        self.__dict__.update(_text=text, _keys=tuple(inputs))
        _ = self._expression
        self._build({}, {}, blocks, name)
        require_independent("Formula", [frozenset(inputs), super()._variables])
        if not self._unknowns:
            self._require_values()

    @property
    def text(self) -> str:
        """The formula as it was written."""
        return self._text

    @property
    def inputs(self) -> dict[str, Block]:
        """The inputs, by name."""
        return dict(zip(self._keys, self._children, strict=True))

    @property
    def _expression(self) -> "Expression":
        from standby._formulas.expression import expression  # SymPy is slow to import.

        return expression(self._text, self._keys)

    def _require_values(self) -> None:
        for _, batch in batches(self):
            with computing(ROUGH, quiet=True):
                inputs = [Binder().distribution(each) for each in batch._children]
                chance, example = most_undefined(self._expression, inputs)
            if chance > _REAL_CHANCE:
                where = ", ".join(map("{} = {:.4g}".format, self._keys, example))
                often = f"with a probability of about {chance:.1g}" if chance < 0.5 else "often"
                raise InputError(
                    f"The formula {self._text!r} has no value where {where}, and that happens "
                    f"{often}. Give the input a family that keeps to its range, such as Lognormal "
                    "or a Truncated one, or use max(..., 0) in the text."
                )

    def _identity(self) -> tuple[Any, ...]:
        return (*super()._identity(), self._text, self._keys)

    def _arguments(self) -> list[str]:
        return [repr(self._text), *(f"{key}={each!r}" for key, each in self.inputs.items())]

    @computed
    def _has_atoms(self) -> bool:
        return all(each._is_fixed for each in self._children)

    @property
    def _variables(self) -> frozenset[str]:
        own = {key for key, each in self.inputs.items() if not each._is_fixed}
        return super()._variables | own

    @computed
    def _nonlinear_members(self) -> tuple[Block, ...]:
        is_linear = self._expression.is_linear
        return tuple(x for i, x in enumerate(self._children) if not is_linear((i,), (), False))

    def _as_function(self, role: str) -> tuple[Function, dict[str, Block]]:
        return self._expression, self.inputs

    def _distribution(self, binder: Binder) -> Distribution:
        inputs = [binder.distribution(each) for each in self._children]
        if exact := exact_distribution(self._expression, inputs):
            return exact
        for key, each in self.inputs.items():
            if not each._can_be_sampled:
                raise InputError(
                    f"Formula cannot estimate where the values of {key} begin or end, since its "
                    "derivatives need a range that stays still. Give that threshold a value."
                )
        return OfFunction(self._expression, inputs)

    def _reach(self) -> tuple[float, float]:
        with np.errstate(all="ignore"):
            ranges = [np.array(each._reach()) for each in self._children]
            lower, upper = self._expression.range([(low, high) for low, high in ranges])
        return float(lower), float(upper)

    def _takes_role(self, place: Place) -> bool:
        return place.measured in (Measured.WHOLE, Measured.COMPONENT)

    def _places(self, place: Place) -> list[Place]:
        return [replace(place, role=key, measured=Measured.WHOLE) for key in self._keys]

    def _value(self, members: Sequence[Floats], rng: np.random.Generator | None = None) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(self._expression.value([each[..., 0] for each in members]))

    def _formulas(self, deriver: Deriver) -> Formulas:
        raise NoFormulaError(
            "A Formula has no survival function to derive: its probabilities are sampled along "
            "lines, or are those of a normal or a lognormal. It can still be evaluated and fitted."
        )

    def _diagram(self, show: Show) -> Diagram:
        inputs = [Diagram(key, "series", [each]) for key, each in self.inputs.items()]
        return Diagram(f"formula {self._text}", "series", inputs)
