"""Criteria of fit that add a term for x, the i-th smallest of n values. Each sum is minimised."""

import sympy as sp

from standby.symbolic._algebra.kernels import Kernel, kernel

#: The cdf at x, and the quantile at `POSITION`.
F, Q, x = sp.symbols("F Q x", real=True)
i, n = sp.symbols("i n", integer=True, positive=True)
#: The mean and the variance of the i-th uniform order statistic.
POSITION, _VARIANCE = i / (n + 1), i * (n + 1 - i) / ((n + 1) ** 2 * (n + 2))

#: The last two are the statistics of those tests, less a constant.
OF_CDF = {
    "least_squares": (F - POSITION) ** 2,
    "weighted_least_squares": (F - POSITION) ** 2 / _VARIANCE,
    "cramer_von_mises": (F - (2 * i - 1) / (2 * n)) ** 2,
    "anderson_darling": ((1 - 2 * i) * sp.log(F) + (2 * i - 2 * n - 1) * sp.log(1 - F)) / n,
}
PERCENTILES = (Q - x) ** 2


def criterion_kernels() -> list[Kernel]:
    """Each term. Those of the cdf take both log tails, which keep their precision."""
    below, above = sp.symbols("log_cdf log_sf", real=True)
    found = [kernel("percentiles", "One value's term.", PERCENTILES, [Q], constants=[x], order=2)]
    for name, term in OF_CDF.items():
        form = term.subs(sp.log(1 - F), above).subs(F, sp.exp(below))
        found.append(
            kernel(name, "One value's term.", form, [below, above], constants=[i, n], order=2)
        )
    return found
