"""The estimators that a study can compare, and how each is called on a batch of data sets."""

from collections import ChainMap
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from standby._api.fit import Fit
from standby._api.methods import ALL_INTERVALS, METHODS
from standby._bayes.priors import PriorLike
from standby._checks import choice, shown
from standby._errors import Doubt, InputError, collecting_warnings, warn
from standby._intervals.table import INTERVALS
from standby._mle.estimate import Estimate, Request
from standby._mle.estimator import Estimator
from standby._reliability.marginal import parameter_of
from standby._reliability.quantities import QUANTITIES

#: The MLE again, from the parts that made up each value.
PARTS = "mle-parts"
_ROWS = ChainMap({PARTS: METHODS["mle"]}, METHODS)
_SET_BY_THE_STUDY = ("rng", "interval", "confidence_level", "bound")
_ANY_INTERVAL = ("default", *ALL_INTERVALS)
#: A label must fit in a table's column and in a legend.
LONGEST_LABEL = 60
_EXAMPLE = """{"mle": {}, "lindley, mode": {"about": "mode"}}"""
#: The estimators made so far: from which fit and recipe, and with what warnings.
Built: TypeAlias = list[tuple[object, Estimator, list[Doubt]]]


@dataclass(frozen=True)
class Entrant:
    """One method of a study, with its settings."""

    #: The label of its results, which is the method's name unless the user gave another.
    name: str
    method: str
    interval: str | None
    request: Request
    options: Mapping[str, Any]

    @property
    def is_slow(self) -> bool:
        """Whether it works through data sets one by one, and gains little from a large batch."""
        return _ROWS[self.method].slow or (
            self.interval in INTERVALS and INTERVALS[self.interval].is_slow
        )

    @property
    def lays_grids(self) -> bool:
        """Whether it is quick in a batch, provided that the parameters are few."""
        return _ROWS[self.method].grids

    @property
    def shares_mle(self) -> bool:
        """Whether it should be run beside the MLE, whose derivatives it can reuse."""
        return _ROWS[self.method].shares_mle and self.method != PARTS and not self.is_slow

    @property
    def needs_mle(self) -> bool:
        """Whether it fails wherever the MLE does."""
        return not _ROWS[self.method].refits

    @property
    def always_applies(self) -> bool:
        """Whether it serves every regular model, so that a trial run would be wasted."""
        if not _ROWS[self.method].shares_mle or set(self.options) - {"prior"}:
            return False
        return self.interval is None or INTERVALS[self.interval].always_applies

    @property
    def _recipe(self) -> object:
        """Entrants with equal recipes differ only in what they ask of one estimator."""
        of_class = _ROWS[self.method]._of_class
        return self.method, self.is_slow, {n: x for n, x in self.options.items() if n in of_class}

    def estimator(self, fit: Fit, seed: Sequence[int], built: Built) -> Callable[[str], Estimate]:
        """The function from a quantity's name to its estimates. It reuses and extends `built`."""
        row = _ROWS[self.method]
        options = {
            "rng": int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]),
            "interval": self.interval,
            "confidence_level": self.request.level,
            "bound": self.request.bound,
            # A bootstrap in every replicate is dear, so it must be asked for.
            **({"replications": 0} if row.refits and self.interval is None else {}),
            **self.options,
        }
        key = fit, self._recipe
        if (found := next((each for each in built if each[0] == key), None)) is None:
            with collecting_warnings() as heard:
                built.append(found := (key, fit._estimator(row, options), heard))
        _, estimator, heard = found
        for message in heard:
            warn(message)

        def estimate(name: str) -> Estimate:
            quantity = QUANTITIES.get(name) or estimator._quantity(partial(parameter_of, name=name))
            return row.estimate(estimator, quantity, options)

        return estimate


def names(label: str, given: Any, allowed: Sequence[str]) -> list[str]:
    """One of the allowed words, or a list of them with no repeats."""
    listed = [given] if isinstance(given, str) else given
    if not isinstance(listed, list | tuple) or not listed:
        raise InputError(f"{label} is {given!r}. Give a list with some of {', '.join(allowed)}.")
    for place, name in enumerate(listed):
        if choice(f"{label}[{place}]", name, allowed) in listed[:place]:
            raise InputError(f"{label} lists {name!r} twice. List each once.")
    return list(listed)


