"""What a derivation shows, and in which order."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from operator import truediv
from typing import NamedTuple

import sympy as sp

from standby._derivation.estimates import EstimateFormulas
from standby._errors import NoFormulaError
from standby._progress import pulse
from standby.symbolic._algebra import calculus
from standby.symbolic._algebra.indexed import SIZE
from standby.symbolic._algebra.kernels import Key, keys
from standby.symbolic._algebra.primitives import Expr
from standby.symbolic._formulas import lindley, losses
from standby.symbolic._formulas.closed_forms import s
from standby.symbolic._formulas.printed_sums import PrintedSums

Equation = tuple[Expr, Expr]
#: Past this many operations, one fraction is less use to a reader than the sum that it equals.
_LONGEST_FRACTION = 150
#: The same for the variance, against the general formula.
_LONGEST_VARIANCE = 80
R = sp.Symbol("R")
#: A symbol in a note stands between backquotes, so that LaTeX can set it as one.
SYMBOL = re.compile(r"(?<![^ ])`([A-Za-z]\w*)`(?=[ ,.])", re.ASCII)
#: A value, and its derivatives in any one parameter and in any two.
_GENERAL = (), (0,), (0, 1)


class Section(NamedTuple):
    """A heading, a note in plain text, and equations."""

    heading: str
    note: str
    equations: list[Equation]

    @property
    def is_shown(self) -> bool:
        """Whether it has anything in it."""
        return bool(self.equations) or self.heading in ("", "Parameters")


def sections(d: EstimateFormulas) -> list[Section]:
    """Those sections that have anything in them, and then why any are left out."""
    estimators = (of_likelihood, of_estimates, of_prior, of_lindley) if d.parameters else ()
    found, reasons = list[Section](), dict[str, None]()
    for part in (of_model, of_reliability, of_slopes, *estimators, of_remaining):
        try:
            found += (section for section in part(d) if section.is_shown)
        except NoFormulaError as error:
            reasons[str(error)] = None
    return found + [Section("Left out", " ".join(reasons), [])] * bool(reasons)


def numbered(letter: str, key: Key) -> Expr:
    """The name of a derivative, with the parameters counted from 1."""
    separator = "" if max(key, default=0) < 9 else "_"
    return sp.Symbol(f"{letter}_{separator.join(str(i + 1) for i in key)}" if key else letter)


def _table(
    d: EstimateFormulas, letter: str, entry: Callable[[Key], Expr], *ranks: int
) -> list[Equation]:
    """The distinct derivatives of some orders, less those that are zero."""
    wanted = (key for key in keys(len(d.parameters), max(ranks)) if len(key) in ranks)
    equations = []
    for key in wanted:
        name = numbered(letter, key)
        pulse(f"finding {name}")
        if (form := entry(key)) != 0:
            equations.append((name, form))
    return equations


def _by_terms(
    d: EstimateFormulas, letter: str, term: str, form: Expr, *ranks: int
) -> list[Equation]:
    """As `_table`. The term of a sum gets a name, since each derivative is a multiple of it."""
    sums = [part for part in sp.Add.make_args(form) if isinstance(part, sp.Sum)]
    if sp.Add(*sums) != form:
        return _table(d, letter, d._partials(form), *ranks)
    names = [
        sp.Function(term if len(sums) == 1 else f"{term}_{number}")(*sp.ordered(each.variables))
        for number, each in enumerate(sums, start=1)
    ]

    def entry(key: Key) -> Expr:
        found = sp.S.Zero
        for name, each in zip(names, sums, strict=True):
            if (slope := d._partials(each)(key)) != 0:
                found += sp.Sum(name * _without(slope.function, each.function), *each.limits)
        return found

    terms = [(name, each.function) for name, each in zip(names, sums, strict=True)]
    return [*terms, *_table(d, letter, entry, *ranks)]


def _general(letter: str, key: Key, *points: Expr) -> Expr:
    """The name of a derivative in any parameters i and j. The value of u is R."""
    name = f"{letter}_{''.join('ij'[place] for place in key)}".rstrip("_")
    return sp.Function(name)(*points) if points else R if name == "u" else sp.Symbol(name)


def _under_integrals(
    d: EstimateFormulas, letter: str, term: str, form: Expr, order: int
) -> list[Equation]:
    """The same for a sum of integrals, if it is one, by the derivatives of each integrand's log."""
    integrals = list(sp.ordered(form.atoms(sp.Integral)))
    slots = [sp.Dummy() for _ in integrals]
    outside = form.xreplace(dict(zip(integrals, slots, strict=True)))
    inside = sp.Tuple(*(each.function for each in integrals))
    if not integrals or inside.has(sp.Integral, sp.Piecewise) or not outside.is_polynomial(*slots):
        return []
    if sp.Tuple(outside, *(each.limits for each in integrals)).has(*d.parameters):
        return []
    names = [d._letters.unused(term) + f"_{n}" * (len(slots) > 1) for n in range(1, len(slots) + 1)]
    tables, inputs = list[Equation](), []
    for name, each in zip(names, integrals, strict=True):
        weight, varying = each.function.as_independent(*d.parameters, as_Add=False)
        log = d._layers(calculus.log_of(varying, signed=True))

        def entry(key: Key, name: str = name, each: Expr = each, weight: Expr = weight) -> Expr:
            logs = [lambda some: _general(name, some, *each.variables)]
            slope = sp.factor_terms(calculus.composed(sp.exp, logs, key))
            return sp.Integral(weight * slope, *each.limits)

        inputs.append(entry)
        for symbol, slope in _table(d, name, d._partials(log), *range(order + 1)):
            tables.append((sp.Function(symbol.name)(*each.variables), slope))
    whole = sp.Lambda(tuple(slots), outside)
    general = [(_general(letter, key), calculus.composed(whole, inputs, key)) for key in _GENERAL]
    return [*general, *tables]


