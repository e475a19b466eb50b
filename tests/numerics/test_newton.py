"""The maximiser and the root finder, on functions whose answers are known."""

import numpy as np
import pytest
import sympy as sp
from scipy import special

from standby._numerics.jets import Jet
from standby._numerics.newton import maximise
from standby._numerics.roots import find_root

X, Y, A = sp.symbols("x y a")
CAPPED = np.ones(2, bool)


def climb(expression, starts, a=0.0, **options):
    keys = [(), (0,), (1,), (0, 0), (0, 1), (1, 1)]
    terms = [expression.diff(*((X, Y)[i] for i in key)) if key else expression for key in keys]
    function, starts = sp.lambdify((X, Y, A), terms), np.array(starts, float)
    a = np.broadcast_to(a, len(starts))

    def objective(points, rows):
        return Jet(dict(zip(keys, function(*points.T, a[rows]), strict=True)))

    with np.errstate(all="ignore"):
        return maximise(objective, starts, CAPPED, **options)


def test_each_row_of_a_batch_finds_its_own_peak_along_a_curved_valley():
    rng = np.random.default_rng(3)
    a = rng.uniform(-1.5, 1.5, 200)
    peaks = climb(-((A - X) ** 2) - 100 * (Y - X**2) ** 2, rng.normal(size=(200, 2)), a)
    assert peaks.converged.all() and not peaks.drifting(CAPPED).any()
    np.testing.assert_allclose(peaks.point, np.column_stack([a, a**2]), atol=1e-6)


def test_a_distant_start_where_a_plain_step_would_overflow():
    peaks = climb(5 * X - sp.exp(X) - sp.sqrt(1 + Y**2), [[-30, 20.3], [30, -20.3]])
    np.testing.assert_allclose(peaks.point, [[np.log(5), 0]] * 2, atol=1e-9)
    np.testing.assert_allclose(peaks.curvature, [np.diag([5, 1])] * 2, atol=1e-3)
    np.testing.assert_allclose(peaks.value, 5 * np.log(5) - 6)


def test_a_search_leaves_a_saddle_where_the_gradient_is_zero():
    peaks = climb(-((X**2 - 1) ** 2) - Y**2, [[0, 0]])
    assert peaks.converged.all()
    np.testing.assert_allclose(np.abs(peaks.point), [[1, 0]], atol=1e-9)


def test_a_search_stops_on_a_level_ridge():
    peaks = climb(-((X + Y - 2) ** 2), [[5, 3], [-4, 0]])
    assert peaks.converged.all()
    np.testing.assert_allclose(peaks.point, [[2, 0], [-1, 3]], atol=1e-3)
    np.testing.assert_allclose(peaks.point.sum(axis=1), 2, atol=1e-9)


def test_a_supremum_at_infinity_shows_as_drift():
    peaks = climb(-sp.exp(-X) - (Y - 1) ** 2, [[0, 0]])
    assert peaks.drifting(CAPPED).tolist() == [[True, False]]
    assert peaks.drift[0, 0] > 0


def test_a_step_out_of_the_domain_is_shortened_and_a_start_there_fails_alone():
    peaks = climb(sp.log(X) - 10 * X - Y**2, [[2, 1], [-1, 0]])
    assert peaks.converged.tolist() == [True, False]
    assert peaks.point[0] == pytest.approx([0.1, 0], abs=1e-9)
    assert peaks.value[1] == -np.inf


def test_running_out_of_rounds_is_not_convergence():
    assert not climb(-(X**2) - Y**2, [[100, 0]], rounds=5).converged.any()


def test_roots_where_plain_newton_steps_diverge():
    roots = np.random.default_rng(4).uniform(-300, 300, 100)

    def function(u):
        return np.arctan(u - roots), -np.arctan(u - roots) * (1 + (u - roots) ** 2)

    found = find_root(function, np.zeros(100), (-690, 690), 1e-8)
    np.testing.assert_allclose(found, roots, rtol=1e-14)


def test_roots_with_no_usable_slope_are_bisected_and_skipped_ones_stay():
    levels = np.array([0.01, 0.6, 0.9])

    def function(u):
        return special.ndtr(u) - levels, np.full(3, np.nan)

    found = find_root(function, np.ones(3), (-9, 9), 0.0, skip=levels == 0.9)
    np.testing.assert_allclose(found, [*special.ndtri(levels[:2]), 1], rtol=1e-13)


def test_a_climb_does_not_leap_to_and_fro_over_a_peak():
    """On -|x|^1.5 every Newton step goes from x to -x."""

    def objective(v, rows):
        size = np.abs(v)
        slope, bend = -1.5 * np.sign(v) * size**0.5, -0.75 * size**-0.5
        return Jet({(): -(size**1.5), (0,): slope, (0, 0): bend})

    with np.errstate(all="ignore"):
        found = maximise(objective, np.array([[4.0]]), np.array([False]))
    assert abs(found.point[0, 0]) < 1
