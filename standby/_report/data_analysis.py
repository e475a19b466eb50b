"""One data set, analysed by the methods of a study."""

from collections.abc import Iterator, Sequence

from standby._api.analysis import Analysis, Settings
from standby._api.fit import Fit
from standby._api.summary import details, percent
from standby._document import Section, Table
from standby._errors import Doubt, EstimationError, InputError, collecting_warnings, warn
from standby._mle.estimate import Estimate, figure
from standby._reliability.quantities import QUANTITIES
from standby._studies.design import Design
from standby._studies.methods import PARTS, Built, Entrant


class DataAnalysis:
    """The summary of a fit, with a design's methods in place of the usual ones."""

    def __init__(
        self, fit: Fit, design: Design, sources: Sequence[str], earlier_warnings: Sequence[Doubt]
    ) -> None:
        self.fit, self._design, self._built = fit, design, Built()
        settings = Settings(["mle"], level=design.request.level, rng=design.seed)
        self.of_mle = Analysis(fit, settings, sources, earlier_warnings)
        self._notes: list[str] = []
        estimates = [self._estimates(name) for name in design.truth]
        self.sections = list[Section]()
        for section in details(self.of_mle):
            self.sections += estimates if section.title == "Estimates" else [section]
        self.sections.append(Section("Warnings", [f"- {x}" for x in self.of_mle.warnings], True))

    @property
    def warnings(self) -> list[str]:
        """All that the sections give as a reason for doubt."""
        checks = self.of_mle.checks
        rejection = [checks.verdict] if checks and self.of_mle.is_rejected else []
        return [*self.of_mle.warnings, *self._notes, *rejection]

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
        return Section(f"Estimates of {QUANTITIES[quantity].label}", [table, *notes])

    def _estimate(self, method: Entrant, quantity: str) -> Estimate:
        if method.method == PARTS:
            raise InputError("Only simulated values have known parts.")
        return method.estimator(self.fit, [self._design.seed], self._built)(quantity)


def _cells(found: Estimate, ends: Sequence[str]) -> Iterator[str]:
    yield figure(found.value, found.quantity) + " (!)" * bool(found.doubtful)
    yield "" if found.se is None else f"{found.se:.3g}"
    for limit in (found.low if end == "lower" else found.high for end in ends):
        yield "" if limit is None else figure(limit, found.quantity)
    yield ", ".join(filter(None, [found.interval, found.assuming and f"assuming {found.assuming}"]))
