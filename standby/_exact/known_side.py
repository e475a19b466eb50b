"""The unbiased estimate of an exponential system's tail, averaged over a known distribution.

The estimate changes sign, so `_numerics.quadrature`, which works in logs, cannot integrate it.
Its kinks move with the data, so SciPy's `quad_vec`, with one set of panels for all rows, would
need every row's panels for each. Here Gauss-Legendre panels are halved row by row.
"""

from decimal import Decimal, localcontext
from math import comb, log

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from standby._arrays import Floats
from standby._distributions.base import Distribution, Tails
from standby._distributions.family import FamilyDistribution
from standby._distributions.powers import Power
from standby._exact.poles import decimal, digits
from standby._expansions import Expansion
from standby._numerics import jets
from standby._numerics.accuracy import ledger
from standby._numerics.float64 import HUGE
from standby._numerics.rows import chunks, side_by_side
from standby.generated.kernels.families import exponential, gamma

#: Relative. A hundredth of the error that earns a warning.
_TOLERANCE = 1e-11
_NODES, _WEIGHTS = legendre.leggauss(10)
#: Log odds of the known distribution at which the integral is cut, besides those of the data.
_CUTS = np.sinh(np.linspace(-7.24, 7.24, 17))[None]
#: A panel is done once halving changes it by less than so many times the error allowed, since the
#: halves are far better than the whole.
_LENIENCY = 30
#: Past so many halvings, or so many panels for each edge, what is left is reported as an error.
_MOST_HALVINGS, _MOST_PANELS = 30, 20
#: An answer below this share of its guess was not found to its own precision, and is done again.
_POOR_GUESS = 1e-2
#: The least size of answer whose allowed error is still a normal float.
_SMALLEST = 1e-290
#: The relative error of one term, for each unit of the size of its log.
_ROUNDING = 1e-15
#: Digits beyond those that cancel, and how many of the last a sum must clear to differ from zero.
_SPARE_DIGITS, _NOISY_DIGITS = 20, 12
#: Keeps the temporaries in the processor's cache.
_TERMS_AT_ONCE = 50_000


class OnBaseline:
    """A known distribution on the scale on which a power is a sum of standard exponential lives."""

    def __init__(self, known: Distribution, member: Distribution, power: Power) -> None:
        self._known, self._member, self._sign = known, member, -1 if power.is_reversed else 1
        kernels, shape = (exponential, []) if power.is_single else (gamma, [power.lives])
        self._standard = FamilyDistribution(kernels, [*shape, jets.constant(1.0)])

    def _matched(self, x: Floats, source: Distribution, target: Distribution) -> Floats:
        below, above = source.tails(x, 0)
        return target.quantile(self._sign * (below.value - above.value))

    def points(self, x: Floats) -> Floats:
        """Where some values lie on that scale."""
        return self._matched(x, self._member, self._standard)

    def tails(self, x: Floats, order: int) -> Tails:
        """As for any distribution."""
        found = self._known.tails(self._matched(x, self._standard, self._member), order)
        return found if self._sign > 0 else (found[1], found[0])

    def quantile(self, log_odds: Floats) -> Floats:
        """As for any distribution."""
        return self.points(self._known.quantile(self._sign * log_odds))


