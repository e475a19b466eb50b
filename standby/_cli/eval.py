"""`standby eval`: R and its relatives for a model with known parameters."""

import argparse
from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np

from standby._api.design import has_formula, of_inputs
from standby._api.models import OneSample, StandbyChain, StressStrength, UserModel
from standby._arrays import Floats
from standby._blocks.base import Block
from standby._checks import whole_number
from standby._cli import options
from standby._cli.output import print_json, show_warnings
from standby._document import Literal, Section, Table, as_text
from standby._errors import EstimationError, InputError, collecting_warnings, warn
from standby._reliability.marginal import known_mean
from standby._reliability.quantities import INDEX, QUANTITIES

_EXAMPLES = """\
examples:
  standby eval "Series(Exponential(2), n=3) > Gamma(2, 0.1)"
  standby eval "Parallel(Weibull(2, 3), n=[1, 2, 4, 8]) > Lognormal(0, 0.5)"
  standby eval "Normal(130, 5) > Normal(116, 3.81)" --quantile 0.05,0.5 --cdf 10
  standby eval "StandbyChain(Gamma(2, 1) > Lindley(1), Gamma(3, 1) > Lindley(1))"
  standby eval parallel-standby -n 5 --set active.rate=8 --set spare.rate=2 --set stress.rate=1.5

A model with no stress, such as "Weibull(2, 3)", gives its own mean, quantiles and cdf.

A list in place of a number makes a sweep. For every pair of two lists, write one of them
as a column: [[1], [2], [3]].
"""
#: A larger sweep is more likely a slip than a table that anyone will read.
_MOST_ROWS = 1_000_000
#: Values of --quantile and --cdf together, and those times the rows.
_MOST_POINTS, _MOST_CELLS = 10_000, 10_000_000
_LABELS = {name: each.heading for name, each in QUANTITIES.items()} | {"mean": "Mean"}


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.description = "Compute R, 1 - R and the mean remaining strength from known parameters."
    parser.usage = "%(prog)s MODEL [options]"
    parser.epilog = _EXAMPLES + options.PRESETS_HELP
    add = parser.add_argument
    add("model", metavar="MODEL", help='text such as "Weibull(2, 3) > Exponential(1)", or a preset')
    for flag, metavar, meaning in (
        ("--quantile", "Q", "quantiles of the remaining strength"),
        ("--cdf", "X", "the chance that no more than X remains, given survival"),
    ):
        meaning += "; repeat it or use commas"
        add(flag, action="extend", type=_numbers, default=[], metavar=metavar, help=meaning)
    add("--json", action="store_true", help="print JSON instead of text")
    options.add_preset_flags(parser)


def run(args: argparse.Namespace) -> None:
    """Evaluate the model and print the results."""
    model = options.model(args)
    options.require_known(model, "To estimate them from data, use `standby fit`.")
    if (rows := np.prod(model._shape, dtype=float)) > _MOST_ROWS:
        raise InputError(f"The sweep has {rows:,.0f} rows, past the limit of {_MOST_ROWS:,}.")
    most = min(_MOST_POINTS, _MOST_CELLS // int(rows))
    whole_number("The count of --quantile and --cdf values", len(args.quantile + args.cdf), 0, most)
    with collecting_warnings() as heard:
        results = _results(model, args.quantile, args.cdf)
    sweep = _swept(model)
    topics = [of_inputs(model)] if has_formula(model) and not sweep else []
    results |= {key: fact for topic in topics for key, fact in topic.facts.items()}
    warnings = show_warnings("eval", heard)
    if args.json:
        print_json({"model": repr(model), **results, "sweep": sweep, "warnings": warnings})
    else:
        heading = Section("", [] if sweep else [Literal(repr(model))])
        table = Section("", [_table(sweep, results)])
        print(as_text([heading, table, *(topic.section for topic in topics)]))


def _numbers(text: str) -> list[float]:
    with suppress(ValueError):
        if np.isfinite(found := [float(each) for each in text.split(",")]).all():
            return found
    raise argparse.ArgumentTypeError(f"{text[:60]!r} must be numbers with commas between them")


def _results(model: UserModel, quantiles: list[float], points: list[float]) -> dict[str, Any]:
    if outside := [q for q in quantiles if not 0 <= q <= 1]:
        raise InputError(f"--quantile is {outside[0]:g}, but must be from 0 to 1, as in 0.05.")
    if isinstance(model, StandbyChain) and (quantiles or points):
        raise InputError(
            "A chain has no remaining strength, because each stage meets its own stress. Give "
            "--quantile and --cdf with one stage."
        )
    if isinstance(model, OneSample):
        return {"mean": known_mean(model.strength), **_at(model.strength, quantiles, points)}
    found = {"reliability": model.reliability(), "failure_probability": model.failure_probability()}
    if INDEX.applies(model):
        found[INDEX.name] = model.reliability_index()
    if isinstance(model, StandbyChain):
        found["marginals"] = model.marginals()
    if isinstance(model, StressStrength):
        try:
            found["mean_remaining_strength"] = model.mean_remaining_strength()
        except EstimationError as error:
            warn(str(error))
        if quantiles or points:
            found |= _at(model.remaining_strength(), quantiles, points)
    return found


def _at(block: Block, quantiles: list[float], points: list[float]) -> dict[str, Any]:
    return {
        "quantiles": {_key(q): block.ppf(q) for q in quantiles},
        "cdf": {_key(x): block.cdf(x) for x in points},
    }


def _key(number: float) -> str:
    return repr(number).removesuffix(".0")


def _swept(model: UserModel) -> dict[str, Floats]:
    """Each list in the model at every point of the sweep, by a name that says where it stands."""
    lists = [
        (label if label in node._counts else f"{node._name or type(node).__name__}.{label}", value)
        for node in model._walk()
        for label, value in (node._values | node._counts).items()
        if np.ndim(value)
    ]
    uses, seen, named = Counter(name for name, _ in lists), Counter[str](), {}
    for name, value in lists:
        seen[name] += 1
        label = f"{name} ({seen[name]})" if uses[name] > 1 else name
        named[label] = np.broadcast_to(value, model._shape)
    return named


def _table(sweep: dict[str, Floats], results: dict[str, Any]) -> Table:
    columns = sweep | {label: results[name] for name, label in _LABELS.items() if name in results}
    columns |= {f"R({i})": each for i, each in enumerate(results.get("marginals", ()), start=1)}
    suffix, value = ("", "value") if "mean" in results else (" remaining", "remaining")
    columns |= {f"{q} quantile{suffix}": x for q, x in results.get("quantiles", {}).items()}
    columns |= {f"P({value} <= {x})": p for x, p in results.get("cdf", {}).items()}
    lines = [[name, *(f"{x:.10g}" for x in np.ravel(values))] for name, values in columns.items()]
    return Table(list(zip(*lines, strict=True)) if sweep else lines)
