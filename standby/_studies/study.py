"""The results of one study and of a grid of them, and the forms that they can be put in."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, overload

from standby._checks import suggestion
from standby._document import as_latex, as_markdown, as_text
from standby._errors import InputError, warn
from standby._output import csv_text, write_atomically
from standby._stored import Stored
from standby._studies import saved, tables
from standby._studies.findings import Findings
from standby._studies.performance import Performance

FileName: TypeAlias = str | os.PathLike[str]
_WRITERS = {".csv": "to_csv", ".json": "to_json", ".md": "to_markdown", ".tex": "to_latex"}


class _NoSuchMethod(InputError, KeyError):
    __str__ = InputError.__str__


class Tabulated:
    """Results as text. Each `to_` method returns the text and, given a path, writes it there."""

    def _cells(self) -> Sequence[Findings]:
        raise NotImplementedError

    def _planned(self) -> int:
        return len(self._cells())

    def rows(self) -> list[dict[str, Any]]:
        """One flat dict for each cell, quantity and method."""
        return tables.records(self._cells())

    def to_frame(self) -> Any:
        """The rows as a pandas data frame."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_frame needs pandas: pip install pandas, or use rows().") from None
        return pandas.DataFrame(self.rows())

    def to_csv(self, path: FileName | None = None, *, overwrite: bool = False) -> str:
        """The rows with every digit."""
        rows = self.rows()
        return _written(csv_text([*rows[:1], *(row.values() for row in rows)]), path, overwrite)

    def to_json(self, path: FileName | None = None, *, overwrite: bool = False) -> str:
        """The versioned form that `load_results` reads."""
        return _written(saved.dumps(self._cells(), self._planned()), path, overwrite)

    def to_markdown(self, path: FileName | None = None, *, overwrite: bool = False) -> str:
        """A table for each quantity, with the reasons for failures and warnings."""
        return _written(as_markdown(tables.sections(self._cells())), path, overwrite)

    def to_latex(self, path: FileName | None = None, *, overwrite: bool = False) -> str:
        """The same tables as LaTeX, to be used inside a document."""
        return _written(as_latex(tables.sections(self._cells())), path, overwrite)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.to_json() == other.to_json()

    def __repr__(self) -> str:
        return as_text(tables.sections(self._cells()), width=None)

    def _repr_markdown_(self) -> str:
        return self.to_markdown()


def writer_for(path: FileName) -> str:
    """The name of the method that writes a file with this ending."""
    if (suffix := Path(path).suffix.lower()) not in _WRITERS:
        raise InputError(f"Cannot tell the format of {path}. End it in {', '.join(_WRITERS)}.")
    return _WRITERS[suffix]


def _written(text: str, path: FileName | None, overwrite: bool) -> str:
    if path is not None:
        write_atomically(path, text, overwrite=overwrite)
    return text


@dataclass(frozen=True, eq=False, repr=False)
class Study(Findings, Tabulated, Mapping[str, Performance]):
    """A `Performance` by method, on R or else on the first quantity that was asked for.

    Attributes
    ----------
    sizes, seed, confidence_level
        How it was run. `rows`, `to_frame` and `to_markdown` give its table.

    >>> list(sb.simulate(model, {"unit": 10, "stress": 10}, replications=50))
    ['mle']
    """

    def _cells(self) -> Sequence[Findings]:
        return [self]

    def __getitem__(self, method: str) -> Performance:
        own = [each for each in self.performances if each.method == method]
        if not own:
            raise _NoSuchMethod(
                f"The study has no method {method!r}. It ran {', '.join(self)}."
                + suggestion(method, self)
            )
        return next((each for each in own if each.quantity == "reliability"), own[0])

    def __iter__(self) -> Iterator[str]:
        return iter(self._methods)

    def __len__(self) -> int:
        return len(self._methods)


class StudyGrid(Stored, Tabulated, Sequence[Study]):
    """A `Study` for each cell of a study file's grid.

    Attributes
    ----------
    planned : int
        The number of cells in the file, of which an unfinished run holds fewer.

    >>> [len(study) for study in sb.run_study(study_file)]
    [1]
    """

    _studies: tuple[Study, ...]
    _count: int

    def __init__(self, cells: Sequence[Study], planned: int) -> None:
        self._studies, self._count = tuple(cells), planned

    def _cells(self) -> Sequence[Study]:
        return self._studies

    def _planned(self) -> int:
        return self._count

    @overload
    def __getitem__(self, place: int) -> Study: ...
    @overload
    def __getitem__(self, place: slice) -> Sequence[Study]: ...
    def __getitem__(self, place: int | slice) -> Study | Sequence[Study]:
        if isinstance(place, str):
            raise InputError(f"A grid is a list of studies. Pick one first, as in [0][{place!r}].")
        return self._studies[place]

    def __len__(self) -> int:
        return len(self._studies)


def load_results(path: FileName) -> StudyGrid:
    """Read what `standby simulate`, `run_study` or `to_json` saved. Missing cells warn.

    Parameters
    ----------
    path : str or Path
        The JSON file.

    >>> _ = sb.run_study(study_file, folder / "results.json")
    >>> len(sb.load_results(folder / "results.json"))
    1
    """
    cells, planned = saved.load(path)
    if len(cells) < planned:
        warn(f"{path} holds only {len(cells)} of {planned} cells. Run its study again to finish.")
    return StudyGrid([Study(**cell) for cell in cells], planned)
