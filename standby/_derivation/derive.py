"""`derive`: from a model or the name of a preset to its derivation."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from standby._api.models import UserModel
from standby._blocks.auto import require_families
from standby._derivation import display
from standby._derivation.model_formulas import ModelFormulas
from standby._derivation.sections import sections
from standby._errors import InputError
from standby._likelihood.likelihood import check_roles
from standby._progress import job
from standby._text.models import is_preset, parse_model, preset_counts
from standby.symbolic._algebra.primitives import Expr
from standby.symbolic._formulas.printed_sums import PRINTED

MOST_STAGES = 50
MOST_PARAMETERS = 24


class Derivation(ModelFormulas):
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

    @job("Derivation")
    def __str__(self) -> str:
        return display.text(self._title, sections(self))

    def __repr__(self) -> str:
        return f"<Derivation of {self._title}>"


def derive(model: Any, /, *, roles: Sequence[str] | None = None, **counts: Any) -> Derivation:
    """Derive the formulas of a model, or of a preset with its counts.

    Parameters
    ----------
    model : model or str
        A model, with or without unknowns, or the name of a preset.
    roles : sequence of str, optional
        The samples in the log-likelihood: by default totals where their density has a closed
        form, and else parts.
    **counts : int or SymPy symbol
        A preset's counts. One that is left out stays a symbol.

    >>> d = sb.symbolic.derive("parallel_standby", n=5)
    >>> round(float(d.reliability.subs(dict(zip(d.parameters, (8, 2, 1.5))))), 6)
    0.803137
    """
    sums, symbols = None, dict[int, Expr]()
    if isinstance(model, str) and is_preset(model):
        name = model.strip().lower().replace("-", "_")
        counts = dict.fromkeys(preset_counts(name)) | counts
        model, symbols, shown = _preset(name, counts)
        sums = PRINTED[name](**shown)
        title = (
            f"{name}, {', '.join(f'{label} = {n}' for label, n in shown.items() if n.is_number)}"
        )
    elif isinstance(model, str):
        model = parse_model(model, **counts)
    elif not isinstance(model, UserModel):
        raise InputError(
            f"The model is {model!r:.60}, but must be a StressStrength, a StandbyChain or the "
            "name of a preset, such as 'parallel_standby'."
        )
    elif counts:
        raise InputError(f"{', '.join(counts)} can be given only with the name of a preset.")
    _require_one(model)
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
    title = title.rstrip(", ") if sums else repr(model)
    return Derivation(model, title, roles, sums, symbols)


def _require_one(model: UserModel) -> None:
    model._require_stress()
    require_families(model)
    if model._shape:
        raise InputError("The model has arrays for parameters or counts. Derive one at a time.")


def _preset(
    name: str, counts: Mapping[str, Any]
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
    model = parse_model(name, families=(), **given, **stand_ins)
    _require_one(model)
    numbers = {label: sp.Integer(int(count)) for label, count in given.items()}
    symbols = {number: shown[label] for label, number in stand_ins.items()}
    return model, symbols, shown | numbers
