"""`standby fit`: estimate R from a data file."""

import argparse
import math
import os
import shlex
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from standby._api.analysis import Analysis, Settings
from standby._api.methods import METHODS
from standby._api.models import StressStrength, UserModel
from standby._api.one_sample import OneSample
from standby._api.summary import sections
from standby._blocks.auto import Auto
from standby._blocks.base import blocks_in
from standby._blocks.batched import Batched
from standby._blocks.laws import conditions_of_use
from standby._cli import by, data, options
from standby._cli.output import complain, print_json, show_warnings
from standby._cli.priors import joined, parse_priors
from standby._document import as_text
from standby._errors import InputError, collecting_warnings
from standby._files import Data
from standby._output import check_writable, write_atomically
from standby._text.models import parse_loss

if TYPE_CHECKING:
    from standby._api.fit import Fit

_NO_STRESS = "no stress: for R, add --load LOAD or --column stress=NAME"
_BATCHED = "the batches are allowed for, so every figure is for an item from a new batch"
_EXAMPLES = """\
examples:
  standby fit strengths.csv --load 120     # the family is unknown, and the bound allows for that
  standby fit strengths.csv                # no stress: the A- and B-basis values
  standby fit fluid_totals.csv --model parallel-standby -n 3
  standby fit fluid_totals.csv --model parallel-standby -n 3 --report fluid.html
  standby fit fluid_parts.csv --model series-standby -n 3 --method posterior --interval hpd
  standby fit tests.xlsx --model "KOutOfN(Weibull(), k=2, n=3) > Lognormal()" \\
      --column unit=Strength --column stress=Load
  standby fit fibres.csv --model "Weibull() > Weibull()" --group gauge_mm --value gpa \\
      --column unit=10 --column stress=20
  standby fit strengths.csv --model "Weibull()" --load 120
  standby fit lives.csv --condition kV=power --at kV=20 --load 100

roles, which name what was measured:
  system          the strength of a whole system
  unit            one member of the outer structure, with its spare if it has one
  active, spare   one single component of a standby
  stress          one single stress
"""


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.description = (
        "Estimate R = P(strength > stress) from a data file. A model with no stress gives the "
        "mean and the A- and B-basis values."
    )
    parser.usage = "%(prog)s FILE [--load LOAD] [--model MODEL [-n N]] [options]"
    parser.epilog = _EXAMPLES + options.PRESETS_HELP
    parser.add_argument("file", metavar="FILE", help="CSV, TSV or xlsx, or - for standard input")
    parser.add_argument("--load", help="a fixed design load, in the unit of the strengths")
    parser.add_argument(
        "--model",
        help=f"{options.MODEL_HELP} (default: Auto() for the strength, and for any stresses)",
    )
    parser.add_argument(
        "--condition",
        action="append",
        default=[],
        metavar="COLUMN=LAW",
        help="with no --model, a column by whose law the strength scales: power, linear, levels, "
        "or arrhenius:C (or K, F); it repeats, and needs --at",
    )
    options.add_preset_flags(parser)
    parser.add_argument("--by", metavar="COLUMN", help="one result for each label in this column")
    data.add_file_flags(parser)

    group = parser.add_argument_group("estimating")
    group.add_argument(
        "--method",
        action="extend",
        type=options.words,
        help=f"{', '.join(METHODS)}; repeat it or use commas (default: the first three)",
    )
    group.add_argument(
        "--prior",
        action="append",
        default=[],
        help='default, noninformative, moment, SHAPE,RATE, "gamma(2, 2)", "normal(0, 10)" or '
        '"beta(1, 1)"; NAME=PRIOR sets one parameter\'s (repeatable)',
    )
    group.add_argument(
        "--loss",
        help='"Linex(C)" or "EntropyLoss(C)", for the Bayes estimates (default: squared error)',
    )
    group.add_argument(
        "--interval",
        action="extend",
        type=options.words,
        help="; ".join(
            f"for {n}: {', '.join(m.intervals)}" for n, m in METHODS.items() if m.intervals
        ),
    )
    group.add_argument(
        "--level", type=options.probability, default=0.95, help="confidence level (default: 0.95)"
    )
    group.add_argument(
        "--bound",
        choices=("two-sided", "lower", "upper"),
        default="two-sided",
        help="which limits of R to give (default: two-sided)",
    )
    group.add_argument(
        "--seed",
        type=options.whole_number,
        default=0,
        help="for mcmc, the bootstrap and the fit checks (default: 0)",
    )

    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print JSON instead of text")
    group.add_argument("--report", metavar="OUT.html", help="also write a self-contained page")
    group.add_argument("--force", action="store_true", help="let --report replace a file")


