"""Every generated kernel, at every order, against its SymPy expression in high precision."""

from functools import cache
from importlib import import_module

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from standby._expansions import Expansion
from standby._likelihood.prior_terms import SharesPrior
from standby._numerics import jets
from standby.generated.kernels import algebra, closed_forms, coordinates, priors, stable
from standby.symbolic._algebra.kernels import keys
from standby.symbolic._algebra.primitives import log_mean_decay, plain
from standby.symbolic._formulas import routines, structures
from standby.symbolic._formulas.closed_forms import STRENGTHS, STRESSES, pair
from standby.symbolic._formulas.coordinates import coordinate_kernels
from standby.symbolic._formulas.families import FAMILIES, x
from standby.symbolic._formulas.priors import prior_kernels, shares_prior

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def exact_partials(function, point, order, scales, digits=20):
    """mpmath's own differentiation, so that no derivative from SymPy is taken on trust."""
    with mpmath.workdps(digits):
        point = [mpmath.mpf(value) for value in point]

        def scaled(*steps):
            return function(*(p + s * h for p, s, h in zip(point, scales, steps, strict=True)))

        return {
            key: mpmath.diff(scaled, [0] * len(point), [key.count(i) for i in range(len(point))])
            for key in keys(len(point), order)
        }


def assert_partials(found, wanted, scales, tolerance=1e-11):
    """Each derivative is right to a share of the largest of its order, in the given scales."""
    for key, exact in wanted.items():
        size = max(abs(each) for other, each in wanted.items() if len(other) == len(key))
        value = float(np.ravel(found.get(key, 0.0))[0]) * np.prod([scales[i] for i in key])
        assert abs(value - exact) <= tolerance * size + 1e-20 * abs(wanted[()]), (
            key,
            value,
            float(exact),
        )


def assert_lower_orders_agree(kernel, arguments, order):
    whole = kernel(*arguments, order=order)
    for lower in range(order):
        part = kernel(*arguments, order=lower)
        assert part == {key: value for key, value in whole.items() if len(key) <= lower}


@cache
def logs_of(name):
    """The log density and log tails from the survival function alone, in ordinary functions."""
    if name == "exponential_total":
        slow, fast = sp.symbols("slow fast", positive=True)
        sf = (fast * sp.exp(-slow * x) - slow * sp.exp(-fast * x)) / (fast - slow)
        symbols = [x, slow, fast]
    else:
        family = FAMILIES[name]()
        sf, symbols = sp.exp(plain(family.log_sf)), [family.variable, *family.parameters]
    forms = {"log_pdf": -sf.diff(symbols[0]), "log_sf": sf, "log_cdf": 1 - sf}
    return {kernel: sp.lambdify(symbols, sp.log(form), "mpmath") for kernel, form in forms.items()}


FAMILY_CASES = [
    ("exponential", (2.5,), (1e-30, 0.3, 400)),
    ("exponential", (1e-9,), (3e9,)),
    ("shifted_exponential", (-3.0, 2.0), (-2.9, 500)),
    ("exponential_mixture", (0.3, 1.0, 4.0), (1e-14, 0.7, 900)),
    ("exponential_mixture", (0.0, 1.0, 4.0), (1e-9, 0.7)),
    ("exponential_mixture", (1.0, 1.0, 4.0), (1e-9, 0.7, 90)),
    ("exponential_mixture", (0.5, 2.0, 2.0), (0.7,)),
    ("gamma", (2.5, 3.0), (1e-5, 6, 9, 6000)),
    ("gamma", (0.05, 1e9), (1e-3, 2e9)),
    ("lindley", (0.7,), (1e-12, 2, 2000)),
    ("lindley", (1e-6,), (1e-3, 1e6)),
    ("weibull", (0.4, 2.0), (1e-20, 1, 1e7)),
    ("weibull", (200.0, 1e9), (0.8e9, 0.999e9, 1.02e9)),
    ("lognormal", (20.0, 0.3), (1e8, 5e8, 1e13)),
    ("uniform", (-3.0, 2.0), (-2.9, 1.5)),
    ("normal", (1e9, 2.0), (1e9 - 15, 1e9 + 1, 1e9 + 80)),
    *(
        ("exponential_total", (2.0, 2.0 * (1 + gap)), (1e-9, 0.8, 300))
        for gap in (0, 1e-12, 1e-5, 0.15, 0.16, 3, 1e6)
    ),
]


