"""The settings of the papers' simulation studies."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache, partial

import standby as sb
from standby._api.models import UserModel
from standby._papers.entries import Row, printed_rows
from standby._papers.settings import Settings
from standby._papers.systems import QUANTITY_NAMES, Rates, gamma_priors, known_model
from standby._papers.trials import Cell

_STANDBY_REPLICATIONS = 2500
_ORDER_REPLICATIONS = 10_000
#: The methods that need no posterior.
QUICK = ("mle", "mle-parts", "lindley", "lindley-noninformative")
#: The values of R at which curves are drawn.
_LEVELS = (0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)


def _standby_cell(
    preset: str, row: Row, rates: Rates, columns: Mapping[str, str], quantity: str = "R"
) -> Cell:
    n, m = int(row["n"]), int(row["m"])
    strengths = {"system": m} if preset == "series-system-standby" else {"unit": n * m}
    # Each informative prior has the true rate as its mean.
    weight = 2 if preset == "parallel-standby" else 1
    prior = gamma_priors(*((weight * rate, weight) for rate in rates))
    model, sizes = known_model(preset, rates, n), strengths | {"stress": m}
    return Cell(row, model, sizes, columns, _STANDBY_REPLICATIONS, QUANTITY_NAMES[quantity], prior)


def _rates(row: Row) -> Rates:
    return Rates(*(float(row[name]) for name in Rates._fields))


def _unprinted(methods: Iterable[str], *statistics: str) -> dict[str, str]:
    return {f"{method} {statistic}": "" for method in methods for statistic in statistics}


def standby_table(table: str, settings: Settings, *, preset: str, quantity: str) -> list[Cell]:
    """A printed study of either standby paper."""
    return [
        _standby_cell(preset, row, _rates(row), _shown(printed), quantity)
        for row, printed in settings.each(printed_rows(table, 5))
    ]


def _shown(printed: Mapping[str, str]) -> dict[str, str]:
    return {column: text for column, text in printed.items() if text}


def missing_parallel_table(_: str, settings: Settings) -> list[Cell]:
    """Table 1 of the parallel paper, whose text gives it the rows of Table 2."""
    columns = _unprinted(QUICK, "bias", "mse")
    return [
        _standby_cell("parallel-standby", row, _rates(row), {"true value": ""} | columns)
        for row, _ in settings.each(printed_rows("parallel-2", 5))
    ]


def standby_curves(
    _: str, settings: Settings, *, preset: str, n: int, methods: tuple[str, ...]
) -> list[Cell]:
    """MSE against R, which the stress rate sets. The parts have the rates 1.5 and 4."""
    cells = []
    for level in settings.each(_LEVELS[1:-1]):
        rates = Rates(1.5, 4, _rate_for(level, known_model(preset, Rates(1.5, 4, 1), n)))
        row = {"alpha": "1.5", "beta": "4", "n": str(n), "m": "40", "R": str(level)}
        cells.append(_standby_cell(preset, row, rates, _unprinted(methods, "mse")))
    return cells


def _order_model(n: int, stress_rate: float, strength_rate: float) -> sb.StressStrength:
    """The least of n strengths against the greatest of n stresses."""
    return sb.StressStrength(
        sb.OrderStatistic(sb.Exponential(strength_rate), rank=1, n=n),
        sb.OrderStatistic(sb.Exponential(stress_rate), rank=n, n=n),
    )


def order_table(table: str, settings: Settings) -> list[Cell]:
    """The exact Bayes estimate and Lindley's about the mode, with both rates at the prior mean."""
    cells = []
    for row, printed in settings.each(printed_rows(table, 3)):
        n, shape, rate = map(int, row.values())
        model, prior = _order_model(n, shape / rate, shape / rate), sb.GammaPrior(shape, rate)
        sizes, columns = {"unit": n, "stress": n}, {"true value": ""} | printed
        cell = Cell(row, model, sizes, columns, _ORDER_REPLICATIONS, prior=prior)
        cells.append(replace(cell, options={"lindley": {"about": "mode"}}))
    return cells


def order_curves(_: str, settings: Settings, *, n: int) -> list[Cell]:
    """The MSE and the bias of the MLE and the UMVUE against R."""
    model = partial(_order_model, n, strength_rate=1)
    return [
        Cell(
            {"n": str(n), "R": str(level)},
            model(_rate_for(level, model(1))),
            {"unit": n, "stress": n},
            _unprinted(("mle", "umvue"), "mse", "bias"),
            _ORDER_REPLICATIONS,
        )
        for level in settings.each(_LEVELS)
    ]


@cache
def _rate_for(level: float, model: UserModel) -> float:
    """The stress rate at which R reaches a level, to digits that every platform agrees on."""
    return float(f"{float(sb.size(model, level, vary='stress.rate')):.7g}")
