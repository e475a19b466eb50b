"""The one-pass rule for two families, against adaptive quadrature."""

import numpy as np
import pytest

import standby as sb
from standby._blocks.node import Binder
from standby._distributions.family import FamilyDistribution
from standby._numerics import jets
from standby._numerics.accuracy import computing
from standby._reliability import integral, scores


def _sides(*blocks, spread=(1.0, 1.05)):
    """Their distributions in two rows, with every parameter as a variable."""
    found = []
    for place, block in enumerate(blocks):
        own = Binder().distribution(block)
        columns = (value * np.array(spread)[:, None] for value in own.values)
        variables = [jets.variable(x, 2 * place + k) for k, x in enumerate(columns)]
        found.append(FamilyDistribution(own.kernels, variables))
    return found


@pytest.mark.parametrize("name", ["log_odds", "log_margin"])
@pytest.mark.parametrize(
    "blocks",
    [
        (sb.Weibull(8, 100), sb.Lognormal(4, 0.15)),
        (sb.Lognormal(4, 0.15), sb.Weibull(8, 100)),
        (sb.Normal(95, 11), sb.Gamma(39, 1.5)),
        (sb.Gamma(70, 1.4), sb.Lognormal(3.2, 0.12)),
    ],
    ids=str,
)
def test_it_has_the_value_and_three_derivatives_of_quadrature(name, blocks, monkeypatch):
    with computing():
        quick = getattr(scores, name)(*_sides(*blocks), 3)
        monkeypatch.setattr(scores, "_MOST_ROWS", 0)
        slow = getattr(integral, name)(*_sides(*blocks), 3)
    assert quick.terms.keys() == slow.terms.keys()
    for key, term in slow.terms.items():
        assert quick.terms[key] == pytest.approx(term, rel=1e-6, abs=1e-11), key


@pytest.mark.parametrize(
    ("rule", "blocks"),
    [
        (scores.log_odds, (sb.Weibull(300, 60), sb.Lognormal(4, 0.5))),
        (scores.log_odds, (sb.Weibull(1.5, 3), sb.Normal(1, 2))),
        (scores.log_odds, (sb.Weibull(8, 100), sb.Normal(50, 1e-6))),
        (scores.log_margin, (sb.Loglogistic(0.9, 100), sb.Lognormal(4, 1.5))),
        (scores.log_margin, (sb.Loglogistic(1.1, 100), sb.Lognormal(4, 1.5))),
    ],
    ids=["step", "corner", "narrow", "no mean", "heavy"],
)
def test_it_declines_what_it_cannot_resolve(rule, blocks):
    with computing():
        assert rule(*_sides(*blocks), 2) is None
