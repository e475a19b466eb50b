"""Offer every reading of a doubtful column, with what it means and the flags that choose it."""

import itertools
import shlex
from collections.abc import Collection, Sequence

import numpy as np

from standby._errors import InputError
from standby._files.columns.contents import is_row_number, previewed
from standby._files.columns.headings import names_no_items
from standby._files.names import option, quoted
from standby._files.table import Table

_MEANINGS = {
    "counts": "says how many items each row stands for",
    "failures": "counts the items that failed",
    "suspensions": "counts the items that left unfailed",
    "survivors": "lists the values of items that did not fail",
    "entry": "is what each item had to survive to be seen",
    "start": "starts the interval in which each item failed",
    "end": "ends the interval in which each item failed",
}
#: More labels or columns than this are not offered one by one.
_MOST_OFFERS = 4


def kinds(name: str, *kinds: str) -> str:
    """The readings of a column as one of these kinds of detail."""
    return "".join(f"If it {_MEANINGS[kind]}, give {option(kind, name)}. " for kind in kinds)


def marks(name: str, labels: Sequence[str]) -> str:
    """The readings of a column as a flag. Nothing but the user knows which label is which."""
    markers = [option("censored", f"{name}={label}") for label in labels[:_MOST_OFFERS]]
    return (
        f"Give the label of the items that had not failed by their value: {' or '.join(markers)}. "
        "If the others had failed somewhere below theirs, as in a go/no-go test, also give their "
        f"label with {option('left_censored', f'{name}=LABEL')}. "
    )


def counts(table: Table, column: int, values: Collection[int]) -> str:
    """The readings of a column as counts: alone, or with another that counts items too."""
    others = (at for at in range(len(table.names)) if at != column and at not in values)
    text = ""
    for other in itertools.islice((at for at in others if _is_whole(table, at)), _MOST_OFFERS):
        for pair in (column, other), (other, column):
            total, failed = (np.nan_to_num(previewed(table, at)) for at in pair)
            whole, part = map(table.title, pair)
            flags = f"{shlex.quote(whole)} --failures {shlex.quote(part)}"
            if (failed <= total).all():
                text += (
                    f"If {quoted(whole)} items were each tried or inspected once, and "
                    f"{quoted(part)} of them had failed, give --tested {flags}. "
                )
                if (total[1:] <= (total - failed)[:-1]).all():
                    text += f"If they are one group, read out in turn, give --at-risk {flags}. "
    return text + kinds(table.title(column), "counts", "failures", "suspensions")


def _is_whole(table: Table, column: int) -> bool:
    numbers = previewed(table, column)
    numbers = numbers[~np.isnan(numbers)]
    is_label = names_no_items(table.names[column]) or is_row_number(table, column)
    return bool(numbers.size and not is_label and (numbers == np.abs(np.round(numbers))).all())


def groups(name: str, label: str) -> str:
    """The readings of a column along which the values differ."""
    typed = shlex.quote(name)
    return (
        f"For a result for each label give --by {typed}, or choose one with "
        f"{option('where', f'{name}={label}')}. If these are lots, like others to come, give "
        f"{option('batch', name)}. If it is a condition of the test, give --condition {typed}=LAW. "
    )


def offered(table: Table, column: int, fault: str, readings: str) -> str:
    """What is doubtful about a column, and every way to settle it."""
    name = table.title(column)
    return (
        f"{table.name}: column {quoted(name)} {fault}. {readings}To leave it out, give "
        f"{option('ignore', name)}."
    )


def doubt(table: Table, column: int, fault: str, *among: str, readings: str = "") -> InputError:
    """Refuse a column that could change the answer. It may be one `among` these kinds."""
    readings += kinds(table.title(column), *among)
    return InputError(offered(table, column, f"{fault}, which would change the answer", readings))
