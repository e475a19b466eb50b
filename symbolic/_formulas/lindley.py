"""Lindley's (1980) approximation to the posterior mean of a function u of the parameters.

u_i and u_ij are the derivatives of u, L the third derivatives of the log-likelihood, sigma the
inverse of minus its Hessian, and rho the gradient of the log prior, all at the maximum.
"""

import sympy as sp

from standby.symbolic._algebra.indexed import Definition, over

i, j, k, m = sp.symbols("i j k m", integer=True)
u, correction, mean = sp.symbols("u correction mean")
u_i, u_ij, sigma, L, rho, pull, shift = sp.symbols(
    "u_i u_ij sigma L rho pull shift", cls=sp.IndexedBase
)

LINDLEY = (
    Definition(
        pull[k],
        rho[k] + over(L[i, j, k] * sigma[i, j], i, j) / 2,
        "How hard the prior and the likelihood's skewness draw on each parameter.",
    ),
    Definition(
        shift[m],
        over(pull[k] * sigma[k, m], k),
        "How far each parameter's posterior mean is from the point of expansion.",
    ),
    Definition(
        correction,
        over(u_i[m] * shift[m], m) + over(u_ij[i, j] * sigma[i, j], i, j) / 2,
        "How far the posterior mean of u is from its value at that point.",
    ),
    Definition(mean, u + correction, "Lindley's approximation to the posterior mean of u."),
)

#: The variance of u to first order, by the delta method.
VARIANCE = over(u_i[i] * sigma[i, j] * u_i[j], i, j)

#: What the size of a correction is judged against.
YARDSTICKS = (
    Definition(
        sp.Symbol("distance"),
        sp.sqrt(over(shift[k] * pull[k], k)),
        "The length of the shift, in standard errors.",
    ),
    Definition(
        sp.Symbol("standard_error"),
        sp.sqrt(VARIANCE),
        "The standard error of u, to first order.",
    ),
)
