"""Run studies, here or on an executor."""

from collections import defaultdict
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

from standby._api.models import UserModel
from standby._bayes.priors import PriorLike
from standby._checks import Seed
from standby._data.plan import StatedPlan
from standby._errors import warn
from standby._progress import job, steps
from standby._studies.design import Design, run_task
from standby._studies.executors import checked_executor, in_order
from standby._studies.outcomes import Outcome, Outcomes
from standby._studies.performance import assess
from standby._studies.study import Study


@job("Study")
def simulate(
    model: UserModel,
    sizes: Mapping[str, int | StatedPlan],
    methods: str | Sequence[str] | Mapping[str, Mapping[str, Any]] = ("mle",),
    interval: str | Mapping[str, str | None] | None = None,
    prior: PriorLike = None,
    replications: int = 2500,
    rng: Seed = 1,
    executor: Executor | None = None,
    *,
    quantities: str | Sequence[str] | None = None,
    confidence_level: float = 0.95,
    bound: str = "two-sided",
    fit: UserModel | None = None,
    options: Mapping[str, Mapping[str, Any]] | None = None,
) -> Study:
    """Draw data sets from a model with known parameters, and see how well estimators do on them.

    Parameters
    ----------
    model : StressStrength or StandbyChain
        The truth, with every parameter known.
    sizes : dict
        By role, the number of values or a plan, as in {"unit": plans.TypeII(20, 5), "stress": 20}.
    methods : sequence or dict, optional
        Some of "mle", "mle-parts", "lindley", "tierney-kadane", "posterior", "mcmc", "umvue",
        "nonparametric" and the methods of `fit_by`. All see the same draws, and "mle-parts" sees
        the parts that made up each value. To run one method several times, give a dict of options
        by label, as in {"mle": {}, "lindley, LINEX 1": {"loss": Linex(1)}}. A label starts with
        its method and a comma, or else has "method" among its options.
    interval : str or dict, optional
        A dict by method, or one name for the methods that have it. The others use their default.
    quantities : sequence of str, optional
        Some of "reliability", "failure_probability", "mean_remaining_strength" and the names of
        parameters, as "unit.shape". By default the first, and the third wherever it is defined.
    fit : model, optional
        The model with unknowns, to tie parameters, keep one known or assume the wrong family. By
        default every parameter of a family on which a sample bears is estimated.
    options : dict, optional
        A method's own arguments, as in {"lindley": {"about": "mode"}}.

    >>> model = sb.StressStrength(sb.Exponential(1), sb.Exponential(3))
    >>> study = sb.simulate(model, sizes={"unit": 10, "stress": 10}, interval="exact")
    >>> abs(study["mle"].coverage - 0.95) < 3 * study["mle"].coverage_se
    True
    """
    executor = checked_executor(executor)
    design = Design(
        *(model, sizes, methods, interval, prior, replications, rng),
        quantities=quantities,
        confidence_level=confidence_level,
        bound=bound,
        fit=fit,
        options=options,
    )
    (study,) = run_designs([design], executor)
    warn_of_failures([study])
    return study


def run_designs(
    designs: Sequence[Design], executor: Executor | None
) -> Generator[Study, None, None]:
    """Each design's study, in order and as soon as it is finished."""
    tasks = (task for design in designs for task in design.tasks())
    with closing(in_order(run_task, tasks, executor)) as results:
        for design in steps(designs, lambda each: each.replications * len(each.methods)):
            pieces = defaultdict[tuple[str, str], list[Outcome]](list)
            for _ in steps(design.tasks(), lambda task: task.size):
                for key, outcome in next(results).items():
                    pieces[key].append(outcome)
            yield _study(design, {key: Outcome.joined(pieces.pop(key)) for key in list(pieces)})


def _study(design: Design, outcomes: Outcomes) -> Study:
    names = [method.name for method in design.methods]
    likeliest = (method.name for method in design.methods if method.method == "mle")
    baseline = "mle" if "mle" in names else next(likeliest, names[0])
    performances = [
        assess(name, each, design.truth[each], outcomes[name, each], outcomes.get((baseline, each)))
        for each in design.quantities
        for name in names
        if (name, each) in outcomes
    ]
    undefined = defaultdict[str, dict[str, str]](dict)
    for (name, quantity), reason in design.undefined.items():
        undefined[name][quantity] = reason
    return Study(
        model=repr(design.model),
        fit=repr(design.fitted),
        sizes=design.sizes,
        seed=design.seed,
        confidence_level=design.request.level,
        bound=design.request.bound,
        baseline=baseline,
        performances=tuple(performances),
        undefined=dict(undefined),
    )


def warn_of_failures(studies: Sequence[Study]) -> None:
    """One warning for all the replicates that had no answer."""
    worst = max((each for study in studies for each in study.performances), key=lambda p: p.failed)
    if worst.failed:
        warn(
            f"Some replicates had no answer, and the figures leave them out: as many as "
            f"{worst.failed:,} of {worst.replications:,}, for {worst.method}. See `failed` and "
            f"`failures`. The commonest reason: {next(iter(worst.failures))}"
        )
