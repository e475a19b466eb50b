"""Every table and figure of the five papers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from standby._papers import analyses, exact, studies
from standby._papers.entries import Recomputed
from standby._papers.settings import Settings
from standby._papers.systems import Rates
from standby._papers.trials import Cell, plan, simulate_cells

PAPERS = {
    "parallel": "A parallel system with cold standby redundancy (our copy has no title or authors)",
    "series": "Cüran and Kızılaslan: a series system with cold standby at two levels",
    "order": "P(X(r:n1) < Y(k:n2)) for exponential samples (our copy has no title or authors)",
    "mixtures": "Sandhya and Umamaheswari: a standby chain with mixtures of exponentials",
    "gamma-lindley": "Gogoi and Borah: a standby chain with exponential, gamma and Lindley laws",
}

_Cells = Callable[[str, Settings], list[Cell]]


@dataclass(frozen=True)
class Item:
    """A table or a figure."""

    name: str
    title: str
    #: "exact", "data", "simulation" or "diagram".
    kind: str
    recompute: Callable[[str, Settings], Recomputed]
    #: What our copy of the paper lacks.
    gap: str = ""
    #: For a figure, the setting on its horizontal axis.
    axis: str = ""
    #: For a simulation, what it draws and reports.
    cells: _Cells = lambda name, settings: []

    @property
    def paper(self) -> str:
        """The key of its paper in `PAPERS`."""
        return next(paper for paper in PAPERS if self.name.startswith(paper))


_SYSTEM = "series-system-standby"
_NO_PICTURE = "Our copy has no picture to compare with."
_NO_SETTINGS = "Our copy has neither the picture nor its settings, so these settings are our own."
_NO_PARTS = "The paper does not print the steel parts X and Y."

_chain = partial(Item, kind="exact", recompute=exact.chain_table)


def _simulation(name: str, title: str, cells: _Cells, gap: str = "", axis: str = "") -> Item:
    def recompute(name: str, settings: Settings) -> Recomputed:
        return simulate_cells(cells(name, settings), settings)

    return Item(name, title, "simulation", recompute, gap, axis, cells)


def _study(name: str, title: str, preset: str, quantity: str = "R") -> Item:
    return _simulation(
        name, title, partial(studies.standby_table, preset=preset, quantity=quantity)
    )


def plan_together(items: Iterable[Item], settings: Settings) -> None:
    """Tell a run of all the simulations to come, so that those with one setting share the work."""
    for cell in (cell for item in items for cell in item.cells(item.name, settings)):
        for method in cell.methods:
            plan(cell, method, settings)


_component = partial(_study, preset="series-standby")
_system = partial(_study, preset=_SYSTEM)

ITEMS = (
    _simulation(
        "parallel-1",
        "Bias and MSE of the estimates of R",
        studies.missing_parallel_table,
        "Our copy lacks this table. Its settings are in the text, so ours stands alone.",
    ),
    _study("parallel-2", "Wald intervals for R", "parallel-standby"),
    Item("parallel-3", "Insulating fluid: tests of fit", "data", analyses.fluid_tests),
    Item("parallel-4", "Insulating fluid: estimates of R", "data", analyses.fluid_estimates),
    Item(
        "parallel-figure-1",
        "Standby at component level and at system level",
        "diagram",
        lambda name, settings: Recomputed(),
        "This figure is a diagram, with nothing to compute.",
    ),
    Item(
        "parallel-figure-2",
        "R with cold spares, and with all 2n units active",
        "exact",
        partial(
            exact.size_curves,
            presets=("parallel-standby", "active-parallel"),
            rates=(Rates(8, 2, 1.5), Rates(12, 7, 3)),
        ),
        _NO_SETTINGS,
        axis="n",
    ),
    _component("series-1", "Component level: estimates of R"),
    _component("series-2", "Component level: intervals for R"),
    _component("series-3", "Component level: the MLE against the nonparametric estimate"),
    _component("series-4", "Component level: estimates of Phi, first rates", quantity="Phi"),
    _component("series-5", "Component level: estimates of Phi, second rates", quantity="Phi"),
    _component("series-6", "Component level: Wald intervals for Phi", quantity="Phi"),
    _system("series-7", "System level: estimates of R"),
    _system("series-8", "System level: intervals for R"),
    _system("series-9", "System level: the MLE against the nonparametric estimate"),
    _system("series-10", "System level: estimates of Phi", quantity="Phi"),
    _system("series-11", "System level: intervals for Phi", quantity="Phi"),
    Item("series-12", "Steel: tests of fit", "data", analyses.steel_tests, _NO_PARTS),
    *(
        Item(
            name,
            f"Steel, {level} level: estimates of R and Phi",
            "data",
            partial(analyses.steel_estimates, system_level=level == "system"),
            f"{_NO_PARTS} The mle-parts rows need only their means, which follow from the totals "
            "and the printed rate of Y, to within its rounding.",
        )
        for name, level in (("series-13", "component"), ("series-14", "system"))
    ),
    Item(
        "series-figure-1",
        "R with standby at either level, and with none",
        "exact",
        partial(
            exact.size_curves,
            presets=("series-standby", _SYSTEM, "plain-series"),
            rates=(Rates(1.5, 4, 6), Rates(5, 3, 15)),
        ),
        _NO_SETTINGS,
        axis="n",
    ),
    _simulation(
        "series-figure-2",
        "Component level: MSE against R",
        partial(studies.standby_curves, preset="series-standby", n=10, methods=studies.QUICK),
        _NO_SETTINGS,
        axis="R",
    ),
    _simulation(
        "series-figure-3",
        "System level: MSE against R, with m = 40",
        partial(studies.standby_curves, preset=_SYSTEM, n=4, methods=("mle", "posterior")),
        _NO_SETTINGS,
        axis="R",
    ),
    _simulation(
        "order-1",
        "Bias and risk of the two Bayes estimates",
        studies.order_table,
        "The paper gives r and k only for the study as a whole: r = n and k = 1. Two numbers of "
        "the fourth row are garbled in our copy, and are read as the roots of their risks.",
    ),
    *(
        _simulation(
            f"order-figure-{number}",
            f"MSE and bias of the MLE and the UMVUE, with n = {n}",
            partial(studies.order_curves, n=n),
            f"{_NO_PICTURE} Ours is the true UMVUE: that of the paper's (3.9) is biased.",
            axis="R",
        )
        for number, n in enumerate((5, 10, 30), start=1)
    ),
    _chain("mixtures-1", "Exponential chain, by strength rate"),
    _chain("mixtures-2", "Exponential chain, by stress rate"),
    *(
        Item(
            f"mixtures-figure-{number}",
            f"R of one, two and three units, by {side} rate",
            "exact",
            partial(exact.chain_curves, table=f"mixtures-{number}"),
            _NO_PICTURE,
            axis,
        )
        for number, side, axis in ((1, "strength", "lambda"), (2, "stress", "mu"))
    ),
    _chain("gamma-lindley-1", "Exponential strength, shifted exponential stress"),
    _chain("gamma-lindley-2", "Exponential strength, gamma stress"),
    _chain("gamma-lindley-3", "Lindley strength, gamma stress of scale 1"),
    _chain("gamma-lindley-4", "Lindley strength, gamma stress"),
)
