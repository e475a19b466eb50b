"""Open a pandas or polars table as a file is opened, without importing either."""

import itertools
import math
from numbers import Real
from typing import Any

from standby._files.numbers import Stored
from standby._files.request import Request
from standby._files.table import Table


def is_frame(source: object) -> bool:
    """Whether this is a table of pandas or polars."""
    return any(hasattr(type(source), method) for method in ("itertuples", "iter_rows"))


def frame_table(frame: Any, request: Request) -> Table:
    """Its rows are numbered as in the CSV file that it would write: the header is row 1."""
    if hasattr(type(frame), "itertuples"):
        frame = frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame
        rows = frame.itertuples(index=False, name=None)
    else:
        rows = frame.iter_rows()
    cells = ([_cell(value) for value in row] for row in rows)
    header = [str(name) for name in frame.columns]
    return Table("the table", itertools.chain([header], cells), request, None, header_row=0)


def _cell(value: object) -> str:
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return Stored(value)
    return "" if str(value) in ("None", "NaT", "nan", "<NA>") else str(value)