@pytest.mark.parametrize(("name", "parameters", "points"), FAMILY_CASES, ids=str)
def test_family_kernels(name, parameters, points):
    module = import_module(f"standby.generated.kernels.families.{name}")
    scales = [
        value if domain == "positive" else 1.0
        for value, domain in zip(parameters, module.DOMAINS, strict=True)
    ]
    for point in points:
        for kernel, exact in logs_of(name).items():

            def function(*values, exact=exact, point=point):
                if name != "exponential_total":
                    return exact(mpmath.mpf(point), *values)
                # The printed formula is 0/0 at equal rates, so it is approached very closely.
                with mpmath.extradps(80):
                    return exact(mpmath.mpf(point), values[0], values[1] + mpmath.mpf(3) ** -90)

            # Where there are two tails, each has to be precise only while it is the smaller.
            larger = kernel != "log_pdf" and function(*map(mpmath.mpf, parameters)) > -0.69
            if not hasattr(module, kernel) or (larger and hasattr(module, "log_cdf")):
                continue
            arguments = np.array([point, *parameters], float)
            wanted = exact_partials(function, parameters, 3, scales, 30)
            found = getattr(module, kernel)(*arguments, order=3)
            # Far out, a third derivative is a small difference of powers of the first.
            far = wanted[()] < -500
            assert_partials(found, wanted, scales, 1e-6 if far else 1e-10)
            assert found[()] == pytest.approx(float(wanted[()]), rel=1e-12, abs=0)
            assert_lower_orders_agree(getattr(module, kernel), arguments, 3)


@pytest.mark.parametrize(("name", "parameters", "points"), FAMILY_CASES, ids=str)
def test_likelihood_is_the_sum_of_log_densities(name, parameters, points):
    module = import_module(f"standby.generated.kernels.families.{name}")
    sample, parameters = np.array([points], float), np.array(parameters)
    terms = module.log_pdf(sample, *parameters, order=3)
    found = module.log_likelihood(sample, *parameters, order=3)
    assert found.keys() == terms.keys()
    for key, term in terms.items():
        term = np.broadcast_to(term, sample.shape)
        assert abs(found[key] - term.sum()) <= 1e-11 * np.abs(term).sum() + 1e-15


@pytest.mark.parametrize(("name", "parameters", "points"), FAMILY_CASES[:15], ids=str)
def test_quantile_undoes_the_survival_function(name, parameters, points):
    module = import_module(f"standby.generated.kernels.families.{name}")
    if not hasattr(module, "quantile"):
        assert name in ("exponential_mixture", "lindley")
        return
    points, parameters = np.array(points, float), np.array(parameters)
    log_sf = module.log_sf(points, *parameters)[()]
    kept = log_sf > -700
    assert kept.any()
    assert module.quantile(log_sf, *parameters)[kept] == pytest.approx(points[kept], rel=1e-12)


@pytest.mark.parametrize("shape", [99.0, 100.0, 3e4, 1e7, 1e10])
@pytest.mark.parametrize("score", [-8, -0.5, 0.5, 11])
def test_gamma_at_a_large_shape(shape, score):
    point = shape + score * np.sqrt(shape)
    with mpmath.workdps(35):
        a, t, sd = mpmath.mpf(shape), mpmath.mpf(point), mpmath.sqrt(shape)

        def log_density(value):
            return (a - 1) * mpmath.log(value) - value - mpmath.loggamma(a)

        cuts = [max(t + np.sign(score) * sd * step, 0) for step in (0, 0.5, 2, 6, 20)]
        area = mpmath.quad(lambda v: mpmath.exp(log_density(v) - log_density(t)), sorted(cuts))
        tail = area * mpmath.exp(log_density(t))
        wanted = float(mpmath.log(tail) if score > 0 else mpmath.log1p(-tail))
        height = float(log_density(t))
    # One rounding of the point itself moves either by this much.
    allowed = 1e-13 + 1e-15 * abs(score) * np.sqrt(shape)
    assert stable.log_gamma_integrand(shape, point) == pytest.approx(height, abs=3 * allowed)
    found = stable.log_gamma_sf(np.float64(shape), np.float64(point), 0)[0]
    assert found == pytest.approx(wanted, rel=3 * allowed, abs=0)


@pytest.mark.parametrize("tower", [log_mean_decay, *routines.LINKS], ids=str)
@settings(derandomize=True, max_examples=30, deadline=None)
@given(y=st.floats(-12, 6) | st.floats(-600, -12))
def test_towers(tower, y):
    if tower is log_mean_decay:
        y = np.exp(max(y, -40))
    elif tower.__name__ == "log_hazard":
        y = -abs(y) - 1e-9
    found = getattr(stable, tower.__name__)(np.float64(y), 3)
    with mpmath.workdps(int(220 + abs(y))):
        wanted = [float(each) for each in derivatives_of(tower)(mpmath.mpf(y))]
    assert found[:2] == pytest.approx(wanted[:2], rel=1e-12, abs=1e-15 * (abs(y) < 2))
    assert found[2:] == pytest.approx(wanted[2:], rel=1e-11, abs=1e-13)


