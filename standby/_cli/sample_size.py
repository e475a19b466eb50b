"""`standby sample-size`: how many specimens will demonstrate a target R."""

import argparse

from standby._cli import options
from standby._cli.output import print_json, show_warnings
from standby._document import Section, as_text
from standby._errors import InputError, collecting_warnings
from standby._intervals.table import INTERVALS
from standby._sizing.specimens import sample_size
from standby._text.models import parse

_EXAMPLES = """\
examples:
  standby sample-size "Normal(100, 10) > 60" --target 0.999
  standby sample-size "Weibull(8, 100) > 40" --target 0.99 --fit "Weibull(8) > 40"
  standby sample-size "Exponential(1) > Exponential(50)" --target 0.95 --roles unit,stress
"""


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.description = (
        "Find how many specimens to test, so that the lower confidence bound on R is likely\n"
        "to reach a target. The test is simulated from the model that you believe to be true."
    )
    parser.usage = "%(prog)s MODEL --target R [options]"
    parser.epilog = _EXAMPLES + options.PRESETS_HELP
    add, whole, probability = parser.add_argument, options.whole_number, options.probability
    add("model", metavar="MODEL", help="the true model, with every parameter known")
    add("--target", required=True, type=probability, metavar="R", help="as in 0.999")
    add("--power", type=probability, default=0.8, help="the chance of success (default: 0.8)")
    add("--roles", help="what is measured, as in unit,stress (default: the strength's parts)")
    fixed = "another sample, of a fixed size, as in stress=30 (repeatable)"
    options.add_repeatable(parser, "--size", "ROLE=COUNT", fixed)
    add("--design", metavar="LEVELS", help="for a model with laws, as in \"{'kV': [30, 34, 38]}\"")
    add("--per-batch", type=whole, default=6, metavar="COUNT", help="with Batched (default: 6)")
    add("--fit", metavar="MODEL", help="the model to fit (default: the true one, less its values)")
    add("--interval", type=str.lower, help=", ".join(INTERVALS))
    add("--replications", type=whole, metavar="COUNT", help="tests for each n (default: 2000)")
    add("--limit", type=whole, default=10_000, metavar="COUNT", help="largest n (default: 10000)")
    options.add_sampling_flags(add)
    add("--json", action="store_true", help="print JSON instead of text")
    options.add_preset_flags(parser)


def run(args: argparse.Namespace) -> None:
    """Search, and print the answer. That no test will do is an answer too."""
    model = options.model(args)
    options.require_known(model, "The number of specimens depends on the values that you expect.")
    with collecting_warnings() as heard:
        found = sample_size(
            model,
            args.target,
            confidence_level=args.level,
            power=args.power,
            roles=None if args.roles is None else [role.strip() for role in args.roles.split(",")],
            sizes={
                role: _size(role, n) for role, n in options.pairs("--size ROLE=COUNT", args.size)
            },
            levels=args.design and parse(args.design, {}, "design"),
            per_batch=args.per_batch,
            fit=args.fit,
            interval=args.interval,
            replications=args.replications,
            limit=args.limit,
            rng=args.seed,
        )
    warnings = show_warnings("sample-size", heard)
    if args.json:
        print_json(found.to_dict() | {"warnings": warnings})
    else:
        print(as_text([Section("", [str(found)])]))


def _size(role: str, count: str) -> int:
    try:
        return options.whole_number(count)
    except argparse.ArgumentTypeError as error:
        raise InputError(f"--size {role}: {error}.") from None
