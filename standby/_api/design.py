"""What a designer reads of a model with a formula: the design point, and where the doubt lies."""

from collections.abc import Iterator

import numpy as np

from standby._api.fitted import Fitted
from standby._blocks.base import blocks_in
from standby._document import Item, Section, Table, Topic
from standby._errors import EstimationError
from standby._mle.estimate import figure
from standby._numerics.accuracy import computing
from standby._reliability.design_point import design_point
from standby._reliability.models import Model, Stage
from standby._reliability.quantities import RELIABILITY

#: The characters in a bar for a share of 1.
_BAR = 30


def has_formula(model: Model) -> bool:
    """Whether it is one stage with a formula of random inputs in it."""
    return isinstance(model, Stage) and any(each._variables for each in blocks_in(model))


def of_inputs(model: Model) -> Topic:
    """The design point of a stage whose parameters are known, and each input's share."""
    try:
        found = design_point(*model._stages)
    except EstimationError as error:
        return Topic(Section("Design point", [str(error)]), {})
    rows = [[name, figure(found.values[name]), *bar] for name, *bar in _bars(found.shares)]
    items: list[Item] = [
        Table([["Input", "Value", "Share", ""], *rows], "lrrl"),
        "These are the likeliest values at which the strength just equals the stress. A share is "
        "the part of the margin's variance there that the input's own scatter makes.",
    ]
    if found.others:
        items.append("Failure has other likely points too. R counts them all, and this table not.")
    facts = {"design_point": found.values, "shares": found.shares}
    return Topic(Section("Design point", items), facts)


def design_topics(fit: Fitted) -> Iterator[Topic]:
    """`of_inputs` at the estimates, and each sample's share of the doubt about R."""
    solution = fit._solution
    if not has_formula(fit.model) or not solution.regularity.smooth.all():
        return
    yield of_inputs(solution.named.known(solution.named.model, solution.theta[0]))
    if len(terms := solution.likelihood.terms) < 2:
        return
    # The variance of the log odds is v' I v, and each sample adds its own part of the information.
    v = solution.covariance[0] @ solution.linked(RELIABILITY, 2).dense(1, 1, solution.size)[0]
    parts = {}
    with computing(quiet=True):
        for term in terms:
            log = term.log(solution.likelihood.samples, solution.named.at(solution.theta, 2), 1, 2)
            parts[" and ".join(term.roles)] = max(-v @ log.dense(2, 1, solution.size)[0] @ v, 0.0)
    if 0 < (total := sum(parts.values())) < np.inf:
        shares = {name: float(part / total) for name, part in parts.items()}
        table = Table([["Sample", "Share", ""], *_bars(shares)], "lrl")
        share = shares[most := table.rows[1][0]]
        advice = (
            f"These are shares of the variance of the estimate of R. The smallness of {most} costs "
            f"most: twice as many values of it would narrow the interval, on the scale of log "
            f"odds, by about {1 - np.sqrt(1 - share / 2):.0%}."
        )
        section = Section("Where more data would help", [table, advice])
        yield Topic(section, {"sample_shares": shares})


def _bars(shares: dict[str, float]) -> list[list[str]]:
    """Each name with its share in figures and as a bar, the largest first."""
    ranked = sorted(shares.items(), key=lambda pair: -pair[1])
    return [[name, f"{share:.1%}", "#" * round(_BAR * share)] for name, share in ranked]
