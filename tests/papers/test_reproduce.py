"""`standby reproduce`: the printed figures, our values beside them, and the errata's evidence."""

import csv
import json
import re
import sys
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from scipy import special, stats

import standby as sb
from standby._cli import main
from standby._papers.catalogue import ITEMS
from standby._papers.entries import Entry, notes, printed_rows, verdict
from standby._papers.names import find
from standby._papers.report import Report
from standby._papers.settings import Settings
from standby._papers.systems import Rates, gamma_priors, known_model
from standby._text.models import parse_model
from tests.references import rows

PAPERS = Path(__file__).parents[3] / "shared" / "papers"
PRINTED = Path(sb.__file__).parent / "_papers" / "printed"
SIMULATIONS = [item.name for item in ITEMS if item.kind == "simulation"]
CHAINS = ["mixtures-1", "mixtures-2", *(f"gamma-lindley-{number}" for number in (1, 2, 3, 4))]


@cache
def report(name, **settings):
    (item,) = find(name)
    return Report(item, item.recompute(name, Settings(**settings)))


def entries(name, **settings):
    return report(name, **settings).to_dict()["entries"]


def pick(found, statistic, method="", **row):
    (entry,) = (
        entry
        for entry in found
        if (entry["statistic"], entry["method"]) == (statistic, method)
        and row.items() <= entry["row"].items()
    )
    return entry


def estimate(name, n, quantity, method, statistic="value"):
    wanted = {"n": n, "quantity": quantity, "method": method}
    (entry,) = (
        e
        for e in entries(name)
        if e["statistic"] == statistic and wanted.items() <= e["row"].items()
    )
    return entry


def run(capsys, *words):
    status = main(["reproduce", *words])
    return status, *capsys.readouterr()


@pytest.mark.parametrize("name", CHAINS)
def test_chains_match_the_reference(name):
    reference = [row for row in rows("chains.csv") if row["table"] == name]
    columns = {"R(1)": "r1", "R(2)": "r2", "R(3)": "r3", "R_3": "reliability"}
    for place, (statistic, column) in enumerate(columns.items()):
        found = [entry for entry in entries(name) if entry["statistic"] == statistic]
        assert [e["ours"] for e in found] == pytest.approx(
            [float(row[column]) for row in reference], rel=1e-9
        )
        assert [e["printed"] for e in found] == [
            float(row["printed"].split()[place]) for row in reference
        ]


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("mixtures-1", {"agrees": 45}),
        ("mixtures-2", {"agrees": 45}),
        ("gamma-lindley-1", {"agrees": 83, "erratum": 1}),
        ("gamma-lindley-2", {"agrees": 60}),
        ("gamma-lindley-3", {"agrees": 21, "erratum": 27}),
        ("gamma-lindley-4", {"agrees": 15, "erratum": 45}),
        ("parallel-3", {"agrees": 12, "erratum": 9}),
        ("parallel-4", {"agrees": 2, "erratum": 5, "differs": 2}),
        ("series-12", {"agrees": 8, "erratum": 6, "not computed": 14}),
        ("series-13", {"agrees": 8, "erratum": 36, "not printed": 4, "not computed": 12}),
        ("series-14", {"agrees": 30, "erratum": 11, "differs": 7, "not computed": 12}),
    ],
)
def test_printed_values_agree_except_for_the_errata(name, counts):
    assert {status: n for status, n in report(name).counts.items() if n} == counts
    assert notes()["unexplained"] not in report(name).notes


@pytest.mark.parametrize(
    ("where", "right"),
    [
        (("parallel-4", 3, "R", "lindley 1"), 0.99160),
        (("parallel-4", 3, "R", "lindley 2"), 0.98938),
        (("parallel-4", 3, "R", "lindley 3"), 0.98892),
        (("parallel-4", 3, "R", "mle", "low"), 0.98059),
        (("parallel-4", 3, "R", "mle-parts", "low"), 0.99111),
        (("series-13", 4, "R", "mle", "low"), 0.14823),
        (("series-13", 4, "R", "posterior 1"), 0.68521),
        (("series-13", 4, "Phi", "posterior 1"), 3.77896),
    ],
)
def test_errata_have_their_right_values(where, right):
    entry = estimate(*where)
    assert (entry["status"], entry["ours"]) == ("erratum", pytest.approx(right, rel=1e-4))