def checked_methods(
    methods: Any, interval: Any, request: Request, prior: PriorLike, options: Any
) -> tuple[Entrant, ...]:
    """The methods that a user's arguments stand for."""
    stated = _by_label(methods)
    options = _by_method("options", {} if options is None else options, stated)
    if interval is None or isinstance(interval, str):
        common, intervals = choice("interval", interval or "default", _ANY_INTERVAL), {}
    else:
        common, intervals = "default", dict(_by_method("interval", interval, stated))
    entrants = []
    for place, label in enumerate(stated):
        own = _joined(
            label,
            methods=stated[label],
            options=options.get(label, {}),
            interval={"interval": intervals[label]} if intervals.get(label) else {},
        )
        method = _method(place, label, own)
        offered = ("default", *_ROWS[method].intervals)
        asked = own.pop("interval", None) or (common if common in offered else "default")
        kind = None if choice(f"interval[{label!r}]", asked, offered) == "default" else asked
        entrants.append(Entrant(label, method, kind, request, _options(label, method, own, prior)))
    return tuple(entrants)


def teams(entrants: Sequence[Entrant]) -> list[list[Entrant]]:
    """The entrants in groups that have work in common, each of which is best run together."""
    # The MLE goes first, since the others reuse its derivatives.
    beside = sorted((each for each in entrants if each.shares_mle), key=lambda e: e.method != "mle")
    found: list[list[Entrant]] = []
    for each in entrants:
        if not each.shares_mle:
            alike = (team for team in found if team[0]._recipe == each._recipe)
            if (team := next(alike, None)) is None:
                found.append(team := [])
            team.append(each)
    return [beside, *found] if beside else found


def _by_label(methods: Any) -> Mapping[str, Any]:
    """What `methods` itself says under each label."""
    listed = [methods] if isinstance(methods, str) else methods
    if not isinstance(listed, list | tuple | Mapping) or not listed:
        raise InputError(
            f"methods is {shown(methods)}. Give a list with some of {', '.join(_ROWS)}, or a dict "
            f"by label, as in {_EXAMPLE}."
        )
    stated: dict[str, Any] = {}
    for place, label in enumerate(listed):
        is_text = isinstance(label, str) and label.strip() and label.isprintable()
        if not is_text or len(label) > LONGEST_LABEL:
            raise InputError(
                f"methods[{place}] is {shown(label)}, but must be one of {', '.join(_ROWS)}, or a "
                f"label of up to {LONGEST_LABEL} characters on one line, as in {_EXAMPLE}."
            )
        if label in stated:
            raise InputError(
                f"methods lists {label!r} twice. To run one method under different options, give "
                f"each run a label, as in {_EXAMPLE}."
            )
        stated[label] = listed[label] if isinstance(listed, Mapping) else {}
    return stated


def _by_method(label: str, given: Any, chosen: Collection[str]) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{label} is {given!r}. Give a dict by method: {', '.join(chosen)}.")
    for name in given:
        choice(f"A key of {label}", name, chosen)
    return given


def _joined(label: str, **arguments: Any) -> dict[str, Any]:
    """The settings that several arguments give for one label. None may override another."""
    own: dict[str, Any] = {}
    for argument, given in arguments.items():
        if not isinstance(given, Mapping):
            raise InputError(
                f"{argument}[{label!r}] is {shown(given)}. Give a dict of its options, or {{}}."
            )
        for name in own.keys() & given.keys():
            raise InputError(f"{label!r} is given its {name} twice. Leave it out of {argument}.")
        own |= given
    return own


def _method(place: int, label: str, own: dict[str, Any]) -> str:
    """The method that a label's settings name, which is taken out of them, or that starts it."""
    start = label.partition(",")[0].strip()
    if "method" in own:
        method = choice(f"The method of {label!r}", own.pop("method"), _ROWS)
        if label in _ROWS and label != method:
            raise InputError(f"{label!r} is a method, so it cannot label {method}. Reword it.")
        return method
    try:
        choice(f"methods[{place}]", start, _ROWS)
    except InputError as error:
        cure = " A label starts with its method and a comma, or has `method` among its options."
        raise InputError(f"{error}{cure * bool(own)}") from None
    if label != start and not own:
        raise InputError(
            f"{label!r} has no options, so it would be plain {start}: nothing is read from a "
            f"label. Give them as in {_EXAMPLE}. In a list, each method has its own quotes."
        )
    return start


def _options(label: str, method: str, given: dict[str, Any], prior: PriorLike) -> dict[str, Any]:
    allowed = [each for each in _ROWS[method].options if each not in _SET_BY_THE_STUDY]
    if not set(given) <= set(allowed):
        cure = f"Give a dict with any of {', '.join(allowed)}." if allowed else "It takes none."
        raise InputError(f"options[{label!r}] is {given!r}. {cure}")
    return ({"prior": prior} if "prior" in allowed else {}) | given
