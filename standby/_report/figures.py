"""The plots of a report: embedded in its page, or in a PDF file beside its LaTeX."""

import base64
import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from math import isfinite
from typing import TYPE_CHECKING, Any, TypeAlias

from standby import plots
from standby._api.analysis import Analysis
from standby._api.design import has_formula
from standby._api.fit import Fit
from standby._api.models import StandbyChain
from standby._blocks.laws import numeric_conditions
from standby._document import Item, Picture, Section, as_html
from standby._errors import EstimationError, InputError
from standby._reliability.quantities import RELIABILITY
from standby.plots._canvas import RED, Axes, finish, literal
from standby.plots._conditions import MOST_LINES
from standby.plots._paper import sheets
from standby.plots._settings import default_settings, load_matplotlib

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SAMPLES = 8
#: Captions, each with the function that draws its plot on `ax`.
Wanted: TypeAlias = Iterable[tuple[str, Callable[..., Any]]]


class Album:
    """Draws pictures: each into its own address, or all as the pages of one PDF file."""

    def __init__(self, pdf_name: str | None = None) -> None:
        self._pdf_name, self._pages = pdf_name, list["Figure"]()
        #: Why nothing can be drawn, if that is so.
        self.why_none = ""
        try:
            load_matplotlib()
        except InputError as error:
            self.why_none = f"There are no plots. {error} Then make the report again."

    def pictures(self, wanted: Wanted, size: tuple[float, float] = (5, 3.5)) -> list[Item]:
        """Each plot, of this size in inches, with its caption, or the reason why it is missing."""
        if self.why_none:
            return [self.why_none]
        from matplotlib.figure import Figure

        items: list[Item] = []
        for caption, draw in wanted:
            try:
                with _drawing():
                    figure = Figure(figsize=size, layout="constrained")
                    draw(ax=figure.add_subplot())
                    items.append(self._kept(caption, figure))
            except (EstimationError, InputError) as error:
                items.append(f"{caption} It could not be drawn. {error}")
        return items

    def _kept(self, caption: str, figure: "Figure") -> Picture:
        if self._pdf_name:
            self._pages.append(figure)
            return Picture(caption, self._pdf_name, len(self._pages))
        from matplotlib.backends.backend_svg import FigureCanvasSVG

        # Left to itself, `savefig` would draw everything twice to find the layout.
        FigureCanvasSVG(figure)
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
        figure.savefig(image := io.BytesIO(), format="svg", metadata={"Date": None})
        encoded = base64.b64encode(image.getvalue()).decode()
        return Picture(caption, f"data:image/svg+xml;base64,{encoded}")

    def pdf(self) -> bytes | None:
        """The file that its pictures name, if any does."""
        if not self._pages:
            return None
        from matplotlib.backends.backend_pdf import PdfPages

        with _drawing(), PdfPages(file := io.BytesIO(), metadata={"CreationDate": None}) as pdf:
            for figure in self._pages:
                pdf.savefig(figure)
        return file.getvalue()


@contextmanager
def _drawing() -> Iterator[None]:
    # The analysis has already warned about every number that is drawn.
    with warnings.catch_warnings(action="ignore"), default_settings():
        yield


def figures(fit: Fit, analysis: Analysis) -> str:
    """The plots of one fit, for its page."""
    # The inputs of a formula have units of their own.
    unit = "" if has_formula(fit.model) else analysis.settings.unit
    wanted = ((caption, partial(_in_unit, draw, unit)) for caption, draw in of_fit(fit, analysis))
    items = Album().pictures(wanted, (5, 4))
    return f'<div class="plots">\n{as_html([Section("", items)])}\n</div>'


def _in_unit(draw: Callable[..., Any], unit: str, ax: Axes) -> None:
    draw(ax=ax)
    for label in (ax.xaxis.label, ax.yaxis.label):
        if unit and label.get_text().startswith(("Strength", "Stress", "Value of")):
            label.set_text(f"{label.get_text()}, in {literal(unit)}")


def _with_bases(fit: Fit, analysis: Analysis, ax: Axes) -> None:
    plots.densities(fit, ax=ax)
    for (name, _, found, _), dashes in zip(analysis.bounds.values(), ("--", ":"), strict=False):
        if found is not None and isfinite(found.low):
            label = f"{name.removesuffix(' value')} = {found.low:.5g}"
            ax.axvline(found.low, color=RED, linestyle=dashes, label=label)
    ax.autoscale(axis="x")
    finish(ax, ax.get_xlabel(), ax.get_ylabel())


def of_fit(fit: Fit, analysis: Analysis) -> Wanted:
    """The plots that show one fit."""
    settings, solution = analysis.settings, fit._solution
    for role in list(fit.sizes)[:_MOST_SAMPLES]:
        block, labels = solution.named.roles[role], solution.likelihood.samples[role].labels
        for name in numeric_conditions(block)[:_MOST_SAMPLES]:
            draw = partial(plots.condition, fit, name, role, confidence_level=settings.level)
            yield f"Quantiles of {role} against {name}, and the bound in use.", draw
        if block._conditions and labels and labels.levels.max() < MOST_LINES:
            caption = f"Each level of {role}. If the law holds, each follows its own line."
            yield caption, partial(plots.levels, fit, role)
        if block._in_batches and labels:
            yield f"The values of {role} by batch.", partial(plots.batches, fit, role)
        for sheet in sheets(fit, role, settings.level, analysis.intervals.get("mle")):
            caption = f"Probability paper of {role}. A good fit follows the line."
            if sheet.is_ruled_out:
                caption = f"The data rule this family out for {role}, and no bound rests on it."
            yield caption, sheet.draw
    if isinstance(fit.model, StandbyChain):
        yield "The chance that each stage is the first to survive.", partial(plots.marginals, fit)
    elif not analysis.has_stress:
        yield "The fitted density, and the basis values.", partial(_with_bases, fit, analysis)
    else:
        yield "The fitted strength of the system, and its stress.", partial(plots.densities, fit)
    if any("shares" in topic.facts for topic in analysis.topics):
        yield "Each input's share at the design point.", partial(plots.shares, fit)
    for column in analysis.columns:
        if column.method == "posterior" and (found := column.estimates.get(RELIABILITY)):
            draw = partial(plots.posterior, column.estimator, confidence_level=settings.level)
            yield "The posterior distribution of R.", partial(draw, interval=str(found.interval))
