"""A SciPy distribution arrives in another process as it left, or is refused."""

import copy
import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy
from scipy import stats

import standby as sb

ROOT = Path(__file__).parents[2]


class Power(stats.rv_continuous):
    exponent = 2.0

    def _cdf(self, x):
        return x**self.exponent


X = stats.Normal(mu=5, sigma=1)
PLAIN = {
    "normal": X,
    "standard": stats.Normal(),
    "uniform": stats.Uniform(a=1, b=6),
    "scaled": 2 * X + 1,
    "truncated": stats.truncate(X, 3, 6),
    "folded": abs(X - 4),
    "mixture": stats.Mixture([X, 3 * stats.Normal(mu=1, sigma=2)], weights=[0.3, 0.7]),
    "order": stats.order_statistic(X, r=2, n=5),
    "histogram": stats.rv_histogram(([1, 3, 2], [0, 2, 4, 6]), density=False),
    "other histogram": stats.rv_histogram(([2, 3, 1], [0, 2, 4, 6]), density=False),
    "subclass": Power(a=0, b=1, name="gamma")(scale=6),
    "frozen": stats.gamma([3, 4], scale=2),
}
NEWER = {
    "exp": stats.exp(X / 4),
    "made": stats.make_distribution(stats.gamma)(a=3) * 2,
    "renamed": stats.truncate(stats.make_distribution(stats.weibull_min)(c=3) * 4, 1),
    "power": (X / 3) ** 2,
}
PLAIN |= NEWER
# SciPy prints this as 500*500/(...), so it has no recipe.
LOCAL = {"ratio": 500 / stats.exp(X)}
POINTS = np.array([[2.5], [4.5]])


def blocks(sources):
    return [sb.Series(source, n=1) for source in sources.values()]


def survival(source):
    return (source.sf if hasattr(source, "sf") else source.ccdf)(POINTS)


@pytest.mark.parametrize("sources", [PLAIN, LOCAL], ids=["plain", "local"])
def test_each_kind_arrives_the_same_in_a_new_process(sources):
    if sources is LOCAL:
        pytest.importorskip("cloudpickle")
    code = (
        "import pickle, sys; blocks, x = pickle.load(sys.stdin.buffer)\n"
        "pickle.dump([(b, repr(b), b.sf(x)) for b in blocks], sys.stdout.buffer)"
    )
    sent = blocks(sources)
    message = pickle.dumps((sent, POINTS))
    command = [sys.executable, "-c", code]
    reply = subprocess.run(command, input=message, stdout=subprocess.PIPE, check=True, cwd=ROOT)
    arrived = pickle.loads(reply.stdout)
    for source, block, (back, words, sf) in zip(sources.values(), sent, arrived, strict=True):
        assert (back, words) == (block, repr(block))
        for found in (sf, back.sf(POINTS), copy.deepcopy(block).sf(POINTS)):
            assert found == pytest.approx(survival(source), rel=1e-9)


def test_the_pickle_of_one_of_scipys_own_names_nothing_of_scipy():
    own = {k: x for k, x in PLAIN.items() if "histogram" not in k and k != "subclass"}
    assert b"scipy" not in pickle.dumps(blocks(own))


def test_a_pickle_from_another_scipy_opens():
    """It was written with SciPy 1.17, and `make floors` reads it with the oldest."""
    stored = pickle.loads((ROOT / "tests/reference/scipy_1_17.pickle").read_bytes())
    assert len(stored) == 14
    for name, block in stored.items():
        source = (PLAIN | {"logistic": stats.logistic()})[name]
        assert block.sf(POINTS) == pytest.approx(survival(source), rel=1e-9)


@pytest.mark.skipif(scipy.__version__ < "1.16", reason="That release stored SciPy's own classes.")
def test_a_normal_keeps_its_parameters_in_pickles_of_every_age():
    model = sb.StressStrength(X, sb.Normal(2, 1))
    old = (ROOT / "tests/released/ea42bbd/scipy_normal.pickle").read_bytes()
    plain, scaled = pickle.loads(old)
    for each in (pickle.loads(pickle.dumps(model)), plain):
        assert each.reliability() == pytest.approx(stats.norm.cdf(3 / np.sqrt(2)), rel=1e-9)
    assert scaled.reliability() == pytest.approx(stats.norm.cdf(9 / np.sqrt(5)), rel=1e-9)


def test_a_study_is_the_same_on_a_worker():
    model, sizes = sb.StressStrength(X, sb.Normal(2, 1)), {"stress": 10}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        there = sb.simulate(model, sizes, interval="logit", replications=8, executor=pool)
    here = sb.simulate(model, sizes, interval="logit", replications=8)
    assert there["mle"].estimates.tolist() == here["mle"].estimates.tolist()


def test_a_distribution_that_changed_on_the_way_is_refused(monkeypatch):
    pickled = pickle.dumps(sb.Series(PLAIN["subclass"], n=2))
    monkeypatch.setattr(Power, "exponent", 2.001)
    with pytest.raises(sb.InputError, match="not the distribution that was pickled"):
        pickle.loads(pickled)


def test_local_functions_are_refused_without_cloudpickle(monkeypatch):
    monkeypatch.setitem(sys.modules, "cloudpickle", None)
    with pytest.raises(sb.InputError, match=r"exp\(.*Install cloudpickle"):
        pickle.dumps(blocks(LOCAL))


def test_a_normal_that_scipy_has_already_damaged_is_refused():
    copied = copy.deepcopy(X)
    if copied.mean() == X.mean():
        pytest.skip("This SciPy copies a normal rightly.")
    with pytest.raises(sb.InputError, match="standard normal"):
        sb.StressStrength(copied, sb.Normal(2, 1))


def test_different_distributions_are_unequal_and_say_what_they_are():
    members = {name: sb.Series(each, n=1).members[0] for name, each in (PLAIN | LOCAL).items()}
    assert len(set(members.values())) == len(set(map(repr, members.values()))) == len(members)
    assert members["normal"] == sb.Series(X, n=1).members[0]
    assert repr(members["normal"]) == "scipy.stats.Normal(mu=5.0, sigma=1.0)"
    assert repr(members["scaled"]) == "<2.0*Normal(mu=5.0, sigma=1.0) + 1.0>"
    assert repr(members["subclass"]) == "<Power: scale=6>"
