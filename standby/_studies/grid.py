"""Run the cells of a study file, saving each so that a broken run can resume."""

import os
import time
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from standby._errors import InputError
from standby._output import check_writable, write_atomically
from standby._progress import job
from standby._studies import saved
from standby._studies.executors import checked_executor
from standby._studies.run import run_designs, warn_of_failures
from standby._studies.study import FileName, Study, StudyGrid
from standby._studies.studyfile import read_study

#: In a huge grid of quick cells, several are saved together to keep saving below this share.
_SHARE_OF_TIME_SAVING = 0.2


def run_study(
    path: FileName,
    results: FileName | None = None,
    *,
    executor: Executor | None = None,
    overwrite: bool = False,
) -> StudyGrid:
    """Run a study file, as `standby simulate` does, and return a `Study` for each cell.

    Parameters
    ----------
    path : str or Path
        The study file, in TOML.
    results : str or Path, optional
        Where finished cells are saved, not to be computed again. By default "NAME.results.json"
        beside the file. If it holds what the study file no longer asks for, the run is refused.
    overwrite : bool, optional
        Whether to discard such results instead.

    >>> sb.run_study(study_file)[0]["mle"].replications
    2500
    """
    grid = GridRun(path, results, overwrite).finish(checked_executor(executor))
    warn_of_failures(grid)
    return grid


def same_file(one: FileName, other: FileName) -> bool:
    """Whether two paths lead to one place."""
    return os.path.realpath(one) == os.path.realpath(other)


class GridRun:
    """A checked study file, with the cells that are already saved."""

    def __init__(self, path: FileName, results: FileName | None, overwrite: bool) -> None:
        self.file = read_study(path)
        self.cells = self.file.cells
        self.results = Path(path).with_suffix(".results.json") if results is None else results
        for kind, paths in {"study": [path], "data": self.file.data_paths.values()}.items():
            if any(same_file(each, self.results) for each in paths):
                raise InputError(f"{self.results} is the {kind} file. Save the results elsewhere.")
        check_writable(self.results, overwrite=True)
        self.done = self._reusable(path, overwrite) if os.path.exists(self.results) else {}

    def _reusable(self, path: FileName, overwrite: bool) -> dict[str, Study]:
        cure = "Save to another file with --results, or discard them with --force (overwrite=True)."
        try:
            found = [Study(**cell) for cell in saved.load(self.results)[0]]
        except InputError as error:
            if overwrite:
                return {}
            raise InputError(f"{error} Its contents were left as they are. {cure}") from None
        wanted = {cell.key for cell in self.cells}
        stale = sum(study._key not in wanted for study in found)
        if stale and not overwrite:
            raise InputError(
                f"{stale} of the {len(found)} cells in {self.results} do not match {path}: it has "
                f"been edited since, or they come from another study or release of standby. {cure}"
            )
        return {str(study._key): study for study in found if study._key in wanted}

    def finish(self, executor: Executor | None) -> StudyGrid:
        """Run the cells that are missing."""
        missing = {cell.key: cell for cell in self.cells if cell.key not in self.done}.values()
        designs, next_save = [cell.design for cell in missing], 0.0
        try:
            with job("Study"), closing(run_designs(designs, executor)) as studies:
                for cell, study in zip(missing, studies, strict=True):
                    self.done[cell.key] = replace(study, parameters=cell.parameters, _key=cell.key)
                    if (start := time.monotonic()) >= next_save:
                        self._save()
                        next_save = start + (time.monotonic() - start) / _SHARE_OF_TIME_SAVING
        finally:
            if self.done:
                self._save()
        return self._grid()

    def _grid(self) -> StudyGrid:
        studies = [self.done[cell.key] for cell in self.cells if cell.key in self.done]
        return StudyGrid(studies, len(self.cells))

    def _save(self) -> None:
        write_atomically(self.results, self._grid().to_json(), overwrite=True)
