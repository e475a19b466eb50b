"""What the large-sample approximations share: all that may be wrong with a value, in words."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._bayes.existence import Expectations, no_estimate, surely_exists
from standby._bayes.priors import JointPrior
from standby._bayes.propriety import why_improper
from standby._errors import EstimationError, warn
from standby._mle.estimate import Estimate, figure
from standby._mle.estimator import Estimator
from standby._reliability.losses import Loss
from standby._reliability.quantity import Quantity

#: Tracing a posterior's tails costs far more than a formula. In a batch it is done for so many
#: of the vaguest data sets, and for the rest only if one of those has no expectation.
_VAGUEST = 16


class Approximation(Estimator):
    """An estimator that expands the posterior about a point, and so sees nothing of its tails."""

    #: As in results, and in a sentence.
    _name: ClassVar[str]
    _author: ClassVar[str]
    _prior: JointPrior
    _improper: bool

    @property
    def _title(self) -> str:
        return f"{self._author}'s approximation"

    def _warn_if_improper(self) -> bool:
        solution = self._solution
        if reason := solution.ok.any() and why_improper(solution.one(0), self._prior.take([0])):
            warn(
                f"{reason}. {self._author}'s formula still gives a number, but there is no "
                "posterior mean for it to approximate."
            )
        return bool(reason)

    def _give_up(self, rows: Bools, reason: str) -> Bools:
        """Say why some rows have no value. For a lone data set that is an error."""
        if rows.any() and not self._solution.batched:
            raise EstimationError(f"{reason} Use `posterior`.")
        return self._solution.doubt(rows, f"{reason} Use `posterior`.", is_fatal=True)

    def _judged(
        self,
        quantity: Quantity,
        loss: Loss | None,
        value: Floats,
        weakness: tuple[Bools, str],
        vagueness: Floats,
        given_up: Bools | bool = False,
    ) -> Estimate:
        """The estimate, with its warnings.

        `weakness` is the rows that the method itself distrusts, and what they rest on.
        `vagueness` ranks the rows by how little they say about the quantity.
        """
        solution, (weak, basis) = self._solution, weakness
        shown = "" if solution.batched else f", {figure(value[0], quantity.name)},"
        what = f"{self._title} to {quantity.label}{shown}"
        cure = f"Use `posterior` for the exact {'estimate' if loss else 'mean'}."
        outside = solution.doubt(
            quantity.is_outside(value),
            f"{what} is outside the possible range. It is returned unclipped. {cure}",
        )
        weak = solution.doubt(
            weak & ~outside & ~np.isnan(value), f"{what} rests on {basis}. {cure}"
        )
        absent = solution.doubt(
            self._lacks_estimate(quantity, loss, vagueness) & ~np.isnan(value),
            f"{no_estimate(quantity, loss)} {self._author}'s formula still gives a number. Use "
            "`posterior` for the median.",
        )
        doubtful = outside | weak | absent | self._improper
        found = solution.estimate(quantity, self._name, value, doubtful=doubtful, said=given_up)
        return replace(found, loss=loss)

    def _lacks_estimate(self, quantity: Quantity, loss: Loss | None, vagueness: Floats) -> Bools:
        solution = self._solution

        def among(rows: Ints) -> Bools:
            tails = Expectations(solution.some(rows), self._prior.take(rows))
            return tails.lacks_estimate(quantity, loss)

        none = np.zeros(solution.rows, bool)
        if self._improper or surely_exists(quantity, loss) or not solution.ok.any():
            return none
        vaguest = np.argsort(np.nan_to_num(vagueness, nan=np.inf))[-_VAGUEST:]
        if solution.rows > _VAGUEST and not among(vaguest).any():
            return none
        return among(np.arange(solution.rows))
