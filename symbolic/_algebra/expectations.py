"""Means of the derivatives of a log density, where they have a closed form.

SymPy's own integration can run for ever, so two quick rules are tried instead. The score has mean
zero, which settles every mean that an exponential family needs. And many families are a gamma or a
beta variable w in disguise. The mean of a power of w is then a ratio of gamma functions, and each
further factor log w is a derivative of that in the power.
"""

from collections.abc import Iterator, Sequence
from itertools import chain

import sympy as sp

from standby.symbolic._algebra.calculus import composed, factored, log_of, partial
from standby.symbolic._algebra.kernels import Key, keys
from standby.symbolic._algebra.primitives import Expr
from standby.symbolic._algebra.survival import invert

_w, _rest = sp.symbols("w rest", positive=True, cls=sp.Dummy)
_a, _b, _log_w, _log_rest = sp.symbols("a b log_w log_rest", real=True, cls=sp.Dummy)
#: By what `rest` stands for, the integral of w**(a - 1) * rest**b over the whole range of w.
_AREAS = {
    sp.exp(-_w): sp.gamma(_a) / _b**_a,
    1 - _w: sp.gamma(_a) * sp.gamma(_b + 1) / sp.gamma(_a + _b + 1),
    1 + _w: sp.gamma(_a) * sp.gamma(-_a - _b) / sp.gamma(-_b),
}
#: Past this many operations a log density follows neither rule, and is slow to multiply out.
_LONGEST = 40
#: An area is taken for 1 within this error.
_ROUNDING = 1e-9


def mean_curvatures(log_pdf: Expr, x: Expr, parameters: Sequence[Expr]) -> dict[Key, Expr] | None:
    """Minus the mean of each distinct second derivative, or None unless all of them are found."""
    if sp.count_ops(log_pdf) > _LONGEST or log_pdf.has(sp.Integral, sp.Piecewise, sp.Sum):
        return None
    pairs = [key for key in keys(len(parameters), 2) if len(key) == 2]
    forms = [-partial(log_pdf, (parameters[i], parameters[j])) for i, j in pairs]
    scores = [partial(log_pdf, (each,)) for each in parameters]
    for found in chain([_by_scores(forms, x, scores)], _by_gamma_functions(forms, log_pdf, x)):
        if found is not None and not sp.Tuple(*found).has(sp.zoo, sp.nan, sp.oo):
            tidy = (min(sp.factor_terms(x), factored(x), key=sp.count_ops) for x in found)
            return dict(zip(pairs, tidy, strict=True))
    return None


def _by_scores(forms: Sequence[Expr], x: Expr, scores: Sequence[Expr]) -> list[Expr] | None:
    unknowns = {sp.S.One: sp.S.One}

    def mean(form: Expr) -> Expr:
        parts = (term.as_independent(x, as_Add=False) for term in sp.Add.make_args(sp.expand(form)))
        return sp.Add(*(c * unknowns.setdefault(statistic, sp.Dummy()) for c, statistic in parts))

    found, equations = list(map(mean, forms)), list(map(mean, scores))
    open_means = list(unknowns.values())[1:]
    while equations:
        equation = sp.expand(equations.pop())
        if pivot := next((m for m in open_means if sp.cancel(equation.coeff(m)) != 0), None):
            known = {pivot: -equation.xreplace({pivot: 0}) / equation.coeff(pivot)}
            found, equations = ([f.xreplace(known) for f in fs] for fs in (found, equations))
    found = [sp.expand(each) for each in found]
    return None if sp.Tuple(*found).has(*open_means) else found


def _by_gamma_functions(
    forms: Sequence[Expr], log_pdf: Expr, x: Expr
) -> Iterator[list[Expr] | None]:
    for w, rest in _disguises(log_pdf, x):
        if (point := invert(w, x, _w)) is None:
            continue

        def in_w(form: Expr, point: Expr = point, rest: Expr = rest) -> Expr:
            form = sp.expand_log(form.xreplace({x: point}), force=True)
            names = {sp.log(rest): _log_rest, rest: _rest, -rest: -_rest} if rest.is_Add else {}
            return sp.expand(form.xreplace(names | {sp.log(_w): _log_w}))

        log_density = in_w(log_pdf + sp.log(sp.Abs(point.diff(_w))))
        log_rest = _log_rest if rest.is_Add else -_w
        a, b = log_density.coeff(_log_w) + 1, log_density.coeff(_log_rest) - log_density.coeff(_w)
        constant = sp.expand(log_density - (a - 1) * _log_w - b * log_rest)
        # The whole is 1 only if the density has this form, and w runs over all of its range.
        trial = {s: 1.3 + n / 7 for n, s in enumerate(sp.ordered(log_pdf.free_symbols - {x}))}
        whole = (sp.exp(constant) * _AREAS[rest].subs({_a: a, _b: b})).xreplace(trial).evalf()
        if whole.is_Float and abs(whole - 1) < _ROUNDING:
            found = [_mean_in_w(in_w(form), _AREAS[rest], a, b) for form in forms]
            yield None if sp.Tuple(*found).has(_w, _rest, _log_w, _log_rest) else found


def _disguises(log_pdf: Expr, x: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Each part of a log density that may be such a variable w, with its `rest`."""
    for term in sp.Add.make_args(log_pdf):
        part = term.as_independent(x, as_Add=False)[1]
        if isinstance(part, sp.log) and part.args[0].as_coeff_Add()[0] == 1:
            sign = -1 if (part.args[0] - 1).could_extract_minus_sign() else 1
            yield sign * (part.args[0] - 1), 1 + sign * _w
        elif part.has(x) and not isinstance(part, sp.log):
            yield part, sp.exp(-_w)


def _mean_in_w(form: Expr, area: Expr, a: Expr, b: Expr) -> Expr:
    found, parts = sp.S.Zero, (_w, _rest, _log_w, _log_rest)
    for term, factor in form.as_coefficients_dict(*parts).items():
        more_w, more_rest, *logs = (term.as_powers_dict().get(each, 0) for each in parts)
        factor *= term / sp.Mul(*map(sp.Pow, parts, (more_w, more_rest, *logs)))
        shifted = {_a: a + more_w, _b: b + more_rest}
        ratio = sp.expand_func(area.subs(shifted) / area.subs({_a: a, _b: b}))
        slopes = {
            key: partial(log_of(area, signed=True), tuple((_a, _b)[i] for i in key)).subs(shifted)
            for key in keys(2, sum(logs))[1:]
        }
        wanted = (0,) * logs[0] + (1,) * logs[1]
        found += factored(factor * ratio) * composed(sp.exp, [({(): 0} | slopes).get], wanted)
    return found
