"""Families written as text, such as "Burr(c, k): sf = (1 + x^c)^-k". It is never evaluated."""

import keyword
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from standby._checks import shown, suggestion
from standby._errors import InputError
from standby._text import growth
from standby._text.formula import FormulaReader
from standby._text.tokens import Token, Tokens
from standby._user_families.block import UserFamily, family
from standby._user_families.statement import MOST_PARAMETERS
from standby.symbolic._algebra.primitives import Expr

MOST_FAMILIES = 20
_EXAMPLE = '"Burr(c, k): sf = (1 + x^c)^-k"'
_FORM = f"A family is written as in {_EXAMPLE}."
_KINDS = ("sf", "cdf", "pdf")
#: The letters that papers use for them.
_CUSTOMARY = {"S": "sf", "R": "sf", "F": "cdf", "G": "cdf", "f": "pdf", "g": "pdf"}
_INFINITY = ("inf", "oo")
_DOMAINS = {"positive": (0, sp.oo), "real": (-sp.oo, sp.oo), "(0,1)": (0, 1)}
_DOMAIN_FORM = "A parameter is positive unless it is marked, as in mu: real or p: (0, 1)."
_SUPPORT_FORM = 'A support is written as in "; 0 < x < b" or "; x > a".'
#: Where `family` turns from why a formula is no distribution to cures in Python's terms.
_PYTHON_CURES = " Check the formula"


#: No name may be added: programs and study files are free to use any other for a family of their
#: own, which then hides a built-in of that name.
_RESERVED = """Auto Exponential ExponentialMixture Frechet Gamma GumbelMax GumbelMin Lindley
Loglogistic Lognormal Normal ShiftedExponential Weibull Scaled Shifted Truncated Unknown KOutOfN
OrderStatistic Parallel Series Network Repeated LoadSharing ColdStandby WarmStandby StandbyChain
StressStrength range"""


@dataclass(frozen=True)
class Written:
    """What a family's text says."""

    name: str
    kind: str
    formula: Expr
    variable: Expr
    #: Each parameter's range, in order.
    domains: tuple[tuple[Expr, tuple[Expr, Expr]], ...]
    support: tuple[Expr, Expr] | None


def parse_families(texts: object) -> dict[str, type[UserFamily]]:
    """The families by name. All the texts are read before any family is derived."""
    texts = [texts] if isinstance(texts, str) else texts
    if not (isinstance(texts, list | tuple) and all(isinstance(text, str) for text in texts)):
        raise InputError(f"families is {shown(texts)}, but must be a list such as [{_EXAMPLE}].")
    if len(texts) > MOST_FAMILIES:
        raise InputError(f"There are {len(texts):,} families, past the limit of {MOST_FAMILIES}.")
    taken = {name.lower(): f"{name} is built in" for name in _RESERVED.split()}
    for text in texts:
        name = read(text).name
        if clash := taken.get(name.lower()):
            tokens = Tokens(text)
            raise tokens.mistake(tokens.next, f"{clash}. Choose another name, such as My{name}.")
        taken[name.lower()] = f"another family is called {name}"
    return {read(text).name: _derived(read(text)) for text in texts}


# Every cell of a study asks for the same families.
@lru_cache(maxsize=MOST_FAMILIES)
def read(text: str) -> Written:
    """Read NAME(PARAMETERS): KIND = FORMULA, and a support if one follows."""
    tokens = Tokens(text)
    name = _name(tokens, "the family's name")
    if keyword.iskeyword(name.text):
        raise tokens.mistake(name, f"model text cannot call a family {name.text}. Rename it.")
    parameters = _parameters(tokens)
    tokens.expect(":", _FORM)
    if (kind := tokens.take()).text.lower() not in _KINDS:
        hint = suggestion(_CUSTOMARY.get(kind.text, kind.text), _KINDS)
        raise tokens.mistake(kind, f"expected sf, cdf or pdf.{hint}")
    letter = "x"
    if tokens.accept("("):
        letter = _name(tokens, "the variable").text
        tokens.expect(")", "Name only the variable here, as in sf(t).")
    tokens.expect("=", _FORM)

    symbols, domains = {letter: sp.Symbol(letter, real=True)}, {}
    for token, domain in parameters:
        if token.text in symbols:
            role = "the variable" if token.text == letter else "a parameter"
            raise tokens.mistake(token, f"{token.text} is already {role}. List parameters once.")
        sign = "real" if domain == "real" else "positive"
        symbols[token.text] = sp.Symbol(token.text, **{sign: True})
        domains[symbols[token.text]] = _DOMAINS[domain]
    reader = FormulaReader(tokens, symbols)
    formula = reader.read()
    support = _support(tokens, reader, symbols[letter]) if tokens.accept(";", ",") else None
    if (extra := tokens.next).kind != "end":
        cure = "No bracket is open." if extra.text in ")]}" else _SUPPORT_FORM
        raise tokens.mistake(extra, f"the text should end here. {cure}")
    for token, _ in parameters:
        if not sp.Tuple(formula, *(support or ())).has(symbols[token.text]):
            reason = f"nothing depends on {token.text}, so no data could estimate it. Take it out."
            raise tokens.mistake(token, reason)
    return Written(
        name.text, kind.text.lower(), formula, symbols[letter], tuple(domains.items()), support
    )


