"""Pickles from release ea42bbd, which name private modules that are gone.

`standby/__init__.py` enters those modules in `sys.modules`. Each class in them is a stand-in that
takes the old attributes and turns into today's object, by way of the fields of format 1. Caches
and other working parts stay stand-ins, and are dropped.
"""

from functools import cache, partial
from typing import Any, Self

import numpy as np

from standby._errors import InputError
from standby._stored import unpickle

_Fields = dict[str, Any]

#: The classes whose names and attributes are as they were.
_UNCHANGED = (
    *("Series", "Parallel", "KOutOfN", "OrderStatistic", "ColdStandby", "WarmStandby"),
    *("StressStrength", "StandbyChain", "RemainingStrength"),
    *("Estimate", "GammaPrior", "NormalPrior", "BetaPrior"),
    *("GoodnessOfFit", "SampleTests", "FitTest"),
)
_OBSERVATIONS = {
    "exact": "data.Exact",
    "right": "data.RightCensored",
    "left": "data.LeftCensored",
    "interval": "data.IntervalCensored",
}
#: More labellings of the parts of a total than the release ever compared.
_MOST_LABELLINGS = 5040


class _StandIn:
    def __new__(cls, *contents: object) -> Self:
        return super().__new__(cls)

    def __setstate__(self, old: _Fields) -> None:
        vars(self).update(old)
        if (migrated := _migrated(type(self).__name__, self, old)) is not None:
            # The pickle already refers to this object, so it must change in place.
            today = _made(*migrated)
            self.__dict__, self.__class__ = vars(today), type(today)


def _made(kind: str, fields: _Fields) -> Any:
    made: Any = unpickle(1, kind)
    made.__setstate__(fields)
    return made


def _migrated(name: str, old: Any, attributes: _Fields) -> tuple[str, _Fields] | None:
    """The kind and the fields of an old object, unless it is a working part."""
    if name in _UNCHANGED:
        return name, attributes
    if name == "Part":
        points = (old.values,) if old.upper is None else (old.values, old.upper)
        return _OBSERVATIONS[old.kind], {"points": points, "counts": old.counts}
    if name == "Sample":
        return "data.SampleBatch", {"observations": old.parts, "width": old.width}
    if name == "Fit":
        return "Fit", {"model": old._model, "solution": _solution(old._solution, old._model)}
    if name in ("Lindley", "Posterior", "MCMC", "UMVUE", "Nonparametric"):
        return f"estimator.{name}", _estimator(name, old)
    return None


def _solution(old: Any, model: object) -> Any:
    kept = {name: vars(old)[name] for name in ("theta", "rival", "ok", "errors", "doubts")}
    given = {"model": model, "parameters": old.layout.names, "samples": old.problem.samples}
    return _made("Solution", kept | given | {"batched": old.batched})


def _estimator(name: str, old: Any) -> _Fields:
    solution = _solution(old._solution, old._solution.layout.model)
    roles = old._solution.layout.roles
    if any(solution.named.roles.get(role) != roles[role] for role in solution.likelihood.samples):
        raise InputError(f"The pickled {name} cannot be rebuilt. Ask its fit for it again.")
    arguments: _Fields = {}
    fields = {"solution": solution, "arguments": arguments}
    if prior := vars(old).get("_prior"):
        by_name = {solution.named.names[index]: each for index, each in prior.given.items()}
        arguments["prior"] = "moment" if prior.is_moment else by_name or None
    if name == "Lindley":
        # The release kept the point of the expansion, and not the word that chose it.
        labellings = solution.likelihood.labellings(solution.theta, _MOST_LABELLINGS)
        same = np.isclose(labellings, old._theta, rtol=1e-13, atol=0, equal_nan=True)
        arguments["about"] = "mle" if same.all(axis=2).any(axis=0).all() else "mode"
    if name == "MCMC":
        fields |= {
            key: vars(old)[f"_{key}"] for key in ("theta", "rhat", "ess", "rows", "doubtful")
        }
    return fields


class _Contents:
    """Stands in for a string or a tuple, which pickle makes whole."""

    def __new__(cls, *contents: object) -> Any:
        return unpickle(1, cls.__name__, *contents)


@cache
def stand_in(name: str) -> object:
    """What a pickle gets when it asks a module that is gone for this name."""
    if name == "_from_source":
        return partial(unpickle, 1, "family")
    return type(name, (_Contents if name in ("Text", "Diagnostics") else _StandIn,), {})
