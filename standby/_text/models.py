"""Models written as text. The text is parsed against a fixed list of names, and never evaluated."""

import ast
import inspect
import math
import operator
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cache, reduce
from importlib import import_module
from typing import Any

import standby
from standby._api.models import OneSample, StressStrength, UserModel
from standby._blocks.base import Block
from standby._blocks.laws import Arrhenius, Levels, Linear, Power, Predictor
from standby._blocks.parameters import MOST_UNITS, common_shape
from standby._checks import check_elements, numbers, shown, suggestion
from standby._data.plan import MOST_ITEMS, StatedPlan
from standby._errors import InputError
from standby._reliability.losses import LOSSES, Loss
from standby._text.law import Law

MOST_CHARACTERS = 100_000
#: In all the ranges of one text, since a few characters stand for many values.
MOST_VALUES = 1_000_000
_DEEPEST = 60
_INFINITY = ("inf", "math.inf", "np.inf", "numpy.inf")
_EXAMPLE = '"Parallel(Weibull(), n=3) > Lognormal()"'
_ARITHMETIC: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
}
_CALLS = {"plan": "TypeII(20, 5)", "loss": "Linex(1.2)"}
_LAWS = {law.__name__: law for law in (Linear, Power, Arrhenius, Levels, Law)}

_Makers = Mapping[str, Callable[..., Any]]


def _range(*ends: int) -> range:
    if not (0 < len(ends) <= 3 and all(type(end) is int for end in ends) and all(ends[2:])):
        raise InputError("range takes whole numbers, as in range(1, 11) for 1 to 10.")
    if len(range(*ends)[: MOST_UNITS + 1]) > MOST_UNITS:
        raise InputError(f"range is past the limit of {MOST_UNITS:,} values.")
    return range(*ends)


@cache
def _makers() -> _Makers:
    """Every block and model that the package exports, so a new one needs no entry here."""
    homes = ("_blocks.", "_formulas.", "_api.models")
    found = {k: home for k, home in standby._HOMES.items() if home.startswith(homes)}
    # From their homes, since the package would stop to complete their docstrings.
    exported = {k: getattr(import_module(f"standby.{found[k]}"), k) for k in found if k != "Block"}
    return exported | _LAWS | {"range": _range}


def makers_with(families: object) -> _Makers:
    """The names that model text may call, once these families are stated as text."""
    if isinstance(families, list | tuple) and not families:
        return _makers()
    from standby._text.family import parse_families  # It needs SymPy, which is slow to import.

    return {**_makers(), **parse_families(families)}


def parse_model(text: str, *, families: Sequence[str] = (), **counts: Any) -> UserModel:
    """The model that a preset's name, or model text, stands for.

    Parameters
    ----------
    text : str
        A preset's name, `STRENGTH > STRESS`, `StressStrength(...)` or `StandbyChain(...)`, with
        blocks written as in Python. A block alone is a model with no stress, as `fit` makes.
    families : sequence of str, optional
        Further families, each as in "Burr(c, k): sf = (1 + x^c)^-k".
    **counts : int
        A preset's counts, by name. One that is None is left out.

    >>> sb.parse_model("Series(Exponential(2), n=3) > Gamma(2, 0.1)")
    StressStrength(Series(Exponential(2), n=3), Gamma(2, 0.1))
    >>> sb.parse_model("plain-series", n=3)
    StressStrength(Series(Exponential(), n=3), Exponential())
    """
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"The model is {shown(text)}. Give a preset or text such as {_EXAMPLE}.")
    counts = {label: count for label, count in counts.items() if count is not None}
    makers = makers_with(families)
    if is_preset(text):
        return _preset(text, counts)
    if counts:
        raise InputError(
            f"{', '.join(counts)} can be given only with a preset. Model text holds its own "
            f"counts, as in {_EXAMPLE}."
        )
    model = parse(text, makers, "model")
    if isinstance(model, Block):
        return OneSample(model)
    if not isinstance(model, UserModel):
        raise InputError(
            f"The model {_short(text)} needs a strength and a stress, as in {_EXAMPLE}. In a "
            "shell, keep it in quotes."
        )
    return model


def parse_plan(text: str) -> StatedPlan:
    """The plan that its repr, such as "TypeII(20, 5)", stands for."""
    from standby import plans  # Most commands name none.

    makers = {name: getattr(plans, name) for name in plans.__all__} | {"range": _range}
    plan = parse(re.sub(r"^\s*((sb|standby)\.)?plans\.", "", text), makers, "plan")
    if not isinstance(plan, StatedPlan):
        raise InputError(f"The plan is {_short(text)}. Give one such as TypeII(20, 5).")
    return plan


def parse_loss(text: str) -> Loss:
    """The loss that its repr, such as "Linex(1.2)", stands for."""
    loss = parse(text, LOSSES, "loss") if "(" in text else None
    if not isinstance(loss, Loss):
        raise InputError(
            f"The loss is {_short(text)}. Give one such as Linex(1.2) or EntropyLoss(0.5), or "
            "leave it out for the posterior mean."
        )
    return loss


