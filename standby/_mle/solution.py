"""A maximum likelihood fit as the estimators see it: arrays with a row for each good data set."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from operator import methodcaller
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from standby._arrays import Bools, Floats, Rows
from standby._blocks.base import Block, blocks_in
from standby._distributions.base import INTEGRAL_COST
from standby._errors import Doubt, EstimationError, InputError, warn
from standby._likelihood.coordinates import Coordinates
from standby._likelihood.likelihood import Likelihood
from standby._likelihood.naming import NamedModel, variables
from standby._mle.boundary import ONWARDS, covariance_of
from standby._mle.estimate import Estimate, Request
from standby._mle.no_failure import EVEN_ODDS, Outcome, groups_at_limits
from standby._mle.regularity import Regularity, blends
from standby._mle.search import Maximum, maximise_likelihood
from standby._numerics import jets
from standby._numerics.accuracy import PRECISE, ROUGH, Accuracy, computing
from standby._numerics.jets import Jet
from standby._progress import job
from standby._reliability.models import Model
from standby._reliability.quantity import Quantity
from standby._stored import Stored

#: What the search found. A pickle keeps it, so that loading never searches again.
_FOUND = ("theta", "rival", "ok", "errors", "doubts", "batched")

#: The premise of a fit whose exponential lives only stand in for items that passed or failed.
NO_FAMILY = "no family"
#: With so many parameters there are hardly more third derivatives than second ones.
_FEW = 3
#: A link that moves less than this between two points near an edge has reached its limit.
_SETTLED = 1e-6
#: One that moves by this share of itself, so near to a peak on an edge, has none.
_MOVING = 1e-3


class Solution(Stored):
    """The rows that were fitted, and the way back from them to what the user passed."""

    #: What its estimates say that they assume.
    premise: str | None = None
    #: How many data sets the user gave, if it holds only some.
    _among: int | None = None

    def __init__(self, likelihood: Likelihood, maximum: Maximum, batched: bool) -> None:
        self.batched, self.errors = batched, maximum.errors
        self.ok = np.ones(likelihood.rows, bool)
        self.ok[list(maximum.errors)] = False
        # With no good row the first stands in, so that results still have their shapes.
        kept = np.flatnonzero(self.ok) if self.ok.any() else np.zeros(1, int)
        self.likelihood = likelihood if self.ok.all() else likelihood.take(kept)
        self.theta, self.rival = maximum.theta[kept], maximum.rival[kept]
        #: Where these are not zero the estimate is an end of a range, and theta is no estimate.
        self.edges, ends = (
            np.zeros(self.theta.shape, int) if each is None else each[kept]
            for each in (maximum.edges, maximum.ends)
        )
        self.regularity = Regularity(self.likelihood, self.theta, self.edges, ends)
        self.doubts = {
            why: marks[kept] for why, marks in maximum.doubts.items() if marks[kept].any()
        }
        self.named = likelihood.named
        #: With the rows that have no fit, which another criterion may yet fit.
        self._given = likelihood
        self.rows, self.size = self.theta.shape
        self._cache: dict[Any, tuple[int, Jet]] = {}
        #: Probabilities by the points at which they were found, for the shortcuts that need them.
        self._chances: dict[object, Jet] = {}
        #: Costly limits on the link scale, under the keys of the intervals that found them.
        self.limits: dict[object, Floats] = {}

    def __getstate__(self) -> dict[str, Any]:
        named = self.named
        return {
            "model": self.named.given,
            "parameters": self.named.names,
            "samples": self.likelihood.samples,
            **{name: vars(self)[name] for name in _FOUND},
            **({"premise": self.premise} if self.premise else {}),
            **({"mixing": named.mixing, "central": named.central} if named.central else {}),
            **({"edges": self.edges} if self.regularity.no_peak.any() else {}),
            **({"ends": self.regularity.ends} if self.regularity.on_edge.any() else {}),
        }

    def __setstate__(self, fields: Mapping[str, Any]) -> None:
        named = NamedModel(fields["model"])
        if named.names != fields["parameters"]:
            raise InputError(
                f"The pickled fit has the parameters {fields['parameters']}, but its model now "
                f"has {named.names}. Fit it again."
            )
        if "central" in fields:
            named = named.standardised(fields["mixing"], fields["central"])
        maximum = Maximum(
            fields["theta"], fields["rival"], {}, {}, fields.get("edges"), fields.get("ends")
        )
        Solution.__init__(self, Likelihood(named, fields["samples"]), maximum, fields["batched"])
        vars(self).update({name: fields[name] for name in _FOUND}, premise=fields.get("premise"))

    def of(self, model: Model) -> "Solution":
        """The same fit, for a model that differs only in its conditions of use."""
        other = Solution.__new__(Solution)
        other.__setstate__(self.__getstate__() | {"model": model})
        return other

    def one(self, row: int) -> "Solution":
        """One of the good rows as a fit of its own."""
        return self if self.rows == 1 else self.some([row], batched=False)

    def some(self, rows: Rows, batched: bool = True) -> "Solution":
        """Some of the good rows as a fit of their own."""
        part = Solution(self.likelihood.take(rows), self.maximum(rows), batched)
        part._among = self._among or len(self.ok)
        return part

    def maximum(self, rows: Rows) -> Maximum:
        """What the search found for some of the good rows."""
        marks = self.edges[rows], self.regularity.ends[rows]
        return Maximum(self.theta[rows], self.rival[rows], {}, {}, *marks)

    def _moved(self, place: Callable[[Outcome], Floats]) -> Floats:
        theta = self.theta.copy()
        with computing(quiet=True):
            for group, rows in groups_at_limits(self.likelihood, self.edges):
                found = place(Outcome(self.likelihood.take(rows), group))
                theta[rows, group.indices[0]] = found[:, 0]
        return theta

    def at_hazard(self, hazard: float) -> Floats:
        """Theta, with a parameter at an edge moved to where its data have the chance exp(-this)."""
        return self._moved(lambda outcome: outcome.parameter(hazard))

    @cached_property
    def _near_edges(self) -> Floats:
        """For the rows at an edge, theta close to it, and then the same rows closer still."""
        near, nearer = (self._moved(methodcaller("near_edge", step)) for step in (0, 1))
        return np.vstack(
            [
                near[self.regularity.no_peak],
                np.where(np.isnan(nearer), near, nearer)[self.regularity.no_peak],
            ]
        )

    @property
    def estimates(self) -> Floats:
        """The parameters as the user knows them, with each that is at an edge in its place."""
        lower, upper = np.array([(each.lower, each.upper) for each in self.named.domains]).T
        sides = self.edges + self.regularity.ends
        return np.where(sides, np.where(sides > 0, upper, lower), self.named.natural(self.theta))

    def require_estimates(self, method: str) -> None:
        """Refuse a method that needs a fitted distribution, if there is none."""
        self.regularity.require_peak(method)
        if self.premise == NO_FAMILY:
            raise EstimationError(f"{method} needs a family, and one load cannot show any.")

    def doubt_edges(self) -> Bools:
        """Warn of peaks on an edge, and of estimates that are only limits. Return the latter."""
        if self.regularity.on_edge.any():
            self.doubt(
                self.regularity.on_edge,
                f"{self.regularity.why_on_edge}. The estimates hold, and so does the default "
                "interval, which is widened there. Standard errors take that value as known, so "
                "they are too small, and other intervals may cover less than they claim."
                + self.regularity.advice_on_edge,
            )
        if not self.regularity.no_peak.any():
            return self.regularity.no_peak
        return self.doubt(
            self.regularity.no_peak,
            f"{self.regularity.why_no_peak}. The likelihood has no peak, so the MLE is only its "
            "limit at an end of the parameter's range. Quote the confidence bound, and not the "
            "estimate.",
        )

    def refitted(self, search: Callable[[Likelihood], Maximum]) -> "Solution":
        """The same data sets, with the estimates of another search."""
        is_whole = self._given.rows == len(self.ok)
        if not (is_whole or self.ok.any()):
            return self
        likelihood = self._given if is_whole else self.likelihood
        found = Solution(likelihood, search(likelihood), self.batched)
        if not is_whole:
            places = np.flatnonzero(self.ok)
            found.errors = self.errors | {int(places[r]): why for r, why in found.errors.items()}
            found.ok = np.isin(np.arange(len(self.ok)), places[found.ok])
        found.premise = self.premise
        return found

    def only(self, rows: Bools, premise: str | None = None) -> "Solution":
        """The same fit, as if the data sets that are not marked had none."""
        if rows[self.ok].all():
            part = Solution.__new__(Solution)
            vars(part).update(vars(self))
        else:
            part = self.some(np.flatnonzero(rows[self.ok]))
            part.ok = self.ok & rows
            part.errors = dict.fromkeys(np.flatnonzero(~rows).tolist(), "Left out.") | self.errors
        part.premise = premise
        return part

    @cached_property
    def cost(self) -> float:
        """Roughly how many kernel evaluations the dearest role takes for one value."""
        return self._dearest(self.named.roles[role] for role in self.likelihood.samples)

    @cached_property
    def model_cost(self) -> float:
        """The same for one point of the integral for R."""
        return self._dearest(blocks_in(self.named.model))

    def _dearest(self, blocks: Iterable[Block]) -> float:
        with computing(ROUGH, quiet=True):
            binder = self.named.somewhere(variables(self.theta[:1], 0))
            return max(binder.distribution(block).cost for block in blocks)

    def log_likelihood(self, order: int) -> Jet:
        """The log-likelihood at the estimate, with derivatives to at least this order."""
        if self._cache.get(None, (-1,))[0] < order:
            # In a study of a small model the third order is nearly free, and saves Lindley a pass.
            if order == 2 and self.batched and self.size <= _FEW and self.cost < INTEGRAL_COST:
                order = 3
            with computing():
                theta = variables(self.theta, order)
                self._cache[None] = (
                    order,
                    self.likelihood.log(self.likelihood.everything, theta, order),
                )
        return self._cache[None][1]

    @property
    def height(self) -> Floats:
        """The highest log-likelihood, to which data at an edge add nothing."""
        height = self.log_likelihood(0).value[:, 0]
        # Rounding takes out the error of the search for even odds.
        return np.where(self.regularity.no_peak, np.round(height + EVEN_ODDS, 11) + 0.0, height)

    def linked(self, quantity: Quantity, order: int) -> Jet:
        """A quantity at the estimate on its link scale, with derivatives to at least this order."""
        if quantity.complement_of:
            return -self.linked(quantity.complement_of, order)
        if self._cache.get(quantity, (-1,))[0] < order:
            found = self.linked_at(quantity, self.theta, order)
            if self.regularity.no_peak.any():
                limit = Jet(dict.fromkeys(found.terms, np.nan) | {(): self._limit(quantity)})
                found = jets.patched(found, np.flatnonzero(self.regularity.no_peak), limit)
            if self.regularity.on_edge.any():
                found = self._at_ends(quantity, found)
            self._cache[quantity] = order, found
        return self._cache[quantity][1]

    def _at_ends(self, quantity: Quantity, linked: Jet) -> Jet:
        """A link is infinite if it still moves as a parameter closes on its end."""
        with computing(quiet=True):
            coordinates = Coordinates(self.likelihood, self.likelihood.everything)
            nearer = coordinates.theta(coordinates.of(self.theta) + ONWARDS * self.regularity.ends)
            moved = self.linked_at(quantity, nearer, 0).value - linked.value
            moves = np.abs(moved) > _MOVING * (1 + np.abs(linked.value))
            limit = Jet(dict.fromkeys(linked.terms, np.nan) | {(): moved * np.inf})
        return jets.where(moves & self.regularity.on_edge[:, None], limit, linked)

    def _limit(self, quantity: Quantity) -> Floats:
        """The limit of a quantity's link as a parameter goes to its end, in the rows with no peak.

        It is read at two points, near to that end and far nearer. If they agree, that is the
        limit. Otherwise the link is on its way to infinity.
        """
        with computing(quiet=True):
            found = quantity.linked(self.named.model, self.named.at(self._near_edges), 0)
            near, nearer = np.split(found.filled((len(self._near_edges), 1)).value, 2)
            has_settled = np.abs(nearer - near) <= _SETTLED * (1 + np.abs(near))
            # Where the nearer point is beyond float64, the way from theta shows the direction.
            start = self.linked_at(quantity, self.theta[self.regularity.no_peak], 0).value
            way = np.where(np.isnan(nearer), near - start, nearer - near)
            return np.where(has_settled | np.isinf(nearer), nearer, np.sign(way) * np.inf)

    def linked_at(
        self, quantity: Quantity, theta: Floats, order: int, accuracy: Accuracy = PRECISE
    ) -> Jet:
        """A quantity on its link scale at each row of any parameters."""
        model, place = self.named.model, (theta.tobytes(), accuracy)
        with computing(accuracy, quiet=accuracy is not PRECISE):
            binder, shortcut = self.named.at(theta, order), quantity.shortcut
            if shortcut and (part := self._chances.get((shortcut[0], *place, order))):
                found = shortcut[1](model, binder, order, part)
            else:
                found = quantity.linked(model, binder, order)
        if quantity.is_probability and (theta is self.theta or not self.batched):
            self._chances[quantity, *place, order] = found
        return found.filled((len(theta), 1))

    @cached_property
    def information(self) -> Floats:
        """The observed information, or NaN in a row that is not regular."""
        self.regularity.require_curved("The information matrix")
        information = -self.log_likelihood(2).dense(2, self.rows, self.size)
        information[~self.regularity.curved] = np.nan
        return information

    @cached_property
    def covariance(self) -> Floats:
        """The inverse of the observed information."""
        return covariance_of(self.information, self.regularity.ends)

    def public(self, values: ArrayLike, missing: Any = np.nan) -> Any:
        """An array by good rows as the user expects it: one value, or one for every row given."""
        values = np.asarray(values)
        if not self.batched:
            return values[0].item() if values.ndim == 1 else values[0].copy()
        out = np.full((len(self.ok), *values.shape[1:]), missing, np.result_type(values, missing))
        out[self.ok] = values
        return out

    def doubt(self, rows: Bools, reason: str, is_fatal: bool = False) -> Bools:
        """Warn if any row is marked, and return the marks. A fatal doubt leaves those rows NaN."""
        if np.any(rows) and self.ok.any():
            counts = int(np.count_nonzero(rows)), self._among or len(self.ok)
            warn(Doubt(reason, counts if self.batched else None, is_fatal))
        return rows

    def _doubt_labels(self, quantity: Quantity) -> Bools | bool:
        """Warn of a quantity of one part, where the data show only what several parts make."""
        own, hidden = set(quantity.indices or ()), []
        for role in self.likelihood.samples if own else ():
            block = self.named.roles[role]
            seen = set(self.named.indices(block))
            if seen <= own or not blends(block):
                own -= seen
            else:
                hidden.append((role, seen))
        if not (blending := [role for role, seen in hidden if seen & own]):
            return False
        return self.doubt(
            np.ones(self.rows, bool),
            f"Each value of {blending[0]} blends several parts and does not show which gave what, "
            f"so {quantity.label} may be that of another part. Where parts can swap names, methods "
            "differ in whether they allow for that. Data on the parts would settle it.",
        )

    def estimate(
        self,
        quantity: Quantity,
        estimator: str,
        value: Floats,
        se: Floats | None = None,
        limits: Floats | None = None,
        interval: str | None = None,
        request: Request | None = None,
        doubtful: Bools | bool = False,
        said: Bools | bool = False,
    ) -> Estimate:
        """Wrap arrays by good rows. `limits` is (rows, 2), and NaN marks a row with no answer.

        `said` marks those for which a warning has given the reason.
        """
        lost = np.isnan(value) | (False if limits is None else np.isnan(limits).any(axis=1))
        if (unsaid := lost & np.logical_not(said)).any():
            what = f"{interval} interval" if not np.isnan(value).any() else f"{estimator} estimate"
            message = (
                f"The {what} of {quantity.label} could not be computed: these data say too "
                "little about it, or its value is beyond float64. Try another method."
            ) + " Check too that each law is defined at those conditions." * bool(
                self.named.central
            )
            if not self.batched:
                raise EstimationError(message)
            self.doubt(unsaid, message, is_fatal=True)
        doubtful = doubtful | self._doubt_labels(quantity)
        endless = self.doubt(
            np.isposinf(value) & ~(self.regularity.no_peak & (estimator == "mle")),
            f"The estimate of {quantity.label} is infinite: a tail of the fitted model is too "
            "heavy to have a mean.",
        )
        low, high = (None, None) if limits is None else map(self.public, limits.T)
        return Estimate(
            self.public(value),
            None if se is None else self.public(np.where(endless, np.inf, se)),
            low,
            high,
            request.level if request and limits is not None else None,
            quantity.name,
            estimator,
            interval,
            request.bound if request else "two-sided",
            self.public(lost | endless | doubtful, missing=False),
            self.premise,
        )


@job("Fitting")
def solve(likelihood: Likelihood, batched: bool = True) -> Solution:
    """Fit every data set."""
    return Solution(likelihood, maximise_likelihood(likelihood), batched)
