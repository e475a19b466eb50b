"""`standby size`: the count, the safety factor or the parameter that reaches a target R."""

import argparse
import os

from standby._api.analysis import Analysis, Settings
from standby._api.fit import Fit
from standby._api.models import UserModel
from standby._api.summary import answer
from standby._blocks.base import blocks_in
from standby._blocks.laws import conditions_of_use
from standby._cli import data, options, report, subject
from standby._cli.output import print_json, show_warnings
from standby._document import Literal, Section, Table, as_text
from standby._errors import Doubt, EstimationError, InputError, collecting_warnings, sentences, warn
from standby._files import Data
from standby._goodness.tests import quick_tests
from standby._intervals.table import INTERVALS
from standby._mle.estimate import figure
from standby._sizing.answer import Sizing, beside_target
from standby._sizing.designs import count_names, designs
from standby._sizing.dials import FACTOR
from standby._sizing.search import size
from standby._text.models import is_preset, preset_counts

_EXAMPLES = """\
examples:
  standby size "Parallel(Weibull(2, 3), n=1) > Exponential(1)" --target 0.999
  standby size "ColdStandby(Gamma(2, 1), Gamma(2, 1)) > Exponential(1)" --target 0.999
  standby size "Weibull(4, 100) > GumbelMax(40, 6)" --target 0.999 --vary factor
  standby size "Weibull(4) > 40" --target 0.999 --vary unit.scale
  standby size strengths.csv --load 120 --target 0.999 --report size.html
  standby size fluid_totals.csv --model parallel-standby --target 0.95
  standby size fluid_parts.csv --model series-standby -n 3 --vary spares --target 0.9
"""
#: A design whose text is longer than this is left out, and `--json` gives it.
_LONGEST_DESIGN = 400


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.description = (
        "Find the count, the safety factor or the parameter at which R reaches a target.\n"
        "With a data file, the lower confidence bound on R must reach it."
    )
    parser.usage = "%(prog)s (MODEL | FILE [--model MODEL]) [--load LOAD] --target R [options]"
    parser.epilog = _EXAMPLES + options.PRESETS_HELP
    add = parser.add_argument
    add("source", nargs="?", metavar="MODEL | FILE", help="a known model, or a data file")
    subject.add_flags(parser, "a fixed design load, in the unit of the strengths")
    add("--target", required=True, type=options.probability, metavar="R", help="as in 0.999")
    vary = (
        "n, spares, a block's name, factor (on the whole strength), load, a condition, or a "
        "parameter such as unit.scale (default: n if there is one, or else with --load factor)"
    )
    add("--vary", help=vary)
    limit = "the largest count to try (default: 100000 for n, otherwise 1000)"
    add("--limit", type=options.whole_number, metavar="COUNT", help=limit)

    add = parser.add_argument_group("with data").add_argument
    add("--interval", type=str.lower, help=", ".join(INTERVALS))
    add("--point", action="store_true", help="size by the estimate of R, not by its lower bound")
    options.add_sampling_flags(add, level=None)
    data.add_file_flags(parser)
    report.add_flags(parser)


def run(args: argparse.Namespace) -> None:
    """Search, and print the answer. That no design reaches the target is an answer too."""
    args.file, args.model = _source(args)
    if len(args.load or ()) > 1:
        raise InputError("size takes one --load. Give the greatest.")
    lacks_n = args.model and is_preset(args.model) and preset_counts(args.model) == ["n"]
    free_n = lacks_n and args.n is None and args.vary in (None, "n")
    model = subject.model(args, n=1) if free_n else subject.model(args)
    model._require_stress()
    if args.load and args.vary is None and not any(x._redundancy for x in blocks_in(model)):
        args.vary = FACTOR
    report.prepare(args)
    fit, samples = None, Data({}, ())
    with collecting_warnings() as heard:
        if args.file is None:
            _check_without_data(model, args)
        else:
            model, samples = subject.read(args.file, model, args)
            if free_n:
                _require_free_of_n(model, list(samples))
            fit = data.fitted(model, samples)
        found = _size(fit or model, args)
        if fit:
            _warn_if_rejected(fit, args.seed)
    if args.report:
        _report(found, fit, samples, heard, args)
    warnings = show_warnings("size", heard)
    if args.json:
        print_json(found.to_dict() | {"sources": samples.sources, "warnings": warnings})
    else:
        print(as_text(_sections(found, samples.sources)))


