"""The product of the grids of independent groups of parameters, and the lines through it."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from standby._arrays import Floats, Ints
from standby._bayes.grid.nodes import Nodes


class Lines(NamedTuple):
    """The nodes that matter for some data sets, with weights on the axes (data set, node, line).

    A data set that needs fewer lines than the others repeats its first, with no weight.
    """

    rows: Ints
    #: The parameters, a node a row.
    theta: Floats
    weights: Floats
    #: For each data set: how many lines it needs, and about how much mass they leave out.
    counts: Ints
    left_out: Floats


class Product:
    """That of each of several data sets whose grids have the same shapes."""

    def __init__(self, rows: Ints, grids: Sequence[Sequence[Nodes]]) -> None:
        self._rows, by_group = rows, list(zip(*grids, strict=True))
        #: For each group, with a first axis for the data sets.
        self._theta = [np.array([nodes.theta for nodes in group]) for group in by_group]
        self._weights = [np.array([nodes.weights for nodes in group]) for group in by_group]
        self._left_out = np.array([max(nodes.left_out for nodes in own) for own in grids])
        self._shape = [count for nodes in grids[0] for count in nodes.weights.shape]

    def _at(self, chosen: Ints, places: Sequence[Ints]) -> tuple[Floats, Floats]:
        """The parameters, a node a row, and the weights, at places on each axis that broadcast."""
        theta, factors = np.empty((len(places), *np.broadcast(chosen, *places).shape)), []
        columns, remaining = iter(theta), iter(places)
        for own, weights in zip(self._theta, self._weights, strict=True):
            cells = chosen
            for count in weights.shape[1:]:
                cells = cells * count + next(remaining)
            factors.append(weights.take(cells))
            for values in own.reshape(weights.size, -1).T:
                next(columns)[:] = values.take(cells)
        return theta.reshape(len(theta), -1).T, reduce(np.multiply, factors)

    def around_peak(self) -> Floats:
        """For each data set, the parameters two steps above its peak on each axis, then below."""
        peaks = [
            np.unravel_index(weights.reshape(len(weights), -1).argmax(axis=1), weights.shape[1:])
            for weights in self._weights
        ]
        moves = np.kron([2, -2], np.eye(len(self._shape), dtype=int))
        places = np.concatenate(peaks)[..., None] + moves[:, None]
        places = np.clip(places, 0, np.reshape(self._shape, (-1, 1, 1)) - 1)
        return self._at(np.arange(len(self._rows))[:, None], list(places))[0]

    def along(self, axis: int, chosen: Ints, cutoff: float) -> Lines:
        """For some of the data sets, the lines along an axis that hold more mass than a cutoff."""
        count = len(chosen)
        factors = (weights[chosen].reshape(count, -1) for weights in self._weights)
        joint = reduce(lambda a, b: (a[..., None] * b[:, None]).reshape(count, -1), factors)
        masses = joint.reshape(count, *self._shape).swapaxes(1, 1 + axis).sum(axis=1)
        matters = masses.reshape(count, -1) > cutoff
        counts = matters.sum(axis=1)
        is_own = np.arange(counts.max()) < counts[:, None]
        kept = np.argsort(~matters, axis=1, stable=True)[:, : counts.max()]
        kept = np.where(is_own, kept, kept[:, :1])[:, None]
        # The first node of each line gives its place on the other axes.
        places = list(np.unravel_index(kept, (1, *masses.shape[1:])))
        places[0] = np.arange(self._shape[axis])[:, None]
        places[0], places[axis] = places[axis], places[0]
        theta, weights = self._at(chosen[:, None, None], places)
        left_out = np.maximum(self._left_out[chosen], cutoff)
        return Lines(self._rows[chosen], theta, weights * is_own[:, None], counts, left_out)
