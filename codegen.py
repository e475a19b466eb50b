"""Build generated/ from symbolic/ and templates/: derive, print, render, write.

Run it as `make generate`. With --check it writes nothing, and fails if generated/ is stale.
"""

import argparse
import ast
import json
import re
import shutil
import sys
from collections.abc import Mapping, Sequence
from functools import cache, partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import jinja2

import standby
from standby.symbolic._algebra.kernels import Kernel, family_kernels, quantile_kernels
from standby.symbolic._algebra.survival import Family, label
from standby.symbolic._formulas import lindley, priors, routines, structures
from standby.symbolic._formulas.changes import change_kernels
from standby.symbolic._formulas.closed_forms import closed_form_kernels
from standby.symbolic._formulas.coordinates import coordinate_kernels
from standby.symbolic._formulas.copulas import copula_kernels, copulas
from standby.symbolic._formulas.criteria import criterion_kernels
from standby.symbolic._formulas.families import FAMILIES
from standby.symbolic._formulas.laws import law_kernels
from standby.symbolic._formulas.losses import loss_kernels
from standby.symbolic._formulas.presets import PRESETS
from standby.symbolic._formulas.recurrence import KEYS, recurrence_kernels
from standby.symbolic._formulas.totals import exponential_total
from standby.symbolic._printer import source, statements

__all__: list[str] = []

_ROOT = Path(__file__).parent
_LINE_LENGTH = 100
#: A literal leaves room on its line for what it is assigned to.
_LITERAL_ROOM = 80
#: The sources that a kept family copies its routines from. Each uses only those before it, and no
#: two define the same name.
_ROUTINES = [
    Path(standby.__file__).parent / "_arrays.py",
    *(
        Path(standby.__file__).parent / "_special" / f"{name}.py"
        for name in ("signatures", "sums", "elementary", "series", "gamma")
    ),
    _ROOT / "generated" / "kernels" / "stable.py",
]


class _Function(NamedTuple):
    """A kernel as text: its lines are grouped by the order of derivative that they finish."""

    summary: str
    signature: str
    stages: list[tuple[int, list[str]]]


def _signature(name: str, arguments: list[str], returns: str = "") -> str:
    return _bracketed(f"def {name}(", arguments, f") -> {returns}:" if returns else "):")


def _bracketed(opening: str, items: Sequence[str], closing: str, room: int = _LINE_LENGTH) -> str:
    """Items on one line if they fit, and else on a line each, as the formatter would put them."""
    line = f"{opening}{', '.join(items)}{closing}"
    lines = [opening, *(f"    {each}," for each in items), closing]
    return line if len(line) <= room else "\n".join(lines)


def _python(value: object) -> str:
    """A number or any text as a literal, or several of them as a tuple."""
    if isinstance(value, str):
        return '"' + "".join(r"\"" if c == '"' else repr(c)[1:-1] for c in value) + '"'
    if isinstance(value, list | tuple):
        items = list(map(_python, value))
        return f"({items[0]},)" if len(items) == 1 else _bracketed("(", items, ")", _LITERAL_ROOM)
    return repr(value).replace("inf", "np.inf")


def _print(kernel: Kernel) -> _Function:
    """Eliminate a kernel's common subexpressions and print it."""
    if not kernel.tables and (unbound := kernel.partials[()].free_symbols - set(kernel.arguments)):
        raise ValueError(f"The kernel {kernel.name} has unbound symbols: {unbound}.")
    printed = statements({f"out[{key!r}]": form for key, form in kernel.partials.items()})
    by_order = groupby(zip(kernel.partials, printed, strict=True), key=lambda pair: len(pair[0]))
    arguments = [
        *(f"{each}: {'Floats' if each == kernel.sample else 'Real'}" for each in kernel.arguments),
        *(f"{table}: Partials" for table in kernel.tables),
        "*",
        "order: int = 0",
    ]
    stages = [(order, [line for _, lines in group for line in lines]) for order, group in by_order]
    return _Function(kernel.summary, _signature(kernel.name, arguments, "Partials"), stages)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ROOT / "templates"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(source=source, statements=statements, signature=_signature)
    environment.filters["literal"] = partial(json.dumps, ensure_ascii=False)
    environment.filters["code"] = lambda value: repr(value).replace("'", '"')
    environment.filters["python"] = _python
    environment.filters["label"] = label
    return environment


def _render(template: str, **context: object) -> str:
    header = f"# Generated from templates/{template}. Do not edit: run `make generate`.\n"
    return header + _environment().get_template(template).render(context)


def _family_context(family: Family, *extra: Kernel) -> dict[str, object]:
    """What the templates need of a family, built in or a user's own."""
    functions = [_print(kernel) for kernel in (*family_kernels(family), *extra)]
    return {"family": family, "functions": functions, "quantile": family.quantile}


def _render_standalone(**context: object) -> str:
    """The module of a user's family. It holds its routines, which later releases may change."""
    text = _environment().get_template("user_family.py.j2").render(context)
    routines = _routines_for({"Floats", "Partials", *re.findall(r"\bstable\.(\w+)", text)})
    return re.sub(r"\bstable\.", "", text).replace("# ROUTINES\n", routines, 1)


def _render_module(functions: list[_Function], **context: object) -> str:
    """The module of one model. It has no annotations, which would need more imports."""
    used = set[str]()

    def bare(code: str) -> str:
        used.update(re.findall(r"\bstable\.(\w+)", code))
        return re.sub(r"\bstable\.", "", _unannotated(code))

    context["functions"] = [
        _Function(summary, bare(signature), [(n, list(map(bare, lines))) for n, lines in stages])
        for summary, signature, stages in functions
    ]
    routines = _routines_for(used, bare=True).rstrip()
    text = _environment().get_template("module.py.j2").render(context, routines=routines)
    return re.sub(r"\n{4,}", "\n\n\n", text)


