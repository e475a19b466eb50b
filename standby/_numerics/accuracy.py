"""How hard the numerical routines work, and the record of where they fell short."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np
from scipy import special

from standby._arrays import Floats, Real
from standby._errors import warn
from standby._progress import pulse


@dataclass(frozen=True, eq=False)
class Accuracy:
    """A relative tolerance to aim at, the error that earns a warning, and where to put nodes."""

    tolerance: float
    promise: float
    #: Of the Gauss-Legendre rule on each panel.
    nodes: int
    #: The log odds of the quantiles at which integrals are cut into panels.
    levels: Floats
    #: A panel is dropped unseen if the log of its bound is this far below the tolerance.
    log_safety: float = 12
    #: The relative error at which sampling stops, and the most lines that it may draw to get there.
    sampling: float = 0.02
    most_lines: int = 4096


def _levels(*scores: float) -> Floats:
    """The log odds at these normal scores, on both sides. A score of 37 leaves out 1e-300."""
    normal = np.array([[*(-score for score in reversed(scores)), 0, *scores]])
    log_odds: Floats = special.log_ndtr(normal) - special.log_ndtr(-normal)
    return log_odds


#: A probability that is sampled is good to this share of itself, or else earns a warning.
SAMPLED_PROMISE = 0.01
#: Aims a thousand times below its promise, because the errors of nested integrals add up.
PRECISE = Accuracy(1e-12, 1e-9, 20, _levels(1.7, 3.6, 6, 9, 14, 22, 37), 12, 0.005, 2**18)
#: For the thousands of evaluations behind a posterior, whose own error is far larger.
ROUGH = Accuracy(1e-5, 1e-3, 12, _levels(2.4, 5.5, 12, 37))
#: For double integrals that only steer, or that are checked against ROUGH. The estimate of the
#: error is so cautious that on smooth functions this is good to 1e-5, for a third of the points.
SKETCH = Accuracy(1e-2, 1e-1, 8, _levels(3, 9, 37), log_safety=5)


@dataclass
class Ledger:
    """The errors that the routines inside one `computing` block could not remove."""

    accuracy: Accuracy
    #: Of a result.
    relative: float = 0.0
    #: Of a probability on the way to a result, which matters only if the result is as small.
    absolute: float = 0.0
    #: Whether anything was integrated. If not, the accuracy made no difference.
    has_integrals: bool = False
    #: The relative error of a probability that was sampled.
    sampled: float = 0.0
    #: The mass in a tail that lies beyond all sampling, which matters if a result is as small.
    unsampled: float = 0.0

    def note_sampling(self, relative_error: Real) -> None:
        """Record the error of a sampled probability."""
        self.sampled = max(self.sampled, float(np.fmax.reduce(np.ravel(relative_error))))

    def note_result(self, log_value: Real, relative_error: Floats) -> None:
        """Record the error of a final value, with what it inherits."""
        if self.unsampled:
            doubt = self.unsampled * np.exp(-log_value)
            self.note_sampling(np.where(np.isfinite(log_value), doubt, 0.0))
        if self.absolute:
            inherited = np.minimum(self.absolute * np.exp(-log_value), 1.0)
            relative_error = relative_error + np.where(np.isfinite(log_value), inherited, 0.0)
        self.relative = max(self.relative, float(np.fmax.reduce(np.ravel(relative_error))))

    def note_step(self, log_probability: Real, relative_error: Real) -> None:
        """Record the error of an intermediate probability."""
        missed = relative_error > self.accuracy.promise
        if np.any(missed):
            errors = np.where(missed, np.minimum(relative_error, 1) * np.exp(log_probability), 0)
            self.absolute = max(self.absolute, float(np.fmax.reduce(np.ravel(errors))))


_LEDGER: ContextVar[Ledger] = ContextVar("ledger")


def ledger() -> Ledger:
    """The ledger of the innermost `computing` block."""
    return _LEDGER.get()


def has_sampled() -> bool:
    """Whether the innermost `computing` block, if there is one, has sampled a probability."""
    return (record := _LEDGER.get(None)) is not None and record.sampled > 0


@contextmanager
def computing(accuracy: Accuracy = PRECISE, *, quiet: bool = False) -> Iterator[Ledger]:
    """Run kernels, which pass through infinities by design, and warn of a missed tolerance.

    A search is `quiet`, because it visits wild parameters whose errors reach no result.
    """
    pulse()
    record = Ledger(accuracy)
    token = _LEDGER.set(record)
    try:
        with np.errstate(all="ignore"):
            yield record
    finally:
        _LEDGER.reset(token)
    if not quiet and record.sampled > SAMPLED_PROMISE:
        error = "many times" if record.sampled >= 1 else f"{np.ceil(100 * record.sampled):.0f}% of"
        warn(
            f"A Formula's probability may be wrong by {error} its value. The region of failure is "
            "too thin, too scattered or too far out to sample well, or the formula has no value "
            "for some inputs, which count as its lowest values."
        )
    if not quiet and record.relative > accuracy.promise:
        warn(
            f"Numerical integration could not meet its tolerance of {accuracy.promise:g}: the "
            f"relative error may be as large as {min(record.relative, 1):.1g}. A distribution is "
            "probably too narrow for its location, too rough, or too heavy in a tail for float64."
        )
