"""The samples that were read, with a record of where they came from."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from standby._stored import Stored


class Cell(NamedTuple):
    """One value of a sample, and where it stands in the file."""

    role: str
    value: float
    is_censored: bool
    place: str
    is_left_censored: bool = False


class Data(Stored, Mapping[str, Any]):
    """Samples by role, ready for ``model.fit(**data)``.

    A sample is a flat array, a matrix with a row for each system, or, if some of its values
    are censored, a `scipy.stats.CensoredData`. With counts, entries, modes or a plan it is
    a `Sample`.

    Attributes
    ----------
    sources : sequence of str
        One line for each role that says how many values came from which file, sheet and column,
        then one for each file whose other columns or groups were ignored.

    >>> list(sb.read(sb.datasets.path("fluid_totals")))
    ['unit', 'stress']
    """

    _samples: dict[str, Any]
    _extremes: tuple[Cell, ...]

    def __init__(
        self, samples: Mapping[str, Any], sources: Iterable[str], extremes: Iterable[Cell] = ()
    ) -> None:
        self._samples = dict(samples)
        self.sources = tuple(sources)
        # If a model cannot take some value, it cannot take one of these, so no other row is kept.
        self._extremes = tuple(extremes)

    def __getstate__(self) -> dict[str, Any]:
        extremes = [tuple(cell) for cell in self._extremes]
        return {"samples": self._samples, "sources": self.sources, "extremes": extremes}

    def __setstate__(self, fields: Mapping[str, Any]) -> None:
        super().__setstate__(fields)
        self._extremes = tuple(Cell(*cell) for cell in self._extremes)

    def __getitem__(self, role: str) -> Any:
        return self._samples[role]

    def __iter__(self) -> Iterator[str]:
        return iter(self._samples)

    def __len__(self) -> int:
        return len(self._samples)

    def __repr__(self) -> str:
        return "\n".join(self.sources)
