"""Coordinates for a law that is written as text, in which its peak is the same in every unit.

In a + b*T^c, b must change by orders of magnitude to follow c, and a search crawls along that
curved valley. So b is measured by the size of its whole term at the tested conditions.
"""

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from standby._arrays import Floats
from standby._blocks.effects import Conditions, Effect
from standby._blocks.laws import Predictor, laws_in
from standby._blocks.node import Binder
from standby._blocks.parameters import Unknown
from standby._likelihood.axes import Axes
from standby._likelihood.likelihood import Group, Likelihood
from standby._likelihood.naming import variables
from standby._numerics import jets
from standby._numerics.jets import Jet

#: A term's size is its root mean square over about so many rows of the data.
_ROWS = 12


class Amplitudes(Axes):
    """The unknowns of one effect, with those that are `linear` times the size of their terms."""

    is_logarithmic = False

    def __init__(self, law: Predictor, effect: Effect, places: dict[str, int], at: Conditions):
        self._law, self._effect, self._at = law, effect, at
        self._labels, self.places = list(places), tuple(places.values())
        curved = self._value(variables(np.ones((1, len(places))), 2), 2).terms
        self._linear = list[int]()
        for k in range(len(places)):
            self._linear += [k] * all((j, k) not in curved for j in (*self._linear, k))

    def _value(self, unknowns: Sequence[Jet], order: int) -> Jet:
        own, known = dict(zip(self._labels, unknowns, strict=True)), self._law._values
        given = [own[k] if k in own else Binder().jet(known[k]) for k in self._effect.labels]
        with np.errstate(all="ignore"):
            return self._effect.jet(self._at, given, order)

    def _log_sizes(self, w: Sequence[Jet], order: int) -> list[Jet]:
        """For each that is linear, the size of the law where that one is 1 and the others are 0."""
        found = [jets.constant(np.zeros((1, 1)))] * len(w)
        for k in self._linear:
            ones = {j: jets.constant(float(j == k)) for j in self._linear}
            term = self._value([ones.get(j, x) for j, x in enumerate(w)], order)
            square = jets.bilinear(np.multiply, term, term, order)
            mean = square.filled(square.value.shape).map(lambda x: x.mean(-1, keepdims=True))
            found[k] = jets.where(mean.value > 0, jets.log(mean, order) * 0.5, found[k])
        return found

    def parameters(self, w: Sequence[Jet], order: int) -> list[Jet]:
        sizes = zip(w, self._log_sizes(w, order), strict=True)
        return [jets.bilinear(np.multiply, x, jets.exp(-size, order), order) for x, size in sizes]

    def coordinates(self, theta: Floats) -> Floats:
        sizes = np.broadcast_arrays(*(x.value for x in self._log_sizes(variables(theta, 0), 0)))
        return np.asarray(theta * np.exp(np.hstack(sizes)))

    def log_jacobian(self, w: Sequence[Jet], order: int) -> Jet:
        return -reduce(Jet.__add__, self._log_sizes(w, order))


def find_amplitudes(likelihood: Likelihood, group: Group) -> Iterator[Amplitudes]:
    """Those of each text law of a group whose coefficients are its own."""
    named = likelihood.named
    for role in group.roles:
        for law in laws_in(named.roles[role]):
            for effect in (each for each in law._effects if not each.is_linear):
                values = {k: law._values[k] for k in effect.labels}
                own = {k: str(x.name) for k, x in values.items() if isinstance(x, Unknown)}
                labels = likelihood.samples[role].labels
                if labels and len(own) > 1 and all(len(named.places[x]) == 1 for x in own.values()):
                    places = {k: group.indices.index(named.names.index(x)) for k, x in own.items()}
                    rows = np.linspace(0, len(labels) - 1, _ROWS).astype(int)[None]
                    yield Amplitudes(law, effect, places, labels.at(rows))
