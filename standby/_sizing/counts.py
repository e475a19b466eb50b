"""The smallest count of units, spares or stages that reaches a target."""

import dataclasses
from collections.abc import Callable
from contextlib import suppress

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
    target = goal.target
    most = row.limit if limit is None else whole_number("limit", limit, row.least, MOST_UNITS)
    tried: dict[int, float] = {}
    doubts: dict[int, list[Doubt]] = {}
    bounds: dict[int, Estimate | None] = {}
    ceilings: list[float] = []

    def measure(design: Callable[[Designs], Model]) -> tuple[float, Estimate | None]:
        bound = goal.bound(lambda named: design(designs(named.model, vary)))
        return goal.known(design(row)).reliability() if bound is None else bound.low, bound

    def holds(count: int) -> bool:
        pulse(f"trying {row.kind} = {count:,}")
        with collecting_warnings() as doubts[count]:
            tried[count], bounds[count] = measure(lambda row: row.at(count))
        return reaches(tried[count], target)

    def is_hopeless() -> bool:
        count = max(tried)
        if row.has_ceiling and count.bit_count() == 1:
            with collecting_warnings() as doubtful, suppress(EstimationError):
                ceiling, _ = measure(lambda each: each.ceiling(count, goal.known(row.model)))
                if not doubtful and ceiling + _ACCURACY < target:
                    ceilings.append(ceiling)
                    return True
        return limit is None and row.kind != "n" and _has_levelled_off(tried, target)

    n, largest = _search(holds, row.least, most, row.rising, is_hopeless)
    shown = max(tried, key=lambda count: (tried[count], -count)) if n is None else n
    # Only a doubt about the designs on either side of the answer bears on it.
    deciding = (shown - 1, shown, *(() if largest is None else (largest, largest + 1)))
    for message in dict.fromkeys(each for count in deciding for each in doubts.get(count, ())):
        warn(message)
    bound = bounds[shown]
    found = Sizing(
        n,
        row.kind,
        target,
        goal.known(row.at(shown)),
        bound.value if bound else tried[shown],
        bound.low if bound else None,
        largest,
        {count: tried[count] for count in sorted(tried)},
        "",
    )
    words = _sentence(found, goal, row, shown, most, bound, min(ceilings, default=None))
    return dataclasses.replace(found, _words=words)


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


def _search(
    holds: Callable[[int], bool],
    least: int,
    most: int,
    rising: bool,
    is_hopeless: Callable[[], bool],
) -> tuple[int | None, int | None]:
    """The smallest count that reaches the target and, where R falls, the largest."""

    def guess(count: int, fails: int, enough: float) -> float | None:
        if enough < np.inf:
            return (fails + enough) // 2
        if rising and is_hopeless():
            return None
        return count + 1 if count < least + _ONE_BY_ONE else 2 * count

    first = first_count(lambda count: holds(count) == rising, least, (least, most), guess)
    if rising:
        return first, None
    return (None, None) if first == least else (least, most if first is None else first - 1)


def _has_levelled_off(tried: dict[int, float], target: float) -> bool:
    """Whether the last doubling closed next to none of the gap, as behind an imperfect switch."""
    if len(tried) < _ONE_BY_ONE + 3:
        return False
    odds = special.logit(list(tried.values())[-3:])
    if not np.isfinite(odds).all():
        return False
    earlier, last = np.diff(odds) / (special.logit(target) - odds[-1])
    return bool(last < max(min(_FADING, earlier / 4), _NEGLIGIBLE))


def _sentence(
    found: Sizing,
    goal: Goal,
    row: Designs,
    shown: int,
    most: int,
    bound: Estimate | None,
    ceiling: float | None,
) -> str:
    def counted(count: float) -> str:
        noun = row.kind.removesuffix("s") if count == 1 else row.kind
        return f"n = {count:,}" if row.kind == "n" else f"{count:,} {noun}"

    state = goal.state(found.reliability, bound)
    if ceiling is not None:
        return (
            f"No number of spares reaches {goal}. Because the switch can fail, "
            f"{'R' if bound is None else 'the lower bound'} cannot pass "
            f"{beside_target(ceiling, found.target)}, and may level off below that. The best "
            f"design tried has {counted(shown)}, where {state}."
        )
    if found.n is None:
        last = max(found.tried)
        reach = f" up to {counted(last)}" if row.rising else ""
        why = "" if last == most else f" More {row.kind} no longer help."
        why = why if row.rising else " R falls as n grows."
        return (
            f"No design{reach} reaches {goal}.{why} The closest has {counted(shown)}, "
            f"where {state}."
        )
    words = f"The smallest design that reaches {goal} has {counted(shown)}, where {state}."
    if found.largest is not None:
        end = ", which is as far as the search went" if found.largest == most else ""
        words += f" R falls as n grows, and the target holds up to {counted(found.largest)}{end}."
    return words
