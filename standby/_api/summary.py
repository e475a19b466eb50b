"""An analysis in words and tables."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from standby._api.analysis import Analysis, Bound, Column, Settings
from standby._api.conditions import condition_topics, in_use
from standby._api.fitted import Fitted
from standby._api.methods import METHODS
from standby._arrays import Floats
from standby._blocks.base import blocks_in
from standby._blocks.laws import conditions_of_use
from standby._document import Item, Literal, Section, Table, Text, as_html
from standby._mle.estimate import Estimate, figure
from standby._reliability.marginal import OfBlock
from standby._reliability.models import Unloaded
from standby._reliability.quantities import FAILURE, RELIABILITY
from standby._reliability.quantity import Quantity

_ERRORS_SHOWN = 5
#: Below this failure probability, R is a row of nines.
_HARD_TO_READ = 1e-5


def summarise(fit: Fitted, settings: Settings) -> Text:
    """What `Fit.summary` returns."""
    if fit._solution.batched:
        return Text._of(_batch(fit))
    if missing := _conditions_lacking(fit):
        start = Section("", [f"For quantities, give {' and '.join(missing)} with `at`."])
        laws = (topic.section for topic in condition_topics(fit))
        model = Section("Model", [Literal(repr(fit.model))])
        errors = fit.standard_errors if fit._solution.regularity.smooth.all() else None
        return Text._of([start, model, Section("Parameters", [_parameters(fit, errors)]), *laws])
    return Text._of(sections(Analysis(fit, settings)))


def _conditions_lacking(fit: Fitted) -> list[str]:
    return [name for name in fit.model._conditions if name not in conditions_of_use(fit.model)]


def glance(fit: Fitted) -> str:
    """A fit as a notebook shows it, with nothing that takes long to compute."""
    if fit._solution.batched:
        return as_html(_batch(fit))
    rows = [[name, figure(value)] for name, value in fit.params.items()]
    for name, values in _fitted_reliability(fit).items():
        rows.append([name, figure(float(values[0]), RELIABILITY.name)])
    if fit._candidates:
        rows.insert(0, ["Best family", fit._candidates[0].name])
    hint = "Call summary() for intervals, other estimators and checks of the fit."
    items: list[str | Literal | Table] = [Literal(repr(fit.model)), Table([["", "MLE"], *rows])]
    return as_html([Section("", [*items, hint])])


def sections(analysis: Analysis) -> list[Section]:
    """The whole of an analysis, with the answer first."""
    return [*answer(analysis), *premises(analysis), *details(analysis)]


def answer(analysis: Analysis) -> list[Section]:
    """The bounds, with what a command sets beside them, and then the estimate."""
    leading = [topic.section for topic in analysis.leading]
    items: list[Item] = [*dict.fromkeys(_bound(analysis, x) for x in analysis.bounds.values())]
    # What has no title of its own, such as a verdict, follows the headline at once.
    items[1:1] = (item for each in leading if not each.title for item in each.items)
    items += _reliability(analysis) if analysis.has_stress else _mean(analysis)
    items += in_use(analysis.fit)
    if analysis.comparison:
        items += analysis.comparison.sentence(), *analysis.comparison.cautions()
    items += (rejection := list(_rejection(analysis)))
    is_alarming = bool(rejection) or any(each.alarming for each in leading)
    return [Section("", items, is_alarming), *(each for each in leading if each.title)]


def premises(analysis: Analysis) -> list[Section]:
    """Any reason not to rely on the bounds, and what they rest on."""
    return [
        Section("Warnings", [f"- {each}" for each in analysis.cautions], alarming=True),
        Section("Model", [Literal(repr(analysis.fit.model))]),
        Section("Assumed", [f"- {each}" for each in _assumed(analysis)]),
    ]


def details(analysis: Analysis) -> list[Section]:
    """All that follows the answer and its premises."""
    of_best = f" of {analysis.comparison.candidates[0].name}" if analysis.comparison else ""
    table, has_any = _parameters(analysis.fit, analysis.standard_errors), analysis.fit.params
    return [
        Section("Data", [Literal(line) for line in analysis.sources]),
        Section("Candidates", analysis.comparison.items() if analysis.comparison else []),
        Section(f"Parameters{of_best}", [table, *_parameter_notes(analysis)] if has_any else []),
        Section("Estimates", [_estimates(analysis), *_estimate_notes(analysis)]),
        *(topic.section for topic in analysis.topics),
        Section(f"Fit checks{of_best}", list(_checks(analysis)), alarming=analysis.is_rejected),
    ]


def title(method: str) -> str:
    """A method's name in a heading."""
    return METHODS[method].title


