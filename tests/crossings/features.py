"""What may be crossed. To add a feature, add a row: its spelling in the product, and its oracle."""

from collections.abc import Callable
from functools import cache, partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import special, stats

import standby as sb
from tests.crossings import oracle
from tests.crossings.oracle import Rows, k_out_of_n, moved, scipy_law


class Kind(NamedTuple):
    """A parameter from (coordinate, unit), and the way back. Coordinates are free of the unit."""

    value: Callable
    coordinate: Callable


SHAPE = Kind(lambda v, u: np.exp(v), lambda x, u: np.log(x))
SCALE = Kind(lambda v, u: np.exp(v) * u, lambda x, u: np.log(x / u))
RATE = Kind(lambda v, u: np.exp(-v) / u, lambda x, u: -np.log(x * u))
PLACE = Kind(lambda v, u: v * u, lambda x, u: x / u)
LOG_PLACE = Kind(lambda v, u: v + np.log(u), lambda x, u: x - np.log(u))
NUMBER = Kind(lambda v, u: v, lambda x, u: x)
# These reach the ends of their ranges.
SPREAD = Kind(lambda v, u: abs(v), lambda x, u: x)
WIDTH = Kind(lambda v, u: abs(v) * u, lambda x, u: x / u)
GROWTH = Kind(lambda v, u: v**2 / u, lambda x, u: np.sqrt(x * u))
SHARE = Kind(lambda v, u: np.sin(v) ** 2, lambda x, u: np.arcsin(np.sqrt(x)))


class Family(NamedTuple):
    #: Each takes the unit, and then the parameters.
    block: Callable
    law: Callable
    #: For each parameter, its kind and the range of its true coordinate.
    parameters: dict
    is_positive: bool = True


def _built_in(block, law, is_positive=True, **parameters):
    return Family(
        lambda u, *values, name: block(*values, name=name),
        lambda u, *values: law(*values),
        parameters,
        is_positive,
    )


def _shape_and_scale(block, family, low, high):
    def law(shape, scale):
        return scipy_law(family, shape, scale=scale)

    return _built_in(block, law, shape=(SHAPE, low, high), scale=(SCALE, -0.3, 0.3))


def _place_and_scale(block, family):
    def law(loc, scale):
        return scipy_law(family, loc=loc, scale=scale)

    return _built_in(block, law, False, loc=(PLACE, 1, 2), scale=(SCALE, -2, -1.3))


def _exponential(rate):
    return oracle.from_hazard(lambda x: rate * x, lambda x: rate)


@cache
def _rising():
    text = "Rising(b, c, s): sf = exp(-(x/s)^b*exp(c*x))"
    return type(sb.parse_model("Rising() > 1", families=[text]).strength)


def _rising_law(b, c, s):
    def cumulative(x):
        return (x / s) ** b * np.exp(c * np.minimum(x, 1e300))

    return oracle.from_hazard(cumulative, lambda x: cumulative(x) * (b / x + c))


FAMILIES = {
    "exponential": _built_in(sb.Exponential, _exponential, rate=(RATE, -0.3, 0.3)),
    "weibull": _shape_and_scale(sb.Weibull, stats.weibull_min, -0.2, 2),
    "gamma": _shape_and_scale(sb.Gamma, stats.gamma, -0.2, 2),
    "loglogistic": _shape_and_scale(sb.Loglogistic, stats.fisk, 1, 2),
    "frechet": _shape_and_scale(sb.Frechet, stats.invweibull, 1, 2),
    "lognormal": _built_in(
        sb.Lognormal,
        lambda mu, sigma: scipy_law(stats.lognorm, sigma, scale=np.exp(mu)),
        mu=(LOG_PLACE, -0.3, 0.3),
        sigma=(SHAPE, -2, 0),
    ),
    "normal": _place_and_scale(sb.Normal, stats.norm),
    "smallest gumbel": _place_and_scale(sb.GumbelMin, stats.gumbel_l),
    "largest gumbel": _place_and_scale(sb.GumbelMax, stats.gumbel_r),
    "mixture": Family(
        lambda u, weight, name: sb.ExponentialMixture(weight, 1 / u, 8 / u, name=name),
        lambda u, weight: oracle.mixed(weight, _exponential(1 / u), _exponential(8 / u)),
        {"weight": (SHARE, 0.9, 1.5)},
    ),
    "a user's": _built_in(
        lambda *values, name: _rising()(*values, name=name),
        _rising_law,
        b=(SHAPE, 0, 1),
        c=(GROWTH, 0.05, 0.7),
        s=(SCALE, -0.3, 0.3),
    ),
}


