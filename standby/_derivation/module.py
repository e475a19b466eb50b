"""A model's estimators as one module that needs only NumPy and SciPy."""

import keyword
import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import sympy as sp

from standby import __version__, codegen
from standby._blocks.base import blocks_in
from standby._blocks.laws import laws_in
from standby._data.observations import Exact, RightCensored
from standby._derivation.estimates import EstimateFormulas
from standby._derivation.formulas import family_text
from standby._derivation.likelihood import in_symbols
from standby._derivation.stable import (
    StableFormulas,
    in_range,
    log_of_chance,
    ties_of,
    without_cancelling,
)
from standby._derivation.targets import stage_formulas
from standby._errors import InputError
from standby._likelihood.likelihood import check_roles
from standby._progress import pulse
from standby._reliability.models import Stage
from standby.symbolic._algebra.helpers import Helper, Named
from standby.symbolic._algebra.kernels import LIKELIHOOD_ORDER, TARGET_ORDER, Kernel, keys
from standby.symbolic._algebra.logarithm import in_primitives, stable_log
from standby.symbolic._algebra.primitives import Expr, log_beta
from standby.symbolic._formulas import lindley
from standby.symbolic._formulas.systems import v
from standby.symbolic._printer import entry_of, source

#: Past this many operations a closed R is harder to read than its integral, and may overflow.
_LONGEST_CLOSED_FORM = 150
#: Five parts that are seen only through their total have this many labellings.
_MOST_LABELLINGS = 120
#: The room for one line of the command in the header.
_ROOM = 76
#: A parameter's name is cut to this many characters.
_LONGEST_NAME = 24
#: What the generated functions call their own variables.
_TAKEN = re.compile(r"t\d+|[xylIO]|theta|order|out|np|special|stable|odds_[uv]|slow|fast")
_THETA = sp.Symbol("theta")
_y = sp.Dummy("y", real=True)


def module_source(d: EstimateFormulas) -> str:
    """The text of the module."""
    if d._counts:
        counts = " and ".join(map(str, d._counts.values()))
        raise InputError(f"A module needs numbers for its counts. Give {counts}.")
    if not d.parameters:
        check_roles(d._named, ())
    # These refuse a likelihood that has no formula, and roles that leave a parameter out.
    _ = d._addends
    d._stand_in.require_data_for_every_parameter()
    try:
        return codegen._render_module(**_Module(d).context())
    except NotImplementedError as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"The model's formulas cannot be written in NumPy: {reason}.") from None


