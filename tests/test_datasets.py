import subprocess
import sys

import numpy as np
import pytest

import standby as sb
from standby import datasets


def test_fluid_parts_give_the_printed_rates():
    parts = datasets.insulating_fluid("parts")
    rates = {role: 1 / sample.mean() for role, sample in parts.items()}
    assert rates == pytest.approx({"active": 0.0243, "spare": 0.0680, "stress": 0.1427}, abs=5e-5)


def test_fluid_totals_are_the_sums_of_the_parts():
    totals, parts = datasets.insulating_fluid(), datasets.insulating_fluid("parts")
    assert list(totals) == ["unit", "stress"]
    np.testing.assert_allclose(totals["unit"], parts["active"] + parts["spare"], rtol=1e-14)
    np.testing.assert_array_equal(totals["stress"], parts["stress"])


@pytest.mark.parametrize("n", [4, 5])
def test_steel_has_the_printed_sizes_and_stress_rate(n):
    units, systems = datasets.steel(n), datasets.steel(n, "systems")
    assert {role: len(x) for role, x in units.items()} == {"unit": 20, "stress": 20 // n}
    assert {role: len(x) for role, x in systems.items()} == {"system": 20 // n, "stress": 20 // n}
    assert 1 / units["stress"].mean() == pytest.approx(0.1099, abs=5e-5)
    # A sum of minima cannot exceed the minimum of the sums.
    assert np.all(systems["system"] <= units["unit"].reshape(-1, n).min(axis=1))


def test_path_takes_a_name_with_or_without_its_ending():
    assert datasets.path("fluid_totals") == datasets.path("fluid_totals.csv")
    assert datasets.path("fluid_totals").read_text().startswith("unit,stress")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: datasets.insulating_fluid("units"), "level is 'units'.*'totals', 'parts'"),
        (lambda: datasets.steel(3), "n is 3.*4, 5"),
        (lambda: datasets.steel(level="parts"), "level is 'parts'"),
        (lambda: datasets.path("../__init__.py"), "'fluid_parts'"),
    ],
)
def test_an_unknown_choice_lists_the_known_ones(call, message):
    with pytest.raises(sb.InputError, match=message):
        call()


def test_the_import_is_light():
    code = "import sys, standby.datasets; print({'scipy', 'sympy', 'openpyxl'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
