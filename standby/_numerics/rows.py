"""Batches: a quantity is a scalar, or has one row for each set of parameters."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from operator import itemgetter
from typing import Self, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from standby._arrays import Floats, Ints, Real, Rows
from standby._numerics.jets import Jet, stack
from standby._progress import pulse

#: Small enough that a kernel's temporaries stay in the processor's cache.
_VALUES_AT_ONCE = 12_000

_Element = TypeVar("_Element", bound=np.generic)
_Field = TypeVar("_Field")
_Key = TypeVar("_Key")


class RowWise:
    """An object whose 2-D arrays, at any depth, all have the batch on their first axis."""

    def take(self, rows: Rows) -> Self:
        """The same object for a selection of its rows."""
        taken = object.__new__(type(self))
        taken.__dict__ = {name: take(field, rows) for name, field in self.__dict__.items()}
        return taken


@overload
def take(field: NDArray[_Element], rows: Rows) -> NDArray[_Element]: ...
@overload
def take(field: _Field, rows: Rows) -> _Field: ...
def take(field: object, rows: Rows) -> object:
    """Select rows from anything batched. What has a single row stands for every row."""
    if isinstance(field, np.ndarray):
        return field[rows] if field.ndim == 2 and len(field) > 1 else field
    if isinstance(field, Jet):
        return Jet({key: take(term, rows) for key, term in field.terms.items()})
    if isinstance(field, tuple):
        return tuple([take(part, rows) for part in field])
    return field.take(rows) if isinstance(field, RowWise) else field


def side_by_side(*parts: Real) -> Floats:
    """Join scalars and 2-D arrays along their columns, repeating single rows."""
    arrays = [np.atleast_2d(part) for part in parts]
    out = np.empty((max(map(len, arrays)), sum(array.shape[1] for array in arrays)))
    start = 0
    for array in arrays:
        out[:, start : start + array.shape[1]] = array
        start += array.shape[1]
    return out


def chunks(count: int, size: int) -> Iterator[slice]:
    """Slices of at most `size` that cover `count` items."""
    size = max(size, 1)
    for start in range(0, count, size):
        pulse()
        yield slice(start, min(start + size, count))


def alike(keys: Iterable[_Key]) -> dict[_Key, Ints]:
    """For each distinct key, the places that have it."""
    places: dict[_Key, list[int]] = {}
    for place, key in enumerate(keys):
        places.setdefault(key, []).append(place)
    return {key: np.array(own) for key, own in places.items()}


def row_sums(
    piece: Callable[[slice, slice], Jet], rows: int, width: int, at_once: int = _VALUES_AT_ONCE
) -> Jet:
    """The sums along each row of a large table, from those of pieces given by rows and columns."""
    if rows * width <= at_once:
        return piece(slice(None), slice(None))
    blocks = []
    for some in chunks(rows, at_once // width):
        sums = (piece(some, columns) for columns in chunks(width, at_once))
        blocks.append(reduce(Jet.__add__, sums).filled((some.stop - some.start, 1)))
    return stack(blocks)


def point_by_point(
    function: Callable[[list[Jet]], list[Jet]], inputs: Sequence[Jet], size: int, leading: int = 0
) -> list[Jet]:
    """Apply a function that needs much memory to `size` points at a time, along one last axis.

    The first `leading` axes of the inputs are not points, and the results do not have them.
    """
    shape = np.broadcast_shapes(*(np.shape(each.value) for each in inputs))
    flat = [x.filled(shape).map(lambda term: term.reshape(*shape[:leading], -1)) for x in inputs]
    parts = [
        function([each.map(itemgetter((..., some))) for each in flat])
        for some in chunks(max(flat[0].value.shape[-1], 1), size)
    ]
    joined = (stack(each) for each in zip(*parts, strict=True))
    return [x.filled(x.value.shape).map(lambda term: term.reshape(shape[leading:])) for x in joined]
