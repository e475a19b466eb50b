"""The headings that people and programs give to the columns beside the values."""

import re

from standby._files.names import UNIT, Request, split_measure

_ITEMS = r"(units|items|specimens|samples|parts|events|observations|obs|cases|pieces)"
_NUMBER = r"(n|no|nr|num|number|count|qty|quantity)( of)?"
_TIME = r"(time|times|age|hours|hrs|days|weeks|months|years|cycles|miles|km|value|load|life)"
_FAILED = r"(failures?|failed|fails?|deaths|dead|died|events?|broken)"
_SUSPENDED = (
    r"(suspensions?|suspended|susp|(right )?censored|survivors|survived|surviving|run ?outs?|"
    r"unfailed|running)"
)
_REMOVED = r"(removed|removals|withdrawn|withdrawals)"


def _end(sides: str, short: str) -> str:
    side = rf"({sides})( (bound|end|endpoint|limit))?"
    return rf"((interval|inspection|{_TIME}) )?{side}( (of )?(interval|{_TIME}))?|{short}"


#: The first that fits decides.
_PATTERNS = {
    "counts": rf"counts?|freq|frequency|frequencies|qty|quantity|weights|case weights?|"
    rf"anzahl|häufigkeit|multiplicity|occurrences|tally|pcs|"
    rf"number in (state|group)|{_NUMBER} {_ITEMS}",
    "failures": rf"{_FAILED}|({_NUMBER}|{_ITEMS}) {_FAILED}|{_FAILED} (count|qty|{_ITEMS})",
    "suspensions": rf"(({_NUMBER}|{_ITEMS}) )?({_SUSPENDED}|{_REMOVED})|"
    rf"({_SUSPENDED}|censor) (count|qty|{_ITEMS})",
    "survivors": rf"{_SUSPENDED} {_TIME}",
    "entry": rf"((late|delayed) )?entry( {_TIME})?|{_TIME} (at|of) entry|entered( at)?|enter|tl|"
    rf"(left )?trunc(ation|ated)?( ({_TIME}|point|at))?|proof( (load|stress))?",
    "start": _end(
        "start|begin|from|lower|left|low|last inspect(ed|ion)|last (seen )?(good|ok)",
        f"tstart|xl|lo|lb|({_TIME} ?)?l",
    ),
    "end": _end("end|stop|to|upper|right|high|state end", f"tstop|xr|hi|ub|({_TIME} ?)?[ru]"),
    "modes": r"((failure|fail|fracture) )?(modes?|cause|mechanism)( (of failure|code|id))?|"
    r"failure (type|code|reason)|type of failure|failed (part|component)",
}
_KINDS = {kind: re.compile(pattern) for kind, pattern in _PATTERNS.items()}
#: The reliability package lists the times themselves under these.
LISTS_FAILURES = re.compile(rf"failures|failed|failure {_TIME}")
LISTS_SURVIVORS = re.compile(_SUSPENDED)
#: Weibull++ gives a time for every row, and an earlier inspection for some.
LAST_INSPECTED = re.compile(r"\blast\b")
#: These also head two measurements of one specimen.
TWO_SIDES = re.compile(r"left|right|low|high|l|r|lo|hi|lb|u")
#: These number the rows or their sets, and measure nothing.
IDENTIFIER = re.compile(r"(\w+ )*(id|identifier)|subset|serial( no| number)?")
#: Headings that say what a column of codes is, and that it is not censoring.
FACTOR = re.compile(
    r"\b(batch|lot|operator|shift|group|sex|gender|male|female|treat(ment|ed)?|trt|arm|machine|line|"
    r"rig|station|site|lab|supplier|vendor|serial|specimen|sample|id|index|no|replicate|rep|block|"
    r"cavity|position|side|material|coat(ed|ing)|heat|day|run|level|temp(erature)?|design|version)\b"
)
#: These head the sets in which items are made.
BATCH = re.compile(
    r"(\w+ )?(batch|lot|heat|panel|melt|cast|charge|billet|ingot|coil)( (no|nr|number|id|code))?"
)
_NAMES = re.compile(r"name|by|tech(nician)?|tester|inspector|oven|fixture|date|week|year|humidity")


def name_words(name: str) -> str:
    """Return the words of a column's name, with single spaces between them."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"\w+", split_measure(spaced.replace("#", " no "))[0]))


def own_words(name: str, request: Request) -> str:
    """A heading without what says whose column it is: "count" for "unit_count" or "Count2"."""
    words = f" {name_words(name[:200])} "
    for owner in (*request.role_keys, *map(name_words, request.names)):
        rest = words.replace(f" {owner} ", " ")
        # "Proof stress" and "right censored" are whole, whatever the other columns are called.
        if rest != words and rest.strip() and not kind_of(words.strip()):
            words = rest
    return words.strip().rstrip("0123456789 ")


def names_no_items(name: str) -> bool:
    """Whether a heading ends in a unit or a word for a set, and so heads no flag and no count."""
    words = name_words(name[:200])
    last = words.rpartition(" ")[2]
    unit = split_measure(name)[1] or last * (last != words)
    is_measured = unit != "pcs" and UNIT.fullmatch(unit) and unit not in ("n", "no", "s", "-")
    return bool(
        is_measured or BATCH.fullmatch(words) or FACTOR.fullmatch(last) or _NAMES.fullmatch(last)
    )


def kind_of(words: str) -> str | None:
    """The argument of `read` that a heading stands for."""
    return next((kind for kind, pattern in _KINDS.items() if pattern.fullmatch(words)), None)
