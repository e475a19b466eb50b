"""A model as one of a range of designs that differ in one number: a factor, or a parameter."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from standby._blocks.base import blocks_in
from standby._blocks.changed import Scaled
from standby._blocks.laws import at_conditions, conditions_of_use, laws_in, numeric_conditions
from standby._blocks.node import Node
from standby._blocks.parameters import Unknown
from standby._errors import InputError, UnidentifiedError
from standby._likelihood.naming import NamedModel
from standby._numerics.domains import POSITIVE, REAL, Domain, narrowest
from standby._reliability.models import Model

FACTOR = "factor"
#: At this log odds a share is as near to an end of its range as float64 can tell.
_END = 37.0


@dataclass(frozen=True)
class Dial:
    """One number of a design. Its positions cover the whole line, and do not depend on its unit."""

    name: str
    #: In a sentence.
    words: str
    domain: Domain
    #: Its value in the model, if it has one.
    present: float | None
    #: From a model as it was given, and a value, the design with names for its unknowns.
    design: Callable[[Model, float], Model]

    @property
    def start(self) -> float:
        """The position from which a search sets out."""
        if not self.present or self.domain.is_bounded:
            return 0.0
        if self.domain.is_logarithmic:
            return math.log(self.present)
        return math.asinh(math.copysign(1, self.present))

    def value(self, position: float) -> float:
        """The link's inverse. On the real line, sinh gives it a logarithm's reach both ways."""
        if position == self.start and self.present is not None and not self.domain.is_bounded:
            return self.present
        if not self.domain.is_logarithmic:
            return abs(self.present or 1.0) * math.sinh(position)
        if self.domain.is_bounded and abs(position) > _END:
            return self.domain.upper if position > 0 else self.domain.lower
        return float(self.domain.unlink(position))

    def allows(self, value: float) -> bool:
        return bool(self.domain.allows(np.asarray(value)))


def dial_names(model: Model) -> list[str]:
    """What `vary` may be, where it means a number."""
    return [*_names(NamedModel(model)), *numeric_conditions(model)]


def _names(found: NamedModel) -> dict[str, str]:
    """The parameter that each name stands for. A fixed number also goes by its role alone."""
    numbers = {role: f"{role}.value" for role in found.fixed if f"{role}.value" in found.places}
    return {FACTOR: FACTOR} | numbers | {name: name for name in found.places}


def dial(model: Model, vary: str) -> Dial:
    """The dial that one of `dial_names` stands for."""
    found = NamedModel(model)
    if vary not in _names(found):
        return _condition(model, vary)
    if (name := _names(found)[vary]) not in found.places:
        return Dial(FACTOR, "factor on the strength", POSITIVE, 1.0, _scaled)
    places = list(dict.fromkeys(found.places[name]))
    values = [block._values[label] for block, label in places]
    if len(places) > 1 and not all(isinstance(value, Unknown) for value in values):
        raise InputError(
            f"{name} could be that of {places[0][0]!r} or of {places[1][0]!r}. Write "
            'Unknown("x") in place of the one to vary, and give vary="x". In a fit, give the '
            "inner block a name=."
        )
    domain = narrowest({_domain(*place) for place in places})
    present = None if isinstance(values[0], Unknown) else float(values[0])
    if domain == REAL and (present or 0) > 0 and _is_dimension(model, places[0][0]):
        domain = POSITIVE
    if present is not None and math.isinf(present):
        raise InputError(f"{name} is {present}. Give it a finite value, from which to search.")
    return Dial(vary, vary, domain, present, partial(_substituted, name))


def _condition(model: Model, name: str) -> Dial:
    """That of a condition of use. Finding it is derating."""

    def design(given: Model, value: float) -> Model:
        try:
            return NamedModel(at_conditions(given, {name: value}, {})).model
        except InputError as error:
            raise UnidentifiedError(str(error)) from None  # The search then knows it as an end.

    effects = (each for law in laws_in(model) for each in law._effects if name in each.conditions)
    domain = POSITIVE if any(getattr(each, "formula", "") == "power" for each in effects) else REAL
    return Dial(name, name, domain, conditions_of_use(model).get(name, 1.0), design)


def _is_dimension(model: Model, block: Node) -> bool:
    """Whether a formula divides by it, squares it or the like, so that its sign must stay."""
    inputs = (each for owner in blocks_in(model) for each in owner._nonlinear_members)
    # A positive family's own parameters, such as a lognormal's mu, may have either sign.
    return any(each == block and each._reach()[0] != 0 for each in inputs)


def _domain(block: Node, label: str) -> Domain:
    # A fixed number, a bound and an argument of a SciPy distribution state no domain.
    domains: Mapping[str, Domain] = getattr(block, "_domains", {})
    return domains.get(label, POSITIVE if label == "scale" else REAL)


def _substituted(name: str, model: Model, value: float) -> Model:
    return NamedModel(model, {name: value}).model


def _scaled(model: Model, factor: float) -> Model:
    named = NamedModel(model).model
    scaled = {stage.strength: Scaled(stage.strength, factor) for stage in named._stages}
    return named._with_stages(
        [
            stage._replaced(children=[scaled[stage.strength], *stage._children[1:]])
            for stage in named._stages
        ]
    )