def test_printed_p_values_are_those_of_a_known_rate():
    sample = sb.datasets.insulating_fluid("parts")["active"]
    entry = pick(entries("parallel-3"), "p-value", data="X", figure="K-S")
    known = stats.kstest(sample, stats.expon(scale=sample.mean()).cdf).pvalue
    assert entry["printed"] == pytest.approx(known, abs=1e-4)
    assert entry["ours"] == pytest.approx(0.014, abs=4 * entry["error"])


@pytest.mark.parametrize("name", [n for n in SIMULATIONS if (PRINTED / f"{n}.csv").exists()][:-1])
def test_every_printed_true_value_is_right(name):
    number = int(name.split("-")[1])
    preset = "series-system-standby" if number > 6 else name.split("-")[0] + "-standby"
    for row, printed in printed_rows(name, 5):
        if printed["true value"]:
            *rates, n, _ = map(float, row.values())
            model = known_model(preset, Rates(*rates), int(n))
            phi = number in (4, 5, 6, 10, 11)
            ours = model.mean_remaining_strength() if phi else model.reliability()
            assert ours == pytest.approx(float(printed["true value"]), abs=1e-5)


@pytest.mark.parametrize("name", SIMULATIONS)
def test_every_simulation_runs(name):
    found = entries(name, replications=8, rows=1)
    for entry in found:
        if entry["method"] == "posterior-noninformative":
            assert (entry["ours"], entry["note"]) == (None, "improper")
        elif entry["method"] == "true":
            assert entry["status"] == ("agrees" if entry["printed"] else "not printed")
        else:
            assert np.isfinite([entry["ours"], entry["error"]]).all()
    assert len(found) > 1
    assert "8 replicates a row" in str(report(name, replications=8, rows=1))


def test_a_sound_study_agrees_at_the_papers_own_size():
    assert report("parallel-2", rows=2).counts["agrees"] == len(entries("parallel-2", rows=2)) == 5
    coverage = pick(entries("parallel-2", rows=2), "coverage", "mle", m=25)
    assert coverage["error"] == pytest.approx(np.sqrt(0.92 * 0.08 / 2500), rel=0.15)


def test_outliers_never_pass_for_agreement():
    entry = pick(entries("series-1", rows=1, posterior_replications=2), "mse", "lindley")
    assert entry["ours"] > 10 * entry["printed"]
    assert entry["status"] != "agrees"


def test_a_difference_is_judged_by_rounding_and_the_margin():
    def status(ours, margin=0.0):
        return verdict("parallel-2", Entry({}, "mle", "bias", "0.12340", ours, 0.0, margin))[0]

    assert [status(0.123409), status(0.12342)] == ["agrees", "differs"]
    assert [status(0.124, 0.001), status(0.125, 0.001)] == ["agrees", "differs"]


def test_curves_are_the_papers_closed_forms():
    found = entries("series-figure-1")
    for n in (1, 7, 20):
        plain, system = (
            pick(found, "R", preset, alpha=1.5, n=n)["ours"]
            for preset in ("plain-series", "series-system-standby")
        )
        assert plain == pytest.approx(6 / (1.5 * n + 6))
        assert system == pytest.approx(6 * (5.5 * n + 6) / (1.5 * n + 6) / (4 * n + 6))
    active = pick(entries("parallel-figure-2"), "R", "active-parallel", alpha=8, n=1)["ours"]
    assert active == pytest.approx(1.5 / 9.5 + 1.5 / 3.5 - 1.5 / 11.5)
    assert pick(entries("mixtures-figure-2"), "R", "R_3", mu=0.1)["ours"] == pytest.approx(0.875)


def test_the_umvue_of_the_figures_is_unbiased():
    found = entries("order-figure-1", replications=1000, rows=4)
    for level in (0.01, 0.05, 0.1, 0.2):
        entry = pick(found, "bias", "umvue", R=level)
        assert abs(entry["ours"]) < 4 * entry["error"]


def test_the_printed_order_table_is_impossible():
    for row, printed in printed_rows("order-1", 3):
        bias, n = float(printed["posterior bias"]), int(row["n"])
        assert float(printed["posterior mse"]) == pytest.approx(bias**2, abs=2e-4)
        assert n == 5 or bias < -1 / special.comb(2 * n, n)


