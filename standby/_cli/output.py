"""What commands print: messages on standard error, and strict JSON."""

import json
import math
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from standby._document import printable
from standby._errors import Doubt, sentences


def complain(command: str, message: str) -> None:
    """Print a message on standard error."""
    if sys.stderr is not None:
        lines = map(printable, message.split("\n"))
        with suppress(OSError):  # A message that nobody reads must not stop the work.
            print(f"{command}: " + "\n".join(lines), file=sys.stderr)


def show_warning(command: str, message: str) -> None:
    """Print a warning on standard error."""
    complain(command, f"warning: {message}")


def show_warnings(command: str, doubts: Iterable[Doubt | str]) -> list[str]:
    """Print each warning that a command has collected once, and return those that were printed."""
    distinct = sentences(doubts)
    for message in distinct:
        show_warning(f"standby {command}", message)
    return distinct


def repeat_warnings(doubts: Iterable[Doubt | str], is_json: bool) -> None:
    """Print those of `fit`, unless its text, which holds them too, goes to the same terminal."""
    if is_json or not (sys.stdout and sys.stdout.isatty()):
        show_warnings("fit", doubts)


def print_json(record: Mapping[str, Any]) -> None:
    """Print JSON that any parser takes: a number that is not finite becomes null."""
    print(json.dumps(_plain(record), indent=2, allow_nan=False))


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
