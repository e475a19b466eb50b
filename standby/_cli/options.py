"""Flags that several commands share: models, their counts and values, and probabilities."""

import argparse
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import reduce
from operator import add
from typing import Any

from standby._api.models import UserModel
from standby._blocks.auto import require_families
from standby._blocks.base import Block
from standby._blocks.changed import Scaled
from standby._blocks.laws import Arrhenius, Levels, Linear, Power, numeric_conditions
from standby._blocks.parameters import Unknown, parameter
from standby._checks import MOST_SEED, choice, suggestion
from standby._errors import InputError
from standby._text.models import parse, parse_model

MODEL_HELP = 'a preset, or text such as "Parallel(Weibull(), n=3) > Lognormal()"'
PRESETS_HELP = """
presets, in which every strength and stress is exponential:
  parallel-standby        n units in parallel, each with a cold spare
  series-standby          n units in series, each with a cold spare
  series-system-standby   a series of n, with a whole second series as its spare
  plain-series            n units in series
  active-parallel         n parts and their n spares, all working at once
  order-statistics        the k-th smallest of n2 strengths against the r-th of n1 stresses
"""
_LAWS: dict[str, Any] = {law.__name__.lower(): law for law in (Power, Arrhenius, Linear, Levels)}
_COUNTS = {
    "n": "the number of units",
    "r": "order-statistics: the rank of the stress",
    "n1": "order-statistics: the number of stresses",
    "k": "order-statistics: the rank of the strength",
    "n2": "order-statistics: the number of strengths",
}


def add_repeatable(
    group: argparse._ActionsContainer, flag: str, metavar: str, meaning: str
) -> None:
    """Add a flag whose values make a list."""
    group.add_argument(*flag.split(), action="append", default=[], metavar=metavar, help=meaning)


def add_preset_flags(parser: argparse.ArgumentParser) -> None:
    """Add the counts of the presets, --family, --set and --at."""
    group = parser.add_argument_group("completing a model")
    family = 'a family for the model to use, as in "Burr(c, k): sf = (1 + x^c)^-k" (repeatable)'
    add_repeatable(group, "--family", "TEXT", family)
    for label, meaning in _COUNTS.items():
        flags = [f"-{label}"] * (len(label) == 1) + [f"--{label}"]
        group.add_argument(*flags, type=whole_number, metavar=label.upper(), help=meaning)
    value = "give an unknown parameter a value, as in stress.rate=1.5 (repeatable)"
    add_repeatable(group, "--set", "NAME=VALUE", value)
    condition = "a condition of use, for a model with laws, as in kV=20 (repeatable)"
    add_repeatable(group, "--at", "CONDITION=VALUE", condition)


def add_executor_flags(parser: argparse.ArgumentParser) -> None:
    """Add --workers and --scheduler."""
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=whole_number, metavar="N", help="use N processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="use the Dask cluster at ADDRESS")


def add_sampling_flags(add: Callable[..., object], level: float | None = 0.95) -> None:
    """Add --level and --seed."""
    add("--level", type=probability, default=level, help="confidence level (default: 0.95)")
    add("--seed", type=whole_number, default=0, help="for whatever is simulated (default: 0)")


def counts(args: argparse.Namespace) -> dict[str, int]:
    """The counts of a preset that were given."""
    return {label: n for label in _COUNTS if (n := getattr(args, label)) is not None}


def model(args: argparse.Namespace, **more_counts: int) -> UserModel:
    """The model that a command names, with all that completes it."""
    written = parse_model(args.model, families=args.family, **counts(args), **more_counts)
    return in_use(_with_values(written, args.set) if args.set else written, args)


def in_use(model: UserModel, args: argparse.Namespace) -> UserModel:
    """The model at the conditions of --at."""
    at: dict[str, str | float] = {}
    for name, text in pairs("--at CONDITION=VALUE", args.at):
        at[name] = text.strip()
        if name in numeric_conditions(model):
            with suppress(ValueError):
                at[name] = float(text)
    return model.at(at)


def with_conditions(block: Block, texts: list[str]) -> Block:
    """A block whose values are multiplied by the laws that --condition names."""
    laws = []
    for column, text in pairs("--condition COLUMN=LAW", texts):
        kind, unit = re.sub(r"\W+", " ", text).strip().partition(" ")[::2]
        make = _LAWS[choice("The law of --condition", kind.lower(), _LAWS)]
        if (make is Arrhenius) != bool(unit):
            raise InputError(
                f"--condition {column}: arrhenius, and no other law, has a unit, as in arrhenius:C."
            )
        laws.append(make(column, **{"unit": unit.upper()} if unit else {}))
    return Scaled(block, reduce(add, laws)) if laws else block


def _with_values(model: UserModel, settings: list[str]) -> UserModel:
    """The model with the values of --set in place of its unknowns."""
    named, values = model._named, dict[str, Any]()
    for name, text in pairs("--set NAME=VALUE", settings):
        if name not in named.names or name in values:
            left = [each for each in named.names if each not in values]
            raise InputError(
                f"--set names {name!r}, which is not an unknown parameter.{suggestion(name, left)} "
                f"The unknowns are: {', '.join(left) or 'none'}."
            )
        domain = named.domains[named.names.index(name)]
        values[name] = parameter("--set", name, parse(text, {}, f"value of {name}"), domain)
    renamed: Any = named.model
    filled: UserModel = renamed._mapped(
        lambda old: values.get(str(old.name), old) if isinstance(old, Unknown) else old
    )
    return filled


def require_known(model: UserModel, cure: str) -> None:
    """Refuse a model that has unknowns."""
    require_families(model)
    if model._unknowns:
        names = model.parameters
        raise InputError(
            f"The model has no value for {', '.join(names)}. Write the numbers in the model, or "
            f"give each as in --set {names[0]}=2. {cure}"
        )


def pairs(flag: str, texts: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Split each NAME=VALUE."""
    for text in texts:
        name, equals, value = text.partition("=")
        if not (equals and name.strip()):
            raise InputError(
                f"{flag} needs a name and an equals sign, but was given {text[:60]!r}."
            )
        yield name.strip(), value


def named_call(text: str) -> tuple[str | None, str]:
    """Split [NAME=]CALL, where the call may hold equals signs of its own."""
    named = re.match(r"([^=(]+)=", text)
    return (named[1].strip(), text[named.end() :]) if named else (None, text)


def whole_number(text: str) -> int:
    """An argument that is a whole number from 0 up. What it counts sets a closer limit."""
    with suppress(ValueError):
        if 0 <= (number := int(text)) <= MOST_SEED:
            return number
    # Python will not convert thousands of digits, so these are told by their look.
    if text.strip().isdecimal():
        raise argparse.ArgumentTypeError(f"{text[:20]}... is past the limit of {MOST_SEED:.0e}")
    raise argparse.ArgumentTypeError(f"{text[:60]!r} must be a whole number, and not negative")


def probability(text: str) -> float:
    """An argument between 0 and 1, or a percentage with its sign."""
    with suppress(ArithmeticError, ValueError):
        number = float(Decimal(text.removesuffix("%")) / (100 if text.endswith("%") else 1))
        if 0 < number < 1:
            return number
    raise argparse.ArgumentTypeError(f"{text[:60]!r} must lie between 0 and 1, as in 0.95 or 95%")


def words(text: str) -> list[str]:
    """An argument that lists words with commas between them."""
    return [word.strip().lower() for word in text.split(",")]
