"""The choice between one tail, the exact recurrence, a race, a closed form and an integral."""

from collections.abc import Callable

import numpy as np

from standby._distributions.base import Distribution
from standby._distributions.family import as_exponential
from standby._distributions.fixed import FixedValue
from standby._errors import InputError
from standby._numerics import jets
from standby._numerics.domains import UNIT
from standby._numerics.float64 import HUGE, TINY
from standby._numerics.jets import Jet
from standby._numerics.rows import take
from standby._reliability import integral, race
from standby._reliability.overlap import given_survival
from standby._reliability.recurrence import as_recurrence
from standby.generated.kernels import closed_forms

#: Subtracting a probability from one keeps 13 digits of anything larger than this.
_SAFE_COMPLEMENT = 1e-3


def log_odds(strength: Distribution, stress: Distribution, order: int) -> Jet:
    """log(R / (1 - R)) as a column, from which both follow to full relative precision."""
    if stress.may_be_absent:
        loaded = log_odds(strength, stress.present, order)
        holds, fails = (stress.log_present + jets.log_expit(x, order) for x in (loaded, -loaded))
        return jets.log_add(stress.log_absent, holds, order) - fails
    if strength.may_be_absent:
        return -log_odds(stress, strength, order)
    if strength.atoms or stress.atoms:
        return _with_atoms(strength, stress, order)
    if recurrence := as_recurrence(strength, stress):
        odds = -UNIT.link_jet(recurrence.outcome(False, order), order)
        rows = np.flatnonzero(~(odds.value > np.log(_SAFE_COMPLEMENT)))
        if not len(rows):
            return odds
        survival = recurrence._replace(rates=take(recurrence.rates, rows)).outcome(True, order)
        return jets.patched(odds, rows, UNIT.link_jet(survival, order))
    exact = race.log_odds(strength, stress, order) or _closed_form(strength, stress, order)
    return _or_integral(exact, integral.log_odds, strength, stress, order)


def _or_integral(
    exact: Jet | None,
    integrated: Callable[[Distribution, Distribution, int], Jet],
    strength: Distribution,
    stress: Distribution,
    order: int,
) -> Jet:
    """A closed form as a column, with the integral in any row where it is not finite."""
    if exact is None:
        return integrated(strength, stress, order)
    exact = exact.filled((np.size(exact.value), 1))
    if not len(rows := np.flatnonzero(~np.isfinite(sum(exact.terms.values())))):
        return exact
    return jets.patched(exact, rows, integrated(strength.take(rows), stress.take(rows), order))


def log_mean_remaining(
    strength: Distribution, stress: Distribution, order: int, odds: Jet | None = None
) -> Jet:
    """log E[strength - stress | strength > stress] as a column. `odds` is `log_odds`, if known."""
    log_reliability = jets.log_expit(odds or log_odds(strength, stress, order), order)
    if recurrence := as_recurrence(strength, stress):
        margin = jets.log(recurrence.margin_given(jets.exp(log_reliability, order), order), order)
    else:
        margin = _log_margin(strength, stress, order)
    return given_survival(margin, log_reliability)


def _with_atoms(strength: Distribution, stress: Distribution, order: int) -> Jet:
    """Against a fixed value, R is one tail of the other side. A tie is a failure."""
    if any(np.isinf(atom).any() for atom in stress.atoms):
        raise InputError("A Reliability is a member of the strength, and cannot be in the stress.")
    if stress.is_fixed:
        fails, survives = strength.tails(np.atleast_2d(stress.lower), order)
    elif strength.is_fixed:
        point = np.nextafter(strength.lower, -np.inf) if stress.atoms else strength.lower
        survives, fails = stress.tails(np.atleast_2d(point), order)
    elif strength.atoms and stress.atoms:
        raise InputError(
            "The strength and the stress both have a cap or a floor, so neither has a density to "
            "integrate over. Leave the fixed number out of one side."
        )
    else:
        return integral.log_odds(strength, stress, order)
    odds = jets.settled(survives - fails)
    return odds.filled(odds.value.shape)


def _log_margin(strength: Distribution, stress: Distribution, order: int) -> Jet:
    """log E[max(strength - stress, 0)], in which no load counts as a load of 0."""
    if strength.may_be_absent:
        return strength.log_present + _log_margin(strength.present, stress, order)
    if stress.may_be_absent:
        whole, loaded = (_log_margin(strength, x, order) for x in (FixedValue(0.0), stress.present))
        total = jets.log_add(stress.log_absent + whole, stress.log_present + loaded, order)
        return jets.where(np.isposinf(whole.value), whole, total)
    if recurrence := as_recurrence(strength, stress):
        return jets.log(recurrence.margin(order), order)
    exact = race.log_margin(strength, stress, order)
    found = _or_integral(exact, integral.log_margin, strength, stress, order)
    if strength.atoms:  # One may be at infinity.
        beyond = strength.log_sf(np.array([[HUGE]]), 0).value > np.log(TINY)
        return jets.where(beyond, jets.constant(np.inf), found)
    return found


def _closed_form(strength: Distribution, stress: Distribution, order: int) -> Jet | None:
    """The log odds of two families from a formula for R or for 1 - R: NaN where neither serves."""
    sides = [as_exponential(side) or side for side in (strength, stress)]
    if len(names := [side.kernels.__name__ for side in sides if side.kernels]) < len(sides):
        return None
    package, odds = closed_forms.__name__.rpartition(".")[0] + ".families.", None
    for sign in (1, -1):
        first, second = sides[::sign]
        own, other = (name.removeprefix(package) for name in names[::sign])
        if (kernel := closed_forms.PAIRS.get((own, other))) is None:
            continue
        log_chance = jets.apply(kernel, [*first.parameters, *second.parameters], order)
        found = jets.logit(log_chance, order)
        usable = found.value < -np.log(_SAFE_COMPLEMENT)
        if slack := closed_forms.SLACKS.get(kernel):
            usable &= slack(*first.values, *second.values) >= 0
        odds = jets.where(usable, found * sign, odds or jets.constant(np.nan))
    return odds
