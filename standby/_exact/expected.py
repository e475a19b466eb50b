"""The exact expected value of the MLE, for models with one exponential rate a side."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from standby._arrays import Floats, Ints
from standby._checks import MOST_ELEMENTS, whole_number
from standby._data.observations import Exact
from standby._data.samples import SampleBatch
from standby._errors import InputError
from standby._exact.pivot import one_rate_a_side
from standby._likelihood.likelihood import Likelihood, check_roles
from standby._likelihood.naming import NamedModel
from standby._likelihood.terms import unknown_only_in
from standby._mle.search import Maximum
from standby._mle.solution import Solution
from standby._numerics import jets
from standby._numerics.accuracy import computing, ledger
from standby._numerics.jets import Jet
from standby._numerics.quadrature import integrate
from standby._reliability.models import Model
from standby._reliability.quantities import quantity_named

#: Log odds of the pivot at which its integral is cut.
_CUTS = np.sinh(np.linspace(-6, 6, 17))[None]


def expected_mle(model: Model, sizes: Mapping[str, int], quantity: str = "reliability") -> float:
    """The mean of the MLE of R over all samples of these sizes, by role, from a known model.

    Parameters
    ----------
    model : StressStrength
        With known parameters. Each side is made of exponentials with one rate.
    sizes : dict
        The number of values of each role. A side with no sample is taken as known.

    >>> model = sb.StressStrength(sb.Exponential(1), sb.Exponential(9))
    >>> round(sb.expected_mle(model, {"unit": 5, "stress": 5}), 4)
    0.8844
    """
    chosen = quantity_named(quantity)
    solution = _at_the_truth(model, sizes)
    rates = [rate for rate in one_rate_a_side(solution, "The expected MLE") if rate]
    counts = np.array([rate.count[0] for rate in rates])

    def integrand(u: Floats, rows: Ints, order: int) -> Jet:
        theta = np.repeat(solution.theta, u.size, axis=0)
        for rate, factors in zip(rates, (counts / _sums(counts, u.ravel())).T, strict=True):
            rate.multiply(theta, factors)
        named = solution.named
        value = chosen.natural(chosen.linked(named.model, named.at(theta), 0), 0)
        weights = special.log_expit(u) + special.log_expit(-u)
        return jets.constant(np.log(value.value).reshape(u.shape) + weights)

    with computing(quiet=True):
        found = integrate(integrand, _CUTS, 0)
    with computing():
        ledger().note_result(0.0, found.error + found.ends.sum())
    return float(np.exp(found.log_value.value[0, 0]))


def _sums(counts: Floats, log_odds: Floats) -> Floats:
    """Sums of standard exponentials at these log odds of the pivot, with a column for each count.

    Of two sums only the shares vary: their total is independent of those, and changes no more
    than the unit, so it may be held at its mean.
    """
    tail, low = special.expit(-np.abs(log_odds)), log_odds < 0
    if len(counts) == 1:
        below, above = special.gammaincinv(counts, tail), special.gammainccinv(counts, tail)
        return np.column_stack([np.where(low, below, above)])
    n, m = counts
    first = np.where(low, special.betaincinv(n, m, tail), special.betainccinv(n, m, tail))
    second = np.where(low, special.betainccinv(m, n, tail), special.betaincinv(m, n, tail))
    return np.column_stack([(n + m) * first, (n + m) * second])


def _at_the_truth(model: Model, sizes: Mapping[str, int]) -> Solution:
    """A stand-in for a fit to samples of these sizes whose estimates are the true parameters."""
    if not isinstance(model, Model):
        raise InputError(f"model is {model!r}, but must be a StressStrength or a StandbyChain.")
    if not isinstance(sizes, Mapping):
        raise InputError(f"sizes is {sizes!r}. Give a dict, as in {{'unit': 10, 'stress': 5}}.")
    model._require_known()
    whole = NamedModel(model, forget=True)
    check_roles(whole, list(sizes))
    named = NamedModel(unknown_only_in(whole, sizes))
    check_roles(named, list(sizes))
    counts = {
        role: whole_number(f"sizes[{role!r}]", size, 1, MOST_ELEMENTS)
        for role, size in sizes.items()
    }
    samples = {
        role: SampleBatch([Exact(np.ones((1, 1)), counts=np.array([[count]]))])
        for role, count in counts.items()
    }
    theta = np.array([[whole.truth[name] for name in named.names]])
    return Solution(Likelihood(named, samples), Maximum(theta, theta, {}), batched=False)
