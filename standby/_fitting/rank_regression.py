"""Rank regression of x on y, with exact median ranks (Abernethy 2006, The New Weibull Handbook).

On a family's paper each failure is at location + scale z, where z is the standard quantile of its
median rank. So the estimates solve a linear least squares, and lines that share a slope are pooled.
"""

import numpy as np

from standby._arrays import Bools, Floats
from standby._data.positions import adjusted_ranks, why_unranked
from standby._data.samples import SampleBatch
from standby._fitting.estimator import FittedBy, why_too_many
from standby._likelihood.likelihood import Likelihood
from standby._likelihood.lines import ProbabilityLine, find_lines
from standby._mle.search import PLACEHOLDER, Maximum
from standby._numerics.accuracy import computing
from standby._numerics.matrices import inverse

#: A slope below this share of the largest value on the paper is rounding, as from equal values.
_NO_SPREAD = 1e-13


class RankRegression(FittedBy):
    """The fit by regression of x on y on the family's paper, with exact median ranks.

    >>> round(fit.rank_regression().params["unit.rate"], 3)
    0.128
    """

    _name, _subject = "rank-regression", "Rank regression"

    @classmethod
    def _why_not(cls, sample: SampleBatch) -> str | None:
        return why_too_many(sample) or why_unranked(sample)

    @classmethod
    def _maximum(cls, likelihood: Likelihood) -> Maximum:
        cure = 'Other families have no probability paper: use "least-squares" or "spacings".'
        lines = find_lines(likelihood, cls._subject, cure)
        rows, size = likelihood.rows, len(likelihood.named.names)
        # The unknowns are the locations and the scales, each in the column of its parameter.
        normal, moments = np.zeros((rows, size, size)), np.zeros((rows, size))
        values, largest = np.ones((rows, size)), {}
        with computing(quiet=True):
            for role, line in lines.items():
                design, response, counts = _regression(likelihood, role, line)
                for i, column in design.items():
                    moments[:, i] += np.sum(counts * column * response, axis=1)
                    for j, other in design.items():
                        normal[:, i, j] += np.sum(counts * column * other, axis=1)
                largest[role] = np.abs(response).max(axis=1)
            solved = np.einsum("bij,bj->bi", inverse(normal), moments)
            for role, line in lines.items():
                location, scale = (
                    solved[:, line.index(label) or 0]
                    for label in (line.paper.location, line.paper.scale)
                )
                line.write(
                    values, location, np.where(scale > _NO_SPREAD * largest[role], scale, np.nan)
                )
            failed: Bools = ~np.all(np.isfinite(values), axis=1)
            theta = np.where(failed[:, None], PLACEHOLDER, likelihood.named.theta_of(values))
        errors = {row: cls._no_fit(likelihood, row) for row in np.flatnonzero(failed).tolist()}
        return Maximum(theta, theta, errors)


def _regression(
    likelihood: Likelihood, role: str, line: ProbabilityLine
) -> tuple[dict[int, Floats], Floats, Floats]:
    """The column of each unknown, the values on the paper less what is known, and their counts."""
    named, paper = likelihood.named, line.paper
    ranks = adjusted_ranks(likelihood.samples[role]).one_by_one()
    standard = np.ones((1, len(named.names)))
    line.write(standard, np.zeros(1), np.ones(1))
    location, scale = line.read(standard)
    distribution = named.at(named.theta_of(standard)).distribution(named.roles[role])
    levels = ranks.median_positions
    quantiles = distribution.quantile((np.log(levels) - np.log1p(-levels)).reshape(1, -1))
    z = (paper.axis(quantiles).reshape(levels.shape) - location) / scale
    design, response = {}, paper.axis(ranks.values) - location
    if (index := line.index(paper.location)) is not None:
        design[index] = np.ones(z.shape)
    if (index := line.index(paper.scale)) is not None:
        design[index] = z
    else:
        response = response - scale * z
    return design, np.where(ranks.counts > 0, response, 0.0), ranks.counts
