"""Axes: the coordinates of one parameter, or of a few that are better taken together."""

from collections.abc import Sequence

import numpy as np

from standby._arrays import Bools, Floats
from standby._numerics import jets
from standby._numerics.domains import POSITIVE, Domain
from standby._numerics.jets import Jet
from standby._numerics.rows import RowWise
from standby.generated.kernels import coordinates

#: An estimate on its bound would be infinitely far away, so it starts this share inside.
_INSIDE = 1e-3
#: Spreads, as shares of their unit, that a search cannot tell from zero, and that are near to it.
_NO_SPREAD, _QUARTIC = 1e-4, 0.05


class Axes(RowWise):
    """A smooth map from as many unbounded coordinates onto some parameters of a group."""

    #: The places of its parameters in the group, which are those of its coordinates too.
    places: tuple[int, ...]
    is_logarithmic: bool = True
    #: The place of a coordinate whose sign the likelihood cannot tell, if there is one.
    mirror: int | None = None

    def parameters(self, w: Sequence[Jet], order: int) -> list[Jet]:
        """Its parameters, from its coordinates."""
        raise NotImplementedError

    def coordinates(self, theta: Floats) -> Floats:
        """Its coordinates, from its parameters. Both have a column for each place."""
        raise NotImplementedError

    def log_jacobian(self, w: Sequence[Jet], order: int) -> Jet:
        """The log volume of its parameters in a unit volume of coordinates, less a constant."""
        raise NotImplementedError

    def start(self, w: Floats) -> Floats:
        """Its coordinates, moved off any plateau from which a climb would find no way."""
        return w

    def settle(self, peak: Floats, rival: Floats) -> dict[str, Bools]:
        """Choose among points that fit equally well, such as two labellings of the same parts.

        The highest peak and its rival are moved, in place, to the points that are reported. Each
        reason to doubt the result is returned, with a mark for every row that it concerns.
        """
        return {}

    def for_density(self, plain: bool) -> "Axes | None":
        """The axes over which a posterior is integrated, or None if `plain` ones will do."""
        return None if plain else self

    def excuse(self, peak: Floats, curvature: Floats, drift: Floats) -> None:
        """Tell the diagnosis of a search that a flat direction is an ordinary result here.

        The diagnosis refuses a peak whose `curvature` is singular, or whose last step, `drift`,
        was still long. Set both, in place, to what a sound peak has along such a direction.
        """


class DomainAxis(Axes):
    """The link of one parameter's domain."""

    def __init__(self, place: int, domain: Domain) -> None:
        self.places, self.domain, self.is_logarithmic = (place,), domain, domain.is_logarithmic

    def parameters(self, w: Sequence[Jet], order: int) -> list[Jet]:
        return [self.domain.unlink_jet(w[0], order)]

    def coordinates(self, theta: Floats) -> Floats:
        return self.domain.link(theta)

    def log_jacobian(self, w: Sequence[Jet], order: int) -> Jet:
        return self.domain.log_slope(w[0], order)


class SpreadAxis(Axes):
    """A spread whose likelihood is even in it, so that zero may be a peak like any other.

    The parameter is unit * |sinh(v)|, for a column of units that are about its size.
    """

    def __init__(self, place: int, unit: Floats) -> None:
        self.places, self.unit = (place,), unit

    def parameters(self, w: Sequence[Jet], order: int) -> list[Jet]:
        return [jets.apply(coordinates.sinh, w, order) * np.copysign(self.unit, w[0].value)]

    def coordinates(self, theta: Floats) -> Floats:
        return np.arcsinh(theta / self.unit)

    def settle(self, peak: Floats, rival: Floats) -> dict[str, Bools]:
        for point in (peak, rival):
            size = np.abs(point[:, self.places])
            point[:, self.places] = np.where(size < _NO_SPREAD, 0, size)
        return {}

    def excuse(self, peak: Floats, curvature: Floats, drift: Floats) -> None:
        # Where a peak is about to leave zero, it is quartic.
        curvature[:, self.places, self.places] += np.abs(peak[:, self.places]) < _QUARTIC

    def for_density(self, plain: bool) -> Axes:
        return _LogSpreadAxis(self.places[0], self.unit)


class _LogSpreadAxis(DomainAxis):
    """The log of a spread. No posterior has its mass at zero, so an estimate there is moved off."""

    def __init__(self, place: int, unit: Floats) -> None:
        super().__init__(place, POSITIVE)
        self.unit = unit

    def coordinates(self, theta: Floats) -> Floats:
        return np.log(np.where(theta > 0, theta, self.unit / 4))


class LoggedAxis(Axes):
    """A positive parameter whose column of theta is its log already."""

    def __init__(self, place: int) -> None:
        self.places = (place,)

    def parameters(self, w: Sequence[Jet], order: int) -> list[Jet]:
        return list(w)

    def coordinates(self, theta: Floats) -> Floats:
        return theta

    def log_jacobian(self, w: Sequence[Jet], order: int) -> Jet:
        # A prior is a density of the parameter itself.
        return POSITIVE.log_slope(w[0], order)


class ThresholdAxis(DomainAxis):
    """An end of a support, which cannot pass the nearest value of the data: its `bound`.

    The parameter is origin + stride * x, for x in the domain.
    """

    def __init__(
        self, place: int, domain: Domain, origin: Floats, stride: Floats, bound: Floats
    ) -> None:
        super().__init__(place, domain)
        self.origin, self.stride, self.bound = origin, stride, bound

    def parameters(self, w: Sequence[Jet], order: int) -> list[Jet]:
        return [self.domain.unlink_jet(w[0], order) * self.stride + self.origin]

    def coordinates(self, theta: Floats) -> Floats:
        inside = np.clip((theta - self.origin) / self.stride, _INSIDE, self.domain.upper - _INSIDE)
        return self.domain.link(inside)
