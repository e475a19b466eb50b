"""Laws: parameters that depend on the conditions under which an item is tested or used.

A law is a linear predictor on the link of its parameter: an intercept, plus some effects. It gives
each tested item its own parameter, and any quantity the one at the conditions that it is `at`.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, reduce
from typing import Any, Self, TypeVar

import numpy as np

from standby._arrays import Real
from standby._blocks.effects import TEMPERATURES, Conditions, Effect, Factor, Slope
from standby._blocks.node import Binder, Node
from standby._blocks.parameters import Parameter, Unknown, Variable, is_unnamed, parameter, text
from standby._checks import choice, label_column, shown, suggestion
from standby._errors import InputError, UnidentifiedError
from standby._numerics import jets
from standby._numerics.domains import DOMAINS, POSITIVE, REAL, Domain
from standby._numerics.jets import Jet

INTERCEPT = "intercept"
#: The Hessian grows as their square, and Lindley's terms as their cube.
MOST_COEFFICIENTS = 200

_Node = TypeVar("_Node", bound=Node)


class Predictor(Node, Variable):
    """A law, or a sum of laws. Its values are its coefficients."""

    _effects: tuple[Effect, ...]
    #: The conditions at which quantities are wanted, as far as they have been given.
    _at: dict[str, Any]
    #: The range of the parameter that it stands for.
    _link: Domain

    _settings = ()

    def _make(self, effects: Iterable[Effect], values: Mapping[str, Any], at: Conditions) -> None:
        owner = type(self).__name__
        vars(self).update(_effects=tuple(effects), _link=REAL, _at={})
        for name in self._conditions:
            if not (isinstance(name, str) and name.strip()):
                raise InputError(f"{owner} needs the name of a condition, but has {shown(name)}.")
        if len(values) > MOST_COEFFICIENTS:
            raise InputError(
                f"The law of {self._conditions[0]!r} has {len(values):,} coefficients, past "
                f"the limit of {MOST_COEFFICIENTS}. For a measured number, use laws.Linear."
            )
        if any(isinstance(value, Predictor) for value in values.values()):
            raise InputError(f"{owner}: a coefficient cannot itself be a law. Add the two laws.")
        self._set({k: parameter(owner, k, x, REAL) for k, x in values.items()}, {}, (), None)
        for name in set(self._conditions).intersection(at):
            if (value := label_column(name, at[name])).ndim:
                raise InputError(f"{name} is {shown(at[name])}. Give one value at a time.")
            for effect in self._effects:
                if name in effect.conditions:
                    effect.check(name, value)
            self._at[name] = value.item()

    def _remade(
        self,
        effects: Iterable[Effect] | None = None,
        values: Mapping[str, Any] | None = None,
        at: Conditions | None = None,
    ) -> "Predictor":
        """Another law for the same parameter. A new coefficient is unknown."""
        law, own = Predictor(), self._effects if effects is None else tuple(effects)
        labels = [INTERCEPT] * (INTERCEPT in self._values) + [k for e in own for k in e.labels]
        given = {label: self._values.get(label) for label in labels} | dict(values or {})
        law._make(own, given, self._at | dict(at or {}))
        return law._on(self._link)

    def __add__(self, other: "Predictor") -> "Predictor":
        if not isinstance(other, Predictor):
            return NotImplemented
        values, effects = dict(self._values), list(self._effects)
        for effect in other._effects:
            # Two slopes in one condition need two names.
            labels = [k + "'" * (effect.is_linear and k in values) for k in effect.labels]
            values |= {new: other._values[k] for new, k in zip(labels, effect.labels, strict=True)}
            effects.append(replace(effect, labels=tuple(labels)))
        given = [x for law in (self, other) if (x := law._values.get(INTERCEPT)) is not None]
        stated = [x for x in given if not _is_left_out(x)]
        if len(stated) > 1:
            raise InputError("A sum of laws has one intercept. Give it in only one of them.")
        values.pop(INTERCEPT, None)
        # A law that is written as text has any constant among its own terms.
        if stated or len(given) == 2:
            values = {INTERCEPT: stated[0] if stated else None} | values
        law = Predictor()
        law._make(effects, values, self._at | other._at)
        return law

    def __radd__(self, other: int) -> "Predictor":
        return self if isinstance(other, int) and not other else NotImplemented  # For sum(laws).

    @cached_property
    def _conditions(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for each in self._effects for name in each.conditions))

    @cached_property
    def _domains(self) -> Mapping[str, Domain]:  # type: ignore[override]
        return dict.fromkeys(self._values, REAL)

    @property
    def _has_free_intercept(self) -> bool:
        return isinstance(self._values.get(INTERCEPT), Unknown)

    @cached_property
    def _linear_labels(self) -> list[str]:
        own = [label for effect in self._effects if effect.is_linear for label in effect.labels]
        return [INTERCEPT] * (INTERCEPT in self._values) + own

    def _columns(self, given: Conditions) -> list[Real]:
        """What each of `_linear_labels` multiplies."""
        own = [x for effect in self._effects if effect.is_linear for x in effect.columns(given)]
        return [*[1.0] * (INTERCEPT in self._values), *own]

    def _design(self, given: Conditions, binder: Binder) -> tuple[Real, dict[str, Real]]:
        """Its linear part: what is known of it, and what each column of theta multiplies."""
        known, design = np.float64(0.0), dict[str, Real]()
        for label, column in zip(self._linear_labels, self._columns(given), strict=True):
            if isinstance(value := self._values[label], Unknown):
                for name, weight in binder.weights(value).items():
                    design[name] = design.get(name, 0.0) + weight * column
            else:
                known = known + value * column
        return known, design

    def _linked(self, binder: Binder) -> Jet:
        """The link of its parameter."""
        given = binder.conditions or self._at
        if missing := [name for name in self._conditions if name not in given]:
            example = ", ".join(f"{name!r}: ..." for name in self._conditions)
            raise UnidentifiedError(
                f"The answer depends on {' and '.join(missing)}. Give the conditions of use, as in "
                f"fit.at({{{example}}}), or on the command line --at {missing[0]}=VALUE."
            )
        if (found := binder.linear_parts.get(self)) is None:
            if any(isinstance(each, Factor) and not each.levels for each in self._effects):
                raise InputError(f"{self!r} has no levels yet. List them, or fit it to data.")
            known, design = self._design(given, binder)
            terms = (binder.columns[name] * column for name, column in design.items())
            found = reduce(Jet.__add__, terms, jets.constant(known))
        for effect in (each for each in self._effects if not each.is_linear):
            coefficients = [binder.jet(self._values[k]) for k in effect.labels]
            found += effect.jet(given, coefficients, binder.order)
        return found

    # As a parameter.

    @property
    def shape(self) -> tuple[int, ...]:
        """That to which its coefficients broadcast."""
        return self._shape

    @property
    def _sets_level(self) -> bool:
        return isinstance(self._values.get(INTERCEPT, Unknown()), Unknown)

    def _on(self, domain: Domain) -> Self:
        if domain not in DOMAINS.values():
            raise InputError(f"{self!r} cannot stand for a parameter that must be {domain.words}.")
        law = self._replaced()
        vars(law)["_link"] = domain
        return law

    def _jet(self, binder: Binder) -> Jet:
        return self._link.unlink_jet(self._linked(binder), binder.order)

    def _log_jet(self, binder: Binder) -> Jet:
        return self._linked(binder) if self._link == POSITIVE else super()._log_jet(binder)

    def _identity(self) -> tuple[Any, ...]:
        return *super()._identity()[1:], self._effects, frozenset(self._at.items()), self._link

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"link": self._link.name}

    def __setstate__(self, fields: Mapping[str, Any]) -> None:
        super().__setstate__({**fields, "link": DOMAINS[fields["link"]]})

    def __repr__(self) -> str:
        parts, intercept = [], self._values.get(INTERCEPT)
        for effect in self._effects:
            name, given, options = effect.written([self._values[k] for k in effect.labels])
            if effect.is_linear:
                options, intercept = {INTERCEPT: intercept} | options, None
            at = {name: self._at[name] for name in effect.conditions if name in self._at}
            options["at"] = next(iter(at.values()), None) if effect.is_linear else at or None
            given += [f"{k}={text(x)}" for k, x in options.items() if not _is_left_out(x)]
            parts.append(f"{name}({', '.join(given)})")
        return " + ".join(parts)


def _is_left_out(value: Any) -> bool:
    return value is None or is_unnamed(value)


class _OneSlope(Predictor):
    def _slope(
        self, effect: Slope, intercept: Parameter, slope: Parameter, at: float | None
    ) -> None:
        (name,), label = effect.conditions, effect.conditions[0]
        label = f"{label}'" if label == INTERCEPT else label
        values = {INTERCEPT: intercept, label: slope}
        if effect.origin is not None:
            effect.check("origin", origin := label_column("origin", effect.origin))
            effect = effect.from_origin({name: origin})
        self._make([replace(effect, labels=(label,))], values, {} if at is None else {name: at})


class Linear(_OneSlope):
    """intercept + slope * x, on the link of a parameter: its log, if it must be positive.

    Parameters
    ----------
    condition : str
        The name of x, as in a `Sample`'s `conditions`.
    intercept, slope : float or Unknown, optional
        Those that are left out are estimated.
    at : float, optional
        The value of x at which quantities are wanted. `at` on a fit or a model sets it.
    origin : float, optional
        The value of x from which the effect is measured.

    Examples
    --------
    >>> import standby as sb
    >>> sb.Normal(sb.laws.Linear("T", 400, -0.5, at=100), 10).ppf(0.5)
    350.0
    """

    _formula = "linear"

    def __init__(
        self,
        condition: str,
        intercept: Parameter = None,
        slope: Parameter = None,
        *,
        at: float | None = None,
        origin: float | None = None,
    ) -> None:
        self._slope(Slope((condition,), (), self._formula, None, origin), intercept, slope, at)


class Power(Linear):
    """intercept + slope * log(x): on a scale, the inverse power law of life against stress.

    Parameters
    ----------
    condition, intercept, slope, at, origin
        As for `Linear`.

    Examples
    --------
    >>> import standby as sb
    >>> sb.StressStrength(sb.Weibull(scale=sb.laws.Power("kV")), 100).parameters
    ('unit.shape', 'unit.scale.intercept', 'unit.scale.kV')
    """

    _formula = "power"


class Arrhenius(_OneSlope):
    """intercept + slope / (k T), with T in kelvin and the slope in eV.

    Parameters
    ----------
    condition, intercept, slope, at, origin
        As for `Linear`.
    unit : {"C", "K", "F", "R"}
        That of the temperatures. It must be given.

    Examples
    --------
    >>> import standby as sb
    >>> sb.Lognormal(sb.laws.Arrhenius("T", unit="C")).mu
    Arrhenius('T', unit='C')
    """

    def __init__(
        self,
        condition: str,
        intercept: Parameter = None,
        slope: Parameter = None,
        *,
        unit: str | None = None,
        at: float | None = None,
        origin: float | None = None,
    ) -> None:
        scale = choice("Arrhenius: the unit of temperature", unit, TEMPERATURES)
        self._slope(Slope((condition,), (), "arrhenius", scale, origin), intercept, slope, at)


class Levels(Predictor):
    """A value of its own for each level of a label, such as a maker.

    Parameters
    ----------
    condition, intercept, at
        As for `Linear`. The intercept is the value at the first level.
    levels : list, optional
        By default those of the data, in sorted order.
    effects : list, optional
        What each further level adds.

    Examples
    --------
    >>> import standby as sb
    >>> sb.Normal(sb.laws.Levels("maker", ["A", "B"], [-15], 400, at="B"), 10).ppf(0.5)
    385.0
    """

    def __init__(
        self,
        condition: str,
        levels: Sequence[str | float] = (),
        effects: Sequence[Parameter] | None = None,
        intercept: Parameter = None,
        *,
        at: str | float | None = None,
    ) -> None:
        listed = np.ravel(label_column("Levels: levels", levels)).tolist()
        factor = Factor((condition,), ()).of(listed)
        given = [None] * len(factor.labels) if effects is None else effects
        has_each = np.shape(np.array(given, object))[:1] == (len(factor.labels),)
        if len(set(listed)) < len(listed) or not has_each:
            raise InputError("Levels needs distinct levels, and an effect for each but the first.")
        values = {INTERCEPT: intercept} | dict(zip(factor.labels, given, strict=True))
        self._make([factor], values, {} if at is None else {condition: at})


def laws_in(node: Node) -> list[Predictor]:
    """The distinct laws of a block or a model."""
    if not node._conditions:
        return []
    values = (value for each in node._walk() for value in each._values.values())
    return list(dict.fromkeys(value for value in values if isinstance(value, Predictor)))


def conditions_of_use(node: Node) -> dict[str, Any]:
    """The conditions that a block or a model is `at`."""
    return {name: value for law in laws_in(node) for name, value in law._at.items()}


def numeric_conditions(node: Node) -> list[str]:
    """Those of its conditions that can take any value between two others."""
    effects = [effect for law in laws_in(node) for effect in law._effects]
    labels = {effect.conditions[0] for effect in effects if isinstance(effect, Factor)}
    return [name for name in node._conditions if name not in labels]


def with_laws(node: _Node, change: Callable[[Predictor], Any]) -> _Node:
    """A block or a model with each law changed. Members that were one object stay one."""
    made: dict[int, Any] = {}

    def visit(each: Node) -> Any:
        if id(each) not in made:
            values = {
                k: change(x) if isinstance(x, Predictor) else x for k, x in each._values.items()
            }
            children = list(map(visit, each._children))
            made[id(each)] = each._replaced(values, children=children) if each._conditions else each
        return made[id(each)]

    found: _Node = visit(node)
    return found


def at_conditions(node: _Node, given: Conditions | None, by_name: Conditions) -> _Node:
    """The same model for use at the conditions that a user gave."""
    if not (given is None or hasattr(given, "keys")):  # A row of a table has keys too.
        raise InputError(f"The conditions are {shown(given)}. Name each, as in at(kV=20).")
    at, needed = {**({} if given is None else given), **by_name}, node._conditions
    for name in at.keys() - set(needed):
        have = f"Its conditions are {', '.join(needed)}." if needed else "It has no law."
        raise InputError(
            f"The model has no condition {name!r}. {have}{suggestion(str(name), needed)}"
        )
    return with_laws(node, lambda law: law._remade(at=at))