def _without(product: Expr, divisor: Expr) -> Expr:
    """product / divisor. SymPy would leave beta**(i - j) * beta**(j - i) standing."""
    top, bottom = (set(sp.Mul.make_args(each)) for each in (product, divisor))
    return sp.powsimp(sp.Mul(*top - bottom) / sp.Mul(*bottom - top), combine="exp")


def of_model(d: EstimateFormulas) -> Iterator[Section]:
    """The symbols of the parameters, and the density of each sample."""
    listed = "; ".join(
        f"{number}: `{symbol}` is {name}"
        for number, (name, symbol) in enumerate(d.symbols.items(), start=1)
    )
    note = f"{listed}. A subscript is a derivative in the parameter of that number, and those that "
    yield Section("Parameters", note + "are zero are left out." if listed else "All are known.", [])
    densities = [
        (sp.Function(f"f_{d._notation[role][0]}")(d.variable), _with_powers_joined(d._of(role).pdf))
        for role in d.roles
    ]
    if (total := d.total_density) is not None:
        name = sp.Function("f_total")(d.variable)
        names = {_with_powers_joined(total): name}
        densities = [(name, total), *((left, names.get(form, form)) for left, form in densities)]
    samples = "; ".join(f"`{d._notation[role][0]}` is {role}" for role in d.roles)
    note = f"The samples: {samples}." if samples else ""
    for (name, level), symbol in d._letters.inputs.items():
        meaning = f"the condition {name!r}" if level is None else f"1 where {name!r} is {level!r}"
        note += f" `{symbol}` is {meaning}."
    note += " A sample's letter marks the conditions of its items." * bool(d._letters.inputs)
    yield Section("Densities", note, densities)


def _with_powers_joined(form: Expr) -> Expr:
    """A product with x**c / x as x**(c - 1)."""
    return sp.powsimp(form, combine="exp") if form.is_Mul else form


def _printed(d: EstimateFormulas) -> PrintedSums:
    """The papers' forms, if they are alternating sums, which are shown in place of ours."""
    return d._sums if d._sums and d._sums.reliability.has(sp.Sum) else PrintedSums(None)


def of_reliability(d: EstimateFormulas) -> Iterator[Section]:
    """R."""

    def tidy(integrand: Expr, *limits: Expr) -> Expr:
        return sp.Integral(d._layers(_with_powers_joined(integrand)), *limits)

    M = sp.Function("M")(s)
    for number, stage in enumerate(d._stages if d._sums is None else (), start=1):
        if stage.laplace_form is not None and stage not in d._stages[: number - 1]:
            transform = [] if stage.transform is None else [(M, stage.transform)]
            yield Section(
                f"Stage {number} by the Laplace transform" if d._is_chain else "Laplace transform",
                "This holds against any stress that is never negative, whose transform is M.",
                [(R, stage.laplace_form), *transform],
            )
    if d._is_chain:
        marginals = [(sp.Function("R")(i), form) for i, form in enumerate(d.marginals, start=1)]
        yield Section("Marginal reliabilities", "Each stage is the first to survive.", marginals)
    forms, note = [d.reliability], ""
    if printed := _printed(d).reliability:
        is_short = sp.count_ops(d.reliability) <= _LONGEST_FRACTION and not d._counts
        forms = [printed, d.reliability] if is_short else [printed]
        note = "The sum alternates, so in floating point it can cancel. No estimator evaluates it."
    yield Section("Reliability", note, [(R, form.replace(sp.Integral, tidy)) for form in forms])


def of_slopes(d: EstimateFormulas, order: int = 2) -> Iterator[Section]:
    """The derivatives of R."""
    form = _printed(d).reliability or d.reliability
    inside = _under_integrals(d, "u", "h", form, order)
    yield Section("Derivatives of u = R", "", inside or _by_terms(d, "u", "T", form, 1, order))


