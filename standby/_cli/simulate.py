"""`standby simulate`: run the grid of a study file."""

import argparse
from collections.abc import Sequence

from standby._cli import options
from standby._cli.output import complain, show_warnings
from standby._errors import InputError
from standby._output import check_writable, write_atomically
from standby._studies.executors import open_executor
from standby._studies.grid import GridRun, same_file
from standby._studies.run import warn_of_failures
from standby._studies.study import FileName, StudyGrid, writer_for

_DESCRIPTION = """\
Compare estimators by simulation over a grid of parameters and sample sizes.
Finished cells are saved, so the same command resumes a run that was stopped.
"""
_EXAMPLES = """\
a study file:
  version = 1
  model = "Parallel(ColdStandby(Exponential({a}), Exponential({b})), n={n}) > Exponential(1.5)"
  methods = ["mle", "lindley"]
  interval = "wald"
  replications = 2500
  seed = 1

  [sizes]
  unit = "{n} * {m}"
  stress = "{m}"

  [grid]
  "a, b" = [[8, 2], [12, 7]]
  n = [3, 5]
  m = [10, 25]

  It may also set prior, quantities, confidence_level, bound, fit, options and
  families, and for a report data and symbols. A size may be a plan, such as
  "Progressive([0]*9 + [10])". For several runs of one method, give [methods]
  with lines such as "lindley, LINEX 1" = { loss = "Linex(1)" }.

examples:
  standby simulate study.toml
  standby simulate study.toml --workers 4 --output table.csv --output table.tex
  standby simulate study.toml --report paper.tex
"""


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.description, parser.epilog = _DESCRIPTION, _EXAMPLES
    add = parser.add_argument
    add("study", metavar="STUDY.toml", help="the study file")
    add("--results", metavar="FILE", help="where cells are saved (default: STUDY.results.json)")
    output = "also write the results as .csv, .json, .md or .tex (repeatable)"
    options.add_repeatable(parser, "-o --output", "FILE", output)
    report = (
        "also write the formulas, tables, plots and data analysis of a paper: as one .html page, "
        "or as .tex with its plots in OUT-figures.pdf"
    )
    add("--report", metavar="OUT.tex", help=report)
    add("--json", action="store_true", help="print JSON instead of tables")
    force = "replace output files, and discard saved cells that no longer match the study file"
    add("--force", action="store_true", help=force)
    options.add_executor_flags(parser)


def run(args: argparse.Namespace) -> None:
    """Run the cells that are not yet saved, and print all of them."""
    grid = GridRun(args.study, args.results, args.force)
    for path in args.output:
        writer_for(path)
    if args.report is None:
        _check_outputs(args, grid, [])
        results = _simulated(args, grid)
    else:
        results = _reported(args, grid)
    warn_of_failures(results)
    print(results.to_json().rstrip() if args.json else results)


def _check_outputs(args: argparse.Namespace, grid: GridRun, of_report: Sequence[FileName]) -> None:
    taken = [args.study, grid.results, *grid.file.data_paths.values()]
    for flag, paths in {"--output": args.output, "--report": of_report}.items():
        for path in paths:
            if any(same_file(path, each) for each in taken):
                raise InputError(f"This run already uses {path}. Give {flag} another name.")
            check_writable(path, overwrite=args.force)
            taken.append(path)


def _reported(args: argparse.Namespace, grid: GridRun) -> StudyGrid:
    """Run the study and write its report. The data go first, since they may be refused."""
    # These need SymPy, which is slow to import.
    from standby._cli.study_data import analysed
    from standby._report.article import Article
    from standby._report.derivations import deriving

    article = Article(args.report)
    _check_outputs(args, grid, article.paths)
    analysis = analysed(args.study, grid.file) if grid.file.data else None
    with deriving([cell.design for cell in grid.cells], grid.file.symbols) as derivations:
        results = _simulated(args, grid)
        files = article.files(grid.file, results, derivations, analysis)
    for path, content in files.items():
        write_atomically(path, content, overwrite=args.force)
        complain("standby simulate", f"wrote {path}")
    doubts = [article.album.why_none, *(analysis.warnings if analysis else ())]
    show_warnings("simulate", filter(None, doubts))
    return results


def _simulated(args: argparse.Namespace, grid: GridRun) -> StudyGrid:
    if reused := sum(cell.key in grid.done for cell in grid.cells):
        note = f"{reused} of {len(grid.cells)} cells are already saved in {grid.results}."
        complain("standby simulate", note)
    with open_executor(args.workers, args.scheduler) as executor:
        results = grid.finish(executor)
    for path in args.output:
        getattr(results, writer_for(path))(path, overwrite=args.force)
    return results
