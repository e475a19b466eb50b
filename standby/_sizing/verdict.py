"""Whether a bound shows a required R, and what would show it if it does not."""

from collections.abc import Iterator, Mapping
from decimal import ROUND_CEILING, Context
from functools import partial

import numpy as np
from scipy import special

from standby._api.analysis import Analysis
from standby._api.candidates import listed
from standby._api.fit import Fit
from standby._api.methods import METHODS
from standby._api.summary import load_in_words, measure
from standby._document import Section, Table, Topic
from standby._errors import EstimationError, InputError, collecting_warnings
from standby._mle.estimate import Estimate, figure
from standby._reliability.quantities import RELIABILITY
from standby._sizing.answer import beside_target, claim, reaches
from standby._sizing.search import size

#: The least chance of success for a test that is proposed. A small sample makes it err high.
_POWER = 0.8


def verdict(
    analysis: Analysis, fit: Fit, required: float | None, has_remedies: bool
) -> Iterator[Topic]:
    """A sentence to follow the bound, and the stronger part or larger test that it may call for."""
    if required is None:
        return
    found, load = analysis.bounds["lower_bound"].found, load_in_words(analysis)
    if found is None:
        shown, words = False, "NOT SHOWN, since there is no bound"
    elif shown := reaches(found.low, required):
        is_doubted = analysis.cautions or analysis.is_rejected
        words = "SHOWN, subject to the doubts below" if is_doubted else "SHOWN"
    else:
        words = f"NOT SHOWN: the bound, {beside_target(found.low, required)}, falls short"
    words = f"The requirement {claim(required, None)} {load and f'at {load} '}is {words}."
    facts = {"required": required, "shown": shown}
    yield Topic(Section("", [words], alarming=not shown), {"verdict": facts})
    if found and has_remedies and not shown:
        factor, stronger = _factor(analysis, fit, required)
        sizes, larger = _sizes(analysis, found, required)
        section = Section("What would show it", [f"- {stronger}", f"- {larger}"])
        yield Topic(section, {"remedies": {"factor": factor, "sizes": sizes}})


def at_loads(
    analysis: Analysis, lesser: Mapping[float, Fit], required: float | None
) -> Iterator[Topic]:
    """R and its bound at each of the lesser loads, and at its own."""
    bounds = {load: analysis.bound_of(fit) for load, fit in lesser.items()}
    if not bounds:
        return
    bounds[analysis.fit.model.stress.value] = analysis.bounds["lower_bound"].found
    rows = [["Load", "R", "Lower bound", "Requirement" * bool(required)]]
    for load, x in bounds.items():
        numbers = [figure(each, RELIABILITY.name) for each in (x.value, x.low)] if x else ["-"] * 2
        shown = "" if not required else "shown" if x and reaches(x.low, required) else "NOT shown"
        rows.append([measure(load, analysis, exactly=True), *numbers, shown])
    facts = [{"load": load, "lower_bound": x and x.to_dict()} for load, x in bounds.items()]
    yield Topic(Section("At each load", [Table(rows)]), {"loads": facts})


def _factor(analysis: Analysis, fit: Fit, required: float) -> tuple[float | None, str]:
    settings, interval = analysis.settings, analysis.intervals.get("mle")
    search = partial(size, confidence_level=settings.level, interval=interval, rng=settings.rng)
    try:
        with collecting_warnings() as heard:
            found = search(fit, required, vary="factor")
    except (EstimationError, InputError) as error:
        return None, f"No factor on the strength can be given. {error}"
    if found.value is None:
        best = figure(found.lower_bound, RELIABILITY.name)
        return None, f"No factor on the strength would: at best the bound is {best}."
    factor = Context(4, ROUND_CEILING).create_decimal(found.value)
    whose = ", by the MLE's bound" * (analysis.bounding.method != "mle")
    doubt = "".join(f" {each}" for each in heard[:1] if str(each) not in analysis.warnings)
    return found.value, f"A strength {factor:g} times as great, all else equal{whose}.{doubt}"


def _sizes(analysis: Analysis, found: Estimate, required: float) -> tuple[object, str]:
    """On the scale of normal scores, a bound lies below its estimate by a constant over √n."""
    fit, compared = analysis.fit, analysis.comparison
    is_parametric = METHODS[found.estimator].parametric
    if found.value <= required:
        return None, "No number of specimens would, since the estimate itself falls short."
    rivals = {"": (found.value, found.low)}
    if compared and found.estimator == "mle":
        own = {x: bounds.get("lower_bound", 0) for x, bounds in compared.bounds.items() if x.kept}
        rivals = {x.name: (x.reliability, low) for x, low in own.items()}
    (z, low), goal = special.ndtri([*rivals.values()]).T, special.ndtri(required)
    reach = 1 + special.ndtri(_POWER) / special.ndtri(analysis.settings.level)
    how = "which is likely to succeed if the estimate is true"
    with np.errstate(all="ignore"):
        ratio = np.max((reach * (1 + (goal - low) / (z - goal)))[z > goal], initial=0) ** 2
        if fit._solution.regularity.no_peak[0] or (found.value == 1 and not is_parametric):
            ratio, how = np.log(found.low) / np.log(required), "if again none fails"
    if not 1 < ratio < np.inf:
        return None, "For the number of specimens, see `standby sample-size`."
    if short := [name for name, (value, _) in rivals.items() if value <= required]:
        how += f". It must also rule out {listed(short)}, under which the estimate falls short"
    sizes = {role: int(np.ceil(n * ratio)) for role, n in fit.sizes.items()}
    counts = " and ".join(f"{n:,} values of {role}" for role, n in sizes.items())
    alike = ", in batches of the same size" * bool(fit._solution.regularity.batches)
    return sizes, f"A like test of roughly {counts}{alike}, {how}."
