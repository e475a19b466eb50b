"""Sums by the quick rule, against gamma lives, whose sum is known."""

import numpy as np
import pytest
from scipy import stats

import standby as sb
from standby._blocks.node import Binder
from standby._numerics.accuracy import ROUGH, SKETCH, computing
from standby._reliability.marginal import known_mean


@pytest.mark.parametrize(("accuracy", "tolerance"), [(ROUGH, 1e-5), (SKETCH, 1e-3)])
@pytest.mark.parametrize("shapes", [(0.3, 0.5), (0.8, 1.3), (2.5, 4), (40, 3), (300, 200)])
def test_a_sum_keeps_its_accuracy_whether_or_not_the_rule_suits_it(shapes, accuracy, tolerance):
    total = stats.gamma(sum(shapes))
    x = total.ppf([[1e-12, 1e-3, 0.3, 0.7, 0.999, 1 - 1e-12]])
    with computing(accuracy):
        found = Binder().distribution(sb.ColdStandby(*(sb.Gamma(k, 1) for k in shapes)))
        logs = [each.value for each in (*found.tails(x, 0), found.log_pdf(x, 0))]
    assert found.is_smooth
    want = [total.logcdf(x), total.logsf(x), total.logpdf(x)]
    np.testing.assert_allclose(logs, want, rtol=0, atol=tolerance)


def test_the_mean_of_a_moved_sum_is_that_of_its_parts():
    pair = sb.ColdStandby(sb.Weibull(0.7, 2), sb.Loglogistic(1.5, 3))
    want = stats.weibull_min(0.7, scale=2).mean() + stats.fisk(1.5, scale=3).mean()
    assert known_mean(sb.Shifted(sb.Scaled(pair, 2), -5)) == pytest.approx(2 * want - 5, rel=1e-9)
