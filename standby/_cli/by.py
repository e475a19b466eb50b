"""`standby fit --by COLUMN`: one analysis for each label of a column, and one table of them."""

import argparse
from collections.abc import Callable

from standby._api.analysis import Analysis
from standby._api.summary import percent
from standby._cli import data
from standby._cli.output import print_json, repeat_warnings
from standby._document import Section, Table, as_text
from standby._errors import EstimationError, InputError
from standby._files.names import key
from standby._mle.estimate import figure
from standby._reliability.quantities import RELIABILITY


def run(
    args: argparse.Namespace, analyse: Callable[[argparse.Namespace], Analysis | str]
) -> dict[str, Analysis | str]:
    """Print the table. Return each group's analysis, or the text that stands in for one."""
    if args.report is not None:
        raise InputError(f"--report shows one analysis. Choose it with --where {args.by}=VALUE.")
    data.keep_piped(args)
    others = [each for each in args.where if key(each.partition("=")[0]) != key(args.by)]

    groups: dict[str, Analysis | str] = {}
    for label in data.labels(args, args.by):
        own = vars(args) | {"where": [*others, f"{args.by}={label}"]}
        try:
            groups[label] = analyse(argparse.Namespace(**own))
        except (InputError, EstimationError) as error:
            groups[label] = str(error)
    done = {label: each for label, each in groups.items() if not isinstance(each, str)}
    if not done:
        raise InputError(f"No group of --by {args.by} has a result. {next(iter(groups.values()))}")
    notes = [
        f"{args.by}={label}: {note}"
        for label, each in groups.items()
        for note in ([f"No result. {each}"] if isinstance(each, str) else _doubts(each, args.json))
    ]
    repeat_warnings(notes, args.json)
    if args.json:
        results = {
            label: {"error": each} if isinstance(each, str) else each.to_dict()
            for label, each in groups.items()
        }
        print_json({"by": results})
        return groups
    cells = {label: _cells(each) for label, each in done.items()}
    heads = list(dict.fromkeys(head for each in cells.values() for head in each))
    rows = [[label, *(cells.get(label, {}).get(head, "-") for head in heads)] for label in groups]
    table = Table([[args.by, *heads], *rows], "lr")
    print(as_text([Section(f"Results by {args.by}", [table]), Section("Warnings", notes)]))
    return groups


def _doubts(analysis: Analysis, is_full: bool) -> list[str]:
    """Those of the bounds or, where the other estimates are shown too, all."""
    reasons = [each.why_none for each in analysis.bounds.values()]
    if analysis.checks and analysis.is_rejected:
        reasons.append(analysis.checks.verdict)
    return [*filter(None, reasons), *(analysis.warnings if is_full else analysis.cautions)]


def _cells(analysis: Analysis) -> dict[str, str]:
    """One group's row of the table, by heading."""
    cells = {f"n ({role})": f"{size:,}" for role, size in analysis.fit.sizes.items()}
    level, facts = percent(analysis.settings.level), analysis.facts
    if analysis.has_stress:
        cells["R"] = figure(analysis.answer.value, "reliability")
    for name, quantity, found, _ in analysis.bounds.values():
        head = f"{level} lower bound" if quantity is RELIABILITY else name.removesuffix(" value")
        cells[head] = figure(found.low, quantity.name) if found else "-"
    for each in facts.get("loads", ()):
        low = each["lower_bound"] and each["lower_bound"]["low"]
        cells[f"at {each['load']:.10g}"] = figure(low, "reliability") or "-"
    if verdict := facts.get("verdict"):
        cells[f"R >= {verdict['required']!r}"] = "shown" if verdict["shown"] else "NOT shown"
    return cells
