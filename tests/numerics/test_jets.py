"""The chain rule, against SymPy's derivatives of the whole expression."""

from itertools import combinations_with_replacement, product

import numpy as np
import pytest
import sympy as sp

from standby._numerics import jets
from standby._numerics.rows import RowWise, row_sums, side_by_side, take

SYMBOLS = X, Y, Z = sp.symbols("x y z")
KEYS = [key for rank in range(4) for key in combinations_with_replacement(range(3), rank)]
POINTS = np.random.default_rng(1).uniform(-2, -0.2, (3, 4, 1))

CASES = {
    "repeated variable": (
        lambda x, y, z: jets.exp(jets.exp(x + y, 3) - x * 3, 3) + z,
        sp.exp(sp.exp(X + Y) - 3 * X) + Z,
    ),
    "shared by two arguments": (
        lambda x, y, z: jets.log_add(jets.exp(x - z, 3), jets.log(-x - y + 1.0, 3), 3),
        sp.log(sp.exp(sp.exp(X - Z)) + 1 - X - Y),
    ),
    "probabilities": (
        lambda x, y, z: jets.logit(jets.log_expit(x - y, 3) + jets.complement(z, 3), 3),
        -sp.log((1 + sp.exp(Y - X)) / (1 - sp.exp(Z)) - 1),
    ),
}


def variables():
    return [jets.variable(values, number) for number, values in enumerate(POINTS)]


@pytest.mark.parametrize("name", CASES)
def test_derivatives_to_third_order(name):
    function, expression = CASES[name]
    found, exact = function(*variables()), {(): expression}
    for key in KEYS[1:]:
        exact[key] = exact[key[:-1]].diff(SYMBOLS[key[-1]])
    for key in KEYS:
        expected = sp.lambdify(SYMBOLS, exact[key])(*POINTS)
        np.testing.assert_allclose(found.terms.get(key, 0.0), expected, rtol=1e-10, atol=1e-12)


def test_dense_derivatives_fill_every_permutation():
    x, y, _ = variables()
    third = jets.exp(x * 2 - y, 3).dense(3, 4, 3)
    slopes, value = (2, -1, 0), np.exp(2 * POINTS[0] - POINTS[1])[:, 0]
    for i, j, k in product(range(3), repeat=3):
        np.testing.assert_allclose(third[:, i, j, k], slopes[i] * slopes[j] * slopes[k] * value)


def test_no_derivative_beyond_the_order():
    assert set(jets.exp(variables()[0], 1).terms) == {(), (0,)}


def test_a_probability_of_zero_has_finite_derivatives():
    with np.errstate(all="ignore"):
        found = jets.log(jets.variable(np.array([[0.0], [2.0]]), 0), 2)
    assert found.value[0, 0] == -np.inf
    assert found.dense(2, 2, 1).ravel().tolist() == [0, -0.25]


def test_absent_derivatives_are_zero_when_jets_are_combined():
    x, y, _ = variables()
    expected = [[1, 0], [0, 1], [1, 0], [0, 1]]
    even = np.array([[True], [False], [True], [False]])
    assert jets.where(even, x, y).dense(1, 4, 2).tolist() == expected
    assert jets.patched(x, [1, 3], take(y, [1, 3])).dense(1, 4, 2).tolist() == expected
    assert jets.stack([take(jet, [0]) for jet in (x, y, x, y)]).dense(1, 4, 2).tolist() == expected


def test_take_reaches_every_depth_and_leaves_single_rows():
    inner, outer = RowWise(), RowWise()
    inner.jet, outer.parts = variables()[0], (inner, np.ones((1, 3)), 2.5)
    taken, single, number = outer.take([2, 0]).parts
    assert taken.jet.value.tolist() == POINTS[0][[2, 0]].tolist()
    assert (single.shape, number, len(inner.jet.value)) == ((1, 3), 2.5, 4)
    assert side_by_side(1.0, np.array([[2.0], [3.0]])).tolist() == [[1, 2], [1, 3]]


@pytest.mark.parametrize("shape", [(3, 5), (700, 50), (2, 30_000)])
def test_row_sums_do_not_depend_on_the_pieces(shape):
    table = np.random.default_rng(2).random(shape)

    def piece(rows, columns):
        return jets.constant(table[rows, columns].sum(axis=1, keepdims=True))

    np.testing.assert_allclose(row_sums(piece, *shape).value[:, 0], table.sum(axis=1))
