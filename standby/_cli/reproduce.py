"""`standby reproduce`: recompute the tables and figures of the source papers."""

import argparse
import json
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from standby._checks import MOST_SEED, whole_number
from standby._cli import options
from standby._errors import InputError
from standby._output import check_writable, csv_text, write_atomically
from standby._papers import drawing
from standby._papers.catalogue import ITEMS, Item, plan_together
from standby._papers.names import find
from standby._papers.report import CSV_HEADER, Report, describe, listing, overview
from standby._papers.settings import Settings
from standby._progress import job
from standby._studies.design import MOST_REPLICATIONS
from standby._studies.executors import open_executor
from standby._studies.grid import same_file

_EXAMPLES = """examples:
  standby reproduce
  standby reproduce series-14
  standby reproduce parallel-2 --replications 500 --csv
  standby reproduce order-figure-1 --plot figure.png
  standby reproduce all --workers 4 --output papers.json"""
_RANGES = {
    "replications": (2, MOST_REPLICATIONS),
    "posterior_replications": (2, MOST_REPLICATIONS),
    "seed": (0, MOST_SEED),
    "rows": (1, 1_000_000),
}


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.description = "Recompute the papers' tables and figures beside the printed values."
    parser.epilog = _EXAMPLES
    add = parser.add_argument
    add("table", nargs="*", metavar="TABLE", help="such as series-14, series or all; none to list")
    count = partial(add, type=options.whole_number, metavar="N")
    count("--replications", help="replicates for each row (default: the paper's)")
    bayes = "another number for exact Bayes columns, which take most of the time"
    count("--posterior-replications", help=bayes)
    count("--seed", default=1, help="the seed of all random numbers (default: 1)")
    count("--rows", help="compute only the first N rows of each table")
    options.add_executor_flags(parser)
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="print JSON and nothing else")
    formats.add_argument("--csv", action="store_true", help="print CSV, with a line a number")
    add("-o", "--output", metavar="FILE", help="also write the result as .json, .csv or .txt")
    add("--plot", metavar="FILE", help="draw the figures to a .png, .svg or .pdf file")
    add("--force", action="store_true", help="replace files that exist")


def run(args: argparse.Namespace) -> None:
    """List the tables and figures, or recompute some."""
    for name, ends in _RANGES.items():
        if getattr(args, name) is not None:
            whole_number(f"--{name.replace('_', '-')}", getattr(args, name), *ends)
    items = find(" ".join(args.table)) if args.table else []
    if args.plot:
        drawing.check_drawable(items, args.plot)
        if args.output and same_file(args.output, args.plot):
            raise InputError(f"--output and --plot are both {args.plot}. Give two files.")
    saved = Path(args.output).suffix.lower().lstrip(".") if args.output else None
    if saved not in (None, "json", "csv", "txt"):
        raise InputError(f"--output is {args.output}, but must end in .json, .csv or .txt.")
    for path in filter(None, (args.output, args.plot)):
        check_writable(path, overwrite=args.force)
    form = "json" if args.json else "csv" if args.csv else "text"
    reports: Iterable[Report] = _recomputed(items, args)
    # Files come first, since printing fails if the reader of a pipe has gone.
    if saved or args.plot:
        reports = list(reports)
        if saved:
            document = _formatted(reports, saved, args.seed)
            write_atomically(args.output, document, overwrite=args.force)
        if args.plot:
            write_atomically(args.plot, drawing.picture(reports, args.plot), overwrite=args.force)
    done = []
    for report in reports:
        done.append(report)
        if form == "text":  # A long run shows each table as soon as it is done.
            print(report, end="\n\n" if len(items) > 1 else "\n", flush=True)
    if form != "text" or not done:
        print(_formatted(done, form, args.seed), end="")
    elif len(done) > 1:
        print(overview(done))


def _recomputed(items: Sequence[Item], args: argparse.Namespace) -> Iterator[Report]:
    with open_executor(args.workers, args.scheduler) as executor:
        counts = args.replications, args.posterior_replications
        settings = Settings(*counts, args.seed, args.rows, executor)
        plan_together(items, settings)
        for number, item in enumerate(items, start=1):
            with job(item.name + f" ({number} of {len(items)})" * (len(items) > 1)):
                report = Report(item, item.recompute(item.name, settings))
            yield report


def _formatted(reports: Sequence[Report], form: str, seed: int) -> str:
    """The reports in one format. With none, it is the catalogue."""
    catalogue = [describe(item) for item in ITEMS]
    if form == "json":
        tables = [report.to_dict() for report in reports]
        document = {"seed": seed, "tables": tables} if reports else {"tables": catalogue}
        return json.dumps(document, indent=1, allow_nan=False) + "\n"
    if form == "csv" and reports:
        return csv_text([CSV_HEADER, *(row for report in reports for row in report.csv_rows())])
    if form == "csv":
        return csv_text([catalogue[0], *(line.values() for line in catalogue)])
    return ("\n\n".join(map(str, reports)) or listing()) + "\n"
