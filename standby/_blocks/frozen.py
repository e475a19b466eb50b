"""SciPy's distributions as blocks, and the check that something is a block."""

import sys
import uuid
from collections.abc import Mapping
from copy import copy
from functools import cached_property
from numbers import Number
from typing import Any, Self, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from standby._arrays import Floats
from standby._blocks import scipy_pickles
from standby._blocks.base import Block
from standby._blocks.fixed import Fixed
from standby._blocks.node import Binder, computed
from standby._blocks.parameters import parameter, text
from standby._distributions.base import Distribution
from standby._distributions.frozen import FrozenDistribution
from standby._errors import InputError
from standby._numerics.domains import REAL, Interval

#: A block, a number or an array of them, or a frozen continuous distribution from scipy.stats.
BlockLike: TypeAlias = Any
#: Where infinity is a proper value. SciPy takes it elsewhere too, and then returns nonsense.
_MAY_BE_INFINITE = {
    "truncnorm": ("a", "b"),
    "truncexpon": ("b",),
    "truncpareto": ("c",),
    "truncweibull_min": ("b",),
    "t": ("df",),
}
_EXTENDED = Interval("extended", "a number or infinity")

_TOKENS: WeakKeyDictionary[object, str] = WeakKeyDictionary()


def _token(source: Any) -> str:
    """What tells a distribution from every other, in any process."""
    # Freezing copies the distribution, so one of SciPy's own is known by its name.
    return source.name if _is_standard(source) else _TOKENS.setdefault(source, uuid.uuid4().hex)


def _is_standard(source: Any) -> bool:
    """Whether it is one of the named distributions of scipy.stats, with its support unchanged."""
    standard: Any = vars(sys.modules["scipy.stats"]).get(getattr(source, "name", ""))
    return type(standard) is type(source) and (standard.a, standard.b) == (source.a, source.b)


class Frozen(Block):
    """A fully known SciPy distribution."""

    _source: Any
    _token: str

    def __init__(self, source: Any, arguments: dict[str, Any]) -> None:
        self.__dict__.update(_source=source, _token=_token(source))
        open_ended = _MAY_BE_INFINITE.get(getattr(source, "name", ""), ())
        values = {
            label: parameter(self._label(), label, x, _EXTENDED if label in open_ended else REAL)
            for label, x in arguments.items()
        }
        self._set(values, {}, (), None)
        if scipy_pickles.is_damaged(source):
            raise InputError(
                f"{self!r} holds a scipy.stats.Normal that was pickled or copied, which SciPy "
                "turns into a standard normal. Build it again, or pickle the whole model."
            )
        ends = self._ends()
        if not self._is_possible:
            raise InputError(f"{self!r} has a parameter outside its range. See SciPy's manual.")
        if any(np.isinf(end).any() != np.isinf(end).all() for end in ends):
            raise InputError(
                f"{self!r} is bounded for some of its parameters and not for others. Evaluate "
                "the two kinds separately."
            )
        if np.shape(ends[0]) != self._shape and not values:
            raise InputError(
                f"{self!r} has array parameters. Use the frozen form, as in norm(a, b)."
            )

    def _ends(self) -> Any:
        with np.errstate(all="ignore"):
            return self._source.support(**self._values)

    @computed
    def _is_possible(self) -> bool:
        return not np.isnan(self._ends()).any()

    def _label(self) -> str:
        return f"scipy.stats.{self._token}" if self._is_standard else type(self._source).__name__

    @property
    def _is_standard(self) -> bool:
        return self._token == getattr(self._source, "name", None)

    @cached_property
    def _checked(self) -> Distribution:
        """Its tails are checked once, however often a fit binds it."""
        return FrozenDistribution(self._source, self._values)

    def _distribution(self, binder: Binder) -> Distribution:
        # A distribution keeps landmarks, which suit only the accuracy that first asked for them.
        return copy(self._checked)

    def _identity(self) -> tuple[Any, ...]:
        return (*super()._identity(), self._token, tuple(self._values))

    def __repr__(self) -> str:
        source, stats = self._source, sys.modules["scipy.stats"]
        given = ", ".join(f"{label}={text(value)}" for label, value in self._values.items())
        if self._is_standard:
            return f"{self._label()}({given})"
        # Angle brackets mark what is a description, and would not build it again.
        if hasattr(source, "name"):
            label = self._label()
            if isinstance(source, stats.rv_histogram):
                quartiles = ", ".join(f"{x:.6g}" for x in source.ppf([0.25, 0.5, 0.75]))
                label += f" with quartiles {quartiles}"
            return f"<{label}: {given}>" if given else f"<{label}>"
        words = " ".join(str(source).split())
        if words == "StandardNormal()":  # SciPy does not export this class.
            return "scipy.stats.Normal()"
        is_plain = vars(stats).get(self._label()) is type(source)
        return f"scipy.stats.{words}" if is_plain and "Mixture" not in words else f"<{words}>"

    @cached_property
    def _fingerprint(self) -> Floats:
        return scipy_pickles.fingerprint(self._source, self._values)

    @cached_property
    def _recipe(self) -> str | None:
        return scipy_pickles.recipe(self._source, self._values, self._fingerprint)

    def __getstate__(self) -> dict[str, Any]:
        source = self._recipe or scipy_pickles.packed(self._source, repr(self))
        return super().__getstate__() | {"source": source, "fingerprint": self._fingerprint}

    def __setstate__(self, fields: Mapping[str, Any]) -> None:
        super().__setstate__(fields)
        source = self.__dict__["_source"] = scipy_pickles.unpacked(self._source)
        # Old pickles have neither a token nor a fingerprint.
        self.__dict__["_token"] = fields.get("token") or _token(source)
        sent = self.__dict__.pop("fingerprint", None)
        if sent is not None and not scipy_pickles.matches(sent, source, self._values):
            raise InputError(
                f"{self!r} is not the distribution that was pickled: its probabilities have "
                "changed. Use the same SciPy and the same code in both processes, and keep all "
                "that it depends on in its parameters."
            )

    def __copy__(self, memo: object = None) -> Self:
        return self._replaced()

    __deepcopy__ = __copy__


def as_block(label: str, value: BlockLike) -> Block:
    """The block that an argument stands for."""
    if isinstance(value, Block):
        return value
    if isinstance(value, type) and issubclass(value, Block):
        raise InputError(f"{label} is the class {value.__name__}. Call it: {value.__name__}(...).")
    # Anything from scipy.stats has imported it already, and importing it here would be slow.
    if (stats := sys.modules.get("scipy.stats")) is not None:
        source = getattr(value, "dist", None)
        if isinstance(source, stats.rv_continuous):
            names = [*(source.shapes or "").replace(",", " ").split(), "loc", "scale"]
            return Frozen(source, dict(zip(names, value.args, strict=False)) | value.kwds)
        if isinstance(value, stats.rv_histogram):
            return Frozen(value, {})
        if isinstance(value, stats.rv_continuous):
            raise InputError(f"{label} is not frozen. Give it parameters: {value.name}(...).")
        kinds = {kind.__name__ for kind in type(value).__mro__}
        if isinstance(source or value, stats.rv_discrete) or "DiscreteDistribution" in kinds:
            raise InputError(f"{label} is a discrete distribution. Give a continuous one.")
        if "_ProbabilityDistribution" in kinds:
            return Frozen(value, {})
    if isinstance(value, Number | list | tuple | range) or hasattr(value, "__array__"):
        return Fixed(label, value)
    raise InputError(
        f"{label} is {repr(value)[:60]}, but must be a block such as Exponential(2), a number, or "
        "a frozen continuous scipy.stats distribution."
    )
