"""One data set, analysed by the methods of a study."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from standby._api.analysis import Analysis, Settings
from standby._api.fit import Fit
from standby._api.fitted import Fitted
from standby._api.models import OneSample
from standby._api.summary import details, percent
from standby._blocks.auto import Auto, has_auto
from standby._document import Item, Section, Table
from standby._errors import Doubt, EstimationError, InputError, collecting_warnings, warn
from standby._files import Data
from standby._mle.estimate import Estimate, figure
from standby._report.samples import statistics
from standby._studies.design import Design
from standby._studies.methods import PARTS, Built, Entrant
from standby._studies.performance import label_of

_REFITS = 199


class DataAnalysis:
    """The summary of a fit, with a design's methods in place of the usual ones."""

    def __init__(self, fit: Fit, design: Design, data: Data, earlier: Sequence[Doubt]) -> None:
        self.fit, self._design, self._built, self._notes = fit, design, Built(), list[str]()
        settings = Settings(["mle"], level=design.request.level, rng=design.seed)
        self.of_mle = Analysis(fit, settings, data.sources, earlier)
        source, *others = details(self.of_mle)
        samples = fit._solution.likelihood.samples
        sections = [Section("Samples", [*source.items, *statistics(samples)])]
        sections += (self._rivals(role, data[role]) for role in samples if not has_auto(fit.model))
        for each in others:
            sections += map(self._estimates, design.truth) if each.title == "Estimates" else [each]
        self.sections = [replace(s, items=[_captioned(x, s) for x in s.items]) for s in sections]

    @property
    def warnings(self) -> list[str]:
        """All that the sections give as a reason for doubt."""
        checks = self.of_mle.checks
        rejection = [checks.verdict] if checks and self.of_mle.is_rejected else []
        return [*self.of_mle.warnings, *self._notes, *rejection]

    def _rivals(self, role: str, given: object) -> Section:
        """A sample's own family beside the usual ones, each fitted to it alone."""
        title, solution = f"Rival families for {role}", self.fit._solution
        rows = [["family", "MLE (standard error)", "log L", "AIC", "BIC", "KS", "p-value"]]
        try:
            solution.likelihood.require_random_samples("A comparison of families", "")
            with collecting_warnings():
                either: Any = OneSample(Auto(solution.named.roles[role], Auto())).fit(unit=given)
                fits = {each.name: each.fit for each in either.candidates if each.fit}
                for name, fit in sorted(fits.items(), key=lambda pair: pair[1].aic):
                    rows.append([name.partition("(")[0], *_scores(fit, self._design.seed)])
        except (InputError, EstimationError) as error:
            return Section(title, [f"Left out. {error}"])
        caption = f"{title}. Each is fitted to that sample alone. Bold marks the least AIC."
        note = f"The Kolmogorov-Smirnov p-values rest on {_REFITS} refits of simulated samples."
        return Section(title, [Table(rows, "llr", caption=caption, bold=[(1, 3)]), note])

    def _estimates(self, quantity: str) -> Section:
        request, notes = self._design.request, list[str]()
        ends = [end for end in ("lower", "upper") if request.bound in (end, "two-sided")]
        limits = [f"{percent(request.level)} {end}" for end in ends]
        rows = [["method", "estimate", "standard error", *limits, "interval"]]
        for method in self._design.methods:
            with collecting_warnings() as heard:
                try:
                    cells = list(_cells(self._estimate(method, quantity), ends))
                except (InputError, EstimationError) as error:
                    cells = ["-", *[""] * (len(ends) + 2)]
                    warn(str(error))
            rows.append([method.name, *cells])
            notes += (f"{method.name}: {message}" for message in dict.fromkeys(heard))
        self._notes += notes
        table = Table(rows, "l" + "r" * (len(ends) + 2) + "l")
        return Section(f"Estimates of {label_of(quantity)} from the data", [table, *notes])

    def _estimate(self, method: Entrant, quantity: str) -> Estimate:
        if method.method == PARTS:
            raise InputError("Only simulated values have known parts.")
        return method.estimator(self.fit, [self._design.seed], self._built)(quantity)


def _captioned(item: Item, section: Section) -> Item:
    is_bare = isinstance(item, Table) and not item.caption
    return replace(item, caption=f"{section.title}.") if is_bare else item  # type: ignore[type-var]


def _scores(fit: Fitted, seed: int) -> Iterator[str]:
    errors, test = dict[str, str](), ["-", "-"]
    with suppress(EstimationError):
        errors = {name: f" ({error:.3g})" for name, error in fit.standard_errors.items()}
        ks = fit.goodness_of_fit(replications=_REFITS, rng=seed)["unit"].ks
        test = [f"{ks.statistic:.3f}", f"{ks.pvalue:.3f}"]
    found = (f"{n.rpartition('.')[2]} {x:.4g}{errors.get(n, '')}" for n, x in fit.params.items())
    yield from [
        ", ".join(found),
        *(f"{x:.2f}" for x in (fit.log_likelihood, fit.aic, fit.bic)),
        *test,
    ]


def _cells(found: Estimate, ends: Sequence[str]) -> Iterator[str]:
    yield figure(found.value, found.quantity) + " (!)" * bool(found.doubtful)
    yield "" if found.se is None else f"{found.se:.3g}"
    for limit in (found.low if end == "lower" else found.high for end in ends):
        yield "" if limit is None else figure(limit, found.quantity)
    yield ", ".join(filter(None, [found.interval, found.assuming and f"assuming {found.assuming}"]))
