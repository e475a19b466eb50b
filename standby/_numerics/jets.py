"""Values that carry their partial derivatives, and the one chain rule that joins kernels."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, permutations, product
from math import comb, prod
from typing import TypeAlias

import numpy as np

from standby._arrays import Bools, Floats, Real, Rows
from standby._numerics.float64 import HUGE
from standby.generated.kernels import algebra, coordinates
from standby.generated.kernels.stable import Kernel, Key


def _as_floats(value: Real) -> Floats:
    """A lone number becomes a NumPy scalar: an array with no axes, but quicker in arithmetic."""
    term: Floats = value if isinstance(value, np.ndarray) else np.asarray(value, float)[()]
    return term


#: Recognised by identity, so that the chain rule need not multiply by it.
_ONE = _as_floats(1.0)
_ZERO = _as_floats(0.0)
#: No kernel has higher derivatives.
_HIGHEST_ORDER = 3


class Jet:
    """An array and its derivatives, keyed by sorted variable numbers. Absent keys are zero."""

    __slots__ = ("terms",)
    __array_ufunc__ = None

    def __init__(self, terms: Mapping[Key, Real]) -> None:
        # A lone number stands for an array with no axes. Converting each would slow every kernel.
        self.terms: dict[Key, Floats] = terms  # type: ignore[assignment]

    @property
    def value(self) -> Floats:
        return self.terms[()]

    @property
    def order(self) -> int:
        """An order that loses nothing in a function of this jet, whatever is asked of it later."""
        return _HIGHEST_ORDER if len(self.terms) > 1 else 0

    def map(self, linear: Callable[[Floats], Floats]) -> "Jet":
        """Apply a linear operation to the value and to every derivative."""
        return Jet({key: linear(term) for key, term in self.terms.items()})

    def __add__(self, other: "Jet | Real") -> "Jet":
        terms = dict(self.terms)
        for key, term in (other if isinstance(other, Jet) else constant(other)).terms.items():
            terms[key] = terms[key] + term if key in terms else term
        return Jet(terms)

    def __neg__(self) -> "Jet":
        return self.map(np.negative)

    def __sub__(self, other: "Jet | Real") -> "Jet":
        return self.__add__(-other)

    def __mul__(self, factor: Real) -> "Jet":
        return self.map(lambda term: term * factor)

    def filled(self, shape: tuple[int, ...]) -> "Jet":
        """The same jet with every term broadcast to a shape."""
        return self.map(lambda term: _to_shape(term, shape))

    def part(self, index: Rows | int | tuple[Rows | int | None, ...]) -> "Jet":
        """The jet of `value[index]`."""
        return self.filled(self.value.shape).map(lambda term: term[index])

    def dense(self, rank: int, rows: int, variables: int) -> Floats:
        """The derivatives of one rank of a column of values, as (rows, variables, ...)."""
        out: Floats = np.zeros((rows, *(variables,) * rank))
        for key, term in self.terms.items():
            if len(key) == rank:
                for place in _places(key):
                    out[place] = term.ravel() if isinstance(term, np.ndarray) else term
        return out


@lru_cache(maxsize=4096)
def _places(key: Key) -> list[tuple[slice | int, ...]]:
    """The cells of a dense array that one derivative fills."""
    # The point's own number is negative, and would index the last parameter.
    assert min(key, default=0) >= 0
    return [(slice(None), *place) for place in set(permutations(key))]


def _to_shape(term: Floats, shape: tuple[int, ...]) -> Floats:
    return term if getattr(term, "shape", ()) == shape else np.broadcast_to(term, shape)


def constant(value: Real) -> Jet:
    """A jet with no derivatives."""
    return Jet({(): _as_floats(value)})


LOG_ONE = constant(0.0)
LOG_ZERO = constant(-np.inf)


def variable(value: Real, number: int) -> Jet:
    """The jet of the variable with this number."""
    return Jet({(): _as_floats(value), (number,): _ONE})


def where(mask: Bools | np.bool_ | bool, chosen: Jet, otherwise: Jet) -> Jet:
    """Choose between two jets, element by element."""
    first, second = chosen.terms, otherwise.terms
    return Jet({k: np.where(mask, first.get(k, 0.0), second.get(k, 0.0)) for k in first | second})


def stack(parts: Sequence[Jet], axis: int = 0) -> Jet:
    """Join jets along an axis."""
    if len(parts) == 1:
        return parts[0]
    keys = dict.fromkeys(key for part in parts for key in part.terms)
    return Jet(
        {
            key: np.concatenate(
                [_to_shape(part.terms.get(key, _ZERO), part.value.shape) for part in parts], axis
            )
            for key in keys
        }
    )


def patched(jet: Jet, rows: Rows, replacement: Jet) -> Jet:
    """A column of values with some of its rows replaced."""
    terms = {}
    for key in jet.terms | replacement.terms:
        terms[key] = np.array(np.broadcast_to(jet.terms.get(key, 0.0), jet.value.shape))
        terms[key][rows] = replacement.terms.get(key, 0.0)
    return Jet(terms)


def _partitions(key: Key) -> Iterator[tuple[Key, ...]]:
    """Every way to share out the variables of a derivative among blocks."""
    if not key:
        yield ()
        return
    for blocks in _partitions(key[1:]):
        yield ((key[0],), *blocks)
        for place, block in enumerate(blocks):
            yield (*blocks[:place], (key[0], *block), *blocks[place + 1 :])


_Factors: TypeAlias = tuple[tuple[int, Key], ...]
_Plan: TypeAlias = list[tuple[Key, Key, list[tuple[_Factors, int]]]]


@lru_cache(maxsize=4096)
def _plan(outer: tuple[Key, ...], inner: tuple[tuple[Key, ...], ...], order: int) -> _Plan:
    """Faà di Bruno's formula: for each result and outer partial, the inner terms to multiply."""
    numbers = sorted({number for keys in inner for key in keys for number in key})
    plan: dict[tuple[Key, Key], Counter[_Factors]] = {}
    present = set(outer)
    for rank in range(1, order + 1):
        for key in combinations_with_replacement(numbers, rank):
            for blocks in _partitions(key):
                holders = [[i for i, keys in enumerate(inner) if b in keys] for b in blocks]
                for inputs in product(*holders):
                    if (partial := tuple(sorted(inputs))) in present:
                        factors = tuple(sorted(zip(inputs, blocks, strict=True)))
                        plan.setdefault((key, partial), Counter())[factors] += 1
    return [(key, partial, list(products.items())) for (key, partial), products in plan.items()]


