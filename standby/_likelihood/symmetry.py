"""Parts that the data cannot tell apart, so that several labellings of them fit equally well."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from standby._arrays import Floats, Ints
from standby._blocks.base import Block, blocks_in
from standby._blocks.parameters import Unknown
from standby._likelihood.axes import Axes
from standby._likelihood.naming import NamedModel
from standby._likelihood.prior_terms import PriorTerm, SharesPrior


@dataclass(frozen=True)
class Symmetry:
    """The distinct parts of a standby, all of one family and all unknown."""

    standby: Block
    parts: tuple[Block, ...]
    #: The numbers of each part's parameters.
    indices: tuple[tuple[int, ...], ...]
    #: For exponential parts, how many components in series each is; otherwise None.
    copies: tuple[int, ...] | None

    @property
    def exchangeable(self) -> bool:
        """Whether swapping two parts changes nothing, as it would not if one were used twice."""
        return len(self.parts) == len(self.standby._children)

    def labellings(self, theta: Floats) -> Iterator[Floats]:
        """Every set of parameters that gives the same likelihood, starting with theta itself."""
        yield theta
        orders = permutations(range(len(self.parts) if self.exchangeable else 0))
        next(orders)
        yield from (self._permuted(theta, np.array(order)) for order in orders)

    def _permuted(self, theta: Floats, ranking: Ints) -> Floats:
        copies = np.array(self.copies or [1] * len(self.parts))[:, None]
        places, out = np.array(self.indices), theta.copy()
        ranking = np.broadcast_to(ranking, (len(theta), len(self.parts)))[..., None]
        out[:, places] = np.take_along_axis(theta[:, places] * copies, ranking, 1) / copies
        return out

    def reported(self, named: NamedModel, theta: Floats) -> Floats:
        """The labelling that a fit reports: the part with the largest median is the active one."""
        if not self.exchangeable:
            return theta
        parts = map(named.at(theta).distribution, self.parts)
        medians = np.hstack([part.quantile(np.zeros((1, 1))) for part in parts])
        return self._permuted(theta, np.argsort(-medians, axis=1, kind="stable"))

    def axes(self, indices: Sequence[int]) -> list[Axes]:
        """Any better coordinates for its parameters, if they are among these."""
        return []

    def default_prior(self, given: Mapping[int, object]) -> list[PriorTerm]:
        """Any terms to replace its parameters' own defaults, unless one has a `given` prior."""
        indices = tuple(index for own in self.indices for index in own)
        if not self.copies or any(index in given for index in indices):
            return []
        return [SharesPrior(indices, self.copies)]

    def is_symmetric(self, given: Mapping[int, object]) -> bool:
        """Whether the default, with these priors by number, plainly treats all labellings alike."""
        priors = {given.get(index) for own in self.indices for index in own}
        return priors == {None} or (len(priors) == 1 and len(set(self.copies or ())) < 2)

    def lost_directions(self, theta: Floats) -> Floats:
        """For each row, a direction that the expected information misses and no quantity needs."""
        return np.zeros(theta.shape)

    def notes(self, theta: Floats) -> Iterator[str]:
        """What a summary should say of one estimate."""
        if self.exchangeable:
            which = "slower rate (the stronger part)" if self.copies else "stronger part"
            yield (
                f"Totals cannot tell the active part from the spare, so the {which} is reported "
                "as active. R is the same either way."
            )


@dataclass(frozen=True)
class Mixture:
    """The two components of a mixture, by the numbers of their rates and of any unknown weight."""

    rates: list[int]
    weight: list[int]

    def labellings(self, theta: Floats) -> tuple[Floats, Floats]:
        """Theta, and the same with the components in each other's place."""
        swapped = theta.copy()
        swapped[:, self.rates] = theta[:, self.rates[::-1]]
        swapped[:, self.weight] = 1 - theta[:, self.weight]
        return theta, swapped

    def reported(self, theta: Floats, estimate: Floats) -> Floats:
        """Theta in the labelling that puts the estimate's slower rate first."""
        first, second = estimate[:, self.rates].T
        return np.where((first <= second)[:, None], *self.labellings(theta))


def find_mixtures(named: NamedModel, roles: Iterable[str]) -> Iterator[Mixture]:
    """Those in some roles whose components can change places with no effect on anything else."""

    def own(*values: object) -> list[int]:
        names = (str(value.name) for value in values if isinstance(value, Unknown))
        return [named.names.index(name) for name in names if len(set(named.places[name])) == 1]

    for block in dict.fromkeys(each for role in roles for each in blocks_in(named.roles[role])):
        if block._is_mixture:
            weight, *rates = block._values.values()
            if len(own(*rates)) == 2 and (own(weight) or np.all(weight == 0.5)):
                yield Mixture(own(*rates), own(weight))
