"""A simulation study of the parallel system at (8, 2, 1.5), against an R loop with nleqslv."""

import time
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial

import numpy as np

import standby as sb
from benchmarks.timing import PeerMissing, run_r, seconds, verdict

REPLICATES = 2500
_TURNS = 5
#: n, m and the target.
SIZES = [(5, 25, 6), (16, 10, 6), (15, 100, 3)]


def _study(n: int, m: int, replications: int = REPLICATES, pool: Executor | None = None) -> object:
    unit = sb.ColdStandby(sb.Exponential(8), sb.Exponential(2))
    return sb.simulate(
        sb.StressStrength(sb.Parallel(unit, n=n), sb.Exponential(1.5)),
        sizes={"unit": n * m, "stress": m},
        methods=["mle", "lindley"],
        quantities=["reliability"],
        interval="wald",
        replications=replications,
        rng=1,
        executor=pool,
    )


def _draws(n: int, m: int) -> None:
    rng = np.random.default_rng(1)
    for _ in range(REPLICATES // 50):
        rng.standard_exponential((50, 2 * n * m + m))


def _wall_clock(workers: int) -> float:
    with ProcessPoolExecutor(workers) as pool:
        _study(15, 100, REPLICATES, pool)
        start = time.perf_counter()
        _study(15, 100, 8 * REPLICATES, pool)
        return time.perf_counter() - start


def _compare(n: int, m: int, target: int) -> str:
    ours, theirs = [], []
    # Taking turns gives both the same chance of a quiet spell on a shared machine.
    for _ in range(_TURNS):
        ours.append(seconds(partial(_study, n, m)) / REPLICATES)
        try:
            theirs.append(run_r("nleqslv.R", "nleqslv", n, m, REPLICATES)[0] / REPLICATES)
        except PeerMissing as cure:
            return f"standby {1e6 * min(ours):.0f} µs, R skipped; {cure}"
    times = f"standby {1e6 * min(ours):.0f} µs, R {1e6 * min(theirs):.0f} µs"
    return f"{times}, {verdict(min(theirs) / min(ours), target)}"


def run() -> None:
    """Print the time for one replicate, with the floor that drawing its numbers sets."""
    for n, m, target in SIZES:
        floor = seconds(partial(_draws, n, m)) / REPLICATES
        print(f"n = {n}, m = {m}: {_compare(n, m, target)}; random numbers {1e6 * floor:.1f} µs")
    print(f"a second worker at n = 15, m = 100: {verdict(_wall_clock(1) / _wall_clock(2))}")