@cache
def derivatives_of(tower):
    y = sp.Symbol("y", real=True)
    return sp.lambdify(y, [tower.definition(order, y) for order in range(4)], "mpmath", cse=True)


ALGEBRA_CASES = {
    "exp": [(-300,), (2,)],
    "log": [(1e-9,), (3,)],
    "complement": [(-1e-20,), (-0.69,), (-0.7,), (-60,)],
    "log_add": [(-1, -2), (-800, -801), (0.5, -3)],
    "order_tail": [(3, 7, -0.4), (3, 7, -50), (1, 1000, -9), (30, 30, -1e-3)],
    "beta_tail": [(2.5, 0.7, -0.4), (3, 7.5, -50), (30, 30, -0.05)],
    "weibull_margin": [(2.5, 0.3, -0.4), (0.7, -3, -30), (8, 2, 20)],
    "frechet_margin": [(2.5, 0.3, -0.4), (1.5, -3, -30), (8, 2, 20)],
    "order_density": [(3, 7, -0.4, -1.1)],
    "gamma_prior": [(3, 2, 0.7), (0, 0, 1e-9)],
    "gamma_prior_with_log": [(3, 2, 0.7, -0.4)],
    "poisson_any": [(-40,), (-0.3,), (3,)],
    "poisson_density": [(2, -0.4), (-5, -30)],
    "normal_prior": [(1, 2, -0.5), (1e9, 1e-3, 1e9 + 2**-9)],
    "odds_prior": [(2, 1e-9), (2, 0.7), (2, 1e8)],
    "beta_prior": [(2, 3.5, 0.2), (0.5, 0.5, 1 - 2**-30)],
    "log_mean": [(3, 0.7), (1, 1e-60)],
    "first_rate": [(3, -0.4)],
    "further_rate": [(1, 1, 0.3, -0.4), (4, 3, -200, -201)],
}


@pytest.mark.parametrize(
    "kernel", [*structures.algebra_kernels(), *prior_kernels()], ids=lambda k: k.name
)
def test_algebra_and_priors(kernel):
    function = getattr(algebra if hasattr(algebra, kernel.name) else priors, kernel.name)
    exact = sp.lambdify(kernel.arguments, plain(kernel.partials[()]), "mpmath")
    count = 1 + max(place for key in kernel.partials for place in key)
    order = max(map(len, kernel.partials))
    for case in ALGEBRA_CASES[kernel.name]:
        constants, point = [mpmath.mpf(c) for c in case[:-count]], case[-count:]
        scales = [min(abs(value), 1) for value in point]
        wanted = exact_partials(lambda *v, c=constants: exact(*c, *v), point, order, scales, 60)
        found = function(*np.array(case, float), order=order)
        # A derivative that all but vanishes is judged against the first.
        first = max(abs(value) for key, value in wanted.items() if len(key) == 1)
        for key, value in wanted.items():
            scaled = found.get(key, 0.0) * np.prod([scales[i] for i in key])
            assert abs(scaled - value) <= 1e-12 * (abs(value) + first * bool(key)), (case, key)
        assert_lower_orders_agree(function, np.array(case, float), 3)


@pytest.mark.parametrize(("k", "n"), [(1, 1), (1, 4), (2, 5), (5, 5), (7, 12)])
def test_the_order_density_is_the_slope_of_the_binomial_sum(k, n):
    p, level, size = sp.symbols("p k n")
    tail = sum(sp.binomial(n, i) * p**i * (1 - p) ** (n - i) for i in range(k, n + 1))
    general = structures.at_least_slope(level, size, p)
    assert general.is_Mul
    for slope in (structures.at_least_slope(k, n, p), general.subs({level: k, size: n})):
        assert sp.expand(slope - tail.diff(p)) == 0
    found = algebra.order_density(k, n, np.log(0.3), np.log(0.7))[()]
    assert found == pytest.approx(np.log(float(tail.diff(p).subs(p, 0.3))), abs=1e-12)
    found = algebra.order_tail(k, n, np.log(0.3))[()]
    assert found == pytest.approx(stats.binom.logsf(k - 1, n, 0.3), rel=1e-12)


