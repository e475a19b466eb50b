"""How far the usual theory of likelihood holds for a fit. Every method reads this one record.

It is worked out from the data and from what each sample's distribution depends on, so two ways of
writing one model have the same record.
"""

from functools import cached_property

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._blocks.base import Block
from standby._data.samples import split_by_mode
from standby._errors import EstimationError
from standby._likelihood.likelihood import Likelihood
from standby._likelihood.naming import variables
from standby._likelihood.terms.batches import Batches
from standby._mle.no_failure import groups_at_limits, outcome_in_words
from standby._mle.thresholds import VANISHING_END, end_power
from standby._numerics.accuracy import computing
from standby._numerics.newton import expand

#: At a smooth peak a Newton step would gain less than this in log-likelihood.
_LEVEL = 1e-6


class Regularity:
    """`edges` marks the estimates that are only limits, and `ends` the peaks on an edge."""

    def __init__(self, likelihood: Likelihood, theta: Floats, edges: Ints, ends: Ints) -> None:
        self._likelihood, self._theta, self._edges = likelihood, theta, edges
        #: The rows whose likelihood only rises to a limit, as it does when nothing failed.
        self.no_peak: Bools = np.any(edges, axis=1)
        #: The rows that peak where a parameter is at a finite end of its range.
        self.ends, self.on_edge = ends, np.any(ends, axis=1)
        #: The parameters that move an end of a support.
        self.thresholds = likelihood.thresholds
        #: The terms whose items come in batches, and the parameters that are spreads between those.
        self.batches = [term for term in likelihood.terms if isinstance(term, Batches)]
        self.spreads = [index for term in self.batches for index in term.spreads]
        #: The rows in which one is estimated as zero. The likelihood has a smooth peak there too.
        self.no_spread: Bools = np.any(theta[:, self.spreads] == 0, axis=1)

    @cached_property
    def end_power(self) -> Floats:
        """How fast the mass vanishes at the ends that thresholds move: see `thresholds.py`."""
        with computing(quiet=True):
            return end_power(self._likelihood, self._likelihood.everything, self._theta)

    @cached_property
    def smooth(self) -> Bools:
        """The rows that have a smooth peak inside the range of the parameters."""
        return np.asarray(self.curved & ~self.on_edge)

    @cached_property
    def curved(self) -> Bools:
        """Those with a peak, perhaps on an edge, at which every threshold is clear of the data."""
        if not (thresholds := self.thresholds):
            return ~self.no_peak
        if not (vanishes := self.end_power > VANISHING_END).any():
            return vanishes
        with computing(quiet=True):
            log = self._likelihood.log(self._likelihood.everything, variables(self._theta, 2), 2)
        _, score, information = expand(log, *self._theta.shape)
        is_level = np.square(score[:, thresholds]) < _LEVEL * information[:, thresholds, thresholds]
        is_level |= self.ends[:, thresholds] != 0
        return np.asarray(vanishes & np.all(is_level, axis=1) & ~self.no_peak)

    @cached_property
    def blended(self) -> list[str]:
        """The roles whose values blend several unknown parts, and so may give several peaks."""
        found = []
        for role, sample in self._likelihood.samples.items():
            block = self._likelihood.named.roles[role]._in_one_batch
            if any(blends(seen) for seen, _ in split_by_mode(block, sample) or [(block, sample)]):
                found.append(role)
        return found

    @cached_property
    def fewest_batches(self) -> Floats:
        """For each row, how many a spread is estimated from, or infinity if none is."""
        sizes = (t.layout(self._likelihood.samples).sizes for t in self.batches if t.spreads)
        counts = (np.count_nonzero(each, axis=1) for each in sizes)
        return np.asarray(np.min([np.full(len(self._theta), np.inf), *counts], axis=0))

    @cached_property
    def is_censored(self) -> bool:
        """Whether any sample holds more than measured values."""
        samples = self._likelihood.samples.values()
        return not all(each.unlabelled().is_plain.all() for each in samples)

    @cached_property
    def has_entry_or_modes(self) -> bool:
        """Whether any item entered late, or names the member that failed."""
        kinds = (kind for each in self._likelihood.samples.values() for kind in each.observations)
        return any(kind.entry is not None or kind.mode for kind in kinds)

    @property
    def why_no_peak(self) -> str:
        """The start of a message about the first row that has none."""
        group, rows = next(groups_at_limits(self._likelihood, self._edges))
        return outcome_in_words(self._likelihood.take(rows[:1]), group)

    @property
    def why_on_edge(self) -> str:
        """The start of a message about the rows that peak there."""
        named, places = self._likelihood.named, np.argwhere(self.ends.T)
        sides = ((named.names[i], named.domains[i], self.ends[row, i]) for i, row in places)
        ends = (f"{name} = {of.upper if end > 0 else of.lower:g}" for name, of, end in sides)
        return (
            f"The likelihood peaks on the edge of its range, at {' and '.join(dict.fromkeys(ends))}"
        )

    @property
    def advice_on_edge(self) -> str:
        """What the terms have to say of the parameters that are there."""
        names = [self._likelihood.named.names[i] for i in np.unique(np.nonzero(self.ends)[1])]
        return "".join(term.advice(names) for term in self._likelihood.terms)

    def require_peak(self, method: str) -> None:
        """Refuse a method that needs estimates of the parameters, if one is only a limit."""
        if self.no_peak.any():
            raise EstimationError(
                f"{self.why_no_peak}. {method} needs a peak of the likelihood, and there is none. "
                "Use the default confidence bound, or `posterior` with a proper prior."
            )

    def require_smooth(self, method: str) -> None:
        """Refuse a method that rests on a quadratic log-likelihood, if no row has one."""
        self.require_curved(method)
        if not self.smooth.any():
            raise EstimationError(
                f"{self.why_on_edge}. {method} needs a peak inside it. Use the default interval, "
                "`posterior` with a proper prior, or the simpler model that lies on that edge."
            )

    def require_curved(self, method: str) -> None:
        """The same, for a method that can do with a peak on an edge."""
        if not self.curved.any():
            self.require_peak(method)
            name = self._likelihood.named.names[self.thresholds[0]]
            raise EstimationError(
                f"{method} is not valid here: {name} is a threshold, an end of the "
                "range of the data, so it is not a regular parameter and its estimate is not "
                "normal. Use the default interval or `posterior`, or give the threshold a value."
            )


def blends(block: Block) -> bool:
    """Whether a value comes from parts with unknowns of their own, and hides what each gave.

    Parts that have all their unknowns in common are one part, however they are wired together.
    """
    unknown = [node for node in block._walk() if node._own_unknowns]
    parts = {frozenset(node._unknowns) for node in unknown if not node._children}
    mixes = any(node._blends_parts for node in unknown)
    return len(parts) > 1 or (mixes and len(block._unknowns) > 1)
