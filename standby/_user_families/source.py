"""From a user's statement to the source of a kernel module, through the stages of the built-ins."""

import keyword
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from standby import codegen
from standby._errors import InputError, warn
from standby._user_families.probe import ORDINARY, Probe, precisely
from standby._user_families.statement import Statement, identifier
from standby._user_families.validity import find_support
from standby.symbolic._algebra.centring import find_centrings, for_centre
from standby.symbolic._algebra.exponential_sums import sum_of, tail_of, terms_of
from standby.symbolic._algebra.logarithm import Logarithms
from standby.symbolic._algebra.primitives import Expr
from standby.symbolic._algebra.survival import (
    LOG_PREFIX,
    Family,
    density,
    from_survival,
    is_log,
    label,
)

#: Kernels are held to this relative error, down to this probability.
_TOLERANCE = 1e-10
_DEPTH = 1e-40
#: The formula is trusted where these two precisions agree to this relative error.
_DIGITS = (60, 80)
_AGREEMENT = 1e-13
#: Below this, float64 itself begins to lose digits.
_SMALLEST = 1e-300
#: Tails are guessed from every subset of this many terms of a density's exponent.
_MOST_EXPONENTS = 4
#: Two trials from the narrow range of the parameters, and two from the wide one.
_AUDITED_TRIALS = (0, 1, ORDINARY, ORDINARY + 1)


def module_source(statement: Statement, version: int) -> str:
    """Derive a family, check its kernels against its formula, and render its module."""
    probe = _probe(statement)
    statement = probe.statement
    sf, pdf = _survival_and_density(probe)
    family = _family(probe, sf, pdf)
    formulas = {"pdf": pdf, "sf": sf, "lower": probe.support[0], "upper": probe.support[1]}
    context = codegen._family_context(family) | {
        "format": version,
        "logged": [label(each.name) for each in family.parameters if is_log(each.name)],
        "divisors": [label(each.name) for each in _divisors(statement)],
        "formulas": {kind: formula for kind, formula in formulas.items() if formula is not None},
        "integrated": ["log_cdf", "log_sf"],
        "attribute": "_",
    }
    draft = _run(codegen._render_standalone(**context))
    imprecise = set(_audit(probe, draft, sf, pdf))
    if "log_pdf" in imprecise:
        warn(
            f"{statement.name}: the density loses precision far into a tail, where its terms "
            "cancel, so very small probabilities may be inexact. Give pdf= as a product."
        )
    tails = [name for name in ("log_cdf", "log_sf") if sf is None or name in imprecise]
    attribute = identifier(statement.name)
    while attribute in draft or attribute in draft["__builtins__"] or keyword.iskeyword(attribute):
        attribute += "_"
    context |= {"integrated": tails, "attribute": attribute}
    if tails or "quantile" in imprecise:
        context["quantile"] = None
    return codegen._render_standalone(**context)


def _family(probe: Probe, sf: Expr | None, pdf: Expr) -> Family:
    """The stable formulas. A positive parameter that has a centring is replaced by its log."""
    statement, ends = probe.statement, sp.Tuple(*probe.support).free_symbols
    free = {each: domain for each, domain in statement.domains.items() if each not in ends}
    centrings = find_centrings(pdf if sf is None else sf, statement.variable, free, probe.positive)
    logs = {
        p: sp.Symbol(LOG_PREFIX + p.name, real=True) for p in centrings if free[p] == "positive"
    }
    in_logs = {each: sp.exp(log) for each, log in logs.items()}

    def positive(expression: Expr) -> bool:
        return probe.positive(expression.xreplace({log: sp.log(p) for p, log in logs.items()}))

    family = from_survival(
        statement.name,
        statement.variable,
        {logs.get(each, each): domain for each, domain in statement.domains.items()},
        None if sf is None else sf.xreplace(in_logs),
        support=probe.support,
        pdf=pdf.xreplace(in_logs),
        with_cdf=sf is not None,
        positive=positive,
    )
    stable = Logarithms(positive).value
    offsets = {
        logs.get(p, p): for_centre(stable(h.xreplace(in_logs))) for p, h in centrings.items()
    }
    return replace(family, centrings=tuple(offsets.items()))


def _divisors(statement: Statement) -> list[Expr]:
    bases = {power.base for power in statement.formula.atoms(sp.Pow) if power.exp.is_negative}
    return [p for p, domain in statement.domains.items() if domain == "real" and p in bases]


def _probe(statement: Statement) -> Probe:
    """Find the support, and tell SymPy whether the variable is positive on it."""
    found = find_support(statement)
    x = sp.Symbol("x", **{"positive" if found.support[0].is_nonnegative else "real": True})
    formula = statement.formula.xreplace({statement.variable: x})
    originals = statement.originals | {x: statement.originals[statement.variable]}
    restated = replace(statement, variable=x, formula=formula, originals=originals)
    return Probe(restated, found.support)


def _survival_and_density(probe: Probe) -> tuple[Expr | None, Expr]:
    kind, formula = probe.statement.kind, probe.statement.formula
    if kind == "pdf":
        return next(filter(lambda sf: _is_survival(probe, sf), _guesses(probe)), None), formula
    sf = formula if kind == "sf" else 1 - formula
    return sf, density(sf, probe.statement.variable)