def is_preset(text: str) -> bool:
    """Whether the text is one bare name, which only a preset can be."""
    return bool(re.fullmatch(r"\s*[\w-]+\s*", text))


def preset_counts(name: str) -> list[str]:
    """The names of the counts that a preset takes."""
    return list(inspect.signature(_preset_maker(name)).parameters)


def _preset_maker(name: str) -> Callable[..., UserModel]:
    from standby.generated.estimators import _MODELS

    presets = {key.replace("_", "-"): maker for key, maker in _MODELS.items()}
    word = name.strip().lower().replace("_", "-")
    if word not in presets:
        begun = [each for each in presets if each.startswith(word)]
        close = suggestion(begun[0] if begun else word[:60], presets)
        raise InputError(
            f"{_short(name)} is not a preset.{close} The presets are "
            f"{', '.join(presets)}. Any other model is written out, as in {_EXAMPLE}."
        )
    return presets[word]


def _preset(name: str, counts: Mapping[str, Any]) -> UserModel:
    wanted = preset_counts(name)
    if extra := [label for label in counts if label not in wanted]:
        raise InputError(
            f"The preset {name.strip()} takes {', '.join(wanted)}, but not {', '.join(extra)}."
        )
    if missing := [label for label in wanted if label not in counts]:
        first = missing[0]
        raise InputError(
            f"The preset {name.strip()} needs {', '.join(missing)}. Give {first}=3, say, or on "
            f"the command line {'-' if len(first) == 1 else '--'}{first} 3."
        )
    return _preset_maker(name)(**counts)


