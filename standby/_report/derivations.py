"""The formulas of a study's report. They are derived in a process that can be given up on."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby, islice
from multiprocessing.connection import Connection
from textwrap import shorten
from typing import NamedTuple

from standby._api.models import UserModel
from standby._data.plan import StatedPlan
from standby._derivation import sections as parts
from standby._derivation.derive import derive
from standby._derivation.display import Cutter, latex_rows
from standby._derivation.plans import PlannedFormulas, kinds
from standby._document import Chapter, Formula, Item, Section
from standby._errors import EstimationError, InputError
from standby._reliability.quantities import REMAINING
from standby._report.mathml import mathml
from standby._studies.design import Design

#: Of processor time, for all the formulas of one report. SymPy's cost cannot be told in advance.
MOST_SECONDS = 45
#: A grid may have thousands of models, and nobody reads so many derivations.
MOST_DERIVATIONS = 4
#: In one section. This is about eight pages.
MOST_LINES = 250
#: Seconds between looks at the clock.
_PAUSE = 0.05


class Subject(NamedTuple):
    """What one derivation is of."""

    model: UserModel
    sizes: Mapping[str, int | StatedPlan]
    #: Whether the mean remaining strength is studied.
    has_remaining: bool
    #: The numbers of the cells that it serves.
    cells: list[int]
    #: The losses of its methods, by their names among the formulas.
    losses: Sequence[str] = ()


def derived(subject: Subject, shown: dict[object, int]) -> Iterator[Section]:
    """The sections of one derivation, with those that are usually quickest first.

    `shown` has the first cell for each section that has been given, so that none is repeated.
    """
    try:
        derive(subject.model, roles=list(subject.sizes))  # For its checks.
    except InputError as error:
        yield Section("", [f"The derivation is left out. {error}"])
        return
    formulas, cutter = PlannedFormulas(subject.model, subject.sizes), Cutter()
    steps: dict[str, Callable[[PlannedFormulas], Iterator[parts.Section]]] = {
        "Densities": parts.of_model,
        "Log-likelihood": parts.of_likelihood,
        "Prior": parts.of_prior,
        "Lindley's approximation": parts.of_lindley,
        "Losses": lambda _: parts.of_losses(subject.losses),
        "Reliability": parts.of_reliability,
    }
    if subject.has_remaining:
        steps["Mean remaining strength"] = lambda d: parts.of_remaining(d, 2)
    repeated: dict[int, list[str]] = {}
    for title, step in steps.items():
        try:
            for heading, note, equations in filter(lambda each: each.is_shown, step(formulas)):
                if heading == "Log-likelihood":
                    note = f"{formulas.legend} A constant is left out."
                first = shown.setdefault((heading, note, *equations), subject.cells[0])
                if first == subject.cells[0]:
                    yield Section(heading, _typeset(cutter, note, equations))
                else:
                    repeated.setdefault(first, []).append(heading)
        except (InputError, EstimationError) as error:
            yield Section(title, [f"Left out. {error}"])
    for cell, headings in repeated.items():
        yield Section(f"As for cell {cell}", [f"{'; '.join(headings)}."])


def _typeset(cutter: Cutter, note: str, equations: list[parts.Equation]) -> list[Item]:
    rows = list(islice(latex_rows(cutter, equations), MOST_LINES + 1))
    if len(rows) > MOST_LINES:
        cutter.forget()
        return [f"Left out, since it is past the limit of {MOST_LINES} lines."]
    lines = (" ".join(row).strip() for row in rows)
    return [
        *filter(None, [parts.SYMBOL.sub(r"\1", note)]),
        *(Formula(line, mathml(line)) for line in lines),
    ]


def _send(subjects: Sequence[Subject], pipe: Connection, seconds: float) -> None:
    """Send each section when it is ready, and None after each subject, until the time is up."""

    def watch(deadline: float) -> None:
        parent = multiprocessing.parent_process()
        while time.process_time() < deadline and parent and parent.is_alive():
            time.sleep(_PAUSE)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears it, and ends this process.
    threading.Thread(target=watch, args=[time.process_time() + seconds], daemon=True).start()
    shown: dict[object, int] = {}
    for subject in subjects:
        for section in derived(subject, shown):
            pipe.send(section)
        pipe.send(None)


@contextmanager
def deriving(designs: Sequence[Design]) -> Iterator[Iterator[Chapter]]:
    """Start on the formulas of a study's cells. Each chapter is waited for when it is read."""
    distinct: dict[object, Subject] = {}
    for number, each in enumerate(designs, start=1):
        losses = {loss._formula for one in each.methods if (loss := one.options.get("loss"))}
        subject = Subject(each.fitted, each.sizes, REMAINING.name in each.truth, [], sorted(losses))
        distinct.setdefault((repr(each.fitted), kinds(each.sizes)), subject).cells.append(number)
    subjects = list(distinct.values())[:MOST_DERIVATIONS]
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_send, args=(subjects, sender, MOST_SECONDS), daemon=True)
    process.start()
    sender.close()

    def received() -> Iterator[Section]:
        try:
            yield from iter(receiver.recv, None)
        except (EOFError, OSError):
            process.join()
            slow = f"they take over {MOST_SECONDS} seconds to derive"
            why = "SymPy could not derive them" if process.exitcode else slow
            yield Section("Other formulas", [f"Left out, since {why}."])

    def chapters() -> Iterator[Chapter]:
        for subject in subjects:
            place = f" for {listed(subject.cells)}" if len(distinct) > 1 else ""
            yield f"Derivation{place}", list(received())
        if others := len(distinct) - len(subjects):
            why = f"{others:,} more are left out, past the limit of {MOST_DERIVATIONS} a report."
            yield "Other derivations", [Section("", [why])]

    try:
        yield chapters()
    finally:
        process.terminate()
        process.join()
        receiver.close()


def listed(cells: Sequence[int]) -> str:
    """Rising numbers of cells in words, as in "cells 1-3, 7"."""
    runs = ([n for _, n in run] for _, run in groupby(enumerate(cells), lambda x: x[1] - x[0]))
    spans = [f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs]
    return f"cell{'s' * (len(cells) > 1)} {shorten(', '.join(spans), 200, placeholder=' ...')}"
