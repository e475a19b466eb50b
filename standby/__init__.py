"""Stress-strength reliability of redundant systems, with machine-derived estimators."""

import importlib as _importlib
import os as _os
from typing import TYPE_CHECKING as _TYPE_CHECKING

# A wheel holds symbolic/, generated/ and codegen.py inside this package; a checkout, beside it.
if not _os.path.isdir(_os.path.join(__path__[0], "generated")):
    __path__.append(_os.path.dirname(__path__[0]))

__version__ = "0.1.0"

# Names load on first use, so start-up is short and generation runs with generated/ deleted.
_EXPORTS = {
    "_errors": ("EstimationError", "InputError", "StandbyWarning"),
    "_files": ("Data", "read"),
}
_SUBMODULES = ("datasets", "plots", "symbolic")
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)

if _TYPE_CHECKING:
    from standby._errors import EstimationError as EstimationError
    from standby._errors import InputError as InputError
    from standby._errors import StandbyWarning as StandbyWarning
    from standby._files import Data as Data
    from standby._files import read as read
else:

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return _importlib.import_module(f"standby.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'standby' has no attribute {name!r}")
        value = getattr(_importlib.import_module(f"standby.{_HOMES[name]}"), name)
        globals()[name] = value
        return value


def __dir__() -> list[str]:
    return [*__all__, *_SUBMODULES]