def chain(partials: Mapping[Key, Real], inputs: Sequence[Jet], order: int) -> Jet:
    """Compose a function's partials in its arguments with those arguments' own derivatives."""
    terms: dict[Key, Real] = {(): partials[()]}
    if not order:
        return Jet(terms)
    tables = [each.terms for each in inputs]
    for key, partial, products in _plan(tuple(partials), tuple(map(tuple, tables)), order):
        inner = None
        for factors, count in products:
            term: Real = _ONE if count == 1 else count
            for position, block in factors:
                if (factor := tables[position][block]) is not _ONE:
                    term = factor if term is _ONE else term * factor
            inner = term if inner is None else inner + term
        assert inner is not None
        term = partials[partial] if inner is _ONE else partials[partial] * inner
        terms[key] = terms[key] + term if key in terms else term
    return Jet(terms)


def apply(kernel: Kernel, inputs: Sequence[Jet], order: int, *constants: Real) -> Jet:
    """Evaluate a generated kernel on jets."""
    if order and sum([len(jet.terms) for jet in inputs]) == len(inputs):
        order = 0
    partials = kernel(*constants, *[jet.terms[()] for jet in inputs], order=order)
    return chain(partials, inputs, order)


def bilinear(times: Callable[[Floats, Floats], Floats], first: Jet, second: Jet, order: int) -> Jet:
    """Any operation that is linear in each of two jets, by Leibniz's rule."""
    terms: dict[Key, Floats] = {}
    for one, left in first.terms.items():
        for other, right in second.terms.items():
            if len(key := tuple(sorted(one + other))) <= order:
                ways = prod(comb(key.count(number), one.count(number)) for number in set(one))
                term = times(left, right) if ways == 1 else ways * times(left, right)
                terms[key] = terms[key] + term if key in terms else term
    return Jet(terms)


def settled(jet: Jet) -> Jet:
    """Zero the derivatives that are 0 * inf where a probability has rounded to 0 or to 1."""
    for key, term in jet.terms.items():
        # Counting is several times quicker than `all` on a small array.
        if key and np.count_nonzero(finite := np.isfinite(term)) < finite.size:
            jet.terms[key] = np.where(finite, term, 0.0)
    return jet


def exp(jet: Jet, order: int) -> Jet:
    """The exponential."""
    return settled(apply(algebra.exp, [jet], order))


def log(jet: Jet, order: int) -> Jet:
    """The logarithm."""
    return settled(apply(algebra.log, [jet], order))


def complement(log_p: Jet, order: int) -> Jet:
    """log(1 - p), from log p."""
    return settled(apply(algebra.complement, [log_p], order))


def log_add(log_p: Jet, log_q: Jet, order: int) -> Jet:
    """log(p + q), from the logs."""
    return settled(apply(algebra.log_add, [log_p, log_q], order))


def log_subtract(log_p: Jet, log_q: Jet, order: int) -> Jet:
    """log(p - q), from the logs. It is -inf wherever p is not the larger."""
    return where(log_p.value > log_q.value, log_p + complement(log_q - log_p, order), LOG_ZERO)


def log_sum(logs: Jet, order: int) -> Jet:
    """The log of the sum along the first axis, from the logs."""
    top: Floats = np.maximum(logs.value.max(axis=0), -HUGE)
    shares = exp(logs - top, order).filled(logs.value.shape)
    return log(shares.map(lambda term: term.sum(axis=0)), order) + top


def logit(log_p: Jet, order: int) -> Jet:
    """The log odds, from log p."""
    return log_p - complement(log_p, order)


def log_expit(logit: Jet, order: int) -> Jet:
    """log p, from the log odds."""
    return settled(apply(coordinates.log_expit, [logit], order))