def _name(tokens: Tokens, what: str) -> Token:
    if (token := tokens.take()).kind != "name":
        raise tokens.mistake(token, f"expected {what}, which starts with a letter. {_FORM}")
    if token.text in _INFINITY:
        raise tokens.mistake(token, f"{token.text} stands for infinity. Choose another name.")
    return token


def _parameters(tokens: Tokens) -> list[tuple[Token, str]]:
    """Each parameter, with its key in `_DOMAINS`."""
    tokens.expect("(", _FORM)
    found: list[tuple[Token, str]] = []
    while not found or tokens.accept(","):
        name = _name(tokens, "a parameter")
        if len(found) == MOST_PARAMETERS:
            raise tokens.mistake(name, f"it is past the limit of {MOST_PARAMETERS} parameters.")
        found.append((name, _domain(tokens) if tokens.accept(":") else "positive"))
    tokens.expect(")", f"Put commas between the parameters. {_DOMAIN_FORM}")
    return found


def _domain(tokens: Tokens) -> str:
    first = tokens.take()
    domain = first.text.lower()
    while first.text == "(" and not domain.endswith(")") and tokens.next.kind != "end":
        domain += tokens.take().text
    if domain not in _DOMAINS:
        raise tokens.mistake(
            first,
            f"expected real, positive or (0, 1).{suggestion(domain, ('real', 'positive'))} Write "
            "any other range in terms of these: 2*p - 1 runs from -1 to 1 as p runs from 0 to 1.",
        )
    return domain


def _support(tokens: Tokens, reader: FormulaReader, x: Expr) -> tuple[Expr, Expr]:
    """The ends that a < x < b, x > a and the like give. One that is left out is infinite."""
    first, chain = tokens.next, [_end(tokens, reader)]
    signs = []
    while sign := tokens.accept("<", ">"):
        signs.append(sign.text)
        chain.append(_end(tokens, reader))
    if len(set(signs)) == 1:
        chain = chain if signs[0] == "<" else chain[::-1]
        chain = [-sp.oo] * (chain[0] == x) + chain + [sp.oo] * (chain[-1] == x)
        if len(chain) == 3 and chain[1] == x and not sp.Tuple(*chain[::2]).has(x):
            if (chain[2] - chain[0]).is_extended_positive is False or chain[0] == chain[2]:
                raise tokens.mistake(first, "the lower end must be below the upper one.")
            return chain[0], chain[2]
    raise tokens.mistake(first, f"expected {x} alone between its ends. {_SUPPORT_FORM}")


def _end(tokens: Tokens, reader: FormulaReader) -> Expr:
    for sign, value in (((), sp.oo), (("+",), sp.oo), (("-",), -sp.oo)):
        if any(tokens.accept_run(*sign, word) for word in _INFINITY):
            return value
    return reader.read()


@lru_cache(maxsize=MOST_FAMILIES)
def _derived(written: Written) -> type[UserFamily]:
    try:
        with growth.time_limit():
            return _on_its_support(written)
    except growth.OutOfTime:
        cause = f"is past the limit of {growth.MOST_SECONDS} seconds"
    # NumPy raises TypeError for a whole number that is too long for it.
    except (ArithmeticError, MemoryError, RecursionError, TypeError):
        cause = "overflows"
    raise InputError(
        f"Deriving the family {written.name} {cause}. Simplify its formula, or give its support."
    )


def _on_its_support(written: Written) -> type[UserFamily]:
    """Positive values are tried first, or a half-normal density would be put on (-oo, 0)."""
    real = written.variable
    positive = sp.Symbol(real.name, positive=True)
    variables = [positive, real]
    if written.support:
        variables = [positive if written.support[0].is_nonnegative else real]
    faults = []
    for x in variables:
        try:
            return family(
                written.name,
                **{written.kind: written.formula.xreplace({real: x})},
                variable=x,
                parameters=[symbol for symbol, _ in written.domains],
                support=written.support,
                domains=dict(written.domains),
            )
        except InputError as error:
            fault, cures, _ = str(error).partition(_PYTHON_CURES)
            if not cures:
                raise
            faults.append(fault)
    # A real parameter is most often a location, on the whole line.
    has_real = not all(symbol.is_positive for symbol, _ in written.domains)
    raise InputError(
        f"{faults[-1 if has_real else 0]} Check the formula. {_DOMAIN_FORM} {_SUPPORT_FORM}"
    )