def _unannotated(text: str) -> str:
    """Source with the annotations of its functions and of their variables taken out."""

    def signature(match: re.Match[str]) -> str:
        (function,) = ast.parse(f"def f({match[3]}): ...").body
        assert isinstance(function, ast.FunctionDef)
        names = [each.arg for each in ast.walk(function.args) if isinstance(each, ast.arg)]
        stars = function.args.vararg.arg if function.args.vararg else None
        return match[1] + _signature(match[2], [f"*{n}" if n == stars else n for n in names])

    text = re.sub(r"(?m)^@overload\n.*\n", "", text)
    text = re.sub(r"(?m)^( *)def (\w+)\(([^()]*)\) -> .*:$", signature, text)
    return re.sub(r"(?m)^( *\w+): [\w\[\], .]+ = ", r"\1 = ", text)


def _routine_names() -> set[str]:
    """Every name that a module's routines might define."""
    return {name for _, own, _ in _routine_statements(True) for name in own}


def _routines_for(names: set[str], bare: bool = False) -> str:
    """The statements of `_ROUTINES` that define these names, and those that they use."""
    statements = _routine_statements(bare)
    while more := {n for _, own, used in statements if own & names for n in used} - names:
        names = names | more
    return re.sub(r"\n{4,}", "\n\n\n", "".join(text for text, own, _ in statements if own & names))


@cache
def _routine_statements(bare: bool) -> list[tuple[str, set[str], set[str]]]:
    """The text of each, the names that it defines, and the names that it uses."""
    found = []
    for path in _ROUTINES:
        module = path.read_text(encoding="utf-8")
        module = _unannotated(module) if bare else module
        lines = module.splitlines(keepends=True)
        for node in ast.parse(module).body:
            names = [each for each in ast.walk(node) if isinstance(each, ast.Name)]
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                first = min(each.lineno for each in (node, *node.decorator_list))
                text, own = f"\n\n{''.join(lines[first - 1 : node.end_lineno])}\n\n", {node.name}
            else:
                text = "".join(lines[node.lineno - 1 : node.end_lineno])
                own = {each.id for each in names if isinstance(each.ctx, ast.Store)}
            found.append((text, own, {each.id for each in names}))
    return found


def _render_kernels(summary: str, kernels: list[Kernel]) -> str:
    return _render("kernels.py.j2", summary=summary, functions=list(map(_print, kernels)))


def _render_all() -> dict[str, str]:
    """Every generated file, by its path."""
    pairs = closed_form_kernels()
    closed_forms = [_print(kernel) for kernel, _ in pairs.values()]
    steps = list(map(_print, recurrence_kernels()))
    arithmetic = "Arithmetic on probabilities, from which structures are put together."
    kernels = {
        "__init__": _render("package.py.j2", summary="Internal numerical kernels."),
        "stable": _render("stable.py.j2", routines=routines),
        "algebra": _render_kernels(arithmetic, structures.algebra_kernels()),
        "changes": _render_kernels("Shifting, scaling, truncating.", change_kernels()),
        "coordinates": _render_kernels("Changes of variable.", coordinate_kernels()),
        "criteria": _render_kernels("Criteria of fit.", criterion_kernels()),
        "laws": _render_kernels("The effects of conditions.", law_kernels()),
        "losses": _render_kernels("The Bayes rules of losses.", loss_kernels()),
        "priors": _render_kernels("Log prior densities.", priors.prior_kernels()),
        "recurrence": _render("recurrence.py.j2", functions=steps, keys=KEYS),
        "lindley": _render("lindley.py.j2", definitions=[*lindley.LINDLEY, *lindley.YARDSTICKS]),
        "closed_forms": _render("closed_forms.py.j2", pairs=pairs, functions=closed_forms),
        "copulas/__init__": _render("package.py.j2", summary="A module per copula."),
        "families/__init__": _render("package.py.j2", summary="A module per family."),
    }
    for name, copula in copulas().items():
        summary = f"The {name.title()} copula, in the log odds of u and v."
        kernels[f"copulas/{name}"] = _render_kernels(summary, copula_kernels(copula))
    for name, derived in (FAMILIES | {"exponential_total": exponential_total}).items():
        # A user's family finds the quantile's derivatives implicitly, which saves deriving them.
        context = _family_context(derived(), *quantile_kernels(derived()))
        kernels[f"families/{name}"] = _render("family.py.j2", **context)
    return {
        "__init__.py": _render("package.py.j2", summary="Code generated from the derivations."),
        "estimators.py": _render("estimators.py.j2", presets=PRESETS),
    } | {f"kernels/{name}.py": text for name, text in kernels.items()}


def _write(files: Mapping[str, str], folder: Path) -> None:
    """Write the files, and remove any module that is not among them."""
    for name in _stale(files, folder):
        path = folder / name
        if name in files:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(files[name].encode())
        else:
            path.unlink()
        shutil.rmtree(path.parent / "__pycache__", ignore_errors=True)


def _stale(files: Mapping[str, str], folder: Path) -> list[str]:
    found = {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.py")
    }
    wanted = {name: text.encode() for name, text in files.items()}
    return sorted(name for name in found | wanted if found.get(name) != wanted.get(name))


def _main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="fail if generated/ is stale")
    check = parser.parse_args().check
    files, folder = _render_all(), _ROOT / "generated"
    if not check:
        _write(files, folder)
    elif stale := _stale(files, folder):
        sys.exit(f"generated/ is stale; run `make generate`. These differ: {', '.join(stale)}")


if __name__ == "__main__":
    _main()
