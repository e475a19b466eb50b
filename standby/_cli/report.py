"""--report, as `fit` and `size` have it."""

import argparse
import datetime
import os
import re
import shlex
from collections.abc import Sequence

from standby import __version__
from standby._api.analysis import Analysis
from standby._cli import data
from standby._cli.output import complain
from standby._document import Section
from standby._errors import InputError
from standby._output import check_writable, write_atomically


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags of the output."""
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON instead of text")
    add("--report", metavar="OUT.html", help="also write a page to print and sign")
    add("--force", action="store_true", help="let --report replace a file")
    add("--title", help="the title of that page")
    add("--unit", default="", help="the unit of the values, as in MPa; nothing is converted")


def prepare(args: argparse.Namespace) -> None:
    """Refuse a --report that could not be written, before the work starts."""
    if args.report is None:
        return
    if not args.report.strip() or args.report == "-":
        raise InputError("--report needs the name of a file, such as report.html.")
    for source in filter(os.path.exists, filter(None, (args.file, args.stress))):
        if os.path.exists(args.report) and os.path.samefile(source, args.report):
            raise InputError(f"--report {args.report} is the data file. Choose another name.")
    if os.path.splitext(args.report)[1].lower() in (".pdf", ".doc", ".docx", ".xlsx", ".csv"):
        raise InputError(
            f"--report writes a web page, so {args.report} would not open. End the name in .html. "
            "A browser can print the page to PDF."
        )
    check_writable(args.report, overwrite=args.force)
    data.keep_piped(args)


def write(args: argparse.Namespace, answer: Sequence[Section], analysis: Analysis | None) -> None:
    """Write the page, if one was asked for."""
    if args.report is None:
        return
    from standby._report.page import page

    record = [("Date", f"{datetime.date.today()}, by standby {__version__}")]
    record += [("Unit", args.unit)] * bool(args.unit)
    for name, digest in data.fingerprints(args):
        record += ("File", name), ("SHA-256", digest)
    record.append(("Command", " ".join(["standby", *map(_quoted, args.words)])))
    write_atomically(args.report, page(args.title, record, answer, analysis), overwrite=args.force)
    complain(f"standby {args.command}", f"wrote {args.report}")


def _quoted(word: str) -> str:
    """For a shell. Model text holds single quotes, which are easier to read inside double ones."""
    return f'"{word}"' if "'" in word and not re.search(r'["$`!\\]', word) else shlex.quote(word)
