"""The words in which people and programs head their columns, and label their rows.

A pattern is matched against `name_words`. It stays text until then, since most files need few of
them, and compiling them all would delay every command.
"""

import re

from standby._files.names import key, split_measure

#: A unit of measurement, or anything in brackets.
UNIT = (
    r"[(\[].*[)\]]|[%°-]|° ?[cf]|deg ?[cf]?|[pk]si|lb[fs]?|kips?|in|ft|mi(les)?|h(rs?|ours)?|"
    r"min|sec|days|cycles|rpm|pcs|(([μmckg]|da)?(pa|n|m|gf?|v|a|s|j|w|hz|nm)[23]?[/·* ]?){1,2}"
)
_ITEMS = r"(units|items|specimens|samples|parts|events|observations|obs|cases|pieces)"
_NUMBER = r"(n|no|nr|num|number|count|qty|quantity)( of)?"
_TIME = r"(time|times|age|hours|hrs|days|weeks|months|years|cycles|miles|km|value|load|life)"
_FAILED = r"(failures?|failed|fails?|deaths|dead|died|events?|broken)"
_REMOVED = r"(removed|removals|withdrawn|withdrawals)"
SUSPENDED = (
    r"(suspensions?|suspended|susp|(right )?censored|survivors|survived|surviving|run ?outs?|"
    r"unfailed|running)"
)


def _end(sides: str, short: str) -> str:
    side = rf"({sides})( (bound|end|endpoint|limit))?"
    return rf"((interval|inspection|{_TIME}) )?{side}( (of )?(interval|{_TIME}))?|{short}"


#: The headings of each kind of column. The first that fits decides.
_KINDS = {
    "counts": rf"counts?|freq|frequency|frequencies|qty|quantity|weights|case weights?|"
    rf"anzahl|häufigkeit|multiplicity|occurrences|tally|pcs|"
    rf"number in (state|group)|{_NUMBER} {_ITEMS}",
    "failures": rf"{_FAILED}|({_NUMBER}|{_ITEMS}) {_FAILED}|{_FAILED} (count|qty|{_ITEMS})",
    "suspensions": rf"(({_NUMBER}|{_ITEMS}) )?({SUSPENDED}|{_REMOVED})|"
    rf"({SUSPENDED}|censor) (count|qty|{_ITEMS})",
    "survivors": rf"{SUSPENDED} {_TIME}",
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
#: The reliability package lists the times themselves under these.
LISTS_FAILURES = rf"failures|failed|failure {_TIME}"
#: These number the rows or their sets, and measure nothing.
IDENTIFIER = r"(\w+ )*(id|identifier)|subset|serial( no| number)?"
#: Words that say what a column of codes is, and that it is not censoring.
FACTOR = {
    *("batch", "lot", "heat", "operator", "shift", "group", "sex", "gender", "male", "female"),
    *("treat", "treatment", "treated", "trt", "arm", "machine", "line", "rig", "station", "site"),
    *("lab", "supplier", "vendor", "serial", "specimen", "sample", "id", "index", "no", "rep"),
    *("replicate", "block", "cavity", "position", "side", "material", "coated", "coating", "day"),
    *("run", "level", "temp", "temperature", "design", "version"),
}
#: These head the sets in which items are made.
BATCH = (
    r"(\w+ )?(batch|lot|heat|panel|melt|cast|charge|billet|ingot|coil)( (no|nr|number|id|code))?"
)
_NAMES = r"name|by|tech(nician)?|tester|inspector|oven|fixture|date|week|year|humidity"

#: The keys of labels that say how an item's test ended.
CENSORED_WORDS = {
    *("censored", "right censored", "right-censored", "suspended", "suspension"),
    *("survived", "running", "runout", "run-out", "run out", "alive", "unfailed", "intact"),
    *("unbroken", "did not fail", "not failed", "no failure", "did not break", "no break"),
    *("rightcensored", "censor", "susp", "suspend", "survivor", "still running"),
    *("dnf", "test stopped", "durchläufer", "zensiert", "censuré", "censurado"),
}
FAILED_WORDS = {
    *("failed", "failure", "fail", "broken", "broke", "fractured", "ruptured", "dead", "died"),
    *("event", "observed", "uncensored", "exact", "complete", "bruch", "ausfall"),
}
YES, NO = key("1"), key("0")


def name_words(name: str) -> str:
    """Return the words of a column's name, with single spaces between them."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"\w+", split_measure(spaced.replace("#", " no "))[0]))


def kind_of(words: str) -> str | None:
    """The argument of `read` that a heading stands for."""
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, words)), None)


def names_no_items(name: str) -> bool:
    """Whether a heading ends in a unit or a word for a set, and so heads no flag and no count."""
    words = name_words(name[:200])
    last = words.rpartition(" ")[2]
    unit = split_measure(name)[1] or last * (last != words)
    is_measured = unit and unit not in ("pcs", "n", "no", "s", "-") and re.fullmatch(UNIT, unit)
    is_set = last in FACTOR or re.fullmatch(BATCH, words) or re.fullmatch(_NAMES, last)
    return bool(is_measured or is_set)
