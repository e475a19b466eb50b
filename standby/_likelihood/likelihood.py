"""The log-likelihood of a model: a list of terms, in groups of parameters that do not interact."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import chain, islice

import numpy as np

from standby._arrays import Floats, Ints, Rows
from standby._checks import suggestion
from standby._data.samples import SampleBatch
from standby._data.summary import require_values
from standby._errors import InputError, UnidentifiedError
from standby._likelihood.naming import NamedModel, variables
from standby._likelihood.symmetry import Mixture, Symmetry, find_mixtures
from standby._likelihood.terms import find_terms
from standby._likelihood.terms.base import Term
from standby._likelihood.terms.pairs import why_no_pairs
from standby._numerics.jets import Jet
from standby._numerics.rows import chunks, take

#: Data are repeated for each point at which they are used, which pays only in small pieces.
_TERMS_AT_ONCE = 40_000


@dataclass(frozen=True)
class Group:
    """Parameters, by number, and the roles whose data bear on them and on no others."""

    indices: tuple[int, ...]
    roles: tuple[str, ...]


class Likelihood:
    """A named model and a sample for some of its roles, each with one data set a row."""

    def __init__(
        self, named: NamedModel, samples: Mapping[str, SampleBatch], terms: Sequence[Term] = ()
    ) -> None:
        self.named, self.samples = named, dict(samples)
        self.terms = terms or find_terms(named, self.samples)
        self.rows = next(iter(self.samples.values())).rows

    def with_samples(self, samples: Mapping[str, SampleBatch]) -> "Likelihood":
        """The same likelihood for other data in the same roles."""
        other = Likelihood(self.named, samples, self.terms)
        other.groups = self.groups
        return other

    def take(self, rows: Rows) -> "Likelihood":
        """The same likelihood for some of its data sets."""
        return self.with_samples({role: each.take(rows) for role, each in self.samples.items()})

    def of_group(self, group: Group) -> "Likelihood":
        """The factor that one group's samples contribute."""
        samples = {role: self.samples[role] for role in group.roles}
        return Likelihood(self.named, samples, self.terms_of(group.roles))

    def identity(self, group: Group) -> Hashable:
        """What is equal wherever two models of the same data have this factor in common."""
        blocks = tuple(self.named.roles[role] for role in group.roles)
        return group.roles, blocks, tuple(self.named.names[index] for index in group.indices)

    def terms_of(self, roles: Collection[str]) -> list[Term]:
        """The terms that these roles' samples are in."""
        return [term for term in self.terms if any(role in roles for role in term.roles)]

    @cached_property
    def groups(self) -> list[Group]:
        """The groups that have parameters."""
        groups: list[Group] = []
        for term in self.terms:
            indices = set(self.named.indices(term.node))
            joined = [group for group in groups if indices.intersection(group.indices)]
            if indices:
                indices.update(*(group.indices for group in joined))
                roles = tuple(dict.fromkeys(chain(*(group.roles for group in joined), term.roles)))
                groups = [g for g in groups if g not in joined] + [
                    Group(tuple(sorted(indices)), roles)
                ]
        return groups

    @property
    def everything(self) -> Group:
        """All the parameters and all the data as one group."""
        return Group(tuple(range(len(self.named.names))), tuple(self.samples))

    @property
    def symmetries(self) -> list[Symmetry]:
        """The ways in which the data cannot tell parts of the model apart."""
        return list(dict.fromkeys(each for term in self.terms for each in term.symmetries))

    @cached_property
    def mixtures(self) -> list[Mixture]:
        """The mixtures whose components the data cannot name."""
        return list(find_mixtures(self.named, self.samples))

    def labellings(self, theta: Floats, most: int) -> list[Floats]:
        """Theta, and then other parameters that only give its parts one another's names."""
        found = [theta]
        for symmetry in self.symmetries + self.mixtures:
            swapped = zip(*map(symmetry.labellings, found), strict=True)
            found = list(islice(chain.from_iterable(swapped), most))
        return found

    def scanned_peaks(self, group: Group) -> tuple[Ints, Floats] | None:
        """The row and the coordinates of every peak, if a scan can stand in for a search."""
        term, *others = self.terms_of(group.roles)
        return term.peaks(self.samples) if not others and term.is_scanned(self.samples) else None

    def is_understood(self, role: str) -> bool:
        """Whether a role's term has only known peaks, and a proper default posterior."""
        return self.terms_of([role])[0].is_understood

    def require_random_samples(
        self, method: str, cure: str, reads_values: bool = True, pivotal: bool = False
    ) -> None:
        """Refuse a method that takes each sample as a random one of its block, if one is not.

        One that never `reads_values`, but only the likelihood, can do with a summary of them.
        One that is `pivotal` can do with a linear model.
        """
        require_values(method, self.samples if reads_values else {})
        for term in self.terms:
            if term.why_not_random and not (pivotal and term.has_pivots):
                raise UnidentifiedError(
                    f"{method} needs independent samples of one distribution each, but "
                    f"{term.why_not_random}. {cure}"
                )

    @property
    def thresholds(self) -> list[int]:
        """The parameters that move an end of a support."""
        return self.named.thresholds

    def log(self, group: Group, theta: Sequence[Jet], order: int, rows: Ints | None = None) -> Jet:
        """A column with one value for each row of theta. `rows` gives the data set of each."""
        binder, count = self.named.binder(theta, group.indices, order), len(theta[0].value)
        samples = {role: self.samples[role] for role in group.roles}
        if rows is not None and not (count == self.rows and (np.diff(rows) == 1).all()):
            samples = {role: take(sample, rows) for role, sample in samples.items()}
        terms = (term.log(samples, binder, count, order) for term in self.terms_of(samples))
        return reduce(Jet.__add__, terms).filled((count, 1))

    def log_at_many(self, group: Group, theta: Floats) -> Floats:
        """Its values at a group's parameters on the axes (data set, point, parameter)."""
        (term, *others), (sets, count, size) = self.terms_of(group.roles), theta.shape
        found = np.full((sets, count), np.nan) if others else term.tabulated(self.samples, theta)
        left = np.flatnonzero(np.isnan(found[:, 0]))
        terms = count * sum(self.samples[role].columns for role in group.roles)
        for part in chunks(len(left), _TERMS_AT_ONCE // terms):
            rows = left[part]
            points = variables(theta[rows].reshape(-1, size), 0)
            owners = np.repeat(rows, count) if len(rows) > 1 else rows
            found[rows] = self.log(group, points, 0, owners).value.reshape(-1, count)
        return found

    def require_data_for_every_parameter(self) -> None:
        """Refuse a model with an unknown on which no sample bears."""
        named, covered = self.named, {i for group in self.groups for i in group.indices}
        for term in self.terms:
            term.check(self.samples)
        for index, name in enumerate(named.names):
            if index not in covered:
                if reason := why_no_pairs(named, index):
                    raise UnidentifiedError(reason)
                roles = [r for r, block in named.roles.items() if index in named.indices(block)]
                raise UnidentifiedError(
                    f"The data given ({', '.join(self.samples)}) say nothing about {name}. Add a "
                    f"sample for {' or '.join(roles)}, or give {name} a value in the model."
                )


def check_roles(named: NamedModel, roles: Sequence[str]) -> None:
    """Refuse a model that cannot be fitted, and data under a name that it does not have."""
    listed = ", ".join(named.roles)
    if named.model._shape:
        raise InputError(
            "A model with array parameters or counts cannot be fitted. Fit one model at a time."
        )
    if not named.names:
        raise InputError(
            "The model has nothing to estimate. Leave out the parameters that are unknown, as in "
            "Weibull(), or call reliability() on the model itself."
        )
    if not roles:
        raise InputError(f"No data were given. Name each sample by its role: {listed}.")
    for role in roles:
        if role in named.fixed:
            raise InputError(
                f"{role} takes no data, since it {named.fixed[role]}. The roles are {listed}. To "
                "estimate it, put a family in place of the number."
            )
        if role not in named.roles:
            if role == "strength":
                hint = " Use unit for single units, or system for whole systems."
            elif f"{role}1" in named.roles:
                hint = " Unlike members are numbered, or called by the name= given to their block."
            else:
                hint = suggestion(role, named.roles)
            raise InputError(f"{role!r} is not a role of this model. Its roles are {listed}.{hint}")
