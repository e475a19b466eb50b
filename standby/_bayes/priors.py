"""Priors, and the joint prior that a user's `prior` argument stands for."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from functools import reduce
from typing import ClassVar, TypeAlias

import numpy as np

from standby._arrays import Floats, Real
from standby._blocks.parameters import Unknown
from standby._checks import choice, finite_number, suggestion
from standby._errors import InputError, warn
from standby._likelihood.likelihood import Likelihood
from standby._likelihood.prior_terms import LoggedPrior, PriorTerm
from standby._numerics.domains import POSITIVE, REAL, UNIT, Domain
from standby._numerics.jets import LOG_ONE, Jet
from standby._numerics.rows import RowWise
from standby._stored import Stored


@dataclass(frozen=True)
class _Prior(Stored):
    _kernel: ClassVar[str]
    #: Its own range. It can be cut to a narrower one, but as the prior for all it takes only this.
    _domain: ClassVar[Domain]
    #: The least value of each of its two numbers.
    _least: ClassVar[tuple[float, float]] = 0, 0

    @classmethod
    def _covers(cls, domain: Domain) -> bool:
        return cls._domain.lower <= domain.lower and domain.upper <= cls._domain.upper

    def __post_init__(self) -> None:
        for field, least in zip(fields(self), self._least, strict=True):
            label = f"{type(self).__name__}: {field.name}"
            value = finite_number(label, getattr(self, field.name))
            if value < least:
                wanted = "positive" if least else "zero or positive"
                raise InputError(f"{label} is {value:g}, but must be {wanted}.")
            object.__setattr__(self, field.name, value)


@dataclass(frozen=True)
class GammaPrior(_Prior):
    """A density proportional to x**(shape - 1) exp(-rate x), for a positive parameter.

    Parameters
    ----------
    shape, rate : float
        Its hyperparameters. Zeros are allowed, and make it improper.

    >>> round(fit.lindley(sb.GammaPrior(2, 1)).reliability().value, 3)
    0.848
    """

    shape: float
    rate: float
    _kernel = "gamma_prior"
    _domain = POSITIVE


@dataclass(frozen=True)
class NormalPrior(_Prior):
    """A normal density, for a location. For any other parameter it is cut to that one's range.

    Parameters
    ----------
    mean, sd : float
        Its mean and standard deviation.

    >>> prior = {"unit.mu": sb.NormalPrior(mean=4.6, sd=0.5)}
    """

    mean: float
    sd: float
    _kernel = "normal_prior"
    _domain = REAL
    _least = -np.inf, 1e-300


@dataclass(frozen=True)
class BetaPrior(_Prior):
    """A density proportional to x**(a - 1) (1 - x)**(b - 1), for a weight or a switch.

    Parameters
    ----------
    a, b : float
        The two shapes.

    >>> weighted = sb.BetaPrior(2, 8)
    """

    a: float
    b: float
    _kernel = "beta_prior"
    _domain = UNIT


#: None or "default", "noninformative", "moment", one prior for all, or priors by parameter name.
PriorLike: TypeAlias = str | _Prior | Mapping[str, _Prior] | None

_RECIPROCAL = GammaPrior(0, 0)


class JointPrior(RowWise):
    """A prior for every parameter of a likelihood."""

    def __init__(self, likelihood: Likelihood, prior: PriorLike) -> None:
        self.named, self.is_moment = likelihood.named, prior == "moment"
        #: The priors that were asked for, by parameter number. The rest take the default.
        self.given = _given(likelihood, prior)
        #: Whether it plainly gives every labelling of the parts of a total the same density.
        self.is_symmetric = all(each.is_symmetric(self.given) for each in likelihood.symmetries)
        joint = [term for each in likelihood.symmetries for term in each.default_prior(self.given)]
        covered = {index for term in joint for index in term.indices}
        single: dict[int, tuple[str, tuple[Real, ...]]] = {
            index: domain.default_prior
            for index, domain in enumerate(self.named.domains)
            if domain.default_prior and index not in covered
        }
        moments = _moments(likelihood) if self.is_moment else {}
        for index, each in self.given.items():
            single[index] = each._kernel, moments.get(index, astuple(each))
        kinds = [LoggedPrior if logged else PriorTerm for logged in self.named.is_logged]
        #: The log prior is their sum.
        self.terms = (*(kinds[i](name, (i,), c) for i, (name, c) in single.items()), *joint)

    def log_density(self, theta: Sequence[Jet], indices: Sequence[int], order: int) -> Jet:
        """The log density of the parameters with these numbers, less a constant."""
        by_index, names = dict(zip(indices, theta, strict=True)), self.named.names
        for index in (i for i in self.given if i in by_index and names[i] in self.named.mixing):
            by_index[index] = self.named.binder(theta, indices).jet(Unknown(names[index]))
        terms = (t.log_density(by_index, order) for t in self.terms if t.indices[0] in by_index)
        return reduce(Jet.__add__, terms, LOG_ONE).filled(theta[0].value.shape)

    def is_proper(self, index: int) -> bool:
        """Whether one parameter's own prior has a finite integral."""
        if index not in self.given:
            return self.named.domains[index].is_bounded
        each = self.given[index]
        return self.is_moment or isinstance(each, NormalPrior) or min(astuple(each)) > 0

    def __str__(self) -> str:
        if self.is_moment:
            return "the moment prior"
        if not self.given:
            return "the default prior"
        if set(self.given.values()) == {_RECIPROCAL} and len(self.terms) == len(self.given):
            return "the noninformative prior, 1/x for each positive parameter"
        listed = ", ".join(f"{self.named.names[i]} ~ {each!r}" for i, each in self.given.items())
        return listed + (
            "" if len(self.given) == len(self.named.names) else "; otherwise the default"
        )


