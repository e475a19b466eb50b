"""What a pickle holds: a format, the name of a kind, and plain fields. No private path is named.

A subclass of `Stored` is pickled as its attributes, under its own name. Both are then part of the
format, and tests/released/ holds pickles that must go on loading.
"""

import importlib
import inspect
from collections.abc import Callable, Mapping
from functools import cache, cached_property, partial
from typing import Any, ClassVar

from standby._errors import InputError

#: Raise it when a stored name or field changes, and go on reading the old ones.
FORMAT = 2
#: By stored name, what makes an object that is ready to be given its fields.
KINDS: dict[str, Callable[..., object]] = {}


class Stored:
    """Pickles and copies as its attributes, less any `cached_property`.

    A private attribute that is annotated in the class is stored without its underscore.
    """

    #: Put before the names of a class and its subclasses, where these are not public names.
    _stored_under: ClassVar[str] = ""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if isinstance(kind := _kind(cls), str):
            if kind in KINDS:
                raise TypeError(f"Two classes are stored as {kind!r}. Set `_stored_under` in one.")
            KINDS[kind] = partial(cls.__new__, cls)

    def __reduce__(self) -> tuple[Any, ...]:
        contents = (str(self),) if isinstance(self, str) else ()
        return unpickle, (FORMAT, _kind(type(self)), *contents), self.__getstate__()

    def _attributes(self) -> dict[str, Any]:
        cached = _cached(type(self).__mro__)
        return {name: value for name, value in vars(self).items() if name not in cached}

    def __getstate__(self) -> dict[str, Any]:
        private = _private(type(self).__mro__)
        return {
            name[1:] if name in private else name: value
            for name, value in self._attributes().items()
        }

    def __setstate__(self, fields: Mapping[str, Any]) -> None:
        private = _private(type(self).__mro__)
        for name, value in fields.items():
            vars(self)[f"_{name}" if f"_{name}" in private else name] = value


def _kind(cls: type[Stored]) -> str | type[Stored]:
    """The stored name of one of our classes. A user's class stands for itself."""
    return cls._stored_under + cls.__name__ if cls.__module__.startswith("standby._") else cls


@cache
def _cached(bases: tuple[type, ...]) -> set[str]:
    members = (each for base in bases for each in vars(base).items())
    return {name for name, member in members if isinstance(member, cached_property)}


@cache
def _private(bases: tuple[type, ...]) -> set[str]:
    return {name for base in bases for name in inspect.get_annotations(base) if name[0] == "_"}


def unpickle(version: int, kind: str | type[Stored], *contents: object) -> object:
    """For `pickle` to call: every pickle of a model or a result names this and nothing private.

    Parameters
    ----------
    version, kind, *contents
        The number of the format, the name of the kind of object, and the text of one that is a str.

    >>> import pickle
    >>> pickle.loads(pickle.dumps(sb.Weibull(2, 3)))
    Weibull(2, 3)
    """
    if version > FORMAT:
        raise InputError(
            f"The pickle has format {version}, but this release of standby reads up to {FORMAT}. "
            "Upgrade standby."
        )
    if not isinstance(kind, str):
        return kind.__new__(kind)
    # A kind is known once its module is imported, and the public names lead to every such module.
    package = importlib.import_module("standby")
    for name in (
        () if kind in KINDS else (kind, "StressStrength", *package.__all__, "laws", "plans")
    ):
        getattr(package, name, None)
        if kind in KINDS:
            break
    if kind not in KINDS:
        raise InputError(
            f"The pickle holds a {kind}, which this release of standby lacks. Upgrade standby."
        )
    return KINDS[kind](*contents)


unpickle.__module__ = "standby"
