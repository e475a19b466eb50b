"""The `standby` command. Each subcommand is a module with `configure(parser)` and `run(args)`."""

import argparse
import atexit
import contextlib
import errno
import gc
import importlib
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from importlib import util
from typing import NoReturn

from standby import __version__
from standby._cli.output import complain, show_warning
from standby._errors import EstimationError, InputError, StandbyWarning

_COMMANDS = {
    "fit": "estimate R from a data file",
    "eval": "compute R for a model with known parameters",
    "size": "find the count, safety factor or parameter that reaches a target R",
    "sample-size": "find how many specimens will demonstrate a target R",
    "derive": "show the derivation of a model's estimators",
    "generate": "write a model's estimators as a module of NumPy and SciPy",
    "simulate": "run a simulation study from a study file",
    "reproduce": "recompute the tables and figures of the source papers",
}
_EXAMPLES = """\
examples:
  standby fit fluid_totals.csv --model parallel-standby -n 3
  standby eval "Series(Exponential(2), n=3) > Gamma(2, 0.1)"
  standby size "Parallel(Weibull(2, 3), n=1) > Exponential(1)" --target 0.99
  standby sample-size "Normal(100, 10) > 60" --target 0.999
  standby derive parallel-standby -n 3
  standby generate parallel-standby -n 3 -o pumps.py
  standby simulate study.toml
  standby reproduce

`standby COMMAND --help` gives a command's options and more examples.
"""

_BAD_INPUT = 2
# What a shell reports for a program that SIGINT or SIGPIPE has ended.
_INTERRUPTED, _PIPE_CLOSED = 130, 141
#: Python's own 700 would have it search Matplotlib and SymPy many times while they load.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        complain(self.prog, f"{message.rstrip('.')}. See `{self.prog} --help`.")
        raise SystemExit(_BAD_INPUT)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    name = f"standby {words[0]}" if words and words[0] in _COMMANDS else "standby"
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", StandbyWarning)
            warnings.showwarning = lambda message, *_: show_warning(name, str(message))
            status = _run(words, owns_process=argv is None)
        # Flushing here, and not at exit, lets a closed pipe or a full disk be handled.
        print(end="", flush=True)
    except (InputError, EstimationError) as error:
        complain(name, str(error))
        return _BAD_INPUT
    except KeyboardInterrupt:
        complain(name, "interrupted.")
        return _INTERRUPTED
    except MemoryError:
        complain(name, "there is not enough memory. Try fewer data or a smaller model.")
        return 1
    except OSError as error:
        # Windows reports a closed pipe as an invalid argument.
        if isinstance(error, BrokenPipeError) or (os.name, error.errno) == ("nt", errno.EINVAL):
            return _PIPE_CLOSED
        complain(name, f"{error}.")
        return 1
    finally:
        _discard_unwritten()
    return status


def _run(words: list[str], owns_process: bool) -> int:
    parser = _Parser(
        prog="standby",
        description="Stress-strength reliability of redundant systems.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"standby {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    chosen = parser
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, formatter_class=argparse.RawDescriptionHelpFormatter
        )
        # Only the chosen command is imported, which keeps start-up short.
        if words[:1] == [name]:
            with _quick_start() if owns_process else contextlib.nullcontext():
                module = importlib.import_module(f"standby._cli.{name.replace('-', '_')}")
            module.configure(command)
            command.set_defaults(run=module.run, words=words)
            chosen = command
    try:
        args, extra = parser.parse_known_args(words)
        if extra:
            chosen.error(f"unrecognized arguments: {' '.join(extra)}")
    except SystemExit as stop:
        return int(stop.code or 0)
    return int(args.run(args) or 0)


@contextlib.contextmanager
def _quick_start() -> Iterator[None]:
    """Save time on imports, in ways that suit only a process which is the command's own."""
    gc.disable()  # Modules last to the end, so they need no search for garbage.
    import numpy as np

    # SciPy takes every name in NumPy. These tools are then loaded only if something uses them.
    for name in ("f2py", "testing"):
        if name not in vars(np) and (spec := util.find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = util.LazyLoader(spec.loader)
            vars(np)[name] = sys.modules[spec.name] = util.module_from_spec(spec)
            spec.loader.exec_module(vars(np)[name])
    yield
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    gc.enable()
    atexit.register(gc.freeze)


def _discard_unwritten() -> None:
    """Keep the interpreter from trying again, at exit, to write what could not be written."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError, AttributeError):
            try:
                stream.flush()
            except OSError:
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
