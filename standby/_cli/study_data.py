"""The data that a study file names. Its settings are the flags with which `standby fit` reads."""

import argparse
from collections.abc import Iterator, Mapping

import numpy as np

from standby._checks import shown, suggestion
from standby._cli import data
from standby._data.plan import StatedPlan
from standby._errors import EstimationError, InputError, collecting_warnings, warn
from standby._files import Data
from standby._report.data_analysis import DataAnalysis
from standby._studies.design import Design
from standby._studies.studyfile import StudyFile


def analysed(study: str, file: StudyFile) -> DataAnalysis:
    """The data, fitted by the model and the methods of the first cell."""
    design, settings = file.cells[0].design, {**file.data, **file.data_paths}
    path = settings.pop("file")
    try:
        with collecting_warnings() as heard:
            samples = data.read_samples(path, design.fitted, _flags(settings))
            _warn_of_missing_plans(samples, design)
            fit = data.fitted(design.fitted, samples)
        return DataAnalysis(fit, design, samples, heard)
    except (InputError, EstimationError) as error:
        raise type(error)(f"{study}, under [data]: {error}") from None


def _flags(settings: Mapping[str, object]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(exit_on_error=False)
    data.add_file_flags(parser)
    known, words = vars(parser.parse_args([])), list[str]()
    for given, value in settings.items():
        # `read` calls it columns.
        if (key := "column" if given == "columns" else given) not in known:
            names = ["file", *known]
            raise InputError(
                f"{shown(key)} is not a setting.{suggestion(key, names)} They are "
                f"{', '.join(names)}."
            )
        words += (f"--{key.replace('_', '-')}={text}" for text in _texts(value))
    try:
        return parser.parse_args(words)
    except argparse.ArgumentError as error:
        raise InputError(f"{error}.") from None


def _texts(value: object) -> Iterator[str]:
    """A setting as the values of a flag that is repeated."""
    if isinstance(value, dict):
        yield from (f"{key}={text}" for key, each in value.items() for text in _texts(each))
    elif isinstance(value, list):
        yield from (text for each in value for text in _texts(each))
    else:
        yield "none" if value is False else str(value)


def _warn_of_missing_plans(samples: Data, design: Design) -> None:
    """The failures alone of a censored test would pass for a complete sample."""
    for role, sample in samples.items():
        if isinstance(sample, np.ndarray) and isinstance(design.sizes.get(role), StatedPlan):
            warn(
                f"The study draws {role} by a plan, but the data have none and are taken as a "
                f'complete sample. If they are not, add plan.{role} = "..." under [data].'
            )