class Structure(NamedTuple):
    #: Each takes a member and a value that is typical of it.
    law: Callable
    spellings: list
    needs_positive: bool = False
    #: Whether the oracle takes an integral for each value. It cannot afford two.
    integrates: bool = False


def _network(block, k, n):
    return sb.Network(dict.fromkeys("abc"[:n], block), list(combinations("abc"[:n], k)))


def _ranked(k, n, *spellings):
    general = [lambda b, x: sb.KOutOfN(b, k=k, n=n), lambda b, x: _network(b, k, n)]
    return Structure(lambda law, x: k_out_of_n(law, k, n), [*spellings, *general])


STRUCTURES = {
    "alone": _ranked(1, 1, lambda b, x: b, lambda b, x: sb.LoadSharing(b, n=1)),
    "series": _ranked(3, 3, lambda b, x: sb.Series(b, n=3), lambda b, x: sb.Series(b, b, b)),
    "parallel": _ranked(1, 2, lambda b, x: sb.Parallel(b, n=2)),
    "two of three": _ranked(2, 3, lambda b, x: sb.OrderStatistic(b, rank=2, n=3)),
    "cold standby": Structure(
        lambda law, x: oracle.total(law),
        [lambda b, x: sb.ColdStandby(b, b), lambda b, x: sb.SharedSpares(b, n=1, spares=1)],
        needs_positive=True,
        integrates=True,
    ),
    "shared spare": Structure(
        lambda law, x: oracle.two_with_a_spare(law),
        [lambda b, x: sb.SharedSpares(b, n=2, spares=1)],
        needs_positive=True,
        integrates=True,
    ),
    "load sharing": Structure(
        lambda law, x: oracle.two_sharing(law),
        [lambda b, x: sb.LoadSharing(b, n=2)],
        needs_positive=True,
    ),
    "scaled and shifted": Structure(
        lambda law, x: moved(law, 3, x),
        [
            lambda b, x: sb.Shifted(sb.Scaled(b, 3), x),
            lambda b, x: sb.Scaled(sb.Shifted(b, x / 3), 3),
            lambda b, x: sb.Formula("3*part + gain", part=b, gain=x),
        ],
    ),
    "proof-tested pair": Structure(
        lambda law, x: k_out_of_n(oracle.truncated(law, 0.7 * x), 2, 2),
        [
            lambda b, x: sb.Series(sb.Truncated(b, 0.7 * x), n=2),
            lambda b, x: sb.Truncated(sb.Series(b, n=2), 0.7 * x),
        ],
    ),
}


class Stress(NamedTuple):
    #: Each takes a typical load, and then any parameters. `values` gives those at normal scores.
    spellings: list
    values: Callable
    #: Where there are parameters, there is a sample of this law.
    parameters: dict = {}  # noqa: RUF012
    law: Callable | None = None
    #: The correlation of its normal score with the strength's.
    rho: float = 0.0


def _scattered(x, z):
    return x * np.exp(0.25 * z)


