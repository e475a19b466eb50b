"""The errors and the warning that users meet."""

import contextlib
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from types import FrameType
from typing import Self


class InputError(ValueError):
    """An argument or a data set cannot be used. The message names it and gives the cure."""


class EstimationError(RuntimeError):
    """A method has no answer for this model and these data. The message says why."""


class UnidentifiedError(InputError, EstimationError):
    """The data cannot fix a parameter, which is bad input and a fit with no answer at once."""


class NoFormulaError(InputError):
    """A part of a model has no formula. A printed derivation says so, and shows the rest."""


class StandbyWarning(UserWarning):
    """An answer was returned, but there is a reason to doubt it."""


for _public in (InputError, EstimationError, StandbyWarning):
    _public.__module__ = "standby"


class Reason(str):
    """A message that holds particulars, such as a value. Studies count it by its `kind`."""

    kind: str

    def __new__(cls, start: str, particulars: str = "", end: str = "", instead: str = "") -> Self:
        reason = super().__new__(cls, start + particulars + end)
        reason.kind = start + instead + end
        return reason

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def kind_of(reason: str) -> str:
    """What all reports of one fault have in common."""
    return reason.kind if isinstance(reason, Reason) else reason


@dataclass(frozen=True)
class Doubt:
    """A reason to doubt an answer. It becomes a sentence, by `str`, only where it is shown."""

    reason: str
    #: In a batch: how many data sets it concerns, and how many there are.
    rows: tuple[int, int] | None = None
    #: Whether those data sets have no answer at all.
    is_fatal: bool = False
    #: The candidates of an `Auto` that drew it.
    under: str | None = None
    #: The names of the method and the quantity that it concerns, unless it bears on them all.
    method: str | None = None
    quantity: str | None = None

    @property
    def kind(self) -> str:
        """What all reports of it have in common."""
        return self._with_candidates(kind_of(self.reason))

    def _with_candidates(self, words: str) -> str:
        return f"Under {self.under}: {words}" if self.under else words

    def __str__(self) -> str:
        start = "In {} of {} data sets: ".format(*self.rows) if self.rows else ""
        return start + self._with_candidates(self.reason) + " Those rows are NaN." * self.is_fatal


_COLLECTED: ContextVar[list[Doubt]] = ContextVar("collected")
#: Takes a line of progress out of the way.
BEFORE_WARNING: ContextVar[Callable[[], None]] = ContextVar("before", default=lambda: None)


@contextmanager
def collecting_warnings() -> Iterator[list[Doubt]]:
    """Gather the doubts of `warn` in a list. Unlike `catch_warnings`, it is safe in threads."""
    token = _COLLECTED.set([])
    try:
        yield _COLLECTED.get()
    finally:
        _COLLECTED.reset(token)


@contextmanager
def concerning(method: str, quantity: str | None = None) -> Iterator[None]:
    """Mark the doubts that are raised inside as those of one method, and perhaps one quantity."""
    try:
        with collecting_warnings() as heard:
            yield
    finally:
        for doubt in heard:
            warn(replace(doubt, method=method, quantity=quantity))


def sentences(doubts: Iterable[Doubt | str]) -> list[str]:
    """What to show, with no repeats."""
    return list(dict.fromkeys(map(str, doubts)))


def warn(doubt: Doubt | str) -> None:
    """Issue a `StandbyWarning` that points at the user's line, however deep the call is."""
    if (collected := _COLLECTED.get(None)) is not None:
        collected.append(doubt if isinstance(doubt, Doubt) else Doubt(doubt))
        return
    ours = (os.path.dirname(__file__) + os.sep, contextlib.__file__)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(ours):
        frame, level = frame.f_back, level + 1
    BEFORE_WARNING.get()()
    warnings.warn(str(doubt), StandbyWarning, stacklevel=level)
