"""`standby fit`: estimate R from a data file."""

import argparse
import sys

from standby._api.analysis import Analysis, Settings
from standby._api.fit import Fit
from standby._api.methods import METHODS
from standby._api.models import StressStrength, UserModel
from standby._api.summary import answer, sections
from standby._blocks.laws import conditions_of_use
from standby._cli import by, data, options, report, subject
from standby._cli.output import print_json, show_warnings
from standby._cli.priors import joined, parse_priors
from standby._document import as_text
from standby._errors import InputError, collecting_warnings
from standby._files import Data
from standby._reliability.models import Unloaded
from standby._text.models import parse_loss

_NOT_SHOWN = 1
_EXAMPLES = """\
examples:
  standby fit strengths.csv --load 120     # the family is unknown, and the bound allows for that
  standby fit strengths.csv --load 120 --require 0.999 --title "Bracket" --unit MPa --report b.html
  standby fit strengths.csv --quantile 0.05,0.001 --load 100,120,140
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
    subject.add_flags(parser, "a fixed design load, in the unit of the strengths, or several")
    parser.add_argument(
        "--require",
        type=options.probability,
        metavar="R",
        help="what the lower bound must reach, at every load; if it does not, the exit status is 1",
    )
    parser.add_argument(
        "--quantile",
        action="extend",
        type=lambda text: [options.probability(each) for each in text.split(",")],
        metavar="Q",
        help="also bound the strength below which this share lies, as in 0.1,0.01",
    )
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
    report.add_flags(parser)


def _analyse(args: argparse.Namespace) -> Analysis | str:
    """Read and fit. Where there is no MLE, give the text of the methods that need none."""
    model = subject.model(args, None if args.model is None else options.model(args))
    for name in set(model.conditions) - conditions_of_use(model).keys():
        raise InputError(f"The answer depends on {name}. Give its value in use: --at {name}=VALUE.")
    priors = parse_priors(args.prior)
    loss = None if args.loss is None else parse_loss(args.loss)
    with collecting_warnings() as warnings:
        model, samples = subject.read(args.file, model, args)
        if args.require and isinstance(model, Unloaded):
            raise InputError("--require is a value of R, which needs a stress. Add --load LOAD.")
        try:
            fit = data.fitted(model, samples)
        except InputError as error:
            text = _without_mle(model, samples, args, error)
            return "\n\n".join([text, *(f"- {each}" for each in warnings)])
        fits = {
            load: data.fitted(StressStrength(model._strengths[0], load), samples)
            for load in (args.load or [])[:-1]
        }
    settings = Settings(
        args.method or (),
        joined(priors, fit),
        args.interval or (),
        args.level,
        args.bound,
        args.seed,
        loss,
        args.quantile or (),
        args.unit,
    )
    analysis = Analysis(fit, settings, samples.sources, warnings, samples)
    if fits or args.require:
        _judge(analysis, fit, fits, args)
    return analysis


def _judge(analysis: Analysis, fit: Fit, fits: dict[float, Fit], args: argparse.Namespace) -> None:
    """Set the verdict, and the `fits` at any lesser loads, beside the bound."""
    from standby._sizing.verdict import at_loads, remedies, verdict

    if fits:
        analysis.leading.append(at_loads(analysis, fits | {args.load[-1]: fit}, args.require))
    if args.require:
        analysis.leading.append(verdict(analysis, args.require))
        if _falls_short(analysis) and analysis.bounds["lower_bound"].found and args.by is None:
            analysis.leading.append(remedies(analysis, fit, args.require))


def _falls_short(analysis: Analysis | str) -> bool:
    return isinstance(analysis, str) or not analysis.facts["verdict"]["shown"]


def run(args: argparse.Namespace) -> int:
    """Read, fit and report."""
    if args.by is not None:
        results = list(by.run(args, _analyse).values())
    else:
        report.prepare(args)
        results = [_analyse(args)]
        _show(results[0], args)
    return _NOT_SHOWN if args.require and any(map(_falls_short, results)) else 0


def _show(analysis: Analysis | str, args: argparse.Namespace) -> None:
    if isinstance(analysis, str):
        print(analysis)
        return
    report.write(args, answer(analysis), analysis)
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
    asks_more = any((args.json, args.by, args.report, args.require, args.quantile))
    if not can_refit or asks_more or len(intervals) > 1 or len(args.load or ()) > 1:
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
