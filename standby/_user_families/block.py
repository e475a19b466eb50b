"""A user's own families: made from a formula, kept as a module, and pickled as its source."""

import copyreg
import inspect
import keyword
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar

import numpy as np

from standby import _stored
from standby._blocks.families import FamilyBlock
from standby._blocks.node import Binder
from standby._blocks.parameters import Parameter, Variable
from standby._checks import suggestion
from standby._distributions.base import Distribution
from standby._distributions.integrated import IntegratedDistribution
from standby._errors import InputError
from standby._numerics.float64 import EXP_RANGE

#: The layout of a family's module. Raise it with any change, and go on reading the old ones.
_FORMAT = 3
#: An end is far off past this many times the width of all the mass that float64 can tell.
_FAR_END = 10


class _FamilyType(type):
    """The type of users' families, which tells pickle that they cannot be imported by name."""


class UserFamily(FamilyBlock, metaclass=_FamilyType):
    """A family from `standby.family`. Parameters go by position or by name."""

    _source: ClassVar[str]
    #: The real parameters that the formula divides by.
    _divisors: ClassVar[Sequence[str]]

    def __init__(self, /, *values: Parameter, name: str | None = None, **named: Parameter) -> None:
        labels, owner = self._kernels.PARAMETERS, type(self).__name__
        listed = f"Its parameters are {', '.join(labels)}."
        if len(values) > len(labels):
            raise InputError(f"{owner} was given {len(values)} values. {listed}")
        given = dict(zip(labels, values, strict=False))
        for word, value in named.items():
            if (label := self._label(word)) not in labels:
                hint = suggestion(word, labels)
                raise InputError(f"{owner} has no parameter {word!r}. {listed}{hint}")
            if label in given:
                raise InputError(f"{owner} was given {label} twice. Give it once.")
            given[label] = value
        self._take(*map(given.get, labels), name=name)
        for label in self._divisors:
            if not isinstance(value := self._values[label], Variable) and np.any(value == 0):
                raise InputError(
                    f"{owner}: {label} is 0, but the formula divides by it. For the limit there, "
                    "give a tiny value such as 1e-12."
                )
        if all(self._kernels.THRESHOLDS):
            known = (np.nan if isinstance(v, Variable) else v for v in self._values.values())
            lower, upper = self._kernels.support(*map(np.asarray, known))
            if np.any(lower >= upper):
                raise InputError(
                    f"{self!r} has an empty support. Its lower end must be below its upper end."
                )

    @classmethod
    def _label(cls, word: str) -> str:
        """`lambda_` stands for lambda, which Python does not allow as a name."""
        stands_in = word not in cls._kernels.PARAMETERS and word.endswith("_")
        return word[:-1] if stands_in and keyword.iskeyword(word[:-1]) else word

    def __getattr__(self, label: str) -> Any:
        return super().__getattr__(self._label(label))

    def _distribution(self, binder: Binder) -> Distribution:
        if not self._kernels.INTEGRATED:
            return self._drawn_in(super()._distribution(binder))
        return IntegratedDistribution(self._kernels, self._inputs(binder))

    def _drawn_in(self, distribution: Distribution) -> Distribution:
        """Move an end such as -scale/shape in to the mass, where a tiny shape puts it far off.

        Integrals measure their points from an end, and would have no digits left at the mass.
        """
        if self._divisors and hasattr(self._kernels, "quantile"):
            low, high = np.hsplit(distribution.quantile(np.array([[-EXP_RANGE, EXP_RANGE]])), 2)
            lower, upper, far = distribution.lower, distribution.upper, _FAR_END * (high - low)
            distribution.lower = np.where(np.isfinite(lower) & (lower < low - far), low, lower)
            distribution.upper = np.where(np.isfinite(upper) & (upper > high + far), high, upper)
        return distribution

    @classmethod
    def source(cls) -> str:
        """The text of the family's module."""
        return cls._source

    @classmethod
    def write(cls, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Save the family as a Python module, from which it can be imported without SymPy."""
        from standby._output import write_atomically

        write_atomically(path, cls._source, overwrite=overwrite)


#: By source, so that a family that returns from another process is the class that was sent.
_FAMILIES: dict[str, type[UserFamily]] = {}


def family(
    name: str,
    *,
    sf: Any = None,
    cdf: Any = None,
    pdf: Any = None,
    variable: Any,
    parameters: Sequence[Any],
    support: Any = None,
    domains: Mapping[Any, Any] | None = None,
) -> type[UserFamily]:
    """Make a family of blocks from one SymPy formula: `sf`, `cdf` or `pdf`.

    Parameters
    ----------
    name : str
        The name of the new class.
    sf, cdf, pdf : SymPy expression
        Give one of them.
    variable, parameters : SymPy symbol, and a sequence of them
        A parameter is positive if its symbol is, and otherwise real.
    support : (lower, upper), optional
        It may hold parameters, and is inferred if it is left out.
    domains : dict, optional
        By parameter: `{p: (0, 1)}` makes p a share.

    >>> import sympy, standby as sb
    >>> x, c, k = sympy.symbols("x c k", positive=True)
    >>> Burr = sb.family("Burr", sf=(1 + x**c) ** -k, variable=x, parameters=(c, k))
    >>> round(Burr(2, k=3).sf(1), 6)
    0.125
    """
    from standby._user_families.source import module_source
    from standby._user_families.statement import state

    formulas = {"sf": sf, "cdf": cdf, "pdf": pdf}
    statement = state(name, formulas, variable, parameters, support, domains)
    return _from_source(module_source(statement, _FORMAT))


def load_family(namespace: Mapping[str, Any]) -> type[UserFamily]:
    """The family in a module that `write` saved. The module itself calls this.

    Parameters
    ----------
    namespace : dict
        The module's `globals()`.

    >>> import runpy, sympy
    >>> x, k = sympy.symbols("x k", positive=True)
    >>> Lomax = sb.family("Lomax", sf=(1 + x) ** -k, variable=x, parameters=[k])
    >>> _ = Lomax.write(folder / "a.py")
    >>> runpy.run_path(str(folder / "a.py"))["Lomax"](2)
    Lomax(2)
    """
    if (version := namespace.get("FORMAT")) not in range(1, _FORMAT + 1):
        raise InputError(
            f"The family's module has FORMAT {version!r}, but this release of standby reads "
            f"1 to {_FORMAT}. Upgrade standby, or make the family again with standby.family."
        )
    source = namespace.get("__source__") or Path(namespace["__file__"]).read_text(encoding="utf-8")
    if source not in _FAMILIES:
        kernels = ModuleType(f"standby.family.{namespace['NAME']}")
        vars(kernels).update({k: v for k, v in namespace.items() if not k.startswith("__")})
        members = {
            "__module__": "standby.family",
            "__doc__": f"The {kernels.NAME} family, from standby.family.",
            "__signature__": _signature(kernels.PARAMETERS),
            "_kernels": kernels,
            "_source": source,
            # FORMAT 1 has none of these.
            "_divisors": namespace.get("DIVISORS", ()),
            "_logged": tuple(namespace.get("LOGGED", ())),
            "_centrings": namespace.get("SHEARS", {}),
        }
        made: Any = _FamilyType(kernels.NAME, (UserFamily,), members)
        _FAMILIES[source] = made
    return _FAMILIES[source]


def _signature(labels: list[str]) -> inspect.Signature:
    words = [label + "_" * keyword.iskeyword(label) for label in labels]
    argument = inspect.Parameter
    either = [argument(word, argument.POSITIONAL_OR_KEYWORD, default=None) for word in words]
    return inspect.Signature([*either, argument("name", argument.KEYWORD_ONLY, default=None)])


def _from_source(source: str) -> type[UserFamily]:
    if source not in _FAMILIES:
        exec(compile(source, "<standby.family>", "exec"), {"__source__": source})
    return _FAMILIES[source]


def _reduce(cls: Any) -> Any:
    if "_source" not in vars(cls):
        return cls.__qualname__
    return _stored.unpickle, (_stored.FORMAT, "family", cls._source)


_stored.KINDS["family"] = _from_source
copyreg.pickle(_FamilyType, _reduce)
