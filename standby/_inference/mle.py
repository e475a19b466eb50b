"""The global maximum of the likelihood, or the reason why there is none."""

from dataclasses import dataclass

import numpy as np

from standby._blocks.families import FamilyBlock
from standby._inference.chart import Chart
from standby._inference.layout import single_member, variables
from standby._inference.problem import Group, Problem
from standby._inference.scan import scan_totals
from standby._inference.starts import starting_points
from standby._numerics.accuracy import PRECISE, ROUGH, computing
from standby._numerics.jets import Jet
from standby._numerics.matrices import inverse, spectrum
from standby._numerics.newton import Peaks, maximise
from standby.generated.kernels.stable import Real

_SINGULAR = 1e-8
#: A standard error this large, in the log of a parameter, leaves it unknown.
_VAGUE = 30.0
#: A lesser peak further than this below the highest has no bearing on any interval.
_RIVAL_DEPTH = 12.0


@dataclass(frozen=True)
class Maximum:
    """For each data set: the estimate, the best other peak, and why it failed, if it did."""

    theta: Real
    #: Equal to theta where the likelihood has only one peak that matters.
    rival: Real
    errors: dict[int, str]


def maximise_likelihood(problem: Problem) -> Maximum:
    """Fit every row of a problem, one group of parameters at a time."""
    theta = np.empty((problem.rows, len(problem.layout.names)))
    rival, errors = theta.copy(), dict[int, str]()
    with computing(quiet=True):
        for group in problem.groups:
            found = _maximise_group(problem, group)
            theta[:, group.indices], rival[:, group.indices] = found.theta, found.rival
            errors = found.errors | errors
        theta[list(errors)] = rival[list(errors)] = 0.5
        for totals in problem.totals:
            if totals.exchangeable and not totals.pair:
                theta = totals.strongest_first(problem.layout, theta)
    return Maximum(theta, rival, errors)


def _starts(problem: Problem, group: Group, chart: Chart) -> tuple[Real, Real, float]:
    """The data set of each start, its coordinates, and a step short enough to be the last."""
    role = group.roles[0]
    values = problem.samples[role].complete
    is_total = any(t.pair and t.standby == problem.layout.roles[role] for t in problem.totals)
    if is_total and len(group.roles) == 1 and values is not None:
        # The scan ends beside a peak, where one step squares the error.
        return *scan_totals(values), 1e-4
    points = starting_points(problem, group)
    rows = np.repeat(np.arange(problem.rows), points.shape[1])
    return rows, chart.take(rows).coordinates(points.reshape(len(rows), -1)), 0.0


def _maximise_group(problem: Problem, group: Group) -> Maximum:
    chart = Chart(problem, group)
    rows, start, short = _starts(problem, group, chart)

    def climb(rows: Real, start: Real, tolerance: float, rounds: int) -> Peaks:
        def objective(v: Real, active: Real) -> Jet:
            theta = chart.take(rows[active]).parameters(v, 2)
            return problem.log_likelihood(group, theta, 2, rows[active])

        return maximise(objective, start, chart.capped, tolerance, rounds, short)

    rounds = 200
    if _is_costly(problem, group, chart.take(rows[:1]), start[:1]):
        # Numerical convolution is costly, so only the best of the starts is finished precisely.
        with computing(ROUGH, quiet=True):
            rough = climb(rows, start, 1e-3, 30)
        best = _best_of_each(rows, rough.value)
        rows, start, rounds = rows[best], rough.point[best], 15
    with computing(PRECISE, quiet=True):
        peaks = climb(rows, start, 1e-11, rounds)
    top, second = (
        (peaks, peaks.point) if len(rows) == problem.rows else _two_best(rows, peaks, chart)
    )
    for point in (top.point, second):
        for _, share, _ in chart.pairs:
            # The slower part is reported as the active one, and equal rates as exactly equal.
            point[:, share] = np.where(np.abs(point[:, share]) < 1e-5, 0, np.abs(point[:, share]))
    theta = chart.theta(top.point)
    rival = theta if second is top.point else chart.theta(second)
    if set(problem.thresholds) & set(group.indices):
        top = _settle_thresholds(problem, group, chart, top, theta)
        rival = theta
    return Maximum(theta, rival, _failures(problem, group, top, theta, chart))


