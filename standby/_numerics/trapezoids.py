"""Many integrals in one pass of the trapezoid rule, and by panels only where that falls short.

On a smooth function that dies away at both ends, the rule's error falls geometrically with the
step. So it is about the cube of the gap between the three rules on every third node. Everything is
in logs, and runs inside `computing`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from standby._arrays import Floats, Ints
from standby._numerics import jets
from standby._numerics.accuracy import ROUGH, SKETCH, ledger
from standby._numerics.quadrature import Integral, Integrand, integrate
from standby._numerics.rows import chunks
from standby.generated.kernels import coordinates

#: The power of the gap that stands for the error, a little under the cube for safety.
_POWER = 2.5
_ROWS_AT_ONCE = 150


class Rule(NamedTuple):
    """A row of nodes, and their log weights."""

    nodes: Floats
    log_weights: Floats


def _rule(count: int, stretch: float | None = None) -> Rule:
    """Nodes t from -10 to 10, or with a `stretch` at sinh(t / stretch). Three divides the count."""
    t, step = np.linspace(-10, 10, count, retstep=True)
    if stretch is None:
        return Rule(t[None], np.full((1, count), np.log(step)))
    log_slope = coordinates.log_slope_of_sinh(t[None] / stretch)[()]
    return Rule(np.sinh(t[None] / stretch), log_slope + np.log(step / stretch))


#: For a function that is near to the standard normal density.
NEAR_NORMAL = _rule(81)
#: For one whose tails are exponential, by accuracy. They reach to 39 and to 17 on each side.
LONG_TAILED = {ROUGH: _rule(81, 2.3), SKETCH: _rule(45, 2.8)}


def integrate_by_rule(
    integrand: Integrand, count: int, edges: Callable[[Ints], Floats], order: int, rule: Rule | None
) -> Integral:
    """`count` integrals. `edges` gives those of some rows, which all need with no `rule`."""
    if rule is None:
        return integrate(integrand, edges(np.arange(count)), order)
    ledger().has_integrals, parts, errors = True, [], np.empty((count, 1))
    for some in chunks(count, _ROWS_AT_ONCE):
        rows = np.arange(some.start, some.stop)
        logs = integrand(rule.nodes, rows, order) + rule.log_weights
        logs = logs.filled((len(rows), rule.nodes.size)).map(np.transpose)
        parts.append(jets.log_sum(logs, order))
        shares = np.exp(logs.value - parts[-1].value)
        gap = np.ptp(shares.reshape(-1, 3, len(rows)).sum(axis=0), axis=0)
        errors[some, 0] = gap**_POWER + shares[0] + shares[-1]
    found, ends = jets.stack(parts).map(lambda term: term[:, None]), np.zeros((count, 2))
    if len(rough := np.flatnonzero(~(errors < min(ledger().accuracy.tolerance, ROUGH.promise)))):
        better, errors[rough], ends[rough] = integrate(
            lambda u, rows, order: integrand(u, rough[rows], order), edges(rough), order
        )
        found = jets.patched(found, rough, better)
    return Integral(found, errors, ends)
