"""Whether a bound shows a required R, and what would show it if it does not."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, Context

import numpy as np
from scipy import special

from standby._api.analysis import Analysis
from standby._api.candidates import listed
from standby._api.fit import Fit
from standby._api.summary import load_in_words, measure
from standby._document import Section, Table, Topic
from standby._errors import EstimationError, InputError, collecting_warnings
from standby._mle.estimate import figure
from standby._reliability.quantities import RELIABILITY
from standby._sizing.answer import beside_target, claim, reaches
from standby._sizing.search import size

#: The least chance of success for a test that is proposed. A small sample makes it err high.
_POWER = 0.8


def is_shown(low: float | None, required: float) -> bool:
    """Whether there is a bound, and it reaches what is required."""
    return low is not None and reaches(low, required)


def verdict(analysis: Analysis, required: float) -> Topic:
    """One sentence, to follow the bound."""
    found = analysis.bounds["lower_bound"].found
    shown, load = is_shown(found and found.low, required), load_in_words(analysis)
    words = f"The requirement {claim(required, None)} {load and f'at {load} '}is "
    if found is None:
        words += "NOT SHOWN, since there is no bound."
    elif not shown:
        words += f"NOT SHOWN: the bound, {beside_target(found.low, required)}, falls short."
    else:
        is_doubted = analysis.cautions or analysis.is_rejected
        words += "SHOWN, subject to the warnings below." if is_doubted else "SHOWN."
    facts = {"verdict": {"required": required, "shown": shown}}
    return Topic(Section("", [words], alarming=not shown), facts)


def at_loads(analysis: Analysis, fits: Mapping[float, Fit], required: float | None) -> Topic:
    """R and its bound at each load."""
    rows, facts = [["Load", "R", "Lower bound", "Requirement" * bool(required)]], []
    for load, fit in fits.items():
        own = analysis.bounds["lower_bound"].found
        found = own if fit is analysis.fit else analysis.bound_of(fit)
        low = found and found.low
        facts.append({"load": load, "lower_bound": found and found.to_dict()})
        numbers = (figure(x, RELIABILITY.name) or "-" for x in (found and found.value, low))
        shown = "" if required is None else "shown" if is_shown(low, required) else "NOT shown"
        rows.append([measure(load, analysis, exactly=True), *numbers, shown])
    return Topic(Section("At each load", [Table(rows)]), {"loads": facts})


def remedies(analysis: Analysis, fit: Fit, required: float) -> Topic:
    """The stronger part, and the larger test, that would show it."""
    (factor, stronger), (sizes, larger) = (f(analysis, fit, required) for f in (_factor, _sizes))
    section = Section("What would show it", [f"- {stronger}", f"- {larger}"])
    return Topic(section, {"remedies": {"factor": factor, "sizes": sizes}})


def _factor(analysis: Analysis, fit: Fit, required: float) -> tuple[float | None, str]:
    level, interval = analysis.settings.level, analysis.intervals.get("mle")
    rng = analysis.settings.rng
    try:
        with collecting_warnings() as heard:
            found = size(
                fit, required, vary="factor", confidence_level=level, interval=interval, rng=rng
            )
    except (EstimationError, InputError) as error:
        return None, f"No factor on the strength can be given. {error}"
    if found.value is None:
        best = figure(found.lower_bound, RELIABILITY.name)
        return None, f"No factor on the strength would: at best the bound is {best}."
    factor = Context(4, ROUND_CEILING).create_decimal(found.value)
    whose = ", by the MLE's bound" * (analysis.bounding.method != "mle")
    doubt = "".join(f" {each}" for each in heard[:1] if str(each) not in analysis.warnings)
    return found.value, f"A strength {factor:g} times as great, all else equal{whose}.{doubt}"


def _sizes(analysis: Analysis, fit: Fit, required: float) -> tuple[dict[str, int] | None, str]:
    """On the scale of normal scores, a bound lies below its estimate by a constant over √n."""
    found, compared = analysis.bounds["lower_bound"].found, analysis.comparison
    assert found is not None
    if found.value <= required:
        return None, "No number of specimens would, since the estimate itself falls short."
    rivals = {"": (found.value, found.low)}
    if compared and not found.assuming:
        own = {x: bounds.get("lower_bound", 0) for x, bounds in compared.bounds.items() if x.kept}
        rivals = {x.name: (x.reliability, low) for x, low in own.items()}
    (z, low), goal = special.ndtri([*rivals.values()]).T, special.ndtri(required)
    reach = 1 + special.ndtri(_POWER) / special.ndtri(analysis.settings.level)
    how = "which is likely to succeed if the estimate is true"
    with np.errstate(all="ignore"):
        ratio = np.max((reach * (1 + (goal - low) / (z - goal)))[z > goal], initial=0) ** 2
        if fit._solution.regularity.no_peak[0]:
            ratio, how = np.log(found.low) / np.log(required), "if again none fails"
    if not 1 < ratio < np.inf:
        return None, "For the number of specimens, see `standby sample-size`."
    if short := [name for name, (value, _) in rivals.items() if value <= required]:
        how += f". It must also rule out {listed(short)}, under which the estimate falls short"
    sizes = {role: int(np.ceil(n * ratio)) for role, n in fit.sizes.items()}
    counts = " and ".join(f"{n:,} values of {role}" for role, n in sizes.items())
    alike = ", in batches of the same size" * bool(fit._solution.regularity.batches)
    return sizes, f"A like test of roughly {counts}{alike}, {how}."
