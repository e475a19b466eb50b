"""The two data sets of the source papers, ready for ``model.fit(**data)``.

Every sample is a flat array. Strengths are listed system by system, so ``reshape(-1, n)``
gives one system a row. ``path("invented_strengths")`` is a file of 25 invented strengths.
"""

import csv as _csv
from pathlib import Path as _Path
from typing import Literal as _Literal

import numpy as _np
from numpy.typing import NDArray as _NDArray

from standby._docstrings import document as _document
from standby._errors import InputError as _InputError

__all__ = ["insulating_fluid", "path", "steel"]

_Samples = dict[str, _NDArray[_np.float64]]


def insulating_fluid(level: _Literal["totals", "parts"] = "totals") -> _Samples:
    """Breakdown times of an insulating fluid in minutes: 5 systems of 3 units, and 5 stresses.

    Active parts were tested at 32 kV, spares at 34 kV and the stresses at 36 kV.

    The times are from Nelson (1972), as sampled and arranged in the paper on the
    stress-strength reliability of a parallel system with cold standby redundancy.

    Parameters
    ----------
    level : str, optional
        "parts" gives `active`, `spare` and `stress`. "totals" gives `unit`, the sum of an active
        part and its spare, and `stress`.

    >>> sb.datasets.insulating_fluid()["unit"].shape
    (15,)
    """
    _check_choice("level", level, ("totals", "parts"))
    return _load(f"fluid_{level}")


def steel(n: _Literal[4, 5] = 4, level: _Literal["units", "systems"] = "units") -> _Samples:
    """Lifetimes of steel specimens, divided by 100, as 20 / n series systems of n units.

    Active parts were tested at stress level 32.5 and spares at 35. Each `stress` is the mean of
    n lifetimes at level 33.

    The lifetimes are from J. Lawless, *Statistical Models and Methods for Lifetime Data*, 2nd
    ed. (Wiley, 2003), as arranged by G. Cüran and F. Kızılaslan in "Statistical inference of the
    stress-strength reliability and mean remaining strength of series system with cold standby
    redundancy at system and component levels", *Hacettepe Journal of Mathematics and Statistics*
    50(6), 1793–1821 (2021).

    Parameters
    ----------
    n : int, optional
        The number of units in a system.
    level : str, optional
        "units" gives `unit`, the 20 sums of an active part and its spare. "systems" gives
        `system`, the totals with standby at system level.

    >>> list(sb.datasets.steel(4, "systems"))
    ['system', 'stress']
    """
    _check_choice("n", n, (4, 5))
    _check_choice("level", level, ("units", "systems"))
    return _load(f"steel_{level}_n{int(n)}")


def path(name: str) -> _Path:
    """Return the path of a shipped file, such as ``"fluid_totals"`` or ``"fluid_totals.csv"``.

    Parameters
    ----------
    name : str
        The file's name, with or without ".csv".

    >>> sb.datasets.path("fluid_totals").name
    'fluid_totals.csv'
    """
    files = {file.stem: file for file in sorted(_Path(__file__).parent.glob("*.csv"))}
    stem = str(name).removesuffix(".csv")
    _check_choice("name", stem, tuple(files))
    return files[stem]


def _check_choice(argument: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        listed = ", ".join(map(repr, choices))
        raise _InputError(f"{argument} is {value!r}. Choose one of {listed}.")


def _load(name: str) -> _Samples:
    header, *rows = _csv.reader(path(name).read_text(encoding="utf-8").splitlines())
    return {
        role: _np.array([float(row[index]) for row in rows if row[index]])
        for index, role in enumerate(header)
    }


_document(*map(globals().get, __all__))
