"""Offer every reading of a doubtful column, with what it means and the flags that choose it."""

import itertools
import shlex
from collections.abc import Collection, Sequence

import numpy as np

from standby._errors import InputError
from standby._files.names import option
from standby._files.table import Column
from standby._files.words import names_no_items

_MEANINGS = {
    "counts": "says how many items each row stands for",
    "failures": "counts the items that failed",
    "suspensions": "counts the items that left unfailed",
    "tested": "counts the items that were tried or inspected once",
    "at_risk": "counts the items that began each period",
    "survivors": "lists the values of items that did not fail",
    "entry": "is what each item had to survive to be seen",
    "start": "starts the interval in which each item failed",
    "end": "ends the interval in which each item failed",
    "modes": "names the member that failed",
}
#: More labels or columns than this are not offered one by one.
_MOST_OFFERS = 4


def kinds(column: Column, *kinds: str, subject: str = "it") -> str:
    """The readings of a column as one of these kinds of detail."""
    return "".join(f"If {subject} {_MEANINGS[x]}, give {option(x, column.title)}. " for x in kinds)


def marks(column: Column, labels: Sequence[str]) -> str:
    """The readings of a column as a flag. Nothing but the user knows which label is which."""
    markers = [option("censored", f"{column.title}={label}") for label in labels[:_MOST_OFFERS]]
    return (
        f"Give the label of the items that had not failed by their value: {' or '.join(markers)}. "
        "If the others had failed somewhere below theirs, as in a go/no-go test, also give their "
        f"label with {option('left_censored', f'{column.title}=LABEL')}. "
    )


def counts(column: Column, values: Collection[Column]) -> str:
    """The readings of a column as counts: alone, or with another that counts items too."""
    others = filter(_is_whole, column.table.besides({column, *values}))
    text = ""
    for other in itertools.islice(others, _MOST_OFFERS):
        for whole, part in (column, other), (other, column):
            total, failed = np.nan_to_num(whole.numbers), np.nan_to_num(part.numbers)
            flags = f"{shlex.quote(whole.title)} --failures {shlex.quote(part.title)}"
            if (failed <= total).all():
                text += (
                    f"If {whole} items were each tried or inspected once, and {part} of them had "
                    f"failed, give --tested {flags}. "
                )
                if (total[1:] <= (total - failed)[:-1]).all():
                    text += f"If they are one group, read out in turn, give --at-risk {flags}. "
    return text + kinds(column, "counts", "failures", "suspensions")


def _is_whole(column: Column) -> bool:
    numbers = column.numbers[~np.isnan(column.numbers)]
    is_label = names_no_items(column.name) or column.is_row_number
    return bool(numbers.size and not is_label and (numbers == np.abs(np.round(numbers))).all())


def groups(name: str, label: str) -> str:
    """The readings of a column along which the values differ."""
    typed = shlex.quote(name)
    return (
        f"For a result for each label give --by {typed}, or choose one with "
        f"{option('where', f'{name}={label}')}. If these are lots, like others to come, give "
        f"{option('batch', name)}. If it is a condition of the test, give --condition {typed}=LAW. "
    )


def offered(column: Column, fault: str, readings: str) -> str:
    """What is doubtful about a column, and every way to settle it."""
    leave_out = option("ignore", column.title)
    return column.says(f"{fault}. {readings}To leave it out, give {leave_out}.")


def doubt(column: Column, fault: str, *among: str, readings: str = "") -> InputError:
    """Refuse a column that could change the answer. It may be one `among` these kinds."""
    readings += kinds(column, *among)
    return InputError(offered(column, f"{fault}, which would change the answer", readings))
