"""Simulated tests of any size, and the search for the smallest that has some power.

A test of n has the power that is asked for when that share of its lower bounds reach the target,
that is, when a low quantile of the bounds does. In log odds, the quantile falls short of the true
R by nearly a constant over √n, so interpolation in 1 / √n finds n in a few steps. A small pilot
takes the long steps. A larger test extends the samples of a smaller one (common random numbers).
"""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from standby._api.models import UserModel
from standby._checks import Seed, choice
from standby._data.plan import StatedPlan
from standby._errors import InputError
from standby._intervals.table import INTERVALS
from standby._likelihood.naming import NamedModel
from standby._numerics.roots import first_count
from standby._numerics.rows import chunks
from standby._reliability.quantities import RELIABILITY
from standby._studies.design import Design
from standby._studies.methods import names
from standby._studies.outcomes import Outcome, run_methods
from standby._studies.population import MOST_PARTS, Population
from standby._text.models import parse_model

MOST_SPECIMENS = 100_000
#: Where the search starts, and the most by which one step multiplies or divides n.
_FIRST, _LONGEST_STEP = 20, 16
#: A threshold is hard to place from few values, so there a small test takes far longer to fit.
_FIRST_WITH_THRESHOLD = 100
#: After so many steps of interpolation, every other step halves the bracket.
_PATIENCE = 5
# Changing either of these changes the random numbers that a test gets.
_VALUES_A_BATCH, _FIRST_COLUMNS = 1_000_000, 32


class Tests:
    """Tests of any size, drawn and fitted as a study's are."""

    def __init__(
        self,
        model: UserModel,
        roles: str | Sequence[str] | None,
        sizes: Mapping[str, int] | None,
        fit: UserModel | str | None,
        interval: str | None,
        level: float,
        rng: Seed,
        plan: Callable[[int], StatedPlan] | None,
    ) -> None:
        #: What makes the design of a test of n, if that is more than a count.
        self.plan, self.population = plan, Population(model)
        named, sizes = self.population.named, {} if sizes is None else sizes
        if not isinstance(sizes, Mapping):
            raise InputError(
                f"sizes is {sizes!r:.60}. Give a size by role, as in {{'stress': 30}}."
            )
        if roles is None:
            roles = _parts(named, sizes)
        self.roles = tuple(names("roles", roles, list(named.roles)))
        if both := [role for role in self.roles if role in sizes]:
            raise InputError(f"{both[0]} is in roles and in sizes. Its size is sought or is fixed.")
        if interval is not None:
            choice("interval", interval, ("default", *INTERVALS))
        self.design = Design(
            model,
            dict.fromkeys(self.roles, plan(_FIRST) if plan else _FIRST) | dict(sizes),
            interval=interval,
            rng=rng,
            quantities=RELIABILITY.name,
            confidence_level=level,
            bound="lower",
            fit=parse_model(fit) if isinstance(fit, str) else fit,
        )
        self.fixed = {role: self.design.sizes[role] for role in sizes}
        fitted = self.design.fitted._named
        #: Fewer values than this cannot fix the parameters.
        self.least = max(1, *(len(fitted.roles[role]._unknowns) for role in self.roles))
        #: The n to try first.
        self.first = _FIRST_WITH_THRESHOLD if fitted.thresholds else _FIRST
        #: Whether each test is costly, as where a threshold calls for a posterior.
        self.are_slow = fitted.thresholds or self.design._costly or self.design.methods[0].is_slow

    def run(self, n: int, count: int, typical: int) -> Outcome:
        """The lower bounds from `count` tests of n, in batches that suit tests of `typical`."""
        design, (method,) = self.design, self.design.methods
        parts = sum(min(self.population.count_parts(role), MOST_PARTS) for role in self.roles)
        rows = _VALUES_A_BATCH // (max(typical, _FIRST_COLUMNS) * parts)
        rows = min(max(rows, 1), design._rows_a_batch)
        pieces: list[Outcome] = []
        for batch, span in enumerate(chunks(count, rows)):
            data = self._data(n, span.stop - span.start, batch)
            wanted, seed = [(method, [RELIABILITY.name])], [design.seed, batch]
            pieces += run_methods(design.fitted, data, wanted, seed).values()
        return Outcome.joined(pieces)

    def _data(self, n: int, rows: int, batch: int) -> dict[str, Any]:
        """Columns are drawn in blocks that double, each from its own stream, whatever n is."""

        def draw(sizes: Mapping[str, Any], block: int) -> dict[str, Any]:
            design = copy.copy(self.design)
            design.sizes = dict(sizes)
            stream = batch * MOST_SPECIMENS.bit_length() + block
            return design.data(self.population, design.methods[0], rows, stream)

        if self.plan:
            return draw(dict.fromkeys(self.roles, self.plan(n)) | self.fixed, 0)
        widths = [_FIRST_COLUMNS]
        while sum(widths) < n:
            widths.append(sum(widths))
        blocks = [draw(dict.fromkeys(self.roles, width), at) for at, width in enumerate(widths)]
        data = {role: np.hstack([block[role] for block in blocks])[:, :n] for role in self.roles}
        return data | draw(self.fixed, 0)


def _parts(named: NamedModel, fixed: Mapping[str, int]) -> list[str]:
    """The innermost roles of the strength or, if it has nothing to estimate, of the stress."""
    role_of = {block: role for role, block in reversed(named.roles.items()) if block._unknowns}
    taken = {named.roles.get(role) for role in fixed}
    for side in (0, 1):
        nodes = (node for stage in named.model._stages for node in stage._children[side]._walk())
        blocks = [node for node in dict.fromkeys(nodes) if node in role_of and node not in taken]
        if parts := [b for b in blocks if sum(node in role_of for node in b._walk()) == 1]:
            return [role_of[block] for block in parts]
    raise InputError(
        "The model leaves nothing for specimens to estimate: numbers and SciPy distributions stay "
        "known. Use a family such as Weibull(2, 1), or give `roles` and a model to `fit`."
    )


def smallest(
    margin: Callable[[int], float],
    eventual: float,
    n: int,
    limits: tuple[int, int],
    resolution: float,
) -> tuple[int, bool]:
    """The first n whose margin is not negative and True, or else the limit and False.

    The margin is nearly linear in 1 / √n, and tends to `eventual` or less.
    """
    margins = {math.inf: eventual}

    def holds(n: int) -> bool:
        return margins.setdefault(n, margin(n)) >= 0

    def guess(n: int, fails: int, enough: float) -> float:
        is_bracketed = fails in margins and enough < math.inf
        root = _interpolated(margins, *((fails, enough) if is_bracketed else (n, math.inf)))
        # The margin bends, so its last two values give a truer slope, unless noise has spoilt it.
        secant = _interpolated(margins, *sorted([*margins][-2:]))
        root = secant if fails < secant < enough and not is_bracketed else root
        is_stalled = len(margins) > _PATIENCE and len(margins) % 2 == 0
        if math.isnan(root) or is_stalled:
            root = (fails + enough) / 2 if enough < math.inf else 2 * n
        return math.ceil(min(max(root, n / _LONGEST_STEP), n * _LONGEST_STEP))

    found = first_count(holds, n, limits, guess, resolution)
    return found or limits[1], found is not None


def _interpolated(margins: Mapping[float, float], fewer: float, more: float) -> float:
    """The n at which a line in 1 / √n through two margins is zero, or NaN."""
    if not 0 < (gain := margins[more] - margins[fewer]) < math.inf:
        return math.nan
    root = more**-0.5 + (fewer**-0.5 - more**-0.5) * margins[more] / gain
    return float(root**-2)
