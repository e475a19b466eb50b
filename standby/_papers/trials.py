"""Run the cells of a simulation table, and set their figures beside the printed ones."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import special

import standby as sb
from standby._api.models import UserModel
from standby._bayes.priors import PriorLike
from standby._errors import collecting_warnings
from standby._papers.entries import SIGMAS, Entry, Recomputed, Row
from standby._papers.settings import Settings
from standby._papers.systems import NONINFORMATIVE
from standby._progress import steps
from standby._studies.executors import in_order
from standby._studies.performance import Performance

#: The fields of a `Performance` that hold each statistic and its standard error.
_FIELDS = {
    "mean": ("mean", "bias_se"),
    "bias": ("bias", "bias_se"),
    "mse": ("mse", "mse_se"),
    "efficiency": ("relative_efficiency", "relative_efficiency_se"),
    "length": ("mean_length", "mean_length_se"),
    "coverage": ("coverage", "coverage_se"),
}
_INTERVALS = {"mle": "wald", "mle-parts": "wald", "posterior": "hpd"}
#: A Bayes method with this suffix takes the papers' noninformative prior.
_FLAT = "-noninformative"
#: Normal errors have a kurtosis of 3, and those of an estimate near the end of its range up to 30.
_MOST_KURTOSIS = 50


@dataclass(frozen=True)
class Cell:
    """One row of a simulation table: what is drawn, and what is to be reported."""

    row: Row
    model: UserModel
    sizes: Mapping[str, int]
    #: The printed digits, or "", by column. A column is "true value" or "<method> <statistic>".
    columns: Mapping[str, str]
    #: The number of replicates that the paper ran.
    papers: int
    quantity: str = "reliability"
    prior: PriorLike = None
    options: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @property
    def methods(self) -> list[str]:
        """The methods that have to be simulated."""
        named = dict.fromkeys(column.split()[0] for column in self.columns)
        return [method for method in named if method not in ("true", "posterior" + _FLAT)]

    @property
    def setting(self) -> str:
        """Cells of different tables with equal settings share their data, fits and posteriors."""
        return f"{self.model} {self.sizes} {self.prior} {self.options}"


#: A setting, a method and a quantity.
_Key = tuple[str, str, str]


@dataclass(eq=False)
class _Trial:
    """One study at a cell's setting, with all that any table asks of it."""

    cell: Cell
    replications: int
    seed: int
    methods: dict[str, dict[str, Any]] = field(default_factory=dict)
    quantities: set[str] = field(default_factory=set)

    def run(self) -> dict[_Key, Performance]:
        cell = self.cell
        with collecting_warnings():  # The result counts them.
            study = sb.simulate(
                cell.model,
                cell.sizes,
                self.methods,
                prior=cell.prior,
                replications=self.replications,
                rng=self.seed,
                quantities=sorted(self.quantities),
            )
        return {
            (cell.setting, each.method, each.quantity): replace(
                each, estimates=None, low=None, high=None, doubtful=None, _siblings={}
            )
            for each in study.performances
        }


def plan(cell: Cell, method: str, settings: Settings) -> _Trial:
    """Add one method on a cell to the trials of a run. Posteriors have trials of their own."""
    is_slow = method == "posterior"
    count = (is_slow and settings.posterior_replications) or settings.replications or cell.papers
    # The seed ignores the method, the prior and the quantity, so that all see the same data.
    new = _Trial(cell, count, settings.seed_for(f"{cell.model} {cell.sizes}"))
    trial: _Trial = settings.planned.setdefault((cell.setting, is_slow), new)
    name = method.removesuffix(_FLAT)
    own = {"method": name, "interval": _INTERVALS.get(name), **cell.options.get(name, {})}
    trial.methods[method] = own if name == method else own | {"prior": NONINFORMATIVE}
    trial.quantities.add(cell.quantity)
    return trial


def simulate_cells(cells: Sequence[Cell], settings: Settings) -> Recomputed:
    """Fill the cells of a simulation table."""
    keys = [{m: (cell.setting, m, cell.quantity) for m in cell.methods} for cell in cells]
    waiting = dict.fromkeys(
        plan(cell, method, settings)
        for cell, own in zip(cells, keys, strict=True)
        for method in own
        if own[method] not in settings.finished
    )
    results = in_order(_Trial.run, waiting, settings.executor)
    for _, result in zip(steps(waiting), results, strict=True):
        settings.finished.update(result)
    found = [{method: settings.finished[key] for method, key in own.items()} for own in keys]
    pairs = zip(cells, found, strict=True)
    return Recomputed(
        [_entry(cell, column, own) for cell, own in pairs for column in cell.columns],
        [_account(method, [own[method] for own in found]) for method in found[0]],
    )


def _entry(cell: Cell, column: str, found: Mapping[str, Performance]) -> Entry:
    method, statistic = column.split()
    entry = Entry(cell.row, method, statistic, cell.columns[column], None)
    if method == "true":
        return replace(entry, ours=getattr(cell.model, cell.quantity)())
    if method not in found:
        return replace(entry, absence="improper")
    performance = found[method]
    ours, error = (getattr(performance, name) for name in _FIELDS[statistic])
    if ours is None or error is None:
        return replace(entry, absence="no-answers")
    count, papers = performance.replications - performance.failed, cell.papers
    # The papers print no errors, so theirs comes from the spread of our replicates.
    spread = error * np.sqrt(count)
    if statistic == "coverage" and entry.printed:
        pooled = (ours * count + float(entry.printed) * papers) / (count + papers)
        spread = max(spread, np.sqrt(pooled * (1 - pooled)))
    # With few replicates the spread is itself uncertain.
    sigmas = special.stdtrit(count - 1, special.ndtr(SIGMAS))
    margin = float(sigmas * spread * np.sqrt(1 / count + 1 / papers))
    erratic = statistic in ("mean", "bias", "mse") and _is_erratic(performance, count)
    return replace(entry, ours=ours, error=error, margin=margin, erratic=erratic)


def _is_erratic(performance: Performance, count: int) -> bool:
    """Whether a few replicates hold most of the squared error."""
    mse, error = performance.mse, performance.mse_se
    return bool(mse and error and count * (error / mse) ** 2 > _MOST_KURTOSIS)


def _account(method: str, performances: list[Performance]) -> str:
    """How many replicates a method ran, and how many of them failed or warned."""
    each = performances[0].replications
    text = f"{method}: {each:,} replicates a row."
    for count, reasons, what in (
        ("failed", "failures", "failed and are left out"),
        ("warned", "warnings", "warned and are kept"),
    ):
        if number := sum(getattr(p, count) for p in performances):
            tally = sum((Counter(getattr(p, reasons)) for p in performances), Counter[str]())
            text += f" {number:,} of {each * len(performances):,} {what}"
            text += f", most often with: {max(tally, key=tally.__getitem__)}" if tally else "."
    return text
