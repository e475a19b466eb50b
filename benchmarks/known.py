"""R for one Weibull against one lognormal, building the model included."""

import importlib
import os
from collections.abc import Callable
from typing import Any

import mpmath

import standby as sb
from benchmarks.timing import PeerMissing, seconds, verdict

#: Weibull shape and scale, then lognormal mu and sigma.
CASES = [(3.0, 10.0, 1.0, 0.4), (20.0, 600.0, 5.0, 0.1)]


def peer(name: str) -> Any:
    """A Python peer's module."""
    os.environ.setdefault("MPLBACKEND", "Agg")
    try:
        return importlib.import_module(name)
    except ImportError:
        raise PeerMissing("install the bench extra") from None


def _standby(shape: float, scale: float, mu: float, sigma: float) -> Any:
    model = sb.StressStrength(sb.Weibull(shape, scale), sb.Lognormal(mu, sigma))
    return model.failure_probability()


def _reliability(shape: float, scale: float, mu: float, sigma: float) -> Any:
    families = peer("reliability.Distributions")
    return peer("reliability.Other_functions").stress_strength(
        stress=families.Lognormal_Distribution(mu=mu, sigma=sigma),
        strength=families.Weibull_Distribution(alpha=scale, beta=shape),
        show_plot=False,
        print_results=False,
        warn=False,
    )


def _openturns(shape: float, scale: float, mu: float, sigma: float) -> Any:
    ot = peer("openturns")
    return (ot.WeibullMin(scale, shape) - ot.LogNormal(mu, sigma)).computeCDF(0.0)


def _exact(shape: float, scale: float, mu: float, sigma: float) -> float:
    def integrand(z: Any) -> Any:
        return -mpmath.npdf(z) * mpmath.expm1(-((mpmath.exp(mu + sigma * z) / scale) ** shape))

    with mpmath.workdps(30):
        return float(mpmath.quad(integrand, list(range(-14, 15))))


def run() -> None:
    """Print each tool's time, and its relative error in 1 - R against mpmath."""
    tools: list[tuple[str, Callable[..., Any], float | None]] = [
        ("standby", _standby, None),
        ("reliability", _reliability, 200),
        ("OpenTURNS", _openturns, 0.33),
    ]
    for case in CASES:
        exact, ours = _exact(*case), seconds(lambda case=case: _standby(*case))
        print("Weibull({:g}, {:g}) > Lognormal({:g}, {:g}),".format(*case), f"1 - R = {exact:.6g}")
        for name, tool, target in tools:
            try:
                error = abs(tool(*case) / exact - 1)
            except PeerMissing as cure:
                print(f"  {name}: skipped; {cure}")
                continue
            taken = ours if tool is _standby else seconds(lambda t=tool, c=case: t(*c))
            ratio = "" if tool is _standby else f", standby's speed {verdict(taken / ours, target)}"
            print(f"  {name}: {1e3 * taken:.3g} ms, error {error:.0e}{ratio}")
