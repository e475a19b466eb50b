"""The smallest count of units, spares or stages that reaches a target."""

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import special

from standby._api.fit import Fit
from standby._blocks.parameters import MOST_UNITS
from standby._checks import whole_number
from standby._errors import Doubt, EstimationError, InputError, collecting_warnings, warn
from standby._mle.estimate import Estimate
from standby._numerics.roots import first_count
from standby._progress import pulse
from standby._reliability.models import Model
from standby._sizing.answer import Goal, Sizing, beside_target, reaches
from standby._sizing.designs import Designs, designs

#: The first counts are all tried, since an approximate bound need not rise steadily with them.
_ONE_BY_ONE = 4
#: That of numerical integration. A ceiling must miss the target by more, to end the search.
_ACCURACY = 1e-9
#: Gains, as shares of the gap in log odds: too small if they are fading, and too small anyway.
_FADING, _NEGLIGIBLE = 1e-2, 1e-5


def size_count(model: Model, goal: Goal, vary: str | None, limit: int | None) -> Sizing:
    """Search the counts that `vary` names."""
    row = designs(model, vary) if goal.fit is None else _fitted_designs(goal.fit, vary)
    search = _Search(row, goal, vary, limit)
    n = first_count(search.is_past_edge, row.least, (row.least, search.most), search.guess)
    tried, largest = search.tried, None
    if not row.rising:  # Then the count that was found is the first to fall short.
        n, largest = (None, None) if n == row.least else (row.least, n - 1 if n else search.most)
    shown = max(tried, key=lambda count: (tried[count], -count)) if n is None else n
    # Only a doubt about the designs on either side of the answer bears on it.
    deciding = (shown - 1, shown, *(() if largest is None else (largest, largest + 1)))
    for doubt in dict.fromkeys(x for count in deciding for x in search.doubts.get(count, ())):
        warn(doubt)
    design, bound = goal.known(row.at(shown)), search.bounds[shown]
    value, low = (bound.value, bound.low) if bound else (tried[shown], None)
    words = search.sentence(shown, n is not None, largest, goal.state(value, bound))
    tried = dict(sorted(tried.items()))
    return Sizing(n, row.kind, goal.target, design, value, low, largest, tried, words)


class _Search:
    """The counts that were tried, each with its R or its bound, and the way to the next."""

    def __init__(self, row: Designs, goal: Goal, vary: str | None, limit: int | None) -> None:
        self.row, self.goal, self.vary, self.has_limit = row, goal, vary, limit is not None
        self.most = (
            row.limit if limit is None else whole_number("limit", limit, row.least, MOST_UNITS)
        )
        self.tried: dict[Any, float] = {}
        self.doubts: dict[float, list[Doubt]] = {}
        self.bounds: dict[float, Estimate | None] = {}
        #: What no number of spares can pass, once that is known to be short of the target.
        self.ceiling: float | None = None

    def _measure(self, design: Callable[[Designs], Model]) -> tuple[float, Estimate | None]:
        bound = self.goal.bound(lambda named: design(designs(named.model, self.vary)))
        return bound.low if bound else self.goal.known(design(self.row)).reliability(), bound

    def is_past_edge(self, count: int) -> bool:
        """Whether it reaches the target or, where R falls, no longer does."""
        pulse(f"trying {self.row.kind} = {count:,}")
        with collecting_warnings() as self.doubts[count]:
            self.tried[count], self.bounds[count] = self._measure(lambda row: row.at(count))
        return reaches(self.tried[count], self.goal.target) == self.row.rising

    def guess(self, count: int, before: int, past: float) -> float | None:
        """The next count to try, or None to give up."""
        if past < np.inf:
            return (before + past) // 2
        if self.row.rising and self._is_hopeless(count):
            return None
        return count + 1 if count < self.row.least + _ONE_BY_ONE else 2 * count

    def _is_hopeless(self, count: int) -> bool:
        row, goal = self.row, self.goal
        if row.has_ceiling and count.bit_count() == 1:
            with collecting_warnings() as doubtful, suppress(EstimationError):
                ceiling, _ = self._measure(lambda each: each.ceiling(count, goal.known(row.model)))
                if not doubtful and ceiling + _ACCURACY < goal.target:
                    self.ceiling = ceiling
                    return True
        return not self.has_limit and row.kind != "n" and _has_levelled_off(self.tried, goal.target)

    def sentence(self, shown: int, is_reached: bool, largest: int | None, state: str) -> str:
        """The answer in words. `state` is that of the design that is shown."""
        kind, goal = self.row.kind, self.goal

        def counted(count: float) -> str:
            noun = kind.removesuffix("s") if count == 1 else kind
            return f"n = {count:,}" if kind == "n" else f"{count:,} {noun}"

        design = f"has {counted(shown)}, where {state}."
        if self.ceiling is not None:
            return (
                f"No number of spares reaches {goal}. Because the switch can fail, "
                f"{'the lower bound' if self.bounds[shown] else 'R'} cannot pass "
                f"{beside_target(self.ceiling, goal.target)}, and may level off below that. The "
                f"best design tried {design}"
            )
        if not (is_reached or self.row.rising):
            return f"No design reaches {goal}. R falls as n grows. The closest {design}"
        if not is_reached:
            last = max(self.tried)
            why = "" if last == self.most else f" More {kind} no longer help."
            return f"No design up to {counted(last)} reaches {goal}.{why} The closest {design}"
        words = f"The smallest design that reaches {goal} {design}"
        if largest is not None:
            end = ", which is as far as the search went" if largest == self.most else ""
            words += f" R falls as n grows, and the target holds up to {counted(largest)}{end}."
        return words


def _fitted_designs(fit: Fit, vary: str | None) -> Designs:
    solution = fit._solution
    row = designs(solution.named.model, vary)
    varied = {part for node in row.nodes for part in node._walk()}
    for symmetry in solution.likelihood.symmetries:
        # Changing the n of both parts at once, or of what holds them, leaves the labels idle.
        apart = [part for part in symmetry.parts if not varied.isdisjoint(part._walk())]
        if row.kind == "spares" and symmetry.standby in row.nodes and symmetry.exchangeable:
            warn(
                "Totals cannot tell the active part from the spare. Further spares are taken to "
                "be like the weaker part, which is the cautious choice, and a design with no "
                "spare is not tried. Data on the parts would settle it."
            )
            return dataclasses.replace(row, least=1)
        if 0 < len(apart) < len(symmetry.parts):
            raise InputError(
                "Totals cannot tell the parts of a standby apart, so one part cannot be sized on "
                "its own. Give data on the parts."
            )
    return row


def _has_levelled_off(tried: dict[Any, float], target: float) -> bool:
    """Whether the last doubling closed next to none of the gap, as behind an imperfect switch."""
    if len(tried) < _ONE_BY_ONE + 3:
        return False
    odds = special.logit(list(tried.values())[-3:])
    if not np.isfinite(odds).all():
        return False
    earlier, last = np.diff(odds) / (special.logit(target) - odds[-1])
    return bool(last < max(min(_FADING, earlier / 4), _NEGLIGIBLE))
