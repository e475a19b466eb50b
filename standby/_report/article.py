"""The technical body of a paper about one study: its formulas, tables and plots."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, islice
from pathlib import Path

from standby import __version__, plots
from standby._api.models import UserModel
from standby._blocks.parameters import Unknown
from standby._document import (
    Chapter,
    Item,
    Literal,
    Section,
    Table,
    as_html,
    as_latex_document,
    safe,
)
from standby._errors import InputError
from standby._reliability.quantities import QUANTITIES
from standby._report.data_analysis import DataAnalysis
from standby._report.derivations import MODEL, listed
from standby._report.figures import Album, Wanted, of_fit
from standby._report.page import framed
from standby._studies import tables
from standby._studies.findings import Findings
from standby._studies.methods import Entrant
from standby._studies.performance import Performance, label_of
from standby._studies.study import Study
from standby._studies.studyfile import StudyFile
from standby.plots._canvas import Axes
from standby.plots._study import varying

_ENDINGS = (".tex", ".html", ".htm")
#: Relative efficiency would only repeat the plot of the MSE.
_PLOTTED = ("bias", "mse", "coverage", "mean_length")
#: In inches.
_STUDY_PLOT, _MOST_FIGURES = (6.8, 5.2), 6
#: For each table: the start of its caption, its own columns, and what is best in them.
_TABLES = (
    ("Estimates of", ["bias", "MSE", "efficiency"], "the least bias and MSE"),
    ("Intervals for", ["interval", "coverage", "length"], "the best coverage and length"),
)


class Article:
    """A report that is to be written at a path, whose ending gives its format."""

    def __init__(self, path: str) -> None:
        self.path = Path(path)
        if self.path.suffix.lower() not in _ENDINGS:
            raise InputError(f"Cannot tell the format of {path}. End it in .tex or .html.")
        # LaTeX has no escape for a file's name, so it is made of what needs none.
        stem = re.sub(r"[^A-Za-z0-9_-]", lambda found: f"+{ord(found[0]):X}", self.path.stem)
        self._figures = self.path.with_name(f"{stem}-figures.pdf")
        self._is_latex = self.path.suffix.lower() == ".tex"
        self.album = Album(self._figures.name if self._is_latex else None)

    @property
    def paths(self) -> list[Path]:
        """The files that it may write."""
        return [self.path, *[self._figures] * (self._is_latex and not self.album.why_none)]

    def files(
        self,
        file: StudyFile,
        studies: Sequence[Study],
        derivations: Iterable[Chapter],
        analysis: DataAnalysis | None,
    ) -> dict[Path, str | bytes]:
        """The content of each file, with the report itself last."""
        chapters: dict[str, list[Section]] = {MODEL: [_model(file)]}
        for title, sections in derivations:
            chapters.setdefault(title, []).extend(sections)
        pictures = self.album.pictures(_plots(studies), _STUDY_PLOT)
        chapters["Simulation"] = [*_simulation(file, studies), Section("", pictures)]
        if analysis is not None:
            pictures = self.album.pictures(of_fit(analysis.fit, analysis.of_mle))
            chapters["Data analysis"] = [*analysis.sections, Section("", pictures)]
        if not self._is_latex:
            body = (
                f"<h2>{safe(title)}</h2>\n{as_html(each, 'h3')}\n"
                for title, each in chapters.items()
            )
            return {
                self.path: framed(self.path.stem, f'<div class="article">\n{"".join(body)}</div>\n')
            }
        pdf = self.album.pdf()
        return {
            **({self._figures: pdf} if pdf else {}),
            self.path: as_latex_document(chapters.items()),
        }


def _model(file: StudyFile) -> Section:
    fits = dict.fromkeys(_with_names(cell.design.fitted) for cell in file.cells)
    words = "R is the probability that the strength exceeds the stress, in this model:"
    return Section("", [words, *map(Literal, [*fits, *file.families])])


def _with_names(model: UserModel) -> str:
    """A model's text, with each named unknown as its name alone."""
    text = repr(model)
    for name in model._named.names:
        text = text.replace(repr(Unknown(name)), name)
    return text


def _described(method: Entrant) -> tuple[str, str]:
    given = {"interval": method.interval} if method.interval else {}
    given |= {} if method.name.startswith(method.method) else {"method": method.method}
    given |= method.options
    options = (f"{name} = {'default' if x is None else x}" for name, x in given.items())
    return method.name, ", ".join(options)


