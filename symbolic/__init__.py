"""The mathematics of `standby`, stated once in SymPy. `derive` shows it for any model."""

from typing import TYPE_CHECKING as _TYPE_CHECKING

__all__ = ["Derivation", "derive"]

# Derivations read blocks, which need generated/, and generation must run without it.
if _TYPE_CHECKING:
    from standby._derivation.derive import Derivation, derive
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'standby.symbolic' has no attribute {name!r}")
        from standby._derivation import derive
        from standby._docstrings import document

        document(getattr(derive, name))
        return getattr(derive, name)


def __dir__() -> list[str]:
    return __all__