def percent(level: float | None) -> str:
    """A confidence level, as in 95%."""
    return f"{100 * (level or 0):.10g}%"


def measure(value: float, analysis: Analysis, exactly: bool = False) -> str:
    """A strength or a load, with any unit."""
    return f"{value:.{15 if exactly else 5}g} {analysis.settings.unit}".rstrip()


def load_in_words(analysis: Analysis) -> str:
    """As in "a load of 250 MPa", or nothing if the stress is not one number."""
    stage, *others = analysis.fit.model._stages
    if others or not stage.stress._is_fixed:
        return ""
    return f"a load of {measure(stage.stress.value, analysis, exactly=True)}"


def _rejection(analysis: Analysis) -> Iterator[str]:
    if analysis.is_rejected and METHODS[analysis.bounding.method].parametric:
        what = "The best candidate" if analysis.comparison else "The model"
        rejected = f"{what} is rejected by the fit checks below, so do not rely on"
        if analysis.comparison and (sound := analysis.comparison.not_rejected):
            yield f"{rejected} the estimate. The bound also allows for {sound}, which passed."
        else:
            yield f"{rejected} these figures."


def _assumed(analysis: Analysis) -> Iterator[str]:
    fit, method = analysis.fit, METHODS[analysis.bounding.method]
    if not (method.parametric and fit.params):
        yield "No family of distributions is assumed."
    elif analysis.comparison and analysis.bounding.method == "mle":
        yield "One of the candidates that are kept is the true family, in its tails too."
    else:
        yield "The distributions are of the families that were fitted, in their tails too."
    if method.is_bayesian:
        yield f"The bound rests on {analysis.prior}."
    if batches := fit._solution.regularity.batches:
        yield "The batches are a random sample, and every figure is for an item from a new one."
    else:
        yield "The specimens are independent, and stand for the items in service."
    if any(len(node._children) * node._copies > 1 for node in blocks_in(fit.model)):
        yield f"The parts vary independently{', but for a batch that they share' * bool(batches)}."
    if analysis.has_stress and not any(x.stress._is_fixed or x.copula for x in fit.model._stages):
        yield "The stress is independent of the strength."


def _bound(analysis: Analysis, bound: Bound) -> str:
    if (found := bound.found) is None:
        return f"There is no {bound.name}. {bound.why_none}"
    level, source = percent(found.confidence_level), _source(found, found.interval)
    is_credible = METHODS[found.estimator].is_bayesian
    if not isinstance(bound.quantity, OfBlock):
        sense, low = "credible" if is_credible else "confidence", figure(found.low, found.quantity)
        return f"The {level} lower {sense} bound on R is {low} ({source})."
    return (
        f"The {bound.name} is {measure(found.low, analysis)}: with {level} "
        f"{'credibility' if is_credible else 'confidence'}, {percent(1 - (bound.quantity.q or 0))} "
        f"of values exceed it ({source})."
    )


def _mean(analysis: Analysis) -> Iterator[str]:
    if found := analysis.columns[0].estimates.get(analysis.quantities["mean"]):
        value, method = measure(found.value, analysis), _source(found, found.interval)
        yield f"The {found.quantity} is estimated as {value}{_with_limits(found)} ({method})."


def _reliability(analysis: Analysis) -> Iterator[str]:
    found = analysis.answer
    limits = "" if found is analysis.bounds["lower_bound"].found else _with_limits(found)
    yield (
        f"R = {figure(found.value, found.quantity)} is the estimated "
        f"probability that the system survives {load_in_words(analysis) or 'its stress'}"
        f"{limits} ({_source(found)})."
    )
    failure = analysis.columns[0].estimates.get(FAILURE)
    if failure is not None and 0 < failure.value < _HARD_TO_READ:
        yield f"The failure probability is {figure(failure.value)}{_with_limits(failure)}."


def _with_limits(found: Estimate) -> str:
    return "" if found.low is None else f", with a {_kind(found)} of {_limits(found)}"