def _simulation(file: StudyFile, studies: Sequence[Study]) -> Iterator[Section]:
    """The design, and then each quantity's tables. These show only the settings that vary."""
    settings = [tables.shown_settings(study) for study in studies]
    design = [["cell", *settings[0]], *([str(n), *x.values()] for n, x in enumerate(settings, 1))]
    methods = dict.fromkeys(_described(each) for c in file.cells for each in c.design.methods)
    options = [row for row in methods if row[1]]
    yield Section(
        "Design",
        [
            f"All methods see the same draws (seed {studies[0].seed}, standby {__version__}). In "
            "cell 1 they come from this model, and the others differ as the table shows.",
            Literal(studies[0].model),
            Table(design, caption="The cells of the study."),
            *[Table([["method", "options"], *options], caption="The options.")] * bool(options),
        ],
    )
    varied = [name for name in settings[0] if len({each[name] for each in settings}) > 1]
    # A plan is too wide for a column, so its cell's number and its size stand for it.
    leads = {
        id(study): {"cell": str(number)}
        | {name: each[name] for name in varied}
        | {f"size.{role}": str(getattr(n, "size", n)) for role, n in study.sizes.items()}
        for number, (study, each) in enumerate(zip(studies, settings, strict=True), 1)
    }
    for quantity, own in tables.by_quantity(studies).items():
        # A loss changes no interval, so each distinct one is given once.
        kept = {*{(id(s), p.interval, p.mean_length, p.coverage): p for s, p in own[::-1]}.values()}
        limited = [(s, p) for s, p in own if p.interval and p in kept]
        items: list[Item] = []
        for (title, columns, marked), shown in zip(_TABLES, (own, limited), strict=True):
            if shown:
                table = _table(shown, leads, ["cell", *varied, "truth"], columns)
                notes = f"{tables.legend(studies[0], table.rows[0])} Bold marks {marked} in a cell."
                items.append(replace(table, caption=f"{title} {label_of(quantity)}. {notes}"))
        items += tables.reasons([each for _, each in own])
        yield Section(f"Results for {label_of(quantity)}", items)


def _table(
    records: Sequence[tuple[Findings, Performance]],
    leads: Mapping[int, dict[str, str]],
    first: Sequence[str],
    columns: Sequence[str],
) -> Table:
    """A row for each record. The `first` columns are given once for a cell."""
    rows, best = list[dict[str, str]](), list[tuple[int, str]]()
    for _, group in groupby(records, lambda pair: id(pair[0])):
        (study, *_), own = zip(*group, strict=True)
        aims = {"bias": 0, "mse": 0, "coverage": study.confidence_level, "mean_length": 0}
        for measure, aim in aims.items():
            figures = enumerate((getattr(each, measure) for each in own), len(rows) + 1)
            misses = {row: abs(x - aim) for row, x in figures if x is not None}
            least = [row for row, miss in misses.items() if miss == min(misses.values())]
            best += [(row, tables.HEADINGS[measure]) for row in least if len(least) < len(misses)]
        found = [tables.row_of(leads[id(study)], each) for each in own]
        rows += [found[0], *(row | dict.fromkeys(first, "") for row in found[1:])]
    table = tables.table_of([*first, "method", *columns, "failed"], rows, len(own))
    header = table.rows[0]
    return replace(table, bold={(row, header.index(name)) for row, name in best if name in header})


def _plots(studies: Sequence[Study]) -> Wanted:
    """Against what varies most. The k-th cell with each of its values is in the k-th figure."""
    (_, points), seen, series = varying(studies), Counter[float](), dict[int, list[int]]()
    for number, point in enumerate(points if len(set(points)) > 1 else range(len(points))):
        series.setdefault(seen[point], []).append(number)
        seen[point] += 1
    quantities = list(tables.by_quantity(studies))
    for quantity in [each for each in quantities if each in QUANTITIES] or quantities:
        for own in islice(series.values(), _MOST_FIGURES):
            caption = f"The estimates of {label_of(quantity)} in {listed([n + 1 for n in own])}. "
            draw = partial(_plot, [studies[n] for n in own], quantity)
            yield f"{caption}Bars are two Monte Carlo errors each way.", draw


def _plot(studies: Sequence[Study], quantity: str, ax: Axes) -> None:
    """A panel for each measure, under one legend."""
    records, figure = [each for _, each in tables.by_quantity(studies)[quantity]], ax.figure
    measures = [name for name in _PLOTTED if any(getattr(e, name) is not None for e in records)]
    ax.remove()
    for place, measure in enumerate(measures, 1):
        ax = figure.add_subplot((len(measures) + 1) // 2, 2, place)
        plots.study(studies, measure, quantity=quantity, ax=ax).set_title("")
        if legend := ax.get_legend():
            legend.remove()
    handles = figure.axes[0].get_legend_handles_labels() if measures else ()
    figure.legend(*handles, loc="outside lower center", ncols=3, fontsize="small", frameon=False)
