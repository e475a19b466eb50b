"""The log posterior of one group of parameters, for many data sets at once."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from standby._arrays import Floats, Rows
from standby._bayes.priors import JointPrior
from standby._likelihood.coordinates import Coordinates
from standby._likelihood.likelihood import Group, Likelihood
from standby._likelihood.naming import variables
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby._numerics.rows import take


class LogPosterior:
    """Log-likelihood plus log prior, less a constant. Methods run inside `computing`.

    Points have a row for each data set, or any number of rows if there is only one.

    Args:
        jacobian: Whether it is the density of the coordinates, as an integral over them needs.
            Otherwise it is that of the parameters as named, and has their mode.
        fold: Whether to merge two labellings that mirror each other. That changes no quantity,
            and halves the region to cover.
        plain: As for `Coordinates`.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        group: Group,
        prior: JointPrior,
        *,
        jacobian: bool = True,
        fold: bool = False,
        plain: bool = False,
    ) -> None:
        self.likelihood, self.group, self.prior = likelihood, group, prior
        self.coordinates, self._jacobian = Coordinates(likelihood, group, True, plain), jacobian
        self.size = len(group.indices)
        samples = [likelihood.samples[role] for role in group.roles]
        #: A column with each data set's failures, which say how near to normal its posterior is.
        self.failures = np.maximum(np.sum([sample.failures for sample in samples], 0), 1)[:, None]
        #: The terms of the log-likelihood, which set its cost.
        self.terms = sum(sample.columns for sample in samples)
        self.folded = self.coordinates.mirrors if fold else []

    @property
    def _cut(self) -> Floats:
        """The width of the smooth cut between the labellings.

        It is that of a peak on the mirror, which is quartic and so narrows as the fourth root of
        the sample size.
        """
        return np.asarray(np.minimum(0.4, self.failures**-0.25))

    def take(self, rows: Rows) -> "LogPosterior":
        """The same for a selection of the data sets."""
        if self.likelihood.rows == 1:
            return self
        taken = self._without_data(rows)
        taken.likelihood = self.likelihood.take(rows)
        return taken

    def _without_data(self, rows: Rows) -> "LogPosterior":
        """A selection of all but the likelihood, which is the dearest to copy."""
        taken = copy(self)
        taken.prior, taken.coordinates = self.prior.take(rows), self.coordinates.take(rows)
        taken.failures = take(self.failures, rows)
        return taken

    def repeated(self, times: int) -> "LogPosterior":
        """The same with each data set serving so many points in turn."""
        return self.take(np.repeat(np.arange(self.likelihood.rows), times))

    def of_parameters(self, theta: Sequence[Jet], order: int) -> Jet:
        """Its value at parameters as they are named, with no Jacobian."""
        return self.likelihood.log(self.group, theta, order) + self._log_prior(theta, order)

    def __call__(self, v: Floats, order: int = 0) -> Jet:
        """Its value at each row of coordinates. Where float64 fails there is no mass."""
        theta = self.coordinates.parameters(v, order)
        found = self.likelihood.log(self.group, theta, order) + self._prior_at(v, theta, order)
        found.terms[()] = np.where(found.value < np.inf, found.value, -np.inf)
        return found

    def at_many(self, v: Floats) -> tuple[Floats, Floats]:
        """The parameters and its values, at coordinates on the axes (data set, point, place)."""
        each = self._without_data(np.repeat(np.arange(len(v)), v.shape[1]))
        points = v.reshape(-1, self.size)
        columns = each.coordinates.parameters(points, 0)
        theta = np.hstack([column.value for column in columns]).reshape(v.shape)
        prior = each._prior_at(points, columns, 0).value.reshape(v.shape[:2])
        found = self.likelihood.log_at_many(self.group, theta) + prior
        return theta, np.where(found < np.inf, found, -np.inf)

    def _prior_at(self, v: Floats, theta: Sequence[Jet], order: int) -> Jet:
        """All but the log-likelihood, from coordinates and the parameters that they stand for."""
        prior = self._log_prior(theta, order)
        for mirror in self.folded:
            w = variables(v, order)
            kept_side = jets.log_expit(w[mirror] * (1 / self._cut), order)
            if not self.prior.is_symmetric:
                w[mirror] = -w[mirror]
                swapped = self._log_prior(self.coordinates.parameters_of(w, order), order)
                prior = jets.log_add(prior, swapped, order)
            prior = prior + kept_side
        return prior + self.coordinates.log_jacobian(v, order) if self._jacobian else prior

    def _log_prior(self, theta: Sequence[Jet], order: int) -> Jet:
        return self.prior.log_density(theta, self.group.indices, order)

    def heights(self, points: Floats) -> Floats:
        """Its values at an array of points, whose last axis is the coordinates."""
        return self(points.reshape(-1, self.size)).value.reshape(points.shape[:-1])

    def starts(self, theta: Floats) -> Floats:
        """Coordinates from which to climb, near parameters on the axes (row, start, parameter)."""
        each = self.repeated(theta.shape[1])
        v = each.coordinates.starts(theta.reshape(-1, self.size))
        v[:, self.folded] = np.maximum(v[:, self.folded], 2 * each._cut)
        return v.reshape(theta.shape)
