"""The series that stands in for the likelihood of totals on a posterior's grid."""

import numpy as np
import pytest

from standby._likelihood.terms.totals_table import tabulated_totals


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_it_is_the_log_of_the_convolution(unit):
    rng = np.random.default_rng(0)
    totals = unit * (rng.exponential(1, (3, 40)) + rng.exponential(0.3, (3, 40)))
    rates = rng.lognormal(0.5, 0.8, (3, 50, 2)) / unit
    a, b, x = rates[..., :1], rates[..., 1:], totals[:, None]
    wanted = np.log(a * b / (b - a) * (np.exp(-a * x) - np.exp(-b * x))).sum(axis=2)
    assert tabulated_totals(totals, rates) == pytest.approx(wanted, abs=1e-4)


def test_a_large_sample_takes_a_longer_series():
    rng = np.random.default_rng(0)
    totals = rng.exponential(1, (4, 400)) + rng.exponential(0.3, (4, 400))
    rates = np.stack([rng.lognormal(0, 0.1, (4, 50)), np.geomspace([2] * 4, 1e4, 50).T], axis=-1)
    a, b, x = rates[..., :1], rates[..., 1:], totals[:, None]
    wanted = np.log(a * b / (b - a) * (np.exp(-a * x) - np.exp(-b * x))).sum(axis=2)
    assert tabulated_totals(totals, rates) == pytest.approx(wanted, abs=1e-4)
