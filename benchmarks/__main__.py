"""Run the speed benchmarks named on the command line, or all of them."""

import sys

from benchmarks import bayes, commands, conditions, formulas, known, large, scale, studies, summary

BENCHMARKS = {
    each.__name__.split(".")[-1]: each
    for each in (known, formulas, commands, bayes, conditions, summary, large, scale, studies)
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
        sys.exit(f"No benchmark is called {unknown.pop()}. Choose from {', '.join(BENCHMARKS)}.")
    for name in sys.argv[1:] or BENCHMARKS:
        print(f"\n== {BENCHMARKS[name].__doc__}", flush=True)
        BENCHMARKS[name].run()