def draw(row, count, system_level):
    """Totals and stresses for a row of the series paper."""
    alpha, beta, theta, n, m = map(float, row.values())
    rng = np.random.default_rng(1)
    shape, copies = ((count, int(m)), n) if system_level else ((count, int(n * m)), 1)
    totals = (rng.exponential(1 / alpha, shape) + rng.exponential(1 / beta, shape)) / copies
    return totals, rng.exponential(1 / theta, (count, int(m)))


def distance(values, printed):
    """How many joint standard errors lie between a mean and the paper's."""
    return abs(values.mean() - float(printed)) / values.std() / np.sqrt(1 / len(values) + 1 / 2500)


@pytest.mark.filterwarnings("ignore::standby.StandbyWarning")
@pytest.mark.parametrize(("name", "place"), [("series-1", 12), ("series-3", 10), ("series-9", 1)])
def test_discarding_samples_moves_our_means_to_the_printed_ones(name, place):
    row, printed = printed_rows(name, 5)[place]
    system_level = name == "series-9"
    totals, stress = draw(row, 4000, system_level)
    model = parse_model(f"series{'-system' * system_level}-standby", n=int(row["n"]))
    fit = model.fit_many(**{"system" if system_level else "unit": totals}, stress=stress)
    kept = fit.params["spare.rate"] > 1.001 * fit.params["active.rate"]
    found = {"mle": fit.reliability("wald").value}
    if name == "series-1":
        priors = gamma_priors(*((float(row[key]), 1) for key in Rates._fields))
        found["lindley"] = fit.lindley(priors).reliability().value
        kept &= np.abs(found["lindley"] - 0.5) < 0.5
    else:
        found["nonparametric"] = fit.nonparametric().reliability().value
    for method, values in found.items():
        # The paper's exact rule is unknown, and dropping every tie overshoots at small m.
        target = float(printed[f"{method} mean"])
        assert abs(values[kept].mean() - target) < abs(values.mean() - target)
        assert distance(values, printed[f"{method} mean"]) > 4


def papers_sampler(totals, stress, n, shapes, wrong_ratio):
    """Posterior means of R at system level, by the algorithm of the series paper's 3.4.2."""
    rng, (count, m) = np.random.default_rng(2), totals.shape

    def log_density(rates):
        gap, logs = np.abs(rates[0] - rates[1]), np.log(np.abs(rates))
        likelihood = m * (logs.sum(0) - np.log(gap)) - n * rates.min(0) * totals.sum(1)
        likelihood += np.log(-np.expm1(-n * gap[:, None] * totals)).sum(1)
        prior = (shapes[:2] - 1) @ logs - rates.sum(0)
        return np.where(rates.min(0) > 0, likelihood + prior, -np.inf)

    rates, draws = np.repeat(shapes[:2, None], count, axis=1), []
    for _ in range(700):
        for axis in np.eye(2):
            step = rng.normal(size=count)
            proposed = rates + axis[:, None] * step
            gain = log_density(proposed) - log_density(rates) + wrong_ratio * step**2 / 2
            rates = np.where(np.log(rng.random(count)) < gain, proposed, rates)
        theta = rng.gamma(m + shapes[2], 1 / (1 + stress.sum(1)))
        draws.append(1 - np.prod(n * rates / (n * rates + theta), axis=0))
    return np.mean(draws[100:], axis=0)


def test_the_wrong_acceptance_ratio_gives_the_printed_mcmc_mean():
    row, printed = printed_rows("series-7", 5)[0]
    totals, stress = draw(row, 500, system_level=True)
    fit = parse_model("series-system-standby", n=2).fit_many(system=totals, stress=stress)
    kept = fit.params["spare.rate"] > 1.001 * fit.params["active.rate"]
    right, wrong = (
        papers_sampler(totals[kept], stress[kept], 2, np.array([1.5, 2.5, 15]), wrong_ratio)
        for wrong_ratio in (False, True)
    )
    assert distance(wrong, printed["posterior mean"]) < 3
    assert distance(right, printed["posterior mean"]) > 8


@pytest.mark.parametrize("file", sorted(PRINTED.glob("*.csv")), ids=lambda file: file.stem)
def test_printed_decimals_occur_in_the_paper(file):
    if not PAPERS.exists():
        pytest.skip("the papers are not in this clone")
    (paper,) = PAPERS.glob(f"*{file.stem.rpartition('-')[0]}*.txt")
    shown = {float(number) for number in re.findall(r"\d*\.\d+", paper.read_text("utf-8"))}
    ours = {float(number) for number in re.findall(r"\d*\.\d+", file.read_text("utf-8"))}
    # Our copy garbles one number, and the table's output says so.
    assert ours - shown == ({0.5778} if file.stem == "order-1" else set())


