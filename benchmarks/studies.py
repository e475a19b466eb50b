"""Simulation studies, against R loops with nleqslv and with survreg."""

import time
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import standby as sb
from benchmarks.timing import PeerMissing, run_r, seconds, verdict

REPLICATES = 2500
#: Taking turns gives each side the same chance of a quiet spell on a shared machine.
_TURNS = 3
#: The mean remaining strength should make a study at most this much longer.
_MOST_ADDED = 1 / 3


class _Case(NamedTuple):
    """A study, and the R script that does the same without an interval."""

    name: str
    #: The arguments of `simulate`.
    study: dict[str, object]
    #: The script, its package, and its arguments but the last, which is `peer_replicates`.
    peer: tuple[object, ...]
    peer_replicates: int
    target: float | None


def _parallel(n: int, m: int, target: float | None, words: str, **options: object) -> _Case:
    unit = sb.ColdStandby(sb.Exponential(8), sb.Exponential(2))
    model = sb.StressStrength(sb.Parallel(unit, n=n), sb.Exponential(1.5))
    study = {"model": model, "sizes": {"unit": n * m, "stress": m}, **options}
    name = f"totals, n = {n}, m = {m}, {words}"
    return _Case(name, study, ("nleqslv.R", "nleqslv", n, m), REPLICATES, target)


def _weibulls(size: int, target: float) -> _Case:
    model = sb.StressStrength(sb.Weibull(shape=3, scale=10), sb.Weibull(shape=2, scale=5))
    study = {"model": model, "sizes": {"unit": size, "stress": size}}
    name = f"two Weibulls, {size} a side, default interval"
    return _Case(name, study, ("survreg.R", "survival", size), REPLICATES // 5, target)


_with_wald = partial(
    _parallel, words="Wald and Lindley", methods=["mle", "lindley"], interval="wald"
)
_LARGEST = _with_wald(15, 100, target=5)
CASES = [
    _with_wald(5, 25, target=None),
    _with_wald(16, 10, target=10),
    _LARGEST,
    _weibulls(30, target=4),
    _parallel(5, 25, target=1.5, words="default interval"),
    _parallel(16, 10, target=1, words="default interval"),
]


def _study(case: _Case, replications: int = REPLICATES, **options: object) -> object:
    return sb.simulate(**case.study, replications=replications, rng=1, **options)


def _wall_clock(workers: int) -> float:
    def study(replications: int, pool: Executor) -> None:
        _study(_LARGEST, replications, quantities="reliability", executor=pool)

    with ProcessPoolExecutor(workers) as pool:
        study(REPLICATES, pool)
        start = time.perf_counter()
        study(8 * REPLICATES, pool)
        return time.perf_counter() - start


def _compare(case: _Case) -> str:
    alone, both, theirs, skipped = [], [], [], None
    for _ in range(_TURNS):
        alone.append(seconds(partial(_study, case, quantities="reliability"), budget=0.5))
        both.append(seconds(partial(_study, case), budget=0.5))
        try:
            theirs.append(run_r(*case.peer, case.peer_replicates)[0] / case.peer_replicates)
        except PeerMissing as cure:
            skipped = f"R skipped; {cure}"
    ours, added = min(alone) / REPLICATES, min(both) / min(alone) - 1
    peer = skipped or f"R {1e6 * min(theirs):.0f} µs, {verdict(min(theirs) / ours, case.target)}"
    outcome = "met" if added <= _MOST_ADDED else "MISSED"
    return (
        f"standby {1e6 * ours:.0f} µs, {peer}\n"
        f"    the mean remaining strength adds {added:.0%} (target {_MOST_ADDED:.0%}: {outcome})"
    )


def run() -> None:
    """Print the time for one replicate of R alone, and what the default quantities add to it."""
    for case in CASES:
        print(f"{case.name}: {_compare(case)}", flush=True)
    print(f"a second worker for {_LARGEST.name}: {verdict(_wall_clock(1) / _wall_clock(2))}")
