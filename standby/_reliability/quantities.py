"""The quantities that users can ask for. One that is added here gets every estimator."""

from standby._blocks.base import blocks_in
from standby._checks import choice
from standby._numerics.domains import POSITIVE, REAL, UNIT
from standby._reliability.location import score_jet
from standby._reliability.marginal import mean_of, parameter_of, quantile_of
from standby._reliability.models import Stage
from standby._reliability.quantity import EstimateFor, EstimateOf, Quantity

RELIABILITY = Quantity(
    "reliability", "R", UNIT, lambda model, binder, order: model._log_odds(binder, order)
)
FAILURE = Quantity(
    "failure_probability",
    "1 - R",
    UNIT,
    lambda model, binder, order: -model._log_odds(binder, order),
    complement_of=RELIABILITY,
)
REMAINING = Quantity(
    "mean_remaining_strength",
    "the mean remaining strength",
    POSITIVE,
    lambda model, binder, order: model._log_mean_remaining(binder, order),
    shortcut=(
        RELIABILITY,
        lambda model, binder, order, odds: model._log_mean_remaining(binder, order, odds),
    ),
    applies=lambda model: isinstance(model, Stage),
)
INDEX = Quantity(
    "reliability_index",
    "the reliability index",
    REAL,
    lambda model, binder, order: score_jet(model._log_odds(binder, order), order),
    shortcut=(RELIABILITY, lambda model, binder, order, odds: score_jet(odds, order)),
    # Every model has one, but it is those who design by formulas who read it.
    applies=lambda model: any(each._variables for each in blocks_in(model)),
)


class Quantities:
    """The methods through which every estimator is asked."""

    reliability = EstimateOf(RELIABILITY)
    failure_probability = EstimateOf(FAILURE)
    mean_remaining_strength = EstimateOf(REMAINING)
    reliability_index = EstimateOf(INDEX)
    quantile = EstimateFor(quantile_of)
    mean = EstimateFor(mean_of)
    parameter = EstimateFor(parameter_of)


QUANTITIES = {
    name: each.quantity for name, each in vars(Quantities).items() if isinstance(each, EstimateOf)
}


def quantity_named(name: str) -> Quantity:
    """The quantity that a user's `quantity=` argument names."""
    return QUANTITIES[choice("quantity", name, QUANTITIES)]