def _source(estimate: Estimate, interval: str | None = None) -> str:
    premise = estimate.assuming and f"assuming {estimate.assuming}"
    name = title(estimate.estimator) + (f" under {estimate.loss!r}" if estimate.loss else "")
    return ", ".join(filter(None, [name, interval, premise]))


def _kind(estimate: Estimate) -> str:
    side = "interval" if estimate.bound == "two-sided" else f"{estimate.bound} bound"
    return f"{percent(estimate.confidence_level)} {side}"


def _limits(estimate: Estimate) -> str:
    low, high = (figure(each, estimate.quantity) for each in (estimate.low, estimate.high))
    return {"lower": low, "upper": high}.get(estimate.bound, f"{low} to {high}")


def _parameter(value: float, error: float | None) -> str:
    """Four decimals or five figures, and more of them if the value is known that well."""
    figures = int(np.log10(abs(value) / error)) + 2 if value and error and error < np.inf else 0
    if 0.01 <= abs(value) < 10 and figures <= 5 + np.floor(np.log10(abs(value))):
        return f"{value:.4f}"
    return f"{value:.{min(max(5, figures), 16)}g}"


def _error(value: float) -> str:
    return f"{value:#.3g}".removesuffix(".") if value < 999 else figure(float(f"{value:.3g}"))


def _parameters(fit: Fitted, errors: Any) -> Table:
    rows = [
        [name, _parameter(value, errors and errors[name]), _error(errors[name]) if errors else "-"]
        for name, value in fit.params.items()
    ]
    return Table([["", "MLE", "Standard error"], *rows])


def _dependence_notes(analysis: Analysis) -> Iterator[str]:
    solution = analysis.fit._solution
    for name, tau in analysis.kendall_tau.items():
        yield f"Kendall's tau is {tau:.4f}, from {name}."
    for term in (terms := solution.likelihood.terms):
        yield from term.notes(solution.likelihood.samples)
    if solution.named.dependent and len(terms) == len(solution.likelihood.samples):
        yield "The copula is known, so the samples are taken as separate tests, and not as pairs."


def _parameter_notes(analysis: Analysis) -> Iterator[str]:
    fit, solution = analysis.fit, analysis.fit._solution
    yield from _dependence_notes(analysis)
    yield f"The log-likelihood is {fit.log_likelihood:.4f}."
    if not analysis.has_stress:
        yield (
            f"AIC is {fit.aic:.2f}, AICc {fit.aicc:.2f} and BIC {fit.bic:.2f}, with "
            f"n = {fit._items:,.0f}. Among fits to the same data, the least is the best."
        )
    if analysis.why_no_errors:
        yield f"There are no standard errors. {analysis.why_no_errors}"
    for symmetry in solution.likelihood.symmetries:
        yield from symmetry.notes(solution.theta)
    if "unit" in analysis.fit.sizes and solution.named.unit_is_system:
        yield "In this model each value of unit is the strength of a whole system."


def _estimates(analysis: Analysis) -> Table:
    rows = [["", *(title(column.method) for column in analysis.columns)]]
    for quantity in analysis.quantities.values():
        found = [column.estimates.get(quantity) for column in analysis.columns]
        rows.append([_heading(quantity), *map(_value, found)])
        if not quantity.complement_of and any(each and each.se is not None for each in found):
            errors = (_error(e.se) if e and e.se is not None else "" for e in found)
            rows.append(["  standard error", *errors])
        if limited := [each for each in found if each and each.low is not None]:
            limits = (_limits(each) if each in limited and each else "" for each in found)
            rows.append([f"  {_kind(limited[0])}", *limits])
    kinds = [_interval_names(column) for column in analysis.columns]
    return Table([*rows, ["Kind of interval", *kinds]] if any(kinds) else rows)


def _heading(quantity: Quantity) -> str:
    if isinstance(quantity, OfBlock):
        return quantity.heading
    return quantity.name.replace("_", " ").capitalize() + " R" * (quantity is RELIABILITY)


def _value(estimate: Estimate | None) -> str:
    if estimate is None:
        return "-"
    return figure(estimate.value, estimate.quantity) + " (!)" * bool(estimate.doubtful)


def _interval_names(column: Column) -> str:
    names = (each.interval for each in column.estimates.values())
    return "; ".join(dict.fromkeys(filter(None, names)))


