"""What docs/architecture.md promises: each kind of addition is written in one place, here."""

import inspect
import pickle

import numpy as np
import pytest
import sympy
from scipy import integrate, optimize, stats

import standby as sb
from standby._api import methods
from standby._api.methods import Method
from standby._blocks.structure import Assembly, Diagram
from standby._data.observations import Exact, Observations
from standby._data.samples import SampleBatch
from standby._distributions.order import order_statistic
from standby._likelihood.likelihood import Likelihood
from standby._mle.estimator import Estimator
from standby._mle.solution import solve
from standby._numerics import jets
from standby._numerics.domains import POSITIVE, REAL, UNIT, Interval
from standby._reliability.quantity import Quantity
from standby._report.diagram import diagram
from standby.symbolic import derive
from standby.symbolic._formulas.systems import k_out_of_n

X, Y = [3.1, 0.7, 5.2, 2.4, 1.9, 7.7], [0.4, 1.1, 0.2, 0.9, 1.6, 0.3]
W, SYSTEMS = sb.Weibull(), [3.1, 2.7, 5.2, 2.4, 3.9, 4.7, 3.3, 4.1]


class Vote(Assembly):
    """Two of three like members must work."""

    def __init__(self, member):
        self._build({}, {"n": 3}, [member], None)

    def _distribution(self, binder):
        return order_statistic([binder.distribution(self.members[0])], 2, 3)

    def _value(self, members, rng=None):
        return np.median(members[0], axis=-1)

    def _formulas(self, deriver):
        return k_out_of_n([deriver.of(self.members[0])], 2, sympy.Integer(3), deriver.variable)

    def _diagram(self, show):
        return Diagram("a vote", "parallel", self.members * 3)


def test_a_new_structure_works_everywhere():
    new, old = (
        sb.StressStrength(block, sb.Exponential())
        for block in (Vote(sb.Exponential()), sb.KOutOfN(sb.Exponential(), k=2, n=3))
    )
    assert (new.roles, new.parameters) == (old.roles, old.parameters)
    fit, wanted = new.fit(unit=X, stress=Y), old.fit(unit=X, stress=Y)
    for estimate in (lambda f: f, sb.Fit.lindley, sb.Fit.posterior, sb.Fit.nonparametric):
        assert estimate(fit).reliability().to_dict() == estimate(wanted).reliability().to_dict()
    whole = [sb.StressStrength(b, 1.5) for b in (Vote(W), sb.KOutOfN(W, k=2, n=3))]
    ours, theirs = (each.fit(system=SYSTEMS).reliability(bound="lower") for each in whole)
    assert ours.interval == theirs.interval == "modified-profile"
    assert ours.low == pytest.approx(theirs.low, rel=1e-6)
    assert ours.low == pytest.approx(0.907, abs=5e-4)
    assert derive(new).reliability == derive(old).reliability
    assert "a vote" in diagram(fit)
    assert repr(Vote(W)) == "Vote(Weibull())"
    studies = [
        sb.simulate(f.fitted_model, {"system": 8, "stress": 8}, "mle-parts", "wald", None, 20)
        for f in (fit, wanted)
    ]
    assert studies[0]["mle-parts"].mse == studies[1]["mle-parts"].mse
    assert fit.umvue().reliability().value == wanted.umvue().reliability().value


class Hazard(Observations):
    """Failures whose term is the hazard, as that of a record is."""

    words, is_located = "a record", True

    def log_chance(self, distribution, order):
        return distribution.log_pdf(self.values, order) - distribution.log_sf(self.values, order)

    def ranges(self):
        return self.values, self.values


def test_a_new_kind_of_observation_is_fitted():
    model = sb.StressStrength(sb.Weibull(), sb.Exponential(1))
    records = np.array([1.2, 2.0, 2.9, 3.3, 4.6])
    sample = SampleBatch([Hazard(records[None, :-1]), Exact(records[None, -1:])])

    def depth(theta):
        known = stats.weibull_min(theta[0], scale=theta[1])
        return known.logsf(records[:-1]).sum() - known.logpdf(records).sum()

    best = optimize.minimize(depth, [2, 2], method="Nelder-Mead", options={"xatol": 1e-9}).x
    assert solve(Likelihood(model._named, {"unit": sample})).theta[0] == pytest.approx(best)


class Halved(Estimator):
    """So many times smaller than the MLE."""

    def __init__(self, solution, times=2):
        self._solution, self._times = solution, times

    def _estimate(self, quantity):
        value = quantity.unlink(self._solution.linked(quantity, 0).value[:, 0]) / self._times
        return self._solution.estimate(quantity, "halved", value)


def test_a_new_method_is_one_row(monkeypatch):
    class Table(sb.Fit):
        halved = Method(Halved, "Halved")

    monkeypatch.setitem(methods.METHODS, "halved", vars(Table)["halved"])
    plain = sb.StressStrength(sb.Exponential(), sb.Exponential()).fit(unit=X, stress=Y)
    fit, mle = Table(plain.model, plain._solution), sum(X) / sum(X + Y)
    assert fit.halved(times=4).reliability().value == pytest.approx(mle / 4)
    assert list(inspect.signature(fit.halved).parameters) == ["times"]
    assert f"R = {mle / 2:.5f}" in fit.summary("halved")
    study = sb.simulate(
        fit.fitted_model,
        {"unit": 5, "stress": 5},
        ["mle", "halved"],
        replications=10,
        options={"halved": {"times": 3}},
    )
    assert study["halved"].estimates == pytest.approx(study["mle"].estimates / 3)


def test_a_new_quantity_gets_every_general_estimator():
    def log_mean(model, binder, order):
        return -jets.log(binder.jet(sb.Unknown("unit.rate")), order)

    mean = Quantity("mean", "the mean", POSITIVE, log_mean)
    fit = sb.StressStrength(sb.Exponential(), sb.Exponential(1)).fit(unit=X)
    posterior, n = stats.invgamma(len(X), scale=sum(X)), len(X)
    assert fit._estimate(mean, "wald", 0.5).se == pytest.approx(np.mean(X) / n**0.5)
    assert fit._estimate(mean).low == pytest.approx(posterior.ppf(0.025), rel=5e-3)
    assert fit.lindley()._estimate(mean).value == pytest.approx(np.mean(X) * (1 + 1 / n))
    assert fit.posterior()._estimate(mean).value == pytest.approx(posterior.mean(), rel=1e-4)
    assert fit.mcmc(rng=1)._estimate(mean).value == pytest.approx(posterior.mean(), rel=0.02)
    with pytest.raises(sb.EstimationError, match="no UMVUE of the mean"):
        fit.umvue()._estimate(mean)


@pytest.mark.parametrize("domain", [REAL, POSITIVE, UNIT, Interval("signed", "", -1.0, 1.0)])
def test_a_domain_agrees_with_its_own_link(domain):
    linked = np.linspace(-3, 3, 601)
    jet = domain.unlink_jet(jets.variable(linked, 0), 1)
    assert domain.link(jet.value) == pytest.approx(linked, abs=1e-12)
    assert domain.unlink(linked) == pytest.approx(jet.value, abs=1e-14)
    slope = np.broadcast_to(jet.terms[(0,)], linked.shape)
    assert integrate.simpson(slope, x=linked) == pytest.approx(np.ptp(jet.value))
    assert np.ptp(domain.log_slope(jets.constant(linked), 0).value - np.log(slope)) < 1e-12
    assert pickle.loads(pickle.dumps(domain)) == domain
