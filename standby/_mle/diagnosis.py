"""Whether a search ended on a true peak of the likelihood, and if not, why in plain words."""

from itertools import compress, product

import numpy as np

from standby._arrays import Bools, Floats
from standby._blocks.base import Block, blocks_in
from standby._blocks.parameters import Unknown
from standby._data.observations import Exact, counted_ranges
from standby._data.samples import SampleBatch
from standby._errors import Reason
from standby._likelihood.coordinates import Coordinates
from standby._likelihood.likelihood import Group, Likelihood
from standby._mle.boundary import is_beside_end
from standby._mle.thresholds import moving_ends
from standby._numerics.matrices import inverse, spectrum
from standby._numerics.newton import Peaks

#: A parameter in the user's unit is unknown if the others inflate its variance this many times.
#: A log needs no such rule, and would fail it where it is well known, as a huge gamma shape is.
_INFLATED = 1e8
#: A standard error this large, in the log of a parameter, leaves it unknown.
_VAGUE = 30.0
#: A peak as narrow as this share of a parameter, its rounding, is where an endless climb stopped.
_NEEDLE = 1e-13
#: A log-likelihood this near to zero says that every censored value is certain.
_CERTAIN = 1e-6
#: An end of a support within this share of a sample's range from a value has closed on it.
_ON_DATA = 1e-6
#: Values whose range is this share of their size may defeat a shape and a scale by rounding.
_CROWDED = 2e-5
#: A parameter is named if it has this share of the largest part in the flattest direction.
_INVOLVED = 0.2
#: The parameters that set a shape or a spread, each with a value to show in a message.
_SHAPES = {"shape": 2, "sigma": 0.5, "sd": 10, "scale": 10}


def failures(
    likelihood: Likelihood, group: Group, top: Peaks, theta: Floats, coordinates: Coordinates
) -> dict[int, str]:
    """The reason for each row whose search found no single peak."""
    curvature = top.curvature.copy()
    for axes in coordinates.axes:
        axes.excuse(top.point, curvature, top.drift)
    variances = np.diagonal(inverse(curvature), axis1=1, axis2=2)
    drifting = np.any(top.drifting(coordinates.is_log), axis=1)
    inflation = variances * np.diagonal(curvature, axis1=1, axis2=2)
    vague = coordinates.is_log & ~(variances < _VAGUE**2)
    flat = ((vague | ~coordinates.is_log) & ~(inflation < _INFLATED)).any(axis=1)
    if any(k.entry is not None for r in group.roles for k in likelihood.samples[r].observations):
        # Late entry draws a true peak out along a ridge, on which each log is known given the rest.
        vague &= variances / inflation > _VAGUE**2
    if vague.any():
        flat |= vague.any(axis=1) & ~is_beside_end(likelihood, group, coordinates, top.point, vague)
    drifting |= (variances < np.square(_NEEDLE * np.where(coordinates.is_log, 1, top.point))).any(
        axis=1
    )
    # Censored values that are all certain under the fit are fitted as well by many others.
    observed = sum(likelihood.samples[role].size(Exact) for role in group.roles)
    flat |= (observed == 0) & (top.value > -_CERTAIN)
    if len(group.indices) > 1 and len(group.roles) == 1 and not np.all(observed):
        flat |= np.abs(top.value - _height_of_split(likelihood.samples[group.roles[0]])) < _CERTAIN
    failed = ~top.converged | drifting | flat | ~np.isfinite(theta).all(axis=1)
    names = [likelihood.named.names[index] for index in group.indices]
    errors = {}
    for row in np.flatnonzero(failed).tolist():
        if reason := _fault_in_data(likelihood.take([row]), group):
            errors[row] = reason
        elif not np.isfinite(top.value[row]):
            errors[row] = (
                f"No values of {', '.join(names)} were found under which the data are possible. "
                "Check the data's unit and the model's known parameters."
            )
        elif reason := _closes_on_data(likelihood, group, coordinates, theta, row):
            errors[row] = reason
        else:
            involved = top.drifting(coordinates.is_log)[row]
            if not involved.any():
                involved = variances[row] * coordinates.is_log > _VAGUE**2
            if not involved.any():
                flattest = np.abs(spectrum(curvature[[row]])[2][0, :, 0])
                involved = flattest >= _INVOLVED * flattest.max()
            logged = likelihood.named.is_logged[list(group.indices)]
            values = np.where(logged, np.exp(theta[row]), theta[row])
            lost = list(compress(names, involved))
            advice = "".join(term.advice(lost) for term in likelihood.terms_of(group.roles))
            is_flat = flat[row] and not drifting[row]
            errors[row] = _no_single_peak(names, involved, values, is_flat, advice)
    return errors


