"""The model that `fit` and `size` take to a file: --model, or else Auto(), with any --load."""

import math
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence

from standby._api.models import OneSample, StressStrength, UserModel
from standby._blocks.auto import Auto
from standby._blocks.base import blocks_in
from standby._blocks.batched import Batched
from standby._cli import data, options
from standby._errors import InputError
from standby._files import Data

_NO_STRESS = "no stress: for R, add --load LOAD or --column stress=NAME"
_MOST_LOADS = 100  # The model is fitted again for each.


def add_flags(parser: ArgumentParser, load_help: str) -> None:
    """Add --load, --model, --condition and what completes a model."""
    add = parser.add_argument
    add("--load", type=_loads, help=load_help)
    add("--model", help=f"{options.MODEL_HELP} (default: Auto() for strengths and stresses)")
    law = (
        "with no --model, a column by whose law the strength scales: power, linear, levels, or "
        "arrhenius:C (or K, F); it repeats, and needs --at"
    )
    options.add_repeatable(parser, "--condition", "COLUMN=LAW", law)
    options.add_preset_flags(parser)


def _loads(text: str) -> list[float]:
    try:
        loads = sorted({float(each) for each in text.split(",")})
    except ValueError:
        loads = [math.nan]
    if not all(map(math.isfinite, loads)) or len(loads) > _MOST_LOADS:
        raise ArgumentTypeError(f"{text[:60]!r} must be one number, or up to {_MOST_LOADS} of them")
    # 1,200 and 120,5 are hardly two loads, and the larger part is less than was meant.
    if re.fullmatch(r"\d+,\d{1,3}", text) and loads[-1] > 10 * loads[0]:
        raise ArgumentTypeError(f"{text} may be one number. Write 1200.5, or for two {text}.0")
    return loads


def model(args: Namespace, batched: Sequence[str] = (), **counts: int) -> UserModel:
    """The model at the greatest load. With none written, it has a stress in case a file does."""
    if args.model is not None:
        found = options.model(args, **counts)
        if args.condition:
            raise InputError(
                "With --model, put laws in its text, as in Weibull(scale=Power('kV'))."
            )
    else:
        if args.set or args.family or options.counts(args):
            raise InputError("--set, --family and -n complete a model, so they need --model.")
        strength = options.with_conditions(Auto(), args.condition)
        strength = Batched(strength) if {*batched} - {"stress"} else strength
        stress = Batched(Auto()) if "stress" in batched else Auto()
        found = OneSample(strength) if args.load else StressStrength(strength, stress)
        found = options.in_use(found, args)
    if args.load is None:
        return found
    if not isinstance(found, OneSample) or args.stress is not None:
        other = "--stress FILE" if isinstance(found, OneSample) else "the model"
        raise InputError(f"--load and {other} both give the stress. Leave one of them out.")
    return StressStrength(found.strength, args.load[-1])


def read(path: str, found: UserModel, args: Namespace) -> tuple[UserModel, Data]:
    """The samples, and the model. With no --model, it takes any batches and stresses from them."""
    is_open = args.model is None and args.load is None
    seeks = args.model is None or any(block._in_batches for block in blocks_in(found))
    samples = data.read_samples(path, found, args, not is_open, seeks)
    batched = [role for role, x in samples.items() if getattr(x, "batches", None) is not None]
    if args.model is None and batched:
        found = model(args, batched)
    if is_open and "stress" not in samples:
        return OneSample(found._strengths[0]), Data(samples, [*samples.sources, _NO_STRESS])
    return found, samples