@pytest.mark.parametrize("copies", [(1, 1), (3, 1), (2, 1, 5), (1, 4, 2, 3)], ids=str)
def test_the_prior_of_a_totals_rates_is_that_of_the_whole_jacobian(copies):
    """1/mean and uniform shares, carried over in one change of all the variables."""
    rates = sp.symbols(f"rate:{len(copies)}", positive=True)
    means = [1 / (n * rate) for n, rate in zip(copies, rates, strict=True)]
    jacobian = sp.Matrix([sum(means), *(m / sum(means) for m in means[1:])]).jacobian(rates)
    for point in np.random.default_rng(1).lognormal(size=(3, len(rates))):
        at = dict(zip(rates, map(sp.Rational, point), strict=True))
        wanted = float(sp.log(abs(jacobian.xreplace(at).det()) / sum(means).xreplace(at)))
        stated = shares_prior(rates, copies)
        assert float(stated.xreplace(at)) == pytest.approx(wanted, abs=1e-12)
        for unit in (1, 1e-90, 1e90):
            theta = [jets.variable(np.array([[r * unit]]), i) for i, r in enumerate(point)]
            prior = SharesPrior(tuple(range(len(rates))), copies)
            found = prior.log_density(dict(enumerate(theta)), 2)
            assert found.value + len(rates) * np.log(unit) == pytest.approx(wanted, abs=1e-11)
            curvature = float(stated.diff(rates[0], rates[-1]).xreplace(at))
            assert found.terms[0, len(rates) - 1] * unit**2 == pytest.approx(curvature, rel=1e-10)


@pytest.mark.parametrize("kernel", coordinate_kernels(), ids=lambda kernel: kernel.name)
@pytest.mark.parametrize("value", [-30, -0.4, 2, 30])
def test_changes_of_variable(kernel, value):
    exact = sp.lambdify(kernel.arguments, plain(kernel.partials[()]), "mpmath")
    if kernel.arguments[-1].name == "share":
        value = 1 / (1 + np.exp(-value))
    point, order = [1.5, value][-len(kernel.arguments) :], max(map(len, kernel.partials))
    found = getattr(coordinates, kernel.name)(*np.array(point, float), order=order)
    for key, wanted in exact_partials(exact, point, order, [1] * len(point), 40).items():
        assert found.get(key, 0.0) == pytest.approx(float(wanted), rel=1e-12, abs=1e-14), key


VALUES = {
    "exponential": (1.3,),
    "shifted_exponential": (0.4, 0.8),
    "exponential_mixture": (0.3, 1.3, 5.0),
    "gamma": (2.6, 0.4),
    "lindley": (1.3,),
}


@pytest.mark.parametrize("strength", STRENGTHS)
@pytest.mark.parametrize("stress", STRESSES)
def test_closed_forms(strength, stress):
    stated = pair(strength, stress)
    exact = sp.lambdify(stated.parameters, plain(stated.log_reliability), "mpmath")
    point = [*VALUES[strength], *VALUES[stress]]
    found = closed_forms.PAIRS[strength, stress](*np.array(point), order=2)
    assert_partials(found, exact_partials(exact, point, 2, point), point)

    def integrand(t):
        sf, pdf = logs_of(strength)["log_sf"], logs_of(stress)["log_pdf"]
        return mpmath.exp(sf(t, *VALUES[strength]) + pdf(t, *VALUES[stress]))

    start = VALUES[stress][0] if stress == "shifted_exponential" else 0
    integral = mpmath.quad(integrand, [start, 2, 10, 80])
    assert np.exp(found[()]) == pytest.approx(float(integral), rel=1e-12)


@pytest.mark.parametrize("shape", [0.3, 99.0, 100.0, 1e5, 1e10])
@pytest.mark.parametrize("score", [-0.5, 0.01, 3, 1e6])
def test_the_gamma_score_keeps_its_digits_at_any_shape(shape, score):
    point = shape + score * shape**0.5
    with mpmath.workdps(40):
        wanted = float(mpmath.log(point) - mpmath.digamma(shape))
    assert stable.gamma_score(shape, np.array(point)) == pytest.approx(wanted, rel=1e-12, abs=0)


def test_the_density_of_an_exact_sum_is_sympys_derivative():
    def written(expansion):
        return sum(w * x**p * sp.exp(-a * x) / sp.factorial(p) for a, p, w in expansion.terms)

    a, b = sp.symbols("a b", positive=True)
    sf = Expansion([(a, 0, 1), (a, 1, b), (a, 4, -3), (b, 2, a)])
    assert sp.expand(written(sf.density()) + written(sf).diff(x)) == 0
