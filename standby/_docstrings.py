"""The text that public docstrings share.

A docstring states only what is its own. `document` completes it as numpydoc: it describes the other
parameters from `_SHARED`, heads the example, and defines the names that the example takes as given.
"""

import inspect
import re
import textwrap
from typing import Any

#: The type and the meaning of a parameter, by its name, or by its function or package and its name.
_SHARED = {
    "ax": "matplotlib Axes: Where to draw. By default a new figure. The axes are returned.",
    "block": "block: A family, a structure, or a distribution from `scipy.stats`.",
    "bound": 'str: "two-sided", or "lower" or "upper" for a one-sided bound.',
    "confidence_level": "float: The chance that an interval covers, between 0 and 1.",
    "data": "sample: Each is named by its role, which is what was measured (see the model's "
    "`roles`). It is a list, an array, a pandas column, a `Sample` or a SciPy `CensoredData`.",
    "executor": "Executor: From `concurrent.futures`, or a Dask client. It changes no result.",
    "information": 'str: "observed" or "expected", for the standard error.',
    "interval": "str: The kind of interval, by default the one that suits the method and the "
    "model. `Fit.reliability` lists those of the MLE.",
    "loss": "Linex or EntropyLoss: The loss of a Bayes estimate. By default squared error.",
    "members": "block: One block, of which there are n independent copies, or several blocks.",
    "name": "str: The name by which data and parameters refer to this block.",
    "parameter.name": "str: A key of the fit's `params`.",
    "prior": "prior, dict or str: One for every parameter that it suits, a dict by parameter, "
    '"noninformative" or "moment". The default is 1/x if positive, and otherwise flat.',
    "q": "float: A probability, or for a block an array of them.",
    "quantity": 'str: "reliability", "failure_probability", "mean_remaining_strength" or '
    '"reliability_index".',
    "replications": "int: How many data sets are simulated, by a method that simulates.",
    "rng": "int or Generator: The seed, or the source, of random numbers.",
    "role": 'str: The role of the block or the sample that is meant, such as "unit".',
    "switch": "float, array or Unknown: The chance that each switch-over succeeds.",
    "x": "float or array: The points, which broadcast with the parameters.",
    "_blocks.active": "block: The part that works first.",
    "_blocks.n": "int or array of int: The number of members.",
    "_data.n": "int: The number of items on test.",
    "_data.stop": "float: The time or the load at which the test ends.",
    "_reliability.c": "float: The asymmetry, which is not zero.",
    "plots.fit": "Fit: What a model's `fit` returned.",
    "plots.scale": 'str: "linear", "log", or "auto" to choose between them.',
    "plots.x": "array: The values on the horizontal axis.",
    "plots.xlabel": "str: The label of the horizontal axis.",
}
#: What an example may use without making it.
_GIVEN = {
    "sb": "import standby as sb",
    "model": "model = sb.StressStrength(sb.Exponential(1), sb.Exponential(9))",
    "fit": "data = {'unit': [9.1, 5.0, 1.8, 11.7, 14.1, 8.7], 'stress': [0.4, 0.7, 2.9, 0.8, 1.3]}"
    "\nfit = sb.StressStrength(sb.Exponential(), sb.Exponential()).fit(**data)",
    "folder": "import pathlib, tempfile\nfolder = pathlib.Path(tempfile.mkdtemp())",
    "study_file": """study_file = folder / 'study.toml'
settings = ['version = 1', 'model = "Exponential(1) > 0.1"', 'sizes.unit = 10']
_ = study_file.write_text('\\n'.join(settings))""",
}
_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_WIDTH = 92


def document(*public: Any) -> None:
    """Complete the docstrings of functions, and of classes with their public methods."""
    for each in public:
        if vars(each).get("__doc__") or (inspect.isfunction(each) and each.__doc__):
            each.__doc__ = _completed(each, inspect.cleandoc(each.__doc__))
        for owner in getattr(each, "__mro__", ()):
            if owner.__module__.startswith("standby"):
                members = (member for name, member in vars(owner).items() if name[0] != "_")
                document(*filter(inspect.isfunction, members))


def sections(text: str) -> dict[str, str]:
    """The parts of a docstring by their headings. The first has the heading ""."""
    if "Examples\n---" not in text:
        text = text.replace("\n>>> ", "\nExamples\n--------\n>>> ", 1)
    parts = ["", *_SECTION.split(text)]
    return dict(zip(parts[::2], (part.strip("\n") for part in parts[1::2]), strict=True))


def with_given(example: str) -> str:
    """An example, after the lines that make the names that it takes as given."""
    for name, lines in reversed(_GIVEN.items()):
        is_used = re.search(rf"^(>>>|\.\.\.).*(?<![\w.\"']){name}[.,) ]", example, re.MULTILINE)
        if is_used and not re.search(rf"\b{name} = |as {name}\b", example):
            example = f"{textwrap.indent(lines, '>>> ')}\n{example}"
    return example


def _completed(public: Any, text: str) -> str:
    found = sections(text)
    found = {"": "", "Parameters": "", **found}
    # A class with Attributes is a result, which users do not build.
    if "Attributes" not in found and Exception not in getattr(public, "__mro__", ()):
        found["Parameters"] = _parameters(public, found["Parameters"])
    found["Examples"] = with_given(found.get("Examples", ""))
    headed = (f"{head}\n{'-' * len(head)}\n{part}".lstrip() for head, part in found.items() if part)
    return "\n\n".join(headed)


def _parameters(public: Any, own: str) -> str:
    """Its own entries and the shared ones, in the order of the signature."""
    entries: dict[str, str] = {}
    for entry in re.findall(r"^\S.*(?:\n(?: .*|$))*", own, re.MULTILINE):
        entries |= dict.fromkeys(re.findall(r"\w+", entry.split(":")[0].split("\n")[0]), entry)
    listed, package = [], f"{public.__module__}.".split(".")[1]
    for name, parameter in inspect.signature(public).parameters.items():
        keys = f"{public.__name__}.{name}", f"{package}.{name}", name
        shared = next((_SHARED[key] for key in keys if key in _SHARED), None)
        if name in getattr(public, "_domains", ()) and parameter.default is None:
            within = public._domains[name].words.capitalize()
            shared = f"float, array or Unknown: {within}. Left out, it is estimated."
        if name not in entries and shared:
            kind, meaning = shared.split(": ", 1)
            stars = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**"}.get(parameter.kind.name, "")
            kind += "" if parameter.default is parameter.empty else ", optional"
            meaning = textwrap.indent(textwrap.fill(meaning, _WIDTH), "    ")
            entries[name] = f"{stars}{name} : {kind}\n{meaning}"
        listed += [entries[name]] if name in entries else []
    return "\n".join(dict.fromkeys([*listed, *entries.values()]))
