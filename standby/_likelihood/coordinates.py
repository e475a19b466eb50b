"""Coordinates in which the parameters have no bounds, for searching and for integrating."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from standby._arrays import Floats
from standby._blocks.laws import laws_in
from standby._blocks.parameters import Unknown
from standby._likelihood.amplitudes import find_amplitudes
from standby._likelihood.axes import Axes, DomainAxis, LoggedAxis, ThresholdAxis
from standby._likelihood.centring import find_centrings
from standby._likelihood.likelihood import Group, Likelihood
from standby._likelihood.naming import variables
from standby._numerics.domains import POSITIVE, REAL, UNIT
from standby._numerics.jets import Jet
from standby._numerics.rows import RowWise


class Coordinates(RowWise):
    """A point v for the parameters of a group: by default, each on the link of its domain.

    A threshold is measured from the data that bound it, and terms may bring axes of their own,
    which may differ for a `density` or a `plain` one. Last come the centrings that a user's family
    asks for.
    """

    def __init__(
        self, likelihood: Likelihood, group: Group, density: bool = False, plain: bool = False
    ) -> None:
        named = likelihood.named
        thresholds = set(likelihood.thresholds).intersection(group.indices)
        bounded = [axis for index in thresholds if (axis := _threshold(likelihood, group, index))]
        own = [a for each in likelihood.symmetries for a in each.axes(group.indices)]
        for term in likelihood.terms_of(group.roles):
            own += term.axes(likelihood.samples, group.indices)
        own += find_amplitudes(likelihood, group)
        own = list({axes.places: axes for axes in own}.values())
        own = [a for each in own if (a := each.for_density(plain))] if density else own
        taken = {place for axes in (*bounded, *own) for place in axes.places}
        others = [
            LoggedAxis(place) if named.is_logged[index] else DomainAxis(place, named.domains[index])
            for place, index in enumerate(group.indices)
            if place not in taken
        ]
        self.axes: tuple[Axes, ...] = (*others, *bounded, *own)
        self.centrings = tuple(find_centrings(likelihood, group)) if named.has_centrings else ()
        #: Whether a threshold has no known bound, as when it lies inside an integral.
        self.hides_threshold = len(bounded) < len(thresholds)
        #: The coordinates that are free of the unit, so that a search can limit its steps in them.
        self.is_log = np.zeros(len(group.indices), bool)
        for axes in self.axes:
            self.is_log[list(axes.places)] = axes.is_logarithmic
        # The standardised coefficients of a law are as free of the unit as its link is.
        for law in (law for law in laws_in(named.model) if law._link.is_logarithmic):
            own_places = [i for i in named.indices(law) if named.names[i] in named.mixing]
            self.is_log |= [index in own_places for index in group.indices]
        self._is_logged = named.is_logged[list(group.indices)]

    @property
    def bounds(self) -> list[tuple[int, Floats]]:
        """The place of each threshold whose bound is known, with that bound."""
        return [(a.places[0], a.bound) for a in self.axes if isinstance(a, ThresholdAxis)]

    @property
    def mirrors(self) -> list[int]:
        """The coordinates whose sign changes neither the likelihood nor any quantity."""
        return [axes.mirror for axes in self.axes if axes.mirror is not None]

    def parameters(self, v: Floats, order: int) -> list[Jet]:
        """The parameters at each row of v, with derivatives in v."""
        return self.parameters_of(variables(v, order), order)

    def parameters_of(self, w: Sequence[Jet], order: int) -> list[Jet]:
        """The parameters, from a jet for each coordinate."""
        found = list(w)
        for axes in self.axes:
            own = axes.parameters([w[place] for place in axes.places], order)
            for place, parameter in zip(axes.places, own, strict=True):
                found[place] = parameter
        for centring in self.centrings:
            found[centring.place] -= centring.offset(found, order)
        return found

    def theta(self, v: Floats) -> Floats:
        """The parameters at each row of v."""
        return np.hstack([jet.value for jet in self.parameters(v, 0)])

    def of(self, theta: Floats) -> Floats:
        """v at each row of parameters."""
        v = np.empty(theta.shape)
        for axes in self.axes:
            v[:, axes.places] = axes.coordinates(theta[:, axes.places])
        for centring in self.centrings:
            v[:, [centring.place]] += centring.offset(variables(theta, 0), 0).value
        return v

    def starts(self, theta: Floats) -> Floats:
        """v from which to climb, at or near each row of parameters."""
        v = self.of(theta)
        for axes in self.axes:
            v[:, axes.places] = axes.start(v[:, axes.places])
        return v

    def log_jacobian(self, v: Floats, order: int) -> Jet:
        """The log volume of parameters in a unit volume of v, less a constant."""
        w = variables(v, order)
        terms = (
            axes.log_jacobian([w[place] for place in axes.places], order) for axes in self.axes
        )
        found = reduce(Jet.__add__, terms)
        # A centring keeps volume, but the slope of exp is that at the centred log.
        if moved := [
            centring.place for centring in self.centrings if self._is_logged[centring.place]
        ]:
            theta = self.parameters_of(w, order)
            found = reduce(Jet.__add__, (theta[place] - w[place] for place in moved), found)
        return found


def _threshold(likelihood: Likelihood, group: Group, index: int) -> ThresholdAxis | None:
    """The axis of a parameter that is itself an end of the support of each role that it is in."""
    named = likelihood.named
    roles = [role for role in group.roles if index in named.indices(named.roles[role])]
    sides = {named.roles[r]._component._end_set_by(Unknown(named.names[index])) for r in roles}
    if len(sides) != 1 or not (side := sides.pop()):
        return None
    kinds = [kind for role in roles for kind in likelihood.samples[role].observations]
    # A lower end lies below the top of every value's range, and an upper end above its bottom.
    limits = [np.where(k.weights > 0, side * k.ranges()[side > 0], np.inf) for k in kinds]
    bound = side * np.hstack(limits).min(axis=1, keepdims=True)
    if np.isinf(bound).all():
        return None
    place = group.indices.index(index)
    if side > 0 and named.domains[index] != REAL:
        return ThresholdAxis(place, UNIT, np.zeros_like(bound), bound, bound)
    spread = reduce(np.maximum, (np.ptp(kind.typical, axis=1, keepdims=True) for kind in kinds))
    stride = -side * np.where(spread > 0, spread, np.abs(bound) + 1)
    return ThresholdAxis(place, POSITIVE, bound, stride, bound)
