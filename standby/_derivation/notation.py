"""The symbols of a derivation, named so that they differ from one another and print in LaTeX."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

import sympy as sp

from standby._blocks.effects import Input
from standby._blocks.laws import laws_in
from standby._checks import label_text, suggestion
from standby._errors import InputError
from standby._likelihood.naming import NamedModel
from standby.symbolic._algebra.primitives import Expr

_RATES = {
    "active.rate": "alpha",
    "unit.rate": "alpha",
    "spare.rate": "beta",
    "stress.rate": "theta",
}
_SAMPLES = {"active": "x", "spare": "y", "unit": "z", "system": "w", "stress": "t"}
#: Indices, counts, variables of integration, the priors' constants and abbreviations.
_RESERVED = re.compile(r"[ijkmnrsvN]|[nv]\d+|([abcN]|mean|sd)_\d+")
#: Those that not even the user may choose, with the names of R and of a sample's size.
_KEPT = re.compile(r"[ijvR]|v\d+|[HW]_\d+|N_[xyzwt]")


def ascii_name(name: str) -> str:
    """Letters, digits and single underscores, with Greek spelt out as SymPy spells it."""

    def spelt(match: re.Match[str]) -> str:
        words = unicodedata.name(match[0], "").replace("LAMDA", "LAMBDA").split()
        if words[:1] == ["GREEK"]:
            return words[-1].title() if "CAPITAL" in words else words[-1].lower()
        return f"u{ord(match[0]):x}"

    word = "_".join(re.findall(r"[A-Za-z0-9]+", re.sub(r"[^\x00-\x7f]", spelt, name)))
    return word if word[:1].isalpha() else f"p{word}"


class Notation:
    """Hands out names, each only once. `chosen` has the user's own, by parameter or by role."""

    def __init__(
        self, named: NamedModel, chosen: Mapping[str, object], counts: Iterable[str]
    ) -> None:
        self.chosen, self._own = dict[str, str](), set(counts)
        for key, given in chosen.items():
            self.chosen[key] = self._checked(
                key, given, [*named.names, *named.roles, *named.model._conditions]
            )
        self._taken = self._own | set(_SAMPLES.values())
        # The papers' alpha, beta and theta for their models, and otherwise as in shape_unit.
        greek = len({_RATES.get(name) for name in named.names} - {None}) == len(named.names)
        #: The symbol of each parameter by its name, and by the symbol that it would have had.
        self.parameters, self.renamed = dict[str, Expr](), dict[Expr, Expr]()
        for name, domain in zip(named.names, named.domains, strict=True):
            word = _RATES[name] if greek else "_".join(name.split(".")[::-1])
            sign = {"real" if domain.lower < 0 else "positive": True}
            self.parameters[name] = sp.Symbol(self.chosen.get(name) or self._fresh(word), **sign)
            self.renamed[sp.Symbol(word, **sign)] = self.parameters[name]
        #: The symbol of what each law takes of the conditions.
        self.inputs: dict[Input, Expr] = {}
        effects = [effect for law in laws_in(named.model) for effect in law._effects]
        logged = [e.conditions[0] for e in effects if getattr(e, "formula", "") == "power"]
        for each in dict.fromkeys(each for effect in effects for each in effect.inputs):
            word = self.chosen.get(each.condition, each.condition)
            word += "" if each.level is None else f"_{label_text(each.level)}"
            sign = {"positive" if each.condition in logged else "real": True}
            self.inputs[each] = sp.Symbol(
                word if word in self.chosen.values() else self._fresh(word), **sign
            )

    def _checked(self, key: str, given: object, keys: list[str]) -> str:
        if key not in keys:
            raise InputError(
                f"symbols names {key!r:.60}, which is no parameter, role or count of the model."
                f"{suggestion(str(key), keys)} It has {', '.join(keys)}."
            )
        text = str(given) if isinstance(given, str | sp.Symbol) else ""
        if not re.fullmatch(r"\\?[^\W\d_][\w{}]{0,29}", text):
            raise InputError(
                f"The symbol for {key} is {given!r:.60}, but must be a short name such as 'alpha', "
                "'β' or 'k_1'."
            )
        if (name := ascii_name(text)) in self._own or _KEPT.fullmatch(name):
            raise InputError(f"{key} cannot be called {name}, which stands for something else.")
        self._own.add(name)
        return name

    def unused(self, name: str) -> str:
        """A name of the derivation's own, changed if a parameter or the user has taken it."""
        is_taken = name in self._own or name in map(str, self.parameters.values())
        return self.unused(f"{name}_p") if is_taken else name

    def _fresh(self, name: str) -> str:
        name = ascii_name(name)
        while name in self._taken or _RESERVED.fullmatch(name) or _KEPT.fullmatch(name):
            name += "_p"
        self._taken.add(name)
        return name

    def beside(self, letter: str, values: Expr) -> str:
        """A name for something more that is known of a sample, such as n_z for z."""
        return self._fresh(f"{letter}_{str(values).removeprefix('x_')}")

    def sample(self, role: str) -> tuple[Expr, Expr]:
        """A role's values, indexed from 1, and their number."""
        usual = self.unused(_SAMPLES[role]) if role in _SAMPLES else self._fresh(f"x_{role}")
        name = usual if role in self.parameters else self.chosen.get(role, usual)
        size = sp.Symbol(f"N_{name.removeprefix('x_')}", integer=True, positive=True)
        return sp.IndexedBase(name, real=True), size
