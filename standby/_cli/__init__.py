"""The `standby` command. Each subcommand is a module with `configure(parser)` and `run(args)`."""

import argparse
import importlib
import sys
from collections.abc import Sequence

from standby import __version__
from standby._errors import EstimationError, InputError

_COMMANDS = {
    "fit": "estimate R from a data file",
    "eval": "compute R for a model with known parameters",
    "size": "find the smallest system that reaches a target R",
    "derive": "show the derivation of a model's estimators",
    "simulate": "run a simulation study from a study file",
    "reproduce": "recompute the tables and figures of the source papers",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="standby", description="Stress-strength reliability of redundant systems."
    )
    parser.add_argument("--version", action="version", version=f"standby {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, formatter_class=argparse.RawDescriptionHelpFormatter
        )
        # Only the chosen command is imported, which keeps start-up short.
        if words[:1] == [name]:
            module = importlib.import_module(f"standby._cli.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    args = parser.parse_args(words)
    try:
        args.run(args)
    except (InputError, EstimationError) as error:
        print(f"standby {args.command}: {error}", file=sys.stderr)
        return 2
    return 0