class _Module:
    """Derives the functions of one module."""

    def __init__(self, d: EstimateFormulas) -> None:
        self._d, self._blocks = d, StableFormulas(d._distributions, d._named.roles)
        #: By the name of each integral: its integrand and what places its nodes, and its corners.
        self._integrals: dict[str, tuple[list[str], list[float]]] = {}
        self._roots: list[Helper] = []
        taken, self._names = codegen._routine_names(), {v: sp.Symbol("x")}
        for symbol in self._blocks.theta:
            name = symbol.name[:_LONGEST_NAME]
            while name in taken or keyword.iskeyword(name) or _TAKEN.fullmatch(name):
                name += "_"
            taken.add(name)
            self._names[symbol] = sp.Symbol(name, real=True)

    def context(self) -> dict[str, Any]:
        """All that the template needs."""
        d, blocks = self._d, self._blocks
        sums = list(self._sums())
        self._root(blocks.helper("_reliability", "R.", self._reliability()), TARGET_ORDER)
        forms, *constants = zip(*d._priors, strict=True)
        constants = [each for pair in zip(*constants, strict=True) for each in pair]
        summary = "The log prior, less its constant."
        self._root(blocks.helper("_log_prior", summary, sp.Add(*forms), constants), 1)
        helpers = (each for each in self._used() if each.name not in self._integrals)
        return {
            "version": __version__,
            "command": _command(d),
            "d": d,
            "laws": laws_in(d._named.model),
            "sums": sums,
            "labellings": list(self._labellings()),
            "functions": list(map(self._function, helpers)),
            "integrals": self._integrals,
            "has_ties": bool(blocks.ties),
            "lindley": lindley.LINDLEY,
        }

    def _sums(self) -> Iterator[tuple[str, list[tuple[str, int]]]]:
        """Each kernel of the log-likelihood, with the role and the kind of each of its points."""
        d, kinds = self._d, (Exact, RightCensored)
        places = {sp.Dummy(): (role, kind) for role in d.roles for kind in range(len(kinds))}
        for number, kind in enumerate(kinds):
            samples = {r: in_symbols((kind, x, 1)) for x, (r, k) in places.items() if k == number}
            # Only the values of one role may be censored.
            for term in (t for t in d._stand_in.terms if kind is Exact or len(t.roles) == 1):
                for chance, columns, *_ in term.addends(samples, self._blocks):
                    log = log_of_chance(chance.xreplace(dict(zip(columns, (v, _y), strict=False))))
                    if not (isinstance(log, Named) and log.points == (v,)):
                        summary = "What a pair adds to the log densities of its two values."
                        log = self._blocks.helper("_log_joint", summary, log, [v, _y])()
                    name = self._root(log.helper, LIKELIHOOD_ORDER)
                    yield name, [places[x] for (x,) in columns.values()]

    def _root(self, helper: Helper, order: int = 0) -> str:
        """Work out the derivatives in the parameters of a helper that the template calls."""
        for key in keys(len(self._d.parameters), order):
            pulse(f"deriving {helper.name}")
            helper.partial(key)
        self._roots.append(helper)
        return helper.name

    def _used(self) -> list[Helper]:
        used, ties = set(self._roots), self._blocks.ties
        for helper in reversed(self._blocks.helpers):
            if helper in used:
                used |= {each.helper for each in helper.partial(()).atoms(Named)}
                used |= {ties[helper]} if helper in ties else set()
        return [each for each in self._blocks.helpers if each in used]

    # R.

    def _reliability(self) -> Expr:
        """In closed form where float64 can follow that, and else from each stage's integral."""
        stages = self._d._named.model._stages
        # This comes first, since it refuses what has no formula.
        failures = [stage_formulas(stage, self._blocks)._chance(False) for stage in stages]
        plain = (stage_formulas(stage, self._blocks._plain) for stage in stages)
        closed = 1 - sp.Mul(*(1 - each.reliability for each in plain))
        is_plain = not closed.has(sp.Integral, sp.Sum, sp.Piecewise) and not ties_of(closed)
        if is_plain and sp.count_ops(closed) <= _LONGEST_CLOSED_FORM:
            closed = in_primitives(closed).replace(sp.gamma, lambda z: sp.exp(sp.loggamma(z)))
            form = sp.exp(in_range(stable_log(closed)))
            with suppress(NotImplementedError):
                for symbol in self._d.parameters:
                    source(self._printable(form.diff(symbol)))
                return form
        found = {
            stage: failure.replace(sp.Piecewise, lambda *branches: branches[-1][0]).replace(
                sp.Integral, lambda form, limits, stage=stage: self._integral(stage, form, limits)
            )
            for stage, failure in dict(zip(stages, failures, strict=True)).items()
        }
        return 1 - sp.Mul(*(found[stage] for stage in stages))

    def _integral(self, stage: Stage, form: Expr, limits: Expr) -> Expr:
        """An integral over y, which runs over the whole line as v runs between the limits."""
        blocks, (_, low, high) = self._blocks, limits
        inside = (blocks._plain.of(each) for side in stage._sides for each in blocks_in(side))
        ends = {end for each in inside for end in (each.lower, each.upper)}
        # Where one member's support begins inside another's, the integrand has a corner.
        corners = sp.Tuple(*(blocks.of(side)[2:] for side in stage._sides)).atoms(sp.Min, sp.Max)
        if moving := sp.Tuple(*corners).free_symbols:
            raise InputError(
                f"R has a corner that moves with {min(map(str, moving))}, so a module cannot "
                "differentiate it. Give that threshold a value."
            )
        point = {
            (True, True): _y,
            (False, True): low + sp.exp(_y),
            (True, False): high - sp.exp(-_y),
            (False, False): low + (high - low) / (1 + sp.exp(-_y)),
        }[low == -sp.oo, high == sp.oo]
        form = without_cancelling(form).xreplace({v: point}) * point.diff(_y)
        integrand = blocks.helper("_integrand", "What is integrated over y for 1 - R.", form, [_y])
        logs = [log_of_chance(blocks.of(side).sf).helper for side in stage._sides]
        guides = [blocks.helper("_point", "The value that y stands for.", point, [_y]), *logs]
        names = [self._root(integrand, TARGET_ORDER), *map(self._root, guides)]
        integral = blocks.helper("_integral", "", integrand())
        fixed = sorted(float(end) for end in ends if end.is_number and end.is_finite)
        self._integrals[integral.name] = names, fixed
        return integral()

    # Printing.

    def _printable(self, form: Expr) -> Expr:
        def called(part: Named) -> Expr:
            return entry_of(part.helper.name, [*part.points, _THETA], part.key)

        form = sp.sympify(form).replace(sp.DiracDelta, lambda *_: 0)
        form = form.replace(log_beta, lambda a, b: -sp.log(a * sp.binomial(a + b - 1, a)).evalf(17))
        form = form.replace(lambda part: isinstance(part, Named), called)
        return form.xreplace(self._names | {x: sp.Symbol(x.name) for x in form.atoms(sp.Dummy)})

    def _function(self, helper: Helper) -> codegen._Function:
        """A helper as a kernel, which takes its points and then theta."""
        pulse(f"writing {helper.name}")
        found = sorted(helper.partials.items(), key=lambda pair: (len(pair[0]), pair[0]))
        partials = {key: self._printable(form) for key, form in found if form != 0 or not key}
        points = tuple(map(self._printable, helper.points))
        summary = self._blocks.helpers[helper]
        function = codegen._print(Kernel(helper.name, summary, points, partials, ("theta",)))
        held = sp.Tuple(*partials.values()).free_symbols
        own = [(self._names[each], place) for place, each in enumerate(self._blocks.theta)]
        (_, first), *rest = function.stages
        unpacked = [f"{name} = theta[{place}]" for name, place in own if name in held]
        signature = "".join(self._decorators(helper)) + function.signature
        return function._replace(signature=signature, stages=[(0, unpacked + first), *rest])

    def _decorators(self, helper: Helper) -> Iterator[str]:
        places = {each: place for place, each in enumerate(self._blocks.theta)}
        if support := self._blocks.supports.get(helper):
            entries = {each: sp.Symbol(f"theta[{n}]", real=True) for each, n in places.items()}
            lower, upper, below = (source(sp.sympify(x).xreplace(entries)) for x in support)
            yield f"@_within(lambda theta: ({lower}, {upper}), {below})\n"
        if rate := self._blocks.ties.get(helper):
            own = [places[each] for each in self._d.parameters if helper.partial(()).has(each)]
            yield f"@_across_ties({rate.name}, {own})\n"

    def _labellings(self) -> Iterator[tuple[list[int], list[float], list[float]]]:
        """The other orders of the parameters that fit as well, with their factors and offsets."""
        size = len(self._d.parameters)
        probes = np.array([np.zeros(size), np.ones(size), np.arange(size)], float)
        for moved in self._d._stand_in.labellings(probes, _MOST_LABELLINGS)[1:]:
            offsets, (factors, places) = moved[0], moved[1:] - moved[0]
            yield np.rint(places / factors).astype(int).tolist(), factors.tolist(), offsets.tolist()


def _command(d: EstimateFormulas) -> str:
    """The command that makes the module again, as lines of a docstring that a shell can read."""
    model = d._named.given
    flags = [("--family", text) for text in dict.fromkeys(map(family_text, model._walk())) if text]
    flags += [("--roles", ",".join(d.roles))] * bool(d._asked_roles)
    flags += [("--symbol", f"{name}={symbol}") for name, symbol in d._letters.chosen.items()]
    lines = []
    for flag, text in [("standby generate", repr(model)), *flags]:
        pieces, piece = list[str](), ""
        for letter in text:
            if len(_quoted(piece + letter)) > _ROOM:
                pieces, piece = [*pieces, piece], ""
            piece += letter
        lines.append(f"    {flag} " + "\\\n".join(map(_quoted, [*pieces, piece])))
    return " \\\n".join([*lines, "    -o FILE.py"])


def _quoted(text: str) -> str:
    """Text as one word of a shell, and then as it must stand in a docstring."""
    word = shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
    escaped = (c if c.isprintable() and c != "\\" else ascii(c)[1:-1] for c in word)
    return re.sub(r'"(?=")', r"\"", "".join(escaped))
