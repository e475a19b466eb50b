"""A program written against a release keeps working: its names, arguments and flags all stand."""

import argparse
import importlib
import inspect
import json
import pkgutil
from pathlib import Path

import pytest

import standby as sb
from tests.commands import run
from tests.released import examples

SURFACES = {
    file.parent.name: json.loads(file.read_text())
    for file in sorted(Path(__file__).parent.glob("*/surface.json"))
}
# The flags were read from each command's help, where this one is the exponent in (1 + x^c)^-k.
SURFACES["b25188c"]["flags"]["simulate"].remove("-k")
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")


@pytest.fixture(scope="module")
def results():
    """What the methods of a fit return, whose classes have no public name."""
    model = sb.StressStrength(sb.Exponential(), sb.Exponential())
    fit = model.fit(unit=range(1, 31), stress=range(1, 21))
    return {
        "Fit.lindley()": fit.lindley(),
        "Fit.posterior()": fit.posterior(),
        "Fit.tierney_kadane()": fit.tierney_kadane(),
        "Fit.spacings()": fit.spacings(),
        "Fit.candidates[0]": sb.fit(sb.Auto(), examples.UNIT).candidates[0],
        "Fit.mcmc()": fit.mcmc(rng=1),
        "Fit.umvue()": fit.umvue(),
        "Fit.nonparametric()": fit.nonparametric(),
        "Fit.goodness_of_fit()": fit.goodness_of_fit(1, replications=39),
    }


def parameters(function):
    """The name, the kind and whether it has a default, of each parameter, as in surface.json."""
    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, p.default is not p.empty] for p in found if p.name != "self"]


def breaches(released, current):
    """The ways in which a call that suited the released parameters could now fail."""
    now = {name: (kind, optional) for name, kind, optional in current}
    kinds = [kind for _, kind, _ in current]
    for place, (name, kind, optional) in enumerate(released):
        if kind in VARIADIC:
            if kind not in kinds or (kind == "VAR_POSITIONAL" and kinds.index(kind) != place):
                yield f"*{name} is gone or has moved"
        elif name not in now or now[name][0] not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is gone or is of another kind"
        elif kind in POSITIONAL and list(now).index(name) != place:
            yield f"{name} has moved"
        elif optional and not now[name][1]:
            yield f"{name} has lost its default"
    for name in now.keys() - {name for name, _, _ in released}:
        if now[name][0] not in VARIADIC and not now[name][1]:
            yield f"{name} is new and required"


@pytest.mark.parametrize("release", SURFACES)
def test_every_name_stands_and_takes_its_arguments(release, results):
    faults = []
    for path, released in SURFACES[release]["names"].items():
        home, _, name = path.rpartition(".")
        owner = results[home] if home in results else pkgutil.resolve_name(home)
        if not hasattr(owner, name):
            faults.append(f"{path} is gone")
        elif released is not None:
            current = parameters(getattr(owner, name))
            faults += [f"{path}: {breach}" for breach in breaches(released, current)]
    assert faults == []


@pytest.mark.parametrize(
    ("changed", "breach"),
    [
        (lambda a, b=1, *rest, c=2, new=3: None, None),
        (lambda a, b=1, *rest: None, "c is gone or is of another kind"),
        (lambda a, /, b=1, *rest, c=2: None, "a is gone or is of another kind"),
        (lambda b, a=1, *rest, c=2: None, "a has moved"),
        (lambda a, b, *rest, c=2: None, "b has lost its default"),
        (lambda a, b=1, new=3, *rest, c=2: None, "*rest is gone or has moved"),
        (lambda a, b=1, *rest, c=2, new: None, "new is new and required"),
    ],
)
def test_each_kind_of_breach_is_seen(changed, breach):
    released = parameters(lambda a, b=1, *rest, c=2: None)
    assert next(breaches(released, parameters(changed)), None) == breach


@pytest.mark.parametrize(
    ("release", "command"),
    [(release, command) for release in SURFACES for command in SURFACES[release]["flags"]],
)
def test_every_flag_stands(release, command):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"standby._cli.{command.replace('-', '_')}").configure(parser)
    assert set(SURFACES[release]["flags"][command]) - parser._option_string_actions.keys() == set()
    assert run(f"{command} --help").status == 0
