"""A data set's posterior does not depend on the others that are integrated beside it."""

import numpy as np
import pytest

import standby as sb

E = sb.Exponential
RNG = np.random.default_rng(5)
SCALES = np.logspace(-2, 4, 6)[:, None]
#: Each batch mixes data sets that need different lines, refinements and depths.
BATCHES = {
    "two rates": (
        sb.StressStrength(sb.Series(E(), n=6), sb.Parallel(E(), n=6)),
        {"unit": SCALES * RNG.exponential(1, (6, 5)), "stress": RNG.exponential(1, (6, 4))},
        None,
    ),
    "totals": (
        sb.parse_model("parallel-standby", n=3),
        {"unit": SCALES**0.3 * RNG.gamma(2, 1, (6, 6)), "stress": RNG.exponential(1, (6, 5))},
        sb.GammaPrior(0.5, 0.2),
    ),
}


def figures(posterior):
    estimates = [
        posterior.reliability("hpd"),
        posterior.failure_probability(confidence_level=0.999),
        posterior.failure_probability(loss=sb.EntropyLoss(0.5)),
        posterior.mean_remaining_strength("hpd"),
    ]
    return np.array([[each.value, each.se, each.low, each.high] for each in estimates])


@pytest.mark.filterwarnings("ignore::standby.StandbyWarning")
@pytest.mark.parametrize("name", BATCHES)
def test_a_batch_gives_what_each_data_set_gives_alone(name):
    model, data, prior = BATCHES[name]
    together = figures(model.fit_many(**data).posterior(prior))
    for row in range(len(SCALES)):
        alone = figures(model.fit(**{role: x[row] for role, x in data.items()}).posterior(prior))
        assert together[..., row] == pytest.approx(alone, rel=1e-7, abs=0)
