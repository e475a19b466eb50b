"""`derive`: from a model or the name of a preset to its derivation."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from standby._api.models import UserModel
from standby._blocks.auto import require_families
from standby._derivation import display
from standby._derivation.estimates import EstimateFormulas
from standby._derivation.sections import sections
from standby._errors import InputError
from standby._likelihood.likelihood import check_roles
from standby._output import check_writable, write_atomically
from standby._progress import job
from standby._text.models import is_preset, parse_model, preset_counts
from standby.symbolic._algebra.primitives import Expr
from standby.symbolic._formulas import printed_sums

MOST_STAGES = 50
MOST_PARAMETERS = 24
#: A count that stays a symbol is a number from here up, which no model is likely to hold itself.
_STAND_INS = {"k": 40_017, "rank": 60_013, "n": 90_019}
#: Such a count in model text, or else a name in quotes, which is passed over.
_LETTER = re.compile(r"""\b(k|n|rank) *= *(?!None|inf)([A-Za-z]\w*)(?= *[,)])|'[^']*'|"[^"]*\"""")


class Derivation(EstimateFormulas):
    """The formulas of one model, as SymPy objects, as text or as LaTeX.

    Each is derived when it is first asked for. Indices follow `parameters`, which are in the
    order of a fit's `params`.

    Attributes
    ----------
    parameters : tuple of SymPy symbols
        What formulas such as `reliability`, `u` and `log_likelihood` are written in.

    >>> sb.symbolic.derive(sb.StressStrength(sb.Exponential(), sb.Exponential())).reliability
    theta/(alpha + theta)
    """

    @job("Derivation")
    def latex(self, *, standalone: bool = True) -> str:
        """The whole derivation as a LaTeX document, or as the body of one that loads amsmath."""
        return display.latex(self._title, sections(self), standalone)

    @job("Module")
    def write(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Save the estimators as one Python module, which needs only NumPy and SciPy.

        Parameters
        ----------
        path : str or path
            The file to write, such as "pump.py".
        overwrite : bool, optional
            Whether an existing file may be replaced.

        >>> sb.symbolic.derive("plain_series", n=3).write(folder / "series.py")
        """
        from standby._derivation.module import module_source

        check_writable(path, overwrite=overwrite)
        write_atomically(path, module_source(self), overwrite=overwrite)

    @job("Derivation")
    def __str__(self) -> str:
        return display.text(self._title, sections(self))

    def __repr__(self) -> str:
        return f"<Derivation of {self._title}>"


def derive(
    model: Any,
    /,
    *,
    roles: Sequence[str] | None = None,
    symbols: Mapping[str, Any] | None = None,
    families: Sequence[str] = (),
    **counts: Any,
) -> Derivation:
    """Derive the formulas of a model, or of a preset with its counts.

    Parameters
    ----------
    model : model or str
        A model, with or without unknowns, or the name of a preset. In model text, a letter may
        stand for a count, as in "KOutOfN(Weibull(), k=k, n=n) > 100".
    roles : sequence of str, optional
        The samples in the log-likelihood: by default totals where their density has a closed
        form, and else parts.
    symbols : dict, optional
        Your own symbols: by parameter, as in {"unit.shape": "alpha"}, by role for its values, or
        for the "k", "n" or "rank" of a structure of like members, which then stays a symbol.
    families : sequence of str, optional
        Further families for model text, as `parse_model` takes them.
    **counts : int or SymPy symbol
        A preset's counts. One that is left out stays a symbol.

    >>> d = sb.symbolic.derive("parallel_standby", n=5)
    >>> round(float(d.reliability.subs(dict(zip(d.parameters, (8, 2, 1.5))))), 6)
    0.803137
    """
    if not isinstance(chosen := {} if symbols is None else symbols, Mapping):
        raise InputError(f"symbols is {symbols!r:.60}, but must be a dict by parameter.")
    sums, letters, chosen = None, dict[int, Expr](), dict(chosen)
    if isinstance(model, str) and is_preset(model):
        name = model.strip().lower().replace("-", "_")
        counts = dict.fromkeys(preset_counts(name)) | counts
        counts |= {label: _count(chosen.pop(label)) for label in counts if label in chosen}
        model, letters, shown = _preset(name, counts, families)
        sums = getattr(printed_sums, name)(**shown)
        title = ", ".join([name, *(f"{label} = {n}" for label, n in shown.items() if n.is_number)])
    else:
        if isinstance(model, str):
            model, letters = _with_letters(model, families, counts)
        elif not isinstance(model, UserModel):
            raise InputError(
                f"The model is {model!r:.60}, but must be a StressStrength, a StandbyChain or the "
                "name of a preset, such as 'parallel_standby'."
            )
        elif counts:
            raise InputError(f"{', '.join(counts)} can be given only with the name of a preset.")
        _require_one(model)
        for label in [each for each in _STAND_INS if each in chosen]:
            if label not in (*model.parameters, *model._named.roles):
                model = _recounted(model, label, number := _STAND_INS[label] + len(letters))
                letters[number] = _count(chosen.pop(label))
        title = _title(model, letters)
    if len(model._children) > MOST_STAGES:
        raise InputError(f"The chain is past the limit of {MOST_STAGES} stages for a derivation.")
    if len(model.parameters) > MOST_PARAMETERS:
        raise InputError(
            f"The model has {len(model.parameters)} unknown parameters, past the limit of "
            f"{MOST_PARAMETERS} for a derivation. Give some a value, or derive a part of it."
        )
    if roles is not None:
        roles = [roles] if isinstance(roles, str) else list(dict.fromkeys(roles))
        check_roles(model._named, roles)
    return Derivation(model, title, roles, sums, letters, chosen)


def _count(letter: object) -> Expr:
    """The symbol for a count."""
    if not re.fullmatch(r"[A-Za-z]\w{0,29}", str(letter), re.ASCII) or str(letter) in "ijvR":
        raise InputError(f"A count cannot be called {letter!r:.60}. Choose a letter such as 'n'.")
    return sp.Symbol(str(letter), integer=True, positive=True)


def _with_letters(
    text: str, families: Sequence[str], counts: Mapping[str, Any]
) -> tuple[UserModel, dict[int, Expr]]:
    """The model of a text, with a number in place of each letter that stands for a count."""
    numbers: dict[Expr, int] = {}

    def stand_in(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        number = numbers.setdefault(_count(match[2]), _STAND_INS[match[1]] + len(numbers))
        return f"{match[1]}={number}"

    model = parse_model(_LETTER.sub(stand_in, text), families=families, **counts)
    return model, {number: letter for letter, number in numbers.items()}


def _recounted(node: Any, label: str, number: int) -> Any:
    """The same model or block with a number for every count that has this label."""
    members = {id(each): _recounted(each, label, number) for each in node._children}
    counts = {own: number if own == label else old for own, old in node._counts.items()}
    return node._replaced(counts=counts, children=[members[id(each)] for each in node._children])


def _title(model: UserModel, letters: Mapping[int, Expr]) -> str:
    """The model's text with its letters, each of which must stand for a count of like members."""
    title = repr(model)
    for number, letter in letters.items():
        owners = [n for n in model._walk() if number in (*n._counts.values(), *n._values.values())]
        if not owners or not all(hasattr(n, "_needed") and len(n._children) == 1 for n in owners):
            raise InputError(
                f"{letter} cannot stay a symbol. Only the k, n or rank of a series, a parallel, a "
                "k-out-of-n or an order statistic of like members can."
            )
        title = re.sub(rf"={number}\b", f"={letter}", title)
    return title


def _require_one(model: UserModel) -> None:
    model._require_stress()
    require_families(model)
    if model._shape:
        raise InputError("The model has arrays for parameters or counts. Derive one at a time.")


def _preset(
    name: str, counts: Mapping[str, Any], families: Sequence[str]
) -> tuple[UserModel, dict[int, Expr], dict[str, Expr]]:
    """A preset's model, the numbers in it that stand for symbols, and each count in SymPy."""
    shown = {
        label: sp.Symbol(label, integer=True, positive=True) if count is None else count
        for label, count in counts.items()
    }
    symbolic = [label for label, count in shown.items() if isinstance(count, sp.Symbol)]
    given = {label: count for label, count in shown.items() if label not in symbolic}
    # A size stands in as a number above every rank, and a rank as one that is not otherwise used.
    taken, stand_ins = {int(n) for n in given.values() if isinstance(n, int | sp.Integer)}, {}
    for label in symbolic:
        spare = range(max(taken, default=0) + 9, 10**6) if label[0] == "n" else range(1, 10**6)
        stand_ins[label] = next(number for number in spare if number not in taken)
        taken.add(stand_ins[label])
    model = parse_model(name, families=families, **given, **stand_ins)
    _require_one(model)
    numbers = {label: sp.Integer(int(count)) for label, count in given.items()}
    symbols = {number: shown[label] for label, number in stand_ins.items()}
    return model, symbols, shown | numbers
