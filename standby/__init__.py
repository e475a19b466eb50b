"""Stress-strength reliability of redundant systems, with machine-derived estimators."""

import ast as _ast
import importlib as _importlib
import os as _os
import pkgutil as _pkgutil
import sys as _sys
import types as _types

# A wheel holds symbolic/, generated/ and codegen.py inside this package; a checkout, beside it.
if not _os.path.isdir(_os.path.join(__path__[0], "generated")):
    __path__.append(_os.path.dirname(__path__[0]))

__version__ = "0.1.0"

# The public names are listed in __init__.pyi. They load on first use, so start-up is short and
# generation runs with generated/ deleted.
_HOMES = {
    alias.name: line.module.removeprefix("standby.")
    for line in _ast.parse(_pkgutil.get_data(__name__, "__init__.pyi")).body
    if isinstance(line, _ast.ImportFrom)
    for alias in line.names
}
_SUBMODULES = ("datasets", "laws", "plans", "plots", "symbolic")
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name in _SUBMODULES:
        return _importlib.import_module(f"standby.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'standby' has no attribute {name!r}")
    value = getattr(_importlib.import_module(f"standby.{_HOMES[name]}"), name)
    _importlib.import_module("standby._docstrings").document(value)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, *_SUBMODULES]


class _Gone(_types.ModuleType):
    """Stands for a private module that a pickle of release ea42bbd may name."""

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        return _importlib.import_module("standby._old_pickles").stand_in(name)


_GONE = {
    "standby": "_models _quantities",
    "standby._blocks": "custom structures",
    "standby._inference": """chart cloud density diagnostics estimate expansion fit goodness
        integration intervals known_side layout lindley mcmc mle nodes nonparametric pivot poles
        posterior priors problem profile proposal resampling results sampler samples solution
        starts systems target totals umvue""",
    "standby._laws": "base convolution family frozen integrated margin mixture order standby table",
    "standby._presentation": "analysis diagram document",
}
_sys.modules.update(
    (f"{package}.{module}", _Gone(f"{package}.{module}"))
    for package, modules in _GONE.items()
    for module in modules.split()
)