def test_every_pattern_of_a_note_names_a_table():
    for note in notes().values():
        for pattern in note.covers:
            assert any(fnmatchcase(item.name, pattern.split("/")[0]) for item in ITEMS), pattern


@hypothesis_settings(derandomize=True, max_examples=60, deadline=None)
@given(st.sampled_from(ITEMS), st.sampled_from(["-", "_", " ", ".", ":", ""]), st.booleans())
def test_spelling_is_forgiven(item, separator, upper):
    text = item.name.replace("-", separator)
    assert find(text.upper() if upper else text) == [item]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Table 14 of series", ["series-14"]),
        ("series-standby-table-14", ["series-14"]),
        ("order statistics Fig. 2", ["order-figure-2"]),
        ("standby-chain-mixtures-02", ["mixtures-2"]),
        ("lindley 3, parallel 2 4", ["gamma-lindley-3", "parallel-2", "parallel-4"]),
        ("gamma-lindley", CHAINS[2:]),
        ("series-figure-1 series-2", ["series-figure-1", "series-2"]),
        ("mixtures figures", ["mixtures-figure-1", "mixtures-figure-2"]),
    ],
)
def test_names(text, names):
    assert [item.name for item in find(text)] == names


def test_the_list_has_every_table_and_figure(capsys):
    tables = json.loads(run(capsys, "--json")[1])["tables"]
    papers = [table["paper"] for table in tables]
    counts = {"parallel": 6, "series": 17, "order": 4, "mixtures": 4, "gamma-lindley": 4}
    assert {paper: papers.count(paper) for paper in papers} == counts
    assert all(f"{table['table']} " in run(capsys)[1] for table in tables)


def test_text_json_and_csv_say_the_same(capsys, tmp_path):
    status, text, _ = run(capsys, "gamma-lindley-1", "--output", str(tmp_path / "saved.json"))
    assert status == 0
    assert re.search(r"0\.1995 0\.1955 E\[1\]", text)
    document = json.loads(run(capsys, "gamma-lindley-1", "--json")[1])
    assert document == json.loads((tmp_path / "saved.json").read_text())
    lines = list(csv.DictReader(run(capsys, "gamma-lindley-1", "--csv")[1].splitlines()))
    assert [(float(line["ours"]), line["status"]) for line in lines] == [
        (entry["ours"], entry["status"]) for entry in document["tables"][0]["entries"]
    ]


def test_only_the_seed_changes_a_result(capsys):
    def last(*words):
        text = run(capsys, *words, "--rows=2", "--replications=30", "--json")[1]
        return json.loads(text)["tables"][-1]

    alone = last("parallel-2")
    assert alone == last("series-3", "parallel-1", "parallel-2", "--workers=2")
    assert alone != last("parallel-2", "--seed=2")


def test_tables_that_share_their_posteriors_give_what_each_gives_alone(capsys):
    text = run(capsys, "series 7 10", "--rows=1", "--replications=8", "--json")[1]
    for table in json.loads(text)["tables"]:
        assert table == report(table["table"], replications=8, rows=1).to_dict()


def test_figures_are_drawn(capsys, tmp_path):
    pytest.importorskip("matplotlib")
    path = tmp_path / "figures.svg"
    assert run(capsys, "mixtures", "--plot", str(path))[0] == 0
    assert all(f"mixtures-figure-{number}" in path.read_text() for number in (1, 2))
    assert "already exists" in run(capsys, "mixtures", "--plot", str(path))[2]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("series-15", "There is no series-15"),
        ("seris-1", "Did you mean 'series-1'"),
        ("14", "names no table"),
        ("series-1 --replications 1", "--replications must be a whole number of at least 2"),
        ("series-1 --seed=-1", "must be a whole number"),
        ("series-1 --workers 0", "--workers must be"),
        ("series-1 --plot a.png", "none was named"),
        ("series-figure-1 --plot a.txt", "must end in"),
        ("series-figure-1 --plot a.png", "needs Matplotlib"),
        ("series-1 --output no/such/folder.csv", "does not exist"),
    ],
)
def test_bad_input_is_refused(capsys, monkeypatch, tmp_path, words, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, out, err = run(capsys, *words.split())
    assert (status, out) == (2, "")
    assert message in err
