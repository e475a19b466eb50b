"""Limit states whose failure probability is known without sampling lines.

Those numbered RP are from the TNO reliability benchmark (Rozsas and Slobbe 2019).
"""

from itertools import pairwise

import numpy as np
from scipy import integrate, stats
from scipy.special import ndtr

import standby as sb

Z = sb.Normal(0, 1)


def normals(count):
    return {f"x{i}": Z for i in range(count)}


def total(term, count, sign=" + "):
    return sign.join(term.format(f"x{i}") for i in range(count))


def over(function, low=-9, high=9):
    """The mean of a function of one normal variable."""
    edges = np.linspace(low, high, 37)
    cells = pairwise(edges)
    return sum(integrate.quad(lambda x: function(x) * stats.norm.pdf(x), *c)[0] for c in cells)


XY, XYZ = {"x": Z, "y": Z}, {"x": Z, "y": Z, "z": Z}
#: By name: the text, its inputs, and a function that gives the probability.
PROBLEMS = {
    "RP24": (
        "2.5 - 0.2357*(x - y) + 0.00463*(x + y - 20)^4",
        {"x": sb.Normal(10, 3), "y": sb.Normal(10, 3)},
        lambda: over(lambda v: ndtr(-(2.5 + 0.00463 * 324 * v**4) / (0.2357 * 18**0.5))),
    ),
    "RP25, a wedge": (
        "max(x^2 - 8*y + 16, -16*x + y + 32)",
        XY,
        lambda: over(lambda x: max(ndtr(-(x * x + 16) / 8) - ndtr(32 - 16 * x), 0), 2.1, 9),
    ),
    "RP31": ("2 - y + 256*x^4", XY, lambda: over(lambda x: ndtr(-2 - 256 * x**4), -1, 1)),
    "RP35": (
        "min(2 - y + exp(-0.1*x^2) + (0.2*x)^4, 4.5 - x*y)",
        XY,
        lambda: over(
            lambda x: (
                ndtr(-min(top, 4.5 / x))
                if (top := 2 + np.exp(-0.1 * x * x) + (0.2 * x) ** 4) and x > 0
                else ndtr(-top) + ndtr(4.5 / x)
            )
        ),
    ),
    "RP54, twenty exponentials": (
        total("{}", 20) + " - 8.951",
        dict.fromkeys(normals(20), sb.Exponential(1)),
        lambda: stats.gamma(20).cdf(8.951),
    ),
    "twenty exponentials, far below": (
        total("{}", 20) + " - 3.5",
        dict.fromkeys(normals(20), sb.Exponential(1)),
        lambda: stats.gamma(20).cdf(3.5),
    ),
    "twenty exponentials, far above": (
        "58 - " + total("{}", 20, " - "),
        dict.fromkeys(normals(20), sb.Exponential(1)),
        lambda: stats.gamma(20).sf(58),
    ),
    "RP75": ("3 - x*y", XY, lambda: 2 * over(lambda x: ndtr(-3 / x), 0, 9)),
    "RP89": (
        "min(8 - x^2 - y, 6 - x/5 - y)",
        XY,
        lambda: over(lambda x: ndtr(-min(8 - x * x, 6 - x / 5))),
    ),
    "RP111, four corners": ("12.5 - abs(x*y)", XY, lambda: 4 * over(lambda x: ndtr(-12.5 / x), 0)),
    "outside a ring": ("41 - x^2 - y^2", XY, lambda: stats.chi2(2).sf(41)),
    "outside a sphere of five": (
        "40 - " + total("{}^2", 5, " - "),
        normals(5),
        lambda: stats.chi2(5).sf(40),
    ),
    "outside a sphere of twenty": (
        "60 - " + total("{}^2", 20, " - "),
        normals(20),
        lambda: stats.chi2(20).sf(60),
    ),
    "inside a small ball": ("x^2 + y^2 + z^2 - 0.01", XYZ, lambda: stats.chi2(3).cdf(0.01)),
    "an island": (
        "(x - 4)^2 + (y - 3)^2 + z^2 - 0.25",
        XYZ,
        lambda: stats.ncx2(3, 25).cdf(0.25),
    ),
    "a thin band": (
        "abs(x + y - 5) - 0.01",
        XY,
        lambda: np.ptp(ndtr(np.array([4.99, 5.01]) / 2**0.5)),
    ),
    "a corner of five": (f"max({total('2.1 - {}', 5, ', ')})", normals(5), lambda: ndtr(-2.1) ** 5),
    "a corner of ten": (f"max({total('1 - {}', 10, ', ')})", normals(10), lambda: ndtr(-1) ** 10),
    "twenty in series": (
        f"min({total('6.3 - {}', 20, ', ')})",
        normals(20),
        lambda: 20 * ndtr(-6.3),
    ),
    "forty faces": (
        f"5 - max({total('abs({})', 20, ', ')})",
        normals(20),
        lambda: 1 - (1 - 2 * ndtr(-5)) ** 20,
    ),
    "a steep branch that hides": (
        f"min(6 - y, 1000*(24 - {total('{}', 16, ' - ')}))",
        normals(16) | {"y": Z},
        lambda: 2 * ndtr(-6),
    ),
    "a paraboloid of twenty": (
        f"3 - y + 0.1*({total('{}^2', 19)})",
        normals(19) | {"y": Z},
        lambda: stats.chi2(19).expect(lambda s: ndtr(-3 - s / 10), epsabs=0),
    ),
    "a bowl of twenty": (
        f"7.5 - y - 0.05*({total('{}^2', 19)})",
        normals(19) | {"y": Z},
        lambda: stats.chi2(19).expect(lambda s: ndtr(s / 20 - 7.5), epsabs=0),
    ),
    "a corner of tolerances": (
        "x + y + z - 0.002",
        dict.fromkeys("xyz", sb.Uniform(0, 1)),
        lambda: 0.002**3 / 6,
    ),
    "ripples": ("4 - y + sin(9*x)", XY, lambda: over(lambda x: ndtr(-4 - np.sin(9 * x)))),
    "a pole": ("50 - 100/t", {"t": sb.Normal(10, 2)}, lambda: ndtr(-4) - ndtr(-5)),
    "nearly sure to fail": ("x*y - 9", XY, lambda: 1 - 2 * over(lambda x: ndtr(-9 / x), 0)),
    "a heavy tail": (
        "1e5 - x - y",
        {"x": sb.Frechet(2, 1), "y": sb.Frechet(2, 3)},
        lambda: 1e-9,
    ),
}
#: Each of these takes seconds. `make properties` runs them.
SLOW = {
    *("twenty exponentials, far below", "twenty exponentials, far above", "a corner of ten"),
    "forty faces",
    *("twenty in series", "RP54, twenty exponentials", "ripples", "outside a sphere of twenty"),
}
