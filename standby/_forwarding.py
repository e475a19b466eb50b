"""Public methods that are made from a table, with the signature that `help` should show."""

import inspect
from collections.abc import Callable
from typing import Any

from standby._docstrings import document
from standby._errors import InputError


def forwarding(
    call: Callable[..., Any], like: Callable[..., Any], skipped: int, name: str, doc: str
) -> Callable[..., Any]:
    """Dress `call` as a method that takes the arguments of `like`, less its first few."""
    signature = inspect.signature(like)
    own = inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    parameters = [own, *list(signature.parameters.values())[skipped:]]
    takes_loss = any(each.name == "loss" or each.kind is each.VAR_KEYWORD for each in parameters)

    def method(self: object, *args: Any, **kwargs: Any) -> Any:
        if "loss" in kwargs and not takes_loss:
            raise InputError(
                f"{name}() takes no loss here. A loss belongs to a Bayes estimate, as in "
                "fit.posterior().reliability(loss=Linex(1)): see lindley, tierney_kadane and mcmc."
            )
        return call(self, *args, **kwargs)

    method.__name__ = method.__qualname__ = name
    method.__doc__ = doc
    vars(method)["__signature__"] = signature.replace(parameters=parameters)
    document(method)
    return method