def _is_costly(problem: Problem, group: Group, chart: Chart, v: Real) -> bool:
    if all(isinstance(problem.layout.roles[role], FamilyBlock) for role in group.roles):
        return False
    binder = problem.layout.binder(chart.parameters(v, 0), group.indices)
    return max(binder.law(problem.layout.roles[role]).cost for role in group.roles) > 100


def _two_best(rows: Real, peaks: Peaks, chart: Chart) -> tuple[Peaks, Real]:
    """Each data set's highest peak, and the place of its best other one, or else the same."""
    # Between peaks of one height, prefer one that is well defined.
    sound = peaks.converged & (np.abs(peaks.drift * chart.capped).max(axis=1) < 0.1)
    best = _best_of_each(rows, peaks.value + 1e-7 * sound)
    top = Peaks(*(field[best] for field in peaks))
    apart = np.abs((peaks.point - top.point[rows]) * chart.capped).max(axis=1) > 0.3
    rivals = sound & apart & (peaks.value > top.value[rows] - _RIVAL_DEPTH)
    second = _best_of_each(rows, np.where(rivals, peaks.value, -np.inf))
    return top, np.where(rivals[second, None], peaks.point[second], top.point)


def _best_of_each(rows: Real, values: Real) -> Real:
    ranking = np.lexsort((-values, rows))
    return ranking[np.flatnonzero(np.diff(rows[ranking], prepend=-1))]


def _settle_thresholds(
    problem: Problem, group: Group, chart: Chart, top: Peaks, theta: Real
) -> Peaks:
    """Finish, in `theta` itself, a maximum that may lie on a bound or on a corner."""
    from scipy.optimize import minimize

    def height(points: Real, rows: Real) -> Real:
        return problem.log_likelihood(group, variables(points, 0), 0, rows).value[:, 0]

    everyone = np.arange(problem.rows)
    for place, bound in chart.bounds:
        trial = theta.copy()
        trial[:, place] = bound[:, 0]
        there = height(trial, everyone)
        on_bound = np.isfinite(there) & (there >= top.value - 1e-9) & top.converged
        theta[on_bound], top.drift[on_bound, place] = trial[on_bound], 0
        top.curvature[on_bound, place] = top.curvature[on_bound, :, place] = 0
        top.curvature[on_bound, place, place] = 1
    if len(chart.bounds) < len(set(problem.thresholds) & set(group.indices)):
        top.converged[:] = False
    for row in np.flatnonzero(~top.converged & np.isfinite(top.value)):
        here, point = chart.take([row]), top.point[row]
        scales = np.where(chart.capped, 0.1, 0.05 * np.abs(point) + 1e-3 * np.abs(theta[row]).max())

        def depth(v: Real, here: Chart = here, row: Real = row) -> float:
            return -float(height(here.theta(v[None]), np.array([row]))[0])

        for shrink in (1, 0.1):
            simplex = np.vstack([point, point + np.diag(scales * shrink)])
            options = {"initial_simplex": simplex, "xatol": 1e-9 * scales.max(), "fatol": 1e-10}
            found = minimize(depth, point, method="Nelder-Mead", options=options | {"maxfev": 1500})
            point = found.x
        theta[row], top.converged[row] = here.theta(point[None])[0], found.success
        top.drift[row] = np.where(
            np.abs(point - top.point[row]) * chart.capped > 12, top.drift[row], 0
        )
        top.curvature[row] = np.eye(len(point))
        for place, bound in here.bounds:
            if np.isclose(theta[row, place], bound[0, 0], rtol=1e-12, atol=0):
                top.converged[row] = False
    return top


