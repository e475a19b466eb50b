"""Changes of variable that remove a bound, and the log volumes that they bring with them."""

import sympy as sp

from standby.symbolic._algebra.kernels import TARGET_ORDER, Kernel, kernel
from standby.symbolic._algebra.logarithm import stable_log
from standby.symbolic._algebra.primitives import Expr

_u, _log_mean, _odds = sp.symbols("u log_mean odds", real=True)
#: By the name of a range, the value that a point of its link stands for.
UNLINKS = {"real": sp.Id, "positive": sp.exp, "unit": sp.Lambda(_u, 1 / (1 + sp.exp(-_u)))}


def _rate(odds: Expr) -> Expr:
    """The rate of a part whose mean is a share, with these log odds, of a total's mean."""
    return sp.exp(-_log_mean) * (1 + sp.exp(-odds))


def coordinate_kernels() -> list[Kernel]:
    """The maps, and the logs of their Jacobians."""
    expit = UNLINKS["unit"](_u)
    maps = {"exp": sp.exp(_u), "expit": expit, "sinh": sp.sinh(_u)}
    slopes = [
        kernel(
            f"log_slope_of_{name}",
            f"The log of the derivative of {name}.",
            stable_log(form.diff(_u)),
            [_u],
            order=TARGET_ORDER,
        )
        for name, form in maps.items()
    ]
    share = sp.Symbol("share", positive=True)
    slope = sp.factor(sp.log(share / (1 - share)).diff(share))
    summary = "The log of the derivative of logit, which is cheaper where the share is at hand."
    slopes.append(kernel("log_slope_of_logit", summary, -sp.log(1 / slope), [share], order=0))
    pair = [_log_mean, _odds]
    volume = sp.factor(sp.Abs(sp.Matrix([_rate(_odds), _rate(-_odds)]).jacobian(pair).det()))
    return [
        kernel(
            "log_expit", "The log of a probability, from its log odds.", stable_log(expit), [_u]
        ),
        *slopes,
        kernel("sinh", "A line near zero, and an exponential far from it.", maps["sinh"], [_u]),
        kernel("part_rate", str(_rate.__doc__), _rate(_odds), pair),
        kernel(
            "log_volume_of_rates",
            "The log Jacobian of both parts' rates.",
            stable_log(volume),
            pair,
            order=TARGET_ORDER,
        ),
    ]
