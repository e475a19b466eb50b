"""Special functions against mpmath."""

import mpmath
import numpy as np
import pytest

from standby._special.elementary import log_beta_cdf


@pytest.mark.parametrize("b", [1, 2, 8, 9, 2.5, np.array([[1], [3], [7]])])
def test_the_beta_distribution_function_as_a_sum_and_from_scipy(b):
    y, a = -np.array([1e-9, 0.3, 0.7, 2, 40]), np.array([[1], [2.5], [12]])

    @np.vectorize
    @mpmath.workdps(120)
    def exact(y, a, b):
        return float(mpmath.log(mpmath.betainc(a, b, 0, mpmath.exp(y), regularized=True)))

    np.testing.assert_allclose(log_beta_cdf(y, a, b), exact(y, a, b), rtol=1e-12)
