"""`standby fit`: estimate R from a data file."""

import argparse

from standby._api.analysis import Analysis, Settings
from standby._api.methods import METHODS
from standby._api.models import StressStrength, UserModel
from standby._api.summary import answer, sections
from standby._blocks.laws import conditions_of_use
from standby._cli import data, options, report, subject
from standby._cli.output import print_json, repeat_warnings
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
  standby fit strengths.csv --model "Weibull()" --quantile 0.05,0.001 --load 100,120,140
  standby fit strengths.csv                # no stress: the A- and B-basis values
  standby fit fluid_totals.csv --model parallel-standby -n 3 --method posterior --interval hpd
  standby fit tests.xlsx --model "KOutOfN(Weibull(), k=2, n=3) > Lognormal()" \\
      --column unit=Strength --column stress=Load
  standby fit fibres.csv --model "Weibull() > Weibull()" --group gauge_mm --value gpa \\
      --column unit=10 --column stress=20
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
    add, share = parser.add_argument, options.probability
    add("file", metavar="FILE", help="CSV, TSV or xlsx, or - for standard input")
    subject.add_flags(parser, "a fixed design load, in the unit of the strengths, or several")
    add("--require", type=share, metavar="R", help="exit with 1 unless the bound reaches this")
    quantiles = "bound these quantiles of the strength too, as in 0.1,0.01"
    add("--quantile", action="extend", type=lambda x: [*map(share, x.split(","))], help=quantiles)
    add("--by", metavar="COLUMN", help="one result for each label in this column")
    data.add_file_flags(parser)

    add = parser.add_argument_group("estimating").add_argument
    methods = f"{', '.join(METHODS)}; repeat it or use commas (default: the first three)"
    add("--method", action="extend", type=options.words, help=methods)
    priors = (
        'default, noninformative, moment, SHAPE,RATE, "gamma(2, 2)", "normal(0, 10)" or '
        '"beta(1, 1)"; NAME=PRIOR sets one parameter\'s (repeatable)'
    )
    add("--prior", action="append", default=[], help=priors)
    add("--loss", help='"Linex(C)" or "EntropyLoss(C)", for Bayes estimates (default: squared)')
    kinds = (f"for {name}: {', '.join(m.intervals)}" for name, m in METHODS.items() if m.intervals)
    add("--interval", action="extend", type=options.words, help="; ".join(kinds))
    sides = "two-sided", "lower", "upper"
    add("--bound", choices=sides, default=sides[0], help="which limits of R (default: two-sided)")
    options.add_sampling_flags(add)
    report.add_flags(parser)


def _analyse(args: argparse.Namespace) -> Analysis | str:
    """Read and fit. Where there is no MLE, give the text of the methods that need none."""
    model = subject.model(args)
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
        loaded = {x: StressStrength(model._strengths[0], x) for x in (args.load or [])[:-1]}
        lesser = {load: data.fitted(each, samples) for load, each in loaded.items()}
    how = args.interval or (), args.level, args.bound, args.seed, loss, args.quantile or ()
    settings = Settings(args.method or (), joined(priors, fit), *how, args.unit)
    analysis = Analysis(fit, settings, samples.sources, warnings, samples)
    if lesser or args.require:
        from standby._sizing.verdict import at_loads, verdict

        analysis.leading += at_loads(analysis, lesser, args.require)
        analysis.leading += verdict(analysis, fit, args.require, has_remedies=args.by is None)
    return analysis


def run(args: argparse.Namespace) -> int:
    """Read, fit and report."""
    if args.by is not None:
        from standby._cli import by

        results = list(by.run(args, _analyse).values())
    else:
        report.prepare(args)
        results = [_analyse(args)]
        _show(results[0], args)
    shown = (isinstance(each, Analysis) and each.facts["verdict"]["shown"] for each in results)
    return _NOT_SHOWN if args.require and not all(shown) else 0


def _show(analysis: Analysis | str, args: argparse.Namespace) -> None:
    if isinstance(analysis, str):
        print(analysis)
        return
    report.write(args, answer(analysis), analysis)
    repeat_warnings(analysis.warnings, args.json)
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
    asked = {"interval": intervals[0], "confidence_level": args.level, "bound": args.bound}
    summaries = (each.summary(**asked, rng=args.seed) for each in fits)
    return "\n\n".join([*summaries, f"There is no MLE, and so no fit check. {error}"])