def parse(text: str, makers: _Makers, what: str) -> Any:
    """Build what the text describes, from numbers, lists, quoted names and calls of `makers`."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"The {what} has {len(text):,} characters, past the limit of {MOST_CHARACTERS:,}."
        )
    source = re.sub(r"\s", " ", text.strip()).replace("\N{MINUS SIGN}", "-")
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source, mode="eval")
    except SyntaxError as error:
        if "integer string conversion" in error.msg:
            raise InputError(f"The {what} {_short(text)} holds too large a number.") from None
        if re.search(r"\blambda *=", source):
            raise InputError(f"In the {what}, write lambda_= in place of lambda=.") from None
        place = f" at character {error.offset}" if error.offset else ""
        raise InputError(
            f"The {what} {_short(text)} cannot be read{place}: {error.msg}. Check its brackets "
            "and commas."
        ) from None
    except (ValueError, RecursionError, MemoryError):
        raise InputError(f"The {what} {_short(text)} cannot be read. Simplify it.") from None
    return _Builder(source, makers, what).build(tree.body, 0)


def _short(text: str) -> str:
    return repr(text if len(text) <= 80 else text[:77] + "...")


class _Builder:
    """Turns the few kinds of syntax that are allowed into objects."""

    def __init__(self, source: str, makers: _Makers, what: str) -> None:
        self._source, self._makers, self._what = source.encode(), makers, what
        self._values = 0

    def build(self, node: ast.expr, depth: int) -> Any:
        if depth > _DEEPEST:
            raise InputError(f"The {self._what} is nested too deeply, past the limit.")
        match node:
            case ast.Constant(value=None | str() as value):
                return value
            case ast.Constant(value=bool() as value) if self._what == "plan":
                return value
            case ast.List(elts=items) | ast.Tuple(elts=items):
                return [self.build(item, depth + 1) for item in items]
            case ast.Dict():
                return self._dict(node, depth + 1)
            case ast.Compare(left=left, ops=[ast.Gt() | ast.Lt() as sign], comparators=[right]):
                sides = [self.build(side, depth + 1) for side in (left, right)]
                return StressStrength(*(sides if isinstance(sign, ast.Gt) else sides[::-1]))
            case ast.Call():
                return self._call(node, depth + 1)
            case ast.Name(id=name) if name.lower() in map(str.lower, self._makers):
                raise InputError(f"{name} needs its brackets: write {name}(...).")
            case ast.BinOp(op=ast.Add() | ast.Sub() | ast.Mult()) if self._what == "plan":
                return self._scheme(node, depth + 1)
            case ast.BinOp(op=ast.Add(), right=ast.Call()):
                return self._sum(node, depth + 1)
            case ast.BinOp(left=top, op=ast.Div(), right=bottom):
                try:
                    return self._number(top) / self._number(bottom)
                except ArithmeticError:
                    raise InputError(f"{self._quote(node)} is not a finite number.") from None
        return self._number(node)

    def _scheme(self, node: ast.BinOp, depth: int) -> Any:
        """Whole numbers and their lists, joined as in [0]*(10 - 1) + [5]."""
        left, right = self.build(node.left, depth), self.build(node.right, depth)
        match node.op, left, right:
            case (ast.Mult(), list() as run, int() as n) | (ast.Mult(), int() as n, list() as run):
                if n >= 0 and all(type(each) is int for each in run):
                    self._count(max(len(run), 1) * n)
                    return run * n
            case ast.Add(), list(), list():
                return left + right
            case _, int(), int() if max(abs(left), abs(right)) <= MOST_ITEMS:
                return _ARITHMETIC[type(node.op)](left, right)
        raise InputError(
            f"The plan cannot hold {self._quote(node)}. It may add, subtract and multiply whole "
            "numbers, join their lists, and repeat one 0 or more times, as in [0]*(10 - 1) + [5]."
        )

    def _sum(self, node: ast.expr, depth: int) -> Predictor:
        laws = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
            laws.append(self.build(node.right, depth))
            node = node.left
        laws.append(self.build(node, depth))
        if not all(isinstance(each, Predictor) for each in laws):
            raise InputError(f"The {self._what} can add only laws. For strengths, use ColdStandby.")
        total: Predictor = reduce(Predictor.__add__, laws[::-1])
        return total

    def _dict(self, node: ast.Dict, depth: int) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in zip(node.keys, node.values, strict=True):
            if not (isinstance(key, ast.Constant) and isinstance(key.value, str)):
                raise InputError(f"In {self._quote(node)}, put each name in quotes: {{'a': ...}}.")
            if key.value in found:
                raise InputError(f"In {self._quote(node)}, {_short(key.value)} is given twice.")
            found[key.value] = self.build(value, depth)
        return found

    def _number(self, node: ast.expr) -> float:
        sign, unsigned = 1, node
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub | ast.UAdd):
            sign, unsigned = -1 if isinstance(node.op, ast.USub) else 1, node.operand
        match unsigned:
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                if abs(value) > 1.79e308:
                    raise InputError(f"{self._quote(node)} is too large a number.")
                return sign * value
            case ast.Name() | ast.Attribute() if self._segment(unsigned) in _INFINITY:
                return sign * math.inf
        raise InputError(
            f"The {self._what} cannot hold {self._quote(node)}. It may hold numbers, fractions, "
            "lists, dicts, names in quotes, one > between a strength and a stress, and calls "
            f"such as {_CALLS.get(self._what, 'Weibull(2, 3)')}."
        )

    def _call(self, node: ast.Call, depth: int) -> Any:
        name = re.sub(r"^((sb|standby)\.)?(laws\.)?", "", self._segment(node.func))
        by_lower = {known.lower(): known for known in self._makers}
        name, by_moments, rest = name.partition(".from_moments")
        # A family of the user's comes last, and hides a built-in, but not `laws.Power`.
        name = by_lower.get(name.lower(), name)
        is_law = re.match(r"((sb|standby)\.)?laws\.", self._segment(node.func))
        maker = (is_law and _LAWS.get(name)) or self._makers.get(name) or self._scipy(name)
        if by_moments:
            name += by_moments + rest
            maker = None if rest else getattr(maker, "from_moments", None)
        if maker is None:
            close = suggestion(name[:60], by_lower)
            hint = re.sub(r"'(\w+)'", lambda found: by_lower[found[1]], close)
            raise InputError(
                f"The {self._what} has the unknown name {_short(name)}.{hint} The names are "
                f"{', '.join(self._makers)}."
            )
        labels = [keyword.arg for keyword in node.keywords]
        if None in labels or len(set(labels)) < len(labels):
            raise InputError(f"In {self._quote(node)}, give each argument once, as name=value.")
        given = [self.build(each, depth) for each in node.args]
        named = {str(each.arg): self.build(each.value, depth) for each in node.keywords}
        if is_scipy := name.startswith("scipy."):
            # SciPy would take anything here, and fail later in its own words.
            arrays = [numbers(f"An argument of {name}", x) for x in (*given, *named.values())]
            check_elements(name, common_shape(name, *arrays), MOST_VALUES)
            given, named = arrays[: len(given)], dict(zip(named, arrays[len(given) :], strict=True))
        try:
            made = maker(*given, **named)
        except (TypeError, ValueError) as error:
            if isinstance(error, ValueError) and not is_scipy:
                raise
            takes = ", ".join(inspect.signature(maker).parameters)
            if hasattr(maker, "shapes"):
                takes = ", ".join(filter(None, [maker.shapes, "loc", "scale"]))
            raise InputError(
                f"The arguments of {self._quote(node)} do not suit {name}, which takes: {takes}."
            ) from None
        if isinstance(made, range):
            self._count(len(made))
            return list(made)
        return made

    def _count(self, values: int) -> None:
        self._values += values
        if self._values > MOST_VALUES:
            raise InputError(
                f"The ranges and lists of the {self._what} are past the limit of {MOST_VALUES:,} "
                "values in all. Take a part at a time."
            )

    def _scipy(self, name: str) -> Any:
        """One of SciPy's continuous distributions, which a model's repr writes in full."""
        if self._what != "model" or not name.startswith("scipy.stats."):
            return None
        from scipy import stats

        found = vars(stats).get(name.removeprefix("scipy.stats."))
        bases = found.__mro__ if isinstance(found, type) else ()
        is_newer = any(base.__name__ == "ContinuousDistribution" for base in bases)
        return found if is_newer or isinstance(found, stats.rv_continuous) else None

    def _segment(self, node: ast.expr) -> str:
        return self._source[node.col_offset : node.end_col_offset].decode()

    def _quote(self, node: ast.expr) -> str:
        return _short(self._segment(node))