def _height_of_split(sample: SampleBatch) -> Floats:
    """Where all the ranges meet at one point, the log-likelihood of a spike there, or else NaN."""
    counts = np.hstack([kind.weights for kind in sample.observations])
    low, high = map(np.hstack, zip(*(kind.ranges() for kind in sample.observations), strict=True))
    point = np.where(counts > 0, high, np.inf).min(axis=1, keepdims=True)
    sides = np.array([np.sum(counts * (end == point), axis=1) for end in (low, high)])
    meet = ((low <= point) & (low < high) | (counts == 0)).all(axis=1)
    return np.where(meet, np.sum(sides * np.log(sides / sides.sum(axis=0)), axis=0), np.nan)


def _closes_on_data(
    likelihood: Likelihood, group: Group, coordinates: Coordinates, theta: Floats, row: int
) -> str | None:
    """The reason, if the search took an end of a support onto the nearest value of the data."""
    if not (thresholds := [index for index in group.indices if index in likelihood.thresholds]):
        return None
    for role, end, power in moving_ends(likelihood.take([row]), group, theta[[row]]):
        values = np.hstack([kind.typical[row] for kind in likelihood.samples[role].observations])
        if np.abs(values - end).min() < _ON_DATA * np.ptp(values) and power[0] < 1:
            names = " or ".join(likelihood.named.names[index] for index in thresholds)
            return Reason(
                f"The data cannot identify {names}: the likelihood has no interior peak, and grows "
                "without limit as an end of the support closes on ",
                f"{end[0, 0]:.6g}, ",
                f"the nearest value of {role}, where the density becomes infinite. Give {names} a "
                "value in the model, use a family whose support is fixed, or fit by spacings.",
            )
    return None


def _no_single_peak(
    names: list[str], involved: Bools, theta: Floats, flat: bool, advice: str
) -> str:
    listed = " and ".join(compress(names, involved))
    reached = ", ".join(f"{name} = {value:.3g}" for name, value in zip(names, theta, strict=True))
    if flat:
        fault = "the information matrix is singular, so other values fit equally well"
    else:
        fault = "the likelihood has no peak, and keeps rising or stays level towards an edge"
    return Reason(
        f"The data cannot identify {listed}: {fault}",
        f" (the search ended at {reached})",
        ". The model has collapsed to a simpler one, or has more parts than these data can "
        "separate. Use the simpler model, give a parameter a value, or add data on the parts."
        + advice,
    )


def _what_to_assume(block: Block) -> str:
    """How to get a bound from a sample that has no observed value."""
    if len(block._unknowns) < 2:
        return "At least one observed failure is needed."
    cure = "Such data can bound only one unknown parameter, so"
    families = (node for node in blocks_in(block) if node._kernels)
    for family, (label, example) in product(families, _SHAPES.items()):
        if isinstance(unknown := family._values.get(label), Unknown) and family._unknowns[1:]:
            argument = example if next(iter(family._values)) == label else f"{label}={example}"
            return (
                f"{cure} the shape must be assumed, from earlier tests of the same kind. Give "
                f"{unknown.name} a value, as in {type(family).__name__}({argument}), or on the "
                f"command line --set {unknown.name}={example}."
            )
    return (
        f"{cure} the shape must be assumed: give all the others values in the model, or on the "
        f"command line as in --set {block._unknowns[0].name}=2."
    )


def _fault_in_data(likelihood: Likelihood, group: Group) -> str | None:
    """The plain reason, if a sample is too poor for any model with this many parameters."""
    for role in group.roles:
        sample, block = likelihood.samples[role], likelihood.named.roles[role]
        names = " and ".join(likelihood.named.names[i] for i in likelihood.named.indices(block))
        size, cure = int(sample.size()[0]), "or give a parameter a value in the model."
        for kind in sample.observations:
            if not kind.is_located and kind.size[0] == size:
                return (
                    f"Every value of {role} is {kind.words}, so the likelihood has no maximum "
                    f"in {names}. {_what_to_assume(block)}"
                )
        low, high, _, _ = counted_ranges(sample.observations)
        exact = low[low == high]
        if len(exact) and np.ptp(exact) == 0:
            value = exact[0]
            if value == 0 or len(block._component._unknowns) > 1:
                what = (
                    "has only one observed value"
                    if sample.size(Exact)[0] == 1
                    else "has values that are all equal"
                )
                return Reason(
                    f"{role} {what}",
                    f" ({value:g})",
                    f", which shows no spread and cannot identify {names}. Add distinct values, "
                    + cure,
                )
        if len(exact) and 0 < np.ptp(exact) < _CROWDED * np.abs(exact).max():
            digits = int(np.log10(np.abs(exact).max() / np.ptp(exact)))
            return (
                f"The values of {role} agree in their first {digits} digits, too closely for "
                f"float64 to separate {names}. Use Normal or Lognormal, {cure}"
            )
    return None