def _is_survival(probe: Probe, sf: Expr) -> bool:
    if not probe.is_density_of(sf):
        return False
    try:
        find_support(replace(probe.statement, kind="sf", formula=sf, support=probe.support))
    except InputError:
        return False
    return True


def _guesses(probe: Probe) -> Iterator[Expr]:
    """Survival functions that a density might have. `sympy.integrate` can run for ever."""
    x, pdf = probe.statement.variable, probe.statement.formula
    if (terms := terms_of(pdf, x)) and all(term.rate.is_positive for term in terms):
        yield sp.collect(sum_of(tail_of(terms), x), list(pdf.atoms(sp.exp)), sp.factor_terms)
    if not pdf.has(x):
        yield (probe.support[1] - x) * pdf
    factors = [factor for factor in sp.Mul.make_args(pdf) if factor.has(x)]
    powers = [factor.as_base_exp() for factor in factors if not isinstance(factor, sp.exp)]
    exponents = [
        term
        for factor in factors
        if isinstance(factor, sp.exp)
        for term in sp.Add.make_args(factor.args[0])
    ]
    tails = [base ** (power + 1) for base, power in powers if not power.has(x)]
    if len(shaped := [tail for tail in tails if not tail.as_base_exp()[1].is_number]) > 1:
        tails.append(sp.Mul(*shaped))
    constants = [f.base**f.exp for f in sp.Mul.make_args(pdf) if f.is_Pow and not f.has(x)]
    tails += [tail * constant for tail in tails for constant in constants]
    tried = exponents[:_MOST_EXPONENTS]
    for size in range(len(tried), 0, -1):
        tails += [sp.exp(sp.Add(*some)) for some in combinations(tried, size)]
    if exponents:
        tails += _special_tails(pdf, -sp.Add(*exponents), x)
    for tail in tails:
        yield from (tail, 1 - tail)


def _special_tails(pdf: Expr, decay: Expr, x: Expr) -> list[Expr]:
    """The tails under which `decay` is half a squared normal variable, or a gamma variable."""
    root = sp.Mul(
        *(base ** (power / 2) for base, power in (f.as_base_exp() for f in sp.Mul.make_args(decay)))
    )
    slope = decay.diff(x)
    if slope == 0:
        return []
    in_decay = sp.powsimp(pdf * sp.exp(decay) / slope)
    elasticity = sp.Add(*(factor.diff(x) / factor for factor in sp.Mul.make_args(in_decay)))
    shape = 1 + sp.expand(sp.powsimp(elasticity * decay / slope))
    gamma = [] if shape.has(x) else [sp.uppergamma(shape, decay) / sp.gamma(shape)]
    return [sp.erfc(root) / 2, sp.erfc(root), *gamma]


def _run(source: str) -> dict[str, Any]:
    """The kernels of a module, without the last line, which makes a family of them."""
    kernels: dict[str, Any] = {}
    exec(re.sub(r"\n.*\n\Z", "", source), kernels)
    return kernels


def _audit(probe: Probe, kernels: dict[str, Any], sf: Expr | None, pdf: Expr) -> Iterator[str]:
    """The names of the kernels that miss the formula somewhere in a tail."""
    x = probe.statement.variable
    # With no formula for a tail, this stand-in says when to stop.
    tails = {-1: pdf * sp.Abs(x), 1: pdf * sp.Abs(x)} if sf is None else {-1: 1 - sf, 1: sf}
    for side, name in ((-1, "log_cdf"), (1, "log_sf")):
        exact = precisely([pdf, tails[side]], probe.symbols)
        for row in _AUDITED_TRIALS:
            values = probe.trial(row)
            named = zip(kernels["PARAMETERS"], values, strict=True)
            trial = np.array([np.log(v) if each in kernels["LOGGED"] else v for each, v in named])
            for point in map(np.float64, probe.outwards(row, side)):
                if (found := _settled(exact, point, *values)) is None or found[1] < _DEPTH:
                    break
                height, tail = found
                with np.errstate(all="ignore"):
                    misses = {"log_pdf": kernels["log_pdf"](point, *trial)[()] - np.log(height)}
                    if sf is not None and tail < 0.5:
                        misses[name] = kernels[name](point, *trial)[()] - np.log(tail)
                    if name in misses and "quantile" in kernels:
                        log_sf = np.log(tail) if side > 0 else np.log1p(-tail)
                        gap = kernels["quantile"](log_sf, *trial) - point
                        misses["quantile"] = gap / (abs(point) + tail / height)
                yield from (each for each, miss in misses.items() if not abs(miss) < _TOLERANCE)


def _settled(function: Callable[..., Any], *arguments: float) -> list[float] | None:
    """Positive values on which two precisions agree. Far enough out, both cancel."""
    found = []
    for digits in _DIGITS:
        with mpmath.workdps(digits):
            try:
                found.append([complex(value).real for value in function(*arguments)])
            except ZeroDivisionError:
                return None
    rough, fine = found
    agree = np.allclose(rough, fine, rtol=_AGREEMENT, atol=0)
    return fine if agree and all(_SMALLEST < value < np.inf for value in fine) else None
