"""The quantities that concern one block or one parameter, and so need no stress."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np
from scipy import special

from standby._arrays import Real
from standby._blocks.base import Block, blocks_in
from standby._blocks.node import Binder, Node, evaluate
from standby._blocks.parameters import Unknown
from standby._checks import choice, finite_number
from standby._distributions.base import Distribution
from standby._errors import EstimationError, InputError
from standby._numerics import jets
from standby._numerics.accuracy import computing
from standby._numerics.domains import POSITIVE, REAL, Domain, Interval
from standby._numerics.float64 import EPSILON
from standby._numerics.jets import Jet
from standby._reliability import location
from standby._reliability.models import Model
from standby._reliability.quantity import Quantity

#: A basis value is a lower bound on one of these quantiles, at a level that is part of its meaning.
BASES, BASIS_LEVEL = {"B": 0.1, "A": 0.01}, 0.95


class Named(Protocol):
    """A model whose unknowns and roles have their names."""

    @property
    def model(self) -> Model: ...
    @property
    def roles(self) -> Mapping[str, Block]: ...
    @property
    def names(self) -> tuple[str, ...]: ...
    @property
    def domains(self) -> tuple[Domain, ...]: ...
    def indices(self, node: Node) -> list[int]: ...


@dataclass(frozen=True, kw_only=True)
class OfBlock(Quantity):
    """A quantile of a block, or with no `q` its mean."""

    block: Block
    q: float | None


class OfParameter(Quantity):
    """One parameter."""


def quantile_of(named: Named, q: float, *, role: str | None = None) -> Quantity:
    """The estimate of the value below which a share `q` of the strengths lie.

    `role` names another block than the whole strength. `quantile(0.1, bound="lower").low` is the
    B-basis value, and 0.01 gives the A-basis value.
    """
    level = finite_number("q", q)
    if not 0 < level < 1:
        raise InputError(f"q is {q!r}, but must lie between 0 and 1, as in 0.1 for 10%.")
    return _of_block(named, role, level, lambda of, order: location.quantile(of, level, order))


def mean_of(named: Named, *, role: str | None = None) -> Quantity:
    """The estimate of the mean of the whole strength, or of the block that has this `role`."""
    return _of_block(named, role, None, location.mean)


def parameter_of(named: Named, name: str) -> Quantity:
    """The estimate of one parameter, by its name in `params`."""
    index = named.names.index(choice("name", name, named.names))
    domain = named.domains[index]

    def linked(model: Model, binder: Binder, order: int) -> Jet:
        return domain.link_jet(binder.jet(Unknown(name)), order)

    label, again = f"parameter {name}", partial(parameter_of, name=name)
    return OfParameter(label, f"the {label}", domain, linked, indices=(index,), made_by=again)


def _of_block(
    named: Named, role: str | None, q: float | None, value: Callable[[Distribution, int], Jet]
) -> Quantity:
    again = partial(_of_block, role=role, q=q, value=value)
    if role is None:
        role, block = _whole_strength(named)
    else:
        block = named.roles[choice("role", role, named.roles)]
    domain, odds = _range(block), special.logit([[q or EPSILON, q or 1 - EPSILON]])

    def linked(model: Model, binder: Binder, order: int) -> Jet:
        distribution = binder.distribution(block)
        if block._has_atoms and np.isinf(distribution.quantile(odds)).any():
            raise EstimationError(f"The {name} is no number: a Reliability bears all or none.")
        found = domain.link_jet(value(distribution, order), order)
        # What is infinite has no slope, and a slope of zero would claim that it is certain.
        slopeless = Jet(dict.fromkeys(found.terms, np.nan) | {(): found.value})
        return jets.where(np.isfinite(found.value), found, slopeless)

    indices = tuple(named.indices(block))
    name = f"mean of {role}" if q is None else f"{q!r} quantile of {role}"
    return OfBlock(
        name, f"the {name}", domain, linked, indices=indices, made_by=again, block=block, q=q
    )


def _whole_strength(named: Named) -> tuple[str, Block]:
    """The strength, with the name by which a result should call it."""
    strength, *others = dict.fromkeys(named.model._strengths)
    if others:
        raise InputError(
            "The stages of this chain differ in strength. Say which is meant with role=: "
            f"{', '.join(named.roles)}."
        )
    roles = (role for role, block in named.roles.items() if block == strength)
    return next(roles, "the strength"), strength


def known_mean(block: Block) -> Real:
    """The mean of a block whose parameters are known."""
    found: Real = evaluate(block, lambda each: location.mean(Binder().distribution(each), 0).value)
    return found


def _range(block: Block) -> Domain:
    """What holds a block's values for any parameters: the whole line, if a threshold is unknown."""
    with computing(quiet=True):
        lower, upper = block._reach()
    if block._has_atoms:
        # A quantile may be on an end, where a link is infinite.
        may_be_zero = any(each._is_fixed and each._reach()[0] <= 0 for each in blocks_in(block))
        return POSITIVE if lower > 0 or (lower == 0 and not may_be_zero) else REAL
    if upper - lower < np.inf:
        return Interval("bounded", f"a number from {lower:g} to {upper:g}", lower, upper)
    return POSITIVE if lower >= 0 else REAL
