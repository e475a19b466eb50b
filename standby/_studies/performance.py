"""How well one method estimated one quantity, with the Monte Carlo error of every figure."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from standby._arrays import Bools, Floats
from standby._errors import EstimationError
from standby._reliability.quantities import FAILURE, QUANTITIES, RELIABILITY, REMAINING
from standby._stored import Stored
from standby._studies.outcomes import Outcome

#: Each has a standard error, under the same name with "_se".
MEASURES = ("bias", "mse", "relative_efficiency", "coverage", "mean_length")
#: The fields of a `Performance` that tables and saved results hold, beside the reasons.
COLUMNS = (
    *("method", "quantity", "interval", "truth", "mean"),
    *(measure + suffix for measure in MEASURES for suffix in ("", "_se")),
    *("replications", "failed", "warned"),
)
#: A figure and its standard error.
_Figure = tuple[float | None, float | None]
_NO_FIGURE: _Figure = (None, None)


@dataclass(frozen=True, eq=False, repr=False)
class Performance(Stored):
    """One method's record on one quantity, over the replicates that did not fail.

    Each `_se` is the Monte Carlo standard error of the figure before it. A figure is None if the
    method gives no interval, or if fewer than two replicates have an answer.

    Attributes
    ----------
    truth, mean, bias, mse, relative_efficiency, coverage, mean_length : float or None
        The figures. `replications`, `failed` and `warned` count the replicates.

    >>> sb.simulate(model, {"unit": 10, "stress": 10}, replications=50)["mle"].failed
    0
    """

    method: str
    quantity: str
    interval: str | None
    truth: float
    mean: float | None
    bias: float | None
    bias_se: float | None
    mse: float | None
    mse_se: float | None
    #: The MSE of the study's baseline over this method's, on the replicates that both answered.
    relative_efficiency: float | None
    relative_efficiency_se: float | None
    coverage: float | None
    coverage_se: float | None
    mean_length: float | None
    mean_length_se: float | None
    replications: int
    #: The replicates with no answer, which the figures leave out.
    failed: int
    #: The replicates whose answer came with a warning, which the figures include.
    warned: int
    #: The number of replicates for each reason.
    failures: Mapping[str, int]
    warnings: Mapping[str, int]
    #: One for each replicate, NaN where it failed. Saved results do not keep these four.
    estimates: Floats | None = None
    low: Floats | None = None
    high: Floats | None = None
    doubtful: Bools | None = None
    #: The same method's record on each quantity, or the reason why there is none.
    _siblings: dict[str, "Performance | str"] = field(default_factory=dict)

    @property
    def reliability(self) -> "Performance":
        """The same method's record on R."""
        return self._on(RELIABILITY.name)

    @property
    def failure_probability(self) -> "Performance":
        """The same method's record on 1 - R."""
        return self._on(FAILURE.name)

    @property
    def mean_remaining_strength(self) -> "Performance":
        """The same method's record on the mean remaining strength."""
        return self._on(REMAINING.name)

    def parameter(self, name: str) -> "Performance":
        """The same method's record on a parameter that the study's `quantities` name.

        Parameters
        ----------
        name : str
            As in a fit's `params`.

        >>> study = sb.simulate(model, {"unit": 10}, replications=50, quantities="unit.rate")
        >>> study["mle"].parameter("unit.rate").failed
        0
        """
        return self._on(name)

    def _on(self, quantity: str) -> "Performance":
        found = self._siblings.get(quantity, f"List {quantity!r} in the study's `quantities`.")
        if isinstance(found, str):
            label = label_of(quantity)
            raise EstimationError(f"The study has no {self.method} estimates of {label}. {found}")
        return found

    def __repr__(self) -> str:
        figures = ((measure, getattr(self, measure)) for measure in MEASURES)
        shown = "".join(f"{name}={value:.4g}, " for name, value in figures if value is not None)
        counts = f"{self.failed} failed and {self.warned} warned of {self.replications}"
        return f"<Performance of {self.method} on {self.quantity}: {shown}{counts}>"


def label_of(quantity: str) -> str:
    """The words for one of a study's quantities. Any but the usual ones is a parameter."""
    return QUANTITIES[quantity].label if quantity in QUANTITIES else quantity


def assess(
    method: str, quantity: str, truth: float, outcome: Outcome, baseline: Outcome | None
) -> Performance:
    """Summarise a method's replicates."""
    value, low, high = outcome.numbers
    answered = ~np.isnan(value)
    errors, figures = value[answered] - truth, dict.fromkeys(MEASURES, _NO_FIGURE)
    with np.errstate(all="ignore"):
        figures |= {"bias": _mean(errors), "mse": _mean(errors**2)}
        if baseline is not None:
            figures["relative_efficiency"] = _efficiency(value, baseline.numbers[0], truth)
    if outcome.intervals:
        figures["coverage"] = _mean(((low <= truth) & (truth <= high))[answered])
        figures["mean_length"] = _mean((high - low)[answered])
    fields: dict[str, Any] = {}
    for measure, pair in figures.items():
        fields[measure], fields[f"{measure}_se"] = pair
    return Performance(
        method=method,
        quantity=quantity,
        interval=" or ".join(sorted(outcome.intervals)) or None,
        truth=truth,
        mean=_mean(value[answered])[0],
        **fields,
        replications=len(value),
        failed=len(value) - len(errors),
        warned=int(np.count_nonzero(outcome.doubtful)),
        failures=_commonest_first(outcome.failures),
        warnings=_commonest_first(outcome.warnings),
        estimates=value,
        low=low if outcome.intervals else None,
        high=high if outcome.intervals else None,
        doubtful=outcome.doubtful,
    )


def _mean(values: Floats | Bools) -> _Figure:
    """A mean and its standard error, scaled so that tiny and huge values survive squaring."""
    if len(values) < 2:
        return _NO_FIGURE
    values = np.asarray(values, float)
    if not np.isfinite(scale := np.abs(values).max() or 1.0):
        return None if np.isnan(scale) else np.inf, None
    return float(values.mean()), float(scale * np.std(values / scale, ddof=1) / len(values) ** 0.5)


def _efficiency(estimates: Floats, baseline: Floats, truth: float) -> _Figure:
    """The ratio of two MSEs on the same replicates, and its standard error by the delta method."""
    both = ~np.isnan(estimates + baseline)
    own, other = estimates[both] - truth, baseline[both] - truth
    if len(own) < 2 or not own.any():
        return _NO_FIGURE
    own, other = (np.square(each / np.abs(own).max()) for each in (own, other))
    ratio = other.mean() / own.mean()
    return float(ratio), _mean((other - ratio * own) / own.mean())[1]


def _commonest_first(reasons: Counter[str]) -> dict[str, int]:
    return dict(sorted((+reasons).items(), key=lambda pair: (-pair[1], pair[0])))
