"""New data sets from a fitted model, by the plans of the real ones."""

from collections import ChainMap
from collections.abc import Iterable

import numpy as np

from standby._data.samples import SampleBatch
from standby._likelihood.naming import variables
from standby._mle.solution import Solution
from standby._numerics.accuracy import computing

#: Keeps the memory of a bootstrap from growing with its replications.
_VALUES_AT_ONCE = 400_000


class Resampler:
    """Draws samples like those of a fit of one row. A `share` below one makes them smaller."""

    def __init__(self, solution: Solution, roles: Iterable[str], share: float = 1.0) -> None:
        samples = solution.likelihood.samples
        roles = list(roles)
        # A stated plan is followed as it stands, and the other samples must keep in proportion.
        if any(samples[role].follows_plan for role in roles):
            share = 1.0
        terms = solution.likelihood.terms_of(roles)
        self._terms = sorted(terms, key=lambda t: (-len(t.roles), roles.index(t.roles[0])))
        with computing(quiet=True):
            binder = self._binder = solution.named.at(solution.theta)
            anywhere = solution.named.somewhere(variables(solution.theta, 0))
            plans = ChainMap(*(term.plans(samples, binder, share) for term in terms))
            self.plans = {role: plans[role] for role in roles}
            distributions = {r: anywhere.distribution(solution.named.roles[r]) for r in roles}
            values = {role: plan._cost(distributions[role]) for role, plan in self.plans.items()}
        #: How many data sets may be drawn at once.
        self.batch = max(1, _VALUES_AT_ONCE // sum(values.values()))
        #: Kernel evaluations for one pass over one data set.
        self.work = sum(n * distributions[role].cost for role, n in values.items())

    def draw(self, count: int, rng: np.random.Generator) -> dict[str, SampleBatch]:
        """So many data sets, one a row."""
        with computing(quiet=True):
            drawn = ChainMap(*(t.draw(self.plans, self._binder, count, rng) for t in self._terms))
        return {role: drawn[role] for role in self.plans}