def _estimate_notes(analysis: Analysis) -> Iterator[str]:
    if any(each.doubtful for column in analysis.columns for each in column.estimates.values()):
        yield "(!) marks a figure that has a warning."
    aside = (x for x in dict.fromkeys(analysis.doubts) if str(x) not in analysis.cautions)
    yield from dict.fromkeys(f"- {title(x.method)} (!): {x}" for x in aside if x.method)
    if any(column.estimates and METHODS[column.method].is_bayesian for column in analysis.columns):
        if loss := analysis.settings.loss:
            yield (
                f"Bayes estimates minimise the expected loss {loss!r} under {analysis.prior}. "
                "The loss applies to each row on its own, and changes no interval."
            )
        else:
            yield f"Bayes estimates are posterior means under {analysis.prior}."
    found = [each for column in analysis.columns for each in column.estimates.values()]
    resting = {title(each.estimator): each.assuming for each in found if each.assuming}
    if resting and analysis.comparison:
        premise = next(iter(resting.values()))
        yield f"The figures under {' and '.join(resting)} assume {premise}, the best candidate."
    for column in analysis.columns:
        if column.estimates:
            yield from column.estimator._notes()
        by_reason: dict[str, Quantity] = {}
        for quantity, reason in column.reasons.items():
            by_reason.setdefault(reason, quantity)
        for reason, quantity in by_reason.items():
            what = f", for {quantity.label}" if column.estimates else ""
            yield f"- {title(column.method)}{what}: {reason}"


def _checks(analysis: Analysis) -> Iterator[str | Table]:
    if analysis.checks is None:
        yield f"The fit was not checked. {analysis.why_no_checks}"
        return
    rows = [["p-values", "Kolmogorov-Smirnov", "Anderson-Darling", "Cramer-von Mises"]]
    for role, tests in analysis.checks.items():
        rows.append([role, *(f"{test.pvalue:.3f}" for test in (tests.ks, tests.ad, tests.cvm))])
    yield Table(rows)
    yield f"The p-values allow for the fitted parameters. {analysis.checks.verdict}"
    if analysis.kendall_tau:
        yield "These check each sample's own distribution, and not the choice of copula."
    for role, tests in analysis.checks.items():
        if tests.failed:
            yield f"For {role}, {tests.failed:,} simulated data sets had no fit and were left out."


def _fitted_reliability(fit: Fitted) -> dict[str, Floats]:
    """R for each good row under its heading, if the model has one."""
    if isinstance(fit.model, Unloaded) or _conditions_lacking(fit):
        return {}
    return {"R": np.atleast_1d(fit._value(RELIABILITY))[np.atleast_1d(fit.ok)]}


def _batch(fit: Fitted) -> list[Section]:
    """The spread of the estimates over the data sets of `fit_many`."""
    count, good = len(fit.ok), int(fit.ok.sum())
    rows = [["", "Mean", "SD", "Smallest", "Median", "Largest"]]
    if good:
        # Rows may differ in their best family, and so in what a parameter's name means.
        params = {} if fit._candidates else fit.params
        columns = {name: values[fit.ok] for name, values in params.items()}
        for name, values in (columns | _fitted_reliability(fit)).items():
            kind = RELIABILITY.name if name == "R" else ""
            # A data set with no failure may have an infinite estimate.
            spread = _error(values.std(ddof=1)) if good > 1 and np.isfinite(values).all() else "-"
            ranks = values.min(), np.median(values), values.max()
            ranked = (figure(float(each), kind) for each in ranks)
            rows.append([name, figure(float(values.mean()), kind), spread, *ranked])
    failures = [f"- Row {row}: {why}" for row, why in list(fit.errors.items())[:_ERRORS_SHOWN]]
    if count - good > _ERRORS_SHOWN:
        failures.append(f"The other {count - good - _ERRORS_SHOWN:,} are in `errors`.")
    return [
        Section("", [f"{good:,} of {count:,} data sets were fitted."]),
        Section("Model", [Literal(repr(fit.model))]),
        Section("MLE over the data sets", [Table(rows)] if rows[1:] else []),
        Section("Candidates", fit._candidates._items() if fit._candidates else []),
        Section("Not fitted", failures, alarming=True),
    ]
