"""A quantity: any smooth function of a model's parameters, with its range."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, ParamSpec, Protocol, TypeVar

import numpy as np

from standby._arrays import Bools, Floats, Real
from standby._blocks.node import Binder
from standby._checks import first_offender, numbers
from standby._docstrings import document
from standby._errors import InputError
from standby._forwarding import forwarding
from standby._numerics import jets
from standby._numerics.domains import UNIT, Domain
from standby._numerics.jets import Jet
from standby._reliability.models import Model

_Options = ParamSpec("_Options")
_Result_co = TypeVar("_Result_co", covariant=True)


@dataclass(frozen=True)
class Quantity:
    """Estimators work on its link, where it has no bounds and both ends keep their precision."""

    #: As in `quantity=`, and in results.
    name: str
    #: In a sentence.
    label: str
    domain: Domain
    #: Its link as a column, with derivatives, from (model, binder, order).
    linked: Callable[[Model, Binder, int], Jet] = field(compare=False)
    #: The probability of which this is the complement, so that work on one serves both.
    complement_of: "Quantity | None" = None
    #: A quantity that is a part of its work, and the same as `linked` with that one's link last.
    shortcut: "tuple[Quantity, Callable[[Model, Binder, int, Jet], Jet]] | None" = field(
        default=None, compare=False
    )
    #: Whether a model's summary should show it.
    applies: Callable[[Model], bool] = field(default=lambda model: True, compare=False)
    #: The numbers of the parameters that it depends on, if it concerns only a part of the model.
    indices: tuple[int, ...] | None = None
    #: What made it from a named model, if it was made for one.
    made_by: "Callable[..., Quantity] | None" = field(default=None, compare=False)

    def of(self, named: object) -> "Quantity":
        """The same quantity for another named model with the same roles."""
        return self.made_by(named) if self.made_by else self

    @property
    def base(self) -> "Quantity":
        """The quantity to compute in its place. Its own link is `sign` times that one's."""
        return self.complement_of or self

    @property
    def heading(self) -> str:
        """Its label over a column or beside an axis."""
        words = self.label.removeprefix("the ")
        return words[0].upper() + words[1:]

    @property
    def sign(self) -> int:
        return -1 if self.complement_of else 1

    @property
    def is_probability(self) -> bool:
        return self.domain == UNIT

    def link(self, values: Real) -> Floats:
        return self.domain.link(values)

    def unlink(self, linked: Real) -> Floats:
        return self.domain.unlink(linked)

    def natural(self, linked: Jet, order: int) -> Jet:
        """The quantity and its derivatives, from those of its link."""
        with np.errstate(all="ignore"):
            return jets.settled(self.domain.unlink_jet(linked, order))

    def slope(self, linked: Floats) -> Floats:
        """How fast the quantity changes with its link."""
        return self.natural(jets.variable(linked, 0), 1).terms[(0,)]

    def is_outside(self, values: Floats) -> Bools:
        """Which values lie beyond an end of its range."""
        return (values < self.domain.lower) | (values > self.domain.upper)

    def checked(self, value: Any) -> Floats:
        """A user's values of the quantity."""
        values = numbers("value", value)
        if (bad := self.is_outside(values) | np.isnan(values)).any():
            offender = first_offender("value", values, bad)
            raise InputError(f"{offender}, outside the range of {self.label}.")
        return values


class _Estimator(Protocol[_Options, _Result_co]):
    def _estimate(
        self, quantity: Quantity, /, *args: _Options.args, **kwargs: _Options.kwargs
    ) -> _Result_co: ...


class EstimateOf:
    """An estimator's public method for one quantity. It takes the options of `_estimate`."""

    def __init__(self, quantity: Quantity) -> None:
        self.quantity = quantity

    def __get__(
        self, estimator: _Estimator[_Options, _Result_co] | None, owner: type
    ) -> Callable[_Options, _Result_co]:
        method = _method(self.quantity, owner)
        bound: Callable[_Options, _Result_co] = method.__get__(estimator, owner)
        return bound


class EstimateFor:
    """The same for a kind of quantity, such as a quantile, of which the caller says which.

    `make` takes the named model and then the caller's own arguments, and gives the quantity.
    """

    def __init__(self, make: Callable[..., Quantity]) -> None:
        self._make = make

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(
        self, estimator: _Estimator[_Options, _Result_co] | None, owner: type
    ) -> Callable[..., _Result_co]:
        method = _method_for(self._make, self._name, owner)
        bound: Callable[..., _Result_co] = method.__get__(estimator, owner)
        return bound


@cache
def _method_for(make: Callable[..., Quantity], name: str, owner: Any) -> Any:
    own = list(inspect.signature(make).parameters.values())[1:]

    def estimate(self: Any, *args: Any, **kwargs: Any) -> Any:
        given = signature.bind(self, *args, **kwargs).arguments
        del given["self"]
        which = {each.name: given.pop(each.name) for each in own if each.name in given}
        quantity = self._quantity(partial(make, **which))
        return self._estimate(quantity, *given.pop("args", ()), **given.pop("options", {}), **given)

    doc = f"{inspect.getdoc(make)}\n\n{inspect.getdoc(owner._estimate) or ''}".strip()
    method = forwarding(estimate, owner._estimate, 2, name, doc)
    signature = inspect.signature(method)
    first, *options = signature.parameters.values()
    signature = signature.replace(parameters=sorted([first, *own, *options], key=lambda p: p.kind))
    vars(method)["__signature__"] = signature
    document(method)
    return method


@cache
def _method(quantity: Quantity, owner: Any) -> Any:
    def estimate(self: Any, *args: Any, **kwargs: Any) -> Any:
        return self._estimate(quantity, *args, **kwargs)

    doc = f"The estimate of {quantity.label}.\n\n{inspect.getdoc(owner._estimate) or ''}".strip()
    return forwarding(estimate, owner._estimate, 2, quantity.name, doc)
