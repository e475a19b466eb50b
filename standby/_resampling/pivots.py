"""Generalized pivots for families of location and scale (Weerahandi 1993, Journal of the American
Statistical Association 88, 899-905; Krishnamoorthy and Lin 2010, for the Weibull).

With estimates m and s, the pair (m - location) / scale and s / scale has one distribution whatever
the parameters are, so long as the plan looks only at the order of the values. Refits of data from
the fitted model are draws of that pair, and each is solved for the parameters at the real m and s.
"""

import numpy as np

from standby._arrays import Floats
from standby._errors import EstimationError
from standby._likelihood.lines import ProbabilityLine, find_lines
from standby._mle.solution import Solution
from standby._resampling.resampler import Resampler

_METHOD, _CURE = "The generalized interval", "Use the default interval."


def _lines(solution: Solution) -> dict[str, ProbabilityLine]:
    solution.likelihood.require_random_samples(_METHOD, _CURE, reads_values=False, pivotal=True)
    return find_lines(solution.likelihood, _METHOD, _CURE)


def require_pivots(solution: Solution) -> None:
    """Refuse a model, or a plan in any row, that has no pivots."""
    roles = _lines(solution)
    for row in range(solution.rows if solution.ok.any() else 0):
        for role, plan in Resampler(solution.one(row), roles).plans.items():
            if not plan._goes_by_order:
                raise EstimationError(
                    f"{_METHOD} needs a sample that is complete, or is censored at failures as "
                    f"under TypeII or Progressive. But what is seen of {role} depends on fixed "
                    "times, entries or modes, so its estimates are not pivotal. State the plan if "
                    "it was one of those, or use the default interval."
                )


def generalized_pivots(solution: Solution, refits: Floats) -> Floats:
    """The parameters from which each refit's data would have given the real estimates."""
    named = solution.named
    real, drawn = named.natural(solution.theta), named.natural(refits)
    pivots = drawn.copy()
    with np.errstate(all="ignore"):
        for line in _lines(solution).values():
            stretch = line.scale(real) / line.scale(drawn)
            for index, link in line.locations:
                fitted, refitted = link.link(real[:, index]), link.link(drawn[:, index])
                pivots[:, index] = link.unlink(fitted - (refitted - fitted) * stretch)
            if (spread := line.index(line.paper.scale)) is not None:
                pivots[:, spread] = (line.scale(real) * stretch) ** line.paper.power
        return named.theta_of(pivots)
