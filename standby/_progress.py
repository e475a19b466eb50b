"""One line on standard error that shows how slow work is going.

Mark slow work as a `job`, and loop over its `steps`. Only the outermost job has a line: the work
inside it just keeps the clock moving. No thread is used, so a pool of workers can safely fork.
"""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from standby._errors import BEFORE_WARNING, InputError

_Item = TypeVar("_Item")
#: Seconds before a line appears, so that quick work shows none, and between its redrawings.
_DELAY, _INTERVAL = 1.0, 0.2
#: The widest line, and the width where there is no terminal to ask.
_COLUMNS = 80
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}, {remaining} left"
_CLOCK = "{desc} [{elapsed}]"
#: Standard error may be missing, broken or closed, and the work must go on.
_NO_STREAM = (AttributeError, OSError, ValueError)

_choice: bool | None = None


def progress(show: bool | None = True) -> AbstractContextManager[object]:
    """Choose whether slow work shows its progress on standard error.

    Parameters
    ----------
    show : bool or None
        True shows it anywhere, as in a notebook, and False nowhere. With None, which is how Python
        starts, it is shown on a terminal. In a `with` statement the choice lasts for the block.

    >>> with sb.progress(False):
    ...     pass
    """
    global _choice
    if not isinstance(show, bool | None):
        raise InputError(f"show is {show!r:.60}. Give True, False, or None for terminals only.")
    undo = ExitStack()
    undo.callback(progress, _choice)
    _choice = show
    return undo


def _is_wanted() -> bool:
    processes = sys.modules.get("multiprocessing")
    is_worker = processes is not None and processes.parent_process() is not None
    if is_worker or threading.current_thread() is not threading.main_thread():
        return False
    with suppress(*_NO_STREAM):
        return sys.stderr.isatty() if _choice is None else _choice
    return False


@dataclass
class _Job:
    label: str
    note: str = ""
    #: The shares of the job at which the present step starts and ends.
    span: tuple[float, float] = (0.0, 1.0)
    start: float = field(default_factory=time.monotonic)


class _Line:
    """The display of a job."""

    def __init__(self, shown: _Job) -> None:
        self.job, self._due = shown, shown.start + _DELAY
        self._print: Callable[[str], None] | None = None

    def draw(self) -> None:
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + _INTERVAL
        # A forked worker inherits the line.
        if not _is_wanted():
            return
        from tqdm import tqdm

        shown, columns = self.job, _COLUMNS
        with suppress(*_NO_STREAM):
            columns = min(os.get_terminal_size(sys.stderr.fileno()).columns or columns, columns)
        text = tqdm.format_meter(
            shown.span[0],
            1,
            now - shown.start,
            ncols=columns - 1,
            prefix=f"{shown.label}: {shown.note}" if shown.note else shown.label,
            ascii=" #",
            bar_format=_BAR if shown.span[0] else _CLOCK,
        )
        with suppress(*_NO_STREAM):
            self._print = self._print or tqdm.status_printer(sys.stderr)
            self._print(text)

    def erase(self) -> None:
        if self._print is not None and _is_wanted():
            with suppress(*_NO_STREAM):
                self._print("")
                self._print("")  # The first leaves the cursor after its blanks.
            self._print = None


class _Place(NamedTuple):
    """Where the running code stands: the line, if any, and its job's right to it."""

    line: _Line | None = None
    is_own: bool = False
    is_lent: bool = False


_PLACE: ContextVar[_Place] = ContextVar("progress")
_NOWHERE = _Place()


@contextmanager
def job(label: str, *, lends: bool = False) -> Iterator[None]:
    """Work that may be slow: a block or, as a decorator, a function that is not a generator.

    One that only calls on other jobs `lends` its line to each of them in turn.
    """
    line, _, is_own = _PLACE.get(_NOWHERE)
    with ExitStack() as stack:
        if line is None and _is_wanted():
            line, is_own = _Line(_Job(label)), True
            stack.callback(line.erase)
            stack.callback(BEFORE_WARNING.reset, BEFORE_WARNING.set(line.erase))
        elif line is not None and is_own:
            stack.callback(setattr, line, "job", line.job)
            line.job = _Job(label)
        stack.callback(_PLACE.reset, _PLACE.set(_Place(line, is_own, is_own and lends)))
        yield


def pulse(note: str | None = None) -> None:
    """Keep the clock moving. A job that cannot count its steps may say what it is at."""
    line, is_own, _ = _PLACE.get(_NOWHERE)
    if line is not None:
        if is_own and note is not None:
            line.job.note = note
        line.draw()


@contextmanager
def between(start: float, end: float) -> Iterator[None]:
    """A step that takes the present step, or else the job, from one share of it to another."""
    line, is_own, _ = _PLACE.get(_NOWHERE)
    if line is None or not is_own:
        pulse()
        yield
        return
    shown = line.job
    low, high = shown.span
    shown.span = (low + start * (high - low), low + end * (high - low))
    line.draw()
    try:
        yield
    finally:
        shown.span = (low, high)


def steps(items: Iterable[_Item], size: Callable[[_Item], float] = lambda _: 1) -> Iterator[_Item]:
    """The items, each as a step whose share goes by its size."""
    if _PLACE.get(_NOWHERE).line is None:
        yield from items
        return
    items = list(items)
    done, total = 0.0, sum(map(size, items)) or 1
    for item in items:
        with between(done / total, (done := done + size(item)) / total):
            yield item
