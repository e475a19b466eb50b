"""The tables and figures that a user's words stand for."""

import re
from dataclasses import dataclass, field

from standby._checks import suggestion
from standby._errors import InputError
from standby._papers.catalogue import ITEMS, Item

_PAPER_WORDS = {
    "parallel": "parallel",
    "series": "series",
    "order": "order",
    "mixture": "mixtures",
    "gamma": "gamma-lindley",
    "lindley": "gamma-lindley",
}
# Words need no separator, so "seriesfig2" reads as "series fig 2" does.
_WORD = re.compile(
    rf"(?P<paper>{'|'.join(_PAPER_WORDS)})s?|(?P<figure>fig(ure)?s?|f)|(?P<table>tab(le)?s?|t)"
    r"|(?P<number>[0-9]+)|standby|chain|stat(istic)?s?|paper|of|and|[\W_]|(?P<other>.)"
)


@dataclass
class _Request:
    paper: str = ""
    #: "table", "figure", or "" for both.
    kind: str = ""
    #: The ends of names, such as "14" and "figure-2".
    ends: list[str] = field(default_factory=list)

    def items(self) -> list[Item]:
        own = {item.name: item for item in ITEMS if item.paper == self.paper}
        names = [f"{self.paper}-{end}" for end in self.ends]
        names = names or [
            name for name in own if self.kind in ("", "figure" if "figure" in name else "table")
        ]
        for name in names or [f"{self.paper}-{self.kind}"]:
            if name not in own:
                raise InputError(f"There is no {name[:60]}. That paper has {', '.join(own)}.")
        return [own[name] for name in names]


def find(text: str) -> list[Item]:
    """The items named by words such as "series-14", "Order Fig. 2", "mixtures" or "all"."""
    if text.strip().lower() == "all":
        return list(ITEMS)
    requests = [_Request()]
    for word in _WORD.finditer(text.lower()):
        last = requests[-1]
        if paper := _PAPER_WORDS.get(word["paper"]):
            if last.paper and last != _Request(paper):
                requests.append(_Request())
            requests[-1].paper = paper
        elif word["figure"] or word["table"]:
            last.kind = "figure" if word["figure"] else "table"
        elif number := word["number"]:
            last.ends.append("figure-" * (last.kind == "figure") + (number.lstrip("0") or "0"))
        elif word["other"]:
            raise _unknown(text)
    if not requests[0].paper:
        raise _unknown(text)
    return list(dict.fromkeys(item for request in requests for item in request.items()))


def _unknown(text: str) -> InputError:
    return InputError(
        f"{text[:60]!r} names no table or figure.{suggestion(text, (i.name for i in ITEMS))} Give "
        "a name such as series-14, a paper such as series, or all. `standby reproduce` lists them."
    )
