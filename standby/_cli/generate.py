"""`standby generate`: a model's estimators as one module of NumPy and SciPy."""

import argparse

from standby._cli import derive

_EXAMPLES = """\
examples:
  standby generate parallel-standby -n 3 -o pumps.py
  standby generate "Burr() > Lognormal()" --family "Burr(c, k): sf = (1 + x^c)^-k" -o burr.py
"""


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.description = (
        "Write a module with the log-likelihood, R, their derivatives, the MLE and Lindley's "
        "approximation. It needs only NumPy and SciPy."
    )
    parser.usage = "%(prog)s MODEL -o FILE.py [options]"
    parser.epilog = _EXAMPLES
    parser.add_argument("-o", "--output", required=True, metavar="FILE.py", help="the module")
    parser.add_argument("--force", action="store_true", help="replace an existing file")
    derive.add_model_flags(parser)


def run(args: argparse.Namespace) -> None:
    """Derive the model and write its module."""
    derive.derivation(args).write(args.output, overwrite=args.force)
