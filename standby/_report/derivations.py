"""The formulas of a study's report. They are derived in a process that can be given up on."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, groupby, islice
from multiprocessing.connection import Connection
from textwrap import shorten
from typing import NamedTuple

from standby._api.methods import METHODS
from standby._derivation import sections as parts
from standby._derivation.derive import derive
from standby._derivation.display import _ROOM, Cutter, latex_rows, with_symbols
from standby._derivation.methods import WORDS, of_cdfs, of_method
from standby._derivation.notation import Notation
from standby._derivation.plans import PlannedFormulas, kinds
from standby._document import Chapter, Formula, Item, Section, safe
from standby._errors import EstimationError, InputError
from standby._reliability.quantities import REMAINING
from standby._report.mathml import mathml
from standby._studies.design import Design
from standby._studies.methods import PARTS

MODEL, _FITS = "The model and its reliability", "Fits by other criteria"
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

    design: Design
    symbols: Mapping[str, str]
    #: The numbers of the cells that it serves.
    cells: list[int]


def _outline(design: Design, d: PlannedFormulas) -> Iterator[tuple[str, Iterable[parts.Section]]]:
    """The chapters in a paper's order, with only what the study's methods need."""
    used = dict.fromkeys("mle" if each.method == PARTS else each.method for each in design.methods)
    fits = [name for name in used if METHODS[name].refits]
    bayes = [name for name in used if METHODS[name].is_bayesian]
    yield from (
        (MODEL, each) for each in (parts.of_model(d), of_cdfs(d, 0), parts.of_reliability(d))
    )
    if REMAINING.name in design.truth:
        yield MODEL, parts.of_remaining(d, 2 * ("lindley" in used))
    if len(fits) < len(used):
        found = parts.of_likelihood(d, 0)
        yield "Likelihood", (x._replace(note=f"{d.legend} A constant is left out.") for x in found)
    # The pivot of a normal sample is another, and has no section.
    exact = any(each.interval == "exact" for each in design.methods) and all(
        x.is_positive for x in d.parameters
    )
    first = ["mle"] * ("mle" in used or "lindley" in used) + ["exact"] * exact
    for name in dict.fromkeys([*first, *fits, *(x for x in used if x not in bayes), *bayes]):
        if [name] == fits[:1]:
            yield _FITS, of_cdfs(d, 1)
        if [name] == bayes[:1]:
            losses = {loss._formula for x in design.methods if (loss := x.options.get("loss"))}
            yield "Bayes estimation", chain(parts.of_prior(d), parts.of_losses(sorted(losses)))
        if name in WORDS:
            yield _FITS if name in fits else WORDS[name][0], of_method(d, name, used)


def derived(subject: Subject, shown: set[object]) -> Iterator[Chapter]:
    """The sections of one derivation, each under its chapter, less those already `shown`."""
    design, place = subject.design, f"For {listed(subject.cells)}. " * bool(shown)
    try:
        derive(design.fitted, roles=list(design.sizes))  # For its checks.
    except InputError as error:
        yield MODEL, [Section("", [f"The derivation is left out. {error}"])]
        return
    cutter = Cutter()
    for title, found in _outline(
        design, PlannedFormulas(design.fitted, design.sizes, subject.symbols)
    ):
        try:
            for heading, note, equations in filter(lambda each: each.is_shown, found):
                if (key := (title, heading, note, *equations)) not in shown:
                    shown.add(key)
                    yield title, [Section(heading, _typeset(cutter, place + note, equations))]
        except (InputError, EstimationError) as error:
            yield title, [Section("", [f"Formulas are left out. {error}"])]


def _typeset(cutter: Cutter, note: str, equations: list[parts.Equation]) -> list[Item]:
    rows = list(islice(latex_rows(cutter, equations, _ROOM), MOST_LINES + 1))
    if len(rows) > MOST_LINES:
        cutter.forget()
        return [f"Left out, since it is past the limit of {MOST_LINES} lines."]
    lines = (" ".join(row).strip() for row in rows)
    html = with_symbols(note, safe, lambda symbol: f"<math>{mathml(symbol)}</math>")
    words = [Formula(with_symbols(note), html, is_prose=True)] if note else []
    return [*words, *(Formula(line, mathml(line)) for line in lines)]


def _send(subjects: Sequence[Subject], pipe: Connection, seconds: float) -> None:
    """Send each section when it is ready, and None after each subject, until the time is up."""

    def watch(deadline: float) -> None:
        parent = multiprocessing.parent_process()
        while time.process_time() < deadline and parent and parent.is_alive():
            time.sleep(_PAUSE)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears it, and ends this process.
    threading.Thread(target=watch, args=[time.process_time() + seconds], daemon=True).start()
    shown: set[object] = set()
    for subject in subjects:
        for chapter in derived(subject, shown):
            pipe.send(chapter)
    pipe.send(None)


@contextmanager
def deriving(designs: Sequence[Design], symbols: Mapping[str, str]) -> Iterator[Iterator[Chapter]]:
    """Start on the formulas of a study's cells. Each chapter is waited for when it is read."""
    distinct: dict[object, Subject] = {}
    for number, each in enumerate(designs, start=1):
        key = repr(each.fitted), kinds(each.sizes)
        distinct.setdefault(key, Subject(each, symbols, [])).cells.append(number)
    subjects = list(distinct.values())[:MOST_DERIVATIONS]
    for subject in subjects:
        Notation(subject.design.fitted._named, symbols, ())  # For its checks.
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_send, args=(subjects, sender, MOST_SECONDS), daemon=True)
    process.start()
    sender.close()

    def chapters() -> Iterator[Chapter]:
        notes = []
        try:
            yield from iter(receiver.recv, None)
        except (EOFError, OSError):
            process.join()
            slow = f"they take over {MOST_SECONDS} seconds to derive"
            notes = [
                f"Left out, since {'SymPy could not derive them' if process.exitcode else slow}."
            ]
        if others := len(distinct) - len(subjects):
            notes += [f"{others:,} derivations are left out, past the limit of {MOST_DERIVATIONS}."]
        if notes:
            yield "Other formulas", [Section("", notes)]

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