def _given(likelihood: Likelihood, prior: PriorLike) -> dict[int, _Prior]:
    names, domains = likelihood.named.names, likelihood.named.domains
    if isinstance(prior, str):
        word = choice("prior", prior, ("default", "noninformative", "moment"))
        positive = [index for index, domain in enumerate(domains) if domain == POSITIVE]
        return {} if word == "default" else dict.fromkeys(positive, _RECIPROCAL)
    if isinstance(prior, _Prior):
        suited = [index for index, domain in enumerate(domains) if domain == prior._domain]
        if not suited:
            raise InputError(
                f"prior is {prior!r}, which suits none of {', '.join(names)}. Give a dict of "
                "priors by parameter name."
            )
        return dict.fromkeys(suited, prior)
    if prior is not None and not isinstance(prior, Mapping):
        raise InputError(
            f"prior is {prior!r}. Give a GammaPrior(shape, rate), a dict of priors by parameter "
            "name, or leave it out for the default."
        )
    for name, each in (prior or {}).items():
        if name not in names:
            raise InputError(
                f"prior names {name!r}, which is not a parameter. The parameters are "
                f"{', '.join(names)}.{suggestion(name, names)}"
            )
        if not isinstance(each, _Prior):
            raise InputError(
                f"prior[{name!r}] is {each!r}. Give a GammaPrior, NormalPrior or BetaPrior."
            )
        if not each._covers(domain := domains[names.index(name)]):
            better = "GammaPrior" if GammaPrior._covers(domain) else "NormalPrior"
            ends = f"between {domain.lower:g} and {domain.upper:g}"
            raise InputError(
                f"prior[{name!r}] is {each!r}, but {name} is "
                f"{ends if domain.is_bounded else domain.name}. Use a {better}."
            )
    return {names.index(name): each for name, each in (prior or {}).items()}


def _moments(likelihood: Likelihood) -> dict[int, tuple[Floats, ...]]:
    """For each rate, the gamma distribution that has the mean and the variance of its own data."""
    named = likelihood.named
    found: dict[int, tuple[Floats, ...]] = {}
    for role, sample in likelihood.samples.items():
        block, values, counts = named.roles[role], *sample.side_by_side()
        is_varied = ((values != values[:, :1]) & (counts > 0)).any(axis=1)
        if block._is_exponential and (sample.is_plain & is_varied).all():
            mean = np.average(values, 1, counts, keepdims=True)
            variance = np.average(np.square(values - mean), 1, counts, keepdims=True)
            found |= dict.fromkeys(named.indices(block), (mean**2 / variance, mean / variance))
    if missing := [name for index, name in enumerate(named.names) if index not in found]:
        raise InputError(
            f"The moment prior needs two or more distinct, uncensored values of each exponential "
            f"part on its own, and there are none for {' and '.join(missing)}. Give the parts, or "
            "pass the numbers as a GammaPrior."
        )
    warn(
        "The moment prior fits a gamma distribution to the data and uses it for a rate, whose "
        "unit is the inverse of theirs. The result changes with the unit of measurement, so use "
        "it only to compare with published figures."
    )
    return found
