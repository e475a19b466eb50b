"""A whole table that was passed as one sample. Each of its columns must measure the same thing."""

import math
import re

import numpy as np

from standby._arrays import Floats
from standby._errors import InputError

#: Named columns differ if like ones would lie wholly apart less often than this.
_APART_BY_CHANCE = 0.005
#: In a shorter table they must lie apart by this factor.
_FAR = 10


def require_alike(label: str, given: object, values: Floats) -> None:
    """Refuse a matrix with a column of flags, and a data frame whose columns are unlike."""
    if values.ndim != 2 or min(values.shape) < 2:
        return
    rows, width = values.shape
    names = [str(name) for name in getattr(given, "columns", range(width))]
    is_coded = np.isin(values, (0, 1))
    odd = is_coded.all(axis=0) & (~is_coded).all(axis=0).any() & (rows > 2)
    # X1, X2 and so on say that they are alike, and so do the bare numbers of an array.
    if len({re.sub(r"\d+", "", name) for name in names}) > 1 and not odd.any():
        odd = (np.diff(values, axis=0) == 1).all(axis=0) & (rows > 3)
        ways = math.comb(2 * min(rows, 30), min(rows, 30))
        is_telling = width * (width - 1) / ways < _APART_BY_CHANCE
        reach = np.abs(values).max(axis=0) * _FAR if not is_telling else values.max(axis=0)
        odd |= (reach < values.min(axis=0).max()) & (rows > 2)
    if odd.any() and not odd.all():
        raise InputError(
            f"{label} is a table whose columns are not alike: {names[int(odd.argmax())]!r} does "
            f"not measure what {names[int(odd.argmin())]!r} does, but all would be fitted. "
            "Pass one column, or use sb.read(table), which reads flags and counts."
        )