def _source(args: argparse.Namespace) -> tuple[str | None, str | None]:
    """The data file and the model's text. Either may be missing."""
    source = args.source or ""
    is_file = source.lower().endswith((".csv", ".tsv", ".xlsx", ".txt"))
    if args.model or (args.load and (is_file or source == "-" or os.path.exists(source))):
        return args.source, args.model
    if is_file or not source:
        raise InputError("Give a known model, or a data file and --model or --load.")
    return None, source


def _report(
    found: Sizing, fit: Fit | None, samples: Data, heard: list[Doubt], args: argparse.Namespace
) -> None:
    """The page, with the analysis of any data as its evidence."""
    sections = [each for each in _sections(found, samples.sources) if each.title != "Data"]
    if fit is None:
        report.write(args, [*sections, Section("Warnings", sentences(heard), bool(heard))], None)
        return
    if found.vary in fit.model.conditions:
        fit = fit.at(conditions_of_use(found.model) if found else fit._solution.named.central)
    intervals, level = [args.interval] if args.interval else [], args.level or 0.95
    settings = Settings(["mle"], None, intervals, level, rng=args.seed, unit=args.unit)
    analysis = Analysis(fit, settings, samples.sources, heard, samples)
    as_given = Section("The model that was fitted", answer(analysis)[0].items)
    report.write(args, [*sections, as_given], analysis)


def _size(sized: UserModel | Fit, args: argparse.Namespace) -> Sizing:
    if args.point and (args.level or args.interval):
        raise InputError("--point uses no bound, so --level and --interval do not apply to it.")
    return size(
        sized,
        args.target,
        vary="stress" if args.load and args.vary == "load" else args.vary,
        confidence_level=None if args.point else args.level or 0.95,
        interval=args.interval,
        limit=args.limit,
        rng=args.seed,
    )


def _warn_if_rejected(fit: Fit, seed: int) -> None:
    """Run the fit checks, which this command does not show."""
    try:
        if (checks := quick_tests(fit._solution, seed)).rejected:
            warn(checks.verdict)
    except EstimationError as error:
        warn(f"The fit was not checked. {error}")


def _check_without_data(model: UserModel, args: argparse.Namespace) -> None:
    if args.vary is None or args.vary in count_names(model):
        options.require_known(model, "To estimate them, use `standby size FILE --model MODEL`.")
    flags = [f"--{name}" for name in ("level", "interval") if getattr(args, name)]
    if flags := flags + data.file_flags_given(args):
        raise InputError(f"{flags[0]} needs data: standby size FILE --model MODEL.")


def _require_free_of_n(model: UserModel, roles: list[str]) -> None:
    named = model._named
    varied = designs(named.model, "n").nodes
    for role in roles:
        if any(node in varied for node in named.roles[role]._walk()):
            raise InputError(
                f"The values of {role} are strengths of whole systems, so their meaning depends "
                "on the size of the systems that were tested. Give that size with -n."
            )


def _sections(found: Sizing, sources: tuple[str, ...]) -> list[Section]:
    """The answer, with the designs next to it to show how much one step matters."""
    edge, counts = found.largest or found.n, list(found.tried)
    near = counts[-3:] if edge is None else [n for n in counts if abs(n - edge) <= 1]
    is_count = all(isinstance(count, int) for count in counts)
    header = [found.vary, "R" if found.lower_bound is None else "Lower bound on R"]
    rows = [[f"{count:,}", beside_target(found.tried[count], found.target)] for count in near]
    # The value that was found keeps all its digits, lest it be rounded to the unsafe side.
    rounded = found.model._mapped(lambda x: x if x == found.value else float(figure(x)))
    design = repr(rounded if sources else found.model)
    return [
        Section("", [str(found)], alarming=not found),
        Section("Design", [Literal(design)] if len(design) < _LONGEST_DESIGN else []),
        Section("Data", [Literal(line) for line in sources]),
        Section("Tried", [Table([header, *rows])] if is_count and len(rows) > 1 else []),
    ]