def _analyse(args: argparse.Namespace) -> Analysis | str:
    """Read and fit. Where there is no MLE, give the text of the methods that need none."""
    model = _model(args)
    priors = parse_priors(args.prior)
    loss = None if args.loss is None else parse_loss(args.loss)
    if args.report is not None:
        _check_report(args)
    with collecting_warnings() as warnings:
        is_open = args.model is None and args.load is None
        seeks = args.model is None or any(block._in_batches for block in blocks_in(model))
        samples = data.read_samples(args.file, model, args, not is_open, seeks)
        batched = [r for r, each in samples.items() if getattr(each, "batches", None) is not None]
        if args.model is None and batched:
            model = _model(args, batched)
            samples = Data(dict(samples), [*samples.sources, _BATCHED])
        if is_open and "stress" not in samples:
            model = OneSample(model._strengths[0])
            samples = Data(dict(samples), [*samples.sources, _NO_STRESS])
        try:
            fit = data.fitted(model, samples)
        except InputError as error:
            text = _without_mle(model, samples, args, error)
            return "\n\n".join([text, *(f"- {each}" for each in warnings)])
    settings = Settings(
        args.method or (),
        joined(priors, fit),
        args.interval or (),
        args.level,
        args.bound,
        args.seed,
        loss,
    )
    return Analysis(fit, settings, samples.sources, warnings)


def run(args: argparse.Namespace) -> None:
    """Read, fit and report."""
    if args.by is not None:
        by.run(args, _analyse)
        return
    if isinstance(analysis := _analyse(args), str):
        print(analysis)
        return
    if args.report is not None:
        from standby._report.page import page

        command = shlex.join(["standby", *args.words])
        write_atomically(
            args.report, page(cast("Fit", analysis.fit), analysis, command), overwrite=args.force
        )
        complain("standby fit", f"wrote {args.report}")
    # The text holds the warnings too, and a terminal should not show them twice.
    if args.json or not (sys.stdout and sys.stdout.isatty()):
        show_warnings("fit", analysis.warnings)
    if args.json:
        print_json(analysis.to_dict())
    else:
        print(as_text(sections(analysis)))


def _without_mle(
    model: UserModel, samples: Data, args: argparse.Namespace, error: InputError
) -> str:
    """The summaries of the methods, if none of them needs the MLE. Otherwise raise its error."""
    methods, intervals = args.method or ["mle"], args.interval or [None]
    can_refit = all(name in METHODS and METHODS[name].refits for name in methods)
    if not can_refit or args.json or args.by or args.report is not None or len(intervals) > 1:
        raise error
    try:
        fits = [model.fit_by(name, **samples) for name in methods]
    except InputError:
        raise error from None
    summaries = (
        each.summary(
            interval=intervals[0], confidence_level=args.level, bound=args.bound, rng=args.seed
        )
        for each in fits
    )
    return "\n\n".join([*summaries, f"There is no MLE, and so no fit check. {error}"])


def _model(args: argparse.Namespace, batched: Sequence[str] = ()) -> UserModel:
    """The model that the flags give. With none, it has a stress in case the file does."""
    if args.model is not None and args.condition:
        raise InputError(
            "With --model, put the laws in its text, as in Weibull(scale=Power('kV'))."
        )
    if args.model is not None:
        model = options.model(args)
    elif (
        args.set or args.family or any(count is not None for count in options.counts(args).values())
    ):
        raise InputError("--set, --family and -n complete a model, so they need --model.")
    else:
        strength = options.with_conditions(Auto(), args.condition)
        strength = Batched(strength) if {*batched} - {"stress"} else strength
        stress = Batched(Auto()) if "stress" in batched else Auto()
        model = StressStrength(strength, stress) if args.load is None else OneSample(strength)
        model = options.in_use(model, args)
    for name in set(model.conditions) - conditions_of_use(model).keys():
        raise InputError(f"The answer depends on {name}. Give its value in use: --at {name}=VALUE.")
    if args.load is None:
        return model
    if not isinstance(model, OneSample) or args.stress is not None:
        other = "--stress FILE" if isinstance(model, OneSample) else "the model"
        raise InputError(f"--load and {other} both give the stress. Leave one of them out.")
    try:
        load = float(args.load)
    except ValueError:
        load = math.nan
    if not math.isfinite(load):
        raise InputError(f"--load is {args.load[:60]!r}, but must be one number, as in 120.5.")
    return StressStrength(model.strength, load)


def _check_report(args: argparse.Namespace) -> None:
    if not args.report.strip() or args.report == "-":
        raise InputError("--report needs the name of a file, such as report.html.")
    for source in filter(None, (args.file, args.stress)):
        if all(map(os.path.exists, (source, args.report))) and os.path.samefile(
            source, args.report
        ):
            raise InputError(f"--report {args.report} is the data file. Choose another name.")
    if os.path.splitext(args.report)[1].lower() in (".pdf", ".doc", ".docx", ".xlsx", ".csv"):
        raise InputError(
            f"--report writes a web page, so {args.report} would not open. End the name in .html. "
            "A browser can print the page to PDF."
        )
    check_writable(args.report, overwrite=args.force)
