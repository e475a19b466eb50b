"""The samples that were read, with a record of where they came from."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple


class Cell(NamedTuple):
    """One value of a sample, and where it stands in the file."""

    role: str
    value: float
    is_censored: bool
    place: str


class Data(Mapping[str, Any]):
    """Samples by role, ready for ``model.fit(**data)``.

    A sample is a flat array, a matrix with a row for each system, or, if some of its values
    are censored, a `scipy.stats.CensoredData`.

    Attributes:
        sources: One line for each role that says how many values came from which file, sheet
            and column, then one for each file whose other columns or groups were ignored.
    """

    def __init__(
        self, samples: Mapping[str, Any], sources: Iterable[str], extremes: Iterable[Cell] = ()
    ) -> None:
        self._samples = dict(samples)
        self.sources = tuple(sources)
        # If a model cannot take some value, it cannot take one of these, so no other row is kept.
        self._extremes = tuple(extremes)

    def __getitem__(self, role: str) -> Any:
        return self._samples[role]

    def __iter__(self) -> Iterator[str]:
        return iter(self._samples)

    def __len__(self) -> int:
        return len(self._samples)

    def __repr__(self) -> str:
        return "\n".join(self.sources)
