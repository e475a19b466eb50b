"""Whether failure lies so far beyond the data that the assumed tail decides its probability."""

from typing import Any

import numpy as np

from standby._api.fitted import Fitted
from standby._blocks.changed import Truncated
from standby._blocks.node import Binder, Node
from standby._errors import warn
from standby._numerics import jets
from standby._numerics.accuracy import ROUGH, computing

#: A tail is out of sight where a sample this many times as large would hold one value.
_TIMES = 100


def warn_of_extrapolation(fit: Fitted) -> None:
    """Warn of each sample for which most failures come from a tail that is out of sight."""
    named, theta = fit._solution.named, fit._solution.theta[0]
    model = named.known(named.model, theta)
    for role, size in fit.sizes.items():
        block, share = named.known(named.roles[role], theta), 1 / (_TIMES * size)
        is_strength = any(block in each._walk() for each in model._strengths)
        ends = (block.ppf(share), None) if is_strength else (None, block.ppf(1 - share))
        seen = _swapped(model, block, Truncated(block, *ends))
        if not _log_failure(seen) > _log_failure(model) - np.log(2):
            warn(
                f"The assumed tail decides this result. Most failures come from values of {role} "
                f"so far beyond the data that a sample {_TIMES} times as large would hardly hold "
                "one. No check can test the family there, and under a heavier tail than the "
                "candidates' the bound is too hopeful."
            )


def _swapped(node: Node, old: Node, new: Node) -> Node:
    if node == old:
        return new
    children = {child: _swapped(child, old, new) for child in set(node._children)}
    return node._replaced(children=[children[child] for child in node._children])


def _log_failure(model: Any) -> float:
    with computing(ROUGH, quiet=True):
        return float(jets.log_expit(-model._log_odds(Binder(), 0), 0).value.item())
