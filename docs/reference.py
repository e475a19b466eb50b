"""Write api.md from the docstrings of the public names. `make reference` runs it."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import standby as sb

PAGE = Path(__file__).with_name("api.md")
#: What follows this line of the page is written by hand.
END = "<!-- `make reference` writes everything above this line from the docstrings. -->\n"
#: The classes whose methods are listed.
OWNERS = ("Block", "StressStrength", "StandbyChain", "Fit")
HEAD = """# API reference

`import standby as sb` gives every name here. `help(sb.simulate)` shows the parameters of one, and
an example. Names that start with an underscore are private.
"""


def public_names() -> dict[str, Any]:
    """Every export, and those of each public module, by the name that follows `sb.`."""
    found = {}
    for name in dir(sb):
        each = getattr(sb, name)
        inner = getattr(each, "__all__", ()) if inspect.ismodule(each) else None
        found |= {name: each} if inner is None else {f"{name}.{n}": getattr(each, n) for n in inner}
    return found


def public_members() -> dict[str, Any]:
    """The methods and properties of `OWNERS`. One that several share is listed under the first."""
    homes = {
        member: f"{owner}.{name}"
        for owner in reversed(OWNERS)
        for name, member in inspect.getmembers(getattr(sb, owner))
        if name[0] != "_" and (callable(member) or isinstance(member, property | cached_property))
    }
    return {name: member for member, name in sorted(homes.items(), key=lambda home: home[1])}


def is_called(public: Any) -> bool:
    """Whether users call it, unlike a result, an error or a property."""
    is_error = isinstance(public, type) and issubclass(public, Exception)
    return callable(public) and not is_error and "\nAttributes\n" not in (public.__doc__ or "")


def _row(name: str, public: Any) -> str:
    if is_called(public):
        listed = inspect.signature(public).parameters.values()
        bare = (each.replace(annotation=each.empty, default=each.empty) for each in listed)
        name += f"({', '.join(str(each) for each in bare if each.name != 'self')})"
    summary = " ".join((inspect.getdoc(public) or "").split("\n\n")[0].split())
    escaped = re.sub(r"(`+[^`]*`+)|\*", lambda m: m[1] or r"\*", summary).replace("|", r"\|")
    return f"| `{name}` | {escaped} |"


def _rows() -> Iterator[tuple[str, str]]:
    """Each row of the page, with its heading."""
    for name, public in public_names().items():
        if "." in name:
            heading = f"In `{name.partition('.')[0]}`"
        elif isinstance(public, type):
            heading = "Blocks" if issubclass(public, sb.Block) else "Classes"
        else:
            heading = "Functions"
        yield heading, _row(name, public)
    for name, member in public_members().items():
        owner, _, own = name.partition(".")
        yield f"On a `{owner}`", _row(own, member)


def page() -> str:
    """The text that api.md should have."""
    tables: dict[str, list[str]] = {}
    for heading, row in _rows():
        tables.setdefault(heading, [f"## {heading}\n\n| Name | Is |\n|---|---|"]).append(row)
    parts = ("\n".join(rows) + "\n" for _, rows in sorted(tables.items()))
    return "\n".join([HEAD, *parts, END]) + PAGE.read_text(encoding="utf-8").partition(END)[2]


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
