"""Priors as they are written on the command line."""

import re
from collections.abc import Sequence
from typing import Any

from standby._api.fit import Fit
from standby._bayes.priors import BetaPrior, GammaPrior, JointPrior, NormalPrior, PriorLike
from standby._cli.options import named_call
from standby._errors import InputError
from standby._text.models import parse

_KINDS = {"gamma": GammaPrior, "normal": NormalPrior, "beta": BetaPrior}
_MAKERS = {kind.__name__: kind for kind in _KINDS.values()} | _KINDS
_WORDS = ("default", "noninformative", "moment")


def parse_priors(texts: Sequence[str]) -> dict[str | None, Any]:
    """The priors by parameter name, with the one for all the rest under None."""
    found: dict[str | None, Any] = {}
    for name, text in map(named_call, texts):
        prior = _one(text)
        if name in found:
            raise InputError(
                f"--prior is given twice for {name or 'all the parameters'}. Give each its own "
                "as NAME=SHAPE,RATE."
            )
        if name and isinstance(prior, str):
            raise InputError(f"--prior {prior} is for all parameters at once. Leave out {name}=.")
        found[name] = prior
    if found.get(None) == "moment" and len(found) > 1:
        raise InputError("--prior moment sets every parameter, so it must be the only --prior.")
    return found


def joined(priors: dict[str | None, Any], fit: Fit) -> PriorLike:
    """The `prior` argument that the flags stand for."""
    named = {name: prior for name, prior in priors.items() if name}
    if not named:
        return priors.get(None)
    names, rest = list(fit.params), JointPrior(fit._solution.likelihood, priors.get(None)).given
    return {names[index]: prior for index, prior in rest.items()} | named


def _one(text: str) -> Any:
    word = re.sub(r"[\s_-]", "", text.lower())
    if word in _WORDS:
        return word
    found = None
    if re.search(r"[(,]", text):
        lowered = re.sub(r"^\s*(?i:gamma|normal|beta)\b", lambda name: name[0].lower(), text)
        found = parse(lowered, _MAKERS, "prior")
    if isinstance(found, list) and len(found) == 2:
        return GammaPrior(*found)
    if not isinstance(found, GammaPrior | NormalPrior | BetaPrior):
        raise InputError(
            f"--prior is {text[:60]!r}. Give {', '.join(_WORDS)}, SHAPE,RATE for a gamma prior, "
            '"gamma(2, 2)", "normal(0, 10)" or "beta(1, 1)", or NAME= before any of the last four.'
        )
    return found
