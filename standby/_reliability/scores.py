"""R and the mean margin of two families in one pass, where a fixed rule is plainly good enough.

For a strength Y, a stress X and any number c,

    R = E P(Y > X | X),    E[max(Y - X, 0)] = E[(Y - c) P(X < Y | Y)] - E[(X - c) P(Y > X | X)].

Each is a mean over a normal score, which the trapezoid rule finds with an error that falls
geometrically. A tail is monotone, so nothing hides between nodes. A step that is too steep, or a
tail that is too heavy, shows as a gap between the rules on every third node. The answer is then
None, and `integral.py` takes over. For derivatives the nodes stay, and are reweighted.
"""

import numpy as np
from scipy import special

from standby._arrays import Floats
from standby._distributions.base import Distribution, odds_at
from standby._numerics import jets
from standby._numerics.accuracy import ROUGH, ledger
from standby._numerics.jets import Jet

#: They leave out 1e-44 of the mass, which is nothing beside a probability of `_LEAST`.
_SCORES, _LEAST = np.linspace(-14, 14, 3 * 121), 1e-28
_ODDS = odds_at(_SCORES)[None]
_WEIGHTS = special.softmax(-np.square(_SCORES) / 2)
#: A column of weights for each of the three rules.
_RULES = _WEIGHTS[:, None] * np.tile(np.eye(3), (len(_SCORES) // 3, 1))
#: For more rows, adaptive quadrature is quicker, since it needs fewer points.
_MOST_ROWS = 4
#: For each order of derivative, nodes must lie apart by this share of their size.
_APART = 1e-7


def log_odds(strength: Distribution, stress: Distribution, order: int) -> Jet | None:
    """log(R / (1 - R)), as a column."""
    if (x := _nodes(stress, strength, order)) is None:
        return None
    tails = strength.tails(x, order)
    if not _agree(rules := np.exp([tail.value for tail in tails]) @ _RULES):
        return None
    failure, survival = rules.sum(axis=2, keepdims=True)
    if not order:
        return jets.constant(np.log(survival / failure))
    smaller = _mean(stress, x, jets.where(of_failure := failure < survival, *tails), 1.0, order)
    return jets.logit(jets.log(smaller, order), order) * np.where(of_failure, -1.0, 1.0)


def log_margin(strength: Distribution, stress: Distribution, order: int) -> Jet | None:
    """log E[max(strength - stress, 0)], as a column."""
    x, y = _nodes(stress, strength, order), _nodes(strength, stress, order)
    if x is None or y is None:
        return None
    c = x[:, [len(_SCORES) // 2]]
    below, above = stress.tails(y, order)[0], strength.log_sf(x, order)
    terms = (y - c) * np.exp(below.value) - (x - c) * np.exp(above.value)
    if not _agree(terms @ _RULES / (y[:, -1:] - y[:, :1])):
        return None
    gain, loss = _mean(strength, y, below, y - c, order), _mean(stress, x, above, x - c, order)
    return jets.log(gain - loss, order)


def _nodes(own: Distribution, other: Distribution, order: int) -> Floats | None:
    """One side's quantiles at the scores, if the rule suits both sides."""
    if not (own.kernels and other.kernels and own.has_quantile):
        return None
    # Nodes that stay would miss the derivatives of an end that moves.
    moves = order and any(own.kernels.THRESHOLDS + other.kernels.THRESHOLDS)
    if moves or max([x.size for x in own.values + other.values], default=1) > _MOST_ROWS:
        return None
    x = own.quantile(_ODDS)
    # Nodes that have rounded together no longer stand for their share of the mass.
    least = x[:, :-1] + order * _APART * np.abs(x[:, 1:]) if order else x[:, :-1]
    return x if (x[:, 1:] > least).all() else None


def _agree(rules: Floats) -> bool:
    """Whether the rules, on the last axis, agree on every mean, and none is too small."""
    tolerance = min(ledger().accuracy.tolerance, ROUGH.tolerance)
    means = rules.reshape(-1, 3).tolist()
    return all(sum(each) > _LEAST and max(each) - min(each) < tolerance * each[0] for each in means)


def _mean(own: Distribution, x: Floats, log_tail: Jet, factor: float | Floats, order: int) -> Jet:
    """The mean over its nodes of a tail times a factor."""
    log_tail += Jet({key: term for key, term in own.log_pdf(x, order).terms.items() if key})
    return jets.exp(log_tail, order).map(lambda term: np.vecdot(term * factor, _WEIGHTS)[:, None])
