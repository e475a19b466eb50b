"""SciPy's distributions on their way to another process, where they must arrive the same.

SciPy's own pickles name its private classes, which change between versions. So a distribution is
stored as a *recipe*: the public expression that builds it, such as "2.0*Normal(mu=5.0, sigma=1.0)".
Only one that has none, such as a user's subclass, is stored as an object.
"""

import importlib
import io
import pickle
import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import special

from standby._arrays import Floats, Real
from standby._distributions.frozen import FrozenDistribution
from standby._errors import InputError
from standby._numerics.accuracy import computing

#: A fingerprint is taken at the quantiles of these.
_PROBABILITIES = np.array([0.001, 0.1, 0.5, 0.9, 0.999])
#: In a log probability. Versions of SciPy may differ by the error of their quadrature.
_TOLERANCE = 1e-6
_FAMILY = re.compile(r"\b[A-Z]\w*(?=\()")


def recipe(source: Any, arguments: Mapping[str, Real], expected: Floats) -> str | None:
    """The recipe, if it builds a distribution with the expected fingerprint."""
    # A class that is not SciPy's may print as anything, so any error means that it has none.
    with suppress(Exception):
        text = getattr(source, "name", None) or _expression(source)
        built = _built(text)
        is_same = type(built) is type(source) or not hasattr(source, "name")
        if is_same and matches(expected, built, arguments, tolerance=0):
            return text
    return None


def _expression(variable: Any) -> str:
    """What one of the newer random variables prints, with each family under its public name."""
    if hasattr(variable, "components"):
        members = ", ".join(map(_expression, variable.components))
        return f"Mixture([{members}], weights={variable.weights.tolist()})"
    # Nothing public says that make_distribution(weibull_min) prints as Weibull.
    titles = vars(sys.modules[type(variable).__module__]).get("_distribution_names", {})
    names = {title: name.capitalize() for name, title in titles.items()}
    names |= {"Normal": "Normal", "StandardNormal": "Normal"}
    return _FAMILY.sub(lambda found: names.get(found[0], found[0]), str(variable))


def _built(text: str) -> Any:
    stats = importlib.import_module("scipy.stats")
    names = vars(stats) | {"inf": np.inf, "__builtins__": {}}
    for family in set(_FAMILY.findall(text)) - set(names):
        names[family] = stats.make_distribution(names[family.lower()])
    return eval(text, names)


def packed(source: object, label: str) -> object:
    """The distribution, or its bytes from cloudpickle if it holds local functions or classes."""
    try:
        pickle.dumps(source)
    except (pickle.PicklingError, AttributeError, TypeError):
        try:
            return importlib.import_module("cloudpickle").dumps(source)
        except (ImportError, pickle.PicklingError, TypeError) as error:
            cure = "Install cloudpickle, or use" if isinstance(error, ImportError) else "Use"
            raise InputError(
                f"{label} cannot be pickled or sent to a worker ({error}). {cure} a frozen "
                "distribution such as scipy.stats.lognorm(1), or a family from standby.family."
            ) from None
    return source


def unpacked(source: Any) -> Any:
    """The distribution of a recipe, or that `packed` was given."""
    stats = importlib.import_module("scipy.stats")
    if not isinstance(source, str | stats.rv_continuous):
        # SciPy gives a class its parameters as attributes only when one is first built.
        _built("order_statistic(truncate(2*Uniform(a=0, b=1), 0, 1), r=1, n=2)")
    try:
        if isinstance(source, bytes):
            return _Unpickler(io.BytesIO(source)).load()
        if isinstance(source, str):
            return _built(source)
        return _built(_expression(source)) if is_damaged(source) else source
    except Exception as error:
        raise InputError(
            f"A SciPy distribution in the pickle cannot be read ({error!r}). It needs the "
            "versions of Python and SciPy that wrote it, and cloudpickle if that was used."
        ) from error


class _Unpickler(pickle.Unpickler):
    """Pickle and copy call Normal.__new__ with no arguments, which gives a standard normal."""

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if found is not sys.modules["scipy.stats"].Normal:
            return found

        def new(_: type, **given: object) -> object:
            return found(**given) if given else object.__new__(found)

        found(mu=0, sigma=1)  # For its attributes, as above.
        return type(name, (), {"__new__": new})


def is_damaged(source: object) -> bool:
    """Whether it holds a normal that was pickled or copied outside a block."""
    return "StandardNormal(mu" in str(source) or "StandardNormal(sigma" in str(source)


def fingerprint(
    source: object, arguments: Mapping[str, Real], points: Floats | None = None
) -> Floats:
    """Rows of points, log cdf, log sf and log pdf, for the first of its sets of parameters."""
    first = {label: np.ravel(value)[0] for label, value in arguments.items()}
    distribution = FrozenDistribution(source, first)
    with computing(quiet=True):
        if points is None:
            points = distribution.quantile(special.logit(_PROBABILITIES))
        logs = *distribution.masses(points[None], 0), distribution.log_pdf(points[None], 0)
    return np.vstack([points, *(each.value for each in logs)])


def matches(
    sent: Floats, source: object, arguments: Mapping[str, Real], tolerance: float = _TOLERANCE
) -> bool:
    """Whether a distribution has the fingerprint that was sent."""
    found = fingerprint(source, arguments, sent[0])
    return np.allclose(found, sent, rtol=tolerance, atol=tolerance, equal_nan=True)
