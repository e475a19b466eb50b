"""Loaders for the reference answers and for the data sets that they name."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import CensoredData

import standby as sb

REFERENCE = Path(__file__).parent / "reference"
SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"
PACKAGED_DATA = Path(sb.__file__).parent / "datasets"


def build(text):
    """The block or model that a reference file writes as Python."""
    return eval(text, {name: getattr(sb, name) for name in sb.__all__ if name in text})


def model_of(case):
    return sb.StressStrength(build(case["strength"]), build(case["stress"]))


def rows(name):
    with open(REFERENCE / name, newline="") as file:
        return list(csv.DictReader(file))


def cases(name):
    return json.loads((REFERENCE / name).read_text())


def table(name):
    """The rows of a data set. Those that may not be copied are absent from a user's clone.

    Each case that needs one of those has a twin in invented.json, which always runs.
    """
    for folder in (PACKAGED_DATA, REFERENCE, SHARED_DATA):
        if (folder / name).exists():
            with open(folder / name, newline="") as file:
                return list(csv.DictReader(file))
    return pytest.skip(f"{name} is not in this clone")


def group(source):
    """The sample written as "file:group" in a long table, or as "file:column" in a wide one."""
    name, label = source.split(":")
    found = table(name)
    if label in found[0]:
        return np.array([float(row[label]) for row in found if row[label]])
    key, value, *flag = found[0]
    found = [row for row in found if row[key] == label]
    values = np.array([float(row[value]) for row in found])
    if flag and any(censored := [row[flag[0]] == "1" for row in found]):
        return CensoredData.right_censored(values, censored)
    return values


def column(name, place):
    """A column of a data set by its place, from 0."""
    return np.array([float(list(row.values())[place]) for row in table(name)])


def data_of(case):
    data = case["data"]
    if isinstance(data, str):
        return {role: group(f"{data}:{role}") for role in table(data)[0]}
    return {role: _sample(source) for role, source in data.items()}


def _sample(source):
    if isinstance(source, dict):
        return CensoredData(source["failed"], right=source["right"])
    return group(source) if isinstance(source, str) else np.array(source)


def prior_of(entry):
    if entry["prior"] == "default":
        return None
    return {name: sb.GammaPrior(*numbers) for name, numbers in entry["prior"].items()}


def shown(value):
    """A test's id from a block. Other reprs may hold addresses, which differ between workers."""
    return repr(value)[:40] if isinstance(value, sb.Block | sb.StressStrength) else None
