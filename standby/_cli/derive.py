"""`standby derive`: the formulas behind a model's estimators."""

import argparse
from typing import TYPE_CHECKING

from standby._cli import options

if TYPE_CHECKING:
    from standby.symbolic import Derivation

_EXAMPLES = """\
examples:
  standby derive parallel-standby -n 3
  standby derive series-standby --latex > derivation.tex
  standby derive parallel-standby -n 3 --roles active,spare,stress
  standby derive "StandbyChain(Lindley() > Gamma(), Exponential() > Gamma())"
  standby derive "KOutOfN(Weibull(), k=k, n=n) > 100" --symbol unit.shape=beta

A preset's count that is left out stays a symbol, as does a count that is given as a letter.
"""


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.description = (
        "Show R, the mean remaining strength, the log-likelihood, and every derivative that "
        "Lindley's approximation needs."
    )
    parser.usage = "%(prog)s MODEL [options]"
    parser.epilog = _EXAMPLES
    parser.add_argument("--latex", action="store_true", help="print a LaTeX document")
    add_model_flags(parser)


def add_model_flags(parser: argparse.ArgumentParser) -> None:
    """Add the arguments that say what to derive."""
    parser.add_argument("model", metavar="MODEL", help=options.MODEL_HELP)
    symbol = "your own symbol for a parameter or a role, as in unit.shape=alpha (repeatable)"
    options.add_repeatable(parser, "--symbol", "NAME=SYMBOL", symbol)
    roles = "the samples in the log-likelihood, with commas between them"
    parser.add_argument("--roles", action="extend", type=options.words, help=roles)
    options.add_preset_flags(parser)


def derivation(args: argparse.Namespace) -> "Derivation":
    """That of the model that a command names."""
    from standby.symbolic import derive

    symbols = dict(options.pairs("--symbol NAME=SYMBOL", args.symbol))
    if args.set:
        return derive(options.model(args), roles=args.roles, symbols=symbols)
    counts = options.counts(args)
    return derive(args.model, roles=args.roles, symbols=symbols, families=args.family, **counts)


def run(args: argparse.Namespace) -> None:
    """Derive the model and print the result."""
    found = derivation(args)
    print(found.latex().rstrip() if args.latex else found)
