"""Stacks of small symmetric matrices whose rows may have very different scales."""

import numpy as np

from standby._arrays import Floats

#: A pivot below this share of its diagonal entry is only the rounding of earlier sweeps.
_LEAST_PIVOT = 1e-14


def spectrum(matrices: Floats) -> tuple[Floats, Floats, Floats]:
    """Scales that give the matrices a unit diagonal, then their eigenvalues and vectors."""
    scales = np.sqrt(np.abs(np.diagonal(matrices, axis1=1, axis2=2)))
    scales = np.where(scales > 0, scales, 1.0)
    scaled = matrices / scales[:, :, None] / scales[:, None, :]
    return scales, *np.linalg.eigh(np.where(np.isfinite(scaled), scaled, 0.0))


def inverse(matrices: Floats, least_pivot: float = _LEAST_PIVOT) -> Floats:
    """The inverses, or NaN for a matrix that is not safely positive definite.

    The sweep operator (Goodnight 1979, The American Statistician 33) works on all the matrices
    together, which is many times quicker than LAPACK on one at a time.
    """
    swept = matrices.transpose(1, 2, 0).copy()
    with np.errstate(all="ignore"):
        for k, floor in enumerate(least_pivot * np.abs(swept.diagonal().T)):
            row = swept[k]
            pivot = np.where(row[k] > floor, row[k], np.nan)
            column = row / pivot
            swept -= column[:, None] * row
            swept[k] = swept[:, k] = column
            swept[k, k] = -1 / pivot
    return -swept.transpose(2, 0, 1)
