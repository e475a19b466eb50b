"""Textbook models whose R has a closed form, and near misses that have none."""

from functools import cache

import standby as sb

FAMILIES = {
    "Burr": "Burr(c, k): sf = (1 + x^c)^-k",
    "Dagum": "Dagum(c, k): cdf = (1 + x^-c)^-k",
    "Lomax": "Lomax(b, a): pdf = a * b^a / (x + b)^(a + 1)",
    "Kuma": "Kuma(a, b): cdf = 1 - (1 - x^a)^b; 0 < x < 1",
    "Gompertz": "Gompertz(b, a): sf = exp(-a / b * (exp(b * x) - 1))",
    "Chen": "Chen(b, k): cdf = 1 - exp(k * (1 - exp(x^b)))",
    "ExpExp": "ExpExp(k, a): cdf = (1 - exp(-k * x))^a",
    "Rayleigh": "Rayleigh(s): pdf = x / s^2 * exp(-x^2 / (2 * s^2))",
}
C = "Unknown('c')"
BRIDGE = "paths=[['a', 'd'], ['b', 'e'], ['a', 'c', 'e'], ['b', 'c', 'd']]"


def _pair(family):
    return f"{family} > {family}"


def _bridge(first, second):
    members = ", ".join(f"{key!r}: {first if key in 'ace' else second}" for key in "abcde")
    return f"Network({{{members}}}, {BRIDGE})"


#: Those that are powers of one baseline.
REDUCED = [
    _pair(f"Weibull({C})"),
    _pair(f"Frechet({C})"),
    _pair(f"GumbelMax(scale={C})"),
    _pair(f"GumbelMin(scale={C})"),
    *(_pair(f"{name}({C})") for name in FAMILIES if name != "Rayleigh"),
    "Rayleigh() > Weibull(2)",
    f"KOutOfN(Weibull({C}), k=2, n=4) > Weibull({C})",
    "Frechet(3) > KOutOfN(Frechet(3), k=90, n=100)",
    f"KOutOfN(Burr({C}), k=20, n=40) > Burr({C})",
    f"Parallel(Burr({C}), Burr({C})) > Series(Burr({C}), n=2)",
    f"OrderStatistic(Frechet({C}), rank=2, n=3) > OrderStatistic(Frechet({C}), rank=3, n=4)",
    f"Series(Parallel(ExpExp({C}), n=2), Series(ExpExp({C}), n=2)) > ExpExp({C})",
    _bridge(f"Weibull({C}, Unknown('s'))", f"Weibull({C}, 2)") + f" > Weibull({C})",
    _bridge("Frechet(3, Unknown('s'))", "Frechet(3, 2)") + " > Frechet(3)",
    f"Scaled(Parallel(Weibull({C}), Weibull({C}, 1)), 1.5) > Weibull({C})",
    _pair(f"Shifted(Weibull({C}), 3)"),
]
OTHERS = [
    "Gamma() > Exponential()",
    "Gamma(2.5) > Gamma(1.7)",
    "Exponential() > Normal()",
    "Normal() > Exponential()",
    _pair("ShiftedExponential()"),
]
NEAR_MISSES = [
    _pair("Weibull()"),
    "Weibull(2) > Weibull(3)",
    "Weibull(2) > Frechet(2)",
    f"GumbelMin(scale={C}) > GumbelMax(scale={C})",
    "ColdStandby(Weibull(2), Weibull(2)) > Weibull(2)",
    "Parallel(Weibull(2), Shifted(Weibull(2), 0.5)) > Weibull(2)",
    "Truncated(Weibull(2), low=0.5) > Weibull(2)",
    "Scaled(Burr(2), 1.5) > Burr(2)",
    "Series(Weibull(2), 4.0) > Weibull(2)",
    "Burr(k=2) > Burr(k=2)",
    "Burr(2) > Dagum(2)",
    _pair(f"Loglogistic({C})"),
]


@cache
def model(text):
    return sb.parse_model(text, families=[x for name, x in FAMILIES.items() if name in text])