STRESSES = {
    "fixed": Stress([lambda x: x], lambda x, z: np.array([x])),
    "known": Stress(
        [
            lambda x: sb.Lognormal(np.log(x), 0.25),
            lambda x: stats.lognorm(0.25, scale=x),
            lambda x: sb.Formula("p*a", p=sb.Lognormal(np.log(x), 0.2), a=sb.Lognormal(0, 0.15)),
        ],
        _scattered,
    ),
    "dependent": Stress([lambda x: sb.Lognormal(np.log(x), 0.25)], _scattered, rho=0.4),
    "measured weibull": Stress(
        [lambda x, *values: sb.Weibull(*values)],
        lambda x, z, shape, scale: scale * (-special.log_ndtr(-z)) ** (1 / shape),
        {"load shape": (SHAPE, 0.5, 1.5), "load scale": (SCALE, -0.1, 0.1)},
        lambda shape, scale: scipy_law(stats.weibull_min, shape, scale=scale),
    ),
    "measured exponential": Stress(
        [lambda x, rate: sb.Exponential(rate)],
        lambda x, z, rate: -special.log_ndtr(-z) / rate,
        {"load rate": (RATE, -1, 0)},
        _exponential,
    ),
    "measured normal": Stress(
        [lambda x, *values: sb.Normal(*values)],
        lambda x, z, mean, sd: mean + sd * z,
        {"load mean": (PLACE, 0.9, 1.1), "load sd": (SCALE, -2, -1)},
        lambda mean, sd: scipy_law(stats.norm, loc=mean, scale=sd),
    ),
}


def _rows(low, high=None, counts=1, entry=-np.inf):
    return Rows(*np.broadcast_arrays(low, low if high is None else high, counts, entry))


def _stopped(at, p, stop, entry=-np.inf):
    return _rows(at(np.minimum(p, stop)), np.where(p > stop, np.inf, at(p)), entry=entry)


def _inspected(at, p, rng):
    levels = np.array([0, 0.15, 0.35, 0.6, 0.85, 1])
    ends, places = np.r_[-np.inf, at(levels[1:-1]), np.inf], np.searchsorted(levels, p)
    return _rows(ends[places - 1], ends[places], rng.integers(1, 4, len(p)))


def _late(at, p, rng):
    entered = rng.uniform(0.05, 0.8)
    return _rows(at(entered + (1 - entered) * p), entry=at(entered))


def _staggered(at, p, rng):
    entered = rng.uniform(0.02, 0.4, len(p))
    return _stopped(at, entered + (1 - entered) * p, 0.85, at(entered))


