"""The design that reaches a target reliability."""

from standby._api.fit import Fit
from standby._api.models import UserModel
from standby._checks import Seed, choice, confidence, generator, probability
from standby._errors import InputError
from standby._progress import job
from standby._sizing.answer import Goal, Sizing, one_model, require_values
from standby._sizing.counts import size_count
from standby._sizing.designs import count_names
from standby._sizing.dials import dial_names
from standby._sizing.values import size_value


@job("Sizing")
def size(
    model: UserModel | Fit | str,
    target: float,
    *,
    vary: str | None = None,
    confidence_level: float | None = 0.95,
    interval: str | None = None,
    limit: int | None = None,
    rng: Seed = 0,
) -> Sizing:
    """The count, the safety factor or the value of one parameter at which R reaches a target.

    Parameters
    ----------
    model : model or str
        A model with known parameters, or its text. The one that varies may be left out. Given a
        `Fit`, it is the lower confidence bound on each design's R that must reach the target. The
        data keep the meaning that they had in the model that was fitted.
    target : float
        The reliability to reach, between 0 and 1.
    vary : str
        "n" for the outermost like members of the strength, "spares" for its cold spares, or the
        name of one such block. By default n if there is one. A chain varies its stages. "factor" is
        a multiplier on the whole strength. A parameter goes by its name, as in "unit.scale", and a
        fixed load is "stress". Under a bound it cannot be an estimated one.
    confidence_level : float
        That of the one-sided bound, for a `Fit`. None sizes by the estimate.
    interval : str
        The kind of bound, as in `Fit.reliability`.
    limit : int
        The largest count to try. By default 100,000 for n. For spares and stages it is 1,000, and
        the search ends sooner if more of them no longer help.
    rng : int
        The seed for a bootstrap bound.

    >>> sb.size("Parallel(Exponential(1), n=1) > Exponential(1)", 0.9)
    The smallest design that reaches R >= 0.9 has n = 9, where R = 0.90000.
    >>> sb.size("Weibull(4, 100) > 40", 0.999, vary="factor")
    The smallest factor on the strength that reaches R >= 0.999 is 2.2491. R rises with it.
    """
    target = probability("target", target, 0.999)
    level = None if confidence_level is None else confidence(confidence_level)
    if isinstance(model, Fit):
        if model._solution.batched:
            raise InputError("size takes the fit of one data set. Use fit, not fit_many.")
        if level is None:
            model._solution.require_estimates("Sizing with no confidence_level")
        fit, given = model, one_model(model._solution.named.given, "a model")
    else:
        fit, given = None, one_model(model, "a StressStrength, a StandbyChain or a Fit")
    if interval is not None and not (fit and level):
        raise InputError("interval needs a fit to data and a confidence_level. Leave it out.")
    # Every design gets the same random numbers, so that a simulated bound moves smoothly.
    seed = rng if isinstance(rng, int) else int(generator(rng).integers(2**53))
    goal, counts = Goal(target, fit, level, interval, seed), count_names(given)
    if vary is None or choice("vary", vary, dict.fromkeys(counts + dial_names(given))) in counts:
        if fit is None:
            require_values(given)
        return size_count(given, goal, vary, limit)
    if limit is not None:
        raise InputError(
            f"limit is the largest count to try, but {vary} is no count. Leave it out."
        )
    if fit and vary in fit._solution.named.central:
        given = given.at({vary: fit._solution.named.central[vary]})
    return size_value(given, goal, vary)
