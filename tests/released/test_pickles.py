"""Pickles of every age load and say what they said, and new ones name nothing private."""

import copy
import lzma
import pickle
import pickletools
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import standby as sb
from tests.released import examples
from tests.released.test_stored import ANSWERS, each_release

HERE = Path(__file__).parent
KEPT = {
    age: pickle.loads(lzma.decompress((HERE / age / "examples.pickle.xz").read_bytes()))
    for age in ("ea42bbd", "format1", "b25188c")
}
NAMES = list(KEPT["b25188c"])
quiet = pytest.mark.filterwarnings("ignore::standby.StandbyWarning")


@pytest.fixture(scope="module")
def made():
    with warnings.catch_warnings(action="ignore", category=sb.StandbyWarning):
        return examples.examples()


def load(pickled):
    with warnings.catch_warnings(action="error"):
        return pickle.loads(pickled)


def assert_says(thing, answers):
    numbers, words = examples.answers(thing)
    # A posterior is integrated again on loading, by today's rule.
    tolerance = 1e-5 if words[0] == "Posterior" else 1e-9
    assert numbers == pytest.approx(answers[0], rel=tolerance, nan_ok=True)
    assert words == answers[1]


def fresh(code, *arguments):
    command = [sys.executable, "-W", "error", "-c", f"import pickle, sys\n{code}", *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.split()


@quiet
@pytest.mark.parametrize(("age", "name"), [(age, name) for age in KEPT for name in KEPT[age]])
def test_a_kept_pickle_says_what_it_said(age, name):
    pickled, answers = KEPT[age][name]
    loaded = load(pickled)
    assert_says(loaded, answers)
    again = pickle.dumps(loaded)
    assert b"standby._" not in again.replace(b"from standby._", b"")
    assert_says(load(again), answers)


@each_release
def test_old_pickles_load_in_a_process_that_has_imported_nothing(release):
    code = (
        "model, fit = (pickle.load(open(path, 'rb')) for path in sys.argv[1:])\n"
        "print(model.reliability(), fit.reliability().low)"
    )
    found = fresh(code, HERE / release / "model.pickle", HERE / release / "fit.pickle")
    answers = ANSWERS[release]
    expected = answers["model.pickle: reliability()"], answers["fit.pickle: reliability().low"]
    assert list(map(float, found)) == pytest.approx(expected, rel=1e-8)


def test_new_pickles_load_in_such_a_process_without_the_module_for_old_ones():
    code = (
        "import lzma\n"
        "kept = pickle.load(lzma.open(sys.argv[1]))\n"
        "loaded = [pickle.loads(pickled) for pickled, _ in reversed(kept.values())]\n"
        "print(len(loaded), 'standby._old_pickles' in sys.modules, 'sympy' in sys.modules)"
    )
    assert fresh(code, HERE / "b25188c/examples.pickle.xz") == [str(len(NAMES)), "False", "False"]


@quiet
@pytest.mark.parametrize("age", KEPT)
def test_a_loaded_fit_goes_on_as_a_new_one_does(age, made):
    for name in ("fit: censored", "fit: totals", "fit: threshold"):
        loaded, new = load(KEPT[age][name][0]).reliability(), made[name].reliability()
        assert (loaded.low, loaded.high) == pytest.approx((new.low, new.high), rel=1e-6)


@quiet
@pytest.mark.parametrize("name", NAMES)
def test_a_pickle_names_one_public_function_and_copies_agree(name, made):
    thing = made[name]
    # Protocol 2 writes each module beside its name.
    steps = pickletools.genops(pickle.dumps(thing, 2))
    named = {argument for step, argument, _ in steps if step.name == "GLOBAL"}
    assert {each for each in named if each.startswith("standby")} == {"standby unpickle"}
    answers = examples.answers(thing)
    for again in (load(pickle.dumps(thing, 0)), copy.copy(thing), copy.deepcopy(thing)):
        assert again is not thing
        assert_says(again, answers)


@pytest.mark.parametrize("age", KEPT)
def test_a_loaded_fit_keeps_its_doubts(age):
    (doubt,) = load(KEPT[age]["fit: doubts"][0])._solution.doubts
    assert "adds nothing" in doubt


def test_every_example_is_kept(made):
    assert list(made) == NAMES


def test_a_newer_format_or_an_unknown_kind_is_refused():
    pickled = pickle.dumps(sb.Weibull(2, 3), 0)
    with pytest.raises(sb.InputError, match=r"format 3.*Upgrade"):
        pickle.loads(pickled.replace(b"I2\n", b"I3\n", 1))
    with pytest.raises(sb.InputError, match=r"holds a Kumaraswamy.*Upgrade"):
        pickle.loads(pickled.replace(b"Weibull", b"Kumaraswamy"))


class Bridge(sb.Series):
    pass


def test_a_subclass_and_read_only_arrays_survive():
    block = load(pickle.dumps(Bridge(sb.Exponential([1, 2]), n=2)))
    assert type(block) is Bridge
    assert block.sf(1) == pytest.approx(np.exp([-2, -4]))
    assert not block.members[0].rate.flags.writeable


def test_a_member_that_is_used_again_is_stored_once():
    deep, part = sb.Exponential(1), sb.Exponential(2)
    for _ in range(15):
        deep = sb.ColdStandby(deep, deep, deep)
    assert len(pickle.dumps(deep)) < 2000
    wide = pickle.dumps(sb.ColdStandby(*[part] * 100_000))
    assert len(wide) < 300_000
    assert len(load(wide).spares) == 99_999