#: Each takes the quantile function, a uniform level for each item, and a generator.
SCHEMES = {
    "complete": lambda at, p, rng: _rows(at(p)),
    "with counts": lambda at, p, rng: _rows(at(p), counts=rng.integers(1, 4, len(p))),
    "stopped at a time": lambda at, p, rng: _stopped(at, p, rng.uniform(0.4, 0.9)),
    "stopped at a failure": lambda at, p, rng: _stopped(at, p, np.sort(p)[len(p) // 2]),
    "left-censored": lambda at, p, rng: _rows(
        np.where(p < 0.25, -np.inf, at(p)), at(np.maximum(p, 0.25))
    ),
    "inspected": _inspected,
    "late entry": _late,
    "staggered entry": _staggered,
}


class Design(NamedTuple):
    """How the items of a sample differ. An effect is a factor for a positive block, or a shift."""

    parameters: Callable = lambda is_positive: {}
    #: From the number of rows, the keywords of `Sample`, and those of `Fit.at`.
    labels: Callable = lambda n: {}
    at: dict = {}  # noqa: RUF012
    #: From the measured block, whether it is positive, and the parameters.
    block: Callable = lambda block, is_positive: block
    #: The rest take `given`, which gives the law under any effects.
    effects: Callable = lambda rng, n: 0.0
    log_likelihood: Callable = lambda given, rows: oracle.log_terms(given(0.0), rows).sum()
    in_use: Callable = lambda given: given(0.0)
    integrates: bool = False


def _heat(n):
    return np.arange(n) % 3 - 1.0


def _by_law(block, is_positive, slope):
    law = sb.laws.Linear("heat", 0, slope)
    return (sb.Scaled if is_positive else sb.Shifted)(block, law, name="measured")


def _lots(n):
    return np.arange(n) % 4


def _scores(between, nodes):
    """A wide spread needs more nodes, to resolve that within a batch."""
    return np.linspace(-9, 9, nodes if abs(between) < 0.12 else 8 * nodes)


def _in_batches(given, rows, between):
    scores = _scores(between, 145)
    terms = oracle.log_terms(given(between * scores[:, None]), rows)
    terms = np.where(np.isnan(terms), -np.inf, terms)
    sums = np.array([terms[:, _lots(len(rows.low)) == lot].sum(axis=1) for lot in range(4)])
    top = sums.max(axis=1, keepdims=True)
    return top.sum() + np.log(oracle.normal_mean(np.exp(sums - top), scores)).sum()


def _from_a_new_batch(given, between):
    scores = _scores(between, 73)

    def average(function, x):
        return oracle.normal_mean(function(np.asarray(x)[..., None]), scores)

    return oracle.Law(*(partial(average, function) for function in given(between * scores)))


DESIGNS = {
    "alike": Design(),
    "conditions": Design(
        lambda is_positive: {"slope": (NUMBER if is_positive else PLACE, -0.2, 0.2)},
        lambda n: {"conditions": {"heat": _heat(n)}},
        {"heat": -1.5},
        _by_law,
        lambda rng, n, slope: slope * _heat(n),
        lambda given, rows, slope: oracle.log_terms(
            given(slope * _heat(len(rows.low))), rows
        ).sum(),
        lambda given, slope: given(-1.5 * slope),
    ),
    "batches": Design(
        lambda is_positive: {"between": (SPREAD if is_positive else WIDTH, 0.01, 0.12)},
        lambda n: {"batches": _lots(n)},
        {},
        lambda block, is_positive, between: sb.Batched(block, between, name="measured"),
        lambda rng, n, between: between * rng.standard_normal(4)[_lots(n)],
        _in_batches,
        _from_a_new_batch,
        integrates=True,
    ),
}


class Quantity(NamedTuple):
    #: Its method on a fit, with any first arguments.
    call: tuple
    #: From the strength's law, the mean of a tail (1 above, -1 below) over the stress, the unit.
    value: Callable
    #: A scale that is free of the unit, on which values and limits are compared.
    scale: Callable
    integrates: bool = False


def _log_odds(law, over_stress, unit):
    return np.log(over_stress(law.sf, 1)) - np.log(over_stress(law.cdf, -1))


def _odds(x, unit):
    return special.logit(x)


def _size(x, unit):
    return np.arcsinh(1e3 * x / unit)


QUANTITIES = {
    "reliability": Quantity(("reliability",), _log_odds, _odds),
    "failure probability": Quantity(("failure_probability",), lambda *a: -_log_odds(*a), _odds),
    "index": Quantity(
        ("reliability_index",),
        _log_odds,
        lambda x, unit: special.log_ndtr(x) - special.log_ndtr(-x),
    ),
    "quantile": Quantity(
        ("quantile", 0.1), lambda law, _, u: _size(oracle.quantile(law, 0.1, u), u), _size
    ),
    "mean": Quantity(("mean",), lambda law, _, u: _size(oracle.mean(law, u), u), _size, True),
}

#: Each interval, with the words in which it may refuse a model that it does not suit.
METHODS = {
    None: None,
    "profile": "is a threshold",
    "logit": "could not be computed|is a threshold",
    "wald": "could not be computed|is a threshold",
    "modified-profile": "needs a (regular peak|peak inside|support)|not be computed|a threshold",
    "exact": "exact",
}
#: These take seconds, so they are drawn seldom, and where no value takes an integral.
SLOW_METHODS = {
    "posterior": "improper|not be integrated",
    "bootstrap": "bootstrap",
    "bca": "bca|BCa",
}
#: Twins draw different replicates, so their limits are not compared.
SIMULATED = dict.fromkeys(["bootstrap", "bca"], {"replications": 199, "rng": 0})  # noqa: RUF024
