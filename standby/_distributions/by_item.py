"""Items that each have their own parameters, as under a law of conditions.

A distribution has parameters for each row. So every item is given a row to itself, and any
distribution serves, however it is computed.
"""

from typing import Any, Self

import numpy as np

from standby._arrays import Floats, Real, Rows
from standby._distributions.base import Distribution
from standby._numerics.jets import Jet


def _for_items(name: str) -> Any:
    """The method of this name, which gives a jet or both tails, asked of each item in its row."""

    def method(self: "ByItem", x: Floats, order: int) -> Jet | tuple[Jet, ...]:
        own, column = self._at(x)
        if isinstance(found := getattr(own.flat, name)(column, order), Jet):
            return found.map(own._table)
        return tuple(tail.map(own._table) for tail in found)

    return method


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

    log_pdf, log_pdf_in_x = _for_items("log_pdf"), _for_items("log_pdf_in_x")
    log_observed, log_sf = _for_items("log_observed"), _for_items("log_sf")
    masses, tails = _for_items("masses"), _for_items("tails")

    def quantile(self, log_odds: Floats) -> Floats:
        own, column = self._at(log_odds)
        return own.flat.quantile(column).reshape(own.shape)

    near_quantile = quantile