class TailAverage:
    """The estimate of E[tail(rate T)] from the sum of n values at that rate.

    T has the known distribution. It runs inside `computing`.
    """

    def __init__(self, tail: Expansion, n: int, known: Distribution | OnBaseline) -> None:
        self._known = known
        # With s the point as a share of the sum, x**p exp(-b x) / p! has the estimate
        # C(n - 1, p) s**p (1 - b s)**(n - 1 - p) while b s < 1, and 0 beyond.
        self._terms = [(b, p, n - 1 - p, w * comb(n - 1, p)) for b, p, w in tail.terms]
        columns = np.array([term[:3] for term in self._terms], float).T[..., None]
        self._rates, self._powers, self._rests = columns
        weights = [term[3] for term in self._terms]
        self._signs = np.array([1.0 if weight > 0 else -1.0 for weight in weights])
        self._logs = np.array([[log(abs(w.numerator)) - log(w.denominator)] for w in weights])

    def __call__(self, sums: Floats, landmarks: Floats, guess: Floats) -> Floats:
        """The estimate for each sum, given the fitted distribution's landmarks and a guess."""
        kinks = sums[:, None] / np.unique(self._rates[self._rates > 0])
        below, above = self._known.tails(side_by_side(0.0, kinks, landmarks), 0)
        odds = np.clip(np.nan_to_num(below.value - above.value), _CUTS.min(), _CUTS.max())
        edges = np.sort(side_by_side(odds, _CUTS))
        found, scale, rows = np.zeros(len(sums)), np.fmax(guess, _SMALLEST), np.arange(len(sums))
        while len(rows):
            found[rows] = self._integrate(sums[rows], edges[rows], _TOLERANCE * scale[rows])
            rows = np.flatnonzero((np.abs(found) < _POOR_GUESS * scale) & (scale > _SMALLEST))
            scale[rows] = np.fmax(np.abs(found[rows]), _SMALLEST)
        return found

    def _integrate(self, sums: Floats, edges: Floats, allowed: Floats) -> Floats:
        """Over the known distribution's log odds, with this absolute error allowed in each row."""
        rows, places = np.nonzero(np.diff(edges) > 0)
        low, high = edges[rows, places], edges[rows, places + 1]
        whole, total = self._panels(low, high, sums[rows], allowed[rows]), np.zeros(len(sums))
        for _ in range(_MOST_HALVINGS):
            middle, both = (low + high) / 2, np.tile(rows, 2)
            low, high = np.r_[low, middle], np.r_[middle, high]
            halves = self._panels(low, high, sums[both], allowed[both])
            better = halves.reshape(2, -1).sum(axis=0)
            rough = np.abs(better - whole) > _LENIENCY * (
                allowed[rows] + _TOLERANCE * np.abs(better)
            )
            total += np.bincount(rows[~rough], better[~rough], len(sums))
            again = np.tile(rough, 2)
            rows, low, high, whole = both[again], low[again], high[again], halves[again]
            if not len(rows) or len(rows) > _MOST_PANELS * edges.size:
                break
        left = np.bincount(rows, whole, len(sums))
        ledger().note_result(0.0, np.where(left == 0, 0.0, np.abs(left / (total + left))))
        return total + left

    def _panels(self, low: Floats, high: Floats, sums: Floats, allowed: Floats) -> Floats:
        found = np.empty(len(low))
        for part in chunks(len(low), _TERMS_AT_ONCE // len(self._terms)):
            half = (high[part] - low[part])[:, None] / 2
            u = low[part, None] + half * (1 + _NODES)
            masses = half * _WEIGHTS * special.expit(u) * special.expit(-u)
            points = self._known.quantile(u.reshape(1, -1)).reshape(u.shape)
            shares = np.clip(points / sums[part, None], 0, 1)
            slack = np.log(allowed[part, None]) - np.log(len(_NODES) * masses)
            values = self._tail(shares.ravel(), slack.ravel()).reshape(u.shape)
            found[part] = (masses * values).sum(axis=1)
        return found

    def _tail(self, shares: Floats, log_slack: Floats) -> Floats:
        """The estimated tail: in float64, and again with more digits where too many cancel."""
        used = self._rates * shares
        logs = self._logs + special.xlogy(self._powers, shares)
        logs = np.where(used < 1, logs + self._rests * np.log1p(-np.minimum(used, 1)), -np.inf)
        highest = np.fmax(logs.max(axis=0), -HUGE)
        terms = np.exp(logs - highest)
        values = self._signs @ terms
        noise = _ROUNDING * terms.sum(axis=0) * (1 + np.abs(self._logs).max())
        lost = (noise > _TOLERANCE * np.abs(values)) & (np.log(noise) + highest > log_slack)
        values = np.where(np.abs(values) > noise, values * np.exp(highest), 0.0)
        for place in np.flatnonzero(lost):
            cancelled = int((highest[place] - log_slack[place]) / log(10))
            values[place] = self._precise(shares[place], cancelled + _SPARE_DIGITS)
        return values

    def _precise(self, share: float, count: int) -> float:
        with localcontext(digits(count)):
            s = Decimal(share)
            terms = [
                decimal(weight) * (s**power if power else 1) * (1 - decimal(rate) * s) ** rest
                for rate, power, rest, weight in self._terms
                if decimal(rate) * s < 1
            ]
            total = sum(terms, Decimal(0))
            is_noise = abs(total).scaleb(count - _NOISY_DIGITS) <= max(map(abs, terms))
            return 0.0 if is_noise else float(total)