def of_remaining(d: EstimateFormulas, order: int = 0) -> Iterator[Section]:
    """The mean remaining strength, if there is one. An integrand is differentiated to `order`."""
    if d._is_chain:
        return
    margin = _printed(d).margin or d._margin

    def remaining(key: Key, name: Callable[[str, Key], Expr]) -> Expr:
        inputs = [lambda some: name("D", some), lambda some: name("u", some) if some else R]
        return calculus.composed(truediv, inputs, key)

    # The papers list every entry.
    if d._sums:
        quotients = _table(d, "Phi", lambda key: remaining(key, numbered), 0, 1, 2)
    else:
        wanted = _GENERAL if d.parameters else _GENERAL[:1]
        quotients = [(_general("Phi", key), remaining(key, _general)) for key in wanted]
    slopes = _under_integrals(d, "D", "q", margin, order) or _by_terms(d, "D", "U", margin, 0, 1, 2)
    note = (
        "`Phi` is the mean of strength - stress given survival, and `D` is E[max(strength - "
        "stress, 0)]."
    )
    yield Section("Mean remaining strength", note, quotients + slopes)


def of_likelihood(d: EstimateFormulas, *ranks: int) -> Iterator[Section]:
    """The log-likelihood and its derivatives, or those of some orders."""
    headings = "Log-likelihood", "Score", "Hessian", "Third derivatives"
    for rank in ranks or range(len(headings)):
        equations = _table(d, "L", partial(d._likelihood, layered=True), rank)
        yield Section(headings[rank], "", equations)


def of_estimates(d: EstimateFormulas) -> Iterator[Section]:
    """The estimates that have a closed form, the information, and the variance of that of R."""
    left = [f"`{symbol}`" for symbol in d.parameters if symbol not in d._roots]
    note = "A parameter on the right stands at its own estimate."
    note += f" For {', '.join(left)}, the score is solved numerically." * bool(left)
    roots = [(sp.Symbol(f"{symbol}_hat"), form) for symbol, form in d._roots.items()]
    yield Section("Maximum likelihood estimates", note, roots)
    source = "minus the Hessian"
    if (information := d.information) is not None:
        source += ", or of `I`"
        note = "`I` is minus the mean of the Hessian."
        yield Section("Expected information", note, _table(d, "I", information.__getitem__, 2))
    forms = [_in_letters(d, lindley.VARIANCE)]
    is_closed = information is not None and not d.reliability.has(sp.Integral, sp.Sum, sp.Piecewise)
    if is_closed and sp.count_ops(d.variance) <= _LONGEST_VARIANCE:
        forms.append(calculus.factored(d.variance))
    note = f"At the MLE, with `sigma` the inverse of {source}."
    note += " It does not hold for a parameter that moves the support." * bool(d._named.thresholds)
    variance = sp.Function("Var")(sp.Symbol("R_hat"))
    yield Section("Variance by the delta method", note, [(variance, form) for form in forms])


def of_prior(d: EstimateFormulas) -> Iterator[Section]:
    """The log prior and its gradient."""
    note = "`rho` is the log of the prior density, less a constant."
    yield Section("Prior", note, _table(d, "rho", d._partials(d.log_prior), 0, 1))


def _in_letters(d: EstimateFormulas, form: Expr) -> Expr:
    """A part of Lindley's formula in the letters of a derivation, whose own it avoids."""
    u, taken = sp.IndexedBase("u"), set(map(str, [*d.parameters, *d._counts.values()]))
    k, m = [sp.Symbol(each, integer=True) for each in "kmlqrsghef" if each not in taken][:2]
    letters = {
        lindley.mean: sp.Symbol("R_Lindley"),
        lindley.u: R,
        lindley.u_i: u,
        lindley.u_ij: u,
        lindley.pull: sp.IndexedBase("P"),
        lindley.shift: sp.IndexedBase("delta"),
        lindley.correction: sp.Symbol("C"),
        SIZE: sp.Integer(len(d.parameters)),
    }
    return form.xreplace(letters | {lindley.k: k, lindley.m: m})


def of_lindley(d: EstimateFormulas) -> Iterator[Section]:
    """How the terms make Lindley's approximation."""
    yield Section(
        "Lindley's approximation",
        "Everything is evaluated at the MLE, and `sigma` is the inverse of minus the Hessian. The "
        "posterior mean of the parameters is `delta` from the MLE. For any other quantity, put it "
        "and its derivatives in place of `R` and `u`.",
        [(_in_letters(d, each.target), _in_letters(d, each.form)) for each in lindley.LINDLEY],
    )


def of_losses(names: Iterable[str]) -> Iterator[Section]:
    """Some losses, each with the equation that its Bayes estimate solves."""
    equations = []
    for name in names:
        averaged = sp.exp(sp.Mul(*losses.bayes_rule(losses.LOSSES[name])))
        equations += [
            (sp.Function(f"loss_{name}")(losses.d, losses.u), losses.LOSSES[name]),
            (averaged.subs(losses.u, losses.d), sp.Function("E")(averaged)),
        ]
    note = "d estimates u, and E is the posterior mean. After each loss is the equation for d."
    yield Section("Losses", note, equations)
