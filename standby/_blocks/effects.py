"""Effects: what one condition, or a few together, add to the link of a parameter."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from operator import mul
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias

import numpy as np

from standby._arrays import Bools, Floats
from standby._blocks.parameters import text
from standby._checks import first_offender, label_text, suggestion
from standby._errors import InputError
from standby._numerics.jets import Jet
from standby._stored import Stored
from standby.generated.kernels import laws as kernels

#: By name, a number or a label, or an array of them.
Conditions: TypeAlias = Mapping[str, Any]
#: For each unit of temperature: absolute zero, and the kelvins in a degree.
TEMPERATURES = {"K": (0.0, 1.0), "C": (-273.15, 1.0), "F": (-459.67, 5 / 9), "R": (0.0, 5 / 9)}


class Input(NamedTuple):
    """A condition as a number: itself, or whether it is at one level."""

    condition: str
    level: str | float | None = None

    def at(self, given: Conditions) -> Floats:
        values = given[self.condition]
        return np.asarray(values if self.level is None else _is_level(values, self.level), float)


@dataclass(frozen=True)
class Effect(Stored):
    """A linear effect gives `columns`, and any other `jet`. The law holds the coefficients."""

    _stored_under = "effect."
    is_linear: ClassVar[bool] = True

    conditions: tuple[str, ...]
    #: Those of its coefficients among the law's.
    labels: tuple[str, ...]

    def columns(self, given: Conditions) -> list[Floats]:
        """What each coefficient multiplies."""
        raise NotImplementedError

    def jet(self, given: Conditions, coefficients: Sequence[Jet], order: int) -> Jet:
        """Its value."""
        raise NotImplementedError

    def form(self, symbols: Sequence[Any]) -> Any:
        """The same in SymPy, in symbols for its `inputs` and then its coefficients."""
        raise NotImplementedError

    @property
    def inputs(self) -> list[Input]:
        """What its formula takes of the conditions."""
        return [Input(name) for name in self.conditions]

    def written(self, coefficients: Sequence[Any]) -> tuple[str, list[str], dict[str, Any]]:
        """The name of the law that makes it, with its plain arguments and those by name."""
        raise NotImplementedError

    def check(self, label: str, values: Any) -> None:
        """Refuse values of a condition that it has no meaning for."""
        if np.asarray(values).dtype.kind != "f":
            is_text = np.array([not _reads_as_number(x) for x in np.ravel(values)])
            bad = is_text.reshape(np.shape(values)) | ~is_text.any()
            _refuse(label, values, bad, "but must be a number. For labels, use laws.Levels.")

    def for_data(self, given: Conditions) -> Self:
        """The same effect, with whatever it leaves to the data filled in."""
        return self

    def from_origin(self, origin: Conditions) -> Self:
        """The same effect, less its value at these conditions."""
        return self


@dataclass(frozen=True)
class Slope(Effect):
    """One coefficient times a function of one condition."""

    #: The name of its formula in `symbolic/_formulas/laws.py`.
    formula: str
    unit: str | None = None
    #: The value of the condition at which it is zero, if it is measured from one.
    origin: float | None = None

    def absolute(self, x: Any) -> Any:
        """The condition as the formula takes it."""
        zero, degree = TEMPERATURES[self.unit or "K"]
        return (x - zero) * degree if self.unit else x

    def _column(self, x: Any) -> Floats:
        return np.asarray(getattr(kernels, self.formula)(self.absolute(x), 1.0, order=1)[(0,)])

    def columns(self, given: Conditions) -> list[Floats]:
        column = self._column(given[self.conditions[0]])
        return [column if self.origin is None else column - self._column(self.origin)]

    def form(self, symbols: Sequence[Any]) -> Any:
        from sympy import nsimplify

        from standby.symbolic._formulas import laws

        (x, slope), (zero, degree) = symbols, map(nsimplify, TEMPERATURES[self.unit or "K"])
        form = getattr(laws, self.formula)((x - zero) * degree, slope)
        return form - (
            0 if self.origin is None else form.subs(x, nsimplify(self.origin, rational=True))
        )

    def written(self, coefficients: Sequence[Any]) -> tuple[str, list[str], dict[str, Any]]:
        options = {"unit": self.unit, "slope": coefficients[0], "origin": self.origin}
        return self.formula.title(), [repr(self.conditions[0])], options

    def check(self, label: str, values: Any) -> None:
        super().check(label, values)
        if self.formula != "linear":
            fault = f"at or below absolute zero in {self.unit}. Check the unit."
            fault = fault if self.unit else "not positive, and so has no power. Use laws.Linear."
            _refuse(label, values, self.absolute(np.asarray(values)) <= 0, f"which is {fault}")

    def from_origin(self, origin: Conditions) -> Self:
        return replace(self, origin=float(origin[self.conditions[0]]))


@dataclass(frozen=True)
class Factor(Effect):
    """One coefficient for each level of a label but the first, from which they are measured."""

    #: Empty until the data name them.
    levels: tuple[str | float, ...] = ()

    @property
    def inputs(self) -> list[Input]:
        if not self.levels:
            raise InputError(f"Levels({self.conditions[0]!r}) has no levels yet. List them.")
        return [Input(self.conditions[0], level) for level in self.levels[1:]]

    def columns(self, given: Conditions) -> list[Floats]:
        return [each.at(given) for each in self.inputs] if self.levels else []

    def form(self, symbols: Sequence[Any]) -> Any:
        return sum(map(mul, symbols, symbols[len(self.labels) :]))

    def written(self, coefficients: Sequence[Any]) -> tuple[str, list[str], dict[str, Any]]:
        given = [repr(self.conditions[0])]
        for values in filter(None, (self.levels, coefficients)):
            given.append(f"[{', '.join(map(text, values))}]")
        return "Levels", given, {}

    def check(self, label: str, values: Any) -> None:
        if self.levels:
            unseen = ~np.any([_is_level(values, level) for level in self.levels], axis=0)
            words = list(map(label_text, self.levels))
            hint = suggestion(str(np.asarray(values)[unseen][0]), words) if unseen.any() else ""
            fault = "but that level was never seen, or had no failure (for a bound there, fit its "
            fault += "items alone with the shape given). Use one of"
            _refuse(label, values, unseen, f"{fault} {', '.join(words[:12])}.{hint}")

    def for_data(self, given: Conditions) -> Self:
        return self if self.levels else self.of(np.unique(given[self.conditions[0]]).tolist())

    def of(self, levels: Sequence[str | float]) -> Self:
        """The effect of these levels."""
        labels = tuple(f"{self.conditions[0]}[{label_text(level)}]" for level in levels[1:])
        return replace(self, levels=tuple(levels), labels=labels)


def _is_level(values: Any, level: str | float) -> Bools:
    # A file may give as text the labels that Python gave as numbers.
    if np.asarray(values).dtype.kind == "f":
        return np.asarray(values == (float(level) if _reads_as_number(level) else np.nan))
    return np.asarray(values == label_text(level))


def _reads_as_number(value: Any) -> bool:
    try:
        return bool(np.isfinite(float(value)))
    except ValueError:
        return False


def _refuse(label: str, values: Any, bad: Bools, fault: str) -> None:
    if bad.any():
        raise InputError(f"{first_offender(label, values, bad)}, {fault}")
