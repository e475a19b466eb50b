"""Two formulas to 1%, against OpenTURNS. Run as a script, it measures the coverage of bounds."""

import sys
import warnings
from typing import Any

import standby as sb
from benchmarks.known import peer
from benchmarks.timing import PeerMissing, seconds, verdict

#: RP8 and RP14 of the TNO benchmark (Rozsas and Slobbe 2019), with each input's family, mean and
#: standard deviation, and the failure probability.
PROBLEMS = [
    (
        "a + 2*b + 2*c + d - 5*h - 5*v",
        dict.fromkeys("abcd", (sb.Lognormal, 120, 12))
        | {"h": (sb.Lognormal, 50, 10), "v": (sb.Lognormal, 40, 8)},
        7.909e-4,
    ),
    (
        "s - 32/(3.141592653589793*d^3)*sqrt(f^2*l^2/16 + t^2)",
        {
            "s": (sb.Uniform, 75, 10 / 12**0.5),
            "d": (sb.Normal, 39, 0.1),
            "f": (sb.GumbelMax, 1500, 350),
            "l": (sb.Normal, 400, 0.1),
            "t": (sb.Normal, 250_000, 35_000),
        },
        7.725e-4,
    ),
]
_Inputs = dict[str, tuple[Any, float, float]]


def _model(text: str, inputs: _Inputs) -> sb.StressStrength:
    blocks = {name: family.from_moments(*moments) for name, (family, *moments) in inputs.items()}
    return sb.StressStrength(sb.Formula(text, **blocks), 0)


def _openturns(text: str, inputs: _Inputs) -> float:
    """FORM, and then importance sampling until the coefficient of variation is 1%."""
    ot = peer("openturns")
    makers = {
        sb.Normal: ot.Normal,
        sb.Lognormal: lambda mean, sd: ot.LogNormalMuSigma(mean, sd).getDistribution(),
        sb.GumbelMax: lambda mean, sd: ot.GumbelMuSigma(mean, sd).getDistribution(),
        sb.Uniform: lambda mean, sd: ot.Uniform(mean - 3**0.5 * sd, mean + 3**0.5 * sd),
    }
    joint = ot.JointDistribution([makers[family](*moments) for family, *moments in inputs.values()])
    value = ot.CompositeRandomVector(
        ot.SymbolicFunction(list(inputs), [text]), ot.RandomVector(joint)
    )
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    form = ot.FORM(solver, ot.ThresholdEvent(value, ot.Less(), 0))
    form.run()
    sampling = ot.PostAnalyticalImportanceSampling(form.getResult())
    sampling.setMaximumCoefficientOfVariation(0.01)
    sampling.setBlockSize(1000)
    sampling.setMaximumOuterSampling(10_000)
    sampling.run()
    return float(sampling.getResult().getProbabilityEstimate())


def run() -> None:
    """Print each tool's time for both problems together, and its errors."""
    models = [_model(text, inputs) for text, inputs, _ in PROBLEMS]
    tools = {
        "standby": lambda: [model.failure_probability() for model in models],
        "standby, building the models too": lambda: [
            _model(text, inputs).failure_probability() for text, inputs, _ in PROBLEMS
        ],
        "OpenTURNS": lambda: [_openturns(text, inputs) for text, inputs, _ in PROBLEMS],
    }
    taken = {}
    for name, tool in tools.items():
        try:
            errors = [f"{p / row[2] - 1:.2%}" for p, row in zip(tool(), PROBLEMS, strict=True)]
        except PeerMissing as cure:
            print(f"{name}: skipped; {cure}")
            return
        taken[name] = seconds(tool)
        print(f"{name}: {1e3 * taken[name]:.3g} ms, errors", *errors)
    for name in list(tools)[:2]:
        print(f"{name}: {verdict(taken['OpenTURNS'] / taken[name], 5)}")


def coverage(count: int) -> None:
    """Print the coverage of 95% lower bounds on R, from ten values of each of three inputs."""
    truths = [
        "Lognormal(6, 0.07) > Formula('p*120/t', p=Lognormal(2, 0.12), t=Lognormal(1.4, 0.03))",
        "Weibull(20, 400) > Formula('p*120/t', p=GumbelMax(8, 0.6), t=Normal(4, 0.12))",
        "Formula('s*a - f', s=Normal(300, 20), a=Normal(10, 0.6), f=Gamma(25, 60)) > 0",
        "Formula('s - max(a, b)', s=Normal(400, 30), a=Normal(240, 40), b=Normal(270, 25)) > 0",
    ]
    methods = {f"mle, {name}": {"interval": name} for name in ("default", "wald")}
    for model in map(sb.parse_model, truths):
        roles = [role for role in model.roles if role not in ("system", "stress")]
        with warnings.catch_warnings(action="ignore"):
            study = sb.simulate(
                model,
                dict.fromkeys(roles, 10),
                methods,
                replications=count,
                quantities="reliability",
                bound="lower",
            )
        covered = (f"{name} {100 * study[name].coverage:.1f}" for name in methods)
        failed = study["mle, default"].failed
        print(
            f"{model!r}, 1 - R = {model.failure_probability():.2g}:", *covered, f"({failed} failed)"
        )


if __name__ == "__main__":
    coverage(int(sys.argv[1]) if sys.argv[1:] else 4000)
