"""Deterministic integration over the posteriors of a batch of data sets."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial, reduce
from math import prod

import numpy as np

from standby._arrays import Floats, Ints
from standby._bayes.grid.node_sample import NodeSample, node_samples
from standby._bayes.grid.nodes import BULK, FINE, TAILS, Nodes, Reach, drawn_from, grids, scatter
from standby._bayes.grid.product import Lines, Product
from standby._bayes.importance import sobol_points
from standby._bayes.log_posterior import LogPosterior
from standby._bayes.modes import modes_for_grid
from standby._bayes.priors import JointPrior
from standby._bayes.propriety import require_all_proper
from standby._bayes.weighted_sample import linked_at
from standby._distributions.base import INTEGRAL_COST
from standby._mle.solution import Solution
from standby._numerics.accuracy import ROUGH, SKETCH, Accuracy, computing
from standby._numerics.domains import REAL
from standby._numerics.rows import alike, chunks
from standby._numerics.surrogate import approximate
from standby._reliability.quantity import Quantity

_MOST_GRID_AXES = 4
#: Kernel evaluations that one group's log posterior may take, and the range of a grid's nodes.
_MOST_WORK, _NODE_LIMITS = 1e8, (3000, 600_000)
#: The range of the number of Sobol points, and the share of the work that goes on them.
_FEWEST_SCATTERED, _MOST_SCATTERED, _SCATTERED_WORK = 2**11, 2**16, 0.1
#: Points that are drawn from a grid are not refined later, so it starts finer, by its axes.
_FINENESS = {1: 7, 2: 3}
#: From so many nodes a polynomial stands in for a quantity, with at most so many terms.
_MANY_NODES, _MOST_TERMS = 8000, 220
#: Where a quantity is a double integral: the terms, and the further nodes at which it is found.
_NESTED_EFFORT = (90, 300)
#: The nodes at which a sketch of it is tried, and the error allowed, as a share of their range.
_TRIALS, _SKETCH_ERROR = 6, 5e-5
#: The error allowed to that polynomial, as a share of the quantity's posterior deviation.
_USABLE_FIT = 2e-2
#: The mass that may be dropped because the quantity is beyond float64 there.
_MOST_LOST = 1e-5
#: The mass at which an unbounded quantity may be infinite before it needs finer nodes.
_MOST_INFINITE = 1e-3
#: The grids of a batch hold about so many nodes, if each axis has the usual number.
_NODES_A_BATCH, _USUAL_AXIS = 300_000, 20
#: Data sets with grids of one shape are taken together, up to so many nodes in their products.
_NODES_AT_ONCE = 150_000


def rows_at_once(solution: Solution) -> int:
    """How many data sets an `Integrator` should take. Only small grids gain from company."""
    if solution.size > _MOST_GRID_AXES or solution.model_cost > INTEGRAL_COST:
        return 1
    nodes: int = sum(_USUAL_AXIS ** len(group.indices) for group in solution.likelihood.groups)
    return max(_NODES_A_BATCH // nodes, 1)


class Integrator:
    """Groups of parameters are independent, so each has its own nodes and they are multiplied."""

    def __init__(self, solution: Solution, prior: JointPrior) -> None:
        require_all_proper(solution, prior)
        self.solution, groups = solution, solution.likelihood.groups
        #: The parameters, listed group by group as the nodes have them.
        self._order = [index for group in groups for index in group.indices]
        with computing(ROUGH, quiet=True):
            self._factors = [LogPosterior(solution.likelihood, g, prior, fold=True) for g in groups]
            self._modes = [modes_for_grid(factor, solution) for factor in self._factors]
        #: For each data set, whether any nodes so far were too few for its posterior.
        self.coarse = np.zeros(solution.rows, bool)
        self._grids: dict[tuple[Reach, int], list[Nodes | None]] = {}
        #: Scattered points are many, so only the latest are kept for the next quantity.
        self._latest: dict[tuple[Reach, int], Lines] = {}

    def _affordable(self, factor: LogPosterior) -> float:
        return _MOST_WORK / (factor.terms * self.solution.cost)

    def _lay_grids(self, reach: Reach, asked: Iterable[int]) -> None:
        """Give these data sets a grid for each group that can afford one."""
        if not (rows := [row for row in asked if (reach, row) not in self._grids]):
            return
        few = self.solution.size <= _MOST_GRID_AXES
        found: list[Sequence[Nodes | None]] = []
        for factor, (modes, roots) in zip(self._factors, self._modes, strict=True):
            most = np.clip(self._affordable(factor), *_NODE_LIMITS)
            fineness = 1 if few else _FINENESS.get(factor.size, 1)
            if factor.size > _MOST_GRID_AXES:
                found.append([None] * len(rows))
                continue
            with computing(ROUGH, quiet=True):
                found.append(
                    grids(factor.take(rows), modes[rows], roots[rows], reach, most, fineness)
                )
        for row, *own in zip(rows, *found, strict=True):
            self._grids[reach, row] = own

    def _product(self, reach: Reach, row: int) -> list[Nodes]:
        """A data set's grids, if their product is small enough to use whole. Otherwise none."""
        own = self._grids[reach, row]
        count = prod(nodes.weights.size if nodes else np.inf for nodes in own)
        is_small = self.solution.size <= _MOST_GRID_AXES and count <= _NODE_LIMITS[1]
        return [nodes for nodes in own if nodes and is_small]

    def _scattered(self, reach: Reach, row: int) -> Lines:
        """Sobol points for all the parameters, drawn from each group's grid if it has one."""
        if (reach, row) in self._latest:
            return self._latest[reach, row]
        grids = self._grids[reach, row]
        lacking = [f for f, nodes in zip(self._factors, grids, strict=True) if not nodes]
        count = min([_MOST_SCATTERED, *(_SCATTERED_WORK * self._affordable(f) for f in lacking)])
        uniform = sobol_points(self.solution.size, max(count, _FEWEST_SCATTERED))
        found = []
        for factor, (modes, roots), nodes in zip(self._factors, self._modes, grids, strict=True):
            own = uniform[:, factor.group.indices]
            with computing(ROUGH, quiet=True):
                found.append(
                    drawn_from(nodes, own)
                    if nodes
                    else scatter(factor.take([row]), modes[row], roots[row], own)
                )
        weights = reduce(np.multiply, (nodes.weights * len(uniform) for nodes in found))
        joined = Nodes(np.hstack([nodes.theta for nodes in found]), weights / weights.sum())
        # A posterior that defeats a large grid has tails that Student's t does not reach either.
        wild = any(f.size < 3 and self._affordable(f) > _NODE_LIMITS[1] for f in lacking)
        self.coarse[row] |= wild or joined.are_few
        used = joined.weights > 1e-3 * reach.cutoff / len(uniform)
        weights, cutoff = joined.weights[None, None, used], np.array([reach.cutoff])
        lines = Lines(np.array([row]), joined.theta[used], weights, used.sum()[None], cutoff)
        self._latest = {(reach, row): lines}
        return self._latest[reach, row]

    def _linked(self, quantity: Quantity, columns: Floats, accuracy: Accuracy = ROUGH) -> Floats:
        return linked_at(self.solution, quantity, columns[:, np.argsort(self._order)], accuracy)

    def _least_accuracy(self, quantity: Quantity, columns: Floats) -> Accuracy:
        """A sketch of each double integral will do, if it does at a few nodes."""
        trial = columns[:: max(len(columns) // _TRIALS, 1)][:_TRIALS]
        sketched, found = (self._linked(quantity, trial, each) for each in (SKETCH, ROUGH))
        return SKETCH if np.abs(sketched - found).max() < _SKETCH_ERROR * np.ptp(found) else ROUGH

    def _approximated(self, quantity: Quantity, lines: Lines) -> Floats:
        """A quantity's link through polynomials, for nodes that are many or each very costly."""
        nested, columns = self.solution.model_cost > INTEGRAL_COST, lines.theta
        named = self.solution.named
        domains = [REAL if named.is_logged[i] else named.domains[i] for i in self._order]
        accuracy = self._least_accuracy(quantity, columns) if nested else ROUGH
        found, error = approximate(
            lambda rows: self._linked(quantity, columns[rows], accuracy),
            np.column_stack([d.link(x) for d, x in zip(domains, columns.T, strict=True)]),
            lines.weights.ravel(),
            _NESTED_EFFORT if nested else (_MOST_TERMS, len(columns)),
            quantity.domain.is_logarithmic,
        )
        self.coarse[lines.rows] |= error > _USABLE_FIT
        return found

    def _lines(self, quantity: Quantity, reach: Reach, rows: Ints, most: int) -> Iterator[Lines]:
        """Lines along the axis on which the quantity varies most, since only that is refined.

        A data set that has `most` nodes or more is on its own.
        """
        self._lay_grids(reach, rows.tolist())
        by_shapes = alike(tuple(g.weights.shape for g in self._product(reach, row)) for row in rows)
        for shapes, places in by_shapes.items():
            if not shapes:
                yield from (self._scattered(reach, row) for row in rows[places].tolist())
                continue
            count = prod(map(prod, shapes))
            for part in chunks(len(places), _NODES_AT_ONCE // count if count < most else 1):
                some = rows[places[part]]
                product = Product(some, [self._product(reach, row) for row in some])
                probed = self._linked(quantity, product.around_peak()).reshape(len(some), 2, -1)
                slopes = np.nan_to_num(np.abs(probed[:, 0] - probed[:, 1]), nan=np.inf)
                for axis, chosen in alike(slopes.argmax(axis=1).tolist()).items():
                    yield product.along(axis, chosen, reach.cutoff)

    def samples(self, quantity: Quantity, rows: Ints, reach: Reach = BULK) -> Iterator[NodeSample]:
        """The posterior distribution of a quantity, for some of these data sets at a time."""
        most = 0 if self.solution.model_cost > INTEGRAL_COST else _MANY_NODES
        for lines in self._lines(quantity, reach, rows, most):
            if lines.weights[0].size < most:
                linked = self._linked(quantity, lines.theta)
            else:
                linked = self._approximated(quantity, lines)
            yield from self._mended(quantity, reach, lines, linked.reshape(lines.weights.shape))

    def _mended(
        self, quantity: Quantity, reach: Reach, lines: Lines, linked: Floats
    ) -> Iterator[NodeSample]:
        """The samples, once the nodes at which the quantity is not finite have been seen to."""
        finer = np.zeros(len(linked), bool)
        for at in np.flatnonzero(~np.isfinite(linked).all(axis=(1, 2))):
            own, lost = linked[at], np.isnan(linked[at])
            finer[at] = lines.weights[at, own == np.inf].sum() > _MOST_INFINITE
            if lost.any() and lines.weights[at, lost].sum() <= _MOST_LOST:
                lines = lines._replace(weights=lines.weights.copy())
                own[lost], lines.weights[at, lost] = np.nanmin(own), 0
        finer &= reach == BULK and not quantity.domain.is_bounded
        deeper = partial(self.samples, quantity, reach=TAILS)
        yield from node_samples(quantity.domain, lines, linked, ~finer, deeper)
        if finer.any():
            yield from self.samples(quantity, lines.rows[finer], FINE)
