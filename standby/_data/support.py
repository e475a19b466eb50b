"""The check of a sample against the values that its block can take, whatever its unknowns."""

import numpy as np

from standby._blocks.base import Block
from standby._blocks.laws import with_laws
from standby._checks import first_offender
from standby._data.modes import require_member
from standby._data.samples import SampleBatch
from standby._data.summary import ordinary_binder, require_sufficient
from standby._data.user_sample import Sample
from standby._errors import InputError, Reason
from standby._numerics.accuracy import computing


def check_support(
    role: str, block: Block, sample: SampleBatch, batched: bool = False, given: object = None
) -> None:
    """Refuse a value or a mode that the block, whose unknowns must have their names, cannot take.

    `given` is what the user passed, whose rows an error names.
    """
    require_sufficient(role, block, sample)
    for mode in filter(None, (kind.mode for kind in sample.observations)):
        row = f"[{(given.modes or ()).index(mode)}]" if isinstance(given, Sample) else ""
        require_member(
            f"{role}: modes{row}" if row else f"A mode of {role}", block._in_one_batch, mode
        )
    with computing(quiet=True):
        lower, upper = block._reach()
    for kind in sample.observations:
        x = kind.values
        if x.min() > lower and x.max() < upper:
            continue
        bad = kind.is_impossible(lower, upper)
        for end in (lower, upper) if kind.is_exact else ():
            if (x == end).any() and not _has_density_at(block, end):
                bad |= x == end
        if not bad.any():
            continue
        offender = f"{role} is {kind.words} at {x[bad][0]:g}"
        if isinstance(given, Sample):
            ends = given.values if (given.values == x[bad][0]).any() else given.high
            if (found := ends == x[bad][0]).any():
                offender = first_offender(role, ends, found)
        elif kind.is_exact and (kind.is_plain or not batched):
            shape = x.shape if batched else x.shape[1:]
            shape = (*shape[:-1], -1, sample.width) if sample.width else shape
            offender = first_offender(role, x.reshape(shape), bad.reshape(shape))
        fault = _impossible(x[bad][0], lower, upper)
        raise InputError(Reason("", offender, f", {fault}", instead=f"{role} has a value"))


def _has_density_at(block: Block, end: float) -> bool:
    """Whether the density at an end is finite and not zero for ordinary parameters."""
    block = with_laws(block, lambda law: 0.5)
    with computing(quiet=True):
        distribution = ordinary_binder(block).distribution(block)
        return bool(np.isfinite(distribution.log_observed(np.array([[end]]), 0).value).all())


def _impossible(value: float, lower: float, upper: float) -> str:
    if value > lower:
        return f"but the model allows only values below {upper:g}. Correct it, or change the model."
    cure = "Correct it, or use a family that allows it, such as Normal."
    if value == lower:
        cure = (
            "If it was too small to measure, give it as left-censored (scipy.stats.CensoredData)."
        )
    allowed = "positive values" if lower == 0 else f"values above {lower:g}"
    kind = "zero" if value == 0 else "negative" if value < 0 else "too small"
    return f"which is {kind}, but the model allows only {allowed}. {cure}"
