"""Items that each have their own parameters, as under a law of conditions.

A distribution has parameters for each row. So every item is given a row to itself, and any
distribution serves, however it is computed.
"""

from typing import Self

import numpy as np

from standby._arrays import Floats, Real, Rows
from standby._distributions.base import Distribution, Tails
from standby._numerics.jets import Jet


class ByItem(Distribution):
    """`flat` has a row for each item of a table of this shape. Points must match its columns."""

    def __init__(self, flat: Distribution, shape: tuple[int, int]) -> None:
        self.flat, self.shape, self.cost = flat, shape, flat.cost
        self.lower, self.upper = self._table(flat.lower), self._table(flat.upper)

    def _table(self, term: Real) -> Floats:
        return table.reshape(self.shape) if (table := np.asarray(term)).size > 1 else table

    def take(self, rows: Rows) -> Self:
        return self if self.shape[0] == 1 else self._rows(np.arange(self.shape[0])[rows])

    def _rows(self, rows: Rows) -> Self:
        items = np.arange(np.prod(self.shape)).reshape(self.shape)[rows]
        return type(self)(self.flat.take(items.ravel()), (len(items), self.shape[1]))

    def _at(self, x: Floats) -> tuple[Self, Floats]:
        """Itself with as many rows as the points have, and those as one column."""
        own = self._rows(np.zeros(len(x), int)) if len(x) > self.shape[0] else self
        return own, (x if x.shape == own.shape else np.broadcast_to(x, own.shape)).reshape(-1, 1)

    def _jet(self, method: str, x: Floats, order: int) -> Jet:
        own, column = self._at(x)
        found: Jet = getattr(own.flat, method)(column, order)
        return found.map(own._table)

    def _both(self, method: str, x: Floats, order: int) -> Tails:
        own, column = self._at(x)
        below, above = getattr(own.flat, method)(column, order)
        return below.map(own._table), above.map(own._table)

    def log_pdf(self, x: Floats, order: int) -> Jet:
        return self._jet("log_pdf", x, order)

    def log_pdf_in_x(self, x: Floats, order: int) -> Jet:
        return self._jet("log_pdf_in_x", x, order)

    def log_observed(self, x: Floats, order: int) -> Jet:
        return self._jet("log_observed", x, order)

    def log_sf(self, x: Floats, order: int) -> Jet:
        return self._jet("log_sf", x, order)

    def masses(self, x: Floats, order: int) -> Tails:
        return self._both("masses", x, order)

    def tails(self, x: Floats, order: int) -> Tails:
        return self._both("tails", x, order)

    def quantile(self, log_odds: Floats) -> Floats:
        own, column = self._at(log_odds)
        return own.flat.quantile(column).reshape(own.shape)

    near_quantile = quantile