def _failures(
    problem: Problem, group: Group, top: Peaks, theta: Real, chart: Chart
) -> dict[int, str]:
    curvature = top.curvature.copy()
    for _, share, _ in chart.pairs:
        # Totals may say next to nothing about the share, and that is an ordinary result.
        curvature[:, share, share] = np.abs(curvature[:, share, share]) + 1
    variances = np.diagonal(inverse(curvature, _SINGULAR), axis1=1, axis2=2)
    drifting = np.abs(top.drift * chart.capped).max(axis=1) >= 0.1
    flat = ~((variances * chart.capped).max(axis=1) < _VAGUE**2)
    # A peak as narrow as the rounding of a parameter is where an endless climb had to stop.
    drifting |= (variances < np.square(1e-13 * np.where(chart.capped, 1, top.point))).any(axis=1)
    # Censored values that are all certain under the fit are fitted as well by many others.
    observed = sum(problem.samples[role].size("exact") for role in group.roles)
    flat |= (observed == 0) & (top.value > -1e-6)
    failed = ~top.converged | drifting | flat | ~np.isfinite(theta).all(axis=1)
    names = np.array([problem.layout.names[index] for index in group.indices])
    errors = {}
    for row in np.flatnonzero(failed):
        if reason := _fault_in_data(problem.take([row]), group):
            errors[int(row)] = reason
        elif not np.isfinite(top.value[row]):
            errors[int(row)] = (
                f"No values of {', '.join(names)} were found under which the data are possible. "
                "Check the data's unit and the model's known parameters."
            )
        else:
            flattest = spectrum(curvature[[row]])[2][0, :, 0]
            direction = (
                top.drift[row] * chart.capped
                if top.drift[row].any() and not flat[row]
                else flattest
            )
            involved = np.abs(direction) >= 0.2 * np.abs(direction).max()
            errors[int(row)] = _no_single_peak(
                names, involved, theta[row], flat[row] and not drifting[row]
            )
    return errors


def _no_single_peak(names: Real, involved: Real, theta: Real, flat: bool) -> str:
    listed = " and ".join(names[involved])
    reached = ", ".join(f"{name} = {value:.3g}" for name, value in zip(names, theta, strict=True))
    if flat:
        fault = "the information matrix is singular, so other values fit equally well"
    else:
        fault = "the likelihood has no peak, and keeps rising or stays level towards an edge"
    return (
        f"The data cannot identify {listed}: {fault} (the search ended at {reached}). The model "
        "has collapsed to a simpler one, or has more parts than these data can separate. Use the "
        "simpler model, give a parameter a value, or add data on the parts."
    )


def _fault_in_data(problem: Problem, group: Group) -> str | None:
    """The plain reason, if a sample is too poor for any model with this many parameters."""
    for role in group.roles:
        sample, block = problem.samples[role], problem.layout.roles[role]
        names = " and ".join(problem.layout.names[i] for i in problem.layout.indices(block))
        size, cure = int(sample.size()[0]), "or give a parameter a value in the model."
        for side in ("right", "left"):
            if sample.size(side)[0] == size:
                return (
                    f"Every value of {role} is {side}-censored, so the likelihood has no maximum "
                    f"in {names}. At least one observed failure is needed."
                )
        exact = [
            p.values if p.counts is None else p.values[p.counts > 0]
            for p in sample.parts
            if p.kind == "exact"
        ]
        if sample.size("exact")[0] and np.ptp(exact[0]) == 0:
            value = exact[0].flat[0]
            if value == 0 or len(single_member(block)._unknowns) > 1:
                what = (
                    "has only one observed value"
                    if exact[0].size == 1
                    else "has values that are all equal"
                )
                return (
                    f"{role} {what} ({value:g}), which shows no spread and cannot identify "
                    f"{names}. Add distinct values, {cure}"
                )
    return None
