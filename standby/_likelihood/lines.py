"""The location and the scale of each sample, where its family is a line on probability paper."""

from dataclasses import dataclass

import numpy as np

from standby._arrays import Floats
from standby._blocks.families import FamilyBlock, LocationScale
from standby._blocks.parameters import Unknown, unknowns_in
from standby._errors import UnidentifiedError
from standby._likelihood.likelihood import Likelihood
from standby._likelihood.naming import NamedModel
from standby._numerics.domains import Domain


@dataclass(frozen=True)
class ProbabilityLine:
    """A location-scale family in a model. Its parameters are columns of `natural` values."""

    named: NamedModel
    family: FamilyBlock
    paper: LocationScale

    def index(self, label: str | None) -> int | None:
        """The number of one of the family's parameters, if that is unknown."""
        value = self.family._values[label] if label else None
        return self.named.names.index(str(value.name)) if isinstance(value, Unknown) else None

    @property
    def locations(self) -> list[tuple[int, Domain]]:
        """The unknowns of its location, each with the domain on whose link it is linear."""
        unknowns = unknowns_in(self.family._values.get(self.paper.location or ""))
        indices = [self.named.names.index(str(each.name)) for each in unknowns]
        return [(index, self.named.domains[index]) for index in indices]

    def _column(self, label: str, values: Floats) -> Floats:
        if (index := self.index(label)) is None:
            return np.full(len(values), float(self.family._values[label]))
        return values[:, index]

    def scale(self, values: Floats) -> Floats:
        """The scale at each row of parameters."""
        return self._column(self.paper.scale, values) ** self.paper.power

    def read(self, values: Floats) -> tuple[Floats, Floats]:
        """The location and the scale at each row of parameters."""
        if (label := self.paper.location) is None:
            return np.zeros(len(values)), self.scale(values)
        return self.family._domains[label].link(self._column(label, values)), self.scale(values)

    def write(self, values: Floats, location: Floats, scale: Floats) -> None:
        """Set, in place, those of its parameters that are unknown."""
        if (label := self.paper.location) and (index := self.index(label)) is not None:
            values[:, index] = self.family._domains[label].unlink(location)
        if (index := self.index(self.paper.scale)) is not None:
            values[:, index] = scale**self.paper.power


def find_lines(likelihood: Likelihood, method: str, cure: str) -> dict[str, ProbabilityLine]:
    """The line of each role that bears on a parameter, or a refusal in the name of a method.

    An order statistic of like members moves and stretches with them, so systems of those count.
    """
    named, lines = likelihood.named, {}
    for role in (role for group in likelihood.groups for role in group.roles):
        family = named.roles[role]._component
        if not isinstance(family, FamilyBlock) or family._location_scale is None:
            raise UnidentifiedError(
                f"{method} needs data from a family of location and scale, in x or in log x, such "
                f"as Normal or Weibull, but {role} is {type(family).__name__}. {cure}"
            )
        lines[role] = ProbabilityLine(named, family, family._location_scale)
    uses: dict[int, set[object]] = {}
    for line in lines.values():
        paper, values = line.paper, line.family._values
        # Parallel lines can be stretched together, but a shared location ties unlike scales.
        as_location = paper, type(line.family), line.index(paper.scale), repr(values[paper.scale])
        pairs = [(index, as_location) for index, _ in line.locations]
        for index, use in (*pairs, (line.index(paper.scale), paper.power)):
            if index is not None:
                uses.setdefault(index, set()).add(use)
                if len(uses[index]) > 1:
                    raise UnidentifiedError(
                        f"{method} lets samples share only the slope of their lines, such as a "
                        f"Weibull shape or a normal sd, but they share {named.names[index]}. {cure}"
                    )
    return lines
