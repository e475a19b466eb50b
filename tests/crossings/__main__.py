"""Cross features at random. Each case must be right against an oracle, or refused for a true cause.

`python -m tests.crossings --cases N` runs N cases, under caps on time and memory.
`python -m tests.crossings SEED ...` repeats those that failed.
"""

import argparse
import re
import resource
import signal
import sys
import traceback
from collections import Counter
from itertools import count, islice
from multiprocessing import Pool
from pathlib import Path

import numpy as np

from tests.crossings.cases import Answer, Case, Fault, judge
from tests.fuzz.__main__ import BYTES, OutOfTime, out_of_time


def set_caps():
    if sys.platform == "linux":  # macOS does not honour it.
        resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
    signal.signal(signal.SIGPROF, out_of_time)


def capped(case, seconds, *variant):
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        return Answer(case, *variant)
    except (OutOfTime, Exception) as error:
        frames = traceback.extract_tb(error.__traceback__)
        places = [
            f"{Path(f.filename).name}:{f.lineno}" for f in frames if "tests" not in f.filename
        ]
        kind = "too slow" if isinstance(error, OutOfTime) else "crash"
        raise Fault(kind, repr(error), *places[:-4:-1]) from error
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def outcome(seed, seconds):
    case = Case(seed)
    with np.errstate(all="ignore"):
        case.draw()
    # A user's family is derived at its first use, which is no part of an answer's time.
    case.family.block(1.0, *[None] * len(case.family.parameters), name=None)
    try:
        answers = [capped(case, seconds, is_twin) for is_twin in (False, True)]
        if case.has_auto and answers[0].estimate:
            answers.append(capped(case, seconds, False, True))
        with np.errstate(all="ignore"):
            return judge(case, *answers)
    except Fault as fault:
        kind, *figures = fault.args
        print(f"{case.seed}: {kind}: {case}\n  {'; '.join(map(str, figures)):.300}", flush=True)
        return f"FAULT: {kind}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, metavar="SEED")
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=10, help="of CPU, for each answer")
    parser.add_argument("--only", default="", help="a pattern, such as 'on systems.*entry'")
    parser.add_argument("--jobs", type=int, default=1, help="processes")
    args = parser.parse_args()
    cases = (x for x in map(Case, args.seeds or count(args.first)) if re.search(args.only, str(x)))
    seeds = [(case.seed, args.seconds) for case in islice(cases, args.cases)]
    with Pool(args.jobs, set_caps) as pool:
        tally = Counter(pool.starmap(outcome, seeds, chunksize=10))
    print(*(f"{many:6} {what}" for what, many in tally.most_common()), sep="\n")
    return any(what.startswith("FAULT") for what in tally)


if __name__ == "__main__":
    sys.exit(main())
