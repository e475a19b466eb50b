"""Public methods that are made from a table, with the signature that `help` should show."""

import inspect
from collections.abc import Callable
from typing import Any

from standby._docstrings import document


def forwarding(
    call: Callable[..., Any], like: Callable[..., Any], skipped: int, name: str, doc: str
) -> Callable[..., Any]:
    """Dress `call` as a method that takes the arguments of `like`, less its first few."""
    signature = inspect.signature(like)
    own = inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    parameters = [own, *list(signature.parameters.values())[skipped:]]
    call.__name__ = call.__qualname__ = name
    call.__doc__ = doc
    vars(call)["__signature__"] = signature.replace(parameters=parameters)
    document(call)
    return call
