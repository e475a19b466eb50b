"""Samples as users give them, checked and turned into batches."""

import sys
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from standby._arrays import Floats
from standby._checks import first_offender, numbers
from standby._data.observations import Exact, IntervalCensored, LeftCensored, RightCensored, Seen
from standby._data.samples import SampleBatch, stacked
from standby._data.user_sample import Sample, require_alike
from standby._errors import InputError

#: A list, an array of any shape, a pandas column, a `Sample` or a `scipy.stats.CensoredData`.
SampleLike: TypeAlias = Any


def _is_object(value: object) -> bool:
    """Whether this is a `Sample` or a `CensoredData`, without paying to import scipy.stats."""
    stats = sys.modules.get("scipy.stats")
    return isinstance(value, Sample) or (
        stats is not None and isinstance(value, stats.CensoredData)
    )


def _checked(label: str, value: Any) -> Floats:
    if isinstance(value, Mapping | set | frozenset):
        raise InputError(
            f"{label} is a {type(value).__name__}. Give a list or an array of numbers."
        )
    values = numbers(label, list(value) if isinstance(value, Iterator) else value)
    if not values.size:
        raise InputError(f"{label} is empty. Give at least one value, or leave the role out.")
    if not (finite := np.isfinite(values)).all():
        raise InputError(
            f"{first_offender(label, values, ~finite)}. Remove missing and infinite values; for "
            "a unit that never failed, use sb.Sample or scipy.stats.CensoredData."
        )
    return values


def _censored(label: str, data: Any) -> Seen:
    # CensoredData has no public way to read its values back. An empty one is refused here too.
    found: Seen = []
    if len(data._uncensored) or not len(data):
        found.append(Exact(_checked(label, data._uncensored)[None]))
    kinds = RightCensored, LeftCensored, IntervalCensored
    for kind, values in zip(kinds, (data._right, data._left, data._interval), strict=True):
        if len(values):
            checked = _checked(f"{label} ({kind.words})", values)
            axis = 0 if checked.ndim > 1 else None
            distinct, counts = np.unique(checked, axis=axis, return_counts=True)
            found.append(kind(*distinct.reshape(len(distinct), -1).T[:, None], counts=counts[None]))
    return found


def one_sample(role: str, value: SampleLike) -> SampleBatch:
    """The sample that a user passed to `fit`."""
    if isinstance(value, Sample):
        return value._batch
    if _is_object(value):
        return SampleBatch(_censored(role, value))
    values = _checked(role, value)
    require_alike(role, value, values)
    return SampleBatch.of(values.reshape(1, -1), values.shape[-1] if values.ndim > 1 else None)


def many_samples(role: str, value: SampleLike) -> SampleBatch:
    """The samples that a user passed to `fit_many`: an array's rows, or a list of samples."""
    if isinstance(value, SampleBatch):
        return value
    listed = isinstance(value, list | tuple) and all(hasattr(row, "__len__") for row in value)
    if listed and (any(map(_is_object, value)) or len(set(map(len, value))) > 1):
        return stacked([one_sample(f"{role}[{i}]", row) for i, row in enumerate(value)])
    values = None if _is_object(value) else _checked(role, value)
    if values is None or values.ndim < 2:
        raise InputError(
            f"{role} holds one data set, but fit_many takes one a row: a 2-D array, or a list "
            "of samples. For one data set, use fit."
        )
    width = values.shape[-1] if values.ndim > 2 else None
    return SampleBatch.of(values.reshape(len(values), -1), width)
