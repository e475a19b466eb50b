"""Skovgaard's small-sample correction to the signed root r (Skovgaard 1996, Bernoulli 2, 145-165).

The modified root r* = r + log(u / r) / r is much closer to standard normal than r is. With a hat
for the MLE, a tilde for a point of the profile curve, and U for the score,

    u = |S| ∇ψ' S⁻¹ q  √|ĵ| / |î| / √(|j̃| ∇ψ' j̃⁻¹ ∇ψ),
    S = cov(Û, Ũ),   q = cov(Û, l̃ - l̂),   î = cov(Û, Û).

Here ĵ is the observed information and j̃ the curvature at the point. The covariances are the
slopes and the change of one function, φ(θ) = cov(Û, l(θ)), to which each term of the likelihood
adds its `directions`. They are expectations for a plain sample, the tangent of Fraser, Reid and Wu
for a censored one, and otherwise sums over the items that were seen (Severini 1999, Biometrika 86).
"""

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._blocks.node import Binder
from standby._intervals.curve import Curve, Points
from standby._mle.solution import Solution
from standby._numerics.matrices import inverse

#: With this many failures in every sample the correction is too small to be worth its cost.
LARGE_SAMPLE = 5000
#: For |r| below this the correction is 0/0, and is lost in rounding.
NEAR_ESTIMATE = 0.02
#: The correction is an expansion about a well-defined peak. It is not trusted beyond this size.
#: No rule on the parameters' own errors is added, since that would depend on how they are chosen.
LARGEST_CORRECTION = 1.6


class Correction:
    """r* - r at points of a curve. It runs inside `computing`."""

    #: The size at which it is not trusted, and a factor on the tolerance of a search.
    largest, looseness = LARGEST_CORRECTION, 1.0
    #: For each row, the sides on which it is already known that the data set no limit.
    is_open: Bools = np.zeros((1, 2), bool)

    def __init__(self, solution: Solution, curve: Curve) -> None:
        likelihood, rows = solution.likelihood, np.arange(solution.rows)
        self._named, self._coordinates = solution.named, curve.coordinates
        fitted = self._binder(curve.mle, rows)
        self._directions = [
            direction
            for term in likelihood.terms
            if term.node._unknowns
            for direction in term.directions(likelihood.samples, fitted, solution.size)
        ]
        self._origin, expected = self._canonical(fitted, rows)
        #: log(√|ĵ| / |î|)
        self._log_scale = (
            np.linalg.slogdet(curve.information)[1] / 2 - np.linalg.slogdet(expected)[1]
        )
        #: The rows for which the correction can be trusted.
        self.applies = np.isfinite(inverse(curve.information)[:, 0, 0])

    def other_branches(self, found: Bools) -> tuple[Ints, Ints, Floats] | None:
        """The row, the side and a start for each limit that another branch may pass."""
        return None

    def __call__(self, points: Points) -> Floats:
        """NaN where there is none: next to the estimate, or where u and r differ in sign."""
        rows, root, gradient = points.rows, points.root, points.gradient
        value, s = self._canonical(self._binder(points.v, rows), rows)
        sign, log_top = _bordered(s, value - self._origin[rows], gradient)
        _, log_bottom = _bordered(points.curvature, gradient, gradient)
        log_ratio = log_top + self._log_scale[rows] - log_bottom / 2 - np.log(np.abs(root))
        exists = (sign == np.sign(root)) & (np.abs(root) > NEAR_ESTIMATE) & np.isfinite(log_ratio)
        return np.where(exists, log_ratio / root, np.nan)

    def _binder(self, v: Floats, rows: Ints) -> Binder:
        return self._named.binder(self._coordinates.take(rows).parameters(v, 1), None, 1)

    def _canonical(self, binder: Binder, rows: Ints) -> tuple[Floats, Floats]:
        """φ and its Jacobian."""
        values, slopes = zip(*(each(binder, rows) for each in self._directions), strict=True)
        return np.sum(values, axis=0), np.sum(slopes, axis=0)


def _bordered(matrix: Floats, column: Floats, row: Floats) -> tuple[Floats, Floats]:
    """The sign and the log size of |matrix| row' matrix⁻¹ column, singular or not."""
    whole = np.zeros((len(row), row.shape[1] + 1, row.shape[1] + 1))
    whole[:, :-1, :-1], whole[:, :-1, -1], whole[:, -1, :-1] = matrix, column, row
    sign, log_size = np.linalg.slogdet(whole if np.isfinite(whole).all() else np.nan_to_num(whole))
    return -sign, log_size
