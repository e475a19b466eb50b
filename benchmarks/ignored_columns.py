"""How often a column that is not read is named: when it is harmless, and when it is not.

python benchmarks/ignored_columns.py [FILES]
"""

import io
import sys

import numpy as np

import standby as sb
from standby._errors import collecting_warnings

SIZES = (8, 12, 20, 30, 60, 200)


def values(rng, n):
    """Lives or strengths, of any spread, rounded as a test would record them."""
    shape, scale = rng.choice([1, 2, 4, 10, 25]), rng.choice([40, 400, 1000, 20000])
    drawn = rng.weibull(shape, n) if rng.random() < 0.5 else rng.lognormal(0, 1 / shape, n)
    return np.maximum(np.round(scale * drawn, 0 if scale > 100 else 1), 0.1)


def harmless(rng, n, is_known):
    """Five columns with no bearing, under usual headings or under ones that the reader lacks."""
    rows, sets = np.arange(n), rng.integers(2, 6)
    people = rng.choice(["A", "B", "C"][: rng.integers(2, 4)], n)
    made = [
        ("specimen", "Probe", rows + rng.choice([1, 101, 5001])),
        ("serial no", "Kennung", rng.choice(90000, n, replace=False) + 10000),
        ("date", "Datum", np.datetime64("2024-03-01") + rows // rng.choice([1, 4])),
        ("operator", "Pruefer", people),
        ("lot", "Los", rows * sets // n + 1),
        ("cavity", "Nest", rows % sets + 1),
        ("width_mm", "Breite", rng.normal(12, 0.04, n).round(2)),
        ("humidity (%)", "Feuchte", rng.integers(40, 56, n)),
        ("rig", "Stand", np.full(n, 3)),
    ]
    return {made[at][0 if is_known else 1]: made[at][2] for at in rng.permutation(len(made))[:5]}


def heard(x, columns):
    """The warnings, or the refusal, of a file with these values and columns."""
    rows = (",".join(map(str, row)) for row in zip(x, *columns.values(), strict=True))
    text = "\n".join([",".join(["life", *columns]), *rows])
    with collecting_warnings() as warnings:
        try:
            sb.read(io.StringIO(text), columns={"unit": "life"})
        except sb.InputError as error:
            return [str(error)]
    return list(map(str, warnings))


def false_alarm(rng, is_known):
    """What is said of one file with five harmless columns."""
    n = rng.choice(SIZES)
    return heard(values(rng, n), harmless(rng, n, is_known))


def shifted(rng, n, gap):
    """Two equal groups whose log values lie `gap` standard deviations apart."""
    groups = np.arange(n) % 2
    return 1000 * np.exp(0.2 * (rng.normal(size=n) + gap * groups)), np.array(["T4", "T6"])[groups]


def trending(rng, n, gap):
    """Four levels, with the ends `gap` standard deviations apart."""
    levels = np.arange(n) % 4
    return 1000 * np.exp(0.2 * (rng.normal(size=n) - gap * levels / 3)), 20 + 5 * levels


def counted(rng, n):
    """A sorted table of values, each with its count."""
    return np.sort(1000 * rng.weibull(3, n)), rng.geometric(0.25, n)


def entered(rng, n):
    """Half of the items are seen only if they outlive a random age."""
    x, entry = 1000 * rng.weibull(2, 9 * n), rng.uniform(0, 1000, 9 * n) * (np.arange(9 * n) % 2)
    return x[x > entry + 1][:n], entry[x > entry + 1][:n].round()


def flagged(rng, n):
    """Random censoring, under which the values hardly differ by their flag."""
    x, stops = 1000 * rng.weibull(3, (2, n)) * [[1], [1.2]]
    return np.minimum(x, stops), np.where(x < stops, "burst", "held")


EFFECTS = {
    "two groups, 1 sd apart": lambda rng, n: shifted(rng, n, 1),
    "two groups, 2 sd apart": lambda rng, n: shifted(rng, n, 2),
    "two groups, 3 sd apart": lambda rng, n: shifted(rng, n, 3),
    "a trend over 3 sd": lambda rng, n: trending(rng, n, 3),
    "counts": counted,
    "entry ages": entered,
    "a flag in unknown words": flagged,
}


def is_caught(rng, effect, n):
    """Whether a column that matters is named, beside four that do not."""
    x, column = EFFECTS[effect](rng, n)
    others = dict(list(harmless(rng, n, True).items())[:4])
    return any("'zz'" in each for each in heard(x.round(1), {**others, "zz": column}))


def main(files):
    """Print the rates."""
    rng = np.random.default_rng(0)
    for is_known in (True, False):
        share = np.mean([bool(false_alarm(rng, is_known)) for _ in range(files)])
        error = np.sqrt(share * (1 - share) / files)
        headings = "usual" if is_known else "unknown"
        print(f"false alarms, {headings} headings: {share:.1%} ± {error:.1%}")
    for effect in EFFECTS:
        shares = [
            np.mean([is_caught(rng, effect, n) for _ in range(files // 10)]) for n in (12, 24, 60)
        ]
        print(f"{effect}, caught in 12, 24 and 60 rows:", *(f"{share:.0%}" for share in shares))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3000)
