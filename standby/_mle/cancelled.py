"""A known factor or shift that the fit undoes.

Data for a `Scaled` or `Shifted` block are values after the change. If the unknowns inside can make
the same change, their estimates absorb it, and the number that the user gave has no effect.
"""

from collections.abc import Iterator

import numpy as np

from standby._blocks.node import Node
from standby._mle.solution import Solution
from standby._numerics.accuracy import computing

#: By its label, what a change is called, and the value at which it changes nothing.
_CHANGES = {"factor": ("factor", 1), "loc": ("shift", 0)}
#: The log odds of the quantiles at which changes are compared.
_LOG_ODDS = np.linspace(-5, 5, 41)[None]
#: The unknowns make a change if they leave less than this share of it.
_LEFT = 1e-6


def cancelled(solution: Solution) -> Iterator[str]:
    """What to say of each one that the estimates absorb."""
    measured = solution.likelihood.samples
    roles = {node: role for role in measured for node in solution.named.roles[role]._walk()}
    for node, role in roles.items():
        for label in node._values.keys() & _CHANGES if node._children else ():
            (word, neutral), value = _CHANGES[label], node._values[label]
            if (
                isinstance(value, float)
                and value != neutral
                and _is_absorbed(solution, node, label)
            ):
                name = node._children[0].name or f"raw_{role}"
                cure = "" if node._children[0].name else f"give that block name={name!r}, and "
                yield (
                    f"The {word} {value:g} of {type(node).__name__} cancels: the data for {role} "
                    "are taken to include it already, so the estimates undo it. If they are "
                    f"values of the block inside, {cure}give them as {name}, not as {role}."
                )


def _outside(node: Node, skipped: Node) -> Iterator[object]:
    if node != skipped:
        yield from node._values.values()
        for child in dict.fromkeys(node._children):
            yield from _outside(child, skipped)


def _is_absorbed(solution: Solution, node: Node, label: str) -> bool:
    """Whether the change's effect on the cdf is a combination of those of the inner unknowns."""
    named, inner = solution.named, node._children[0]
    # An unknown that is used elsewhere, or that has data of its own, is not free to absorb it.
    held = [each for each in _outside(named.model, node) if not isinstance(each, np.ndarray)]
    for block in map(named.roles.__getitem__, solution.likelihood.samples):
        held += block._unknowns if block in inner._walk() else ()
    free = [i for i, u in zip(named.indices(inner), inner._unknowns, strict=True) if u not in held]
    if not (free and solution.ok.any()):
        return False
    with computing(quiet=True):
        binder = named.at(solution.theta[:1], 1)
        binder.conditions = named.central
        distribution = binder.distribution(inner)
        x = distribution.near_quantile(_LOG_ODDS)
        below = distribution.tails(x, 1)[0].filled(x.shape)
        shift = np.exp(distribution.log_pdf(x, 0).value - below.value)
        slopes = np.vstack([below.terms.get((i,), 0 * x) for i in free])
        # A free location undoes a factor's effect on the level, even if the spread is known.
        changes = np.vstack([shift, shift * x] if label == "factor" else [shift])
        slopes, changes = (
            np.nan_to_num(each.T / np.linalg.norm(each, axis=1)) for each in (slopes, changes)
        )
    left = changes - slopes @ np.linalg.lstsq(slopes, changes)[0]
    return bool(np.linalg.norm(left, axis=0).min() < _LEFT)
