"""The derivation and the module of a model with laws, against its fit."""

import runpy

import numpy as np
import pytest

import standby as sb
from standby.symbolic import derive

LIVES = np.array([910.0, 1500, 620, 2100, 240, 410, 150, 330, 61, 95, 30, 77])
GIVEN = {"kV": np.repeat([26.0, 30, 36], 4), "maker": np.array(["A", "B"] * 6)}
USE = {"kV": 28, "maker": "B"}


@pytest.mark.filterwarnings("ignore::standby.StandbyWarning")
@pytest.mark.parametrize(
    "text",
    [
        "Weibull(scale=Power('kV') + Levels('maker', ['A', 'B'])) > 100",
        "Lognormal(Arrhenius('kV', unit='F', origin=30)"
        " + Law('a + c*kV^2', conditions=['kV'], c=0.001)) > Weibull(2, 90)",
    ],
)
def test_a_regression(text, tmp_path):
    model = sb.parse_model(text)
    given, use = ({name: each[name] for name in model.conditions} for each in (GIVEN, USE))
    seen = LIVES < 1000
    sample = sb.Sample(np.minimum(LIVES, 1000), censored=~seen, conditions=given)
    fit = model.fit(unit=sample).at(use)
    theta, reliability = list(fit.params.values()), fit.reliability().value
    d = derive(model.at(use)).with_data(unit=sample)
    assert d.evaluate(d.log_likelihood, theta) == pytest.approx(fit.log_likelihood)
    assert np.linalg.inv(-d.evaluate(d.hessian, theta)) == pytest.approx(fit.covariance)
    assert d.evaluate(d.reliability, theta) == pytest.approx(reliability)
    assert "kV_z[i]" in str(derive(model).score)

    derive(model).write(tmp_path / "law.py")
    module = runpy.run_path(str(tmp_path / "law.py"))
    ordered = {name: np.r_[x[seen], x[~seen]] for name, x in given.items()}
    unit = LIVES[seen], [1000, 1000], ordered
    assert module["fit"](unit=unit) == pytest.approx(theta)
    assert module["reliability"](theta, use) == pytest.approx(reliability)
    pairs = {name: (x, 3.0) for name, x in fit.params.items()}
    priors = {
        k: (sb.NormalPrior if k.count(".") > 1 else sb.GammaPrior)(*x) for k, x in pairs.items()
    }
    wanted = fit.lindley(priors).reliability().value
    assert module["lindley"](pairs, at=use, unit=unit) == pytest.approx(wanted)
    with pytest.raises(ValueError, match="'kV' has no value"):
        module["reliability"](theta)
