"""The built-in families as blocks. Their formulas are in the generated kernels."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from standby._arrays import Floats
from standby._blocks.base import Block
from standby._blocks.node import Binder, Leaf, computed
from standby._blocks.parameters import Parameter, Unknown, Variable, common_shape, parameter
from standby._checks import numbers
from standby._distributions.base import Distribution
from standby._distributions.family import FamilyDistribution
from standby._distributions.moments import with_moments
from standby._errors import InputError
from standby._numerics.accuracy import computing
from standby._numerics.domains import DOMAINS, POSITIVE, REAL
from standby._numerics.jets import Jet

#: Any number that a support would not come to by chance.
_PROBE = 0.37


@dataclass(frozen=True)
class LocationScale:
    """Says that x, or log x, is a location plus a scale times a variable with no parameters."""

    #: The parameter whose link is the location: itself, or its log if it is positive. With none
    #: the location is zero.
    location: str | None
    #: The parameter that is the scale, once it is raised to `power`.
    scale: str
    power: int = 1
    of_log: bool = False

    def axis(self, x: Floats) -> Floats:
        """Values as its probability paper shows them."""
        return np.log(x) if self.of_log else x


class FamilyBlock(Block, Leaf):
    """One distribution from a family. Its parameters are attributes, None while unknown."""

    _kernels: Any
    #: For each parameter that is best measured at the data's centre, the kernel of its offset.
    _centrings: ClassVar[Mapping[str, str]] = {}
    #: Set by a family of location and scale, which then has rank regression and pivots.
    _location_scale: ClassVar[LocationScale | None] = None

    def __init_subclass__(cls, generated: str | None = None) -> None:
        """A built-in family names its module among the generated kernels."""
        super().__init_subclass__()
        if generated:
            cls._kernels = import_module(f"standby.generated.kernels.families.{generated}")
        if kernels := getattr(cls, "_kernels", None):
            domains = (DOMAINS[name] for name in kernels.DOMAINS)
            cls._domains = dict(zip(kernels.PARAMETERS, domains, strict=True))

    @classmethod
    def from_moments(cls, mean: ArrayLike, sd: ArrayLike, *, name: str | None = None) -> Self:
        """The member of a family of two parameters that has this mean and standard deviation.

        Parameters
        ----------
        mean, sd : float or array
            Those of the values themselves, as a data sheet gives them, and not of their logs.
        name : str, optional
            The block's name.

        Examples
        --------
        >>> import standby as sb
        >>> sb.Gamma.from_moments(10, 2)
        Gamma(25, 0.4)
        """
        owner = f"{cls.__name__}.from_moments"
        if len(cls._domains) != 2:
            listed = ", ".join(cls._domains)
            raise InputError(f"{owner} needs a family of two parameters, but this has {listed}.")
        means = parameter(owner, "mean", numbers(f"{owner}: mean", mean), REAL)
        sds = parameter(owner, "sd", numbers(f"{owner}: sd", sd), POSITIVE)
        found = np.empty((2, *common_shape(owner, means, sds)))

        def make(*values: float) -> Distribution:
            block = object.__new__(cls)
            block._set(dict(zip(cls._domains, values, strict=True)), {}, (), None)
            return block._distribution(Binder())

        for place, (one, other) in enumerate(np.broadcast(means, sds)):
            with computing(quiet=True):
                values = with_moments(cls._kernels, make, one, other)
            if values is None:
                raise InputError(
                    f"{owner} found no {cls.__name__} with the mean {one:g} and the standard "
                    f"deviation {other:g}. Check their order, or choose another family."
                )
            found.reshape(2, -1)[:, place] = values
        family: Callable[..., Self] = cls
        return family(*found, name=name)

    def _reach(self) -> tuple[float, float]:
        values = [np.nan if isinstance(each, Variable) else each for each in self._values.values()]
        lower, upper = self._kernels.support(*np.array(values))
        return float(np.fmax(lower, -np.inf)), float(np.fmin(upper, np.inf))

    @computed
    def _thresholds(self) -> tuple[str, ...]:
        return tuple(label for labels in self._kernels.THRESHOLDS for label in labels)

    def _end_set_by(self, unknown: Unknown) -> int:
        probe = [_PROBE if value == unknown else np.nan for value in self._values.values()]
        lower, upper = self._kernels.support(*np.array(probe))
        return 1 if lower == _PROBE else -1 if upper == _PROBE else 0

    def _distribution(self, binder: Binder) -> Distribution:
        return FamilyDistribution(self._kernels, self._inputs(binder))

    def _inputs(self, binder: Binder) -> list[Jet]:
        """The parameters as the kernels take them."""
        return [
            binder.log_jet(value) if label in self._logged else binder.jet(value)
            for label, value in self._values.items()
        ]


class _ShapeScale(FamilyBlock):
    """One whose log has a location, log(scale), and a scale, 1 / shape."""

    _location_scale = LocationScale("scale", "shape", power=-1, of_log=True)

    def __init__(
        self, shape: Parameter = None, scale: Parameter = None, *, name: str | None = None
    ) -> None:
        self._take(shape, scale, name=name)


class _LocScale(FamilyBlock):
    """One whose parameters are a location and a scale."""

    _location_scale = LocationScale("loc", "scale")

    def __init__(
        self, loc: Parameter = None, scale: Parameter = None, *, name: str | None = None
    ) -> None:
        self._take(loc, scale, name=name)


class Exponential(FamilyBlock, generated="exponential"):
    """sf(x) = exp(-rate x). The mean is 1 / rate.

    >>> round(sb.Exponential(rate=0.5).sf(2), 4)
    0.3679
    """

    _is_exponential = True
    _location_scale = LocationScale(None, "rate", power=-1)

    def __init__(self, rate: Parameter = None, *, name: str | None = None) -> None:
        self._take(rate, name=name)


class ShiftedExponential(_LocScale, generated="shifted_exponential"):
    """sf(x) = exp(-(x - loc) / scale), from x = loc up.

    >>> round(sb.ShiftedExponential(loc=10, scale=2).sf(12), 4)
    0.3679
    """


class ExponentialMixture(FamilyBlock, generated="exponential_mixture"):
    """sf(x) = weight exp(-rate1 x) + (1 - weight) exp(-rate2 x).

    >>> round(sb.ExponentialMixture(0.1, rate1=5, rate2=0.5).sf(2), 4)
    0.3311
    """

    _blends_parts = _is_mixture = True

    def __init__(
        self,
        weight: Parameter = None,
        rate1: Parameter = None,
        rate2: Parameter = None,
        *,
        name: str | None = None,
    ) -> None:
        self._take(weight, rate1, rate2, name=name)


class Gamma(FamilyBlock, generated="gamma"):
    """The density is proportional to x**(shape - 1) exp(-x / scale).

    >>> round(sb.Gamma(shape=2, scale=3).sf(6), 4)
    0.406
    """

    def __init__(
        self, shape: Parameter = None, scale: Parameter = None, *, name: str | None = None
    ) -> None:
        self._take(shape, scale, name=name)


class Lindley(FamilyBlock, generated="lindley"):
    """sf(x) = (1 + theta x / (1 + theta)) exp(-theta x). It has no scale, so the unit matters.

    >>> round(sb.Lindley(theta=0.5).sf(2), 4)
    0.6131
    """

    def __init__(self, theta: Parameter = None, *, name: str | None = None) -> None:
        self._take(theta, name=name)


class Weibull(_ShapeScale, generated="weibull"):
    """sf(x) = exp(-(x / scale)**shape).

    >>> round(sb.Weibull(shape=8, scale=100).cdf(50), 4)
    0.0039
    """


class Lognormal(FamilyBlock, generated="lognormal"):
    """log(x) is normal, with mean mu and standard deviation sigma.

    >>> round(sb.Lognormal(mu=3, sigma=0.3).ppf(0.5), 2)
    20.09
    """

    _location_scale = LocationScale("mu", "sigma", of_log=True)

    def __init__(
        self, mu: Parameter = None, sigma: Parameter = None, *, name: str | None = None
    ) -> None:
        self._take(mu, sigma, name=name)


class Normal(FamilyBlock, generated="normal"):
    """The normal distribution, by its mean and standard deviation.

    >>> round(sb.Normal(mean=130, sd=5).cdf(120), 4)
    0.0228
    """

    _location_scale = LocationScale("mean", "sd")

    def __init__(
        self, mean: Parameter = None, sd: Parameter = None, *, name: str | None = None
    ) -> None:
        self._take(mean, sd, name=name)


class GumbelMax(_LocScale, generated="gumbel_max"):
    """cdf(x) = exp(-exp(-(x - loc) / scale)): the largest of many values, as a peak load is.

    >>> round(sb.GumbelMax(loc=40, scale=6).isf(0.01), 2)
    67.6
    """


class GumbelMin(_LocScale, generated="gumbel_min"):
    """sf(x) = exp(-exp((x - loc) / scale)): the smallest of many values.

    >>> round(sb.GumbelMin(loc=100, scale=6).ppf(0.01), 2)
    72.4
    """


class Loglogistic(_ShapeScale, generated="loglogistic"):
    """sf(x) = 1 / (1 + (x / scale)**shape). The median is scale.

    >>> round(sb.Loglogistic(shape=3, scale=9).sf(18), 4)
    0.1111
    """


class Frechet(_ShapeScale, generated="frechet"):
    """cdf(x) = exp(-(scale / x)**shape): the largest of many values with a heavy tail.

    >>> round(sb.Frechet(shape=3, scale=4).sf(8), 4)
    0.1175
    """


class Uniform(FamilyBlock, generated="uniform"):
    """Every value from `low` to `high` is as likely, as within a tolerance.

    Parameters
    ----------
    low, high : float or array
        The ends. They must be known.
    name : str, optional
        The block's name.

    Examples
    --------
    >>> import standby as sb
    >>> round(sb.Uniform(3.9, 4.1).cdf(3.95), 6)
    0.25
    """

    _settings = ("low", "high")

    def __init__(
        self, low: Parameter = None, high: Parameter = None, *, name: str | None = None
    ) -> None:
        self._take(low, high, name=name)
        if self._unknowns:
            raise InputError(
                "Uniform cannot estimate an end: its estimate would be just the most extreme value "
                "seen, and always too narrow. Give both, as in Uniform(3.9, 4.1), or fit another "
                "family."
            )
        if not self._is_possible:
            raise InputError(f"{self!r} leaves no values. low must be below high.")

    @computed
    def _is_possible(self) -> bool:
        return bool(np.all(self.low < self.high))
